//! A record of the statements that one call runs.
//!
//! Keeping the variables at each statement would copy every set that grows in a loop. So they are kept
//! only for the first few statements, and for a later one the call is run again.

use std::cell::{OnceCell, RefCell};

use analysis::body::Operator;
use rustc_hash::FxHashMap;

use crate::exchange::InstanceId;
use crate::machine::statement::Flow;
use crate::machine::{Atom, Eval, Machine, Stop, Value};
use crate::program::{Expr, ExprKind, Repeat, RoutineId, Stmt};

const FIRST_KEPT: usize = 24;
const MOST_EVENTS: usize = 16_000_000;

/// One running of a statement.
#[derive(Clone, Copy)]
pub(super) struct Event<'a> {
    pub statement: &'a Stmt,
    /// The IF, CASE or REPEAT that it ran within.
    parent: u32,
    /// Whether its variable has another value after it.
    pub is_change: bool,
}

/// One call, which can be run again.
pub(super) struct Run<'a> {
    pub routine: RoutineId,
    arguments: Vec<Value>,
    events: OnceCell<Vec<Event<'a>>>,
    /// The variables as they were before some of the events.
    frames: RefCell<FxHashMap<usize, Vec<Value>>>,
}

/// The statements in loops whose elements are offenders.
#[derive(Clone, Copy)]
pub(super) enum Quarry {
    /// Each RETURN of this value. The loop goes on instead.
    Returns(Atom),
    /// Each assignment of this value to this slot. It is undone, so that the loop goes on.
    Flags(u32, Atom),
    /// Each addition to this slot that changes it, or else each that does not.
    Additions { slot: u32, is_change: bool },
}

#[derive(Default)]
pub(in crate::machine) struct Tracer<'a> {
    /// The depth of the call that is traced; zero for none.
    pub calls: u32,
    events: Vec<Event<'a>>,
    parent: Option<u32>,
    /// The events before which the variables are wanted, last first. With none, those of the first few.
    wanted: Option<Vec<usize>>,
    frames: FxHashMap<usize, Vec<Value>>,
    quarry: Option<Quarry>,
    offenders: Vec<InstanceId>,
    /// The parent of the last assignment that was undone.
    undone_in: Option<u32>,
}

impl Event<'_> {
    pub fn parent(&self) -> Option<usize> {
        self.parent.checked_sub(1).map(|index| index as usize)
    }
}

impl<'a> Run<'a> {
    pub fn new(routine: RoutineId, arguments: Vec<Value>) -> Run<'a> {
        Run { routine, arguments, events: OnceCell::new(), frames: RefCell::default() }
    }

    /// Each before those within it. Empty if the call stops.
    pub fn events(&self, machine: &mut Machine<'a>) -> &[Event<'a>] {
        self.events.get_or_init(|| {
            let (result, tracer) = self.run(machine, Tracer::default());
            self.frames.replace(tracer.frames);
            if result.is_ok() { tracer.events } else { Vec::new() }
        })
    }

    /// Gets the variables before several events by running the call only once.
    pub fn prepare(&self, machine: &mut Machine<'a>, mut events: Vec<usize>) {
        events.retain(|event| !self.frames.borrow().contains_key(event));
        if !events.is_empty() {
            events.sort_unstable_by(|a, b| b.cmp(a));
            events.dedup();
            let (_, tracer) =
                self.run(machine, Tracer { wanted: Some(events), ..Tracer::default() });
            self.frames.borrow_mut().extend(tracer.frames);
        }
    }

    /// The variables before an event.
    pub fn frame(&self, machine: &mut Machine<'a>, event: usize) -> Option<Vec<Value>> {
        self.prepare(machine, vec![event]);
        self.frames.borrow().get(&event).cloned()
    }

    pub fn offenders(&self, machine: &mut Machine<'a>, quarry: Quarry) -> Vec<InstanceId> {
        self.run(machine, Tracer { quarry: Some(quarry), ..Tracer::default() }).1.offenders
    }

    fn run(&self, machine: &mut Machine<'a>, tracer: Tracer<'a>) -> (Eval, Tracer<'a>) {
        machine.tracer = Tracer { calls: machine.calls + 1, ..tracer };
        let result =
            machine.in_rule(self.routine, self.arguments.iter().cloned(), Machine::run_body);
        (result, std::mem::take(&mut machine.tracer))
    }
}

impl<'a> Machine<'a> {
    /// Runs a statement of the call that is traced.
    #[cold]
    pub(in crate::machine) fn traced(&mut self, statement: &'a Stmt) -> Eval<Flow> {
        let tracer = &mut self.tracer;
        let (index, parent) = (tracer.events.len(), tracer.parent);
        let is_wanted = match &mut tracer.wanted {
            Some(wanted) if wanted.is_empty() => return Err(Stop::Steps),
            Some(wanted) => wanted.pop_if(|next| *next == index).is_some(),
            None if tracer.quarry.is_some() => false,
            None => index < FIRST_KEPT || matches!(statement, Stmt::Return(..)),
        };
        if is_wanted {
            tracer.frames.insert(index, self.stack[self.base..].to_vec());
        }
        if index == MOST_EVENTS {
            return Err(Stop::Steps);
        }
        let event = Event { statement, parent: parent.map_or(0, |own| own + 1), is_change: true };
        tracer.events.push(event);

        // Holding on to an aggregate would make the statement copy it.
        let slot = statement.target().filter(|place| place.variable.outer.is_none());
        let slot = slot.map(|place| self.base + place.variable.slot as usize);
        let before = slot.map(|slot| fingerprint(&self.stack[slot]));
        let flag = slot.map(|slot| &self.stack[slot]).filter(|value| value.depth() == 0).cloned();
        self.tracer.parent = Some(index as u32);
        let flow = self.statement(statement);
        self.tracer.parent = parent;
        if let Some(slot) = slot
            && (self.stack[slot].depth() == 0 || addition(statement).is_some())
        {
            self.tracer.events[index].is_change = before != Some(fingerprint(&self.stack[slot]));
        }
        match self.tracer.quarry {
            Some(quarry) if parent.is_some() => self.hunt(quarry, index, flag, flow?),
            _ => flow,
        }
    }

    /// Notes the offenders if the event is the quarry. `flag` is what its variable held before.
    fn hunt(
        &mut self,
        quarry: Quarry,
        index: usize,
        flag: Option<Value>,
        flow: Flow,
    ) -> Eval<Flow> {
        let event = self.tracer.events[index];
        let changed = event.statement.target().map(|place| place.variable.slot);
        let is_quarry = match (quarry, event.statement, &flow) {
            (_, Stmt::Escape, _) if self.tracer.undone_in == Some(event.parent) => {
                return Ok(Flow::Skip);
            }
            (Quarry::Returns(atom), Stmt::Return(..), Flow::Return(value)) => {
                value.atom() == Some(atom)
            }
            (Quarry::Flags(slot, atom), ..) => {
                changed == Some(slot)
                    && event.is_change
                    && self.stack[self.base + slot as usize].atom() == Some(atom)
                    && !is_reset(&self.tracer.events, index)
            }
            (Quarry::Additions { slot, is_change }, ..) => {
                changed == Some(slot)
                    && event.is_change == is_change
                    && addition(event.statement).is_some()
            }
            _ => false,
        };
        if !is_quarry {
            self.tracer.undone_in = self.tracer.undone_in.filter(|&parent| parent <= event.parent);
            return Ok(flow);
        }
        let subjects = subjects(&self.tracer.events, index, self.program[self.routine].source);
        for &subject in &subjects {
            if let Ok(Value::Instance(id)) = self.eval(subject) {
                self.tracer.offenders.push(id);
            }
        }
        match quarry {
            _ if subjects.is_empty() => Ok(flow),
            Quarry::Returns(_) => Ok(Flow::Skip),
            Quarry::Flags(slot, _) => {
                self.stack[self.base + slot as usize] = flag.unwrap_or_default();
                self.tracer.undone_in = Some(event.parent);
                Ok(flow)
            }
            Quarry::Additions { .. } => Ok(flow),
        }
    }
}

fn fingerprint(value: &Value) -> (Option<Atom>, usize) {
    match value {
        Value::Aggregate(all) => (None, all.len() + 1),
        _ => (value.atom(), 0),
    }
}

/// Whether an event gives a constant to a variable in every round of a loop, which tells nothing.
fn is_reset(events: &[Event<'_>], index: usize) -> bool {
    let parent = events[index].parent().map(|parent| events[parent].statement);
    matches!(events[index].statement, Stmt::Assign(assignment) if assignment.value.is_literal())
        && matches!(parent, Some(Stmt::Repeat(_)))
}

/// The `value` in `variable := variable + value` or `variable := value + variable`.
pub(super) fn addition(statement: &Stmt) -> Option<&Expr> {
    let assignment = match statement {
        Stmt::Append(assignment) => return Some(&assignment.value),
        Stmt::Insert(_, arguments, _) => return Some(&arguments[1]),
        Stmt::Assign(assignment) if assignment.part.is_none() => assignment,
        _ => return None,
    };
    let ExprKind::Operation(Operator::Add, both) = &assignment.value.kind else { return None };
    let is_target = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(own) if own == assignment.target.variable);
    both.iter().position(is_target).map(|position| &both[1 - position])
}

/// The elements that the loops around an event have come to: that of the outermost loop over an
/// aggregate, and those of inner loops over the same one.
pub(super) fn subjects<'a>(events: &[Event<'a>], index: usize, source: &str) -> Vec<&'a Expr> {
    let mut all = Vec::new();
    for around in std::iter::successors(events[index].parent(), |&inner| events[inner].parent()) {
        if let Stmt::Repeat(repeat) = events[around].statement {
            all.extend(element_of(repeat));
        }
    }
    let aggregate =
        |element: &Expr| source.get(std::ops::Range::<usize>::from(element.parts()[0].range));
    all.reverse();
    let outermost = all.first().and_then(|element| aggregate(element));
    all.retain(|element| aggregate(element) == outermost);
    all
}

/// The first `aggregate[counter]` in a loop.
fn element_of(repeat: &Repeat) -> Option<&Expr> {
    fn in_expr(expr: &Expr, counter: u32) -> Option<&Expr> {
        match &expr.kind {
            ExprKind::Index(both) if matches!(both[1].kind, ExprKind::Variable(own) if own.slot == counter) => {
                Some(expr)
            }
            _ => expr.parts().into_iter().find_map(|part| in_expr(part, counter)),
        }
    }
    fn in_block(block: &[Stmt], counter: u32) -> Option<&Expr> {
        block.iter().find_map(|statement| {
            let own = statement.expressions().into_iter().find_map(|expr| in_expr(expr, counter));
            own.or_else(|| {
                statement.blocks().into_iter().find_map(|inner| in_block(inner, counter))
            })
        })
    }
    in_block(&repeat.body, repeat.counter.as_ref()?.slot)
}
