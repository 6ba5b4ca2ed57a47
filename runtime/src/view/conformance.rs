//! Holds the values of an attribute against what the ARM declares.

use analysis::closure::descendants;
use analysis::definition::AttributeKind;
use analysis::inheritance::Attr;
use analysis::mapping::resolved::Action;
use analysis::model::interface;
use analysis::types::{AggregateKind, Bound, Ty, domain, enumerators};
use analysis::{Decl, Rule};

use super::catalogue::EntryId;
use super::datum::in_full;
use super::machine::{DryStep, Machine};
use super::objects::Values;
use super::plans::Plan;
use super::{Datum, Fault, FaultKind, Object};
use crate::exchange::InstanceId;
use crate::wording::{count, folder_and_name, shortened};

const LONGEST_QUOTE: usize = 80;
const MOST_LISTED: usize = 4;

impl<'db> Machine<'_, 'db> {
    pub(super) fn faults(
        &mut self,
        object: &Object<'db>,
        attr: Attr<'db>,
        values: &Values,
    ) -> Vec<Fault<'db>> {
        let db = self.db;
        let exchange = self.population.exchange();
        let complaints = [self.wrong_count(attr, values), self.wrong_type(attr, values)];
        let mut faults = Vec::new();
        for (kind, entry, mut complaint) in complaints.into_iter().flatten() {
            // Where there is no value at all, say at which step the path found none.
            let dry = values.dry.filter(|_| values.found.is_empty()).map(|(_, dry)| dry);
            complaint.extend(dry.map(|dry| self.where_dry(dry, entry)));
            let catalogue = &self.planner.catalogue;
            let (entity, label) = (object.entity.name(db), object.label(db, attr));
            let separator = if label.contains('.') { '\\' } else { '.' };
            let number = exchange.instance(object.instance).number();
            faults.push(Fault {
                rule: Rule::ArmViolated,
                kind,
                file: catalogue.file(entry),
                range: catalogue.entry(entry).range,
                dry_step: dry.map(|dry| (catalogue.file(dry.entry), dry.range)),
                entity: object.entity,
                instance: object.instance,
                attribute: attr,
                message: format!("`{entity}{separator}{label}` of #{number} {complaint}"),
            });
        }
        faults
    }

    /// The first value that the type of the attribute cannot hold.
    fn wrong_type(
        &mut self,
        attr: Attr<'db>,
        values: &Values,
    ) -> Option<(FaultKind, EntryId, String)> {
        let db = self.db;
        for (datum, entry) in &values.found {
            // Later modules may extend a select, but not the values of an entry for one of its entities.
            let asserted = self.planner.catalogue.entry(*entry).assertion_to;
            let is_open = asserted.is_none_or(|target| !target.is_entity(db));
            if !self.may_hold(attr.ty(db), datum, is_open) {
                let value = shortened(&datum.display(self.population.exchange()), LONGEST_QUOTE);
                let complaint =
                    format!("is `{}`, and cannot hold {value}", attr.ty(db).display(db));
                return Some((FaultKind::WrongType, *entry, complaint));
            }
        }
        None
    }

    fn where_dry(&mut self, dry: DryStep, blamed: EntryId) -> String {
        let (db, file) = (self.db, self.planner.catalogue.file(dry.entry));
        let step = shortened(&analysis::mapping::step_text(db, file, dry.range), LONGEST_QUOTE);
        let line = file.lines(db).line_of(dry.range.start()) + 1;
        let name = folder_and_name(file.path(db));
        let cause = self.missing_from_schema(dry, blamed).unwrap_or_default();
        format!(": the path runs dry at `{step}`, on line {line} of {name}{cause}")
    }

    /// The end of a message, if the path goes through an entity that no valid file can have there.
    fn missing_from_schema(&mut self, dry: DryStep, blamed: EntryId) -> Option<String> {
        let (db, schema) = (self.db, self.population.schema());
        let plans = self.planner.of_entry(blamed);
        let mut steps: Vec<_> = plans.all.iter().flat_map(Plan::moves).collect();
        steps.sort_by_key(|step| !dry.range.contains_range(step.range));
        for step in &steps {
            if let Some(place) = self.counterparts.lacking(&step.action) {
                let (schema, name) = (schema.name(db), place.display(db));
                return Some(format!("; `{schema}` lacks `{name}`, which the path goes through"));
            }
        }
        // Only what a schema declares or USEs can have instances that nothing refers to.
        let interface = interface(db, schema);
        for step in steps.iter().filter(|step| step.range == dry.range) {
            if let Action::UsedIn(user, ..) = step.action
                && interface.has(user)
                && !interface.is_local(user)
                && !descendants(db, schema, user).iter().any(|&below| interface.is_local(below))
            {
                let (schema, name) = (schema.name(db), user.name(db));
                return Some(format!(
                    "; `{schema}` does not USE `{name}`, so no instance of it can stand alone"
                ));
            }
        }
        None
    }

    /// Whether a path ran dry only as the file's schema is not the MIM, and lacks what a step names.
    /// If the MIM itself lacks it, that is a fault of the module.
    pub(super) fn excuses(&self, dry: DryStep) -> bool {
        dry.is_lacking && self.module_mim != Some(self.population.schema())
    }

    fn wrong_count(
        &self,
        attr: Attr<'db>,
        values: &Values,
    ) -> Option<(FaultKind, EntryId, String)> {
        let (db, declared) = (self.db, attr.get(self.db));
        let Some(&(_, last)) = values.found.last() else {
            let (entry, dry) = values.dry?;
            let may_be_empty = declared.ty.as_aggregate(db).is_some() && self.bounds(attr).0 == 0;
            let is_excused = declared.is_optional
                || declared.kind == AttributeKind::Derived
                || may_be_empty
                || values.is_partial
                || self.excuses(dry);
            return (!is_excused)
                .then(|| (FaultKind::NoValue, entry, "is mandatory, but has no value".into()));
        };
        let (number, (least, most)) = (values.found.len(), self.bounds(attr));
        if most.is_none_or(|most| number <= most) && (number >= least || values.is_partial) {
            return None;
        }
        let listed = self.listed(values);
        Some(match declared.ty.as_aggregate(db) {
            None => (
                FaultKind::SeveralValues,
                last,
                format!("takes one value, but has {number}: {listed}"),
            ),
            Some(_) => {
                let ty = declared.ty.underlying(db).display(db);
                (
                    FaultKind::BrokenBound,
                    last,
                    format!("is `{ty}`, but has {}: {listed}", count(number, "value")),
                )
            }
        })
    }

    fn listed(&self, values: &Values) -> String {
        let shown = |(datum, _): &(Datum, _)| {
            shortened(&datum.display(self.population.exchange()), LONGEST_QUOTE)
        };
        let mut all: Vec<_> = values.found.iter().take(MOST_LISTED).map(shown).collect();
        all.extend((values.found.len() > MOST_LISTED).then(|| "…".into()));
        all.join(", ")
    }

    /// How many values an attribute takes at least and at most. Aggregates of aggregates are flattened.
    fn bounds(&self, attr: Attr<'db>) -> (usize, Option<usize>) {
        let db = self.db;
        let (mut least, mut most, mut ty) = (1usize, Some(1usize), attr.ty(db));
        for depth in 0..crate::exchange::MAX_NESTING {
            let Some(aggregate) = ty.as_aggregate(db) else {
                // A select with an aggregate among its members takes any number of values.
                let is_aggregate =
                    |member: &Decl<'db>| Ty::Named(*member).as_aggregate(db).is_some();
                let select = ty.underlying(db).named().filter(|named| named.is_select(db));
                let may_be_many = select.is_some_and(|select| {
                    domain(db, self.planner.catalogue.arm, select).types.iter().any(is_aggregate)
                });
                return (least, most.filter(|_| !may_be_many && *ty != Ty::Unknown));
            };
            let at = |bound| match bound {
                Bound::At(number) => Some(number),
                _ => None,
            };
            let [low, high] = aggregate.bounds.map_or([None; 2], |bounds| bounds.map(at));
            let (low, high) = match aggregate.kind {
                AggregateKind::Array => {
                    let size =
                        high.zip(low).map(|(high, low)| high.saturating_sub(low).saturating_add(1));
                    let is_full = attr
                        .facets(db)
                        .elements
                        .get(depth)
                        .is_some_and(|elements| !elements.are_optional);
                    (size.filter(|_| is_full), size)
                }
                _ => (low, high),
            };
            let natural = |number: Option<i64>| usize::try_from(number?).ok();
            least = least.saturating_mul(natural(low).unwrap_or(0));
            most = most.zip(natural(high)).map(|(outer, inner)| outer.saturating_mul(inner));
            ty = &aggregate.element;
        }
        (0, None)
    }

    /// Whether a value of type `ty` can be `datum`; true if that cannot be told. With `is_open`, an
    /// extensible select can hold anything.
    fn may_hold(&mut self, ty: &Ty<'db>, datum: &Datum, is_open: bool) -> bool {
        let (db, arm) = (self.db, self.planner.catalogue.arm);
        // Gather the named types within `ty`, through selects and defined types.
        let members = analysis::reachable(ty.named(), |decl| {
            let within = Ty::Named(decl).underlying(db).named().filter(|&named| named != decl);
            let listed = decl.is_select(db).then(|| domain(db, arm, decl));
            let listed =
                listed.into_iter().flat_map(|domain| domain.entities.iter().chain(&domain.types));
            listed.copied().chain(within).collect::<Vec<_>>()
        });
        if members.is_empty() {
            return suits(ty, datum);
        }
        members.into_iter().any(|member| match datum {
            _ if member.is_select(db) => {
                let domain = domain(db, arm, member);
                domain.is_incomplete || is_open && domain.is_extensible
            }
            Datum::Instance(id) if member.is_entity(db) => self.may_be_object(member, *id),
            _ if member.is_entity(db) => self.may_be_plain(member),
            Datum::Item(item) if member.is_enumeration(db) => {
                enumerators(db, arm, member).any(|known| known.name(db).eq_ignore_ascii_case(item))
                    || matches!(in_full(item), "TRUE" | "FALSE" | "UNKNOWN")
            }
            // Published mappings stand for an item by a string, or by which alternative holds.
            _ if member.is_enumeration(db) => true,
            _ => {
                let named = Ty::Named(member);
                named.underlying(db).named().is_none() && suits(named.underlying(db), datum)
            }
        })
    }

    /// Whether an instance is an object of `entity` or of a subtype; true if a mapping is lacking to tell.
    fn may_be_object(&mut self, entity: Decl<'db>, instance: InstanceId) -> bool {
        let (db, arm) = (self.db, self.planner.catalogue.arm);
        let subtypes = descendants(db, arm, entity);
        let family = || [entity].into_iter().chain(subtypes.iter().copied());
        if family().any(|member| self.meets(member, instance) != Some(false)) {
            return true;
        }
        let mut is_unmapped = |member: Decl<'db>| self.planner.of(member, None).all.is_empty();
        let is_concrete =
            |member: Decl<'db>| member.entity(db).is_none_or(|entity| !entity.is_abstract);
        is_unmapped(entity)
            && (subtypes.is_empty()
                || family().any(|member| is_concrete(member) && is_unmapped(member)))
    }

    /// Whether a plain value can stand for an ARM entity, as that maps to a MIM attribute or type.
    fn may_be_plain(&mut self, entity: Decl<'db>) -> bool {
        let (db, catalogue) = (self.db, &mut self.planner.catalogue);
        let entries = catalogue.entries_for(entity, None);
        let variants = entries.iter().flat_map(|&id| &catalogue.entry(id).variants);
        entries.is_empty()
            || variants
                .flat_map(|variant| &variant.element.places)
                .any(|named| named.place.is_holder(db))
    }
}

/// Whether `datum` suits a simple type, or the elements of an aggregate of a simple type.
fn suits(ty: &Ty<'_>, datum: &Datum) -> bool {
    match (ty, datum) {
        (Ty::Aggregate(aggregate), _) => suits(&aggregate.element, datum),
        (Ty::String, _) => matches!(datum, Datum::Text(_) | Datum::Item(_)),
        (Ty::Integer, Datum::Real(number)) => number.fract() == 0.0,
        (Ty::Integer | Ty::Real | Ty::Number, _) => {
            matches!(datum, Datum::Integer(_) | Datum::Real(_))
        }
        (Ty::Binary, _) => matches!(datum, Datum::Binary(_)),
        (Ty::Boolean, Datum::Item(item)) => in_full(item) != "UNKNOWN",
        // Published mappings stand for TRUE by a string, or by the presence of an instance.
        _ => true,
    }
}
