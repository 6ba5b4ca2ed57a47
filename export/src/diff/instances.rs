//! Whether the older instances of one entity still suit an attribute, wherever that is now declared.

use analysis::definition::AttributeKind;
use analysis::inheritance::Attr;
use analysis::model::Slot;
use syntax::Key;
use syntax::SyntaxKind::{self, BAG_KW, SET_KW};

use super::attributes::{Declared, misread};
use super::code::{Code, Head, Novelty, Term};
use super::comparison::{Comparison, Kept};
use super::correspondence::Names;
use super::data_types::DataType;
use super::influence::Fact;
use super::slots::computed_by;
use super::verdict::Verdict;

impl<'db> Comparison<'_, 'db> {
    /// What becomes of the values of the attribute that `old` declared.
    pub fn survives(&self, entity: Kept<'db>, old: Attr<'db>) -> Verdict {
        let slots = self.slots(entity);
        let Some((was, now)) = slots.by_old(old) else { return Verdict::BREAKING };
        if let Some(now) = now {
            return Verdict::worst(now.declarations().map(|new| self.fits(entity, new)));
        }

        // The attribute is gone. That is judged at its first declaration, not at each redeclaration.
        let attribute = old.get(self.old.db);
        let is_redeclaration = attribute.redeclares.is_some();
        if was.origin != old || is_redeclaration && attribute.kind == AttributeKind::Explicit {
            return Verdict::SAFE;
        }
        if !was.is_written {
            return self.if_depended_on(
                Fact::Value(old),
                Fact::Presence(attribute.key),
                "reads it",
            );
        }
        if was.is_derived && !is_redeclaration {
            return Verdict::rewrite("its `*` must go");
        }
        Verdict::BREAKING
    }

    /// Whether the older instances of `entity` meet what `new` declares.
    pub fn fits(&self, entity: Kept<'db>, new: Attr<'db>) -> Verdict {
        let slots = self.slots(entity);
        let Some((was, now)) = slots.by_new(new) else { return Verdict::BREAKING };
        // A value that files gave is now computed, or the other way round.
        if was.is_some_and(|was| {
            was.declared.is_explicit(self.old.db) != now.declared.is_explicit(self.new.db)
        }) {
            return Verdict::BREAKING;
        }
        let verdict = match (new.get(self.new.db).kind, was) {
            (AttributeKind::Explicit, Some(was)) => self.explicit(was, now, new),
            (AttributeKind::Explicit, None) => self.new_explicit(now, new),
            (AttributeKind::Derived, _) => self.derived(was, now, new),
            (AttributeKind::Inverse, _) => self.inverse(&slots.old, was, new),
        };

        // Only the first declaration decides whether and where a file writes the attribute.
        let Some(was) = was.filter(|_| now.origin == new) else { return verdict };
        let has_moved = self.old.names.of(was.origin.entity) != new.entity.key(self.new.db);
        verdict.or(|| match (was.is_written, now.is_written) {
            (true, true) if has_moved => self.moved(entity, was.origin, new),
            (true, false) => Verdict::rewrite("its `*` must go"),
            (false, true) => Verdict::rewrite("each instance needs a `*` for it"),
            _ => Verdict::SAFE,
        })
    }

    /// Judges an attribute that another entity now declares.
    fn moved(&self, entity: Kept<'db>, old: Attr<'db>, new: Attr<'db>) -> Verdict {
        let role = self.if_depended_on(Fact::Role(old), Fact::Role(new), "names it as a role");
        if self.slots(entity).is_reordered() {
            return role.or(misread);
        }
        role.or(|| self.in_complex_instances(entity))
    }

    /// Judges an explicit attribute that older instances have no value for.
    fn new_explicit(&self, now: &Slot<'db>, new: Attr<'db>) -> Verdict {
        let attribute = new.get(self.new.db);
        match (now.origin == new, attribute.redeclares) {
            // It redeclares an attribute that cannot be found.
            (true, Some(_)) => Verdict::BREAKING,
            (true, None) if now.is_derived => Verdict::rewrite("an instance needs a `*` for it"),
            (true, None) if attribute.is_optional => {
                Verdict::rewrite("each instance needs a `$` for it")
            }
            _ => (!attribute.is_optional && !now.is_derived).into(),
        }
    }

    fn explicit(&self, was: &Slot<'db>, now: &Slot<'db>, new: Attr<'db>) -> Verdict {
        let attribute = new.get(self.new.db);
        let Some(ty) = DataType::of_attribute(self.new.names, new) else {
            return Verdict::BREAKING;
        };
        if was.is_optional && !attribute.is_optional {
            return Verdict::BREAKING;
        }

        // An older value was of the types of all the older declarations, so one of those must fit.
        let olds: Vec<_> = was
            .declarations()
            .filter_map(|old| DataType::of_attribute(self.old.names, old))
            .collect();
        let same = olds.iter().find(|old| old.term == ty.term);
        let Some(source) = same.or_else(|| olds.iter().find(|old| self.widens(old, &ty))) else {
            return Verdict::BREAKING;
        };
        let noticed = self.widening_noticed(source, &ty, attribute.key, || self.if_read(was, now));

        // A redeclaration has no effect on how a value is written.
        if now.origin != new || now.is_derived || olds[0].term == ty.term {
            return noticed;
        }
        noticed.or(|| self.encoding(&olds[0].shape.ty, &ty.shape.ty))
    }

    fn derived(&self, was: Option<&Slot<'db>>, now: &Slot<'db>, new: Attr<'db>) -> Verdict {
        let (Some(was), Some(old)) = (was, was.and_then(|was| computed_by(self.old.db, was)))
        else {
            let redeclares_unknown = now.origin.get(self.new.db).redeclares.is_some();
            return Verdict::from(redeclares_unknown).or(|| self.newly_present(now.origin));
        };
        // A subtype derives it in another way.
        if now.declared != new {
            return Verdict::SAFE;
        }
        let types = DataType::of_attribute(self.old.names, old)
            .zip(DataType::of_attribute(self.new.names, new));
        if !types.is_some_and(|(old, new)| self.widens(&old, &new)) {
            return Verdict::BREAKING;
        }
        match Code::derivation(self.old.names, old).zip(Code::derivation(self.new.names, new)) {
            Some((old, new)) if self.agree(&old, &new) => Verdict::SAFE,
            _ => self.if_read(was, now),
        }
    }

    /// Breaking, if a constraint reads the attribute in both versions.
    fn if_read(&self, was: &Slot<'db>, now: &Slot<'db>) -> Verdict {
        self.if_depended_on(Fact::Value(was.origin), Fact::Value(now.origin), "reads it")
    }

    /// Breaking, if a rule looked for an attribute of this name in vain, and now finds one.
    pub fn newly_present(&self, origin: Attr<'db>) -> Verdict {
        let presence = Fact::Presence(origin.get(self.new.db).key);
        match self.new.depends_on(Fact::Value(origin)) {
            Some(_) => self.if_depended_on(presence, presence, "may read it"),
            None => Verdict::SAFE,
        }
    }

    fn inverse(&self, olds: &[Slot<'db>], was: Option<&Slot<'db>>, new: Attr<'db>) -> Verdict {
        let db = self.new.db;
        let Some(count) = Count::of(self.new.names, new) else { return Verdict::BREAKING };
        let counts = |slot: &Slot<'db>| -> Vec<_> {
            slot.declarations().filter_map(|old| Count::of(self.old.names, old)).collect()
        };

        // Older data meets the bounds if they allow any number, if they allow none and nothing older
        // can be counted, or if an older inverse attribute of any name demanded as much.
        let inverted = Declared::of(db, new).and_then(|declared| declared.inverted(db));
        let finds_nothing = matches!(count.entity.head, Head::Named(entity) if self.has_no_instances(entity.target))
            || inverted.is_some_and(|origin| self.has_no_values(origin));
        let is_free = count.low.head == Head::Integer(0)
            && (count.high.head == Head::Indeterminate || finds_nothing);
        if !is_free && !olds.iter().flat_map(counts).any(|old| old.is_within(&count)) {
            return Verdict::BREAKING;
        }

        // A rule may also read its value.
        let origin = new.origin(db);
        match was {
            Some(was) if counts(was).iter().any(|old| old.has_value_of(&count)) => Verdict::SAFE,
            Some(was) => {
                self.if_depended_on(Fact::Value(was.origin), Fact::Value(origin), "reads it")
            }
            None => self.newly_present(origin),
        }
    }
}

/// What an inverse attribute counts, and how many it allows.
struct Count<'db> {
    entity: Term<'db>,
    attribute: Key,
    /// SET or BAG, or `None` for a single instance.
    aggregate: Option<SyntaxKind>,
    low: Term<'db>,
    high: Term<'db>,
}

impl<'db> Count<'db> {
    fn of(names: Names<'db>, inverse: Attr<'db>) -> Option<Count<'db>> {
        let attribute = Declared::of(names.db, inverse)?.inverts(names)?;
        let ty = Code::attribute_type(names, inverse)?;
        let Head::Collection { keyword, .. } = ty.head else {
            let one = ty.replaced(Head::Integer(1));
            return Some(Count {
                entity: ty,
                attribute,
                aggregate: None,
                low: one.clone(),
                high: one,
            });
        };
        let [low, high, entity] = ty.parts.try_into().ok()?;
        Some(Count { entity, attribute, aggregate: Some(keyword), low, high })
    }

    /// Whether both attributes have the same value in every instance.
    fn has_value_of(&self, other: &Count<'db>) -> bool {
        (&self.entity, self.attribute, self.aggregate)
            == (&other.entity, other.attribute, other.aggregate)
    }

    /// Whether data that meets these bounds also meets those of `wider`.
    fn is_within(&self, wider: &Count<'db>) -> bool {
        // A bag counts an instance once for each of its references.
        let [from, to] = [self, wider].map(|count| count.aggregate.unwrap_or(SET_KW));
        let meets_low = is_at_most(&wider.low, &self.low)
            && ((from, to) != (BAG_KW, SET_KW) || wider.low.number().is_some_and(|low| low <= 1.0));
        let meets_high = is_at_most(&self.high, &wider.high)
            && ((from, to) != (SET_KW, BAG_KW) || wider.high.head == Head::Indeterminate);
        (&self.entity, self.attribute) == (&wider.entity, wider.attribute)
            && meets_low
            && meets_high
    }
}

/// Whether one bound of a count is surely at most another.
fn is_at_most<'db>(one: &Term<'db>, other: &Term<'db>) -> bool {
    one == other
        || one.head == Head::Integer(0)
        || other.head == Head::Indeterminate
        || one.number().zip(other.number()).is_some_and(|(one, other)| one <= other)
}
