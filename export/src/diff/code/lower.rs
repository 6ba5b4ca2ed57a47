//! Reads the expressions and types of a declaration's body into terms.

use analysis::body::{
    Body, Callee, Element, ExprId, ExprKind, Operator, UnaryOp, VariableId, body,
};
use analysis::builtins::Intrinsic;
use analysis::closure::is_incomplete;
use analysis::definition::Definition;
use analysis::inheritance::{Attr, own_attributes};
use analysis::scope::import_closure;
use analysis::types::Ty;
use analysis::{Db, Decl, LocalKind};
use syntax::SyntaxKind::*;
use syntax::{Node, TextRange, TextSize, ast};

use super::normal::normal;
use super::specialise::{NothingNew, specialise};
use super::term::{Head, Local, Named, Term, Text};
use crate::diff::attributes::Declared;
use crate::diff::correspondence::Names;

/// A long sum or path nests deeply. Below this depth, an expression is compared by its words, so that
/// the stack cannot overflow.
const MOST_LEVELS: usize = 200;

/// One declaration's code.
pub struct Code<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) names: Names<'db>,
    pub(super) decl: Decl<'db>,
    pub(super) body: &'db Body<'db>,
    offset: TextSize,
    /// The variables of the queries, loops and aliases around what is being read.
    pub(super) bound: Vec<Option<VariableId>>,
    depth: usize,
}

impl<'db> Code<'db> {
    pub fn of(names: Names<'db>, decl: Decl<'db>) -> Code<'db> {
        let db = names.db;
        Code {
            db,
            names,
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

    /// The type of a constant or of a function's result, or the underlying type of a defined type.
    /// A select or an enumeration has none.
    pub fn own_type(&mut self) -> Option<Term<'db>> {
        let node = self.decl.node(self.db).data_type()?;
        if ast::ConstructedType::cast(node).is_some() {
            return None;
        }
        Some(self.written_type(self.body.own_type, node))
    }

    /// The expression of a derived attribute.
    pub fn derivation(names: Names<'db>, attr: Attr<'db>) -> Option<Term<'db>> {
        let mut code = Code::of(names, attr.entity);
        let value = code.body.attributes.get(attr.index as usize)?.value?;
        Some(code.taken_as(value, attr.ty(names.db)))
    }

    pub fn attribute_type(names: Names<'db>, attr: Attr<'db>) -> Option<Term<'db>> {
        let mut code = Code::of(names, attr.entity);
        let written = code.body.attributes.get(attr.index as usize)?.written;
        let node = Declared::of(names.db, attr)?.node.data_type()?;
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
        Named { key: self.names.of(decl), target: decl }
    }

    fn text(&self, range: TextRange) -> &'db str {
        &self.decl.file(self.db).text(self.db)[range + self.offset]
    }

    /// The words of a stretch of text, without the parentheses around it.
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
        let mut aggregates: Vec<_> =
            std::iter::successors(Some(node), |outer| outer.data_type()).collect();
        let innermost = aggregates.pop().unwrap_or(node);
        let keyword = |node: Node<'_>| node.children().next().map(Node::kind);

        // Start with the type of the innermost elements.
        let head = match (written.and_then(|written| written.ty.named()), keyword(innermost)) {
            (Some(named), _) => Head::Named(self.named(named)),
            (None, Some(keyword)) => Head::Simple { keyword, is_fixed: innermost.has(FIXED_KW) },
            (None, None) => self.opaque(innermost.range()),
        };
        let width = written.and_then(|written| written.width).map(|width| self.limit(width));
        let mut term = self.term(head, Vec::from_iter(width), innermost.range());

        // Wrap it in each aggregate. Bounds that are left out are `[0:?]`.
        for (level, &node) in aggregates.iter().enumerate().rev() {
            let mut parts = match written.and_then(|written| *written.bounds.get(level)?) {
                Some(bounds) => bounds.map(|bound| self.limit(bound)).to_vec(),
                None => vec![term.replaced(Head::Integer(0)), term.replaced(Head::Indeterminate)],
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

    /// A bound or a width. Arithmetic on literals is done, so `2*4` is `8`. A constant keeps its name,
    /// so that a change of its value is reported where it is declared.
    fn limit(&mut self, id: ExprId) -> Term<'db> {
        specialise(&self.expression(id), &NothingNew)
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

    /// The arguments of a call, each taken as the type of its parameter.
    fn arguments(&mut self, callee: Callee<'db>, arguments: &[ExprId]) -> Vec<Term<'db>> {
        let db = self.db;
        let types: Vec<_> = match callee {
            Callee::Constructor(entity) => {
                let taken = own_attributes(db, entity).filter(|(_, own)| own.is_constructed());
                taken.map(|(_, attribute)| &attribute.ty).collect()
            }
            Callee::Algorithm(decl)
                if let Definition::Algorithm(signature) = decl.definition(db) =>
            {
                signature.parameters.iter().map(|parameter| &parameter.ty).collect()
            }
            _ => Vec::new(),
        };
        let types = types.into_iter().chain(std::iter::repeat(&Ty::Unknown));
        arguments.iter().zip(types).map(|(&id, ty)| self.taken_as(id, ty)).collect()
    }

    fn expressions(&mut self, ids: impl IntoIterator<Item = ExprId>) -> Vec<Term<'db>> {
        ids.into_iter().map(|id| self.expression(id)).collect()
    }

    /// An expression as its words. The parts are what it calls and reads, so that dependencies are
    /// still found.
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
                leaf(Head::OuterVariable { levels, index: variable.index() })
            }
            ExprKind::OwnAttribute(attr) => {
                let access = self.own_access(attr);
                let itself = self.term(Head::SelfValue, Vec::new(), expr.range);
                (Head::Attribute(Box::new(access)), vec![itself])
            }
            ExprKind::Constant(decl) => leaf(Head::Named(self.named(decl))),
            ExprKind::Population(decl) => leaf(Head::Population(self.named(decl))),
            ExprKind::Item(item) => {
                leaf(Head::Item(Named { key: self.names.of_item(item), target: item }))
            }
            ExprKind::Attribute { .. } => {
                let (access, base) = self.access(id);
                (Head::Attribute(Box::new(access)), self.expressions([base]))
            }
            ExprKind::Group { base, entity } => {
                let head = match entity {
                    Some(entity) => Head::Group(self.named(entity)),
                    None => self.opaque(expr.focus),
                };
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
        if let Some(level) = self.bound.iter().rposition(|&bound| bound == Some(id)) {
            return Head::Bound(level);
        }
        // The parameters come first among the variables.
        let kinds = self.body.variables.iter().map(|variable| variable.local.kind);
        let parameters = kinds.take_while(|&kind| kind == LocalKind::Parameter).count();
        match id.index().checked_sub(parameters) {
            None => Head::Parameter(id.index()),
            Some(number) => {
                Head::Local(Local { name: self.body[id].local.key, declared: number, number })
            }
        }
    }

    /// A string, as the type or role that it names if it names one.
    fn string(&self, id: ExprId, value: &str) -> Head<'db> {
        let (db, schema) = (self.db, self.decl.schema(self.db));
        let words: Vec<_> = value.split('.').collect();
        let is_name = matches!(words.len(), 2 | 3)
            && words.iter().all(|word| syntax::is_identifier(word))
            && !value.bytes().any(|byte| byte.is_ascii_lowercase());
        // A long form may still name the schema from which its own entity was copied.
        if is_name
            && let Some((decl, role)) = self.body.named_by(id)
            && import_closure(db, schema).contains(&decl.schema(db))
        {
            let origin = role.map(|attr| attr.origin(db));
            let role = origin.map(|target| Named { key: self.names.of_attribute(target), target });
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
