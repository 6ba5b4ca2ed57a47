//! Aggregate values and their operators (clause 12.6).

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use analysis::types::AggregateKind::{self, Any, Array, Bag, List, Set};
use rustc_hash::FxHashMap;

use super::comparison::Equality;
use super::value::Atom;
use super::{Eval, Logic, Machine, Stop, Tag, Value};
use crate::exchange::InstanceId;

/// From this length on, an aggregate that is searched again and again gets an index.
const INDEXED_LENGTH: usize = 24;

#[derive(Clone)]
pub(crate) struct Aggregate {
    pub kind: AggregateKind,
    pub tag: Tag,
    /// The declared bounds; for an array, `low` is its first index.
    pub low: i64,
    pub high: Option<i64>,
    pub depth: u8,
    elements: Vec<Value>,
    has_gaps: bool,
    searches: Cell<u8>,
    /// How often it holds each atom.
    index: OnceCell<Box<FxHashMap<Atom, u32>>>,
}

impl From<Aggregate> for Value {
    #[inline]
    fn from(aggregate: Aggregate) -> Value {
        Value::Aggregate(Rc::new(aggregate))
    }
}

impl Aggregate {
    #[inline]
    pub fn new(kind: AggregateKind, capacity: usize) -> Aggregate {
        Aggregate {
            kind,
            tag: Tag::NONE,
            low: (kind == Array).into(),
            high: None,
            depth: 1,
            elements: Vec::with_capacity(capacity),
            has_gaps: false,
            searches: Cell::new(0),
            index: OnceCell::new(),
        }
    }

    /// Of values that have no parts, and are not `?`.
    pub fn of_atoms(kind: AggregateKind, atoms: impl Iterator<Item = Value>) -> Aggregate {
        Aggregate { elements: atoms.collect(), ..Aggregate::new(kind, 0) }
    }

    #[inline]
    pub fn elements(&self) -> &[Value] {
        &self.elements
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.elements.len()
    }

    #[inline]
    pub fn first_index(&self) -> i64 {
        if self.kind == Array { self.low } else { 1 }
    }

    #[inline]
    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first_index())?).ok()
    }

    #[inline]
    pub fn push(&mut self, element: Value) -> Eval<()> {
        self.admit(&element)?;
        if let Some((index, atom)) = self.index.get_mut().zip(element.atom()) {
            *index.entry(atom).or_default() += 1;
        }
        self.elements.push(element);
        Ok(())
    }

    #[inline]
    fn admit(&mut self, element: &Value) -> Eval<()> {
        self.depth = self.depth.max(element.depth_around()?);
        self.has_gaps |= element.is_indeterminate();
        Ok(())
    }

    pub fn insert(&mut self, position: usize, element: Value) -> Eval<()> {
        self.push(element)?;
        self.elements[position..].rotate_right(1);
        Ok(())
    }

    pub fn remove(&mut self, position: usize) {
        let removed = self.elements.remove(position);
        self.forget(&removed);
    }

    /// Gives the element that was there.
    pub fn replace(&mut self, position: usize, element: Value) -> Eval<Value> {
        self.push(element)?;
        let old = self.elements.swap_remove(position);
        self.forget(&old);
        Ok(old)
    }

    fn forget(&mut self, element: &Value) {
        if let Some((index, atom)) = self.index.get_mut().zip(element.atom()) {
            index.entry(atom).and_modify(|count| *count -= 1);
        }
    }

    /// How often it holds `atom`. Adds the work of that to `steps`.
    #[inline]
    pub fn count(&self, atom: Atom, steps: &mut u64) -> usize {
        if self.len() >= INDEXED_LENGTH
            && self.searches.replace(self.searches.get().saturating_add(1)) >= 3
        {
            let index = self.index.get_or_init(|| {
                let mut index = Box::<FxHashMap<_, _>>::default();
                for atom in self.elements.iter().filter_map(Value::atom) {
                    *index.entry(atom).or_default() += 1;
                }
                index
            });
            return index.get(&atom).map_or(0, |&count| count as usize);
        }
        *steps += self.len() as u64 / 4;
        match atom {
            Atom::Instance(id) => self
                .elements
                .iter()
                .filter(|element| matches!(element, Value::Instance(own) if *own == id))
                .count(),
            _ => self.elements.iter().filter(|element| element.atom() == Some(atom)).count(),
        }
    }

    #[inline]
    pub fn holds_only_instances(&self) -> bool {
        self.elements.iter().all(|element| matches!(element, Value::Instance(_)))
    }

    /// Those of its elements that are instances of the file.
    pub fn instances(&self) -> impl Iterator<Item = InstanceId> {
        self.elements.iter().filter_map(|element| match *element {
            Value::Instance(id) => Some(id),
            _ => None,
        })
    }

    /// Whether `?` is among its elements.
    #[inline]
    pub fn has_gaps(&self) -> bool {
        self.has_gaps && self.elements.iter().any(Value::is_indeterminate)
    }
}

impl Machine<'_> {
    /// How many elements are certainly the same as `element`.
    #[inline]
    fn occurrences(&mut self, aggregate: &Aggregate, element: &Value) -> Eval<usize> {
        self.spend(1)?;
        match element.atom() {
            // A name equals all its spellings, which no index knows.
            Some(atom @ Atom::String(name)) if self.texts.is_name(name) => {
                if aggregate.kind == Set && aggregate.count(atom, &mut self.spent) > 0 {
                    return Ok(1);
                }
                self.spend(aggregate.len() / 4)?
            }
            Some(atom @ Atom::String(text)) if self.texts.meaning(text) != text => {
                let names = aggregate.count(self.loose_atom(atom), &mut self.spent);
                return Ok(names + aggregate.count(atom, &mut self.spent));
            }
            Some(atom) => return Ok(aggregate.count(atom, &mut self.spent)),
            None => {}
        }
        let mut count = 0;
        for other in aggregate.elements() {
            count += usize::from(self.equal(element, other, Equality::Instance)? == Logic::True);
        }
        Ok(count)
    }

    /// `element IN aggregate`
    pub(super) fn holds(&mut self, aggregate: &Value, element: &Value) -> Eval<Logic> {
        match (aggregate, element) {
            (Value::Indeterminate, _) | (_, Value::Indeterminate) => Ok(Logic::Unknown),
            (Value::Aggregate(all), _) if self.occurrences(all, element)? > 0 => Ok(Logic::True),
            (Value::Aggregate(all), _) => {
                Ok(if all.has_gaps() { Logic::Unknown } else { Logic::False })
            }
            _ => Err(Stop::Mismatch),
        }
    }

    /// Gives a value that may be changed, at the cost of a copy if it is shared.
    #[inline]
    pub(super) fn unshared<'v>(
        &mut self,
        shared: &'v mut Rc<Aggregate>,
    ) -> Eval<&'v mut Aggregate> {
        if Rc::strong_count(shared) > 1 {
            self.spend(shared.len())?;
        }
        Ok(Rc::make_mut(shared))
    }

    #[inline]
    fn add_element(&mut self, all: &mut Aggregate, element: &Value) -> Eval<()> {
        self.spend(1)?;
        if all.kind == Set && self.occurrences(all, element)? > 0 {
            return Ok(());
        }
        all.push(element.clone())
    }

    /// The same elements in an aggregate of another kind.
    pub(super) fn converted(&mut self, all: &Aggregate, kind: AggregateKind) -> Eval<Aggregate> {
        let mut result = Aggregate::new(kind, all.len());
        for element in all.elements() {
            self.add_element(&mut result, element)?;
        }
        Ok(result)
    }

    /// `all + other`, where `other` is an aggregate or an element.
    pub(super) fn union(&mut self, mut all: Rc<Aggregate>, other: &Value) -> Eval {
        let added = match other {
            Value::Aggregate(others) => {
                if all.kind == Any && others.kind != Any {
                    all = Rc::new(self.converted(&all, others.kind)?);
                }
                others.elements()
            }
            element => std::slice::from_ref(element),
        };
        if !added.is_empty() {
            let result = self.unshared(&mut all)?;
            for element in added {
                self.add_element(result, element)?;
            }
        }
        Ok(Value::Aggregate(all))
    }

    /// `element + all`
    pub(super) fn prepend(&mut self, element: Value, mut all: Rc<Aggregate>) -> Eval {
        if matches!(all.kind, Set | Bag) {
            return self.union(all, &element);
        }
        self.spend(all.len() / 16)?;
        self.unshared(&mut all)?.insert(0, element)?;
        Ok(Value::Aggregate(all))
    }

    /// Calls `visit` on each element of `all`, and tells it whether `others` has one to match it that
    /// no earlier element has used up.
    fn pair_off(
        &mut self,
        all: &Aggregate,
        others: &Aggregate,
        mut visit: impl FnMut(&Value, bool) -> Eval<()>,
    ) -> Eval<()> {
        let mut matched = Aggregate::new(Bag, 0);
        for element in all.elements() {
            let available = self.occurrences(others, element)?;
            let is_matched = available > 0
                && (all.kind == Set || self.occurrences(&matched, element)? < available);
            if is_matched && all.kind != Set {
                matched.push(element.clone())?;
            }
            visit(element, is_matched)?;
        }
        Ok(())
    }

    pub(super) fn intersection(&mut self, one: &Aggregate, other: &Aggregate) -> Eval {
        let kind = match (one.kind, other.kind) {
            (Set, _) | (_, Set) => Set,
            (Any, Any) => Any,
            _ => Bag,
        };
        let mut result = Aggregate::new(kind, 0);
        let (few, many) = if one.len() <= other.len() { (one, other) } else { (other, one) };
        self.pair_off(
            few,
            many,
            |element, is_shared| if is_shared { result.push(element.clone()) } else { Ok(()) },
        )?;
        Ok(result.into())
    }

    /// The size of the intersection.
    pub(super) fn count_shared(&mut self, one: &Aggregate, other: &Aggregate) -> Eval<usize> {
        let (few, many) = if one.len() <= other.len() { (one, other) } else { (other, one) };
        let mut count = 0;
        self.pair_off(few, many, |_, is_shared| {
            count += usize::from(is_shared);
            Ok(())
        })?;
        Ok(count)
    }

    /// `all - other`, where `other` is an aggregate or an element.
    pub(super) fn difference(&mut self, all: &Aggregate, other: &Value) -> Eval {
        let mut single = Aggregate::new(Bag, 0);
        let others = match other {
            Value::Aggregate(others) => others,
            element => {
                single.push(element.clone())?;
                &single
            }
        };
        let mut result = Aggregate::new(if all.kind == Array { List } else { all.kind }, all.len());
        self.pair_off(
            all,
            others,
            |element, is_removed| if is_removed { Ok(()) } else { result.push(element.clone()) },
        )?;
        Ok(result.into())
    }

    /// `part <= whole`
    pub(super) fn is_subset(&mut self, part: &Aggregate, whole: &Aggregate) -> Eval<Logic> {
        if self.count_shared(part, whole)? == part.len() {
            return Ok(Logic::True);
        }
        Ok(if part.has_gaps() || whole.has_gaps() { Logic::Unknown } else { Logic::False })
    }
}
