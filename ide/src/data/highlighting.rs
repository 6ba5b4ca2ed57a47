//! The colours of an exchange file. They follow from its tokens, so they need no schema.

use analysis::Db;
use runtime::exchange::{TokenKind, tokens};
use syntax::TextSize;

use super::{exchange, instances_in};
use crate::{Highlight, Kind, Location};

pub(crate) fn highlights(db: &dyn Db, within: Location) -> Vec<Highlight> {
    /// Past this, an editor's own grammar is the faster.
    const LONGEST: TextSize = TextSize::new(8 << 20);
    let exchange = exchange(db, within.file).filter(|_| within.range.len() <= LONGEST);
    let Some(exchange) = exchange else { return Vec::new() };
    let mut all = Vec::new();
    for instance in instances_in(exchange, within.range) {
        let text = &exchange.text()[instance.range()];
        let mut depth = -i32::from(instance.is_complex());
        for token in tokens(text) {
            depth += i32::from(token.kind == TokenKind::Open)
                - i32::from(token.kind == TokenKind::Close);
            let kind = match token.kind {
                TokenKind::InstanceName => Kind::Variable,
                TokenKind::Keyword if depth <= 0 => Kind::Entity,
                TokenKind::Keyword => Kind::Type,
                TokenKind::Enumeration => Kind::Item,
                _ => continue,
            };
            let range = token.range + instance.range().start();
            if within.range.intersect(range).is_some() && !text[token.range].contains(['\n', '\r'])
            {
                let is_declaration = range.start() == instance.range().start();
                all.push(Highlight {
                    range,
                    kind,
                    is_declaration,
                    is_builtin: false,
                    is_abstract: false,
                });
            }
        }
    }
    all.sort_by_key(|it| it.range.start());
    all.dedup_by(|later, kept| later.range.start() < kept.range.end());
    all
}
