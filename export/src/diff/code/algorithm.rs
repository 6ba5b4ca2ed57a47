//! Reads a function, a procedure or a global rule, whatever its variables are called.

use analysis::body::{CaseAction, Repeat, Stmt, StmtKind, Variable, VariableId};
use analysis::{Decl, LocalKind};
use syntax::SyntaxKind::{self, *};
use syntax::TextRange;

use super::lower::Code;
use super::specialise::{Novelty, specialise};
use super::term::{Head, Term};
use crate::diff::canonical::canonical;
use crate::diff::correspondence::Names;

#[derive(Clone)]
pub struct Algorithm<'db> {
    /// The type of each parameter, and whether it is VAR.
    pub parameters: Vec<(Term<'db>, bool)>,
    pub result: Option<Term<'db>>,
    /// Has three parts: the nested declarations, the local variables, and the statements.
    pub body: Term<'db>,
    pub rules: Vec<Term<'db>>,
}

const DECLARATIONS: usize = 0;
const LOCALS: usize = 1;
const STATEMENTS: usize = 2;

impl<'db> Algorithm<'db> {
    pub fn of(names: Names<'db>, decl: Decl<'db>) -> Algorithm<'db> {
        let (db, mut code) = (names.db, Code::of(names, decl));
        let (body, range) = (code.body, decl.node(db).range());
        let (mut parameters, mut locals) = (Vec::new(), Vec::new());
        for id in body.variable_ids() {
            match body[id].local.kind {
                LocalKind::Parameter => parameters.push((code.type_of(&body[id]), body[id].is_var)),
                LocalKind::Variable => locals.push(code.local(id)),
                _ => {}
            }
        }
        let nested = decl.nested(db).iter().map(|&inner| nested(names, inner)).collect();
        let parts = vec![
            code.term(Head::Set, nested, range),
            code.term(Head::Keyword(LOCAL_KW), locals, range),
            code.block(&body.statements, range),
        ];
        let body = code.term(Head::Keyword(BEGIN_KW), parts, range);
        let algorithm =
            Algorithm { parameters, result: code.own_type(), body, rules: code.domain_rules() };
        algorithm.numbered(false)
    }

    /// The algorithm without the code that cannot run on older data, and without unused variables.
    pub fn specialised(&self, novelty: &dyn Novelty<'db>) -> Algorithm<'db> {
        let body = specialise(&self.body, novelty);
        let rules = self.rules.iter().map(|rule| specialise(rule, novelty)).collect();
        Algorithm { parameters: self.parameters.clone(), result: self.result.clone(), body, rules }
            .numbered(true)
    }

    pub(super) fn has_declarations(&self) -> bool {
        !self.body.parts[DECLARATIONS].parts.is_empty()
    }

    /// The local variables. The parts of each are the variable, its type and any initial value.
    pub(super) fn locals(&self) -> &[Term<'db>] {
        &self.body.parts[LOCALS].parts
    }

    pub(super) fn statements(&self) -> &Term<'db> {
        &self.body.parts[STATEMENTS]
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term<'db>> {
        let parameters = self.parameters.iter().map(|(ty, _)| ty);
        parameters.chain(&self.result).chain([&self.body]).chain(&self.rules)
    }

    /// Numbers and sorts the local variables in the order of their first use.
    fn numbered(mut self, drops_unused: bool) -> Algorithm<'db> {
        // A nested declaration knows the variables by position, so they must then stay in place.
        let mut reads_outer = false;
        self.body.parts[DECLARATIONS].walk(&mut |term| {
            // A nested type or entity is known only by its spelling, which may hide a read.
            let is_spelling = matches!(term.head, Head::Opaque(_)) && term.parts.is_empty();
            reads_outer |= is_spelling || matches!(term.head, Head::OuterVariable { .. });
        });
        if reads_outer {
            return self;
        }

        let mut order = locals_in([self.statements()]);
        let mut needed = locals_in(&self.rules);
        needed.extend(locals_in(self.locals().iter().flat_map(|local| &local.parts[1..])));
        // An initial value that reads another variable depends on the order of the declarations.
        if self.locals().iter().any(|local| !locals_in(&local.parts[1..]).is_empty()) {
            needed.append(&mut order);
        }
        for position in self.locals().iter().map(position_of) {
            if !order.contains(&position) && (!drops_unused || needed.contains(&position)) {
                order.push(position);
            }
        }

        let number = |position: usize| order.iter().position(|&used| used == position);
        let locals = &mut self.body.parts[LOCALS].parts;
        locals.retain(|local| order.contains(&position_of(local)));
        locals.sort_by_cached_key(|local| number(position_of(local)));
        for term in std::iter::once(&mut self.body).chain(&mut self.rules) {
            term.walk_mut(&mut |inner| {
                if let Head::Local(local) = &mut inner.head {
                    local.number = number(local.declared).unwrap_or(local.number);
                }
            });
        }
        self
    }
}

/// The positions of the local variables that `terms` use, in the order of first use.
fn locals_in<'a, 'db: 'a>(terms: impl IntoIterator<Item = &'a Term<'db>>) -> Vec<usize> {
    let mut used = Vec::new();
    for term in terms {
        term.walk(&mut |inner| {
            if let Head::Local(local) = inner.head
                && !used.contains(&local.declared)
            {
                used.push(local.declared);
            }
        });
    }
    used
}

/// The position of one of [`Algorithm::locals`] among the declarations.
fn position_of(declaration: &Term<'_>) -> usize {
    match declaration.parts[0].head {
        Head::Local(local) => local.declared,
        _ => usize::MAX,
    }
}

/// A declaration within an algorithm.
fn nested<'db>(names: Names<'db>, decl: Decl<'db>) -> Term<'db> {
    let db = names.db;
    let mut name = decl.name(db).to_ascii_lowercase();
    let mut code = Code::of(names, decl);
    let parts = match code.value() {
        Some(value) => code.own_type().into_iter().chain([value]).collect(),
        None if decl.kind(db).is_algorithm() => {
            let algorithm = Algorithm::of(names, decl);
            // The name also tells which parameters are VAR.
            for (_, is_var) in &algorithm.parameters {
                name.push(if *is_var { '&' } else { ',' });
            }
            algorithm.terms().cloned().collect()
        }
        None => {
            name = canonical(decl.node(db));
            Vec::new()
        }
    };
    Term::new(Head::Opaque(name), parts, decl.range(db))
}

impl<'db> Code<'db> {
    fn type_of(&mut self, variable: &Variable<'db>) -> Term<'db> {
        let name = variable.local.name;
        let around = self.decl.node(self.db).path_to(name.start());
        let declaration =
            around.iter().rfind(|node| matches!(node.kind(), PARAMETER | LOCAL_VARIABLE));
        match declaration.and_then(|node| node.data_type()) {
            Some(node) => self.written_type(variable.written, node),
            None => self.term(Head::Indeterminate, Vec::new(), name),
        }
    }

    fn local(&mut self, id: VariableId) -> Term<'db> {
        let variable = &self.body[id];
        let name = self.term(self.variable(id), Vec::new(), variable.local.name);
        let mut parts = vec![name, self.type_of(variable)];
        let initial = variable.initial.map(|initial| self.taken_as(initial, &variable.local.ty));
        parts.extend(initial.filter(|initial| initial.head != Head::Indeterminate));
        let range = parts[0].range.cover(parts[parts.len() - 1].range);
        Term::new(Head::Keyword(VAR_KW), parts, range)
    }

    fn block(&mut self, statements: &[Stmt], around: TextRange) -> Term<'db> {
        let range = statements.iter().map(|statement| statement.range).reduce(TextRange::cover);
        let parts = statements.iter().map(|statement| self.statement(statement)).collect();
        self.term(Head::Block, parts, range.unwrap_or(TextRange::empty(around.end())))
    }

    fn statement(&mut self, statement: &Stmt) -> Term<'db> {
        let range = statement.range;
        let (keyword, parts) = match &statement.kind {
            StmtKind::Null => return self.block(&[], range),
            StmtKind::Compound(inner) => return self.block(inner, range),
            StmtKind::Call(call) => (SEMICOLON, vec![self.expression(*call)]),
            StmtKind::Assign { target, value } => (
                ASSIGN,
                vec![self.expression(*target), self.taken_as(*value, &self.body[*target].ty)],
            ),
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.expression(*condition);
                (IF_KW, vec![condition, self.block(then, range), self.block(otherwise, range)])
            }
            StmtKind::Case { selector, actions } => {
                let mut parts = vec![self.expression(*selector)];
                parts.extend(actions.iter().map(|action| self.case_action(action, range)));
                (CASE_KW, parts)
            }
            StmtKind::Alias { variable, aliased, body } => {
                let aliased = self.expression(*aliased);
                self.bound.push(*variable);
                let body = self.block(body, range);
                self.bound.pop();
                (ALIAS_KW, vec![aliased, body])
            }
            StmtKind::Repeat(repeat) => (REPEAT_KW, self.repeat(repeat, range)),
            StmtKind::Return(value) => (
                RETURN_KW,
                value.iter().map(|&value| self.taken_as(value, self.declared_type())).collect(),
            ),
            StmtKind::Escape => (ESCAPE_KW, Vec::new()),
            StmtKind::Skip => (SKIP_KW, Vec::new()),
        };
        self.term(Head::Keyword(keyword), parts, range)
    }

    fn case_action(&mut self, action: &CaseAction, around: TextRange) -> Term<'db> {
        let body = self.block(&action.body, around);
        let labels: Vec<_> = action.labels.iter().map(|&label| self.expression(label)).collect();
        match labels.iter().map(|label| label.range).reduce(TextRange::cover) {
            Some(range) => clause(OF_KW, vec![Term::new(Head::Set, labels, range), body]),
            None => clause(OTHERWISE_KW, vec![body]),
        }
    }

    fn repeat(&mut self, repeat: &Repeat, range: TextRange) -> Vec<Term<'db>> {
        let mut parts = Vec::new();
        if let Some(increment) = repeat.increment {
            let (from, to) = (self.expression(increment.from), self.expression(increment.to));
            let step = match increment.step {
                Some(step) => self.expression(step),
                None => to.replaced(Head::Integer(1)),
            };
            parts.push(clause(TO_KW, vec![from, to, step]));
        }
        self.bound.push(repeat.increment.and_then(|increment| increment.variable));
        for (keyword, condition) in
            [(WHILE_KW, repeat.while_condition), (UNTIL_KW, repeat.until_condition)]
        {
            if let Some(condition) = condition {
                parts.push(clause(keyword, vec![self.expression(condition)]));
            }
        }
        parts.push(self.block(&repeat.body, range));
        self.bound.pop();
        parts
    }
}

fn clause(keyword: SyntaxKind, parts: Vec<Term<'_>>) -> Term<'_> {
    let range = parts.iter().map(|part| part.range).reduce(TextRange::cover);
    Term::new(Head::Keyword(keyword), parts, range.unwrap_or_default())
}
