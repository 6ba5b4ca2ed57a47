//! Chooses the lines that become the branches of trees: as many as the width allows.

use std::cmp::Reverse;

use super::forest::{Forest, Labels, Place};
use crate::diagram::graph::{Graph, Shape, Stroke, Symbol};
use crate::diagram::svg;

/// The widths to which names and labels are broken, one after another, until a box and its rows fit.
const LIMITS: [i32; 6] = [300, 220, 170, 130, 100, 70];

/// A tree of more rows stands beside a box only on its last row, or the box would be as high as both.
pub const SHORT_TREE: usize = 3;

pub fn forest(graph: &Graph, room: i32) -> Forest<'_> {
    let mut forest = Forest::new(graph, room);
    for node in 0..forest.nodes.len() {
        if forest.can_feed(node) {
            forest.nodes[node].place = Place::Feeder;
        }
    }
    forest.hang_subtypes();
    forest.attach_leaves();
    for node in 0..forest.nodes.len() {
        forest.narrow(node);
    }
    // A long list of members is kept short, even if it then cannot stand beside anything.
    for line in
        (0..graph.lines.len()).filter(|&line| graph.lines[line].targets().len() > SHORT_TREE)
    {
        for &target in graph.lines[line].targets() {
            forest.join_name(target);
        }
    }
    forest.join_trees();
    for node in 0..forest.nodes.len() {
        forest.lead_with_feeder(node);
    }
    for node in forest.targets_first() {
        forest.branch_sideways(node);
    }
    for node in 0..forest.nodes.len() {
        forest.join_name(node);
    }
    forest
}

impl Forest<'_> {
    /// Whether a node is only there to say where one line comes from.
    fn can_feed(&self, node: usize) -> bool {
        let node = &self.nodes[node];
        (node.symbol.is_imported() || node.symbol.shape == Shape::OntoThisPage)
            && node.incoming.is_empty()
            && matches!(node.outgoing[..], [line] if self.line(line).targets().len() == 1)
    }

    fn is_thick(&self, line: usize) -> bool {
        self.line(line).stroke == Stroke::Thick
    }

    fn hang_subtypes(&mut self) {
        let count = self.nodes.len();
        let has_supertype =
            |node: usize| self.nodes[node].incoming.iter().any(|&it| self.is_thick(it));
        let mut starts: Vec<_> = (0..count).filter(|&node| !self.is_junction(node)).collect();
        // What has a supertype starts a tree only if it is in a cycle, or too deep in another tree.
        // A feeder comes late if its subtype has another supertype to hang below.
        let is_spare = |node: usize| {
            self.nodes[node].place == Place::Feeder && {
                let subtype = self.line(self.nodes[node].outgoing[0]).targets()[0];
                self.nodes[subtype].incoming.iter().filter(|&&line| self.is_thick(line)).count() > 1
            }
        };
        starts.sort_by_key(|&node| (has_supertype(node), is_spare(node)));
        let mut is_placed = vec![false; count];
        for start in starts {
            let mut pending = vec![start];
            while let Some(root) = pending.pop() {
                if !std::mem::replace(&mut is_placed[root], true) {
                    self.hang_below(root, 0, &mut is_placed, &mut pending);
                }
            }
        }
    }

    fn hang_below(
        &mut self,
        node: usize,
        indent: i32,
        is_placed: &mut [bool],
        too_deep: &mut Vec<usize>,
    ) {
        let lines: Vec<_> = self.tree_lines(node).filter(|&line| self.is_thick(line)).collect();
        for line in lines {
            for &subtype in self.line(line).targets() {
                if is_placed[subtype] {
                    continue;
                }
                let indent = indent + self.offset(subtype, Place::Branch(line));
                if indent > self.room * 2 / 5 && !self.is_junction(subtype) {
                    too_deep.push(subtype);
                    continue;
                }
                is_placed[subtype] = true;
                if self.nodes[node].place == Place::Feeder {
                    self.nodes[node].place = Place::Root;
                }
                self.attach(subtype, Place::Branch(line));
                self.hang_below(subtype, indent, is_placed, too_deep);
            }
        }
    }

    /// Attaches each node that only one other has to do with, whatever the width.
    fn attach_leaves(&mut self) {
        for leaf in 0..self.nodes.len() {
            let node = &self.nodes[leaf];
            let Some(&first) = node.incoming.first() else { continue };
            let place = self.place_on(first);
            let is_leaf = node.outgoing.is_empty()
                && node.incoming.iter().all(|&line| self.place_on(line) == place);
            if is_leaf && node.place == Place::Root && !self.is_fed(first) {
                self.attach(leaf, place);
            }
        }
    }

    /// Breaks the texts of a node, and of the leaves beside it, until they fit.
    fn narrow(&mut self, node: usize) {
        if matches!(self.nodes[node].place, Place::Beside(_) | Place::Feeder) {
            return;
        }
        let room = self.room - self.indent(node);
        for limit in LIMITS {
            if self.row_width(node) <= room {
                return;
            }
            self.wrap_name(node, limit);
            // The box is high enough for that anyway, whereas its rows would grow.
            if self.row_width(node) <= room {
                return;
            }
            for line in self.nodes[node].outgoing.clone() {
                self.labels[line] = Labels::new(self.line(line), limit);
            }
            for line in self.nodes[node].incoming.clone() {
                if self.is_fed(line) {
                    self.wrap_name(self.line(line).from, limit);
                } else if self.labels[line].below_length > limit {
                    self.labels[line] = Labels::new(self.line(line), limit);
                }
            }
            for child in self.nodes[node].children.clone() {
                if self.nodes[child].place == Place::Beside(node) {
                    self.wrap_name(child, limit);
                }
            }
        }
    }

    /// Saves height where an imported leaf has room for its name on one line.
    fn join_name(&mut self, node: usize) {
        let own = &self.nodes[node];
        let is_leaf =
            own.outgoing.is_empty() && own.incoming.len() == 1 && own.place != Place::Root;
        if !is_leaf || !own.symbol.is_imported() || own.symbol.name.len() != 2 {
            return;
        }
        let joined = Symbol { name: own.symbol.joined_name(), ..own.symbol.clone() };
        let size = svg::size(&joined);
        if self.indent(node) + size.0 <= self.room {
            (self.nodes[node].symbol, self.nodes[node].size) = (joined, size);
        }
    }

    /// Every node, after those that its lines lead to as far as cycles allow.
    fn targets_first(&self) -> Vec<usize> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.nodes.len()]);
        let mut pending: Vec<_> = (0..self.nodes.len()).rev().map(|node| (node, false)).collect();
        while let Some((node, is_done)) = pending.pop() {
            if is_done {
                order.push(node);
            } else if !std::mem::replace(&mut is_seen[node], true) {
                pending.push((node, true));
                let lines = self.nodes[node].outgoing.iter();
                pending
                    .extend(lines.flat_map(|&it| self.line(it).targets()).map(|&it| (it, false)));
            }
        }
        order
    }

    /// Makes one tree a part of another wherever a line leads to its root and there is room.
    fn join_trees(&mut self) {
        let mut candidates = Vec::new();
        for source in self.targets_first() {
            for &line in self.nodes[source].outgoing.iter().filter(|&&line| !self.is_fed(line)) {
                for target in self.wired(line) {
                    let place = self.place_on(line);
                    let lines = self.nodes[target].incoming.iter().filter(|&&it| !self.is_fed(it));
                    let own = lines.clone().filter(|&&it| self.place_on(it) == place).count();
                    candidates.push(((own < lines.count(), Reverse(own)), source, target, place));
                }
            }
        }
        candidates.sort_by_key(|&(priority, ..)| priority);
        for (_, source, target, place) in candidates {
            let is_free = self.nodes[target].place == Place::Root
                && self.lineage(source).all(|above| above != target);
            if !is_free || self.is_second_tall_tree(target, place) {
                continue;
            }
            let width = self.indent(source) + self.offset(target, place) + self.width(target);
            if width <= self.room {
                self.attach(target, place);
            }
        }
    }

    fn is_second_tall_tree(&self, root: usize, place: Place) -> bool {
        let Place::Beside(parent) = place else { return false };
        let mut beside =
            self.nodes[parent].children.iter().filter(|&&it| self.nodes[it].place == place);
        self.rows(root) > SHORT_TREE && beside.any(|&other| self.rows(other) > SHORT_TREE)
    }

    /// Moves a feeder of a root to its left, where a reader expects it.
    fn lead_with_feeder(&mut self, feeder: usize) {
        if self.nodes[feeder].place != Place::Feeder {
            return;
        }
        let line = self.nodes[feeder].outgoing[0];
        let (target, place) = (self.line(line).targets()[0], self.place_on(line));
        if self.nodes[target].place != Place::Root {
            return;
        }
        self.nodes[feeder].place = Place::Root;
        if self.offset(target, place) + self.width(target) <= self.room {
            self.attach(target, place);
        } else {
            self.nodes[feeder].place = Place::Feeder;
        }
    }

    /// Saves height where a box has one line and room on its right. Subtypes stay below their entity.
    fn branch_sideways(&mut self, node: usize) {
        let [line] = self.nodes[node].outgoing[..] else { return };
        let is_candidate =
            !matches!(self.nodes[node].symbol.shape, Shape::Entity | Shape::Junction);
        if is_candidate && self.hangs(line) {
            self.nodes[node].branches_sideways = true;
            self.nodes[node].branches_sideways = self.indent(node) + self.width(node) <= self.room;
        }
    }
}
