//! The graph of a schema's entities and types.

mod attributes;
mod inheritance;
mod symbols;

use analysis::closure::find_in_closure;
use analysis::definition::Definition;
use analysis::model::interface;
use analysis::scope::visible;
use analysis::{Db, Decl, DeclKind, Schema, spelling};
use rustc_hash::{FxHashMap, FxHashSet};
use symbols::Builder;
use syntax::{Key, ast};

use super::graph::{Graph, Line, Stroke};
use super::neighbourhood;

/// All that a schema declares, and what it imports by name.
pub fn whole<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Graph {
    let mut builder = build(db, schema, schema.decls(db), None);
    builder.add_listed_imports();
    let mut graph = builder.graph;
    if graph.symbols.is_empty() {
        let name = schema.name(db);
        graph.note = Some(format!("{name} declares no entity or type, and imports none by name."));
    }
    graph
}

/// What lies within `depth` relationships of `focus`.
pub fn around<'db>(db: &'db dyn Db, schema: Schema<'db>, focus: Decl<'db>, depth: usize) -> Graph {
    // The relationships of an imported focus are in the schema that declares it.
    let home = Some(focus.schema(db)).filter(|&home| home != schema);
    let all = std::iter::once(schema).chain(home).flat_map(|schema| schema.decls(db));
    let mut builder = build(db, schema, &all.copied().collect::<Vec<_>>(), Some(focus));
    let centre = builder.declared(focus);
    neighbourhood::around(builder.graph, centre, depth)
}

/// The entities and types in `chosen`, as `schema` sees them, and the lines between them.
pub fn among<'db>(db: &'db dyn Db, schema: Schema<'db>, chosen: &[Decl<'db>]) -> Graph {
    let mut seen = FxHashSet::default();
    let mut decls = chosen.to_vec();
    decls.retain(|&decl| decl.kind(db).is_named_type() && seen.insert(decl));
    let mut builder = build(db, schema, &decls, None);
    let symbols: Vec<_> = decls.iter().map(|&decl| builder.declared(decl)).collect();
    let note = symbols.is_empty().then(|| "There is no entity or type to draw.".to_owned());
    Graph { note, ..neighbourhood::between(builder.graph, &symbols) }
}

fn build<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    decls: &[Decl<'db>],
    focus: Option<Decl<'db>>,
) -> Builder<'db> {
    let mut builder = Builder::new(db, schema, decls, focus);
    for &decl in decls.iter().filter(|decl| is_drawn(decl.kind(db))) {
        builder.declared(decl);
    }
    inheritance::add(&mut builder, decls);
    attributes::add(&mut builder, decls);
    add_types(&mut builder, decls);
    builder
}

fn is_drawn(kind: DeclKind) -> bool {
    kind.is_named_type() || kind == DeclKind::SubtypeConstraint
}

/// The declaration that the user means by `name`. The error is a message for the user.
pub fn find_focus<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    name: &str,
) -> Result<Decl<'db>, String> {
    let key = Key::of(name);
    let in_scope = interface(db, schema).find(key);
    let is_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    match in_scope.or_else(|| find_in_closure(db, schema, key)).filter(|_| is_name) {
        Some(decl) if is_drawn(decl.kind(db)) => Ok(decl),
        Some(decl) => Err(format!(
            "`{name}` is {}, which EXPRESS-G does not draw; focus on an entity or a type",
            decl.kind(db).with_article()
        )),
        None => {
            let names = visible(db, schema).into_iter().filter(|(_, decl)| is_drawn(decl.kind(db)));
            let similar = spelling::nearest(name, names.map(|(name, _)| name));
            let advice = similar.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
            Err(format!("`{}` has no entity or type `{name}` to focus on{advice}", schema.name(db)))
        }
    }
}

/// A name worth focusing on: that of the entity with the most subtypes.
pub fn example_focus<'db>(db: &'db dyn Db, schema: Schema<'db>) -> &'db str {
    let mut subtypes = FxHashMap::<Decl<'db>, usize>::default();
    let entities = schema.decls(db).iter().filter_map(|decl| decl.entity(db));
    for &supertype in entities.flat_map(|entity| &entity.supertypes) {
        *subtypes.entry(supertype).or_default() += 1;
    }
    let types = schema.decls(db).iter().rev().filter(|decl| decl.kind(db).is_named_type());
    types.max_by_key(|decl| subtypes.get(decl)).map_or("NAME", |decl| decl.name(db))
}

/// Adds the lines from defined types to what they stand for, and from bases to their extensions.
fn add_types<'db>(builder: &mut Builder<'db>, decls: &[Decl<'db>]) {
    let db = builder.db;
    for &decl in decls.iter().filter(|decl| decl.kind(db) == DeclKind::Type) {
        let from = builder.declared(decl);
        let Some(underlying) = decl.placed(db).data_type() else { continue };
        let Some(constructed) = ast::ConstructedType::cast(underlying) else {
            let (aggregates, element) = attributes::unwrap_aggregates(underlying);
            let to = element.map(|element| builder.end(decl, element, false));
            let line = to.map(|to| Line::new(from, to, Stroke::Normal).labelled(aggregates));
            builder.graph.lines.extend(line);
            continue;
        };
        if let Some(base) = constructed.based_on() {
            let base = builder.named(decl, base);
            let line = Line::tree(base, vec![from], Stroke::Normal);
            builder.graph.lines.push(line.labelled("BASED_ON".into()));
        }
        if matches!(decl.definition(db), Definition::Select(_)) {
            let members = constructed.listed_names().map(|name| builder.named(decl, name));
            let members = members.collect();
            builder.branch(from, members, Stroke::Normal, None);
        }
    }
}
