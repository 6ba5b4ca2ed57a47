//! Gives a value the kind, the bounds and the name of the type that it is declared with.

use std::rc::Rc;

use analysis::types::AggregateKind;

use super::aggregate::Aggregate;
use super::{Eval, Machine, Stop, Tag, Value};
use crate::program::{AggregateType, Type};

impl<'a> Machine<'a> {
    /// `value` as a variable, a result or a parameter of type `ty` holds it. A parameter keeps the
    /// bounds of its argument.
    #[inline]
    pub(super) fn conform(&mut self, value: Value, ty: &'a Type, is_parameter: bool) -> Eval {
        match (ty, &value) {
            (Type::Aggregate(declared), Value::Aggregate(all))
                if all.kind == declared.kind && all.depth == 1 && declared.bounds.is_none() =>
            {
                Ok(value)
            }
            (Type::Defined(_), Value::Instance(_)) => Ok(value),
            (Type::Aggregate(_) | Type::Defined(_), _) => {
                let value = self.conform_elements(value, ty, is_parameter)?;
                self.conform_outside(value, ty, is_parameter)
            }
            _ => Ok(value),
        }
    }

    /// Conforms the aggregates within `value` to the element type of `ty`.
    #[inline]
    pub(super) fn conform_elements(
        &mut self,
        value: Value,
        ty: &'a Type,
        is_parameter: bool,
    ) -> Eval {
        let program = self.program;
        if value.depth() < 2 {
            return Ok(value);
        }
        match (value, program.unfolded(ty)) {
            (Value::Aggregate(mut all), Type::Aggregate(declared))
                if matches!(program.unfolded(&declared.element), Type::Aggregate(_)) =>
            {
                self.spend(all.len() / 4)?;
                for position in 0..all.len() {
                    let Value::Aggregate(old) = all.elements()[position].clone() else { continue };
                    let new = Value::Aggregate(old.clone());
                    let new = self.conform(new, &declared.element, is_parameter)?;
                    if !matches!(&new, Value::Aggregate(new) if Rc::ptr_eq(new, &old)) {
                        self.unshared(&mut all)?.replace(position, new)?;
                    }
                }
                Ok(Value::Aggregate(all))
            }
            (value, _) => Ok(value),
        }
    }

    /// Like [`Self::conform`], for a value whose elements conform already.
    pub(super) fn conform_outside(
        &mut self,
        mut value: Value,
        ty: &'a Type,
        is_parameter: bool,
    ) -> Eval {
        let program = self.program;
        let (name, unfolded) = match *ty {
            Type::Aggregate(_) => (None, ty),
            Type::Defined(id) => (Some(id), program.unfolded(ty)),
            _ => return Ok(value),
        };
        value = match (unfolded, value) {
            (_, value) if program.select(unfolded).is_some() => return Ok(value),
            (_, Value::Probe(_)) => return Err(Stop::Probe),
            (Type::Aggregate(declared), Value::Aggregate(all)) => {
                Value::Aggregate(self.conform_aggregate(all, declared, is_parameter)?)
            }
            (_, value) => value,
        };
        if let Some(name) = name.filter(|_| value.tag() == Tag::NONE) {
            value.set_tag(Tag::of(name));
        }
        Ok(value)
    }

    fn conform_aggregate(
        &mut self,
        mut all: Rc<Aggregate>,
        declared: &'a AggregateType,
        is_parameter: bool,
    ) -> Eval<Rc<Aggregate>> {
        let is_converted = declared.kind != AggregateKind::Any && all.kind != declared.kind;
        if is_converted {
            all = Rc::new(self.converted(&all, declared.kind)?);
        }
        if let Some([low, high]) = &declared.bounds
            && (is_converted || !is_parameter)
        {
            let low = self.limit(low, &Value::Indeterminate)?.unwrap_or(all.low);
            let high = self.limit(high, &Value::Indeterminate)?;
            if (all.low, all.high) != (low, high) {
                let own = self.unshared(&mut all)?;
                (own.low, own.high) = (low, high);
            }
        }
        Ok(all)
    }
}
