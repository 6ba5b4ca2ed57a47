//! What remarks say about a name: its tagged remarks, or else the plain remark beside its declaration.

use analysis::descriptions::remarks;
use analysis::{Db, File, Target};
use syntax::remark::Remark;
use syntax::{TextRange, TextSize};

use super::asciidoc;
use crate::Markup;
use crate::edit::starts_line;

/// Where a tagged remark is shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Definition,
    Note,
    /// What is long, or about a rule: it comes last in a hover.
    Detail,
}

/// The definition of `target`, with its notes and examples.
pub(crate) fn description<'db>(db: &'db dyn Db, target: Target<'db>) -> Markup {
    let mut markup = tagged(db, target, |part| part != Part::Detail);
    if let Some((file, _, node)) = target.declaration(db).filter(|_| markup.is_empty()) {
        asciidoc::convert(db, file, &plain_remarks(db, file, node.range()), None, &mut markup);
    }
    match target {
        Target::Attribute(attr)
            if markup.is_empty()
                && attr.origin(db) != attr
                && attr.origin(db).redeclared(db).is_none() =>
        {
            description(db, Target::Attribute(attr.origin(db)))
        }
        _ => markup,
    }
}

/// Its informal propositions, tables, figures and concepts.
pub(super) fn details<'db>(db: &'db dyn Db, target: Target<'db>) -> Markup {
    tagged(db, target, |part| part == Part::Detail)
}

fn tagged<'db>(db: &'db dyn Db, target: Target<'db>, is_wanted: fn(Part) -> bool) -> Markup {
    let mut markup = Markup::default();
    let Some((file, ..)) = target.declaration(db) else { return markup };
    let mut found = Vec::new();
    for remark in remarks(db, file).descriptions.iter().filter(|it| it.subject == target) {
        let aspect = remark.aspect.map_or("", |aspect| &file.text(db)[aspect]);
        found.extend(heading(aspect).map(|(part, title)| (part, title, remark.body)));
    }
    found.sort_by_key(|&(part, ..)| part);
    for (_, title, body) in found.into_iter().filter(|&(part, ..)| is_wanted(part)) {
        asciidoc::convert(db, file, &[body], title.as_deref(), &mut markup);
    }
    markup
}

/// The place and the title of a remark, by the end of its tag. `None` for what only a publishing tool reads.
fn heading(aspect: &str) -> Option<(Part, Option<String>)> {
    let (part, title) = match &*aspect.to_ascii_lowercase() {
        "" => return Some((Part::Definition, None)),
        "__note" => (Part::Note, "Note"),
        "__example" => (Part::Note, "Example"),
        "__published_in" => (Part::Note, "Published in"),
        "return" => (Part::Note, "Returns"),
        "__figure" => (Part::Detail, "Figure"),
        "__table" => (Part::Detail, "Table"),
        "__fund_cons" => (Part::Detail, "Fundamental concepts"),
        key if key.starts_with("__") => return None,
        _ => {
            let label = aspect.rsplit(':').next().unwrap_or(aspect).replace(".__", " ");
            return Some((Part::Detail, Some(format!("{label}:"))));
        }
    };
    Some((part, Some(format!("{title}:"))))
}

/// The bodies of the untagged remarks right above a declaration; else of the one after it on its line.
fn plain_remarks(db: &dyn Db, file: File, declaration: TextRange) -> Vec<TextRange> {
    let (text, parse, lines) = (file.text(db), file.parse(db), file.lines(db));
    let lines_between = |from: TextSize, to: TextSize| {
        text[TextRange::new(from, to)]
            .trim()
            .is_empty()
            .then(|| lines.line_of(to) - lines.line_of(from))
    };
    let is_prose = |remark: &Remark<'_>| {
        remark.tag.is_none()
            && remark.allowed_codes().is_empty()
            && text[remark.body].contains(char::is_alphabetic)
    };
    let mut found = Vec::new();
    let mut start = declaration.start();
    for &range in parse.remarks_in(TextRange::up_to(start)).iter().rev() {
        let remark = Remark::new(text, range);
        let is_adjacent = lines_between(range.end(), start).is_some_and(|count| count <= 1);
        if !is_adjacent || !starts_line(text, range.start()) || remark.tag.is_some() {
            break;
        }
        found.extend(is_prose(&remark).then_some(remark.body));
        start = range.start();
    }
    found.reverse();
    let after = parse.remarks_in(TextRange::new(declaration.end(), TextSize::of(text))).first();
    let is_one_line = lines.line_of(declaration.start()) == lines.line_of(declaration.end());
    let beside = after
        .filter(|it| {
            found.is_empty()
                && is_one_line
                && lines_between(declaration.end(), it.start()) == Some(0)
        })
        .map(|&range| Remark::new(text, range));
    found.extend(beside.filter(is_prose).map(|it| it.body));
    found
}
