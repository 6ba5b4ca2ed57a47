//! Reads what follows `is:` in a comment: `Hive (id = 'H1', boxes = (#4, #5)), Hive_equipment`.

use std::iter::Peekable;

use syntax::{TextRange, TextSize};

use crate::exchange::{Exchange, Token, TokenKind, decode_binary, decode_string, tokens};
use crate::view::Datum;

/// An ARM entity, and the values of some of its attributes.
pub(super) struct Statement {
    pub entity: TextRange,
    pub attributes: Vec<Stated>,
}

pub(super) struct Stated {
    pub name: TextRange,
    pub range: TextRange,
    pub values: Vec<Datum>,
}

pub(super) type Fault = (TextRange, String);

struct Parser<'a> {
    exchange: &'a Exchange,
    tokens: Peekable<std::vec::IntoIter<Token>>,
    /// Of the last token that was taken.
    end: TextSize,
}

pub(super) fn parse(exchange: &Exchange, body: TextRange) -> Result<Vec<Statement>, Fault> {
    // A star may start each line of a comment.
    let all = tokens(&exchange.text()[body]).filter(|token| token.kind != TokenKind::Star);
    let all: Vec<_> =
        all.map(|token| Token { range: token.range + body.start(), ..token }).collect();
    let mut parser = Parser { exchange, tokens: all.into_iter().peekable(), end: body.start() };
    let statements = parser.list(Parser::statement)?;
    match parser.tokens.peek() {
        Some(_) => Err(parser.expected("`(`, `,` or the end of the comment")),
        None => Ok(statements),
    }
}

impl Parser<'_> {
    fn take(&mut self, kind: TokenKind) -> Option<TextRange> {
        let range = self.tokens.next_if(|token| token.kind == kind)?.range;
        self.end = range.end();
        Some(range)
    }

    fn expected(&mut self, what: &str) -> Fault {
        let range = self.tokens.peek().map_or(TextRange::empty(self.end), |token| token.range);
        (range, format!("expected {what}, as in `is: Item (name = 'jar', parts = (#1, #2))`"))
    }

    fn require(&mut self, kind: TokenKind, what: &str) -> Result<TextRange, Fault> {
        self.take(kind).ok_or_else(|| self.expected(what))
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        let mut items = vec![item(self)?];
        while self.take(TokenKind::Comma).is_some() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The rest of a list whose `(` has been taken.
    fn until_close<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        if self.take(TokenKind::Close).is_some() {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        self.require(TokenKind::Close, "`,` or `)`")?;
        Ok(items)
    }

    fn statement(&mut self) -> Result<Statement, Fault> {
        let entity = self.require(TokenKind::Keyword, "an ARM entity")?;
        let attributes = match self.take(TokenKind::Open) {
            Some(_) => self.until_close(Parser::attribute)?,
            None => Vec::new(),
        };
        Ok(Statement { entity, attributes })
    }

    fn attribute(&mut self) -> Result<Stated, Fault> {
        let name = self.require(TokenKind::Keyword, "an attribute")?;
        self.require(TokenKind::Equals, "`=`")?;
        let values = if self.take(TokenKind::Dollar).is_some() {
            Vec::new()
        } else if self.take(TokenKind::Open).is_some() {
            self.until_close(Parser::value)?
        } else {
            vec![self.value()?]
        };
        Ok(Stated { name, range: TextRange::new(name.start(), self.end), values })
    }

    fn value(&mut self) -> Result<Datum, Fault> {
        let Some(&Token { kind, range }) = self.tokens.peek() else {
            return Err(self.expected("a value"));
        };
        let written = &self.exchange.text()[range];
        let value = match kind {
            TokenKind::InstanceName => {
                let instance = written[1..].parse().ok().and_then(|it| self.exchange.find(it));
                let missing = || (range, format!("there is no instance {written}"));
                Some(Datum::Instance(instance.ok_or_else(missing)?.id()))
            }
            TokenKind::String => Some(Datum::Text(decode_string(written))),
            TokenKind::Number => {
                written.parse().map(Datum::Integer).or(written.parse().map(Datum::Real)).ok()
            }
            TokenKind::Binary => decode_binary(written).map(Datum::Binary),
            TokenKind::Enumeration | TokenKind::Keyword => {
                Some(Datum::Item(written.trim_matches('.').to_ascii_uppercase()))
            }
            _ => None,
        };
        let value = value.ok_or_else(|| self.expected("a value"))?;
        self.take(kind);
        Ok(value)
    }
}
