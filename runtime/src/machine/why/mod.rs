//! Finds out why an expression has its value, by evaluating again the parts that decided it.
//!
//! `expressions` follows the operands, and `algorithms` the statements, of which `trace` keeps a record.
//! Where nothing matched, `nearness` picks what came closest. `facts` puts the result into a message.

mod algorithms;
mod expressions;
mod facts;
mod nearness;
mod queries;
mod trace;

use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use syntax::TextRange;
pub(super) use trace::Tracer;

use self::trace::Run;
use super::{Machine, Value};
use crate::exchange::InstanceId;
use crate::program::{AttributeId, Expr, Role, RoutineId};
use crate::schema::TypeId;

/// A piece of code, its value, and the pieces that decided that value.
pub(crate) struct Reason {
    pub kind: ReasonKind,
    pub routine: RoutineId,
    pub range: TextRange,
    /// `None` if its evaluation stopped.
    pub value: Option<Value>,
    pub causes: Vec<Reason>,
    /// The instances that would each have to change for the value to be another, if that is known.
    pub offenders: Vec<InstanceId>,
}

/// The machine's form of [`crate::why::StepKind`], which says what each means.
pub(crate) enum ReasonKind {
    Constant,
    Variable,
    Population(TypeId),
    Attribute { owner: Value, attribute: Option<AttributeId> },
    Not,
    Operation(Operator),
    Interval([bool; 2]),
    TypeTest(Vec<TypeId>),
    FindsNone,
    FindsAny,
    Builtin(Intrinsic),
    UsedIn { target: Value, role: Option<Role> },
    Call(RoutineId),
    Query { size: usize, selected: Vec<Value> },
    Element,
    Repeated,
    Return,
    Assignment,
    Branch { is_taken: bool },
    EmptyLoop,
    Other,
}

/// How much to find out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inquiry {
    /// Whether it is for a whole tree rather than for a message.
    pub is_detailed: bool,
    /// Whether the rule is global, so that its offenders are wanted.
    pub is_global: bool,
    /// The element of a global rule's outermost query to look at.
    pub focus: Option<InstanceId>,
}

/// In which way a number or an aggregate would have to differ for a comparison to change.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lean {
    None,
    /// Than a constant.
    TooMany,
    TooFew,
    /// Than another count, which is taken to be that of all.
    NotAll,
}

/// Where an expression stands, and how much further to go from it.
#[derive(Clone, Copy)]
struct Context<'r, 'a> {
    /// The call that it is evaluated in, and how many statements had begun by then.
    run: &'r Run<'a>,
    now: usize,
    /// How many more calls and variables may be looked into.
    depth: u32,
    /// The same for those that are no conditions. A number can have a long history of no interest.
    value_depth: u32,
    /// Whether one element of a query or a loop is being looked at.
    is_in_element: bool,
}

struct Explainer<'m, 'a> {
    machine: &'m mut Machine<'a>,
    inquiry: Inquiry,
    /// How many more reasons may be given causes.
    room: usize,
}

impl<'a> Machine<'a> {
    /// It must be called in the frame of `condition`, after any statements of a global rule.
    pub fn why(&mut self, condition: &'a Expr, inquiry: Inquiry) -> Reason {
        let arguments =
            self.stack[self.base..][..self.program[self.routine].parameters.len()].to_vec();
        let run = Run::new(self.routine, arguments);
        let (room, depth, value_depth) =
            if inquiry.is_detailed { (600, 60, 4) } else { (80, 16, 3) };
        let context =
            Context { run: &run, now: usize::MAX, depth, value_depth, is_in_element: false };
        Explainer { machine: self, inquiry, room }.expression(condition, Lean::None, context)
    }
}

impl Reason {
    /// The offenders of the outermost reasons that have any, in the order of the file.
    pub fn all_offenders(&self) -> Vec<InstanceId> {
        let (mut all, mut pending) = (Vec::new(), vec![self]);
        while let Some(reason) = pending.pop() {
            all.extend(&reason.offenders);
            if reason.offenders.is_empty() && !matches!(reason.kind, ReasonKind::Element) {
                pending.extend(&reason.causes);
            }
        }
        all.sort_unstable();
        all.dedup();
        all
    }
}

impl Explainer<'_, '_> {
    /// A reason in the present routine.
    fn reason(&self, kind: ReasonKind, range: TextRange, value: Option<Value>) -> Reason {
        let (routine, causes, offenders) = (self.machine.routine, Vec::new(), Vec::new());
        Reason { kind, routine, range, value, causes, offenders }
    }

    fn wants_offenders(&self, context: Context<'_, '_>) -> bool {
        self.inquiry.is_global && !context.is_in_element
    }

    /// How many of several causes that are alike are given.
    fn most_alike(&self) -> usize {
        if self.inquiry.is_detailed { 3 } else { 1 }
    }
}

impl<'r, 'a> Context<'r, 'a> {
    /// The context for looking into a call or a variable that has `value`. `None` if that goes too far.
    fn deeper(self, value: &Value) -> Option<Self> {
        let cost = u32::from(!matches!(value, Value::Logical(..)));
        let (depth, value_depth) =
            (self.depth.checked_sub(1)?, self.value_depth.checked_sub(cost)?);
        Some(Context { depth, value_depth, ..self })
    }
}
