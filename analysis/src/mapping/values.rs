//! The values and indexes in a reference path, against the types of their attributes.

use syntax::TextRange;
use syntax::mapping::Word;
use syntax::mapping::path::{Term, Value};

use super::{MappingChecker, Place};
use crate::types::definition::Enumerator;
use crate::types::{AggregateKind, Bound, Classes, Ty, domain, enumerators};
use crate::{Rule, Schema, Target, spelling};

fn is_logical(word: &str) -> bool {
    ["TRUE", "FALSE", "UNKNOWN"].iter().any(|it| it.eq_ignore_ascii_case(word))
}

impl<'db> MappingChecker<'db> {
    /// The type of one value at `place`: paths often leave out the `[i]`.
    fn value_type(&self, place: Place<'db>) -> Ty<'db> {
        let inner = |ty: &Ty<'db>| Some(ty.as_aggregate(self.db)?.element.clone());
        std::iter::successors(Some(place.ty(self.db)), inner).take(8).last().unwrap_or(Ty::Unknown)
    }

    /// The enumeration items that `place` can hold.
    fn items(&self, mim: Schema<'db>, place: Place<'db>) -> Vec<Enumerator<'db>> {
        let db = self.db;
        let types = match self.value_type(place).underlying(db) {
            Ty::Named(select) if select.is_select(db) => domain(db, mim, *select).types.clone(),
            other => other.named().into_iter().collect(),
        };
        types.into_iter().flat_map(|decl| enumerators(db, mim, decl)).collect()
    }

    /// Whether a bare name after `=` is a value, and not an entity or a type.
    pub(super) fn is_value_name(&self, mim: Schema<'db>, place: Place<'db>, term: &Term) -> bool {
        if term.attribute.is_some() || term.schema.is_some() {
            return false;
        }
        let is_item = || {
            self.items(mim, place)
                .iter()
                .any(|item| item.name(self.db).eq_ignore_ascii_case(&term.name.text))
        };
        let holds_only_values =
            !Classes::of(self.db, mim, &self.value_type(place)).meets(Classes::ENTITY);
        let is_undeclared =
            || self.module.resolve(self.db, self.file, super::Side::Mim, term).is_none();
        is_logical(&term.name.text)
            || is_item()
            || place.attribute.is_some() && holds_only_values && is_undeclared()
    }

    /// Checks that `place` can have a value, and tells whether it can.
    pub(super) fn value(
        &mut self,
        mim: Schema<'db>,
        place: Place<'db>,
        value: &Value,
        range: TextRange,
    ) -> bool {
        let db = self.db;
        let ty = self.value_type(place);
        let classes = Classes::of(db, mim, &ty);
        let mut near = None;
        let suits = match value {
            Value::Text => classes.meets(Classes::STRING),
            Value::Integer => classes.meets(Classes::NUMBER),
            Value::Real => classes.meets(Classes::NUMBER) && *ty.underlying(db) != Ty::Integer,
            Value::Item(word) => {
                let items = self.items(mim, place);
                let item = items.iter().find(|item| item.name(db).eq_ignore_ascii_case(&word.text));
                if let Some(&item) = item {
                    self.refer(word, Target::Enumerator(item));
                }
                near = spelling::nearest(&word.text, items.iter().map(|item| item.name(db)))
                    .map(|name| (word.range, name));
                item.is_some()
                    || classes == Classes::ANY
                    || suits_logical(word, ty.underlying(db), classes)
            }
        };
        if !suits {
            let written = &self.text[range];
            let message = format!(
                "`{}` is `{}`, and cannot have the value {}",
                place.display(db),
                place.ty(db).display(db),
                one_line(written)
            );
            let diagnostic =
                self.report(Rule::PathValue, near.map_or(range, |(range, _)| range), message);
            diagnostic.suggest(near.map(|(_, name)| name));
        }
        suits
    }

    /// Checks the indexes of `term`, and tells whether there is anything to index.
    pub(super) fn indexes(&mut self, mim: Schema<'db>, place: Place<'db>, term: &Term) -> bool {
        let db = self.db;
        let mut ty = place.ty(db);
        for index in &term.indexes {
            let describe = || {
                format!("`{}` is `{}`", place.display(db), place.ty(db).underlying(db).display(db))
            };
            if !Classes::of(db, mim, &ty).meets(Classes::AGGREGATE) {
                let name = term.attribute.as_ref().unwrap_or(&term.name);
                let what = if place.is_holder(db) {
                    describe()
                } else {
                    format!("`{}` is an entity", name.text)
                };
                self.report(
                    Rule::PathIndex,
                    name.range.cover(TextRange::empty(term.range.end())),
                    format!("{what}, so it has no element `[{}]`", index.text),
                );
                return false;
            }
            let Some(aggregate) = ty.as_aggregate(db) else { return true };
            let is_single = matches!(aggregate.bounds, Some([_, Bound::At(1)]));
            let is_numbered = index.text.starts_with(|c: char| c.is_ascii_digit());
            let is_position = is_numbered || index.text.eq_ignore_ascii_case("n");
            if is_position
                && !(is_single && matches!(&*index.text, "1" | "n"))
                && matches!(aggregate.kind, AggregateKind::Set | AggregateKind::Bag)
            {
                self.report(
                    Rule::UnorderedIndex,
                    index.range,
                    format!(
                        "{}, which has no order for `[{}]` to pick from",
                        describe(),
                        index.text
                    ),
                )
                .replace_with("i");
            }
            ty = aggregate.element.clone();
        }
        true
    }
}

fn suits_logical(word: &Word, ty: &Ty<'_>, classes: Classes) -> bool {
    let word = word.text.to_ascii_uppercase();
    classes.meets(Classes::LOGICAL)
        && (matches!(&*word, "TRUE" | "FALSE" | "T" | "F")
            || matches!(&*word, "UNKNOWN" | "U") && *ty != Ty::Boolean)
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
