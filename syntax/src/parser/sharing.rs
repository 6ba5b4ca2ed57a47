//! Lets trees share their tokens and their smallest nodes, which most of a schema repeats.

use std::ptr;

use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken};

use crate::SyntaxKind;

pub(super) type Element = NodeOrToken<GreenNode, GreenToken>;

const SLOTS: usize = 1 << 14;
const MOST_CHILDREN: usize = 3;
/// In bytes of text. A larger node seldom recurs, and would be kept alive for nothing.
const LARGEST_NODE: u32 = 96;

/// What was made most recently. Its fixed size bounds its memory.
pub(super) struct Recent {
    tokens: Vec<Option<GreenToken>>,
    nodes: Vec<Option<(u32, GreenNode)>>,
}

impl Recent {
    pub fn new() -> Recent {
        Recent { tokens: vec![None; SLOTS], nodes: vec![None; SLOTS] }
    }

    #[inline]
    pub fn token(&mut self, kind: SyntaxKind, text: &str) -> GreenToken {
        let hash = match text.as_bytes() {
            [only] => usize::from(*only) << 6,
            _ => crate::key::fingerprint(text) as usize,
        };
        match &mut self.tokens[hash.wrapping_add(kind as usize) % SLOTS] {
            Some(green) if green.kind() == kind.raw() && green.text() == text => green.clone(),
            slot => slot.insert(GreenToken::new(kind.raw(), text)).clone(),
        }
    }

    /// Children are compared by address, as equal ones are mostly shared already.
    pub fn node(&mut self, kind: SyntaxKind, children: std::vec::Drain<'_, Element>) -> GreenNode {
        if children.len() > MOST_CHILDREN {
            return GreenNode::new(kind.raw(), children);
        }
        let addresses = children.as_slice().iter().map(|child| match child {
            NodeOrToken::Node(node) => address(NodeOrToken::Node(node)),
            NodeOrToken::Token(token) => address(NodeOrToken::Token(token)),
        });
        let hash = addresses.clone().fold(kind as u64, |hash, address| {
            (hash.rotate_left(23) ^ address as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        let (slot, tag) = (&mut self.nodes[(hash >> 50) as usize % SLOTS], (hash >> 18) as u32);
        if let Some((_, green)) = slot.as_ref().filter(|(known, _)| *known == tag)
            && green.kind() == kind.raw()
            && green.children().map(address).eq(addresses)
        {
            return green.clone();
        }
        let green = GreenNode::new(kind.raw(), children);
        if u32::from(green.text_len()) <= LARGEST_NODE {
            *slot = Some((tag, green.clone()));
        }
        green
    }
}

fn address(child: NodeOrToken<&GreenNodeData, &GreenTokenData>) -> usize {
    match child {
        NodeOrToken::Node(node) => ptr::from_ref(node).addr(),
        NodeOrToken::Token(token) => ptr::from_ref(token).addr(),
    }
}
