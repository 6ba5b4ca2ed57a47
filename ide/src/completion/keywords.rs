//! The keywords and snippets that can start a statement or a declaration.

use syntax::SyntaxKind::*;

use super::{List, Nearness, Source};
use crate::Kind;
use crate::cursor::{Cursor, closer};

/// A keyword, and the snippet that it stands for.
type Template = (&'static str, &'static str);

const SCHEMA: &[Template] = &[("SCHEMA", "SCHEMA ${1:name};\n\n$0\n\nEND_SCHEMA;")];

const INTERFACES: &[Template] = &[
    ("USE FROM", "USE FROM $0;"),
    ("REFERENCE FROM", "REFERENCE FROM $1\n  ($0);"),
    ("RULE", "RULE ${1:name} FOR (${2:entity});\nWHERE\n  WR1: $0;\nEND_RULE;"),
];

const DECLARATIONS: &[Template] = &[
    ("ENTITY", "ENTITY ${1:name};\n  $0\nEND_ENTITY;"),
    ("TYPE", "TYPE ${1:name} = $0;\nEND_TYPE;"),
    (
        "FUNCTION",
        "FUNCTION ${1:name}(${2:parameter} : ${3:GENERIC}) : ${4:LOGICAL};\n  $0\nEND_FUNCTION;",
    ),
    ("PROCEDURE", "PROCEDURE ${1:name}(${2:parameter} : ${3:GENERIC});\n  $0\nEND_PROCEDURE;"),
    (
        "SUBTYPE_CONSTRAINT",
        "SUBTYPE_CONSTRAINT ${1:name} FOR ${2:entity};\n  ONEOF ($0);\nEND_SUBTYPE_CONSTRAINT;",
    ),
    ("CONSTANT", "CONSTANT\n  ${1:name} : ${2:INTEGER} := $0;\nEND_CONSTANT;"),
];

/// Forms of declarations that start with the same keyword as a plainer one.
const VARIANTS: &[Template] = &[
    ("ENTITY … SUBTYPE OF", "ENTITY ${1:name}\n  SUBTYPE OF ($2);$0\nEND_ENTITY;"),
    ("TYPE … SELECT", "TYPE ${1:name} = ${2:EXTENSIBLE GENERIC_ENTITY }SELECT\n  ($0);\nEND_TYPE;"),
    (
        "TYPE … BASED_ON",
        "TYPE ${1:name} = EXTENSIBLE GENERIC_ENTITY SELECT BASED_ON $2 WITH\n  ($0);\nEND_TYPE;",
    ),
    ("TYPE … ENUMERATION", "TYPE ${1:name} = ENUMERATION OF\n  ($0);\nEND_TYPE;"),
];

const LOCAL: &[Template] = &[("LOCAL", "LOCAL\n  ${1:name} : $0;\nEND_LOCAL;")];

const STATEMENTS: &[Template] = &[
    ("IF", "IF $1 THEN\n  $0\nEND_IF;"),
    ("REPEAT", "REPEAT ${1:i} := ${2:1} TO $3;\n  $0\nEND_REPEAT;"),
    ("CASE", "CASE $1 OF\n  $0\nEND_CASE;"),
    ("ALIAS", "ALIAS ${1:name} FOR $2;\n  $0\nEND_ALIAS;"),
    ("BEGIN", "BEGIN\n  $0\nEND;"),
    ("RETURN", "RETURN ($0);"),
];

pub const QUERY: &[Template] = &[("QUERY", "QUERY(${1:it} <* $2 | $0)")];

const CLAUSES: [&str; 4] = ["DERIVE", "INVERSE", "UNIQUE", "WHERE"];

pub(super) fn templates(list: &mut List<'_>, all: &[Template]) {
    // With more on the line, only the keyword is being mended.
    let rest = &list.at.file.text(list.db)[list.at.offset.into()..];
    let is_mended = rest.lines().next().is_some_and(|line| {
        line.trim_start().starts_with(|c: char| c.is_alphanumeric() || c == '(')
    });
    for &(keyword, snippet) in all {
        let offered = list.offer(Nearness::Language, keyword, Source::Other(Kind::Snippet, ""));
        if let Some(offered) = offered {
            offered.text = keyword.split_once(" …").map(|(first, _)| first.to_owned());
            let bare = offered.text.as_deref().unwrap_or(keyword);
            offered.snippet = Some(if is_mended { bare } else { snippet }.to_owned());
        }
    }
}

/// A keyword with the brackets that must follow it, unless they are there.
pub(super) fn continued(list: &List<'_>, keyword: &str) -> Option<String> {
    (takes_list(keyword) && !list.is_followed_by('(')).then(|| format!("{keyword} ($0)"))
}

fn takes_list(keyword: &str) -> bool {
    matches!(keyword, "SUBTYPE OF" | "SUPERTYPE OF" | "ONEOF" | "TOTAL_OVER" | "WITH")
}

pub(super) fn precedes_name(keyword: &str) -> bool {
    takes_list(keyword) || matches!(keyword, "USE FROM" | "REFERENCE FROM")
}

/// Right after the `;` of an entity's head, which its snippet writes, offers to go on with the head.
fn head_clauses(list: &mut List<'_>, cursor: &Cursor<'_>) {
    let [entity, .., semicolon] = cursor.previous[..] else { return };
    let has = |kind| cursor.previous.iter().any(|word| word.kind == kind);
    if entity.kind != ENTITY_KW || has(SUBTYPE_KW) || list.typed.len() < 2 {
        return;
    }
    // SUPERTYPE comes first in a head.
    let clauses =
        if has(SUPERTYPE_KW) { &["SUBTYPE OF"][..] } else { &["SUBTYPE OF", "SUPERTYPE OF"] };
    for &clause in clauses {
        if let Some(offered) =
            list.offer(Nearness::Language, clause, Source::HeadClause(semicolon.range()))
        {
            offered.snippet = Some(format!("{clause} ($1);$0"));
            offered.text = Some(format!("{clause} ();"));
        }
    }
}

/// Offers keywords that are a statement by themselves, with their `;`.
fn statements(list: &mut List<'_>, keywords: &[&'static str]) {
    let end = if list.is_followed_by(';') { "" } else { ";" };
    for &keyword in keywords {
        if let Some(offered) =
            list.offer(Nearness::Language, keyword, Source::Other(Kind::Keyword, ""))
        {
            offered.text = Some(format!("{keyword}{end}"));
        }
    }
}

/// Offers what can start here, and tells whether a value can too.
pub(super) fn starters(list: &mut List<'_>, cursor: &Cursor<'_>) -> bool {
    let Some(&(block, clause)) = cursor.blocks.last() else {
        templates(list, SCHEMA);
        return false;
    };
    let mut takes_value = matches!(clause, Some(WHERE_KW | UNIQUE_KW));
    let words: &[&str] = match block {
        SCHEMA_KW => {
            templates(list, DECLARATIONS);
            templates(list, INTERFACES);
            templates(list, VARIANTS);
            &[]
        }
        _ if clause == Some(WHERE_KW) => &[],
        ENTITY_KW => {
            list.words(Nearness::Language, &["SELF"]);
            head_clauses(list, cursor);
            let reached =
                CLAUSES.iter().position(|&it| clause.is_some_and(|clause| clause.spelling() == it));
            &CLAUSES[reached.map_or(0, |index| index + 1)..]
        }
        TYPE_KW => &["WHERE"],
        SUBTYPE_CONSTRAINT_KW => &["ONEOF", "TOTAL_OVER", "ABSTRACT SUPERTYPE"],
        CONSTANT_KW | LOCAL_KW => &[],
        _ => {
            takes_value = true;
            templates(list, STATEMENTS);
            if matches!(block, FUNCTION_KW | PROCEDURE_KW | RULE_KW) {
                templates(list, LOCAL);
            }
            if cursor.blocks.iter().any(|it| it.0 == REPEAT_KW) {
                statements(list, &["ESCAPE", "SKIP"]);
            }
            match block {
                RULE_KW => &["WHERE"],
                IF_KW => &["ELSE"],
                CASE_KW => &["OTHERWISE"],
                _ => &[],
            }
        }
    };
    list.words(Nearness::Language, words);
    statements(list, closer(block).map(|it| it.spelling()).as_slice());
    takes_value
}
