//! What is shown about the name or the operator under the pointer.

mod asciidoc;
mod description;
mod facts;
mod mapping;
mod relations;

use analysis::body::ExprKind;
use analysis::types::Ty;
use analysis::{Db, Decl, Role, Schema, Target, references_at};
pub(crate) use asciidoc::prose;
pub(crate) use description::description;
pub(crate) use mapping::meaning;
use syntax::{Key, TextRange};

use crate::definition::meanings;
use crate::edit::word_around;
use crate::markup::Line;
use crate::narrowing::{body_at, narrowed_at};
use crate::{Markup, Position};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub markup: Markup,
}

pub(crate) fn hover(db: &dyn Db, at: Position) -> Option<Hover> {
    let Some((range, targets)) = meanings(db, at) else {
        return mapping::notation(db, at).or_else(|| query(db, at));
    };
    // At the very end of a name stands whatever follows it.
    if let Some(hover) = (range.end() == at.offset).then(|| mapping::notation(db, at)).flatten() {
        return Some(hover);
    }
    let roles: Vec<_> = references_at(db, at.file, at.offset).iter().map(|it| it.role).collect();
    let target = *if roles.contains(&Role::Declares) { targets.last() } else { targets.first() }?;
    let mut markup = Markup::default();
    facts::definition(db, target, &mut markup);
    if let Some(known) = narrowed_at(db, Position { offset: range.start(), ..at }) {
        markup.paragraph(typed(db, Line::new("Here it is known to be of type "), &known).text("."));
    }
    if targets.len() > 1 && !roles.contains(&Role::Declares) {
        let owners = targets[1..].iter().filter_map(|it| Some((it.decl()?, *it)));
        let line = Line::new("Or, by the value's type, the one in ")
            .list(owners, |line, (owner, it)| line.labelled_link(db, it, owner.name(db)));
        markup.paragraph(line.text("."));
    }
    markup.section(description(db, target));
    let viewers = viewers(db, at);
    markup.section(Markup::of(|part| relations::relations(db, target, &viewers, part)));
    markup.section(mapping::mapped(db, target));
    markup.section(Markup::of(|part| {
        facts::home(db, target, part);
        let key = Key::of(&at.file.text(db)[range]);
        let Target::Decl(decl) = target else { return };
        let found = viewers.iter().find_map(|&schema| route(db, schema, key, decl));
        part.paragraph(found.unwrap_or_default());
    }));
    markup.section(Markup::of(|part| facts::rules(db, target, part)));
    markup.section(description::details(db, target));
    Some(Hover { range, markup })
}

fn typed<'db>(db: &'db dyn Db, line: Line, ty: &Ty<'db>) -> Line {
    match ty {
        Ty::Named(decl) => line.link(db, Target::Decl(*decl)),
        _ => line.code(&ty.display(db)),
    }
}

/// On the keyword of a QUERY, the type of its result.
fn query(db: &dyn Db, at: Position) -> Option<Hover> {
    let text = at.file.text(db);
    let range = word_around(text, at.offset);
    text[range].eq_ignore_ascii_case("QUERY").then_some(())?;
    let (body, offset) = body_at(db, Position { offset: range.start(), ..at })?;
    let id = body.expr_at(offset).filter(|&id| matches!(body[id].kind, ExprKind::Query { .. }))?;
    let mut line = Line::new("The elements for which the condition is TRUE");
    if *body.known_ty(id) != Ty::Unknown {
        line = typed(db, line.text(": "), body.known_ty(id));
    }
    Some(Hover { range, markup: Markup::of(|markup| markup.paragraph(line.text("."))) })
}

/// The declaration of `target`, and its description.
pub(crate) fn declaration<'db>(db: &'db dyn Db, target: Target<'db>) -> Markup {
    let mut markup = Markup::of(|part| facts::definition(db, target, part));
    markup.section(description(db, target));
    markup
}

/// The schemas in which a name at this position is looked up.
fn viewers(db: &dyn Db, at: Position) -> Vec<Schema<'_>> {
    if at.file.is_express(db) {
        return Vec::from_iter(Schema::at(db, at.file, at.offset));
    }
    let module = analysis::mapping::module(db, at.file);
    module.arm.into_iter().chain(module.mim).collect()
}

/// The interface specifications that make `decl` visible in `schema`, if any do.
fn route<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key, decl: Decl<'db>) -> Option<Line> {
    // In `a AS b`, the name `a` is visible as `b`.
    let listed = schema.imports(db).iter().flat_map(|it| it.items.iter().flatten());
    let names =
        std::iter::once(key).chain(listed.filter(|it| it.original == key).map(|it| it.local));
    let mut routes = names.map(|key| analysis::scope::route(db, schema, key));
    let hops = routes.find(|hops| hops.last().is_some_and(|it| it.source == decl.schema(db)))?;
    let mut line = Line::new("Visible in ").link(db, Target::Schema(schema)).text(" by ");
    for (index, hop) in hops.iter().enumerate() {
        line = line
            .text(if index == 0 { "" } else { " → " })
            .text(if hop.is_use { "USE FROM " } else { "REFERENCE FROM " })
            .link(db, Target::Schema(hop.source));
        if let Some(alias) = hop.alias {
            line = line.text(" AS ").code(alias);
        }
    }
    Some(line)
}
