//! The parameters of the call that the cursor is in.

use std::ops::Range;

use analysis::body::{Scope, Usage};
use analysis::builtins::BUILTINS;
use analysis::definition::Definition;
use analysis::inheritance::own_attributes;
use analysis::types::Ty;
use analysis::{Db, Decl, Target};
use syntax::SyntaxKind::{FUNCTION_KW, PROCEDURE_KW};

use crate::cursor::{Cursor, Word};
use crate::markup::Line;
use crate::{Markup, Position, hover};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub label: String,
    /// Where each is in `label`.
    pub parameters: Vec<Range<usize>>,
    pub active: usize,
    pub documentation: Markup,
}

pub(crate) fn signature(db: &dyn Db, at: Position) -> Option<Signature> {
    let cursor = at.file.is_express(db).then(|| Cursor::new(db, at))?;
    if matches!(cursor.first(), Some(FUNCTION_KW | PROCEDURE_KW)) {
        return None;
    }
    cursor.calls().find_map(|(callee, bracket)| {
        let signature =
            if callee.kind.is_builtin() { builtin(callee) } else { declared(db, at, callee) };
        Some(Signature { active: bracket.commas, ..signature? })
    })
}

fn builtin(callee: Word<'_>) -> Option<Signature> {
    let builtin = BUILTINS.iter().find(|it| it.name.eq_ignore_ascii_case(callee.text))?;
    let mut documentation = Markup::default();
    documentation.paragraph(hover::prose(builtin.summary));
    let parameters = builtin.parameters.iter().map(|it| it.to_string());
    Some(assemble(builtin.name, parameters, builtin.result, documentation))
}

fn declared(db: &dyn Db, at: Position, callee: Word<'_>) -> Option<Signature> {
    let around = Decl::at(db, at.file, callee.start).filter(|_| callee.kind.is_name())?;
    let scope = Scope::at(db, around, callee.start.checked_sub(around.offset(db))?);
    let Target::Decl(decl) = scope.meaning(callee.key(), Usage::Callee)? else { return None };
    let mut documentation = hover::description(db, Target::Decl(decl));
    let (parameters, result): (Vec<_>, _) = match decl.definition(db) {
        Definition::Algorithm(it) => {
            let written = it.parameters.iter().map(|it| {
                format!(
                    "{}{} : {}",
                    if it.is_var { "VAR " } else { "" },
                    it.name,
                    it.ty.display(db)
                )
            });
            (
                written.collect(),
                if it.result == Ty::Unknown { String::new() } else { it.result.display(db) },
            )
        }
        Definition::Entity(entity) => {
            if !entity.supertypes.is_empty() {
                let hint = Line::new("Join the constructors of its supertypes with ").code("||");
                documentation.paragraph(hint.text("."));
            }
            let own = own_attributes(db, decl).filter(|(_, it)| it.is_constructed());
            (
                own.map(|(_, it)| format!("{} : {}", it.name, it.ty.display(db))).collect(),
                String::new(),
            )
        }
        _ => return None,
    };
    Some(assemble(decl.name(db), parameters.into_iter(), &result, documentation))
}

fn assemble(
    name: &str,
    parameters: impl Iterator<Item = String>,
    result: &str,
    documentation: Markup,
) -> Signature {
    let mut label = format!("{name}(");
    let mut ranges = Vec::new();
    for parameter in parameters {
        label.push_str(if ranges.is_empty() { "" } else { ", " });
        ranges.push(label.len()..label.len() + parameter.len());
        label.push_str(&parameter);
    }
    label.push_str(if result.is_empty() { ")" } else { ") : " });
    Signature { label: label + result, parameters: ranges, active: 0, documentation }
}
