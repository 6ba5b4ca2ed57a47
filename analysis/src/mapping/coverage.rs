//! How much of an ARM its module's mapping covers.

use rustc_hash::FxHashSet;
use syntax::{Node, ast};

use super::{Summary, mappings_of, module, summary};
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
    /// Counts one more, and tells whether it is a gap.
    fn count(&mut self, is_mapped: bool) -> bool {
        self.total += 1;
        self.mapped += usize::from(is_mapped);
        !is_mapped
    }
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
    let summaries: Vec<&Summary<'db>> = files.iter().map(|&file| summary(db, file)).collect();
    let file = *files.first().filter(|_| summaries.iter().all(|it| !it.is_broken))?;
    let entities: FxHashSet<_> =
        summaries.iter().flat_map(|it| &it.entities).map(|it| it.entity).collect();
    let entries = || summaries.iter().flat_map(|it| &it.attributes);
    let attributes: FxHashSet<_> = entries().map(|it| it.attribute.origin(db)).collect();

    let mut coverage = Coverage::default();
    let mut gaps = Vec::new();
    let mut gap = |rule: Rule, name: Node<'_>, message: String| {
        gaps.push_mut(Diagnostic::new(rule, name.range(), message)).fix(Fix::AddEntry(file));
    };
    for &decl in arm.decls(db) {
        let node = decl.placed(db);
        if decl.is_entity(db) {
            let is_mapped = entities.contains(&decl);
            if let (true, Some(name)) = (coverage.entities.count(is_mapped), node.name()) {
                gap(
                    Rule::UnmappedEntity,
                    name,
                    format!("the mapping has no entry for `{}`", name.text()),
                );
            }
            for (attr, _) in own_attributes(db, decl).filter(|(_, it)| it.is_constructed()) {
                // An entity without an entry is one gap, not one more for each attribute.
                if coverage.attributes.count(attributes.contains(&attr))
                    && is_mapped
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
            let holders: Vec<_> = entries()
                .filter(|it| can_refer(db, arm, it.attribute.ty(db), root))
                .flat_map(|it| match &it.listed {
                    None => Vec::from_iter(it.assertion_to),
                    // A path that singles out no member is for all of them.
                    Some(listed) if listed.is_empty() => vec![decl],
                    Some(listed) => listed.clone(),
                })
                .collect();
            for name in select.listed_names() {
                let Some(member) = lookup(db, arm, name.key()).and_then(Binding::certain) else {
                    continue;
                };
                if coverage
                    .members
                    .count(holders.iter().any(|&asserted| covers(db, arm, asserted, member)))
                {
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

/// Whether an assertion to `asserted` is about `member`: it, a subtype or a supertype, or a select with it.
fn covers<'db>(db: &'db dyn Db, arm: Schema<'db>, asserted: Decl<'db>, member: Decl<'db>) -> bool {
    let is_base = |decl: Decl<'db>| {
        decl.constructed(db).is_some_and(|it| it.is_extensible && it.based_on.is_none())
    };
    let reaches = |from: Decl<'db>, to: Decl<'db>| can_refer(db, arm, &Ty::Named(from), to);
    asserted == member
        || !is_base(asserted) && (reaches(asserted, member) || reaches(member, asserted))
}
