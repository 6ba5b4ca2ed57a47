//! Judges a change of the type of an attribute, a parameter or a defined type. The model says whether
//! the newer type is wider; what is judged here is whether a file or a rule can tell.

use analysis::definition::Enumerator;
use analysis::inheritance::Attr;
use analysis::model::{Respelling, Shape, Versions, Widening};
use analysis::types::{AggregateKind, Ty};
use analysis::{Db, Decl, Schema};
use syntax::{Key, KeySet};

use super::code::{Code, Head, Term};
use super::comparison::Comparison;
use super::correspondence::Names;
use super::influence::Fact;
use super::verdict::Verdict;

/// How many levels of aggregates are looked into. This also ends a recursive type.
const MOST_LEVELS: usize = 6;

/// A type as one declaration writes it.
pub struct DataType<'db> {
    pub shape: Shape<'db>,
    /// Equal terms are the same type, even where a bound or a name in them is unknown.
    pub term: Term<'db>,
}

impl<'db> DataType<'db> {
    pub fn of_attribute(names: Names<'db>, attr: Attr<'db>) -> Option<DataType<'db>> {
        let term = Code::attribute_type(names, attr)?;
        Some(DataType { shape: Shape::of_attribute(names.db, attr), term })
    }

    /// The underlying type of a defined type, or the type of a constant or of a function's result.
    pub fn of_declaration(names: Names<'db>, decl: Decl<'db>) -> Option<DataType<'db>> {
        let term = Code::of(names, decl).own_type()?;
        Some(DataType { shape: Shape::under(names.db, decl), term })
    }
}

impl<'db> Versions<'db> for Comparison<'_, 'db> {
    fn schemas(&self) -> [(&'db dyn Db, Schema<'db>); 2] {
        [(self.old.db, self.old.schema), (self.new.db, self.new.schema)]
    }

    fn counterpart(&self, old: Decl<'db>) -> Option<Decl<'db>> {
        self.old.counterpart(old, self.new)
    }

    fn is_same(&self, old: Decl<'db>, new: Decl<'db>) -> bool {
        self.old.names.of(old) == new.key(self.new.db)
            && old.kind(self.old.db) == new.kind(self.new.db)
    }

    fn item_name(&self, old: Enumerator<'db>) -> Key {
        self.old.names.of_item(old)
    }

    fn rules_follow(&self, olds: &[Decl<'db>], new: Decl<'db>) -> bool {
        self.type_rules_follow(olds, new)
    }
}

impl<'db> Comparison<'_, 'db> {
    pub fn widening(&self) -> Widening<'_, 'db> {
        Widening::new(self)
    }

    /// Whether every value of `old` is surely a value of `new`.
    pub fn widens(&self, old: &DataType<'db>, new: &DataType<'db>) -> bool {
        old.term == new.term
            || self.widening().widens(
                &old.shape,
                &new.shape,
                are_unknowns_alike(&old.term, &new.term),
            )
    }

    /// Whether files must write the values of `old` differently as values of the wider type `new`.
    pub fn encoding(&self, old: &Ty<'db>, new: &Ty<'db>) -> Verdict {
        let Some(respelling) = self.widening().respelling(old, new) else { return Verdict::SAFE };
        Verdict::rewrite(match respelling {
            Respelling::GainsTypeName => "a value in a select is written with the name of its type",
            Respelling::LosesTypeName => "a value is no longer written with the name of its type",
            Respelling::GainsPoint => "a real is written with a point",
        })
    }

    /// Whether a rule can tell that the attribute or the type called `name` has been widened.
    /// `if_read` is breaking if a rule reads its values at all.
    pub fn widening_noticed(
        &self,
        old: &DataType<'db>,
        new: &DataType<'db>,
        name: Key,
        if_read: impl Fn() -> Verdict,
    ) -> Verdict {
        if old.term == new.term {
            return Verdict::SAFE;
        }
        let had = type_names(self.old.names, &old.shape.ty);
        let has = type_names(self.new.names, &new.shape.ty);
        let mut tested = Vec::new();
        for fact in had.symmetric_difference(&has).map(|&name| Fact::TypeName(name)) {
            tested.push(self.if_depended_on(fact, fact, "tests for its type"));
        }
        // A set has no order, and the reason that is shown must not depend on one.
        tested.sort_by(|one, other| one.reason.cmp(&other.reason));
        let bounds = Fact::Bounds(name);
        let noticed =
            Verdict::worst(tested).or(|| self.if_depended_on(bounds, bounds, "reads its bounds"));
        if (noticed.is_breaking() || self.becomes_a_bag(old, new)) && if_read().is_breaking() {
            return noticed.or(if_read);
        }
        Verdict::SAFE
    }

    /// Whether a SET has become a BAG, for which `+` keeps duplicates.
    pub fn becomes_a_bag(&self, old: &DataType<'db>, new: &DataType<'db>) -> bool {
        let set = Key::of(AggregateKind::Set.keyword());
        type_names(self.old.names, &old.shape.ty).contains(&set)
            && !type_names(self.new.names, &new.shape.ty).contains(&set)
    }
}

/// Whether each bound or width of `new` that is no literal, and any unknown name, is written as in `old`.
fn are_unknowns_alike<'db>(old: &Term<'db>, new: &Term<'db>) -> bool {
    let is_alike = |(old, new): (&Term<'db>, &Term<'db>)| {
        old == new || matches!(new.head, Head::Integer(_) | Head::Indeterminate)
    };
    match (&old.head, &new.head) {
        (Head::Collection { .. }, Head::Collection { .. }) => {
            old.parts.iter().zip(&new.parts).take(2).all(is_alike)
                && are_unknowns_alike(&old.parts[2], &new.parts[2])
        }
        (_, Head::Opaque(_)) => old == new,
        _ => old.parts.iter().zip(&new.parts).all(is_alike),
    }
}

/// The names that TYPEOF gives a value, or its elements, because of the type that it is declared with.
fn type_names<'db>(names: Names<'db>, ty: &Ty<'db>) -> KeySet {
    let (db, mut found, mut ty) = (names.db, KeySet::default(), ty);
    for _ in 0..MOST_LEVELS {
        for unfolded in ty.unfoldings(db) {
            match unfolded {
                Ty::Named(decl) if decl.is_entity(db) || decl.is_select(db) => continue,
                Ty::Named(decl) => found.insert(names.of(*decl)),
                Ty::Aggregate(aggregate) => found.insert(Key::of(aggregate.kind.keyword())),
                simple => found.insert(Key::of(&simple.display(db))),
            };
        }
        let Some(aggregate) = ty.as_aggregate(db) else { break };
        ty = &aggregate.element;
    }
    found
}
