//! The text of the instance that a number stands for.

use analysis::Db;

use super::navigation::instance_named_at;
use super::{excerpt, exchange};
use crate::{Hover, Markup, Position};

const LONGEST_TEXT: usize = 600;

pub(crate) fn hover(db: &dyn Db, at: Position) -> Option<Hover> {
    let exchange = exchange(db, at.file)?;
    let (range, instance) = instance_named_at(exchange, at.offset)?;
    let mut markup = Markup::default();
    markup.code("step", &excerpt(&exchange.text()[instance.range()], LONGEST_TEXT));
    Some(Hover { range, markup })
}
