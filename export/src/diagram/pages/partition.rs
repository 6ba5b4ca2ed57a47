//! Shares the symbols out among pages, with few references between those.
//!
//! Groups are grown until they fill a page. Then groups of every size move to where they save
//! references, and pages that the others have room for are given up.

use super::clusters::{self, MEASURES, union};
use super::fit::Fit;
use super::ties::{self, Ties};
use super::whole::Whole;
use crate::diagram::paper::ROOM;

/// The units of all attempts together. A large schema gets fewer attempts, and so is still quick.
const EFFORT: usize = 1200;

/// How many of the emptiest pages are tried for a group, beside those that it is tied to.
const SPARE_PAGES: usize = 3;

const ROUNDS: usize = 3;

#[derive(Clone)]
struct Assignment {
    /// The units of each page, in order. A page that was given up is empty.
    pages: Vec<Vec<usize>>,
    page_of: Vec<usize>,
}

pub struct Partition<'a> {
    ties: Ties,
    fit: Fit<'a>,
    now: Assignment,
}

impl<'a> Partition<'a> {
    pub fn new(whole: &'a Whole, check_cancelled: &'a dyn Fn()) -> Partition<'a> {
        let units = whole.units();
        let now =
            Assignment { pages: vec![units.clone()], page_of: vec![0; whole.graph.symbols.len()] };
        let mut partition =
            Partition { ties: Ties::new(whole), fit: Fit::new(whole, check_cancelled), now };
        if units.len() < 2 || partition.fit.height(&units).is_some() {
            return partition;
        }
        let attempts = MEASURES.iter().take((EFFORT / units.len()).max(1));
        let results = attempts.map(|&measure| {
            partition.attempt(&units, measure);
            (partition.cost(&units), partition.now.clone())
        });
        if let Some((_, best)) = results.min_by_key(|(cost, _)| *cost) {
            partition.now = best;
        }
        partition
    }

    pub fn pages(&self) -> Vec<Vec<usize>> {
        self.now.pages.iter().filter(|page| !page.is_empty()).cloned().collect()
    }

    /// Takes a unit off a page that has turned out too full. Returns whether there was one to take.
    pub fn relieve(&mut self, page: &[usize]) -> bool {
        self.fit.rule_out(page);
        let new = self.now.pages.len();
        let cheapest = page.iter().copied().min_by_key(|&unit| self.change(&[unit], new));
        let Some(unit) = cheapest.filter(|_| page.len() > 1) else { return false };
        if !self.move_to_best(&[unit], i32::MAX) {
            self.now.pages.push(Vec::new());
            self.shift(&[unit], new);
        }
        true
    }

    fn cost(&self, units: &[usize]) -> i32 {
        let pages = self.now.pages.iter().filter(|page| !page.is_empty()).count();
        self.ties.cost(units, &self.now.page_of) + ties::PAGE * pages as i32
    }

    fn attempt(&mut self, units: &[usize], measure: clusters::Tightness) {
        let clusters = clusters::grow(units, &self.ties, &mut self.fit, measure);
        for (page, units) in clusters.largest.iter().enumerate() {
            for &unit in units {
                self.now.page_of[unit] = page;
            }
        }
        self.now.pages = clusters.largest;
        self.refine(&clusters.all);
        self.pack();
        self.give_up_pages(&clusters.all, units);
        self.refine(&clusters.all);
    }

    /// The page that all of `group` is on.
    fn page_of(&self, group: &[usize]) -> Option<usize> {
        let page = self.now.page_of[*group.first()?];
        group.iter().all(|&unit| self.now.page_of[unit] == page).then_some(page)
    }

    /// What moving `group`, which is on one page, would add to the cost of the references.
    fn change(&mut self, group: &[usize], page: usize) -> i32 {
        let (affected, old) = (self.ties.affected_by(group), self.now.page_of[group[0]]);
        let [after, before] = [page, old].map(|page| {
            for &unit in group {
                self.now.page_of[unit] = page;
            }
            self.ties.cost(&affected, &self.now.page_of)
        });
        after - before
    }

    fn shift(&mut self, group: &[usize], page: usize) {
        let Assignment { pages, page_of } = &mut self.now;
        pages[page_of[group[0]]].retain(|unit| group.binary_search(unit).is_err());
        pages[page] = union(&pages[page], group);
        for &unit in group {
            page_of[unit] = page;
        }
    }

    /// Moves `group` to the best page that has room, if that adds less than `limit` to the cost.
    fn move_to_best(&mut self, group: &[usize], limit: i32) -> bool {
        let own = self.now.page_of[group[0]];
        let neighbours = group.iter().flat_map(|&unit| self.ties.neighbours(unit));
        let mut pages: Vec<_> = neighbours.map(|unit| self.now.page_of[unit]).collect();
        if limit > 0 {
            pages.extend(
                self.emptiest_first().into_iter().filter(|&page| page != own).take(SPARE_PAGES),
            );
        }
        pages.sort_unstable();
        pages.dedup();
        pages.retain(|&page| page != own);
        let mut moves: Vec<_> =
            pages.into_iter().map(|page| (self.change(group, page), page)).collect();
        moves.sort_unstable();
        let best = moves
            .into_iter()
            .take_while(|&(change, _)| change < limit)
            .take(2 * SPARE_PAGES)
            .find(|&(_, page)| self.fit.fits(&union(&self.now.pages[page], group)));
        if let Some((_, page)) = best {
            self.shift(group, page);
        }
        best.is_some()
    }

    fn refine(&mut self, groups: &[Vec<usize>]) {
        for _ in 0..ROUNDS {
            let mut has_moved = false;
            for group in groups {
                let Some(page) = self.page_of(group) else { continue };
                if !self.move_to_best(group, 0) {
                    continue;
                }
                // What is left may have become taller, as lines have become references.
                if self.fit.fits(&self.now.pages[page]) {
                    has_moved = true;
                } else {
                    self.shift(group, page);
                }
            }
            if !has_moved {
                break;
            }
        }
    }

    fn emptiest_first(&mut self) -> Vec<usize> {
        let pages = &self.now.pages;
        let mut order: Vec<_> = (0..pages.len()).filter(|&page| !pages[page].is_empty()).collect();
        order.sort_by_cached_key(|&page| self.fit.height(&pages[page]).unwrap_or(ROOM.1));
        order
    }

    /// Puts whole groups together, the tallest first.
    fn pack(&mut self) {
        let mut order = self.emptiest_first();
        order.sort_by_cached_key(|&page| -self.fit.height(&self.now.pages[page]).unwrap_or(ROOM.1));
        // Each page so far, with its height.
        let mut open: Vec<(i32, usize)> = Vec::new();
        for page in order {
            let group = self.now.pages[page].clone();
            let height = self.fit.height(&group).unwrap_or(ROOM.1);
            // The fullest with room below comes first. Another may still have room at the side.
            open.sort_unstable();
            let with_room = open.partition_point(|&(other, _)| other + height < ROOM.1);
            let choices = (0..with_room)
                .rev()
                .take(SPARE_PAGES)
                .chain((with_room..open.len()).take(SPARE_PAGES));
            let found = choices.into_iter().find_map(|choice| {
                let height = self.fit.height(&union(&self.now.pages[open[choice].1], &group))?;
                Some((choice, height))
            });
            match found {
                Some((choice, height)) => {
                    open[choice].0 = height;
                    self.shift(&group, open[choice].1);
                }
                None => open.push((height, page)),
            }
        }
    }

    /// Spreads the groups of a page over the others, wherever that costs less than the page does.
    fn give_up_pages(&mut self, groups: &[Vec<usize>], units: &[usize]) {
        let mut failures = 0;
        for page in self.emptiest_first() {
            let (before, cost) = (self.now.clone(), self.cost(units));
            for group in groups {
                if self.page_of(group) == Some(page)
                    && !self.move_to_best(group, i32::MAX)
                    && group.len() == 1
                {
                    break;
                }
            }
            if !self.now.pages[page].is_empty() || self.cost(units) >= cost {
                self.now = before;
                failures += 1;
            }
            if failures == SPARE_PAGES {
                break;
            }
        }
    }
}
