//! Turns the gaps in a module's coverage into the edits that add their entries.

use analysis::inheritance::{Attr, own_attributes};
use analysis::mapping::{coverage, module, parsed, summary};
use analysis::{Db, Decl, File, Fix, Role, Target, references_at};

use super::{AttributeDraft, Drafter, Writer};
use crate::{Edit, Location};

/// What an ARM declares and its mapping has no entry for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Missing<'db> {
    Entity(Decl<'db>),
    Attribute(Attr<'db>),
    Member { extension: Decl<'db>, member: Decl<'db> },
}

impl<'db> Missing<'db> {
    /// What the name `at` in an ARM stands for.
    pub fn at(db: &'db dyn Db, at: Location) -> Option<Missing<'db>> {
        let reference = references_at(db, at.file, at.range.start()).pop()?;
        match (reference.target, reference.role) {
            (Target::Attribute(attr), _) => Some(Missing::Attribute(attr)),
            (Target::Decl(entity), Role::Declares) => Some(Missing::Entity(entity)),
            (Target::Decl(member), _) => Some(Missing::Member {
                extension: Decl::at(db, at.file, at.range.start())?,
                member,
            }),
            _ => None,
        }
    }

    /// All that `mapping` lacks, in the order of its ARM.
    pub fn all(db: &'db dyn Db, mapping: File) -> Vec<Missing<'db>> {
        let Some(arm) = module(db, mapping).arm else { return Vec::new() };
        let mut gaps = coverage(db, arm).map_or(Vec::new(), |coverage| coverage.gaps);
        gaps.retain(|gap| gap.fixes.iter().any(|fix| matches!(fix, Fix::AddEntry(_))));
        let place = |range| Location { file: arm.file(db), range };
        gaps.iter().filter_map(|gap| Missing::at(db, place(gap.range))).collect()
    }
}

impl<'db> Drafter<'db> {
    /// The entities that need entries, each with the drafts for its attributes. The module's own
    /// entities come first.
    fn grouped(&self, missing: &[Missing<'db>]) -> Vec<(Decl<'db>, Vec<AttributeDraft<'db>>)> {
        let db = self.db;
        let written = &summary(db, self.file).attributes;
        let mut groups: Vec<(Decl<'db>, Vec<AttributeDraft<'db>>)> = Vec::new();
        for &gap in missing {
            let (entity, mut drafts) = match gap {
                Missing::Entity(entity) => {
                    let own = own_attributes(db, entity)
                        .filter(|(_, attribute)| attribute.is_constructed());
                    (entity, own.flat_map(|(attr, _)| self.attribute(attr)).collect())
                }
                Missing::Attribute(attr) => (attr.entity, self.attribute(attr)),
                Missing::Member { extension, member } => match self.member(extension, member) {
                    Some(draft) => (draft.attribute.entity, vec![draft]),
                    None => continue,
                },
            };
            let index = groups.iter().position(|group| group.0 == entity).unwrap_or(groups.len());
            if index == groups.len() {
                groups.push((entity, Vec::new()));
            }
            // Leave out what is written already, or has been drafted for an earlier gap.
            let drafted = groups[index].1.iter().map(|draft| (draft.attribute, draft.assertion_to));
            let taken: Vec<_> = drafted
                .chain(written.iter().map(|entry| (entry.attribute, entry.assertion_to)))
                .collect();
            drafts.retain(|draft| !taken.contains(&(draft.attribute, draft.assertion_to)));
            groups[index].1.extend(drafts);
        }
        groups.sort_by_key(|(entity, _)| entity.schema(db) != self.arm);
        groups
    }

    /// `None` if there is nothing to add, or the file has a form that entries cannot be added to.
    /// An entity whose entry has such a form gets no new attributes.
    pub fn add(&self, missing: &[Missing<'db>]) -> Option<Vec<Edit>> {
        let (db, mapping) = (self.db, parsed(self.db, self.file)?);
        let writer = Writer::new(db, self.file)?;
        let (mut edits, mut new) = (Vec::new(), Vec::new());
        for (entity, attributes) in self.grouped(missing) {
            match summary(db, self.file).entities.iter().find(|entry| entry.entity == entity) {
                Some(_) if attributes.is_empty() => {}
                Some(summary) => edits
                    .extend(writer.add_attributes(&mapping.entities[summary.entry], &attributes)),
                None => new.push(self.entity(entity, attributes)),
            }
        }
        if !new.is_empty() {
            edits.push(writer.add_entities(&new)?);
        }
        edits.sort_by_key(|edit| edit.range.start());
        // Editors differ on the order of two edits at one place.
        edits.dedup_by(|next, edit| {
            let is_joined = edit.range.end() == next.range.start();
            if is_joined {
                edit.range = edit.range.cover(next.range);
                edit.text += &next.text;
            }
            is_joined
        });
        (!edits.is_empty()).then_some(edits)
    }
}
