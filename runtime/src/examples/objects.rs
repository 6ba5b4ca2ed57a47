//! Holds the ARM objects that an example states, `/* is: Hive (id = 'H1') */`, against those that
//! its module's mapping gives.

use analysis::closure::find_in_closure;
use analysis::inheritance::{Attr, all_attributes, find_attribute};
use analysis::mapping::resolved::Comparison;
use analysis::scope::{Binding, lookup};
use analysis::types::AggregateKind;
use analysis::{Db, Decl, File, Reference, Role, Rule, Schema, Target, mapping, spelling};
use syntax::{Key, TextRange};

use super::comments::{Expectation, Keyword, ON_NO_INSTANCE, expectations};
use super::statements::{self, Fault, Stated, Statement};
use super::{exchange, mapping_for, problem, suggestion, view};
use crate::Problem;
use crate::exchange::{Exchange, InstanceId};
use crate::view::{Datum, Object};

struct Example<'db> {
    db: &'db dyn Db,
    file: File,
    exchange: &'db Exchange,
    arm: Schema<'db>,
}

fn about_objects(exchange: &Exchange) -> impl Iterator<Item = Expectation> {
    expectations(exchange)
        .into_iter()
        .filter(|it| matches!(it.keyword, Keyword::Is | Keyword::IsNot))
}

/// The statements of an example that do not hold.
pub(super) fn check(db: &dyn Db, file: File) -> Vec<Problem<'_>> {
    let exchange = exchange(db, file);
    let mut problems = Vec::new();
    for expectation in about_objects(exchange) {
        let on_keyword = |message: &str| vec![(expectation.keyword_range, message.to_owned())];
        let faults = match (Example::of(db, file), expectation.instance) {
            (None, _) => on_keyword(
                "this cannot be checked, as the example is in no module that maps an ARM",
            ),
            (_, None) => on_keyword(ON_NO_INSTANCE),
            (Some(example), Some(instance)) => example.faults(&expectation, instance),
        };
        let instance = expectation.instance.map(|id| exchange.instance(id).number());
        for (range, message) in faults {
            problems.push(Problem { instance, ..problem(Rule::UnmetExpectation, range, message) });
        }
    }
    problems
}

/// The objects that `is:` comments state.
pub(super) fn claims(db: &dyn Db, file: File) -> Vec<(InstanceId, Decl<'_>)> {
    let Some(example) = Example::of(db, file) else { return Vec::new() };
    let mut claims = Vec::new();
    for comment in expectations(example.exchange) {
        let (Keyword::Is, Some(instance)) = (comment.keyword, comment.instance) else { continue };
        for statement in statements::parse(example.exchange, comment.body).unwrap_or_default() {
            claims.extend(example.entity(statement.entity).map(|entity| (instance, entity)));
        }
    }
    claims
}

/// The ARM entities and attributes that the statements name.
pub(super) fn names(db: &dyn Db, file: File) -> Vec<Reference<'_>> {
    let Some(example) = Example::of(db, file) else { return Vec::new() };
    let parse = |it: Expectation| statements::parse(example.exchange, it.body).unwrap_or_default();
    let mut found = Vec::new();
    for statement in about_objects(example.exchange).flat_map(parse) {
        let Ok(entity) = example.entity(statement.entity) else { continue };
        found.push((statement.entity, Target::Decl(entity)));
        for Stated { name, .. } in statement.attributes {
            found.extend(example.attribute(entity, name).map(|it| (name, Target::Attribute(it))));
        }
    }
    found
        .into_iter()
        .map(|(range, target)| Reference { range, target, role: Role::InRemark })
        .collect()
}

impl<'db> Example<'db> {
    fn of(db: &'db dyn Db, file: File) -> Option<Example<'db>> {
        let arm = mapping::module(db, mapping_for(db, file)?).arm?;
        Some(Example { db, file, exchange: exchange(db, file), arm })
    }

    fn entity(&self, range: TextRange) -> Result<Decl<'db>, Fault> {
        let Example { db, arm, .. } = *self;
        let name = &self.exchange.text()[range];
        let visible = lookup(db, arm, Key::of(name)).and_then(Binding::likely);
        let found = visible.or_else(|| find_in_closure(db, arm, Key::of(name)));
        found.filter(|decl| decl.is_entity(db)).ok_or_else(|| {
            let entities = crate::declarations(db, arm).iter().filter(|decl| decl.is_entity(db));
            let near = spelling::nearest(name, entities.map(|entity| entity.name(db)));
            (range, format!("`{}` has no entity `{name}`{}", arm.name(db), suggestion(near)))
        })
    }

    fn attribute(&self, entity: Decl<'db>, range: TextRange) -> Result<Attr<'db>, Fault> {
        let (db, name) = (self.db, &self.exchange.text()[range]);
        find_attribute(db, entity, Key::of(name)).first().copied().ok_or_else(|| {
            let names = all_attributes(db, entity).into_iter().map(|it| &*it.get(db).name);
            let near = suggestion(spelling::nearest(name, names));
            (range, format!("`{}` has no attribute `{name}`{near}", entity.name(db)))
        })
    }

    fn faults(&self, expectation: &Expectation, instance: InstanceId) -> Vec<Fault> {
        let is_denied = expectation.keyword == Keyword::IsNot;
        let check =
            |statement| self.check(statement, instance, is_denied).unwrap_or_else(|it| vec![it]);
        match statements::parse(self.exchange, expectation.body) {
            Ok(statements) => statements.into_iter().flat_map(check).collect(),
            Err(fault) => vec![fault],
        }
    }

    fn check(
        &self,
        statement: Statement,
        instance: InstanceId,
        is_denied: bool,
    ) -> Result<Vec<Fault>, Fault> {
        let (db, entity) = (self.db, self.entity(statement.entity)?);
        let (name, number) = (entity.name(db), self.exchange.instance(instance).number());
        let view = view(db, self.file, false);
        let objects = view.objects_of(instance);
        let is_run = || {
            view.entries
                .iter()
                .any(|it| it.name.eq_ignore_ascii_case(name) && it.obstacles.is_empty())
        };
        let message = match objects.iter().find(|object| object.entity == entity) {
            _ if is_denied && !statement.attributes.is_empty() => {
                "`is not:` takes no attributes".into()
            }
            Some(_) if is_denied => {
                format!("#{number} is meant to be no `{name}`, but the mapping makes it one")
            }
            Some(object) => {
                let check = |stated| self.check_values(object, stated).err();
                return Ok(statement.attributes.iter().filter_map(check).collect());
            }
            None if !is_run() => {
                format!("this cannot be checked, as `{name}` has no entry that can be run")
            }
            None if is_denied => return Ok(Vec::new()),
            None => {
                let own = objects.iter().filter(|object| object.is_most_specific);
                let names: Vec<_> =
                    own.map(|object| format!("`{}`", object.entity.name(db))).collect();
                let found =
                    if names.is_empty() { "no ARM object".into() } else { names.join(" and ") };
                format!("#{number} is meant to be `{name}`, but the mapping makes it {found}")
            }
        };
        Err((statement.entity, message))
    }

    fn check_values(&self, object: &Object<'db>, stated: &Stated) -> Result<(), Fault> {
        let (db, attribute) = (self.db, self.attribute(object.entity, stated.name)?);
        let name = format!("{}.{}", object.entity.name(db), attribute.get(db).name);
        let Some((_, given)) =
            object.attributes.iter().find(|it| it.0.origin(db) == attribute.origin(db))
        else {
            let message =
                format!("this cannot be checked, as `{name}` has no entry that can be run");
            return Err((stated.name, message));
        };
        let kind = attribute.ty(db).as_aggregate(db).map(|aggregate| aggregate.kind);
        let is_ordered = matches!(kind, Some(AggregateKind::List | AggregateKind::Array));
        if are_alike(&stated.values, given, is_ordered) {
            return Ok(());
        }
        let (meant, given) = (self.show(&stated.values), self.show(given));
        Err((
            stated.range,
            format!("`{name}` is meant to have {meant}, but the mapping gives {given}"),
        ))
    }

    fn show(&self, values: &[Datum]) -> String {
        let written: Vec<_> = values.iter().map(|value| value.display(self.exchange)).collect();
        let listed = crate::wording::shortened(&written.join(", "), 120);
        match values.len() {
            0 => "no value".into(),
            1 => listed,
            _ => format!("({listed})"),
        }
    }
}

fn are_alike(stated: &[Datum], given: &[Datum], is_ordered: bool) -> bool {
    let mut left: Vec<_> = given.iter().collect();
    for value in stated {
        match left.iter().position(|other| value.compares(Comparison::Equal, other)) {
            Some(index) if index == 0 || !is_ordered => _ = left.remove(index),
            _ => return false,
        }
    }
    left.is_empty()
}
