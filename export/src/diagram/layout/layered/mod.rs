//! Lays a connected graph out in columns from left to right. It is the clearest way, and takes the most room.

mod block;
mod channel;
mod columns;
mod part;
mod straighten;

use columns::Columns;

use super::picture::{LEADING, Picture};
use crate::diagram::graph::Graph;

/// Horizontal lines lie on multiples of this.
const GRID: i32 = LEADING;

/// Also tells whether a labelled line has to turn round, and head back to the left.
pub fn draw(graph: &Graph) -> (Picture, bool) {
    let (mut blocks, strokes) = block::blocks(graph);
    let mut layout = Columns::new(&mut blocks);
    straighten::straighten(&mut layout, &blocks);
    (part::draw(strokes, &blocks, &layout), blocks.iter().any(|block| block.symbol.is_none()))
}
