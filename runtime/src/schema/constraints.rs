//! The rules that a declaration states, and the names by which reports know them.

use analysis::body::body;
use analysis::{Db, Decl, File};
use salsa::SalsaValue;
use syntax::SyntaxKind::{UNIQUE_CLAUSE, WHERE_CLAUSE};
use syntax::TextRange;

/// A domain rule or a uniqueness rule.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Constraint<'db> {
    /// The entity, type or global rule that holds it.
    pub decl: Decl<'db>,
    /// `item.WR1`. A rule with no label has its position: `item.2`, or `item.UNIQUE2`.
    pub name: String,
    /// From the start of `decl`.
    pub range: TextRange,
}

impl<'db> Constraint<'db> {
    pub fn place(&self, db: &'db dyn Db) -> (File, TextRange) {
        (self.decl.file(db), self.range + self.decl.offset(db))
    }
}

/// Its uniqueness rules, and then its domain rules.
pub fn constraints<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<Constraint<'db>> {
    if !decl.node(db).children().any(|it| matches!(it.kind(), WHERE_CLAUSE | UNIQUE_CLAUSE)) {
        return Vec::new();
    }
    let (body, owner) = (body(db, decl), decl.name(db));
    let unique = (1..).zip(&body.unique_rules).map(|(n, it)| (&it.label, "UNIQUE", n, it.range));
    let domain = (1..).zip(&body.domain_rules).map(|(n, it)| (&it.label, "", n, it.range));
    let named = unique.chain(domain).map(|(label, clause, position, range)| {
        let name = match label {
            Some(label) => format!("{owner}.{label}"),
            None => format!("{owner}.{clause}{position}"),
        };
        Constraint { decl, name, range }
    });
    named.collect()
}
