//! The marks of AsciiDoc within a paragraph: emphasis, links, images and formulas.

use asciidoc_parser::inlines::{
    CharRef, InlineNode, RawOrigin, Ref, RefVariant, Stem, StemNotation, StyleVariant, Styled,
};

use super::Reader;
use super::includes::REFUSED;
use crate::{Formula, Inline, Notation, Style, last_name, push_escaped, push_text, unescaped};

/// Metanorma's ways to mention a term, each with its end. The term itself is shown.
const TERM_MARKS: [(&str, &str); 2] = [("term:[", "]"), ("{{", "}}")];

impl Reader<'_> {
    pub(super) fn inlines(&mut self, nodes: &[InlineNode<'_>]) -> Vec<Inline> {
        let mut inlines = Vec::new();
        let mut nodes = nodes.iter().peekable();
        while let Some(node) = nodes.next() {
            // An attribute such as `{nbsp}` stands for a character reference, which comes in two nodes.
            if let InlineNode::Raw { value, origin: RawOrigin::Substitution, .. } = node
                && let Some(InlineNode::Text { value: rest, .. }) = nodes.peek()
            {
                push_escaped(&mut inlines, &format!("{}{}", &**value, &**rest));
                nodes.next();
            } else {
                self.inline(node, &mut inlines);
            }
        }
        let mut finished = Vec::new();
        for inline in inlines {
            match inline {
                Inline::Text(mut text) => {
                    remove_term_marks(&mut text);
                    push_with_bold_stems(&mut finished, &text);
                }
                other => finished.push(other),
            }
        }
        finished
    }

    fn inline(&mut self, node: &InlineNode<'_>, inlines: &mut Vec<Inline>) {
        match node {
            InlineNode::Text { value, .. } => push_text(inlines, value),
            InlineNode::CharRef { value, .. } => match value {
                CharRef::Special(character) => push_text(inlines, &character.to_string()),
                CharRef::Replacement(text) => push_text(inlines, text),
                CharRef::Entity(text) => push_escaped(inlines, text),
            },
            // Raw HTML is shown as the text that it is.
            InlineNode::Raw { value, .. } => push_text(inlines, value),
            InlineNode::Styled(styled) => self.styled(styled, inlines),
            InlineNode::Ref(reference) => inlines.push(self.reference(reference)),
            InlineNode::Image(image) => inlines.push(Inline::Image {
                path: unescaped(&image.target),
                alt: unescaped(image.alt.as_deref().unwrap_or_default()),
            }),
            InlineNode::Footnote(note) if note.children.is_empty() => {}
            InlineNode::Footnote(note) => {
                inlines.push(Inline::Footnote(self.inlines(&note.children)));
            }
            InlineNode::Anchor(anchor) => {
                let is_bracketed =
                    matches!(inlines.last(), Some(Inline::Text(text)) if text.ends_with('['));
                inlines.push(Inline::Anchor(anchor.id.to_string()));
                // An entry of a bibliography starts with its own label: `[[[part41,ISO 10303-41]]]`.
                if anchor.is_bibliography || is_bracketed {
                    let label = anchor.reftext.as_deref().map(|label| self.inlines(label));
                    let label = label.map_or(anchor.id.to_string(), |label| crate::plain(&label));
                    push_text(inlines, label.trim_start_matches('[').trim_end_matches(']'));
                }
            }
            InlineNode::IndexTerm(term) if !term.visible => {}
            InlineNode::IndexTerm(term) if term.children.is_empty() => {
                push_escaped(inlines, term.terms.first().map_or("", |term| term));
            }
            InlineNode::IndexTerm(term) => inlines.extend(self.inlines(&term.children)),
            InlineNode::Ui(ui) => push_text(inlines, ui.location.data()),
            InlineNode::Callout(callout) => push_text(inlines, &format!("({})", callout.number)),
            InlineNode::Stem(stem) => inlines.push(Inline::Formula(formula(stem))),
            InlineNode::LineBreak { .. } => inlines.push(Inline::Break),
        }
    }

    fn styled(&mut self, styled: &Styled<'_>, inlines: &mut Vec<Inline>) {
        inlines.extend(styled.id.as_ref().map(|id| Inline::Anchor(id.to_string())));
        let children = self.inlines(&styled.children);
        let style = match styled.variant {
            StyleVariant::Strong => Style::Strong,
            StyleVariant::Emphasis => Style::Emphasis,
            StyleVariant::Code => Style::Code,
            StyleVariant::Mark => Style::Marked,
            StyleVariant::Superscript => Style::Superscript,
            StyleVariant::Subscript => Style::Subscript,
            StyleVariant::Unquoted => return inlines.extend(children),
            StyleVariant::DoubleQuote | StyleVariant::SingleQuote => {
                let is_double = styled.variant == StyleVariant::DoubleQuote;
                push_text(inlines, if is_double { "“" } else { "‘" });
                inlines.extend(children);
                return push_text(inlines, if is_double { "”" } else { "’" });
            }
        };
        inlines.push(Inline::Styled(style, children));
    }

    fn reference(&mut self, reference: &Ref<'_>) -> Inline {
        let mut label = self.inlines(&reference.children);
        let target = unescaped(reference.target.trim());
        if reference.variant == RefVariant::Link {
            if label.is_empty() {
                push_text(&mut label, &target);
            }
            return Inline::Link { address: target, label };
        }
        if let Some(target) = target.strip_prefix("express:").map(str::trim) {
            let at = self.links.iter().find(|(written, _)| *written == target);
            let label = if label.is_empty() { last_name(target) } else { label };
            return Inline::Name { target: target.to_owned(), at: at.map(|&(_, at)| at), label };
        }
        let refusal = target.strip_prefix(REFUSED).and_then(|number| number.parse::<usize>().ok());
        match refusal.and_then(|number| self.refusals.get(number)).cloned() {
            Some((path, reason)) => Inline::NotIncluded { path, reason },
            None => Inline::CrossReference { anchor: target, label },
        }
    }
}

fn formula(stem: &Stem<'_>) -> Formula {
    let notation = match stem.notation {
        StemNotation::AsciiMath => Notation::AsciiMath,
        StemNotation::LatexMath => Notation::Latex,
    };
    // The parser has escaped the value for HTML, and keeps the source where that differs.
    Formula::new(notation, stem.source_text.as_deref().unwrap_or(&stem.value))
}

/// Leaves `hive` of `term:[hive]`, and `hives` of `{{hive,hives}}`.
fn remove_term_marks(text: &mut String) {
    for (opener, closer) in TERM_MARKS {
        let (mut kept, mut rest) = (String::new(), text.as_str());
        while let Some((before, after)) = rest.split_once(opener)
            && let Some((term, after)) = after.split_once(closer)
        {
            kept += before;
            kept += term.split(',').nth(1).unwrap_or(term).trim();
            rest = after;
        }
        *text = kept + rest;
    }
}

/// Published descriptions write `*styled_item*s`, which AsciiDoc does not take for bold.
fn push_with_bold_stems(inlines: &mut Vec<Inline>, mut text: &str) {
    while let Some((before, after)) = text.split_once('*') {
        push_text(inlines, before);
        let starts_word = !before.ends_with(char::is_alphanumeric);
        match after.split_once('*') {
            Some((name, ending))
                if starts_word && syntax::is_identifier(name) && ending.starts_with('s') =>
            {
                inlines.push(Inline::Styled(Style::Strong, vec![Inline::Text(name.to_owned())]));
                text = ending;
            }
            _ => {
                push_text(inlines, "*");
                text = after;
            }
        }
    }
    push_text(inlines, text);
}
