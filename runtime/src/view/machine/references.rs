//! Follows an attribute forward to its value, or backward to the instances that have a value in it.

use std::rc::Rc;

use analysis::Decl;
use analysis::inheritance::{Attr, own_attributes};
use analysis::mapping::resolved::{Comparison, Obstacle};
use rustc_hash::FxHashMap;
use syntax::TextRange;

use super::cursor::untyped;
use super::{Cursor, Followed, Holders, Machine};
use crate::Value;
use crate::exchange::InstanceId;
use crate::view::Datum;

const FIRST_BATCH: usize = 8;

impl<'db> Machine<'_, 'db> {
    /// The value of `attr`, which is an attribute of the file's schema, in one instance.
    fn value(&mut self, id: InstanceId, attr: Attr<'db>, range: TextRange) -> Followed<Value<'db>> {
        if !self.population.is_a(id, attr.entity) {
            return Ok(Value::Indeterminate);
        }
        let value = if self.evaluator.runs_code(id, attr) {
            self.derived(id, attr)
        } else {
            self.evaluator.attribute(id, attr)
        };
        value.map_err(|cause| {
            let (number, name) =
                (self.population.exchange().instance(id).number(), &attr.get(self.db).name);
            Obstacle { range, reason: format!("`{name}` of #{number} is not known, as {cause}") }
        })
    }

    /// The value of a derived attribute. Each evaluation starts a thread, so the following instances are
    /// evaluated with this one, in ever larger batches.
    fn derived(&mut self, id: InstanceId, attr: Attr<'db>) -> Result<Value<'db>, String> {
        let (all, known) = self.derivations.entry(attr).or_insert_with(|| {
            let mut all = self.population.instances_of(attr.entity);
            all.retain(|&other| self.evaluator.runs_code(other, attr));
            (all, FxHashMap::default())
        });
        if !known.contains_key(&id) {
            let following = all[all.partition_point(|&other| other < id)..].iter().copied();
            let batch: Vec<_> = following
                .take(FIRST_BATCH + 4 * known.len())
                .filter(|other| !known.contains_key(other))
                .collect();
            known.extend(batch.iter().copied().zip(self.evaluator.attribute_of_each(&batch, attr)));
        }
        known.get(&id).cloned().unwrap_or(Ok(Value::Indeterminate))
    }

    /// The values within an attribute, each with its position in the outermost aggregate.
    fn contents(
        &mut self,
        id: InstanceId,
        attr: Attr<'db>,
        range: TextRange,
    ) -> Followed<Vec<(Datum, usize)>> {
        let mut leaves = Vec::new();
        Cursor::at(id).moved(self.value(id, attr, range)?, ()).leaves(&mut leaves);
        let datum = |leaf: Cursor<'db>| Some((Datum::of(&leaf.value)?, leaf.rank.unwrap_or(1)));
        Ok(leaves.into_iter().filter_map(datum).collect())
    }

    pub(super) fn read(
        &mut self,
        entity: Decl<'db>,
        written: Attr<'db>,
        from: &Cursor<'db>,
        range: TextRange,
    ) -> Followed<Option<Cursor<'db>>> {
        let Some(attr) = self.counterparts.attribute(entity, written) else { return Ok(None) };
        let db = self.db;
        let value = match untyped(&from.value) {
            Value::Instance(id) => self.value(*id, attr, range)?,
            Value::Constructed(parts) => {
                let origin = attr.origin(db);
                let mut given = own_attributes(db, origin.entity)
                    .filter(|(_, attribute)| attribute.is_constructed());
                let Some(position) = given.position(|(other, _)| other == origin) else {
                    let reason = format!(
                        "`{}` is derived for a value that a function makes",
                        attr.get(db).name
                    );
                    return Err(Obstacle { range, reason });
                };
                let part = parts.iter().find(|(part, _)| *part == origin.entity);
                part.and_then(|(_, values)| values.get(position).cloned())
                    .unwrap_or(Value::Indeterminate)
            }
            _ => Value::Indeterminate,
        };
        let hop = attr.get(db).key;
        Ok((!matches!(value, Value::Indeterminate)).then(|| from.moved(value, hop)))
    }

    /// The instances of `entity` that have the cursor's value in an attribute, in the order of the file.
    pub(super) fn users(
        &mut self,
        entity: Decl<'db>,
        written: Attr<'db>,
        position: Option<usize>,
        of: &Cursor<'db>,
        range: TextRange,
    ) -> Followed<Vec<InstanceId>> {
        let (Some(attr), Some(value)) =
            (self.counterparts.attribute(entity, written), Datum::of(&of.value))
        else {
            return Ok(Vec::new());
        };
        let written = match value {
            Datum::Instance(id) if position.is_none() && attr.is_explicit(self.db) => {
                Some(self.population.used_in(id, attr).collect::<Vec<_>>())
            }
            _ => None,
        };
        let holders = self.holders(attr, written.is_some(), range)?;
        let held = holders.get(&value).into_iter().flatten();
        let held = held.filter(|(_, at)| position.is_none_or(|wanted| wanted == *at));
        let mut users = written.unwrap_or_default();
        users.extend(held.map(|&(id, _)| id));
        users.retain(|&user| self.counterparts.is_instance(user, entity));
        users.sort_unstable();
        users.dedup();
        Ok(users)
    }

    /// Indexes the instances by the values of an attribute. With `only_derived`, it takes just the
    /// instances that derive the attribute, as the population has an index of written references.
    fn holders(
        &mut self,
        attr: Attr<'db>,
        only_derived: bool,
        range: TextRange,
    ) -> Followed<Rc<Holders>> {
        if let Some(known) = self.holders.get(&(attr, only_derived)) {
            return Ok(known.clone());
        }
        let mut holders = Holders::default();
        for id in self.population.instances_of(attr.entity) {
            if only_derived && !self.evaluator.runs_code(id, attr) {
                continue;
            }
            self.db.unwind_if_revision_cancelled();
            for (value, position) in self.contents(id, attr, range)? {
                holders.entry(value).or_default().push((id, position));
            }
        }
        Ok(self.holders.entry((attr, only_derived)).or_insert(Rc::new(holders)).clone())
    }

    /// Runs `a.x = b.y`: the instances of `entity` whose attribute meets the comparison with the cursor's
    /// value. If the path has been at such an instance, `named`, only that one is tried.
    pub(super) fn matches(
        &mut self,
        entity: Decl<'db>,
        written: Attr<'db>,
        comparison: Comparison,
        named: Option<InstanceId>,
        from: &Cursor<'db>,
        range: TextRange,
    ) -> Followed<Vec<InstanceId>> {
        let (Some(attr), Some(value)) =
            (self.counterparts.attribute(entity, written), Datum::of(&from.value))
        else {
            return Ok(Vec::new());
        };
        let candidates = match named {
            Some(named) => vec![named],
            None if comparison == Comparison::Equal => {
                return self.users(entity, written, None, from, range);
            }
            None => self.counterparts.instances_of(entity),
        };
        let mut found = Vec::new();
        for id in candidates {
            if self
                .contents(id, attr, range)?
                .iter()
                .any(|(other, _)| value.compares(comparison, other))
            {
                found.push(id);
            }
        }
        Ok(found)
    }
}
