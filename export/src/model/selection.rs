//! The part of a schema that some entities need.

use analysis::definition::{AttributeKind, Definition};
use analysis::model::{Interface, interface};
use analysis::types::base_chain;
use analysis::{Db, Decl, DeclKind, Role, Schema, Target, checked, reachable, spelling};
use rustc_hash::FxHashSet;
use syntax::Key;

/// The entity that `schema` has under a name, or else why it has none.
pub fn entity_named<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    name: &str,
) -> Result<Decl<'db>, String> {
    let interface = interface(db, schema);
    match interface.find(Key::of(name)) {
        Some(entity) if entity.is_entity(db) => Ok(entity),
        Some(other) => Err(format!("`{name}` is {}, not an entity", other.kind(db).with_article())),
        None => {
            let entities = interface.of_kind(db, DeclKind::Entity);
            let near = spelling::nearest(name, entities.map(|decl| interface.local_name(db, decl)));
            let advice = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
            Err(format!("`{}` has no entity `{name}`{advice}", schema.name(db)))
        }
    }
}

/// `entities`, all that is needed to declare them and to run their rules, and the global rules that are
/// for those alone. Subtypes are not needed, nor is an entity that only an inverse attribute names.
pub(super) fn needed_by<'db>(
    db: &'db dyn Db,
    interface: &Interface<'db>,
    entities: &[Decl<'db>],
) -> FxHashSet<Decl<'db>> {
    let next = |decl| needs(db, interface, decl);
    let mut needed: FxHashSet<_> = reachable(entities.iter().copied(), next).into_iter().collect();
    // A rule's code may need more entities, and those may have rules of their own.
    loop {
        let mut rules: Vec<_> = interface.of_kind(db, DeclKind::Rule).collect();
        rules.retain(|rule| {
            !needed.contains(rule)
                && rule.constrained_entities(db).iter().all(|entity| needed.contains(entity))
        });
        if rules.is_empty() {
            return needed;
        }
        needed.extend(reachable(rules, next));
    }
}

fn needs<'db>(db: &'db dyn Db, interface: &Interface<'db>, decl: Decl<'db>) -> Vec<Decl<'db>> {
    let mut needs = decl.nested(db).to_vec();
    match decl.definition(db) {
        Definition::Entity(entity) => {
            needs.extend(&entity.supertypes);
            let held = entity.attributes.iter().filter(|own| own.kind != AttributeKind::Inverse);
            needs.extend(held.filter_map(|attribute| attribute.ty.named()));
        }
        Definition::Select(_) => {
            needs.extend(base_chain(db, decl).chain(interface.members(db, decl)));
        }
        Definition::Enumeration(_) => needs.extend(interface.family(db, decl)),
        Definition::Alias(ty) | Definition::Constant(ty) => needs.extend(ty.named()),
        Definition::Algorithm(signature) => {
            needs.extend(signature.parameters.iter().filter_map(|parameter| parameter.ty.named()));
            needs.extend(signature.result.named());
        }
        Definition::Constraint(_) => {}
    }
    // Of what its code names, only what it runs counts: a test for a type does not need the type.
    for reference in &checked(db, decl).references {
        if let Target::Decl(named) = reference.target
            && (reference.role == Role::Calls && !named.is_entity(db)
                || named.kind(db) == DeclKind::Constant)
        {
            needs.push(named);
        }
    }
    needs.retain(|&needed| interface.has(needed));
    needs
}
