//! Tests that ask a value to be what it cannot be: TYPEOF, USEDIN, ROLESOF, group qualifiers, and
//! comparisons of instances.

use smallvec::SmallVec;

use super::comparisons::holds;
use crate::body::{ExprId, ExprKind, Operator};
use crate::check::CodeCheck;
use crate::check::assignment::kept_apart;
use crate::items::builtins::Intrinsic;
use crate::resolve::scope::{import_closure, importers};
use crate::types::definition::AttributeKind;
use crate::types::{Classes, Overlap, Ty, View};
use crate::{Decl, Rule};

/// The values for which TYPEOF can give a name that belongs to no schema.
fn classes_named(name: &str) -> Option<Classes> {
    Some(match name {
        "INTEGER" | "REAL" | "NUMBER" => Classes::NUMBER,
        "BOOLEAN" | "LOGICAL" => Classes::LOGICAL,
        "STRING" => Classes::STRING,
        "BINARY" => Classes::BINARY,
        "ARRAY" | "BAG" | "LIST" | "SET" => Classes::AGGREGATE,
        _ => return None,
    })
}

impl<'db> CodeCheck<'_, 'db> {
    /// The strings that are looked for in `names`, a call of TYPEOF or ROLESOF, and the test that does it.
    fn sought_in(&self, names: ExprId) -> Option<(ExprId, SmallVec<[ExprId; 4]>)> {
        let test = self.parent(names)?;
        let sought = match *self.kind(test) {
            ExprKind::Operation(
                Operator::In | Operator::Multiply | Operator::LessOrEqual,
                left,
                right,
            ) if right == names => left,
            ExprKind::Operation(Operator::Multiply | Operator::GreaterOrEqual, left, right)
                if left == names =>
            {
                right
            }
            _ => return None,
        };
        Some(match self.kind(sought) {
            ExprKind::Aggregate(elements) => (test, elements.iter().map(|it| it.value).collect()),
            _ => (test, smallvec::smallvec![sought]),
        })
    }

    pub(super) fn type_tests(&mut self, call: ExprId, value: ExprId) {
        let Some((test, names)) = self.sought_in(call) else { return };
        let ty = self.ty(value);
        let verdicts: SmallVec<[_; 4]> =
            names.iter().map(|&name| (name, self.type_test(ty, name))).collect();
        if verdicts.iter().all(|(_, overlap)| *overlap == Overlap::Possible) {
            return;
        }
        let is_membership = matches!(self.kind(test), ExprKind::Operation(Operator::In, ..));
        let consequence = if is_membership { self.consequence(test, false) } else { "" };
        if ty.as_aggregate(self.db).is_some()
            && verdicts.iter().all(|(_, it)| *it == Overlap::Disjoint)
        {
            let message = format!(
                "`{}` is `{}`, and TYPEOF of an aggregate never names the types of its elements{consequence}; \
                 index it, or QUERY it",
                self.shown(value),
                ty.display(self.db)
            );
            self.report(Rule::ImpossibleTypeTest, self.body[value].range, message);
            return;
        }
        for (name, overlap) in verdicts {
            let tested = self.body.named_by(name).map(|(decl, _)| decl);
            let what =
                tested.map_or_else(|| self.shown(name), |it| format!("`{}`", it.name(self.db)));
            let Some((mut rule, reason)) = self.judge(Rule::ImpossibleTypeTest, overlap, tested)
            else {
                continue;
            };
            // To say again what ONEOF says is no slip.
            if matches!(overlap, Overlap::Excluded { .. }) && self.is_prohibition(test) {
                rule = Rule::RedundantCondition;
            }
            let (shown, ty) = (self.shown(value), ty.display(self.db));
            let message = format!("`{shown}` is `{ty}`, and never {what}: {reason}{consequence}");
            self.report(rule, self.body[name].focus, message);
        }
    }

    /// Whether the domain rule around `test` holds as soon as it finds none of the names.
    fn is_prohibition(&self, test: ExprId) -> bool {
        let counted = || {
            let size = self
                .parent(test)
                .filter(|&it| self.body.arguments_of(it, Intrinsic::SizeOf).is_some())?;
            let comparison = self.parent(size)?;
            let ExprKind::Operation(operator, _, right) = *self.kind(comparison) else {
                return None;
            };
            let ordering = 0.cmp(&self.integer(right).filter(|_| operator.is_comparison())?);
            self.verdict_given(comparison, holds(operator, ordering))
        };
        self.verdict_given(test, false).or_else(counted) == Some(true)
    }

    fn type_test(&self, ty: &Ty<'db>, name: ExprId) -> Overlap<'db> {
        let possible_if =
            |is_possible| if is_possible { Overlap::Possible } else { Overlap::Disjoint };
        let Some((tested, None)) = self.body.named_by(name) else {
            let ExprKind::String(text) = self.kind(name) else { return Overlap::Possible };
            return possible_if(classes_named(text).is_none_or(|it| self.classes(ty).meets(it)));
        };
        let tested_ty = Ty::Named(tested);
        if tested.is_entity(self.db) || tested_ty.is_select(self.db) {
            return self.in_both_views(tested, |view| view.overlap(ty, &tested_ty));
        }
        // A variable of a defined type may be given a value of any compatible type.
        possible_if(match ty.is_select(self.db) {
            true => self.view().may_have_defined_type(ty, tested),
            false => self.view().overlap(ty, &tested_ty) != Overlap::Disjoint,
        })
    }

    /// A string may name what this schema does not import, and what joins the two may be over there.
    fn in_both_views(
        &self,
        named: Decl<'db>,
        overlap: impl Fn(View<'db>) -> Overlap<'db>,
    ) -> Overlap<'db> {
        let (db, schema) = (self.db, named.schema(self.db));
        match overlap(self.view()) {
            Overlap::Unrelated if !import_closure(db, self.schema).contains(&schema) => {
                Overlap::Unrelated.or(overlap(View { db, schema }))
            }
            here => here,
        }
    }

    /// The rule under which `overlap` is reported, and the reason. `named` is what a string names.
    pub(super) fn judge(
        &self,
        rule: Rule,
        overlap: Overlap<'db>,
        named: Option<Decl<'db>>,
    ) -> Option<(Rule, String)> {
        let db = self.db;
        Some(match overlap {
            Overlap::Possible => return None,
            Overlap::Disjoint => (rule, "no value is both".into()),
            Overlap::Excluded { by, one, other } => (rule, kept_apart(db, by, [one, other])),
            Overlap::Unrelated
                if self.stands_alone() && named.is_none_or(|it| it.schema(db) == self.schema) =>
            {
                (rule, "no entity is both".into())
            }
            Overlap::Unrelated => {
                (Rule::UnrelatedHere, "no entity that this schema sees is both".into())
            }
        })
    }

    /// Whether the schema is its own whole world.
    fn stands_alone(&self) -> bool {
        self.schema.imports(self.db).is_empty() && importers(self.db, self.schema).is_empty()
    }

    pub(super) fn role_tests(&mut self, call: ExprId, value: ExprId) {
        for role in self.sought_in(call).into_iter().flat_map(|(_, roles)| roles) {
            self.role(value, role);
        }
    }

    pub(super) fn role(&mut self, value: ExprId, role: ExprId) {
        let (db, ty, at) = (self.db, self.ty(value), self.body[role].focus);
        let Some((entity, Some(attr))) = self.body.named_by(role) else { return };
        let name = || format!("{}.{}", entity.name(db), attr.get(db).name);
        if attr.get(db).kind == AttributeKind::Inverse {
            let message =
                format!("`{}` is an inverse attribute, and no instance is used in one", name());
            self.report(Rule::ImpossibleRole, at, message);
            return;
        }
        let overlap =
            self.in_both_views(entity, |view| view.overlap_with_elements(attr.ty(db), ty));
        if let Some((rule, reason)) = self.judge(Rule::ImpossibleRole, overlap, Some(entity)) {
            let (holder, shown, ty) = (attr.ty(db).display(db), self.shown(value), ty.display(db));
            let message = format!(
                "`{}` is `{holder}`, and never refers to `{shown}`, which is `{ty}`: {reason}",
                name()
            );
            self.report(rule, at, message);
        }
    }

    /// Entities that have nothing in common are reported with the rules of qualifiers.
    pub(super) fn excluded_group(&mut self, id: ExprId, base: ExprId, entity: Decl<'db>) {
        let ty = self.ty(base);
        let overlap = self.view().overlap(ty, &Ty::Named(entity));
        if (matches!(overlap, Overlap::Excluded { .. }) || ty.is_select(self.db))
            && let Some((rule, reason)) = self.judge(Rule::ExcludedGroup, overlap, None)
        {
            let (shown, ty, entity) = (self.shown(base), ty.display(self.db), entity.name(self.db));
            let message = format!(
                "`{shown}` is `{ty}`, and never `{entity}`: {reason}, so this is always `?`"
            );
            self.report(rule, self.body[id].focus, message);
        }
    }

    pub(super) fn compared_instances(
        &mut self,
        id: ExprId,
        operator: Operator,
        left: ExprId,
        right: ExprId,
    ) {
        let one = self.ty(left);
        if operator.is_ordering() || !self.classes(one).meets(Classes::ENTITY) {
            return;
        }
        let other = if operator == Operator::In {
            self.view().element_of(self.ty(right))
        } else {
            self.ty(right).clone()
        };
        let overlap = self.view().overlap(one, &other);
        if overlap != Overlap::Disjoint
            && let Some((rule, reason)) = self.judge(Rule::ImpossibleComparison, overlap, None)
        {
            let verb = if operator == Operator::In { "holds" } else { "is" };
            let (one, other) = (one.display(self.db), other.display(self.db));
            let reason = format!(
                "`{}` is `{one}`, `{}` {verb} `{other}`, and {reason}",
                self.shown(left),
                self.shown(right)
            );
            let value = matches!(operator, Operator::NotEqual | Operator::NotSame);
            self.fixed_value(rule, id, value, &reason);
        }
    }
}
