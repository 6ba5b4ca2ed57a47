//! A graph as trees, and how far to the right each box in them stands.

use crate::diagram::graph::{Graph, Line, Shape, Symbol};
use crate::diagram::svg;
use crate::diagram::text::{self, LABEL_SIZE};

/// Between the lines that leave the bottom of a box.
const TRUNK_SPACING: i32 = 16;

/// From a trunk to the boxes on it.
pub const BRANCH: i32 = 20;

/// The space before a label, and that after it, where a circle may be.
pub const LABEL_MARGINS: (i32, i32) = (10, 14);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Root,
    /// On the right of this node, at the end of all its attributes that lead here.
    Beside(usize),
    /// On a branch of this line.
    Branch(usize),
    /// On the right of the node that its only line leads to.
    Feeder,
}

pub struct Node {
    pub symbol: Symbol,
    pub size: (i32, i32),
    pub place: Place,
    pub children: Vec<usize>,
    /// Indices of lines.
    pub outgoing: Vec<usize>,
    pub incoming: Vec<usize>,
    /// Whether its branching lines leave from its right side, and not from its bottom.
    pub branches_sideways: bool,
}

/// The labels of a line, broken to fit.
#[derive(Default)]
pub struct Labels {
    pub above: Vec<String>,
    pub below: Vec<String>,
    /// The length of line that each takes.
    pub above_length: i32,
    pub below_length: i32,
}

pub struct Forest<'a> {
    pub graph: &'a Graph,
    pub nodes: Vec<Node>,
    pub labels: Vec<Labels>,
    /// The width that the trees should keep to.
    pub room: i32,
}

impl<'a> Forest<'a> {
    /// With each node a root. `graph` has no leaves.
    pub fn new(graph: &'a Graph, room: i32) -> Forest<'a> {
        let node = |symbol: &Symbol| Node {
            symbol: symbol.clone(),
            size: svg::size(symbol),
            place: Place::Root,
            children: Vec::new(),
            outgoing: Vec::new(),
            incoming: Vec::new(),
            branches_sideways: false,
        };
        let mut nodes: Vec<_> = graph.symbols.iter().map(node).collect();
        for (index, line) in graph.lines.iter().enumerate() {
            nodes[line.from].outgoing.push(index);
            for &target in line.targets() {
                nodes[target].incoming.push(index);
            }
        }
        let labels = graph.lines.iter().map(|line| Labels::new(line, i32::MAX)).collect();
        let mut forest = Forest { graph, nodes, labels, room };
        for node in 0..forest.nodes.len() {
            forest.widen_for_trunks(node);
        }
        forest
    }

    pub fn line(&self, line: usize) -> &'a Line {
        &self.graph.lines[line]
    }

    /// Breaks the name of a node into lines no wider than `limit`.
    pub fn wrap_name(&mut self, node: usize, limit: i32) {
        let (whole, wrapped) = (&self.graph.symbols[node], &mut self.nodes[node]);
        wrapped.symbol.name = text::wrap(&whole.name, svg::name_size(whole), limit);
        wrapped.symbol.footnote = text::wrap(&whole.footnote, LABEL_SIZE, limit);
        wrapped.size = svg::size(&wrapped.symbol);
        self.widen_for_trunks(node);
    }

    fn widen_for_trunks(&mut self, node: usize) {
        if !self.is_junction(node) {
            let least = (self.tree_lines(node).count() as i32 + 1) * TRUNK_SPACING;
            self.nodes[node].size.0 = self.nodes[node].size.0.max(least);
        }
    }

    pub fn is_junction(&self, node: usize) -> bool {
        self.nodes[node].symbol.shape == Shape::Junction
    }

    pub fn tree_lines(&self, node: usize) -> impl Iterator<Item = usize> {
        self.nodes[node].outgoing.iter().copied().filter(|&line| self.line(line).is_tree)
    }

    pub fn attach(&mut self, child: usize, place: Place) {
        self.nodes[child].place = place;
        if let Some(parent) = self.parent(child) {
            self.nodes[parent].children.push(child);
        }
    }

    pub fn parent(&self, node: usize) -> Option<usize> {
        match self.nodes[node].place {
            Place::Root | Place::Feeder => None,
            Place::Beside(parent) => Some(parent),
            Place::Branch(line) => Some(self.line(line).from),
        }
    }

    /// A node, and those above it in its tree.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    /// Where a node would stand if `line` were its way into the tree.
    pub fn place_on(&self, line: usize) -> Place {
        if self.line(line).is_tree {
            Place::Branch(line)
        } else {
            Place::Beside(self.line(line).from)
        }
    }

    /// The lines to a node that are part of its tree.
    pub fn entries(&self, node: usize) -> impl Iterator<Item = usize> {
        let Node { incoming, place, .. } = &self.nodes[node];
        incoming.iter().copied().filter(|&line| self.place_on(line) == *place)
    }

    /// The nodes on the branches of a line.
    pub fn branches(&self, line: usize) -> impl Iterator<Item = usize> {
        let targets = self.line(line).targets().iter().copied();
        targets.filter(move |&target| self.nodes[target].place == Place::Branch(line))
    }

    pub fn is_fed(&self, line: usize) -> bool {
        self.nodes[self.line(line).from].place == Place::Feeder
    }

    /// The targets that a line can reach only around the right of the trees.
    pub fn wired(&self, line: usize) -> impl Iterator<Item = usize> {
        let targets = self.line(line).targets().iter().copied();
        targets.filter(move |&it| !self.is_fed(line) && self.nodes[it].place != self.place_on(line))
    }

    /// Whether a line leaves from the bottom of its box.
    pub fn hangs(&self, line: usize) -> bool {
        let from = self.line(line).from;
        self.is_junction(from)
            || !self.nodes[from].branches_sideways && self.branches(line).next().is_some()
    }

    /// From the left side of a box to the trunk of one of its branching lines. Of those that hang, the
    /// first is on the right and ends first, so none crosses another.
    pub fn trunk_offset(&self, line: usize) -> i32 {
        let from = self.line(line).from;
        if self.is_junction(from) {
            0
        } else if self.nodes[from].branches_sideways {
            self.nodes[from].size.0 + self.labels[line].above_length - LABEL_MARGINS.0
        } else {
            self.tree_lines(from).filter(|&other| other >= line).count() as i32 * TRUNK_SPACING
        }
    }

    /// From the left side of its parent to that of `node`, if it stood at `place`.
    pub fn offset(&self, node: usize, place: Place) -> i32 {
        match place {
            Place::Root | Place::Feeder => 0,
            Place::Branch(line) => self.trunk_offset(line) + BRANCH,
            Place::Beside(parent) => {
                let lines =
                    self.nodes[node].incoming.iter().filter(|&&it| self.place_on(it) == place);
                let lengths = lines.map(|&line| self.labels[line].length());
                self.nodes[parent].size.0 + lengths.max().unwrap_or(0)
            }
        }
    }

    /// From the left side of its tree.
    pub fn indent(&self, node: usize) -> i32 {
        self.lineage(node).map(|node| self.offset(node, self.nodes[node].place)).sum()
    }

    /// The width of a box with its labels, its feeders and what stands beside it.
    pub fn row_width(&self, node: usize) -> i32 {
        let Node { size, outgoing, incoming, children, .. } = &self.nodes[node];
        let leaving = outgoing.iter().map(|&line| self.labels[line].above_length);
        let arriving = incoming.iter().map(|&line| match self.is_fed(line) {
            true => self.labels[line].above_length + self.nodes[self.line(line).from].size.0,
            false => self.labels[line].below_length,
        });
        let beside =
            children.iter().filter(|&&child| self.nodes[child].place == Place::Beside(node));
        let own = size.0 + leaving.chain(arriving).max().unwrap_or(0);
        beside.map(|&child| self.reach(child)).fold(own, i32::max)
    }

    /// The width of the tree that starts at a node.
    pub fn width(&self, node: usize) -> i32 {
        let children = self.nodes[node].children.iter();
        let branches = children.filter(|&&child| self.nodes[child].place != Place::Beside(node));
        branches.map(|&child| self.reach(child)).fold(self.row_width(node), i32::max)
    }

    /// From the left side of its parent to the right side of a node's tree.
    fn reach(&self, node: usize) -> i32 {
        self.offset(node, self.nodes[node].place) + self.width(node)
    }

    /// About how many rows high the tree that starts at a node is.
    pub fn rows(&self, node: usize) -> usize {
        let Node { outgoing, children, .. } = &self.nodes[node];
        let wires = outgoing.iter().filter(|&&line| self.wired(line).next().is_some()).count();
        let below: usize = children.iter().map(|&child| self.rows(child)).sum();
        (wires + below + usize::from(self.tree_lines(node).next().is_some())).max(1)
    }
}

impl Labels {
    pub fn new(line: &Line, limit: i32) -> Labels {
        let mut above = text::wrap(&line.above, LABEL_SIZE, limit);
        above.extend(line.mark.map(str::to_owned));
        let below = text::wrap(&line.below, LABEL_SIZE, limit);
        let length = |label| text::widest(label, LABEL_SIZE) + LABEL_MARGINS.0 + LABEL_MARGINS.1;
        let below_length = if below.is_empty() { 0 } else { length(&below) };
        Labels { above_length: length(&above), below_length, above, below }
    }

    fn length(&self) -> i32 {
        self.above_length.max(self.below_length)
    }
}
