//! Defined types, and types where they are used.

use analysis::closure::descendants;
use analysis::definition::Definition;
use analysis::model::as_select;
use analysis::types::facets::Facets;
use analysis::types::{self, AggregateKind, Ty, base_chain};
use analysis::{Decl, Target};
use syntax::Node;
use syntax::SyntaxKind::BOUNDS;

use super::Builder;
use super::code::text_of;
use super::format::{Bound, Choice, DefinedType, Item, Type};

/// Finds the declaration in which a type is written. That is needed only for the text of a computed bound.
type Owner<'a, 'db> = &'a dyn Fn() -> Node<'db>;

impl<'db> Builder<'db> {
    pub(super) fn defined_type(&self, decl: Decl<'db>) -> DefinedType {
        let (db, interface) = (self.db, self.interface);
        let (mut members, mut choices) = (Vec::new(), Vec::new());
        if let Some(select) = as_select(db, decl) {
            members = self.kept_names(&interface.members(db, select));
            let flattened = interface.flattened(db, select).into_iter();
            choices = flattened.map(|member| self.choice(member)).collect();
        }
        let base = base_chain(db, decl).skip(1).find(|base| self.kept.contains(base));
        DefinedType {
            head: self.head(decl),
            kind: self.kind_of(decl),
            underlying: self.underlying(decl),
            resolved: self.underlying(self.last_alias(decl)),
            extensible: decl.constructed(db).is_some_and(|own| own.is_extensible),
            based_on: base.map(|base| self.name(base)),
            extensions: self.kept_names(descendants(db, interface.schema(), decl)),
            members,
            choices,
            items: self.items(decl),
            where_rules: self.domain_rules(decl),
        }
    }

    fn kind_of(&self, decl: Decl<'db>) -> &'static str {
        match decl.definition(self.db) {
            Definition::Entity(_) => "entity",
            Definition::Select(_) => "select",
            Definition::Enumeration(_) => "enumeration",
            _ => "defined",
        }
    }

    fn underlying(&self, decl: Decl<'db>) -> Option<Type> {
        let Definition::Alias(ty) = decl.definition(self.db) else { return None };
        Some(self.written_type(ty, decl.facets(self.db), &|| decl.node(self.db)))
    }

    /// The last in a chain of defined types that each merely name the next; or else `decl`.
    fn last_alias(&self, decl: Decl<'db>) -> Decl<'db> {
        let mut last = decl;
        for ty in Ty::Named(decl).unfoldings(self.db) {
            if let &Ty::Named(named) = ty
                && matches!(named.definition(self.db), Definition::Alias(_))
            {
                last = named;
            }
        }
        last
    }

    fn choice(&self, member: Decl<'db>) -> Choice {
        let written = if member.is_entity(self.db) { "reference" } else { "typed" };
        Choice { kind: self.kind_of(member), name: self.name(member), written }
    }

    /// Those of an enumeration, or of the enumeration that `decl` is another name for.
    fn items(&self, decl: Decl<'db>) -> Vec<Item> {
        let (db, mut items) = (self.db, Vec::new());
        if let &Ty::Named(enumeration) = Ty::Named(decl).underlying(db)
            && enumeration.is_enumeration(db)
        {
            for item in self.interface.items(db, enumeration) {
                items.push(Item {
                    name: item.name(db).to_owned(),
                    listed_by: self.name(item.owner),
                    description: self.description(Target::Enumerator(item)),
                });
            }
        }
        items
    }

    pub(super) fn written_type(
        &self,
        ty: &Ty<'db>,
        facets: &Facets,
        owner: Owner<'_, 'db>,
    ) -> Type {
        self.type_at_level(ty, facets, owner, 0)
    }

    /// `ty` stands within `level` aggregates.
    fn type_at_level(
        &self,
        ty: &Ty<'db>,
        facets: &Facets,
        owner: Owner<'_, 'db>,
        level: usize,
    ) -> Type {
        let node =
            || std::iter::successors(owner().data_type(), |node| node.data_type()).nth(level);
        let width = || bound(facets.width?.value, || node()?.expressions().next());
        let fixed = facets.width.is_some_and(|width| width.is_fixed);
        let plain = |kind| Type::Plain { kind };
        match ty {
            Ty::Named(decl) => Type::Named { kind: self.kind_of(*decl), name: self.name(*decl) },
            Ty::String => Type::Text { kind: "string", width: width(), fixed },
            Ty::Binary => Type::Text { kind: "binary", width: width(), fixed },
            Ty::Real => Type::Real { kind: "real", precision: width() },
            Ty::Integer => plain("integer"),
            Ty::Number => plain("number"),
            Ty::Boolean => plain("boolean"),
            Ty::Logical => plain("logical"),
            Ty::GenericEntity(_) | Ty::Complex(_) => plain("generic_entity"),
            Ty::Generic(_) | Ty::Unknown => plain("generic"),
            Ty::Aggregate(aggregate) => {
                let elements = facets.elements.get(level).copied().unwrap_or_default();
                let written = |index| node()?.child(BOUNDS)?.expressions().nth(index);
                let [lower, upper] = aggregate.bounds_or_default();
                Type::Aggregate {
                    kind: match aggregate.kind {
                        AggregateKind::Array => "array",
                        AggregateKind::Bag => "bag",
                        AggregateKind::List => "list",
                        AggregateKind::Set => "set",
                        AggregateKind::Any => "aggregate",
                    },
                    lower: bound(lower, || written(0)),
                    upper: bound(upper, || written(1)),
                    unique: elements.are_unique || aggregate.kind == AggregateKind::Set,
                    optional: elements.are_optional,
                    element: self
                        .type_at_level(&aggregate.element, facets, owner, level + 1)
                        .into(),
                }
            }
        }
    }
}

fn bound<'db>(value: types::Bound, written: impl Fn() -> Option<Node<'db>>) -> Option<Bound> {
    match value {
        types::Bound::At(value) => Some(Bound::Constant(value)),
        types::Bound::Unbounded => None,
        types::Bound::Computed => Some(Bound::Computed(text_of(written()?))),
    }
}
