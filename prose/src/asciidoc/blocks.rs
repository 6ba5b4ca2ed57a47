//! The blocks of AsciiDoc: paragraphs, lists, tables, figures and the like.

use asciidoc_parser::blocks::{
    Block as Parsed, ColumnStyle, FindBlocks, IsBlock, ListBlock, ListItemMarker, ListType,
    MediaBlock, MediaType, TableBlock, TableCellContent, TableRow,
};
use asciidoc_parser::content::Content;

use super::Reader;
use crate::{Aside, Block, Cell, Formula, Inline, Notation, Numbering};

impl Reader<'_> {
    pub(super) fn blocks<'a>(
        &mut self,
        parsed: impl Iterator<Item = &'a Parsed<'a>>,
    ) -> Vec<Block> {
        let mut blocks = Vec::new();
        for block in parsed {
            self.block(block, &mut blocks);
        }
        blocks
    }

    fn block<'a>(&mut self, parsed: &'a Parsed<'a>, blocks: &mut Vec<Block>) {
        // Every section has an id, but only one that the author gave is an anchor of ours.
        let given_id = parsed.attrlist().and_then(|attributes| attributes.id());
        let anchor = parsed.anchor().map(|anchor| anchor.data()).or(given_id);
        blocks.extend(anchor.map(|anchor| Block::Anchor(anchor.to_owned())));

        let title = match (parsed.title_content(), parsed.title_source()) {
            (Some(content), _) => self.inlines(content.inlines()),
            (None, Some(source)) => self.parse_line(source.data()),
            (None, None) => Vec::new(),
        };
        if let Parsed::Table(table) = parsed {
            return blocks.push(Block::Table(title, self.rows(table)));
        }
        let mut content = self.content(parsed);

        // Metanorma prints an example block that holds only images as a figure.
        if let [Block::Aside(Aside::Example, inner)] = &mut content[..]
            && are_pictures(inner)
        {
            content = std::mem::take(inner);
        }
        if !title.is_empty() && are_pictures(&content) {
            return blocks.push(Block::Figure(title, content));
        }
        if !title.is_empty() {
            blocks.push(Block::Title(title));
        }
        blocks.append(&mut content);
    }

    /// A block without its anchor and its title.
    fn content<'a>(&mut self, parsed: &'a Parsed<'a>) -> Vec<Block> {
        let text = match parsed {
            Parsed::Simple(block) => Some(block.content()),
            Parsed::RawDelimited(block) => Some(block.content()),
            Parsed::Admonition(block) => block.content(),
            Parsed::Quote(block) => block.content(),
            Parsed::Media(media) => return vec![Block::Paragraph(vec![media_inline(media)])],
            Parsed::List(list) => return vec![self.list(list)],
            Parsed::Break(_) => return vec![Block::Rule],
            Parsed::Section(section) => {
                let heading = self.parse_line(section.section_title_source().data());
                return vec![Block::Section(heading, self.blocks(section.child_blocks()))];
            }
            _ => None,
        };
        let (context, style) = (parsed.resolved_context(), parsed.declared_style());
        let source = || text.map_or("", |text| text.original().data());
        let aside = match (&*context, style) {
            ("comment", _) | (_, Some("comment")) => return Vec::new(),
            (_, Some("latexmath")) => return formulas(Notation::Latex, source()),
            ("stem", _) | (_, Some("stem" | "asciimath")) => {
                return formulas(Notation::AsciiMath, source());
            }
            // Raw HTML is shown as the text that it is.
            ("listing" | "literal" | "pass", _) if text.is_some() => {
                return vec![Block::Code(source().to_owned())];
            }
            ("example", _) | (_, Some("example")) => Some(Aside::Example),
            ("quote" | "verse" | "sidebar", _) => Some(Aside::Quote),
            _ => admonition(parsed),
        };

        let mut inner = Vec::from_iter(text.and_then(|text| self.paragraph(text)));
        inner.extend(self.blocks(parsed.child_blocks()));
        // The list in a clickable figure only gives its boxes their targets.
        if parsed.roles().contains(&"svgmap") {
            inner.retain(|block| !matches!(block, Block::List(..)));
        }
        if let Parsed::Quote(quote) = parsed {
            let credits = [quote.attribution(), quote.citetitle()].into_iter().flatten();
            let lines = credits.map(|credit| format!("— {}", crate::unescaped(credit)));
            inner.extend(lines.map(|line| Block::Paragraph(vec![Inline::Text(line)])));
        }
        match aside {
            Some(aside) => vec![Block::Aside(aside, inner)],
            None => inner,
        }
    }

    fn paragraph(&mut self, content: &Content<'_>) -> Option<Block> {
        let inlines = self.inlines(content.inlines());
        (!inlines.is_empty()).then_some(Block::Paragraph(inlines))
    }

    fn list<'a>(&mut self, list: &'a ListBlock<'a>) -> Block {
        let (mut items, mut definitions) = (Vec::new(), Vec::new());
        for child in list.child_blocks() {
            let Parsed::ListItem(item) = child else { continue };
            let blocks = self.blocks(item.child_blocks());
            match item.list_item_marker() {
                ListItemMarker::DefinedTerm { term, .. } => {
                    definitions.push((self.inlines(term.inlines()), blocks));
                }
                _ => items.push(blocks),
            }
        }
        let style = match list.declared_style().or(list.marker_style()) {
            Some("loweralpha") => 'a',
            Some("upperalpha") => 'A',
            Some("lowerroman") => 'i',
            Some("upperroman") => 'I',
            _ => '1',
        };
        match list.type_() {
            ListType::Description => Block::Definitions(definitions),
            ListType::Unordered => Block::List(Numbering::Bullets, items),
            ListType::Ordered | ListType::Callout => {
                Block::List(Numbering::Counted { style, start: list.start().unwrap_or(1) }, items)
            }
        }
    }

    fn rows<'a>(&mut self, table: &'a TableBlock<'a>) -> Vec<Vec<Cell>> {
        let mut rows = Vec::from_iter(table.header_row().map(|row| self.row(row, true)));
        for row in table.body_rows().iter().chain(table.footer_row()) {
            rows.push(self.row(row, false));
        }
        rows
    }

    fn row<'a>(&mut self, row: &'a TableRow<'a>, is_heading: bool) -> Vec<Cell> {
        let mut cells = Vec::new();
        for cell in row.cells() {
            let blocks = match cell.content() {
                TableCellContent::Simple(content) => Vec::from_iter(self.paragraph(content)),
                TableCellContent::AsciiDoc(nested) => self.blocks(nested.blocks().iter()),
            };
            let is_heading = is_heading || cell.style() == ColumnStyle::Header;
            cells.push(Cell { is_heading, columns: cell.colspan(), rows: cell.rowspan(), blocks });
        }
        cells
    }
}

fn admonition(parsed: &Parsed<'_>) -> Option<Aside> {
    let Parsed::Admonition(admonition) = parsed else { return None };
    Some(match admonition.name() {
        "tip" => Aside::Tip,
        "important" => Aside::Important,
        "warning" => Aside::Warning,
        "caution" => Aside::Caution,
        _ => Aside::Note,
    })
}

/// An image, or a link to a sound or a film.
fn media_inline<'a>(media: &'a MediaBlock<'a>) -> Inline {
    let path = media.resolved_target().to_owned();
    if media.type_() != MediaType::Image {
        return Inline::Link { label: vec![Inline::Text(path.clone())], address: path };
    }
    let alt = media.macro_attrlist().named_or_positional_attribute("alt", 1);
    Inline::Image { path, alt: alt.map_or(String::new(), |alt| crate::unescaped(alt.value())) }
}

fn are_pictures(blocks: &[Block]) -> bool {
    let is_picture = |block: &Block| match block {
        Block::Paragraph(inlines) => matches!(inlines[..], [Inline::Image { .. }]),
        _ => matches!(block, Block::Figure(..)),
    };
    blocks.iter().any(is_picture)
        && blocks.iter().all(|block| is_picture(block) || matches!(block, Block::Anchor(_)))
}

/// In AsciiMath, a blank line or a backslash at the end of a line starts the next equation.
fn formulas(notation: Notation, source: &str) -> Vec<Block> {
    let equations: Vec<&str> = match notation {
        Notation::Latex => vec![source],
        _ => source.split("\n\n").flat_map(|part| part.split(" \\\n")).collect(),
    };
    let written = equations.into_iter().filter(|text| !text.trim().is_empty());
    written.map(|text| Block::Formula(Formula::new(notation, text))).collect()
}
