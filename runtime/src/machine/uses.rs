//! Who refers to an instance: inverse attributes, USEDIN and ROLESOF.

use analysis::types::AggregateKind;

use super::aggregate::Aggregate;
use super::calls::Question;
use super::{Eval, Machine, Stop, Tag, Value};
use crate::exchange::InstanceId;
use crate::population::Use;
use crate::program::{AttributeId, Limit, Role, Type};

/// For an instance with more uses than this, each answer is kept.
const MANY_USES: usize = 12;

impl<'a> Machine<'a> {
    /// All uses of `id`, unless a faulty instance may use it in `role`, or else in any.
    #[inline]
    fn uses(&self, id: InstanceId, role: Option<Role>) -> Eval<&'a [Use]> {
        let users = self.instances.users();
        let may_count = |&user: &InstanceId| {
            let shape = self.shape_of(user);
            shape.entities.is_empty() || role.is_none_or(|role| shape.types.contains(role.entity))
        };
        if users.doubtful_users(id).iter().any(may_count) {
            Err(Stop::Data)
        } else {
            Ok(users.uses(id))
        }
    }

    /// The instances that refer to `id` in a role, or else in any. With `repeats`, one that does so
    /// twice in one aggregate is there twice.
    #[inline]
    pub fn users(
        &self,
        id: InstanceId,
        role: Option<Role>,
        repeats: bool,
    ) -> Eval<impl Iterator<Item = InstanceId> + use<'a>> {
        let (program, instances, uses) = (self.program, self.instances, self.uses(id, role)?);
        let counts = move |(at, reference): &(usize, &Use)| {
            let is_in_role = role.is_none_or(|role| {
                let shape = &program.shapes[instances.layout_index(reference.user)];
                shape.types.contains(role.entity) && shape.origin_at(reference.slot) == role.origin
            });
            is_in_role && (repeats || *at == 0 || uses[at - 1] != **reference)
        };
        Ok(uses.iter().enumerate().filter(counts).map(|(_, reference)| reference.user))
    }

    #[inline]
    fn answer_about(
        &mut self,
        id: InstanceId,
        question: Question,
        work: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        let count = self.instances.users().uses(id).len();
        let paid = |machine: &mut Self| machine.spend(count).and_then(|()| work(machine));
        if count > MANY_USES { self.remembered(question, paid) } else { paid(self) }
    }

    pub(super) fn inverse(&mut self, owner: &Value, role: Role, declared: AttributeId) -> Eval {
        let ty = match &self.program.attribute(declared).ty {
            Type::Aggregate(ty) => Some(ty),
            _ => None,
        };
        let &Value::Instance(id) = owner else {
            return Ok(ty.map(|ty| Aggregate::new(ty.kind, 0).into()).unwrap_or_default());
        };
        self.answer_about(id, Question::Inverse(id, declared), |machine| {
            let repeats = ty.is_some_and(|ty| ty.kind == AggregateKind::Bag);
            let mut users = machine.users(id, Some(role), repeats)?.map(Value::Instance);
            let Some(ty) = ty else { return Ok(users.next().unwrap_or_default()) };
            let mut all = Aggregate::of_atoms(ty.kind, users);
            if let Some([Limit::At(low), high]) = &ty.bounds {
                (all.low, all.high) =
                    (*low, if let Limit::At(high) = *high { Some(high) } else { None });
            }
            Ok(all.into())
        })
    }

    /// USEDIN (clause 15.26). A role that names no attribute has no users.
    pub(super) fn used_in(&mut self, target: &Value, role: &Value) -> Eval {
        let none = |machine: &Self| Ok(Value::Aggregate(machine.empty_bag.clone()));
        let (&Value::Instance(id), &Value::String(text, _)) = (target, role) else {
            return none(self);
        };
        let role = match self.roles.get(&text) {
            Some(&role) => role,
            None => {
                let role = self.program.role_named(self.texts.get(text));
                *self.roles.entry(text).or_insert(role)
            }
        };
        if role.is_none() && !self.texts.get(text).is_empty() {
            return none(self);
        }
        self.answer_about(id, Question::UsedIn(id, role), |machine| {
            let mut users = machine.users(id, role, false)?.map(Value::Instance).peekable();
            if users.peek().is_none() {
                return none(machine);
            }
            Ok(Aggregate::of_atoms(AggregateKind::Bag, users).into())
        })
    }

    /// ROLESOF (clause 15.20)
    pub(super) fn roles_of(&mut self, target: &Value) -> Eval {
        let uses = if let Value::Instance(id) = *target { self.uses(id, None)? } else { &[] };
        self.spend(uses.len())?;
        let mut origins = Vec::new();
        for reference in uses {
            let origin = self.shape_of(reference.user).origin_at(reference.slot);
            if !origins.contains(&origin) {
                origins.push(origin);
            }
        }
        let program = self.program;
        let names = origins.into_iter().map(|origin| {
            let attribute = program.attribute(origin).name.to_ascii_uppercase();
            Value::String(self.texts.role_name(origin.entity, &attribute), Tag::NONE)
        });
        Ok(Aggregate::of_atoms(AggregateKind::Set, names).into())
    }
}
