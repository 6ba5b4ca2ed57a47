//! Faults in which entities an instance is of, and in how many arguments it has.

use analysis::closure::{find_in_closure, is_incomplete};
use analysis::inheritance::lineage;
use analysis::model::{Forbidden, forbidden, interface};
use analysis::scope::import_closure;
use analysis::{Db, Decl, DeclKind, Rule, Schema, spelling};
use rustc_hash::FxHashMap;
use syntax::Key;

use super::{MAX_PROBLEMS, Problem, header_range};
use crate::exchange::{Instance, InstanceId, Record};
use crate::population::{FOREIGN, Layout, Population, UNKNOWN};
use crate::wording::count;

struct Binding<'a, 'db> {
    db: &'db dyn Db,
    population: &'a Population<'db>,
    problems: &'a mut Vec<Problem<'db>>,
}

pub(super) fn check<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let (schema, instances) = (population.schema(), &population.instances);
    if is_incomplete(db, schema) {
        let message = format!(
            "a fault hides a part of `{}` or of what it imports, and the rules there are not evaluated; `express-lsp check` shows it",
            schema.name(db)
        );
        problems.push(Problem::new(
            Rule::RuleNotEvaluated,
            header_range(instances.exchange),
            None,
            message,
        ));
    }
    let mut binding = Binding { db, population, problems };
    binding.unknown_entities();
    let foreign = &instances.unclaimed;
    if let Some(&first) = foreign.first().filter(|_| population.governing[0] == schema) {
        let message = format!(
            "another schema governs {}, which `{}` does not check",
            count(foreign.len(), "instance"),
            schema.name(db)
        );
        binding.report(Rule::DataUnchecked, first, message);
    }
    for (index, layout) in instances.layouts.iter().enumerate().skip(FOREIGN + 1) {
        binding.layout(layout, instances.members(index));
    }
    if !schema.imports(db).is_empty() && !is_incomplete(db, schema) {
        binding.dependent_instances();
    }
}

impl<'db> Binding<'_, 'db> {
    fn report(&mut self, rule: Rule, id: InstanceId, message: String) {
        let instance = self.population.exchange().instance(id);
        self.report_at(rule, instance, instance.head_range(), message);
    }

    fn report_at(
        &mut self,
        rule: Rule,
        instance: Instance<'_>,
        range: syntax::TextRange,
        message: String,
    ) {
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(Problem::new(rule, range, Some(instance.number()), message));
        }
    }

    fn unknown_entities(&mut self) {
        let (db, instances) = (self.db, &self.population.instances);
        let mut messages = FxHashMap::default();
        let all = instances.members(UNKNOWN).iter().map(|&id| instances.exchange.instance(id));
        for instance in all.filter(|instance| !instance.is_broken()) {
            let is_known = |record: &Record<'_>| {
                instances.keywords[record.name_index()].is_some_and(|decl| decl.is_entity(db))
            };
            let Some(record) = instance.records().find(|record| !is_known(record)) else {
                continue;
            };
            let is_early = messages.len() < 200;
            let (rule, message) = messages
                .entry(record.name())
                .or_insert_with(|| self.why_unknown(record.name(), is_early))
                .clone();
            self.report_at(rule, instance, record.name_range(), message);
        }
    }

    fn why_unknown(&self, name: &str, may_suggest: bool) -> (Rule, String) {
        let (db, schema) = (self.db, self.population.schema());
        if name.starts_with('!') {
            return (
                Rule::DataUnchecked,
                format!("`{name}` is a user-defined entity, which no schema declares"),
            );
        }
        let entities =
            interface(db, schema).of_kind(db, DeclKind::Entity).map(|entity| entity.name(db));
        let advice = match find_in_closure(db, schema, Key::of(name)) {
            Some(decl) if decl.is_entity(db) => {
                format!("; `{}` declares it, but it is not imported", decl.schema(db).name(db))
            }
            Some(decl) => format!("; that is {}", decl.kind(db).with_article()),
            None => {
                let near = may_suggest.then(|| spelling::nearest(name, entities)).flatten();
                near.map(|near| format!("; did you mean `{}`?", near.to_ascii_uppercase()))
                    .unwrap_or_default()
            }
        };
        let is_spoilt =
            |part: &Schema<'db>| part.file(db).parse(db).has_error_in(part.placed(db).range());
        let doubt = if advice.is_empty() && import_closure(db, schema).iter().any(is_spoilt) {
            "; a fault of syntax in the schema may hide it"
        } else {
            ""
        };
        (
            Rule::UnknownEntity,
            format!("`{}` has no entity `{name}`{advice}{doubt}", schema.name(db)),
        )
    }

    fn layout(&mut self, layout: &Layout<'db>, members: &[InstanceId]) {
        let (db, instances) = (self.db, &self.population.instances);
        if members.is_empty() {
            return;
        }
        if let Some(entity) = layout.written.iter().find(|&&part| lineage(db, part).is_incomplete) {
            let (name, size) = (entity.name(db), count(members.len(), "instance"));
            let message = format!(
                "a fault in the schema hides a part of `{name}`, which leaves {size} unchecked"
            );
            return self.report(Rule::RuleNotEvaluated, members[0], message);
        }
        let impossible = self.why_impossible(layout, instances.exchange.instance(members[0]));
        for &id in members.iter().filter(|&&id| impossible.is_some() || !instances.is_sound(id)) {
            let instance = instances.exchange.instance(id);
            if instance.is_broken() {
                continue;
            }
            if let Some(message) = &impossible {
                self.report(Rule::ImpossibleInstance, id, message.clone());
            }
            let mut records = instance.records().enumerate();
            if let Some((index, record)) =
                records.find(|(index, record)| record.arguments().len() != layout.counts[*index])
            {
                let slots = layout.slots.iter().filter(|slot| slot.record == index);
                let names: Vec<_> = slots.map(|slot| &*slot.declared.get(db).name).collect();
                let list = if names.is_empty() {
                    String::new()
                } else {
                    format!(" ({})", names.join(", "))
                };
                let (name, given) = (layout.written[index].name(db), record.arguments().len());
                let within = if layout.is_complex { " in a complex instance" } else { "" };
                let message = format!(
                    "`{name}` takes {}{within}{list}, but has {given}",
                    count(names.len(), "argument")
                );
                self.report_at(Rule::ArgumentCount, instance, record.name_range(), message);
            }
        }
    }

    fn why_impossible(&self, layout: &Layout<'db>, example: Instance<'_>) -> Option<String> {
        let (db, written) = (self.db, &layout.written);
        let name = |decl: Decl<'db>| decl.name(db);
        if let Some((_, &twice)) =
            written.iter().enumerate().find(|(at, part)| written[..*at].contains(part))
        {
            return Some(format!("`{}` is listed twice", name(twice)));
        }
        let entities = if layout.is_complex { written } else { &layout.entities };
        Some(match forbidden(db, self.population.schema(), entities) {
            Some(Forbidden::Excluded { by, one, other }) if one == other => {
                format!("no instance can be `{}`, by the constraint in `{}`", name(one), name(by))
            }
            Some(Forbidden::Excluded { by, one, other }) => {
                format!(
                    "no instance can be both `{}` and `{}`, by the ONEOF in `{}`",
                    name(one),
                    name(other),
                    name(by)
                )
            }
            Some(Forbidden::Unaccompanied { by, present }) => {
                format!(
                    "`{}` cannot be without the subtypes that AND joins it with in `{}`",
                    name(present),
                    name(by)
                )
            }
            Some(Forbidden::Abstract(entity)) => format!(
                "`{}` is abstract, so an instance must be of one of its subtypes",
                name(entity)
            ),
            Some(Forbidden::NotCovered { by, supertype }) => {
                format!(
                    "each `{}` must be of a subtype that TOTAL_OVER lists in `{}`",
                    name(supertype),
                    name(by)
                )
            }
            Some(Forbidden::MissingSupertype { of, supertype }) => {
                format!(
                    "a complex instance with `{}` must also list its supertype `{}`",
                    name(of),
                    name(supertype)
                )
            }
            Some(Forbidden::Unrelated(one, other)) => {
                format!(
                    "no instance can be both `{}` and `{}`: no supertype or subtype joins them",
                    name(one),
                    name(other)
                )
            }
            None => {
                let names: Vec<_> =
                    written.iter().map(|&part| name(part).to_ascii_uppercase()).collect();
                let pair = names.windows(2).find(|pair| pair[0] > pair[1])?;
                (!example.records().is_sorted_by_key(|record| record.name())).then_some(())?;
                format!(
                    "the parts of a complex instance are in alphabetical order, so `{}` comes before `{}`",
                    pair[1], pair[0]
                )
            }
        })
    }

    /// An entity that the schema neither declares nor USEs has instances only as the values of attributes.
    fn dependent_instances(&mut self) {
        let (db, schema, instances) =
            (self.db, self.population.schema(), &self.population.instances);
        let governing = &self.population.governing;
        let is_dependent = |layout: &Layout<'db>| {
            let is_supertype = |entity: Decl<'db>| {
                layout
                    .written
                    .iter()
                    .any(|&other| lineage(db, other).entities[1..].contains(&entity))
            };
            let stands_alone = |&entity: &Decl<'db>| {
                !is_supertype(entity)
                    && governing.iter().any(|&schema| interface(db, schema).is_local(entity))
            };
            !layout.written.is_empty() && !layout.written.iter().any(stands_alone)
        };
        let dependent: Vec<_> = instances.layouts.iter().map(is_dependent).collect();
        if !dependent.contains(&true) {
            return;
        }
        let all = || instances.exchange.instances().map(Instance::id);
        let mut is_held: Vec<_> = all()
            .map(|id| !dependent[instances.layout_index(id)] || !instances.is_sound(id))
            .collect();
        let mut pending: Vec<_> = all().filter(|id| is_held[id.index()]).collect();
        while let Some(id) = pending.pop() {
            let mut hold = |target: InstanceId| {
                if !std::mem::replace(&mut is_held[target.index()], true) {
                    pending.push(target);
                }
            };
            let instance = instances.exchange.instance(id);
            if instance.is_broken() {
                instance.mentions().for_each(&mut hold);
            }
            for argument in instance.records().flat_map(|record| record.arguments()) {
                argument.visit_references(&mut hold);
            }
        }
        for id in all().filter(|id| !is_held[id.index()]) {
            let Some(entity) = instances.layout(id).entities.last() else { continue };
            let (entity, schema) = (entity.name(db), schema.name(db));
            let message = format!(
                "`{schema}` does not USE `{entity}`, so an instance of an entity that it does USE or declare must lead to this one"
            );
            self.report(Rule::UnreferencedInstance, id, message);
        }
    }
}
