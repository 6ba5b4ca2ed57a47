//! Calls of functions, procedures, entity constructors and built-ins.

use smallvec::SmallVec;
use syntax::SyntaxKind::*;
use syntax::{Key, Node, ast};

use super::Checker;
use super::expression::Hint;
use super::strings::Context;
use crate::items::builtins::Builtin;
use crate::types::definition::{Definition, Signature};
use crate::types::{AggregateKind, Classes, Ty};
use crate::{Decl, DeclKind, Role, Rule, Target};

const CALLABLE: &[DeclKind] = &[DeclKind::Function, DeclKind::Entity];

type Arguments<'db> = SmallVec<[Node<'db>; 4]>;

impl<'db> Checker<'db> {
    pub(super) fn call(&mut self, call: ast::Call<'db>) -> Ty<'db> {
        self.invoke(call, CALLABLE)
    }

    pub(super) fn procedure_call(&mut self, call: ast::Call<'db>) {
        self.invoke(call, &[DeclKind::Procedure]);
    }

    fn invoke(&mut self, call: ast::Call<'db>, kinds: &'static [DeclKind]) -> Ty<'db> {
        let db = self.db;
        let Some(callee) = call.callee() else { return Ty::Unknown };
        let arguments: Arguments<'db> = call.arguments().collect();
        if callee.kind().is_builtin() {
            return self.builtin_call(callee, &arguments, call.kind() == CALL_STMT);
        }
        let decl = if callee.kind() == NAME_REF {
            self.declared_name(callee, kinds, Role::Calls)
        } else {
            None
        };
        match decl.map(|decl| (decl, decl.definition(db))) {
            Some((decl, Definition::Algorithm(signature))) => {
                self.apply(callee, decl, signature, &arguments)
            }
            Some((decl, Definition::Entity(entity))) => {
                let attributes: Vec<_> =
                    entity.attributes.iter().filter(|it| it.is_constructed()).collect();
                let what = || {
                    format!(
                        "the constructor of `{}` takes the explicit attributes that it declares itself, so",
                        decl.name(db)
                    )
                };
                if self.has_arity(callee, attributes.len(), &arguments, entity.is_incomplete, what)
                {
                    arguments.iter().zip(attributes).for_each(|(&value, attribute)| {
                        _ = self.value_of_type(value, &attribute.ty)
                    });
                }
                Ty::Named(decl)
            }
            _ => {
                arguments.iter().for_each(|&argument| _ = self.expression(argument));
                Ty::Unknown
            }
        }
    }

    /// Whether there are `wanted` arguments. If not it reports that, and checks each by itself.
    fn has_arity(
        &mut self,
        callee: Node<'db>,
        wanted: usize,
        arguments: &[Node<'db>],
        is_unsure: bool,
        what: impl FnOnce() -> String,
    ) -> bool {
        if arguments.len() == wanted {
            return true;
        }
        if !is_unsure {
            let plural = if wanted == 1 { "" } else { "s" };
            self.report(
                Rule::WrongArity,
                callee,
                format!("{} {wanted} argument{plural}, not {}", what(), arguments.len()),
            );
        }
        arguments.iter().for_each(|&argument| _ = self.expression(argument));
        false
    }

    pub(super) fn apply(
        &mut self,
        callee: Node<'db>,
        decl: Decl<'db>,
        signature: &Signature<'db>,
        arguments: &[Node<'db>],
    ) -> Ty<'db> {
        let db = self.db;
        let mut labels = Vec::new();
        let what = || format!("`{}` takes", decl.name(db));
        if self.has_arity(
            callee,
            signature.parameters.len(),
            arguments,
            signature.is_incomplete,
            what,
        ) {
            for (&argument, parameter) in arguments.iter().zip(&signature.parameters) {
                let found = if parameter.is_var {
                    self.variable_argument(argument, &parameter.ty)
                } else {
                    self.value_of_type(argument, &parameter.ty)
                };
                self.bind_labels(&parameter.ty, &found, &mut labels);
            }
        }
        substitute(&signature.result, &labels)
    }

    fn variable_argument(&mut self, argument: Node<'db>, expected: &Ty<'db>) -> Ty<'db> {
        let found = self.assignment_target(argument);
        if !crate::types::compatible(self.db, self.schema, expected, &found) {
            self.mismatch(argument, &format!("`{}`", expected.display(self.db)), &found);
        }
        found
    }

    /// Notes which type each label in `formal` stands for.
    fn bind_labels(&self, formal: &Ty<'db>, actual: &Ty<'db>, labels: &mut Vec<(Key, Ty<'db>)>) {
        match formal {
            Ty::Generic(Some(label)) | Ty::GenericEntity(Some(label)) => {
                match labels.iter_mut().find(|(key, _)| key == label) {
                    Some((_, bound)) => *bound = self.common_type(bound.clone(), actual),
                    None => labels.push((*label, actual.clone())),
                }
            }
            Ty::Aggregate(aggregate) => {
                self.bind_labels(&aggregate.element, &self.element_type(actual), labels)
            }
            _ => {}
        }
    }

    pub(super) fn builtin_call(
        &mut self,
        callee: Node<'db>,
        arguments: &[Node<'db>],
        is_statement: bool,
    ) -> Ty<'db> {
        let Some(builtin) = Builtin::named(callee.key()) else { return Ty::Unknown };
        self.refer(callee, Target::Builtin(builtin), Role::Calls);
        if builtin.is_procedure() != is_statement {
            let (is, needed) = if is_statement {
                ("not a procedure", "a procedure")
            } else {
                ("a procedure", "a value")
            };
            self.report(
                Rule::WrongKind,
                callee,
                format!("`{}` is {is}, but {needed} is needed here", builtin.name),
            );
        }
        let result = match builtin.result {
            "REAL" => Ty::Real,
            "INTEGER" => Ty::Integer,
            "NUMBER" => Ty::Number,
            "BOOLEAN" => Ty::Boolean,
            "LOGICAL" => Ty::Logical,
            "STRING" => Ty::String,
            "SET OF STRING" => Ty::aggregate(AggregateKind::Set, Ty::String),
            _ => Ty::Unknown,
        };
        if !self.has_arity(callee, builtin.parameters.len(), arguments, false, || {
            format!("`{}` takes", builtin.name)
        }) {
            return result;
        }
        let mut types = SmallVec::<[Ty<'db>; 3]>::new();
        for (&argument, parameter) in arguments.iter().zip(builtin.parameters) {
            let strings =
                if parameter.starts_with("role") { Context::Usedin } else { Context::Unknown };
            let hint = Hint {
                ty: types.first().filter(|_| builtin.name == "NVL").unwrap_or(&Ty::Unknown),
                strings,
            };
            let ty = if parameter.starts_with("VAR") {
                self.assignment_target(argument)
            } else {
                self.hinted(argument, hint)
            };
            let (wanted, expected) = accepted(parameter);
            types.push(if self.require(argument, &ty, wanted, expected) {
                ty
            } else {
                Ty::Unknown
            });
        }
        self.related_arguments(builtin, arguments, &types);
        match (builtin.name, &types[..]) {
            ("ABS", [Ty::Integer]) => Ty::Integer,
            ("NVL", [Ty::Unknown, substitute]) => substitute.clone(),
            ("NVL", [value, _]) => value.clone(),
            ("USEDIN", _) => {
                self.has_called_usedin = true;
                Ty::aggregate(AggregateKind::Bag, self.role_entity(arguments[1]))
            }
            _ => result,
        }
    }

    /// The demands of a built-in that go beyond the class of each argument.
    fn related_arguments(&mut self, builtin: &Builtin, arguments: &[Node<'db>], types: &[Ty<'db>]) {
        let [first, second, ..] = types else { return };
        let kind = first.as_aggregate(self.db).map(|it| it.kind);
        let expected = match (builtin.name, kind) {
            (
                "INSERT" | "REMOVE",
                Some(AggregateKind::Set | AggregateKind::Bag | AggregateKind::Array),
            ) => {
                self.mismatch(arguments[0], "a LIST", first);
                return;
            }
            ("INSERT" | "VALUE_IN", _) => self.element_type(first),
            ("NVL", _) => first.clone(),
            _ => return,
        };
        if !self.classes(&expected).meets(self.classes(second)) {
            self.mismatch(arguments[1], &format!("`{}`", expected.display(self.db)), second);
        }
    }
}

/// What a built-in's parameter takes.
fn accepted(parameter: &str) -> (Classes, &'static str) {
    match parameter.split(' ').skip_while(|word| *word != ":").nth(1) {
        Some("NUMBER" | "INTEGER") => (Classes::NUMBER, "a number"),
        Some("STRING") => (Classes::STRING, "a string"),
        Some("BINARY") => (Classes::BINARY, "a binary"),
        Some("AGGREGATE" | "LIST") => (Classes::AGGREGATE, "an aggregate"),
        // The 1994 edition lets USEDIN and ROLESOF take any value.
        _ => (Classes::ANY, ""),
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
