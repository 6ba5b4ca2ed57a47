//! Entities: their supertypes and subtypes, their slots, and their other attributes.

use analysis::body::body;
use analysis::definition::AttributeKind;
use analysis::inheritance::{Attr, own_attributes};
use analysis::model::{self, Subtypes};
use analysis::{Db, Decl, Target};
use rustc_hash::FxHashMap;
use syntax::{Key, Node, ast};

use super::Builder;
use super::code::{initializer, label_of};
use super::format::{
    self, AttributeName, DerivedAttribute, Entity, InverseAttribute, Redeclaration, Slot,
    SubtypeConstraint, Type, UniqueRule,
};

/// The direct subtypes of each entity, in the order of `decls`.
pub(super) fn subtypes<'db>(
    db: &'db dyn Db,
    decls: &[Decl<'db>],
) -> FxHashMap<Decl<'db>, Vec<Decl<'db>>> {
    let mut subtypes = FxHashMap::<_, Vec<_>>::default();
    for &decl in decls {
        for &supertype in supertypes(db, decl) {
            subtypes.entry(supertype).or_default().push(decl);
        }
    }
    subtypes
}

fn supertypes<'db>(db: &'db dyn Db, decl: Decl<'db>) -> &'db [Decl<'db>] {
    decl.entity(db).map_or(&[], |entity| &entity.supertypes)
}

/// The text that declares an attribute.
fn node_of<'db>(db: &'db dyn Db, attr: Attr<'db>) -> Node<'db> {
    let declaration = Target::Attribute(attr).declaration(db);
    declaration.map_or(attr.entity.placed(db), |(_, _, whole)| whole)
}

impl<'db> Builder<'db> {
    pub(super) fn entity(&self, decl: Decl<'db>) -> Entity {
        let db = self.db;
        let mut all_supertypes = model::supertypes_first(db, &[decl]);
        all_supertypes.pop();
        let attributes = model::attributes(db, &[decl]);
        let written: Vec<_> = attributes.iter().filter(|slot| slot.is_written).collect();
        let slots = self.slots(&written);
        let own = slots.iter().zip(&written).filter(|(_, slot)| slot.origin.entity == decl);
        let of_kind = |kind| {
            let declared = attributes.iter().map(|slot| slot.declared);
            declared.filter(move |attr| attr.get(db).kind == kind)
        };
        Entity {
            head: self.head(decl),
            is_abstract: model::is_abstract(db, self.interface.schema(), decl),
            supertypes: self.kept_names(supertypes(db, decl)),
            all_supertypes: self.kept_names(&all_supertypes),
            subtypes: self.kept_names(self.subtypes.get(&decl).into_iter().flatten()),
            constraints: self.constraints(decl),
            own_slots: own.map(|(slot, _)| slot.clone()).collect(),
            slots,
            redeclarations: self.redeclarations(decl),
            derived: of_kind(AttributeKind::Derived).map(|attr| self.derived(attr)).collect(),
            inverses: of_kind(AttributeKind::Inverse)
                .filter_map(|attr| self.inverse(attr))
                .collect(),
            unique_rules: self.unique_rules(decl),
            where_rules: self.domain_rules(decl),
        }
    }

    fn slots(&self, slots: &[&model::Slot<'db>]) -> Vec<Slot> {
        let db = self.db;
        let mut uses = FxHashMap::<Key, usize>::default();
        for slot in slots {
            *uses.entry(slot.declared.get(db).key).or_default() += 1;
        }
        let mut all = Vec::with_capacity(slots.len());
        for slot in slots {
            let (entity, latest) = (self.name(slot.origin.entity), slot.declared.get(db));
            // Two supertypes may each give an attribute of one name.
            let mut field = latest.name.to_string();
            if uses[&latest.key] > 1 {
                field = format!("{entity}_{field}");
                while uses.contains_key(&Key::of(&field)) {
                    field.push('_');
                }
                uses.insert(Key::of(&field), 1);
            }
            let written_by = slot.written_by(db);
            let mut narrowest = slot.narrowest(db);
            narrowest.retain(|&attr| attr != written_by && attr != slot.origin);
            all.push(Slot {
                name: slot.origin.get(db).name.to_string(),
                entity,
                field,
                optional: slot.is_optional,
                derived: slot.is_derived,
                ty: self.attribute_type(written_by),
                narrowed_to: narrowest.into_iter().map(|attr| self.attribute_type(attr)).collect(),
                description: self.description(Target::Attribute(slot.origin)),
            });
        }
        all
    }

    fn attribute_type(&self, attr: Attr<'db>) -> Type {
        self.written_type(attr.ty(self.db), attr.facets(self.db), &|| node_of(self.db, attr))
    }

    fn attribute_name(&self, attr: Attr<'db>) -> AttributeName {
        let origin = attr.origin(self.db);
        AttributeName {
            entity: self.name(origin.entity),
            name: origin.get(self.db).name.to_string(),
        }
    }

    fn redeclared(&self, attr: Attr<'db>) -> Option<AttributeName> {
        Some(self.attribute_name(attr.redeclared(self.db)?))
    }

    fn redeclarations(&self, entity: Decl<'db>) -> Vec<Redeclaration> {
        let mut all = Vec::new();
        for (attr, attribute) in own_attributes(self.db, entity) {
            if let Some(redeclares) = self.redeclared(attr)
                && attr.origin(self.db).is_explicit(self.db)
            {
                all.push(Redeclaration {
                    name: attribute.name.to_string(),
                    redeclares,
                    optional: attribute.is_optional,
                    derived: attribute.kind == AttributeKind::Derived,
                    ty: self.attribute_type(attr),
                });
            }
        }
        all
    }

    fn derived(&self, attr: Attr<'db>) -> DerivedAttribute {
        DerivedAttribute {
            name: attr.get(self.db).name.to_string(),
            entity: self.name(attr.entity),
            redeclares: self.redeclared(attr),
            ty: self.attribute_type(attr),
            expression: initializer(node_of(self.db, attr)),
            description: self.description(Target::Attribute(attr)),
        }
    }

    /// `None` if the entity that refers to this one is not written.
    fn inverse(&self, attr: Attr<'db>) -> Option<InverseAttribute> {
        let db = self.db;
        if !self.kept.contains(&attr.ty(db).named()?) {
            return None;
        }
        let inverted = body(db, attr.entity).attributes.get(attr.index as usize)?.inverts?;
        Some(InverseAttribute {
            name: attr.get(db).name.to_string(),
            entity: self.name(attr.entity),
            redeclares: self.redeclared(attr),
            ty: self.attribute_type(attr),
            inverts: self.attribute_name(inverted),
            description: self.description(Target::Attribute(attr)),
        })
    }

    fn unique_rules(&self, entity: Decl<'db>) -> Vec<UniqueRule> {
        let mut all = Vec::new();
        let nodes =
            ast::Entity::cast(entity.node(self.db)).into_iter().flat_map(ast::Entity::unique_rules);
        for (index, node) in nodes.enumerate() {
            let attributes = body(self.db, entity).unique_rules[index].attributes.iter().flatten();
            all.push(UniqueRule {
                label: label_of(node),
                attributes: attributes.map(|&attr| self.attribute_name(attr)).collect(),
                description: self.rule_description(entity, node),
            });
        }
        all
    }

    /// Those that demand more than ABSTRACT.
    fn constraints(&self, entity: Decl<'db>) -> Vec<SubtypeConstraint> {
        let mut all = Vec::new();
        for (by, constraint) in model::constraints_on(self.db, self.interface, entity) {
            let constraint = constraint.pruned(&|subtype| self.kept.contains(&subtype));
            if constraint.expression.is_some() || !constraint.total_over.is_empty() {
                all.push(SubtypeConstraint {
                    name: (by != entity).then(|| by.name(self.db).to_owned()),
                    total_over: self.kept_names(&constraint.total_over),
                    expression: constraint
                        .expression
                        .map(|whole| self.supertype_expression(&whole)),
                });
            }
        }
        all
    }

    fn supertype_expression(&self, expression: &Subtypes<'db>) -> format::Subtypes {
        let each = |operands: &[Subtypes<'db>]| {
            operands.iter().map(|operand| self.supertype_expression(operand)).collect()
        };
        match expression {
            Subtypes::Entity(entity) => format::Subtypes::Entity { name: self.name(*entity) },
            Subtypes::OneOf(operands) => format::Subtypes::OneOf { operands: each(operands) },
            Subtypes::And(operands) => format::Subtypes::And { operands: each(operands) },
            Subtypes::AndOr(operands) => format::Subtypes::AndOr { operands: each(operands) },
        }
    }
}
