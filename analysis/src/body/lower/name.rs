//! Bare names: records what the scope says that they mean.

use syntax::Node;

use super::Lowering;
use crate::body::fault::{FaultKind, Wanted};
use crate::body::scope::Meaning;
use crate::body::target::{Role, Target};
use crate::body::{At, Callee, ExprId, ExprKind, Layer, Usage};
use crate::resolve::scope::{Binding, lookup};
use crate::types::definition::{Definition, Enumerator};
use crate::types::inheritance::{Attr, lineage};
use crate::types::{AggregateKind, Ty, base_chain};
use crate::{Decl, DeclKind};

impl<'db> Lowering<'db> {
    /// Resolves the name of an entity or a type outside expressions.
    pub(super) fn settle(&mut self, name: Node<'_>, wanted: Wanted) -> Option<Decl<'db>> {
        let decl = self.declaration_name(name, wanted, Usage::Type)?;
        self.body.settled.push(At(name.start(), Target::Decl(decl)));
        Some(decl)
    }

    /// Resolves a name that must be a declaration.
    pub(super) fn declaration_name(
        &mut self,
        name: Node<'_>,
        wanted: Wanted,
        usage: Usage,
    ) -> Option<Decl<'db>> {
        self.body.usages.push((name.start(), usage));
        let mut hider = None;
        let binding =
            self.scope.meanings(name.key(), usage, &Ty::Unknown).find_map(|(_, meaning)| {
                match meaning {
                    Meaning::Declaration(binding) => return Some(binding),
                    Meaning::Variable(index) => {
                        hider = hider.or(Some(self.scope.visible[index].target()))
                    }
                    Meaning::Attribute(found) => {
                        hider = hider.or(Some(Target::Attribute(found[0])))
                    }
                    Meaning::Items(_) => {}
                }
                None
            });
        let Some(binding) = binding else {
            self.fault(name, FaultKind::UnknownName(wanted));
            return None;
        };
        let role = if usage == Usage::Callee { Role::Calls } else { Role::Reads };
        self.refer(name, Target::Decl(binding.likely()?), role);
        let decl = binding.certain()?;
        let kind = decl.kind(self.db);
        if !wanted.kinds().contains(&kind) {
            self.fault(name, FaultKind::WrongKind(decl, wanted));
            return None;
        }
        if let Some(hider) = hider.filter(|_| kind != DeclKind::Entity) {
            self.fault(name, FaultKind::HiddenCallee(hider));
        }
        Some(decl)
    }

    /// A name that stands alone in an expression.
    pub(super) fn value_name(&mut self, name: Node<'db>, expected: &Ty<'db>) -> ExprId {
        self.body.usages.push((name.start(), Usage::Value));
        let found = self.scope.meanings(name.key(), Usage::Value, expected).next();
        let (kind, ty) = match found {
            Some((Layer::Unfit, Meaning::Declaration(binding))) => {
                self.no_value(name, Some(binding), expected)
            }
            Some((_, meaning)) => self.value_of(name, meaning),
            None => self.no_value(name, None, expected),
        };
        self.leaf(name, kind, ty)
    }

    pub(super) fn value_of(
        &mut self,
        name: Node<'db>,
        meaning: Meaning<'db>,
    ) -> (ExprKind<'db>, Ty<'db>) {
        let db = self.db;
        match meaning {
            Meaning::Variable(index) => {
                let variable = &self.scope.visible[index];
                let kind = match variable.owner == self.decl {
                    true => ExprKind::Variable(variable.id),
                    false => ExprKind::OuterVariable(variable.owner, variable.id),
                };
                let (target, ty) = (variable.target(), variable.ty.clone());
                self.refer(name, target, Role::Reads);
                (kind, ty)
            }
            Meaning::Attribute(found) => {
                let ty = self.attribute_of(self.decl, &found, name, Role::Reads);
                (
                    if let [only] = found[..] {
                        ExprKind::OwnAttribute(only)
                    } else {
                        ExprKind::Missing
                    },
                    ty,
                )
            }
            Meaning::Items(items) => self.enumeration_item(name, &items),
            Meaning::Declaration(binding) => {
                let Some(decl) = binding.certain() else { return (ExprKind::Missing, Ty::Unknown) };
                let is_call = decl.kind(db) == DeclKind::Function;
                self.refer(
                    name,
                    Target::Decl(decl),
                    if is_call { Role::Calls } else { Role::Reads },
                );
                match decl.definition(db) {
                    Definition::Constant(ty) => (ExprKind::Constant(decl), ty.clone()),
                    Definition::Algorithm(signature) => (
                        ExprKind::Call(Callee::Algorithm(decl), Box::default()),
                        self.result_of(signature, &[]),
                    ),
                    _ => (
                        ExprKind::Population(decl),
                        Ty::aggregate(AggregateKind::Set, Ty::Named(decl)),
                    ),
                }
            }
        }
    }

    /// Records that `name` means what was `found` in `entity`, and gives its type.
    pub(super) fn attribute_of(
        &mut self,
        entity: Decl<'db>,
        found: &[Attr<'db>],
        name: Node<'_>,
        role: Role,
    ) -> Ty<'db> {
        for &attr in found {
            self.refer(name, Target::Attribute(attr), role);
        }
        match found {
            [] => Ty::Unknown,
            [only] => only.ty(self.db).clone(),
            [first, second, ..] => {
                self.fault(
                    name,
                    FaultKind::AmbiguousAttribute { entity, owners: [first.entity, second.entity] },
                );
                Ty::Unknown
            }
        }
    }

    fn enumeration_item(
        &mut self,
        name: Node<'_>,
        items: &[Enumerator<'db>],
    ) -> (ExprKind<'db>, Ty<'db>) {
        for &item in items {
            self.refer(name, Target::Enumerator(item), Role::Reads);
        }
        let (db, first) = (self.db, items[0]);
        let root = |item: &Enumerator<'db>| base_chain(db, item.owner).last();
        if let Some(other) = items[1..].iter().find(|item| root(item) != root(&first)) {
            self.fault(name, FaultKind::AmbiguousItem([first.owner, other.owner]));
            return (ExprKind::Item(first), Ty::Unknown);
        }
        (ExprKind::Item(first), Ty::Named(first.owner))
    }

    fn no_value(
        &mut self,
        name: Node<'_>,
        binding: Option<Binding<'db>>,
        expected: &Ty<'db>,
    ) -> (ExprKind<'db>, Ty<'db>) {
        let db = self.db;
        if let Some(likely) = binding.and_then(Binding::likely) {
            self.refer(name, Target::Decl(likely), Role::Reads);
        }
        // A fault that hides attributes may hide this one.
        let may_be_attribute = self.scope.entity.is_some_and(|it| lineage(db, it).is_incomplete);
        match binding {
            _ if may_be_attribute => {}
            Some(Binding::Decl(decl)) if decl.is_entity(db) && self.scope.is_in_rule() => {
                self.fault(name, FaultKind::NotAPopulation);
            }
            Some(Binding::Decl(decl)) => {
                self.fault(name, FaultKind::WrongKind(decl, Wanted::Value))
            }
            None if !self.may_be_lost_item(expected) => {
                self.fault(name, FaultKind::UnknownValue(expected.clone()))
            }
            _ => {}
        }
        (ExprKind::Missing, Ty::Unknown)
    }

    /// Whether an import that failed may have been of an enumeration that has the name as an item.
    fn may_be_lost_item(&self, expected: &Ty<'db>) -> bool {
        let db = self.db;
        let mut listed =
            self.schema.imports(db).iter().flat_map(|import| import.items.iter().flatten());
        let is_lost = |key| lookup(db, self.schema, key) == Some(Binding::Unknown);
        match expected.underlying(db) {
            Ty::Named(decl) => decl.constructed(db).is_some_and(|it| it.is_incomplete),
            _ => *expected == Ty::Unknown && listed.any(|item| is_lost(item.local)),
        }
    }
}
