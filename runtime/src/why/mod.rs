//! Why a rule or an expression has its value on a population, as a tree of plain data.
//!
//! The tree follows only what decided the value. [`rule`] and [`expression`] build it, and [`lines`]
//! puts it into words.

mod expression;
mod lines;
mod rule;
mod steps;

use analysis::Decl;
use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use analysis::inheritance::Attr;
pub use expression::{Answer, ExpressionProblem, expression};
pub use lines::{Line, lines};
pub use rule::{Case, Explanation, Verdict, rule, rules_named};
use syntax::TextRange;

use crate::Value;

/// A piece of code, its value, and the pieces that decided that value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step<'db> {
    pub kind: StepKind<'db>,
    /// The declaration that holds the code. `None` in the text given to [`expression`].
    pub decl: Option<Decl<'db>>,
    /// From the start of `decl`.
    pub range: TextRange,
    /// The text at `range`, on one line.
    pub code: String,
    /// `None` if it could not be evaluated.
    pub value: Option<Value<'db>>,
    pub causes: Vec<Step<'db>>,
}

/// Unless it says otherwise, the causes of a step are all its operands, in order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepKind<'db> {
    /// A literal, an aggregate or an instance of literals, or a constant of the schema.
    Constant,
    /// The causes of a local variable are the assignments and branches that gave it its value.
    Variable,
    /// The instances of an entity.
    Population(Decl<'db>),
    /// The cause of a derived attribute is its [`Return`](Self::Return). If `owner` has no such
    /// attribute, the cause is the code before the dot.
    Attribute {
        owner: Value<'db>,
        attribute: Option<Attr<'db>>,
    },
    Not,
    /// The causes of AND and OR are only the operands that have the value of the whole.
    Operation(Operator),
    /// `{low < item <= high}`. Each flag tells whether that end is `<=`.
    Interval([bool; 2]),
    /// Whether its cause is of one type, or of how many of several.
    TypeTest(Vec<Decl<'db>>),
    /// `SIZEOF(QUERY(…)) = 0`. Its cause is the query.
    FindsNone,
    /// `SIZEOF(QUERY(…)) > 0`. Its cause is the query.
    FindsAny,
    Builtin(Intrinsic),
    /// `role` is `None` for any role, and for one whose entity has no instance.
    UsedIn {
        target: Value<'db>,
        role: Option<Attr<'db>>,
    },
    /// The causes are its [`Return`](Self::Return), if that tells anything, and the arguments that are
    /// no constants.
    Call(Decl<'db>),
    /// Its value is the selection from `size` elements. The causes are the source and a few
    /// [elements](Self::Element): selected ones if there are too many, and else those that came closest.
    Query {
        size: usize,
    },
    /// An element that a query or a loop has come to. For a query, its cause is the condition.
    Element,
    /// A value that occurs twice where values must differ. The causes are where it does.
    Repeated,
    /// The causes are the value, the branches that led to the statement, and the elements of the
    /// loops around it. For a RETURN at the end, they are the branches that did not return before.
    Return,
    /// The causes are as for [`Return`](Self::Return). The value is what was assigned or added.
    Assignment,
    /// An IF or a CASE that led to a statement, or that kept one from running. Its first cause is the
    /// condition or the selector.
    Branch {
        is_taken: bool,
    },
    /// A REPEAT that ran no round. Its cause is the upper limit, or the WHILE condition.
    EmptyLoop,
    Other,
}

impl StepKind<'_> {
    /// As JSON has it.
    pub fn name(&self) -> &'static str {
        match self {
            StepKind::Constant => "constant",
            StepKind::Variable => "variable",
            StepKind::Population(_) => "population",
            StepKind::Attribute { .. } => "attribute",
            StepKind::Operation(operator) if operator.is_comparison() => "comparison",
            StepKind::Interval(_) => "comparison",
            StepKind::Not | StepKind::Operation(_) | StepKind::Other => "operation",
            StepKind::TypeTest(_) => "type-test",
            StepKind::FindsNone => "finds-none",
            StepKind::FindsAny => "finds-any",
            StepKind::Builtin(_) | StepKind::UsedIn { .. } | StepKind::Call(_) => "call",
            StepKind::Query { .. } => "query",
            StepKind::Element => "element",
            StepKind::Repeated => "repeated",
            StepKind::Return => "return",
            StepKind::Assignment => "assignment",
            StepKind::Branch { is_taken: true } => "branch",
            StepKind::Branch { is_taken: false } => "missed-branch",
            StepKind::EmptyLoop => "empty-loop",
        }
    }
}
