//! How much of an ARM its module's mapping covers.

use rustc_hash::FxHashMap;
use syntax::{Node, ast};

use super::unfinished::unfinished;
use super::{AttributeSummary, mappings_of, module, summary};
use crate::resolve::scope::{Binding, lookup};
use crate::types::inheritance::own_attributes;
use crate::types::{Ty, base_chain, can_refer};
use crate::{Db, Decl, Diagnostic, File, Fix, Rule, Schema, Target};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub mapped: usize,
    pub total: usize,
}

impl Tally {
    /// Counts one more, and tells whether it lacks an entry.
    fn count(&mut self, mapped: Mapped) -> bool {
        self.total += 1;
        self.mapped += usize::from(mapped == Mapped::Yes);
        mapped == Mapped::No
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mapped {
    No,
    /// That is reported in the mapping, and not again in the ARM.
    Unfinished,
    Yes,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    pub entities: Tally,
    pub attributes: Tally,
    /// Members added to extensible selects.
    pub members: Tally,
    /// With positions in the ARM's file.
    pub gaps: Vec<Diagnostic>,
}

pub(crate) fn unmapped<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Diagnostic> {
    coverage(db, schema).map_or(Vec::new(), |coverage| coverage.gaps)
}

/// `None` unless `arm` is the ARM of a mapping that can be read to its end.
pub fn coverage<'db>(db: &'db dyn Db, arm: Schema<'db>) -> Option<Coverage> {
    let files: Vec<File> = mappings_of(db, arm)
        .iter()
        .copied()
        .filter(|&file| module(db, file).arm == Some(arm))
        .collect();
    let file = *files.first().filter(|_| files.iter().all(|&file| !summary(db, file).is_broken))?;
    let (mut entities, mut attributes) = (FxHashMap::default(), FxHashMap::default());
    let mut entries = Vec::new();
    for &file in &files {
        let state = |entry| match unfinished(db, file).contains(&entry) {
            true => Mapped::Unfinished,
            false => Mapped::Yes,
        };
        for entry in &summary(db, file).entities {
            let known = entities.entry(entry.entity).or_insert(Mapped::No);
            *known = state((entry.entry, None)).max(*known);
        }
        for entry in &summary(db, file).attributes {
            let mapped = state((entry.entry.0, Some(entry.entry.1)));
            let known = attributes.entry(entry.attribute.origin(db)).or_insert(Mapped::No);
            *known = mapped.max(*known);
            entries.push((entry, mapped));
        }
    }

    let mut coverage = Coverage::default();
    let mut gaps = Vec::new();
    let mut gap = |rule: Rule, name: Node<'_>, message: String| {
        gaps.push_mut(Diagnostic::new(rule, name.range(), message)).fix(Fix::AddEntry(file));
    };
    for &decl in arm.decls(db) {
        let node = decl.placed(db);
        if decl.is_entity(db) {
            let mapped = entities.get(&decl).copied().unwrap_or(Mapped::No);
            if let (true, Some(name)) = (coverage.entities.count(mapped), node.name()) {
                gap(
                    Rule::UnmappedEntity,
                    name,
                    format!("the mapping has no entry for `{}`", name.text()),
                );
            }
            for (attr, _) in own_attributes(db, decl).filter(|(_, it)| it.is_constructed()) {
                // An entity without an entry is one gap, not one more for each attribute.
                if coverage.attributes.count(attributes.get(&attr).copied().unwrap_or(Mapped::No))
                    && mapped != Mapped::No
                    && let Some((_, name, _)) = Target::Attribute(attr).declaration(db)
                {
                    gap(
                        Rule::UnmappedAttribute,
                        name,
                        format!("the mapping has no entry for `{}.{}`", decl.name(db), name.text()),
                    );
                }
            }
        } else if let Some(select) = node
            .data_type()
            .and_then(ast::ConstructedType::cast)
            .filter(|it| it.based_on().is_some() && decl.is_select(db))
        {
            let root = base_chain(db, decl).last().unwrap_or(decl);
            let holders: Vec<_> = entries
                .iter()
                .filter(|(entry, _)| can_refer(db, arm, entry.attribute.ty(db), root))
                .map(|&(entry, mapped)| (asserted(entry, decl), mapped))
                .collect();
            for name in select.listed_names() {
                let Some(member) = lookup(db, arm, name.key()).and_then(Binding::certain) else {
                    continue;
                };
                let covering = holders
                    .iter()
                    .filter(|(asserted, _)| asserted.iter().any(|&it| covers(db, arm, it, member)));
                let mapped = covering.map(|&(_, mapped)| mapped).max().unwrap_or(Mapped::No);
                if coverage.members.count(mapped) {
                    gap(
                        Rule::UnmappedMember,
                        name,
                        format!(
                            "the mapping has no entry that asserts `{}` for the select `{}`",
                            name.text(),
                            root.name(db)
                        ),
                    );
                }
            }
        }
    }
    Some(Coverage { gaps, ..coverage })
}

/// What an entry asserts among the members of `select`.
fn asserted<'db>(entry: &AttributeSummary<'db>, select: Decl<'db>) -> Vec<Decl<'db>> {
    match &entry.listed {
        None => Vec::from_iter(entry.assertion_to),
        // A path that singles out no member is for all of them.
        Some(listed) if listed.is_empty() => vec![select],
        Some(listed) => listed.clone(),
    }
}

/// Whether an assertion to `asserted` is about `member`: it, a subtype or a supertype, or a select with it.
fn covers<'db>(db: &'db dyn Db, arm: Schema<'db>, asserted: Decl<'db>, member: Decl<'db>) -> bool {
    let is_base = |decl: Decl<'db>| {
        decl.constructed(db).is_some_and(|it| it.is_extensible && it.based_on.is_none())
    };
    let reaches = |from: Decl<'db>, to: Decl<'db>| can_refer(db, arm, &Ty::Named(from), to);
    asserted == member
        || !is_base(asserted) && (reaches(asserted, member) || reaches(member, asserted))
}
