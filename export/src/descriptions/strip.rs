//! Takes the descriptions out of a text, and leaves every other byte.

use syntax::remark::{Remark, is_tag_byte};
use syntax::{Parse, TextRange, TextSize, line_start};

const LINE_ENDS: [char; 2] = ['\n', '\r'];
const SPACES: [char; 2] = [' ', '\t'];

/// `text` without its tagged remarks, and without the bare `--IP1:` markers that stand for some.
/// The error is the start of a remark that is never closed, and so may hold code.
pub fn strip(text: &str) -> Result<String, TextSize> {
    let parse = Parse::new(text);
    match parse.errors().iter().find(|error| &text[error.range] == "(*") {
        Some(unclosed) => Err(unclosed.range.start()),
        None => {
            Ok(without_descriptions(text, parse.remarks(), TextRange::up_to(TextSize::of(text))))
        }
    }
}

/// The part `within` of `text`, of which `remarks` are the remarks.
pub(crate) fn without_descriptions(text: &str, remarks: &[TextRange], within: TextRange) -> String {
    let (mut kept, mut done) = (String::new(), usize::from(within.start()));
    let end = usize::from(within.end());
    for &range in remarks.iter().filter(|&&range| is_description(text, range)) {
        kept += &text[done..range.start().into()];
        let rest = text[range.end().into()..end].trim_start_matches(SPACES);
        done = end - rest.len();
        let before = &kept[line_start(&kept, kept.len())..];
        let starts_line = before.trim_matches(SPACES).is_empty();
        if !rest.is_empty() && !rest.starts_with(LINE_ENDS) {
            // A remark separates words as a space does.
            kept.extend((!starts_line && !kept.ends_with(SPACES)).then_some(' '));
            continue;
        }
        kept.truncate(kept.trim_end_matches(SPACES).len());
        if starts_line {
            done += line_length(rest);
            // The blank lines on one side of it are enough.
            while ends_with_blank_line(&kept) && done < end && is_blank_line(&text[done..end]) {
                done += line_length(&text[done..end]);
            }
        }
    }
    if done == end && done > usize::from(within.start()) {
        while !kept.is_empty() && ends_with_blank_line(&kept) {
            kept.truncate(line_start(&kept, without_line_end(&kept).len()));
        }
    }
    kept + &text[done..end]
}

fn is_description(text: &str, range: TextRange) -> bool {
    let remark = Remark::new(text, range);
    let is_bare_marker = |label| text[remark.body].trim().strip_suffix(':') == Some(&text[label]);
    remark.tag.map_or_else(|| has_misspelt_tag(&text[remark.body]), |tag| !tag.is_empty())
        || remark.proposition().is_some_and(is_bare_marker)
}

/// A space or a hyphen, as in `"s.e.wr:IP 1"`, spoils a tag, but what follows is still a description.
fn has_misspelt_tag(body: &str) -> bool {
    let quoted = body.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    let names =
        quoted.filter(|(key, _)| !key.contains(LINE_ENDS)).and_then(|(key, _)| key.split_once('.'));
    let is_name = |name: &str| name.starts_with(char::is_alphabetic);
    names.is_some_and(|(schema, rest)| {
        is_name(schema) && schema.bytes().all(is_tag_byte) && is_name(rest.trim_start_matches('_'))
    })
}

/// That of the first line, with its end.
fn line_length(text: &str) -> usize {
    match text.find(LINE_ENDS) {
        Some(at) if text[at..].starts_with("\r\n") => at + 2,
        Some(at) => at + 1,
        None => text.len(),
    }
}

fn is_blank_line(text: &str) -> bool {
    text[..line_length(text)].trim().is_empty()
}

fn without_line_end(text: &str) -> &str {
    text.strip_suffix("\r\n").or_else(|| text.strip_suffix(LINE_ENDS)).unwrap_or(text)
}

fn ends_with_blank_line(text: &str) -> bool {
    let text = without_line_end(text);
    text[line_start(text, text.len())..].trim().is_empty()
}
