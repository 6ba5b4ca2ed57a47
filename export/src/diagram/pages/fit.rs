//! Whether some symbols fit on one page. It lays them out to know.

use rustc_hash::FxHashMap;

use super::sheet::{self, Reference};
use super::whole::Whole;
use crate::diagram::layout;
use crate::diagram::paper::{self, ROOM};

/// Between these rough heights, only a layout can tell.
const SURELY_FITS: i32 = ROOM.1 / 3;
const NEVER_FITS: i32 = ROOM.1 * 4;

pub struct Fit<'a> {
    whole: &'a Whole,
    rough_heights: Vec<i32>,
    /// More than there will be pages, most likely.
    most_pages: usize,
    heights: FxHashMap<Vec<usize>, Option<i32>>,
    /// Unwinds if the answer is no longer wanted.
    check_cancelled: &'a dyn Fn(),
}

impl<'a> Fit<'a> {
    pub fn new(whole: &'a Whole, check_cancelled: &'a dyn Fn()) -> Fit<'a> {
        let mut rough_heights = vec![0; whole.graph.symbols.len()];
        for unit in whole.units() {
            rough_heights[unit] = whole.rough_height(unit);
        }
        let most_pages = (rough_heights.iter().sum::<i32>() / ROOM.1) as usize + 2;
        Fit { whole, rough_heights, most_pages, heights: FxHashMap::default(), check_cancelled }
    }

    pub fn rough_height(&self, units: &[usize]) -> i32 {
        units.iter().map(|&unit| self.rough_heights[unit]).sum()
    }

    /// `units` are in order.
    pub fn fits(&mut self, units: &[usize]) -> bool {
        let is_small = self.rough_height(units) < SURELY_FITS && !self.heights.contains_key(units);
        is_small || self.height(units).is_some()
    }

    /// The height of the drawing of `units`, unless it is too large.
    pub fn height(&mut self, units: &[usize]) -> Option<i32> {
        if self.rough_height(units) > NEVER_FITS {
            return None;
        }
        if let Some(&height) = self.heights.get(units) {
            return height;
        }
        (self.check_cancelled)();
        // The numbers are not known yet, but their lengths matter.
        let page = self.most_pages;
        let reference = |_, lines: usize| Reference {
            page,
            number: 10,
            sources: vec![page; lines.min(page / 2)],
        };
        let picture = layout::tight(sheet::graph(self.whole, units, &reference, &|_| page));
        let height = paper::holds(&picture).then_some(picture.height);
        self.heights.insert(units.to_vec(), height);
        height
    }

    /// Whether a unit has too many lines for a page of its own.
    pub fn is_oversize(&mut self, unit: usize) -> bool {
        // The list of the pages that refer to it may turn out longer.
        let spare = self.whole.incoming[unit].len() as i32;
        self.height(&[unit]).is_none_or(|height| height + spare > ROOM.1)
    }

    /// Notes that `units` do not fit after all, with the real numbers in their references.
    pub fn rule_out(&mut self, units: &[usize]) {
        self.heights.insert(units.to_vec(), None);
    }
}
