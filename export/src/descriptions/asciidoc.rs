//! Turns the AsciiDoc of a description, which is written for Metanorma, into what any processor reads.

use analysis::{Db, File};
use syntax::remark::{self, LINK_OPENER};
use syntax::{TextRange, TextSize};

use super::members::Tagged;

/// The delimiters of the blocks whose text is not read for markup.
const VERBATIM: [char; 4] = ['-', '.', '+', '/'];

pub struct Converter<'a, 'db> {
    pub db: &'db dyn Db,
    pub file: File,
    pub tagged: &'a Tagged<'db>,
    /// The bodies that make up the document. An anchor in one of them needs no link of ours.
    pub bodies: Vec<TextRange>,
    pub links: Vec<(File, TextRange)>,
}

impl Converter<'_, '_> {
    pub fn convert(&mut self, body: TextRange) -> String {
        let text = self.file.text(self.db);
        let body = remark::trimmed(text, body);
        let (mut converted, mut prose_start) = (String::new(), body.start());
        let mut fence = None;
        let separator = if syntax::line_ending(text) == "\r" { '\r' } else { '\n' };
        for range in remark::pieces(text, body, separator) {
            let line = text[range].trim_end();
            if fence.is_none() && is_verbatim_fence(line) {
                converted += &self.prose(TextRange::new(prose_start, range.start()));
                (fence, prose_start) = (Some(line), range.start());
            } else if fence == Some(line) {
                converted += &text[TextRange::new(prose_start, range.end())];
                (fence, prose_start) = (None, range.end());
            }
        }
        let rest = TextRange::new(prose_start, body.end());
        // Left open, the block would take in the descriptions that follow.
        converted += &match fence {
            Some(fence) => format!("{}\n{fence}", &text[rest]),
            None => self.prose(rest),
        };
        plain_figures(&converted.replace("\r\n", "\n").replace('\r', "\n"))
    }

    /// The text in `range`, with each `<<…>>` that leads out of the document made one of our links.
    fn prose(&mut self, range: TextRange) -> String {
        let text = self.file.text(self.db);
        let (mut converted, mut done) = (String::new(), range.start());
        for (at, _) in text[range].match_indices("<<") {
            let start = range.start() + TextSize::new(at as u32);
            let inner = &text[TextRange::new(start, range.end())][2..];
            let length = inner.find(['<', '>']).filter(|&length| inner[length..].starts_with(">>"));
            let Some(length) = length.filter(|_| start >= done) else { continue };
            let whole = TextRange::at(start, TextSize::new(length as u32 + 4));
            if is_svgmap_item(&text[TextRange::new(whole.end(), range.end())]) {
                continue;
            }
            let new = match text[whole].starts_with(LINK_OPENER) {
                true => remark::links(text, whole).next().map(|link| self.express_link(link)),
                false => self.cross_reference(&inner[..length]),
            };
            if let Some(new) = new {
                converted += &text[TextRange::new(done, start)];
                converted += &new;
                done = whole.end();
            }
        }
        converted + &text[TextRange::new(done, range.end())]
    }

    fn express_link(&mut self, link: remark::Link) -> String {
        let text = self.file.text(self.db);
        let last_name = text[link.target].rsplit(['.', ':']).next().unwrap_or_default();
        let label =
            link.label.map(|label| &text[label]).filter(|it| !it.is_empty()).unwrap_or(last_name);
        let faults = &analysis::descriptions::remarks(self.db, self.file).findings.diagnostics;
        let is_dangling = faults.iter().any(|fault| link.target.contains_range(fault.range));
        // After the last name there may be an aspect, such as `__note:lid`.
        let is_whole = |name: TextRange| {
            let rest = &text[TextRange::new(name.end(), link.target.end())];
            rest.is_empty()
                || rest.starts_with(".__")
                || rest == ".return"
                || rest.rsplit([':', '.']).next().is_some_and(remark::is_proposition)
        };
        let named = self
            .tagged
            .names_in(link.target)
            .last()
            .filter(|it| !is_dangling && is_whole(it.range));
        match named.and_then(|name| name.target.declaration(self.db)) {
            Some((file, name, _)) => self.link_to((file, name.range()), label),
            None => format!("[.dangling]##{label}##"),
        }
    }

    /// A link to an anchor in another description of the file, which is labelled by its block's title.
    fn cross_reference(&mut self, inner: &str) -> Option<String> {
        let text = self.file.text(self.db);
        let (id, label) =
            inner.split_once(',').map_or((inner, None), |(id, label)| (id, Some(label.trim())));
        let anchor = format!("[[{}]]", id.trim());
        let (body, at) =
            self.tagged.entries.iter().find_map(|entry| {
                Some((entry.remark.body, text[entry.remark.body].find(&anchor)?))
            })?;
        if self.bodies.contains(&body) {
            return None;
        }
        let title = text[body][at..].lines().nth(1).and_then(|line| line.strip_prefix('.'));
        let range = TextRange::at(body.start() + TextSize::new(at as u32), TextSize::of(&*anchor));
        Some(self.link_to((self.file, range), label.or(title.map(str::trim)).unwrap_or(id)))
    }

    fn link_to(&mut self, place: (File, TextRange), label: &str) -> String {
        self.links.push(place);
        format!("<<express-link-{},{label}>>", self.links.len() - 1)
    }
}

fn is_verbatim_fence(line: &str) -> bool {
    line.len() >= 4 && VERBATIM.iter().any(|&mark| line.chars().all(|character| character == mark))
}

/// Whether a link that `rest` follows only gives a box of a diagram its target: `* <<a>>; 1`.
fn is_svgmap_item(rest: &str) -> bool {
    let number = rest.strip_prefix(';').and_then(|rest| rest.split(['\n', '\r']).next());
    number.is_some_and(|number| number.trim().parse::<u32>().is_ok())
}

/// Metanorma prints an example block that holds only images as a figure, and no list for an `svgmap`.
fn plain_figures(text: &str) -> String {
    let lines: Vec<_> = text.lines().collect();
    let (mut kept, mut index) = (Vec::new(), 0);
    while let Some(&line) = lines.get(index) {
        index += 1;
        let is_fence = |line: &&str| line.trim_end() == "====";
        let Some(length) = lines[index..].iter().position(is_fence).filter(|_| is_fence(&line))
        else {
            kept.extend(Some(line).filter(|line| line.trim_end() != "[.svgmap]"));
            continue;
        };
        let is_item = |line: &str| {
            line.starts_with("* <<") && line.split(">>").nth(1).is_some_and(is_svgmap_item)
        };
        let content =
            lines[index..index + length].iter().filter(|it| !it.trim().is_empty() && !is_item(it));
        if content.clone().all(|line| line.starts_with("image::")) {
            kept.extend(content);
        } else {
            kept.extend(&lines[index - 1..=index + length]);
        }
        index += length + 1;
    }
    kept.join("\n")
}

/// Whether `text` starts with a paragraph, which a label can run into.
pub fn starts_with_paragraph(text: &str) -> bool {
    let line = text.lines().next().unwrap_or_default();
    let is_marks = |word: &str| word.chars().all(|character| "*-.=+/_".contains(character));
    let is_block = line.starts_with('[') && line.trim_end().ends_with(']') && !line.contains("##")
        || ["|=", "image::", "include::", "//"].iter().any(|start| line.starts_with(start))
        || line.starts_with('.')
        || line.split(' ').next().is_some_and(is_marks);
    !is_block
}
