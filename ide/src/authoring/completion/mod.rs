//! Completion in the fields of a mapping entry.

pub mod keys;
mod path;

use analysis::closure::{closure_declarations, descendants};
use analysis::inheritance::{all_attributes, lineage};
use analysis::mapping::{parsed, summary};
use analysis::types::{Ty, domain};
use analysis::{Db, Decl, DeclKind, Schema, Target, index};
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
            .find(|it| it.range.contains_inclusive(end) && it.range.end() <= offset)?;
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
    let closure = |side: Option<_>, kinds: &[DeclKind]| {
        side.map_or(Vec::new(), |it| closure_declarations(db, it, kinds))
    };
    match field.kind {
        FieldKind::Path | FieldKind::Element => path::complete(list, field, entry, is_blank),
        FieldKind::ArmEntity if entry.is_attribute() => {
            list.decls(Nearness::Local, supertypes(db, entity))
        }
        FieldKind::ArmEntity => {
            let mapped: Vec<_> = summary(db, file).entities.iter().map(|it| it.entity).collect();
            for decl in closure(module.arm, &[DeclKind::Entity]) {
                let is_due = Some(decl.schema(db)) == module.arm && !mapped.contains(&decl);
                list.target(
                    if is_due { Nearness::Expected } else { Nearness::Imported },
                    Target::Decl(decl),
                );
            }
        }
        FieldKind::ArmAttribute if list.before().ends_with('\\') => {
            list.decls(Nearness::Local, supertypes(db, entity))
        }
        FieldKind::ArmAttribute => {
            let written = &summary(db, file).attributes;
            for attr in group.or(entity).map_or(Vec::new(), |owner| all_attributes(db, owner)) {
                let is_due =
                    Some(attr.entity) == entity && written.iter().all(|it| it.attribute != attr);
                list.target(
                    if is_due { Nearness::Expected } else { Nearness::Local },
                    Target::Attribute(attr),
                );
            }
        }
        FieldKind::AssertionTo | FieldKind::ExtendedSelect => {
            let mut held = match (attribute, module.arm) {
                (Some(attr), Some(arm)) => held_by(db, arm, attr.ty(db)),
                _ => closure(module.arm, &[DeclKind::Entity, DeclKind::Type]),
            };
            held.retain(|it| {
                field.kind == FieldKind::AssertionTo
                    || it.constructed(db).is_some_and(|it| it.is_extensible)
            });
            list.decls(Nearness::Local, held);
        }
        FieldKind::ArmConstraint => {
            list.decls(Nearness::Local, closure(module.arm, &[DeclKind::SubtypeConstraint]))
        }
        FieldKind::MimConstraint => {
            list.decls(Nearness::Local, closure(module.mim, &[DeclKind::SubtypeConstraint]))
        }
        FieldKind::MimEntity => {
            list.decls(Nearness::Local, closure(module.mim, &[DeclKind::Entity]))
        }
        FieldKind::Rules => list.decls(Nearness::Local, closure(module.mim, &[DeclKind::Rule])),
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
    entity.map_or(Vec::new(), |it| lineage(db, it).entities[1..].to_vec())
}

/// What a value of type `holder` can be or contain: its own type, the members of that, then their subtypes.
fn held_by<'db>(db: &'db dyn Db, schema: Schema<'db>, holder: &Ty<'db>) -> Vec<Decl<'db>> {
    let mut held = Vec::from_iter(holder.named());
    let mut seen: rustc_hash::FxHashSet<_> = held.iter().copied().collect();
    let mut next = 0;
    while let Some(&decl) = held.get(next) {
        next += 1;
        let within: Vec<_> = match decl.definition(db) {
            analysis::definition::Definition::Alias(underlying) => {
                Vec::from_iter(underlying.named())
            }
            analysis::definition::Definition::Select(_) if next == 1 || !held[0].is_select(db) => {
                let domain = domain(db, schema, decl);
                [&domain.entities[..], &domain.types, &domain.selects].concat()
            }
            _ if decl.is_entity(db) => descendants(db, schema, decl).to_vec(),
            _ => Vec::new(),
        };
        held.extend(within.into_iter().filter(|&it| seen.insert(it)));
    }

    held
}

fn modules<'db>(list: &mut List<'db>, entity: Option<Decl<'db>>) {
    let db = list.db;
    let homes =
        entity.iter().flat_map(|&it| &lineage(db, it).entities).map(|it| it.schema(db).name(db));
    let mut all: Vec<_> = index::schema_index(db).values().map(|it| &*it.name).collect();
    all.sort_unstable();
    let ranked = homes
        .map(|it| (Nearness::Expected, it))
        .chain(all.into_iter().map(|it| (Nearness::Imported, it)));
    for (nearness, name) in ranked {
        if let Some(module) = name.to_ascii_lowercase().strip_suffix("_arm") {
            list.offer(nearness, module.to_owned(), Source::Other(Kind::Schema, "module"));
        }
    }
}
