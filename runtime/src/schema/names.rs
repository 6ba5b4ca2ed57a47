//! Which schema a name in a file's header stands for.

use analysis::{Db, Schema};

use crate::exchange::Exchange;

/// How near the name in a header is to a schema's, nearest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Likeness {
    Same,
    /// `x_mim` and `x_mim_lf`
    OtherForm,
    /// One is the other with another word: `AUTOMOTIVE_DESIGN_CC2`, `IFC4X3_ADD2`.
    Extended,
    /// They differ only in last words that have a digit: `IFC4X3_RC1` and `IFC4X3_ADD2`.
    OtherRelease,
}

pub(crate) fn likeness(one: &str, other: &str) -> Option<Likeness> {
    let (one, other) = (one.to_ascii_lowercase(), other.to_ascii_lowercase());
    if one == other {
        return Some(Likeness::Same);
    }
    let [one, other] = [&one, &other].map(|name| name.strip_suffix("_lf").unwrap_or(name));
    // A module's ARM is no edition of its MIM, nor of a schema that is named like the module.
    let extends = |longer: &str, shorter: &str| match longer.rsplit_once('_') {
        Some((start, word)) => start == shorter && word != "arm",
        None => false,
    };
    if one == other {
        Some(Likeness::OtherForm)
    } else if extends(one, other) || extends(other, one) {
        Some(Likeness::Extended)
    } else if without_release(one) == without_release(other) {
        Some(Likeness::OtherRelease)
    } else {
        None
    }
}

fn without_release(mut name: &str) -> &str {
    while let Some((start, word)) = name.rsplit_once('_')
        && word.contains(|character: char| character.is_ascii_digit())
    {
        name = start;
    }
    name
}

/// For each name in FILE_SCHEMA, which of `governing` it stands for. If none stands for any, the
/// user has overridden the header, and the list is empty.
pub(crate) fn listed_schemas<'db>(
    db: &'db dyn Db,
    exchange: &Exchange,
    governing: &[Schema<'db>],
) -> Vec<(String, Option<Schema<'db>>)> {
    let names: Vec<_> = exchange.schemas().into_iter().map(|(name, _)| name).collect();
    let mut listed = Vec::new();
    for name in &names {
        let mut alike = Vec::new();
        for &schema in governing {
            // With `SHOP` and `SHOP_EXTRAS` in a header, `shop` does not stand for both.
            let is_listed = names.iter().any(|name| name.eq_ignore_ascii_case(schema.name(db)));
            match likeness(name, schema.name(db)) {
                Some(likeness) if likeness <= Likeness::OtherForm || !is_listed => {
                    alike.push((likeness, schema));
                }
                _ => {}
            }
        }
        let best = alike.into_iter().min_by_key(|(likeness, _)| *likeness);
        listed.push((name.clone(), best.map(|(_, schema)| schema)));
    }
    if listed.iter().all(|(_, schema)| schema.is_none()) {
        listed.clear();
    }
    listed
}
