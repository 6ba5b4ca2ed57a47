//! What a declaration says of a name, as it is written, and where.

use analysis::definition::AttributeKind;
use analysis::{Db, Decl, DeclKind, LocalKind, Schema, Target};
use syntax::SyntaxKind::*;
use syntax::{Node, TextRange, ast};

use super::prose;
use crate::Markup;
use crate::edit::indentation;
use crate::markup::Line;

/// Lines of source that are shown.
const LONGEST: usize = 150;

/// A part of `text` without the indentation of its first line.
fn excerpt(text: &str, range: TextRange) -> String {
    let indent = indentation(text, range.start());
    let text = text[range].replace("\r\n", "\n");
    let mut lines = text.split(['\n', '\r']).map(|it| it.strip_prefix(indent).unwrap_or(it));
    let shown: Vec<_> = lines.by_ref().take(LONGEST).map(str::trim_end).collect();
    match lines.count() {
        0 => shown.join("\n"),
        more => format!("{}\n-- and {more} more lines", shown.join("\n")),
    }
}

/// A declaration up to its first `;`.
fn head(node: Node<'_>) -> TextRange {
    node.child(SEMICOLON).map_or(node.range(), |it| TextRange::new(node.start(), it.range().end()))
}

/// Whether a declaration is too long to stand before its description.
fn is_long(node: Node<'_>, text: &str) -> bool {
    const SHORT: usize = 6;
    text[node.range()].lines().count() > SHORT
}

/// What says which declaration this is, and no more.
fn title<'db>(db: &'db dyn Db, decl: Decl<'db>) -> String {
    let (node, text) = (decl.placed(db), decl.file(db).text(db));
    let before = |part: Node<'_>| {
        excerpt(text, TextRange::new(node.start(), part.start())).trim_end().to_owned() + " …"
    };
    if let Some(entity) = decl.entity(db) {
        let written = ast::Entity::cast(node).into_iter().flat_map(|it| it.supertypes());
        let supertypes = written.map(|name| name.text()).collect::<Vec<_>>().join(", ");
        let kind = if entity.is_abstract { " ABSTRACT" } else { "" };
        let gap = if text[head(node)].contains(['\n', '\r']) { "\n  " } else { " " };
        let clause = if supertypes.is_empty() {
            String::new()
        } else {
            format!("{gap}SUBTYPE OF ({supertypes})")
        };
        return format!("ENTITY {}{kind}{clause};", decl.name(db));
    }
    let list = node.data_type().and_then(|ty| ty.listed_names().next());
    match (decl.kind(db), list, node.expressions().next()) {
        (DeclKind::Type, Some(first), _) if is_long(node, text) => before(first) + ");",
        (DeclKind::Constant, _, Some(value)) if is_long(node, text) => before(value),
        (DeclKind::SubtypeConstraint, ..) => excerpt(text, node.range()),
        _ => excerpt(text, head(node)),
    }
}

/// The code that the title leaves out and nothing else shows: constraints on subtypes, derivations and rules.
pub fn rules<'db>(db: &'db dyn Db, target: Target<'db>, markup: &mut Markup) {
    let Some((file, _, node)) = target.declaration(db) else { return };
    let text = file.text(db);
    let parts: Vec<_> = match target {
        Target::Decl(decl) if decl.kind(db).is_named_type() => {
            let is_rule = |part: &Node<'_>| match part.kind() {
                SUPERTYPE_CLAUSE => part.has(OF_KW),
                kind => matches!(kind, DERIVE_CLAUSE | UNIQUE_CLAUSE | WHERE_CLAUSE),
            };
            node.children().filter(is_rule).collect()
        }
        Target::Decl(decl) if decl.kind(db) == DeclKind::Rule => vec![node],
        Target::Decl(decl) if decl.kind(db) == DeclKind::Constant && is_long(node, text) => {
            vec![node]
        }
        _ => Vec::new(),
    };
    if !parts.is_empty() {
        markup.express(
            &parts.iter().map(|part| excerpt(text, part.range())).collect::<Vec<_>>().join("\n"),
        );
    }
}

/// Where `target` is declared.
pub fn home<'db>(db: &'db dyn Db, target: Target<'db>, markup: &mut Markup) {
    if let Target::Decl(decl) = target {
        let owner = decl.parent(db).map_or(Target::Schema(decl.schema(db)), Target::Decl);
        markup.paragraph(Line::new("Declared in ").link(db, owner));
    }
}

pub fn definition<'db>(db: &'db dyn Db, target: Target<'db>, markup: &mut Markup) {
    if let Target::Builtin(builtin) = target {
        markup.express(&builtin.signature());
        return markup.paragraph(prose(builtin.summary));
    }
    let Some((file, name, node)) = target.declaration(db) else { return };
    let written = |range| excerpt(file.text(db), range);
    let (code, what) = match target {
        Target::Schema(schema) => {
            markup.express(&written(head(node)));
            return about_schema(db, schema, markup);
        }
        Target::Decl(decl) => return markup.express(&title(db, decl)),
        Target::Attribute(attr) => {
            let what = match attr.get(db).kind {
                AttributeKind::Explicit => "attribute",
                AttributeKind::Derived => "derived attribute",
                AttributeKind::Inverse => "inverse attribute",
            };
            (written(node.range()), what)
        }
        Target::Enumerator(item) => (format!("{}.{}", item.owner.name(db), name.text()), "item"),
        _ => {
            let Some(local) = target.local(db) else { return };
            let code = match local.kind {
                LocalKind::DomainRule | LocalKind::UniqueRule => written(node.range()),
                LocalKind::TypeLabel => node.compact(),
                _ => {
                    let ty = node.data_type().map_or_else(|| local.ty.display(db), Node::compact);
                    format!("{} : {ty}", name.text())
                }
            };
            (code, local.kind.word())
        }
    };
    markup.express(&code);
    if let Some(owner) = target.decl() {
        let line = Line::new(&what[..1].to_ascii_uppercase()).text(&what[1..]).text(" of ");
        let line = line.link(db, Target::Decl(owner)).text(" in ");
        markup.paragraph(line.link(db, Target::Schema(owner.schema(db))));
    }
}

fn about_schema<'db>(db: &'db dyn Db, schema: Schema<'db>, markup: &mut Markup) {
    let (file, name) = (schema.file(db), schema.name(db).to_ascii_lowercase());
    let what = match () {
        _ if file.is_generated(db) && analysis::schemas(db, file).len() > 1 => {
            "A copy in a concatenation"
        }
        _ if name.ends_with("_lf") || file.is_generated(db) => "A long form",
        _ if name.ends_with("_arm") => "The ARM (requirements) of an application module",
        _ if name.ends_with("_mim") => "The MIM (implementation) of an application module",
        _ if file.path(db).iter().any(|it| it == "resources") => "A resource schema",
        _ => "A schema",
    };
    let parts: Vec<_> =
        file.path(db).iter().filter(|it| *it != "/").map(|it| it.to_string_lossy()).collect();
    let shown = parts[parts.len().saturating_sub(3)..].join("/");
    let library = if file.is_library(db) { ", in the library file " } else { ", in " };
    markup.paragraph(Line::new(what).text(library).labelled_link(
        db,
        Target::Schema(schema),
        &shown,
    ));
    let count = |kind| schema.decls(db).iter().filter(|it| it.kind(db) == kind).count();
    let counts = [
        (count(DeclKind::Entity), "entity", "entities"),
        (count(DeclKind::Type), "type", "types"),
        (count(DeclKind::Function), "function", "functions"),
        (count(DeclKind::Rule), "rule", "rules"),
        (schema.imports(db).len(), "interface specification", "interface specifications"),
    ];
    let counts = counts.into_iter().filter(|it| it.0 > 0);
    markup.paragraph(Line::default().list(counts, |line, (count, one, many)| {
        line.text(&format!("{count} {}", if count == 1 { one } else { many }))
    }));
}
