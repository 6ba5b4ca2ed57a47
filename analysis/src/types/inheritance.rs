//! Supertypes, and the attributes that an entity has through them (clause 9.2.3).

use rustc_hash::FxHashSet;
use salsa::SalsaValue;
use smallvec::SmallVec;
use syntax::Key;

use crate::types::Ty;
use crate::types::definition::{Attribute, AttributeKind};
use crate::{Db, Decl};

/// How many supertypes, direct or not, are followed from one entity. The same limit holds for chains
/// of defined types.
pub const MAX_ANCESTORS: usize = 250;

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct Lineage<'db> {
    /// The entity and all its supertypes, nearest first.
    pub entities: Vec<Decl<'db>>,
    /// Whether a fault or the limit hides some supertypes or attributes.
    pub is_incomplete: bool,
    pub is_cyclic: bool,
    pub is_past_limit: bool,
}

#[salsa::tracked]
pub fn lineage<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Lineage<'db> {
    let mut lineage = Lineage {
        entities: vec![entity],
        is_incomplete: false,
        is_cyclic: false,
        is_past_limit: false,
    };
    let mut next = 0;
    while let Some(&current) = lineage.entities.get(next) {
        next += 1;
        let Some(definition) = current.entity(db) else { continue };
        lineage.is_incomplete |= definition.is_incomplete;
        for supertype in &definition.supertypes {
            lineage.is_cyclic |= *supertype == entity;
            if lineage.entities.contains(supertype) {
                continue;
            }
            if lineage.entities.len() > MAX_ANCESTORS {
                return Lineage { is_incomplete: true, is_past_limit: true, ..lineage };
            }
            lineage.entities.push(*supertype);
        }
    }
    lineage
}

/// Whether `entity` is `ancestor` or one of its subtypes.
pub fn is_a<'db>(db: &'db dyn Db, entity: Decl<'db>, ancestor: Decl<'db>) -> bool {
    entity == ancestor || lineage(db, entity).entities.contains(&ancestor)
}

/// Like [`is_a`], but also true where a fault hides the answer.
pub fn may_be_a<'db>(db: &'db dyn Db, entity: Decl<'db>, ancestor: Decl<'db>) -> bool {
    is_a(db, entity, ancestor) || lineage(db, entity).is_incomplete
}

/// Whether two entities have a supertype in common, counting themselves.
pub fn share_ancestor<'db>(db: &'db dyn Db, one: Decl<'db>, other: Decl<'db>) -> bool {
    let others = &lineage(db, other).entities;
    lineage(db, one).entities.iter().any(|entity| others.contains(entity))
}

/// One declaration of an attribute, which may be a redeclaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, SalsaValue)]
pub struct Attr<'db> {
    pub entity: Decl<'db>,
    pub index: u32,
}

impl<'db> Attr<'db> {
    pub fn get(self, db: &'db dyn Db) -> &'db Attribute<'db> {
        let entity = self.entity.entity(db);
        entity
            .and_then(|it| it.attributes.get(self.index as usize))
            .expect("an `Attr` is made from its entity's definition")
    }

    pub fn ty(self, db: &'db dyn Db) -> &'db Ty<'db> {
        &self.get(db).ty
    }

    pub fn is_explicit(self, db: &'db dyn Db) -> bool {
        self.get(db).kind == AttributeKind::Explicit
    }

    /// The attribute that this one redeclares.
    pub fn redeclared(self, db: &'db dyn Db) -> Option<Attr<'db>> {
        let (supertype, key) = self.get(db).redeclares?;
        named(db, supertype?, key).into_iter().find(|&it| it.entity != self.entity)
    }

    /// This attribute, and then each that it redeclares.
    pub fn redeclaration_chain(self, db: &'db dyn Db) -> impl Iterator<Item = Attr<'db>> {
        std::iter::successors(Some(self), move |attr| attr.redeclared(db)).take(MAX_ANCESTORS)
    }

    /// Its first declaration.
    pub fn origin(self, db: &'db dyn Db) -> Attr<'db> {
        self.redeclaration_chain(db).last().unwrap_or(self)
    }

    /// The declaration that gave it the name it has: its first, or the nearest that RENAMED it.
    pub fn namesake(self, db: &'db dyn Db) -> Attr<'db> {
        let key = self.get(db).key;
        self.redeclaration_chain(db).take_while(|it| it.get(db).key == key).last().unwrap_or(self)
    }
}

/// The attributes that `entity` itself declares.
pub fn own_attributes<'db>(
    db: &'db dyn Db,
    entity: Decl<'db>,
) -> impl Iterator<Item = (Attr<'db>, &'db Attribute<'db>)> {
    let attributes = entity.entity(db).map_or(&[][..], |it| &it.attributes);
    (0..).zip(attributes).map(move |(index, attribute)| (Attr { entity, index }, attribute))
}

pub type Attrs<'db> = SmallVec<[Attr<'db>; 2]>;

/// Every declaration of a name in an entity and its supertypes, nearest first.
fn named<'db>(db: &'db dyn Db, entity: Decl<'db>, key: Key) -> Attrs<'db> {
    let first_in = |&entity: &Decl<'db>| {
        own_attributes(db, entity).find(|(_, it)| it.key == key).map(|(attr, _)| attr)
    };
    lineage(db, entity).entities.iter().filter_map(first_in).collect()
}

/// What a name means in an entity: the most specific declaration of each attribute that has it.
/// More than one means that the name is ambiguous there.
pub fn find_attribute<'db>(db: &'db dyn Db, entity: Decl<'db>, key: Key) -> Attrs<'db> {
    let all = named(db, entity, key);
    if all.len() < 2 {
        return all;
    }
    let mut found = Attrs::new();
    for attr in all {
        if found.iter().any(|nearer| is_a(db, nearer.entity, attr.entity)) {
            continue;
        }
        found.retain(|nearer| !is_a(db, attr.entity, nearer.entity));
        let origin = attr.origin(db);
        // A redeclaration that is itself at fault has no origin to compare.
        let is_same = |other: &Attr<'db>| {
            let other = other.origin(db);
            other == origin
                || other.get(db).redeclares.is_some()
                || origin.get(db).redeclares.is_some()
        };
        if !found.iter().any(is_same) {
            found.push(attr);
        }
    }
    found
}

/// Every attribute of an entity, each by its most specific declaration, nearest first.
pub fn all_attributes<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Attr<'db>> {
    let declared = || {
        lineage(db, entity)
            .entities
            .iter()
            .flat_map(|&it| own_attributes(db, it))
            .map(|(attr, _)| attr)
    };
    let hidden: FxHashSet<_> = declared().filter_map(|attr| attr.redeclared(db)).collect();
    let mut seen = FxHashSet::default();
    declared().filter(|attr| !hidden.contains(attr) && seen.insert(attr.origin(db))).collect()
}
