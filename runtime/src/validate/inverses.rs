//! Counts the instances that refer to one, for its inverse attributes (clause 9.2.1.3).

use analysis::Rule;
use analysis::types::AggregateKind;
use smallvec::SmallVec;

use super::structure::outside;
use super::worker::Worker;
use crate::exchange::InstanceId;
use crate::machine::Value;
use crate::program::{Attribute, AttributeKind, Field, Limit, Role, Type};

/// How many of the users a message names.
const MOST_SHOWN: usize = 5;

impl<'a> Worker<'a> {
    /// `role` is that of the most specific declaration. Every other one holds too (clause 9.2.3.4).
    pub(super) fn check_inverse(&mut self, id: InstanceId, field: &Field, role: Role) {
        let program = self.program;
        if field.origin == field.declared {
            self.holds(id, program.attribute(field.declared), role);
            return;
        }
        let entities = self.machine.shape_of(id).entities.iter().rev();
        let attributes =
            entities.filter_map(|&id| program.entity(id)).flat_map(|entity| &entity.attributes);
        for attribute in attributes.filter(|attribute| attribute.origin == field.origin) {
            if let AttributeKind::Inverse(Some(role)) = attribute.kind
                && !self.holds(id, attribute, role)
            {
                return;
            }
        }
    }

    /// Reports a declaration whose bounds do not hold.
    #[inline]
    fn holds(&mut self, id: InstanceId, attribute: &'a Attribute, role: Role) -> bool {
        let (bounds, repeats) = match &attribute.ty {
            Type::Aggregate(ty) => match &ty.bounds {
                None | Some([Limit::At(0), Limit::Open]) => return true,
                Some([low, high]) => (
                    [self.limit(low, id, attribute), self.limit(high, id, attribute)],
                    ty.kind == AggregateKind::Bag,
                ),
            },
            _ => ([Some(1); 2], false),
        };
        let Ok(users) = self.machine.users(id, Some(role), repeats) else { return true };
        let users: SmallVec<[_; 8]> = users.collect();
        let Some(wanted) = outside(users.len(), bounds) else { return true };

        let program = self.program;
        let by = match program.entity(role.origin.entity) {
            Some(_) => format!(" by `{}`", program.attribute(role.origin).name),
            None => String::new(),
        };
        let (name, entity, found) = (&attribute.name, program.name(role.entity), self.who(&users));
        let message = format!(
            "the inverse `{name}` needs {wanted} `{entity}` to refer to this{by}, but {found}"
        );
        let range = self.machine.instances.exchange.instance(id).head_range();
        self.report(Rule::InverseCount, id, range, message);
        false
    }

    fn who(&self, users: &[InstanceId]) -> String {
        let shown =
            users.iter().take(MOST_SHOWN).map(|&user| self.machine.show(&Value::Instance(user)));
        let list = shown.collect::<Vec<_>>().join(", ");
        match users.len() {
            0 => "none does".to_owned(),
            1 => format!("only {list} does"),
            count if count > MOST_SHOWN => format!("{count} do: {list}, …"),
            count => format!("{count} do: {list}"),
        }
    }
}
