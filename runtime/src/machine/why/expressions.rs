//! Which operands decided the value of an expression.

use std::cmp::Ordering;

use analysis::body::Operator;
use analysis::builtins::Intrinsic;

use super::{Context, Explainer, Lean, Reason, ReasonKind};
use crate::machine::{Logic, Value};
use crate::program::{AccessId, Expr, ExprKind, Source};

impl<'a> Explainer<'_, 'a> {
    pub(super) fn expression(
        &mut self,
        expr: &'a Expr,
        lean: Lean,
        context: Context<'_, 'a>,
    ) -> Reason {
        let value = self.machine.eval(expr).ok();
        self.evaluated(expr, value, lean, context)
    }

    /// Like [`Self::expression`], where the value is at hand.
    fn evaluated(
        &mut self,
        expr: &'a Expr,
        value: Option<Value>,
        lean: Lean,
        context: Context<'_, 'a>,
    ) -> Reason {
        let mut reason = self.reason(ReasonKind::Other, expr.range, value.clone());
        if self.is_constant(expr) {
            return Reason { kind: ReasonKind::Constant, ..reason };
        }
        let Some(value) = value.filter(|_| self.room > 0) else { return reason };
        self.room -= 1;
        match &expr.kind {
            ExprKind::Once(_, inner) => {
                let inner = self.evaluated(inner, Some(value), lean, context);
                return Reason { range: expr.range, ..inner };
            }
            ExprKind::AsElement(inner, _) => return self.expression(inner, lean, context),
            ExprKind::Not(operand) if let ExprKind::Finds(query) = &operand.unwrapped().kind => {
                reason.kind = ReasonKind::FindsNone;
                let lean = lean_of_size(value.logic() == Ok(Logic::True));
                reason.causes.push(self.query(query, lean, context));
            }
            ExprKind::Not(operand) => {
                reason.kind = ReasonKind::Not;
                reason.causes.push(self.expression(operand, Lean::None, context));
            }
            ExprKind::Finds(query) => {
                reason.kind = ReasonKind::FindsAny;
                let lean = lean_of_size(value.logic() != Ok(Logic::True));
                reason.causes.push(self.query(query, lean, context));
            }
            ExprKind::Query(query) => return self.query(query, lean, context),
            ExprKind::And(operands) => self.junction(&mut reason, Operator::And, operands, context),
            ExprKind::Or(operands) => self.junction(&mut reason, Operator::Or, operands, context),
            &ExprKind::Operation(operator, ref operands) => {
                self.operation(&mut reason, operator, operands, lean, context);
            }
            &ExprKind::Variable(variable) => {
                reason.kind = ReasonKind::Variable;
                if let Some(context) = context.deeper(&value).filter(|_| variable.outer.is_none()) {
                    self.variable(&mut reason, variable.slot, lean, context);
                }
            }
            &ExprKind::Extent(entity) => reason.kind = ReasonKind::Population(entity),
            &ExprKind::Attribute(ref base, access) => {
                self.attribute(&mut reason, base, access, lean, context)
            }
            &ExprKind::Call(routine, ref arguments) => {
                reason.kind = ReasonKind::Call(routine);
                let values = arguments.iter().map(|argument| self.machine.eval(argument));
                if let Ok(values) = values.collect() {
                    self.call(&mut reason, routine, values, lean, context);
                }
                let shallow = Context { value_depth: 0, ..context };
                let arguments = arguments.iter().filter(|argument| !self.is_constant(argument));
                let arguments: Vec<_> = arguments.collect();
                self.add_causes(&mut reason, arguments, shallow);
            }
            &ExprKind::Builtin(builtin, ref arguments) => {
                self.builtin(&mut reason, builtin, arguments, lean, context);
            }
            ExprKind::CountShared(both) => {
                reason.kind = ReasonKind::Builtin(Intrinsic::SizeOf);
                self.add_causes(&mut reason, &both[..], context);
                if let [Some(one), Some(other)] =
                    [0, 1].map(|side| reason.causes[side].value.clone())
                    && let Ok(shared) = self.machine.arithmetic(Operator::Multiply, one, other)
                {
                    self.blame_elements(&mut reason, &shared, lean, context);
                }
            }
            kind => {
                reason.kind = match kind {
                    &ExprKind::Interval(_, is_closed) => ReasonKind::Interval(is_closed),
                    &ExprKind::IsA(_, ty) => ReasonKind::TypeTest(vec![ty]),
                    ExprKind::CountTypes(_, types) => ReasonKind::TypeTest(types.to_vec()),
                    _ => ReasonKind::Other,
                };
                // Which instance an index or a group leads to says all that there is to say of it.
                if !(value.is_entity() && matches!(kind, ExprKind::Index(_) | ExprKind::Group(..)))
                {
                    self.add_causes(&mut reason, expr.parts(), context);
                }
            }
        }
        if reason.causes.iter().all(|cause| cause.offenders.is_empty()) {
            self.blame_elements(&mut reason, &value, lean, context);
        }
        reason
    }

    /// A literal, an aggregate or an instance of literals, or a constant of the schema.
    pub(super) fn is_constant(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Once(_, inner) => match &inner.kind {
                ExprKind::Aggregate(_) => true,
                ExprKind::Call(routine, _) => self.machine.program[*routine].is_constant,
                _ => false,
            },
            ExprKind::Construct(_, arguments) => arguments.iter().all(Expr::is_literal),
            _ => expr.is_literal(),
        }
    }

    pub(super) fn add_causes(
        &mut self,
        reason: &mut Reason,
        parts: impl IntoIterator<Item = &'a Expr>,
        context: Context<'_, 'a>,
    ) {
        for part in parts {
            reason.causes.push(self.expression(part, Lean::None, context));
        }
    }

    /// The elements of an aggregate that has too many are offenders.
    fn blame_elements(
        &self,
        reason: &mut Reason,
        value: &Value,
        lean: Lean,
        context: Context<'_, 'a>,
    ) {
        if let Value::Aggregate(all) = value
            && lean == Lean::TooMany
            && self.wants_offenders(context)
            && reason.offenders.is_empty()
        {
            reason.offenders = all.instances().collect();
        }
    }

    /// The operands that have the value of the whole are those that gave it that value.
    fn junction(
        &mut self,
        reason: &mut Reason,
        operator: Operator,
        operands: &'a [Expr],
        context: Context<'_, 'a>,
    ) {
        reason.kind = ReasonKind::Operation(operator);
        let verdict = reason.value.as_ref().map(Value::logic);
        for operand in operands {
            let own = self.machine.test(operand);
            if Some(own) == verdict {
                reason.causes.push(self.evaluated(
                    operand,
                    own.ok().map(Value::from),
                    Lean::None,
                    context,
                ));
                if operator == Operator::Or && own == Ok(Logic::True) {
                    break;
                }
            }
        }
    }

    fn operation(
        &mut self,
        reason: &mut Reason,
        operator: Operator,
        operands: &'a [Expr; 2],
        lean: Lean,
        context: Context<'_, 'a>,
    ) {
        reason.kind = ReasonKind::Operation(operator);
        if operator == Operator::Complex {
            return;
        }
        let values = operands.each_ref().map(|operand| self.machine.eval(operand).ok());
        let leans = match (operator, &values) {
            (Operator::Add, _) => [lean; 2],
            (Operator::Subtract, _) if lean == Lean::TooMany => [Lean::None, Lean::NotAll],
            (Operator::In | Operator::Like, _) => [Lean::None; 2],
            (_, [Some(left), Some(right)]) if operator.is_comparison() => {
                let verdict =
                    reason.value.as_ref().is_some_and(|value| value.logic() == Ok(Logic::True));
                let is_left_larger = is_larger(operator, left, right, verdict);
                is_left_larger.map_or([Lean::None; 2], |is_larger| self.leans(operands, is_larger))
            }
            _ => [Lean::None; 2],
        };
        for ((operand, value), lean) in operands.iter().zip(values).zip(leans) {
            reason.causes.push(self.evaluated(operand, value, lean, context));
        }
        // Of two aggregates that should be alike, what only one holds is at fault.
        if operator.is_comparison()
            && operator != Operator::In
            && self.wants_offenders(context)
            && let [Some(Value::Aggregate(one)), Some(Value::Aggregate(other))] =
                [0, 1].map(|side| reason.causes[side].value.clone())
        {
            let sides =
                [(&one, &other, Operator::GreaterOrEqual), (&other, &one, Operator::LessOrEqual)];
            for (all, others, _) in sides.into_iter().filter(|side| side.2 != operator) {
                let rest = self.machine.difference(all, &Value::Aggregate(others.clone()));
                if let Ok(Value::Aggregate(rest)) = rest {
                    reason.offenders.extend(rest.instances());
                }
            }
        }
    }

    fn leans(&self, operands: &[Expr; 2], is_left_larger: bool) -> [Lean; 2] {
        let is_limit = |expr: &Expr| self.is_constant(expr);
        let larger = usize::from(!is_left_larger);
        let mut leans = [Lean::None; 2];
        if is_limit(&operands[1 - larger]) {
            leans[larger] = Lean::TooMany;
        } else if is_limit(&operands[larger]) {
            leans[1 - larger] = Lean::TooFew;
        } else {
            leans[1 - larger] = Lean::NotAll;
        }
        leans
    }

    fn attribute(
        &mut self,
        reason: &mut Reason,
        mut base: &'a Expr,
        access: AccessId,
        lean: Lean,
        context: Context<'_, 'a>,
    ) {
        let (program, owner) = (self.machine.program, self.machine.eval(base).unwrap_or_default());
        let shape = self.machine.shape(&owner).ok().flatten();
        let field =
            shape.as_ref().and_then(|shape| shape.find(&program.accesses[access.0 as usize]));
        reason.kind = ReasonKind::Attribute {
            owner: owner.clone(),
            attribute: field.map(|field| field.declared),
        };
        match field.map(|field| field.source) {
            Some(Source::Derived(routine)) => {
                self.call(reason, routine, vec![owner], lean, context)
            }
            Some(_) => {}
            // The value is `?`, as what stands before the dot is, or is of another entity.
            None => {
                while let ExprKind::Group(inner, _) = &base.kind {
                    base = inner;
                }
                self.add_causes(reason, [base], context);
            }
        }
    }

    fn builtin(
        &mut self,
        reason: &mut Reason,
        builtin: Intrinsic,
        arguments: &'a [Expr],
        lean: Lean,
        context: Context<'_, 'a>,
    ) {
        reason.kind = ReasonKind::Builtin(builtin);
        if matches!(builtin, Intrinsic::SizeOf | Intrinsic::HiIndex) {
            return reason.causes.push(self.expression(&arguments[0], lean, context));
        }
        self.add_causes(reason, arguments, Context { value_depth: 0, ..context });
        let mut values = reason.causes.iter().map(|cause| cause.value.clone());
        match (builtin, values.next().flatten(), values.next().flatten()) {
            (Intrinsic::UsedIn, Some(target), Some(Value::String(role, _))) => {
                let role = self.machine.program.role_named(self.machine.texts.get(role));
                reason.kind = ReasonKind::UsedIn { target, role };
            }
            (Intrinsic::ValueUnique, Some(Value::Aggregate(all)), _) => {
                let pairs = self.machine.equal_pairs(&all, usize::MAX).unwrap_or_default().0;
                let Some((first, second)) = pairs.first() else { return };
                let mut repeated =
                    self.reason(ReasonKind::Repeated, arguments[0].range, Some(first.clone()));
                for element in [first, second].into_iter().filter(|element| element.is_entity()) {
                    let value = Some(element.clone());
                    repeated.causes.push(self.reason(
                        ReasonKind::Element,
                        arguments[0].range,
                        value,
                    ));
                }
                for element in pairs.iter().flat_map(|(one, other)| [one, other]) {
                    if let &Value::Instance(id) = element {
                        repeated.offenders.push(id);
                    }
                }
                reason.causes = vec![repeated];
            }
            _ => {}
        }
    }
}

fn lean_of_size(is_empty: bool) -> Lean {
    if is_empty { Lean::TooFew } else { Lean::TooMany }
}

/// Whether the left side of a comparison would have to shrink for its verdict to change. `None`
/// unless both sides are counts or aggregates.
fn is_larger(operator: Operator, left: &Value, right: &Value, verdict: bool) -> Option<bool> {
    let size = |value: &Value| match value {
        Value::Integer(count, _) => Some(*count),
        Value::Aggregate(all) => Some(all.len() as i64),
        _ => None,
    };
    let (left, right) = (size(left)?, size(right)?);
    Some(match (left.cmp(&right), operator) {
        (Ordering::Equal, Operator::Less | Operator::LessOrEqual) => !verdict,
        (Ordering::Equal, Operator::Greater | Operator::GreaterOrEqual) => verdict,
        (Ordering::Equal, _) => left != 0,
        (order, _) => order.is_gt(),
    })
}
