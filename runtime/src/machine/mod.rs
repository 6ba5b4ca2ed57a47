//! Runs a program on a population. Each thread has a machine of its own.

mod aggregate;
mod arithmetic;
mod attributes;
mod builtins;
mod calls;
mod comparison;
mod conformance;
mod construction;
mod decode;
mod export;
mod expression;
mod format;
mod like;
mod probe;
mod query;
mod seen_sets;
mod statement;
pub(crate) mod threads;
mod uses;
mod value;
mod walks;
mod why;

use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use decode::truth_value;
pub use export::Value as PublicValue;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use syntax::TextRange;
pub(crate) use value::{Atom, Logic, Tag, Value};
pub(crate) use why::{Inquiry, Reason, ReasonKind};

use crate::population::Instances;
use crate::program::{Program, Role, RoutineId, Shape, TextId, Texts};
use crate::schema::TypeId;
use crate::wording::{shortened, thousands};

/// How deep calls may nest.
pub(crate) const MAX_CALLS: u32 = 10_000;
/// How deep aggregates and constructed instances may nest in one value.
const MAX_VALUE_DEPTH: u8 = 200;

/// Why an evaluation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Steps,
    Calls,
    Nesting,
    /// The schema has a fault in code that is needed.
    Schema,
    /// An operand is of a type that its operation does not take.
    Mismatch,
    /// A value is needed that the file has a fault in, or does not hold.
    Data,
    Cancelled,
    /// A [probe] has met an operation that needs a real value.
    Probe,
    /// A call is to be made from the outermost call with a [set of seen instances](seen_sets).
    PutOff,
}

impl Stop {
    /// Whether it concerns one value only, so that others may still settle a condition.
    fn is_local(self) -> bool {
        matches!(self, Stop::Data | Stop::Mismatch | Stop::Probe)
    }
}

pub(crate) type Eval<T = Value> = Result<T, Stop>;

pub(crate) struct Machine<'a> {
    pub program: &'a Program<'a>,
    pub instances: &'a Instances<'a>,
    pub texts: Texts<'a>,
    stack: Vec<Value>,
    /// Where the frame of `routine` starts in `stack`.
    base: usize,
    routine: RoutineId,
    /// The same for the running routines that others are nested in.
    outer_frames: FxHashMap<RoutineId, usize>,
    calls: u32,
    /// An address near the start of the thread's own stack.
    stack_start: usize,
    spent: u64,
    next_check: u64,
    deadline: u64,
    budget: u64,
    is_cancelled: &'a AtomicBool,
    /// The code that caused the last stop.
    stopped_at: (RoutineId, TextRange),
    tracer: why::Tracer<'a>,
    once: Vec<Option<Value>>,
    memo: calls::Memo,
    /// What TYPEOF gives for each layout.
    type_sets: Vec<Option<Value>>,
    /// By query and layout, for the queries that ask only about types.
    type_verdicts: Vec<Vec<Option<bool>>>,
    /// What USEDIN mostly gives.
    empty_bag: Rc<aggregate::Aggregate>,
    roles: FxHashMap<TextId, Option<Role>>,
    shapes: FxHashMap<SmallVec<[TypeId; 6]>, Rc<Shape>>,
    constructed: u64,
    assumed_equal: comparison::Pairs,
    probes: probe::Probes,
    seen_sets: seen_sets::SeenSets,
    /// The sets of the harvest tables as values, by table and number.
    harvests: FxHashMap<(usize, u32), Rc<aggregate::Aggregate>>,
    /// A call that was half way down when calls last nested too deep.
    half_way: Option<calls::Question>,
}

impl<'a> Machine<'a> {
    /// It must be made and used on one of [`threads`], whose stacks are large enough.
    pub fn new(
        program: &'a Program<'a>,
        instances: &'a Instances<'a>,
        is_cancelled: &'a AtomicBool,
    ) -> Machine<'a> {
        Machine {
            program,
            instances,
            texts: Texts::after(&program.texts),
            stack: Vec::new(),
            base: 0,
            routine: RoutineId::default(),
            outer_frames: FxHashMap::default(),
            calls: 0,
            stack_start: threads::stack_address(),
            spent: 0,
            next_check: 0,
            deadline: 0,
            budget: 0,
            is_cancelled,
            stopped_at: Default::default(),
            tracer: why::Tracer::default(),
            once: Vec::new(),
            memo: calls::Memo::default(),
            type_sets: Vec::new(),
            type_verdicts: Vec::new(),
            empty_bag: Rc::new(aggregate::Aggregate::new(analysis::types::AggregateKind::Bag, 0)),
            roles: FxHashMap::default(),
            shapes: FxHashMap::default(),
            constructed: 0,
            assumed_equal: comparison::Pairs::default(),
            probes: probe::Probes::new(),
            seen_sets: Default::default(),
            harvests: FxHashMap::default(),
            half_way: None,
        }
    }

    /// The steps that one rule may take on one instance. A step is a statement, a call, or an element
    /// that is visited or copied.
    pub fn instance_budget(&self) -> u64 {
        20_000_000 + 100 * self.instances.exchange.instances().len() as u64
    }

    /// The steps that one condition of a global rule may take.
    pub fn global_budget(&self) -> u64 {
        20_000_000 + 5_000 * self.instances.exchange.instances().len() as u64
    }

    #[inline]
    pub fn allow(&mut self, steps: u64) {
        (self.budget, self.deadline) = (steps, self.spent + steps);
        self.next_check = self.next_check.min(self.deadline);
        self.half_way = None;
    }

    #[inline]
    fn spend(&mut self, steps: usize) -> Eval<()> {
        self.spent += steps as u64;
        if self.spent > self.next_check { self.check_budget() } else { Ok(()) }
    }

    #[cold]
    fn check_budget(&mut self) -> Eval<()> {
        const STEPS_BETWEEN_CHECKS: u64 = 1 << 14;
        if self.is_cancelled.load(Ordering::Relaxed) {
            return Err(Stop::Cancelled);
        }
        self.next_check = self.deadline.min(self.spent + STEPS_BETWEEN_CHECKS);
        if self.spent > self.deadline { Err(Stop::Steps) } else { Ok(()) }
    }

    /// Notes where a stop comes from, unless a part of that code has done so.
    #[cold]
    fn stop_at(&mut self, stop: Stop, range: TextRange) -> Stop {
        if matches!(stop, Stop::Schema | Stop::Mismatch) {
            self.stopped_at = (self.routine, range);
        }
        stop
    }

    /// All the steps that it has taken.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The code that caused the last stop, if it is of a kind that has such a place.
    pub fn place_of(&self, stop: Stop) -> Option<(RoutineId, TextRange)> {
        matches!(stop, Stop::Schema | Stop::Mismatch).then_some(self.stopped_at)
    }

    /// Why the last evaluation stopped, in words that can follow "as".
    pub fn reason(&self, stop: Stop) -> String {
        let place = || {
            let (routine, range) =
                (self.program.routines.get(self.stopped_at.0.0 as usize)?, self.stopped_at.1);
            let code = routine.source.get(std::ops::Range::<usize>::from(range))?;
            Some(match code {
                "" => format!(" in `{}`", routine.name),
                _ => format!(" at `{}` in `{}`", shortened(code, 80), routine.name),
            })
        };
        match stop {
            Stop::Steps => {
                format!("it needs more than its budget of {} steps", thousands(self.budget))
            }
            Stop::Calls => {
                format!("its calls nest deeper than the budget of {}", thousands(MAX_CALLS.into()))
            }
            Stop::Nesting => {
                format!("it builds a value that nests more than {MAX_VALUE_DEPTH} deep")
            }
            Stop::Schema => format!("the schema has a fault{}", place().unwrap_or_default()),
            Stop::Mismatch => {
                format!("a value is of the wrong type{}", place().unwrap_or_default())
            }
            Stop::Data => "it needs a value that has a fault, or is outside the file".to_owned(),
            Stop::Cancelled | Stop::Probe | Stop::PutOff => "it was interrupted".to_owned(),
        }
    }
}

/// The place for `index` in a table that grows as it is used. Many machines only read one attribute.
#[inline]
fn slot<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if index >= table.len() {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}
