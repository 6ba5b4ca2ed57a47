//! Finds the recursive functions that carry a set of the instances already seen.
//!
//! Such a set differs from call to call, so the results of these functions could never be reused.
//! `machine/seen_sets.rs` reuses them all the same, if the set is used in no other way than this.

use analysis::body::Operator;

use crate::program::*;

pub(super) fn recognise(program: &mut Program<'_>) {
    for index in 0..program.routines.len() {
        let routine = &program.routines[index];
        let is_candidate = routine.is_pure
            && routine.shortcut.is_none()
            && !routine.has_nested
            && routine.slots <= u64::BITS
            && !routine.parameters.iter().any(Type::has_local_bound);
        if !is_candidate {
            continue;
        }
        let mut aggregates = (0..routine.parameters.len())
            .filter(|&parameter| matches!(routine.parameters[parameter], Type::Aggregate(_)));
        let found = aggregates.find_map(|at| as_seen_set(RoutineId(index as u32), routine, at));
        program.routines[index].seen_set = found;
    }
}

fn as_seen_set(id: RoutineId, routine: &Routine<'_>, parameter: usize) -> Option<SeenSet> {
    let seen = SeenSet { parameter, slots: 1 << parameter };
    let mut uses = Uses { routine: id, seen, is_handed_on: false };
    // A variable may be read, in a loop, before the text gives it the set.
    loop {
        let slots = uses.seen.slots;
        if !uses.allows_block(&routine.statements) {
            return None;
        }
        if uses.seen.slots == slots {
            return uses.is_handed_on.then_some(uses.seen);
        }
    }
}

struct Uses {
    routine: RoutineId,
    seen: SeenSet,
    is_handed_on: bool,
}

impl Uses {
    fn allows_block(&mut self, statements: &[Stmt]) -> bool {
        statements.iter().all(|statement| self.allows_statement(statement))
    }

    fn allows_statement(&mut self, statement: &Stmt) -> bool {
        match statement {
            Stmt::Assign(assignment) | Stmt::Append(assignment) => {
                let Assignment { target, value, .. } = &**assignment;
                if !target.path.is_empty() || target.declared.has_local_bound() {
                    return false;
                }
                if !self.is_extended_set(value) {
                    return self.allows(value);
                }
                self.seen.slots |= 1 << target.variable.slot;
                matches!((statement, &target.declared), (Stmt::Assign(_), Type::Aggregate(_)))
            }
            Stmt::Call(..) | Stmt::Insert(..) | Stmt::Remove(..) => false,
            Stmt::If(condition, then, otherwise) => {
                self.allows(condition) && self.allows_block(then) && self.allows_block(otherwise)
            }
            Stmt::Case(selector, actions) => {
                self.allows(selector)
                    && actions.iter().all(|(labels, body)| {
                        labels.iter().all(|label| self.allows(label)) && self.allows_block(body)
                    })
            }
            Stmt::Repeat(repeat) => {
                repeat.controls().all(|control| self.allows(control))
                    && self.allows_block(&repeat.body)
            }
            Stmt::Return(value, ty) => !ty.has_local_bound() && self.allows(value),
            Stmt::Escape | Stmt::Skip => true,
        }
    }

    /// `seen`, or `seen + one + another`.
    fn is_extended_set(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Operation(Operator::Add, both) => {
                self.is_extended_set(&both[0]) && self.allows(&both[1])
            }
            _ => self.is_set(expr),
        }
    }

    fn is_set(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Variable(variable) if self.seen.is_in(variable.slot))
    }

    fn allows(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(_) => !self.is_set(expr),
            ExprKind::Operation(Operator::In, both) if self.is_set(&both[1]) => {
                self.allows(&both[0])
            }
            ExprKind::Call(callee, arguments) if *callee == self.routine => {
                for (position, argument) in arguments.iter().enumerate() {
                    if position == self.seen.parameter && self.is_extended_set(argument) {
                        self.is_handed_on = true;
                    } else if !self.allows(argument) {
                        return false;
                    }
                }
                true
            }
            _ => expr.parts().into_iter().all(|part| self.allows(part)),
        }
    }
}
