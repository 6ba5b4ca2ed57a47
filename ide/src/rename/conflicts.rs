//! Finds what a new name would clash with, hide, or be hidden by.

use analysis::body::{Layer, Scope, Usage, body};
use analysis::closure::{descendants_anywhere, find_in_closure};
use analysis::inheritance::find_attribute;
use analysis::scope::{Binding, lookup_now};
use analysis::types::base_chain;
use analysis::{Db, Decl, File, LocalKind, Reference, Role, Schema, Target};
use analysis::{checked, index, mapping, schemas};
use syntax::{Key, TextRange};

use super::{Subject, Use, namesake};
use crate::references::files_with;

pub(super) fn place(db: &dyn Db, file: File, range: TextRange) -> String {
    let parts: Vec<_> = file.path(db).iter().map(|it| it.to_string_lossy()).collect();
    let line = file.lines(db).line_of(range.start()) + 1;
    format!("{}:{line}", parts[parts.len().saturating_sub(2)..].join("/"))
}

fn describe<'db>(db: &'db dyn Db, target: Target<'db>) -> String {
    let what = match target {
        Target::Decl(decl) => decl.kind(db).word(),
        Target::Attribute(_) => "attribute",
        Target::Enumerator(_) => "enumeration item",
        Target::Schema(_) => "schema",
        _ => target.local(db).map_or("name", |it| it.kind.word()),
    };
    let at = target.declaration(db).map(|(file, name, _)| place(db, file, name.range()));
    format!("the {what} `{}` ({})", target.name(db), at.unwrap_or_default())
}

pub(super) fn check<'db>(
    db: &'db dyn Db,
    subject: &Subject<'db>,
    uses: &[Use<'db>],
    name: &str,
) -> Result<(), String> {
    let (old, new) = (Key::of(&subject.name), Key::of(name));
    if let Some(other) = subject.targets.iter().find_map(|&it| clash(db, it, old, new)) {
        return Err(format!("`{name}` would clash with {}", describe(db, other)));
    }
    for (file, reference) in uses {
        if let Some(other) = hider(db, *file, reference, old, new) {
            let at = place(db, *file, reference.range);
            return Err(format!("the use at {at} would be captured by {}", describe(db, other)));
        }
    }
    for &target in &subject.targets {
        for file in files_with(db, target, new) {
            let is_captured = |it: &Reference<'db>| {
                Key::of(&file.text(db)[it.range]) == new
                    && would_hide(db, target, [old, new], file, it)
            };
            if let Some(victim) = analysis::references(db, file).find(is_captured) {
                let (at, meant) = (place(db, file, victim.range), describe(db, victim.target));
                return Err(format!("`{name}` would capture the use at {at} of {meant}"));
            }
        }
    }
    Ok(())
}

/// What already has the new name in a scope where `target` has the old.
fn clash<'db>(db: &'db dyn Db, target: Target<'db>, old: Key, new: Key) -> Option<Target<'db>> {
    let in_algorithm = |owner: Decl<'db>| {
        let nested =
            owner.nested(db).iter().find(|it| it.key(db) == new).map(|&it| Target::Decl(it));
        nested.or_else(|| {
            local(db, owner, new, |it| {
                matches!(it.kind, LocalKind::Parameter | LocalKind::Variable)
            })
        })
    };
    let in_entity =
        |entity: Decl<'db>| find_attribute(db, entity, new).pop().map(Target::Attribute);
    match target {
        Target::Schema(schema) => index::find_schema(db, schema.file(db), new).map(Target::Schema),
        Target::Decl(decl) if decl.parent(db).is_some() => in_algorithm(decl.parent(db)?),
        Target::Decl(decl) => {
            let all = schemas(db, decl.file(db)).iter().chain(index::short_forms(db));
            let seeing = all.filter(|&&it| sees(db, it, old, decl));
            seeing.filter_map(|&it| lookup_now(db, it, new)?.likely()).map(Target::Decl).next()
        }
        Target::Attribute(attr) => {
            let entities =
                std::iter::once(attr.entity).chain(descendants_anywhere(db, attr.entity));
            let label = || local(db, attr.entity, new, |it| !it.kind.is_value());
            entities.filter_map(in_entity).next().or_else(label)
        }
        Target::Enumerator(item) => {
            let mut family = base_chain(db, item.owner).chain(descendants_anywhere(db, item.owner));
            family.find_map(|owner| {
                let index = owner.constructed(db)?.items.iter().position(|it| it.0 == new)? as u32;
                Some(Target::Enumerator(analysis::definition::Enumerator { owner, index }))
            })
        }
        Target::Local(owner, _) => match target.local(db)?.kind {
            LocalKind::Parameter | LocalKind::Variable => in_algorithm(owner),
            LocalKind::TypeLabel => local(db, owner, new, |it| it.kind == LocalKind::TypeLabel),
            LocalKind::DomainRule | LocalKind::UniqueRule => {
                local(db, owner, new, |it| !it.kind.is_value()).or_else(|| in_entity(owner))
            }
            _ => None,
        },
        _ => None,
    }
}

fn sees<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key, decl: Decl<'db>) -> bool {
    lookup_now(db, schema, key).and_then(Binding::likely) == Some(decl)
}

/// The last declared local of `owner` with this name that `accept` takes.
fn local<'db>(
    db: &'db dyn Db,
    owner: Decl<'db>,
    key: Key,
    accept: impl Fn(&analysis::Local<'db>) -> bool,
) -> Option<Target<'db>> {
    let found = checked(db, owner).locals.iter().rfind(|it| it.key == key && accept(it))?;
    Some(Target::Local(owner, found.name.start()))
}

/// The scope of a name in code, and each way in which the name is looked up there.
fn lookups<'db>(
    db: &'db dyn Db,
    file: File,
    reference: &Reference<'db>,
) -> Option<(Scope<'db>, Vec<Usage>)> {
    let decl = Decl::at(db, file, reference.range.start())?;
    let offset = reference.range.start() - decl.offset(db);
    Some((Scope::at(db, decl, offset), body(db, decl).usages_at(offset).collect()))
}

/// Where in `scope` the name `key` finds `target`.
fn layer_of<'db>(
    db: &'db dyn Db,
    scope: &Scope<'db>,
    key: Key,
    usage: Usage,
    target: Target<'db>,
) -> Option<Layer> {
    let mut found = scope.candidates(key, usage).into_iter();
    found.find(|&(_, it)| namesake(db, it) == namesake(db, target)).map(|(layer, _)| layer)
}

/// What a use would mean instead, if it were spelt `new` and not `old`.
fn hider<'db>(
    db: &'db dyn Db,
    file: File,
    reference: &Reference<'db>,
    old: Key,
    new: Key,
) -> Option<Target<'db>> {
    if let (Role::InMapping, Target::Decl(decl)) = (reference.role, reference.target) {
        let module = mapping::module(db, file);
        let sides = module.arm.into_iter().chain(module.mim);
        let mut reaching = sides.filter(|&it| find_in_closure(db, it, decl.key(db)) == Some(decl));
        return reaching.find_map(|it| find_in_closure(db, it, new)).map(Target::Decl);
    }
    let (scope, usages) = lookups(db, file, reference)?;
    usages.into_iter().find_map(|usage| {
        // An item that only its place makes visible is found last of all.
        let own =
            layer_of(db, &scope, old, usage, reference.target).unwrap_or(Layer::EnumerationItem);
        let &(layer, other) = scope.candidates(new, usage).first()?;
        (layer <= own && layer != Layer::Unfit).then_some(other)
    })
}

/// Whether `target`, once it is called `new` and not `old`, would be found before what `other` means.
fn would_hide<'db>(
    db: &'db dyn Db,
    target: Target<'db>,
    [old, new]: [Key; 2],
    file: File,
    other: &Reference<'db>,
) -> bool {
    let Some((scope, usages)) = lookups(db, file, other) else { return false };
    usages.into_iter().any(|usage| {
        let meant =
            layer_of(db, &scope, new, usage, other.target).unwrap_or(Layer::EnumerationItem);
        layer_of(db, &scope, old, usage, target)
            .is_some_and(|layer| layer <= meant && layer != Layer::Unfit)
    })
}
