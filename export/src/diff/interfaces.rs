//! Compares what two versions of a schema interface from other schemas (clause 11).
//!
//! That can change without any change to an import. If an attribute gets a wider type, for example, the
//! narrower entity may no longer be implicitly interfaced.

use analysis::inheritance::lineage;
use analysis::model::{Interfacing, constraint};
use analysis::scope::{import_closure, importers};
use analysis::{Decl, DeclKind, checked};
use syntax::{Key, KeySet};

use super::comparison::{Comparison, Kept, Side};
use super::influence::Fact;
use super::review::{Action, Part};
use super::verdict::{Mark, Verdict};

/// A change of the interface that matters to data.
pub struct Effect<'db> {
    pub action: Action,
    /// Of the older version if it is no longer interfaced, and otherwise of the newer.
    pub decl: Decl<'db>,
    pub verdict: Verdict,
}

/// Whether a change to the declarations of a schema can alter its interface or that of an importer. It
/// can only if some declaration names other declarations than it did. Asking this first saves finding
/// the interfaces of hundreds of importers.
pub fn may_change<'db>(old: Side<'_, 'db>, new: Side<'_, 'db>) -> bool {
    let is_isolated =
        old.schema.imports(old.db).is_empty() && importers(old.db, old.schema).is_empty();
    !is_isolated && dependencies(old) != dependencies(new)
}

/// The name of each declaration, paired with the name of each other declaration that it refers to. A
/// pair stands once for each reference: a name in a string or a pruned list interfaces nothing, so a
/// further reference may be the first that does.
fn dependencies(side: Side<'_, '_>) -> Vec<(Key, Key)> {
    let mut pairs = Vec::new();
    for decl in side.schema.decls_at_any_depth(side.db) {
        for reference in &checked(side.db, decl).references {
            if let Some(named) = reference.target.decl().filter(|&named| named != decl) {
                pairs.push((side.names.of(decl), side.names.of(named)));
            }
        }
    }
    pairs.sort();
    pairs
}

impl<'db> Comparison<'_, 'db> {
    pub fn interfaces(&self) -> Vec<Effect<'db>> {
        let mut effects = Vec::new();
        for decl in self.old.interface().possible_values(self.old.db) {
            if let Some(reason) = self.loss(decl) {
                effects.push(Effect {
                    action: Action::Removed,
                    decl,
                    verdict: Verdict::breaking(reason),
                });
            }
        }
        for decl in self.arrivals() {
            if self.addition(decl).is_breaking() {
                let db = self.new.db;
                let (kind, name, home) =
                    (decl.kind(db).word(), decl.name(db), decl.schema(db).name(db));
                let verdict = Verdict::breaking(format!("it brings the {kind} {name} of {home}"));
                effects.push(Effect { action: Action::Added, decl, verdict });
            }
        }
        for &decl in self.new.interface().declarations() {
            if let Some(verdict) = self.other_meaning(decl).or_else(|| self.starts_to_cover(decl)) {
                effects.push(Effect { action: Action::Modified, decl, verdict });
            }
        }
        effects
    }

    /// Why older data can no longer use an entity or a type that it could, if it cannot.
    fn loss(&self, old: Decl<'db>) -> Option<String> {
        let (old_db, db) = (self.old.db, self.new.db);
        let (before, after) = (self.old.interface(), self.new.interface());
        let (name, was_used) =
            (old.name(old_db), before.interfacing(old) == Some(Interfacing::Used));
        let Some(new) = self.old.counterpart(old, self.new) else {
            return was_used.then(|| format!("{name} is gone"));
        };
        if was_used && old.is_entity(old_db) && !after.is_local(new) {
            return Some(format!("{name} is no longer USEd"));
        }
        // A select or an enumeration is lost only with the values that it brought.
        if old.constructed(old_db).is_some() {
            return self.lost_extension(old);
        }
        // The schema's own declarations are judged one by one.
        if old.schema(old_db) == self.old.schema {
            return None;
        }
        if !after.has(new)
            && (old.is_entity(old_db) || self.old.depends_on(Fact::Keyword(old)).is_some())
        {
            return Some(format!("{name} is no longer interfaced"));
        }
        // Files write the name after AS. The rename of a declaration itself is judged there.
        let (was_called, is_called) = (before.local_name(old_db, old), after.local_name(db, new));
        let is_aliased = was_called != name || is_called != new.name(db);
        // If both names mean it in both versions, only the preferred one has changed.
        let had_both = before.find(Key::of(is_called)) == Some(old)
            && after.find(Key::of(was_called)) == Some(new);
        if !is_aliased || had_both || was_called.eq_ignore_ascii_case(is_called) {
            return None;
        }
        Some(format!("{was_called} is now called {is_called}"))
    }

    /// Names a value that the older type `base` had from an extension which is no longer in force.
    fn lost_extension(&self, base: Decl<'db>) -> Option<String> {
        let (old_db, db) = (self.old.db, self.new.db);
        let (before, after) = (self.old.interface(), self.new.interface());
        if !base.constructed(old_db)?.is_extensible {
            return None;
        }
        let new = self.old.counterpart(base, self.new)?;
        let lost = |value: &str| format!("{} no longer holds {value}", base.name(old_db));

        // An item or a member that its own list has dropped is judged there.
        let items: KeySet =
            after.items(db, new).into_iter().map(|item| self.new.names.of_item(item)).collect();
        for item in before.items(old_db, base) {
            let key = self.old.names.of_item(item);
            let owner =
                self.old.counterpart(item.owner, self.new).and_then(|owner| owner.constructed(db));
            if !items.contains(&key)
                && owner.is_some_and(|own| own.items.iter().any(|listed| listed.0 == key))
            {
                return Some(lost(item.name(old_db)));
            }
        }
        let family = after.family(db, new);
        for extension in before.family(old_db, base) {
            if self.old.counterpart(extension, self.new).is_none_or(|new| family.contains(&new)) {
                continue;
            }
            for &member in &extension.constructed(old_db)?.members {
                if before.has(member) && !self.widening().holds(new, member) {
                    return Some(lost(member.name(old_db)));
                }
            }
        }
        None
    }

    /// The global rules, subtype constraints and extensions of other schemas that now apply to this
    /// schema's data, and did not before.
    fn arrivals(&self) -> Vec<Decl<'db>> {
        let (old_db, db) = (self.old.db, self.new.db);
        let (before, after) = (self.old.interface(), self.new.interface());
        let mut candidates = Vec::new();
        for &decl in after.declarations() {
            match decl.kind(db) {
                DeclKind::Rule => candidates.push(decl),
                DeclKind::Entity => candidates.extend(after.subtype_constraints(decl)),
                DeclKind::Type
                    if decl.is_select(db)
                        && decl.constructed(db).is_some_and(|own| own.based_on.is_none()) =>
                {
                    candidates.extend(&after.family(db, decl)[1..]);
                }
                _ => {}
            }
        }

        let was_imported = |schema| import_closure(old_db, self.old.schema).contains(&schema);
        candidates.retain(|&decl| {
            let home = decl.schema(db);
            let applied = || match self.new.counterpart(decl, self.old) {
                Some(old) if decl.kind(db) == DeclKind::Rule => before.has(old),
                Some(old) => was_imported(old.schema(old_db)),
                // A new declaration in a schema that was already imported is judged there.
                None => self.new.twin(home, self.old).is_some_and(was_imported),
            };
            home != self.new.schema && !applied()
        });
        candidates
    }

    /// A TOTAL_OVER demands nothing until one of its subtypes is interfaced (annex C). Breaking, if
    /// `subtype` is the first, and older instances are of none of them.
    fn starts_to_cover(&self, subtype: Decl<'db>) -> Option<Verdict> {
        let (db, after) = (self.new.db, self.new.interface());
        let was_interfaced = |entity: &Decl<'db>| {
            self.new.counterpart(*entity, self.old).is_some_and(|old| self.old.interface().has(old))
        };
        for &supertype in &lineage(db, subtype).entities[1..] {
            for &by in after.subtype_constraints(supertype) {
                let Some(stated) = constraint(db, by) else { continue };
                if stated.total_over.contains(&subtype)
                    && !stated.total_over.iter().any(was_interfaced)
                    && !self.members(supertype).is_empty()
                    && !self.is_covered(by)
                {
                    let (by, name) = (by.name(db), subtype.name(db));
                    return Some(Verdict::breaking(format!(
                        "with {name}, the TOTAL_OVER of {by} starts to apply"
                    )));
                }
            }
        }
        None
    }

    /// The verdict on an imported name that meant another declaration in the older version.
    fn other_meaning(&self, new: Decl<'db>) -> Option<Verdict> {
        let (old_db, db, after) = (self.old.db, self.new.db, self.new.interface());
        if !matches!(after.interfacing(new)?, Interfacing::Used | Interfacing::Referenced) {
            return None;
        }
        let name = after.local_name(db, new);
        let old = self.old.visible(Key::of(name))?;
        let (from, to) = (old.schema(old_db), new.schema(db));
        let is_same = self.old.names.of(old) == new.key(db)
            && (from.key(old_db) == to.key(db)
                || self.old.library.others.declarations.get(&old) == Some(&new));
        if is_same || from == self.old.schema {
            return None;
        }
        let mut mark = Mark::Breaking;
        if old.kind(old_db) == new.kind(db) {
            mark = self.declarations(Kept { old, new }).iter().map(Part::mark).max()?;
        }
        let reason = format!("{name} is now that of {}, which differs", to.name(db));
        (mark != Mark::Safe).then_some(Verdict { mark, reason: Some(reason) })
    }
}
