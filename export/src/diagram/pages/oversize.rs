//! Repeats a box that has more lines than one page can hold, and shares the lines out among the copies.

use crate::diagram::graph::{End, Graph, Line, Shape, Symbol};
use crate::diagram::layout::picture::LEADING;
use crate::diagram::text::{self, LABEL_SIZE};
use crate::diagram::{paper, svg};

/// The height that the lines of one box may take. The rest is for the box and the references to it.
pub const BUDGET: i32 = paper::ROOM.1 - 150;

/// The most lines that leave the bottom of one box.
const MOST_TRUNKS: usize = 10;

/// The widths to which the texts of a row, and the box on a branch, may have to be broken.
const NARROW_ROW: i32 = 170;
const NARROW_BRANCH: i32 = 450;

/// What takes room beside a box.
#[derive(Clone, Copy)]
enum Load {
    Line(usize),
    /// A line, and one of its targets.
    Branch(usize, usize),
    /// A line from an imported supertype.
    Supertype(usize),
}

/// Returns each box that goes on in another, with that other.
pub fn split(
    graph: &mut Graph,
    is_repeated: &[bool],
    is_oversize: &[bool],
    budget: i32,
) -> Vec<(usize, usize)> {
    split_item_lists(graph, (budget / LEADING) as usize - 8);
    let count = graph.symbols.len();
    let mut lines = vec![Vec::new(); count];
    let mut sources = vec![0; count];
    for (index, line) in graph.lines.iter().enumerate() {
        lines[line.from].push(index);
        for &target in line.targets() {
            sources[target] += 1;
            if is_repeated[line.from] {
                lines[target].push(index);
            }
        }
    }
    let mut splitter =
        Splitter { graph, junction_heights: vec![0; count], continuations: Vec::new() };
    // A junction comes after the symbol that it branches from, which needs its height.
    for symbol in (0..count).rev().filter(|&symbol| is_oversize[symbol]) {
        // The first box has the supertypes and attributes, as far as they go.
        let all = &splitter.graph.lines;
        lines[symbol].sort_by_key(|&line| (all[line].from == symbol, all[line].is_tree));
        let list_of_pages = (sources[symbol] / 2).min(budget / 2);
        splitter.split(symbol, &lines[symbol], budget - list_of_pages);
    }
    splitter.continuations
}

fn split_item_lists(graph: &mut Graph, most: usize) {
    let mut lines = Vec::new();
    // Only lines between schemas have such labels, so no line of an attribute changes its index.
    for line in graph.lines.drain(..) {
        if line.above.len() <= most {
            lines.push(line);
            continue;
        }
        let size = line.above.len().div_ceil(line.above.len().div_ceil(most));
        lines.extend(
            line.above.chunks(size).map(|items| Line { above: items.to_vec(), ..line.clone() }),
        );
    }
    graph.lines = lines;
}

struct Splitter<'a> {
    graph: &'a mut Graph,
    /// That of all that hangs below each junction.
    junction_heights: Vec<i32>,
    continuations: Vec<(usize, usize)>,
}

impl Splitter<'_> {
    fn split(&mut self, symbol: usize, lines: &[usize], budget: i32) {
        let is_junction = self.graph.symbols[symbol].shape == Shape::Junction;
        let budget = if is_junction { budget - 100 } else { budget };
        let mut shares: Vec<(i32, Vec<Load>)> = vec![(0, Vec::new())];
        let mut trunks = 0;
        for &line in lines {
            let loads = self.loads(symbol, line);
            let has_trunk = matches!(loads[..], [Load::Branch(..), ..]);
            trunks += usize::from(has_trunk);
            let whole: i32 = loads.iter().map(|&load| self.height(load)).sum();
            for (number, load) in loads.into_iter().enumerate() {
                let height = self.height(load);
                // A line is cut only if no page would hold all of it.
                let needed = if number == 0 && whole <= budget { whole } else { height };
                let taken = shares[shares.len() - 1].0;
                if taken > 0 && taken + needed > budget || trunks > MOST_TRUNKS {
                    shares.push((0, Vec::new()));
                    trunks = usize::from(has_trunk);
                }
                let last = shares.len() - 1;
                shares[last].0 += height;
                shares[last].1.push(load);
            }
        }

        let mut last = symbol;
        for (number, (height, loads)) in shares.into_iter().enumerate() {
            let holder = if number == 0 { symbol } else { self.copy(symbol) };
            self.junction_heights.resize(self.graph.symbols.len(), 0);
            self.junction_heights[holder] = height;
            if number > 0 {
                self.hand_over(symbol, holder, &loads);
                self.continuations.extend((!is_junction).then_some((last, holder)));
                last = holder;
            }
        }
    }

    fn loads(&self, symbol: usize, index: usize) -> Vec<Load> {
        let line = &self.graph.lines[index];
        match (line.from == symbol, line.is_tree) {
            (false, _) => vec![Load::Supertype(index)],
            (true, false) => vec![Load::Line(index)],
            (true, true) => {
                line.targets().iter().map(|&target| Load::Branch(index, target)).collect()
            }
        }
    }

    fn height(&self, load: Load) -> i32 {
        let Graph { lines, symbols, .. } = &*self.graph;
        match load {
            Load::Line(line) => {
                let end = match &lines[line].to {
                    End::Leaf(leaf) => leaf,
                    End::Symbols(targets) => &symbols[targets[0]],
                };
                let limit = if end.shape == Shape::Schema { NARROW_BRANCH / 2 } else { NARROW_ROW };
                let label =
                    LEADING * text::wrap(&lines[line].above, LABEL_SIZE, limit).len() as i32;
                let height = height_of_end(end, limit);
                match end.shape {
                    Shape::Schema => label.max(height / 4) + height * 3 / 4 + 9,
                    _ => label.max(height / 2) + height / 2 + 5,
                }
            }
            Load::Branch(_, target) if symbols[target].shape == Shape::Junction => {
                self.junction_heights[target] + 30
            }
            Load::Branch(_, target) => height_of_end(&symbols[target], NARROW_BRANCH) + 7,
            Load::Supertype(line) => height_of_end(&symbols[lines[line].from], NARROW_ROW) + 5,
        }
    }

    fn copy(&mut self, symbol: usize) -> usize {
        let copy = self.graph.symbols[symbol].clone();
        let is_junction = copy.shape == Shape::Junction;
        let copy = self.graph.add(copy);
        // A junction has no name, so each copy takes a branch from above.
        for line in self.graph.lines.iter_mut().filter(|_| is_junction) {
            if let End::Symbols(targets) = &mut line.to
                && targets.contains(&symbol)
            {
                targets.push(copy);
            }
        }
        copy
    }

    fn hand_over(&mut self, symbol: usize, copy: usize, loads: &[Load]) {
        let lines = &mut self.graph.lines;
        let of_one_line = |one: &Load, next: &Load| matches!((one, next), (Load::Branch(one, _), Load::Branch(next, _)) if one == next);
        for group in loads.chunk_by(of_one_line) {
            match group[0] {
                Load::Line(line) => lines[line].from = copy,
                Load::Supertype(line) => {
                    let swap = |&target: &usize| if target == symbol { copy } else { target };
                    lines[line].to = End::Symbols(lines[line].targets().iter().map(swap).collect());
                }
                Load::Branch(line, _) => {
                    let is_moved = |&target: &usize| {
                        group
                            .iter()
                            .any(|load| matches!(*load, Load::Branch(_, it) if it == target))
                    };
                    let (moved, left): (Vec<_>, Vec<_>) =
                        lines[line].targets().iter().copied().partition(is_moved);
                    let new = Line { from: copy, to: End::Symbols(moved), ..lines[line].clone() };
                    if left.is_empty() {
                        lines[line] = new;
                    } else {
                        lines[line].to = End::Symbols(left);
                        // It is still one ONEOF, and not two.
                        let mark = new
                            .mark
                            .map(|it| if it == "&" { "& (continued)" } else { "1 (continued)" });
                        lines.push(Line { mark, ..new });
                    }
                }
            }
        }
    }
}

/// The height of what a line ends at when it leaves the page: a copy of the box, or a page reference.
fn height_of_end(symbol: &Symbol, limit: i32) -> i32 {
    let mut end = symbol.clone();
    if !symbol.is_imported() && symbol.shape != Shape::Schema {
        end = symbol.departure((88, 88));
    }
    if limit == NARROW_BRANCH {
        end.name = end.joined_name();
    }
    end.name = text::wrap(&end.name, svg::name_size(&end), limit);
    svg::size(&end).1
}
