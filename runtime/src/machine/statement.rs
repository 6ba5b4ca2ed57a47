//! Runs statements (clause 13).

use std::rc::Rc;

use analysis::body::Operator;
use analysis::types::AggregateKind;
use smallvec::SmallVec;

use super::aggregate::Aggregate;
use super::comparison::Equality;
use super::expression::characters;
use super::{Eval, Logic, Machine, Stop, Tag, Value};
use crate::program::{AccessId, Assignment, Expr, Place, Repeat, Step, Stmt};

pub(super) enum Flow {
    Next,
    Skip,
    Escape,
    Return(Value),
}

/// A [`Step`] with its indexes evaluated.
#[derive(Clone, Copy)]
enum Part {
    Attribute(AccessId),
    Range(i64, i64),
}

impl<'a> Machine<'a> {
    pub(super) fn block(&mut self, statements: &'a [Stmt]) -> Eval<Flow> {
        for statement in statements {
            self.spent += 1;
            let flow = if self.tracer.calls == self.calls {
                self.traced(statement)
            } else {
                self.statement(statement)
            };
            match flow? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    #[inline]
    pub(super) fn statement(&mut self, statement: &'a Stmt) -> Eval<Flow> {
        match statement {
            Stmt::Assign(assignment) => {
                let Assignment { target, value, part } = &**assignment;
                let value = self.eval(value)?;
                let value = match part {
                    Some(ty) => self.conform(value, ty, false)?,
                    None => value,
                };
                self.assign(target, value)?;
            }
            Stmt::Append(assignment) => self.append(assignment)?,
            Stmt::Call(routine, arguments, places) => {
                // A VAR argument means the place that its indexes name now, whatever the call changes.
                let mut paths = Vec::with_capacity(places.len());
                for (_, place) in places {
                    paths.push(self.locate(place)?);
                }
                let mut frame = self.call_procedure(*routine, arguments)?;
                for ((slot, place), path) in places.iter().zip(paths) {
                    if let Some(path) = path {
                        self.assign_at(place, &path, std::mem::take(&mut frame[*slot as usize]))?;
                    }
                }
            }
            Stmt::Insert(place, arguments, ty) => {
                let element = self.eval(&arguments[1])?;
                let element = self.conform(element, ty, false)?;
                self.edit_list(place, [&arguments[0], &arguments[2]], Some(element))?;
            }
            Stmt::Remove(place, arguments) => {
                self.edit_list(place, [&arguments[0], &arguments[1]], None)?
            }
            Stmt::If(condition, then, otherwise) => {
                let verdict = self.test(condition)?;
                return self.block(if verdict == Logic::True { then } else { otherwise });
            }
            Stmt::Case(selector, actions) => return self.case(selector, actions),
            Stmt::Repeat(repeat) => return self.repeat(repeat),
            Stmt::Return(result, ty) => {
                let value = self.eval(result)?;
                let value = self.conform(value, ty, false)?;
                return Ok(Flow::Return(value));
            }
            Stmt::Escape => return Ok(Flow::Escape),
            Stmt::Skip => return Ok(Flow::Skip),
        }
        Ok(Flow::Next)
    }

    fn case(&mut self, selector: &'a Expr, actions: &'a [(Vec<Expr>, Vec<Stmt>)]) -> Eval<Flow> {
        let selector = self.eval(selector)?;
        for (labels, body) in actions {
            let mut is_chosen = labels.is_empty();
            for label in labels {
                let label = self.eval(label)?;
                is_chosen = self.equal(&selector, &label, Equality::Value)? == Logic::True;
                if is_chosen {
                    break;
                }
            }
            if is_chosen {
                return self.block(body);
            }
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, repeat: &'a Repeat) -> Eval<Flow> {
        let mut counter = None;
        if let Some(written) = &repeat.counter {
            let (from, to) = (self.eval(&written.from)?, self.eval(&written.to)?);
            let step =
                written.step.as_ref().map_or(Ok(Value::integer(1)), |step| self.eval(step))?;
            if [&from, &to, &step].iter().any(|value| value.is_indeterminate()) {
                return Ok(Flow::Next);
            }
            let numbers = from.number().and(to.number()).and(step.number());
            let past = if self.blame(&written.to, numbers)? < 0.0 {
                Operator::Less
            } else {
                Operator::Greater
            };
            counter = Some((self.base + written.slot as usize, from, to, step, past));
        }
        loop {
            self.spend(1)?;
            if let Some((slot, next, to, step, past)) = &mut counter {
                if self.compare(*past, next, to)? != Logic::False {
                    break;
                }
                let following = self.arithmetic(Operator::Add, next.clone(), step.clone())?;
                self.stack[*slot] = std::mem::replace(next, following);
            }
            if let Some(condition) = &repeat.while_condition
                && self.test(condition)? != Logic::True
            {
                break;
            }
            match self.block(&repeat.body)? {
                Flow::Next | Flow::Skip => {}
                Flow::Escape => break,
                flow @ Flow::Return(_) => return Ok(flow),
            }
            if let Some(condition) = &repeat.until_condition
                && self.test(condition)? == Logic::True
            {
                break;
            }
        }
        Ok(Flow::Next)
    }

    /// Takes the value out of a variable, so that it can be changed without a copy.
    fn take(&mut self, place: &Place) -> Eval<(usize, Value)> {
        let slot = self.slot(place.variable).map_err(|stop| self.stop_at(stop, place.range))?;
        match std::mem::take(&mut self.stack[slot]) {
            Value::Probe(_) => Err(Stop::Probe),
            value => Ok((slot, value)),
        }
    }

    fn append(&mut self, assignment: &'a Assignment) -> Eval<()> {
        let (added, ty) = (self.eval(&assignment.value)?, &assignment.target.declared);
        let added = self.conform_elements(added, ty, false)?;
        let (slot, old) = self.take(&assignment.target)?;
        let sum = self.arithmetic(Operator::Add, old, added);
        let sum = self.blame(&assignment.value, sum)?;
        self.stack[slot] = self.conform_outside(sum, ty, false)?;
        Ok(())
    }

    #[inline]
    fn assign(&mut self, place: &'a Place, value: Value) -> Eval<()> {
        if place.path.is_empty() {
            return self.assign_at(place, &[], value);
        }
        match self.locate(place)? {
            Some(parts) => self.assign_at(place, &parts, value),
            None => Ok(()),
        }
    }

    /// Evaluates the indexes of a place. `None` if one of them is `?`.
    fn locate(&mut self, place: &'a Place) -> Eval<Option<SmallVec<[Part; 3]>>> {
        let mut parts = SmallVec::new();
        for step in &place.path {
            let (first, last) = match step {
                Step::Attribute(access) => {
                    parts.push(Part::Attribute(*access));
                    continue;
                }
                Step::Index(index) => self.whole_number(index).map(|index| (index, index))?,
                Step::Substring(first, last) => {
                    (self.whole_number(first)?, self.whole_number(last)?)
                }
            };
            let Some((first, last)) = first.zip(last) else { return Ok(None) };
            parts.push(Part::Range(first, last));
        }
        Ok(Some(parts))
    }

    #[inline]
    fn assign_at(&mut self, place: &'a Place, parts: &[Part], value: Value) -> Eval<()> {
        if parts.is_empty() {
            let value = self.conform(value, &place.declared, false)?;
            let (slot, _) = self.take(place)?;
            self.stack[slot] = value;
            return Ok(());
        }
        let (slot, mut whole) = self.take(place)?;
        // Schemas fill in the elements of a local aggregate that they never initialised.
        if whole.is_indeterminate() && matches!(parts[0], Part::Range(..)) {
            whole =
                self.conform(Aggregate::new(AggregateKind::Any, 0).into(), &place.declared, false)?;
        }
        self.stack[slot] =
            self.with_part(whole, parts, value).map_err(|stop| self.stop_at(stop, place.range))?;
        Ok(())
    }

    /// `whole` with the part at the end of `path` replaced.
    fn with_part(&mut self, whole: Value, path: &[Part], new: Value) -> Eval {
        let Some((&part, rest)) = path.split_first() else { return Ok(new) };
        match (whole, part) {
            (Value::Indeterminate, Part::Attribute(_)) => Ok(Value::Indeterminate),
            (Value::Indeterminate, _) => {
                self.with_part(Aggregate::new(AggregateKind::Any, 0).into(), path, new)
            }
            (Value::Aggregate(mut shared), Part::Range(index, _)) => {
                let all = self.unshared(&mut shared)?;
                let Some(position) = all.position(index) else {
                    return Ok(Value::Aggregate(shared));
                };
                while all.len() <= position {
                    self.spend(1)?;
                    all.push(Value::Indeterminate)?;
                }
                let old = all.replace(position, Value::integer(0))?;
                all.replace(position, self.with_part(old, rest, new)?)?;
                Ok(Value::Aggregate(shared))
            }
            (
                whole @ (Value::String(text, _) | Value::Binary(text, _)),
                Part::Range(first, last),
            ) => {
                let (Value::String(new, _) | Value::Binary(new, _)) = new else {
                    return Ok(Value::Indeterminate);
                };
                let mut text = self.texts.get(text).to_owned();
                let Some(range) = characters(&text, (first, last)) else { return Ok(whole) };
                text.replace_range(range, self.texts.get(new));
                let text = self.new_text(text)?;
                Ok(if matches!(whole, Value::String(..)) {
                    Value::String(text, Tag::NONE)
                } else {
                    Value::Binary(text, Tag::NONE)
                })
            }
            (whole, Part::Attribute(access)) => {
                let mut shared = self.own_copy(whole)?;
                if let Some(slot) = self.constructed_slot(&mut shared, access)? {
                    let instance = Rc::make_mut(&mut shared);
                    let value =
                        self.with_part(std::mem::take(&mut instance.values[slot]), rest, new)?;
                    instance.depth = instance.depth.max(value.depth_around()?);
                    instance.values[slot] = value;
                }
                Ok(Value::Constructed(shared))
            }
            _ => Err(Stop::Mismatch),
        }
    }

    /// INSERT puts `element` after a position, and REMOVE has none. A position outside the list
    /// changes nothing.
    fn edit_list(
        &mut self,
        place: &'a Place,
        [list, position]: [&'a Expr; 2],
        element: Option<Value>,
    ) -> Eval<()> {
        let position =
            self.whole_number(position)?.and_then(|position| usize::try_from(position).ok());
        let (Value::Aggregate(mut shared), Some(position)) = (self.eval(list)?, position) else {
            return Ok(());
        };
        if position > shared.len() || position == 0 && element.is_none() {
            return Ok(());
        }
        if place.path.is_empty() {
            self.take(place)?;
        }
        self.spend((shared.len() - position) / 16)?;
        let all = self.unshared(&mut shared)?;
        match element {
            Some(element) => all.insert(position, element)?,
            None => all.remove(position - 1),
        }
        if !place.path.is_empty() {
            return self.assign(place, Value::Aggregate(shared));
        }
        let (slot, _) = self.take(place)?;
        self.stack[slot] =
            self.conform_outside(Value::Aggregate(shared), &place.declared, false)?;
        Ok(())
    }
}
