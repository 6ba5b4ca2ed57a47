//! The box that stands for each name in an entity-level diagram.

use analysis::definition::Definition;
use analysis::scope::{Binding, importable_from, lookup_now, visible};
use analysis::types::Ty;
use analysis::{Db, Decl, DeclKind, Schema};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::SyntaxKind::*;
use syntax::{Key, KeyMap, Node, ast};

use crate::diagram::graph::{End, Graph, Line, Shape, Stroke, Symbol};

/// A simple defined type with more attributes than this is drawn anew beside each.
const MOST_SHARED_USES: usize = 4;

/// A longer `schema.name` is written on two lines.
const LONGEST_REFERENCE: usize = 34;

pub struct Builder<'db> {
    pub db: &'db dyn Db,
    pub graph: Graph,
    schema: Schema<'db>,
    focus: Option<Decl<'db>>,
    /// The name that each visible declaration has in the schema.
    local_names: FxHashMap<Decl<'db>, &'db str>,
    /// What the schema declares or USEs. What is also referenced still counts as used.
    used: FxHashSet<Decl<'db>>,
    /// How many attributes have each type.
    uses: FxHashMap<Decl<'db>, usize>,
    /// The entities that a global rule is for.
    ruled: FxHashSet<Decl<'db>>,
    found: FxHashMap<Decl<'db>, usize>,
    missing: KeyMap<usize>,
    /// What has a box beside some attribute.
    repeated: FxHashMap<Decl<'db>, Symbol>,
}

impl<'db> Builder<'db> {
    pub fn new(
        db: &'db dyn Db,
        schema: Schema<'db>,
        decls: &[Decl<'db>],
        focus: Option<Decl<'db>>,
    ) -> Builder<'db> {
        let (mut uses, mut ruled) = (FxHashMap::default(), FxHashSet::default());
        for decl in decls {
            match decl.definition(db) {
                Definition::Entity(entity) => {
                    let types = entity.attributes.iter().filter_map(|it| it.ty.named());
                    types.for_each(|ty| *uses.entry(ty).or_default() += 1);
                }
                Definition::Constraint(entities) if decl.kind(db) == DeclKind::Rule => {
                    ruled.extend(entities);
                }
                _ => {}
            }
        }
        // Of several names for one declaration the last is kept, which is a new name if there is one.
        let mut names = visible(db, schema);
        names.sort_by_key(|&(name, decl)| (Key::of(name) != decl.key(db), name));
        Builder {
            db,
            graph: Graph::default(),
            schema,
            focus,
            local_names: names.into_iter().map(|(name, decl)| (decl, name)).collect(),
            used: importable_from(db, schema, true).into_iter().map(|(_, decl)| decl).collect(),
            uses,
            ruled,
            found: FxHashMap::default(),
            missing: KeyMap::default(),
            repeated: FxHashMap::default(),
        }
    }

    /// The symbol of a declaration.
    pub fn declared(&mut self, decl: Decl<'db>) -> usize {
        if let Some(&index) = self.found.get(&decl) {
            return index;
        }
        let index = self.graph.add(self.symbol(decl));
        self.found.insert(decl, index);
        index
    }

    /// The symbol of what `name` means in `scope`, or else of the name itself.
    pub fn named(&mut self, scope: Schema<'db>, name: Node<'_>) -> usize {
        if let Some(decl) = self.resolve(scope, name) {
            return self.declared(decl);
        }
        if let Some(&index) = self.missing.get(&name.key()) {
            return index;
        }
        let index = self.graph.add(self.missing_symbol(scope, name));
        self.missing.insert(name.key(), index);
        index
    }

    pub fn resolve(&self, scope: Schema<'db>, name: Node<'_>) -> Option<Decl<'db>> {
        let decl = lookup_now(self.db, scope, name.key()).and_then(Binding::likely);
        decl.filter(|decl| decl.kind(self.db).is_named_type())
    }

    /// Where a line to the type `ty`, written in `owner`, ends.
    pub fn end(&mut self, owner: Decl<'db>, ty: Node<'_>, is_attribute: bool) -> End {
        let scope = owner.schema(self.db);
        // A 1994 schema may have declared the name GENERIC_ENTITY.
        let word = ty.children().next().unwrap_or(ty);
        match self.resolve(scope, word) {
            None if ty.kind() != TYPE_REF => {
                let link = (owner.file(self.db), ty.range());
                End::Leaf(Symbol::new(Shape::Simple, word.text().to_ascii_uppercase(), link))
            }
            Some(decl) if is_attribute && self.is_repeated(decl) => {
                let symbol = self.repeated.remove(&decl).unwrap_or_else(|| self.symbol(decl));
                self.repeated.insert(decl, symbol.clone());
                End::Leaf(symbol)
            }
            _ => End::Symbols(vec![self.named(scope, word)]),
        }
    }

    /// Adds a line that branches to `targets`, if there are any.
    pub fn branch(
        &mut self,
        from: usize,
        mut targets: Vec<usize>,
        stroke: Stroke,
        mark: Option<&'static str>,
    ) {
        let mut seen = FxHashSet::default();
        targets.retain(|&target| seen.insert(target));
        if !targets.is_empty() {
            self.graph.lines.push(Line { mark, ..Line::tree(from, targets, stroke) });
        }
    }

    /// Adds the entities and types that the schema imports by name, and that are not yet shown.
    pub fn add_listed_imports(&mut self) {
        let (db, schema) = (self.db, self.schema);
        for interface in schema.placed(db).children().filter_map(ast::Interface::cast) {
            for name in interface.items().filter_map(|it| it.alias().or(it.original())) {
                let is_wanted = match lookup_now(db, schema, name.key()).and_then(Binding::likely) {
                    Some(it) => it.kind(db).is_named_type() && !self.repeated.contains_key(&it),
                    // What is referenced may as well be a function.
                    None => interface.is_use(),
                };
                if is_wanted {
                    self.named(schema, name);
                }
            }
        }
    }

    /// Whether it is a type such as `label`, whose lines would cross the whole page if they met in one box.
    fn is_repeated(&self, decl: Decl<'db>) -> bool {
        let is_simple =
            !matches!(Ty::Named(decl).underlying(self.db), Ty::Named(_) | Ty::Aggregate(_));
        let is_common = self.uses.get(&decl).is_some_and(|&uses| uses > MOST_SHARED_USES);
        is_simple && Some(decl) != self.focus && (is_common || decl.schema(self.db) != self.schema)
    }

    fn symbol(&self, decl: Decl<'db>) -> Symbol {
        let db = self.db;
        let node = decl.placed(db);
        let link = (decl.file(db), node.name().unwrap_or(node).range());
        if decl.schema(db) != self.schema && decl.kind(db).is_named_type() {
            let alias =
                self.local_names.get(&decl).copied().filter(|it| Key::of(it) != decl.key(db));
            let is_use = self.used.contains(&decl);
            return Symbol {
                name: reference(decl.schema(db).name(db), decl.name(db)),
                footnote: Vec::from_iter(alias.map(str::to_owned)),
                ..Symbol::new(Shape::Imported { is_use }, "", link)
            };
        }

        let mut has_rule =
            node.has(WHERE_CLAUSE) || node.has(UNIQUE_CLAUSE) || self.ruled.contains(&decl);
        let mut prefix = "";
        if let Some(constructed) = decl.constructed(db) {
            has_rule |= constructed.is_generic_entity;
            prefix = if constructed.is_extensible { "(EX) " } else { "" };
        }
        let shape = match (decl.definition(db), ast::SubtypeConstraint::cast(node)) {
            (_, Some(constraint)) => {
                prefix = if constraint.is_abstract() { "(ABS) " } else { "" };
                Shape::Constraint { is_total: constraint.total_over().next().is_some() }
            }
            (Definition::Entity(entity), _) => {
                if entity.is_abstract {
                    let is_supertype = node.all(SUPERTYPE_CLAUSE).any(|it| it.has(SUPERTYPE_KW));
                    prefix = if is_supertype { "(ABS) " } else { "(AE) " };
                }
                Shape::Entity
            }
            (Definition::Select(_), _) => Shape::Select,
            (Definition::Enumeration(_), _) => Shape::Enumeration,
            _ => Shape::Defined,
        };
        let star = if has_rule { "*" } else { "" };
        Symbol::new(shape, format!("{prefix}{star}{}", decl.name(db)), link)
    }

    /// A name that nothing declares, with the schema that an interface specification expects it in.
    fn missing_symbol(&self, scope: Schema<'db>, name: Node<'_>) -> Symbol {
        let link = (scope.file(self.db), name.range());
        let listed = scope.interface_nodes(self.db).find_map(|interface| {
            let mut items = interface.items();
            let item = items.find(|it| {
                it.alias().or(it.original()).is_some_and(|local| local.key() == name.key())
            })?;
            let text = reference(interface.schema()?.text(), item.original()?.text());
            Some((text, interface.is_use(), item.alias()))
        });
        let (text, is_use, alias) = listed.unwrap_or((vec![name.text().into()], false, None));
        let footnote = alias.map_or("not found".into(), |it| format!("{}, not found", it.text()));
        let symbol = Symbol::new(Shape::Imported { is_use }, "", link);
        Symbol { name: text, footnote: vec![footnote], ..symbol }
    }
}

fn reference(schema: &str, name: &str) -> Vec<String> {
    if schema.len() + name.len() < LONGEST_REFERENCE {
        return vec![format!("{schema}.{name}")];
    }
    vec![format!("{schema}."), name.to_owned()]
}
