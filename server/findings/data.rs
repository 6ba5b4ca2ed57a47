//! Findings in exchange files: the instance that each is in, and the rule that it is about.

use std::cell::LazyCell;
use std::path::Path;
use std::sync::Arc;

use analysis::{Database, Diagnostic, File, Settings};
use runtime::exchange::Exchange;
use runtime::{Constraint, Problem, Report};
use rustc_hash::FxHashMap;
use syntax::{Encoding, LineCol, LineIndex, TextRange, TextSize};

use super::Finding;
use crate::project::from_here;

#[derive(Clone)]
pub struct Origin {
    pub instance: Option<u64>,
    pub rule: Option<Arc<StatedRule>>,
    /// The numbers of the instances that make a global rule false.
    pub offenders: Vec<u64>,
}

/// A rule, and where its schema states it.
pub struct StatedRule {
    pub name: String,
    pub path: String,
    pub text: Arc<str>,
    pub range: TextRange,
    pub start: LineCol,
}

/// What JSON has for it beside the keys of every finding.
#[derive(serde::Serialize)]
pub struct Keys<'a> {
    instance: Option<u64>,
    #[serde(skip_serializing_if = "<[u64]>::is_empty")]
    instances: &'a [u64],
    #[serde(flatten)]
    rule: Option<RuleKeys<'a>>,
}

#[derive(serde::Serialize)]
struct RuleKeys<'a> {
    rule: &'a str,
    rule_path: &'a str,
    rule_line: u32,
}

impl Origin {
    /// Of a diagnostic in an exchange file of the workspace.
    pub fn of(db: &Database, file: File, diagnostic: &Diagnostic) -> Option<Origin> {
        let problem = runtime::examples::problem_behind(db, file, diagnostic)?;
        let rule = problem.constraint.as_ref().map(|rule| Arc::new(StatedRule::of(db, rule)));
        let offenders = runtime::examples::offenders_behind(db, file, diagnostic);
        Some(Origin { instance: problem.instance, rule, offenders })
    }

    pub fn within(&self) -> String {
        within(self.instance, self.rule.as_deref())
    }

    pub fn keys(&self) -> Keys<'_> {
        let rule = self.rule.as_deref();
        let rule = rule.map(|rule| RuleKeys {
            rule: &rule.name,
            rule_path: &rule.path,
            rule_line: rule.start.line,
        });
        Keys { instance: self.instance, instances: &self.offenders, rule }
    }
}

impl StatedRule {
    fn of(db: &Database, constraint: &Constraint<'_>) -> StatedRule {
        let (file, range) = constraint.place(db);
        let text = file.source(db).transient_text();
        let LineCol { line, col } = file.lines(db).line_col(&text, range.start(), Encoding::Chars);
        let path = from_here(file.path(db)).display().to_string();
        StatedRule {
            name: constraint.name.clone(),
            path,
            text,
            range,
            start: LineCol { line: line + 1, col: col + 1 },
        }
    }
}

/// An exchange file, to which problems are to be put as findings.
pub struct DataFindings<'a> {
    pub exchange: &'a Exchange,
    /// Its absolute path.
    pub file: &'a Path,
    pub shown: &'a Path,
    pub settings: &'a Settings,
}

impl DataFindings<'_> {
    /// One finding at a time, as a file may have a million. Those of rules that are off are left out.
    pub fn of<'db>(
        &self,
        db: &'db Database,
        report: &Report<'db>,
    ) -> impl Iterator<Item = Finding> {
        let text = self.exchange.text();
        let lines = LazyCell::new(|| LineIndex::new(text));
        let mut rules = FxHashMap::default();
        let mut last = (TextSize::default(), LineCol { line: 1, col: 1 });
        report.problems.iter().filter_map(
            move |problem @ &Problem { rule, range, instance, .. }| {
                let severity = self.settings.level(rule)?;
                last = (range.start(), self.place(&lines, last, range.start()));
                let stated = problem.constraint.as_ref().map(|constraint| {
                    let known = rules.entry((constraint.decl, constraint.range));
                    known.or_insert_with(|| Arc::new(StatedRule::of(db, constraint))).clone()
                });
                let offenders = report.offenders(problem).iter();
                let offenders = offenders.map(|&id| self.exchange.instance(id).number()).collect();
                Some(Finding {
                    path: self.shown.display().to_string(),
                    file: self.file.to_owned(),
                    text: text.clone(),
                    start: last.1,
                    end: self.place(&lines, last, range.end()),
                    within: within(instance, stated.as_deref()),
                    diagnostic: Diagnostic {
                        severity,
                        ..Diagnostic::new(rule, range, problem.message.clone())
                    },
                    origin: Some(Origin { instance, rule: stated, offenders }),
                })
            },
        )
    }

    /// A whole file may be one line, so columns are counted from a place that is `known`.
    fn place(&self, lines: &LineIndex, known: (TextSize, LineCol), offset: TextSize) -> LineCol {
        let (text, (from, LineCol { line, col })) = (self.exchange.text(), known);
        if lines.line_of(offset) + 1 == line && from <= offset {
            return LineCol {
                line,
                col: col + text[TextRange::new(from, offset)].chars().count() as u32,
            };
        }
        let LineCol { line, col } = lines.line_col(text, offset, Encoding::Chars);
        LineCol { line: line + 1, col: col + 1 }
    }
}

/// What a baseline knows a finding by, beside its code and its marked text.
fn within(instance: Option<u64>, rule: Option<&StatedRule>) -> String {
    let parts = instance
        .map(|number| format!("#{number}"))
        .into_iter()
        .chain(rule.map(|rule| rule.name.clone()));
    parts.collect::<Vec<_>>().join(" ")
}
