//! The graph of USE FROM and REFERENCE FROM around a schema.

use analysis::index::{find_schema, schema_index};
use analysis::model::{Specification, specifications};
use analysis::scope::importers;
use analysis::{Db, Schema, spelling};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Key, KeyMap, Node, ast};

use super::Style;
use super::graph::{End, Graph, Line, Shape, Stroke, Symbol};

/// Without a focus, more importers than this are counted and not drawn.
const MOST_IMPORTERS: usize = 8;

/// A longer list of imported items is cut short, unless the drawing is for print.
const MOST_ITEMS: usize = 60;

pub fn graph<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    focus: Option<Schema<'db>>,
    depth: usize,
    style: Style,
) -> Graph {
    let centre = focus.unwrap_or(schema);
    let mut builder = Builder {
        db,
        most_items: if style == Style::Plain { usize::MAX } else { MOST_ITEMS },
        graph: Graph::default(),
        found: FxHashMap::default(),
        missing: KeyMap::default(),
    };
    let symbol = builder.symbol(centre);
    builder.graph.symbols[symbol].is_focus = true;

    let sources = |importer: Schema<'db>| {
        specifications(db, importer).into_iter().filter_map(|import| import.source).collect()
    };
    let expanded = within(centre, depth - 1, sources);
    for &importer in &expanded {
        builder.interfaces(importer, importer == centre, |_| true);
    }
    if style == Style::Plain {
        return builder.graph;
    }

    let users = |source: Schema<'db>| {
        let all = importers(db, source).iter().copied();
        // A concatenation repeats the short forms, which are there already.
        all.filter(|user| !user.file(db).is_generated(db) || user.file(db) == source.file(db))
            .collect()
    };
    let reach = if focus.is_some() { depth } else { 1 };
    let imported: FxHashSet<_> = within(centre, reach - 1, users).into_iter().collect();
    let mut importing = within(centre, reach, users);
    importing.retain(|importer| !expanded.contains(importer));
    if focus.is_none() && importing.len() > MOST_IMPORTERS {
        let (count, name) = (importing.len(), centre.name(db));
        builder.graph.note = Some(format!("Not shown: {count} schemas that import {name}."));
        importing.clear();
    }
    for importer in importing {
        builder.interfaces(importer, false, |source| {
            source.is_some_and(|source| imported.contains(&source))
        });
    }
    builder.graph
}

pub fn find_focus<'db>(
    db: &'db dyn Db,
    from: Schema<'db>,
    name: &str,
) -> Result<Schema<'db>, String> {
    let found = find_schema(db, from.file(db), Key::of(name));
    found.filter(|schema| schema.name(db).eq_ignore_ascii_case(name)).ok_or_else(|| {
        let similar = spelling::nearest(name, schema_index(db).values().map(|entry| &*entry.name));
        let advice = similar.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
        format!("there is no schema `{name}` to focus on{advice}")
    })
}

/// `start`, and the schemas that at most `steps` steps lead to, nearest first.
fn within<'db>(
    start: Schema<'db>,
    steps: usize,
    step: impl Fn(Schema<'db>) -> Vec<Schema<'db>>,
) -> Vec<Schema<'db>> {
    let mut seen = FxHashSet::from_iter([start]);
    let mut found = vec![(start, 0)];
    let mut next = 0;
    while let Some(&(schema, distance)) = found.get(next).filter(|(_, distance)| *distance < steps)
    {
        next += 1;
        let new = step(schema).into_iter().filter(|&next| seen.insert(next));
        found.extend(new.map(|next| (next, distance + 1)));
    }
    found.into_iter().map(|(schema, _)| schema).collect()
}

struct Builder<'db> {
    db: &'db dyn Db,
    most_items: usize,
    graph: Graph,
    found: FxHashMap<Schema<'db>, usize>,
    missing: KeyMap<usize>,
}

impl<'db> Builder<'db> {
    fn symbol(&mut self, schema: Schema<'db>) -> usize {
        let (db, graph) = (self.db, &mut self.graph);
        *self.found.entry(schema).or_insert_with(|| {
            let node = schema.placed(db);
            let link = (schema.file(db), node.name().unwrap_or(node).range());
            graph.add(Symbol::new(Shape::Schema, schema.name(db), link))
        })
    }

    fn missing_symbol(&mut self, importer: Schema<'db>, name: Node<'_>) -> usize {
        let (link, graph) = ((importer.file(self.db), name.range()), &mut self.graph);
        *self.missing.entry(name.key()).or_insert_with(|| {
            let footnote = vec!["not found".into()];
            graph.add(Symbol { footnote, ..Symbol::new(Shape::Schema, name.text(), link) })
        })
    }

    /// Adds one line for all that `importer` USEs from a schema, and one for all that it REFERENCEs.
    fn interfaces(
        &mut self,
        importer: Schema<'db>,
        lists_items: bool,
        is_wanted: impl Fn(Option<Schema<'db>>) -> bool,
    ) {
        let db = self.db;
        let from = self.symbol(importer);
        let mut groups: Vec<((usize, bool), Vec<ast::Interface<'_>>)> = Vec::new();
        for Specification { node: interface, name, source, .. } in specifications(db, importer) {
            let to = match source {
                source if !is_wanted(source) => continue,
                Some(source) => self.symbol(source),
                None => self.missing_symbol(importer, name),
            };
            let key = (to, interface.is_use());
            match groups.iter_mut().find(|group| group.0 == key) {
                Some((_, group)) => group.push(interface),
                None => groups.push((key, vec![interface])),
            }
        }
        for ((to, is_use), group) in groups {
            let stroke = if is_use { Stroke::Normal } else { Stroke::Dashed };
            let above = if lists_items { items(&group, self.most_items) } else { Vec::new() };
            self.graph
                .lines
                .push(Line { above, ..Line::new(from, End::Symbols(vec![to]), stroke) });
        }
    }
}

fn items(interfaces: &[ast::Interface<'_>], most: usize) -> Vec<String> {
    // Beside an import of everything, a list says something only where it renames.
    let is_whole = interfaces.iter().any(|interface| interface.is_whole());
    let label = |item: ast::InterfaceItem<'_>| match (item.original()?.text(), item.alias()) {
        (original, Some(alias)) => Some(format!("{original} > {}", alias.text())),
        (original, None) => (!is_whole).then(|| original.to_owned()),
    };
    let mut items: Vec<_> =
        interfaces.iter().flat_map(|interface| interface.items()).filter_map(label).collect();
    if items.len() > most {
        let rest = items.split_off(most - 1).len();
        items.push(format!("and {rest} more"));
    }
    if is_whole && !items.is_empty() {
        items.insert(0, "(all)".into());
    }
    items
}
