//! Findings with excerpts of the source, in colour on a terminal.

use std::borrow::Borrow;

use analysis::{Rule, Severity};
use annotate_snippets::{AnnotationKind, Element, Level, Renderer, Snippet};
use rustc_hash::FxHashMap;
use syntax::{LineCol, TextRange};

use super::Finding;
use crate::terminal::{printable, steers};

/// How much of a line is shown on either side of the mark, and how much of the mark.
const CONTEXT: usize = 400;
/// How many findings of a group are shown after its first.
const OTHERS: usize = 4;

/// The findings that are yet to be printed. An exchange file may break one rule thousands of times,
/// and those findings are one group. Any other finding stands alone.
pub struct Groups<F> {
    groups: Vec<Group<F>>,
    /// The index of the group for a path, a code and the name of a rule.
    places: FxHashMap<(String, Rule, Option<String>), usize>,
}

struct Group<F> {
    /// The first, and up to [`OTHERS`] more.
    shown: Vec<F>,
    size: usize,
}

impl<F: Borrow<Finding> + Sync> Groups<F> {
    pub fn new() -> Groups<F> {
        Groups { groups: Vec::new(), places: FxHashMap::default() }
    }

    pub fn add(&mut self, finding: F) {
        let Finding { path, diagnostic, origin, .. } = finding.borrow();
        let mut place = self.groups.len();
        if let Some(origin) = origin {
            let rule = origin.rule.as_ref().map(|rule| rule.name.clone());
            place = *self.places.entry((path.clone(), diagnostic.rule, rule)).or_insert(place);
        }
        if place == self.groups.len() {
            self.groups.push(Group { shown: Vec::new(), size: 0 });
        }
        let group = &mut self.groups[place];
        group.size += 1;
        if group.shown.len() <= OTHERS {
            group.shown.push(finding);
        }
    }

    /// Takes all the groups out.
    pub fn render(&mut self) -> String {
        if self.groups.is_empty() {
            return String::new();
        }
        let is_coloured =
            anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
        let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
        self.places.clear();
        let groups = std::mem::take(&mut self.groups);
        analysis::parallel::map(&(), &groups, |(), group| render(&renderer, group) + "\n\n")
            .concat()
    }
}

fn render(renderer: &Renderer, all: &Group<impl Borrow<Finding>>) -> String {
    let Finding { path, text, diagnostic, start, origin, .. } = all.shown[0].borrow();
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let title = level.primary_title(printable(&diagnostic.message)).id(diagnostic.rule.code());
    let mut group =
        title.element(excerpt(path, text, diagnostic.range, *start, AnnotationKind::Primary));
    if let Some(rule) = origin.as_ref().and_then(|origin| origin.rule.as_ref()) {
        group = group.element(excerpt(
            &rule.path,
            &rule.text,
            rule.range,
            rule.start,
            AnnotationKind::Context,
        ));
    }
    if all.size > 1 {
        group = group.element(Level::NOTE.message(others(all)));
    }
    // One character takes the place of each, so that the marks stay under the text.
    renderer.render(&[group]).replace(|c: char| steers(c) && !c.is_ascii(), "\u{fffd}")
}

fn others(all: &Group<impl Borrow<Finding>>) -> String {
    let mut lines = vec![format!("{} in all; the next:", all.size)];
    for Finding { start, diagnostic, origin, .. } in all.shown[1..].iter().map(Borrow::borrow) {
        let instance = origin.as_ref().and_then(|origin| origin.instance);
        let instance = instance.map(|number| format!(", #{number}")).unwrap_or_default();
        lines.push(format!("line {}{instance}: {}", start.line, printable(&diagnostic.message)));
    }
    if all.size > all.shown.len() {
        let more = all.size - all.shown.len();
        lines.push(format!("and {more} more, which `--format concise` lists"));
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
