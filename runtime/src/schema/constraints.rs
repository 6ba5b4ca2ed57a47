//! The rules that a declaration states, and the names by which reports know them.

use analysis::body::body;
use analysis::{Db, Decl, File, Rule};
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

    /// The code under which a violation of it is reported.
    pub(crate) fn code(&self, db: &'db dyn Db) -> Rule {
        let is_unique =
            body(db, self.decl).unique_rules.iter().any(|rule| rule.range == self.range);
        if is_unique { Rule::UniqueViolated } else { Rule::RuleViolated }
    }
}

/// Its uniqueness rules, and then its domain rules.
pub fn constraints<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<Constraint<'db>> {
    let mut clauses = decl.node(db).children().map(|child| child.kind());
    if !clauses.any(|kind| matches!(kind, WHERE_CLAUSE | UNIQUE_CLAUSE)) {
        return Vec::new();
    }
    let (body, owner) = (body(db, decl), decl.name(db));
    let mut all = Vec::new();
    let mut add = |label: Option<&str>, position: String, range| {
        let name = format!("{owner}.{}", label.unwrap_or(&position));
        all.push(Constraint { decl, name, range });
    };
    for (position, rule) in (1..).zip(&body.unique_rules) {
        add(rule.label.as_deref(), format!("UNIQUE{position}"), rule.range);
    }
    for (position, rule) in (1..).zip(&body.domain_rules) {
        add(rule.label.as_deref(), format!("{position}"), rule.range);
    }
    all
}
