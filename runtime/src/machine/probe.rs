//! How a query that runs many times over one source avoids most of it.
//!
//! Rules join populations by nesting queries, which takes quadratic time. So the condition is first
//! evaluated on a *probe*: a stand-in that is taken to differ from every value it is compared with.
//! Each such assumption is noted. The result holds for all elements of which the assumptions are true,
//! and an index finds the few others, which are evaluated as usual. If the condition does anything
//! else with the probe, every element is evaluated.

use std::rc::Rc;

use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use analysis::types::AggregateKind;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use syntax::TextRange;

use super::aggregate::Aggregate;
use super::calls::Question;
use super::value::Atom;
use super::{Eval, Logic, Machine, Stop, Tag, Value};
use crate::program::{AccessId, Expr, ExprKind, Query, TextId};
use crate::schema::TypeId;

/// A shorter source is not worth a probe.
const PROBED_LENGTH: usize = 16;
/// After this many more failures than successes, a query is not probed again.
const MOST_FAILURES: u32 = 16;
/// A probe may take this many steps for each element that it may save.
const STEPS_FOR_EACH: u64 = 2000;
/// Recursion along the probe's own attributes would never end.
const LONGEST_PATH: usize = 8;
const MOST_KEPT: usize = 200_000;

/// What has been read from the probe.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PathId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Attribute(AccessId),
    Group(TypeId),
    Index(i64),
    UsedIn(TextId),
}

/// How the value at a path has been used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Usage {
    Whole,
    Elements,
}

/// The value at a path is determinate, and is not, or does not hold, the atom.
type Assumption = (PathId, Usage, Option<Atom>);

#[derive(Default)]
struct Index {
    positions: FxHashMap<Atom, SmallVec<[u32; 2]>>,
    /// The elements for which no assumption holds.
    irregular: Vec<u32>,
}

#[derive(Default)]
struct Site {
    source: Option<Rc<Aggregate>>,
    indexes: FxHashMap<(PathId, Usage), Index>,
    failures: u32,
}

pub(super) struct Probed {
    /// The positions of the elements that must be evaluated, in order.
    pub exceptions: Vec<u32>,
    pub selects_others: bool,
}

pub(super) struct Probes {
    pub is_active: bool,
    /// The first is the empty one.
    paths: IndexSet<SmallVec<[Step; 4]>, FxBuildHasher>,
    assumptions: Vec<Assumption>,
    answers: FxHashMap<Question, (Value, Box<[Assumption]>)>,
    sites: Vec<Site>,
}

impl Probes {
    pub fn new() -> Probes {
        Probes {
            is_active: false,
            paths: [SmallVec::new()].into_iter().collect(),
            assumptions: Vec::new(),
            answers: FxHashMap::default(),
            sites: Vec::new(),
        }
    }
}

impl<'a> Machine<'a> {
    /// `None` if every element must be evaluated.
    #[inline]
    pub(super) fn probe(
        &mut self,
        query: &'a Query,
        source: &Rc<Aggregate>,
    ) -> Eval<Option<Probed>> {
        if source.len() < PROBED_LENGTH
            || self.probes.is_active
            || source.kind == AggregateKind::Array
        {
            return Ok(None);
        }
        let site = super::slot(&mut self.probes.sites, query.number as usize);
        if site.failures >= MOST_FAILURES {
            return Ok(None);
        }
        if !site.source.as_ref().is_some_and(|last| Rc::ptr_eq(last, source)) {
            site.source = Some(source.clone());
            site.indexes.clear();
            return Ok(None);
        }
        if source.has_gaps() {
            return Ok(None);
        }
        let (budget, deadline) = (self.budget, self.deadline);
        self.allow((STEPS_FOR_EACH * source.len() as u64).min(deadline.saturating_sub(self.spent)));
        self.probes.is_active = true;
        self.probes.assumptions.clear();
        let verdict = self.selects(query, &Value::Probe(PathId(0)));
        self.probes.is_active = false;
        (self.budget, self.deadline) = (budget, deadline);
        let site = &mut self.probes.sites[query.number as usize];
        let Ok(verdict) = verdict else {
            site.failures += 1;
            return Ok(None);
        };
        site.failures = site.failures.saturating_sub(1);
        Ok(Some(Probed { selects_others: verdict, exceptions: self.exceptions(query, source)? }))
    }

    fn exceptions(&mut self, query: &Query, source: &Rc<Aggregate>) -> Eval<Vec<u32>> {
        // Building an index may run this same query on another source.
        let mut indexes = std::mem::take(&mut self.probes.sites[query.number as usize].indexes);
        let (mut exceptions, mut seen) = (Vec::new(), SmallVec::<[_; 4]>::new());
        for (path, usage, atom) in std::mem::take(&mut self.probes.assumptions) {
            let index = match indexes.entry((path, usage)) {
                std::collections::hash_map::Entry::Occupied(entry) => entry.into_mut(),
                std::collections::hash_map::Entry::Vacant(entry) => {
                    entry.insert(self.index(source, path, usage)?)
                }
            };
            if !seen.contains(&(path, usage)) {
                seen.push((path, usage));
                exceptions.extend(&index.irregular);
            }
            exceptions
                .extend(atom.and_then(|atom| index.positions.get(&atom)).into_iter().flatten());
        }
        let site = &mut self.probes.sites[query.number as usize];
        (site.source, site.indexes) = (Some(source.clone()), indexes);
        self.spend(exceptions.len() / 4)?;
        exceptions.sort_unstable();
        exceptions.dedup();
        Ok(exceptions)
    }

    fn index(&mut self, source: &Aggregate, path: PathId, usage: Usage) -> Eval<Index> {
        let (mut index, steps) = (Index::default(), self.probes.paths[path.0 as usize].clone());
        for (position, element) in (0..).zip(source.elements()) {
            self.spend(1)?;
            let value =
                steps.iter().try_fold(element.clone(), |value, &step| self.follow(value, step));
            let values = match (&value, usage) {
                (Ok(Value::Aggregate(all)), Usage::Elements) => Some(all.elements()),
                (Ok(value), Usage::Whole) => Some(std::slice::from_ref(value)),
                _ => None,
            };
            match values.filter(|values| values.iter().all(|value| value.atom().is_some())) {
                None => index.irregular.push(position),
                Some(values) => {
                    for atom in values.iter().filter_map(Value::atom) {
                        index.positions.entry(self.loose_atom(atom)).or_default().push(position);
                    }
                }
            }
        }
        Ok(index)
    }

    pub(super) fn follow(&mut self, value: Value, step: Step) -> Eval {
        match (value, step) {
            (Value::Probe(path), _) => {
                let mut steps = self.probes.paths[path.0 as usize].clone();
                steps.push(step);
                if steps.len() > LONGEST_PATH {
                    return Err(Stop::Probe);
                }
                Ok(Value::Probe(PathId(self.probes.paths.insert_full(steps).0 as u32)))
            }
            (value, Step::Attribute(access)) => {
                self.attribute(&value, access, TextRange::default())
            }
            (value, Step::Group(entity)) => self.group(value, entity),
            (value, Step::Index(index)) => self.element(&value, Some(index)),
            (value, Step::UsedIn(role)) => self.used_in(&value, &Value::String(role, Tag::NONE)),
        }
    }

    /// Like [`Machine::eval`], for the operations that can deal with a probe.
    #[inline]
    pub(super) fn eval_or_probe(&mut self, expr: &'a Expr) -> Eval {
        if self.probes.is_active { self.eval_path(expr) } else { self.eval(expr) }
    }

    fn eval_path(&mut self, expr: &'a Expr) -> Eval {
        let (base, step) = match &expr.kind {
            &ExprKind::Variable(variable) => return Ok(self.stack[self.slot(variable)?].clone()),
            ExprKind::Attribute(base, access) => (&**base, Step::Attribute(*access)),
            ExprKind::Group(base, entity) => (&**base, Step::Group(*entity)),
            ExprKind::Index(parts) if let ExprKind::Integer(index) = parts[1].kind => {
                (&parts[0], Step::Index(index))
            }
            ExprKind::Builtin(Intrinsic::UsedIn, arguments)
                if let ExprKind::String(role) = arguments[1].kind =>
            {
                (&arguments[0], Step::UsedIn(role))
            }
            _ => return self.eval(expr),
        };
        let base = self.eval_path(base)?;
        self.follow(base, step)
    }

    fn assume_none_of(&mut self, path: PathId, usage: Usage, values: &[Value]) -> Eval<()> {
        self.spend(values.len())?;
        if values.is_empty() {
            self.probes.assumptions.push((path, usage, None));
        }
        for value in values {
            let atom = self.loose_atom(value.atom().ok_or(Stop::Probe)?);
            self.probes.assumptions.push((path, usage, Some(atom)));
        }
        Ok(())
    }

    /// `SIZEOF(probe * other)`
    pub(super) fn assume_disjoint(&mut self, path: PathId, other: &Value) -> Eval {
        let Value::Aggregate(other) = other else { return Err(Stop::Probe) };
        self.assume_none_of(path, Usage::Elements, other.elements())?;
        Ok(Value::count(0))
    }

    /// A comparison of which one side is a probe.
    pub(super) fn assume_unrelated(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Eval<Logic> {
        use Operator::{Equal, In, NotEqual, NotSame, Same};
        let (path, usage, values) = match (operator, left, right) {
            (_, Value::Indeterminate, _) | (_, _, Value::Indeterminate) => {
                return Ok(Logic::Unknown);
            }
            (In, Value::Probe(path), Value::Aggregate(all)) => (path, Usage::Whole, all.elements()),
            (In, element, Value::Probe(path)) => {
                (path, Usage::Elements, std::slice::from_ref(element))
            }
            (Same | NotSame | Equal | NotEqual, Value::Probe(path), other)
            | (Same | NotSame | Equal | NotEqual, other, Value::Probe(path))
                if matches!(operator, Same | NotSame) || !other.is_entity() =>
            {
                (path, Usage::Whole, std::slice::from_ref(other))
            }
            _ => return Err(Stop::Probe),
        };
        self.assume_none_of(*path, usage, values)?;
        Ok(matches!(operator, NotSame | NotEqual).into())
    }

    /// The result of a call on a probe holds only together with what the call assumed.
    pub(super) fn remembered_with_assumptions(
        &mut self,
        question: Question,
        work: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        if let Some((answer, assumptions)) = self.probes.answers.get(&question) {
            self.spent += 1 + assumptions.len() as u64 / 4;
            self.probes.assumptions.extend_from_slice(assumptions);
            return Ok(answer.clone());
        }
        let first = self.probes.assumptions.len();
        let answer = work(self)?;
        let (mut made, mut seen) = (self.probes.assumptions.split_off(first), FxHashSet::default());
        if made.len() > 4 {
            made.retain(|&assumption| seen.insert(assumption));
        }
        self.probes.assumptions.extend_from_slice(&made);
        if self.probes.answers.len() >= MOST_KEPT {
            self.probes.answers.clear();
        }
        if answer.depth() == 0 {
            self.probes.answers.insert(question, (answer.clone(), made.into()));
        }
        Ok(answer)
    }
}
