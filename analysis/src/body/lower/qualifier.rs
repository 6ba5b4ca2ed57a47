//! Attribute, group and index qualifiers (clause 12.7).
//!
//! A value may at run time be of any subtype of its declared type, or of any member of its select.
//! So an attribute is unknown only if none of those has it.

use syntax::Node;
use syntax::SyntaxKind::*;

use super::Lowering;
use crate::Decl;
use crate::body::fault::{FaultKind, Wanted};
use crate::body::scope::Meaning;
use crate::body::target::{Role, Target};
use crate::body::{At, ExprId, ExprKind, Qualified, Usage};
use crate::types::inheritance::{Attr, Attrs, find_attribute, lineage, share_ancestor};
use crate::types::relations::{self, attributes_named, can_combine};
use crate::types::{Classes, Ty, domain, enumerators};

impl<'db> Lowering<'db> {
    pub(super) fn path(&mut self, node: Node<'db>) -> ExprId {
        let first = self.next_id();
        let mut parts = node.children().peekable();
        let Some(primary) = parts.next() else { return self.missing(node) };
        let is_dotted = parts.peek().is_some_and(|it| it.kind() == ATTRIBUTE_QUALIFIER);
        let enumeration = if is_dotted { self.enumeration_name(primary) } else { None };
        let mut base = match enumeration.and_then(|decl| Some((decl, parts.next()?))) {
            Some((decl, qualifier)) => self.qualified_item(primary, decl, qualifier),
            None => self.expression(primary),
        };
        for qualifier in parts {
            self.body.qualifiers.push(At(qualifier.start(), Qualified::Value(base)));
            let name = qualifier.child(NAME_REF).filter(|_| qualifier.kind() != INDEX_QUALIFIER);
            let (kind, ty, known) = match (qualifier.kind(), name) {
                (INDEX_QUALIFIER, _) => self.index(base, qualifier),
                (_, None) => (ExprKind::Missing, Ty::Unknown, None),
                (GROUP_QUALIFIER, Some(name)) => {
                    let entity = self.declaration_name(name, Wanted::Entity, Usage::Type);
                    (ExprKind::Group { base, entity }, entity.map_or(Ty::Unknown, Ty::Named), None)
                }
                (_, Some(name)) => self.attribute(base, name),
            };
            let range = primary.range().cover(qualifier.range());
            base = self.push(first, kind, ty, range, name.unwrap_or(qualifier).range());
            self.narrow(base, known);
        }
        base
    }

    /// The defined type that `name` means before a dot, if it is that and not a value.
    fn enumeration_name(&self, name: Node<'db>) -> Option<Decl<'db>> {
        let db = self.db;
        let key = (name.kind() == NAME_REF).then(|| name.key())?;
        let nearby = match self.scope.nearby(key) {
            Some(Meaning::Variable(index)) => Some(&self.scope.visible[index].ty),
            Some(Meaning::Attribute(found)) => found.last().map(|attr| attr.ty(db)),
            _ => None,
        };
        // A variable or an attribute often has the name of its enumeration, and an item has no attributes.
        if nearby.is_some_and(|ty| self.view().classes(ty).meets(Classes::ENTITY)) {
            return None;
        }
        let (_, Meaning::Declaration(binding)) =
            self.scope.meanings(key, Usage::Type, &Ty::Unknown).next()?
        else {
            return None;
        };
        let decl = binding.certain()?;
        matches!(Ty::Named(decl).underlying(db), Ty::Named(it) if it.is_enumeration(db))
            .then_some(decl)
    }

    fn qualified_item(
        &mut self,
        prefix: Node<'db>,
        decl: Decl<'db>,
        qualifier: Node<'db>,
    ) -> ExprId {
        let db = self.db;
        self.refer(prefix, Target::Decl(decl), Role::Reads);
        self.body.usages.extend([Usage::Type, Usage::Value].map(|usage| (prefix.start(), usage)));
        let enumeration = Ty::Named(decl).underlying(db).named().unwrap_or(decl);
        self.body.qualifiers.push(At(qualifier.start(), Qualified::Enumeration(enumeration)));
        let Some(name) = qualifier.child(NAME_REF) else { return self.missing(qualifier) };
        let item = enumerators(db, self.schema, enumeration)
            .find(|item| item.name(db).eq_ignore_ascii_case(name.text()));
        if let Some(item) = item {
            self.refer(name, Target::Enumerator(item), Role::Reads);
        } else if enumeration.constructed(db).is_some_and(|it| !it.is_incomplete) {
            self.fault(name, FaultKind::NoSuchItem { prefix: prefix.range(), enumeration });
        }
        let (kind, range) =
            (item.map_or(ExprKind::Missing, ExprKind::Item), prefix.range().cover(name.range()));
        self.push(self.next_id(), kind, Ty::Named(decl), range, name.range())
    }

    fn index(
        &mut self,
        base: ExprId,
        qualifier: Node<'db>,
    ) -> (ExprKind<'db>, Ty<'db>, Option<Ty<'db>>) {
        let mut parts = qualifier.expressions();
        let index = self.part(qualifier, parts.next());
        let last = qualifier.has(COLON).then(|| self.part(qualifier, parts.next()));
        let (view, text) = (self.view(), Classes::STRING | Classes::BINARY);
        let indexed =
            self.ty_among(base, if last.is_some() { text } else { text | Classes::AGGREGATE });
        let ty = match indexed.underlying(self.db) {
            ty @ (Ty::String | Ty::Binary | Ty::Unknown) => ty.clone(),
            ty if view.classes(ty).meets(text) => Ty::Generic(None),
            ty => view.element_of(ty),
        };
        let known = self
            .body
            .narrowed_ty(base)
            .and_then(|ty| Some(ty.as_aggregate(self.db)?.element.clone()));
        (ExprKind::Index { base, index, last }, ty, known)
    }

    /// Resolves a name that must be an attribute of `entity` itself, own or inherited.
    pub(super) fn attribute_in(
        &mut self,
        entity: Decl<'db>,
        name: Node<'db>,
        role: Role,
    ) -> Attrs<'db> {
        let found = find_attribute(self.db, entity, name.key());
        if found.is_empty() && !lineage(self.db, entity).is_incomplete {
            self.fault(
                name,
                FaultKind::NoSuchAttribute { ty: Ty::Named(entity), entities: vec![entity] },
            );
        }
        self.attribute_of(entity, &found, name, role);
        found
    }

    fn attribute(
        &mut self,
        base: ExprId,
        name: Node<'db>,
    ) -> (ExprKind<'db>, Ty<'db>, Option<Ty<'db>>) {
        let (db, key) = (self.db, name.key());
        if let ExprKind::Group { entity: Some(entity), .. } = self.body[base].kind {
            let found = self.attribute_in(entity, name, Role::Reads);
            let ty = if let [only] = found[..] { only.ty(db).clone() } else { Ty::Unknown };
            return (ExprKind::Attribute { base, name: key, found }, ty, None);
        }
        let first_reference = self.body.references.len();
        let (mut found, ty) = self.attribute_of_value(&self.ty(base).clone(), name);
        let narrowed = self.narrowed_attribute(base, key);
        // The flow only chooses among what the declarations allow, so it adds no fault and hides none.
        if let Some(attr) = narrowed
            && self.body.references.len() > first_reference
            && (found.is_empty()
                || found.len() > 1 && found.iter().any(|it| it.origin(db) == attr.origin(db)))
        {
            self.body.references.truncate(first_reference);
            self.refer(name, Target::Attribute(attr), Role::Reads);
            found = smallvec::smallvec![attr];
        }
        let known = narrowed.map(|attr| attr.ty(db).clone());
        (ExprKind::Attribute { base, name: key, found }, ty, known)
    }

    fn attribute_of_value(&mut self, ty: &Ty<'db>, name: Node<'db>) -> (Attrs<'db>, Ty<'db>) {
        let (db, key) = (self.db, name.key());
        let (entities, is_open, is_incomplete): (&[Decl<'db>], _, _) = match ty.underlying(db) {
            Ty::Unknown => return (Attrs::new(), Ty::Unknown),
            Ty::Generic(_) | Ty::GenericEntity(_) => (&[], true, false),
            Ty::Named(entity) if entity.is_entity(db) => {
                let found = find_attribute(db, *entity, key);
                if !found.is_empty() {
                    let ty = self.attribute_of(*entity, &found, name, Role::Reads);
                    return (found, ty);
                }
                (std::slice::from_ref(entity), false, false)
            }
            Ty::Named(select) if select.is_select(db) => {
                let domain = domain(db, self.schema, *select);
                (&domain.entities, domain.is_extensible, domain.is_incomplete)
            }
            Ty::Complex(parts) => (parts, false, false),
            _ => {
                self.fault(name, FaultKind::NoAttributes(ty.clone()));
                return (Attrs::new(), Ty::Unknown);
            }
        };
        let anywhere = &*attributes_named(db, self.schema, key);
        let mut found: Attrs<'db> =
            entities.iter().flat_map(|&entity| find_attribute(db, entity, key)).collect();
        if found.is_empty() {
            found = self.of_relatives(entities, anywhere);
        }
        if found.is_empty() && is_open {
            if anywhere.len() > 1 {
                self.refer(name, Target::AnyAttribute(key), Role::Reads);
                return (found, self.type_of_any(anywhere.iter()));
            }
            found.extend_from_slice(anywhere);
        }
        if let Some(first) = found.first() {
            // Through a select, a subtype of another member may have the name too, with its own type.
            let is_below = |attr: &&Attr<'db>| {
                lineage(db, attr.entity).entities.iter().any(|it| entities.contains(it))
            };
            let others =
                anywhere.iter().filter(|attr| attr.ty(db) != first.ty(db)).filter(is_below);
            let ty = self.type_of_any(found.iter().chain(others));
            if found.len() > 1 {
                let mut seen = rustc_hash::FxHashSet::default();
                found.retain(|attr| seen.insert(attr.origin(db)));
            }
            for &attr in &found {
                self.refer(name, Target::Attribute(attr), Role::Reads);
            }
            return (found, ty);
        }
        let is_hidden = is_incomplete
            || entities.iter().any(|&it| lineage(db, it).is_incomplete)
            || relations::is_incomplete(db, self.schema);
        if is_open && !is_hidden {
            self.fault(name, FaultKind::DoubtfulAttribute);
        } else if !is_hidden {
            self.fault(
                name,
                FaultKind::NoSuchAttribute { ty: ty.clone(), entities: entities.to_vec() },
            );
        }
        (found, Ty::Unknown)
    }

    /// Those of `attrs` that an instance of one of `entities` may have: by being of a subtype, or
    /// failing that of a more distant relative.
    fn of_relatives(&self, entities: &[Decl<'db>], attrs: &[Attr<'db>]) -> Attrs<'db> {
        let (db, schema) = (self.db, self.schema);
        let parts: Vec<_> =
            entities.iter().map(|&it| relations::parts_of_subtypes(db, schema, it)).collect();
        let relations: [&dyn Fn(Decl<'db>) -> bool; 3] = [
            &|owner| parts.iter().any(|all| all.contains(&owner)),
            &|owner| entities.iter().any(|&entity| share_ancestor(db, entity, owner)),
            &|owner| entities.iter().any(|&entity| can_combine(db, schema, entity, owner)),
        ];
        let related = |is_related: &dyn Fn(Decl<'db>) -> bool| {
            attrs.iter().copied().filter(|attr| is_related(attr.entity)).collect::<Attrs<'db>>()
        };
        relations.into_iter().map(related).find(|found| !found.is_empty()).unwrap_or_default()
    }

    fn type_of_any<'a>(&self, attrs: impl Iterator<Item = &'a Attr<'db>>) -> Ty<'db>
    where
        'db: 'a,
    {
        self.view().common_of(attrs.map(|attr| attr.ty(self.db))).unwrap_or(Ty::Unknown)
    }
}
