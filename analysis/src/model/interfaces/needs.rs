//! What a declaration cannot be read without: the things that it interfaces implicitly (clause 11.4).

use rustc_hash::FxHashSet;
use salsa::SalsaValue;
use syntax::SyntaxKind::SUPERTYPE_CLAUSE;
use syntax::{Key, Node, TextRange, ast};

use super::as_select;
use crate::body::{Body, ExprKind};
use crate::types::inheritance::{Attr, find_attribute, is_a, own_attributes};
use crate::types::relations::descendants;
use crate::types::{Ty, domain, innermost_elements};
use crate::{Db, Decl, Role, Target};

#[derive(Clone, PartialEq, Eq, Hash, SalsaValue)]
pub(super) enum Need<'db> {
    Decl(Decl<'db>),
    /// The items of an enumeration, which may be folded into its base.
    Items(Decl<'db>),
    /// A type that a string names. That interfaces nothing, but makes a select worth keeping.
    Mention(Decl<'db>),
    /// An expression means something only if one of these entities or types is there.
    AnyOf(Vec<Decl<'db>>),
    /// A redeclaration or an inverse takes it for granted that one type can hold another.
    Holds {
        wide: Decl<'db>,
        narrow: Decl<'db>,
    },
}

/// The answer has no positions, so most edits leave it equal, and no interface is gathered again.
#[salsa::tracked(returns(deref))]
pub(super) fn needs<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<Need<'db>> {
    let body = Body::of(db, decl);
    let mut needs = named_in(db, decl, &body);

    // An index or an attribute after a select depends on some of the members.
    for (_, expr) in body.exprs() {
        let alternatives = match &expr.kind {
            ExprKind::Index { base, .. } => indexed_members(db, decl, &body[*base].ty),
            ExprKind::Attribute { base, name, found } if !found.is_empty() => {
                Some(entities_with(db, decl, &body[*base].ty, *name, found))
            }
            _ => None,
        };
        needs.extend(alternatives.map(Need::AnyOf));
    }
    for attribute in &body.attributes {
        needs.extend(attribute.inverts.and_then(|inverted| way_back(db, decl, inverted)));
    }
    needs.extend(own_attributes(db, decl).filter_map(|(attr, _)| narrowing(db, attr)));

    let mut seen = FxHashSet::default();
    needs.retain(|need| seen.insert(need.clone()));
    needs.shrink_to_fit();
    needs
}

fn named_in<'db>(db: &'db dyn Db, decl: Decl<'db>, body: &Body<'db>) -> Vec<Need<'db>> {
    let pruned = pruned_part(decl.node(db));
    let mut needs = Vec::new();
    for reference in &body.references {
        if pruned.is_some_and(|part| part.contains_range(reference.range)) {
            continue;
        }
        match (reference.target, reference.role) {
            (Target::Decl(named), Role::InString) => needs.push(Need::Mention(named)),
            (_, Role::InString | Role::InStringContinued | Role::Declares | Role::Implies) => {}
            (Target::Decl(named), _) => needs.push(Need::Decl(named)),
            (Target::Enumerator(item), _) => needs.push(Need::Items(item.owner)),
            _ => {}
        }
    }
    needs
}

/// The part of a declaration whose names are dropped if nothing else needs them: a supertype
/// expression, or the list and the base of a select or an enumeration.
fn pruned_part(node: Node<'_>) -> Option<TextRange> {
    if let Some(clause) = node.child(SUPERTYPE_CLAUSE) {
        return Some(clause.range());
    }
    Some(ast::ConstructedType::cast(node.data_type()?)?.range())
}

/// The entities through which a value of type `ty` can have one of the attributes `found`. An
/// attribute that only a member of a select or a subtype has would be lost with that entity.
fn entities_with<'db>(
    db: &'db dyn Db,
    decl: Decl<'db>,
    ty: &Ty<'db>,
    attribute: Key,
    found: &[Attr<'db>],
) -> Vec<Decl<'db>> {
    let schema = decl.schema(db);
    let entities = match ty.underlying(db) {
        Ty::Named(select) if select.is_select(db) => &domain(db, schema, *select).entities[..],
        Ty::Named(entity) => std::slice::from_ref(entity),
        _ => &[],
    };
    let has_attribute = |entity: &Decl<'db>| !find_attribute(db, *entity, attribute).is_empty();
    let direct: Vec<_> = entities.iter().copied().filter(has_attribute).collect();
    if !direct.is_empty() {
        return direct;
    }
    let subtypes = entities.iter().flat_map(|&entity| descendants(db, schema, entity));
    let below: Vec<_> = subtypes.copied().filter(has_attribute).collect();
    if below.is_empty() { found.iter().map(|attr| attr.entity).collect() } else { below }
}

/// The members of a select that can be indexed: its aggregates or, failing those, its texts.
fn indexed_members<'db>(db: &'db dyn Db, decl: Decl<'db>, ty: &Ty<'db>) -> Option<Vec<Decl<'db>>> {
    let &Ty::Named(named) = ty else { return None };
    let (mut aggregates, mut texts) = (Vec::new(), Vec::new());
    for &member in &domain(db, decl.schema(db), as_select(db, named)?).types {
        match Ty::Named(member).underlying(db) {
            Ty::Aggregate(_) => aggregates.push(member),
            Ty::String | Ty::Binary => texts.push(member),
            _ => {}
        }
    }
    [aggregates, texts].into_iter().find(|members| !members.is_empty())
}

/// Where an inverse attribute of `entity` inverts a select, a member must lead back to `entity`.
fn way_back<'db>(db: &'db dyn Db, entity: Decl<'db>, inverted: Attr<'db>) -> Option<Need<'db>> {
    let select = Ty::Named(inverted.ty(db).named()?).underlying(db).named()?;
    if !select.is_select(db) {
        return None;
    }
    let mut related = domain(db, entity.schema(db), select).entities.clone();
    related.retain(|&member| is_a(db, entity, member) || is_a(db, member, entity));
    if related.is_empty() {
        return Some(Need::Holds { wide: select, narrow: entity });
    }
    Some(Need::AnyOf(related))
}

/// What a redeclaration narrows, if either of the two types is a select.
fn narrowing<'db>(db: &'db dyn Db, attr: Attr<'db>) -> Option<Need<'db>> {
    let (new, old) = innermost_elements(db, attr.ty(db), attr.redeclared(db)?.ty(db));
    match (new, old.underlying(db)) {
        (&Ty::Named(narrow), &Ty::Named(wide))
            if wide.is_select(db) || as_select(db, narrow).is_some() =>
        {
            Some(Need::Holds { wide, narrow })
        }
        _ => None,
    }
}
