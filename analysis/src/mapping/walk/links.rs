//! Judges a link of a path once its far side is known, and says what was probably meant.

use syntax::TextRange;
use syntax::mapping::path::Operator;

use super::{End, Walk};
use crate::mapping::links::{meant, refutation, reversed};
use crate::mapping::{Link, Place, holds};
use crate::types::inheritance::all_attributes;
use crate::{Decl, Diagnostic, Rule};

impl<'db> Walk<'_, 'db> {
    /// Checks the open link of `end` against one of `places`, which are written at `at`.
    pub(super) fn follow(&mut self, end: &End<'db>, places: &[Place<'db>], at: TextRange) -> bool {
        let (db, mim) = (self.checker.db, self.mim);
        let (Some((operator, range)), Some(&first)) = (end.open, end.places.last()) else {
            return true;
        };
        let mut pairs =
            end.places.iter().flat_map(|&left| places.iter().map(move |&right| (left, right)));
        let found = pairs.find(|&(left, right)| holds(db, mim, left, operator, right));
        let (left, right) = found.unwrap_or((first, places[0]));
        let link = Link { range, operator, left, right: Some(right), holds: found.is_some() };
        self.checker.checked.links.push(link);
        if operator == Operator::RefersTo && self.constraints == 0 {
            self.outcome.followed.push(left);
        }
        match found {
            Some(_) if operator == Operator::RefersTo && !end.is_indexed => {
                self.arrow_from_select(range, left, right, at);
            }
            Some(_) => {}
            None => self.false_link((operator, range), left, right, at),
        }
        found.is_some()
    }

    /// The attributes of an entity that can refer to `target`.
    fn referring_attributes(&self, entity: Place<'db>, target: Decl<'db>) -> Vec<Place<'db>> {
        let db = self.checker.db;
        if entity.is_holder(db) {
            return Vec::new();
        }
        let all = all_attributes(db, entity.decl).into_iter();
        all.map(|attr| Place { attribute: Some(attr), ..entity })
            .filter(|&place| holds(db, self.mim, place, Operator::RefersTo, target.into()))
            .collect()
    }

    fn arrow_from_select(
        &mut self,
        arrow: TextRange,
        select: Place<'db>,
        right: Place<'db>,
        at: TextRange,
    ) {
        let db = self.checker.db;
        if select.attribute.is_some() || !select.decl.is_select(db) {
            return;
        }
        let mut message = format!(
            "`{}` is a select, and has no attribute to refer by: write `= {}` if it holds one",
            select.display(db),
            right.decl.name(db)
        );
        let referrer =
            self.referring_attributes(right, select.decl).first().map(|it| it.display(db));
        if let Some(referrer) = &referrer {
            message.push_str(&format!(", or `<- {referrer}` if one refers to it"));
        }
        let backward = self.path.quoting.escape("<-");
        let between = &self.checker.text[TextRange::new(arrow.end(), at.start())];
        let is_adjacent = between.trim().is_empty();
        let Some(diagnostic) = self.doubt(Rule::LooseLink, arrow, message) else { return };
        diagnostic.edit("Change the link to `=`".into(), arrow, "=".into());
        if let Some(referrer) = referrer.filter(|_| is_adjacent) {
            let text = format!("{backward}{between}{referrer}");
            diagnostic.edit(format!("Change to `<- {referrer}`"), arrow.cover(at), text);
        }
    }

    fn false_link(
        &mut self,
        (operator, range): (Operator, TextRange),
        left: Place<'db>,
        right: Place<'db>,
        at: TextRange,
    ) {
        let (db, mim, quoting) = (self.checker.db, self.mim, self.path.quoting);
        let lacking = match operator {
            Operator::ReferredBy => self.referring_attributes(right, left.decl),
            Operator::RefersTo => self.referring_attributes(left, right.decl),
            _ => Vec::new(),
        };
        // An arrow that is turned round must start from an attribute.
        let turned = reversed(operator).filter(|&turned| match turned {
            Operator::RefersTo if left.attribute.is_none() => false,
            Operator::ReferredBy if right.attribute.is_none() => false,
            _ => holds(db, mim, left, turned, right),
        });
        let other = turned.or_else(|| meant(db, mim, left, right));
        let message = refutation(db, left, operator, right);
        let Some(diagnostic) = self.fault(Rule::FalseLink, at, message) else { return };
        if !lacking.is_empty() {
            let names: Vec<_> = lacking.iter().take(3).map(|place| place.display(db)).collect();
            offer_attributes(diagnostic, &names, operator == Operator::ReferredBy);
        } else if let Some(spelling) = other.map(Operator::spelling) {
            let (hint, title) = match turned {
                Some(_) => ("it is the other way round,", "Turn round"),
                None => ("the link between them is", "Change the link"),
            };
            diagnostic.message.push_str(&format!("; {hint} `{spelling}`"));
            diagnostic.edit(format!("{title} to `{spelling}`"), range, quoting.escape(spelling));
        }
    }
}

/// The mark is on the far side, so only an attribute that belongs there has a fix.
fn offer_attributes(diagnostic: &mut Diagnostic, names: &[String], is_far_side: bool) {
    diagnostic.message.push_str(&format!("; did you mean `{}`?", names.join("` or `")));
    for name in names.iter().filter(|_| is_far_side) {
        diagnostic.replace_with(name);
    }
}
