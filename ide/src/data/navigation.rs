//! Definition and references of `#12`, and the way from a keyword into the schema.

use analysis::{Db, Target};
use runtime::exchange::{Exchange, Instance, Literal, TokenKind, tokens};
use syntax::{TextRange, TextSize};

use super::exchange;
use crate::edit::word_around;
use crate::references::name_at;
use crate::{Access, Jump, Kind, Location, Position, Symbol};

/// An editor asks for highlights whenever the cursor moves, and a large file has 100,000 points.
const MOST_HIGHLIGHTS: usize = 1000;

/// The `#12` at `offset`, and the instance that has that number.
pub(super) fn instance_named_at(
    exchange: &Exchange,
    offset: TextSize,
) -> Option<(TextRange, Instance<'_>)> {
    if exchange.comments().iter().any(|comment| comment.contains(offset)) {
        let text = exchange.text();
        let digits = word_around(
            text,
            offset + TextSize::new(text[offset.into()..].starts_with('#').into()),
        );
        let mark = TextSize::of(text[..digits.start().into()].strip_suffix('#')?);
        return Some((
            TextRange::new(mark, digits.end()),
            exchange.find(text[digits].parse().ok()?)?,
        ));
    }
    let around = exchange.instance_at(offset)?;
    let (start, text) = (around.range().start(), &exchange.text()[around.range()]);
    let mut names = tokens(text).filter(|token| token.kind == TokenKind::InstanceName);
    let name = names.find(|token| (token.range + start).contains_inclusive(offset))?.range;
    if name.start() == 0.into() {
        return Some((name + start, around));
    }
    let digits: String = text[name].chars().filter(char::is_ascii_digit).collect();
    Some((name + start, exchange.find(digits.parse().ok()?)?))
}

/// The name at a position that the schema declares.
pub(super) fn target_at(db: &dyn Db, at: Position) -> Option<(TextRange, Target<'_>)> {
    let name = name_at(db, at)?;
    Some((name.range, name.target))
}

pub(crate) fn definition(db: &dyn Db, at: Position) -> Option<Jump> {
    let Some((from, instance)) = instance_named_at(exchange(db, at.file)?, at.offset) else {
        let (from, target) = target_at(db, at)?;
        return Some(Jump { from, to: vec![Symbol::of(db, target)?] });
    };
    let symbol = Symbol {
        name: format!("#{}", instance.number()),
        kind: Kind::Variable,
        detail: instance.records().map(|record| record.name()).collect::<Vec<_>>().join(" "),
        location: Location { file: at.file, range: instance.name_range() },
        extent: instance.range(),
        children: Vec::new(),
    };
    Some(Jump { from, to: vec![symbol] })
}

/// The occurrences to highlight: those just before and after the cursor.
pub(crate) fn occurrences(db: &dyn Db, at: Position) -> Vec<(TextRange, Access)> {
    let all = all_occurrences(db, at);
    let at_cursor = all.partition_point(|(range, _)| range.end() < at.offset);
    let end = (at_cursor.saturating_sub(MOST_HIGHLIGHTS / 2) + MOST_HIGHLIGHTS).min(all.len());
    all[end.saturating_sub(MOST_HIGHLIGHTS)..end].to_vec()
}

/// Where an instance is declared and referred to; or on a keyword, the instances that have it.
fn all_occurrences(db: &dyn Db, at: Position) -> Vec<(TextRange, Access)> {
    let Some(exchange) = exchange(db, at.file) else { return Vec::new() };
    let mut found = Vec::new();
    if let Some((_, instance)) = instance_named_at(exchange, at.offset) {
        found.push((instance.name_range(), Access::Write));
        for reference in exchange.references() {
            if matches!(reference.literal(), Literal::Reference(id) if id == instance.id()) {
                found.push((reference.range(), Access::Read));
            }
        }
    } else {
        let mut own = exchange.instance_at(at.offset).into_iter().flat_map(Instance::records);
        if let Some(keyword) = own.find(|record| record.name_range().contains_inclusive(at.offset))
        {
            let records = exchange.instances().flat_map(Instance::records);
            let alike = records.filter(|record| record.name() == keyword.name());
            found.extend(alike.map(|record| (record.name_range(), Access::Read)));
        }
    }
    found.sort_by_key(|(range, _)| range.start());
    found
}

pub(crate) fn references(db: &dyn Db, at: Position, with_declaration: bool) -> Vec<Location> {
    let all = all_occurrences(db, at).into_iter();
    let wanted = all.filter(|&(_, access)| with_declaration || access != Access::Write);
    wanted.map(|(range, _)| Location { file: at.file, range }).collect()
}
