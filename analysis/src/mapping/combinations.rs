//! Paths that ask one instance to be of entities that a ONEOF keeps apart.

use super::entries::{Subject, in_line};
use super::traces::Trace;
use super::{MappingChecker, mim_elements};
use crate::types::combination::{Forbidden, exclusion};
use crate::types::inheritance::is_a;
use crate::{Decl, Rule};

impl<'db> MappingChecker<'db> {
    pub(super) fn excluded_subtypes(&mut self, trace: &Trace<'db>, subject: &Subject<'db>) {
        let db = self.db;
        let Some(mim) = self.module.mim else { return };
        for stop in &trace.stops {
            let mut entities = Vec::new();
            if let (None, Some(&(start, _))) = (stop.from, stop.types.first()) {
                entities.extend(self.only_element(subject).filter(|&it| in_line(db, it, start)));
            }
            for &(entity, range) in stop.types.iter().filter(|(decl, _)| decl.is_entity(db)) {
                if entities.iter().any(|&known| is_a(db, known, entity)) {
                    continue;
                }
                entities.retain(|&known| !is_a(db, entity, known));
                entities.push(entity);
                let excluded =
                    (entities.len() > 1).then(|| exclusion(db, mim, &entities)).flatten();
                if let Some(Forbidden::Excluded { by, one, other }) = excluded {
                    let message = format!(
                        "no instance is both `{}` and `{}`: a ONEOF in `{}` keeps them apart",
                        one.name(db),
                        other.name(db),
                        by.name(db)
                    );
                    self.report_once(Rule::ExcludedSubtype, range, message);
                    break;
                }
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
