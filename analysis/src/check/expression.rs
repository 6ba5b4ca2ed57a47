//! The rules of operators and qualifiers (clause 12).

use syntax::TextRange;

use super::CodeCheck;
use super::assignment::kept_apart;
use crate::body::fault::FaultKind;
use crate::body::{Callee, ExprId, ExprKind, Operator, StmtKind, UnaryOp, each_statement};
use crate::types::combination::{Forbidden, exclusion};
use crate::types::inheritance::MAX_ANCESTORS;
use crate::types::{Classes, Overlap, Ty, compatible};
use crate::{Decl, Rule};

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn expressions(&mut self) {
        let body = self.body;
        let mut statement_calls = Vec::new();
        each_statement(&body.statements, &mut |statement| {
            if let StmtKind::Call(call) = statement.kind {
                statement_calls.push(call);
            }
        });
        let mut unjoined = body
            .faults
            .iter()
            .filter_map(|fault| match fault.kind {
                FaultKind::CannotJoin(id) => Some(id),
                _ => None,
            })
            .peekable();
        for (id, expr) in body.exprs() {
            let earlier = self.diagnostics.len();
            match expr.kind {
                ExprKind::Operation(operator, left, right)
                    if unjoined.next_if_eq(&id).is_some() =>
                {
                    self.cannot_join(operator, expr.focus, left, right);
                }
                ExprKind::Call(callee, ref arguments) => {
                    self.call(id, callee, arguments, statement_calls.binary_search(&id).is_ok());
                }
                _ => self.expression(id),
            }
            if self.diagnostics[earlier..].iter().any(|it| it.rule == Rule::TypeMismatch) {
                self.mistyped.push(id);
            }
        }
    }

    fn expression(&mut self, id: ExprId) {
        match *self.kind(id) {
            ExprKind::Unary(UnaryOp::Not, operand) => _ = self.condition(operand),
            ExprKind::Unary(_, operand) => _ = self.number(operand),
            ExprKind::Operation(operator, left, right) => {
                let earlier = self.diagnostics.len();
                self.operation(operator, left, right);
                match operator {
                    _ if self.diagnostics.len() > earlier => {}
                    Operator::Complex if self.ends_chain(id, operator) => self.complex_value(id),
                    _ => self.aggregate_operands(operator, left, right),
                }
            }
            ExprKind::Group { base, entity: Some(entity) } => self.group(id, base, entity),
            ExprKind::Index { base, index, last } => self.index(base, index, last),
            ExprKind::Interval { low, item, high, .. } => self.interval(low, item, high),
            ExprKind::Aggregate(ref elements) => self.repetitions(elements),
            ExprKind::Query { source, condition, .. } => {
                self.require(source, Classes::AGGREGATE, "an aggregate to query");
                self.condition(condition);
            }
            _ => {}
        }
    }

    fn cannot_join(&mut self, operator: Operator, at: TextRange, left: ExprId, right: ExprId) {
        let both = [left, right].map(|operand| self.ty(operand));
        if !both.contains(&&Ty::Unknown)
            || both == [left, right].map(|operand| &self.body[operand].ty)
        {
            let [left, right] = both.map(|ty| ty.display(self.db));
            let message = format!("`{}` cannot join `{left}` and `{right}`", operator.spelling());
            self.report(Rule::TypeMismatch, at, message);
        }
    }

    fn operation(&mut self, operator: Operator, left: ExprId, right: ExprId) {
        let (wanted, expected) = match operator {
            Operator::And | Operator::Or | Operator::Xor => (Classes::LOGICAL, "a logical value"),
            Operator::Divide | Operator::Div | Operator::Mod | Operator::Power => {
                (Classes::NUMBER, "a number")
            }
            Operator::Complex => (Classes::ENTITY, "an entity"),
            Operator::Like => (Classes::STRING, "a string"),
            Operator::Add | Operator::Subtract | Operator::Multiply => return,
            _ => return self.comparison(operator, left, right),
        };
        if self.require(left, wanted, expected) {
            self.require(right, wanted, expected);
        }
    }

    fn comparison(&mut self, operator: Operator, left: ExprId, right: ExprId) {
        let (db, left_ty) = (self.db, self.ty(left));
        let right_ty = match operator {
            Operator::In if !self.require(right, Classes::AGGREGATE, "an aggregate") => return,
            Operator::In => self.view().element_of(self.ty(right)),
            _ => self.ty(right).clone(),
        };
        // Any two entities may be compared: a schema that imports both may give them a common subtype.
        let are_entities = self.classes(left_ty).meets(Classes::ENTITY)
            && self.classes(&right_ty).meets(Classes::ENTITY);
        let is_mismatch = !are_entities && !compatible(db, self.schema, left_ty, &right_ty);
        let has_select = left_ty.is_select(db) || right_ty.is_select(db);
        if is_mismatch || has_select && self.view().overlap(left_ty, &right_ty) == Overlap::Disjoint
        {
            let what = if operator == Operator::In { "the elements of " } else { "" };
            let message = format!(
                "`{}` (`{}`) cannot be compared with {what}`{}` (`{}`)",
                self.shown(left),
                left_ty.display(db),
                self.shown(right),
                right_ty.display(db)
            );
            self.report(
                if is_mismatch { Rule::TypeMismatch } else { Rule::NotInSelect },
                self.body[left].range.cover(self.body[right].range),
                message,
            );
        } else if operator.is_ordering() {
            // Between aggregates, `<=` and `>=` are subset and superset.
            let takes_aggregates =
                matches!(operator, Operator::LessOrEqual | Operator::GreaterOrEqual);
            let wanted = if takes_aggregates {
                Classes::ORDERED | Classes::AGGREGATE
            } else {
                Classes::ORDERED
            };
            if self.require(left, wanted, ORDERED) && self.require(right, wanted, ORDERED) {
                self.unordered_items([left, right]);
            }
        }
    }

    fn unordered_items(&mut self, operands: [ExprId; 2]) {
        let db = self.db;
        let is_unordered = |decl: &Decl<'db>| {
            decl.is_enumeration(db)
                && decl.constructed(db).is_some_and(|it| it.is_extensible || it.based_on.is_some())
        };
        let mut types = operands.iter().filter_map(|&it| self.ty(it).underlying(db).named());
        if let Some(enumeration) = types.find(is_unordered) {
            let message = format!(
                "the items of `{}` have no order, as it is extensible or an extension",
                enumeration.name(db)
            );
            self.report(
                Rule::UnorderedItems,
                self.body[operands[0]].range.cover(self.body[operands[1]].range),
                message,
            );
        }
    }

    fn complex_value(&mut self, id: ExprId) {
        let (db, mut parts) = (self.db, Vec::new());
        for operand in self.body.operands(id, Operator::Complex).into_iter().take(MAX_ANCESTORS) {
            let ExprKind::Call(Callee::Constructor(entity), _) = *self.kind(operand) else {
                continue;
            };
            if parts.contains(&entity) {
                let message = format!("`{}` is already a part of this value", entity.name(db));
                self.report(Rule::InvalidComplexValue, self.body[operand].focus, message);
                return;
            }
            parts.push(entity);
        }
        if let Some(Forbidden::Excluded { by, one, other }) = exclusion(db, self.schema, &parts) {
            let message =
                format!("these parts cannot be one instance: {}", kept_apart(db, by, [one, other]));
            self.report(Rule::InvalidComplexValue, self.body[id].focus, message);
        }
    }

    fn interval(&mut self, low: ExprId, item: ExprId, high: ExprId) {
        if !self.require(item, Classes::ORDERED, ORDERED) {
            return;
        }
        self.unordered_items([low, item]);
        // Any number may bound an integer.
        let ty = if *self.ty(item).underlying(self.db) == Ty::Integer {
            &Ty::Number
        } else {
            self.ty(item)
        };
        self.assignment(low, ty);
        self.assignment(high, ty);
    }

    /// Where to point at what a qualifier is applied to: its last name, if it is a path.
    fn last_name(&self, mut id: ExprId) -> TextRange {
        loop {
            match *self.kind(id) {
                ExprKind::Index { base, .. } => id = base,
                ExprKind::Attribute { .. } | ExprKind::Group { .. } => return self.body[id].focus,
                _ => return self.body[id].range,
            }
        }
    }

    fn index(&mut self, base: ExprId, index: ExprId, last: Option<ExprId>) {
        for index in [index].into_iter().chain(last) {
            self.integer_operand(index, "an index");
        }
        let text = Classes::STRING | Classes::BINARY;
        let (wanted, expected) = match last {
            Some(_) => (text, "a string or a binary to take a range of"),
            None => (text | Classes::AGGREGATE, "an aggregate, a string or a binary to index"),
        };
        if !self.classes(self.ty(base)).meets(wanted) {
            self.mismatch(self.last_name(base), expected, self.ty(base));
        }
    }

    fn group(&mut self, id: ExprId, base: ExprId, entity: Decl<'db>) {
        let (db, ty, name) = (self.db, self.ty(base), self.body[id].focus);
        if !self.classes(ty).meets(Classes::ENTITY) {
            self.mismatch(self.last_name(base), "an entity instance to qualify", ty);
        } else if !compatible(db, self.schema, ty, &Ty::Named(entity)) {
            let message = format!(
                "`{}` is `{}`, which has no supertype or subtype in common with `{}`",
                self.brief(self.last_name(base)),
                ty.display(db),
                self.text(name)
            );
            self.report(Rule::UnrelatedEntity, name, message);
        }
    }
}

const ORDERED: &str = "a value that has an order";
