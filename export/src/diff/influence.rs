//! What the rules and bounds of a version depend on, directly or through functions and derived attributes.

use std::cell::OnceCell;
use std::collections::hash_map::Entry;

use analysis::body::{Operator, body};
use analysis::builtins::Intrinsic;
use analysis::definition::AttributeKind;
use analysis::inheritance::{Attr, own_attributes};
use analysis::scope::{import_closure, importers};
use analysis::types::{Bound, Ty, base_chain, domain};
use analysis::{Db, Decl, DeclKind, Role, Schema, Target, reachable, references_in, schemas};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::SyntaxKind::*;
use syntax::{Key, Node};

use super::Version;
use super::code::{Algorithm, Code, Head, Term};
use super::correspondence::Names;

/// Something about a schema that the verdict on some data can depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact<'db> {
    /// What a function, a procedure or a constant gives.
    Result(Decl<'db>),
    /// The value of an attribute, by its first declaration.
    Value(Attr<'db>),
    /// Whether an instance has an attribute of this name at all.
    Presence(Key),
    /// Which entity declares an attribute, as a role names it.
    Role(Attr<'db>),
    /// Whether a value is of the type with this name.
    TypeName(Key),
    /// The number of names that TYPEOF gives an instance of this entity, or of any entity for `None`.
    TypeNames(Option<Decl<'db>>),
    /// Which instances an entity has.
    Population(Decl<'db>),
    /// The order of the items of this enumeration, or of any enumeration for `None`.
    Order(Option<Decl<'db>>),
    /// The declared bounds of the attribute or the type with this name.
    Bounds(Key),
    /// What this word means in a string that could not be resolved, such as `prefix + '.HEN'`.
    Word(Key),
    /// The name of this type, which files write around its values because a select lists it.
    Keyword(Decl<'db>),
}

/// The first declaration that depends on each fact.
type Sources<'db> = FxHashMap<Fact<'db>, Decl<'db>>;

/// The facts that one version's constraints depend on. They are found when first asked for.
pub struct Influence<'db> {
    version: Version<'db>,
    names: Names<'db>,
    sources: OnceCell<Sources<'db>>,
}

impl<'db> Influence<'db> {
    pub fn new(version: Version<'db>, names: Names<'db>) -> Influence<'db> {
        Influence { version, names, sources: OnceCell::new() }
    }

    /// A declaration whose rule or bound depends on `fact`, if there is one.
    pub fn source_of(&self, fact: Fact<'db>) -> Option<Decl<'db>> {
        self.sources.get_or_init(|| sources(self.version, self.names)).get(&fact).copied()
    }
}

/// The schemas that are compared, the schemas that import them, and the schemas that they import.
fn related_schemas(Version { db, files }: Version<'_>) -> Vec<Schema<'_>> {
    let compared: Vec<_> =
        files.iter().flat_map(|input| schemas(db, input.file)).copied().collect();
    let mut related = reachable(compared.iter().copied(), |schema| {
        importers(db, schema).iter().copied().filter(|importer| !importer.file(db).is_generated(db))
    });
    let mut seen: FxHashSet<_> = related.iter().copied().collect();
    let imported = compared.iter().flat_map(|&schema| import_closure(db, schema));
    related.extend(imported.filter(|&&schema| seen.insert(schema)));
    related
}

fn sources<'db>(version: Version<'db>, names: Names<'db>) -> Sources<'db> {
    let db = version.db;
    let decls: Vec<_> =
        related_schemas(version).iter().flat_map(|schema| schema.decls(db)).copied().collect();

    // Reading an attribute may run any derived or inverse redeclaration of it.
    let mut computed = FxHashMap::<_, Vec<_>>::default();
    for (attr, attribute) in decls.iter().flat_map(|&decl| own_attributes(db, decl)) {
        if attribute.kind != AttributeKind::Explicit {
            computed.entry(attr.origin(db)).or_default().push(attr);
        }
    }

    // Follow each declaration's constraints into the functions and attributes that they use.
    let mut sources = Sources::default();
    for source in decls {
        let mut reader = Dependencies { db, names, pending: Vec::new() };
        reader.constraints(source);
        while let Some(fact) = reader.pending.pop() {
            let Entry::Vacant(entry) = sources.entry(fact) else { continue };
            entry.insert(source);
            match fact {
                Fact::Result(decl) => reader.code(decl),
                Fact::Value(origin) => {
                    for &attr in computed.get(&origin).into_iter().flatten() {
                        reader.computed(attr);
                    }
                }
                _ => {}
            }
        }
    }
    sources
}

/// Collects the facts that code depends on directly.
struct Dependencies<'db> {
    db: &'db dyn Db,
    names: Names<'db>,
    pending: Vec<Fact<'db>>,
}

impl<'db> Dependencies<'db> {
    /// Reads what `decl` itself demands of data: its rules, bounds and inverse attributes.
    fn constraints(&mut self, decl: Decl<'db>) {
        let (db, node) = (self.db, decl.node(self.db));
        if decl.kind(db) == DeclKind::Rule {
            return self.code(decl);
        }
        if !decl.kind(db).is_named_type() {
            return;
        }
        if node.has(WHERE_CLAUSE) {
            self.terms(decl, &Code::of(self.names, decl).domain_rules());
        }
        if node.has(UNIQUE_CLAUSE) {
            let unique = body(db, decl).unique_rules.iter().flat_map(|rule| &rule.attributes);
            self.pending.extend(unique.flatten().map(|attr| Fact::Value(attr.origin(db))));
        }
        if decl.is_select(db) {
            let members = decl.constructed(db).into_iter().flat_map(|select| &select.members);
            self.pending.extend(members.map(|&member| Fact::Keyword(member)));
        }
        let is_computed = |part: Node<'_>| {
            matches!(part.kind(), BOUNDS | SIMPLE_TYPE)
                && part.tokens().any(|token| token.kind() == NAME_REF)
        };
        let has_computed_bounds = node.descendants().any(is_computed);
        if has_computed_bounds {
            self.terms(decl, &Code::of(self.names, decl).own_type());
        }
        for (attr, attribute) in own_attributes(db, decl) {
            if has_computed_bounds {
                self.terms(decl, &Code::attribute_type(self.names, attr));
            }
            // An inverse attribute constrains data unless its bounds are `[0:?]`.
            let bounds = attribute.ty.as_aggregate(db).map(|aggregate| aggregate.bounds);
            let is_free = matches!(bounds, Some(None | Some([Bound::At(0), Bound::Unbounded])));
            if attribute.kind == AttributeKind::Inverse && !is_free {
                self.computed(attr);
            }
        }
    }

    fn code(&mut self, decl: Decl<'db>) {
        match decl.kind(self.db) {
            DeclKind::Constant => self.terms(decl, &Code::of(self.names, decl).value()),
            _ => self.terms(decl, Algorithm::of(self.names, decl).terms()),
        }
    }

    /// Reads a derived or an inverse attribute.
    fn computed(&mut self, attr: Attr<'db>) {
        match attr.get(self.db).kind {
            AttributeKind::Inverse => {
                self.pending.extend(attr.ty(self.db).named().map(Fact::Population))
            }
            _ => self.terms(attr.entity, &Code::derivation(self.names, attr)),
        }
    }

    fn terms<'a>(&mut self, owner: Decl<'db>, terms: impl IntoIterator<Item = &'a Term<'db>>)
    where
        'db: 'a,
    {
        for term in terms {
            term.walk(&mut |inner| self.term(owner, inner));
        }
    }

    fn term(&mut self, owner: Decl<'db>, term: &Term<'db>) {
        let db = self.db;
        match &term.head {
            Head::Call(named) | Head::Named(named) if !named.target.kind(db).is_named_type() => {
                self.pending.push(Fact::Result(named.target));
            }
            Head::Population(entity) => self.pending.push(Fact::Population(entity.target)),
            // A group qualifier gives `?` for an instance that is not of its entity.
            Head::Group(entity) => self.pending.push(Fact::TypeName(entity.key)),
            Head::Attribute(access) => {
                self.pending.extend(access.group.filter(|_| !access.is_sure).map(Fact::TypeName));
                self.pending.extend(access.origins.iter().map(|&origin| Fact::Value(origin)));
                if access.is_open {
                    self.pending.push(Fact::Presence(access.own_name));
                }
            }
            Head::TypeName(entity, Some(role)) => {
                self.pending.extend([Fact::Population(entity.target), Fact::Role(role.target)]);
                self.joined_constants(owner, term);
            }
            Head::TypeName(named, None) => {
                self.pending.push(Fact::TypeName(named.key));
                // A test for a select is a test for everything that the select holds.
                if named.target.is_select(db) {
                    let held = domain(db, owner.schema(db), named.target);
                    for &member in held.entities.iter().chain(&held.selects).chain(&held.types) {
                        self.pending.push(Fact::TypeName(self.names.of(member)));
                    }
                }
                self.joined_constants(owner, term);
            }
            Head::Text(text) => {
                if syntax::is_reserved(&text.value) {
                    self.pending.push(Fact::TypeName(Key::of(&text.value)));
                }
                for word in text.value.split('.') {
                    if syntax::is_identifier(word) && !word.contains(char::is_lowercase) {
                        self.pending.push(Fact::Word(Key::of(word)));
                    }
                }
                self.joined_constants(owner, term);
            }
            Head::Builtin(Intrinsic::HiBound | Intrinsic::LoBound) => {
                self.pending.extend(term.parts.first().map(|aggregate| match &aggregate.head {
                    Head::Attribute(access) => Fact::Bounds(access.name),
                    _ => Fact::Bounds(self.names.of(owner)),
                }));
            }
            Head::Builtin(Intrinsic::SizeOf) if let [names] = &term.parts[..] => {
                self.counted_type_names(owner, names)
            }
            Head::Operator(Operator::Less | Operator::LessOrEqual) | Head::Interval(_) => {
                self.order(owner, &term.parts);
            }
            _ => {}
        }
    }

    /// Reads the argument of SIZEOF. `SIZEOF(TYPEOF(x))` depends on every supertype of `x`, but
    /// `SIZEOF(['A', 'B'] * TYPEOF(x))` only on the names in the list.
    fn counted_type_names(&mut self, owner: Decl<'db>, names: &Term<'db>) {
        let is_typeof = |term: &Term<'db>| term.head == Head::Builtin(Intrinsic::TypeOf);
        let calls = match names.head {
            Head::Operator(Operator::Multiply) if !names.parts.iter().all(is_typeof) => return,
            Head::Operator(_) => &names.parts[..],
            _ => std::slice::from_ref(names),
        };
        for value in calls.iter().filter(|call| is_typeof(call)).flat_map(|call| &call.parts) {
            match value.ty {
                Ty::Named(select) if select.is_select(self.db) => {
                    let held = &domain(self.db, owner.schema(self.db), select).entities;
                    self.pending.extend(held.iter().map(|&entity| Fact::TypeNames(Some(entity))));
                }
                _ => self.pending.push(Fact::TypeNames(value.ty.named())),
            }
        }
    }

    /// Finds the constants in a string such as `prefix + 'HEN'`. Lowering has already joined it.
    fn joined_constants(&mut self, owner: Decl<'db>, string: &Term<'db>) {
        let file = owner.file(self.db);
        let mut tokens = syntax::tokens(&file.text(self.db)[string.range]);
        if !tokens.any(|token| token.kind.is_name()) {
            return;
        }
        for reference in references_in(self.db, file, string.range) {
            if let (Target::Decl(constant), Role::Reads) = (reference.target, reference.role) {
                self.pending.push(Fact::Result(constant));
            }
        }
    }

    /// Finds the enumerations whose order a comparison of `operands` may depend on.
    fn order(&mut self, owner: Decl<'db>, operands: &[Term<'db>]) {
        let db = self.db;
        let is_unknown = |operand: &Term<'db>| matches!(operand.ty, Ty::Unknown | Ty::Generic(_));
        if operands.iter().all(is_unknown) {
            return self.pending.push(Fact::Order(None));
        }
        if operands
            .iter()
            .any(|operand| !is_unknown(operand) && !matches!(operand.ty, Ty::Named(_)))
        {
            return;
        }
        for named in operands.iter().filter_map(|operand| operand.ty.named()) {
            let held = if named.is_select(db) {
                &domain(db, owner.schema(db), named).types[..]
            } else {
                &[named]
            };
            let enumerations = held.iter().filter(|ty| ty.is_enumeration(db));
            let roots = enumerations.map(|&enumeration| base_chain(db, enumeration).last());
            self.pending.extend(roots.map(Fact::Order));
        }
    }
}
