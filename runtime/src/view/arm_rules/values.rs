//! Writes what a path has found as a value of an ARM type. `None` always means that it cannot be told.

use analysis::Decl;
use analysis::types::{Aggregate, AggregateKind, Bound, Ty, domain, enumerators};

use super::population::ArmPopulation;
use crate::exchange::InstanceId;
use crate::view::Datum;
use crate::view::datum::in_full;

impl<'db> ArmPopulation<'_, 'db> {
    pub fn value(&self, ty: &Ty<'db>, data: &[Datum]) -> Option<String> {
        match (ty.as_aggregate(self.db), data) {
            (Some(aggregate), _) => self.aggregate(aggregate, data),
            (None, [only]) => self.single(ty, only),
            (None, _) => None,
        }
    }

    fn aggregate(&self, aggregate: &Aggregate<'db>, data: &[Datum]) -> Option<String> {
        // A path does not say which places of an array are empty.
        if aggregate.kind == AggregateKind::Array {
            let Some([Bound::At(low), Bound::At(high)]) = aggregate.bounds else { return None };
            if high.checked_sub(low)? != data.len() as i64 - 1 {
                return None;
            }
        }
        let elements: Option<Vec<_>> =
            data.iter().map(|datum| self.single(&aggregate.element, datum)).collect();
        Some(format!("({})", elements?.join(",")))
    }

    /// A path flattens nested aggregates, so an element that is an aggregate cannot be told.
    fn single(&self, ty: &Ty<'db>, datum: &Datum) -> Option<String> {
        let db = self.db;
        match (ty.underlying(db), datum) {
            (&Ty::Named(entity), &Datum::Instance(id)) if entity.is_entity(db) => {
                self.reference(id, &[entity])
            }
            (&Ty::Named(select), _) if select.is_select(db) => self.selected(select, datum),
            (&Ty::Named(enumeration), Datum::Item(name) | Datum::Text(name))
                if enumeration.is_enumeration(db) =>
            {
                let name = name.replace(' ', "_").to_ascii_uppercase();
                let mut items = enumerators(db, self.arm, enumeration);
                items
                    .any(|item| item.name(db).eq_ignore_ascii_case(&name))
                    .then(|| format!(".{name}."))
            }
            (Ty::String, Datum::Text(text)) => Some(string(text)),
            (Ty::Integer | Ty::Real | Ty::Number, Datum::Integer(number)) => {
                Some(number.to_string())
            }
            (Ty::Integer, Datum::Real(number)) if number.fract() == 0.0 => real(*number),
            (Ty::Real | Ty::Number, Datum::Real(number)) => real(*number),
            (Ty::Boolean | Ty::Logical, Datum::Item(item)) => match in_full(item) {
                word @ ("TRUE" | "FALSE" | "UNKNOWN") => Some(format!(".{}.", &word[..1])),
                _ => None,
            },
            _ => None,
        }
    }

    /// A plain value is known only if just one type of the select can have it.
    fn selected(&self, select: Decl<'db>, datum: &Datum) -> Option<String> {
        let (db, domain) = (self.db, domain(self.db, self.arm, select));
        if let Datum::Instance(id) = *datum {
            return self.reference(id, &domain.entities);
        }
        let mut fitting = Vec::new();
        for &member in &domain.types {
            let ty = Ty::Named(member);
            if !ty.underlying(db).named().is_some_and(|inner| inner.is_select(db)) {
                fitting.extend(self.single(&ty, datum).map(|value| (member, value)));
            }
        }
        let [(member, value)] = &fitting[..] else { return None };
        Some(format!("{}({value})", self.keyword(*member)?))
    }

    /// The one ARM instance from `source` that is of one of `entities`. A checked one is preferred.
    fn reference(&self, source: InstanceId, entities: &[Decl<'db>]) -> Option<String> {
        let mut fitting: Vec<_> =
            self.by_source.get(&source)?.iter().map(|&index| &self.instances[index]).collect();
        fitting.retain(|instance| entities.iter().any(|&entity| instance.is_a(self.db, entity)));
        if fitting.iter().any(|instance| instance.is_checked) {
            fitting.retain(|instance| instance.is_checked);
        }
        let [only] = fitting[..] else { return None };
        Some(format!("#{}", only.number))
    }
}

fn string(text: &str) -> String {
    let mut written = String::from("'");
    for character in text.chars() {
        match character {
            '\'' | '\\' => written.extend([character; 2]),
            ' '..='~' => written.push(character),
            _ => written += &format!("\\X4\\{:08X}\\X0\\", u32::from(character)),
        }
    }
    written + "'"
}

fn real(number: f64) -> Option<String> {
    // Infinity has no exponent, and cannot be written.
    let written = format!("{number:E}");
    let (digits, exponent) = written.split_once('E')?;
    let point = if digits.contains('.') { "" } else { "." };
    Some(format!("{digits}{point}E{exponent}"))
}
