//! Works out which attributes an attribute reference such as `x\group.name` can read.

use analysis::Decl;
use analysis::body::{ExprId, ExprKind};
use analysis::closure::{attributes_named, can_combine};
use analysis::inheritance::{Attr, find_attribute, is_a};
use analysis::types::Ty;
use syntax::Key;

use super::lower::Code;
use super::term::Access;

impl<'db> Code<'db> {
    /// An attribute of SELF that is read by its bare name.
    pub(super) fn own_access(&self, attr: Attr<'db>) -> Access<'db> {
        let origin = attr.origin(self.db);
        Access {
            name: self.names.of_attribute(origin),
            own_name: origin.get(self.db).key,
            group: None,
            is_plain: true,
            is_open: false,
            is_sure: true,
            is_explicit: attr.is_explicit(self.db),
            origins: vec![origin],
        }
    }

    /// What the attribute reference `id` reads, and the expression before its qualifiers.
    pub(super) fn access(&self, id: ExprId) -> (Access<'db>, ExprId) {
        let (db, body, schema) = (self.db, self.body, self.decl.schema(self.db));
        let ExprKind::Attribute { base, name, ref found } = body[id].kind else {
            unreachable!("only an attribute reference is read as one")
        };
        let (base, group) = match body[base].kind {
            ExprKind::Group { base, entity: Some(group) } => (base, Some(group)),
            _ => (base, None),
        };
        let namesakes = || self.origins(&attributes_named(db, schema, name));
        let mut origins = if found.is_empty() { namesakes() } else { self.origins(found) };

        // A group qualifier is needless if the base is always of that entity, or if no other entity
        // has an attribute of this name.
        let is_plain = group.is_none_or(|group| {
            let is_known = self
                .entity_of(body.known_ty(base))
                .is_some_and(|entity| is_a(db, entity, group) && self.has(entity, name, &origins));
            is_known
                || matches!(origins[..], [only] if only.entity == group) && namesakes() == origins
        });
        let entity = self.entity_of(&body[base].ty);
        let is_sure = entity.is_some_and(|entity| self.has(entity, name, &origins));
        let is_open = group.is_none() && !is_sure;
        let (name, own_name) = match origins[..] {
            [only] => (self.names.of_attribute(only), only.get(db).key),
            _ => (name, name),
        };

        // The resolver gives the likeliest meanings, but a complex instance may have another.
        if is_open {
            for other in namesakes() {
                if !origins.contains(&other)
                    && entity.is_none_or(|entity| can_combine(db, schema, entity, other.entity))
                {
                    origins.push(other);
                }
            }
        }
        let is_explicit = origins.iter().chain(found).all(|attr| attr.is_explicit(db));
        let group = group.map(|group| self.names.of(group));
        (Access { name, own_name, group, is_plain, is_open, is_sure, is_explicit, origins }, base)
    }

    /// The first declarations of `attrs`.
    fn origins(&self, attrs: &[Attr<'db>]) -> Vec<Attr<'db>> {
        let mut origins: Vec<_> = attrs.iter().map(|attr| attr.origin(self.db)).collect();
        origins.dedup();
        origins
    }

    /// Whether `name` means exactly the attributes `origins` in `entity`.
    fn has(&self, entity: Decl<'db>, name: Key, origins: &[Attr<'db>]) -> bool {
        self.origins(&find_attribute(self.db, entity, name)) == origins
    }

    fn entity_of(&self, ty: &Ty<'db>) -> Option<Decl<'db>> {
        match ty.underlying(self.db) {
            Ty::Named(entity) if entity.is_entity(self.db) => Some(*entity),
            _ => None,
        }
    }
}
