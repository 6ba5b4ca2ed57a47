//! An expression, a statement or a type as a tree. Terms of two versions are equal if they mean the same.

use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use analysis::definition::Enumerator;
use analysis::inheritance::Attr;
use analysis::types::Ty;
use analysis::{Db, Decl};
use syntax::{Key, SyntaxKind, TextRange};

#[derive(Clone)]
pub struct Term<'db> {
    pub head: Head<'db>,
    pub parts: Vec<Term<'db>>,
    /// Of an expression's value. It is not compared.
    pub ty: Ty<'db>,
    /// In its file. It is not compared.
    pub range: TextRange,
}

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
    /// By its position.
    Parameter(usize),
    Local(Local),
    /// The variable of a QUERY, a REPEAT or an ALIAS, by how many such are around it.
    Bound(usize),
    /// A constant, or a named type.
    Named(Named<Decl<'db>>),
    Population(Named<Decl<'db>>),
    Item(Named<Enumerator<'db>>),
    Attribute(Box<Access<'db>>),
    Group(Named<Decl<'db>>),
    Index,
    /// Of an algorithm or an entity's constructor.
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
    /// What is known only by its spelling.
    Opaque(String),
}

/// Something in one version, which is equal to its namesake in the other.
#[derive(Clone, Copy)]
pub struct Named<T> {
    pub key: Key,
    pub target: T,
}

impl<T> PartialEq for Named<T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

/// A local variable, which is equal to the one that is first used at the same point.
#[derive(Clone, Copy)]
pub struct Local {
    pub name: Key,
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
    /// The name that the attribute was first declared with.
    pub name: Key,
    pub group: Option<Key>,
    /// Whether it means what it would mean without a group.
    pub is_plain: bool,
    /// Whether only some of the values that `x` can have are known to have the attribute.
    pub is_open: bool,
    /// Whether every value that `x` can have has the attribute.
    pub is_sure: bool,
    /// Whether each attribute that it may mean is explicit.
    pub is_explicit: bool,
    /// The first declaration of each attribute that it may mean.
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
    /// The length of the name of its own schema, if it starts with that.
    pub own_prefix: Option<usize>,
    /// Whether TYPEOF surely never gives it.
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

    /// The type that `decl` declares.
    pub fn naming(db: &'db dyn Db, decl: Decl<'db>) -> Term<'db> {
        let named = Named { key: decl.key(db), target: decl };
        Term::new(Head::Named(named), Vec::new(), TextRange::default())
    }

    /// Something else in its place.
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

    /// Whether its value is one that the data holds. What is computed may be a new enumeration item.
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

    /// Makes reals of the integer literals that it may yield, where it is taken as a real.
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

    /// Its value, if it is a literal number.
    pub fn number(&self) -> Option<f64> {
        match self.head {
            // Beyond this, two integers may be one real.
            Head::Integer(value) if value.unsigned_abs() < 1 << 53 => Some(value as f64),
            Head::Real(value) => Some(value),
            _ => None,
        }
    }

    pub fn is_empty_aggregate(&self) -> bool {
        matches!(self.head, Head::Aggregate | Head::Set) && self.parts.is_empty()
    }

    /// Whether it is the increment control of a loop that never starts.
    pub fn is_empty_range(&self) -> bool {
        let number = |at: usize| self.parts.get(at)?.number();
        self.head == Head::Keyword(SyntaxKind::TO_KW)
            && matches!([0, 1, 2].map(number), [Some(from), Some(to), Some(step)] if from > to && step > 0.0)
    }

    /// Calls `visit` on it, and then on all that is within it.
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
