//! Expressions and statements, with every name resolved.

use std::ops::Range;

use salsa::SalsaValue;
use syntax::{Key, SyntaxKind, TextRange};

use crate::Decl;
use crate::items::builtins::Intrinsic;
use crate::types::Ty;
use crate::types::definition::Enumerator;
use crate::types::inheritance::{Attr, Attrs};

/// An index into [`Body::exprs`](super::Body::exprs). The parts of an expression come right before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, SalsaValue)]
pub struct ExprId(pub(super) u32);

/// An index into [`Body::variables`](super::Body::variables).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub(super) u32);

impl ExprId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl VariableId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The expressions that are written in one stretch of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprSpan(pub(super) u32, pub(super) u32);

impl ExprSpan {
    pub fn ids(self) -> impl DoubleEndedIterator<Item = ExprId> + Clone {
        (self.0..self.1).map(ExprId)
    }

    pub fn contains(self, id: ExprId) -> bool {
        (self.0..self.1).contains(&id.0)
    }

    /// Its part before `inner` starts.
    pub fn before(self, inner: ExprSpan) -> ExprSpan {
        ExprSpan(self.0, inner.0)
    }

    pub(super) fn indexes(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

#[derive(Clone, Debug, SalsaValue)]
pub struct Expr<'db> {
    pub kind: ExprKind<'db>,
    /// What the declarations say of it. [`Body::known_ty`](super::Body::known_ty) may know more.
    pub ty: Ty<'db>,
    /// All its text, with any parentheses around it.
    pub range: TextRange,
    /// Its operator, callee, name or literal.
    pub focus: TextRange,
    /// The earliest of its parts, or itself.
    pub(super) first: ExprId,
}

/// Parentheses are gone, and constant strings that `+` joins are one string.
#[derive(Clone, Debug, SalsaValue)]
pub enum ExprKind<'db> {
    /// Text that could not be parsed, or a name that means no value.
    Missing,
    /// `?`
    Indeterminate,
    Integer(i64),
    /// Also an integer too large for 64 bits.
    Real(f64),
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    String(Box<str>),
    /// The digits, without `%`.
    Binary(Box<str>),
    SelfValue,
    Variable(VariableId),
    /// A parameter or local variable of an algorithm that this declaration is nested in.
    OuterVariable(Decl<'db>, VariableId),
    /// An attribute of SELF, by its bare name.
    OwnAttribute(Attr<'db>),
    Constant(Decl<'db>),
    /// The instances of an entity, in a global rule.
    Population(Decl<'db>),
    Item(Enumerator<'db>),
    /// `base.name`. `found` is what it may mean: none after a fault, and none where it may be any
    /// attribute of this name.
    Attribute {
        base: ExprId,
        name: Key,
        found: Attrs<'db>,
    },
    /// `base\entity`
    Group {
        base: ExprId,
        entity: Option<Decl<'db>>,
    },
    /// `base[index]` or `base[index:last]`
    Index {
        base: ExprId,
        index: ExprId,
        last: Option<ExprId>,
    },
    Unary(UnaryOp, ExprId),
    Operation(Operator, ExprId, ExprId),
    /// `{low < item <= high}`. Each flag tells whether that end is `<=`.
    Interval {
        low: ExprId,
        item: ExprId,
        high: ExprId,
        is_closed: [bool; 2],
    },
    /// Also a function without parameters, and `PI` and `CONST_E`.
    Call(Callee<'db>, Box<[ExprId]>),
    /// An aggregate initializer.
    Aggregate(Box<[Element]>),
    Query {
        variable: Option<VariableId>,
        source: ExprId,
        condition: ExprId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, SalsaValue)]
pub enum Callee<'db> {
    /// A function or a procedure.
    Algorithm(Decl<'db>),
    Constructor(Decl<'db>),
    Builtin(Intrinsic),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    pub value: ExprId,
    pub repetition: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
}

macro_rules! operators {
    ($($name:ident = $token:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operator { $($name,)* }

        impl Operator {
            pub(super) fn of(token: SyntaxKind) -> Option<Operator> {
                match token {
                    $(SyntaxKind::$token => Some(Operator::$name),)*
                    _ => None,
                }
            }

            pub(crate) fn token(self) -> SyntaxKind {
                match self { $(Operator::$name => SyntaxKind::$token,)* }
            }
        }
    };
}

operators! {
    Add = PLUS, Subtract = MINUS, Multiply = STAR, Divide = SLASH, Div = DIV_KW, Mod = MOD_KW,
    Power = POWER, And = AND_KW, Or = OR_KW, Xor = XOR_KW, Complex = COMPLEX,
    Equal = EQ, NotEqual = NE, Less = LT, LessOrEqual = LE, Greater = GT, GreaterOrEqual = GE,
    Same = INSTANCE_EQ, NotSame = INSTANCE_NE, In = IN_KW, Like = LIKE_KW,
}

impl Operator {
    pub fn spelling(self) -> &'static str {
        self.token().spelling()
    }

    pub fn is_comparison(self) -> bool {
        self.token().is_comparison()
    }

    pub fn is_ordering(self) -> bool {
        use Operator::*;
        matches!(self, Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    /// The comparison that says the same with its operands exchanged.
    pub fn mirrored(self) -> Operator {
        match self {
            Operator::Less => Operator::Greater,
            Operator::LessOrEqual => Operator::GreaterOrEqual,
            Operator::Greater => Operator::Less,
            Operator::GreaterOrEqual => Operator::LessOrEqual,
            other => other,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub range: TextRange,
    /// Its first token.
    pub keyword: TextRange,
    pub exprs: ExprSpan,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Null,
    Assign {
        target: ExprId,
        value: ExprId,
    },
    /// The expression is an [`ExprKind::Call`].
    Call(ExprId),
    If {
        condition: ExprId,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    Case {
        selector: ExprId,
        actions: Vec<CaseAction>,
    },
    Alias {
        variable: Option<VariableId>,
        aliased: ExprId,
        body: Vec<Stmt>,
    },
    Repeat(Box<Repeat>),
    /// `BEGIN … END`
    Compound(Vec<Stmt>),
    Return(Option<ExprId>),
    Escape,
    Skip,
}

#[derive(Clone, Debug)]
pub struct CaseAction {
    /// Empty for OTHERWISE.
    pub labels: Vec<ExprId>,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Repeat {
    pub increment: Option<Increment>,
    pub while_condition: Option<ExprId>,
    pub until_condition: Option<ExprId>,
    pub body: Vec<Stmt>,
}

/// `variable := from TO to BY step`
#[derive(Clone, Copy, Debug)]
pub struct Increment {
    pub variable: Option<VariableId>,
    pub from: ExprId,
    pub to: ExprId,
    pub step: Option<ExprId>,
}

impl Stmt {
    /// The lists of statements that are directly in it.
    pub fn blocks(&self) -> Vec<&[Stmt]> {
        match &self.kind {
            StmtKind::If { then, otherwise, .. } => vec![then, otherwise],
            StmtKind::Case { actions, .. } => actions.iter().map(|it| &it.body[..]).collect(),
            StmtKind::Alias { body, .. } | StmtKind::Compound(body) => vec![body],
            StmtKind::Repeat(repeat) => vec![&repeat.body],
            _ => Vec::new(),
        }
    }
}

/// Calls `visit` on each statement, and then on those within it.
pub fn each_statement<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for statement in block {
        visit(statement);
        for inner in statement.blocks() {
            each_statement(inner, visit);
        }
    }
}
