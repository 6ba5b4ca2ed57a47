//! Draws the trees of an outline, from the top down.

use super::forest::{BRANCH, Forest, LABEL_MARGINS, Place};
use super::order::{Order, Row};
use super::wires::{self, Wire};
use crate::diagram::graph::Shape;
use crate::diagram::layout::picture::{LEADING, Picture, Rect, ellipse_inset};

const TREE_GAP: i32 = 14;
const BRANCH_GAP: i32 = 7;
const ROW_GAP: i32 = 4;

/// The room on each side of a line that has no label there. It holds a circle.
const BARE: i32 = 4;

/// From the first or last row of a box to its corner.
const CORNER: i32 = 12;

pub fn draw(forest: &Forest<'_>, order: &Order) -> Picture {
    let lines = &forest.graph.lines;
    let wires = lines.iter().map(|_| Wire::default()).collect();
    let mut pen = Pen {
        forest,
        order,
        picture: Picture::with_paths(lines.iter().map(|line| line.stroke)),
        wires,
    };
    let mut top = 0;
    for &root in &order.roots {
        let y = top + pen.lead(root);
        pen.picture.height = pen.node(root, 0, y, y).bottom;
        top = pen.picture.height + TREE_GAP;
    }
    wires::route(&mut pen.picture, &pen.wires);
    pen.picture
}

struct Pen<'a> {
    forest: &'a Forest<'a>,
    order: &'a Order,
    picture: Picture,
    /// For each line.
    wires: Vec<Wire<'a>>,
}

struct Placed {
    rect: Rect,
    /// Of its whole tree.
    bottom: i32,
}

impl<'a> Pen<'a> {
    /// The room that a node's tree needs above the first line that enters it, or its first row.
    fn lead(&self, node: usize) -> i32 {
        let first = self.order.rows[node].first().map_or(BARE, |&row| self.row_lead(row));
        first.max(self.corner(node))
    }

    fn row_lead(&self, row: Row) -> i32 {
        let forest = self.forest;
        match row {
            Row::Out(line) => self.above(line),
            Row::In(_) => BARE,
            Row::Fed(line) => self.above(line).max(forest.nodes[forest.line(line).from].size.1 / 2),
            Row::Child(child) => forest
                .entries(child)
                .next()
                .map_or(0, |line| self.above(line))
                .max(self.lead(child)),
            Row::Branches(line) => forest
                .branches(line)
                .next()
                .map_or(0, |child| self.lead(child))
                .max(self.above(line)),
        }
    }

    /// The room that a line needs above it.
    fn above(&self, line: usize) -> i32 {
        (LEADING * self.forest.labels[line].above.len() as i32 + 1).max(BARE)
    }

    fn below(&self, line: usize) -> i32 {
        LEADING * self.forest.labels[line].below.len() as i32 + BARE
    }

    /// From the top of a box to its first line. A box with one row has it in the middle.
    fn corner(&self, node: usize) -> i32 {
        let own = &self.forest.nodes[node];
        let has_one_row = self.order.rows[node].len() < 2 && self.forest.entries(node).count() < 2;
        if own.symbol.shape == Shape::Schema {
            // Level with the name, as a line in the middle would run on into the rule below that.
            own.size.1 / 4
        } else if has_one_row || own.symbol.is_connector() {
            own.size.1 / 2
        } else {
            CORNER.min(own.size.1 / 2)
        }
    }

    /// Draws the tree of a node. Lines will enter its box from the height `first` to `last`.
    fn node(&mut self, node: usize, x: i32, first: i32, last: i32) -> Placed {
        let (forest, own) = (self.forest, &self.forest.nodes[node]);
        let (corner, side) = (self.corner(node), x + own.size.0);
        // The box comes before those on its right, though its height depends on them.
        let index = self.picture.boxes.len();
        let mut rect = Rect { x, y: first - corner, width: own.size.0, height: own.size.1 };
        if own.symbol.shape != Shape::Junction {
            self.picture.boxes.push((own.symbol.clone(), rect));
        }

        let column = x + self.column(node);
        let (mut bottom, mut meetings) = (first, Vec::new());
        for (number, &row) in self.order.rows[node].iter().enumerate() {
            let y = if number == 0 { first } else { bottom + ROW_GAP + self.row_lead(row) };
            meetings.push(y);
            bottom = match row {
                Row::Out(line) => self.leave(line, side, y),
                Row::In(line) => self.arrive(line, node, side, y),
                Row::Fed(line) => self.feed(line, side, y),
                Row::Child(child) => self.child(child, (x, column), &mut meetings),
                Row::Branches(line) => self.sideways(line, x, y),
            };
        }
        let lowest = meetings.last().map_or(last, |&y| y.max(last));
        rect.height = rect.height.max(lowest + corner - rect.y);
        if own.symbol.shape != Shape::Junction {
            self.picture.boxes[index].1 = rect;
        }
        if matches!(own.symbol.shape, Shape::Constraint { .. }) {
            self.reach_ellipse(node, rect, &meetings);
        }

        bottom = bottom.max(rect.y + rect.height);
        for line in forest.tree_lines(node).filter(|&line| forest.hangs(line)) {
            bottom = self.hang(line, rect, bottom);
        }
        Placed { rect, bottom }
    }

    /// Where the boxes beside a node line up, from its left side.
    fn column(&self, node: usize) -> i32 {
        let (forest, place) = (self.forest, Place::Beside(node));
        let beside =
            forest.nodes[node].children.iter().filter(|&&it| forest.nodes[it].place == place);
        beside.map(|&child| forest.offset(child, place)).max().unwrap_or(0)
    }

    /// The functions that draw a row return its bottom.
    fn leave(&mut self, line: usize, side: i32, y: i32) -> i32 {
        let label = &self.forest.labels[line].above;
        self.picture.paths[line].label_above(label, (side + LABEL_MARGINS.0, y));
        self.wires[line].start = Some((side, y));
        y + BARE
    }

    fn arrive(&mut self, line: usize, node: usize, side: i32, y: i32) -> i32 {
        let label = &self.forest.labels[line].below;
        self.picture.paths[line].label_below(label, (side + LABEL_MARGINS.1, y));
        self.wires[line].ends.push(((side, y), &self.forest.nodes[node].symbol));
        y + self.below(line)
    }

    fn feed(&mut self, line: usize, side: i32, y: i32) -> i32 {
        let (labels, feeder) =
            (&self.forest.labels[line], &self.forest.nodes[self.forest.line(line).from]);
        let ((width, height), x) = (feeder.size, side + labels.above_length);
        self.picture
            .boxes
            .push((feeder.symbol.clone(), Rect { x, y: y - height / 2, width, height }));
        self.picture.paths[line].run_to_circle(x, (side, y));
        self.picture.paths[line].label_above(&labels.above, (side + LABEL_MARGINS.1, y));
        y + height / 2
    }

    /// The last of `meetings` is the height of the child's first line, and those of the others are added.
    fn child(
        &mut self,
        child: usize,
        (parent_x, column): (i32, i32),
        meetings: &mut Vec<i32>,
    ) -> i32 {
        let forest = self.forest;
        let nearest = parent_x + forest.offset(child, forest.nodes[child].place);
        let x = column.min(forest.room - forest.width(child)).max(nearest);
        let lines: Vec<_> = forest.entries(child).collect();
        let first = meetings.len() - 1;
        for pair in lines.windows(2) {
            meetings.push(
                meetings[meetings.len() - 1] + self.below(pair[0]) + ROW_GAP + self.above(pair[1]),
            );
        }
        let Placed { rect, mut bottom } =
            self.node(child, x, meetings[first], meetings[meetings.len() - 1]);
        for (&line, &y) in lines.iter().zip(&meetings[first..]) {
            let (labels, side) =
                (&forest.labels[line], parent_x + forest.nodes[forest.line(line).from].size.0);
            self.enter(line, side, child, rect, y);
            let path = &mut self.picture.paths[line];
            path.label_above(&labels.above, (side + LABEL_MARGINS.0, y));
            path.label_below(&labels.below, (x - labels.below_length + LABEL_MARGINS.0, y));
            bottom = bottom.max(y + self.below(line));
        }
        let is_schema = forest.nodes[child].symbol.shape == Shape::Schema;
        bottom + if is_schema { ROW_GAP } else { 0 }
    }

    /// Draws a line from the left into the box of `node`.
    fn enter(&mut self, line: usize, from_x: i32, node: usize, rect: Rect, y: i32) {
        let symbol = &self.forest.nodes[node].symbol;
        let x = rect.x + ellipse_inset(symbol, rect.width, y - rect.y, rect.height);
        self.picture.paths[line].run_to(from_x, (x, y), symbol);
    }

    fn sideways(&mut self, line: usize, x: i32, y: i32) -> i32 {
        let forest = self.forest;
        let side = x + forest.nodes[forest.line(line).from].size.0;
        let trunk = x + forest.trunk_offset(line);
        let path = &mut self.picture.paths[line];
        path.runs.push(vec![(side, y), (trunk, y)]);
        path.label_above(&forest.labels[line].above, (side + LABEL_MARGINS.0, y));
        self.branches(line, (trunk, y), y)
    }

    /// Draws a line from the bottom of `rect`, with its branches below `top`.
    fn hang(&mut self, line: usize, rect: Rect, top: i32) -> i32 {
        let forest = self.forest;
        let (offset, label) = (forest.trunk_offset(line), &forest.labels[line].above);
        let symbol = &forest.nodes[forest.line(line).from].symbol;
        let start = rect.y + rect.height - ellipse_inset(symbol, rect.height, offset, rect.width);
        self.picture.paths[line].label_below(label, (rect.x + offset + 6, top));
        let gap = (LEADING * label.len() as i32 + ROW_GAP).max(BRANCH_GAP);
        let lead = forest.branches(line).next().map_or(BARE, |child| self.lead(child));
        self.branches(line, (rect.x + offset, start), top + gap + lead)
    }

    /// Draws a trunk down from `start`, with its first branch at the height `first`.
    fn branches(&mut self, line: usize, start: (i32, i32), first: i32) -> i32 {
        let (forest, trunk) = (self.forest, start.0);
        let (mut bottom, mut heights) = (first, Vec::new());
        for child in forest.branches(line) {
            let y = if heights.is_empty() { first } else { bottom + BRANCH_GAP + self.lead(child) };
            let placed = self.node(child, trunk + BRANCH, y, y);
            self.enter(line, trunk, child, placed.rect, y);
            heights.push(y);
            bottom = placed.bottom;
        }
        if forest.wired(line).next().is_some() {
            let y = if heights.is_empty() { first } else { bottom + BRANCH_GAP + BARE };
            self.wires[line].start = Some((trunk, y));
            heights.push(y);
            bottom = y + BARE;
        }
        let path = &mut self.picture.paths[line];
        path.runs.extend(heights.pop().map(|last| vec![start, (trunk, last)]));
        path.forks.extend(heights.into_iter().map(|y| (trunk, y)));
        bottom
    }

    /// Carries the lines on the right of an ellipse on from its rectangle to its curve.
    fn reach_ellipse(&mut self, node: usize, rect: Rect, meetings: &[i32]) {
        let (symbol, side) = (&self.forest.nodes[node].symbol, rect.x + rect.width);
        for (&row, &y) in self.order.rows[node].iter().zip(meetings) {
            let curve = (side - ellipse_inset(symbol, rect.width, y - rect.y, rect.height), y);
            match row {
                Row::Out(line) | Row::Branches(line) => {
                    self.picture.paths[line].runs.push(vec![curve, (side, y)]);
                }
                Row::In(line) => {
                    for (end, _) in self.wires[line].ends.iter_mut().filter(|end| end.0.1 == y) {
                        *end = curve;
                    }
                }
                Row::Fed(line) => {
                    let path = &mut self.picture.paths[line];
                    if let Some((circle_x, _)) = path.circles.pop() {
                        path.run_to_circle(circle_x, curve);
                    }
                }
                Row::Child(_) => {}
            }
        }
    }
}
