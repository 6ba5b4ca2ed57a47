//! Cuts a graph down to what lies near one symbol, or between several.

use rustc_hash::FxHashSet;

use super::graph::{End, Graph, Line};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Direction {
    Along,
    Against,
}

/// The symbols within `depth` lines of `centre`. Those at the rim have only the lines that lead inward.
pub fn around(mut graph: Graph, centre: usize, depth: usize) -> Graph {
    let count = graph.symbols.len();
    // For each symbol and direction: a line, and the symbol at its other end.
    let mut steps = vec![[Vec::new(), Vec::new()]; count];
    for (index, line) in graph.lines.iter().enumerate() {
        for &target in line.targets() {
            steps[line.from][Direction::Along as usize].push((index, target));
            steps[target][Direction::Against as usize].push((index, line.from));
        }
    }

    let (mut is_shown, mut is_inner) = (vec![false; count], vec![false; count]);
    let (mut branches, mut left) = (FxHashSet::default(), FxHashSet::default());
    is_shown[centre] = true;
    let mut rim = vec![centre];
    for _ in 0..depth.min(count) {
        for &symbol in &rim {
            is_inner[symbol] = true;
        }
        let both_ways = |symbol| [(symbol, Direction::Along), (symbol, Direction::Against)];
        let mut pending: Vec<_> = rim.drain(..).flat_map(both_ways).collect();
        while let Some((symbol, direction)) = pending.pop() {
            if !left.insert((symbol, direction)) {
                continue;
            }
            for &(line, other) in &steps[symbol][direction as usize] {
                branches.insert((line, if direction == Direction::Along { other } else { symbol }));
                // A supertype is one step from its subtype, whatever stands between them.
                if graph.symbols[other].is_connector() {
                    pending.push((other, direction));
                } else if !is_shown[other] {
                    rim.push(other);
                }
                is_shown[other] = true;
            }
        }
    }

    graph.symbols[centre].is_focus = true;
    keep(graph, &is_shown, &is_inner, |line, target| branches.contains(&(line, target)))
}

/// The symbols in `chosen` with their leaves, and the lines from one to another.
pub fn between(graph: Graph, chosen: &[usize]) -> Graph {
    let mut is_shown = vec![false; graph.symbols.len()];
    for &symbol in chosen {
        is_shown[symbol] = true;
    }
    // The line from a junction comes before the line to it.
    for line in &graph.lines {
        if graph.symbols[line.from].is_connector() {
            is_shown[line.from] |= line.targets().iter().any(|&target| is_shown[target]);
        }
    }
    let is_from_shown: Vec<_> = graph.lines.iter().map(|line| is_shown[line.from]).collect();
    keep(graph, &is_shown, &is_shown, |line, target| is_from_shown[line] && is_shown[target])
}

/// The symbols that are shown, the leaves of the inner ones, and the branches that are kept.
fn keep(
    graph: Graph,
    is_shown: &[bool],
    is_inner: &[bool],
    is_kept: impl Fn(usize, usize) -> bool,
) -> Graph {
    let mut near = Graph::default();
    let mut new_index = vec![0; is_shown.len()];
    for (index, symbol) in graph.symbols.into_iter().enumerate().filter(|it| is_shown[it.0]) {
        new_index[index] = near.add(symbol);
    }
    for (index, line) in graph.lines.into_iter().enumerate() {
        let kept = line.targets().iter().filter(|&&target| is_kept(index, target));
        let kept: Vec<_> = kept.map(|&target| new_index[target]).collect();
        let to = match line.to {
            End::Leaf(leaf) if is_inner[line.from] => End::Leaf(leaf),
            _ if kept.is_empty() => continue,
            _ => End::Symbols(kept),
        };
        near.lines.push(Line { from: new_index[line.from], to, ..line });
    }
    near
}
