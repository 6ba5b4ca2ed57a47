//! QUERY (clause 12.6.7).

use std::ops::ControlFlow;
use std::rc::Rc;

use analysis::types::AggregateKind;

use super::aggregate::Aggregate;
use super::probe::Probed;
use super::{Eval, Logic, Machine, Stop, Value};
use crate::program::Query;

impl<'a> Machine<'a> {
    pub(super) fn query(&mut self, query: &'a Query) -> Eval {
        let Some(source) = self.source(query)? else { return Ok(Value::Indeterminate) };
        let mut result = Aggregate::new(source.kind, 0);
        if source.kind == AggregateKind::Array {
            result.low = source.low;
            for element in source.elements() {
                let is_selected = self.selects(query, element)?;
                result.push(if is_selected { element.clone() } else { Value::Indeterminate })?;
            }
        } else {
            self.each_selected(query, &source, |element| {
                result.push(element.clone()).map(ControlFlow::Continue)
            })?;
        }
        Ok(result.into())
    }

    /// `SIZEOF(QUERY(…)) > 0`. One selected element settles it, whatever faults others have.
    pub(super) fn finds(&mut self, query: &'a Query) -> Eval<Logic> {
        let Some(source) = self.source(query)? else { return Ok(Logic::Unknown) };
        if source.kind == AggregateKind::Array {
            return Ok((source.len() > 0).into());
        }
        self.each_selected(query, &source, |_| Ok(ControlFlow::Break(()))).map(Logic::from)
    }

    /// `None` for `?`.
    #[inline]
    pub(super) fn source(&mut self, query: &'a Query) -> Eval<Option<Rc<Aggregate>>> {
        match self.eval(&query.source)? {
            Value::Aggregate(source) => Ok(Some(source)),
            Value::Indeterminate => Ok(None),
            _ => Err(self.stop_at(Stop::Mismatch, query.source.range)),
        }
    }

    /// Tells whether `visit` broke off. If it did not, an element with no verdict is a stop.
    #[inline]
    pub(super) fn each_selected(
        &mut self,
        query: &'a Query,
        source: &Rc<Aggregate>,
        mut visit: impl FnMut(&Value) -> Eval<ControlFlow<()>>,
    ) -> Eval<bool> {
        let probed = self.probe(query, source)?;
        let (elements, mut outcome) = (source.elements(), Ok(false));
        let mut exceptions =
            probed.iter().flat_map(|it| &it.exceptions).map(|&it| it as usize).peekable();
        let mut position = 0;
        loop {
            if let Some(Probed { selects_others: false, .. }) = probed {
                position = exceptions.peek().copied().unwrap_or(elements.len());
            }
            let Some(element) = elements.get(position) else { return outcome };
            let verdict = match probed.is_none() || exceptions.next_if_eq(&position).is_some() {
                true => self.selects(query, element),
                false => self.spend(1).map(|()| true),
            };
            match verdict {
                Ok(true) if visit(element)?.is_break() => return Ok(true),
                Ok(_) => {}
                Err(stop @ (Stop::Data | Stop::Mismatch)) => outcome = Err(stop),
                Err(stop) => return Err(stop),
            }
            position += 1;
        }
    }

    #[inline]
    pub(super) fn selects(&mut self, query: &'a Query, element: &Value) -> Eval<bool> {
        self.spend(1)?;
        self.stack[self.base + query.slot as usize] = element.clone();
        Ok(!element.is_indeterminate() && self.test(&query.condition)? == Logic::True)
    }
}
