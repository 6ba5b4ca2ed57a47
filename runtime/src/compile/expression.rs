//! Compiles expressions, and gives the idioms of STEP's rules operations of their own.

use analysis::body::{self, Callee, ExprId, Operator, UnaryOp, type_named};
use analysis::builtins::Intrinsic;
use analysis::definition::Definition;
use analysis::inheritance::Attr;
use analysis::types::{Bound, Ty};
use analysis::{Decl, DeclKind};
use syntax::{Key, TextRange};

use super::frame::Frame;
use super::types::Which;
use crate::program::*;
use crate::schema::TypeId;

/// How deep the parts of an expression may nest. A chain of AND or OR counts as one level.
const MAX_DEPTH: usize = 1000;

const SELF: ExprKind = ExprKind::Variable(Variable { slot: 0, outer: None });

impl<'db> Frame<'_, 'db> {
    pub(super) fn expr(&mut self, id: ExprId) -> Expr {
        self.depth += 1;
        let kind = if self.depth > MAX_DEPTH { None } else { self.kind(id) };
        self.depth -= 1;
        let (kind, range) = (kind.unwrap_or(ExprKind::Fault), self.body[id].range);
        Expr {
            kind: if self.is_invariant(id) { self.once(None, kind, range) } else { kind },
            range,
        }
    }

    /// Whether it is costly, and has one value wherever a global rule evaluates it.
    fn is_invariant(&self, id: ExprId) -> bool {
        use body::ExprKind::*;
        let (db, body) = (self.compiler.db, self.body);
        let is_costly = matches!(
            body[id].kind,
            Query { .. }
                | Operation(Operator::Add | Operator::Subtract | Operator::Multiply, ..)
                | Call(Callee::Algorithm(_), _)
        );
        if !is_costly || self.decl.kind(db) != DeclKind::Rule && !self.decl.is_expression(db) {
            return false;
        }
        let parts = body.within(body.span(id));
        let is_bound = |own| {
            parts
                .iter()
                .any(|part| matches!(part.kind, Query { variable, .. } if variable == Some(own)))
        };
        parts.iter().all(|part| match part.kind {
            Variable(own) => {
                is_bound(own) || self.is_past_statements && body[own].written.is_some()
            }
            Call(Callee::Algorithm(decl), _) | Constant(decl) => decl.parent(db).is_none(),
            Call(Callee::Constructor(_), _) => false,
            _ => true,
        })
    }

    fn boxed(&mut self, id: ExprId) -> Box<Expr> {
        Box::new(self.expr(id))
    }

    pub(super) fn several<const N: usize>(&mut self, ids: [ExprId; N]) -> Box<[Expr; N]> {
        Box::new(ids.map(|id| self.expr(id)))
    }

    pub(super) fn all(&mut self, ids: &[ExprId]) -> Box<[Expr]> {
        ids.iter().map(|&id| self.expr(id)).collect()
    }

    /// `None` where the schema has a fault.
    fn kind(&mut self, id: ExprId) -> Option<ExprKind> {
        use body::ExprKind as Written;
        if let Some(&slot) = self.fixed.get(&id) {
            return Some(ExprKind::Variable(Variable { slot, outer: None }));
        }
        let (db, dictionary) = (self.compiler.db, self.compiler.program.dictionary);
        let body = self.body;
        let range = body[id].range;
        Some(match body[id].kind {
            Written::Missing => return None,
            Written::Indeterminate => ExprKind::Indeterminate,
            Written::Integer(value) => ExprKind::Integer(value),
            Written::Real(value) => ExprKind::Real(value),
            Written::Logical(value) => ExprKind::Logical(value),
            Written::String(ref text) => ExprKind::String(self.string(text)),
            Written::Binary(ref bits) => {
                ExprKind::Binary(self.compiler.program.texts.intern((&**bits).into()))
            }
            Written::Item(item) => ExprKind::Item(
                self.compiler.item(item.name(db)),
                self.compiler.require(item.owner)?,
            ),
            Written::SelfValue => self.decl.kind(db).is_named_type().then_some(SELF)?,
            Written::Variable(variable) => match self.aliases.get(&variable) {
                Some(&aliased) => self.expr(aliased).kind,
                None => ExprKind::Variable(self.variable(variable)),
            },
            Written::OuterVariable(owner, variable) => {
                ExprKind::Variable(self.outer(owner, variable))
            }
            Written::OwnAttribute(attr) => ExprKind::Attribute(
                Box::new(Expr { kind: SELF, range }),
                self.access(&[attr], None),
            ),
            Written::Constant(decl) => {
                let value = ExprKind::Call(self.compiler.routine(decl), Box::default());
                if decl.parent(db).is_some() { value } else { self.once(Some(decl), value, range) }
            }
            Written::Population(decl) => {
                self.once(Some(decl), ExprKind::Extent(dictionary.id(decl)?), range)
            }
            Written::Attribute { base, .. } => {
                ExprKind::Attribute(self.boxed(base), self.qualifier(id)?)
            }
            Written::Group { base, entity } => {
                ExprKind::Group(self.boxed(base), dictionary.id(entity?)?)
            }
            Written::Index { base, index, last: None } => {
                ExprKind::Index(self.several([base, index]))
            }
            Written::Index { base, index, last: Some(last) } => {
                ExprKind::Substring(self.several([base, index, last]))
            }
            Written::Unary(operator, operand) => self.unary(operator, operand),
            Written::Operation(operator, left, right) => self.operation(id, operator, left, right),
            Written::Interval { low, item, high, is_closed } => {
                ExprKind::Interval(self.several([low, item, high]), is_closed)
            }
            Written::Call(callee, ref arguments) => self.call(callee, arguments)?,
            Written::Aggregate(ref elements) => self.aggregate(elements, range),
            Written::Query { .. } => ExprKind::Query(self.query(id)?),
        })
    }

    fn query(&mut self, id: ExprId) -> Option<Box<Query>> {
        let body::ExprKind::Query { variable, source, condition } = self.body[id].kind else {
            return None;
        };
        let dictionary = self.compiler.program.dictionary;
        // Most global rules are about entities that the file does not have, and need no code.
        let is_idle = matches!(self.body[source].kind, body::ExprKind::Population(entity)
            if dictionary.id(entity).is_some_and(|id| !self.compiler.present.contains(id)));
        let (source, slot) = (self.expr(source), self.slot_or_new(variable));
        let condition = if is_idle {
            Expr { kind: ExprKind::Logical(None), range: self.body[condition].range }
        } else {
            self.expr(condition)
        };
        let number = self.compiler.program.query_count;
        self.compiler.program.query_count += 1;
        let range = self.body[id].range;
        let variable = variable.map_or(range, |variable| self.body[variable].local.name);
        Some(Box::new(Query { number, range, variable, slot, source, condition }))
    }

    /// A comparison that asks only whether a query finds anything.
    fn emptiness(&mut self, operator: Operator, size: ExprId, limit: ExprId) -> Option<ExprKind> {
        let body = self.body;
        let (&[query], &body::ExprKind::Integer(limit)) =
            (body.arguments_of(size, Intrinsic::SizeOf)?, &body[limit].kind)
        else {
            return None;
        };
        let is_empty = match (operator, limit) {
            (Operator::Equal, 0) | (Operator::Less, 1) => true,
            (Operator::Greater | Operator::NotEqual, 0) | (Operator::GreaterOrEqual, 1) => false,
            _ => return None,
        };
        let (mut kind, range) = (ExprKind::Finds(self.query(query)?), body[query].range);
        if self.is_invariant(query) {
            kind = self.once(None, kind, range);
        }
        Some(if is_empty { ExprKind::Not(Box::new(Expr { kind, range })) } else { kind })
    }

    pub(super) fn outer(&mut self, owner: Decl<'db>, variable: body::VariableId) -> Variable {
        Variable { slot: variable.index() as u32, outer: Some(self.compiler.routine(owner)) }
    }

    fn string(&mut self, text: &'db str) -> TextId {
        let (db, program) = (self.compiler.db, &mut self.compiler.program);
        let id = program.texts.intern(text.into());
        // Two schemas of a closure may each have a type of this name.
        if let Some(ty) = program.texts.as_type(id)
            && *program.dictionary[ty].qualified != *text
            && let Some(decl) = type_named(db, self.decl.schema(db), text)
            && let Some(exact) = program.dictionary.id(decl)
        {
            program.texts.set_meaning(id, exact);
        }
        id
    }

    /// All mentions of `decl` share one value.
    fn once(&mut self, decl: Option<Decl<'db>>, kind: ExprKind, range: TextRange) -> ExprKind {
        let next = self.compiler.program.once_count;
        let number = decl.map_or(next, |decl| *self.compiler.shared.entry(decl).or_insert(next));
        self.compiler.program.once_count += u32::from(number == next);
        ExprKind::Once(number, Box::new(Expr { kind, range }))
    }

    /// What the attribute qualifier `id` means.
    pub(super) fn qualifier(&mut self, id: ExprId) -> Option<AccessId> {
        let body = self.body;
        let body::ExprKind::Attribute { base, name, ref found } = body[id].kind else {
            return None;
        };
        let db = self.compiler.db;
        let is_grouped = matches!(body[base].kind, body::ExprKind::Group { .. });
        let is_known = !found.is_empty()
            || !is_grouped
                && !analysis::closure::attributes_named(db, self.compiler.schema, name).is_empty();
        is_known.then(|| self.access(found, (!is_grouped).then_some(name)))
    }

    fn access(&mut self, found: &[Attr<'db>], name: Option<Key>) -> AccessId {
        let compiler = &mut *self.compiler;
        let origins =
            found.iter().filter_map(|attr| compiler.id(attr.origin(compiler.db))).collect();
        let all = &mut compiler.program.accesses;
        *compiler.accesses.entry(Access { origins, name }).or_insert_with_key(|access| {
            all.push(access.clone());
            AccessId(all.len() as u32 - 1)
        })
    }

    fn unary(&mut self, operator: UnaryOp, operand: ExprId) -> ExprKind {
        let operand = self.boxed(operand);
        match (operator, &operand.kind) {
            (UnaryOp::Plus, _) => operand.kind,
            (UnaryOp::Not, _) => ExprKind::Not(operand),
            (UnaryOp::Minus, &ExprKind::Integer(value)) if value >= 0 => ExprKind::Integer(-value),
            (UnaryOp::Minus, &ExprKind::Real(value)) => ExprKind::Real(-value),
            (UnaryOp::Minus, _) => ExprKind::Negate(operand),
        }
    }

    fn operation(
        &mut self,
        id: ExprId,
        operator: Operator,
        left: ExprId,
        right: ExprId,
    ) -> ExprKind {
        let body = self.body;
        match operator {
            Operator::And => ExprKind::And(self.all(&body.operands(id, operator))),
            Operator::Or => ExprKind::Or(self.all(&body.operands(id, operator))),
            Operator::In
                if let Some(&[value]) = body.arguments_of(right, Intrinsic::TypeOf)
                    && let Some(ty) = self.type_name(left) =>
            {
                ExprKind::IsA(self.boxed(value), ty)
            }
            // `'SCHEMA.TYPE' IN TYPEOF(one) + TYPEOF(other)`
            Operator::In
                if let body::ExprKind::Operation(Operator::Add, one, other) = body[right].kind
                    && let Some(&[one]) = body.arguments_of(one, Intrinsic::TypeOf)
                    && let Some(&[other]) = body.arguments_of(other, Intrinsic::TypeOf)
                    && let Some(ty) = self.type_name(left) =>
            {
                let test = |value| Expr {
                    kind: ExprKind::IsA(self.boxed(value), ty),
                    range: body[id].range,
                };
                ExprKind::Or([one, other].map(test).into())
            }
            _ if let Some(test) = self.emptiness(operator, left, right) => test,
            Operator::Add | Operator::Subtract => ExprKind::Operation(
                operator,
                Box::new([self.term(left, right), self.term(right, left)]),
            ),
            _ => ExprKind::Operation(operator, self.several([left, right])),
        }
    }

    /// An operand of `+` or `-`. Only the declarations tell that an aggregate is to be one element of
    /// the `other` operand.
    fn term(&mut self, id: ExprId, other: ExprId) -> Expr {
        let (db, body, term) = (self.compiler.db, self.body, self.expr(id));
        let Some(whole) = body[other].ty.as_aggregate(db) else { return term };
        let ((own_depth, own), (depth, innermost)) =
            (nesting(db, &body[id].ty), nesting(db, &whole.element));
        let is_select =
            |ty: &Ty<'db>| matches!(ty.underlying(db), Ty::Named(decl) if decl.is_select(db));
        let is_element = match own {
            Ty::Unknown => false,
            // It may stand for an aggregate of the other's elements, if those are plain values.
            Ty::Generic(_) if own_depth == depth => {
                matches!(innermost, Ty::Generic(_)) || is_select(innermost)
            }
            Ty::Generic(_) => own_depth < depth,
            _ if own_depth == 0 => is_select(own) && is_select(innermost),
            _ => own_depth == depth,
        };
        if !is_element {
            return term;
        }
        let ty = Box::new(self.inferred_type(&whole.element));
        Expr { range: term.range, kind: ExprKind::AsElement(Box::new(term), ty) }
    }

    fn type_name(&mut self, id: ExprId) -> Option<TypeId> {
        let body = self.body;
        let body::ExprKind::String(text) = &body[id].kind else { return None };
        let text = self.string(text);
        self.compiler.program.texts.as_type(text)
    }

    fn type_names(&mut self, id: ExprId) -> Option<Box<[TypeId]>> {
        let body = self.body;
        let body::ExprKind::Aggregate(elements) = &body[id].kind else { return None };
        let named = elements
            .iter()
            .map(|element| self.type_name(element.value).filter(|_| element.repetition.is_none()));
        let mut types = named.collect::<Option<Vec<_>>>()?;
        types.sort();
        types.dedup();
        Some(types.into())
    }

    fn call(&mut self, callee: Callee<'db>, arguments: &[ExprId]) -> Option<ExprKind> {
        let db = self.compiler.db;
        match callee {
            Callee::Algorithm(decl) => {
                let routine = self.callee(decl, DeclKind::Function, arguments)?;
                Some(ExprKind::Call(routine, self.all(arguments)))
            }
            Callee::Constructor(decl) => {
                let attributes = decl
                    .entity(db)?
                    .attributes
                    .iter()
                    .filter(|attribute| attribute.is_constructed());
                (attributes.count() == arguments.len()).then_some(())?;
                Some(ExprKind::Construct(self.compiler.require(decl)?, self.all(arguments)))
            }
            Callee::Builtin(builtin) => {
                let info = builtin.info();
                (info.parameters.len() == arguments.len() && !info.is_procedure()).then_some(())?;
                let idiom = match builtin {
                    Intrinsic::SizeOf => self.size_of_intersection(arguments[0]),
                    Intrinsic::LoBound => self.computed_bound(arguments[0], 0),
                    Intrinsic::HiBound => self.computed_bound(arguments[0], 1),
                    _ => None,
                };
                Some(idiom.unwrap_or_else(|| ExprKind::Builtin(builtin, self.all(arguments))))
            }
            Callee::Unknown => None,
        }
    }

    pub(super) fn callee(
        &mut self,
        decl: Decl<'db>,
        kind: DeclKind,
        arguments: &[ExprId],
    ) -> Option<RoutineId> {
        let db = self.compiler.db;
        let Definition::Algorithm(signature) = decl.definition(db) else { return None };
        let fits = decl.kind(db) == kind && signature.parameters.len() == arguments.len();
        fits.then(|| self.compiler.routine(decl))
    }

    fn size_of_intersection(&mut self, id: ExprId) -> Option<ExprKind> {
        let body = self.body;
        let body::ExprKind::Operation(Operator::Multiply, left, right) = body[id].kind else {
            return None;
        };
        for (types, names) in [(left, right), (right, left)] {
            if let Some(&[value]) = body.arguments_of(types, Intrinsic::TypeOf)
                && let Some(names) = self.type_names(names)
            {
                return Some(ExprKind::CountTypes(self.boxed(value), names));
            }
        }
        Some(ExprKind::CountShared(self.several([left, right])))
    }

    /// A value does not carry a bound that is computed from its instance, as that may need the value.
    fn computed_bound(&mut self, id: ExprId, end: usize) -> Option<ExprKind> {
        let body = self.body;
        let (base, attr) = match &body[id].kind {
            body::ExprKind::OwnAttribute(attr) => (None, *attr),
            body::ExprKind::Attribute { base, found, .. } if found.len() == 1 => {
                (Some(*base), found[0])
            }
            _ => return None,
        };
        let Ty::Aggregate(aggregate) = attr.ty(self.compiler.db) else { return None };
        // A bound that asks for a bound of its own attribute would be compiled without end.
        let is_in_bound = body.types.iter().flat_map(|written| &written.bounds).flatten().flatten();
        let is_in_bound = is_in_bound.into_iter().any(|&bound| body.span(bound).contains(id));
        (aggregate.bounds?[end] == Bound::Computed && !is_in_bound).then_some(())?;
        let routine =
            self.compiler.limit_routine(attr.entity, Some(attr.index), Which::Bound(0, end))?;
        let owner = base.map_or(Expr { kind: SELF, range: body[id].range }, |base| self.expr(base));
        Some(ExprKind::Call(routine, Box::new([owner])))
    }

    fn aggregate(&mut self, elements: &[body::Element], range: TextRange) -> ExprKind {
        let compiled = elements.iter().map(|element| {
            (self.expr(element.value), element.repetition.map(|times| self.expr(times)))
        });
        let elements: Box<[_]> = compiled.collect();
        let is_constant =
            elements.iter().all(|(value, times)| value.is_literal() && times.is_none());
        let kind = ExprKind::Aggregate(elements);
        if is_constant { self.once(None, kind, range) } else { kind }
    }
}

/// How many aggregates deep a type is, and the type within them. A type may hold itself.
fn nesting<'a, 'db>(db: &'db dyn analysis::Db, mut ty: &'a Ty<'db>) -> (usize, &'a Ty<'db>) {
    let mut depth = 0;
    while let Some(aggregate) = ty.as_aggregate(db).filter(|_| depth < 8) {
        (depth, ty) = (depth + 1, &aggregate.element);
    }
    (depth, ty)
}
