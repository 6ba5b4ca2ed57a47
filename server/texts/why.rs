//! The text that says why a rule or an expression has its value.

use analysis::{Db, DeclKind, File, Schema};
use runtime::exchange::{Exchange, InstanceId};
use runtime::why::{self, Case, Explanation, Step, Verdict};
use runtime::wording::count;
use runtime::{Constraint, Population, Value};
use syntax::TextRange;

use crate::terminal::printable;

/// How many instances that violate a rule get a tree, unless one is chosen.
const MOST_CASES: usize = 3;
/// How many more are named.
const MOST_NAMED: usize = 20;

/// A line of the text, with the place of the code that it is about.
pub struct Row {
    pub text: String,
    pub place: Option<(File, TextRange)>,
}

/// One rule, evaluated on one file.
pub struct RuleOnFile<'db> {
    pub population: Population<'db>,
    pub constraint: Constraint<'db>,
    pub explanation: Explanation<'db>,
}

impl Row {
    pub fn plain(text: &str) -> Row {
        Row { text: printable(text), place: None }
    }
}

/// Evaluates the rules that `name` means. For a declaration with several, those that hold are left out
/// if any does not.
pub fn evaluate<'db>(
    db: &'db dyn Db,
    governing: &[Schema<'db>],
    exchange: &'db Exchange,
    name: &str,
    number: Option<u64>,
) -> Result<Vec<RuleOnFile<'db>>, String> {
    if exchange.is_cut_short() {
        return Err("no rule is evaluated, as the file cannot be read to its end".to_owned());
    }
    let mut instance = None;
    if let Some(number) = number {
        let found = exchange.find(number).ok_or(format!("the file has no instance #{number}"))?;
        instance = Some(found.id());
    }
    let mut all = Vec::new();
    for (schema, constraint) in why::rules_named(db, governing, name)? {
        let population = Population::among(db, schema, governing, exchange);
        let explanation = why::rule(db, &population, &constraint, instance, MOST_CASES);
        all.push(RuleOnFile { population, constraint, explanation });
    }
    if let Some(id) = instance
        && all.iter().all(|rule| rule.explanation.cases.is_empty())
    {
        let instance = Value::Instance(id).display_with_entities(db, &all[0].population);
        return Err(format!("`{name}` does not apply to {instance}"));
    }
    if all.iter().any(RuleOnFile::is_violated) {
        all.retain(|rule| rule.explanation.cases.iter().any(|case| case.verdict != Verdict::Holds));
    }
    Ok(all)
}

impl<'db> RuleOnFile<'db> {
    pub fn is_violated(&self) -> bool {
        self.explanation.cases.iter().any(|case| case.verdict == Verdict::Violated)
    }

    /// The instances that violate it, or the offenders of a global rule.
    pub fn failed(&self) -> &[InstanceId] {
        self.explanation.tally.as_ref().map_or(&[], |tally| &tally.failed)
    }

    /// `is_chosen` tells whether only one instance was asked about.
    pub fn rows(&self, db: &'db dyn Db, is_chosen: bool) -> Vec<Row> {
        let (name, mut rows) = (&self.constraint.name, Vec::new());
        let heading =
            |text: &str| Row { place: Some(self.constraint.place(db)), ..Row::plain(text) };
        for case in &self.explanation.cases {
            if !rows.is_empty() {
                rows.push(Row::plain(""));
            }
            rows.push(heading(&self.heading(db, case)));
            rows.extend(case.tree.iter().flat_map(|tree| tree_rows(db, &self.population, tree)));
        }

        let is_global = self.constraint.decl.kind(db) == DeclKind::Rule;
        let failed = self.failed();
        if self.explanation.cases.is_empty() {
            rows.push(heading(&match &self.explanation.tally {
                None => format!("`{name}` applies to no instance of this file"),
                Some(tally) => format!(
                    "`{name}` is not violated: it is TRUE for {}, and UNKNOWN for {}",
                    count(tally.passed, "instance"),
                    tally.unknown
                ),
            }));
        } else if is_global && !failed.is_empty() || !is_chosen && failed.len() > MOST_CASES {
            let what = if is_global { "offender" } else { "violation" };
            let exchange = self.population.exchange();
            let names = failed
                .iter()
                .take(MOST_NAMED)
                .map(|&id| format!("#{}", exchange.instance(id).number()));
            let (names, rest) = (
                names.collect::<Vec<_>>().join(", "),
                if failed.len() > MOST_NAMED { ", …" } else { "" },
            );
            rows.extend(
                ["", &format!("{}: {names}{rest}", count(failed.len(), what))].map(Row::plain),
            );
        }
        rows
    }

    fn heading(&self, db: &'db dyn Db, case: &Case<'db>) -> String {
        let name = &self.constraint.name;
        let with = |word: &str| match case.instance {
            Some(id) => format!(
                " {word} {}",
                Value::Instance(id).display_with_entities(db, &self.population)
            ),
            None => String::new(),
        };
        match &case.verdict {
            Verdict::Violated => format!("`{name}` is violated{}", with("by")),
            Verdict::Unknown => {
                format!("`{name}` is UNKNOWN{}, which is no violation", with("for"))
            }
            Verdict::NotEvaluated(reason) => {
                format!("`{name}` is not evaluated{}, as {reason}", with("for"))
            }
            _ => format!("`{name}` holds{}", with("for")),
        }
    }
}

pub fn tree_rows<'db>(db: &'db dyn Db, population: &Population<'db>, tree: &Step<'db>) -> Vec<Row> {
    let row = |line: why::Line| Row {
        place: line.place,
        ..Row::plain(&format!("{}{}", "  ".repeat(line.depth + 1), line.text))
    };
    why::lines(db, population, tree).into_iter().map(row).collect()
}

/// What follows each row: `file:line`, unless the row above has the same line or the row has no place.
/// A file has its `path` the first time, and then only its name.
pub fn labels(db: &dyn Db, rows: &[Row], path: impl Fn(File) -> String) -> Vec<Option<String>> {
    let (mut labels, mut last, mut named) = (Vec::new(), None, Vec::<File>::new());
    for row in rows {
        let place =
            row.place.map(|(file, range)| (file, file.lines(db).line_of(range.start()) + 1));
        let is_new = std::mem::replace(&mut last, place) != place;
        let Some((file, line)) = place.filter(|_| is_new) else {
            labels.push(None);
            continue;
        };
        // Every module has a `mim.exp`, so a name stands for the last file that had it.
        let name = file.path(db).file_name().unwrap_or_default();
        let namesake = named.iter().rfind(|other| other.path(db).file_name() == Some(name));
        let shown = if namesake == Some(&file) { name.display().to_string() } else { path(file) };
        named.push(file);
        labels.push(Some(printable(&format!("{shown}:{line}"))));
    }
    labels
}

/// Evaluates an expression in the first schema of the file in which it has a value, or else in the first.
pub fn answer<'db>(
    db: &'db dyn Db,
    governing: &[Schema<'db>],
    exchange: &'db Exchange,
    expression: &str,
    wants_tree: bool,
) -> Option<(Population<'db>, why::Answer<'db>)> {
    let mut first = None;
    for &schema in governing {
        let population = Population::among(db, schema, governing, exchange);
        let answer = why::expression(db, &population, expression, wants_tree);
        if answer.value.is_some() {
            return Some((population, answer));
        }
        first.get_or_insert((population, answer));
    }
    first
}

/// Why a population of the file may be smaller than its text suggests.
pub fn doubt_about(exchange: &Exchange) -> Option<String> {
    let errors = exchange
        .faults()
        .iter()
        .filter(|fault| fault.rule.info().level == analysis::Severity::Error);
    match errors.count() {
        0 => None,
        errors => Some(format!(
            "the file has {} of syntax, so instances may be missing; `validate` lists them",
            count(errors, "fault")
        )),
    }
}
