//! The types of QUERY variables, and the attribute that each argument of a constructor is for.

use analysis::inheritance::own_attributes;
use analysis::types::Ty;
use analysis::{Db, Decl, LocalKind, Role, Target, checked, decls_in};
use syntax::{TextSize, ast};

use crate::narrowing::narrowed_at;
use crate::{Location, Position};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    pub kind: InlayKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InlayKind {
    Type,
    Parameter,
}

pub(crate) fn inlay_hints(db: &dyn Db, within: Location) -> Vec<InlayHint> {
    let mut all = Vec::new();
    for decl in decls_in(db, within.file, within.range) {
        let start = decl.offset(db);
        for local in
            checked(db, decl).locals.iter().filter(|it| it.kind == LocalKind::QueryVariable)
        {
            let name = local.name + start;
            let known = narrowed_at(db, Position { file: within.file, offset: name.start() });
            let ty = known.as_ref().unwrap_or(&local.ty);
            if !matches!(ty, Ty::Unknown | Ty::Generic(_)) {
                let label = format!(": {}", ty.display(db));
                all.push(InlayHint { offset: name.end(), label, kind: InlayKind::Type });
            }
        }
        constructor_hints(db, decl, &mut all);
    }
    all.retain(|hint| within.range.contains_inclusive(hint.offset));
    all.sort_by_key(|hint| hint.offset);
    all
}

fn constructor_hints<'db>(db: &'db dyn Db, decl: Decl<'db>, all: &mut Vec<InlayHint>) {
    for reference in checked(db, decl).references.iter().filter(|it| it.role == Role::Calls) {
        let Target::Decl(entity) = reference.target else { continue };
        let names = own_attributes(db, entity).filter(|(_, it)| it.is_constructed());
        let call = entity.is_entity(db).then(|| {
            let around = decl.placed(db).path_to(decl.offset(db) + reference.range.start());
            around.into_iter().rev().find_map(ast::Call::cast)
        });
        for (argument, (_, attribute)) in
            call.flatten().iter().flat_map(|it| it.arguments()).zip(names)
        {
            if argument.key() != attribute.key && !argument.range().is_empty() {
                let label = format!("{}:", attribute.name);
                all.push(InlayHint { offset: argument.start(), label, kind: InlayKind::Parameter });
            }
        }
    }
}
