//! Hovers about mappings: the notation of a path in words, and what maps to what.

use analysis::mapping::{Link, checked_mapping, module, parsed};
use analysis::{Db, Target};
use syntax::mapping::path::{ArmReference, GroupKind, Keyword, Operator, Step};

use super::Hover;
use crate::mapped::{Entry, entries_for, entries_to};
use crate::markup::{Line, Style};
use crate::{Markup, Position};

/// What an operator says of its left side and its right.
pub(crate) fn meaning(operator: Operator) -> &'static str {
    match operator {
        Operator::SubtypeOf => "is a subtype of",
        Operator::SupertypeOf => "is a supertype of",
        Operator::RefersTo => "refers to",
        Operator::ReferredBy => "is referred to by",
        Operator::ExtendedInto => "is extended by",
        Operator::ExtensionOf => "is an extension of",
        Operator::Equals => "holds",
        Operator::Differs => "does not hold",
    }
}

pub(super) fn notation(db: &dyn Db, at: Position) -> Option<Hover> {
    let paths = parsed(db, at.file)?.paths().filter(|path| path.range.contains(at.offset));
    let step = paths
        .flat_map(|path| path.all_steps())
        .filter(|it| it.range().contains(at.offset))
        .last()?;
    let mut markup = Markup::default();
    let (range, words) = match step {
        Step::Link(operator, range) => {
            let links = checked_mapping(db, at.file).links.iter().filter(|it| it.range == *range);
            for link in links.take(8) {
                markup.paragraph(sentence(db, link));
            }
            if markup.is_empty() {
                markup.paragraph(
                    Line::new("The left side ").text(meaning(*operator)).text(" the right side."),
                );
            }
            return Some(Hover { range: *range, markup });
        }
        Step::Group(group) if group.opener.contains(at.offset) => {
            (group.opener, bracket(group.kind))
        }
        Step::Keyword(keyword, range) => (
            *range,
            match keyword {
                Keyword::Path => "No single MIM element stands for this: the reference path does.",
                Keyword::Identical => "Both ends of this assertion map to the same MIM instance.",
                Keyword::NoExtension => "This module adds nothing to the mapping of the select.",
                Keyword::Unmapped => "Nothing in the MIM stands for this.",
            },
        ),
        Step::Arm(kind, _, range) => (
            *range,
            match kind {
                ArmReference::MappingOf => "Stands for the mapping of this ARM entity.",
                ArmReference::Subtype => "Stands for the mapping of this ARM subtype.",
                ArmReference::Supertype => "Stands for the mapping of this ARM supertype.",
            },
        ),
        Step::Term(term) => {
            let index = term.indexes.iter().find(|it| it.range.contains_inclusive(at.offset))?;
            (
                index.range,
                match &*index.text {
                    "i" => "Any element of the aggregate.",
                    "n" => "An element of the aggregate, whose order matters.",
                    _ => "The element at this position of the aggregate.",
                },
            )
        }
        Step::Group(_) | Step::Value(..) => return None,
    };
    markup.paragraph(Line::new(words));
    Some(Hover { range, markup })
}

fn bracket(kind: GroupKind) -> &'static str {
    match kind {
        GroupKind::Constraint => {
            "A constraint on where the path stands. After it, the path goes on from where it was."
        }
        GroupKind::Negation => {
            "A constraint that must not hold. After it, the path goes on from where it was."
        }
        GroupKind::Required => {
            "One of several branches from the same point, all of which are required."
        }
        GroupKind::Alternative => "One of several alternative branches from the same point.",
        GroupKind::RequiredPath => "A path that is required to exist.",
    }
}

fn sentence<'db>(db: &'db dyn Db, link: &Link<'db>) -> Line {
    let name = |line: Line, place: analysis::mapping::Place<'db>| {
        let target = place.attribute.map_or(Target::Decl(place.decl), Target::Attribute);
        line.labelled_link(db, target, &place.display(db))
    };
    let is_turned = link.operator == Operator::Equals && !link.left.is_holder(db);
    let verb = if is_turned { "is a member of" } else { meaning(link.operator) };
    let line = name(Line::default(), link.left).text(" ").text(verb).text(" ");
    let line = match link.right {
        Some(right) => name(line, right),
        None => line.text("this value"),
    };
    if link.holds {
        line.text(".")
    } else {
        line.text(": ").styled(Style::Strong, "this is false").text(".")
    }
}

/// What an ARM element maps to, and which ARM elements map to a MIM element.
pub(super) fn mapped<'db>(db: &'db dyn Db, target: Target<'db>) -> Markup {
    const SHOWN: usize = 4;
    const MODULES_SHOWN: usize = 12;
    let mut markup = Markup::default();
    if !matches!(target, Target::Attribute(_))
        && !matches!(target, Target::Decl(it) if it.kind(db).is_named_type())
    {
        return markup;
    }
    let entries = entries_for(db, target);
    for entry in entries.iter().take(SHOWN) {
        entry_in_full(db, entry, &mut markup);
    }
    if entries.len() > SHOWN {
        let more = entries.len() - SHOWN;
        markup.paragraph(Line::new(&format!("Go to implementation lists {more} more.")));
    }
    let sources = entries_to(db, target);
    let modules: Vec<_> = sources.chunk_by(|a, b| a.location.file == b.location.file).collect();
    if !modules.is_empty() {
        markup.paragraph(Line::default().styled(Style::Strong, "Mapped from"));
    }
    for entries in modules.iter().take(MODULES_SHOWN) {
        markup.item(sources_in_module(db, entries));
    }
    if modules.len() > MODULES_SHOWN {
        markup.item(Line::new(&format!("and {} more modules", modules.len() - MODULES_SHOWN)));
    }
    markup
}

/// The name of a module, and then the subjects of `entries`, which are in its mapping.
fn sources_in_module<'db>(db: &'db dyn Db, entries: &[Entry<'db>]) -> Line {
    let mut sources: Vec<_> = entries.iter().collect();
    sources.sort_by_key(|entry| !matches!(entry.subject, Target::Decl(_)));
    sources.dedup_by_key(|entry| (entry.entity, entry.subject));
    let arm = module(db, entries[0].location.file).arm.unwrap_or(entries[0].entity.schema(db));
    let name = arm.name(db).to_ascii_lowercase();
    let line =
        Line::default().labelled_link(db, Target::Schema(arm), name.trim_end_matches("_arm"));
    line.text(": ").list(sources, |line, entry| {
        let label = match entry.subject {
            Target::Attribute(attr) => format!("{}.{}", entry.entity.name(db), attr.get(db).name),
            _ => entry.entity.name(db).to_owned(),
        };
        line.styled(Style::Link(entry.location), &label)
    })
}

fn entry_in_full<'db>(db: &'db dyn Db, entry: &Entry<'db>, markup: &mut Markup) {
    let text = entry.location.file.text(db);
    let mut line = Line::default().styled(Style::Link(entry.location), "Maps");
    if let Some(asserted) = entry.assertion_to {
        line = line.text(", for ").link(db, Target::Decl(asserted)).text(",");
    }
    let mut lead = Some(line);
    for body in entry.body.variants().filter(|it| it.element.is_some() || it.path.is_some()) {
        let element = body
            .element
            .as_ref()
            .filter(|it| !matches!(it.steps[..], [Step::Keyword(Keyword::Path, _)]));
        let line = lead.take().unwrap_or_else(|| Line::new("Or"));
        markup.paragraph(match element {
            Some(element) => line.text(" to ").code(&crate::mapped::readable(element, text)),
            None => line.text(" by the path"),
        });
        if let Some(path) = &body.path {
            markup.code("text", &crate::mapped::readable(path, text));
        }
    }
    if let Some(line) = lead {
        markup.paragraph(line.text(" to nothing yet"));
    }
}
