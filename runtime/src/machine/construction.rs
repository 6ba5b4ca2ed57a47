//! Entity constructors and `||` (clauses 9.2.6 and 12.10).

use std::rc::Rc;

use smallvec::SmallVec;

use super::value::Constructed;
use super::{Eval, Machine, Stop, Value};
use crate::program::{
    AccessId, Attribute, AttributeId, AttributeKind, Expr, ExprKind, Program, Shape, Source,
};
use crate::schema::TypeId;

/// Partial entity values, and their attributes in order.
#[derive(Default)]
struct Parts {
    entities: SmallVec<[TypeId; 6]>,
    values: Vec<Value>,
}

/// The attributes that the constructor of an entity takes.
fn constructed<'a>(
    program: &'a Program<'_>,
    entity: TypeId,
) -> impl Iterator<Item = &'a Attribute> {
    let own = program.entity(entity).into_iter().flat_map(|own| &own.attributes);
    own.filter(move |attribute| {
        matches!(attribute.kind, AttributeKind::Explicit) && attribute.origin.entity == entity
    })
}

impl<'a> Machine<'a> {
    pub(super) fn construct(&mut self, entity: TypeId, arguments: &'a [Expr]) -> Eval {
        let mut parts = Parts::default();
        self.add_constructor(&mut parts, entity, arguments)?;
        self.instantiate(parts).map(Value::Constructed)
    }

    pub(super) fn combine(&mut self, operands: &'a [Expr; 2]) -> Eval {
        let mut parts = Parts::default();
        if !self.add_operands(&mut parts, operands)? {
            return Ok(Value::Indeterminate);
        }
        self.instantiate(parts).map(Value::Constructed)
    }

    /// Whether none is `?`.
    fn add_operands(&mut self, parts: &mut Parts, operands: &'a [Expr; 2]) -> Eval<bool> {
        for operand in operands {
            let only = match &operand.kind {
                ExprKind::Construct(entity, arguments) => {
                    self.add_constructor(parts, *entity, arguments)?;
                    continue;
                }
                ExprKind::Operation(analysis::body::Operator::Complex, inner) => {
                    if !self.add_operands(parts, inner)? {
                        return Ok(false);
                    }
                    continue;
                }
                ExprKind::Group(_, entity) => Some(*entity),
                _ => None,
            };
            let value = self.eval(operand)?;
            if value.is_indeterminate() {
                return Ok(false);
            }
            if !value.is_entity() {
                return Err(self.stop_at(Stop::Mismatch, operand.range));
            }
            self.add_instance(parts, &value, only)?;
        }
        Ok(true)
    }

    fn add_constructor(
        &mut self,
        parts: &mut Parts,
        entity: TypeId,
        arguments: &'a [Expr],
    ) -> Eval<()> {
        if parts.entities.contains(&entity) {
            return Ok(());
        }
        parts.entities.push(entity);
        for (index, attribute) in constructed(self.program, entity).enumerate() {
            let value = arguments
                .get(index)
                .map_or(Ok(Value::Indeterminate), |argument| self.eval(argument))?;
            parts.values.push(self.conform(value, &attribute.ty, false)?);
        }
        Ok(())
    }

    fn add_instance(
        &mut self,
        parts: &mut Parts,
        instance: &Value,
        only: Option<TypeId>,
    ) -> Eval<()> {
        let shape = self.shape(instance)?.ok_or(Stop::Mismatch)?;
        let all =
            if matches!(instance, Value::Instance(_)) { &shape.entities } else { &shape.parts };
        for &entity in if only.is_some() { only.as_slice() } else { all } {
            if parts.entities.contains(&entity) {
                continue;
            }
            parts.entities.push(entity);
            for attribute in constructed(self.program, entity) {
                let field = shape
                    .field(attribute.origin)
                    .filter(|field| matches!(field.source, Source::Written { .. }));
                parts.values.push(
                    field.map_or(Ok(Value::Indeterminate), |field| self.read(instance, field))?,
                );
            }
        }
        Ok(())
    }

    fn instantiate(&mut self, Parts { entities, values }: Parts) -> Eval<Rc<Constructed>> {
        self.spend(1 + values.len())?;
        let program = self.program;
        let shape = self.shapes.entry(entities).or_insert_with_key(|entities| {
            let attributes = entities.iter().flat_map(|&entity| constructed(program, entity));
            let origins =
                attributes.map(|attribute| -> (AttributeId, _, _) { (attribute.origin, 0, 0) });
            Rc::new(Shape::new(program, entities.to_vec(), origins))
        });
        let depth = values
            .iter()
            .try_fold(1, |depth, value| value.depth_around().map(|own| own.max(depth)))?;
        self.constructed += 1;
        Ok(Rc::new(Constructed { shape: shape.clone(), values, identity: self.constructed, depth }))
    }

    /// An instance whose attributes code may assign to. The population itself never changes.
    pub(super) fn own_copy(&mut self, instance: Value) -> Eval<Rc<Constructed>> {
        if let Value::Constructed(own) = instance {
            return Ok(own);
        }
        let mut parts = Parts::default();
        self.add_instance(&mut parts, &instance, None)?;
        self.instantiate(parts)
    }

    /// Where an explicit attribute is kept. The part that has it is added if it is missing.
    pub(super) fn constructed_slot(
        &mut self,
        instance: &mut Rc<Constructed>,
        access: AccessId,
    ) -> Eval<Option<usize>> {
        let Some(field) = instance.shape.find(&self.program.accesses[access.0 as usize]) else {
            return Ok(None);
        };
        match field.source {
            Source::Written { slot, .. } => Ok(Some(slot as usize)),
            Source::Absent if !instance.shape.parts.contains(&field.origin.entity) => {
                let mut parts = Parts {
                    entities: instance.shape.parts[..].into(),
                    values: instance.values.clone(),
                };
                self.add_constructor(&mut parts, field.origin.entity, &[])?;
                let identity = instance.identity;
                *instance = self.instantiate(parts)?;
                Rc::make_mut(instance).identity = identity;
                self.constructed_slot(instance, access)
            }
            _ => Ok(None),
        }
    }
}
