//! Grows groups of tied symbols, the tightest first, for as long as each fits on a page.

use std::collections::{BTreeMap, BinaryHeap};

use super::fit::Fit;
use super::ties::Ties;

/// How tight two groups are, from the strength of their ties and their heights, the smaller first.
pub type Tightness = fn(f64, f64, f64) -> f64;

/// No one measure is best for all schemas.
pub const MEASURES: [Tightness; 5] = [
    |ties, small, _| ties / small,
    |ties, small, large| ties / (small * large).sqrt(),
    |ties, small, _| ties / small.sqrt(),
    |ties, small, large| ties / (small * large),
    |ties, _, _| ties,
];

pub struct Clusters {
    /// Those that are left at the end. The units in each are in order.
    pub largest: Vec<Vec<usize>>,
    /// Every group that there was on the way, the later first.
    pub all: Vec<Vec<usize>>,
}

pub fn union(one: &[usize], other: &[usize]) -> Vec<usize> {
    let mut both = [one, other].concat();
    both.sort_unstable();
    both
}

pub fn grow(units: &[usize], ties: &Ties, fit: &mut Fit<'_>, tightness: Tightness) -> Clusters {
    let mut groups: Vec<_> = units.iter().map(|&unit| vec![unit]).collect();
    let mut is_merged = vec![false; groups.len()];
    let mut neighbours = vec![BTreeMap::<usize, f64>::new(); groups.len()];
    for (one, other, strength) in ties.all() {
        if let (Ok(one), Ok(other)) = (units.binary_search(&one), units.binary_search(&other)) {
            *neighbours[one].entry(other).or_default() += strength;
            *neighbours[other].entry(one).or_default() += strength;
        }
    }

    let mut heights: Vec<_> =
        groups.iter().map(|group| f64::from(fit.rough_height(group))).collect();
    let pair = |heights: &[f64], one: usize, other: usize, strength: f64| {
        let (small, large) = (heights[one].min(heights[other]), heights[one].max(heights[other]));
        // Positive numbers are in the order of their bits.
        (tightness(strength, small, large).to_bits(), one, other)
    };
    let mut pairs = BinaryHeap::new();
    for (one, others) in neighbours.iter().enumerate() {
        pairs.extend(
            others.range(..one).map(|(&other, &strength)| pair(&heights, one, other, strength)),
        );
    }
    while let Some((_, one, other)) = pairs.pop() {
        if is_merged[one] || is_merged[other] {
            continue;
        }
        let both = union(&groups[one], &groups[other]);
        if !fit.fits(&both) {
            continue;
        }
        (is_merged[one], is_merged[other]) = (true, true);
        let mut around = BTreeMap::<usize, f64>::new();
        for (&next, &strength) in neighbours[one].iter().chain(&neighbours[other]) {
            if !is_merged[next] {
                *around.entry(next).or_default() += strength;
            }
        }
        let new = groups.len();
        groups.push(both);
        is_merged.push(false);
        heights.push(heights[one] + heights[other]);
        for (&next, &strength) in &around {
            neighbours[next].insert(new, strength);
            pairs.push(pair(&heights, new, next, strength));
        }
        neighbours.push(around);
    }

    let largest = groups.iter().zip(is_merged).filter(|(_, is_merged)| !is_merged);
    let largest = largest.map(|(group, _)| group.clone()).collect();
    groups.reverse();
    Clusters { largest, all: groups }
}
