//! The lines of attributes, and their labels.

use analysis::Decl;
use rustc_hash::FxHashMap;
use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use super::symbols::Builder;
use crate::diagram::graph::{Line, Stroke};

pub fn add<'db>(builder: &mut Builder<'db>, decls: &[Decl<'db>]) {
    let db = builder.db;
    let entities = decls.iter().filter_map(|&it| Some((it, ast::Entity::cast(it.placed(db))?)));
    let mut attributes: Vec<_> =
        entities.flat_map(|(decl, node)| node.attributes().map(move |it| (decl, it))).collect();
    // An inverse attribute looks for the line of the attribute that it inverts.
    attributes.sort_by_key(|(_, attribute)| attribute.kind() == INVERSE_ATTR);

    let mut explicit = FxHashMap::default();
    for (entity, attribute) in attributes {
        let Some(ty) = attribute.data_type() else { continue };
        let (aggregates, Some(element)) = unwrap_aggregates(ty) else { continue };
        let from = builder.declared(entity);
        for declared in attribute.declared() {
            let Some((name, label)) = label(attribute, declared, &aggregates) else { continue };
            let stroke = if attribute.is_optional() { Stroke::Dashed } else { Stroke::Normal };
            let line = Line::new(from, builder.end(entity, element, true), stroke);
            let lines = &mut builder.graph.lines;
            let inverted = attribute.inverted().zip(line.targets().first());
            let shared = inverted.and_then(|((_, name), &to)| explicit.get(&(to, name.key())));
            let has_room =
                |&index: &usize| lines[index].targets() == [from] && lines[index].below.is_empty();
            match shared.copied().filter(has_room) {
                Some(index) => lines[index].below.push(label),
                None => {
                    if attribute.kind() == EXPLICIT_ATTR {
                        explicit.insert((from, name.key()), lines.len());
                    }
                    lines.push(line.labelled(label));
                }
            }
        }
    }
}

/// The name that `declared` gives to an attribute, and the text for its line.
fn label<'a>(
    attribute: ast::Attribute<'a>,
    declared: Node<'a>,
    aggregates: &str,
) -> Option<(Node<'a>, String)> {
    let mut words = match attribute.kind() {
        DERIVED_ATTR => vec!["(DER)"],
        INVERSE_ATTR => vec!["(INV)"],
        _ => Vec::new(),
    };
    let mut name = declared;
    if let Some(redeclared) = ast::QualifiedAttribute::cast(declared) {
        name = redeclared.attribute()?;
        words.push("(RT)");
        if let Some(renamed) = redeclared.renamed() {
            words.extend([name.text(), ">"]);
            name = renamed;
        }
    }
    words.push(name.text());
    words.extend((!aggregates.is_empty()).then_some(aggregates));
    Some((name, words.join(" ")))
}

/// The aggregates of a type as EXPRESS-G abbreviates them, and the type of what they hold.
pub fn unwrap_aggregates(ty: Node<'_>) -> (String, Option<Node<'_>>) {
    let mut words = Vec::new();
    let mut element = Some(ty);
    while let Some(aggregate) = element.filter(|it| it.kind() == AGGREGATE_TYPE) {
        let (letter, implied) = match aggregate.children().next().map(Node::kind) {
            Some(ARRAY_KW) => ("A", ""),
            Some(BAG_KW) => ("B", "[0:?]"),
            Some(LIST_KW) => ("L", "[0:?]"),
            Some(SET_KW) => ("S", "[0:?]"),
            _ => ("AGGREGATE", ""),
        };
        let bounds = aggregate.child(BOUNDS).map_or(implied.into(), |bounds| {
            let both: Vec<_> =
                bounds.expressions().map(|it| it.compact().trim().to_owned()).collect();
            format!("[{}]", both.join(":"))
        });
        let star = if aggregate.has(UNIQUE_KW) { "*" } else { "" };
        words.push(format!("{star}{letter}{bounds}"));
        element = aggregate.data_type();
    }
    (words.join(" "), element)
}
