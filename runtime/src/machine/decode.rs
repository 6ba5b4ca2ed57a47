//! Turns the parameters of an exchange file into values.

use analysis::types::AggregateKind;
use syntax::Key;

use super::aggregate::Aggregate;
use super::{Eval, Logic, Machine, Stop, Tag, Value};
use crate::exchange::{Literal, Parameters, Record};
use crate::program::{AggregateType, Limit, Type, Underlying};

impl<'a> Machine<'a> {
    /// A value that is not of the kind that `ty` asks for stops the evaluation: the check of the
    /// structure reports it.
    #[inline]
    pub fn decode(&mut self, literal: Literal<'a>, ty: &'a Type, owner: &Value) -> Eval {
        let tag = if let Type::Defined(id) = *ty { Tag::of(id) } else { Tag::NONE };
        self.decode_as(literal, self.program.unfolded(ty), tag, owner)
    }

    fn decode_as(&mut self, literal: Literal<'a>, ty: &'a Type, tag: Tag, owner: &Value) -> Eval {
        Ok(match (literal, ty) {
            (Literal::Unset, _) => Value::Indeterminate,
            (Literal::Reference(id), Type::Entity(_) | Type::AnyEntity | Type::Any) => {
                Value::Instance(id)
            }
            (Literal::Integer(value), Type::Integer | Type::Number | Type::Any) => {
                Value::Integer(value, tag)
            }
            (Literal::Integer(value), Type::Real) => Value::Real(value as f64, tag),
            // The next two are written by the wider type of an attribute that has been redeclared.
            (Literal::Real(value), Type::Integer) if value == value as i64 as f64 => {
                Value::Integer(value as i64, tag)
            }
            (Literal::Typed(record), _)
                if !matches!(ty, Type::Any) && self.program.select(ty).is_none() =>
            {
                let written = self.program.typed_keywords[record.name_index()].ok_or(Stop::Data)?;
                let is_narrower = tag.get().is_none_or(|id| self.program.defined(written).is(id));
                let tag = if is_narrower { Tag::of(written) } else { tag };
                self.decode_as(record.argument(0).ok_or(Stop::Data)?.literal(), ty, tag, owner)?
            }
            (Literal::Real(value), Type::Real | Type::Number | Type::Any) => {
                Value::Real(value, tag)
            }
            (Literal::String(text), Type::String(_) | Type::Any) => {
                Value::String(self.texts.intern(text), tag)
            }
            (Literal::Binary(bits), Type::Binary(_) | Type::Any) => {
                Value::Binary(self.texts.intern(bits.into()), tag)
            }
            (Literal::Enumeration(name), Type::Logical | Type::Boolean) => {
                Value::Logical(truth_value(&name).ok_or(Stop::Data)?, tag)
            }
            (Literal::List(elements), Type::Aggregate(declared)) => {
                self.decode_list(elements, declared, tag, owner)?
            }
            (Literal::Typed(record), Type::Any) => self.decode_typed(record, owner)?,
            (literal, &Type::Defined(id)) => {
                match (literal, &self.program.defined(id).underlying) {
                    (Literal::Reference(id), Underlying::Select { .. }) => Value::Instance(id),
                    (Literal::Typed(record), Underlying::Select { .. }) => {
                        self.decode_typed(record, owner)?
                    }
                    (Literal::Enumeration(name), Underlying::Enumeration { items, .. }) => {
                        let key = Key::of(&name);
                        Value::Item(
                            items.iter().find(|item| item.0 == key).ok_or(Stop::Data)?.1,
                            tag,
                        )
                    }
                    _ => return Err(Stop::Data),
                }
            }
            _ => return Err(Stop::Data),
        })
    }

    fn decode_typed(&mut self, record: Record<'a>, owner: &Value) -> Eval {
        let id = self.program.typed_keywords[record.name_index()].ok_or(Stop::Data)?;
        let literal = record.argument(0).ok_or(Stop::Data)?.literal();
        self.decode_as(
            literal,
            self.program.unfolded(&self.program.defined(id).itself),
            Tag::of(id),
            owner,
        )
    }

    fn decode_list(
        &mut self,
        elements: Parameters<'a>,
        declared: &'a AggregateType,
        tag: Tag,
        owner: &Value,
    ) -> Eval {
        let mut all = Aggregate::new(declared.kind, elements.len());
        all.tag = tag;
        if let Some([low, high]) = &declared.bounds {
            // A computed bound may need this very value. An array cannot do without its first index.
            if matches!(low, Limit::At(_)) || declared.kind == AggregateKind::Array {
                all.low = self.limit(low, owner)?.unwrap_or(all.low);
            }
            all.high = if let Limit::At(high) = *high { Some(high) } else { None };
        }
        self.spent += elements.len() as u64;
        for element in elements {
            all.push(self.decode(element.literal(), &declared.element, owner)?)?;
        }
        Ok(all.into())
    }
}

/// `.T.`, `.F.` or `.U.`
pub(crate) fn truth_value(name: &str) -> Option<Logic> {
    match name {
        "T" | "t" => Some(Logic::True),
        "F" | "f" => Some(Logic::False),
        "U" | "u" => Some(Logic::Unknown),
        _ => None,
    }
}
