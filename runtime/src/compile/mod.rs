//! Compiles the entities of a population, and all the types and code that they lead to.

mod dependence;
mod expression;
mod frame;
mod outline;
mod seen_sets;
mod statement;
mod types;
mod walks;

use analysis::body::{Body, body};
use analysis::definition::{self, Definition};
use analysis::inheritance::{Attr, lineage, own_attributes};
use analysis::model::supertypes_first;
use analysis::{Db, Decl, DeclKind, Schema};
use rustc_hash::FxHashMap;

use self::frame::Frame;
use crate::population::Population;
use crate::program::*;
use crate::schema::{TypeId, TypeSet, constraints, declarations};

pub(crate) fn compile<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    has_rules: bool,
) -> Program<'db> {
    compile_all(db, population, has_rules, None).program
}

/// With no rules, but with the function and the text that [`Decl::of_expression`] gives.
pub(crate) fn compile_with<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    expression: (Decl<'db>, &'db str),
) -> (Program<'db>, RoutineId) {
    let mut compiler = compile_all(db, population, false, Some(expression));
    let routine = compiler.routine(expression.0);
    (compiler.program, routine)
}

fn compile_all<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    has_rules: bool,
    expression: Option<(Decl<'db>, &'db str)>,
) -> Compiler<'db> {
    let (instances, schema) = (&population.instances, population.schema());
    let dictionary = instances.dictionary;
    let program = Program {
        dictionary,
        texts: Texts::new(dictionary),
        entities: dictionary.types.iter().map(|_| None).collect(),
        defined: dictionary.types.iter().map(|_| None).collect(),
        typed_keywords: Vec::new(),
        shapes: Vec::new(),
        routines: Vec::new(),
        accesses: Vec::new(),
        rules: Vec::new(),
        global_rules: Vec::new(),
        unique_rules: Vec::new(),
        walks: Vec::new(),
        harvests: Vec::new(),
        query_plans: Vec::new(),
        columns: Vec::new(),
        once_count: 0,
        query_count: 0,
    };
    let mut compiler = Compiler {
        db,
        schema,
        program,
        has_rules,
        expression,
        present: TypeSet::default(),
        requested: TypeSet::default(),
        pending: Vec::new(),
        routines: FxHashMap::default(),
        accesses: FxHashMap::default(),
        shared: FxHashMap::default(),
    };
    for &entity in instances.layouts.iter().flat_map(|layout| &layout.entities) {
        if let Some(id) = compiler.require(entity) {
            compiler.present.insert(id);
        }
    }
    let typed = instances.keywords.iter().map(|decl| decl.filter(|decl| !decl.is_entity(db)));
    compiler.program.typed_keywords = typed.map(|decl| compiler.require(decl?)).collect();
    for &decl in declarations(db, schema) {
        if has_rules && decl.kind(db) == DeclKind::Rule && !population.skipped_rules.contains(&decl)
        {
            compiler.routine(decl);
        }
    }
    if let Some((decl, _)) = expression {
        compiler.routine(decl);
    }
    compiler.finish();
    for layout in &instances.layouts {
        let parts = layout.written.iter().filter_map(|&entity| dictionary.id(entity)).collect();
        let slots = layout.slots.iter();
        let arguments =
            slots.filter_map(|slot| Some((compiler.id(slot.origin)?, slot.record, slot.position)));
        let shape = Shape::new(&compiler.program, parts, arguments);
        compiler.program.shapes.push(shape);
    }
    walks::recognise(&mut compiler.program);
    seen_sets::recognise(&mut compiler.program);
    dependence::recognise(&mut compiler.program);
    compiler
}

struct Compiler<'db> {
    db: &'db dyn Db,
    schema: Schema<'db>,
    program: Program<'db>,
    has_rules: bool,
    /// A function that is in no file, with its text.
    expression: Option<(Decl<'db>, &'db str)>,
    /// The entities that have instances. The rules of those that only code constructs are not wanted.
    present: TypeSet,
    requested: TypeSet,
    pending: Vec<Decl<'db>>,
    routines: FxHashMap<Decl<'db>, RoutineId>,
    accesses: FxHashMap<Access, AccessId>,
    /// The number under which the value of a constant, or the extent of an entity, is kept.
    shared: FxHashMap<Decl<'db>, u32>,
}

impl<'db> Compiler<'db> {
    /// The number of an entity or a defined type, which will be compiled.
    fn require(&mut self, decl: Decl<'db>) -> Option<TypeId> {
        let id = self.program.dictionary.id(decl)?;
        if self.requested.insert(id) {
            self.pending.push(decl);
        }
        Some(id)
    }

    /// The routine of an algorithm, a global rule or a constant, which will be compiled.
    fn routine(&mut self, decl: Decl<'db>) -> RoutineId {
        if let Some(&id) = self.routines.get(&decl) {
            return id;
        }
        let id = self.reserve_routine();
        self.routines.insert(decl, id);
        self.pending.push(decl);
        id
    }

    fn reserve_routine(&mut self) -> RoutineId {
        self.program.routines.push(Routine::default());
        RoutineId(self.program.routines.len() as u32 - 1)
    }

    fn id(&self, attr: Attr<'db>) -> Option<AttributeId> {
        self.program.dictionary.attribute_id(attr)
    }

    fn finish(&mut self) {
        while let Some(decl) = self.pending.pop() {
            match (decl.definition(self.db), self.program.dictionary.id(decl)) {
                (Definition::Entity(entity), Some(id)) => self.entity(decl, id, entity),
                (_, Some(id)) => self.defined_type(decl, id),
                _ => self.algorithm(decl),
            }
        }
        self.mark_constrained_types();
    }

    fn entity(&mut self, decl: Decl<'db>, id: TypeId, entity: &definition::Entity<'db>) {
        let db = self.db;
        let supertypes = supertypes_first(db, &[decl]);
        let mut compiled = Entity {
            lineage: supertypes.into_iter().filter_map(|entity| self.require(entity)).collect(),
            attributes: Vec::with_capacity(entity.attributes.len()),
            rules: Vec::new(),
            is_incomplete: lineage(db, decl).is_incomplete,
        };
        for (attr, attribute) in own_attributes(db, decl) {
            let own = AttributeId { entity: id, index: attr.index };
            compiled.attributes.push(Attribute {
                name: attribute.name.clone(),
                key: attribute.key,
                origin: self.id(attr.origin(db)).unwrap_or(own),
                ty: self.attribute_type(attr),
                kind: self.attribute_kind(attr),
            });
        }
        if self.has_rules && self.present.contains(id) {
            compiled.rules = self.rules_of(decl);
        }
        self.program.entities[id.index()] = Some(Box::new(compiled));
    }

    fn attribute_kind(&mut self, attr: Attr<'db>) -> AttributeKind {
        let (db, attribute) = (self.db, attr.get(self.db));
        let code = || body(db, attr.entity).attributes.get(attr.index as usize);
        match attribute.kind {
            definition::AttributeKind::Explicit => AttributeKind::Explicit,
            definition::AttributeKind::Derived => {
                let mut frame = Frame::of_self(self, attr.entity);
                let result = frame
                    .result(code().and_then(|code| code.value), code().map(|code| code.written));
                AttributeKind::Derived(frame.finish(vec![result]))
            }
            definition::AttributeKind::Inverse => {
                let entity =
                    attribute.ty.named().and_then(|entity| self.program.dictionary.id(entity));
                let origin = code().and_then(|code| self.id(code.inverts?.origin(db)));
                AttributeKind::Inverse(
                    entity.zip(origin).map(|(entity, origin)| Role { entity, origin }),
                )
            }
        }
    }

    /// Compiles the rules of an entity or a type, and gives its domain rules.
    fn rules_of(&mut self, decl: Decl<'db>) -> Vec<RuleId> {
        let mut all = constraints(self.db, decl).into_iter();
        if all.len() == 0 {
            return Vec::new();
        }
        let (db, body): (_, &Body<'db>) = (self.db, body(self.db, decl));
        for (rule, constraint) in body.unique_rules.iter().zip(&mut all) {
            let attributes = rule.attributes.iter().map(|&attr| self.id(attr?.origin(db)));
            let attributes: Option<Vec<_>> = attributes.collect();
            let entity = self.program.dictionary.id(decl);
            let frame = Frame::of_self(self, decl);
            let is_sound = attributes.is_some() && !frame.is_spoilt(rule.range);
            let condition =
                (!is_sound).then_some(Expr { kind: ExprKind::Fault, range: rule.range });
            let text = frame.text(rule.range);
            let text = text.split_once(':').map_or(text, |parts| parts.1).trim_end_matches(';');
            let routine = frame.finish(Vec::new());
            let rule = self.add_rule(Rule { constraint, text, routine, condition });
            let attributes = attributes.unwrap_or_default();
            self.program.unique_rules.extend(entity.map(|entity| UniqueRule {
                rule,
                entity,
                attributes,
            }));
        }
        let mut rules = Vec::new();
        for (rule, constraint) in body.domain_rules.iter().zip(all) {
            let mut frame = Frame::of_self(self, decl);
            let (condition, text) = frame.condition(rule);
            let routine = frame.finish(Vec::new());
            rules.push(self.add_rule(Rule {
                constraint,
                text,
                routine,
                condition: Some(condition),
            }));
        }
        rules
    }

    fn add_rule(&mut self, rule: Rule<'db>) -> RuleId {
        self.program.rules.push(rule);
        RuleId(self.program.rules.len() as u32 - 1)
    }

    fn algorithm(&mut self, decl: Decl<'db>) {
        let (db, routine) = (self.db, self.routine(decl));
        let mut frame = Frame::of_algorithm(self, decl, routine);
        let statements = frame.algorithm();
        let conditions: Vec<_> =
            body(db, decl).domain_rules.iter().map(|rule| frame.condition(rule)).collect();
        frame.finish(statements);
        if decl.kind(db) == DeclKind::Rule {
            let stated = conditions.into_iter().zip(constraints(db, decl));
            let rules = stated.map(|((condition, text), constraint)| {
                self.add_rule(Rule { constraint, text, routine, condition: Some(condition) })
            });
            let rules = rules.collect();
            self.program.global_rules.push(GlobalRule { routine, rules });
        }
    }
}
