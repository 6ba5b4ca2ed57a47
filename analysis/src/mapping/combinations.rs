//! Paths that ask one instance to be of entities that a ONEOF keeps apart.

use super::entries::{Subject, in_line};
use super::traces::Trace;
use super::{MappingChecker, mim_elements};
use crate::model::Forbidden;
use crate::model::paths::first_exclusion;
use crate::{Decl, Rule};

impl<'db> MappingChecker<'db> {
    pub(super) fn excluded_subtypes(&mut self, trace: &Trace<'db>, subject: &Subject<'db>) {
        let db = self.db;
        let Some(mim) = self.module.mim else { return };
        for stop in &trace.stops {
            // At its start, the path stands at an instance of the entry's own element.
            let element = match (stop.from, stop.types.first()) {
                (None, Some(&(start, _))) => {
                    self.only_element(subject).filter(|&element| in_line(db, element, start))
                }
                _ => None,
            };
            let names = element.into_iter().chain(stop.types.iter().map(|&(decl, _)| decl));
            if let Some((index, Forbidden::Excluded { by, one, other })) =
                first_exclusion(db, mim, names)
            {
                let message = format!(
                    "no instance is both `{}` and `{}`: a ONEOF in `{}` keeps them apart",
                    one.name(db),
                    other.name(db),
                    by.name(db)
                );
                let (_, range) = stop.types[index - usize::from(element.is_some())];
                self.report_once(Rule::ExcludedSubtype, range, message);
            }
        }
    }

    /// The MIM entity at which the path of an entry stands before its first step, if that is known.
    fn only_element(&self, subject: &Subject<'db>) -> Option<Decl<'db>> {
        match mim_elements(self.db, subject.entity?)?[..] {
            [only] if only.is_entity(self.db) => Some(only),
            _ => None,
        }
    }
}
