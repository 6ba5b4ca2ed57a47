//! Puts connected blocks into columns, and into an order within each. This is dagre's work.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::{EdgeLabel, LabelPos, LayoutOptions, NodeLabel};

use super::GRID;
use super::block::Block;
use crate::diagram::graph::Stroke;

/// The place of a block in a column, or the lane of a line that passes through.
pub struct Slot {
    pub block: Option<usize>,
    pub column: usize,
    pub top: i32,
    pub height: i32,
}

/// One branch of a line, from a row to the left side of a block.
pub struct Wire {
    pub block: usize,
    pub row: usize,
    /// Whether its row has other wires.
    pub is_branch: bool,
    /// One slot in each column, from that of its own block to that of its target.
    pub slots: Vec<usize>,
    /// How far below the top of the first slot it leaves, and of the last it enters.
    pub exit: i32,
    pub entry: i32,
}

impl Wire {
    /// How far below the top of its slot it is at `step`.
    pub fn offset(&self, step: usize) -> i32 {
        match step {
            0 => self.exit,
            _ if step + 1 == self.slots.len() => self.entry,
            _ => 0,
        }
    }
}

pub struct Columns {
    /// Those of the blocks come first, and have the blocks' indices.
    pub slots: Vec<Slot>,
    /// The slots of each column, from the top down.
    pub columns: Vec<Vec<usize>>,
    pub wires: Vec<Wire>,
}

impl Columns {
    pub fn y(&self, wire: &Wire, step: usize) -> i32 {
        self.slots[wire.slots[step]].top + wire.offset(step)
    }

    /// Also sorts the rows of each block, so that its lines do not cross as they leave.
    pub fn new(blocks: &mut [Block<'_>]) -> Columns {
        let laid_out = run_dagre(blocks);
        // Dagre works from the top down, so its y is our x.
        let centre = |block: usize| {
            let node = laid_out.node(&block.to_string());
            node.and_then(|node| Some((node.y? as i32, node.x? as i32))).unwrap_or_default()
        };
        let mut ranks: Vec<_> = (0..blocks.len()).map(|block| centre(block).0).collect();
        ranks.sort_unstable();
        ranks.dedup();
        let slot = |(index, block): (usize, &Block<'_>)| {
            let ((x, y), height) = (centre(index), block.height());
            let column = ranks.partition_point(|&rank| rank < x);
            Slot { block: Some(index), column, top: y - height / 2, height }
        };
        let mut slots: Vec<_> = blocks.iter().enumerate().map(slot).collect();

        let mut wires = Vec::new();
        for (index, block) in blocks.iter_mut().enumerate() {
            let mut rows = Vec::new();
            for (number, row) in block.rows.drain(..).enumerate() {
                let mut routes = Vec::new();
                for (branch, &target) in row.targets().iter().enumerate() {
                    let (from, to) = (index.to_string(), target.to_string());
                    let edge = laid_out.edge(&from, &to, Some(&edge_name(number, branch)));
                    let points = edge.map_or(&[][..], |edge| &edge.points);
                    let mut route = vec![index];
                    let passed = slots[index].column + 1..slots[target].column;
                    for (column, rank) in passed.clone().zip(ranks.iter().skip(passed.start)) {
                        let nearest = points.iter().min_by_key(|it| (it.y as i32 - rank).abs());
                        let top = nearest.map_or(0, |point| point.x as i32);
                        route.push(slots.len());
                        slots.push(Slot { block: None, column, top, height: 0 });
                    }
                    route.push(target);
                    routes.push(route);
                }
                let next = routes.iter().map(|route| slots[route[1]].middle());
                let heading = next.sum::<i32>().checked_div(routes.len() as i32);
                rows.push((heading, row, routes));
            }
            rows.sort_by_key(|&(heading, ..)| heading);
            let (sorted, routes): (_, Vec<_>) = rows.into_iter().map(|it| (it.1, it.2)).unzip();
            block.rows = sorted;
            for (row, (routes, exit)) in routes.into_iter().zip(block.row_offsets()).enumerate() {
                let is_branch = routes.len() > 1;
                let wire = |slots| Wire { block: index, row, is_branch, slots, exit, entry: 0 };
                wires.extend(routes.into_iter().map(wire));
            }
        }

        let mut columns = vec![Vec::new(); ranks.len()];
        for (index, slot) in slots.iter().enumerate() {
            columns[slot.column].push(index);
        }
        for column in &mut columns {
            column.sort_by_key(|&slot| slots[slot].middle());
        }
        for slot in &mut slots {
            slot.top -= slot.top.rem_euclid(GRID);
        }
        Columns { slots, columns, wires }
    }
}

impl Slot {
    fn middle(&self) -> i32 {
        self.top + self.height / 2
    }
}

fn edge_name(row: usize, branch: usize) -> String {
    format!("{row}.{branch}")
}

fn run_dagre(blocks: &[Block<'_>]) -> Graph<NodeLabel, EdgeLabel> {
    let options = GraphOptions { directed: true, multigraph: true, compound: false };
    let mut graph = Graph::with_options(options);
    for (index, block) in blocks.iter().enumerate() {
        let node = NodeLabel { width: block.height().into(), height: 10.0, ..NodeLabel::default() };
        graph.set_node(index.to_string(), Some(node));
    }
    for (index, block) in blocks.iter().enumerate() {
        for (number, row) in block.rows.iter().enumerate() {
            for (branch, target) in row.targets().iter().enumerate() {
                // A heavy line is kept short, so that the subtypes of an entity stand side by side.
                let weight = if row.line.stroke == Stroke::Thick { 4 } else { 1 };
                let edge = EdgeLabel { weight, labelpos: LabelPos::Center, ..EdgeLabel::default() };
                let name = edge_name(number, branch);
                graph.set_edge(index.to_string(), target.to_string(), Some(edge), Some(&name));
            }
        }
    }
    let (nodesep, edgesep) = (f64::from(2 * GRID), f64::from(GRID));
    let options = LayoutOptions { nodesep, edgesep, tie_keep_first: true, ..Default::default() };
    dagre::layout::layout(&mut graph, Some(options));
    graph
}
