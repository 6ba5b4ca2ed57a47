//! Draws one connected part of a graph, column by column.

use super::block::{Block, Exit, LABEL_MARGIN};
use super::channel::{self, Net};
use super::columns::Columns;
use crate::diagram::graph::Stroke;
use crate::diagram::layout::picture::{Picture, Point};
use crate::diagram::text::{self, LABEL_SIZE};

/// From one vertical line to the next, and from the first and last to the columns.
const TRACK_SPACING: i32 = 10;
const CHANNEL_MARGINS: (i32, i32) = (10, 22);

pub fn draw(strokes: Vec<Stroke>, blocks: &[Block<'_>], layout: &Columns) -> Picture {
    let height = layout.slots.iter().map(|slot| slot.top + slot.height).max().unwrap_or(0);
    let mut part = Part {
        blocks,
        layout,
        picture: Picture { height, ..Picture::with_paths(strokes) },
        turns: vec![None; blocks.len()],
        tips: vec![(0, 0); layout.wires.len()],
    };
    let mut left = 0;
    for (column, slots) in layout.columns.iter().enumerate() {
        let here = || slots.iter().filter_map(|&slot| Some((slot, blocks.get(slot)?)));
        let right = left + here().map(|(_, block)| block.width()).max().unwrap_or(0);
        for (slot, block) in here() {
            block.draw((left, layout.slots[slot].top), right, &mut part.picture);
        }
        part.picture.width = right;
        left = part.draw_channel(column, right);
    }
    part.picture
}

struct Part<'a> {
    blocks: &'a [Block<'a>],
    layout: &'a Columns,
    picture: Picture,
    /// Where the first of its two wires has reached each turn.
    turns: Vec<Option<Point>>,
    /// The point that each wire has been drawn to.
    tips: Vec<Point>,
}

impl Part<'_> {
    /// Draws the lines from `column`, whose edge is `right`, to the next. Returns where that one starts.
    fn draw_channel(&mut self, column: usize, right: i32) -> i32 {
        let (mut nets, members) = self.nets(column, right);
        let tracks = channel::assign_tracks(&mut nets);
        let track_x = |track: i32| right + CHANNEL_MARGINS.0 + track * TRACK_SPACING;
        let left = track_x(tracks.iter().copied().max().unwrap_or(0)) + CHANNEL_MARGINS.1;

        for ((net, members), track) in nets.iter().zip(&members).zip(tracks) {
            let (first, x) = (&self.layout.wires[members[0].0], track_x(track));
            let row = &self.blocks[first.block].rows[first.row];
            let path = &mut self.picture.paths[row.path];
            path.runs.push(vec![self.tips[members[0].0], (x, net.left)]);
            if !net.is_straight() {
                path.runs.push(vec![(x, net.span().0), (x, net.span().1)]);
            }
            path.forks.extend(net.forks().map(|y| (x, y)));
            for (&(wire, next_slot), &y) in members.iter().zip(&net.right) {
                self.tips[wire] = (x, y);
                let Some(block) = self.blocks.get(next_slot) else { continue };
                let end = (left + block.apron, y);
                match (block.symbol, &row.exit) {
                    (None, _) => {
                        let other_end = self.turns[next_slot].replace(end);
                        path.runs.push([(x, y), end].into_iter().chain(other_end).collect());
                    }
                    (Some(_), Exit::Backward(_)) => path.runs.push(vec![(x, y), end]),
                    (Some(target), _) => {
                        path.run_to(x, end, target);
                        let width = text::widest(&row.line.below, LABEL_SIZE);
                        path.label_below(&row.line.below, (end.0 - LABEL_MARGIN - width, y));
                    }
                }
            }
        }
        left
    }

    /// The nets that leave `column`, and for each of their right ends its wire and the slot it enters.
    fn nets(&mut self, column: usize, right: i32) -> (Vec<Net>, Vec<Vec<(usize, usize)>>) {
        let layout = self.layout;
        let (mut nets, mut members) = (Vec::new(), Vec::new());
        let mut last_row = None;
        for (index, wire) in layout.wires.iter().enumerate() {
            let step = column.checked_sub(layout.slots[wire.block].column);
            let Some(step) = step.filter(|step| step + 1 < wire.slots.len()) else { continue };
            if step == 0 {
                self.tips[index] = (right, layout.y(wire, 0));
            }
            // The branches of a row share a track as they leave it.
            let row = Some((wire.block, wire.row));
            if std::mem::replace(&mut last_row, row) != row || step > 0 {
                nets.push(Net { left: self.tips[index].1, right: Vec::new() });
                members.push(Vec::new());
            }
            let net = nets.len() - 1;
            nets[net].right.push(layout.y(wire, step + 1));
            members[net].push((index, wire.slots[step + 1]));
        }
        (nets, members)
    }
}
