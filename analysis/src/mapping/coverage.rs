//! How much of an ARM its module's mapping covers.

use rustc_hash::FxHashMap;
use syntax::{Node, ast};

use super::unfinished::unfinished;
use super::{AttributeSummary, mappings_of, module, summary};
use crate::resolve::scope::{Binding, lookup};
use crate::types::inheritance::{Attr, is_a, own_attributes};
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
    /// Members added to extensible selects, and members of the selects of attributes whose entries are
    /// for single members.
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
    let (mut gaps, mut member_gaps) = (Vec::new(), Vec::new());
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
            for (attr, _) in own_attributes(db, decl) {
                member_gaps.extend(count_members(db, arm, attr, &entries, &mut coverage.members));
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
    gaps.append(&mut member_gaps);
    Some(Coverage { gaps, ..coverage })
}

/// Counts the members of an attribute's select, unless it has no entry or one for the whole select.
/// Gives the warning for those that no entry covers.
fn count_members<'db>(
    db: &'db dyn Db,
    arm: Schema<'db>,
    attr: Attr<'db>,
    entries: &[(&AttributeSummary<'db>, Mapped)],
    tally: &mut Tally,
) -> Option<Diagnostic> {
    let select = select_in(db, attr.ty(db)).filter(|_| attr.is_explicit(db))?;
    let (mut targets, mut has_entry) = (Vec::new(), false);
    for &(entry, mapped) in entries {
        if entry.attribute.origin(db) != attr.origin(db) {
            continue;
        }
        let asserted = asserted(entry, select);
        let is_whole = |&target: &Decl<'db>| select_in(db, &Ty::Named(target)) == Some(select);
        if asserted.is_empty() || asserted.iter().any(is_whole) {
            return None;
        }
        has_entry |= is_a(db, entry.entity, attr.entity);
        targets.extend(asserted.into_iter().map(|target| (target, mapped)));
    }
    if !has_entry {
        return None;
    }

    let reaches = |from: Decl<'db>, to: Decl<'db>| can_refer(db, arm, &Ty::Named(from), to);
    let mut missing = Vec::new();
    for member in listed_members(db, select) {
        let covering = targets.iter().filter(|&&(target, _)| {
            target == member || reaches(target, member) || reaches(member, target)
        });
        if tally.count(covering.map(|&(_, mapped)| mapped).max().unwrap_or(Mapped::No)) {
            missing.push(format!("`{}`", member.name(db)));
        }
    }
    if missing.is_empty() {
        return None;
    }
    let (_, name, _) = Target::Attribute(attr).declaration(db)?;
    let message = format!(
        "the mapping has no entry for `{}.{}` that asserts {}, of the select `{}`",
        attr.entity.name(db),
        name.text(),
        missing.join(", "),
        select.name(db)
    );
    Some(Diagnostic::new(Rule::UnmappedMember, name.range(), message))
}

/// The select that a type is, or is an aggregate of, through any defined types.
fn select_in<'db>(db: &'db dyn Db, ty: &Ty<'db>) -> Option<Decl<'db>> {
    let within = |decl: Decl<'db>| Ty::Named(decl).underlying(db).named();
    crate::reachable(ty.named(), within).into_iter().find(|decl| decl.is_select(db))
}

/// What a select, its bases and the selects within it list. What a further extension adds is counted
/// where that is declared.
fn listed_members<'db>(db: &'db dyn Db, select: Decl<'db>) -> Vec<Decl<'db>> {
    let mut all = crate::reachable([select], |decl| match select_in(db, &Ty::Named(decl)) {
        Some(inner) if inner != decl => vec![inner],
        _ => match decl.constructed(db).filter(|_| decl.is_select(db)) {
            Some(listing) => listing.members.iter().copied().chain(listing.based_on).collect(),
            None => Vec::new(),
        },
    });
    all.retain(|&decl| select_in(db, &Ty::Named(decl)).is_none());
    all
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
