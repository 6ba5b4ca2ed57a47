//! The value of any attribute of an instance, for editors and mappings.

use std::sync::atomic::AtomicBool;

use analysis::Db;
use analysis::inheritance::Attr;

use crate::compile::compile;
use crate::exchange::InstanceId;
pub use crate::machine::PublicValue as Value;
use crate::machine::{self, Machine, threads};
use crate::population::Population;
use crate::program::{AttributeId, Limit, Program, Source, Type};

pub struct Evaluator<'a, 'db> {
    db: &'db dyn Db,
    population: &'a Population<'db>,
    program: Program<'db>,
}

impl<'a, 'db> Evaluator<'a, 'db> {
    /// Compiles the derived attributes of the population's entities.
    pub fn new(db: &'db dyn Db, population: &'a Population<'db>) -> Self {
        Evaluator { db, population, program: compile(db, population, false) }
    }

    /// `attr` may be any declaration of the attribute. It is `?` for an instance that does not have
    /// it. An error says why there is no value, in words that can follow "as".
    pub fn attribute(&mut self, id: InstanceId, attr: Attr<'db>) -> Result<Value<'db>, String> {
        let (program, instances, origin) =
            (&self.program, &self.population.instances, attr.origin(self.db));
        let origin = program
            .dictionary
            .id(origin.entity)
            .map(|entity| AttributeId { entity, index: origin.index });
        let shape = &program.shapes[instances.layout_index(id)];
        let Some(field) = origin.and_then(|it| shape.field(it)) else {
            return Ok(Value::Indeterminate);
        };
        let ty = &program.attribute(field.declared).ty;
        let read = |is_cancelled: &AtomicBool| {
            let mut machine = Machine::new(program, instances, is_cancelled);
            machine.allow(machine.instance_budget());
            let value = machine.read(&machine::Value::Instance(id), field);
            value
                .map(|it| machine.export(&it, ty, program.dictionary))
                .map_err(|stop| machine.reason(stop))
        };
        if !matches!(field.source, Source::Derived(_)) && !has_computed_bound(program, ty) {
            return read(&AtomicBool::new(false));
        }
        threads::run(self.db, 1, || {}, read)
            .pop()
            .unwrap_or_else(|| Err("no thread could start".to_owned()))
    }
}

fn has_computed_bound(program: &Program<'_>, ty: &Type) -> bool {
    let levels = std::iter::successors(Some(program.unfolded(ty)), |ty| match ty {
        Type::Aggregate(aggregate) => Some(program.unfolded(&aggregate.element)),
        _ => None,
    });
    let mut levels = levels.take(crate::exchange::MAX_NESTING);
    levels.any(
        |ty| matches!(ty, Type::Aggregate(it) if matches!(it.bounds, Some([Limit::OfSelf(_), _]))),
    )
}
