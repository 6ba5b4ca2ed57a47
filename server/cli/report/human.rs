//! Findings with excerpts of the source, in colour on a terminal.

use analysis::Severity;
use annotate_snippets::{AnnotationKind, Element, Level, Renderer, Snippet};
use rustc_hash::FxHashMap;
use syntax::{LineCol, TextRange};

use super::Finding;
use crate::terminal::{printable, steers};

/// How much of a line is shown on either side of the mark, and how much of the mark.
const CONTEXT: usize = 400;
/// How many findings of a group are shown after its first.
const OTHERS: usize = 4;

pub fn render(findings: &[Finding]) -> String {
    let is_coloured =
        anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
    let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
    let groups = groups(findings);
    analysis::parallel::map(&(), &groups, |(), all| group(&renderer, all) + "\n\n").concat()
}

/// An exchange file may break one rule thousands of times. Any other finding stands alone.
fn groups(findings: &[Finding]) -> Vec<Vec<&Finding>> {
    let (mut groups, mut places) = (Vec::<Vec<_>>::new(), FxHashMap::default());
    for finding in findings {
        let place = finding.origin.as_ref().map_or(groups.len(), |origin| {
            let key =
                (&finding.path, finding.diagnostic.rule, origin.rule.as_ref().map(|it| &it.name));
            *places.entry(key).or_insert(groups.len())
        });
        groups.resize(groups.len().max(place + 1), Vec::new());
        groups[place].push(finding);
    }
    groups
}

fn group(renderer: &Renderer, all: &[&Finding]) -> String {
    let Finding { path, text, diagnostic, start, origin, .. } = all[0];
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let title = level.primary_title(printable(&diagnostic.message)).id(diagnostic.rule.code());
    let mut group =
        title.element(excerpt(path, text, diagnostic.range, *start, AnnotationKind::Primary));
    if let Some(rule) = origin.as_ref().and_then(|it| it.rule.as_ref()) {
        group = group.element(excerpt(
            &rule.path,
            &rule.text,
            rule.range,
            rule.start,
            AnnotationKind::Context,
        ));
    }
    if all.len() > 1 {
        group = group.element(Level::NOTE.message(others(all)));
    }
    // One character takes the place of each, so that the marks stay under the text.
    renderer.render(&[group]).replace(|c: char| steers(c) && !c.is_ascii(), "\u{fffd}")
}

fn others(all: &[&Finding]) -> String {
    let mut lines = vec![format!("{} in all; the next:", all.len())];
    for Finding { start, diagnostic, origin, .. } in &all[1..all.len().min(1 + OTHERS)] {
        let instance = origin.as_ref().and_then(|it| it.instance).map(|it| format!(", #{it}"));
        let message = printable(&diagnostic.message);
        lines.push(format!("line {}{}: {message}", start.line, instance.unwrap_or_default()));
    }
    if all.len() > 1 + OTHERS {
        lines.push(format!("and {} more, which `--format concise` lists", all.len() - 1 - OTHERS));
    }
    lines.join("\n")
}

fn excerpt(
    path: &str,
    text: &str,
    range: TextRange,
    start: LineCol,
    kind: AnnotationKind,
) -> Element<'static> {
    let (path, from) = (printable(path), usize::from(range.start()));
    if start.col as usize > CONTEXT || text.is_empty() {
        let place = annotate_snippets::Origin::path(path).line(start.line as usize);
        return place.char_column(start.col as usize).into();
    }
    let to = text.floor_char_boundary(usize::from(range.end()).min(from + CONTEXT));
    let rest = &text[to..text.floor_char_boundary(to + CONTEXT)];
    let (first, last) =
        (syntax::line_start(text, from), to + rest.find(['\n', '\r']).unwrap_or(rest.len()));
    // The renderer knows no lone CR. Each replacement keeps the length, and so the offsets.
    let source = text[first..last].replace("\r\n", " \n").replace('\r', "\n");
    let mark = kind.span(from - first..to - first);
    Snippet::source(source).line_start(start.line as usize).path(path).annotation(mark).into()
}
