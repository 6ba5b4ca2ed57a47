//! Slides blocks and lanes up and down their columns, until many lines run straight.
//!
//! Dagre aims lines at the middles of boxes, whereas ours leave from rows.

use super::GRID;
use super::block::Block;
use super::columns::Columns;

const ROUNDS: usize = 12;

pub fn straighten(layout: &mut Columns, blocks: &[Block<'_>]) {
    // The wires that touch each slot, with the step at which they do.
    let mut touching = vec![Vec::new(); layout.slots.len()];
    for (index, wire) in layout.wires.iter().enumerate() {
        for (step, &slot) in wire.slots.iter().enumerate() {
            touching[slot].push((index, step));
        }
    }
    let count = layout.columns.len();
    for round in 0..ROUNDS {
        for column in (0..count).rev().chain(0..count) {
            for slot in layout.columns[column].clone() {
                place_entries(layout, blocks, slot, &touching[slot], round > 0);
            }
            place_column(layout, column, &touching);
        }
    }
    for (slot, touching) in touching.iter().enumerate() {
        place_entries(layout, blocks, slot, touching, true);
    }
    let top = layout.slots.iter().map(|slot| slot.top).min().unwrap_or(0);
    for slot in &mut layout.slots {
        slot.top -= top;
    }
}

/// Spreads the wires that enter a block over its left side: each level with where it comes from if
/// `is_free`, and otherwise around the middle.
fn place_entries(
    layout: &mut Columns,
    blocks: &[Block<'_>],
    slot: usize,
    touching: &[(usize, usize)],
    is_free: bool,
) {
    let Some(block) = blocks.get(slot) else { return };
    let (top, height) = (layout.slots[slot].top, layout.slots[slot].height);
    let entering = touching.iter().filter(|&&(_, step)| step > 0);
    let mut entering: Vec<_> =
        entering.map(|&(wire, step)| (layout.y(&layout.wires[wire], step - 1), wire)).collect();
    entering.sort_unstable();
    let spacing = block.entry_spacing();
    let room = height - (entering.len() as i32 + 1) * spacing;
    let middle = room / 2 / GRID * GRID;
    let wish = |(index, &(y, _)): (usize, &(i32, usize))| {
        let level = y - top - (index as i32 + 1) * spacing;
        let can_be_level = is_free && block.has_straight_sides() && (0..=room).contains(&level);
        Pool::new(middle, if can_be_level { vec![level; 3] } else { vec![middle] })
    };
    let places = in_order(entering.iter().enumerate().map(wish));
    for (number, ((_, wire), place)) in (1..).zip(entering.into_iter().zip(places)) {
        layout.wires[wire].entry = place + number * spacing;
    }
}

fn place_column(layout: &mut Columns, column: usize, touching: &[Vec<(usize, usize)>]) {
    let (mut pools, mut floors) = (Vec::new(), Vec::new());
    let (mut floor, mut is_below_block) = (0, false);
    for &index in &layout.columns[column] {
        let slot = &layout.slots[index];
        floor += if is_below_block && slot.block.is_some() { 2 * GRID } else { GRID };
        let mut wishes = Vec::new();
        for &(wire, step) in &touching[index] {
            let wire = &layout.wires[wire];
            let neighbours =
                [step.checked_sub(1), Some(step + 1).filter(|&it| it < wire.slots.len())];
            for other in neighbours.into_iter().flatten() {
                let is_lane = |step: usize| layout.slots[wire.slots[step]].block.is_none();
                // A bend in the middle of a long line is the hardest to follow, and at a fork it is expected.
                let weight = if is_lane(step) && is_lane(other) {
                    6
                } else if wire.is_branch && step.min(other) == 0 {
                    1
                } else {
                    4
                };
                let wish = layout.y(wire, other) - wire.offset(step) - floor;
                wishes.extend(std::iter::repeat_n(wish, weight));
            }
        }
        pools.push(Pool::new(slot.top - floor, wishes));
        floors.push(floor);
        floor += slot.height;
        is_below_block = slot.block.is_some();
    }
    for ((&slot, place), floor) in layout.columns[column].iter().zip(in_order(pools)).zip(floors) {
        layout.slots[slot].top = place + floor;
    }
}

/// Neighbours that press against each other, and so move as one.
struct Pool {
    members: usize,
    wishes: Vec<i32>,
    place: i32,
}

impl Pool {
    fn new(place: i32, wishes: Vec<i32>) -> Pool {
        Pool { members: 1, wishes, place }.settled()
    }

    /// At a median of its wishes, so that at least one is met exactly: of two, the nearer.
    fn settled(mut self) -> Pool {
        self.wishes.sort_unstable();
        let count = self.wishes.len();
        let medians = self.wishes.get(count.saturating_sub(1) / 2..=count / 2).unwrap_or(&[]);
        let nearest = medians.iter().min_by_key(|&&wish| (wish - self.place).abs());
        Pool { place: nearest.copied().unwrap_or(self.place), ..self }
    }
}

/// The places nearest to the wishes that do not descend (isotonic regression).
fn in_order(pools: impl IntoIterator<Item = Pool>) -> Vec<i32> {
    let mut merged: Vec<Pool> = Vec::new();
    for mut pool in pools {
        while let Some(mut above) = merged.pop_if(|above| above.place > pool.place) {
            above.members += pool.members;
            above.wishes.append(&mut pool.wishes);
            pool = above.settled();
        }
        merged.push(pool);
    }
    merged.iter().flat_map(|pool| std::iter::repeat_n(pool.place, pool.members)).collect()
}
