//! Compiles the bodies of functions, procedures and global rules.

use analysis::body::{self, Callee, ExprId, Operator, StmtKind, VariableId};
use analysis::builtins::Intrinsic;
use analysis::definition::Definition;
use analysis::{DeclKind, LocalKind};
use syntax::TextRange;

use super::frame::{Frame, fault};
use crate::program::*;

impl<'db> Frame<'_, 'db> {
    /// Also the value of a constant.
    pub(super) fn algorithm(&mut self) -> Vec<Stmt> {
        let (db, body) = (self.compiler.db, self.body);
        let mut statements = Vec::new();
        for id in body.variable_ids() {
            if body[id].local.kind == LocalKind::Parameter {
                let ty = self.written_type(body[id].written);
                self.routine.parameters.push(ty);
            } else if let Some(initial) = body[id].initial {
                let (target, value) = (self.whole(id, body[id].local.name), self.expr(initial));
                statements.push(Stmt::Assign(Box::new(Assignment { target, value, part: None })));
            }
        }
        if self.is_spoilt(self.decl.node(db).range()) {
            return vec![fault(TextRange::default())];
        }
        if self.decl.kind(db) == DeclKind::Constant {
            return vec![self.result(body.value, body.own_type)];
        }
        self.add_block(&body.statements, &mut statements);
        statements
    }

    fn block(&mut self, block: &[body::Stmt]) -> Vec<Stmt> {
        let mut statements = Vec::new();
        self.add_block(block, &mut statements);
        statements
    }

    fn add_block(&mut self, block: &[body::Stmt], out: &mut Vec<Stmt>) {
        for statement in block {
            if self.add_statement(&statement.kind, statement.range, out).is_none() {
                out.push(fault(statement.range));
            }
        }
    }

    /// `None` where the schema has a fault.
    fn add_statement(
        &mut self,
        kind: &StmtKind,
        range: TextRange,
        out: &mut Vec<Stmt>,
    ) -> Option<()> {
        let statement = match *kind {
            StmtKind::Null => return Some(()),
            StmtKind::Compound(ref block) => {
                self.add_block(block, out);
                return Some(());
            }
            StmtKind::Alias { variable, aliased, ref body } => {
                self.fix_indexes(aliased, out);
                self.aliases.insert(variable?, aliased);
                self.add_block(body, out);
                return Some(());
            }
            StmtKind::Assign { target, value } => self.assignment(target, value)?,
            StmtKind::Call(call) => self.procedure_call(call)?,
            StmtKind::If { condition, ref then, ref otherwise } => {
                Stmt::If(self.expr(condition), self.block(then), self.block(otherwise))
            }
            StmtKind::Case { selector, ref actions } => {
                let selector = self.expr(selector);
                let actions = actions
                    .iter()
                    .map(|action| (self.all(&action.labels).into(), self.block(&action.body)));
                Stmt::Case(selector, actions.collect())
            }
            StmtKind::Repeat(ref repeat) => Stmt::Repeat(Box::new(Repeat {
                counter: repeat.increment.map(|increment| Counter {
                    from: self.expr(increment.from),
                    to: self.expr(increment.to),
                    step: increment.step.map(|step| self.expr(step)),
                    slot: self.slot_or_new(increment.variable),
                }),
                while_condition: repeat.while_condition.map(|condition| self.expr(condition)),
                until_condition: repeat.until_condition.map(|condition| self.expr(condition)),
                body: self.block(&repeat.body),
            })),
            StmtKind::Return(Some(value)) => {
                Stmt::Return(self.expr(value), self.written_type(self.body.own_type))
            }
            StmtKind::Return(None) => {
                Stmt::Return(Expr { kind: ExprKind::Indeterminate, range }, Type::Any)
            }
            StmtKind::Escape => Stmt::Escape,
            StmtKind::Skip => Stmt::Skip,
        };
        out.push(statement);
        Some(())
    }

    /// An alias goes on meaning the same element when the variables in its indexes change.
    fn fix_indexes(&mut self, mut id: ExprId, out: &mut Vec<Stmt>) {
        loop {
            id = match self.body[id].kind {
                body::ExprKind::Index { base, index, last } => {
                    for index in std::iter::once(index).chain(last) {
                        let (value, slot) = (self.expr(index), self.new_slot());
                        let (variable, range) = (Variable { slot, outer: None }, value.range);
                        let target =
                            Place { variable, declared: Type::Any, path: Vec::new(), range };
                        out.push(Stmt::Assign(Box::new(Assignment { target, value, part: None })));
                        self.fixed.insert(index, slot);
                    }
                    base
                }
                body::ExprKind::Attribute { base, .. } | body::ExprKind::Group { base, .. } => base,
                _ => return,
            }
        }
    }

    fn assignment(&mut self, target: ExprId, value: ExprId) -> Option<Stmt> {
        let body = self.body;
        let place = self.place(target)?;
        let part = (!place.path.is_empty()).then(|| self.inferred_type(&body[target].ty));
        let mut assignment = Box::new(Assignment { target: place, value: self.expr(value), part });
        let is_target = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(own) if own == assignment.target.variable);
        let is_append = assignment.part.is_none()
            && !self.routine.has_nested
            && matches!(&assignment.value.kind, ExprKind::Operation(Operator::Add, both) if is_target(&both[0]));
        match assignment.value.kind {
            ExprKind::Operation(_, both) if is_append => {
                let [_, added] = *both;
                assignment.value = added;
                Some(Stmt::Append(assignment))
            }
            _ => Some(Stmt::Assign(assignment)),
        }
    }

    fn whole(&mut self, id: VariableId, range: TextRange) -> Place {
        let declared = self.written_type(self.body[id].written);
        Place { variable: self.variable(id), declared, path: Vec::new(), range }
    }

    fn place(&mut self, mut id: ExprId) -> Option<Place> {
        let (body, range) = (self.body, self.body[id].range);
        let mut path = Vec::new();
        let root = loop {
            id = match body[id].kind {
                body::ExprKind::Variable(variable) => match self.aliases.get(&variable) {
                    Some(&aliased) => aliased,
                    None => break self.whole(variable, range),
                },
                body::ExprKind::OuterVariable(owner, variable) => {
                    let (variable, declared) =
                        (self.outer(owner, variable), self.inferred_type(&body[id].ty));
                    break Place { variable, declared, path: Vec::new(), range };
                }
                body::ExprKind::Group { base, .. } => base,
                body::ExprKind::Attribute { base, .. } => {
                    path.push(Step::Attribute(self.qualifier(id)?));
                    base
                }
                body::ExprKind::Index { base, index, last } => {
                    path.push(match last {
                        None => Step::Index(self.expr(index)),
                        Some(last) => Step::Substring(self.expr(index), self.expr(last)),
                    });
                    base
                }
                _ => return None,
            }
        };
        path.reverse();
        Some(Place { path, ..root })
    }

    fn procedure_call(&mut self, call: ExprId) -> Option<Stmt> {
        let body = self.body;
        let body::ExprKind::Call(callee, ref arguments) = body[call].kind else { return None };
        match (callee, &arguments[..]) {
            (Callee::Builtin(Intrinsic::Insert), &[list, element, position]) => {
                let ty = match body[list].ty.as_aggregate(self.compiler.db) {
                    Some(aggregate) => self.inferred_type(&aggregate.element),
                    None => Type::Any,
                };
                Some(Stmt::Insert(self.place(list)?, self.several([list, element, position]), ty))
            }
            (Callee::Builtin(Intrinsic::Remove), &[list, position]) => {
                Some(Stmt::Remove(self.place(list)?, self.several([list, position])))
            }
            (Callee::Algorithm(decl), _) => {
                let routine = self.callee(decl, DeclKind::Procedure, arguments)?;
                let Definition::Algorithm(signature) = decl.definition(self.compiler.db) else {
                    return None;
                };
                let passed = (0..)
                    .zip(arguments)
                    .zip(&signature.parameters)
                    .filter(|(_, parameter)| parameter.is_var);
                let places =
                    passed.map(|((slot, &argument), _)| Some((slot, self.place(argument)?)));
                let places = places.collect::<Option<_>>()?;
                Some(Stmt::Call(routine, self.all(arguments), places))
            }
            _ => None,
        }
    }
}
