//! The state of compiling one routine: its slots, and what its aliases stand for.

use analysis::Decl;
use analysis::body::{Body, DomainRule, ExprId, VariableId, body};
use rustc_hash::FxHashMap;
use syntax::TextRange;

use super::Compiler;
use crate::program::{Expr, ExprKind, Routine, RoutineId, Stmt, Type, Variable};

pub(super) struct Frame<'a, 'db> {
    pub compiler: &'a mut Compiler<'db>,
    pub decl: Decl<'db>,
    pub body: &'db Body<'db>,
    id: RoutineId,
    pub routine: Routine<'db>,
    slots: FxHashMap<VariableId, u32>,
    pub aliases: FxHashMap<VariableId, ExprId>,
    /// The indexes in what an ALIAS stands for, which are evaluated once.
    pub fixed: FxHashMap<ExprId, u32>,
    /// How many expressions are around the one that is being compiled.
    pub depth: usize,
    /// Whether the local variables can no longer change.
    pub is_past_statements: bool,
}

impl<'a, 'db> Frame<'a, 'db> {
    fn new(compiler: &'a mut Compiler<'db>, decl: Decl<'db>, id: RoutineId) -> Self {
        let db = compiler.db;
        let source = match compiler.expression {
            Some((own, text)) if own == decl => text,
            _ => &decl.file(db).text(db)[decl.range(db)],
        };
        let routine = Routine {
            decl: Some(decl),
            is_constant: decl.kind(db) == analysis::DeclKind::Constant,
            name: decl.name(db),
            source,
            is_pure: decl.parent(db).is_none(),
            has_nested: !decl.nested(db).is_empty(),
            ..Routine::default()
        };
        let (slots, aliases, fixed) = Default::default();
        Frame {
            compiler,
            decl,
            body: body(db, decl),
            id,
            routine,
            slots,
            aliases,
            fixed,
            depth: 0,
            is_past_statements: false,
        }
    }

    /// For a piece of code in an entity or a defined type.
    pub fn of_self(compiler: &'a mut Compiler<'db>, decl: Decl<'db>) -> Self {
        let id = compiler.reserve_routine();
        let mut frame = Frame::new(compiler, decl, id);
        (frame.routine.parameters, frame.routine.slots) = (vec![Type::Any], 1);
        frame.routine.has_self = true;
        frame
    }

    /// Parameters and local variables have the slots of their numbers, where nested routines find them.
    pub fn of_algorithm(compiler: &'a mut Compiler<'db>, decl: Decl<'db>, id: RoutineId) -> Self {
        let mut frame = Frame::new(compiler, decl, id);
        let body = frame.body;
        for variable in body.variable_ids().take_while(|&id| body[id].written.is_some()) {
            frame.variable(variable);
        }
        frame
    }

    pub fn finish(self, statements: Vec<Stmt>) -> RoutineId {
        self.compiler.program.routines[self.id.0 as usize] = Routine { statements, ..self.routine };
        self.id
    }

    pub fn new_slot(&mut self) -> u32 {
        self.routine.slots += 1;
        self.routine.slots - 1
    }

    pub fn variable(&mut self, id: VariableId) -> Variable {
        let slot = self.slots.get(&id).copied().unwrap_or_else(|| self.new_slot());
        self.slots.insert(id, slot);
        Variable { slot, outer: None }
    }

    pub fn slot_or_new(&mut self, id: Option<VariableId>) -> u32 {
        match id {
            Some(id) => self.variable(id).slot,
            None => self.new_slot(),
        }
    }

    pub fn text(&self, range: TextRange) -> &'db str {
        self.routine.source.get(std::ops::Range::<usize>::from(range)).unwrap_or_default()
    }

    /// Whether a syntax error makes the tree there a guess.
    pub fn is_spoilt(&self, range: TextRange) -> bool {
        let db = self.compiler.db;
        if self.decl.is_expression(db) {
            return false;
        }
        let (parse, range) = (self.decl.file(db).parse(db), range + self.decl.offset(db));
        parse.spoils(range) || parse.has_error_in(range)
    }

    /// With its text.
    pub fn condition(&mut self, rule: &DomainRule) -> (Expr, &'db str) {
        self.is_past_statements = true;
        let text = self.text(self.body[rule.condition].range);
        if self.is_spoilt(rule.range) {
            return (Expr { kind: ExprKind::Fault, range: rule.range }, text);
        }
        (self.expr(rule.condition), text)
    }

    /// Returns `value`, as a value of the type at the index `written`.
    pub fn result(&mut self, value: Option<ExprId>, written: Option<usize>) -> Stmt {
        match value.filter(|&id| !self.is_spoilt(self.body[id].range)) {
            Some(value) => Stmt::Return(self.expr(value), self.written_type(written)),
            None => fault(value.map(|id| self.body[id].range).unwrap_or_default()),
        }
    }
}

/// A statement that the schema has a fault in.
pub(super) fn fault(range: TextRange) -> Stmt {
    Stmt::Return(Expr { kind: ExprKind::Fault, range }, Type::Any)
}
