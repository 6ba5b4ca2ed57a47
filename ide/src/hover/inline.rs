//! Reads the marks of AsciiDoc within a line: emphasis, code, links and macros.

use syntax::{TextRange, TextSize, remark};

use crate::markup::{Line, Style};

/// What opens and closes a span, and how its text is shown.
const MARKS: [(&str, &str, Style); 10] = [
    ("**", "**", Style::Strong),
    ("*", "*", Style::Strong),
    ("__", "__", Style::Emphasis),
    ("_", "_", Style::Emphasis),
    ("`", "`", Style::Code),
    ("stem:[", "]", Style::Code),
    ("latexmath:[", "]", Style::Code),
    ("asciimath:[", "]", Style::Code),
    ("term:[", "]", Style::Plain),
    ("{{", "}}", Style::Plain),
];

type Link<'a> = &'a dyn Fn(Line, TextRange, &str) -> Line;

/// One line of text with no links in it.
pub(crate) fn prose(text: &str) -> Line {
    inline(Line::default(), text, 0.into(), Style::Plain, &|line, _, label| line.text(label))
}

/// Adds `text`, which is at `start` in its file. `link` adds a link to a name.
pub(super) fn inline(
    mut line: Line,
    text: &str,
    start: TextSize,
    style: Style,
    link: Link<'_>,
) -> Line {
    let mut links = remark::links(text, TextRange::up_to(TextSize::of(text))).peekable();
    let (mut at, mut unwritten) = (0, 0);
    while let Some(first) = text[at..].chars().next() {
        let (rest, before) = (&text[at..], &text[unwritten..at]);
        let starts_word = !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        if let Some(found) = links.next_if(|it| usize::from(it.range.start()) <= at) {
            if usize::from(found.range.start()) < at {
                continue;
            }
            let last = text[found.target].rsplit('.').next().unwrap_or_default();
            let label = found.label.map_or(last, |label| &text[label]);
            line = link(line.styled(style, before), found.target + start, label.trim_matches('*'));
            at = found.range.end().into();
        } else if let Some((shown, length)) = reference(rest, starts_word) {
            line = line.styled(style, before).styled(style, &shown);
            at += length;
        } else if let Some((open, inner, close, inner_style)) = span(rest).filter(|_| starts_word) {
            line = line.styled(style, before);
            let within = start + TextSize::of(&text[..at + open.len()]);
            line = match inner_style {
                Style::Code if !inner.contains(remark::LINK_OPENER) => line.code(inner),
                _ if style != Style::Plain => inline(line, inner, within, style, link),
                _ => inline(line, inner, within, inner_style, link),
            };
            at += open.len() + inner.len() + close.len();
        } else {
            at += first.len_utf8();
            continue;
        }
        unwritten = at;
    }
    line.styled(style, &text[unwritten..])
}

/// The marked span that `text` starts with.
fn span(text: &str) -> Option<(&'static str, &str, &'static str, Style)> {
    MARKS.iter().find_map(|&(open, close, style)| {
        let rest = text.strip_prefix(open)?;
        // A name in bold may have an ending: `*item*s`.
        let closes = |&(length, _): &(usize, &str)| {
            !rest[length + close.len()..].starts_with(char::is_alphanumeric)
                || style == Style::Strong && syntax::is_identifier(&rest[..length])
        };
        let inner = &rest[..rest.match_indices(close).find(closes)?.0];
        (!inner.is_empty() && inner.trim() == inner).then_some((open, inner, close, style))
    })
}

/// The words for the cross reference or the macro that `text` starts with, and its length.
fn reference(text: &str, starts_word: bool) -> Option<(String, usize)> {
    if let Some(rest) = text.strip_prefix("<<") {
        let (inner, _) = rest.split_once(">>")?;
        let (anchor, label) = inner.split_once(',').unwrap_or((inner, ""));
        let shown =
            if label.trim().is_empty() { anchor.replace('_', " ") } else { label.trim().into() };
        return (!anchor.is_empty() && !anchor.contains(' ')).then_some((shown, inner.len() + 4));
    }
    let is_note = text.starts_with("footnote:");
    let macros = ["http://", "https://", "link:", "xref:", "image:"];
    (is_note || starts_word && macros.iter().any(|name| text.starts_with(name))).then_some(())?;
    let (target, rest) = text.split_once('[').filter(|(target, _)| !target.contains(' '))?;
    let (label, _) = rest.split_once(']')?;
    let shown = match label {
        _ if is_note => format!(" ({label})"),
        "" if !text.starts_with("image:") => target.trim_start_matches("link:").into(),
        _ => label.into(),
    };
    Some((shown, target.len() + label.len() + 2))
}
