//! Folds a long chain of boxes into rows, joined by page references.
//!
//! Each cut takes one reference. Anywhere else a cut would take several, so nothing else is folded.

use crate::diagram::graph::{End, Graph, Line, Stroke};

/// The most boxes in a chain that stays whole, and in each row of one that does not.
const LONGEST: usize = 14;
const ROW: usize = 5;

pub fn fold(graph: &mut Graph) {
    let links = links(graph);
    let next = |symbol: usize| links[symbol].map(|line| graph.lines[line].targets()[0]);
    let mut is_inner = vec![false; links.len()];
    for symbol in (0..links.len()).filter_map(next) {
        is_inner[symbol] = true;
    }
    // A ring has no first box, so it starts at any.
    let mut starts: Vec<_> = (0..links.len()).collect();
    starts.sort_by_key(|&symbol| is_inner[symbol]);

    let (mut is_seen, mut cuts) = (vec![false; links.len()], Vec::new());
    for start in starts {
        let chain: Vec<_> = std::iter::successors(Some(start), |&symbol| next(symbol))
            .take_while(|&symbol| !std::mem::replace(&mut is_seen[symbol], true))
            .collect();
        if chain.len() > LONGEST {
            cuts.extend(chain.chunks(ROW).filter_map(|row| links[row[row.len() - 1]]));
        }
    }
    for (number, line) in (1..).zip(cuts) {
        cut(graph, line, (1, number));
    }
}

/// For each symbol, its only line to another, if that is a plain attribute and the only line to get there.
fn links(graph: &Graph) -> Vec<Option<usize>> {
    let count = graph.symbols.len();
    let (mut leaving, mut arriving) = (vec![Vec::new(); count], vec![0; count]);
    for (index, line) in graph.lines.iter().enumerate() {
        for &target in line.targets() {
            leaving[line.from].push(index);
            arriving[target] += 1;
        }
    }
    let is_link = |line: &Line| {
        let target = line.targets()[0];
        let is_own = !graph.symbols[target].is_imported();
        !line.is_tree && line.below.is_empty() && arriving[target] == 1 && is_own
    };
    let link = |lines: Vec<usize>| match lines[..] {
        [line] if is_link(&graph.lines[line]) => Some(line),
        _ => None,
    };
    leaving.into_iter().map(link).collect()
}

fn cut(graph: &mut Graph, line: usize, reference: (usize, usize)) {
    let target = graph.lines[line].targets()[0];
    graph.lines[line].to = End::Leaf(graph.symbols[target].departure(reference));
    let arrival = graph.add(graph.symbols[target].arrival(reference, &[reference.0]));
    graph.lines.push(Line::new(arrival, End::Symbols(vec![target]), Stroke::Normal));
}
