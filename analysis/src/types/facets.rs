//! What a written type says beyond the kind of its values: widths, and UNIQUE and OPTIONAL elements.
//!
//! No rule of expressions depends on these, so they stand beside [`Ty`](super::Ty) and not in it.

use smallvec::SmallVec;
use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use super::Bound;
use super::definition::Lower;
use super::inheritance::Attr;
use crate::{Db, Decl};

/// Of a type as far as it is written out. A defined type that it names has its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facets {
    /// For each aggregate, outermost first.
    pub elements: SmallVec<[Elements; 2]>,
    /// The width of a STRING or BINARY, or the precision of a REAL, within those aggregates.
    pub width: Option<Width>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Elements {
    pub are_unique: bool,
    pub are_optional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Width {
    pub value: Bound,
    pub is_fixed: bool,
}

static NONE: Facets = Facets { elements: SmallVec::new_const(), width: None };

impl<'db> Attr<'db> {
    pub fn facets(self, db: &'db dyn Db) -> &'db Facets {
        facets(db, self.entity).get(self.index as usize).unwrap_or(&NONE)
    }
}

impl<'db> Decl<'db> {
    /// Those of what underlies a defined type, or of the type of a constant or of a function's result.
    pub fn facets(self, db: &'db dyn Db) -> &'db Facets {
        facets(db, self).first().filter(|_| !self.is_entity(db)).unwrap_or(&NONE)
    }

    /// Those of the type that `owner` is declared with, a parameter or a variable in this declaration.
    pub fn facets_in(self, db: &'db dyn Db, owner: Node<'_>) -> Facets {
        written(Lower { db, decl: self }, owner)
    }
}

/// For an entity, one for each attribute.
#[salsa::tracked(returns(deref))]
fn facets<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<Facets> {
    let (node, lower) = (decl.node(db), Lower { db, decl });
    let Some(entity) = ast::Entity::cast(node) else { return vec![written(lower, node)] };
    let mut all = Vec::new();
    for attribute in entity.attributes() {
        let count = attribute.declared().filter_map(ast::Attribute::name_in).count();
        all.extend(std::iter::repeat_n(written(lower, *attribute), count));
    }
    all
}

pub(crate) fn written(lower: Lower<'_>, owner: Node<'_>) -> Facets {
    let mut facets = Facets::default();
    for node in std::iter::successors(owner.data_type(), |node| node.data_type()) {
        if node.kind() == AGGREGATE_TYPE {
            let (are_unique, are_optional) = (node.has(UNIQUE_KW), node.has(OPTIONAL_KW));
            facets.elements.push(Elements { are_unique, are_optional });
        } else if let Some(width) = node.expressions().next() {
            facets.width = Some(Width { value: lower.bound(width), is_fixed: node.has(FIXED_KW) });
        }
    }
    facets
}
