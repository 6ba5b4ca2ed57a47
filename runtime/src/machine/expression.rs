//! Evaluates expressions (clause 12).

use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use analysis::types::AggregateKind;

use super::aggregate::Aggregate;
use super::arithmetic::negated;
use super::{Eval, Logic, Machine, Stop, Tag, Value};
use crate::program::{Expr, ExprKind};

impl<'a> Machine<'a> {
    /// Never gives a probe.
    #[inline]
    pub fn eval(&mut self, expr: &'a Expr) -> Eval {
        match expr.kind {
            ExprKind::Variable(variable) if variable.outer.is_none() => {
                match &self.stack[self.base + variable.slot as usize] {
                    Value::Probe(_) => Err(Stop::Probe),
                    value => Ok(value.clone()),
                }
            }
            ExprKind::Integer(value) => Ok(Value::integer(value)),
            _ => self.eval_compound(expr),
        }
    }

    /// Gives `result`, and notes `expr` as the cause if it is a stop.
    #[inline]
    pub(super) fn blame<T>(&mut self, expr: &Expr, result: Eval<T>) -> Eval<T> {
        result.map_err(|stop| self.stop_at(stop, expr.range))
    }

    fn eval_compound(&mut self, expr: &'a Expr) -> Eval {
        let result = match &expr.kind {
            ExprKind::Fault => Err(Stop::Schema),
            ExprKind::Indeterminate => Ok(Value::Indeterminate),
            &ExprKind::Integer(value) => Ok(Value::integer(value)),
            &ExprKind::Real(value) => Ok(Value::real(value)),
            ExprKind::Logical(value) => Ok(value.map_or(Logic::Unknown, Logic::from).into()),
            &ExprKind::String(text) => Ok(Value::String(text, Tag::NONE)),
            &ExprKind::Binary(bits) => Ok(Value::Binary(bits, Tag::NONE)),
            &ExprKind::Item(name, owner) => Ok(Value::Item(name, Tag::of(owner))),
            &ExprKind::Variable(variable) => {
                self.slot(variable).and_then(|slot| match &self.stack[slot] {
                    Value::Probe(_) => Err(Stop::Probe),
                    value => Ok(value.clone()),
                })
            }
            &ExprKind::Extent(entity) => self.extent(entity),
            ExprKind::Once(number, value) => return self.once(*number as usize, value),
            ExprKind::Attribute(base, access) => {
                let base = self.eval(base)?;
                return self.attribute(&base, *access, expr.range);
            }
            ExprKind::Group(base, entity) => {
                let base = self.eval(base)?;
                self.group(base, *entity)
            }
            ExprKind::Index(parts) => {
                let (base, index) = (self.eval(&parts[0])?, self.whole_number(&parts[1])?);
                self.element(&base, index)
            }
            ExprKind::Substring(parts) => {
                let base = self.eval(&parts[0])?;
                let (first, last) = (self.whole_number(&parts[1])?, self.whole_number(&parts[2])?);
                self.substring(&base, first.zip(last))
            }
            ExprKind::Negate(operand) => negated(&self.eval(operand)?),
            ExprKind::Operation(Operator::Complex, operands) => return self.combine(operands),
            ExprKind::Operation(operator, operands) if is_arithmetic(*operator) => {
                let (left, right) = (self.eval(&operands[0])?, self.eval(&operands[1])?);
                self.arithmetic(*operator, left, right)
            }
            ExprKind::Not(_)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Operation(..)
            | ExprKind::Interval(..)
            | ExprKind::Finds(_)
            | ExprKind::IsA(..) => return self.test(expr).map(Value::from),
            ExprKind::Call(routine, arguments) => return self.call(*routine, arguments),
            ExprKind::Construct(entity, arguments) => return self.construct(*entity, arguments),
            &ExprKind::Builtin(
                builtin @ (Intrinsic::SizeOf | Intrinsic::HiIndex),
                ref arguments,
            ) if let ExprKind::Attribute(base, access) = &arguments[0].kind => {
                let base = self.eval(base)?;
                if let Some(length) = self.written_length(&base, *access) {
                    return Ok(Value::count(length));
                }
                let aggregate = self.attribute(&base, *access, arguments[0].range)?;
                self.builtin(builtin, aggregate, Value::Indeterminate)
            }
            ExprKind::Builtin(builtin, arguments) => {
                let first = arguments
                    .first()
                    .map_or(Ok(Value::Indeterminate), |argument| self.eval(argument))?;
                let second = arguments
                    .get(1)
                    .map_or(Ok(Value::Indeterminate), |argument| self.eval(argument))?;
                self.builtin(*builtin, first, second)
            }
            ExprKind::Aggregate(elements) => return self.initializer(elements),
            ExprKind::AsElement(element, ty) => match self.eval(element)? {
                inner @ Value::Aggregate(_) => {
                    let mut outer = Aggregate::new(AggregateKind::Any, 1);
                    outer.push(self.conform(inner, ty, false)?)?;
                    Ok(outer.into())
                }
                simple => Ok(simple),
            },
            ExprKind::Query(query) => return self.query(query),
            ExprKind::CountTypes(value, types) => {
                let value = self.eval(value)?;
                self.count_types(&value, types).map(Value::count)
            }
            ExprKind::CountShared(operands) => {
                let (left, right) =
                    (self.eval_or_probe(&operands[0])?, self.eval_or_probe(&operands[1])?);
                match (&left, &right) {
                    (Value::Aggregate(a), Value::Aggregate(b)) => {
                        self.count_shared(a, b).map(Value::count)
                    }
                    (Value::Indeterminate, _) | (_, Value::Indeterminate) => {
                        Ok(Value::Indeterminate)
                    }
                    (&Value::Probe(path), other) | (other, &Value::Probe(path)) => {
                        self.assume_disjoint(path, other)
                    }
                    _ => Err(Stop::Mismatch),
                }
            }
        };
        self.blame(expr, result)
    }

    /// Evaluates a condition.
    pub fn test(&mut self, expr: &'a Expr) -> Eval<Logic> {
        let result = match &expr.kind {
            ExprKind::Not(operand) => return Ok(!self.test(operand)?),
            ExprKind::And(operands) => return self.junction(operands, Logic::False),
            ExprKind::Or(operands) => return self.junction(operands, Logic::True),
            ExprKind::Finds(query) => return self.finds(query),
            ExprKind::IsA(value, ty) => {
                let value = self.eval(value)?;
                self.count_types(&value, std::slice::from_ref(ty)).map(|count| (count > 0).into())
            }
            ExprKind::Operation(Operator::Xor, operands) => {
                Ok(match (self.test(&operands[0])?, self.test(&operands[1])?) {
                    (Logic::Unknown, _) | (_, Logic::Unknown) => Logic::Unknown,
                    (left, right) => (left != right).into(),
                })
            }
            &ExprKind::Operation(operator, ref operands) if !is_arithmetic(operator) => {
                let (left, right) =
                    (self.eval_or_probe(&operands[0])?, self.eval_or_probe(&operands[1])?);
                let verdict = match (operator, &left, &right) {
                    (_, Value::Probe(_), _) | (_, _, Value::Probe(_)) => {
                        self.assume_unrelated(operator, &left, &right)
                    }
                    (Operator::In, ..) => self.holds(&right, &left),
                    (Operator::Like, ..) => self.like(&left, &right),
                    _ => self.compare(operator, &left, &right),
                };
                if operator == Operator::In
                    && let ExprKind::Variable(set) = operands[1].kind
                    && let Some(seen) = self.program[self.routine].seen_set
                    && seen.is_in(set.slot)
                {
                    self.seen_sets.note(&left, verdict);
                }
                verdict
            }
            ExprKind::Interval(parts, is_closed) => {
                let values = [self.eval(&parts[0])?, self.eval(&parts[1])?, self.eval(&parts[2])?];
                self.interval(&values, *is_closed)
            }
            _ => self.eval(expr)?.logic(),
        };
        self.blame(expr, result)
    }

    /// AND or OR. An operand that is `decisive` settles it even if another has no value.
    fn junction(&mut self, operands: &'a [Expr], decisive: Logic) -> Eval<Logic> {
        let mut result = Ok(!decisive);
        for operand in operands {
            match self.test(operand) {
                Ok(value) if value == decisive => return Ok(decisive),
                Ok(Logic::Unknown) => result = result.and(Ok(Logic::Unknown)),
                Ok(_) => {}
                Err(stop) if stop.is_local() => result = Err(stop),
                Err(stop) => return Err(stop),
            }
        }
        result
    }

    fn interval(&mut self, values: &[Value; 3], is_closed: [bool; 2]) -> Eval<Logic> {
        if values.iter().any(Value::is_indeterminate) {
            return Ok(Logic::Unknown);
        }
        let [low, high] = is_closed
            .map(|is_closed| if is_closed { Operator::LessOrEqual } else { Operator::Less });
        Ok(self
            .compare(low, &values[0], &values[1])?
            .min(self.compare(high, &values[1], &values[2])?))
    }

    /// `None` for `?`.
    #[inline]
    pub(super) fn whole_number(&mut self, expr: &'a Expr) -> Eval<Option<i64>> {
        let number = self.eval(expr)?.whole();
        self.blame(expr, number)
    }

    fn once(&mut self, number: usize, expr: &'a Expr) -> Eval {
        if let Some(value) = super::slot(&mut self.once, number) {
            return Ok(value.clone());
        }
        let value = self.eval(expr)?;
        self.once[number] = Some(value.clone());
        Ok(value)
    }

    fn initializer(&mut self, elements: &'a [(Expr, Option<Expr>)]) -> Eval {
        let mut all = Aggregate::new(AggregateKind::Any, elements.len());
        for (element, repetition) in elements {
            let value = self.eval(element)?;
            let times =
                repetition.as_ref().map_or(Ok(Some(1)), |times| self.whole_number(times))?;
            let Some(times) = times.and_then(|times| usize::try_from(times).ok()) else {
                return Ok(Value::Indeterminate);
            };
            self.spend(times.min(u32::MAX as usize))?;
            for _ in 0..times {
                all.push(value.clone())?;
            }
        }
        Ok(all.into())
    }

    #[inline]
    pub(super) fn element(&mut self, base: &Value, index: Option<i64>) -> Eval {
        let Value::Aggregate(all) = base else { return self.substring(base, index.zip(index)) };
        let element = index.and_then(|index| all.elements().get(all.position(index)?));
        Ok(element.cloned().unwrap_or_default())
    }

    fn substring(&mut self, base: &Value, ends: Option<(i64, i64)>) -> Eval {
        let (&Value::String(text, _) | &Value::Binary(text, _)) = base else {
            return if base.is_indeterminate() {
                Ok(Value::Indeterminate)
            } else {
                Err(Stop::Mismatch)
            };
        };
        self.spend(self.texts.get(text).len() / 64)?;
        let text = self.texts.get(text);
        let Some(range) = ends.and_then(|ends| characters(text, ends)) else {
            return Ok(Value::Indeterminate);
        };
        let part = self.new_text(text[range].to_owned())?;
        Ok(if matches!(base, Value::String(..)) {
            Value::String(part, Tag::NONE)
        } else {
            Value::Binary(part, Tag::NONE)
        })
    }
}

/// Where the characters from `first` to `last` are, which count from 1.
pub(super) fn characters(text: &str, (first, last): (i64, i64)) -> Option<std::ops::Range<usize>> {
    let mut starts = text.char_indices().map(|(at, _)| at).chain([text.len()]);
    let start = starts.nth(usize::try_from(first.checked_sub(1)?).ok()?)?;
    Some(start..starts.nth(usize::try_from(last.checked_sub(first)?).ok()?)?)
}

#[inline]
fn is_arithmetic(operator: Operator) -> bool {
    use Operator::*;
    matches!(operator, Add | Subtract | Multiply | Divide | Div | Mod | Power | Complex)
}
