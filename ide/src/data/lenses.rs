//! What the examples show: how many instances pass and fail a rule, and what a mapping gives.

use analysis::{Db, DeclKind, File, FileKind};
use runtime::examples::{self, RuleResult};
use runtime::view::EntryResult;
use runtime::wording::count;
use syntax::TextRange;

use crate::markup::Line;
use crate::{Hover, Lens, Location, Markup, Position};

/// Every lens of a file is sent at once, with its places.
const MOST_TARGETS: usize = 200;

pub(crate) fn lenses(db: &dyn Db, file: File) -> Vec<Lens> {
    match file.kind(db) {
        _ if analysis::examples(db).is_empty() => Vec::new(),
        FileKind::Mapping(_) => on_entries(db, file),
        _ => examples::results_in(db, file).iter().map(|result| on_rule(db, result)).collect(),
    }
}

fn on_rule<'db>(db: &'db dyn Db, result: &RuleResult<'db>) -> Lens {
    let failures = result.failures.iter().take(MOST_TARGETS);
    let targets = failures.map(|&(file, range)| Location { file, range }).collect();
    Lens { range: result.constraint.place(db).1, title: summary(db, result), targets }
}

fn summary<'db>(db: &'db dyn Db, result: &RuleResult<'db>) -> String {
    if !result.is_reached() {
        return "no example reaches this rule".into();
    }
    let is_global = result.constraint.decl.kind(db) == DeclKind::Rule;
    let passed = count(result.passed, if is_global { "file" } else { "instance" });
    let pass = if result.passed == 1 { "passes" } else { "pass" };
    let fail = if result.failed == 1 { "fails" } else { "fail" };
    let mut summary = format!("{passed} {pass}, {} {fail}", result.failed);
    for (number, state) in [(result.unknown, "unknown"), (result.not_evaluated, "not evaluated")] {
        if number > 0 {
            summary += &format!(", {number} {state}");
        }
    }
    summary
}

/// What each example of its module gives for each entry of a mapping.
fn results(
    db: &dyn Db,
    mapping: File,
    count_steps: bool,
) -> impl Iterator<Item = (File, &EntryResult)> {
    examples::examples_for(db, mapping).iter().flat_map(move |&example| {
        let entries = examples::view(db, example, count_steps).entries.iter();
        entries.filter(move |entry| entry.file == mapping).map(move |entry| (example, entry))
    })
}

fn on_entries(db: &dyn Db, mapping: File) -> Vec<Lens> {
    let mut all: Vec<_> = results(db, mapping, false).collect();
    all.sort_by_key(|(_, entry)| entry.range.start());
    all.chunk_by(|a, b| a.1.range == b.1.range).map(|results| on_entry(db, results)).collect()
}

fn on_entry(db: &dyn Db, results: &[(File, &EntryResult)]) -> Lens {
    let (first, entries) = (results[0].1, || results.iter().map(|&(_, entry)| entry));
    let instances = entries().map(|entry| entry.instances.len()).sum();
    let objects = count(instances, "object");
    let values = count(entries().map(|entry| entry.values).sum(), "value");
    let title = match (instances, entries().find_map(|entry| entry.obstacles.first())) {
        (0, Some(obstacle)) => format!("cannot be run: {}", obstacle.reason),
        (0, None) if first.is_attribute => "no values in the examples".into(),
        (0, None) => "no objects in the examples".into(),
        (_, obstacle) => {
            let found = if first.is_attribute { format!("{values} on {objects}") } else { objects };
            format!("{found} in the examples{}", obstacle.map_or("", |_| "; a part cannot be run"))
        }
    };
    let places = results.iter().flat_map(|&(file, entry)| {
        let instances =
            entry.instances.iter().map(move |&id| examples::exchange(db, file).instance(id));
        instances.map(move |instance| Location { file, range: instance.head_range() })
    });
    Lens { range: first.range, title, targets: places.take(MOST_TARGETS).collect() }
}

/// Adds to the hover on a step of a path how many instances or values reach that step.
pub(crate) fn with_reach(db: &dyn Db, at: Position, hover: Option<Hover>) -> Option<Hover> {
    if !matches!(at.file.kind(db), FileKind::Mapping(_)) {
        return hover;
    }
    let steps = results(db, at.file, true).flat_map(|(_, entry)| &entry.steps);
    let around: Vec<&(TextRange, usize)> =
        steps.filter(|(range, _)| range.contains(at.offset)).collect();
    let Some(step) = around.iter().map(|(range, _)| *range).min_by_key(|range| range.len()) else {
        return hover;
    };
    let sentence = match around.iter().filter(|(range, _)| *range == step).map(|it| it.1).sum() {
        0 => "In the examples, nothing gets past this step.".to_owned(),
        1 => "In the examples, 1 instance or value reaches this step and gets past it.".to_owned(),
        number => format!(
            "In the examples, {number} instances or values reach this step and get past it."
        ),
    };
    // It comes first, as a declaration may fill the window.
    let mut markup = Markup::default();
    markup.paragraph(Line::new(&sentence));
    let range = hover.as_ref().map_or(step, |hover| hover.range);
    markup.section(hover.map(|hover| hover.markup).unwrap_or_default());
    Some(Hover { range, markup })
}
