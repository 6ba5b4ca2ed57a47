//! The box that stands for each name in an entity-level diagram.

use analysis::definition::Definition;
use analysis::model::{Interface, Mention, interface, mention, specifications};
use analysis::types::Ty;
use analysis::{Db, Decl, DeclKind, Schema};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::SyntaxKind::*;
use syntax::{KeyMap, Node, ast};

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
    /// How many attributes have each type.
    uses: FxHashMap<Decl<'db>, usize>,
    /// The entities that a global rule is for.
    ruled: FxHashSet<Decl<'db>>,
    found: FxHashMap<Decl<'db>, usize>,
    missing: KeyMap<usize>,
    /// The types that have a box of their own beside each attribute.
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
                    for ty in entity.attributes.iter().filter_map(|attribute| attribute.ty.named())
                    {
                        *uses.entry(ty).or_default() += 1;
                    }
                }
                Definition::Constraint(entities) if decl.kind(db) == DeclKind::Rule => {
                    ruled.extend(entities);
                }
                _ => {}
            }
        }
        Builder {
            db,
            graph: Graph::default(),
            schema,
            focus,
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

    /// The symbol of what `name` means in the declaration `owner`.
    pub fn named(&mut self, owner: Decl<'db>, name: Node<'db>) -> usize {
        self.mentioned(owner.schema(self.db), mention(self.db, owner, name))
    }

    /// The symbol of a declaration or, if that is missing, of the name that `scope` has for it.
    pub fn mentioned(&mut self, scope: Schema<'db>, Mention { name, decl }: Mention<'db>) -> usize {
        if let Some(decl) = decl {
            return self.declared(decl);
        }
        if let Some(&index) = self.missing.get(&name.key()) {
            return index;
        }
        let index = self.graph.add(self.missing_symbol(scope, name));
        self.missing.insert(name.key(), index);
        index
    }

    /// Where a line to the type `ty`, written in `owner`, ends.
    pub fn end(&mut self, owner: Decl<'db>, ty: Node<'db>, is_attribute: bool) -> End {
        // A 1994 schema may have declared the name GENERIC_ENTITY.
        let word = ty.children().next().unwrap_or(ty);
        match mention(self.db, owner, word).decl {
            None if ty.kind() != TYPE_REF => {
                let link = (owner.file(self.db), ty.range());
                End::Leaf(Symbol::new(Shape::Simple, word.text().to_ascii_uppercase(), link))
            }
            Some(decl) if is_attribute && self.is_repeated(decl) => {
                let symbol = self.repeated.remove(&decl).unwrap_or_else(|| self.symbol(decl));
                self.repeated.insert(decl, symbol.clone());
                End::Leaf(symbol)
            }
            _ => End::Symbols(vec![self.named(owner, word)]),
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
        for specification in specifications(db, schema) {
            for item in specification.items {
                let is_wanted = match item.decl {
                    Some(decl) => {
                        decl.kind(db).is_named_type() && !self.repeated.contains_key(&decl)
                    }
                    // A missing item that is only referenced may as well be a function.
                    None => specification.node.is_use(),
                };
                if is_wanted {
                    let name = item.node.alias().unwrap_or(item.name);
                    self.mentioned(schema, Mention { name, decl: item.decl });
                }
            }
        }
    }

    fn interface(&self) -> &'db Interface<'db> {
        interface(self.db, self.schema)
    }

    /// Whether `decl` is a type such as `label`, whose lines would cross the whole page if they met in one box.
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
                Some(self.interface().local_name(db, decl)).filter(|&name| name != decl.name(db));
            let is_use = self.interface().is_local(decl);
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
                    let is_supertype =
                        node.all(SUPERTYPE_CLAUSE).any(|clause| clause.has(SUPERTYPE_KW));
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
            let item = items.find(|item| {
                item.alias().or(item.original()).is_some_and(|local| local.key() == name.key())
            })?;
            let text = reference(interface.schema()?.text(), item.original()?.text());
            Some((text, interface.is_use(), item.alias()))
        });
        let (text, is_use, alias) = listed.unwrap_or((vec![name.text().into()], false, None));
        let footnote =
            alias.map_or("not found".into(), |alias| format!("{}, not found", alias.text()));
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
