//! Reads the blocks of AsciiDoc that descriptions use. Whatever is not understood stays text.

use analysis::{Db, File, references_in};
use syntax::{TextRange, TextSize, remark};

use super::inline::inline;
use crate::Markup;
use crate::markup::{Line, Style};

/// A hover is no place for more text than this.
const LONGEST: usize = 20_000;

const ADMONITIONS: [(&str, &str); 6] = [
    ("NOTE", "Note:"),
    ("EXAMPLE", "Example:"),
    ("TIP", "Tip:"),
    ("IMPORTANT", "Important:"),
    ("WARNING", "Warning:"),
    ("CAUTION", "Caution:"),
];

struct Reader<'a> {
    db: &'a dyn Db,
    file: File,
    text: &'a str,
    markup: &'a mut Markup,
    /// Leads the next paragraph.
    title: Option<&'a str>,
    /// The lines of the paragraph or the list item that is being read.
    block: Vec<TextRange>,
    is_item: bool,
}

/// Adds the text in `bodies` of a file. `title` leads its first paragraph.
pub fn convert(
    db: &dyn Db,
    file: File,
    bodies: &[TextRange],
    title: Option<&str>,
    markup: &mut Markup,
) {
    let text = file.text(db);
    let separator = if syntax::line_ending(text) == "\r" { '\r' } else { '\n' };
    let cut = |body: &TextRange| {
        TextRange::at(
            body.start(),
            TextSize::of(&text[*body][..text[*body].floor_char_boundary(LONGEST)]),
        )
    };
    let mut lines = bodies.iter().flat_map(|body| remark::pieces(text, cut(body), separator));
    let mut reader = Reader { db, file, text, markup, title, block: Vec::new(), is_item: false };
    while let Some(whole) = lines.next() {
        let range = remark::trimmed(text, whole);
        let mut until = |end: &str| -> Vec<_> {
            lines.by_ref().take_while(|it| text[*it].trim() != end).collect()
        };
        match &text[range] {
            fence @ ("----" | "...." | "++++") => {
                reader.flush();
                let listing: Vec<_> =
                    until(fence).into_iter().map(|line| text[line].trim_end()).collect();
                reader.markup.code("text", &listing.join("\n"));
            }
            "|===" => reader.table(&until("|===")),
            "////" => {
                until("////");
            }
            // The links of a clickable figure.
            "[.svgmap]" => {
                until("====");
                until("====");
            }
            _ => reader.line(range),
        }
    }
    reader.flush();
}

impl Reader<'_> {
    fn line(&mut self, range: TextRange) {
        let (text, line) = (self.text, &self.text[range]);
        let after = |mark: &str| {
            remark::trimmed(text, TextRange::new(range.start() + TextSize::of(mark), range.end()))
        };
        let mark = line.split_once(' ').map_or("", |(mark, _)| mark);
        let is_all = |byte: u8| !mark.is_empty() && mark.bytes().all(|it| it == byte);
        let is_caption =
            line.strip_prefix('.').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
        let admonition = ADMONITIONS.iter().find(|(word, _)| {
            mark.strip_suffix(':') == Some(word)
                || line.trim_matches(['[', ']']).eq_ignore_ascii_case(word) && line.starts_with('[')
        });
        if let Some((_, title)) = admonition {
            self.flush();
            self.title = self.title.or(Some(title));
            self.block.extend((!mark.is_empty()).then(|| after(mark)));
        } else if is_layout(line) {
            self.flush();
        } else if is_all(b'=') || is_caption && self.block.is_empty() {
            self.flush();
            let words = self.inline(Line::default(), after(if is_caption { "." } else { mark }));
            let lead = self.lead();
            match is_caption {
                true => self.markup.paragraph(lead.styled(Style::Emphasis, &words.plain())),
                false => {
                    self.markup.paragraph(lead);
                    self.markup.paragraph(Line::default().styled(Style::Strong, &words.plain()));
                }
            }
        } else if is_all(b'*') || is_all(b'.') || mark == "-" {
            self.flush();
            self.is_item = true;
            self.block.push(after(mark));
        } else if let Some((term, _)) =
            line.split_once(":: ").or(line.strip_suffix("::").map(|it| (it, "")))
        {
            self.flush();
            self.is_item = true;
            // The term keeps one of its colons.
            self.block.push(TextRange::at(range.start(), TextSize::of(term) + TextSize::of(':')));
            self.block.push(after(&line[..term.len() + 2]));
        } else {
            self.block.push(range);
        }
    }

    /// Each row becomes an item, with each cell under the heading of its column.
    fn table(&mut self, lines: &[TextRange]) {
        self.flush();
        let text = self.text;
        let mut cells: Vec<Vec<TextRange>> = Vec::new();
        let mut columns = None;
        for &line in lines {
            let mut pieces =
                remark::pieces(text, line, '|').map(|piece| remark::trimmed(text, piece));
            // Before the first bar of a line stands the span of its cell; a line without one goes on with the last.
            let continued = pieces.next().filter(|_| !text[line].contains('|'));
            if let Some(cell) = cells.last_mut() {
                cell.extend(continued.filter(|piece| !piece.is_empty()));
            }
            cells.extend(pieces.map(|piece| Vec::from_iter((!piece.is_empty()).then_some(piece))));
            columns = columns.or((!cells.is_empty()).then_some(cells.len()));
        }
        let lead = self.lead();
        self.markup.paragraph(lead);
        let columns = columns.unwrap_or(1);
        let (headings, rows) =
            cells.split_at(if columns > 1 && cells.len() > columns { columns } else { 0 });
        for row in rows.chunks(columns) {
            let filled = row.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
            let item = Line::default().list(filled, |line, (column, cell)| {
                match headings.get(column).filter(|heading| !heading.is_empty()) {
                    Some(heading) => self.joined(self.joined(line, heading).text(": "), cell),
                    None => self.joined(line, cell),
                }
            });
            self.markup.item(item);
        }
    }

    fn lead(&mut self) -> Line {
        self.title
            .take()
            .map_or(Line::default(), |title| Line::default().styled(Style::Strong, title).text(" "))
    }

    fn flush(&mut self) {
        let (block, is_item) = (std::mem::take(&mut self.block), std::mem::take(&mut self.is_item));
        if !block.is_empty() {
            let lead = self.lead();
            let line = self.joined(lead, &block);
            if is_item { self.markup.item(line) } else { self.markup.paragraph(line) }
        }
    }

    fn joined(&self, mut line: Line, pieces: &[TextRange]) -> Line {
        for (index, &piece) in pieces.iter().enumerate() {
            line = self.inline(line.text(if index == 0 { "" } else { " " }), piece);
        }
        line
    }

    fn inline(&self, line: Line, range: TextRange) -> Line {
        let link = |line: Line, target: TextRange, label: &str| {
            // The last name of a link is what it leads to.
            let mut names = references_in(self.db, self.file, target).into_iter();
            match names.find(|name| name.range.end() == target.end()) {
                Some(reference) => line.labelled_link(self.db, reference.target, label),
                None => line.code(label),
            }
        };
        inline(line, self.text[range].trim_end_matches(" +"), range.start(), Style::Plain, &link)
    }
}

/// Whether a line only lays the text out: a blank, a delimiter, an anchor, attributes, a comment or an image.
fn is_layout(line: &str) -> bool {
    let is_attributes = line.starts_with('[')
        && line.ends_with(']')
        && (!line.contains(' ') || line.contains(['=', ',']));
    line.bytes().all(|byte| b"=-*+|_".contains(&byte))
        || is_attributes
        || ["//", "image::", "include::"].iter().any(|start| line.starts_with(start))
}
