//! Reads the expressions and types of a declaration's body into terms.

use analysis::body::{
    Body, Callee, Element, ExprId, ExprKind, Operator, UnaryOp, VariableId, body,
};
use analysis::builtins::Intrinsic;
use analysis::closure::{attributes_named, can_combine, is_incomplete};
use analysis::definition::Definition;
use analysis::inheritance::{Attr, find_attribute, is_a, own_attributes};
use analysis::scope::import_closure;
use analysis::types::Ty;
use analysis::{Db, Decl, LocalKind};
use syntax::SyntaxKind::*;
use syntax::{Key, Node, TextRange, TextSize, ast};

use super::normal::normal;
use super::term::{Access, Head, Local, Named, Term, Text};

/// A sum or a path is as deep as it is long. Below this depth, it is compared by its words.
const MOST_LEVELS: usize = 200;

/// One declaration's code.
pub struct Code<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) decl: Decl<'db>,
    pub(super) body: &'db Body<'db>,
    offset: TextSize,
    /// The variables of the queries, loops and aliases around what is being read.
    pub(super) bound: Vec<Option<VariableId>>,
    depth: usize,
}

impl<'db> Code<'db> {
    pub fn of(db: &'db dyn Db, decl: Decl<'db>) -> Code<'db> {
        Code {
            db,
            decl,
            body: body(db, decl),
            offset: decl.offset(db),
            bound: Vec::new(),
            depth: 0,
        }
    }

    /// The conditions of its domain rules, in the order of the text.
    pub fn domain_rules(&mut self) -> Vec<Term<'db>> {
        self.body.domain_rules.iter().map(|rule| self.expression(rule.condition)).collect()
    }

    /// The value of a constant.
    pub fn value(&mut self) -> Option<Term<'db>> {
        self.body.value.map(|value| self.taken_as(value, self.declared_type()))
    }

    /// The type of a constant, of a function's result, or under a defined type that lists nothing.
    pub fn own_type(&mut self) -> Option<Term<'db>> {
        let node = self.decl.node(self.db).data_type()?;
        let is_list = ast::ConstructedType::cast(node).is_some();
        (!is_list).then(|| self.written_type(self.body.own_type, node))
    }

    pub fn derivation(db: &'db dyn Db, attr: Attr<'db>) -> Option<Term<'db>> {
        let mut code = Code::of(db, attr.entity);
        let value = code.body.attributes.get(attr.index as usize)?.value?;
        Some(code.taken_as(value, attr.ty(db)))
    }

    pub fn attribute_type(db: &'db dyn Db, attr: Attr<'db>) -> Option<Term<'db>> {
        let mut code = Code::of(db, attr.entity);
        let written = code.body.attributes.get(attr.index as usize)?.written;
        let node = crate::diff::attributes::Declared::of(db, attr)?.node.data_type()?;
        Some(code.written_type(Some(written), node))
    }

    pub(super) fn term(
        &self,
        head: Head<'db>,
        parts: Vec<Term<'db>>,
        range: TextRange,
    ) -> Term<'db> {
        normal(Term::new(head, parts, range + self.offset))
    }

    fn named(&self, decl: Decl<'db>) -> Named<Decl<'db>> {
        Named { key: decl.key(self.db), target: decl }
    }

    fn text(&self, range: TextRange) -> &'db str {
        &self.decl.file(self.db).text(self.db)[range + self.offset]
    }

    /// The words of a stretch of text, but for the parentheses around it.
    fn opaque(&self, range: TextRange) -> Head<'db> {
        let text = self.text(range);
        let words = syntax::tokens(text).filter(|token| !token.kind.is_trivia());
        let words: Vec<_> = words
            .map(|token| match &text[token.start..token.end] {
                word if token.kind == STRING_LITERAL => word.to_owned(),
                word => word.to_ascii_lowercase(),
            })
            .collect();
        Head::Opaque(words.join(" ").trim_matches(['(', ')', ' ']).to_owned())
    }

    /// The type that is written as `node`, and has the index `written` among the body's types.
    pub(super) fn written_type(&mut self, written: Option<usize>, node: Node<'_>) -> Term<'db> {
        let written = written.map(|index| &self.body.types[index]);
        let levels: Vec<_> = std::iter::successors(Some(node), |it| it.data_type()).collect();
        let (innermost, aggregates) = (levels[levels.len() - 1], &levels[..levels.len() - 1]);
        let keyword = |node: Node<'_>| node.children().next().map(Node::kind);
        let head = match (written.and_then(|it| it.ty.named()), keyword(innermost)) {
            (Some(named), _) => Head::Named(self.named(named)),
            (None, Some(keyword)) => Head::Simple { keyword, is_fixed: innermost.has(FIXED_KW) },
            (None, None) => self.opaque(innermost.range()),
        };
        let width = written.and_then(|it| it.width).map(|width| self.expression(width));
        let mut term = self.term(head, Vec::from_iter(width), innermost.range());
        for (level, &node) in aggregates.iter().enumerate().rev() {
            let mut parts = match written.and_then(|it| *it.bounds.get(level)?) {
                Some(bounds) => bounds.map(|bound| self.expression(bound)).to_vec(),
                None => {
                    [Head::Integer(0), Head::Indeterminate].map(|it| term.replaced(it)).to_vec()
                }
            };
            parts.push(term);
            let (is_unique, is_optional) = (node.has(UNIQUE_KW), node.has(OPTIONAL_KW));
            let keyword = keyword(node).unwrap_or(AGGREGATE_KW);
            term = self.term(
                Head::Collection { keyword, is_unique, is_optional },
                parts,
                node.range(),
            );
        }
        term
    }

    pub(super) fn expression(&mut self, id: ExprId) -> Term<'db> {
        self.depth += 1;
        let (head, parts) =
            if self.depth > MOST_LEVELS { self.too_deep(id) } else { self.read(id) };
        self.depth -= 1;
        let expr = &self.body[id];
        Term { ty: expr.ty.underlying(self.db).clone(), ..self.term(head, parts, expr.range) }
    }

    /// An expression whose value is given to something of the type `ty`. For a REAL, `1` is `1.0`.
    pub(super) fn taken_as(&mut self, id: ExprId, ty: &Ty<'db>) -> Term<'db> {
        let (db, mut term) = (self.db, self.expression(id));
        let levels = std::iter::successors(Some(ty), |ty| Some(&ty.as_aggregate(db)?.element));
        if levels.take(MOST_LEVELS).any(|ty| *ty.underlying(db) == Ty::Real) {
            term.make_real();
        }
        term
    }

    /// The type of a constant, or of a function's result.
    pub(super) fn declared_type(&self) -> &'db Ty<'db> {
        self.body.own_type.map_or(&Ty::Unknown, |index| &self.body.types[index].ty)
    }

    fn arguments(&mut self, callee: Callee<'db>, arguments: &[ExprId]) -> Vec<Term<'db>> {
        let db = self.db;
        let types: Vec<_> = match callee {
            Callee::Constructor(entity) => {
                let taken = own_attributes(db, entity).filter(|(_, it)| it.is_constructed());
                taken.map(|(_, it)| &it.ty).collect()
            }
            Callee::Algorithm(decl)
                if let Definition::Algorithm(signature) = decl.definition(db) =>
            {
                signature.parameters.iter().map(|it| &it.ty).collect()
            }
            _ => Vec::new(),
        };
        let types = types.into_iter().chain(std::iter::repeat(&Ty::Unknown));
        arguments.iter().zip(types).map(|(&id, ty)| self.taken_as(id, ty)).collect()
    }

    fn expressions(&mut self, ids: impl IntoIterator<Item = ExprId>) -> Vec<Term<'db>> {
        ids.into_iter().map(|id| self.expression(id)).collect()
    }

    /// Its words, with the things that it depends on as its parts.
    fn too_deep(&mut self, id: ExprId) -> (Head<'db>, Vec<Term<'db>>) {
        let mut parts = Vec::new();
        for id in self.body.span(id).ids() {
            let head = match self.body[id].kind {
                ExprKind::Call(callee, _) => self.callee(id, callee),
                ExprKind::Attribute { .. } => Head::Attribute(Box::new(self.access(id).0)),
                ExprKind::Constant(_)
                | ExprKind::OwnAttribute(_)
                | ExprKind::Population(_)
                | ExprKind::String(_) => self.read(id).0,
                _ => continue,
            };
            parts.push(self.term(head, Vec::new(), self.body[id].range));
        }
        (self.opaque(self.body[id].range), parts)
    }

    fn read(&mut self, id: ExprId) -> (Head<'db>, Vec<Term<'db>>) {
        let (db, expr) = (self.db, &self.body[id]);
        let leaf = |head| (head, Vec::new());
        match expr.kind {
            ExprKind::Missing => leaf(self.opaque(expr.range)),
            ExprKind::Indeterminate => leaf(Head::Indeterminate),
            ExprKind::Integer(value) => leaf(Head::Integer(value)),
            ExprKind::Real(value) => leaf(Head::Real(value)),
            ExprKind::Logical(value) => leaf(Head::Logical(value)),
            ExprKind::String(ref value) => leaf(self.string(id, value)),
            ExprKind::Binary(ref digits) => leaf(Head::Opaque(format!("%{digits}"))),
            ExprKind::SelfValue => leaf(Head::SelfValue),
            ExprKind::Variable(variable) => leaf(self.variable(variable)),
            ExprKind::OuterVariable(owner, variable) => {
                let levels = self.decl.enclosing(db).position(|outer| outer == owner);
                leaf(Head::Opaque(format!("variable {} of {levels:?}", variable.index())))
            }
            ExprKind::OwnAttribute(attr) => {
                let origin = attr.origin(db);
                let (name, origins) = (origin.get(db).key, vec![origin]);
                let access = Access {
                    name,
                    group: None,
                    is_plain: true,
                    is_open: false,
                    is_sure: true,
                    is_explicit: attr.is_explicit(db),
                    origins,
                };
                let itself = self.term(Head::SelfValue, Vec::new(), expr.range);
                (Head::Attribute(Box::new(access)), vec![itself])
            }
            ExprKind::Constant(decl) => leaf(Head::Named(self.named(decl))),
            ExprKind::Population(decl) => leaf(Head::Population(self.named(decl))),
            ExprKind::Item(item) => {
                leaf(Head::Item(Named { key: Key::of(item.name(db)), target: item }))
            }
            ExprKind::Attribute { .. } => {
                let (access, base) = self.access(id);
                (Head::Attribute(Box::new(access)), self.expressions([base]))
            }
            ExprKind::Group { base, entity } => {
                let head = entity
                    .map_or_else(|| self.opaque(expr.focus), |it| Head::Group(self.named(it)));
                (head, self.expressions([base]))
            }
            ExprKind::Index { base, index, last } => {
                (Head::Index, self.expressions([base, index].into_iter().chain(last)))
            }
            ExprKind::Unary(UnaryOp::Plus, operand) => {
                let operand = self.expression(operand);
                (operand.head, operand.parts)
            }
            ExprKind::Unary(UnaryOp::Minus, operand) => {
                (Head::Negative, self.expressions([operand]))
            }
            ExprKind::Unary(UnaryOp::Not, operand) => (Head::Not, self.expressions([operand])),
            ExprKind::Operation(operator @ (Operator::And | Operator::Or), ..) => {
                (Head::Operator(operator), self.expressions(self.body.operands(id, operator)))
            }
            ExprKind::Operation(operator, left, right) => {
                (Head::Operator(operator), self.expressions([left, right]))
            }
            ExprKind::Interval { low, item, high, is_closed } => {
                (Head::Interval(is_closed), self.expressions([low, item, high]))
            }
            ExprKind::Call(callee, ref arguments) => {
                let mut parts = self.arguments(callee, arguments);
                // A role is a name, in which letter case does not count.
                if let (Callee::Builtin(Intrinsic::UsedIn), [_, role]) = (callee, &mut parts[..])
                    && let Head::Text(text) = &role.head
                {
                    role.head = self.string(arguments[1], &text.value.to_ascii_uppercase());
                }
                (self.callee(id, callee), parts)
            }
            ExprKind::Aggregate(ref elements) => {
                (Head::Aggregate, elements.iter().map(|&element| self.element(element)).collect())
            }
            ExprKind::Query { variable, source, condition } => {
                let source = self.expression(source);
                self.bound.push(variable);
                let condition = self.expression(condition);
                self.bound.pop();
                (Head::Query, vec![source, condition])
            }
        }
    }

    fn element(&mut self, Element { value, repetition }: Element) -> Term<'db> {
        let Some(repetition) = repetition else { return self.expression(value) };
        let range = self.body[value].range.cover(self.body[repetition].range);
        let parts = self.expressions([value, repetition]);
        self.term(Head::Repeated, parts, range)
    }

    fn callee(&self, call: ExprId, callee: Callee<'db>) -> Head<'db> {
        match callee {
            Callee::Algorithm(decl) | Callee::Constructor(decl) => Head::Call(self.named(decl)),
            Callee::Builtin(builtin) => Head::Builtin(builtin),
            Callee::Unknown => self.opaque(self.body[call].focus),
        }
    }

    pub(super) fn variable(&self, id: VariableId) -> Head<'db> {
        let is_parameter =
            |it: &&analysis::body::Variable<'db>| it.local.kind == LocalKind::Parameter;
        match self.bound.iter().rposition(|&bound| bound == Some(id)) {
            Some(level) => Head::Bound(level),
            None if is_parameter(&&self.body[id]) => Head::Parameter(id.index()),
            None => {
                let number =
                    id.index() - self.body.variables.iter().take_while(is_parameter).count();
                Head::Local(Local { name: self.body[id].local.key, declared: number, number })
            }
        }
    }

    /// What the attribute reference `id` reads, and from what, leaving out a group qualifier.
    fn access(&self, id: ExprId) -> (Access<'db>, ExprId) {
        let (db, body) = (self.db, self.body);
        let ExprKind::Attribute { base, name, ref found } = body[id].kind else {
            unreachable!("only an attribute reference is read as one")
        };
        let (base, group) = match body[base].kind {
            ExprKind::Group { base, entity: Some(group) } => (base, Some(group)),
            _ => (base, None),
        };
        let origins_of = |attrs: &[Attr<'db>]| {
            let mut origins: Vec<_> = attrs.iter().map(|attr| attr.origin(db)).collect();
            origins.dedup();
            origins
        };
        let namesakes = || origins_of(&attributes_named(db, self.decl.schema(db), name));
        let mut origins = if found.is_empty() { namesakes() } else { origins_of(found) };
        let entity_of = |ty: &Ty<'db>| match ty.underlying(db) {
            Ty::Named(entity) if entity.is_entity(db) => Some(*entity),
            _ => None,
        };
        let has_it = |entity: Decl<'db>| origins_of(&find_attribute(db, entity, name)) == origins;
        let is_plain = group.is_none_or(|group| {
            entity_of(body.known_ty(base)).is_some_and(|it| is_a(db, it, group) && has_it(it))
                || matches!(origins[..], [only] if only.entity == group) && namesakes() == origins
        });
        let is_sure = entity_of(&body[base].ty).is_some_and(has_it);
        let is_open = group.is_none() && !is_sure;
        let first_name = if let [only] = origins[..] { only.get(db).key } else { name };
        if is_open {
            // The resolver gives the likeliest meanings, and an instance may have another.
            let (schema, entity) = (self.decl.schema(db), entity_of(&body[base].ty));
            for other in namesakes() {
                if !origins.contains(&other)
                    && entity.is_none_or(|it| can_combine(db, schema, it, other.entity))
                {
                    origins.push(other);
                }
            }
        }
        let is_explicit = origins.iter().chain(found).all(|attr| attr.is_explicit(db));
        (
            Access {
                is_explicit,
                name: first_name,
                group: group.map(|it| it.key(db)),
                is_plain,
                is_open,
                is_sure,
                origins,
            },
            base,
        )
    }

    fn string(&self, id: ExprId, value: &str) -> Head<'db> {
        let (db, schema) = (self.db, self.decl.schema(self.db));
        let words: Vec<_> = value.split('.').collect();
        let is_name = matches!(words.len(), 2 | 3)
            && words.iter().all(|word| syntax::is_identifier(word))
            && !value.bytes().any(|byte| byte.is_ascii_lowercase());
        // A long form may still name the schema from which its own entity was copied.
        let is_ours = |decl: Decl<'db>| import_closure(db, schema).contains(&decl.schema(db));
        if let Some((decl, role)) = self.body.named_by(id).filter(|it| is_name && is_ours(it.0)) {
            let origin = role.map(|attr| attr.origin(db));
            let role = origin.map(|target| Named { key: target.get(db).key, target });
            return Head::TypeName(self.named(decl), role);
        }
        let is_own = words[0] == schema.name(db).to_ascii_uppercase()
            && (words.len() == 1 || self.body.may_be_name(id));
        Head::Text(Text {
            value: value.to_owned(),
            own_prefix: is_own.then_some(words[0].len()),
            is_no_type: is_name && is_own && !is_incomplete(db, schema),
        })
    }
}
