//! Tells from the tokens before the cursor what kind of thing belongs there.

use syntax::SyntaxKind::{self, *};

use super::weights::Role;
use crate::cursor::{Cursor, Word};

#[derive(Clone, Copy, Debug)]
pub enum Context<'a> {
    /// A new name, or anything else that cannot be offered.
    Nothing,
    Keywords(&'static [&'static str]),
    /// The start of a statement or a declaration.
    Start,
    SchemaName,
    ImportedItem {
        schema: Word<'a>,
        by_use: bool,
    },
    Supertype,
    /// In a supertype expression.
    Subtype,
    Entity,
    Member,
    Base,
    Type {
        is_underlying: bool,
    },
    /// After `.`
    Attribute(Word<'a>),
    /// After `\`
    Group(Word<'a>),
    /// After FOR in an inverse attribute that holds this entity.
    Inverted(Word<'a>),
    Value,
}

impl Context<'_> {
    pub fn role(self, cursor: &Cursor<'_>) -> Role {
        match self {
            Context::SchemaName => Role::Schema,
            Context::ImportedItem { .. } | Context::Member | Context::Subtype => Role::Listed,
            Context::Attribute(_) if cursor.is_in_redeclaration() => Role::Listed,
            Context::Group(_) if cursor.is_in_redeclaration() => Role::Supertype,
            Context::Supertype | Context::Base | Context::Entity => Role::Supertype,
            Context::Type { .. } => Role::Type,
            _ => Role::Value,
        }
    }

    /// Whether a name must follow, from few enough that a list helps before any of it is typed.
    pub fn opens_list(self) -> bool {
        !matches!(self, Context::Nothing | Context::Keywords(_) | Context::Start | Context::Value)
    }
}

const OPERATORS: &[&str] = &["AND", "OR", "XOR", "IN", "LIKE", "DIV", "MOD"];

pub fn context<'a>(cursor: &Cursor<'a>) -> Context<'a> {
    let (Some(last), Some(first)) = (cursor.back(0), cursor.first()) else { return Context::Start };
    let (block, clause) = cursor.blocks.last().copied().unwrap_or((EOF, None));
    let is_in_bounds =
        cursor.brackets.iter().any(|it| cursor.statement[it.index].kind == L_BRACKET);
    let declares = matches!(
        (block, clause),
        (ENTITY_KW, None | Some(DERIVE_KW | INVERSE_KW)) | (LOCAL_KW | CONSTANT_KW, _)
    );
    match (first, last.kind) {
        (_, DOT) => Context::Attribute(last),
        (_, BACKSLASH) => Context::Group(last),
        (USE_KW | REFERENCE_KW, _) => interface(cursor, last.kind),
        _ if is_in_bounds || cursor.has(ASSIGN) => expression(cursor, last.kind),
        (SCHEMA_KW, _) => Context::Nothing,
        _ if first.is_closer() => Context::Nothing,
        (ENTITY_KW, _) => entity_head(cursor, last.kind),
        (TYPE_KW, _) => underlying_type(cursor, last.kind),
        (RULE_KW, L_PAREN | COMMA) | (SUBTYPE_CONSTRAINT_KW, FOR_KW) => Context::Entity,
        (RULE_KW | SUBTYPE_CONSTRAINT_KW, _) if cursor.statement.len() == 2 => {
            Context::Keywords(&["FOR"])
        }
        (RULE_KW | SUBTYPE_CONSTRAINT_KW, _) => Context::Nothing,
        (_, kind) if block == SUBTYPE_CONSTRAINT_KW => supertype_expression(kind),
        (FUNCTION_KW | PROCEDURE_KW, kind) => declared_type(cursor, kind),
        (_, FOR_KW) if declares => cursor.back(1).map_or(Context::Nothing, Context::Inverted),
        (_, kind)
            if clause == Some(INVERSE_KW)
                && kind.is_name()
                && cursor.has(COLON)
                && !cursor.has(FOR_KW) =>
        {
            Context::Keywords(&["FOR"])
        }
        (_, kind) if declares => declared_type(cursor, kind),
        (ALIAS_KW, ALIAS_KW) => Context::Nothing,
        (_, kind) => expression(cursor, kind),
    }
}

fn interface<'a>(cursor: &Cursor<'a>, last: SyntaxKind) -> Context<'a> {
    match (last, cursor.statement.get(2)) {
        (USE_KW | REFERENCE_KW, _) => Context::Keywords(&["FROM"]),
        (FROM_KW, _) => Context::SchemaName,
        (L_PAREN | COMMA, Some(&schema)) => {
            Context::ImportedItem { schema, by_use: cursor.has(USE_KW) }
        }
        (IDENT, _) if matches!(cursor.kind_back(1), Some(L_PAREN | COMMA)) => {
            Context::Keywords(&["AS"])
        }
        _ => Context::Nothing,
    }
}

fn entity_head<'a>(cursor: &Cursor<'a>, last: SyntaxKind) -> Context<'a> {
    match (last, cursor.brackets.is_empty()) {
        (ENTITY_KW | OF_KW, _) => Context::Nothing,
        (SUBTYPE_KW | SUPERTYPE_KW, _) => Context::Keywords(&["OF"]),
        (ABSTRACT_KW, _) => Context::Keywords(&["SUPERTYPE", "SUBTYPE OF"]),
        (_, true) => Context::Keywords(&["SUBTYPE OF", "SUPERTYPE OF", "ABSTRACT"]),
        (L_PAREN | COMMA, _) if cursor.has(SUBTYPE_KW) => Context::Supertype,
        _ if cursor.has(SUBTYPE_KW) => Context::Nothing,
        _ => supertype_expression(last),
    }
}

fn supertype_expression<'a>(last: SyntaxKind) -> Context<'a> {
    match last {
        L_PAREN | COMMA | AND_KW | ANDOR_KW => Context::Subtype,
        ABSTRACT_KW => Context::Keywords(&["SUPERTYPE"]),
        _ => Context::Keywords(&["ANDOR", "AND"]),
    }
}

fn underlying_type<'a>(cursor: &Cursor<'a>, last: SyntaxKind) -> Context<'a> {
    match last {
        EQ => Context::Type { is_underlying: true },
        EXTENSIBLE_KW => Context::Keywords(&["SELECT", "GENERIC_ENTITY SELECT", "ENUMERATION"]),
        GENERIC_ENTITY_KW => Context::Keywords(&["SELECT"]),
        SELECT_KW => Context::Keywords(&["BASED_ON"]),
        ENUMERATION_KW => Context::Keywords(&["OF", "BASED_ON"]),
        BASED_ON_KW => Context::Base,
        _ if cursor.kind_back(1) == Some(BASED_ON_KW) => Context::Keywords(&["WITH"]),
        _ if cursor.has(ENUMERATION_KW) => Context::Nothing,
        L_PAREN | COMMA if cursor.has(SELECT_KW) => Context::Member,
        _ => declared_type(cursor, last),
    }
}

fn declared_type<'a>(cursor: &Cursor<'a>, last: SyntaxKind) -> Context<'a> {
    match last {
        COLON
            if matches!(
                cursor.kind_back(1),
                Some(GENERIC_KW | GENERIC_ENTITY_KW | AGGREGATE_KW)
            ) =>
        {
            Context::Nothing
        }
        COLON | OF_KW | OPTIONAL_KW | UNIQUE_KW => Context::Type { is_underlying: false },
        SET_KW | BAG_KW | LIST_KW | ARRAY_KW | AGGREGATE_KW | R_BRACKET => {
            Context::Keywords(&["OF"])
        }
        L_PAREN | SEMICOLON if cursor.first() == Some(PROCEDURE_KW) => Context::Keywords(&["VAR"]),
        IDENT if cursor.first() == Some(SELF_KW) && !cursor.has(COLON) => {
            Context::Keywords(&["RENAMED"])
        }
        _ => Context::Nothing,
    }
}

fn expression<'a>(cursor: &Cursor<'a>, last: SyntaxKind) -> Context<'a> {
    let ends_operand = last.is_name()
        || last.is_literal()
        || matches!(last, R_PAREN | R_BRACKET | R_BRACE | SELF_KW | QUESTION | BUILTIN_CONSTANT);
    match cursor.first().filter(|_| cursor.brackets.is_empty()) {
        _ if last == L_PAREN && cursor.kind_back(1) == Some(QUERY_KW) => Context::Nothing,
        _ if !ends_operand => Context::Value,
        Some(IF_KW) => Context::Keywords(&["THEN", "AND", "OR", "XOR", "IN", "LIKE"]),
        Some(CASE_KW) => Context::Keywords(&["OF"]),
        Some(ALIAS_KW) => Context::Keywords(&["FOR"]),
        Some(REPEAT_KW) => Context::Keywords(&["TO", "BY", "WHILE", "UNTIL"]),
        _ => Context::Keywords(OPERATORS),
    }
}
