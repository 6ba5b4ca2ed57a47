//! What the text before the cursor has opened and not yet closed.
//!
//! It is read from tokens, as the tree of a half-typed statement is only a guess.

use analysis::Db;
use syntax::SyntaxKind::{self, *};
use syntax::{Key, TextRange, TextSize};

use crate::Position;

#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub kind: SyntaxKind,
    pub text: &'a str,
    pub start: TextSize,
}

impl Word<'_> {
    pub fn key(self) -> Key {
        Key::of(self.text)
    }

    pub fn range(self) -> TextRange {
        TextRange::at(self.start, TextSize::of(self.text))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Bracket {
    /// Its index in the statement.
    pub index: usize,
    pub commas: usize,
}

#[derive(Debug, Default)]
pub struct Cursor<'a> {
    /// The keywords of the open blocks, innermost last, each with the clause that it has reached.
    pub blocks: Vec<(SyntaxKind, Option<SyntaxKind>)>,
    /// The tokens since the last statement ended.
    pub statement: Vec<Word<'a>>,
    /// The tokens of that last statement.
    pub previous: Vec<Word<'a>>,
    pub brackets: Vec<Bracket>,
}

/// The keywords that open a block, each with the one that closes it.
const BLOCKS: [(SyntaxKind, SyntaxKind); 14] = [
    (SCHEMA_KW, END_SCHEMA_KW),
    (ENTITY_KW, END_ENTITY_KW),
    (TYPE_KW, END_TYPE_KW),
    (FUNCTION_KW, END_FUNCTION_KW),
    (PROCEDURE_KW, END_PROCEDURE_KW),
    (RULE_KW, END_RULE_KW),
    (SUBTYPE_CONSTRAINT_KW, END_SUBTYPE_CONSTRAINT_KW),
    (CONSTANT_KW, END_CONSTANT_KW),
    (LOCAL_KW, END_LOCAL_KW),
    (IF_KW, END_IF_KW),
    (CASE_KW, END_CASE_KW),
    (REPEAT_KW, END_REPEAT_KW),
    (ALIAS_KW, END_ALIAS_KW),
    (BEGIN_KW, END_KW),
];

pub fn closer(opener: SyntaxKind) -> Option<SyntaxKind> {
    BLOCKS.iter().find(|it| it.0 == opener).map(|it| it.1)
}

impl<'a> Cursor<'a> {
    pub fn new(db: &'a dyn Db, at: Position) -> Cursor<'a> {
        let mut cursor = Cursor::default();
        let root = at.file.parse(db).root();
        let schema = root.all(SCHEMA_DECL).take_while(|it| it.start() < at.offset).last();
        let parts = schema.iter().flat_map(|it| it.children());
        let part = parts
            .take_while(|it| it.start() < at.offset)
            .filter(|it| {
                it.kind().is_declaration() || matches!(it.kind(), INTERFACE | CONSTANT_BLOCK)
            })
            .last();
        cursor.blocks.extend(part.map(|_| (SCHEMA_KW, None)));
        let start = part.or(schema).map_or(0.into(), |it| it.start());
        let text = &at.file.text(db)[TextRange::new(start, at.offset)];
        for token in syntax::tokens(text).filter(|it| !it.kind.is_trivia()) {
            let range = token.range();
            cursor.take(Word {
                kind: token.kind,
                text: &text[range],
                start: start + range.start(),
            });
        }
        cursor
    }

    fn take(&mut self, word: Word<'a>) {
        let is_first = self.statement.is_empty();
        if let Some(&(opener, _)) = BLOCKS.iter().find(|it| it.1 == word.kind) {
            let depth = self.blocks.iter().rposition(|it| it.0 == opener);
            self.blocks.truncate(depth.unwrap_or(self.blocks.len()));
            self.end_statement();
        } else if closer(word.kind).is_some() && (is_first || word.kind != SUBTYPE_CONSTRAINT_KW) {
            self.blocks.push((word.kind, None));
            self.end_statement();
        }
        self.statement.push(word);
        let is_head = matches!(self.first(), Some(FUNCTION_KW | PROCEDURE_KW));
        match word.kind {
            SEMICOLON if is_head && !self.brackets.is_empty() => {}
            SEMICOLON | THEN_KW | ELSE_KW | BEGIN_KW | LOCAL_KW | CONSTANT_KW => {
                self.end_statement()
            }
            OF_KW if self.first() == Some(CASE_KW) => self.end_statement(),
            UNIQUE_KW if self.kind_back(1).is_some_and(|it| matches!(it, OF_KW | OPTIONAL_KW)) => {}
            DERIVE_KW | INVERSE_KW | UNIQUE_KW | WHERE_KW => {
                if let Some((_, clause)) = self.blocks.last_mut() {
                    *clause = Some(word.kind);
                }
                self.end_statement();
            }
            L_PAREN | L_BRACKET | L_BRACE => {
                self.brackets.push(Bracket { index: self.statement.len() - 1, commas: 0 });
            }
            R_PAREN | R_BRACKET | R_BRACE => {
                self.brackets.pop();
            }
            COMMA => {
                if let Some(bracket) = self.brackets.last_mut() {
                    bracket.commas += 1;
                }
            }
            _ => {}
        }
    }

    fn end_statement(&mut self) {
        std::mem::swap(&mut self.previous, &mut self.statement);
        self.statement.clear();
        self.brackets.clear();
    }

    pub fn first(&self) -> Option<SyntaxKind> {
        self.statement.first().map(|it| it.kind)
    }

    /// The token `count` before the last.
    pub fn back(&self, count: usize) -> Option<Word<'a>> {
        self.statement.iter().nth_back(count).copied()
    }

    pub fn kind_back(&self, count: usize) -> Option<SyntaxKind> {
        self.back(count).map(|it| it.kind)
    }

    pub fn has(&self, kind: SyntaxKind) -> bool {
        self.statement.iter().any(|it| it.kind == kind)
    }

    /// Whether the statement is so far only the name of a redeclared attribute, `SELF\entity.attribute`.
    pub fn is_in_redeclaration(&self) -> bool {
        self.first() == Some(SELF_KW)
            && !self.has(COLON)
            && matches!(self.blocks.last(), Some((ENTITY_KW, None | Some(DERIVE_KW | INVERSE_KW))))
    }

    /// The open parentheses, innermost first, each with the token before it.
    pub fn calls(&self) -> impl Iterator<Item = (Word<'a>, Bracket)> {
        let parentheses =
            self.brackets.iter().rev().filter(|it| self.statement[it.index].kind == L_PAREN);
        parentheses.filter_map(|&it| Some((self.statement[it.index.checked_sub(1)?], it)))
    }
}
