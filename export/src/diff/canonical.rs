//! Compares what holds no code by its spelling, apart from layout, remarks, letter case and idle order.

use syntax::SyntaxKind::*;
use syntax::{Key, KeySet, Node};

pub fn canonical(node: Node<'_>) -> String {
    let children = node.children().map(canonical);
    match node.kind() {
        // Letter case inside a string is a part of its value.
        STRING_LITERAL => node.text().to_owned(),
        _ if node.is_token() => node.text().to_ascii_lowercase(),
        // The items of an enumeration, which are names that it declares, have an order.
        NAME_LIST | ONEOF_EXPR | SUPERTYPE_EXPR if !node.has(NAME) => {
            let mut parts: Vec<_> = children.collect();
            parts.sort();
            format!("<{}>", parts.join(" "))
        }
        SUPERTYPE_GROUP => children.filter(|it| it != "(" && it != ")").collect(),
        _ => children.collect::<Vec<_>>().join(" "),
    }
}

pub fn differ(old: Option<Node<'_>>, new: Option<Node<'_>>) -> bool {
    old.map(canonical) != new.map(canonical)
}

/// The text as the author wrote it, on one line.
pub fn shown(node: Node<'_>) -> String {
    node.compact().trim().to_owned()
}

/// The names that both lists have, as each orders them, if that differs.
pub fn reordering(old: Vec<&str>, new: Vec<&str>) -> Option<[String; 2]> {
    let shared = |these: &[&str], those: &[&str]| {
        let mut keys: KeySet = those.iter().map(|name| Key::of(name)).collect();
        let names = these.iter().copied().filter(|name| keys.remove(&Key::of(name)));
        names.collect::<Vec<_>>().join(", ")
    };
    let both = [shared(&old, &new), shared(&new, &old)];
    (!both[0].eq_ignore_ascii_case(&both[1])).then_some(both)
}
