//! Frames, calls, and the memory of their results.

use analysis::types::AggregateKind;
use rustc_hash::FxHashMap;

use super::aggregate::Aggregate;
use super::statement::Flow;
use super::{Eval, MAX_CALLS, Machine, Stop, Value, threads};
use crate::exchange::InstanceId;
use crate::program::{Expr, Limit, Opening, Role, RoutineId, Type, Variable};

/// A result is kept if it took more steps than this.
const WORTH_KEEPING: u64 = 6;
const OPENING_WORTH_KEEPING: u64 = 100;
/// A machine that has kept this many forgets all.
const MOST_KEPT: usize = 220_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Call(RoutineId, [u64; 3]),
    /// The local variables after an [`Opening`].
    Opening(RoutineId, InstanceId),
    Argument(InstanceId, u32),
    UsedIn(InstanceId, Option<Role>),
    Inverse(InstanceId, crate::program::AttributeId),
}

pub(super) type Memo = FxHashMap<Question, Value>;

/// An argument in one word, if it fits there whole.
#[inline]
pub(super) fn packed(value: &Value) -> Option<u64> {
    let (class, payload) = match *value {
        Value::Instance(id) => (1, id.0),
        Value::Probe(path) => (2, path.0),
        Value::String(text, _) => (3, text.0),
        Value::Item(text, _) => (4, text.0),
        Value::Integer(value, _) => (5, i32::try_from(value).ok()? as u32),
        Value::Logical(value, _) => (6, value as u32),
        Value::Indeterminate => (7, 0),
        _ => return None,
    };
    Some(class << 60 | u64::from(value.tag().0) << 32 | u64::from(payload))
}

/// The values that [`packed`] has packed, if all are instances.
fn instances_in(words: &[u64]) -> Option<Vec<Value>> {
    let unpacked =
        |&word: &u64| (word >> 60 == 1).then_some(Value::Instance(InstanceId(word as u32)));
    words.iter().map(unpacked).collect()
}

impl<'a> Machine<'a> {
    #[inline]
    pub(super) fn slot(&self, variable: Variable) -> Eval<usize> {
        let base = match variable.outer {
            None => self.base,
            Some(routine) => *self.outer_frames.get(&routine).ok_or(Stop::Schema)?,
        };
        Ok(base + variable.slot as usize)
    }

    /// Runs `work` one level deeper in the budget of nested calls.
    #[inline]
    pub(super) fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        self.spend(1)?;
        if self.calls >= MAX_CALLS
            || self.stack_start.abs_diff(threads::stack_address()) > threads::STACK_FOR_CALLS
        {
            return Err(Stop::Calls);
        }
        self.calls += 1;
        let result = work(self);
        self.calls -= 1;
        result
    }

    /// Runs `work` in a frame of `routine`, whose arguments are on the stack from `base` on, and
    /// leaves the frame there.
    #[inline]
    fn in_frame<T>(
        &mut self,
        routine: RoutineId,
        base: usize,
        work: impl FnOnce(&mut Self) -> Eval<T>,
    ) -> Eval<T> {
        let code = &self.program[routine];
        self.stack.resize(base + code.slots as usize, Value::Indeterminate);
        let caller = (
            std::mem::replace(&mut self.base, base),
            std::mem::replace(&mut self.routine, routine),
        );
        let shadowed = if code.has_nested { self.outer_frames.insert(routine, base) } else { None };
        let result = self.deeper(work);
        if let Some(base) = shadowed {
            self.outer_frames.insert(routine, base);
        } else if code.has_nested {
            self.outer_frames.remove(&routine);
        }
        (self.base, self.routine) = caller;
        result
    }

    /// Runs `work` in a frame of `routine`, whose first slots hold `values`: for a domain rule, its SELF.
    #[inline]
    pub fn in_rule<T>(
        &mut self,
        routine: RoutineId,
        values: impl IntoIterator<Item = Value>,
        work: impl FnOnce(&mut Self) -> Eval<T>,
    ) -> Eval<T> {
        let base = self.stack.len();
        self.stack.extend(values);
        let result = self.in_frame(routine, base, work);
        self.stack.truncate(base);
        result
    }

    /// Runs the statements of the present routine.
    pub fn run_body(&mut self) -> Eval {
        let code = &self.program[self.routine];
        for (slot, ty) in (self.base..).zip(&code.parameters) {
            if matches!(ty, Type::Aggregate(_) | Type::Defined(_)) {
                self.stack[slot] = self.conform(self.stack[slot].clone(), ty, true)?;
            }
        }
        let done = match code.opening {
            Some(opening) if self.tracer.calls != self.calls => self.run_opening(opening)?,
            _ => 0,
        };
        match self.block(&code.statements[done..])? {
            Flow::Return(value) => Ok(value),
            _ => Ok(Value::Indeterminate),
        }
    }

    /// Tells how many statements have had their effect.
    fn run_opening(&mut self, opening: Opening) -> Eval<usize> {
        let code = &self.program[self.routine];
        let argument @ Value::Instance(_) =
            self.stack[self.base + opening.parameter as usize].clone()
        else {
            return Ok(0);
        };
        let Ok(Value::Instance(id)) =
            self.attribute(&argument, opening.attribute, Default::default())
        else {
            return Ok(0);
        };
        let question = Question::Opening(self.routine, id);
        let locals = self.base + code.parameters.len()..self.base + code.slots as usize;
        if let Some(Value::Aggregate(kept)) = self.memo.get(&question) {
            self.stack[locals].clone_from_slice(kept.elements());
            return Ok(opening.statements);
        }
        let (steps, constructed) = (self.spent, self.constructed);
        if !matches!(self.block(&code.statements[..opening.statements])?, Flow::Next) {
            return Ok(code.statements.len());
        }
        if self.spent - steps > OPENING_WORTH_KEEPING && self.constructed == constructed {
            let mut kept = Aggregate::new(AggregateKind::List, locals.len());
            if self.stack[locals].iter().all(|value| kept.push(value.clone()).is_ok()) {
                self.memo.insert(question, kept.into());
            }
        }
        Ok(opening.statements)
    }

    pub(super) fn call(&mut self, routine: RoutineId, arguments: &'a [Expr]) -> Eval {
        let base = self.stack.len();
        let result = self.push_arguments(arguments).and_then(|()| self.invoke(routine, base));
        self.stack.truncate(base);
        result
    }

    /// Calls the routine of a derived attribute or of a bound.
    pub(super) fn call_on(&mut self, routine: RoutineId, this: Value) -> Eval {
        let base = self.stack.len();
        self.stack.push(this);
        let result = self.invoke(routine, base);
        self.stack.truncate(base);
        result
    }

    /// Gives what its parameters hold at its end.
    pub(super) fn call_procedure(
        &mut self,
        routine: RoutineId,
        arguments: &'a [Expr],
    ) -> Eval<Vec<Value>> {
        let base = self.stack.len();
        let result = self
            .push_arguments(arguments)
            .and_then(|()| self.in_frame(routine, base, Self::run_body));
        let frame = self.stack.split_off(base);
        result.map(|_| frame)
    }

    #[inline]
    fn push_arguments(&mut self, arguments: &'a [Expr]) -> Eval<()> {
        for argument in arguments {
            let value = self.eval_or_probe(argument)?;
            self.stack.push(value);
        }
        Ok(())
    }

    /// Runs the code of a routine whose arguments are on the stack from `base` on.
    #[inline]
    pub(super) fn run(&mut self, routine: RoutineId, base: usize) -> Eval {
        self.in_frame(routine, base, Self::run_body)
    }

    /// Like [`Self::run`], unless the result can be had in a quicker way.
    fn invoke(&mut self, routine: RoutineId, base: usize) -> Eval {
        let code = &self.program[routine];
        if let Some(shortcut) = code.shortcut
            && let Some(result) = self.shortcut(shortcut, base)?
        {
            return Ok(result);
        }
        if let Some(seen) = code.seen_set {
            return self.invoke_with_seen_set(routine, seen, base);
        }
        let Some(question) = self.question(routine, base) else { return self.run(routine, base) };
        let arguments = &self.stack[base..];
        if self.probes.is_active && arguments.iter().any(|value| matches!(value, Value::Probe(_))) {
            return self
                .remembered_with_assumptions(question, |machine| machine.run(routine, base));
        }
        let result = self.remembered(question, |machine| machine.run(routine, base));
        if let Err(Stop::Calls) = result {
            return self.after_deep_calls(question);
        }
        result
    }

    /// `None` unless the call can be remembered by its arguments.
    #[inline]
    fn question(&self, routine: RoutineId, base: usize) -> Option<Question> {
        let (arguments, mut words) = (&self.stack[base..], [0; 3]);
        if !self.program[routine].is_pure || arguments.len() > words.len() {
            return None;
        }
        for (word, argument) in words.iter_mut().zip(arguments) {
            *word = packed(argument)?;
        }
        Some(Question::Call(routine, words))
    }

    /// A recursion along a chain of instances may nest too deep only because none of its results is
    /// remembered yet. So the outermost call first makes the call that was half way down, and tries again.
    #[cold]
    fn after_deep_calls(&mut self, question: Question) -> Eval {
        if self.half_way.is_none() && self.calls <= MAX_CALLS / 2 {
            self.half_way = Some(question);
        }
        if self.calls > 1 {
            return Err(Stop::Calls);
        }
        let mut waiting = vec![question];
        let mut tried = vec![question];
        let mut result = Err(Stop::Calls);
        loop {
            match (&result, self.half_way.take()) {
                (Err(Stop::Calls), Some(next)) if !tried.contains(&next) => {
                    tried.push(next);
                    waiting.push(next);
                }
                (Err(Stop::Calls | Stop::Steps | Stop::Cancelled), _) => return result,
                _ => _ = waiting.pop(),
            }
            let Some(&next) = waiting.last() else { return result };
            // Only instances are sure to run out.
            let Question::Call(routine, words) = next else { return Err(Stop::Calls) };
            let words = &words[..self.program[routine].parameters.len()];
            let Some(arguments) = instances_in(words) else { return Err(Stop::Calls) };
            let base = self.stack.len();
            self.stack.extend(arguments);
            result = self.remembered(next, |machine| machine.run(routine, base));
            self.stack.truncate(base);
        }
    }

    #[inline]
    pub(super) fn remembered(
        &mut self,
        question: Question,
        work: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        if let Some(answer) = self.memo.get(&question) {
            self.spent += 1;
            return Ok(answer.clone());
        }
        let (steps, constructed) = (self.spent, self.constructed);
        let answer = work(self)?;
        // Each call makes instances of its own. Those of a derived attribute may be the same again.
        let is_new = self.constructed != constructed && (answer.depth() > 1 || answer.is_entity());
        let is_derived =
            || matches!(question, Question::Call(routine, _) if self.program[routine].has_self);
        if self.spent - steps > WORTH_KEEPING && (!is_new || is_derived()) {
            if self.memo.len() >= MOST_KEPT {
                self.memo.clear();
            }
            self.memo.insert(question, answer.clone());
        }
        Ok(answer)
    }

    /// `None` if it is open or `?`.
    pub fn limit(&mut self, limit: &'a Limit, owner: &Value) -> Eval<Option<i64>> {
        match limit {
            Limit::Open => Ok(None),
            Limit::At(value) => Ok(Some(*value)),
            Limit::Local(expr) => self.whole_number(expr),
            Limit::OfSelf(routine) => self.call_on(*routine, owner.clone())?.whole(),
        }
    }
}
