//! The resolved names of a file, with positions in that file.

use syntax::{TextRange, TextSize};

use crate::check::descriptions::remarks;
use crate::check::documents::checked_document;
use crate::check::interfaces::checked_schema;
use crate::{Db, Decl, File, Findings, Reference, Schema, checked, mapping, schemas};

/// The findings of each part of a file, with the offset that its ranges count from.
pub(super) fn parts<'db>(db: &'db dyn Db, file: File) -> Vec<(TextSize, &'db Findings<'db>)> {
    if !file.is_express(db) {
        let findings = match mapping::parsed(db, file) {
            Some(_) => &mapping::checked_mapping(db, file).findings,
            None => checked_document(db, file),
        };
        return vec![(0.into(), findings)];
    }
    let mut parts = Vec::new();
    for &schema in schemas(db, file) {
        parts.push((schema.offset(db), checked_schema(db, schema)));
        parts.extend(
            schema
                .decls_at_any_depth(db)
                .into_iter()
                .map(|decl| (decl.offset(db), checked(db, decl))),
        );
    }
    parts.push((0.into(), &remarks(db, file).findings));
    parts
}

fn placed<'db>(
    (offset, findings): (TextSize, &'db Findings<'db>),
) -> impl Iterator<Item = Reference<'db>> {
    findings
        .references
        .iter()
        .map(move |reference| Reference { range: reference.range + offset, ..*reference })
}

/// Every resolved name in a file, in no particular order.
pub fn references<'db>(db: &'db dyn Db, file: File) -> impl Iterator<Item = Reference<'db>> {
    parts(db, file).into_iter().flat_map(placed)
}

/// The declarations that overlap `range` or touch it, nested ones included.
pub fn decls_in(db: &dyn Db, file: File, range: TextRange) -> Vec<Decl<'_>> {
    let mut pending: Vec<_> = schemas_in(db, file, range).map(|schema| schema.decls(db)).collect();
    let mut found = Vec::new();
    while let Some(decls) = pending.pop() {
        let first = decls.partition_point(|decl| decl.range(db).end() < range.start());
        for &decl in decls[first..].iter().take_while(|decl| decl.offset(db) <= range.end()) {
            found.push(decl);
            pending.push(decl.nested(db));
        }
    }
    found
}

fn schemas_in(db: &dyn Db, file: File, range: TextRange) -> impl Iterator<Item = Schema<'_>> {
    let all = schemas(db, file).iter().copied();
    all.filter(move |schema| schema.placed(db).range().intersect(range).is_some())
}

/// The resolved names that overlap `range` or touch it. Only what is there gets checked.
pub fn references_in(db: &dyn Db, file: File, range: TextRange) -> Vec<Reference<'_>> {
    let nearby = if file.is_express(db) {
        let before_end = file.parse(db).remarks_in(TextRange::up_to(range.end()));
        let has_remark = before_end.last().is_some_and(|it| it.end() >= range.start());
        let decls = decls_in(db, file, range);
        let is_in_one = decls.iter().any(|decl| decl.range(db).contains_range(range));
        let heads = schemas_in(db, file, range).filter(|_| !is_in_one);
        (decls.iter().map(|&decl| (decl.offset(db), checked(db, decl))))
            .chain(heads.map(|schema| (schema.offset(db), checked_schema(db, schema))))
            .chain(has_remark.then(|| (0.into(), &remarks(db, file).findings)))
            .collect()
    } else {
        parts(db, file)
    };
    nearby.into_iter().flat_map(placed).filter(|it| it.range.intersect(range).is_some()).collect()
}

/// What the name at `offset` means. The cursor may stand at either end of it.
pub fn references_at(db: &dyn Db, file: File, offset: TextSize) -> Vec<Reference<'_>> {
    let mut found = references_in(db, file, TextRange::empty(offset));
    let nearest = found.iter().map(|it| it.range.start()).max();
    found.retain(|it| Some(it.range.start()) == nearest);
    found
}
