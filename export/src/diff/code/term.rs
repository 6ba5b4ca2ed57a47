//! An expression, a statement or a type as a tree. Terms of two versions are equal if they mean the same.

use analysis::Decl;
use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use analysis::definition::Enumerator;
use analysis::inheritance::Attr;
use analysis::model::Value;
use analysis::types::Ty;
use syntax::{Key, SyntaxKind, TextRange};

#[derive(Clone)]
pub struct Term<'db> {
    pub head: Head<'db>,
    pub parts: Vec<Term<'db>>,
    /// The type of an expression's value. Equality ignores it.
    pub ty: Ty<'db>,
    /// Where the term stands in its file. Equality ignores it.
    pub range: TextRange,
}

/// What kind of node a term is.
#[derive(Clone, PartialEq)]
pub enum Head<'db> {
    Indeterminate,
    Integer(i64),
    Real(f64),
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    Text(Text),
    /// A string that names an entity or a type, and perhaps an attribute.
    TypeName(Named<Decl<'db>>, Option<Named<Attr<'db>>>),
    SelfValue,
    /// A parameter, by its position.
    Parameter(usize),
    Local(Local),
    /// A variable of the algorithm that is `levels` around this one, by its position.
    OuterVariable {
        levels: Option<usize>,
        index: usize,
    },
    /// The variable of a QUERY, a REPEAT or an ALIAS, by how deeply that construct is nested.
    Bound(usize),
    /// A constant, or a named type.
    Named(Named<Decl<'db>>),
    Population(Named<Decl<'db>>),
    Item(Named<Enumerator<'db>>),
    Attribute(Box<Access<'db>>),
    Group(Named<Decl<'db>>),
    Index,
    /// A call of an algorithm or of an entity's constructor.
    Call(Named<Decl<'db>>),
    Builtin(Intrinsic),
    /// Never `>` or `>=`. AND and OR have any number of parts.
    Operator(Operator),
    Negative,
    Not,
    Interval([bool; 2]),
    Aggregate,
    /// An aggregate, or other parts, whose order does not count.
    Set,
    /// A value and how often it is repeated.
    Repeated,
    /// A source and a condition.
    Query,
    /// Statements, or other parts, whose order counts.
    Block,
    /// A statement or a clause of one.
    Keyword(SyntaxKind),
    /// A simple or generic type. Its part, if it has one, is its width.
    Simple {
        keyword: SyntaxKind,
        is_fixed: bool,
    },
    /// An aggregate type. Its parts are its two bounds and the type of its elements.
    Collection {
        keyword: SyntaxKind,
        is_unique: bool,
        is_optional: bool,
    },
    /// Code that can be compared only by its spelling.
    Opaque(String),
}

/// A declaration, attribute or item of one version. It equals its counterpart in the other version.
#[derive(Clone, Copy)]
pub struct Named<T> {
    /// The name that the target has in the newer version.
    pub key: Key,
    pub target: T,
}

impl<T> PartialEq for Named<T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

/// A local variable. Variables are numbered in the order of their first use, so that names do not count.
#[derive(Clone, Copy)]
pub struct Local {
    pub name: Key,
    /// Its position among the declarations.
    pub declared: usize,
    pub number: usize,
}

impl PartialEq for Local {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

/// `x.name` or `x\group.name`.
#[derive(Clone)]
pub struct Access<'db> {
    /// The name of the attribute's first declaration, as the newer version has it.
    pub name: Key,
    /// The same name as this version has it.
    pub own_name: Key,
    pub group: Option<Key>,
    /// Whether the access would read the same attribute without its group qualifier.
    pub is_plain: bool,
    /// Whether only some of the values that `x` can have are known to have the attribute.
    pub is_open: bool,
    /// Whether every value that `x` can have has the attribute.
    pub is_sure: bool,
    /// Whether all of `origins` are explicit.
    pub is_explicit: bool,
    /// The first declaration of each attribute that the access may read.
    pub origins: Vec<Attr<'db>>,
}

impl PartialEq for Access<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && (self.group == other.group || self.is_plain && other.is_plain)
    }
}

/// A string that names no type.
#[derive(Clone)]
pub struct Text {
    pub value: String,
    /// If the string starts with the name of the schema that it stands in, the length of that name.
    pub own_prefix: Option<usize>,
    /// Whether TYPEOF surely never gives this string.
    pub is_no_type: bool,
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        match (self.own_prefix, other.own_prefix) {
            (Some(one), Some(two)) => self.value[one..] == other.value[two..],
            (None, None) => self.value == other.value,
            // A renamed schema changes the meaning of `'OLD.'`, but hardly that of the word `'OLD'`.
            _ => self.value == other.value && !self.value.contains('.'),
        }
    }
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        if self.head != other.head || self.parts.len() != other.parts.len() {
            return false;
        }
        if !self.is_commutative() || !other.is_commutative() {
            return self.parts == other.parts;
        }
        let mut unmatched: Vec<_> = other.parts.iter().collect();
        for part in &self.parts {
            let Some(index) = unmatched.iter().position(|&twin| twin == part) else { return false };
            unmatched.remove(index);
        }
        true
    }
}

impl<'db> Term<'db> {
    pub fn new(head: Head<'db>, parts: Vec<Term<'db>>, range: TextRange) -> Term<'db> {
        Term { head, parts, ty: Ty::Unknown, range }
    }

    /// A term without parts that has the place and the type of this one.
    pub fn replaced(&self, head: Head<'db>) -> Term<'db> {
        Term { ty: self.ty.clone(), ..Term::new(head, Vec::new(), self.range) }
    }

    pub fn is_commutative(&self) -> bool {
        use Operator::*;
        match self.head {
            Head::Operator(And | Or | Xor | Equal | NotEqual | Same | NotSame) => true,
            Head::Operator(Multiply | Complex) | Head::Set => true,
            Head::Operator(Add) => self.parts.iter().all(Term::is_number),
            _ => false,
        }
    }

    /// Whether the value is read straight from the data. A computed value may be an enumeration item
    /// that no older file holds.
    pub fn is_data(&self) -> bool {
        match &self.head {
            Head::Attribute(access) => {
                access.is_explicit && self.parts.iter().all(Term::is_reached_from_data)
            }
            head => *head == Head::SelfValue,
        }
    }

    fn is_reached_from_data(&self) -> bool {
        match self.head {
            Head::Group(_) | Head::Index => {
                self.parts.first().is_some_and(Term::is_reached_from_data)
            }
            Head::Bound(_) | Head::Parameter(_) | Head::Population(_) => true,
            _ => self.is_data(),
        }
    }

    /// Turns the integer literals that the term may yield into reals, for a place that takes a REAL.
    pub fn make_real(&mut self) {
        match self.head {
            Head::Integer(_) if let Some(value) = self.number() => self.head = Head::Real(value),
            Head::Builtin(Intrinsic::Nvl) | Head::Aggregate => {
                for part in &mut self.parts {
                    part.make_real();
                }
            }
            Head::Repeated => self.parts[0].make_real(),
            _ => {}
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.ty, Ty::Integer | Ty::Real | Ty::Number)
    }

    /// The value of a literal number.
    pub fn number(&self) -> Option<f64> {
        self.literal()?.as_number()
    }

    /// A literal number, as a value that the model can calculate with.
    pub fn literal(&self) -> Option<Value> {
        match self.head {
            Head::Integer(value) => Some(Value::Integer(value)),
            Head::Real(value) if value.is_finite() => Some(Value::Real(value)),
            _ => None,
        }
    }

    pub fn is_empty_aggregate(&self) -> bool {
        matches!(self.head, Head::Aggregate | Head::Set) && self.parts.is_empty()
    }

    /// Whether this is the increment control of a loop that never starts.
    pub fn is_empty_range(&self) -> bool {
        let number = |at: usize| self.parts.get(at)?.number();
        self.head == Head::Keyword(SyntaxKind::TO_KW)
            && matches!([0, 1, 2].map(number), [Some(from), Some(to), Some(step)] if from > to && step > 0.0)
    }

    /// Calls `visit` on the term, and then on every term within it.
    pub fn walk(&self, visit: &mut impl FnMut(&Term<'db>)) {
        visit(self);
        for part in &self.parts {
            part.walk(visit);
        }
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Term<'db>)) {
        visit(self);
        for part in &mut self.parts {
            part.walk_mut(visit);
        }
    }
}
