//! Whether every value of a type in an older version of a schema is a value of a type in a newer version.
//!
//! Unlike [`specializes`](super::specializes), this says no wherever yes cannot be shown. A named type
//! is taken to hold what its counterpart held: a change within it is for the caller to judge.

use rustc_hash::FxHashSet;
use salsa::SalsaValue;
use syntax::SyntaxKind::{NAME, WHERE_CLAUSE};
use syntax::{Key, ast};

use super::as_select;
use crate::types::definition::{Definition, Enumerator, Lower};
use crate::types::facets::{self, Facets};
use crate::types::inheritance::{Attr, MAX_ANCESTORS, is_a, lineage};
use crate::types::widening::{simple_widens, width_widens};
use crate::types::{Aggregate, AggregateKind, Bound, Ty, domain, enumerators};
use crate::{Db, Decl, DeclKind, Schema};

/// How many aggregates and selects are looked into. This also ends a recursive type.
const MOST_LEVELS: usize = 6;

/// What must be known of two versions of a schema to compare their types.
pub trait Versions<'db> {
    /// The older version, and the newer.
    fn schemas(&self) -> [(&'db dyn Db, Schema<'db>); 2];
    /// What an older declaration is in the newer version.
    fn counterpart(&self, old: Decl<'db>) -> Option<Decl<'db>>;
    fn is_same(&self, old: Decl<'db>, new: Decl<'db>) -> bool;
    /// The name that an older item has in the newer version.
    fn item_name(&self, old: Enumerator<'db>) -> Key;
    /// Whether a value that met the domain rules of the types `olds` meets those of the type `new`.
    fn rules_follow(&self, olds: &[Decl<'db>], new: Decl<'db>) -> bool;
}

/// A type with all that its text says.
#[derive(Clone)]
pub struct Shape<'db> {
    pub ty: Ty<'db>,
    facets: Facets,
}

impl<'db> Shape<'db> {
    pub fn named(decl: Decl<'db>) -> Shape<'db> {
        Shape { ty: Ty::Named(decl), facets: Facets::default() }
    }

    pub fn of_attribute(db: &'db dyn Db, attr: Attr<'db>) -> Shape<'db> {
        Shape { ty: attr.ty(db).clone(), facets: attr.facets(db).clone() }
    }

    /// The underlying type of a defined type, or the type of a constant or of a function's result.
    pub fn under(db: &'db dyn Db, decl: Decl<'db>) -> Shape<'db> {
        let ty = match decl.definition(db) {
            Definition::Alias(ty) | Definition::Constant(ty) => ty.clone(),
            Definition::Algorithm(signature) => signature.result.clone(),
            _ => Ty::Unknown,
        };
        Shape { ty, facets: decl.facets(db).clone() }
    }

    pub fn of_parameters(db: &'db dyn Db, decl: Decl<'db>) -> Vec<Shape<'db>> {
        let (lower, mut all) = (Lower { db, decl }, Vec::new());
        for group in
            ast::Algorithm::cast(decl.node(db)).into_iter().flat_map(ast::Algorithm::parameters)
        {
            let shape = Shape { ty: lower.type_of(group), facets: facets::written(lower, group) };
            all.extend(std::iter::repeat_n(shape, group.all(NAME).count()));
        }
        all
    }

    /// The elements of this shape, which is `aggregate`.
    fn element(&self, aggregate: &Aggregate<'db>) -> Shape<'db> {
        let elements = self.facets.elements.iter().skip(1).copied().collect();
        Shape { ty: aggregate.element.clone(), facets: Facets { elements, ..self.facets } }
    }

    /// The entities and types that it names, one after another, and what the last of them stands for.
    fn unfolded(&self, db: &'db dyn Db) -> (Vec<Decl<'db>>, Shape<'db>) {
        let (mut names, mut end) = (Vec::new(), self.clone());
        while let Ty::Named(decl) = end.ty {
            names.push(decl);
            if !matches!(decl.definition(db), Definition::Alias(_)) || names.len() == MAX_ANCESTORS
            {
                break;
            }
            end = Shape::under(db, decl);
        }
        (names, end)
    }
}

/// What a select can hold, in a form that is quick to search.
#[derive(Default, PartialEq, Eq, SalsaValue)]
struct Choices<'db> {
    /// The entities and the other types that it lists, itself or through the selects in it.
    leaves: Vec<Decl<'db>>,
    is_leaf: FxHashSet<Decl<'db>>,
    /// The selects within it that have domain rules.
    with_rules: Vec<Decl<'db>>,
}

#[salsa::tracked]
fn choices<'db>(db: &'db dyn Db, schema: Schema<'db>, select: Decl<'db>) -> Choices<'db> {
    let (all, mut found) = (domain(db, schema, select), Choices::default());
    for &decl in all.entities.iter().chain(&all.types).chain(&all.selects) {
        if as_select(db, decl).is_none() {
            found.leaves.push(decl);
            found.is_leaf.insert(decl);
        } else if decl != select && decl.node(db).has(WHERE_CLAUSE) {
            found.with_rules.push(decl);
        }
    }
    found
}

impl<'db> Choices<'db> {
    fn takes(&self, db: &'db dyn Db, value: Decl<'db>) -> bool {
        lineage(db, value).entities.iter().any(|ancestor| self.is_leaf.contains(ancestor))
    }
}

/// Whether `select` can hold every value of the entity or type `held`, within one version.
pub fn select_holds<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    select: Decl<'db>,
    held: Decl<'db>,
) -> bool {
    let values = if held.is_select(db) { &choices(db, schema, held).leaves[..] } else { &[held] };
    values.iter().all(|&value| choices(db, schema, select).takes(db, value))
}

/// How an exchange file must write a value differently once its type is wider.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Respelling {
    /// `3.` becomes `LENGTH(3.)`.
    GainsTypeName,
    LosesTypeName,
    /// `3` becomes `3.`.
    GainsPoint,
}

/// Compares the types of two versions. Arguments called `old` are of the older, and all others of the newer.
pub struct Widening<'a, 'db> {
    versions: &'a dyn Versions<'db>,
    old_db: &'db dyn Db,
    old_schema: Schema<'db>,
    db: &'db dyn Db,
    schema: Schema<'db>,
}

impl<'a, 'db> Widening<'a, 'db> {
    pub fn new(versions: &'a dyn Versions<'db>) -> Self {
        let [(old_db, old_schema), (db, schema)] = versions.schemas();
        Widening { versions, old_db, old_schema, db, schema }
    }

    /// Whether every value of `old` is a value of `new`. `are_unknowns_alike` says that the computed
    /// bounds and the unresolved names that the two shapes spell out are the same.
    pub fn widens(&self, old: &Shape<'db>, new: &Shape<'db>, are_unknowns_alike: bool) -> bool {
        self.widens_within(old, new, are_unknowns_alike, MOST_LEVELS)
    }

    fn widens_within(
        &self,
        old: &Shape<'db>,
        new: &Shape<'db>,
        are_unknowns_alike: bool,
        levels: usize,
    ) -> bool {
        let (old_db, db) = (self.old_db, self.db);
        let ((old_names, from), (new_names, to)) = (old.unfolded(old_db), new.unfolded(db));

        // Go down the newer type's names until one is a name of the older. Each on the way may add rules.
        for &name in &new_names {
            if old_names.iter().any(|&old| self.versions.is_same(old, name)) {
                return true;
            }
            if name.kind(db) == DeclKind::Type && !self.versions.rules_follow(&old_names, name) {
                return false;
            }
        }

        let Some(levels) = levels.checked_sub(1) else { return false };
        let are_alike = are_unknowns_alike && old_names.is_empty() && new_names.is_empty();
        match (&from.ty, &to.ty) {
            (_, Ty::Generic(_)) => true,
            (_, &Ty::Named(select)) if select.is_select(db) => {
                if old_names.iter().any(|&name| self.holds(select, name)) {
                    return true;
                }
                // A plain value may become one of any member that has room for it.
                let is_plain = !matches!(from.ty, Ty::Named(decl) if !decl.is_enumeration(old_db));
                let mut members = choices(db, self.schema, select).leaves.iter();
                is_plain
                    && self.adds_no_rules(select, &[])
                    && members.any(|&member| {
                        self.widens_within(old, &Shape::named(member), false, levels)
                    })
            }
            (&Ty::Named(select), _) if select.is_select(old_db) => {
                let mut members = choices(old_db, self.old_schema, select).leaves.iter();
                self.is_closed(select)
                    && members.all(|&member| {
                        self.widens_within(&Shape::named(member), new, false, levels)
                    })
            }
            (&Ty::Named(old), &Ty::Named(new))
                if old.is_enumeration(old_db) && new.is_enumeration(db) =>
            {
                self.keeps_items(old, new)
            }
            (&Ty::Named(old), &Ty::Named(new)) => {
                self.versions.counterpart(old).is_some_and(|entity| is_a(db, entity, new))
            }
            (Ty::Aggregate(narrow), Ty::Aggregate(wide)) => {
                let [were, are] = [&from, &to]
                    .map(|shape| shape.facets.elements.first().copied().unwrap_or_default());
                has_room(narrow, wide, are_alike)
                    && were.are_unique_enough(narrow.kind, are)
                    && (are.are_optional || !were.are_optional)
                    && self.widens_within(
                        &from.element(narrow),
                        &to.element(wide),
                        are_alike,
                        levels,
                    )
            }
            (Ty::Unknown, Ty::Unknown) => are_alike,
            (narrow, wide) if narrow == wide => {
                let (old, new) = (from.facets.width, to.facets.width);
                width_widens(old, new).unwrap_or(are_alike && old == new)
            }
            (narrow, wide) => simple_widens(narrow, wide),
        }
    }

    /// Whether an enumeration has all the items of an older one, in the same order.
    fn keeps_items(&self, old: Decl<'db>, new: Decl<'db>) -> bool {
        let olds = enumerators(self.old_db, self.old_schema, old);
        let olds: Vec<_> = olds.map(|item| self.versions.item_name(item)).collect();
        let news = enumerators(self.db, self.schema, new).map(|item| Key::of(item.name(self.db)));
        old.constructed(self.old_db).is_some_and(|own| !own.is_extensible)
            && news.filter(|item| olds.contains(item)).eq(olds.iter().copied())
    }

    /// Whether all that an older select can hold is known.
    fn is_closed(&self, old: Decl<'db>) -> bool {
        let held = domain(self.old_db, self.old_schema, old);
        !held.is_extensible && !held.is_incomplete
    }

    /// Whether `select` takes every value of the entity or type `old`, as a value of that same type.
    pub fn holds(&self, select: Decl<'db>, old: Decl<'db>) -> bool {
        let (db, members) = (self.db, choices(self.db, self.schema, select));
        let is_taken = |old: &Decl<'db>| {
            self.versions.counterpart(*old).is_some_and(|new| members.takes(db, new))
        };
        let is_there = if old.is_select(self.old_db) {
            let inner = &domain(db, self.schema, select).selects;
            self.versions.counterpart(old).is_some_and(|new| inner.contains(&new))
                || self.is_closed(old)
                    && choices(self.old_db, self.old_schema, old).leaves.iter().all(is_taken)
        } else {
            is_taken(&old)
        };
        is_there && self.adds_no_rules(select, &[old])
    }

    /// Whether a value of the types `olds` meets the rules of every select within `select`.
    fn adds_no_rules(&self, select: Decl<'db>, olds: &[Decl<'db>]) -> bool {
        let mut inner = choices(self.db, self.schema, select).with_rules.iter();
        inner.all(|&inner| self.versions.rules_follow(olds, inner))
    }

    /// How the values of `old` are written differently as values of the wider type `new`, if they are.
    pub fn respelling(&self, old: &Ty<'db>, new: &Ty<'db>) -> Option<Respelling> {
        let (old_db, db) = (self.old_db, self.db);
        let (mut old, mut new) = (old, new);
        for _ in 0..MOST_LEVELS {
            if let (&Ty::Named(old), &Ty::Named(new)) = (old, new)
                && self.versions.is_same(old, new)
            {
                break;
            }
            match (old.underlying(old_db), new.underlying(db)) {
                (Ty::Aggregate(from), Ty::Aggregate(to)) => {
                    (old, new) = (&from.element, &to.element)
                }
                (Ty::Integer, Ty::Real | Ty::Number) => return Some(Respelling::GainsPoint),
                (&Ty::Named(select), to) if select.is_select(old_db) => {
                    let members = &choices(old_db, self.old_schema, select).leaves;
                    let had_types = members.iter().any(|member| !member.is_entity(old_db));
                    return (had_types && !to.is_select(db)).then_some(Respelling::LosesTypeName);
                }
                (&Ty::Named(entity), _) if entity.is_entity(old_db) => break,
                (_, to) => return to.is_select(db).then_some(Respelling::GainsTypeName),
            }
        }
        None
    }
}

/// Whether the kind and the bounds of `wide` allow every aggregate that those of `narrow` do.
fn has_room(narrow: &Aggregate<'_>, wide: &Aggregate<'_>, are_computed_alike: bool) -> bool {
    let ([low, high], [wide_low, wide_high]) =
        (narrow.bounds_or_default(), wide.bounds_or_default());
    let is_same = |one, other| one == other && (one != Bound::Computed || are_computed_alike);
    let is_at_most = |one: Bound, other| is_same(one, other) || one.is_at_most(other) == Some(true);
    let fits = match wide.kind {
        // An array has a place for every index.
        AggregateKind::Array => is_same(low, wide_low) && is_same(high, wide_high),
        _ => (wide_low == Bound::At(0) || is_at_most(wide_low, low)) && is_at_most(high, wide_high),
    };
    fits && narrow.kind.fits_in(wide.kind)
}
