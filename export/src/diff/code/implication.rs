//! Whether a rule follows from another. A rule is met unless it is FALSE: UNKNOWN meets it.
//!
//! Every answer is "no" wherever "yes" cannot be shown.

use analysis::body::Operator::*;
use analysis::builtins::Intrinsic;
use analysis::types::Ty;

use super::normal::negated;
use super::specialise::{NothingNew, Novelty, compare, names_nothing};
use super::term::{Head, Term};

/// How many pairs of terms are tried for one question. Nested AND and OR can make them very many.
const MOST_STEPS: usize = 20_000;

/// Whether all that meets `old` meets `new`.
pub fn implies<'db>(old: &Term<'db>, new: &Term<'db>, novelty: &dyn Novelty<'db>) -> bool {
    Prover { novelty, is_reversed: false, steps: 0 }.implies(old, new)
}

pub fn is_never_false<'db>(rule: &Term<'db>, novelty: &dyn Novelty<'db>) -> bool {
    matches!(known(rule, novelty), Known::Logical(true) | Known::Indeterminate)
}

/// What a value is, unless it is indeterminate or UNKNOWN.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Logical(bool),
    Number(f64),
    Empty,
    /// It is never anything else.
    Indeterminate,
    Anything,
}

fn known<'db>(term: &Term<'db>, novelty: &dyn Novelty<'db>) -> Known {
    let part =
        |index: usize| term.parts.get(index).map_or(Known::Anything, |it| known(it, novelty));
    match term.head {
        Head::Indeterminate | Head::Logical(None) => Known::Indeterminate,
        Head::Logical(Some(value)) => Known::Logical(value),
        _ if let Some(number) = term.number() => Known::Number(number),
        _ if term.is_empty_aggregate() => Known::Empty,
        Head::Not => match part(0) {
            Known::Logical(value) => Known::Logical(!value),
            other => other,
        },
        Head::Operator(operator @ (And | Or)) => {
            let (deciding, all) =
                (operator == Or, (0..term.parts.len()).map(part).collect::<Vec<_>>());
            if all.iter().any(|&it| it == Known::Logical(deciding) || it == Known::Indeterminate) {
                return Known::Logical(deciding);
            }
            let is_idle = all.iter().all(|&it| it == Known::Logical(!deciding));
            if is_idle { Known::Logical(!deciding) } else { Known::Anything }
        }
        Head::Operator(operator) => {
            let is_unused = |it: &Term<'db>| matches!(it.head, Head::Item(item) if novelty.is_unused(item.target));

            let differ = term.parts.iter().any(is_unused) && term.parts.iter().any(Term::is_data);
            match (operator, part(0), part(1)) {
                (Complex, ..) => Known::Anything,
                (_, Known::Indeterminate, _) | (_, _, Known::Indeterminate) => Known::Indeterminate,
                (Equal | NotEqual, ..) if differ => Known::Logical(operator == NotEqual),
                (_, Known::Number(one), Known::Number(other)) => {
                    compare(operator, (one, other)).map_or(Known::Anything, Known::Logical)
                }
                (In, _, Known::Empty) => Known::Logical(false),
                (Multiply, Known::Empty, _) | (Multiply, _, Known::Empty) => Known::Empty,
                _ => Known::Anything,
            }
        }
        Head::Interval(_) if (0..3).any(|at| part(at) == Known::Indeterminate) => {
            Known::Indeterminate
        }
        Head::Query => match (part(0), part(1)) {
            (Known::Indeterminate, _) => Known::Indeterminate,
            (Known::Empty, _) | (_, Known::Logical(false) | Known::Indeterminate) => Known::Empty,
            _ => Known::Anything,
        },
        Head::Builtin(Intrinsic::SizeOf | Intrinsic::Length) => match part(0) {
            Known::Empty => Known::Number(0.0),
            Known::Indeterminate => Known::Indeterminate,
            _ => Known::Anything,
        },
        Head::Builtin(Intrinsic::Exists) if term.parts.iter().any(|it| was_given(it, novelty)) => {
            Known::Logical(true)
        }
        Head::Builtin(Intrinsic::UsedIn)
            if term.parts.get(1).is_some_and(|it| names_nothing(it, novelty)) =>
        {
            Known::Empty
        }
        _ => Known::Anything,
    }
}

/// Whether it is an attribute of SELF that every older instance has a value for.
fn was_given<'db>(term: &Term<'db>, novelty: &dyn Novelty<'db>) -> bool {
    let (Head::Attribute(access), [base]) = (&term.head, &term.parts[..]) else { return false };
    base.head == Head::SelfValue
        && access.is_sure
        && access.is_explicit
        && matches!(access.origins[..], [only] if novelty.was_mandatory(only))
}

struct Prover<'a, 'db> {
    novelty: &'a dyn Novelty<'db>,
    /// Whether the terms have changed places, so that the one that must follow is of the older version.
    is_reversed: bool,
    steps: usize,
}

impl<'db> Prover<'_, 'db> {
    fn reversed(&mut self, question: impl FnOnce(&mut Self) -> bool) -> bool {
        self.is_reversed = !self.is_reversed;
        let answer = question(self);
        self.is_reversed = !self.is_reversed;
        answer
    }

    fn implies(&mut self, old: &Term<'db>, new: &Term<'db>) -> bool {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return false;
        }
        let novelty = if self.is_reversed { &NothingNew } else { self.novelty };
        if old == new || is_never_false(new, novelty) {
            return true;
        }
        let (and, or) = (Head::Operator(And), Head::Operator(Or));
        if new.head == and {
            return new.parts.iter().all(|new| self.implies(old, new));
        }
        if old.head == or {
            return old.parts.iter().all(|old| self.implies(old, new));
        }
        new.head == or && new.parts.iter().any(|new| self.implies(old, new))
            || old.head == and && old.parts.iter().any(|old| self.implies(old, new))
            || self.is_weaker_test(old, new)
            || self.is_wider_range(old, new)
    }

    fn is_weaker_test(&mut self, old: &Term<'db>, new: &Term<'db>) -> bool {
        let is_either_way =
            || old.parts == new.parts || old.parts.iter().eq(new.parts.iter().rev());
        match (&old.head, &new.head) {
            (Head::Operator(Less), Head::Operator(LessOrEqual)) => old.parts == new.parts,
            (Head::Operator(Less), Head::Operator(NotEqual))
            | (Head::Operator(Equal), Head::Operator(LessOrEqual)) => is_either_way(),
            (Head::Operator(Equal), Head::Operator(Equal)) => {
                let Some((was, is)) = taking_all(old).zip(taking_all(new)) else { return false };
                was.parts[0] == is.parts[0] && self.reversed(|it| it.is_within(was, is))
            }
            (Head::Operator(In), Head::Operator(In)) => {
                old.parts[0] == new.parts[0]
                    && self.reversed(|it| it.is_within(&old.parts[1], &new.parts[1]))
            }
            (Head::Not, Head::Not) if old.parts[0].head == Head::Operator(In) => {
                self.reversed(|it| it.is_weaker_test(&new.parts[0], &old.parts[0]))
            }
            _ => false,
        }
    }

    fn is_wider_range(&mut self, old: &Term<'db>, new: &Term<'db>) -> bool {
        let Some((old, new)) = Range::of(old).zip(Range::of(new)) else { return false };
        let (meets_low, meets_high) = (new.low <= old.low, old.high <= new.high);
        if old.subject == new.subject {
            return meets_low && meets_high;
        }
        let Some((was, is)) = counted(old.subject).zip(counted(new.subject)) else { return false };
        (new.low <= 0.0 && meets_high && self.is_within(is, was))
            || (new.high == f64::INFINITY && meets_low && self.reversed(|it| it.is_within(was, is)))
    }

    /// Whether every element of `part` is one of `whole`, and each is indeterminate if the other is.
    /// Unless the terms are reversed, `part` is the newer.
    fn is_within(&mut self, part: &Term<'db>, whole: &Term<'db>) -> bool {
        let is_literal = |it: &Term<'db>| {
            use Head::*;
            matches!(it.head, Text(_) | TypeName(..) | Item(_) | Integer(_) | Real(_))
        };
        match (&part.head, &part.parts[..], &whole.head, &whole.parts[..]) {
            _ if part == whole => true,
            (Head::Set, some, Head::Set, all) => {
                let count = |it: &Term<'db>, among: &[Term<'db>]| {
                    among.iter().filter(|&twin| twin == it).count()
                };
                all.iter().all(is_literal)
                    && some.iter().all(|it| count(it, some) <= count(it, all))
            }
            (Head::Operator(Multiply), [a, b], Head::Operator(Multiply), [c, d]) => {
                self.is_within(a, c) && self.is_within(b, d)
                    || self.is_within(a, d) && self.is_within(b, c)
            }
            (Head::Query, [source, strict], Head::Query, [wider, lenient])
                if self.is_within(source, wider) =>
            {
                // A query takes only what is TRUE, which is where its negation is not met.
                self.implies(&negated(lenient.clone()), &negated(strict.clone()))
            }
            (Head::Query, [source, _], ..) => self.is_within(source, whole),
            _ => false,
        }
    }
}

fn counted<'a, 'db>(term: &'a Term<'db>) -> Option<&'a Term<'db>> {
    term.parts.first().filter(|_| term.head == Head::Builtin(Intrinsic::SizeOf))
}

/// The query in `SIZEOF(QUERY(x <* all | …)) = SIZEOF(all)`.
fn taking_all<'a, 'db>(equation: &'a Term<'db>) -> Option<&'a Term<'db>> {
    let [one, other] = [counted(&equation.parts[0])?, counted(&equation.parts[1])?];
    let is_of = |&(query, all): &(&Term<'db>, &Term<'db>)| {
        query.head == Head::Query && query.parts[0] == *all
    };
    [(one, other), (other, one)].into_iter().find(is_of).map(|(query, _)| query)
}

/// The values that a comparison with a literal allows, with both ends.
struct Range<'a, 'db> {
    subject: &'a Term<'db>,
    low: f64,
    high: f64,
}

impl<'a, 'db> Range<'a, 'db> {
    fn of(test: &'a Term<'db>) -> Option<Range<'a, 'db>> {
        let (Head::Operator(operator), [left, right]) = (&test.head, &test.parts[..]) else {
            return None;
        };
        let (subject, limit, is_upper) = match (left.number(), right.number()) {
            (None, Some(limit)) => (left, limit, true),
            (Some(limit), None) => (right, limit, false),
            _ => return None,
        };
        let (low, high) = match (operator, is_upper) {
            (Equal, _) => (limit, limit),
            (Less, true) => (f64::NEG_INFINITY, limit.next_down()),
            (Less, false) => (limit.next_up(), f64::INFINITY),
            (LessOrEqual, true) => (f64::NEG_INFINITY, limit),
            (LessOrEqual, false) => (limit, f64::INFINITY),
            (NotEqual, _) if limit == 0.0 && counted(subject).is_some() => (1.0, f64::INFINITY),
            _ => return None,
        };
        let least = if counted(subject).is_some() { 0.0 } else { f64::NEG_INFINITY };
        Some(match subject.ty {
            Ty::Integer => Range { subject, low: low.ceil().max(least), high: high.floor() },
            _ => Range { subject, low, high },
        })
    }
}
