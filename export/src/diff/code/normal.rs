//! Gives one form to expressions and statements that mean the same in three-valued logic.

use analysis::body::Operator::{self, *};
use analysis::builtins::Intrinsic;
use analysis::types::Ty;
use syntax::SyntaxKind::{IF_KW, RETURN_KW};

use super::term::{Head, Term};

/// The normal form of a term whose parts are already in theirs.
pub fn normal(mut term: Term<'_>) -> Term<'_> {
    match term.head {
        Head::Not => return Term { range: term.range, ..negated(term.parts.remove(0)) },
        Head::Negative => match term.parts[0].head {
            Head::Integer(value) => return term.replaced(Head::Integer(value.saturating_neg())),
            Head::Real(value) => return term.replaced(Head::Real(-value)),
            _ => {}
        },
        Head::Operator(operator @ (And | Or)) => flatten(&mut term, operator),
        Head::Operator(operator @ (Greater | GreaterOrEqual)) => {
            term.head = Head::Operator(operator.mirrored());
            term.parts.reverse();
            return normal(term);
        }
        Head::Operator(Equal | NotEqual | Less | LessOrEqual) => {
            for part in &mut term.parts {
                part.make_real();
                // In `name = 'SHOP'` the string is a plain word, even in the schema `shop`.
                if let Head::Text(text) = &mut part.head
                    && !text.value.contains('.')
                {
                    text.own_prefix = None;
                }
            }
        }
        Head::Operator(In) => disorder(&mut term.parts[1]),
        Head::Operator(Add | Subtract | Multiply | Divide) if has_real_result(&term) => {
            for part in term.parts.iter_mut().filter(|part| part.number().is_some()) {
                part.make_real();
            }
        }
        Head::Operator(Multiply) => {
            for part in &mut term.parts {
                disorder(part);
            }
        }
        // With a bound that may be indeterminate, an interval is UNKNOWN where its other half is FALSE.
        Head::Interval(is_closed) if [0, 2].iter().all(|&at| term.parts[at].number().is_some()) => {
            let half = |at: usize| {
                let head = Head::Operator(if is_closed[at] { LessOrEqual } else { Less });
                let range = term.parts[at].range.cover(term.parts[at + 1].range);
                normal(Term::new(head, term.parts[at..at + 2].to_vec(), range))
            };
            return Term::new(Head::Operator(And), vec![half(0), half(1)], term.range);
        }
        Head::Block => term.parts = spliced(term.parts),
        _ => {}
    }
    term
}

fn has_real_result(operation: &Term<'_>) -> bool {
    operation.head == Head::Operator(Divide)
        || operation.parts.iter().any(|part| part.ty == Ty::Real && part.number().is_none())
}

/// Marks an aggregate initializer as one whose order does not count.
fn disorder(term: &mut Term<'_>) {
    if term.head == Head::Aggregate {
        term.head = Head::Set;
    }
}

/// Turns `(a AND b) AND c` into one AND of three parts.
fn flatten(term: &mut Term<'_>, operator: Operator) {
    for part in std::mem::take(&mut term.parts) {
        if part.head == Head::Operator(operator) {
            term.parts.extend(part.parts);
        } else {
            term.parts.push(part);
        }
    }
}

/// The negation of `term`, with the NOT pushed as far inward as it can go.
pub fn negated(mut term: Term<'_>) -> Term<'_> {
    // Between aggregates `<=` means "is a subset of", whose opposite is not `>`.
    let is_scalar =
        |part: &Term<'_>| part.is_number() || part.head == Head::Builtin(Intrinsic::SizeOf);
    term.head = match term.head {
        Head::Not => return term.parts.remove(0),
        Head::Logical(value) => Head::Logical(value.map(|value| !value)),
        Head::Operator(Equal) => Head::Operator(NotEqual),
        Head::Operator(NotEqual) => Head::Operator(Equal),
        Head::Operator(Same) => Head::Operator(NotSame),
        Head::Operator(NotSame) => Head::Operator(Same),
        Head::Operator(operator @ (Less | LessOrEqual)) if term.parts.iter().any(is_scalar) => {
            term.parts.reverse();
            Head::Operator(if operator == Less { LessOrEqual } else { Less })
        }
        Head::Operator(operator @ (And | Or)) => {
            term.parts = term.parts.into_iter().map(negated).collect();
            Head::Operator(if operator == And { Or } else { And })
        }
        _ => {
            let range = term.range;
            return Term::new(Head::Not, vec![term], range);
        }
    };
    term
}

/// Removes BEGIN and END. Where a THEN branch returns, moves the ELSE branch after the IF.
fn spliced(statements: Vec<Term<'_>>) -> Vec<Term<'_>> {
    let mut all = Vec::new();
    for mut statement in statements {
        let returns = |block: &Term<'_>| {
            block.parts.last().is_some_and(|last| last.head == Head::Keyword(RETURN_KW))
        };
        match statement.head {
            Head::Block => all.extend(statement.parts),
            Head::Keyword(IF_KW) if returns(&statement.parts[1]) => {
                let otherwise = std::mem::take(&mut statement.parts[2].parts);
                all.push(statement);
                all.extend(otherwise);
            }
            _ => all.push(statement),
        }
    }
    all
}
