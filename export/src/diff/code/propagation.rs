//! Tracks the local variables of a global rule whose values are the same for all older data, such as
//! a counter that only a loop over a new entity changes.

use rustc_hash::FxHashMap;
use syntax::SyntaxKind::*;

use super::algorithm::Algorithm;
use super::specialise::{Novelty, specialise};
use super::term::{Head, Term};

/// The domain rules of `rule`, simplified for older data, with known variables replaced by their values.
pub fn with_known_values<'db>(rule: &Algorithm<'db>, novelty: &dyn Novelty<'db>) -> Vec<Term<'db>> {
    let mut state = State { novelty, values: FxHashMap::default() };
    // An algorithm within the rule may change any variable.
    if !rule.has_declarations() {
        for local in rule.locals() {
            let unset = local.replaced(Head::Indeterminate);
            state.assign(&local.parts[0], local.parts.get(2).unwrap_or(&unset));
        }
        state.run(rule.statements());
    }
    rule.rules.iter().map(|rule| state.read(rule)).collect()
}

struct State<'a, 'db> {
    novelty: &'a dyn Novelty<'db>,
    /// The literal that each known variable holds, by the position of its declaration.
    values: FxHashMap<usize, Head<'db>>,
}

impl<'db> State<'_, 'db> {
    /// Simplifies `term` with the values that are known now.
    fn read(&self, term: &Term<'db>) -> Term<'db> {
        let mut term = term.clone();
        term.walk_mut(&mut |inner| {
            if let Head::Local(local) = inner.head
                && let Some(value) = self.values.get(&local.declared)
            {
                inner.head = value.clone();
            }
        });
        specialise(&term, self.novelty)
    }

    fn assign(&mut self, target: &Term<'db>, value: &Term<'db>) {
        let value = self.read(value);
        let is_literal = value.is_empty_aggregate()
            || matches!(
                value.head,
                Head::Indeterminate | Head::Integer(_) | Head::Real(_) | Head::Logical(_)
            );
        match target.head {
            Head::Local(local) if is_literal => {
                self.values.insert(local.declared, value.head);
            }
            _ => self.forget_all_in(target),
        }
    }

    fn run(&mut self, statement: &Term<'db>) {
        match (&statement.head, &statement.parts[..]) {
            (Head::Block, inner) => {
                for statement in inner {
                    self.run(statement);
                }
            }
            (Head::Keyword(ASSIGN), [target, value]) => self.assign(target, value),
            (Head::Keyword(IF_KW), [condition, then, otherwise])
                if let Head::Logical(value) = self.read(condition).head =>
            {
                self.run(if value == Some(true) { then } else { otherwise });
            }
            (Head::Keyword(REPEAT_KW), [control, ..]) if self.never_starts(control) => {}
            _ => self.forget_what_is_changed_by(statement),
        }
    }

    fn never_starts(&self, control: &Term<'db>) -> bool {
        self.read(control).is_empty_range()
    }

    fn forget_what_is_changed_by(&mut self, statement: &Term<'db>) {
        // Simplify first: an assignment that never runs on older data changes nothing.
        specialise(statement, self.novelty).walk(&mut |inner| {
            if let Head::Keyword(ASSIGN | ALIAS_KW | SEMICOLON) = inner.head {
                self.forget_all_in(&inner.parts[0]);
            }
        });
    }

    fn forget_all_in(&mut self, term: &Term<'db>) {
        term.walk(&mut |inner| {
            if let Head::Local(local) = inner.head {
                self.values.remove(&local.declared);
            }
        });
    }
}
