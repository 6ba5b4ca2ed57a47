//! Finds the cheapest routes between two nodes, one for each sequence of hops.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::habits::Habits;
use analysis::model::paths::{Edge, Graph, Hop, Link, NodeId, Route};

/// How unusual a step is. A step to a subtype costs 8 to 32, and a hop 120 to 450.
pub type Cost = u32;

const MOST_HOPS: u8 = 7;
/// The search gives up with what it has after looking at this many partial routes.
const MOST_VISITS: usize = 30_000;
/// Up to a supertype and down again, or the other way round, takes a complex instance.
const TURN: Cost = 250;

/// How the route has moved since its last hop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Phase {
    /// Not at all, or only into the members of selects.
    Arrived,
    Narrowed,
    Widened,
    /// Out to the selects that hold the instance. Only an attribute that refers to it leads on.
    Held,
}

const PHASES: [Phase; 4] = [Phase::Arrived, Phase::Narrowed, Phase::Widened, Phase::Held];

/// A node in a phase.
type State = usize;

fn state(node: NodeId, phase: Phase) -> State {
    node * PHASES.len() + phase as usize
}

/// The moves that make sense from each state, and to it.
pub struct Moves {
    outgoing: Vec<Vec<Move>>,
    incoming: Vec<Vec<Move>>,
}

#[derive(Clone, Copy)]
struct Move {
    /// The state at its other end.
    state: State,
    link: Link,
    /// Apart from the cost of a hop, which depends on what is asked.
    cost: Cost,
}

impl Moves {
    pub fn new(graph: &Graph<'_>, habits: &Habits<'_>) -> Moves {
        let empty = vec![Vec::new(); graph.nodes.len() * PHASES.len()];
        let mut moves = Moves { outgoing: empty.clone(), incoming: empty };
        for (id, node) in graph.nodes.iter().enumerate() {
            for &Edge { link, to } in &node.edges {
                let seen = habits.neighbours(node.key, graph.nodes[to].key);
                let cost = 8 + (24.0 / (1.0 + seen)) as Cost;
                for phase in PHASES {
                    let (next, cost) = match (link, phase) {
                        (_, Phase::Held) if node.is_entity => continue,
                        (_, Phase::Narrowed | Phase::Widened) if !node.is_entity => continue,
                        (Link::Hop(_), _) => (Phase::Arrived, 0),
                        (Link::Supertype, Phase::Narrowed) if !node.has_several_supertypes => {
                            continue;
                        }
                        (Link::Supertype, Phase::Narrowed) => (Phase::Widened, cost + TURN),
                        (Link::Supertype, _) => (Phase::Widened, cost),
                        (Link::Subtype, Phase::Widened) => (Phase::Narrowed, cost + TURN),
                        (Link::Subtype, _) => (Phase::Narrowed, cost),
                        (Link::Member | Link::Extension, Phase::Held) => continue,
                        (Link::Member | Link::Extension, _) => (Phase::Arrived, cost),
                        (Link::Holder | Link::Base, _) => (Phase::Held, cost),
                    };
                    let (from, to) = (state(id, phase), state(to, next));
                    moves.outgoing[from].push(Move { state: to, link, cost });
                    moves.incoming[to].push(Move { state: from, link, cost });
                }
            }
        }
        moves
    }
}

/// A search for routes to one node.
pub struct Search<'a> {
    moves: &'a Moves,
    /// By [`Hop::index`]. Empty if all cost the same.
    hop_costs: &'a [Cost],
    goal: NodeId,
    /// The least cost from each state to the goal.
    remaining: Vec<Option<Cost>>,
}

/// A route so far, as its last move and the index of the route before that.
#[derive(Clone, Copy)]
struct Partial {
    state: State,
    came_by: Option<(usize, Link)>,
    cost: Cost,
    /// The same number for the same sequence of hops.
    sequence: usize,
    last_hop: Option<Hop>,
    hop_count: u8,
}

impl<'a> Search<'a> {
    pub fn new(moves: &'a Moves, hop_costs: &'a [Cost], goal: NodeId) -> Search<'a> {
        // Dijkstra's search backward from the goal gives A* its estimates.
        let remaining = vec![None; moves.incoming.len()];
        let mut search = Search { moves, hop_costs, goal, remaining };
        let mut pending = BinaryHeap::from(PHASES.map(|phase| Reverse((0, state(goal, phase)))));
        while let Some(Reverse((cost, state))) = pending.pop() {
            if search.remaining[state].is_some() {
                continue;
            }
            search.remaining[state] = Some(cost);
            for step in
                moves.incoming[state].iter().filter(|step| search.remaining[step.state].is_none())
            {
                pending.push(Reverse((cost + search.cost(step), step.state)));
            }
        }
        search
    }

    /// A search with no estimate of the remaining cost. That is quicker where the hops are given.
    pub fn blind(moves: &'a Moves, goal: NodeId) -> Search<'a> {
        Search { moves, hop_costs: &[], goal, remaining: vec![Some(0); moves.incoming.len()] }
    }

    fn cost(&self, step: &Move) -> Cost {
        match step.link {
            Link::Hop(hop) => self.hop_costs.get(hop.index()).copied().unwrap_or(0),
            _ => step.cost,
        }
    }

    /// Up to `count` routes, the cheapest first.
    pub fn cheapest(&self, start: NodeId, count: usize) -> Vec<Route> {
        self.run(start, count, None)
    }

    /// The cheapest route that takes just these hops.
    pub fn by_hops(&self, start: NodeId, hops: &[Hop]) -> Option<Route> {
        self.run(start, 1, Some(hops)).pop()
    }

    /// A* over pairs of a state and a sequence of hops.
    fn run(&self, start: NodeId, count: usize, guide: Option<&[Hop]>) -> Vec<Route> {
        let state = state(start, Phase::Arrived);
        let mut partials = vec![Partial {
            state,
            came_by: None,
            cost: 0,
            sequence: 0,
            last_hop: None,
            hop_count: 0,
        }];
        let mut pending = BinaryHeap::from([Reverse((0, 0))]);
        let mut sequences = FxHashMap::default();
        let (mut visited, mut finished) = (FxHashSet::default(), FxHashSet::default());
        let mut routes = Vec::new();
        while let Some(Reverse((_, index))) = pending.pop() {
            let mut here = partials[index];
            if let Some((_, Link::Hop(hop))) = here.came_by {
                let unused = sequences.len() + 1;
                here.sequence = *sequences.entry((here.sequence, hop)).or_insert(unused);
            }

            // Keep only the cheapest way to a state by one sequence of hops.
            if !visited.insert((here.state, here.sequence)) {
                continue;
            }
            let is_done = guide.is_none_or(|hops| hops.len() == usize::from(here.hop_count));
            if here.state / PHASES.len() == self.goal && is_done && finished.insert(here.sequence) {
                routes.push(route(&partials, index));
            }
            if routes.len() == count || visited.len() > MOST_VISITS {
                break;
            }

            // Take each further move, but never go straight back along the last hop.
            for step in &self.moves.outgoing[here.state] {
                let Some(remaining) = self.remaining[step.state] else { continue };
                let (came_by, cost) = (Some((index, step.link)), here.cost + self.cost(step));
                let mut next = Partial { state: step.state, came_by, cost, ..here };
                if let Link::Hop(hop) = step.link {
                    let is_allowed = match guide {
                        Some(hops) => hops.get(usize::from(here.hop_count)) == Some(&hop),
                        None => here.last_hop != Some(hop.reversed()),
                    };
                    if !is_allowed || here.hop_count == MOST_HOPS {
                        continue;
                    }
                    (next.last_hop, next.hop_count) = (Some(hop), here.hop_count + 1);
                }
                pending.push(Reverse((cost + remaining, partials.len())));
                partials.push(next);
            }
        }
        routes
    }
}

fn route(partials: &[Partial], mut index: usize) -> Route {
    let mut edges = Vec::new();
    while let Some((before, link)) = partials[index].came_by {
        edges.push(Edge { link, to: partials[index].state / PHASES.len() });
        index = before;
    }
    edges.reverse();
    Route { start: partials[index].state / PHASES.len(), edges }
}
