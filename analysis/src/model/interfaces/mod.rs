//! What a schema interfaces, explicitly or implicitly (clause 11).

mod gather;
mod needs;
mod removals;
mod selects;

pub use removals::{ImportPlace, may_be_only_user, removable_imports};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::SalsaValue;
pub use selects::as_select;
use syntax::{Key, KeyMap};

use self::gather::{Extent, Gathering};
use crate::resolve::scope::{Hop, route};
use crate::{Db, Decl, DeclKind, Schema};

type Set<'db> = FxHashSet<Decl<'db>>;
type Lists<'db> = FxHashMap<Decl<'db>, Vec<Decl<'db>>>;

/// All that holds for a population of `schema`: what it declares or imports, what those need, and the
/// global rules for its entities. A supertype brings no subtype, and a select no member (clause 11.4).
#[salsa::tracked]
pub fn interface<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Interface<'db> {
    Gathering::new(db, schema, Extent::Interfaced).finish()
}

/// The part of [`interface`] that a long form holds (annex G). It lacks what can bear on no population:
/// an unused function, an empty select, a REFERENCEd entity that no attribute can hold. An extension
/// that nothing names is only folded into its base.
#[salsa::tracked]
pub fn long_form_contents<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Interface<'db> {
    Gathering::new(db, schema, Extent::LongForm(interface(db, schema))).finish()
}

/// What the reference paths of a mapping may name: [`interface`], where each select brings its members.
/// A module is used within larger ones, which may well interface those.
#[salsa::tracked]
pub fn nameable<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Interface<'db> {
    Gathering::new(db, schema, Extent::WithSelectMembers).finish()
}

/// How a schema comes to have a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, SalsaValue)]
pub enum Interfacing {
    Declared,
    /// By USE FROM.
    Used,
    /// By REFERENCE FROM.
    Referenced,
    /// Something else needs it, and its name is not visible.
    Implicit,
}

/// A redeclaration or an inverse attribute in `entity` takes it for granted that the type `wide` can
/// hold a `narrow`. One of the two is a select.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SalsaValue)]
pub struct Expectation<'db> {
    pub entity: Decl<'db>,
    pub wide: Decl<'db>,
    pub narrow: Decl<'db>,
}

/// Where a select was given members that clause 11 alone would not give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SalsaValue)]
pub enum Concession<'db> {
    /// No extension adds `member` to the extensible `select`, but `entity` needs it there.
    ImpliedMember { entity: Decl<'db>, select: Decl<'db>, member: Decl<'db> },
    /// The select is needed, and none of its members is interfaced. It keeps them all.
    AllMembersKept(Decl<'db>),
}

/// The declarations that one schema has, and what its selects and enumerations can hold.
#[derive(PartialEq, Eq, SalsaValue)]
pub struct Interface<'db> {
    schema: Schema<'db>,
    declarations: Vec<Decl<'db>>,
    /// Each of `declarations`, with the first that was found to need it.
    needed_by: FxHashMap<Decl<'db>, Option<Decl<'db>>>,
    /// What the schema declares or imports by name, whether or not it is among `declarations`.
    explicit: FxHashMap<Decl<'db>, Interfacing>,
    /// The names that AS gives, for the declarations that are visible under no other.
    aliases: FxHashMap<Decl<'db>, Box<str>>,
    by_name: KeyMap<Decl<'db>>,
    subtype_constraints: Lists<'db>,
    /// The enumerations whose items count.
    enumerations: Set<'db>,
    /// The selects that can hold something.
    filled: Set<'db>,
    /// The members that an [`Expectation`], and no extension, adds to an extensible select.
    implied: Lists<'db>,
    expectations: Vec<Expectation<'db>>,
    concessions: Vec<Concession<'db>>,
}

impl<'db> Interface<'db> {
    pub fn schema(&self) -> Schema<'db> {
        self.schema
    }

    /// Nested ones too, but no subtype constraints. Those of [`long_form_contents`] come in the order
    /// in which they were found. Otherwise the nearest schema's come first, in the order of its text.
    pub fn declarations(&self) -> &[Decl<'db>] {
        &self.declarations
    }

    /// The declarations of one kind that are not nested. Those of [`DeclKind::Rule`] are the global
    /// rules that apply.
    pub fn of_kind(&self, db: &'db dyn Db, kind: DeclKind) -> impl Iterator<Item = Decl<'db>> {
        let all = self.declarations.iter().copied();
        all.filter(move |decl| decl.kind(db) == kind && decl.parent(db).is_none())
    }

    pub fn has(&self, decl: Decl<'db>) -> bool {
        self.needed_by.contains_key(&decl)
    }

    /// `None` if the schema does not have it.
    pub fn interfacing(&self, decl: Decl<'db>) -> Option<Interfacing> {
        let explicit = self.explicit.get(&decl).copied();
        self.has(decl).then(|| explicit.unwrap_or(Interfacing::Implicit))
    }

    /// Whether the schema declares or USEs it. Only such an entity can have instances that no other
    /// instance refers to (clause 11.2).
    pub fn is_local(&self, decl: Decl<'db>) -> bool {
        matches!(self.explicit.get(&decl), Some(Interfacing::Declared | Interfacing::Used))
    }

    /// What the schema calls a declaration: by its own name, unless it is imported only AS another.
    pub fn local_name<'a>(&'a self, db: &'db dyn Db, decl: Decl<'db>) -> &'a str {
        self.aliases.get(&decl).map_or(decl.name(db), |alias| alias)
    }

    /// What is visible under a name; or else the first declaration that has that name of its own.
    pub fn find(&self, name: Key) -> Option<Decl<'db>> {
        self.by_name.get(&name).copied()
    }

    /// The interface specifications that make it visible. Empty if it is declared here, or implicit.
    pub fn route(&self, db: &'db dyn Db, decl: Decl<'db>) -> Vec<Hop<'db>> {
        let name = Key::of(self.local_name(db, decl));
        if self.explicit.contains_key(&decl) && self.find(name) == Some(decl) {
            return route(db, self.schema, name);
        }
        Vec::new()
    }

    /// The declaration for whose sake an implicit one is interfaced, where there is a single reason.
    pub fn needed_by(&self, decl: Decl<'db>) -> Option<Decl<'db>> {
        *self.needed_by.get(&decl).filter(|_| !self.explicit.contains_key(&decl))?
    }

    /// The SUBTYPE_CONSTRAINT declarations for an entity.
    pub fn subtype_constraints(&self, entity: Decl<'db>) -> &[Decl<'db>] {
        self.subtype_constraints.get(&entity).map_or(&[], Vec::as_slice)
    }

    /// Complete only where the schema has imports or an extensible select.
    pub fn expectations(&self) -> &[Expectation<'db>] {
        &self.expectations
    }

    pub fn concessions(&self) -> &[Concession<'db>] {
        &self.concessions
    }
}
