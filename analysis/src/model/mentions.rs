//! Names as they are written, each with what it means. For the consumers that show or point at text, and
//! so must keep the names that cannot be resolved.

use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use crate::resolve::index::find_schema;
use crate::resolve::scope::{Binding, lookup_now, lookup_type_in};
use crate::{Db, Decl, Schema};

/// The name of an entity or a type, where it is used.
#[derive(Clone, Copy)]
pub struct Mention<'db> {
    pub name: Node<'db>,
    /// `None` if the name means no entity or type. Of two that clash, this is the likelier.
    pub decl: Option<Decl<'db>>,
}

/// What `name` means as an entity or a type within the declaration `owner`.
pub fn mention<'db>(db: &'db dyn Db, owner: Decl<'db>, name: Node<'db>) -> Mention<'db> {
    let decl = lookup_type_in(db, owner, name.key()).and_then(Binding::likely);
    Mention { name, decl: decl.filter(|decl| decl.kind(db).is_named_type()) }
}

/// An operator of a supertype expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Combinator {
    OneOf,
    And,
    AndOr,
}

/// A supertype expression without its parentheses. Its nodes have their positions in the file.
pub enum WrittenSubtypes<'db> {
    Name(Mention<'db>),
    Join { combinator: Combinator, node: Node<'db>, operands: Vec<WrittenSubtypes<'db>> },
}

/// The supertype expression of an entity or a subtype constraint.
pub fn written_subtypes<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Option<WrittenSubtypes<'db>> {
    let node = decl.placed(db);
    let expression = match ast::Entity::cast(node) {
        Some(entity) => entity.supertype_expression(),
        None => ast::SubtypeConstraint::cast(node)?.supertype_expression(),
    };
    WrittenSubtypes::read(db, decl, expression?)
}

impl<'db> WrittenSubtypes<'db> {
    fn read(db: &'db dyn Db, owner: Decl<'db>, node: Node<'db>) -> Option<WrittenSubtypes<'db>> {
        let mut operands = node.children().filter_map(|child| Self::read(db, owner, child));
        let combinator = match node.kind() {
            NAME_REF => return Some(WrittenSubtypes::Name(mention(db, owner, node))),
            SUPERTYPE_GROUP => return operands.next(),
            ONEOF_EXPR => Combinator::OneOf,
            SUPERTYPE_EXPR if node.has(AND_KW) => Combinator::And,
            SUPERTYPE_EXPR => Combinator::AndOr,
            _ => return None,
        };
        Some(WrittenSubtypes::Join { combinator, node, operands: operands.collect() })
    }

    pub fn node(&self) -> Node<'db> {
        match self {
            WrittenSubtypes::Name(mention) => mention.name,
            WrittenSubtypes::Join { node, .. } => *node,
        }
    }

    pub fn operands(&self) -> &[WrittenSubtypes<'db>] {
        match self {
            WrittenSubtypes::Name(_) => &[],
            WrittenSubtypes::Join { operands, .. } => operands,
        }
    }

    /// All its names, in the order of the text.
    pub fn mentions(&self) -> Vec<Mention<'db>> {
        match self {
            WrittenSubtypes::Name(mention) => vec![*mention],
            _ => self.operands().iter().flat_map(WrittenSubtypes::mentions).collect(),
        }
    }

    /// All its names, each after the index of the operand that it is in.
    pub fn mentions_by_operand(&self) -> impl Iterator<Item = (usize, Mention<'db>)> {
        let operands = self.operands().iter().enumerate();
        operands.flat_map(|(index, operand)| {
            operand.mentions().into_iter().map(move |name| (index, name))
        })
    }

    /// The uses of one operator in it, outermost first.
    pub fn joins(&self, wanted: Combinator) -> Vec<&WrittenSubtypes<'db>> {
        let mut found = Vec::new();
        if matches!(self, WrittenSubtypes::Join { combinator, .. } if *combinator == wanted) {
            found.push(self);
        }
        found.extend(self.operands().iter().flat_map(|operand| operand.joins(wanted)));
        found
    }
}

/// A USE FROM or a REFERENCE FROM. Its nodes have their positions in the file.
pub struct Specification<'db> {
    pub node: ast::Interface<'db>,
    /// The name after FROM.
    pub name: Node<'db>,
    pub source: Option<Schema<'db>>,
    pub items: Vec<SpecifiedItem<'db>>,
}

/// An item in the list of an interface specification.
#[derive(Clone, Copy)]
pub struct SpecifiedItem<'db> {
    pub node: ast::InterfaceItem<'db>,
    /// The name before any AS.
    pub name: Node<'db>,
    /// What its local name means in the importing schema.
    pub decl: Option<Decl<'db>>,
}

/// The interface specifications of a schema, in the order of the text.
pub fn specifications<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Specification<'db>> {
    let item = |node: ast::InterfaceItem<'db>| {
        let name = node.original()?;
        let local = node.alias().unwrap_or(name).key();
        Some(SpecifiedItem {
            node,
            name,
            decl: lookup_now(db, schema, local).and_then(Binding::likely),
        })
    };
    let mut all = Vec::new();
    for node in schema.placed(db).children().filter_map(ast::Interface::cast) {
        let Some(name) = node.schema() else { continue };
        let source = find_schema(db, schema.file(db), name.key());
        all.push(Specification {
            node,
            name,
            source,
            items: node.items().filter_map(item).collect(),
        });
    }
    all
}
