//! Completion in the fields of a mapping entry.

pub mod keys;
mod path;

use analysis::closure::closure_declarations;
use analysis::inheritance::{all_attributes, lineage};
use analysis::mapping::{parsed, summary};
use analysis::model::paths::Graph;
use analysis::{Db, Decl, DeclKind, Target, index};
use syntax::mapping::{Field, FieldKind, Format, Mapping};
use syntax::{TextRange, TextSize};

use crate::Kind;
use crate::authoring::drafts::{Dialect, Entry, GAP, blank_in};
use crate::completion::{List, Nearness, Source, qualified};
use crate::edit::{before_on_line, indentation, starts_line, word_around};
use crate::mapped::link_to;

/// The field at `offset`. YAML does not count the blanks after a value, but the cursor may be in them.
fn field_at(text: &str, mapping: &Mapping, offset: TextSize) -> Option<Field> {
    mapping.field_at(offset).or_else(|| {
        let end = TextSize::of(text[..offset.into()].trim_end());
        let field = mapping
            .fields
            .iter()
            .find(|field| field.range.contains_inclusive(end) && field.range.end() <= offset)?;
        let (last_line, depth) = (before_on_line(text, end), before_on_line(text, offset).len());
        // The lines of a path stand in from its key, and in line with each other.
        let least = indentation(text, end).len()
            + usize::from(last_line.contains(": ") || last_line.ends_with(':'));
        let is_within =
            !starts_line(text, offset) || field.kind == FieldKind::Path && depth >= least;
        is_within.then_some(*field)
    })
}

/// The mark of a gap at the cursor, with its note; and the letters that are typed onto either end of it.
fn gap_at(text: &str, field: Field, cursor: TextSize) -> Option<(TextRange, &str)> {
    let value = syntax::remark::trimmed(text, field.range);
    let word = word_around(text, value.start());
    let typed = text[word].strip_prefix(GAP).or_else(|| text[word].strip_suffix(GAP))?;
    let is_mark = match typed {
        "" => blank_in(text, field, cursor).is_some() && value.contains_inclusive(cursor),
        _ => word.contains_inclusive(cursor) && !text[value].contains(['\n', '\r']),
    };
    is_mark.then_some((value, typed))
}

pub(crate) fn complete(list: &mut List<'_>, format: Format) {
    let (db, file) = (list.db, list.at.file);
    let (Some(mapping), text) = (parsed(db, file), file.text(db)) else { return };
    if qualified::in_link(list) || format == Format::Xml && keys::in_xml_tag(list) {
        return;
    }
    // `key:` is as often followed by a new line as by a value.
    if list.is_triggered && list.before().ends_with([':', '<']) {
        return;
    }
    let Some(field) = field_at(text, mapping, list.at.offset) else {
        match format {
            Format::Yaml => keys::yaml(list),
            Format::Xml if !list.is_triggered => {
                keys::xml_elements(list, list.before(), "<");
            }
            Format::Xml => {}
        }
        return;
    };
    let mut is_blank = text[field.range].trim().is_empty();
    if let Some((mark, typed)) = gap_at(text, field, list.at.offset) {
        // The editor would match further letters against the mark, so it is to ask again.
        (list.range, list.typed, list.is_partial, is_blank) = (mark, typed, true, true);
    }
    let entry = Entry::at(db, file, field.range.start());
    let Entry { module, entity, group, attribute, .. } = entry;
    let closure = |side: Option<_>, kind: DeclKind| {
        side.map_or(Vec::new(), |schema| closure_declarations(db, schema, &[kind]))
    };
    match field.kind {
        FieldKind::Path | FieldKind::Element => path::complete(list, field, entry, is_blank),
        FieldKind::ArmEntity if entry.is_attribute() => {
            list.decls(Nearness::Local, supertypes(db, entity))
        }
        FieldKind::ArmEntity => {
            let Some(graph) = module.arm.map(|arm| Graph::new(db, arm)) else { return };
            let mapped = &summary(db, file).entities;
            let (due, others): (Vec<_>, Vec<_>) = entities(&graph).partition(|&decl| {
                decl.schema(db) == graph.schema && mapped.iter().all(|entry| entry.entity != decl)
            });
            offer_named(list, &graph, Nearness::Expected, due);
            offer_named(list, &graph, Nearness::Imported, others);
        }
        FieldKind::ArmAttribute if list.before().ends_with('\\') => {
            list.decls(Nearness::Local, supertypes(db, entity))
        }
        FieldKind::ArmAttribute => {
            let written = &summary(db, file).attributes;
            for attr in group.or(entity).map_or(Vec::new(), |owner| all_attributes(db, owner)) {
                let is_due = Some(attr.entity) == entity
                    && written.iter().all(|entry| entry.attribute != attr);
                list.target(
                    if is_due { Nearness::Expected } else { Nearness::Local },
                    Target::Attribute(attr),
                );
            }
        }
        FieldKind::AssertionTo | FieldKind::ExtendedSelect => {
            let Some(graph) = module.arm.map(|arm| Graph::new(db, arm)) else { return };
            let mut held = match attribute {
                Some(attr) => graph.held_by(attr.ty(db)),
                None => graph.nodes.iter().map(|node| node.decl).collect(),
            };
            if field.kind == FieldKind::ExtendedSelect {
                held.retain(|decl| decl.constructed(db).is_some_and(|select| select.is_extensible));
            }
            offer_named(list, &graph, Nearness::Local, held);
        }
        FieldKind::ArmConstraint => {
            list.decls(Nearness::Local, closure(module.arm, DeclKind::SubtypeConstraint))
        }
        FieldKind::MimConstraint => {
            list.decls(Nearness::Local, closure(module.mim, DeclKind::SubtypeConstraint))
        }
        FieldKind::MimEntity => {
            let Some(graph) = module.mim.map(|mim| Graph::new(db, mim)) else { return };
            offer_named(list, &graph, Nearness::Local, entities(&graph));
        }
        FieldKind::Rules => list.decls(Nearness::Local, closure(module.mim, DeclKind::Rule)),
        FieldKind::Module => modules(list, entity),
    }
    let is_linkable = matches!(field.kind, FieldKind::ArmEntity | FieldKind::AssertionTo);
    if is_linkable && Dialect::of(db, file).uses_links {
        for candidate in &mut list.candidates {
            if let Source::Target(Target::Decl(decl)) = candidate.source {
                candidate.text = Some(field.quoting.escape(&link_to(db, decl)));
            }
        }
    }
}

fn supertypes<'db>(db: &'db dyn Db, entity: Option<Decl<'db>>) -> Vec<Decl<'db>> {
    entity.map_or(Vec::new(), |entity| lineage(db, entity).entities[1..].to_vec())
}

/// Offers entities and types by the names that the schema of `graph` has for them.
fn offer_named<'db>(
    list: &mut List<'db>,
    graph: &Graph<'db>,
    nearness: Nearness,
    decls: impl IntoIterator<Item = Decl<'db>>,
) {
    for decl in decls {
        if let Some(node) = graph.node(decl) {
            list.offer(nearness, graph.nodes[node].name, Source::Target(Target::Decl(decl)));
        }
    }
}

fn entities<'a, 'db>(graph: &'a Graph<'db>) -> impl Iterator<Item = Decl<'db>> + 'a {
    graph.nodes.iter().filter(|node| node.is_entity).map(|node| node.decl)
}

fn modules<'db>(list: &mut List<'db>, entity: Option<Decl<'db>>) {
    let db = list.db;
    let lineage = entity.map_or(&[][..], |entity| &lineage(db, entity).entities);
    let homes = lineage.iter().map(|entity| (Nearness::Expected, entity.schema(db).name(db)));
    let mut all: Vec<_> = index::schema_index(db).values().map(|schema| &*schema.name).collect();
    all.sort_unstable();
    let ranked = homes.chain(all.into_iter().map(|name| (Nearness::Imported, name)));
    for (nearness, name) in ranked {
        if let Some(module) = name.to_ascii_lowercase().strip_suffix("_arm") {
            list.offer(nearness, module.to_owned(), Source::Other(Kind::Schema, "module"));
        }
    }
}
