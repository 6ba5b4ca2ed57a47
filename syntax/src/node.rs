//! A cursor over rowan's green tree.
//!
//! Unlike rowan's red nodes it allocates nothing and is `Copy`, `Send` and `Sync`. It has no parent:
//! [`Node::path_to`] gives the ancestors of a place.

use std::fmt;

use rowan::{GreenNode, GreenNodeData, GreenTokenData, NodeOrToken};

use crate::{Key, SyntaxKind, TextRange, TextSize};

/// A node or a token, and where it starts.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    green: NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>,
    start: TextSize,
    kind: SyntaxKind,
}

impl<'a> Node<'a> {
    /// The tree `green`, as if it stood at offset `start`.
    pub fn new(green: &'a GreenNode, start: TextSize) -> Node<'a> {
        Node { green: NodeOrToken::Node(green), start, kind: SyntaxKind::from_raw(green.kind()) }
    }

    #[inline]
    pub fn kind(self) -> SyntaxKind {
        self.kind
    }

    #[inline]
    pub fn start(self) -> TextSize {
        self.start
    }

    #[inline]
    pub fn range(self) -> TextRange {
        TextRange::at(self.start, self.green.text_len())
    }

    #[inline]
    pub fn is_token(self) -> bool {
        self.green.as_token().is_some()
    }

    /// The text of a token; empty for a node, whose text `to_string` gives.
    #[inline]
    pub fn text(self) -> &'a str {
        self.green.into_token().map_or("", GreenTokenData::text)
    }

    #[inline]
    pub fn key(self) -> Key {
        Key::of(self.text())
    }

    /// A handle that keeps this subtree alive; `None` for a token.
    pub fn to_tree(self) -> Option<Tree> {
        self.to_green().map(Tree)
    }

    pub(crate) fn to_green(self) -> Option<GreenNode> {
        self.green.into_node().map(ToOwned::to_owned)
    }

    #[inline]
    pub fn children_with_trivia(self) -> Children<'a> {
        Children { rest: self.green.into_node().map(GreenNodeData::children), at: self.start }
    }

    /// The child nodes and tokens, without white space and remarks.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        self.children_with_trivia().filter(|child| !child.kind.is_trivia())
    }

    #[inline]
    pub fn all(self, kind: SyntaxKind) -> impl Iterator<Item = Node<'a>> + Clone {
        self.children_with_trivia().filter(move |child| child.kind == kind)
    }

    #[inline]
    pub fn child(self, kind: SyntaxKind) -> Option<Node<'a>> {
        self.all(kind).next()
    }

    #[inline]
    pub fn has(self, kind: SyntaxKind) -> bool {
        self.child(kind).is_some()
    }

    /// The kinds of the children, from the last to the first.
    pub(crate) fn last_kinds(self) -> impl Iterator<Item = SyntaxKind> {
        let children = self.green.into_node().into_iter().flat_map(|node| node.children().rev());
        children.map(|child| SyntaxKind::from_raw(child.kind())).filter(|kind| !kind.is_trivia())
    }

    /// This node and all below it, trivia included, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        let mut open = vec![self.children_with_trivia()];
        std::iter::once(self).chain(std::iter::from_fn(move || {
            loop {
                let Some(next) = open.last_mut()?.next() else {
                    open.pop();
                    continue;
                };
                if !next.is_token() {
                    open.push(next.children_with_trivia());
                }
                return Some(next);
            }
        }))
    }

    /// Every token below this node, trivia included.
    pub fn tokens(self) -> impl Iterator<Item = Node<'a>> {
        self.descendants().filter(|node| node.is_token())
    }

    /// The nodes that hold the byte at `offset`, from this one down to a token.
    pub fn path_to(self, offset: TextSize) -> Vec<Node<'a>> {
        let below = |node: &Node<'a>| {
            node.children_with_trivia().find(|child| child.range().contains(offset))
        };
        std::iter::successors(Some(self), below).collect()
    }

    /// The text on one line, without remarks.
    pub fn compact(self) -> String {
        let mut text = String::new();
        for token in self.tokens() {
            if !token.kind.is_trivia() {
                text.push_str(token.text());
            } else if !text.ends_with(' ') {
                text.push(' ');
            }
        }
        text
    }
}

/// A tree that is kept. Comparing two skips what they share, which after an edit is nearly all.
#[derive(Clone, Debug)]
pub struct Tree(GreenNode);

impl Tree {
    /// Its root, as if it stood at offset `start`.
    pub fn at(&self, start: TextSize) -> Node<'_> {
        Node::new(&self.0, start)
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Tree) -> bool {
        are_equal(&self.0, &other.0)
    }
}

impl Eq for Tree {}

fn are_equal(one: &GreenNodeData, other: &GreenNodeData) -> bool {
    let outside = |node: &GreenNodeData| (node.kind(), node.text_len(), node.children().len());
    std::ptr::eq(one, other)
        || outside(one) == outside(other)
            && one.children().zip(other.children()).all(|pair| match pair {
                (NodeOrToken::Node(one), NodeOrToken::Node(other)) => are_equal(one, other),
                (one, other) => one == other,
            })
}

#[derive(Clone)]
pub struct Children<'a> {
    rest: Option<rowan::Children<'a>>,
    at: TextSize,
}

impl<'a> Iterator for Children<'a> {
    type Item = Node<'a>;

    #[inline]
    fn next(&mut self) -> Option<Node<'a>> {
        let green = self.rest.as_mut()?.next()?;
        let node = Node { green, start: self.at, kind: SyntaxKind::from_raw(green.kind()) };
        self.at += green.text_len();
        Some(node)
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.green {
            NodeOrToken::Token(token) => out.write_str(token.text()),
            NodeOrToken::Node(_) => {
                self.children_with_trivia().try_for_each(|child| fmt::Display::fmt(&child, out))
            }
        }
    }
}

/// An s-expression without trivia.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_token() {
            return out.write_str(self.text());
        }
        write!(out, "<{:?}", self.kind)?;
        self.children().try_for_each(|child| write!(out, " {child:?}"))?;
        out.write_str(">")
    }
}
