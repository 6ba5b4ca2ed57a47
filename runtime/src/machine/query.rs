//! QUERY (clause 12.6.7).

use std::hash::BuildHasher;
use std::num::NonZeroU32;
use std::ops::ControlFlow;
use std::rc::Rc;

use analysis::types::AggregateKind;
use rustc_hash::FxBuildHasher;

use super::aggregate::Aggregate;
use super::probe::Probed;
use super::{Eval, Logic, Machine, Stop, Value, slot};
use crate::exchange::InstanceId;
use crate::program::{Query, QueryPlan, TextId};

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
        let plan = self.program.query_plans[query.number as usize];
        let is_on_types = matches!(plan, QueryPlan::ByTypes);
        let probed = match plan {
            QueryPlan::Plain => self.probe(query, source)?,
            QueryPlan::ByTypes => None,
            QueryPlan::ByText { column, text } => Some(self.candidates(column, text, source)?),
        };
        let (elements, mut outcome) = (source.elements(), Ok(false));
        let mut exceptions =
            probed.iter().flat_map(|probed| &probed.exceptions).map(|&at| at as usize).peekable();
        let mut position = 0;
        loop {
            if let Some(Probed { selects_others: false, .. }) = probed {
                position = exceptions.peek().copied().unwrap_or(elements.len());
            }
            let Some(element) = elements.get(position) else { return outcome };
            let verdict = if is_on_types && let &Value::Instance(id) = element {
                self.selects_by_types(query, id)
            } else if probed.is_none() || exceptions.next_if_eq(&position).is_some() {
                self.selects(query, element)
            } else {
                self.spend(1).map(|()| true)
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

    /// The elements of `source`, the instances of the column's entity, that may have `text` there.
    fn candidates(&mut self, column: usize, text: TextId, source: &Aggregate) -> Eval<Probed> {
        let hash = |text: &str| NonZeroU32::MIN | FxBuildHasher.hash_one(text) as u32;
        let column = &self.program.columns[column];
        // Filling it in costs no steps, as any thread may be the one to do so.
        let hashes = column.hashes.get_or_init(|| {
            let texts = source.instances().map(|id| self.written_string(id, column.attribute));
            texts.map(|text| Some(hash(&text?))).collect()
        });
        let wanted = hash(self.texts.get(text));
        let positions = (0..).zip(hashes).filter(|(_, own)| own.is_none_or(|own| own == wanted));
        let exceptions = positions.map(|(position, _)| position).collect();
        self.spend(source.len() / 16)?;
        Ok(Probed { exceptions, selects_others: false })
    }

    /// For a query whose verdict is the same on all instances that have one layout.
    #[inline]
    fn selects_by_types(&mut self, query: &'a Query, id: InstanceId) -> Eval<bool> {
        let (number, layout) = (query.number as usize, self.instances.layout_index(id));
        if let Some(&Some(verdict)) = self.type_verdicts.get(number).and_then(|own| own.get(layout))
        {
            return self.spend(1).map(|()| verdict);
        }
        let verdict = self.selects(query, &Value::Instance(id))?;
        *slot(slot(&mut self.type_verdicts, number), layout) = Some(verdict);
        Ok(verdict)
    }

    #[inline]
    pub(super) fn selects(&mut self, query: &'a Query, element: &Value) -> Eval<bool> {
        self.spend(1)?;
        self.stack[self.base + query.slot as usize] = element.clone();
        Ok(!element.is_indeterminate() && self.test(&query.condition)? == Logic::True)
    }
}
