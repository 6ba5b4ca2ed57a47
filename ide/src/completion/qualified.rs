//! Completion of dotted names outside code: in type strings, and in the tags and links of descriptions.

use analysis::scope::{self, Binding};
use analysis::types::enumerators;
use analysis::{Decl, Rule, Schema, Target, checked, index};
use syntax::SyntaxKind::*;
use syntax::remark::{LINK_OPENER, is_tag_byte};
use syntax::{Key, TextRange};

use super::{List, Nearness, Source};
use crate::Kind;
use crate::cursor::Cursor;

/// The names and dots right before what has been typed, and the text before those.
fn dotted(before: &str) -> (&str, &str) {
    let start = before.trim_end_matches(|c: char| c.is_ascii() && is_tag_byte(c as u8)).len();
    before.split_at(start)
}

pub(super) fn in_remark(list: &mut List<'_>, remark: TextRange) {
    let before = &list.before()[remark.start().into()..];
    if let Some((_, codes)) =
        before.rsplit_once("express-lsp: allow(").filter(|it| !it.1.contains(')'))
    {
        // A code has hyphens, so more of it may be typed than one word.
        let start = codes.len()
            - codes.trim_end_matches(|c: char| c == '-' || c.is_ascii_alphabetic()).len();
        list.range = TextRange::new(
            list.range.start() - syntax::TextSize::new(start as u32),
            list.range.end(),
        );
        list.typed = &list.at.file.text(list.db)[list.range];
        for rule in Rule::ALL {
            list.offer(
                Nearness::Local,
                rule.code(),
                Source::Other(Kind::Text, rule.info().summary),
            );
        }
    } else if let (r#"(*""# | r#"--""#, path) = dotted(before) {
        members(list, path, true);
        if path.matches('.').count() > 1 {
            list.words(Nearness::Language, &["__note", "__example"]);
        }
    } else {
        in_link(list);
    }
}

/// Completes in `<<express:…`, and tells whether the cursor is in one.
pub(crate) fn in_link(list: &mut List<'_>) -> bool {
    let (lead, path) = dotted(list.before());
    let path = path
        .strip_prefix(&LINK_OPENER[2..])
        .filter(|_| lead.ends_with("<<") || lead.ends_with("&lt;&lt;"));
    if let Some(path) = path {
        members(list, path, true);
    }
    path.is_some()
}

/// Offers what can follow `path`, which is empty or ends with a dot.
fn members(list: &mut List<'_>, path: &str, is_description: bool) {
    let (db, file) = (list.db, list.at.file);
    let own = match file.is_express(db) {
        true => Schema::at(db, file, list.at.offset),
        false if analysis::mapping::parsed(db, file).is_none() => None,
        false => analysis::mapping::module(db, file).arm,
    };
    let mut names: Vec<_> = path.split('.').map(Key::of).collect();
    let is_label = path.ends_with(':');
    names.pop();
    let Some(&first) = names.first() else {
        list.targets(Nearness::Local, own.map(Target::Schema));
        return list.schemas(own, |_| true);
    };
    let schema = index::find_schema(db, file, first);
    let declared = |schema, key| scope::lookup_now(db, schema, key).and_then(Binding::likely);
    let decl = match (schema, &names[1..]) {
        (Some(schema), []) => {
            let is_fit = |decl: &Decl<'_>| is_description || decl.kind(db).is_named_type();
            list.decls(Nearness::Local, schema.decls(db).iter().copied().filter(is_fit));
            let mut visible = scope::visible(db, schema);
            visible.retain(|it| is_fit(&it.1) && list.matches(it.0));
            visible.sort_unstable_by_key(|it| it.0);
            for (name, decl) in visible {
                list.offer(Nearness::Imported, name, Source::Target(Target::Decl(decl)));
            }
            return;
        }
        (Some(schema), &[item]) => declared(schema, item),
        (None, []) if is_description => own.and_then(|own| declared(own, first)),
        _ => None,
    };
    let Some(decl) = decl else { return };
    if !is_label {
        list.attributes_of(Nearness::Local, decl);
    }
    if is_description {
        list.targets(
            Nearness::Local,
            enumerators(db, decl.schema(db), decl).map(Target::Enumerator),
        );
        for local in &checked(db, decl).locals {
            let target = Target::Local(decl, local.name.start());
            let prefix = match local.kind {
                analysis::LocalKind::DomainRule => "wr:",
                analysis::LocalKind::UniqueRule => "ur:",
                analysis::LocalKind::Parameter if !is_label => "",
                _ => continue,
            };
            let label = format!("{}{}", if is_label { "" } else { prefix }, target.name(db));
            list.offer(Nearness::Schema, label, Source::Target(target));
        }
    }
}

pub(super) fn in_string<'db>(list: &mut List<'db>, cursor: &Cursor<'db>, schema: Schema<'db>) {
    let db = list.db;
    let mut path = String::new();
    for (count, word) in cursor.statement.iter().rev().enumerate() {
        match (word.kind, count % 2) {
            (PLUS, 1) => {}
            (STRING_LITERAL, 0) => path.insert_str(0, word.text.trim_matches('\'')),
            (IDENT, 0) => {
                path.insert_str(0, &constant_text(list, schema, word.key()).unwrap_or_default())
            }
            _ => break,
        }
    }
    let rest = &list.at.file.text(db)[list.at.offset.into()..];
    let rest = rest[..rest.floor_char_boundary(400)]
        .split(';')
        .next()
        .unwrap_or_default()
        .to_ascii_uppercase();
    let asks_for_names = |text: &str| {
        ["TYPEOF", "USEDIN", "ROLESOF"].iter().any(|it| text.to_ascii_uppercase().contains(it))
    };
    // Before `IN TYPEOF(x)` is typed, the signs are capitals, and a place where a condition starts.
    let is_name = path.contains('.')
        || !is_compared(cursor)
            && (asks_for_names(&rest)
                || cursor
                    .statement
                    .iter()
                    .any(|it| it.kind == BUILTIN_FUNCTION && asks_for_names(it.text)))
        || !list.typed.contains(|c: char| c.is_ascii_lowercase())
            && (list.typed.len() > 1 || starts_condition(cursor));
    let is_in_prose = list.is_triggered && list.before().ends_with(' ');
    if is_name && !is_in_prose && dotted(&path).0.is_empty() {
        members(list, &path, false);
        for candidate in &mut list.candidates {
            candidate.label = candidate.label.to_ascii_uppercase().into();
        }
    }
}

/// Whether the string at the cursor is what some value is compared with, alone or in a list.
fn is_compared(cursor: &Cursor<'_>) -> bool {
    let list = cursor.brackets.last().filter(|it| cursor.statement[it.index].kind == L_BRACKET);
    let start = list.map_or(cursor.statement.len() - 1, |bracket| bracket.index);
    let before = |count| start.checked_sub(count).map(|index: usize| cursor.statement[index].kind);
    before(2) == Some(IDENT)
        && before(1).is_some_and(|it| it.is_comparison() || matches!(it, IN_KW | LIKE_KW))
}

/// Whether the string at the cursor, or the list that it is in, comes first in a condition.
fn starts_condition(cursor: &Cursor<'_>) -> bool {
    let list = cursor.brackets.last().filter(|it| cursor.statement[it.index].kind == L_BRACKET);
    let start = list.map_or(cursor.statement.len() - 1, |bracket| bracket.index);
    let mut before = cursor.statement[..start].iter().rev().skip_while(|word| word.kind == L_PAREN);
    match before.next() {
        None => cursor.blocks.last().is_some_and(|block| block.1 == Some(WHERE_KW)),
        Some(word) if word.kind == BUILTIN_FUNCTION => list.is_some(),
        Some(word) => matches!(word.kind, COLON | PIPE | IF_KW | NOT_KW | AND_KW | OR_KW | XOR_KW),
    }
}

/// The value of a constant that is one string.
fn constant_text<'db>(list: &List<'db>, schema: Schema<'db>, key: Key) -> Option<String> {
    let constant = scope::lookup_now(list.db, schema, key)?.likely()?;
    constant.node(list.db).expressions().next()?.string_value()
}
