//! Constant strings, and the names in them: `'SCHEMA.ENTITY' IN TYPEOF(x)` and
//! `USEDIN(x, 'SCHEMA.ENTITY.ATTRIBUTE')`.

use salsa::SalsaValue;
use smallvec::SmallVec;
use syntax::SyntaxKind::*;
use syntax::{Key, Node, TextRange, TextSize};

use super::ExprId;
use crate::resolve::imported::find_mentioned;
use crate::resolve::scope::{Binding, lookup, lookup_in};
use crate::types::inheritance::Attr;
use crate::types::relations::find_implicit;
use crate::{Db, Decl, DeclKind, Schema};

/// What a string is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Context {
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

/// A string that was read as a qualified name, as far as that went.
#[derive(Debug, SalsaValue)]
pub(crate) struct NameString<'db> {
    pub expr: ExprId,
    pub folded: Folded,
    /// Between the dots.
    pub parts: SmallVec<[TextRange; 3]>,
    pub context: Context,
    /// Whether its faults count. A string that may be ordinary text gets the benefit of the doubt.
    pub is_meant: bool,
    pub schema: Option<Schema<'db>>,
    pub decl: Option<Decl<'db>>,
    /// Whether `schema` interfaces `decl` only implicitly.
    pub is_implicit: bool,
    pub attribute: Option<Attr<'db>>,
    pub fault: Option<StringFault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StringFault {
    UnknownSchema,
    UnknownType,
    /// `decl` is neither an entity nor a defined type.
    NotAType,
    WrongLength,
    UnknownAttribute,
    /// A fault elsewhere hides what it means.
    Uncertain,
}

impl NameString<'_> {
    pub fn part(&self, index: usize) -> &str {
        &self.folded.text[self.parts[index]]
    }

    pub fn is_upper_case(&self) -> bool {
        !self.folded.text.bytes().any(|byte| byte.is_ascii_lowercase())
    }

    /// How many parts its place asks for.
    pub fn wanted_parts(&self) -> usize {
        if self.context == Context::Typeof { 2 } else { 3 }
    }
}

/// What `schema` has under a name in a string, and whether it interfaces that only implicitly.
/// TYPEOF names a type by the schema that declares it, and by each that imports it (clause 15.25).
pub(super) fn named_in<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    key: Key,
) -> Option<(Binding<'db>, bool)> {
    let implicit = || Some((Binding::Decl(find_implicit(db, schema, key)?), true));
    lookup(db, schema, key).map(|binding| (binding, false)).or_else(implicit)
}

/// The entity or type that `'SCHEMA.TYPE'` means in the code of `from`. Further parts are ignored.
pub fn type_named<'db>(db: &'db dyn Db, from: Schema<'db>, text: &str) -> Option<Decl<'db>> {
    let mut parts = text.split('.').map(Key::of);
    let schema = find_mentioned(db, from, parts.next()?)?;
    named_in(db, schema, parts.next()?)?.0.certain().filter(|it| it.kind(db).is_named_type())
}

/// No qualified name is made of more parts, so folding stops there. That also ends circular constants.
const MAX_PARTS: usize = 64;

/// The value of a constant string, and where each character is written.
#[derive(Debug, Default)]
pub(crate) struct Folded {
    pub text: String,
    parts: SmallVec<[Part; 2]>,
    steps: usize,
    has_constants: bool,
}

#[derive(Debug)]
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

    /// Whether every character is written in it, and none comes from a constant.
    pub(super) fn is_spelt_out(&self) -> bool {
        !self.has_constants
    }

    /// Adds the value of `node`, an expression in `decl`, or gives `None` if it is not constant.
    pub(super) fn add<'db>(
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
                if self.text.is_empty() {
                    self.text = value;
                } else {
                    self.text.push_str(&value);
                }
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
                self.has_constants = true;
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
