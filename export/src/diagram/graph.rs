//! What a diagram shows, before anything has a place.

use analysis::File;
use rustc_hash::FxHashMap;
use syntax::TextRange;

use super::text::{self, LABEL_SIZE};

/// A longer list of the pages that a reference comes from takes several lines.
const WIDEST_ARRIVAL: i32 = 220;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Entity,
    Simple,
    Defined,
    Select,
    Enumeration,
    /// An inter-schema reference.
    Imported {
        is_use: bool,
    },
    /// A subtype constraint.
    Constraint {
        is_total: bool,
    },
    Schema,
    /// The two ends of a page reference: where a line breaks off, and where it goes on.
    OntoAnotherPage,
    OntoThisPage,
    /// Where the lines of a nested supertype expression branch. It has one line, and is not drawn.
    Junction,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub shape: Shape,
    /// One string for each line of text.
    pub name: Vec<String>,
    /// What stands in the lower part of a schema or an inter-schema reference.
    pub footnote: Vec<String>,
    pub link: (File, TextRange),
    pub is_focus: bool,
    /// What the two ends of a page reference have in common: its page and its number there.
    pub reference: Option<(usize, usize)>,
}

impl Symbol {
    pub fn new(shape: Shape, name: impl Into<String>, link: (File, TextRange)) -> Symbol {
        let name = vec![name.into()];
        Symbol { shape, name, footnote: Vec::new(), link, is_focus: false, reference: None }
    }

    /// Where a line to this symbol breaks off (annex D.4.1).
    pub fn departure(&self, (page, number): (usize, usize)) -> Symbol {
        let text = format!("{page}, {number} {}", self.bare_name());
        let departure = Symbol::new(Shape::OntoAnotherPage, text, self.link);
        Symbol { reference: Some((page, number)), ..departure }
    }

    /// Where the lines to this symbol from the pages `sources` go on.
    pub fn arrival(&self, (page, number): (usize, usize), sources: &[usize]) -> Symbol {
        let sources: Vec<_> = sources.iter().map(usize::to_string).collect();
        let text = format!("{page}, {number} ({})", sources.join(", "));
        Symbol {
            name: text::fill(&text, LABEL_SIZE, WIDEST_ARRIVAL),
            reference: Some((page, number)),
            ..Symbol::new(Shape::OntoThisPage, "", self.link)
        }
    }

    /// The name of a declaration, without its marks.
    fn bare_name(&self) -> &str {
        self.name.first().and_then(|name| name.rsplit([' ', '*']).next()).unwrap_or("")
    }

    /// The name of what is imported, with its schema on the same line.
    pub fn joined_name(&self) -> Vec<String> {
        match &self.name[..] {
            [schema, name] if self.is_imported() && schema.ends_with('.') => {
                vec![format!("{schema}{name}")]
            }
            lines => lines.to_vec(),
        }
    }

    pub fn is_imported(&self) -> bool {
        matches!(self.shape, Shape::Imported { .. })
    }

    /// Whether a line to it ends there, and so has a circle.
    pub fn ends_lines(&self) -> bool {
        !matches!(self.shape, Shape::Junction | Shape::OntoAnotherPage)
    }

    /// Whether it only stands on the way from a supertype to its subtypes.
    pub fn is_connector(&self) -> bool {
        matches!(self.shape, Shape::Junction | Shape::Constraint { .. })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Thick,
    Normal,
    Dashed,
}

#[derive(Clone, Debug)]
pub enum End {
    /// A box that this line has to itself, such as a simple type.
    Leaf(Symbol),
    /// Symbols of the graph. The line branches if there are several.
    Symbols(Vec<usize>),
}

impl End {
    fn targets(&self) -> &[usize] {
        match self {
            End::Leaf(_) => &[],
            End::Symbols(targets) => targets,
        }
    }
}

/// A relationship, which has a circle at each end that it goes to.
#[derive(Clone, Debug)]
pub struct Line {
    pub from: usize,
    pub to: End,
    pub stroke: Stroke,
    /// Its label, which stands by the box that it comes from.
    pub above: Vec<String>,
    /// The label of the inverse attribute, which stands by the box that it goes to.
    pub below: Vec<String>,
    /// Whether it leads to subtypes, members or extensions, and not to the type of something.
    pub is_tree: bool,
    /// What stands where it branches: `1` for ONEOF, `&` for AND.
    pub mark: Option<&'static str>,
}

impl Line {
    pub fn new(from: usize, to: End, stroke: Stroke) -> Line {
        Line { from, to, stroke, above: Vec::new(), below: Vec::new(), is_tree: false, mark: None }
    }

    pub fn tree(from: usize, targets: Vec<usize>, stroke: Stroke) -> Line {
        Line { is_tree: true, ..Line::new(from, End::Symbols(targets), stroke) }
    }

    pub fn labelled(self, label: String) -> Line {
        Line { above: Vec::from_iter((!label.is_empty()).then_some(label)), ..self }
    }

    pub fn targets(&self) -> &[usize] {
        self.to.targets()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub symbols: Vec<Symbol>,
    pub lines: Vec<Line>,
    /// A sentence to put under the drawing.
    pub note: Option<String>,
}

impl Graph {
    pub fn add(&mut self, symbol: Symbol) -> usize {
        self.symbols.push(symbol);
        self.symbols.len() - 1
    }

    /// Makes a leaf of each symbol that one unbranched line leads to and none leaves.
    pub fn with_leaves(self) -> Graph {
        let mut uses = vec![0; self.symbols.len()];
        for line in &self.lines {
            uses[line.from] += 2;
            for &target in line.targets() {
                uses[target] += line.targets().len();
            }
        }
        let mut graph = Graph { note: self.note, ..Graph::default() };
        let place = |(symbol, uses)| match uses {
            1 => End::Leaf(symbol),
            _ => End::Symbols(vec![graph.add(symbol)]),
        };
        let ends: Vec<_> = self.symbols.into_iter().zip(uses).map(place).collect();
        for line in self.lines {
            let to = match line.targets() {
                [] => line.to,
                &[only] => ends[only].clone(),
                all => End::Symbols(all.iter().map(|&it| ends[it].targets()[0]).collect()),
            };
            graph.lines.push(Line { from: ends[line.from].targets()[0], to, ..line });
        }
        graph
    }

    /// Makes a symbol of each leaf. The attributes of one entity share that of a named type.
    pub fn without_leaves(mut self) -> Graph {
        let mut shared = FxHashMap::default();
        for line in &mut self.lines {
            let End::Leaf(leaf) = &line.to else { continue };
            let new = self.symbols.len();
            let symbol = match leaf.shape {
                Shape::Simple => new,
                _ => *shared.entry((line.from, leaf.link)).or_insert(new),
            };
            self.symbols.extend((symbol == new).then(|| leaf.clone()));
            line.to = End::Symbols(vec![symbol]);
        }
        self
    }

    /// The groups of symbols that lines connect, in the order of their first symbols.
    pub fn into_parts(self) -> Vec<Graph> {
        let mut leaders: Vec<_> = (0..self.symbols.len()).collect();
        let first_of = |leaders: &mut [usize], mut symbol: usize| {
            while leaders[symbol] != symbol {
                leaders[symbol] = leaders[leaders[symbol]];
                symbol = leaders[symbol];
            }
            symbol
        };
        for line in &self.lines {
            for &target in line.targets() {
                let ends = [line.from, target].map(|end| first_of(&mut leaders, end));
                leaders[ends[0].max(ends[1])] = ends[0].min(ends[1]);
            }
        }

        let mut parts: Vec<Graph> = Vec::new();
        // The part of each symbol, and its index there.
        let mut places: Vec<(usize, usize)> = Vec::new();
        for (index, symbol) in self.symbols.into_iter().enumerate() {
            let part = places.get(first_of(&mut leaders, index)).map_or(parts.len(), |it| it.0);
            if part == parts.len() {
                parts.push(Graph::default());
            }
            places.push((part, parts[part].add(symbol)));
        }
        for mut line in self.lines {
            if let End::Symbols(targets) = &mut line.to {
                for target in targets {
                    *target = places[*target].1;
                }
            }
            let (part, from) = places[line.from];
            parts[part].lines.push(Line { from, ..line });
        }
        parts
    }

    /// How many symbols it has, and how many lines between them. Leaves cost a reader little.
    pub fn size(&self) -> (usize, usize) {
        (self.symbols.len(), self.lines.iter().map(|line| line.targets().len()).sum())
    }
}
