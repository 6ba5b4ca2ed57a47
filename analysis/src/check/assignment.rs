//! Whether a value may be given to a variable, a parameter or an attribute (clause 13.3).

use super::CodeCheck;
use crate::body::{Callee, ExprId, ExprKind};
use crate::items::builtins::Intrinsic;
use crate::types::{Overlap, Ty, compatible};
use crate::{Db, Decl, LocalKind, Rule};

pub(super) fn kept_apart<'db>(db: &'db dyn Db, by: Decl<'db>, both: [Decl<'db>; 2]) -> String {
    let [one, other] = both.map(|it| it.name(db));
    format!("the ONEOF in `{}` keeps `{one}` and `{other}` apart", by.name(db))
}

impl<'a, 'db> CodeCheck<'a, 'db> {
    /// Whether `value` suits a place of type `expected`. Reports it if not.
    pub(super) fn assignment(&mut self, value: ExprId, expected: &Ty<'db>) -> bool {
        let (db, found) = (self.db, self.ty(value));
        let has_fraction = matches!(self.kind(value), ExprKind::Real(it) if it.fract() != 0.0);
        let is_cut_off = has_fraction && *expected.underlying(db) == Ty::Integer;
        if !is_cut_off && compatible(db, self.schema, expected, found) {
            self.doubtful_assignment(value, expected);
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

    /// What is wrong with a value that is of the right broad kind.
    fn doubtful_assignment(&mut self, value: ExprId, expected: &Ty<'db>) {
        let (db, found, at) = (self.db, self.ty(value), self.body[value].range);
        if matches!(self.kind(value), ExprKind::Logical(None))
            && *expected.underlying(db) == Ty::Boolean
        {
            self.report(
                Rule::UnknownAsBoolean,
                at,
                "UNKNOWN is not a BOOLEAN; only a LOGICAL can be that",
            );
        }
        if found == expected {
            return;
        }
        let overlap = match self.kind(value) {
            ExprKind::Aggregate(_) if expected.as_aggregate(db).is_some() => Overlap::Possible,
            _ => self.view().overlap(expected, found),
        };
        let (rule, reason) = match overlap {
            Overlap::Possible => return self.aggregate_value(value, expected),
            Overlap::Excluded { by, one, other } => {
                (Rule::UnrelatedEntity, kept_apart(db, by, [one, other]))
            }
            Overlap::Unrelated | Overlap::Disjoint => {
                (Rule::NotInSelect, "no member of the select is both".into())
            }
        };
        let (shown, expected, found) = (self.shown(value), expected.display(db), found.display(db));
        self.report(
            rule,
            at,
            format!("expected `{expected}`, but `{shown}` is `{found}`: {reason}"),
        );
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
