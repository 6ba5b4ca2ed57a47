//! Compares syntax by its spelling, for the parts of a schema that hold no code.

use syntax::SyntaxKind::*;
use syntax::{Key, KeySet, Node};

/// The text of a node without layout, remarks and letter case. Lists whose order does not count are sorted.
pub fn canonical(node: Node<'_>) -> String {
    let children = node.children().map(canonical);
    match node.kind() {
        // Letter case inside a string is a part of its value.
        STRING_LITERAL => node.text().to_owned(),
        _ if node.is_token() => node.text().to_ascii_lowercase(),
        // Only the list of an enumeration has NAME tokens, and its order does count.
        NAME_LIST | ONEOF_EXPR | SUPERTYPE_EXPR if !node.has(NAME) => {
            let mut parts: Vec<_> = children.collect();
            parts.sort();
            format!("<{}>", parts.join(" "))
        }
        SUPERTYPE_GROUP => children.filter(|part| part != "(" && part != ")").collect(),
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

/// If the names that both lists share stand in different orders, gives each order as text.
pub fn reordering(old: Vec<&str>, new: Vec<&str>) -> Option<[String; 2]> {
    let shared = |these: &[&str], those: &[&str]| {
        let mut keys: KeySet = those.iter().map(|name| Key::of(name)).collect();
        let names = these.iter().copied().filter(|name| keys.remove(&Key::of(name)));
        names.collect::<Vec<_>>().join(", ")
    };
    let both = [shared(&old, &new), shared(&new, &old)];
    (!both[0].eq_ignore_ascii_case(&both[1])).then_some(both)
}
