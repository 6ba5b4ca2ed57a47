//! Where nothing meets a condition, finds what comes closest: the author has most likely meant that one.

use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use rustc_hash::FxHashSet;

use super::Explainer;
use crate::machine::{Logic, Value};
use crate::program::{Expr, ExprKind, Query};

/// How deep queries are looked into, and at how many elements of each.
const DEEPEST: u32 = 3;
const MOST_ELEMENTS: usize = 16;
/// A miss is never as good as a hit.
const MISS: f64 = 0.9;

impl<'a> Explainer<'_, 'a> {
    /// The few of `count` candidates that score highest, best first. Of many, only the first are scored.
    pub(super) fn nearest(
        &mut self,
        count: usize,
        mut score: impl FnMut(&mut Self, usize) -> f64,
    ) -> Vec<usize> {
        if count < 2 {
            return (0..count).collect();
        }
        let is_rare = self.inquiry.is_detailed || self.inquiry.is_global;
        let end = self.machine.spent + if is_rare { 1_000_000 } else { 5_000 };
        let mut scored = Vec::new();
        for candidate in 0..count {
            scored.push((score(self, candidate), candidate));
            self.machine.spent += 4;
            if self.machine.spent > end {
                break;
            }
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.into_iter().take(self.most_alike()).map(|(_, candidate)| candidate).collect()
    }

    /// From 0 to 1: how close a condition is to having the `wanted` value.
    pub(super) fn nearness(&mut self, condition: &'a Expr, wanted: Logic, depth: u32) -> f64 {
        match &condition.kind {
            ExprKind::Once(_, inner) => return self.nearness(inner, wanted, depth),
            ExprKind::Not(operand) => return self.nearness(operand, !wanted, depth),
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                let needs_all =
                    matches!(condition.kind, ExprKind::And(_)) == (wanted == Logic::True);
                let scores = operands.iter().map(|operand| self.nearness(operand, wanted, depth));
                return if needs_all {
                    scores.sum::<f64>() / operands.len() as f64
                } else {
                    scores.fold(0.0, f64::max)
                };
            }
            _ => {}
        }
        match self.machine.test(condition) {
            Ok(verdict) if verdict == wanted => return 1.0,
            Ok(Logic::False | Logic::True) if depth < DEEPEST => {}
            _ => return 0.0,
        }
        MISS * match &condition.kind {
            ExprKind::Finds(query) if wanted == Logic::True => self.nearness_of_query(query, depth),
            ExprKind::Operation(_, both) if let Some(query) = counted_query(&both[0]) => {
                self.nearness_of_query(query, depth)
            }
            ExprKind::Operation(operator, both) if *operator != Operator::Xor => {
                match (self.machine.eval(&both[0]), self.machine.eval(&both[1])) {
                    (Ok(left), Ok(Value::Aggregate(all))) => {
                        let elements = all.elements().iter().take(MOST_ELEMENTS);
                        elements.map(|element| self.likeness(&left, element)).fold(0.0, f64::max)
                    }
                    (Ok(left), Ok(right)) => self.likeness(&left, &right),
                    _ => 0.0,
                }
            }
            _ => 0.0,
        }
    }

    /// To have any element at all is a start.
    fn nearness_of_query(&mut self, query: &'a Query, depth: u32) -> f64 {
        let Ok(Some(source)) = self.machine.source(query) else { return 0.0 };
        let mut best: f64 = 0.0;
        for element in source.elements().iter().take(MOST_ELEMENTS) {
            self.bind(query, element);
            best = best.max(0.1 + MISS * self.nearness(&query.condition, Logic::True, depth + 1));
        }
        best
    }

    fn likeness(&mut self, one: &Value, other: &Value) -> f64 {
        if let (&Value::String(one, _), &Value::String(other, _)) = (one, other) {
            self.machine.spent += 8;
            return likeness_of_texts(self.machine.texts.get(one), self.machine.texts.get(other));
        }
        match (one.number(), other.number()) {
            (Ok(one), Ok(other)) => 0.5 / (1.0 + (one - other).abs()),
            _ => 0.0,
        }
    }
}

/// The query in `SIZEOF(QUERY(…))`.
fn counted_query(expr: &Expr) -> Option<&Query> {
    let ExprKind::Builtin(Intrinsic::SizeOf, arguments) = &expr.kind else { return None };
    if let ExprKind::Query(query) = &arguments[0].unwrapped().kind { Some(query) } else { None }
}

/// The share of their pairs of adjacent characters that two texts have in common, in any letter case.
fn likeness_of_texts(one: &str, other: &str) -> f64 {
    let pairs = |text: &str| -> FxHashSet<(u8, u8)> {
        let bytes = text.bytes().take(200).map(|byte| byte.to_ascii_lowercase());
        std::iter::once(0).chain(bytes.clone()).zip(bytes.chain([0])).collect()
    };
    let (one, other) = (pairs(one), pairs(other));
    2.0 * one.intersection(&other).count() as f64 / (one.len() + other.len()) as f64
}
