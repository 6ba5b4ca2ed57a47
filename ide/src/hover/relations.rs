//! How a declaration relates to others: attributes and supertypes, members and extensions.

use analysis::closure::{descendants, descendants_anywhere};
use analysis::definition::{AttributeKind, Definition};
use analysis::inheritance::{Attr, all_attributes, lineage};
use analysis::types::{Ty, base_chain};
use analysis::{Db, Decl, Schema, Target};

use crate::Markup;
use crate::markup::{Line, Style};

fn heading(text: &str) -> Line {
    Line::default().styled(Style::Strong, text).text(" ")
}

fn listing<'db>(
    db: &'db dyn Db,
    title: &str,
    targets: impl Iterator<Item = Target<'db>>,
    markup: &mut Markup,
) {
    let targets: Vec<_> = targets.collect();
    if !targets.is_empty() {
        markup.paragraph(heading(title).links(db, targets));
    }
}

/// `viewers` are the schemas from which `target` is looked at.
pub fn relations<'db>(
    db: &'db dyn Db,
    target: Target<'db>,
    viewers: &[Schema<'db>],
    markup: &mut Markup,
) {
    match target {
        Target::Decl(decl) if decl.is_entity(db) => inheritance(db, decl, markup),
        Target::Decl(decl) if decl.constructed(db).is_some() => {
            extensions(db, decl, viewers, markup)
        }
        Target::Attribute(attr) => {
            let earlier: Vec<_> = attr.redeclaration_chain(db).skip(1).collect();
            if !earlier.is_empty() {
                markup.paragraph(heading("Redeclares").list(earlier, |line, it| {
                    let label = format!("{}.{}", it.entity.name(db), it.get(db).name);
                    line.labelled_link(db, Target::Attribute(it), &label)
                }));
            }
        }
        _ => {}
    }
}

/// Every attribute, in the order of an exchange file: those of supertypes first.
fn inheritance<'db>(db: &'db dyn Db, entity: Decl<'db>, markup: &mut Markup) {
    let mut attributes = all_attributes(db, entity);
    let order = analysis::model::supertypes_first(db, &[entity]);
    attributes.sort_by_key(|attr| {
        let origin = attr.origin(db);
        (!origin.is_explicit(db), order.iter().position(|&it| it == origin.entity), origin.index)
    });
    if !attributes.is_empty() {
        markup.paragraph(heading("Attributes"));
    }
    for attr in attributes {
        let (declared, origin) = (attr.get(db), attr.origin(db));
        let optional = if declared.is_optional { "OPTIONAL " } else { "" };
        let line =
            Line::default().code(&format!("{} : {optional}{}", declared.name, type_text(db, attr)));
        let line = line.text(match declared.kind {
            AttributeKind::Explicit => " from ",
            AttributeKind::Derived => " derived, from ",
            AttributeKind::Inverse => " inverse, from ",
        });
        let owner = |line: Line, attr: Attr<'db>| {
            line.labelled_link(db, Target::Attribute(attr), attr.entity.name(db))
        };
        let line = owner(line, origin);
        markup.item(if origin == attr { line } else { owner(line.text(", redeclared in "), attr) });
    }
    let supertypes = &lineage(db, entity).entities[1..];
    listing(db, "Supertypes", supertypes.iter().copied().map(Target::Decl), markup);
}

/// The type of an attribute; as it is written, if a name in it does not resolve.
fn type_text<'db>(db: &'db dyn Db, attr: Attr<'db>) -> String {
    let mut element = attr.ty(db);
    while let Ty::Aggregate(aggregate) = element {
        element = &aggregate.element;
    }
    let declaration = Target::Attribute(attr).declaration(db).filter(|_| *element == Ty::Unknown);
    let written = declaration.and_then(|(.., node)| node.data_type());
    written.map_or_else(|| attr.ty(db).display(db), |ty| ty.compact())
}

/// What a select or an enumeration lists.
fn listed<'db>(db: &'db dyn Db, owner: Decl<'db>) -> Vec<Target<'db>> {
    match owner.definition(db) {
        Definition::Select(it) => it.members.iter().copied().map(Target::Decl).collect(),
        Definition::Enumeration(it) => (0..it.items.len() as u32)
            .map(|index| Target::Enumerator(analysis::definition::Enumerator { owner, index }))
            .collect(),
        _ => Vec::new(),
    }
}

fn extensions<'db>(db: &'db dyn Db, decl: Decl<'db>, viewers: &[Schema<'db>], markup: &mut Markup) {
    const SHOWN: usize = 20;
    let title = if decl.is_select(db) { "Members" } else { "Items" };
    listing(db, title, base_chain(db, decl).flat_map(|it| listed(db, it)), markup);
    listing(db, "Based on", base_chain(db, decl).skip(1).map(Target::Decl), markup);
    let is_extensible = decl.constructed(db).is_some_and(|it| it.is_extensible);
    let all = if is_extensible { descendants_anywhere(db, decl) } else { Vec::new() };
    let is_seen = |extension: &Decl<'db>| {
        viewers.iter().any(|&it| descendants(db, it, decl).contains(extension))
    };
    let (seen, unseen): (Vec<_>, Vec<_>) = all.into_iter().partition(is_seen);
    let further = if seen.is_empty() {
        "Extended by, in schemas that this one does not import"
    } else {
        "And in schemas that this one does not import"
    };
    for (title, extensions, shown) in [("Extended by", seen, SHOWN), (further, unseen, SHOWN / 2)] {
        if !extensions.is_empty() {
            markup.paragraph(heading(title));
        }
        for &extension in extensions.iter().take(shown) {
            let line = Line::default().link(db, Target::Decl(extension));
            let line = line.text(" in ").link(db, Target::Schema(extension.schema(db)));
            let added = listed(db, extension);
            let line = line.text(if added.is_empty() { "" } else { ": " });
            markup.item(line.list(added, |line, it| line.text(it.name(db))));
        }
        if extensions.len() > shown {
            markup.item(Line::new(&format!("and {} more", extensions.len() - shown)));
        }
    }
}
