//! The rules of calls: of functions, procedures, entity constructors and built-ins.

use super::CodeCheck;
use crate::body::{Callee, ExprId};
use crate::items::builtins::{BuiltinType, Intrinsic};
use crate::types::definition::{Definition, Signature};
use crate::types::{AggregateKind, Classes, Ty, compatible};
use crate::{Decl, Rule};

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn call(
        &mut self,
        id: ExprId,
        callee: Callee<'db>,
        arguments: &[ExprId],
        is_statement: bool,
    ) {
        match callee {
            Callee::Algorithm(decl)
                if let Definition::Algorithm(signature) = decl.definition(self.db) =>
            {
                self.algorithm_call(id, decl, signature, arguments);
            }
            Callee::Constructor(entity) => self.constructor_call(id, entity, arguments),
            Callee::Builtin(builtin) => self.builtin_call(id, builtin, arguments, is_statement),
            _ => {}
        }
    }

    fn wrong_arity(&mut self, call: ExprId, what: &str, wanted: usize, given: usize) {
        let plural = if wanted == 1 { "" } else { "s" };
        self.report(
            Rule::WrongArity,
            self.body[call].focus,
            format!("{what} {wanted} argument{plural}, not {given}"),
        );
    }

    fn algorithm_call(
        &mut self,
        id: ExprId,
        decl: Decl<'db>,
        signature: &Signature<'db>,
        arguments: &[ExprId],
    ) {
        let (db, parameters) = (self.db, &signature.parameters);
        if parameters.len() != arguments.len() {
            if !signature.is_incomplete {
                self.wrong_arity(
                    id,
                    &format!("`{}` takes", decl.name(db)),
                    parameters.len(),
                    arguments.len(),
                );
            }
            return;
        }
        for (&argument, parameter) in arguments.iter().zip(parameters) {
            if !parameter.is_var {
                self.assignment(argument, &parameter.ty);
                continue;
            }
            let found = self.assignment_target(argument);
            if !compatible(db, self.schema, &parameter.ty, found) {
                self.mismatch(
                    self.body[argument].range,
                    &format!("`{}`", parameter.ty.display(db)),
                    found,
                );
            }
        }
    }

    fn constructor_call(&mut self, id: ExprId, entity: Decl<'db>, arguments: &[ExprId]) {
        let Some(definition) = entity.entity(self.db) else { return };
        let attributes = definition.attributes.iter().filter(|it| it.is_constructed());
        let count = attributes.clone().count();
        if count == arguments.len() {
            for (&value, attribute) in arguments.iter().zip(attributes) {
                self.assignment(value, &attribute.ty);
            }
        } else if !definition.is_incomplete {
            let name = entity.name(self.db);
            let what = format!(
                "the constructor of `{name}` takes the explicit attributes that it declares itself, so"
            );
            self.wrong_arity(id, &what, count, arguments.len());
        }
    }

    fn builtin_call(
        &mut self,
        id: ExprId,
        builtin: Intrinsic,
        arguments: &[ExprId],
        is_statement: bool,
    ) {
        let (name, parameters) = (builtin.info().name, builtin.parameters());
        if (builtin.result() == BuiltinType::Nothing) != is_statement {
            let (is, needed) = if is_statement {
                ("not a procedure", "a procedure")
            } else {
                ("a procedure", "a value")
            };
            self.report(
                Rule::WrongKind,
                self.body[id].focus,
                format!("`{name}` is {is}, but {needed} is needed here"),
            );
        }
        if parameters.len() != arguments.len() {
            return self.wrong_arity(
                id,
                &format!("`{name}` takes"),
                parameters.len(),
                arguments.len(),
            );
        }
        let mut all_fit = true;
        for (&argument, parameter) in arguments.iter().zip(parameters) {
            all_fit &= match parameter {
                BuiltinType::Number | BuiltinType::Integer => self.number(argument),
                BuiltinType::String => self.require(argument, Classes::STRING, "a string"),
                BuiltinType::Binary => self.require(argument, Classes::BINARY, "a binary"),
                BuiltinType::Aggregate => {
                    self.require(argument, Classes::AGGREGATE, "an aggregate")
                }
                BuiltinType::VarList => self.list_variable(argument),
                // The 1994 edition lets USEDIN and ROLESOF take any value.
                _ => true,
            };
        }
        let expected = match (builtin, arguments) {
            (Intrinsic::Insert | Intrinsic::ValueIn, &[aggregate, ..]) if all_fit => {
                self.view().element_of(self.ty(aggregate))
            }
            (Intrinsic::Nvl, &[value, _]) => self.ty(value).clone(),
            _ => return,
        };
        let second = self.ty(arguments[1]);
        if !self.classes(&expected).meets(self.classes(second)) {
            self.mismatch(
                self.body[arguments[1]].range,
                &format!("`{}`", expected.display(self.db)),
                second,
            );
        }
    }

    fn list_variable(&mut self, argument: ExprId) -> bool {
        let (ty, at) = (self.assignment_target(argument), self.body[argument].range);
        let kind = ty.as_aggregate(self.db).map(|it| it.kind);
        if matches!(kind, Some(AggregateKind::Set | AggregateKind::Bag | AggregateKind::Array)) {
            self.mismatch(at, "a LIST", ty);
            return false;
        }
        *ty != Ty::Unknown && self.require_at(at, ty, Classes::AGGREGATE, "an aggregate")
    }
}
