//! What a declaration cannot be read without: the things that it interfaces implicitly (clause 11.4).

use analysis::body::{ExprKind, body};
use analysis::closure::descendants;
use analysis::inheritance::{Attr, MAX_ANCESTORS, find_attribute, is_a, own_attributes};
use analysis::types::{Ty, domain};
use analysis::{Db, Decl, Role, Target, checked};
use syntax::SyntaxKind::SUPERTYPE_CLAUSE;
use syntax::{Key, Node, TextRange, ast};

use super::contents::as_select;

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

pub(super) fn of<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<Need<'db>> {
    let pruned = pruned_part(decl.node(db));
    let mut needs = Vec::new();

    for reference in &checked(db, decl).references {
        if pruned.is_some_and(|it| it.contains_range(reference.range)) {
            continue;
        }
        match (reference.target, reference.role) {
            (Target::Decl(it), Role::InString) => needs.push(Need::Mention(it)),
            (_, Role::InString | Role::InStringContinued | Role::Declares | Role::Implies) => {}
            (Target::Decl(it), _) => needs.push(Need::Decl(it)),
            (Target::Enumerator(item), _) => needs.push(Need::Items(item.owner)),
            _ => {}
        }
    }
    let body = body(db, decl);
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
    needs.extend(inverses(db, decl));
    needs.extend(own_attributes(db, decl).filter_map(|(attr, _)| narrowing(db, attr)));
    needs
}

/// The part of a declaration whose names are dropped if nothing else needs them: a supertype
/// expression, or the list and the base of a select or an enumeration.
fn pruned_part(node: Node<'_>) -> Option<TextRange> {
    let constructed = || node.data_type().filter(|&it| ast::ConstructedType::cast(it).is_some());
    node.child(SUPERTYPE_CLAUSE).or_else(constructed).map(Node::range)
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
    let has_it = |entity: &Decl<'db>| !find_attribute(db, *entity, attribute).is_empty();
    let direct: Vec<_> = entities.iter().copied().filter(has_it).collect();
    if !direct.is_empty() {
        return direct;
    }
    let subtypes = entities.iter().flat_map(|&entity| descendants(db, schema, entity));
    let below: Vec<_> = subtypes.copied().filter(has_it).collect();
    if below.is_empty() { found.iter().map(|attr| attr.entity).collect() } else { below }
}

/// The members of a select that can be indexed: its aggregates or, failing those, its texts.
fn indexed_members<'db>(db: &'db dyn Db, decl: Decl<'db>, ty: &Ty<'db>) -> Option<Vec<Decl<'db>>> {
    let &Ty::Named(named) = ty else { return None };
    let types = &domain(db, decl.schema(db), as_select(db, named)?).types;
    let having = |test: fn(&Ty<'db>) -> bool| {
        let found: Vec<_> =
            types.iter().copied().filter(|&it| test(Ty::Named(it).underlying(db))).collect();
        Some(found).filter(|it| !it.is_empty())
    };
    having(|it| matches!(it, Ty::Aggregate(_)))
        .or_else(|| having(|it| matches!(it, Ty::String | Ty::Binary)))
}

/// Where the counterpart of an inverse attribute is a select, a member must lead back to `entity`.
fn inverses<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Need<'db>> {
    let needs = body(db, entity).attributes.iter().filter_map(|attribute| {
        let inverted = attribute.inverts?;
        let select = Ty::Named(inverted.ty(db).named()?).underlying(db).named()?;
        let all = &select.is_select(db).then(|| domain(db, entity.schema(db), select))?.entities;
        let is_related = |&it: &Decl<'db>| is_a(db, entity, it) || is_a(db, it, entity);
        let related: Vec<_> = all.iter().copied().filter(is_related).collect();
        Some(match related.is_empty() {
            true => Need::Holds { wide: select, narrow: entity },
            false => Need::AnyOf(related),
        })
    });
    needs.collect()
}

/// What a redeclaration narrows, if either of the two types is a select.
fn narrowing<'db>(db: &'db dyn Db, attr: Attr<'db>) -> Option<Need<'db>> {
    let pairs = std::iter::successors(Some((attr.ty(db), attr.redeclared(db)?.ty(db))), |it| {
        Some((&it.0.as_aggregate(db)?.element, &it.1.as_aggregate(db)?.element))
    });
    let (new, old) = pairs.take(MAX_ANCESTORS).last()?;
    match (new, old.underlying(db)) {
        (&Ty::Named(narrow), &Ty::Named(wide))
            if wide.is_select(db) || as_select(db, narrow).is_some() =>
        {
            Some(Need::Holds { wide, narrow })
        }
        _ => None,
    }
}
