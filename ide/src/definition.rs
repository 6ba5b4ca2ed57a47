//! Go to the declaration of a name, or of its type.

use analysis::definition::Definition;
use analysis::types::Ty;
use analysis::{Db, Decl, Role, Schema, Target, closure, references_at};
use syntax::TextRange;

use crate::narrowing::narrowed_at;
use crate::{Position, Symbol};

/// Where a name leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Jump {
    pub from: TextRange,
    pub to: Vec<Symbol>,
}

/// The name at a position, and everything that it can mean.
pub(crate) fn meanings(db: &dyn Db, at: Position) -> Option<(TextRange, Vec<Target<'_>>)> {
    let mut found = references_at(db, at.file, at.offset);
    let range = found.first()?.range;
    // The name in `SELF\entity.attribute : …` both declares and redeclares.
    found.sort_by_key(|it| it.role != Role::Redeclares);
    let mut targets = Vec::new();
    for reference in found {
        let all = match (reference.target, Schema::at(db, at.file, at.offset)) {
            (Target::AnyAttribute(key), Some(schema)) => {
                let named = closure::attributes_named(db, schema, key);
                named.iter().copied().map(Target::Attribute).collect()
            }
            (target, _) => vec![target],
        };
        targets.extend(all.into_iter().filter(|it| !targets.contains(it)).collect::<Vec<_>>());
    }
    Some((range, targets))
}

pub(crate) fn decl_at(db: &dyn Db, at: Position) -> Option<Decl<'_>> {
    meanings(db, at)?.1.into_iter().find_map(|target| match target {
        Target::Decl(decl) => Some(decl),
        _ => None,
    })
}

pub(crate) fn definition(db: &dyn Db, at: Position) -> Option<Jump> {
    let (from, targets) = meanings(db, at)?;
    let mut to: Vec<_> = targets.into_iter().filter_map(|it| Symbol::of(db, it)).collect();
    let is_elsewhere = |it: &Symbol| it.location.file != at.file || it.location.range != from;
    if to.iter().any(is_elsewhere) {
        to.retain(is_elsewhere);
    }
    (!to.is_empty()).then_some(Jump { from, to })
}

pub(crate) fn type_definition(db: &dyn Db, at: Position) -> Option<Jump> {
    let (from, targets) = meanings(db, at)?;
    let mut decls: Vec<_> = match narrowed_at(db, Position { offset: from.start(), ..at }) {
        Some(Ty::Complex(parts)) => parts.to_vec(),
        Some(known) => Vec::from_iter(known.named()),
        None => targets.into_iter().filter_map(|target| type_of(db, target)?.named()).collect(),
    };
    decls.dedup();
    (!decls.is_empty()).then(|| Jump { from, to: Symbol::of_all(db, decls) })
}

/// The type of the value that `target` is or gives.
pub(crate) fn type_of<'db>(db: &'db dyn Db, target: Target<'db>) -> Option<Ty<'db>> {
    match target {
        Target::Attribute(attr) => Some(attr.ty(db).clone()),
        Target::Enumerator(item) => Some(Ty::Named(item.owner)),
        Target::Local(..) => target.local(db).map(|local| local.ty.clone()),
        Target::Decl(decl) => match decl.definition(db) {
            Definition::Constant(ty) => Some(ty.clone()),
            Definition::Alias(ty) if ty.named().is_some() => Some(ty.clone()),
            Definition::Algorithm(signature) => Some(signature.result.clone()),
            Definition::Constraint(_) => None,
            _ => Some(Ty::Named(decl)),
        },
        _ => None,
    }
}
