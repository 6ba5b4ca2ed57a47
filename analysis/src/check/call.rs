//! The rules of calls: of functions, procedures, entity constructors and built-ins.

use syntax::SyntaxKind::{L_PAREN, R_PAREN, WHITESPACE};
use syntax::{Key, TextRange};

use super::CodeCheck;
use crate::body::{Callee, ExprId};
use crate::items::builtins::{BuiltinType, Intrinsic};
use crate::types::definition::{Definition, Signature};
use crate::types::{AggregateKind, Classes, Overlap, Ty, compatible};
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
        if parameters.is_empty() {
            return self.empty_parentheses(id);
        }
        let earlier = self.diagnostics.len();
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
        if self.diagnostics.len() == earlier {
            self.shared_labels(signature, arguments);
        }
    }

    fn empty_parentheses(&mut self, id: ExprId) {
        let after = TextRange::new(self.body[id].focus.end(), self.body[id].range.end());
        let (opening, closing) = {
            let mut tokens = syntax::tokens(self.text(after)).filter(|it| it.kind != WHITESPACE);
            (tokens.next(), tokens.next())
        };
        if opening.is_some_and(|it| it.kind == L_PAREN) {
            let name = self.body[id].focus;
            let message =
                format!("`{}` has no parameters, so its call has no parentheses", self.text(name));
            let diagnostic = self.report(Rule::EmptyParentheses, name, message);
            if let Some(closing) = closing.filter(|it| it.kind == R_PAREN) {
                diagnostic.edit(
                    "Remove `()`".into(),
                    syntax::span(0, closing.end) + after.start(),
                    String::new(),
                );
            }
        }
    }

    /// The arguments for one type label must be compatible (clause 9.5.3.4).
    fn shared_labels(&mut self, signature: &Signature<'db>, arguments: &[ExprId]) {
        let (db, view) = (self.db, self.view());
        let mut bound: Vec<(Key, Ty<'db>, ExprId)> = Vec::new();
        for (parameter, &argument) in signature.parameters.iter().zip(arguments) {
            let Some((label, ty)) = view.labelled(&parameter.ty, self.ty(argument)) else {
                continue;
            };
            let disagrees = |(key, other, _): &&(Key, Ty<'db>, ExprId)| {
                *key == label && view.overlap(other, &ty) == Overlap::Disjoint
            };
            if let Some((_, other, earlier)) = bound.iter().find(disagrees) {
                let message = format!(
                    "`{}` gives `{}` for a type label that `{}` has made `{}`",
                    self.shown(argument),
                    ty.display(db),
                    self.shown(*earlier),
                    other.display(db)
                );
                self.report(Rule::TypeMismatch, self.body[argument].range, message);
                return;
            }
            bound.push((label, ty, argument));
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
                BuiltinType::Number => self.number(argument),
                BuiltinType::Integer => self.integer_operand(argument, "this argument"),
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
        if self.view().overlap(&expected, second) == Overlap::Disjoint {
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
