//! Tells an editor why a rule is violated, and what an expression gives on an exchange file.

use analysis::{File, FileKind, Rule, Severity};
use runtime::examples;
use runtime::exchange::Exchange;
use serde::Serialize;
use serde_json::json;
use syntax::{LineIndex, TextSize};
use tower_lsp::lsp_types::*;

use super::{commands, diagnostics};
use crate::lsp::state::view::View;
use crate::lsp::workers::large_data;
use crate::texts::why::{self, Row};

/// The client's own command, which runs [`commands::WHY`] and shows its page.
const CLIENT_COMMAND: &str = "express.why";
/// An editor is slow to show more links, or a longer line, than this.
const MOST_LINKS: usize = 2000;
const LONGEST_VALUE: usize = 100_000;

#[derive(Serialize)]
pub struct LinkedPage {
    title: String,
    language: &'static str,
    pub text: String,
    links: Vec<Link>,
}

/// A part of a page that leads to a line of a schema, or to an instance.
#[derive(Serialize)]
struct Link {
    range: Range,
    target: Location,
}

/// The violations whose marks touch `at`, each with the name of its rule and its instance.
fn violations(view: &View, at: ide::Location) -> Vec<(&analysis::Diagnostic, &str, Option<u64>)> {
    let mut found = Vec::new();
    for diagnostic in view.ide.diagnostics(at.file) {
        if matches!(diagnostic.rule, Rule::RuleViolated | Rule::UniqueViolated)
            && diagnostic.range.intersect(at.range).is_some()
            && let Some(problem) = examples::problem_behind(view.db(), at.file, diagnostic)
            && let Some(constraint) = &problem.constraint
        {
            found.push((diagnostic, constraint.name.as_str(), problem.instance));
        }
    }
    found
}

pub fn actions(
    view: &View,
    at: ide::Location,
    context: &CodeActionContext,
) -> Vec<CodeActionOrCommand> {
    // Until the editor shows a finding in a large file, its rules may still be running.
    let would_wait = context.diagnostics.is_empty() && large_data::is_slow(view.db(), at.file);
    if at.file.kind(view.db()) != FileKind::Data || would_wait {
        return Vec::new();
    }
    let mut actions = Vec::new();
    for (diagnostic, rule, instance) in violations(view, at) {
        let title = format!("Why is {rule} violated?");
        let mut argument = json!({"uri": view.uri(at.file), "rule": rule, "instance": instance});
        let mut name = CLIENT_COMMAND;
        if !view.client.has("/experimental/expressWhy") {
            (name, argument["asMessage"]) = (commands::WHY, json!(true));
        }
        let command = Command::new(title.clone(), name.into(), Some(vec![argument]));
        if !view.client.takes_action_literals() {
            actions.push(command.into());
            continue;
        }
        let diagnostics = Some(vec![diagnostics::convert(view, at.file, diagnostic)]);
        let (kind, command) = (Some(CodeActionKind::QUICKFIX), Some(command));
        actions
            .push(CodeAction { title, kind, diagnostics, command, ..CodeAction::default() }.into());
    }
    actions
}

/// The first violation that is marked on a line.
pub fn violation_on(view: &View, file: File, line: u32) -> Result<(String, Option<u64>), String> {
    let [start, end] = [0, u32::MAX].map(|column| view.offset(file, Position::new(line, column)));
    let found = violations(view, ide::Location { file, range: syntax::TextRange::new(start, end) });
    let &(_, rule, instance) = found.first().ok_or("no rule is violated on this line")?;
    Ok((rule.to_owned(), instance))
}

fn population_of(view: &View, file: File) -> Result<(&[analysis::Schema<'_>], &Exchange), String> {
    let db = view.db();
    if !examples::is_exchange(db, file) {
        return Err("this is not an exchange file".to_owned());
    }
    match examples::governing(db, file) {
        [] => Err("the schema of this file is not in the workspace".to_owned()),
        governing => Ok((governing, examples::exchange(db, file))),
    }
}

pub fn rule(
    view: &View,
    file: File,
    name: &str,
    instance: Option<u64>,
) -> Result<LinkedPage, String> {
    let (db, (governing, exchange)) = (view.db(), population_of(view, file)?);
    let mut rows = Vec::new();
    for rule in why::evaluate(db, governing, exchange, name, instance)? {
        rows.extend(rule.rows(db, instance.is_some()));
        rows.push(Row::plain(""));
    }
    rows.pop();
    Ok(page(view, file, format!("Why {name}"), &rows))
}

pub fn expression(view: &View, file: File, text: &str) -> Result<LinkedPage, String> {
    let (db, (governing, exchange)) = (view.db(), population_of(view, file)?);
    let (population, answer) =
        why::answer(db, governing, exchange, text, true).ok_or("there is no schema")?;
    let one_line = text.replace(['\n', '\r', '\t'], " ");
    let mut rows = vec![Row::plain(&one_line)];
    for problem in &answer.problems {
        let before = text[..problem.range.start().into()].chars().count();
        let marks = "^".repeat(text[problem.range].chars().count().max(1));
        let level = if problem.severity == Severity::Error { "error" } else { "warning" };
        rows.push(Row::plain(&format!(
            "{}{marks} {level}: {}",
            " ".repeat(before),
            problem.message
        )));
    }
    if let Some(value) = &answer.value {
        let whole = value.display_whole(db, exchange);
        let shown = if whole.len() > LONGEST_VALUE { value.display(db, exchange) } else { whole };
        rows.push(Row::plain(&format!("= {shown}")));
    }
    rows.extend(why::doubt_about(exchange).map(|doubt| Row::plain(&format!("warning: {doubt}"))));
    if let Some(tree) = answer.tree.filter(|tree| !tree.causes.is_empty()) {
        rows.push(Row::plain(""));
        rows.extend(why::tree_rows(db, &population, &tree));
    }
    Ok(page(view, file, "Value".to_owned(), &rows))
}

fn page(view: &View, file: File, title: String, rows: &[Row]) -> LinkedPage {
    let (db, mut text, mut targets) = (view.db(), String::new(), Vec::new());
    let exchange = examples::exchange(db, file);
    let path = |file: File| view.shown_path(file).display().to_string();
    for (row, label) in rows.iter().zip(why::labels(db, rows, path)) {
        for (offset, _) in row.text.match_indices('#') {
            let digits = row.text[offset + 1..]
                .split(|own: char| !own.is_ascii_digit())
                .next()
                .unwrap_or_default();
            if let Some(instance) = digits.parse().ok().and_then(|number| exchange.find(number)) {
                let start = text.len() + offset;
                targets.push((
                    start..start + 1 + digits.len(),
                    ide::Location { file, range: instance.head_range() },
                ));
            }
        }
        text += &row.text;
        if let Some((label, (file, range))) = label.zip(row.place) {
            text += "  (";
            targets.push((text.len()..text.len() + label.len(), ide::Location { file, range }));
            text += &label;
            text += ")";
        }
        text.push('\n');
    }

    let (lines, mut links) = (LineIndex::new(&text), Vec::new());
    for (range, target) in targets.into_iter().take(MOST_LINKS) {
        let [start, end] = [range.start, range.end].map(|offset| {
            let place = lines.line_col(&text, TextSize::new(offset as u32), view.client.encoding);
            Position::new(place.line, place.col)
        });
        links.extend(
            view.location(target).map(|target| Link { range: Range::new(start, end), target }),
        );
    }
    LinkedPage { title, language: "text", text, links }
}
