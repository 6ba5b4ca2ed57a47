//! Holds each argument against the type of its attribute.

use std::ops::RangeInclusive;

use analysis::types::AggregateKind;
use analysis::{Rule, spelling};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use syntax::Key;

use super::worker::Worker;
use crate::exchange::{InstanceId, Literal, Parameter, Parameters, Record};
use crate::machine::{Logic, Stop, Value, truth_value};
use crate::population::PlacedSlot;
use crate::program::*;
use crate::schema::TypeId;
use crate::wording::{count, shortened};

/// The check of one argument.
struct Argument<'w, 'a> {
    worker: &'w mut Worker<'a>,
    owner: InstanceId,
    attribute: &'a Attribute,
    /// Whether it, or a typed value in it, is of a type that has rules.
    is_constrained: bool,
    /// Whether the type at hand is that of a redeclaration. Such a type constrains the value, but the
    /// first declaration says how it is written (Part 21, clause 12.2.7).
    is_narrowing: bool,
}

/// A fault has been reported. One is enough for an argument.
struct Reported;

type Checked = Result<(), Reported>;

impl<'a> Worker<'a> {
    /// Tells whether the rules of types are to be applied to it.
    #[inline]
    pub(super) fn check_argument(
        &mut self,
        owner: InstanceId,
        field: &Field,
        value: Parameter<'a>,
    ) -> bool {
        let (program, attribute) = (self.program, self.program.attribute(field.declared));
        let instances = self.machine.instances;
        let mut argument =
            Argument { worker: self, owner, attribute, is_constrained: false, is_narrowing: false };
        let slot = match field.source {
            Source::Written { slot, .. } => Some(&instances.layout(owner).slots[slot as usize]),
            _ => None,
        };
        let (rule, message) = match (field.source, value.is_unset(), value.is_derived()) {
            (Source::Derived(_), _, true) => return false,
            (Source::Derived(_), ..) => (
                Rule::WrongValue,
                format!(
                    "is derived in `{}`, so it is written `*`",
                    program.name(field.declared.entity)
                ),
            ),
            (_, _, true) => (Rule::WrongValue, "is not derived, so it cannot be `*`".to_owned()),
            (_, true, _) if slot.is_some_and(|slot| slot.is_optional) => return false,
            (_, true, _) => (Rule::MissingValue, "is not OPTIONAL, so it needs a value".to_owned()),
            _ => return slot.is_some_and(|slot| argument.check_slot(value, slot)),
        };
        _ = argument.fault(rule, value, &message);
        false
    }

    #[inline]
    pub(super) fn limit(
        &mut self,
        limit: &'a Limit,
        owner: InstanceId,
        attribute: &Attribute,
    ) -> Option<i64> {
        match *limit {
            Limit::At(value) => return Some(value),
            Limit::Open => return None,
            _ => self.machine.allow(self.machine.instance_budget() / 20),
        }
        self.machine.limit(limit, &Value::Instance(owner)).unwrap_or_else(|stop| {
            if stop != Stop::Data {
                let message = format!(
                    "the size of `{}` is not checked, as {}",
                    attribute.name,
                    self.machine.reason(stop)
                );
                let range = self.machine.instances.exchange.instance(owner).head_range();
                self.report(Rule::RuleNotEvaluated, owner, range, message);
            }
            None
        })
    }
}

/// What the bounds ask for, if `size` is outside them.
#[inline]
pub(super) fn outside(size: usize, [low, high]: [Option<i64>; 2]) -> Option<String> {
    let size = size as i64;
    match (low, high) {
        (Some(low), Some(high)) if low == high => (size != low).then(|| format!("exactly {low}")),
        (Some(low), _) if size < low => Some(format!("at least {low}")),
        (_, Some(high)) if size > high => Some(format!("at most {high}")),
        _ => None,
    }
}

impl<'a> Argument<'_, 'a> {
    /// Tells whether the value is sound, and of a type that has rules.
    #[inline]
    fn check_slot(&mut self, value: Parameter<'a>, slot: &PlacedSlot<'_>) -> bool {
        let program = self.worker.program;
        for &declaration in slot.constrained_by.iter().chain(&slot.written_by) {
            let ty = &program.attribute(declaration).ty;
            self.is_narrowing = Some(declaration) != slot.written_by;
            if self.check(value, ty).is_err() {
                return false;
            }
            self.is_constrained |= program.is_constrained(ty);
        }
        self.is_constrained
    }

    #[cold]
    fn fault(&mut self, rule: Rule, at: Parameter<'_>, predicate: &str) -> Checked {
        self.worker.report(
            rule,
            self.owner,
            at.range(),
            format!("`{}` {predicate}", self.attribute.name),
        );
        Err(Reported)
    }

    #[cold]
    fn mismatch(&mut self, value: Parameter<'_>, ty: &Type, advice: &str) -> Checked {
        let (program, text) = (self.worker.program, shortened(value.text(), 40));
        let found = match value.literal() {
            Literal::Reference(id) if !self.worker.machine.shape_of(id).entities.is_empty() => {
                format!("but {text} is `{}`", self.worker.machine.show_entities(id))
            }
            _ => format!("not `{text}`"),
        };
        let (wanted, unfolded) = (program.describe(ty), program.describe(program.unfolded(ty)));
        let which = if wanted == unfolded { String::new() } else { format!(" ({unfolded})") };
        self.fault(Rule::WrongValue, value, &format!("takes `{wanted}`{which}, {found}{advice}"))
    }

    fn check(&mut self, value: Parameter<'a>, declared: &'a Type) -> Checked {
        let ty = self.worker.program.unfolded(declared);
        // Most values need not be decoded.
        match ty {
            Type::Real if value.is_real() => return Ok(()),
            Type::Number if value.is_number() => return Ok(()),
            Type::String(None) if value.is_string() => return Ok(()),
            _ => {}
        }
        if self.is_narrowing
            && let Some(checked) = self.written_by_wider_type(value, declared)
        {
            return checked;
        }
        match (value.literal(), ty) {
            (Literal::Dangling(number), _) => self.fault(
                Rule::DanglingReference,
                value,
                &format!("refers to #{number}, but no instance has that number"),
            ),
            (Literal::Unset, _) => {
                self.fault(Rule::MissingValue, value, "cannot have `$` within its value")
            }
            (Literal::External, _)
            | (_, Type::Any)
            | (Literal::Integer(_), Type::Integer)
            | (Literal::Reference(_), Type::AnyEntity) => Ok(()),
            (Literal::Reference(id), &Type::Entity(entity)) if self.may_be(id, entity) => Ok(()),
            (Literal::Integer(_), Type::Real) => {
                self.mismatch(value, declared, "; a real is written with a point")
            }
            (Literal::String(text), Type::String(width)) => {
                let size = text.chars().count();
                let mut least = size;
                // In a double-byte code page, each byte outside ASCII may start a pair.
                if self.worker.machine.instances.exchange.is_code_page_unknown {
                    least -= text.chars().filter(|character| !character.is_ascii()).count();
                }
                self.width(value, least..=size, width, "character")
            }
            (Literal::Binary(bits), Type::Binary(width)) => {
                self.width(value, bits.len()..=bits.len(), width, "bit")
            }
            (Literal::Enumeration(name), Type::Logical) if truth_value(&name).is_some() => Ok(()),
            (Literal::Enumeration(name), Type::Boolean)
                if truth_value(&name).is_some_and(|truth| truth != Logic::Unknown) =>
            {
                Ok(())
            }
            (Literal::List(elements), Type::Aggregate(aggregate)) => {
                self.aggregate(value, elements, aggregate)
            }
            (literal, &Type::Defined(id)) => self.constructed(value, literal, id, declared),
            (Literal::Typed(_), _) => self.mismatch(
                value,
                declared,
                "; only a value in a select is written with its type",
            ),
            _ => self.mismatch(value, declared, ""),
        }
    }

    /// Checks a value that a wider type makes the file write otherwise than `narrow` would: `4.` for
    /// an INTEGER that was a NUMBER, or `GRAMS(2.)` for a `grams` that was a select.
    fn written_by_wider_type(&mut self, value: Parameter<'a>, narrow: &'a Type) -> Option<Checked> {
        let program = self.worker.program;
        let is_select = program.select(narrow).is_some();
        match (value.literal(), program.unfolded(narrow)) {
            (Literal::Real(real), Type::Integer) if real.fract() == 0.0 => Some(Ok(())),
            (Literal::Integer(_), Type::Real) => Some(Ok(())),
            (Literal::Typed(record), _) if !is_select => {
                // An unknown keyword is reported against the wider type.
                let Some(written) = program.typed_keywords[record.name_index()] else {
                    return Some(Ok(()));
                };
                let is_related = match *narrow {
                    Type::Defined(id) => {
                        program.defined(written).is(id) || program.defined(id).is(written)
                    }
                    _ => true,
                };
                if !is_related {
                    return Some(self.mismatch(value, narrow, ""));
                }
                Some(record.argument(0).map_or(Ok(()), |inner| self.check(inner, narrow)))
            }
            // The wider type says whether the value needs a keyword.
            (Literal::Integer(_) | Literal::Real(_) | Literal::String(_), _) if is_select => {
                Some(Ok(()))
            }
            _ => None,
        }
    }

    /// An instance of an unknown entity has its own report.
    #[inline]
    fn may_be(&self, id: InstanceId, ty: TypeId) -> bool {
        let shape = self.worker.machine.shape_of(id);
        shape.types.contains(ty) || shape.entities.is_empty() || shape.is_incomplete
    }

    fn width(
        &mut self,
        value: Parameter<'_>,
        sizes: RangeInclusive<usize>,
        width: &'a Option<Box<Width>>,
        unit: &str,
    ) -> Checked {
        let Some(width) = width else { return Ok(()) };
        let limit = self.worker.limit(&width.limit, self.owner, self.attribute);
        let size = *sizes.end();
        if limit.is_some_and(|limit| (*sizes.start() as i64..=size as i64).contains(&limit)) {
            return Ok(());
        }
        match outside(size, [limit.filter(|_| width.is_fixed), limit]) {
            Some(wanted) => self.fault(
                Rule::WrongSize,
                value,
                &format!("has {}, but takes {wanted}", count(size, unit)),
            ),
            None => Ok(()),
        }
    }

    /// A value of a select or an enumeration.
    fn constructed(
        &mut self,
        value: Parameter<'a>,
        literal: Literal<'a>,
        id: TypeId,
        declared: &Type,
    ) -> Checked {
        let program = self.worker.program;
        match (literal, &program.defined(id).underlying) {
            (Literal::Reference(target), Underlying::Select { is_incomplete, .. }) => {
                if *is_incomplete || self.may_be(target, id) {
                    Ok(())
                } else {
                    self.mismatch(value, declared, "")
                }
            }
            (Literal::Typed(record), &Underlying::Select { is_incomplete, .. }) => {
                self.typed(value, record, (!is_incomplete).then_some(id), declared)
            }
            (_, Underlying::Select { .. }) => self.mismatch(
                value,
                declared,
                "; a value in a select is written with its type, as `TYPE(…)`",
            ),
            (Literal::Enumeration(name), Underlying::Enumeration { items, is_incomplete }) => {
                let key = Key::of(&name);
                if *is_incomplete || items.iter().any(|(item, _)| *item == key) {
                    return Ok(());
                }
                let near = spelling::nearest(
                    &name,
                    items.iter().map(|&(_, text)| program.texts.get(text)),
                );
                self.mismatch(
                    value,
                    declared,
                    &near.map(|near| format!("; did you mean `.{near}.`?")).unwrap_or_default(),
                )
            }
            _ => self.mismatch(value, declared, ""),
        }
    }

    fn typed(
        &mut self,
        value: Parameter<'a>,
        record: Record<'a>,
        select: Option<TypeId>,
        declared: &Type,
    ) -> Checked {
        let program = self.worker.program;
        let Some(defined) =
            program.typed_keywords[record.name_index()].map(|id| program.defined(id))
        else {
            return self.mismatch(
                value,
                declared,
                &format!("; the schema has no defined type `{}`", record.name()),
            );
        };
        if select.is_some_and(|select| !defined.is(select)) {
            return self.mismatch(value, declared, "");
        }
        self.is_constrained |= defined.is_constrained;
        record.argument(0).map_or(Ok(()), |inner| self.check(inner, &defined.itself))
    }

    fn aggregate(
        &mut self,
        value: Parameter<'a>,
        elements: Parameters<'a>,
        ty: &'a AggregateType,
    ) -> Checked {
        if let Some(bounds) = &ty.bounds {
            let mut bounds =
                bounds.each_ref().map(|bound| self.worker.limit(bound, self.owner, self.attribute));
            if ty.kind == AggregateKind::Array {
                bounds = [bounds[0]
                    .zip(bounds[1])
                    .map(|(low, high)| high.saturating_sub(low).saturating_add(1));
                    2];
            }
            if let Some(wanted) = outside(elements.len(), bounds) {
                let size = count(elements.len(), "element");
                return self.fault(
                    Rule::WrongSize,
                    value,
                    &format!("has {size}, but takes {wanted}"),
                );
            }
        }
        for element in elements.clone().filter(|element| !(ty.is_optional && element.is_unset())) {
            self.check(element, &ty.element)?;
        }
        if elements.len() > 1 && (ty.is_unique || ty.kind == AggregateKind::Set) {
            self.distinct(elements, &ty.element)?;
        }
        Ok(())
    }

    fn distinct(&mut self, elements: Parameters<'a>, ty: &'a Type) -> Checked {
        let reference = |element: Parameter<'_>| {
            if let Literal::Reference(id) = element.literal() { Some(id) } else { None }
        };
        if let Some(mut ids) =
            elements.clone().map(reference).collect::<Option<SmallVec<[_; 16]>>>()
        {
            ids.sort_unstable();
            if ids.windows(2).all(|pair| pair[0] != pair[1]) {
                return Ok(());
            }
        }
        let (machine, in_select) =
            (&mut self.worker.machine, self.worker.program.select(ty).is_some());
        machine.allow(machine.global_budget());
        let mut seen = FxHashMap::<u64, SmallVec<[Value; 1]>>::default();
        for element in elements {
            let Ok(value) = machine.decode(element.literal(), ty, &Value::Instance(self.owner))
            else {
                continue;
            };
            let Ok(hash) = machine.identity_hash(std::slice::from_ref(&value)) else { continue };
            let alike = seen.entry(hash).or_default();
            if alike.iter().any(|other| machine.is_repeat(&value, other, in_select) == Ok(true)) {
                let text = shortened(element.text(), 40);
                return self.fault(
                    Rule::RepeatedElement,
                    element,
                    &format!("holds `{text}` twice, but its elements must differ"),
                );
            }
            alike.extend((!value.is_indeterminate()).then_some(value));
        }
        Ok(())
    }
}
