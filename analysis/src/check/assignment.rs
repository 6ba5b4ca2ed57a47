//! Whether a value may be given to a variable, a parameter or an attribute (clause 13.3).

use super::CodeCheck;
use crate::body::{Callee, ExprId, ExprKind};
use crate::items::builtins::Intrinsic;
use crate::types::{Ty, compatible};
use crate::{LocalKind, Rule};

impl<'a, 'db> CodeCheck<'a, 'db> {
    /// Whether `value` suits a place of type `expected`. Reports it if not.
    pub(super) fn assignment(&mut self, value: ExprId, expected: &Ty<'db>) -> bool {
        let (db, found) = (self.db, self.ty(value));
        let has_fraction = matches!(self.kind(value), ExprKind::Real(it) if it.fract() != 0.0);
        let is_cut_off = has_fraction && *expected.underlying(db) == Ty::Integer;
        if !is_cut_off && compatible(db, self.schema, expected, found) {
            return true;
        }
        // To the standard, what USEDIN finds is GENERIC, so an entity inferred from its role proves no error.
        let is_inferred =
            [expected, found].iter().all(|ty| ty.named().is_some_and(|it| it.is_entity(db)))
                && self.classes(expected) == self.classes(found)
                && self
                    .body
                    .exprs()
                    .take(value.index() + 1)
                    .any(|(id, _)| self.body.arguments_of(id, Intrinsic::UsedIn).is_some());
        let diagnostic =
            self.mismatch(self.body[value].range, &format!("`{}`", expected.display(db)), found);
        if is_inferred {
            diagnostic.rule = Rule::UnrelatedEntity;
        }
        false
    }

    /// Checks what is assigned to, or passed as a VAR parameter, and gives its type.
    pub(super) fn assignment_target(&mut self, target: ExprId) -> &'a Ty<'db> {
        let db = self.db;
        let is_computed = match self.kind(target) {
            ExprKind::Attribute { found, .. } => {
                !found.is_empty() && found.iter().all(|it| !it.is_explicit(db))
            }
            _ => false,
        };
        let reason = match self.kind(self.body.root(target)) {
            ExprKind::Missing => return &Ty::Unknown,
            ExprKind::Variable(it) if self.body[*it].local.kind == LocalKind::RepeatVariable => {
                "a loop variable"
            }
            ExprKind::Variable(_) | ExprKind::OuterVariable(..) if is_computed => {
                "a derived or inverse attribute"
            }
            ExprKind::Variable(_) | ExprKind::OuterVariable(..) => return self.ty(target),
            ExprKind::Constant(decl) | ExprKind::Population(decl) => decl.kind(db).with_article(),
            ExprKind::Call(Callee::Algorithm(decl), arguments) if arguments.is_empty() => {
                decl.kind(db).with_article()
            }
            _ => "not a variable or a parameter",
        };
        let message = format!("`{}` cannot be assigned to: it is {reason}", self.shown(target));
        self.report(Rule::NotAssignable, self.body[target].range, message);
        &Ty::Unknown
    }
}
