//! Compiles defined types, and the types that attributes and variables are declared with.

use analysis::Decl;
use analysis::body::{ExprId, WrittenType, body};
use analysis::definition::Definition;
use analysis::inheritance::Attr;
use analysis::model::{as_select, interface};
use analysis::types::facets::Facets;
use analysis::types::{Bound, Ty, base_chain};
use syntax::Key;

use super::Compiler;
use super::frame::Frame;
use crate::program::*;
use crate::schema::TypeId;

/// Which limit of a written type is meant.
#[derive(Clone, Copy)]
pub(super) enum Which {
    /// Of the aggregate at a depth: 0 the lower, 1 the upper.
    Bound(usize, usize),
    Width,
}

impl Which {
    fn expression(self, written: &WrittenType<'_>) -> Option<ExprId> {
        match self {
            Which::Bound(depth, end) => Some((*written.bounds.get(depth)?)?[end]),
            Which::Width => written.width,
        }
    }
}

/// Builds a [`Type`]. Implementations differ in where they evaluate a limit that is no constant.
trait Builder<'db> {
    fn compiler(&mut self) -> &mut Compiler<'db>;

    fn computed(&mut self, which: Which) -> Option<Limit>;

    fn limit(&mut self, bound: Bound, which: Which) -> Limit {
        match bound {
            Bound::At(value) => Limit::At(value),
            Bound::Unbounded => Limit::Open,
            Bound::Computed => self.computed(which).unwrap_or(Limit::Open),
        }
    }

    fn build(&mut self, ty: &Ty<'db>, facets: &Facets, depth: usize) -> Type {
        let db = self.compiler().db;
        let mut width = || {
            let width = facets.width?;
            Some(Box::new(Width {
                limit: self.limit(width.value, Which::Width),
                is_fixed: width.is_fixed,
            }))
        };
        match ty {
            Ty::Unknown | Ty::Generic(_) => Type::Any,
            Ty::GenericEntity(_) | Ty::Complex(_) => Type::AnyEntity,
            Ty::Number => Type::Number,
            Ty::Real => Type::Real,
            Ty::Integer => Type::Integer,
            Ty::Logical => Type::Logical,
            Ty::Boolean => Type::Boolean,
            Ty::String => Type::String(width()),
            Ty::Binary => Type::Binary(width()),
            &Ty::Named(decl) if decl.is_entity(db) => {
                self.compiler().program.dictionary.id(decl).map_or(Type::AnyEntity, Type::Entity)
            }
            &Ty::Named(decl) => self.compiler().require(decl).map_or(Type::Any, Type::Defined),
            Ty::Aggregate(aggregate) => {
                let elements = facets.elements.get(depth).copied().unwrap_or_default();
                let bounds = aggregate.bounds.map(|bounds| {
                    [0, 1].map(|end| self.limit(bounds[end], Which::Bound(depth, end)))
                });
                Type::Aggregate(Box::new(AggregateType {
                    kind: aggregate.kind,
                    bounds,
                    is_unique: elements.are_unique,
                    is_optional: elements.are_optional,
                    element: self.build(&aggregate.element, facets, depth + 1),
                }))
            }
        }
    }
}

/// The type of an attribute, or else what underlies `decl`.
struct Declared<'a, 'db> {
    compiler: &'a mut Compiler<'db>,
    decl: Decl<'db>,
    attribute: Option<u32>,
}

impl<'db> Builder<'db> for Declared<'_, 'db> {
    fn compiler(&mut self) -> &mut Compiler<'db> {
        self.compiler
    }

    fn computed(&mut self, which: Which) -> Option<Limit> {
        self.compiler.limit_routine(self.decl, self.attribute, which).map(Limit::OfSelf)
    }
}

/// A type in an algorithm.
struct Local<'a, 'b, 'db>(&'a mut Frame<'b, 'db>, Option<&'db WrittenType<'db>>);

impl<'db> Builder<'db> for Local<'_, '_, 'db> {
    fn compiler(&mut self) -> &mut Compiler<'db> {
        self.0.compiler
    }

    fn computed(&mut self, which: Which) -> Option<Limit> {
        Some(Limit::Local(Box::new(self.0.expr(which.expression(self.1?)?))))
    }
}

impl<'db> Frame<'_, 'db> {
    pub(super) fn written_type(&mut self, index: Option<usize>) -> Type {
        let Some(written) = index.map(|index| &self.body.types[index]) else { return Type::Any };
        Local(self, Some(written)).build(&written.ty, &Facets::default(), 0)
    }

    pub(super) fn inferred_type(&mut self, ty: &Ty<'db>) -> Type {
        Local(self, None).build(ty, &Facets::default(), 0)
    }
}

impl<'db> Compiler<'db> {
    pub(super) fn attribute_type(&mut self, attr: Attr<'db>) -> Type {
        let db = self.db;
        let mut builder =
            Declared { compiler: self, decl: attr.entity, attribute: Some(attr.index) };
        builder.build(attr.ty(db), attr.facets(db), 0)
    }

    pub(super) fn limit_routine(
        &mut self,
        decl: Decl<'db>,
        attribute: Option<u32>,
        which: Which,
    ) -> Option<RoutineId> {
        let body = body(self.db, decl);
        let written = match attribute {
            Some(index) => body.attributes.get(index as usize)?.written,
            None => body.own_type?,
        };
        let expression = which.expression(&body.types[written])?;
        let mut frame = Frame::of_self(self, decl);
        let result = frame.result(Some(expression), None);
        Some(frame.finish(vec![result]))
    }

    pub(super) fn defined_type(&mut self, decl: Decl<'db>, id: TypeId) {
        let (db, interface, own) = (self.db, interface(self.db, self.schema), Ty::Named(decl));
        let is_incomplete = base_chain(db, decl)
            .any(|base| base.constructed(db).is_some_and(|own| own.is_incomplete));
        let underlying = match decl.definition(db) {
            // Types that are defined by each other have no values.
            Definition::Alias(ty) if *own.underlying(db) != Ty::Unknown => {
                let mut builder = Declared { compiler: self, decl, attribute: None };
                Underlying::Alias(builder.build(ty, decl.facets(db), 0))
            }
            Definition::Select(_) => {
                let members = interface.members(db, decl).into_iter();
                let selects = members.filter(|&member| as_select(db, member).is_some());
                let nested = selects.filter_map(|select| self.require(select)).collect();
                Underlying::Select { nested, is_incomplete }
            }
            Definition::Enumeration(_) => {
                let names = interface.items(db, decl).into_iter().map(|item| item.name(db));
                let items = names.map(|name| (Key::of(name), self.item(name))).collect();
                Underlying::Enumeration { items, is_incomplete }
            }
            _ => Underlying::Alias(Type::Any),
        };
        if let Some(base) = decl.constructed(db).and_then(|own| own.based_on) {
            self.require(base);
        }
        let dictionary = self.program.dictionary;
        let names = own.unfoldings(db).filter_map(|ty| match *ty {
            Ty::Named(decl) => Some(decl),
            _ => None,
        });
        // A long form defines an extension by its base.
        let names =
            names.flat_map(|decl| base_chain(db, decl)).filter_map(|decl| dictionary.id(decl));
        let types = Some(dictionary.with_holders(&names.collect::<Vec<_>>()));
        let rules = if self.has_rules { self.rules_of(decl) } else { Vec::new() };
        let defined = Defined {
            itself: Type::Defined(id),
            underlying,
            is_constrained: !rules.is_empty(),
            rules,
            types,
        };
        self.program.defined[id.index()] = Some(Box::new(defined));
    }

    pub(super) fn item(&mut self, name: &str) -> TextId {
        self.program.texts.intern(name.to_ascii_uppercase().into())
    }

    /// Gives each extension the rules of its bases, and finds the types that have rules within.
    pub(super) fn mark_constrained_types(&mut self) {
        let (db, program) = (self.db, &mut self.program);
        let all: Vec<_> =
            self.requested.iter().filter(|id| program.defined[id.index()].is_some()).collect();
        let inherited = |&id: &TypeId| {
            let bases = base_chain(db, program.dictionary[id].decl).skip(1);
            let bases = bases.filter_map(|base| program.dictionary.id(base));
            bases.flat_map(|base| program.defined(base).rules.iter().copied()).collect()
        };
        let inherited: Vec<Vec<_>> = all.iter().map(inherited).collect();
        for (id, rules) in all.iter().zip(inherited) {
            if let Some(defined) = &mut program.defined[id.index()] {
                defined.rules.extend(rules);
            }
        }
        let mut is_changed = true;
        while std::mem::take(&mut is_changed) {
            for &id in &all {
                let defined = program.defined(id);
                let has_rules = !defined.rules.is_empty()
                    || match &defined.underlying {
                        Underlying::Alias(ty) => program.is_constrained(ty),
                        Underlying::Select { nested, .. } => {
                            nested.iter().any(|&select| program.defined(select).is_constrained)
                        }
                        Underlying::Enumeration { .. } => false,
                    };
                if let Some(defined) = program.defined[id.index()].as_mut().filter(|_| has_rules) {
                    is_changed |= !std::mem::replace(&mut defined.is_constrained, true);
                }
            }
        }
    }
}
