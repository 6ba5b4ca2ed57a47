//! A way through a [`Graph`](super::Graph), and its steps.

/// An index into [`Graph::nodes`](super::Graph::nodes).
pub type NodeId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub link: Link,
    pub to: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Supertype,
    Subtype,
    /// From a select to a member, or from a defined type to what it names.
    Member,
    /// From a member to its select, or from a type to one that names it.
    Holder,
    Extension,
    Base,
    Hop(Hop),
}

/// A step from one instance to another, along an attribute or against it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hop(u32);

impl Hop {
    pub(super) fn new(attribute: usize, is_backward: bool) -> Hop {
        Hop(attribute as u32 * 2 + u32::from(is_backward))
    }

    pub fn is_backward(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn reversed(self) -> Hop {
        Hop(self.0 ^ 1)
    }

    /// Below [`Graph::hop_count`](super::Graph::hop_count).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    pub start: NodeId,
    pub edges: Vec<Edge>,
}

impl Route {
    pub fn hops(&self) -> impl Iterator<Item = Hop> {
        self.edges.iter().filter_map(|edge| match edge.link {
            Link::Hop(hop) => Some(hop),
            _ => None,
        })
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        std::iter::once(self.start).chain(self.edges.iter().map(|edge| edge.to))
    }

    /// The nodes before the first hop, between each two, and after the last. All the nodes of one
    /// such stop are names for the same value.
    pub fn stops(&self) -> Vec<Vec<NodeId>> {
        let mut stops = vec![vec![self.start]];
        for edge in &self.edges {
            match (edge.link, stops.last_mut()) {
                (Link::Hop(_), _) | (_, None) => stops.push(vec![edge.to]),
                (_, Some(stop)) => stop.push(edge.to),
            }
        }
        stops
    }
}
