//! Calls of functions, procedures, entity constructors and built-ins.

use smallvec::SmallVec;
use syntax::SyntaxKind::*;
use syntax::{Key, Node, ast};

use super::{Hint, Lowering};
use crate::body::fault::Wanted;
use crate::body::strings::Context;
use crate::body::target::{Role, Target};
use crate::body::{Callee, ExprId, ExprKind, Usage};
use crate::items::builtins::{BuiltinType, Intrinsic};
use crate::types::definition::{Definition, Signature};
use crate::types::{AggregateKind, Ty};

impl<'db> Lowering<'db> {
    pub(super) fn call(&mut self, call: ast::Call<'db>) -> ExprId {
        let (db, first) = (self.db, self.next_id());
        let Some(name) = call.callee() else { return self.missing(*call) };
        let nodes: SmallVec<[Node<'db>; 4]> = call.arguments().collect();
        if name.kind().is_builtin() {
            return self.builtin_call(*call, name, &nodes);
        }
        let wanted =
            if call.kind() == CALL_STMT { Wanted::Procedure } else { Wanted::FunctionOrEntity };
        let decl = if name.kind() == NAME_REF {
            self.declaration_name(name, wanted, Usage::Callee)
        } else {
            None
        };
        let (callee, arguments, ty) = match decl.map(|decl| (decl, decl.definition(db))) {
            Some((decl, Definition::Algorithm(signature))) => {
                let arguments = self
                    .arguments(&nodes, signature.parameters.iter().map(|it| (&it.ty, it.is_var)));
                let ty = self.result_of(signature, &arguments);
                (Callee::Algorithm(decl), arguments, ty)
            }
            Some((decl, Definition::Entity(entity))) => {
                let attributes = entity.attributes.iter().filter(|it| it.is_constructed());
                let arguments = self.arguments(&nodes, attributes.map(|it| (&it.ty, false)));
                (Callee::Constructor(decl), arguments, Ty::Named(decl))
            }
            _ => (Callee::Unknown, self.arguments(&nodes, std::iter::empty()), Ty::Unknown),
        };
        self.push(first, ExprKind::Call(callee, arguments), ty, call.range(), name.range())
    }

    /// `formals` gives the type of each parameter, and whether it is VAR.
    fn arguments<'a>(
        &mut self,
        nodes: &[Node<'db>],
        formals: impl Iterator<Item = (&'a Ty<'db>, bool)> + Clone,
    ) -> Box<[ExprId]>
    where
        'db: 'a,
    {
        if formals.clone().count() != nodes.len() {
            return nodes.iter().map(|&node| self.expression(node)).collect();
        }
        let lower = |(&node, (ty, is_var))| {
            if is_var { self.written_to(node) } else { self.expecting(node, ty) }
        };
        nodes.iter().zip(formals).map(lower).collect()
    }

    pub(super) fn result_of(&self, signature: &Signature<'db>, arguments: &[ExprId]) -> Ty<'db> {
        let mut labels = Vec::new();
        if signature.parameters.len() == arguments.len() {
            for (parameter, &argument) in signature.parameters.iter().zip(arguments) {
                if let Some((label, actual)) =
                    self.view().labelled(&parameter.ty, self.ty(argument))
                {
                    match labels.iter_mut().find(|(key, _)| *key == label) {
                        Some((_, bound)) => {
                            *bound =
                                self.view().common(std::mem::replace(bound, Ty::Unknown), &actual)
                        }
                        None => labels.push((label, actual)),
                    }
                }
            }
        }
        substitute(&signature.result, &labels)
    }

    pub(super) fn builtin_call(
        &mut self,
        call: Node<'db>,
        name: Node<'db>,
        nodes: &[Node<'db>],
    ) -> ExprId {
        let first = self.next_id();
        let Some(builtin) = Intrinsic::named(name.key()) else { return self.missing(call) };
        self.refer(name, Target::Builtin(builtin.info()), Role::Calls);
        let fits = builtin.parameters().len() == nodes.len();
        let mut arguments = Vec::with_capacity(nodes.len());
        for (index, &node) in nodes.iter().enumerate() {
            let argument = match (builtin, index) {
                _ if !fits => self.expression(node),
                (Intrinsic::UsedIn, 1) => {
                    self.hinted(node, Hint { strings: Context::Usedin, ..Hint::NONE })
                }
                (Intrinsic::Nvl, 1) => self.expecting(node, &self.ty(arguments[0]).clone()),
                _ if builtin.parameters()[index] == BuiltinType::VarList => self.written_to(node),
                _ => self.expression(node),
            };
            arguments.push(argument);
        }
        let ty = match (builtin, &arguments[..], builtin.result()) {
            (Intrinsic::Abs, &[value], _) if *self.ty(value) == Ty::Integer => Ty::Integer,
            (Intrinsic::Nvl, &[value, substitute], _) => {
                self.ty(if *self.ty(value) == Ty::Unknown { substitute } else { value }).clone()
            }
            (Intrinsic::UsedIn, &[_, role], _) => {
                Ty::aggregate(AggregateKind::Bag, self.role_entity(role))
            }
            (.., BuiltinType::Real) => Ty::Real,
            (.., BuiltinType::Integer) => Ty::Integer,
            (.., BuiltinType::Number) => Ty::Number,
            (.., BuiltinType::Boolean) => Ty::Boolean,
            (.., BuiltinType::Logical) => Ty::Logical,
            (.., BuiltinType::String) => Ty::String,
            (.., BuiltinType::Names) => Ty::aggregate(AggregateKind::Set, Ty::String),
            _ => Ty::Unknown,
        };
        self.push(
            first,
            ExprKind::Call(Callee::Builtin(builtin), arguments.into()),
            ty,
            call.range(),
            name.range(),
        )
    }
}

fn substitute<'db>(ty: &Ty<'db>, labels: &[(Key, Ty<'db>)]) -> Ty<'db> {
    match ty {
        Ty::Generic(Some(label)) | Ty::GenericEntity(Some(label)) => labels
            .iter()
            .find(|(key, _)| key == label)
            .map_or(Ty::Generic(None), |(_, bound)| bound.clone()),
        Ty::Aggregate(aggregate) if ty.named().is_none() => {
            Ty::aggregate(aggregate.kind, substitute(&aggregate.element, labels))
        }
        _ => ty.clone(),
    }
}
