//! Folds constant strings, keeping track of where each character is written.

use smallvec::SmallVec;
use syntax::SyntaxKind::*;
use syntax::{Node, TextRange, TextSize, ast};

use super::Checker;
use crate::resolve::scope::{Binding, lookup_in};
use crate::types::inheritance::find_attribute;
use crate::{Db, Decl, DeclKind};

/// What a string is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Context {
    /// Compared with a result of TYPEOF.
    Typeof,
    /// Compared with a result of ROLESOF.
    Rolesof,
    /// The role in USEDIN.
    Usedin,
    /// Compared with ordinary text.
    Text,
    /// Joined with text that is not constant.
    Piece,
    Unknown,
}

impl Context {
    /// Whether the string is surely meant as a name.
    pub fn is_name(self) -> bool {
        matches!(self, Context::Typeof | Context::Rolesof | Context::Usedin)
    }
}

/// No qualified name is made of more parts, so folding stops there. That also ends circular constants.
const MAX_PARTS: usize = 64;

#[derive(Default)]
pub(super) struct Folded {
    pub text: String,
    parts: SmallVec<[Part; 4]>,
    steps: usize,
}

struct Part {
    /// Its range in the folded text.
    value: TextRange,
    written: TextRange,
    /// Whether `written` spells the value character for character, rather than naming a constant.
    is_spelt: bool,
}

impl Folded {
    /// Where a range of the folded text is written, and whether each such place spells it.
    pub fn places(&self, range: TextRange) -> impl Iterator<Item = (TextRange, bool)> + '_ {
        self.parts.iter().filter_map(move |part| {
            let shared = part.value.intersect(range).filter(|it| !it.is_empty())?;
            Some(if part.is_spelt {
                (shared - part.value.start() + part.written.start(), true)
            } else {
                (part.written, false)
            })
        })
    }

    /// Adds the value of `node`, an expression in `decl`, or gives `None` if it is not constant.
    fn add<'db>(
        &mut self,
        db: &'db dyn Db,
        decl: Decl<'db>,
        node: Node<'db>,
        via: Option<TextRange>,
        is_hidden: &dyn Fn(Node<'_>) -> bool,
    ) -> Option<()> {
        self.steps += 1;
        if self.steps > MAX_PARTS {
            return None;
        }
        match node.kind() {
            STRING_LITERAL | ENCODED_LITERAL => {
                let value = node.string_value()?;
                let is_spelt = via.is_none() && value.len() + 2 == node.text().len();
                let inner = || TextRange::at(node.start() + TextSize::new(1), TextSize::of(&value));
                let written = if is_spelt { inner() } else { via.unwrap_or(node.range()) };
                self.parts.push(Part {
                    value: TextRange::at(TextSize::of(&self.text), TextSize::of(&value)),
                    written,
                    is_spelt,
                });
                self.text.push_str(&value);
                Some(())
            }
            PAREN_EXPR | BINARY_EXPR => node.children().try_for_each(|child| match child.kind() {
                PLUS | L_PAREN | R_PAREN => Some(()),
                _ => self.add(db, decl, child, via, is_hidden),
            }),
            NAME_REF if via.is_some() || !is_hidden(node) => {
                let constant = lookup_in(db, decl, node.key())
                    .and_then(Binding::certain)
                    .filter(|it| it.kind(db) == DeclKind::Constant)?;
                self.add(
                    db,
                    constant,
                    constant.node(db).expressions().next()?,
                    via.or(Some(node.range())),
                    is_hidden,
                )
            }
            _ => None,
        }
    }
}

impl<'db> Checker<'db> {
    pub(super) fn fold(&self, node: Node<'db>) -> Option<Folded> {
        let is_attribute = |name: Node<'_>| {
            self.own_entity().is_some_and(|it| !find_attribute(self.db, it, name.key()).is_empty())
        };
        let is_hidden = |name: Node<'_>| self.variable(name.key()).is_some() || is_attribute(name);
        let mut folded = Folded::default();
        folded.add(self.db, self.decl, node, None, &is_hidden).map(|()| folded)
    }

    /// If `node` is a constant string, resolves the names in it and says so.
    pub(super) fn constant_string(&mut self, node: Node<'db>, context: Context) -> bool {
        let folded = self.fold(node);
        if let Some(folded) = folded.as_ref().filter(|_| context != Context::Text) {
            self.type_string(node, folded, context);
        }
        folded.is_some()
    }

    /// Whether `node` is a set of type names or of role names.
    pub(super) fn names_in(&self, node: Node<'db>) -> Option<Context> {
        match node.kind() {
            CALL_EXPR => match ast::Call::cast(node)?.callee()?.text() {
                name if name.eq_ignore_ascii_case("TYPEOF") => Some(Context::Typeof),
                name if name.eq_ignore_ascii_case("ROLESOF") => Some(Context::Rolesof),
                _ => None,
            },
            NAME_REF => self.scope[self.variable(node.key())?].holds_names,
            PAREN_EXPR => self.names_in(node.expressions().next()?),
            BINARY_EXPR if matches!(node.children().nth(1)?.kind(), PLUS | MINUS | STAR) => {
                node.expressions().find_map(|it| self.names_in(it))
            }
            _ => None,
        }
    }

    pub(super) fn note_assignment(&mut self, target: Node<'db>, value: Node<'db>) {
        if let Some(index) = self.variable(target.key()).filter(|_| target.is_token()) {
            self.scope[index].holds_names = self.names_in(value);
        }
    }
}
