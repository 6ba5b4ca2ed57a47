//! Orders the trees, and the rows of each box, so that the lines between them are short and seldom cross.

use super::forest::{Forest, Place};
use super::grow::SHORT_TREE;

/// More trees than this stay in the order of the schema, as the search takes cubic time.
const MOST_SORTED: usize = 40;

/// What meets the right side of a box.
#[derive(Clone, Copy)]
pub enum Row {
    /// A line that leaves for the right of the trees.
    Out(usize),
    /// A line that comes from there.
    In(usize),
    /// A line from a feeder.
    Fed(usize),
    /// A node, at the end of one line or several.
    Child(usize),
    /// A line that branches sideways.
    Branches(usize),
}

pub struct Order {
    pub roots: Vec<usize>,
    /// Those of each node, from the top down.
    pub rows: Vec<Vec<Row>>,
}

pub fn of(forest: &Forest<'_>) -> Order {
    let count = forest.nodes.len();
    let mut roots: Vec<_> =
        (0..count).filter(|&it| forest.nodes[it].place == Place::Root).collect();
    // The root of each node, and about how far below that it is.
    let mut depths = vec![(0, 0); count];
    let mut heights = vec![0; count];
    for &root in &roots {
        heights[root] = measure(forest, root, root, 0, &mut depths);
    }
    let wires = (0..forest.graph.lines.len())
        .flat_map(|line| forest.wired(line).map(move |target| (forest.line(line).from, target)));
    let wires: Vec<_> = wires.map(|(from, to)| (depths[from], depths[to])).collect();

    let mut tops = vec![0; count];
    let mut length = |roots: &[usize]| {
        stack(roots, &heights, &mut tops);
        let spans = wires.iter().map(|&(from, to)| tops[to.0] + to.1 - tops[from.0] - from.1);
        // A reader follows a line down more readily than up.
        spans.map(|span| if span > 0 { 4 * span } else { -5 * span }).sum::<i32>()
    };
    if roots.len() <= MOST_SORTED {
        for root in roots.repeat(2) {
            let old = roots.iter().position(|&other| other == root).unwrap_or(0);
            roots.remove(old);
            let best = (0..=roots.len()).min_by_key(|&position| {
                roots.insert(position, root);
                let length = length(&roots);
                roots.remove(position);
                (length, position != old)
            });
            roots.insert(best.unwrap_or(old), root);
        }
    }

    stack(&roots, &heights, &mut tops);
    let levels: Vec<_> = depths.iter().map(|&(root, depth)| tops[root] + depth).collect();
    Order { roots, rows: (0..count).map(|node| rows(forest, node, &levels)).collect() }
}

fn stack(roots: &[usize], heights: &[i32], tops: &mut [i32]) {
    let mut top = 0;
    for &root in roots {
        tops[root] = top;
        top += heights[root];
    }
}

/// Notes the depth of each node in a tree, counted in boxes. Returns the depth after the last.
fn measure(
    forest: &Forest<'_>,
    root: usize,
    node: usize,
    depth: i32,
    depths: &mut [(usize, i32)],
) -> i32 {
    depths[node] = (root, depth);
    let own = &forest.nodes[node];
    let beside =
        own.children.iter().copied().filter(|&it| forest.nodes[it].place == Place::Beside(node));
    let below = forest.tree_lines(node).flat_map(|line| forest.branches(line));
    beside.chain(below).fold(depth + 1, |depth, child| measure(forest, root, child, depth, depths))
}

/// The groups of a box's rows, from the top down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Upward,
    Fed,
    Loop,
    ShortTree,
    Downward,
    TallTree,
}

fn rows(forest: &Forest<'_>, node: usize, levels: &[i32]) -> Vec<Row> {
    // In this order, the lines that go the same way nest without crossing.
    let wire = |line: usize, other: usize| match levels[other] - levels[node] {
        0 => (Group::Loop, 0, line as i32),
        distance @ ..0 => (Group::Upward, -distance, line as i32),
        distance => (Group::Downward, -distance, -(line as i32)),
    };
    let own = &forest.nodes[node];
    let mut rows = Vec::new();
    for &line in own.outgoing.iter().filter(|&&line| !forest.hangs(line)) {
        if forest.branches(line).next().is_some() {
            rows.push(((Group::TallTree, 0, 0), Row::Branches(line)));
        } else if let Some(target) = forest.wired(line).next() {
            rows.push((wire(line, target), Row::Out(line)));
        }
    }
    for &line in &own.incoming {
        if forest.is_fed(line) {
            rows.push(((Group::Fed, 0, 0), Row::Fed(line)));
        } else if forest.place_on(line) != own.place {
            rows.push((wire(line, forest.line(line).from), Row::In(line)));
        }
    }
    for &child in own.children.iter().filter(|&&it| forest.nodes[it].place == Place::Beside(node)) {
        let first_line = forest.entries(child).next().unwrap_or(0);
        let group =
            if forest.rows(child) > SHORT_TREE { Group::TallTree } else { Group::ShortTree };
        rows.push(((group, 0, first_line as i32), Row::Child(child)));
    }
    rows.sort_by_key(|&(key, _)| key);
    rows.into_iter().map(|(_, row)| row).collect()
}
