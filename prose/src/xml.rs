//! Reads the prose in STEPmod's XML, whose elements are much like those of HTML.

use quick_xml::events::{BytesStart, Event};
use syntax::{TextRange, span};

use crate::{Aside, Block, Cell, Inline, Numbering, Prose, Style};
use crate::{last_name, plain, push_escaped, push_text, unescaped};

/// What is nested deeper than this is read as if its tags were not there.
const MOST_NESTING: usize = 50;

/// Reads what the element at `range` of `source` holds.
pub fn read(source: &str, range: TextRange) -> Prose {
    let mut reader = Reader::default();
    let root = parse(source, range, &mut reader.faults);
    let blocks = root.elements().flat_map(|element| reader.blocks(&element.children)).collect();
    Prose { blocks, faults: reader.faults }
}

/// An element with its text and its children in their order, which a mapping's tree does not keep.
#[derive(Default)]
struct Element<'a> {
    name: String,
    attributes: Vec<(String, String)>,
    /// The opening tag.
    tag: TextRange,
    children: Vec<Node<'a>>,
}

enum Node<'a> {
    Element(Element<'a>),
    /// Text whose character references are still to be read.
    Escaped(&'a str),
    Verbatim(&'a str),
}

impl<'a> Element<'a> {
    fn open(tag: &BytesStart<'_>, range: TextRange) -> Element<'a> {
        let attributes = tag.attributes().map_while(Result::ok);
        let attributes = attributes.map(|pair| (pair.key.as_ref().into(), unescaped(&pair.value)));
        let name = tag.name().as_ref().to_ascii_lowercase();
        Element { name, attributes: attributes.collect(), tag: range, children: Vec::new() }
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    fn number<N: std::str::FromStr>(&self, name: &str) -> Option<N> {
        self.attribute(name)?.parse().ok()
    }

    fn elements(&self) -> impl Iterator<Item = &Element<'a>> {
        self.children.iter().filter_map(|child| match child {
            Node::Element(element) => Some(element),
            _ => None,
        })
    }
}

/// A nameless element that holds what `range` does.
fn parse<'a>(source: &'a str, range: TextRange, faults: &mut Vec<String>) -> Element<'a> {
    let mut events = quick_xml::Reader::from_str(&source[range]);
    let config = events.config_mut();
    config.allow_dangling_amp = true;
    config.allow_unmatched_ends = true;
    config.check_end_names = false;

    // The elements around the current one, outermost first.
    let (mut around, mut current) = (Vec::<Element<'a>>::new(), Element::default());
    let close = |around: &mut Vec<Element<'a>>, current: &mut Element<'a>| {
        if let Some(parent) = around.pop() {
            let closed = std::mem::replace(current, parent);
            current.children.push(Node::Element(closed));
        }
    };
    let mut end = usize::from(range.start());
    loop {
        let (event, start) = (events.read_event(), end);
        end = usize::from(range.start()) + events.buffer_position() as usize;
        end = source.floor_char_boundary(end);
        let raw = &source[start..end];
        match event {
            Ok(Event::Start(tag)) if around.len() < MOST_NESTING => {
                around.push(std::mem::replace(&mut current, Element::open(&tag, span(start, end))));
            }
            Ok(Event::Empty(tag)) => {
                current.children.push(Node::Element(Element::open(&tag, span(start, end))));
            }
            Ok(Event::End(_)) => close(&mut around, &mut current),
            Ok(Event::Text(_) | Event::GeneralRef(_)) => current.children.push(Node::Escaped(raw)),
            Ok(Event::CData(_)) => {
                let inner = raw.trim_start_matches("<![CDATA[").trim_end_matches("]]>");
                current.children.push(Node::Verbatim(inner));
            }
            Ok(Event::Eof) => break,
            Ok(_) => {}
            Err(error) => {
                faults.push(format!("broken XML: {error}"));
                break;
            }
        }
    }
    while !around.is_empty() {
        close(&mut around, &mut current);
    }
    current
}

#[derive(Default)]
struct Reader {
    faults: Vec<String>,
}

impl Reader {
    /// Text that stands between blocks makes a paragraph, and items outside a list make a list.
    fn blocks(&mut self, nodes: &[Node<'_>]) -> Vec<Block> {
        let (mut blocks, mut inlines) = (Vec::new(), Vec::new());
        let mut items: Vec<Vec<Block>> = Vec::new();
        for node in nodes {
            let element = match node {
                Node::Element(element) if is_block(&element.name) => element,
                _ => {
                    self.inline(node, &mut inlines);
                    continue;
                }
            };
            let paragraph = paragraph(std::mem::take(&mut inlines));
            if !items.is_empty() && (element.name != "li" || paragraph.is_some()) {
                blocks.push(Block::List(Numbering::Bullets, std::mem::take(&mut items)));
            }
            blocks.extend(paragraph);
            if element.name == "li" {
                items.push(self.blocks(&element.children));
            } else {
                blocks.extend(anchor(element).map(Block::Anchor));
                self.block(element, &mut blocks);
            }
        }
        if !items.is_empty() {
            blocks.push(Block::List(Numbering::Bullets, items));
        }
        blocks.extend(paragraph(inlines));
        blocks
    }

    fn block(&mut self, element: &Element<'_>, blocks: &mut Vec<Block>) {
        let children = &element.children;
        match element.name.as_str() {
            "note" => blocks.push(Block::Aside(Aside::Note, self.blocks(children))),
            "example" => blocks.push(Block::Aside(Aside::Example, self.blocks(children))),
            "blockquote" => blocks.push(Block::Aside(Aside::Quote, self.blocks(children))),
            "ol" => {
                let written = element.attribute("type").and_then(|style| style.chars().next());
                let style = written.filter(|style| "aAiI".contains(*style)).unwrap_or('1');
                let start = element.number("start").unwrap_or(1);
                for mut block in self.blocks(children) {
                    if let Block::List(numbering, _) = &mut block {
                        *numbering = Numbering::Counted { style, start };
                    }
                    blocks.push(block);
                }
            }
            "dl" => blocks.push(self.definitions(element)),
            "screen" | "pre" => {
                let text = plain(&self.inlines(children));
                blocks.push(Block::Code(text.trim_matches(['\n', '\r']).trim_end().to_owned()));
            }
            "figure" => {
                let (mut caption, mut pictures) = (Vec::new(), Vec::new());
                for child in children {
                    match child {
                        Node::Element(title) if title.name == "title" => {
                            caption = trimmed(self.inlines(&title.children));
                        }
                        _ => pictures.extend(self.blocks(std::slice::from_ref(child))),
                    }
                }
                blocks.push(Block::Figure(caption, pictures));
            }
            "table" => {
                let mut caption = Vec::new();
                push_text(&mut caption, element.attribute("caption").unwrap_or_default());
                blocks.push(Block::Table(caption, self.rows(element)));
            }
            "hr" => blocks.push(Block::Rule),
            _ => blocks.extend(self.blocks(children)),
        }
    }

    fn definitions(&mut self, list: &Element<'_>) -> Block {
        let mut entries: Vec<(Vec<Inline>, Vec<Block>)> = Vec::new();
        for child in list.elements() {
            if child.name == "dt" {
                entries.push((trimmed(self.inlines(&child.children)), Vec::new()));
                continue;
            }
            let mut blocks = self.blocks(&child.children);
            match entries.last_mut() {
                Some((_, said)) => said.append(&mut blocks),
                None => entries.push((Vec::new(), blocks)),
            }
        }
        Block::Definitions(entries)
    }

    fn rows(&mut self, table: &Element<'_>) -> Vec<Vec<Cell>> {
        let mut rows = Vec::new();
        for row in table.elements() {
            match row.name.as_str() {
                "tr" => rows.push(row.elements().map(|cell| self.cell(cell)).collect()),
                "thead" | "tbody" | "tfoot" => rows.extend(self.rows(row)),
                _ if row.children.is_empty() => {}
                _ => rows.push(vec![self.cell(row)]),
            }
        }
        rows
    }

    fn cell(&mut self, cell: &Element<'_>) -> Cell {
        Cell {
            is_heading: cell.name == "th",
            columns: cell.number("colspan").unwrap_or(1),
            rows: cell.number("rowspan").unwrap_or(1),
            blocks: self.blocks(&cell.children),
        }
    }

    fn inlines(&mut self, nodes: &[Node<'_>]) -> Vec<Inline> {
        let mut inlines = Vec::new();
        for node in nodes {
            self.inline(node, &mut inlines);
        }
        inlines
    }

    fn inline(&mut self, node: &Node<'_>, inlines: &mut Vec<Inline>) {
        let element = match node {
            Node::Escaped(text) => return push_escaped(inlines, text),
            Node::Verbatim(text) => return push_text(inlines, text),
            Node::Element(element) => element,
        };
        let inner = self.inlines(&element.children);
        let attribute = |name: &str| element.attribute(name).unwrap_or_default().to_owned();
        let linkend = attribute("linkend");
        let label_or = |default: Vec<Inline>| match trimmed(inner.clone()) {
            label if label.is_empty() => default,
            label => label,
        };
        inlines.push(match element.name.as_str() {
            "b" | "strong" => Inline::Styled(Style::Strong, inner),
            "i" | "em" | "u" | "stdtitle" => Inline::Styled(Style::Emphasis, inner),
            "tt" | "code" => Inline::Styled(Style::Code, inner),
            "sub" => Inline::Styled(Style::Subscript, inner),
            "sup" => Inline::Styled(Style::Superscript, inner),
            "br" => Inline::Break,
            "img" => Inline::Image { path: attribute("src"), alt: attribute("alt") },
            // It is written `module:part:schema.item`.
            "express_ref" => Inline::Name {
                label: label_or(last_name(&linkend)),
                target: linkend.splitn(3, ':').last().unwrap_or_default().to_owned(),
                at: Some(element.tag),
            },
            "express_extref" => Inline::Styled(Style::Strong, label_or(last_name(&linkend))),
            "module_ref" => module_link(&linkend, trimmed(inner)),
            "a" | "ulink" => match element.attribute("href").or(element.attribute("url")) {
                Some(address) => {
                    let label = label_or(vec![Inline::Text(address.to_owned())]);
                    match address.strip_prefix('#') {
                        Some(anchor) => Inline::CrossReference { anchor: anchor.into(), label },
                        None => Inline::Link { address: address.into(), label },
                    }
                }
                None => {
                    inlines.extend(element.attribute("name").map(|id| Inline::Anchor(id.into())));
                    return inlines.extend(inner);
                }
            },
            name => {
                if !is_block(name) && !PLAIN_ELEMENTS.contains(&name) {
                    self.faults.push(format!("`<{name}>` is not known, so only its text is shown"));
                }
                return inlines.extend(inner);
            }
        });
    }
}

/// The elements that add nothing to the text that they hold.
const PLAIN_ELEMENTS: [&str; 10] = [
    "span",
    "font",
    "img.area",
    "orgname",
    "stdnumber",
    "subtitle",
    "pubdate",
    "stdref",
    "term",
    "term.ref",
];

fn is_block(name: &str) -> bool {
    const BLOCKS: [&str; 18] = [
        "p",
        "div",
        "center",
        "ul",
        "ol",
        "li",
        "dl",
        "note",
        "example",
        "blockquote",
        "screen",
        "pre",
        "figure",
        "table",
        "hr",
        "eqn",
        "bigeqn",
        "description",
    ];
    BLOCKS.contains(&name)
}

/// Figures and tables are referred to by their id, or else by their number.
fn anchor(element: &Element<'_>) -> Option<String> {
    let by_number = || Some(format!("{}-{}", element.name, element.attribute("number")?));
    let is_numbered = matches!(element.name.as_str(), "figure" | "table");
    element.attribute("id").map(str::to_owned).or_else(|| by_number().filter(|_| is_numbered))
}

/// `linkend` is `module:clause`, or `module:clause:figure:id` for a figure, table, note or example.
fn module_link(linkend: &str, mut label: Vec<Inline>) -> Inline {
    let parts: Vec<&str> = linkend.split(':').collect();
    if let [_, _, kind, id] = parts[..] {
        let is_number = id.bytes().all(|byte| byte.is_ascii_digit());
        let anchor = if is_number { format!("{kind}-{id}") } else { id.to_owned() };
        return Inline::CrossReference { anchor, label };
    }
    if label.is_empty() {
        push_text(&mut label, &parts[0].replace('_', " "));
    }
    Inline::Module { name: parts[0].to_owned(), label }
}

fn paragraph(inlines: Vec<Inline>) -> Option<Block> {
    let inlines = trimmed(inlines);
    (!inlines.is_empty()).then_some(Block::Paragraph(inlines))
}

/// Without the blanks at either end, which in XML are only layout.
fn trimmed(mut inlines: Vec<Inline>) -> Vec<Inline> {
    if let Some(Inline::Text(text)) = inlines.first_mut() {
        *text = text.trim_start().to_owned();
    }
    if let Some(Inline::Text(text)) = inlines.last_mut() {
        text.truncate(text.trim_end().len());
    }
    inlines.retain(|inline| !matches!(inline, Inline::Text(text) if text.is_empty()));
    inlines
}
