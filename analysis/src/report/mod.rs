//! A file's diagnostics, at their levels and positions. The editor and `check` both ask here.

pub(crate) mod ahead;
mod allow;
pub(crate) mod references;

use syntax::{TextRange, TextSize};

pub use self::allow::allowances;
use self::allow::apply_allowances;
use self::references::parts;
use crate::check::conventions;
use crate::check::interfaces::unused_imports;
use crate::{
    Db, Decl, Diagnostic, File, FileKind, Findings, Fix, Rule, Schema, Severity, mapping, schemas,
};

/// What is wrong with a file, at the levels that the settings give, in the order of the text.
#[salsa::tracked(returns(deref))]
pub fn diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let settings = file.settings(db);
    let moved = |(offset, findings): (TextSize, &Findings<'_>)| {
        findings.diagnostics.iter().map(|found| found.moved_by(offset)).collect::<Vec<_>>()
    };
    let mut all: Vec<Diagnostic> = parts(db, file).into_iter().flat_map(moved).collect();
    // A document that cannot be read may have nothing to do with EXPRESS.
    let is_document = matches!(file.kind(db), FileKind::Document(_));
    if let Some(reason) = file.source(db).refusal().filter(|_| !is_document) {
        all.push(Diagnostic::new(
            Rule::UnreadableFile,
            TextRange::default(),
            format!("cannot read this file: {reason}"),
        ));
    } else if file.is_express(db) {
        for &schema in schemas(db, file) {
            if settings.level(Rule::UnusedImport).is_some() && file.parse(db).errors().is_empty() {
                let unused = unused_imports(db, schema, || mapping::used_by_mappings(db, schema));
                all.extend(unused.iter().map(|hint| hint.moved_by(schema.offset(db))));
            }
            all.extend(mapping::unmapped(db, schema));
        }
        if Rule::ALL.iter().any(|&rule| rule.is_convention() && settings.level(rule).is_some()) {
            all.extend(conventions::check(db, file));
        }
        add_syntax_errors(db, file, &mut all);
    } else {
        all.extend(mapping::shared_short_names(db, file));
    }
    settled(db, file, all)
}

/// A file's diagnostics without those that it allows, at their levels, and in the order of the text.
pub fn settled(db: &dyn Db, file: File, mut all: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let settings = file.settings(db);
    apply_allowances(db, file, &mut all);
    for diagnostic in &mut all {
        escape_controls(&mut diagnostic.message);
    }
    all.retain_mut(|diagnostic| {
        let Some(level) = settings.level(diagnostic.rule) else { return false };
        let is_lowered = !settings.levels.contains_key(&diagnostic.rule)
            && is_beyond_repair(db, file, diagnostic);
        diagnostic.severity = if is_lowered { Severity::Hint } else { level };
        true
    });
    all.sort_by(|a, b| {
        (a.range.start(), a.range.end(), a.rule, &a.message).cmp(&(
            b.range.start(),
            b.range.end(),
            b.rule,
            &b.message,
        ))
    });
    all.dedup();
    all
}

/// A long form keeps the strings that name what it has left out, and nobody edits one.
fn is_beyond_repair(db: &dyn Db, file: File, diagnostic: &Diagnostic) -> bool {
    diagnostic.rule == Rule::UnknownTypeString
        && Schema::at(db, file, diagnostic.range.start())
            .is_some_and(|schema| schema.is_long_form(db))
}

/// A message is one line, whatever the text that it quotes.
fn escape_controls(message: &mut String) {
    if message.contains(char::is_control) {
        let escape = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.into() };
        *message = message.chars().map(escape).collect();
    }
}

/// Adds the syntax errors, and drops what only follows from them.
fn add_syntax_errors(db: &dyn Db, file: File, all: &mut Vec<Diagnostic>) {
    let parse = file.parse(db);
    if parse.errors().is_empty() {
        return;
    }
    all.retain(|diagnostic| {
        let needs_whole_declaration = diagnostic.rule.needs_whole_declaration();
        let owner = || Decl::at(db, file, diagnostic.range.start()).map(|decl| decl.range(db));
        let is_on_error = parse.has_error_in(TextRange::empty(diagnostic.range.start()));
        !(is_on_error
            || parse.spoils(diagnostic.range)
            || needs_whole_declaration && owner().is_some_and(|range| parse.has_error_in(range)))
    });
    for error in parse.errors() {
        let rule = if error.past_limit { Rule::NestingLimit } else { Rule::Syntax };
        let diagnostic = all.push_mut(Diagnostic::new(rule, error.range, error.message.clone()));
        diagnostic.fixes.extend(error.repair.clone().map(Fix::Edit));
    }
}
