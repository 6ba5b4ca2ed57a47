//! Turns a machine's reasons into steps, which outlive it.

use analysis::inheritance::Attr;

use super::{Step, StepKind};
use crate::machine::{Machine, Reason, ReasonKind};
use crate::program::{AttributeId, Program, Type};
use crate::wording::code_at;

/// `program` is the machine's own, but lives longer.
pub(super) fn step<'db>(
    machine: &Machine<'_>,
    program: &Program<'db>,
    reason: &Reason,
) -> Step<'db> {
    let dictionary = program.dictionary;
    let export = |value| machine.export(value, &Type::Any, dictionary);
    let attr = |id: AttributeId| Attr { entity: dictionary[id.entity].decl, index: id.index };
    let kind = match &reason.kind {
        ReasonKind::Constant => StepKind::Constant,
        ReasonKind::Variable => StepKind::Variable,
        &ReasonKind::Population(entity) => StepKind::Population(dictionary[entity].decl),
        ReasonKind::Attribute { owner, attribute } => {
            StepKind::Attribute { owner: export(owner), attribute: attribute.map(attr) }
        }
        ReasonKind::Not => StepKind::Not,
        &ReasonKind::Operation(operator) => StepKind::Operation(operator),
        &ReasonKind::Interval(is_closed) => StepKind::Interval(is_closed),
        ReasonKind::TypeTest(types) => {
            StepKind::TypeTest(types.iter().map(|&ty| dictionary[ty].decl).collect())
        }
        ReasonKind::FindsNone => StepKind::FindsNone,
        ReasonKind::FindsAny => StepKind::FindsAny,
        &ReasonKind::Builtin(builtin) => StepKind::Builtin(builtin),
        ReasonKind::UsedIn { target, role } => {
            StepKind::UsedIn { target: export(target), role: role.map(|role| attr(role.origin)) }
        }
        &ReasonKind::Call(routine) => program[routine].decl.map_or(StepKind::Other, StepKind::Call),
        &ReasonKind::Query { size, .. } => StepKind::Query { size },
        ReasonKind::Element => StepKind::Element,
        ReasonKind::Repeated => StepKind::Repeated,
        ReasonKind::Return => StepKind::Return,
        ReasonKind::Assignment => StepKind::Assignment,
        &ReasonKind::Branch { is_taken } => StepKind::Branch { is_taken },
        ReasonKind::EmptyLoop => StepKind::EmptyLoop,
        ReasonKind::Other => StepKind::Other,
    };
    let routine = &program[reason.routine];
    Step {
        kind,
        decl: routine.decl,
        range: reason.range,
        code: code_at(routine.source, reason.range),
        value: reason.value.as_ref().map(export),
        causes: reason.causes.iter().map(|cause| step(machine, program, cause)).collect(),
    }
}
