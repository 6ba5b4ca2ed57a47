//! The attributes and the types of instances.

use std::borrow::Cow;
use std::ops::Deref;
use std::rc::Rc;

use analysis::types::AggregateKind;
use syntax::TextRange;

use super::aggregate::Aggregate;
use super::calls::Question;
use super::{Eval, Logic, Machine, Stop, Tag, Value};
use crate::exchange::{InstanceId, Literal, Parameter};
use crate::program::{AccessId, Field, Shape, Source, Type, kind_name};
use crate::schema::TypeId;

/// A list of the file that is longer than this is decoded only once.
const LONG_LIST: usize = 8;

pub(super) enum ShapeOf<'a> {
    Instance(&'a Shape),
    Constructed(Rc<Shape>),
}

impl Deref for ShapeOf<'_> {
    type Target = Shape;

    #[inline]
    fn deref(&self) -> &Shape {
        match self {
            ShapeOf::Instance(shape) => shape,
            ShapeOf::Constructed(shape) => shape,
        }
    }
}

impl<'a> Machine<'a> {
    #[inline]
    pub fn shape_of(&self, id: InstanceId) -> &'a Shape {
        &self.program.shapes[self.instances.layout_index(id)]
    }

    #[inline]
    fn known_shape(&self, id: InstanceId) -> Eval<&'a Shape> {
        Some(self.shape_of(id)).filter(|shape| !shape.entities.is_empty()).ok_or(Stop::Data)
    }

    /// `None` for a value that is no instance.
    #[inline]
    pub(super) fn shape(&self, value: &Value) -> Eval<Option<ShapeOf<'a>>> {
        Ok(match value {
            &Value::Instance(id) => Some(ShapeOf::Instance(self.known_shape(id)?)),
            Value::Constructed(instance) => Some(ShapeOf::Constructed(instance.shape.clone())),
            _ => None,
        })
    }

    /// A value that has no such attribute gives `?` (clause 12.7.3).
    #[inline]
    pub(super) fn attribute(&mut self, base: &Value, access: AccessId, range: TextRange) -> Eval {
        let Some(shape) = self.shape(base)? else { return Ok(Value::Indeterminate) };
        match shape.find(&self.program.accesses[access.0 as usize]) {
            Some(field) => self.read(base, field),
            None if shape.is_incomplete => Err(self.stop_at(Stop::Schema, range)),
            None => Ok(Value::Indeterminate),
        }
    }

    /// The length of a list, set or bag in the file, whose elements need not be decoded for that.
    #[inline]
    pub(super) fn written_length(&self, base: &Value, access: AccessId) -> Option<usize> {
        let (program, &Value::Instance(id)) = (self.program, base) else { return None };
        let field = self.shape_of(id).find(&program.accesses[access.0 as usize])?;
        match (
            self.argument(id, field)?.literal(),
            program.unfolded(&program.attribute(field.declared).ty),
        ) {
            (Literal::List(all), Type::Aggregate(ty)) if ty.kind != AggregateKind::Array => {
                Some(all.len())
            }
            _ => None,
        }
    }

    /// The string that the file has for an attribute that takes one.
    pub(super) fn written_string(&self, id: InstanceId, access: AccessId) -> Option<Cow<'a, str>> {
        let program = self.program;
        let field = self.shape_of(id).find(&program.accesses[access.0 as usize])?;
        let ty = program.unfolded(&program.attribute(field.declared).ty);
        match (self.argument(id, field)?.literal(), ty) {
            (Literal::String(text), Type::String(_)) => Some(text),
            _ => None,
        }
    }

    #[inline]
    fn argument(&self, id: InstanceId, field: &Field) -> Option<Parameter<'a>> {
        let Source::Written { record, position, .. } = field.source else { return None };
        let instance = self.instances.is_sound(id).then(|| self.instances.exchange.instance(id))?;
        instance.argument(record as usize, position as usize)
    }

    #[inline]
    pub(super) fn group(&self, base: Value, entity: TypeId) -> Eval {
        let is_of_it = self.shape(&base)?.is_some_and(|shape| shape.types.contains(entity));
        Ok(if is_of_it { base } else { Value::Indeterminate })
    }

    /// `field` must be of the shape of `owner`.
    pub fn read(&mut self, owner: &Value, field: &Field) -> Eval {
        match (field.source, owner) {
            (Source::Written { slot, .. }, &Value::Instance(id)) => {
                let argument = self.argument(id, field);
                let (literal, ty) = (
                    argument.ok_or(Stop::Data)?.literal(),
                    &self.program.attribute(field.declared).ty,
                );
                if matches!(&literal, Literal::List(elements) if elements.len() > LONG_LIST) {
                    return self.remembered(Question::Argument(id, slot), |machine| {
                        machine.decode(literal, ty, owner)
                    });
                }
                self.decode(literal, ty, owner)
            }
            (Source::Written { slot, .. }, Value::Constructed(instance)) => {
                Ok(instance.values.get(slot as usize).cloned().unwrap_or_default())
            }
            (Source::Absent, Value::Instance(_)) => Err(Stop::Data),
            (Source::Derived(routine), _) => self.call_on(routine, owner.clone()),
            (Source::Inverse(role), _) => {
                self.inverse(owner, role.ok_or(Stop::Schema)?, field.declared)
            }
            _ => Ok(Value::Indeterminate),
        }
    }

    pub(super) fn extent(&mut self, entity: TypeId) -> Eval {
        let (instances, shapes) = (self.instances, &self.program.shapes);
        let decl = self.program.dictionary[entity].decl;
        let is_member: Vec<_> = shapes.iter().map(|shape| shape.types.contains(entity)).collect();
        let layouts = (0..shapes.len()).filter(|&layout| is_member[layout]);
        let size: usize = layouts.map(|layout| instances.members(layout).len()).sum();
        let count = instances.exchange.instances().len();
        // To pass over the whole file is quicker than to sort much of it.
        let mut all = Vec::with_capacity(size);
        if size > count / 8 {
            let ids = (0..count as u32).map(InstanceId);
            all.extend(
                ids.filter(|&id| is_member[instances.layout_index(id)]).map(Value::Instance),
            );
        } else if size > 0 {
            all.extend(instances.extent(decl).into_iter().map(Value::Instance));
        }
        Ok(Aggregate::of_atoms(AggregateKind::Set, all.into_iter()).into())
    }

    /// How many of `types` are in `TYPEOF(value)`.
    #[inline]
    pub(super) fn count_types(&self, value: &Value, types: &[TypeId]) -> Eval<usize> {
        Ok(match (self.shape(value)?, value.tag().get()) {
            (Some(shape), _) => types.iter().filter(|&&ty| shape.types.contains(ty)).count(),
            (_, Some(tag)) => types.iter().filter(|&&ty| self.program.defined(tag).is(ty)).count(),
            _ => 0,
        })
    }

    /// TYPEOF (clause 15.25)
    pub(super) fn type_names(&mut self, value: &Value) -> Eval {
        let name = |id: TypeId| Value::String(id.into(), Tag::NONE);
        let of_shape = |shape: &Shape| {
            Value::from(Aggregate::of_atoms(AggregateKind::Set, shape.types.iter().map(name)))
        };
        let defined = value.tag().get().map(|tag| (self.program.defined(tag), Type::Defined(tag)));
        let declared = defined.as_ref().map(|(_, ty)| self.program.unfolded(ty));
        let simple: &[&str] = match (value, declared) {
            (&Value::Instance(id), _) => {
                let shape = self.known_shape(id)?;
                let kept = super::slot(&mut self.type_sets, self.instances.layout_index(id));
                return Ok(kept.get_or_insert_with(|| of_shape(shape)).clone());
            }
            (Value::Constructed(instance), _) => return Ok(of_shape(&instance.shape)),
            (Value::Integer(..), Some(Type::Real)) | (Value::Real(..), _) => &["REAL", "NUMBER"],
            (Value::Integer(..), _) => &["INTEGER", "REAL", "NUMBER"],
            (Value::Logical(Logic::Unknown, _), _) | (Value::Logical(..), Some(Type::Logical)) => {
                &["LOGICAL"]
            }
            (Value::Logical(..), _) => &["BOOLEAN", "LOGICAL"],
            (Value::String(..), _) => &["STRING"],
            (Value::Binary(..), _) => &["BINARY"],
            (Value::Aggregate(all), _) if all.kind == AggregateKind::Set => &["SET", "BAG"],
            (Value::Aggregate(all), _) => &[kind_name(all.kind)],
            _ => &[],
        };
        let named =
            defined.iter().flat_map(|(own, _)| &own.types).flat_map(|types| types.iter().map(name));
        let simple =
            simple.iter().map(|&text| Value::String(self.texts.intern(text.into()), Tag::NONE));
        Ok(Aggregate::of_atoms(AggregateKind::Set, named.chain(simple)).into())
    }
}
