//! Loops and queries that ignore their variable, and loops that count away from their end.

use syntax::TextRange;

use crate::body::{
    Callee, ExprId, ExprKind, Increment, Repeat, Stmt, StmtKind, VariableId, each_statement,
};
use crate::check::CodeCheck;
use crate::items::builtins::Intrinsic;
use crate::{LocalKind, Rule};

/// What the statements of a loop do to variables.
#[derive(Default)]
struct Changes {
    /// The names that are assigned to as a whole, which is no reading of them.
    targets: Vec<ExprId>,
    variables: Vec<VariableId>,
    /// Whether a procedure or an alias may change more.
    is_open: bool,
}

impl CodeCheck<'_, '_> {
    fn mentions(
        &self,
        mut ids: impl Iterator<Item = ExprId>,
        is_meant: impl Fn(VariableId) -> bool,
    ) -> bool {
        ids.any(|id| matches!(*self.kind(id), ExprKind::Variable(it) if is_meant(it)))
    }

    pub(super) fn query_variable(
        &mut self,
        variable: VariableId,
        source: ExprId,
        condition: ExprId,
    ) {
        let parts = self.body.span(condition).ids();
        // `QUERY(x <* all | TRUE)` is a way to copy.
        if matches!(self.kind(condition), ExprKind::Logical(_))
            || self.mentions(parts.clone(), |it| it == variable)
            || parts.clone().any(|id| matches!(self.kind(id), ExprKind::Missing))
            || self.asks_only_for_any(source, condition)
            // TYPEOF of the queried aggregate is the same slip.
            || self.diagnostics.last().is_some_and(|it| {
                it.rule == Rule::ImpossibleTypeTest && self.body[condition].range.contains_range(it.range)
            })
        {
            return;
        }
        let name = self.body[variable].local.name;
        let message = format!(
            "the condition never mentions `{}`, so the QUERY keeps every element or none",
            self.text(name)
        );
        self.report(Rule::IgnoredVariable, name, message);
    }

    /// Whether a QUERY spells "if there is any such element, then this count must hold": its condition
    /// counts something, and its source is filtered or counted too.
    fn asks_only_for_any(&self, source: ExprId, condition: ExprId) -> bool {
        let body = self.body;
        let whole = std::iter::successors(Some(condition), |&it| self.parent(it))
            .last()
            .unwrap_or(condition);
        let is_counted = || {
            body.span(whole)
                .ids()
                .filter_map(|id| self.measured(id))
                .any(|it| body.are_same(it, source))
        };
        body.span(condition).ids().any(|id| self.measured(id).is_some())
            && (matches!(self.kind(source), ExprKind::Query { .. }) || is_counted())
    }

    pub(super) fn loop_logic(&mut self, statement: &Stmt, repeat: &Repeat) {
        if let Some(condition) = repeat
            .while_condition
            .filter(|&it| matches!(self.kind(it), ExprKind::Logical(Some(false))))
        {
            self.report(
                Rule::LoopNeverRuns,
                self.body[condition].range,
                "this loop never runs: its condition is FALSE",
            );
        }
        let Some(increment @ Increment { variable: Some(variable), .. }) = repeat.increment else {
            return;
        };
        if self.counts_away(increment) {
            return;
        }
        if self.mentions(statement.exprs.ids(), |it| it == variable) {
            self.loop_indices(statement, increment);
        } else {
            self.unread_loop_variable(statement, repeat, increment, variable);
        }
    }

    /// What `id` gives the size or the last index of.
    pub(super) fn measured(&self, id: ExprId) -> Option<ExprId> {
        use Intrinsic::*;
        match self.kind(id) {
            ExprKind::Call(Callee::Builtin(SizeOf | HiIndex | Length | BLength), arguments) => {
                arguments.first().copied()
            }
            _ => None,
        }
    }

    /// What a loop's bound is the end of, also by way of a variable that is given nothing else.
    fn counted(&self, bound: ExprId) -> Option<ExprId> {
        let (bound, _) = self.without_offset(bound);
        let ExprKind::Variable(variable) = *self.kind(bound) else { return self.measured(bound) };
        let mut values = Vec::from_iter(self.body[variable].initial);
        each_statement(&self.body.statements, &mut |statement| {
            if let StmtKind::Assign { target, value } = statement.kind
                && matches!(*self.kind(target), ExprKind::Variable(it) if it == variable)
            {
                values.push(value);
            }
        });
        match values[..] {
            [only] if self.body[variable].local.kind == LocalKind::Variable => self.measured(only),
            _ => None,
        }
    }

    /// Tells whether it does.
    fn counts_away(&mut self, Increment { from, to, step, .. }: Increment) -> bool {
        let Some(by) = step.map_or(Some(1), |it| self.integer(it)) else { return false };
        let is_start = |id| {
            self.integer(id).is_some_and(|it| it <= 1)
                || self.body.arguments_of(id, Intrinsic::LoIndex).is_some()
        };
        let (low, high) = if by > 0 { (from, to) } else { (to, from) };
        let direction = if by > 0 { "up" } else { "down" };
        let message = match (self.integer(low), self.integer(high)) {
            _ if by == 0 => "this loop has a step of 0, so it never reaches its end".to_owned(),
            (Some(low), Some(high)) if low > high => {
                format!("this loop never runs: it counts {direction}, away from its end")
            }
            (None, _)
                if is_start(high)
                    && let Some(counted) = self.counted(low) =>
            {
                format!(
                    "this loop counts {direction}, so it never runs if `{}` has several elements",
                    self.shown(counted)
                )
            }
            _ => return false,
        };
        let end = TextRange::empty(self.body[to].range.end());
        let diagnostic = self.report(
            Rule::LoopNeverRuns,
            self.body[from].range.cover(self.body[step.unwrap_or(to)].range),
            message,
        );
        if step.is_none() {
            diagnostic.edit("Count down with `BY -1`".into(), end, " BY -1".into());
        }
        true
    }

    fn changes_in(&self, block: &[Stmt]) -> Changes {
        let mut changes = Changes::default();
        each_statement(block, &mut |statement| match statement.kind {
            StmtKind::Assign { target, .. } => match *self.kind(self.body.root(target)) {
                ExprKind::Variable(variable) => {
                    changes.variables.push(variable);
                    changes.targets.push(self.body.root(target));
                }
                _ => changes.is_open = true,
            },
            StmtKind::Call(_) | StmtKind::Alias { .. } => changes.is_open = true,
            _ => {}
        });
        changes
    }

    fn unread_loop_variable(
        &mut self,
        statement: &Stmt,
        repeat: &Repeat,
        increment: Increment,
        variable: VariableId,
    ) {
        let (body, changes) = (self.body, self.changes_in(&repeat.body));
        let name = body[variable].local.name;
        let inside =
            statement.exprs.ids().filter(|&id| id > increment.step.unwrap_or(increment.to));
        let changes_by_round = |it: VariableId| {
            changes.variables.contains(&it) || statement.range.contains_range(body[it].local.name)
        };
        let counted = self.counted(increment.to).or_else(|| self.counted(increment.from));
        let index_of_counted = |id: ExprId| match *self.kind(id) {
            ExprKind::Index { base, index, .. } if body.are_same(base, counted?) => Some(index),
            _ => None,
        };
        let indices: Vec<_> = inside.clone().filter_map(index_of_counted).collect();
        let stands_still = |id: ExprId| !self.mentions(body.span(id).ids(), changes_by_round);
        let own = self.text(name).to_owned();
        if let (Some(counted), [first, ..]) = (counted, &indices[..])
            && stands_still(counted)
            && indices.iter().all(|&it| stands_still(it))
            && !self.may_be_changed_by_call(&repeat.body, counted, &indices)
        {
            let (counted, index) = (self.shown(counted), self.shown(*first));
            let message = format!(
                "`{own}` counts through `{counted}`, but the loop indexes it by `{index}` and never reads `{own}`"
            );
            let wrong =
                indices.iter().filter(|&&it| body.are_same(it, *first)).map(|&it| body[it].range);
            let (range, text) = self.replacing(wrong, &own);
            self.report(Rule::IgnoredVariable, name, message).edit(
                format!("Index by `{own}`"),
                range,
                text,
            );
        } else if !changes.is_open
            && !repeat.body.iter().all(|it| matches!(it.kind, StmtKind::Null))
            && !self
                .mentions(inside.filter(|id| changes.targets.binary_search(id).is_err()), |it| {
                    changes.variables.contains(&it)
                })
        {
            self.report(
                Rule::IgnoredVariable,
                name,
                format!("the loop never reads `{own}`, and every round does the same"),
            );
        }
    }

    /// Whether a procedure is passed the aggregate or a variable of one of its indices.
    fn may_be_changed_by_call(&self, block: &[Stmt], counted: ExprId, indices: &[ExprId]) -> bool {
        let mut is_passed = false;
        each_statement(block, &mut |statement| {
            let (StmtKind::Call(call), true) = (&statement.kind, !is_passed) else { return };
            let ExprKind::Call(_, arguments) = self.kind(*call) else { return };
            let is_involved = |&argument: &ExprId| {
                indices.iter().chain([&counted]).any(|&it| self.body.are_same(it, argument))
            };
            is_passed = arguments.iter().any(is_involved);
        });
        is_passed
    }
}
