//! The value of any attribute of an instance, for editors and mappings.

use std::sync::atomic::AtomicBool;

use analysis::Db;
use analysis::inheritance::Attr;

use crate::compile::compile;
use crate::exchange::InstanceId;
pub use crate::machine::PublicValue as Value;
use crate::machine::{self, Machine, threads};
use crate::population::Population;
use crate::program::{AttributeId, Field, Limit, Program, Source, Type};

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
        self.attribute_of_each(&[id], attr).pop().unwrap_or(Ok(Value::Indeterminate))
    }

    /// Like [`Self::attribute`], with one thread for all the derivations.
    pub(crate) fn attribute_of_each(
        &mut self,
        ids: &[InstanceId],
        attr: Attr<'db>,
    ) -> Vec<Result<Value<'db>, String>> {
        let (program, instances) = (&self.program, &self.population.instances);
        let origin = self.origin(attr);
        let field = |id: InstanceId| program.shapes[instances.layout_index(id)].field(origin?);
        let read = |is_cancelled: &AtomicBool| {
            let mut machine = Machine::new(program, instances, is_cancelled);
            let of_one = |&id: &InstanceId| {
                let Some(field) = field(id) else { return Ok(Value::Indeterminate) };
                let ty = &program.attribute(field.declared).ty;
                machine.allow(machine.instance_budget());
                let value = machine.read(&machine::Value::Instance(id), field);
                value
                    .map(|value| machine.export(&value, ty, program.dictionary))
                    .map_err(|stop| machine.reason(stop))
            };
            ids.iter().map(of_one).collect::<Vec<_>>()
        };
        if !ids.iter().filter_map(|&id| field(id)).any(|field| is_computed(program, field)) {
            return read(&AtomicBool::new(false));
        }
        let failed = || ids.iter().map(|_| Err("no thread could start".to_owned())).collect();
        threads::run(self.db, 1, || {}, read).pop().unwrap_or_else(failed)
    }

    /// Whether the value takes a thread. A subtype may derive what its supertype declares as explicit.
    pub(crate) fn runs_code(&self, id: InstanceId, attr: Attr<'db>) -> bool {
        let program = &self.program;
        let shape = &program.shapes[self.population.instances.layout_index(id)];
        let field = self.origin(attr).and_then(|origin| shape.field(origin));
        field.is_some_and(|field| is_computed(program, field))
    }

    fn origin(&self, attr: Attr<'db>) -> Option<AttributeId> {
        self.program.dictionary.attribute_id(attr.origin(self.db))
    }
}

fn is_computed(program: &Program<'_>, field: &Field) -> bool {
    matches!(field.source, Source::Derived(_))
        || has_computed_bound(program, &program.attribute(field.declared).ty)
}

fn has_computed_bound(program: &Program<'_>, ty: &Type) -> bool {
    let levels = std::iter::successors(Some(program.unfolded(ty)), |ty| match ty {
        Type::Aggregate(aggregate) => Some(program.unfolded(&aggregate.element)),
        _ => None,
    });
    let mut levels = levels.take(crate::exchange::MAX_NESTING);
    levels.any(
        |ty| matches!(ty, Type::Aggregate(aggregate) if matches!(aggregate.bounds, Some([Limit::OfSelf(_), _]))),
    )
}
