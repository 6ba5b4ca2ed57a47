//! Reduces a function that collects or searches through USEDIN to what it does.
//!
//! Names, temporary variables, `BY 1` and tests for emptiness around a loop all drop out, so that
//! `walks.rs` has few shapes to compare with. A function that does anything else has no outline.

use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use analysis::types::AggregateKind;

use crate::program::*;

/// Temporary variables are written out, which could make a term grow without bound.
const MOST_TERMS: usize = 64;

#[derive(Clone, PartialEq)]
pub(super) enum Term {
    Parameter(usize),
    /// The present element of the loop at this depth.
    Element(usize),
    Empty,
    /// USEDIN, with a role or with any.
    Users(Box<Term>, Option<Role>),
    /// A query on types alone, with its verdict for each layout.
    Select(Box<Term>, Vec<bool>),
    /// The same elements without repeats.
    Distinct(Box<Term>),
    Sum(Box<[Term; 2]>),
    Call(RoutineId, Vec<Term>),
    /// `SIZEOF(users * parameter.attribute) > 0`
    Overlaps(Box<Term>, usize, AccessId),
}

#[derive(PartialEq)]
pub(super) enum Effect {
    /// Adds an instance, or those of an aggregate, to the set that is returned.
    Add(Term),
    /// Returns TRUE if the term is. The function otherwise ends with FALSE.
    Succeed(Term),
    ForEach(Term, Vec<Effect>),
    /// `IF NOT (element IN set)`
    Unless([Term; 2], Vec<Effect>),
}

pub(super) struct Outline {
    pub effects: Vec<Effect>,
    /// Every use of USEDIN and every call. These can stop a function even if their values are unused.
    pub evaluated: Vec<Term>,
}

pub(super) fn outline(program: &Program<'_>, routine: &Routine<'_>) -> Option<Outline> {
    let (Stmt::Return(value, ty), statements) = routine.statements.split_last()? else {
        return None;
    };
    let result = match (&value.kind, ty) {
        (ExprKind::Variable(variable), _) if is_plain_set(ty) => Some(variable.slot),
        (ExprKind::Logical(Some(false)), Type::Boolean | Type::Logical) => None,
        _ => return None,
    };
    if !routine.is_pure || routine.has_nested || routine.has_self {
        return None;
    }
    let mut variables = vec![None; routine.slots as usize];
    for (index, variable) in variables.iter_mut().take(routine.parameters.len()).enumerate() {
        *variable = Some(Term::Parameter(index));
    }
    let mut outliner = Outliner {
        program,
        variables,
        result,
        is_result_started: false,
        loops: Vec::new(),
        depth: 0,
        evaluated: Vec::new(),
        terms: 0,
    };
    let effects = outliner.block(statements)?;
    Some(Outline { effects, evaluated: outliner.evaluated })
}

/// The kind of an aggregate type that gives its values no bounds of their own.
pub(super) fn plain_kind(ty: &Type) -> Option<AggregateKind> {
    let Type::Aggregate(aggregate) = ty else { return None };
    let is_plain = matches!(aggregate.bounds, None | Some([Limit::At(0), Limit::Open]))
        && !matches!(aggregate.element, Type::Aggregate(_))
        && !matches!(aggregate.kind, AggregateKind::Array | AggregateKind::Any);
    is_plain.then_some(aggregate.kind)
}

fn is_plain_set(ty: &Type) -> bool {
    plain_kind(ty) == Some(AggregateKind::Set)
}

struct Outliner<'a, 'db> {
    program: &'a Program<'db>,
    /// By slot. `None` where the value is not known.
    variables: Vec<Option<Term>>,
    /// The slot of the set that is returned.
    result: Option<u32>,
    is_result_started: bool,
    /// The counter's slot and the source of each loop around the present statement.
    loops: Vec<(u32, Term)>,
    /// How many statements are around the present one.
    depth: usize,
    evaluated: Vec<Term>,
    terms: usize,
}

impl Outliner<'_, '_> {
    fn block(&mut self, statements: &[Stmt]) -> Option<Vec<Effect>> {
        let mut effects = Vec::new();
        for statement in statements {
            match statement {
                Stmt::Assign(assignment) => self.assignment(assignment, &mut effects)?,
                Stmt::Append(assignment) if self.is_result(assignment.target.variable) => {
                    effects.push(Effect::Add(self.term(&assignment.value)?));
                }
                Stmt::If(condition, then, otherwise) => {
                    effects.extend(self.branch(condition, then, otherwise)?);
                }
                Stmt::Repeat(repeat) => effects.push(self.repeat(repeat)?),
                _ => return None,
            }
        }
        Some(effects)
    }

    /// For statements that run any number of times. What they assign is not known after them.
    fn inner_block(&mut self, statements: &[Stmt]) -> Option<Vec<Effect>> {
        self.depth += 1;
        let effects = self.block(statements);
        self.depth -= 1;
        self.forget_assigned(statements);
        effects
    }

    fn forget_assigned(&mut self, statements: &[Stmt]) {
        for statement in statements {
            if let Some(place) = statement.target() {
                self.variables[place.variable.slot as usize] = None;
            }
            for block in statement.blocks() {
                self.forget_assigned(block);
            }
        }
    }

    fn is_result(&self, variable: Variable) -> bool {
        self.is_result_started && self.result == Some(variable.slot)
    }

    fn assignment(&mut self, assignment: &Assignment, effects: &mut Vec<Effect>) -> Option<()> {
        let Assignment { target, value, part: None } = assignment else { return None };
        let slot = target.variable.slot;
        if self.is_result(target.variable) {
            return self.additions(value, effects);
        }
        if self.loops.iter().any(|&(counter, _)| counter == slot) {
            return None;
        }
        let value = self.term(value)?;
        if self.result == Some(slot) {
            self.is_result_started = true;
            self.variables[slot as usize] = None;
            let is_sound =
                value == Term::Empty && self.depth == 0 && is_plain_set(&target.declared);
            return is_sound.then_some(());
        }
        self.variables[slot as usize] = Some(match (plain_kind(&target.declared), value) {
            (None, element @ Term::Element(_))
                if holds_instances(self.program, &target.declared) =>
            {
                element
            }
            (None, _) | (_, Term::Element(_)) => return None,
            (Some(AggregateKind::Set), value) => distinct(value),
            (Some(_), value) => value,
        });
        Some(())
    }

    /// `result + one + another`
    fn additions(&mut self, sum: &Expr, effects: &mut Vec<Effect>) -> Option<()> {
        match &sum.kind {
            ExprKind::Variable(variable) => self.is_result(*variable).then_some(()),
            ExprKind::Operation(Operator::Add, both) => {
                self.additions(&both[0], effects)?;
                effects.push(Effect::Add(self.term(&both[1])?));
                Some(())
            }
            _ => None,
        }
    }

    fn branch(
        &mut self,
        condition: &Expr,
        then: &[Stmt],
        otherwise: &[Stmt],
    ) -> Option<Vec<Effect>> {
        if let [Stmt::Return(Expr { kind: ExprKind::Logical(Some(true)), .. }, _)] = then {
            let mut effects = vec![Effect::Succeed(self.term(condition)?)];
            effects.extend(self.block(otherwise)?);
            return self.result.is_none().then_some(effects);
        }
        if !otherwise.is_empty() {
            return None;
        }
        if let ExprKind::Not(test) = &condition.kind
            && let ExprKind::Operation(Operator::In, both) = &test.kind
        {
            let terms = [self.term(&both[0])?, self.term(&both[1])?];
            return Some(vec![Effect::Unless(terms, self.inner_block(then)?)]);
        }
        // A test for emptiness makes no difference to loops over the same aggregate.
        let source = self.term(size_of(positive(condition)?)?)?;
        let effects = self.inner_block(then)?;
        let is_over_source = |effect: &Effect| match effect {
            Effect::ForEach(own, _) | Effect::Add(own) => *own == source,
            _ => false,
        };
        (!matches!(source, Term::Element(_)) && effects.iter().all(is_over_source))
            .then_some(effects)
    }

    /// `REPEAT i := 1 TO HIINDEX(source)`
    fn repeat(&mut self, repeat: &Repeat) -> Option<Effect> {
        let Repeat { counter: Some(counter), while_condition: None, until_condition: None, body } =
            repeat
        else {
            return None;
        };
        let is_one = |expr: &Expr| matches!(expr.kind, ExprKind::Integer(1));
        if !is_one(&counter.from) || !counter.step.iter().all(is_one) {
            return None;
        }
        let source = self.term(size_of(&counter.to)?)?;
        if matches!(source, Term::Element(_)) {
            return None;
        }
        let element = Term::Element(self.loops.len());
        self.forget_assigned(body);
        self.loops.push((counter.slot, source));
        let effects = self.inner_block(body)?;
        let (_, source) = self.loops.pop()?;
        if effects == [Effect::Add(element)] {
            return Some(Effect::Add(source));
        }
        Some(Effect::ForEach(source, effects))
    }

    fn term(&mut self, expr: &Expr) -> Option<Term> {
        self.terms += 1;
        if self.terms > MOST_TERMS {
            return None;
        }
        let term = match &expr.kind {
            ExprKind::Variable(variable) => {
                let known = self.variables[variable.slot as usize].as_ref()?;
                self.terms += known.size() / 4;
                known.clone()
            }
            ExprKind::Once(_, inner) => self.term(inner)?,
            ExprKind::AsElement(inner, _) => match self.term(inner)? {
                single @ (Term::Element(_) | Term::Parameter(_)) => single,
                _ => return None,
            },
            ExprKind::Aggregate(elements) if elements.is_empty() => Term::Empty,
            ExprKind::Index(both) => {
                let ExprKind::Variable(counter) = both[1].kind else { return None };
                let indexed = (counter.slot, self.term(&both[0])?);
                Term::Element(self.loops.iter().position(|own| *own == indexed)?)
            }
            ExprKind::Operation(Operator::Add, both) => {
                Term::Sum(Box::new([self.term(&both[0])?, self.term(&both[1])?]))
            }
            ExprKind::Builtin(Intrinsic::UsedIn, arguments) => {
                let ExprKind::String(role) = arguments[1].kind else { return None };
                let role = match self.program.texts.get(role) {
                    "" => None,
                    text => Some(self.program.role_named(text)?),
                };
                Term::Users(Box::new(self.term(&arguments[0])?), role)
            }
            ExprKind::Query(query) => {
                let source = self.term(&query.source)?;
                let shapes = self.program.shapes.iter();
                let verdicts =
                    shapes.map(|shape| self.type_test(&query.condition, query.slot, shape));
                Term::Select(Box::new(source), verdicts.collect::<Option<_>>()?)
            }
            ExprKind::Call(callee, arguments) => {
                let arguments = arguments.iter().map(|argument| self.term(argument));
                let mut arguments = arguments.collect::<Option<Vec<_>>>()?;
                match self.program[*callee].shortcut {
                    Some(Shortcut::Distinct) => distinct(arguments.pop()?),
                    _ => Term::Call(*callee, arguments),
                }
            }
            _ => {
                let ExprKind::CountShared(both) = &positive(expr)?.kind else { return None };
                self.overlap(&both[0], &both[1]).or_else(|| self.overlap(&both[1], &both[0]))?
            }
        };
        if matches!(expr.kind, ExprKind::Call(..) | ExprKind::Builtin(..)) {
            self.evaluated.push(term.without_distinct().clone());
        }
        Some(term)
    }

    fn overlap(&mut self, users: &Expr, other: &Expr) -> Option<Term> {
        let ExprKind::Attribute(base, access) = &other.kind else { return None };
        let Term::Parameter(parameter) = self.term(base)? else { return None };
        Some(Term::Overlaps(Box::new(self.term(users)?), parameter, *access))
    }

    /// The verdict of a condition that asks only about the types of the instance in `slot`.
    fn type_test(&self, condition: &Expr, slot: u32, shape: &Shape) -> Option<bool> {
        let is_element =
            |expr: &Expr| matches!(expr.kind, ExprKind::Variable(own) if own.slot == slot);
        match &condition.kind {
            ExprKind::Not(operand) => Some(!self.type_test(operand, slot, shape)?),
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                let mut passed = 0;
                for operand in operands {
                    passed += usize::from(self.type_test(operand, slot, shape)?);
                }
                let is_and = matches!(condition.kind, ExprKind::And(_));
                Some(if is_and { passed == operands.len() } else { passed > 0 })
            }
            ExprKind::IsA(value, ty) if is_element(value) => Some(shape.types.contains(*ty)),
            _ => match &positive(condition)?.kind {
                ExprKind::CountTypes(value, types) if is_element(value) => {
                    Some(types.iter().any(|&ty| shape.types.contains(ty)))
                }
                _ => None,
            },
        }
    }
}

impl Term {
    /// For where repeats make no difference.
    pub fn without_distinct(&self) -> &Term {
        if let Term::Distinct(inner) = self { inner } else { self }
    }

    fn size(&self) -> usize {
        1 + match self {
            Term::Parameter(_) | Term::Element(_) | Term::Empty => 0,
            Term::Users(inner, _)
            | Term::Select(inner, _)
            | Term::Distinct(inner)
            | Term::Overlaps(inner, ..) => inner.size(),
            Term::Sum(both) => both.iter().map(Term::size).sum(),
            Term::Call(_, arguments) => arguments.iter().map(Term::size).sum(),
        }
    }
}

fn distinct(term: Term) -> Term {
    match term {
        Term::Distinct(_) | Term::Empty => term,
        _ => Term::Distinct(Box::new(term)),
    }
}

/// Whether a variable of this type holds an instance as it is.
pub(super) fn holds_instances(program: &Program<'_>, ty: &Type) -> bool {
    matches!(ty, Type::Any | Type::AnyEntity | Type::Entity(_)) || program.select(ty).is_some()
}

/// The `count` in `count > 0`, `count >= 1` or `count <> 0`.
fn positive(condition: &Expr) -> Option<&Expr> {
    let ExprKind::Operation(operator, both) = &condition.kind else { return None };
    match (operator, &both[1].kind) {
        (Operator::Greater | Operator::NotEqual, ExprKind::Integer(0))
        | (Operator::GreaterOrEqual, ExprKind::Integer(1)) => Some(&both[0]),
        _ => None,
    }
}

/// The aggregate in SIZEOF or HIINDEX, which are the same for all but arrays.
fn size_of(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Builtin(Intrinsic::SizeOf | Intrinsic::HiIndex, arguments) => arguments.first(),
        _ => None,
    }
}
