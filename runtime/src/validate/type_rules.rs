//! Applies the domain rules of defined types to the values of attributes (clause 9.1).

use syntax::TextRange;

use super::worker::{Verdict, Worker};
use crate::exchange::{InstanceId, MAX_NESTING, Parameter};
use crate::machine::Value;
use crate::program::{Field, RuleId, Type, Underlying};
use crate::schema::{TypeId, TypeSet};

impl<'a> Worker<'a> {
    /// A derived attribute has no `argument`.
    pub(super) fn constrain_attribute(
        &mut self,
        owner: &Value,
        field: &Field,
        argument: Option<Parameter<'a>>,
    ) {
        let (program, &Value::Instance(id)) = (self.program, owner) else { return };
        let first = self.verdicts.len();
        let leading = self.first_rule(&program.attribute(field.declared).ty, 0);
        match leading {
            Some(rule) => self.start(rule),
            None => self.machine.allow(self.machine.instance_budget()),
        }
        match self.machine.read(owner, field) {
            Ok(value) => {
                for &declared in &field.narrowest {
                    self.constrain(&value, &program.attribute(declared).ty, 0);
                }
                // A redeclaration narrows a type, and so keeps its rules.
                if field.origin != field.declared && program.entity(field.origin.entity).is_some() {
                    self.constrain(&value, &program.attribute(field.origin).ty, 0);
                }
            }
            Err(stop) => {
                if let Some(rule) = leading {
                    let verdict = self.stopped(rule, stop);
                    self.note(rule, verdict);
                }
            }
        }
        for (_, verdict, range) in &mut self.verdicts[first..] {
            if let Verdict::Violated(facts) = verdict {
                let name = &program.attribute(field.declared).name;
                *facts = format!("for `{name}`{}{facts}", if facts.is_empty() { "" } else { ", " });
            }
            if *verdict > Verdict::Skipped {
                let head = || self.machine.instances.exchange.instance(id).head_range();
                *range = argument.map_or_else(head, Parameter::range);
            }
        }
    }

    /// The rule that is said to have no verdict if a value of `ty` cannot be had.
    fn first_rule(&self, ty: &Type, depth: usize) -> Option<RuleId> {
        match ty {
            _ if depth > MAX_NESTING => None,
            Type::Aggregate(aggregate) => self.first_rule(&aggregate.element, depth + 1),
            &Type::Defined(id) => {
                let defined = self.program.defined(id);
                defined.rules.first().copied().or_else(|| match &defined.underlying {
                    Underlying::Alias(inner) => self.first_rule(inner, depth + 1),
                    _ => None,
                })
            }
            _ => None,
        }
    }

    /// `selects` counts those that the value has come through, which may list each other.
    fn constrain(&mut self, value: &Value, ty: &'a Type, selects: usize) {
        match (ty, value) {
            (_, Value::Indeterminate) => {}
            (Type::Aggregate(aggregate), Value::Aggregate(all)) => {
                for element in all.elements() {
                    self.constrain(element, &aggregate.element, 0);
                }
            }
            (&Type::Defined(id), _) => {
                let defined = self.program.defined(id);
                for &rule in &defined.rules {
                    // The same few values come again and again, as dimensions do.
                    let plain = value
                        .atom()
                        .map(|atom| (atom, value.tag(), matches!(value, Value::Real(..))));
                    let is_known = plain.is_some() && self.last_passed[rule.0 as usize] == plain;
                    let verdict =
                        if is_known { Verdict::Passed } else { self.judge(rule, value.clone()) };
                    if verdict == Verdict::Passed && !value.is_entity() {
                        self.last_passed[rule.0 as usize] = plain;
                    }
                    self.note(rule, verdict);
                }
                match &defined.underlying {
                    Underlying::Alias(inner) => self.constrain(value, inner, selects),
                    Underlying::Select { nested, .. } => {
                        self.constrain_member(value, id, nested, selects)
                    }
                    Underlying::Enumeration { .. } => {}
                }
            }
            _ => {}
        }
    }

    /// A value that several nested selects can hold need satisfy only one of them.
    fn constrain_member(
        &mut self,
        value: &Value,
        select: TypeId,
        nested: &'a [TypeId],
        selects: usize,
    ) {
        const MOST_SELECTS: usize = 8;
        let program = self.program;
        let own = value.tag().get().map(|tag| program.defined(tag));
        let types: Option<&TypeSet> = match *value {
            Value::Instance(id) => Some(&self.machine.shape_of(id).types),
            _ => own.and_then(|own| own.types.as_ref()),
        };
        let holds_it = |id: &&TypeId| {
            program
                .select(&program.defined(**id).itself)
                .zip(types)
                .is_some_and(|(inner, types)| types.contains(inner))
        };
        let routes = nested.iter().filter(holds_it).map(|&id| program.defined(id));
        let is_listed = |id| {
            program.dictionary.lists(select, id)
                && program.select(&program.defined(id).itself).is_none()
        };
        let is_free = selects > MOST_SELECTS
            || !routes.clone().any(|route| route.is_constrained)
            || routes.clone().any(|route| !route.is_constrained)
            || types.is_some_and(|types| types.iter().any(is_listed));
        if is_free {
            if let Some(own) = own.filter(|own| program.select(&own.itself).is_none()) {
                self.constrain(value, &own.itself, 0);
            }
            return;
        }
        let first = self.verdicts.len();
        for route in routes {
            self.verdicts.truncate(first);
            self.constrain(value, &route.itself, selects + 1);
            if !self.verdicts[first..]
                .iter()
                .any(|(_, verdict, _)| matches!(verdict, Verdict::Violated(_)))
            {
                break;
            }
        }
    }

    /// Keeps a verdict unless one as bad has just been kept, as for the elements of a long list.
    fn note(&mut self, rule: RuleId, verdict: Verdict) {
        let is_bad = |verdict: &Verdict| matches!(verdict, Verdict::Violated(_));
        let mut recent = self.verdicts.iter().rev().take(8);
        if is_bad(&verdict) || !recent.any(|(own, kept, _)| *own == rule && *kept >= verdict) {
            self.verdicts.push((rule, verdict, TextRange::default()));
        }
    }

    /// An instance counts once for each rule, by the first of its worst values.
    pub(super) fn record_type_rules(&mut self, id: InstanceId) {
        let mut verdicts = std::mem::take(&mut self.verdicts);
        let rank = |verdict: &Verdict| match verdict {
            Verdict::Violated(_) => 0,
            Verdict::NotEvaluated(_) => 1,
            Verdict::Skipped => 2,
            Verdict::Unknown => 3,
            Verdict::Passed => 4,
        };
        verdicts.sort_by_key(|(rule, verdict, _)| (*rule, rank(verdict)));
        verdicts.dedup_by_key(|(rule, ..)| *rule);
        for (rule, verdict, range) in verdicts.drain(..) {
            self.record(rule, verdict, Some(id), Some(range));
        }
        self.verdicts = verdicts;
    }
}
