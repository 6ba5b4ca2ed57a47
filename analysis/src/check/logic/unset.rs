//! Local variables that are read while they can only be `?`.
//!
//! The statements are taken in the order of the text, and a variable counts as set from the first
//! that may set it, on whichever branch. So what is reported is unset on every path.

use crate::body::{
    Body, ExprId, ExprKind, ExprSpan, Operator, Stmt, StmtKind, VariableId, each_statement,
};
use crate::check::CodeCheck;
use crate::items::builtins::Intrinsic;
use crate::types::{Classes, Ty};
use crate::{LocalKind, Rule};

/// Which variables, by their index, can only be `?` so far.
struct Unset<'a, 'db> {
    body: &'a Body<'db>,
    variables: Vec<bool>,
}

impl Unset<'_, '_> {
    fn variable(&self, id: ExprId) -> Option<VariableId> {
        match self.body[id].kind {
            ExprKind::Variable(variable) if self.variables[variable.index()] => Some(variable),
            _ => None,
        }
    }

    /// Whether `value` is a calculation on `variable` itself, which stays `?` if that was.
    fn stays_unset(&self, value: ExprId, variable: VariableId) -> bool {
        use Operator::*;
        let mut pending = vec![value];
        while let Some(id) = pending.pop() {
            match self.body[id].kind {
                ExprKind::Operation(
                    Add | Subtract | Multiply | Divide | Div | Mod | Power,
                    left,
                    right,
                ) => {
                    pending.extend([left, right]);
                }
                ExprKind::Variable(it) if it == variable => return true,
                _ => {}
            }
        }
        false
    }

    /// The names by which one statement may give variables a value.
    fn targets(&self, statement: &Stmt) -> Vec<ExprId> {
        let places = match statement.kind {
            StmtKind::Assign { target, .. } | StmtKind::Alias { aliased: target, .. } => {
                vec![target]
            }
            StmtKind::Call(call) if let ExprKind::Call(_, arguments) = &self.body[call].kind => {
                arguments.to_vec()
            }
            _ => Vec::new(),
        };
        places.into_iter().map(|it| self.body.root(it)).collect()
    }

    fn apply(&mut self, statement: &Stmt) {
        for name in self.targets(statement) {
            let Some(variable) = self.variable(name) else { continue };
            self.variables[variable.index()] = matches!(statement.kind,
                StmtKind::Assign { target, value } if target == name && self.stays_unset(value, variable));
        }
    }
}

impl<'a, 'db> CodeCheck<'a, 'db> {
    pub(super) fn unset_variables(&mut self) {
        let (body, nested) = (self.body, self.names_in_nested());
        let starts_unset = |it: &crate::body::Variable<'db>| {
            it.local.kind == LocalKind::Variable
                && it.initial.is_none()
                && !nested.contains(&it.local.key)
        };
        let mut unset =
            Unset { body, variables: body.variables.iter().map(starts_unset).collect() };
        if !unset.variables.contains(&true) {
            return;
        }
        let mut ever = Unset { body, variables: unset.variables.clone() };
        each_statement(&body.statements, &mut |statement| ever.apply(statement));
        for initial in body.variables.iter().filter_map(|it| it.initial) {
            self.reads(body.span(initial), &[], &mut unset, &ever);
        }
        self.unset_in(&body.statements, &mut unset, &ever);
        for rule in &body.domain_rules {
            self.reads(body.span(rule.condition), &[], &mut unset, &ever);
        }
    }

    fn unset_in(&mut self, block: &[Stmt], unset: &mut Unset<'a, 'db>, ever: &Unset<'a, 'db>) {
        for statement in block {
            if let StmtKind::Repeat(repeat) = &statement.kind {
                // An earlier round may have run any statement of the loop.
                each_statement(&repeat.body, &mut |inner| unset.apply(inner));
            }
            let blocks = statement.blocks();
            let first_inner = blocks.iter().find_map(|block| block.first());
            let own =
                first_inner.map_or(statement.exprs, |inner| statement.exprs.before(inner.exprs));
            self.reads(own, &unset.targets(statement), unset, ever);
            unset.apply(statement);
            for inner in blocks {
                self.unset_in(inner, unset, ever);
            }
        }
    }

    fn reads(
        &mut self,
        span: ExprSpan,
        targets: &[ExprId],
        unset: &mut Unset<'a, 'db>,
        ever: &Unset<'a, 'db>,
    ) {
        for id in span.ids().filter(|id| !targets.contains(id)) {
            let Some(variable) = unset.variable(id) else { continue };
            let is_never_set = ever.variables[variable.index()];
            let is_aware = match self.parent(id) {
                Some(call) => [Intrinsic::Exists, Intrinsic::Nvl]
                    .iter()
                    .any(|&it| self.body.arguments_of(call, it).is_some()),
                // To return a result early, before it is worked out, is a way to return `?`.
                None => true,
            };
            if is_aware && !is_never_set {
                continue;
            }
            unset.variables[variable.index()] = false;
            let why = if is_never_set {
                "nothing gives it a first value"
            } else {
                "nothing has given it a value yet"
            };
            let message = format!("`{}` is always `?` here: {why}", self.text(self.body[id].focus));
            let start = self.first_value(variable);
            let diagnostic = self.report(Rule::NeverSet, self.body[id].focus, message);
            if let Some((range, value)) = start {
                diagnostic.edit(format!("Start it as `{value}`"), range, format!(" := {value}"));
            }
        }
    }

    /// Where the declaration of an aggregate can be given `[]`.
    fn first_value(&self, variable: VariableId) -> Option<(syntax::TextRange, &'static str)> {
        let local = &self.body[variable].local;
        let is_empty_at_first =
            local.ty != Ty::Unknown && self.classes(&local.ty) == Classes::AGGREGATE;
        let [.., group, _] = self.decl.node(self.db).path_to(local.name.start())[..] else {
            return None;
        };
        let is_alone = group.all(syntax::SyntaxKind::NAME).count() == 1;
        (is_empty_at_first && is_alone)
            .then_some((syntax::TextRange::empty(group.data_type()?.range().end()), "[]"))
    }
}
