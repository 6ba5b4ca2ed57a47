//! Finds a small exchange file with an instance of an entity, or with an object of an ARM entity.
//!
//! A `draft` holds the instances. `building` gives it what the structure demands, by the `choices`
//! that the schema leaves. `search` validates its `text`, and tries `edits` on it: `conditions` and
//! `sources` take those from the tree of the rule that failed. For a module, `objects` and
//! `attributes` make the first draft by following the `paths` of their `entries` in `moves`, and
//! `modules` has `view` confirm the result.

mod attributes;
mod building;
mod choices;
mod conditions;
mod draft;
mod edits;
mod entries;
mod modules;
mod moves;
mod objects;
mod paths;
mod search;
mod sources;
mod text;

use analysis::inheritance::own_attributes;
use analysis::{Db, Decl, DeclKind, Schema, spelling};
use syntax::Key;

use self::choices::Choices;
use self::draft::{Draft, Node};
pub use self::modules::object;
use self::search::{Files, MOST_TRIALS, Search, can_hold_type, is_remark};
use self::text::Comment;
pub use self::text::is_example_text;
use crate::examples::apply_expectations;
use crate::{Constraint, Problem, why};

/// What is wanted. It needs an entity, or a rule to break, or both.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Request<'a> {
    pub entity: Option<&'a str>,
    /// As `item.WR1`.
    pub breaks: Option<&'a str>,
    /// Whether the instance or the object also gets its optional attributes.
    pub has_optional: bool,
    /// The rules that need not hold: see [`crate::waived_rules`].
    pub waived: &'a [Constraint<'a>],
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// The exchange file, or the best attempt at one. Empty if there is nothing to show.
    pub text: String,
    /// What stands in the way. With none, the file has passed.
    pub obstacles: Vec<String>,
    /// Whether the obstacles prove that no such file exists. Otherwise none was found.
    pub is_impossible: bool,
    /// What else the user should know, such as a rule that could not be evaluated.
    pub notes: Vec<String>,
    /// For a module: whether the mapping gives the object with its mandatory attributes.
    pub has_object: bool,
    /// How much of the budget was spent, in files validated.
    pub trials: usize,
}

impl Example {
    fn impossible(reason: String) -> Example {
        Example { obstacles: vec![reason], is_impossible: true, ..Example::default() }
    }
}

/// An example of an entity of `schema`. An error says what is wrong with the request.
pub fn instance<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    request: &Request<'db>,
) -> Result<Example, String> {
    let files = Files::new();
    find_instance(db, schema, request, &files)
}

fn find_instance<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    request: &Request<'db>,
    files: &'db Files,
) -> Result<Example, String> {
    let choices = Choices::new(db, schema);
    let breaks = request.breaks.map(|name| rule_named(db, schema, name)).transpose()?;
    let entity = match (request.entity, &breaks) {
        (Some(name), _) => entity_named(db, schema, name)?,
        (None, Some(rule)) => subject_of(&choices, rule)?,
        (None, None) => return Err("name an entity, or a rule to break".into()),
    };
    if choices.instantiable(&[entity]).is_empty() {
        let (entity, schema) = (entity.name(db), schema.name(db));
        let reason =
            format!("`{entity}` is abstract, and `{schema}` has no subtype of it that is not");
        return Ok(Example::impossible(reason));
    }

    // If the rule is that of a related entity, the one instance is of both.
    let mut node = Node { required: vec![entity], ..Node::of(entity) };
    if let Some(both) = breaks.as_ref().and_then(|rule| choices.merged(&[entity], rule.decl)) {
        (node.required, node.entities) = (both.clone(), both);
    }
    if request.has_optional {
        let entities = choices.completed(&node.entities).unwrap_or(node.entities.clone());
        for slot in choices.slots(&entities).iter().filter(|slot| slot.is_optional) {
            node.set(slot.origin, draft::Term::Open);
        }
    }
    let waived = without(request.waived, breaks.as_ref());
    let mut search = Search::new(&choices, &waived, files);
    let draft = Draft { nodes: vec![node] };
    Ok(finish(&mut search, draft, breaks.as_ref(), &|_, _| Vec::new()))
}

fn without<'db>(
    waived: &[Constraint<'db>],
    rule: Option<&Constraint<'db>>,
) -> Vec<Constraint<'db>> {
    waived.iter().filter(|own| Some(*own) != rule).cloned().collect()
}

/// Says what else is known of a file: comments for it, and its own obstacles in the example.
type Review<'a, 'db> = &'a dyn Fn(&crate::Population<'db>, &mut Example) -> Vec<Comment>;

/// Repairs a draft, breaks the rule if there is one, and checks the text that the user gets.
fn finish<'db>(
    search: &mut Search<'_, 'db>,
    draft: Draft<'db>,
    breaks: Option<&Constraint<'db>>,
    review: Review<'_, 'db>,
) -> Example {
    let choices = search.choices;
    let limit = if breaks.is_some() { MOST_TRIALS / 2 } else { MOST_TRIALS };
    let mut attempt = search.repair(draft, None, limit);
    let (mut example, mut comments) = (Example::default(), Vec::new());
    if let Some(rule) = breaks {
        let unsolved: Vec<_> = attempt.problems.iter().map(|own| own.constraint.clone()).collect();
        attempt = search.repair(attempt.draft.clone(), breaks, MOST_TRIALS);
        if attempt.is_unbroken {
            example.obstacles.push(format!("no file that was tried breaks `{}`", rule.name));
        } else {
            // A rule that held before has given way with this one, and its comment says so.
            for problem in search.problems(&attempt.population) {
                let Some(broken) = problem.constraint.as_ref().filter(|_| !is_remark(&problem))
                else {
                    continue;
                };
                if broken == rule || !unsolved.contains(&problem.constraint) {
                    comments.push((node_of(&problem), format!("violates: {}", broken.name)));
                    let note = format!("it also breaks `{}`, which was not avoided", broken.name);
                    if broken != rule && !example.notes.contains(&note) {
                        example.notes.push(note);
                    }
                }
            }
        }
    }
    comments.extend(review(&attempt.population, &mut example));
    for obstacle in &example.obstacles {
        comments.push((None, format!("not solved: {obstacle}")));
    }

    let population = search.read(&text::write(choices, &attempt.draft, &comments));
    let mut problems = search.problems(&population);
    apply_expectations(choices.db, &[choices.schema], population.exchange(), &mut problems);
    for problem in problems {
        let place = problem.instance.map(|number| format!("#{number}: ")).unwrap_or_default();
        if is_remark(&problem) {
            example.notes.push(format!("{place}{}", problem.message));
        } else {
            comments.push((node_of(&problem), format!("not solved: {}", problem.message)));
            example.obstacles.push(format!("{place}{}", problem.message));
        }
    }
    Example {
        text: text::write(choices, &attempt.draft, &comments),
        trials: search.trials,
        ..example
    }
}

fn node_of(problem: &Problem<'_>) -> Option<usize> {
    problem.instance.map(|number| number as usize - 1)
}

fn entity_named<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    name: &str,
) -> Result<Decl<'db>, String> {
    let interface = analysis::model::interface(db, schema);
    match interface.find(Key::of(name)) {
        Some(decl) if decl.is_entity(db) => Ok(decl),
        Some(decl) => Err(format!("`{name}` is {}, not an entity", decl.kind(db).with_article())),
        None => {
            let known = interface.of_kind(db, DeclKind::Entity).map(|entity| entity.name(db));
            let near = spelling::nearest(name, known);
            let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
            Err(format!("`{}` has no entity `{name}`{hint}", schema.name(db)))
        }
    }
}

fn rule_named<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    name: &str,
) -> Result<Constraint<'db>, String> {
    let mut rules = why::rules_named(db, &[schema], name)?;
    if rules.len() > 1 {
        let names: Vec<_> = rules.iter().map(|(_, rule)| format!("`{}`", rule.name)).collect();
        return Err(format!("`{name}` has several rules; name one of {}", names.join(", ")));
    }
    Ok(rules.remove(0).1)
}

/// The entity to start from, where only a rule is named.
fn subject_of<'db>(choices: &Choices<'db>, rule: &Constraint<'db>) -> Result<Decl<'db>, String> {
    let db = choices.db;
    let holds_type = |&entity: &Decl<'db>| {
        let mut attributes = own_attributes(db, entity);
        attributes.any(|(attr, own)| attr.is_explicit(db) && can_hold_type(choices, &own.ty, rule))
    };
    let candidates: Vec<_> = match rule.decl.kind(db) {
        DeclKind::Entity => vec![rule.decl],
        DeclKind::Rule => rule.decl.constrained_entities(db).iter().copied().take(1).collect(),
        _ => choices.interface.of_kind(db, DeclKind::Entity).filter(holds_type).collect(),
    };
    let cheapest = candidates.into_iter().min_by_key(|&entity| choices.cost(entity));
    cheapest.ok_or_else(|| {
        format!("no explicit attribute has a value that `{}` applies to; name an entity", rule.name)
    })
}
