//! What the text before the cursor has opened in an exchange file.
//!
//! It is read from tokens, as the store has only what came before an instance's first fault.

use analysis::inheritance::{Attr, own_attributes};
use analysis::{Db, Decl};
use runtime::exchange::{Exchange, TokenKind, tokens};
use syntax::{TextRange, TextSize};

use crate::edit::start_of_line;

/// An open parenthesis, with the keyword before it.
pub(super) struct Open<'a> {
    pub keyword: Option<&'a str>,
    pub commas: usize,
}

pub(super) struct Context<'a> {
    pub expected: Expected,
    /// Whether the instance is written as a list of records.
    pub is_complex: bool,
    /// From that of the record inward.
    pub opens: Vec<Open<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expected {
    Instance,
    /// After `#12=`.
    Entity,
    /// A record of a complex instance.
    Part,
    Value,
    Nothing,
}

impl<'a> Context<'a> {
    /// `None` in a comment, and outside the data.
    pub fn at(exchange: &'a Exchange, offset: TextSize) -> Option<Context<'a>> {
        let text: &str = exchange.text();
        let is_in_comment =
            exchange.comments().iter().any(|it| it.start() < offset && offset < it.end());
        if is_in_comment || exchange.header().any(|record| offset <= record.range().end()) {
            return None;
        }
        let last = TextSize::of(text[..offset.into()].trim_end());
        let around = exchange.instance_at(last).map(|instance| instance.range().start());
        let before = &text
            [TextRange::new(around.unwrap_or(start_of_line(text, offset)).min(offset), offset)];
        let (mut opens, mut is_instance) = (Vec::<Open<'_>>::new(), false);
        let mut previous = (TokenKind::Semicolon, "");
        for token in tokens(before).filter(|token| token.kind != TokenKind::Comment) {
            match (token.kind, opens.last_mut()) {
                (TokenKind::UnclosedComment, _) => return None,
                (TokenKind::Semicolon | TokenKind::Equals, _) => {
                    opens.clear();
                    is_instance = token.kind == TokenKind::Equals;
                }
                (TokenKind::Open, _) => {
                    let keyword = (previous.0 == TokenKind::Keyword).then_some(previous.1);
                    opens.push(Open { keyword, commas: 0 });
                }
                (TokenKind::Close, _) => _ = opens.pop(),
                (TokenKind::Comma, Some(open)) => open.commas += 1,
                _ => {}
            }
            previous = (token.kind, &before[token.range]);
        }
        let is_complex = opens.first().is_some_and(|open| open.keyword.is_none());
        let expected = match previous.0 {
            TokenKind::Semicolon => Expected::Instance,
            _ if !is_instance => return None,
            TokenKind::Equals => Expected::Entity,
            _ if is_complex && opens.len() == 1 => Expected::Part,
            TokenKind::Open | TokenKind::Comma if !opens.is_empty() => Expected::Value,
            _ => Expected::Nothing,
        };
        opens.drain(..usize::from(is_complex));
        Some(Context { expected, is_complex, opens })
    }

    /// What the parentheses after an entity's keyword hold here.
    pub fn parameters<'db>(&self, db: &'db dyn Db, entity: Decl<'db>) -> Vec<Attr<'db>> {
        if !self.is_complex {
            return analysis::model::slots(db, entity).iter().map(|slot| slot.declared).collect();
        }
        own_attributes(db, entity)
            .filter(|(_, it)| it.is_constructed())
            .map(|(attr, _)| attr)
            .collect()
    }
}
