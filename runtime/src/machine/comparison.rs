//! Value equality, instance equality and order (clause 12.2).

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use analysis::body::Operator;
use analysis::types::AggregateKind::{Array, Bag, Set};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::aggregate::Aggregate;
use super::value::Atom;
use super::{Eval, Logic, Machine, Stop, Value};
use crate::program::{Source, Underlying};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Equality {
    /// `=`
    Value,
    /// `:=:`
    Instance,
}

/// The pairs of instances that are being compared, or have been found equal on the way.
pub(super) type Pairs = IndexSet<(Atom, Atom), FxBuildHasher>;

impl Machine<'_> {
    #[inline]
    pub(super) fn compare(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Eval<Logic> {
        let order = match (operator, left, right) {
            (Operator::Equal, ..) => return self.equal(left, right, Equality::Value),
            (Operator::NotEqual, ..) => return Ok(!self.equal(left, right, Equality::Value)?),
            (Operator::Same, ..) => return self.equal(left, right, Equality::Instance),
            (Operator::NotSame, ..) => return Ok(!self.equal(left, right, Equality::Instance)?),
            (_, Value::Integer(a, _), Value::Integer(b, _)) => a.cmp(b),
            (_, Value::Indeterminate, _) | (_, _, Value::Indeterminate) => {
                return Ok(Logic::Unknown);
            }
            (Operator::LessOrEqual, Value::Aggregate(a), Value::Aggregate(b))
            | (Operator::GreaterOrEqual, Value::Aggregate(b), Value::Aggregate(a)) => {
                return self.is_subset(a, b);
            }
            _ => self.order(left, right)?,
        };
        Ok(Logic::from(match operator {
            Operator::Less => order.is_lt(),
            Operator::LessOrEqual => order.is_le(),
            Operator::Greater => order.is_gt(),
            _ => order.is_ge(),
        }))
    }

    fn order(&self, left: &Value, right: &Value) -> Eval<Ordering> {
        match (left, right) {
            (Value::Logical(a, _), Value::Logical(b, _)) => Ok(a.cmp(b)),
            (&Value::String(a, _), &Value::String(b, _))
            | (&Value::Binary(a, _), &Value::Binary(b, _)) => {
                Ok(self.texts.get(a).cmp(self.texts.get(b)))
            }
            (&Value::Item(a, own), &Value::Item(b, other)) => {
                let program = self.program;
                let types = [own, other]
                    .into_iter()
                    .filter_map(|tag| program.defined(tag.get()?).types.as_ref());
                let order = types.flat_map(|types| types.iter()).find_map(|id| {
                    let Underlying::Enumeration { items, .. } = &program.defined(id).underlying
                    else {
                        return None;
                    };
                    let position = |name| items.iter().position(|item| item.1 == name);
                    Some(position(a)?.cmp(&position(b)?))
                });
                order.ok_or(Stop::Mismatch)
            }
            _ => left.number()?.partial_cmp(&right.number()?).ok_or(Stop::Mismatch),
        }
    }

    /// Values of different kinds, as a select may hold, are unequal.
    #[inline]
    pub(crate) fn equal(&mut self, left: &Value, right: &Value, equality: Equality) -> Eval<Logic> {
        match (left, right) {
            (Value::Indeterminate, _) | (_, Value::Indeterminate) => Ok(Logic::Unknown),
            (&Value::String(a, _), &Value::String(b, _)) => Ok(self.texts.are_equal(a, b).into()),
            (Value::Aggregate(a), Value::Aggregate(b)) => self.equal_aggregates(a, b, equality),
            _ => match left.atom().zip(right.atom()) {
                Some((a, b))
                    if equality == Equality::Value && left.is_entity() && right.is_entity() =>
                {
                    // Copies of one constructed instance may have been changed.
                    let is_same = a == b && matches!(a, Atom::Instance(_));
                    if is_same {
                        Ok(Logic::True)
                    } else {
                        self.equal_instances(left, right, (a, b))
                    }
                }
                Some((a, b)) => Ok((a == b).into()),
                None => Ok(Logic::False),
            },
        }
    }

    fn equal_aggregates(
        &mut self,
        one: &Aggregate,
        other: &Aggregate,
        equality: Equality,
    ) -> Eval<Logic> {
        let are_arrays = one.kind == Array && other.kind == Array;
        if one.len() != other.len() || are_arrays && one.low != other.low {
            return Ok(Logic::False);
        }
        self.spend(one.len())?;
        let mut result = Logic::True;
        if ![one.kind, other.kind].iter().any(|kind| matches!(kind, Set | Bag)) {
            for (a, b) in one.elements().iter().zip(other.elements()) {
                result = result.min(self.equal(a, b, equality)?);
                if result == Logic::False {
                    break;
                }
            }
            return Ok(result);
        }
        let is_plain = |value: &Value| {
            value.atom().is_some() && (equality == Equality::Instance || !value.is_entity())
        };
        let are_plain = one.elements().iter().chain(other.elements()).all(is_plain);
        let are_same = self.count_shared(one, other)? == one.len();
        if are_same || are_plain {
            return Ok(are_same.into());
        }
        let mut unmatched: Vec<_> = other.elements().iter().rev().collect();
        for element in one.elements() {
            let mut best = Logic::False;
            for at in (0..unmatched.len()).rev() {
                self.spend(1)?;
                best = best.max(self.equal(element, unmatched[at], equality)?);
                if best == Logic::True {
                    unmatched.remove(at);
                    break;
                }
            }
            result = result.min(best);
            if result == Logic::False {
                break;
            }
        }
        Ok(result)
    }

    /// A pair that is met again within its own comparison is equal as far as that path goes.
    fn equal_instances(&mut self, one: &Value, other: &Value, pair: (Atom, Atom)) -> Eval<Logic> {
        let (before, is_new) = (self.assumed_equal.len(), self.assumed_equal.insert(pair));
        // A constructed value has no cycle, and may differ from a copy that has its identity.
        if !is_new && matches!(pair, (Atom::Instance(_), Atom::Instance(_))) {
            return Ok(Logic::True);
        }
        let result = self.deeper(|machine| machine.equal_attributes(one, other));
        if before == 0 || result != Ok(Logic::True) {
            self.assumed_equal.truncate(before);
        }
        result
    }

    fn equal_attributes(&mut self, one: &Value, other: &Value) -> Eval<Logic> {
        let Some((shape, others)) = self.shape(one)?.zip(self.shape(other)?) else {
            return Ok(Logic::False);
        };
        if shape.entities.len() != others.entities.len()
            || !shape.entities.iter().all(|&entity| others.types.contains(entity))
        {
            return Ok(Logic::False);
        }
        let mut result = Logic::True;
        for field in &shape.fields {
            let is_explicit = matches!(field.source, Source::Written { .. } | Source::Absent);
            let Some(counterpart) = others.field(field.origin).filter(|_| is_explicit) else {
                continue;
            };
            let (a, b) = (self.read(one, field)?, self.read(other, counterpart)?);
            // An attribute that both lack makes them UNKNOWN (clause 12.2.1.7).
            result = result.min(self.equal(&a, &b, Equality::Value)?);
            if result == Logic::False {
                break;
            }
        }
        Ok(result)
    }

    /// The same for all values that may be equal: a name and its spellings have one.
    #[inline]
    pub(super) fn loose_atom(&self, atom: Atom) -> Atom {
        if let Atom::String(text) = atom { Atom::String(self.texts.meaning(text)) } else { atom }
    }

    /// Equal values have equal hashes. Instances are looked into as far as `levels` goes.
    fn hash_of(&mut self, value: &Value, equality: Equality, levels: u8) -> Eval<u64> {
        self.spend(1)?;
        let mut sum = 0u64;
        match value {
            Value::Aggregate(all) => {
                for element in all.elements() {
                    sum = sum.wrapping_add(self.hash_of(element, equality, levels)?);
                }
            }
            _ if equality == Equality::Instance || !value.is_entity() => {
                return Ok(mixed(value.atom().map(|atom| self.loose_atom(atom))));
            }
            _ => {
                let shape = self.shape(value)?.filter(|_| levels > 0);
                for field in shape.iter().flat_map(|shape| &shape.fields) {
                    if matches!(field.source, Source::Written { .. } | Source::Absent) {
                        let part = self.read(value, field)?;
                        let hash = self.hash_of(&part, equality, levels - 1)?;
                        sum = sum.wrapping_add(mixed((field.origin, hash)));
                    }
                }
            }
        }
        Ok(mixed(sum))
    }

    /// VALUE_UNIQUE
    pub(super) fn are_distinct(&mut self, all: &Aggregate) -> Eval<Logic> {
        let (pairs, has_doubt) = self.equal_pairs(all, 1)?;
        Ok(if pairs.is_empty() && has_doubt { Logic::Unknown } else { pairs.is_empty().into() })
    }

    /// The `most` first elements that equal an earlier one, each after that one; and whether any
    /// comparison is UNKNOWN.
    pub(super) fn equal_pairs(
        &mut self,
        all: &Aggregate,
        most: usize,
    ) -> Eval<(Vec<(Value, Value)>, bool)> {
        let mut seen = FxHashMap::<u64, SmallVec<[&Value; 1]>>::default();
        let (mut pairs, mut has_doubt) = (Vec::new(), all.has_gaps());
        'elements: for element in
            all.elements().iter().filter(|element| !element.is_indeterminate())
        {
            if pairs.len() == most {
                break;
            }
            let alike = seen.entry(self.hash_of(element, Equality::Value, 3)?).or_default();
            for &other in alike.iter() {
                self.spend(1)?;
                let verdict = self.equal(element, other, Equality::Value)?;
                has_doubt |= verdict == Logic::Unknown;
                if verdict == Logic::True {
                    pairs.push((other.clone(), element.clone()));
                    continue 'elements;
                }
            }
            alike.push(element);
        }
        Ok((pairs, has_doubt))
    }

    /// Equal for values between which `:=:` holds.
    pub(crate) fn identity_hash(&mut self, values: &[Value]) -> Eval<u64> {
        let mut hasher = FxHasher::default();
        for value in values {
            hasher.write_u64(self.hash_of(value, Equality::Instance, 0)?);
        }
        Ok(hasher.finish())
    }

    /// Whether two values are the same for a SET or a UNIQUE rule. In a select, their types count.
    pub(crate) fn is_repeat(&mut self, one: &Value, other: &Value, in_select: bool) -> Eval<bool> {
        Ok((!in_select || one.tag() == other.tag())
            && self.equal(one, other, Equality::Instance)? == Logic::True)
    }
}

/// A hash that can be added to others: FxHash alone is nearly linear, so sums of it would collide.
fn mixed(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}
