//! The schemas of a file and the declarations of a schema.
//!
//! Each keeps its identity across edits, and has its tree and its offset as separate fields. So a
//! query that reads only names, or only one declaration's tree, is not disturbed by other edits.

use salsa::SalsaValue;
use syntax::SyntaxKind::{self, *};
use syntax::{Key, KeyMap, Node, TextRange, TextSize, Tree, ast};

use crate::{Db, File};

#[salsa::tracked(debug)]
pub struct Schema<'db> {
    #[returns(copy)]
    pub file: File,
    #[returns(copy)]
    pub key: Key,
    #[tracked]
    #[returns(deref)]
    pub name: Box<str>,
    /// Whether an unclosed remark has swallowed the rest of it.
    #[tracked]
    #[returns(copy)]
    pub(crate) is_cut_short: bool,
    #[tracked]
    tree: Tree,
    #[tracked]
    #[returns(copy)]
    pub offset: TextSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum DeclKind {
    Constant,
    Type,
    Entity,
    SubtypeConstraint,
    Function,
    Procedure,
    Rule,
}

impl DeclKind {
    fn of(kind: SyntaxKind) -> DeclKind {
        match kind {
            CONSTANT_DECL => DeclKind::Constant,
            TYPE_DECL => DeclKind::Type,
            ENTITY_DECL => DeclKind::Entity,
            FUNCTION_DECL => DeclKind::Function,
            PROCEDURE_DECL => DeclKind::Procedure,
            RULE_DECL => DeclKind::Rule,
            _ => DeclKind::SubtypeConstraint,
        }
    }

    pub fn word(self) -> &'static str {
        &self.with_article()[if self == DeclKind::Entity { 3 } else { 2 }..]
    }

    pub fn with_article(self) -> &'static str {
        match self {
            DeclKind::Constant => "a constant",
            DeclKind::Type => "a type",
            DeclKind::Entity => "an entity",
            DeclKind::SubtypeConstraint => "a subtype constraint",
            DeclKind::Function => "a function",
            DeclKind::Procedure => "a procedure",
            DeclKind::Rule => "a rule",
        }
    }

    /// An entity or a defined type: what USE FROM takes.
    pub fn is_named_type(self) -> bool {
        matches!(self, DeclKind::Entity | DeclKind::Type)
    }

    /// What REFERENCE FROM takes.
    pub fn is_importable(self) -> bool {
        !matches!(self, DeclKind::Rule | DeclKind::SubtypeConstraint)
    }

    pub fn is_algorithm(self) -> bool {
        matches!(self, DeclKind::Function | DeclKind::Procedure | DeclKind::Rule)
    }
}

#[salsa::tracked(debug)]
pub struct Decl<'db> {
    #[returns(copy)]
    pub schema: Schema<'db>,
    /// The algorithm that it is nested in.
    #[returns(copy)]
    pub parent: Option<Decl<'db>>,
    #[returns(copy)]
    pub key: Key,
    #[returns(copy)]
    pub kind: DeclKind,
    #[tracked]
    #[returns(deref)]
    pub name: Box<str>,
    #[tracked]
    tree: Tree,
    /// From the start of its parent, or else of its schema.
    #[tracked]
    #[returns(copy)]
    inner_offset: TextSize,
}

#[salsa::tracked(returns(deref))]
pub fn schemas<'db>(db: &'db dyn Db, file: File) -> Vec<Schema<'db>> {
    if !file.is_express(db) {
        return Vec::new();
    }
    let parse = file.parse(db);
    let open_remark = parse.errors().last().filter(|error| file.text(db)[error.range] == *"(*");
    let schema = |node: ast::Schema<'_>| {
        let name = node.name()?;
        let is_cut_short = open_remark.is_some() && !node.has(END_SCHEMA_KW);
        Some(Schema::new(
            db,
            file,
            name.key(),
            name.text().into(),
            is_cut_short,
            node.to_tree()?,
            node.start(),
        ))
    };
    ast::Schema::all_in(parse.root()).filter_map(schema).collect()
}

#[derive(Default, PartialEq, Eq, SalsaValue)]
pub(crate) struct Declarations<'db> {
    pub list: Vec<Decl<'db>>,
    /// The first declaration of each name.
    pub by_name: KeyMap<Decl<'db>>,
    /// Names in text that could not be parsed, which may have been meant as declarations.
    pub lost: Vec<Key>,
}

fn declare<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    parent: Option<Decl<'db>>,
    owner: Node<'_>,
) -> Declarations<'db> {
    let mut all = Declarations::default();
    for node in owner.declarations() {
        if let (Some(name), Some(tree)) = (node.name(), node.to_tree()) {
            let (key, kind) = (name.key(), DeclKind::of(node.kind()));
            let decl =
                Decl::new(db, schema, parent, key, kind, name.text().into(), tree, node.start());
            all.list.push(decl);
            all.by_name.entry(key).or_insert(decl);
        }
    }
    all
}

#[salsa::tracked]
pub(crate) fn declarations<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Declarations<'db> {
    let node = schema.node(db);
    let mut all = declare(db, schema, None, node);
    let holders =
        node.children().filter(|child| matches!(child.kind(), INTERFACE | CONSTANT_BLOCK));
    let errors = node.all(ERROR).chain(holders.flat_map(|holder| holder.all(ERROR)));
    all.lost = errors.flat_map(|error| error.all(IDENT)).map(Node::key).collect();
    all.lost.sort_unstable();
    all.lost.dedup();
    all
}

#[salsa::tracked]
pub(crate) fn nested_declarations<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Declarations<'db> {
    declare(db, decl.schema(db), Some(decl), decl.node(db))
}

/// An interface specification, without positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    pub is_use: bool,
    pub schema: Option<Key>,
    /// `None` if it has no list.
    pub items: Option<Vec<ImportedItem>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImportedItem {
    pub original: Key,
    /// The name that it has in the importing schema.
    pub local: Key,
    pub alias: Option<Box<str>>,
}

#[salsa::tracked(returns(deref))]
fn imports<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Import> {
    let item = |item: ast::InterfaceItem<'_>| {
        let original = item.original()?.key();
        let alias = item.alias();
        Some(ImportedItem {
            original,
            local: alias.map_or(original, Node::key),
            alias: alias.map(|it| it.text().into()),
        })
    };
    let import = |interface: ast::Interface<'_>| Import {
        is_use: interface.is_use(),
        schema: interface.schema().map(Node::key),
        items: (!interface.is_whole()).then(|| interface.items().filter_map(item).collect()),
    };
    schema.interface_nodes(db).map(import).collect()
}

impl<'db> Schema<'db> {
    /// Its tree, with offsets from its own start.
    pub fn node(self, db: &'db dyn Db) -> Node<'db> {
        self.tree(db).at(TextSize::new(0))
    }

    /// Its tree, with offsets in its file.
    pub fn placed(self, db: &'db dyn Db) -> Node<'db> {
        self.tree(db).at(self.offset(db))
    }

    /// Parallel to [`Schema::imports`], with offsets from the schema's start.
    pub fn interface_nodes(self, db: &'db dyn Db) -> impl Iterator<Item = ast::Interface<'db>> {
        self.node(db).children().filter_map(ast::Interface::cast)
    }

    pub fn imports(self, db: &'db dyn Db) -> &'db [Import] {
        imports(db, self)
    }

    /// Its own declarations, in the order of the text.
    pub fn decls(self, db: &'db dyn Db) -> &'db [Decl<'db>] {
        &declarations(db, self).list
    }

    /// Its own declarations, each followed by those nested in it.
    pub fn decls_at_any_depth(self, db: &'db dyn Db) -> Vec<Decl<'db>> {
        let mut all = Vec::with_capacity(self.decls(db).len());
        let mut pending: Vec<_> = self.decls(db).iter().rev().copied().collect();
        while let Some(decl) = pending.pop() {
            all.push(decl);
            pending.extend(decl.nested(db).iter().rev());
        }
        all
    }

    /// Its own declaration of a name.
    pub fn declared(self, db: &'db dyn Db, key: Key) -> Option<Decl<'db>> {
        declarations(db, self).by_name.get(&key).copied()
    }

    /// Whether its name says that it is a module's ARM.
    pub fn is_arm(self, db: &'db dyn Db) -> bool {
        let name = self.name(db).to_ascii_lowercase();
        name.ends_with("_arm") || name.ends_with("_arm_lf")
    }

    /// Whether a tool wrote it from other schemas, as its file or its name shows. Nobody edits one.
    pub fn is_long_form(self, db: &'db dyn Db) -> bool {
        self.file(db).is_generated(db)
            || self.imports(db).is_empty() && self.name(db).to_ascii_lowercase().ends_with("_lf")
    }

    /// The schema at `offset`; between schemas, the one before; before them all, the first.
    pub fn at(db: &'db dyn Db, file: File, offset: TextSize) -> Option<Schema<'db>> {
        let all = schemas(db, file);
        all.get(all.partition_point(|schema| schema.offset(db) <= offset).saturating_sub(1))
            .copied()
    }
}

impl<'db> Decl<'db> {
    /// Its tree, with offsets from its own start.
    pub fn node(self, db: &'db dyn Db) -> Node<'db> {
        self.tree(db).at(TextSize::new(0))
    }

    /// Its tree, with offsets in its file.
    pub fn placed(self, db: &'db dyn Db) -> Node<'db> {
        self.tree(db).at(self.offset(db))
    }

    pub fn file(self, db: &'db dyn Db) -> File {
        self.schema(db).file(db)
    }

    pub fn offset(self, db: &'db dyn Db) -> TextSize {
        let base =
            self.parent(db).map_or_else(|| self.schema(db).offset(db), |parent| parent.offset(db));
        base + self.inner_offset(db)
    }

    pub fn range(self, db: &'db dyn Db) -> TextRange {
        self.placed(db).range()
    }

    pub fn nested(self, db: &'db dyn Db) -> &'db [Decl<'db>] {
        if self.kind(db).is_algorithm() { &nested_declarations(db, self).list } else { &[] }
    }

    /// This declaration, and then the algorithms around it.
    pub fn enclosing(self, db: &'db dyn Db) -> impl Iterator<Item = Decl<'db>> {
        std::iter::successors(Some(self), move |decl| decl.parent(db))
    }

    /// The innermost declaration that holds `offset`, or ends there.
    pub fn at(db: &'db dyn Db, file: File, offset: TextSize) -> Option<Decl<'db>> {
        let among = |decls: &[Decl<'db>]| {
            let index = decls.partition_point(|decl| decl.offset(db) <= offset).checked_sub(1)?;
            Some(decls[index]).filter(|decl| decl.range(db).contains_inclusive(offset))
        };
        let outermost = among(Schema::at(db, file, offset)?.decls(db));
        std::iter::successors(outermost, |decl| among(decl.nested(db))).last()
    }
}
