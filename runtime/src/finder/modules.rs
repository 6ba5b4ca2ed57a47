//! Finds an example of an ARM entity, and has `view` confirm the object.

use analysis::inheritance::is_a;
use analysis::mapping::Module;
use analysis::{Db, Decl};

use super::choices::Choices;
use super::entries::Entries;
use super::objects::{Drafted, Drafter};
use super::search::{Files, Search};
use super::text::{Comment, string};
use super::{Example, Request, entity_named, finish, rule_named, without};
use crate::Population;
use crate::exchange::Exchange;
use crate::view::{self, Datum, FaultKind, Object};

/// A MIM file from which the mapping gives an object of an ARM entity. A rule to break is one of the
/// MIM. An error says what is wrong with the request.
pub fn object<'db>(
    db: &'db dyn Db,
    module: Module<'db>,
    request: &Request<'db>,
) -> Result<Example, String> {
    let files = Files::new();
    find_object(db, module, request, &files)
}

fn find_object<'db>(
    db: &'db dyn Db,
    module: Module<'db>,
    request: &Request<'db>,
    files: &'db Files,
) -> Result<Example, String> {
    let (Some(arm), Some(mim)) = (module.arm, module.mim) else {
        return Err("the module needs both an ARM and a MIM".into());
    };
    let Some(name) = request.entity else { return super::instance(db, mim, request) };
    let entity = entity_named(db, arm, name)?;
    let breaks = request.breaks.map(|name| rule_named(db, mim, name)).transpose()?;
    let (choices, entries) = (Choices::new(db, mim), Entries::new(db, arm));
    let drafter = Drafter { mim: &choices, arm: &Choices::new(db, arm), entries: &entries };
    let Drafted { draft, entity: built, failures } =
        match drafter.object(entity, request.has_optional) {
            Ok(drafted) => drafted,
            Err(failure) => {
                let obstacles = vec![format!("`{}`: {}", entity.name(db), failure.reason)];
                return Ok(Example {
                    obstacles,
                    is_impossible: failure.is_proven,
                    ..Example::default()
                });
            }
        };

    let review = |population: &Population<'db>, example: &mut Example| {
        let comments = confirm(db, module, population, built, example);
        // A path that could not be built matters only if the object lacks something.
        for (attr, failure) in &failures {
            let message = format!("`{}.{}`: {}", built.name(db), attr.get(db).name, failure.reason);
            if failure.is_proven || !example.has_object {
                example.obstacles.push(message);
            } else {
                example.notes.push(message);
            }
            example.has_object &= !failure.is_proven;
            example.is_impossible |= failure.is_proven && drafter.arm.subtypes(entity).is_empty();
        }
        comments
    };
    let waived = without(request.waived, breaks.as_ref());
    Ok(finish(&mut Search::new(&choices, &waived, files), draft, breaks.as_ref(), &review))
}

/// Runs the mapping, and gives the `is:` comment of the first instance.
fn confirm<'db>(
    db: &'db dyn Db,
    module: Module<'db>,
    population: &Population<'db>,
    entity: Decl<'db>,
    example: &mut Example,
) -> Vec<Comment> {
    let (options, premises) = Default::default();
    let (view, report) = view::checked_view(db, population, module, &options, premises);
    for breach in &report.breaches {
        example.notes.push(format!("a rule of the ARM is broken: {}", breach.message));
    }
    let found = view.objects.iter().find(|own| own.instance.index() == 0 && own.entity == entity);
    let Some(object) = found else {
        example.obstacles.push(format!("the mapping does not give #1 as a `{}`", entity.name(db)));
        return Vec::new();
    };
    example.has_object = true;
    let mut others = 0;
    for fault in &view.faults {
        let is_related = is_a(db, entity, fault.entity) || is_a(db, fault.entity, entity);
        if fault.instance == object.instance && is_related {
            example.has_object &=
                fault.kind != FaultKind::NoValue || !is_a(db, entity, fault.entity);
            example.obstacles.push(fault.message.clone());
        } else {
            others += 1;
        }
    }
    if others > 0 {
        let faults = crate::wording::count(others, "fault");
        example
            .notes
            .push(format!("`view` finds {faults} in other objects that the instances fit"));
    }
    vec![(Some(0), statement(db, population.exchange(), object))]
}

/// `is: Hive (id = 'H1', boxes = (#4, #5))`
fn statement<'db>(db: &'db dyn Db, exchange: &Exchange, object: &Object<'db>) -> String {
    let mut stated = Vec::new();
    for (attr, values) in &object.attributes {
        let name = &attr.get(db).name;
        let is_ambiguous = object
            .attributes
            .iter()
            .any(|(other, _)| other != attr && other.get(db).key == attr.get(db).key);
        let written: Option<Vec<_>> = values.iter().map(|value| written(exchange, value)).collect();
        match written.as_deref() {
            _ if is_ambiguous => {}
            None | Some([]) => {}
            Some([only]) if attr.ty(db).as_aggregate(db).is_none() => {
                stated.push(format!("{name} = {only}"))
            }
            Some(all) => stated.push(format!("{name} = ({})", all.join(", "))),
        }
    }
    let entity = object.entity.name(db);
    if stated.is_empty() {
        format!("is: {entity}")
    } else {
        format!("is: {entity} ({})", stated.join(", "))
    }
}

/// `None` for a value that a comment cannot hold.
fn written(exchange: &Exchange, value: &Datum) -> Option<String> {
    match value {
        Datum::Text(text) if text.contains("*/") || text.contains("/*") => None,
        Datum::Text(text) => Some(string(text)),
        Datum::Binary(_) => None,
        _ => Some(value.display(exchange)),
    }
}
