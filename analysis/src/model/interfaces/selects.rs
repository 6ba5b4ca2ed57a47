//! What the selects and the enumerations of an interface can hold (clause 8.4).

use syntax::KeySet;

use super::{Interface, Set};
use crate::types::definition::Enumerator;
use crate::types::relations::descendants;
use crate::types::{Ty, base_chain, domain, specializes};
use crate::{Db, Decl};

/// The select that a type is, or is another name for.
pub fn as_select<'db>(db: &'db dyn Db, ty: Decl<'db>) -> Option<Decl<'db>> {
    match Ty::Named(ty).underlying(db) {
        Ty::Named(select) if select.is_select(db) => Some(*select),
        _ => None,
    }
}

impl<'db> Interface<'db> {
    /// The types whose lists make up a select or an enumeration: its bases from the top, itself, and its
    /// extensions. An extension has nothing from another extension of its base.
    pub fn family(&self, db: &'db dyn Db, decl: Decl<'db>) -> Vec<Decl<'db>> {
        let mut family: Vec<_> = base_chain(db, decl).collect();
        family.reverse();
        match decl.parent(db) {
            None => family.extend(descendants(db, self.schema, decl)),
            Some(algorithm) => {
                let extends =
                    |other: &&Decl<'db>| base_chain(db, **other).skip(1).any(|base| base == decl);
                family.extend(algorithm.nested(db).iter().filter(extends));
            }
        }
        family
    }

    /// All that the family of a select lists, interfaced or not.
    pub(super) fn listed(&self, db: &'db dyn Db, select: Decl<'db>) -> Vec<Decl<'db>> {
        let mut listed = Vec::new();
        for relative in self.family(db, select) {
            listed.extend(relative.constructed(db).into_iter().flat_map(|own| &own.members));
            listed.extend(self.implied.get(&relative).into_iter().flatten());
        }
        let mut seen = Set::default();
        listed.retain(|&member| seen.insert(member));
        listed
    }

    /// Whether it is a select that can hold nothing here.
    pub fn is_empty_select(&self, db: &'db dyn Db, decl: Decl<'db>) -> bool {
        decl.is_select(db) && !self.filled.contains(&decl)
    }

    /// What a select lists here, with its bases and extensions. A select within it is not opened.
    pub fn members(&self, db: &'db dyn Db, select: Decl<'db>) -> Vec<Decl<'db>> {
        let mut members = self.listed(db, select);
        members.retain(|&member| self.has(member) && !self.is_empty_select(db, member));
        members
    }

    /// The members of a select, where each select within it gives way to its own members. An exchange
    /// file writes an entity among these as `#12`, and any other as `NAME(value)`.
    pub fn flattened(&self, db: &'db dyn Db, select: Decl<'db>) -> Vec<Decl<'db>> {
        self.members_through(db, select, |_| true)
    }

    /// Like [`Interface::flattened`], but opens only the inner selects for which `opens` holds.
    pub fn members_through(
        &self,
        db: &'db dyn Db,
        select: Decl<'db>,
        opens: impl Fn(Decl<'db>) -> bool,
    ) -> Vec<Decl<'db>> {
        let (mut found, mut seen) = (Vec::new(), Set::from_iter([select]));
        let mut pending: Vec<_> = self.members(db, select).into_iter().rev().collect();
        while let Some(member) = pending.pop() {
            if !seen.insert(member) {
                continue;
            }
            match as_select(db, member) {
                Some(inner) if opens(member) => {
                    pending.extend(self.members(db, inner).into_iter().rev());
                }
                _ => found.push(member),
            }
        }
        found
    }

    /// The items of an enumeration, with those of its bases and of the extensions that are interfaced.
    pub fn items(&self, db: &'db dyn Db, enumeration: Decl<'db>) -> Vec<Enumerator<'db>> {
        let (mut items, mut seen) = (Vec::new(), KeySet::default());
        for owner in self.family(db, enumeration) {
            let Some(own) = owner.constructed(db) else { continue };
            for (index, (key, _)) in (0..).zip(&own.items) {
                if self.enumerations.contains(&owner) && seen.insert(*key) {
                    items.push(Enumerator { owner, index });
                }
            }
        }
        items
    }

    /// What a value of a type can be before any pruning: the members of a select, or else the type itself.
    pub fn unpruned_choices(&self, db: &'db dyn Db, ty: Decl<'db>) -> Vec<Decl<'db>> {
        let Some(select) = as_select(db, ty) else { return vec![ty] };
        let domain = domain(db, self.schema, select);
        let members = domain.entities.iter().chain(&domain.types).copied();
        members.filter(|&member| as_select(db, member).is_none()).collect()
    }

    /// Whether the type `holder` can hold a `member`, with no further extension.
    pub fn can_hold(&self, db: &'db dyn Db, holder: Decl<'db>, member: Decl<'db>) -> bool {
        let mut choices = self.unpruned_choices(db, holder);
        for select in &domain(db, self.schema, holder).selects {
            choices.extend(self.implied.get(select).into_iter().flatten());
        }
        choices.contains(&member)
            || choices
                .into_iter()
                .any(|choice| specializes(db, self.schema, &Ty::Named(member), &Ty::Named(choice)))
    }
}
