//! A box together with the labelled rows on its right. Nothing else enters a block's rectangle, which
//! is why no label is ever overlapped.

use super::GRID;
use crate::diagram::graph::{End, Graph, Line, Shape, Stroke, Symbol};
use crate::diagram::layout::picture::{Picture, Point, Rect, ellipse_inset};
use crate::diagram::svg::size;
use crate::diagram::text::{self, LABEL_SIZE};

/// The space on each side of a label.
pub const LABEL_MARGIN: i32 = 14;

/// The room that the mark of a branching takes at the end of a row.
const MARK_WIDTH: i32 = 12;

/// How far a box may stand out above and below its block, to spare a step of the grid.
const OVERHANG: i32 = 3;

pub enum Exit<'a> {
    Leaf(&'a Symbol),
    /// Back to the same box.
    Loop,
    /// To blocks further right.
    Onward(Vec<usize>),
    /// The line comes from this block further right, and ends here. A line with a label first leaves
    /// its owner to the right, so it comes from a turn.
    Backward(usize),
}

/// The place where a line meets the right side of a box.
pub struct Row<'a> {
    /// The index of its path in the picture. The two rows of a line that turns have the same.
    pub path: usize,
    pub line: &'a Line,
    pub exit: Exit<'a>,
}

impl Row<'_> {
    /// The blocks further right that it leads to.
    pub fn targets(&self) -> &[usize] {
        match &self.exit {
            Exit::Leaf(_) | Exit::Loop => &[],
            Exit::Onward(targets) => targets,
            Exit::Backward(source) => std::slice::from_ref(source),
        }
    }

    /// The labels that belong to its box: those above the line, and those below.
    fn labels(&self) -> (&[String], &[String]) {
        match self.exit {
            Exit::Leaf(_) | Exit::Loop => (&self.line.above, &self.line.below),
            Exit::Onward(_) => (&self.line.above, &[]),
            Exit::Backward(_) => (&[], &self.line.below),
        }
    }

    /// The room that it needs above and below its line.
    fn extent(&self) -> (i32, i32) {
        let (above, below) = self.labels();
        let above = GRID * above.len().max(1) as i32;
        let below = GRID * (1 + below.len() as i32);
        match self.exit {
            Exit::Leaf(leaf) => {
                let half = size(leaf).1 / 2;
                (above.max(snap_up(half - 1)), below.max(snap_up(half + 4)))
            }
            Exit::Loop => (above, below + GRID),
            _ => (above, below),
        }
    }

    fn label_width(&self) -> i32 {
        let (above, below) = self.labels();
        let widest = text::widest(above.iter().chain(below), LABEL_SIZE);
        let is_bare = widest == 0 && matches!(self.exit, Exit::Onward(_));
        if is_bare { 0 } else { widest + 2 * LABEL_MARGIN }
    }
}

pub struct Block<'a> {
    /// `None` for a turn, where a line that closes a cycle heads back to the left.
    pub symbol: Option<&'a Symbol>,
    /// From the top down.
    pub rows: Vec<Row<'a>>,
    /// How many lines meet the left side.
    pub entries: i32,
    /// The room on its left for the labels of its inverse attributes.
    pub apron: i32,
}

impl Block<'_> {
    fn shape(&self) -> Shape {
        self.symbol.map_or(Shape::Junction, |symbol| symbol.shape)
    }

    fn box_size(&self) -> (i32, i32) {
        self.symbol.map_or((0, 0), size)
    }

    /// The least distance between the lines that meet its left side.
    pub fn entry_spacing(&self) -> i32 {
        if self.apron > 0 { 2 * GRID } else { GRID }
    }

    pub fn height(&self) -> i32 {
        let needed = self
            .rows_height()
            .max(self.box_size().1 - 2 * OVERHANG)
            .max((self.entries + 1) * self.entry_spacing());
        let is_plain = self.rows.len() < 2 && self.entries < 2 && self.shape() != Shape::Schema;
        // An even number of steps puts the middle on the grid.
        if is_plain || !self.has_straight_sides() {
            2 * snap_up(needed / 2)
        } else {
            snap_up(needed)
        }
    }

    /// Whether a line may meet it elsewhere than in the middle.
    pub fn has_straight_sides(&self) -> bool {
        !self.symbol.is_some_and(Symbol::is_connector) || self.entries > 1
    }

    pub fn width(&self) -> i32 {
        let row_width = |row: &Row<'_>| match row.exit {
            Exit::Leaf(leaf) => self.leaf_indent() + size(leaf).0,
            _ => row.label_width() + row.line.mark.map_or(0, |_| MARK_WIDTH),
        };
        self.apron + self.box_size().0 + self.rows.iter().map(row_width).max().unwrap_or(0)
    }

    fn rows_height(&self) -> i32 {
        self.rows.iter().map(Row::extent).map(|(above, below)| above + below).sum()
    }

    fn leaf_indent(&self) -> i32 {
        let leaves = self.rows.iter().filter(|row| matches!(row.exit, Exit::Leaf(_)));
        leaves.map(Row::label_width).max().unwrap_or(0)
    }

    /// How far below the top each row's line is.
    pub fn row_offsets(&self) -> Vec<i32> {
        let mut y = snap_up((self.height() - self.rows_height()) / 2);
        let offset = |row: &Row<'_>| {
            let (above, below) = row.extent();
            y += above + below;
            y - below
        };
        self.rows.iter().map(offset).collect()
    }

    /// Draws it up to `right`, the edge of its column.
    pub fn draw(&self, (left, top): Point, right: i32, picture: &mut Picture) {
        let Some(symbol) = self.symbol else { return };
        let ((width, least_height), x) = (size(symbol), left + self.apron);
        let height = self.height().max(least_height);
        let overhang = (height - self.height()) / 2;
        if symbol.shape != Shape::Junction {
            picture.boxes.push((symbol.clone(), Rect { x, y: top - overhang, width, height }));
        }
        let (side, leaf_indent) = (x + width, self.leaf_indent());
        for (row, offset) in self.rows.iter().zip(self.row_offsets()) {
            let (line, y) = (row.line, top + offset);
            let start = side - ellipse_inset(symbol, width, offset, self.height());
            let path = &mut picture.paths[row.path];
            match row.exit {
                Exit::Leaf(leaf) => {
                    let ((width, height), x) = (size(leaf), side + leaf_indent);
                    picture
                        .boxes
                        .push((leaf.clone(), Rect { x, y: y - height / 2, width, height }));
                    path.run_to(start, (x, y), leaf);
                }
                Exit::Loop => {
                    let (turn, back) = (side + row.label_width(), y + row.extent().1 - GRID);
                    path.runs.push(vec![(start, y), (turn, y), (turn, back)]);
                    path.run_to_circle(turn, (side, back));
                }
                Exit::Onward(_) => path.runs.push(vec![(start, y), (right, y)]),
                Exit::Backward(_) => path.run_to(right, (start, y), symbol),
            }

            let (above, below) = row.labels();
            path.label_above(above, (side + LABEL_MARGIN, y));
            path.label_below(below, (side + LABEL_MARGIN, y));
            let mark = line.mark.filter(|_| matches!(row.exit, Exit::Onward(_)));
            path.labels.extend(mark.map(|mark| (mark.into(), (right - MARK_WIDTH + 4, y - 5))));
        }
    }
}

fn snap_up(length: i32) -> i32 {
    (length + GRID - 1) / GRID * GRID
}

/// A block for each symbol, with every row leading to the right. A line that would close a cycle
/// becomes a row of the box that it goes to. Also gives the stroke of each path.
pub fn blocks(graph: &Graph) -> (Vec<Block<'_>>, Vec<Stroke>) {
    let block = |symbol, entries| Block { symbol, rows: Vec::new(), entries, apron: 0 };
    let mut blocks: Vec<_> = graph.symbols.iter().map(|symbol| block(Some(symbol), 0)).collect();
    let mut lines: Vec<_> = graph.lines.iter().collect();
    // Those that come first are never turned round, and a branching line suffers most from that.
    lines.sort_by_key(|line| (line.stroke != Stroke::Thick, !line.above.is_empty()));
    let mut strokes = Vec::new();
    for line in lines {
        let mut new_path = || {
            strokes.push(line.stroke);
            strokes.len() - 1
        };
        let mut onward_path = None;
        let row = |path, exit| Row { path, line, exit };
        let mut onward = Vec::new();
        if let End::Leaf(leaf) = &line.to {
            blocks[line.from].rows.push(row(new_path(), Exit::Leaf(leaf)));
        }
        for &target in line.targets() {
            if target == line.from {
                blocks[target].rows.push(row(new_path(), Exit::Loop));
            } else if !leads_to(&blocks, target, line.from) {
                onward.push(target);
                let target = &mut blocks[target];
                target.entries += 1;
                if !line.below.is_empty() {
                    let label = text::widest(&line.below, LABEL_SIZE);
                    target.apron = target.apron.max(label + LABEL_MARGIN);
                }
            } else if line.above.is_empty() {
                blocks[target].rows.push(row(new_path(), Exit::Backward(line.from)));
                blocks[line.from].entries += 1;
            } else {
                let turn = blocks.len();
                blocks.push(block(None, 2));
                let path = *onward_path.get_or_insert_with(&mut new_path);
                blocks[target].rows.push(row(path, Exit::Backward(turn)));
                onward.push(turn);
            }
        }
        if !onward.is_empty() {
            blocks[line.from]
                .rows
                .push(row(onward_path.unwrap_or_else(new_path), Exit::Onward(onward)));
        }
    }
    (blocks, strokes)
}

fn leads_to(blocks: &[Block<'_>], from: usize, goal: usize) -> bool {
    let mut is_seen = vec![false; blocks.len()];
    let mut pending = vec![from];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut is_seen[block], true) {
            pending.extend(blocks[block].rows.iter().flat_map(Row::targets));
        }
    }
    is_seen[goal]
}
