//! Finds code that depends on less than all its inputs, so that more of its results can be reused.

use analysis::body::Operator;
use analysis::builtins::Intrinsic;

use crate::program::*;

/// How deep calls are followed to see what becomes of an argument.
const DEEPEST: u32 = 3;

pub(super) fn recognise(program: &mut Program<'_>) {
    let (mut plans, mut columns) =
        (vec![QueryPlan::Plain; program.query_count as usize], Vec::new());
    let mut pending: Vec<_> =
        program.rules.iter().filter_map(|rule| rule.condition.as_ref()).collect();
    for routine in &program.routines {
        each_statement(&routine.statements, &mut |statement| {
            pending.extend(statement.expressions())
        });
    }
    while let Some(expr) = pending.pop() {
        if let ExprKind::Query(query) | ExprKind::Finds(query) = &expr.kind {
            let uses =
                TypeUses { program, slot: query.slot, allows_other_variables: false, depth: 0 };
            if uses.are_all_in(&query.condition) {
                plans[query.number as usize] = QueryPlan::ByTypes;
            } else if let Some(plan) = by_text(query, &mut columns) {
                plans[query.number as usize] = plan;
            }
        }
        pending.extend(expr.parts());
    }
    (program.query_plans, program.columns) = (plans, columns);
    for routine in &mut program.routines {
        routine.opening = opening(routine);
    }
}

/// `QUERY(e <* entity | (e.attribute = 'text') AND …)`
fn by_text(query: &Query, columns: &mut Vec<Column>) -> Option<QueryPlan> {
    let ExprKind::Extent(entity) = query.source.unwrapped().kind else { return None };
    let first = match &query.condition.kind {
        ExprKind::And(operands) => operands.first()?,
        _ => &query.condition,
    };
    let ExprKind::Operation(Operator::Equal, both) = &first.kind else { return None };
    let (&ExprKind::Attribute(ref base, attribute), &ExprKind::String(text)) =
        (&both[0].kind, &both[1].kind)
    else {
        return None;
    };
    if !matches!(base.kind, ExprKind::Variable(Variable { slot, outer: None }) if slot == query.slot)
    {
        return None;
    }
    let known = columns.iter().position(|own| (own.entity, own.attribute) == (entity, attribute));
    if known.is_none() {
        columns.push(Column { entity, attribute, hashes: Default::default() });
    }
    Some(QueryPlan::ByText { column: known.unwrap_or(columns.len() - 1), text })
}

fn each_statement<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for statement in block {
        visit(statement);
        for inner in statement.blocks() {
            each_statement(inner, visit);
        }
    }
}

/// Whether the indexes and bounds of a statement read variables that [`Stmt::expressions`] does not show.
fn has_hidden_reads(statement: &Stmt) -> bool {
    match (statement, statement.target()) {
        (Stmt::Call(..), _) => true,
        (Stmt::Return(_, ty), _) => ty.has_local_bound(),
        (_, Some(place)) => !place.path.is_empty() || place.declared.has_local_bound(),
        _ => false,
    }
}

/// The uses of a variable that ask only for the types of its instance.
struct TypeUses<'a, 'db> {
    program: &'a Program<'db>,
    slot: u32,
    allows_other_variables: bool,
    depth: u32,
}

impl TypeUses<'_, '_> {
    fn is_variable(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Variable(Variable { slot, outer: None }) if slot == self.slot)
    }

    /// Whether it is USEDIN of the variable, in a role whose entity has no instance.
    fn has_no_users(&self, expr: &Expr) -> bool {
        let ExprKind::Builtin(Intrinsic::UsedIn, arguments) = &expr.kind else { return false };
        let ExprKind::String(role) = arguments[1].kind else { return false };
        let role = self.program.texts.get(role);
        self.is_variable(&arguments[0])
            && !role.is_empty()
            && self.program.role_named(role).is_none()
    }

    fn are_all_in(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(_) => self.allows_other_variables && !self.is_variable(expr),
            ExprKind::IsA(value, _) | ExprKind::CountTypes(value, _) if self.is_variable(value) => {
                true
            }
            ExprKind::Builtin(Intrinsic::TypeOf | Intrinsic::Exists, arguments)
                if self.is_variable(&arguments[0]) =>
            {
                true
            }
            ExprKind::Query(query) | ExprKind::Finds(query) if self.has_no_users(&query.source) => {
                true
            }
            _ if self.has_no_users(expr) => true,
            ExprKind::Call(callee, arguments) => {
                let callee = &self.program[*callee];
                let mut arguments = (0..).zip(arguments);
                callee.is_pure
                    && arguments.all(|(slot, argument)| {
                        if self.is_variable(argument) {
                            self.are_all_of(callee, slot)
                        } else {
                            self.are_all_in(argument)
                        }
                    })
            }
            _ => expr.parts().into_iter().all(|part| self.are_all_in(part)),
        }
    }

    /// The same for a parameter of a function.
    fn are_all_of(&self, callee: &Routine<'_>, slot: u32) -> bool {
        let uses = TypeUses { slot, allows_other_variables: true, depth: self.depth + 1, ..*self };
        let mut are_all = self.depth < DEEPEST
            && !callee.has_nested
            && !callee.parameters.iter().any(Type::has_local_bound);
        each_statement(&callee.statements, &mut |statement| {
            are_all = are_all
                && !has_hidden_reads(statement)
                && statement.target().is_none_or(|place| place.variable.slot != slot)
                && statement.expressions().into_iter().all(|expr| uses.are_all_in(expr));
        });
        are_all
    }
}

/// The first statements of a function, as far as they read only one attribute of one parameter.
fn opening(routine: &Routine<'_>) -> Option<Opening> {
    if !routine.is_pure || routine.has_nested || routine.has_self {
        return None;
    }
    let parameters = routine.parameters.len() as u32;
    let (mut read, mut found, mut has_loop) = (None, None, false);
    for (index, outer) in routine.statements.iter().enumerate() {
        let mut fits = true;
        each_statement(std::slice::from_ref(outer), &mut |statement| {
            has_loop |= matches!(statement, Stmt::Repeat(_));
            fits = fits
                && !matches!(statement, Stmt::Return(..))
                && !has_hidden_reads(statement)
                && statement.target().is_none_or(|place| place.variable.slot >= parameters)
                && statement
                    .expressions()
                    .into_iter()
                    .all(|expr| reads_only(expr, parameters, &mut read));
        });
        if !fits {
            break;
        }
        if let Some((parameter, attribute)) = read.filter(|_| has_loop) {
            found = Some(Opening { statements: index + 1, parameter, attribute });
        }
    }
    found
}

/// Whether the only use of a parameter in `expr` is the attribute `read`, which the first use sets.
fn reads_only(expr: &Expr, parameters: u32, read: &mut Option<(u32, AccessId)>) -> bool {
    match &expr.kind {
        ExprKind::Variable(variable) => variable.slot >= parameters,
        ExprKind::Attribute(base, access)
            if let ExprKind::Variable(Variable { slot, .. }) = base.kind
                && slot < parameters =>
        {
            *read.get_or_insert((slot, *access)) == (slot, *access)
        }
        _ => expr.parts().into_iter().all(|part| reads_only(part, parameters, read)),
    }
}
