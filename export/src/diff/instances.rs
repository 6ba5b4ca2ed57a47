//! Whether the older instances of one entity still suit an attribute, wherever that is now declared.

use analysis::definition::AttributeKind;
use analysis::inheritance::Attr;
use syntax::SyntaxKind::{BAG_KW, SET_KW};

use super::attributes::{Declared, misread};
use super::code::{Code, Head, Novelty, Term};
use super::comparison::{Comparison, Kept};
use super::influence::Fact;
use super::layout::Slot;
use super::verdict::Verdict;
use super::widening::is_at_most;

impl<'db> Comparison<'_, 'db> {
    /// What becomes of the attribute that `old` declared.
    pub fn survives(&self, entity: Kept<'db>, old: Attr<'db>) -> Verdict {
        let layouts = self.layouts(entity);
        let Some((was, now)) = layouts.by_old(old) else { return Verdict::BREAKING };
        let attribute = old.get(self.old.db);
        match now {
            Some(now) => Verdict::worst(now.declarations.iter().map(|&new| self.fits(entity, new))),
            // Its first declaration has gone too, and is judged.
            None if was.origin() != old => Verdict::SAFE,
            None if attribute.kind == AttributeKind::Explicit && attribute.redeclares.is_some() => {
                Verdict::SAFE
            }
            None if was.is_written
                && (was.computed.is_none() || attribute.redeclares.is_some()) =>
            {
                Verdict::BREAKING
            }
            None if was.is_written => Verdict::rewrite("its `*` must go"),
            None => {
                self.if_depended_on(Fact::Value(old), Fact::Presence(attribute.key), "reads it")
            }
        }
    }

    /// Whether they meet what `new` declares.
    pub fn fits(&self, entity: Kept<'db>, new: Attr<'db>) -> Verdict {
        let layouts = self.layouts(entity);
        let Some((was, now)) = layouts.by_new(new) else { return Verdict::BREAKING };
        if was.is_some_and(|was| was.computed.is_none() != now.computed.is_none()) {
            return Verdict::BREAKING;
        }
        let verdict = match (new.get(self.new.db).kind, was) {
            (AttributeKind::Explicit, Some(was)) => self.explicit(was, now, new),
            (AttributeKind::Explicit, None) => self.new_explicit(now, new),
            (AttributeKind::Derived, _) => self.derived(was, now, new),
            (AttributeKind::Inverse, _) => self.inverse(layouts.old_slots(), was, new),
        };
        let Some(was) = was.filter(|_| now.origin() == new) else { return verdict };
        let has_moved = was.origin().entity.key(self.old.db) != new.entity.key(self.new.db);
        match (was.is_written, now.is_written) {
            (true, true) if has_moved => verdict.or(|| self.moved(entity, was.origin(), new)),
            (true, false) => verdict.or(|| Verdict::rewrite("its `*` must go")),
            (false, true) => verdict.or(|| Verdict::rewrite("each instance needs a `*` for it")),
            _ => verdict,
        }
    }

    fn moved(&self, entity: Kept<'db>, old: Attr<'db>, new: Attr<'db>) -> Verdict {
        let role = self.if_depended_on(Fact::Role(old), Fact::Role(new), "names it as a role");
        role.or(|| {
            if self.layouts(entity).is_reordered() {
                misread()
            } else {
                self.in_complex_instances(entity)
            }
        })
    }

    fn new_explicit(&self, now: &Slot<'db>, new: Attr<'db>) -> Verdict {
        let attribute = new.get(self.new.db);
        match (now.origin() == new, attribute.redeclares) {
            // What it redeclares is not known.
            (true, Some(_)) => Verdict::BREAKING,
            (true, None) if now.computed.is_some() => {
                Verdict::rewrite("an instance needs a `*` for it")
            }
            (true, None) if attribute.is_optional => {
                Verdict::rewrite("each instance needs a `$` for it")
            }
            _ => (!attribute.is_optional && now.computed.is_none()).into(),
        }
    }

    fn explicit(&self, was: &Slot<'db>, now: &Slot<'db>, new: Attr<'db>) -> Verdict {
        let (old_db, attribute) = (self.old.db, new.get(self.new.db));
        let Some(ty) = Code::attribute_type(self.new.db, new) else { return Verdict::BREAKING };
        let olds: Vec<_> =
            was.declarations.iter().filter_map(|&old| Code::attribute_type(old_db, old)).collect();
        let was_optional = was.declarations.iter().all(|old| old.get(old_db).is_optional);
        let source = olds
            .iter()
            .find(|old| **old == ty)
            .or_else(|| olds.iter().find(|old| self.widens(old, &ty)));
        let Some(source) = source.filter(|_| attribute.is_optional || !was_optional) else {
            return Verdict::BREAKING;
        };
        let is_read = || {
            self.if_depended_on(Fact::Value(was.origin()), Fact::Value(now.origin()), "reads it")
        };
        let noticed = self.widening_noticed(source, &ty, attribute.key, is_read);
        // A redeclaration has no effect on how a value is written.
        match now.origin() == new && now.computed.is_none() {
            true => noticed.or(|| self.encoding(&olds[0], &ty)),
            false => noticed,
        }
    }

    fn derived(&self, was: Option<&Slot<'db>>, now: &Slot<'db>, new: Attr<'db>) -> Verdict {
        let (old_db, new_db) = (self.old.db, self.new.db);
        let Some((was, old)) = was.and_then(|was| Some((was, was.computed?))) else {
            let is_unknown = now.origin().get(new_db).redeclares.is_some();
            return Verdict::from(is_unknown).or(|| self.newly_present(now.origin()));
        };
        if now.computed != Some(new) {
            return Verdict::SAFE;
        }
        let types = Code::attribute_type(old_db, old).zip(Code::attribute_type(new_db, new));
        if !types.is_some_and(|(old, new)| self.widens(&old, &new)) {
            return Verdict::BREAKING;
        }
        match Code::derivation(old_db, old).zip(Code::derivation(new_db, new)) {
            Some((old, new)) if self.agree(&old, &new) => Verdict::SAFE,
            _ => self.if_depended_on(
                Fact::Value(was.origin()),
                Fact::Value(now.origin()),
                "reads it",
            ),
        }
    }

    /// A rule that found no such attribute in an instance now finds one.
    fn newly_present(&self, origin: Attr<'db>) -> Verdict {
        let presence = Fact::Presence(origin.get(self.new.db).key);
        match self.new.depends_on(Fact::Value(origin)) {
            Some(_) => self.if_depended_on(presence, presence, "may read it"),
            None => Verdict::SAFE,
        }
    }

    fn inverse(&self, olds: &[Slot<'db>], was: Option<&Slot<'db>>, new: Attr<'db>) -> Verdict {
        let (old_db, new_db) = (self.old.db, self.new.db);
        let Some(is) = Count::of(new_db, new) else { return Verdict::BREAKING };
        let counts = |slot: &Slot<'db>| -> Vec<_> {
            slot.declarations.iter().filter_map(|&old| Count::of(old_db, old)).collect()
        };
        let inverted = Declared::of(new_db, new).and_then(|it| it.inverted(new_db));
        let finds_nothing = match &is.entity.head {
            Head::Named(entity) => self.has_no_instances(entity.target),
            _ => false,
        } || inverted.is_some_and(|origin| self.has_no_values(origin));
        let is_met = is.low.head == Head::Integer(0)
            && (is.high.head == Head::Indeterminate || finds_nothing)
            || olds.iter().flat_map(counts).any(|old| old.is_within(&is));
        let origin = new.origin(new_db);
        Verdict::from(!is_met).or(|| match was {
            Some(was) if counts(was).iter().any(|old| old.has_value_of(&is)) => Verdict::SAFE,
            Some(was) => {
                self.if_depended_on(Fact::Value(was.origin()), Fact::Value(origin), "reads it")
            }
            None => self.newly_present(origin),
        })
    }
}

/// What an inverse attribute counts, and how many it allows.
struct Count<'db> {
    entity: Term<'db>,
    attribute: syntax::Key,
    /// SET or BAG, unless it is a single instance.
    aggregate: Option<syntax::SyntaxKind>,
    low: Term<'db>,
    high: Term<'db>,
}

impl<'db> Count<'db> {
    fn of(db: &'db dyn analysis::Db, inverse: Attr<'db>) -> Option<Count<'db>> {
        let attribute = Declared::of(db, inverse)?.inverts(db)?;
        let ty = Code::attribute_type(db, inverse)?;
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

    fn has_value_of(&self, other: &Count<'db>) -> bool {
        (&self.entity, self.attribute, self.aggregate)
            == (&other.entity, other.attribute, other.aggregate)
    }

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
