//! Whether a rule follows from another. A rule is met unless it is FALSE: UNKNOWN meets it.
//!
//! Every answer is "no" wherever "yes" cannot be shown.

use analysis::body::Operator::*;
use analysis::builtins::Intrinsic;
use analysis::model::{Value, apply};
use analysis::types::Ty;

use super::normal::negated;
use super::specialise::{NothingNew, Novelty, is_new_item, names_nothing};
use super::term::{Head, Term};

/// How many pairs of terms are tried for one question. Nested AND and OR can make them very many.
const MOST_STEPS: usize = 20_000;

/// Whether all data that meets the rule `old` also meets `new`.
pub fn implies<'db>(old: &Term<'db>, new: &Term<'db>, novelty: &dyn Novelty<'db>) -> bool {
    Prover { novelty, is_reversed: false, steps: 0 }.implies(old, new)
}

/// Whether older data meets `rule`, whatever other rules it met.
pub fn is_never_false<'db>(rule: &Term<'db>, novelty: &dyn Novelty<'db>) -> bool {
    matches!(known(rule, novelty), Known::Logical(true) | Known::Indeterminate)
}

/// What is known of a term's value. Each variant also allows the value to be `?` or UNKNOWN.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Logical(bool),
    Number(f64),
    Empty,
    /// The value is always `?` or UNKNOWN.
    Indeterminate,
    Anything,
}

fn known<'db>(term: &Term<'db>, novelty: &dyn Novelty<'db>) -> Known {
    let part = |index: usize| match term.parts.get(index) {
        Some(part) => known(part, novelty),
        None => Known::Anything,
    };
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
            // One TRUE decides an OR, and one FALSE an AND.
            let deciding = operator == Or;
            let operands: Vec<_> = (0..term.parts.len()).map(part).collect();
            if operands.contains(&Known::Logical(deciding))
                || operands.contains(&Known::Indeterminate)
            {
                Known::Logical(deciding)
            } else if operands.iter().all(|&operand| operand == Known::Logical(!deciding)) {
                Known::Logical(!deciding)
            } else {
                Known::Anything
            }
        }
        Head::Operator(operator) => {
            // No value in older data equals a new enumeration item.
            let differ = term.parts.iter().any(|operand| is_new_item(operand, novelty))
                && term.parts.iter().any(Term::is_data);
            match (operator, part(0), part(1)) {
                (Complex, ..) => Known::Anything,
                (_, Known::Indeterminate, _) | (_, _, Known::Indeterminate) => Known::Indeterminate,
                (Equal | NotEqual, ..) if differ => Known::Logical(operator == NotEqual),
                (_, Known::Number(one), Known::Number(other)) => {
                    match apply(operator, &Value::Real(one), &Value::Real(other)) {
                        Some(Value::Logical(Some(value))) => Known::Logical(value),
                        _ => Known::Anything,
                    }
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
        Head::Builtin(Intrinsic::Exists)
            if term.parts.iter().any(|value| was_given(value, novelty)) =>
        {
            Known::Logical(true)
        }
        Head::Builtin(Intrinsic::UsedIn)
            if term.parts.get(1).is_some_and(|role| names_nothing(role, novelty)) =>
        {
            Known::Empty
        }
        _ => Known::Anything,
    }
}

/// Whether `term` reads an attribute of SELF that every older instance has a value for.
fn was_given<'db>(term: &Term<'db>, novelty: &dyn Novelty<'db>) -> bool {
    let (Head::Attribute(access), [base]) = (&term.head, &term.parts[..]) else { return false };
    base.head == Head::SelfValue
        && access.is_sure
        && access.is_explicit
        && matches!(access.origins[..], [only] if novelty.was_mandatory(only))
}

struct Prover<'a, 'db> {
    novelty: &'a dyn Novelty<'db>,
    /// Whether the versions have changed places, as they do under a NOT: the term to prove is then of
    /// the older version, in which nothing is new.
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
        // Split AND and OR. The two splits that lose nothing come first.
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

    /// Whether `new` makes the same test as `old` more leniently, as `a <= b` does for `a < b`.
    fn is_weaker_test(&mut self, old: &Term<'db>, new: &Term<'db>) -> bool {
        let is_either_way =
            || old.parts == new.parts || old.parts.iter().eq(new.parts.iter().rev());
        match (&old.head, &new.head) {
            (Head::Operator(Less), Head::Operator(LessOrEqual)) => old.parts == new.parts,
            (Head::Operator(Less), Head::Operator(NotEqual))
            | (Head::Operator(Equal), Head::Operator(LessOrEqual)) => is_either_way(),
            (Head::Operator(Equal), Head::Operator(Equal)) => {
                let Some((was, is)) = taking_all(old).zip(taking_all(new)) else { return false };
                was.parts[0] == is.parts[0] && self.reversed(|prover| prover.is_within(was, is))
            }
            (Head::Operator(In), Head::Operator(In)) => {
                old.parts[0] == new.parts[0]
                    && self.reversed(|prover| prover.is_within(&old.parts[1], &new.parts[1]))
            }
            (Head::Not, Head::Not) if old.parts[0].head == Head::Operator(In) => {
                self.reversed(|prover| prover.is_weaker_test(&new.parts[0], &old.parts[0]))
            }
            _ => false,
        }
    }

    /// Whether both compare a value with a literal, and `new` allows all the values that `old` does.
    fn is_wider_range(&mut self, old: &Term<'db>, new: &Term<'db>) -> bool {
        let Some((old, new)) = Range::of(old).zip(Range::of(new)) else { return false };
        let (meets_low, meets_high) = (new.low <= old.low, old.high <= new.high);
        if old.subject == new.subject {
            return meets_low && meets_high;
        }
        // The two count different aggregates. A smaller one keeps an upper limit, and a larger one a
        // lower limit.
        let Some((was, is)) = counted(old.subject).zip(counted(new.subject)) else { return false };
        (new.low <= 0.0 && meets_high && self.is_within(is, was))
            || (new.high == f64::INFINITY
                && meets_low
                && self.reversed(|prover| prover.is_within(was, is)))
    }

    /// Whether the aggregate `part` is contained in `whole`, and both are indeterminate together.
    /// Unless the versions are reversed, `part` is of the newer.
    fn is_within(&mut self, part: &Term<'db>, whole: &Term<'db>) -> bool {
        match (&part.head, &part.parts[..], &whole.head, &whole.parts[..]) {
            _ if part == whole => true,
            (Head::Set, some, Head::Set, all) => {
                let count = |element: &Term<'db>, among: &[Term<'db>]| {
                    among.iter().filter(|&twin| twin == element).count()
                };
                all.iter().all(is_literal)
                    && some.iter().all(|element| count(element, some) <= count(element, all))
            }
            (Head::Operator(Multiply), [a, b], Head::Operator(Multiply), [c, d]) => {
                self.is_within(a, c) && self.is_within(b, d)
                    || self.is_within(a, d) && self.is_within(b, c)
            }
            (Head::Query, [source, strict], Head::Query, [wider, lenient])
                if self.is_within(source, wider) =>
            {
                // A query takes the elements for which its condition is TRUE. Those are the
                // elements that fail the negated condition, read as a rule.
                self.implies(&negated(lenient.clone()), &negated(strict.clone()))
            }
            (Head::Query, [source, _], ..) => self.is_within(source, whole),
            _ => false,
        }
    }
}

fn is_literal(term: &Term<'_>) -> bool {
    use Head::*;
    matches!(term.head, Text(_) | TypeName(..) | Item(_) | Integer(_) | Real(_))
}

/// The `x` of `SIZEOF(x)`.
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

/// The values of `subject` that a comparison with a literal allows. Both ends are included.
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
