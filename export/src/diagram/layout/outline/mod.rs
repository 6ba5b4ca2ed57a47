//! Lays a connected graph out within a given width, as on an upright page.
//!
//! Most lines become the branches of trees: subtypes hang below their supertype, and the type of an
//! attribute stands beside its entity. The trees are stacked, and each row of a box has the room on its
//! right to itself. So every other line can run out to the right, up or down, and back in.

mod forest;
mod grow;
mod order;
mod place;
mod wires;

use super::picture::Picture;
use crate::diagram::graph::Graph;

/// How often the trees are made narrower, to leave room for the lines on their right.
const ATTEMPTS: usize = 4;

/// The picture is wider than `width` only if narrower trees do not help.
pub fn draw(graph: Graph, width: i32) -> Picture {
    let graph = graph.without_leaves();
    let within = |room| {
        let forest = grow::forest(&graph, room);
        place::draw(&forest, &order::of(&forest))
    };
    let mut room = width;
    let mut picture = within(room);
    for _ in 1..ATTEMPTS {
        if picture.width <= width {
            break;
        }
        room = (room - (picture.width - width).max(30)).max(width / 2);
        picture = within(room);
    }
    picture
}
