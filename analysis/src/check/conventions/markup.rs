//! AsciiDoc in a description that would be printed as it is typed.

use syntax::remark::{self, Remark};
use syntax::{TextRange, TextSize};

use crate::{Db, File, Findings, Rule};

const BLOCK_IMAGE: &str = "image::";

pub(super) fn check(db: &dyn Db, file: File, findings: &mut Findings<'_>) {
    let text = file.text(db);
    let separator = if syntax::line_ending(text) == "\r" { '\r' } else { '\n' };
    for &range in file.parse(db).remarks() {
        let remark = Remark::new(text, range);
        // Each tail remark is one line of a text, so it cannot be judged alone.
        if remark.tag.is_none() || !text[range].starts_with("(*") {
            continue;
        }
        let body = remark::trimmed(text, remark.body);
        let mut reader = Reader::default();
        for line in remark::pieces(text, body, separator) {
            let trimmed = remark::trimmed(text, line);
            // After a space, a plus breaks the line.
            if text[line].trim_end() != " +" {
                reader.read((&text[trimmed], trimmed), line.end() == body.end(), findings);
            }
        }
    }
}

#[derive(Default)]
struct Reader<'a> {
    /// The delimiter of each block around the line, and whether that block is part of a list.
    blocks: Vec<(&'a str, bool)>,
    is_in_list: bool,
    is_in_paragraph: bool,
    is_after_blank: bool,
}

impl<'a> Reader<'a> {
    fn read(
        &mut self,
        (line, range): (&'a str, TextRange),
        is_last: bool,
        findings: &mut Findings<'_>,
    ) {
        if let Some((_, is_in_list)) = self.blocks.pop_if(|(open, _)| *open == line) {
            (self.is_in_list, self.is_in_paragraph, self.is_after_blank) =
                (is_in_list, false, false);
            return;
        }
        if self.blocks.last().is_some_and(|(open, _)| is_verbatim(open)) || is_comment(line) {
            return;
        }
        let is_after_blank = std::mem::replace(&mut self.is_after_blank, line.is_empty());
        if line.is_empty() {
            self.is_in_paragraph = false;
        } else if line == "+" {
            self.is_in_paragraph = false;
            if !self.is_in_list || is_last {
                let message = "this `+` joins nothing to a list item, so it would be printed";
                let diagnostic = findings.report(Rule::StrayPlus, range, message);
                diagnostic.edit("Remove the `+`".into(), range, String::new());
            }
        } else if is_delimiter(line) {
            self.blocks.push((line, self.is_in_list && !is_after_blank));
            (self.is_in_list, self.is_in_paragraph) = (false, false);
        } else {
            self.is_in_list = is_list_item(line) || self.is_in_list && !is_after_blank;
            self.read_text((line, range), findings);
        }
    }

    fn read_text(&mut self, (line, range): (&str, TextRange), findings: &mut Findings<'_>) {
        let is_attributes = line.starts_with('[') && line.ends_with(']');
        let is_title = line.starts_with(['.', '=']) && !is_list_item(line) && !self.is_in_paragraph;
        let mut is_image = false;
        for (at, _) in line.match_indices(BLOCK_IMAGE) {
            let (before, rest) = (&line[..at], &line[at + BLOCK_IMAGE.len()..]);
            let target = rest
                .split_once('[')
                .filter(|(target, _)| !target.is_empty() && !target.starts_with(' '));
            let Some((_, after)) = target.and_then(|(_, rest)| rest.split_once(']')) else {
                continue;
            };
            if before.ends_with(|c: char| c.is_alphanumeric() || "_`\\+".contains(c)) {
                continue;
            }
            // In a table, `a|` opens a cell that holds blocks.
            let starts_block =
                before.is_empty() && !self.is_in_paragraph || before.trim_end().ends_with("a|");
            is_image = starts_block
                && (after.is_empty()
                    || after.ends_with(']') && !after.contains('[')
                    || after.contains('|'));
            if !is_image {
                let start = range.start() + TextSize::of(before);
                let message = "`image::` within a paragraph is not a figure; \
                    put it on a line of its own after a blank line, or write `image:` for an image in the text";
                findings.report(
                    Rule::InlineBlockImage,
                    TextRange::at(start, TextSize::of(BLOCK_IMAGE)),
                    message,
                );
            }
        }
        self.is_in_paragraph = !(is_attributes || is_title || is_image || line.ends_with("a|"));
    }
}

fn is_run_of(line: &str, marks: &str) -> bool {
    line.len() >= 4 && marks.chars().any(|mark| line.chars().all(|character| character == mark))
}

fn is_verbatim(delimiter: &str) -> bool {
    is_run_of(delimiter, "-.+/")
}

fn is_delimiter(line: &str) -> bool {
    is_verbatim(line) || is_run_of(line, "=*_") || line == "--" || line.starts_with("|===")
}

fn is_comment(line: &str) -> bool {
    line.starts_with("//") && !line.starts_with("///")
}

fn is_list_item(line: &str) -> bool {
    let is_marker = |marker: &str| {
        let is_number = |it: &str| {
            it.len() == 1 || !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit())
        };
        marker == "-"
            || marker.bytes().all(|byte| byte == b'*')
            || marker.bytes().all(|byte| byte == b'.')
            || marker.strip_suffix('.').is_some_and(is_number)
    };
    line.split_once([' ', '\t']).is_some_and(|(marker, _)| is_marker(marker))
        || line.contains(":: ")
        || line.ends_with("::")
}
