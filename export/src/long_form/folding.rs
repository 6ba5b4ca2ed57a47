//! Which selects cannot be folded in the usual way, because a redeclaration narrows another type to them.

use analysis::inheritance::MAX_ANCESTORS;
use analysis::model::{Expectation, Interface, as_select};
use analysis::types::{base_chain, domain};
use analysis::{Db, Decl};
use rustc_hash::FxHashSet;

/// The type at the top of the chain of BASED_ON. In the long form, it lists the items of the whole family.
pub(super) fn family_root<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Decl<'db> {
    base_chain(db, decl).last().unwrap_or(decl)
}

/// The items that an enumeration has in the long form.
pub(super) fn item_names<'db>(
    db: &'db dyn Db,
    contents: &Interface<'db>,
    decl: Decl<'db>,
) -> Vec<&'db str> {
    contents.items(db, decl).into_iter().map(|item| item.name(db)).collect()
}

pub(super) struct Folding<'db> {
    contents: &'db Interface<'db>,
    /// The extensions that keep a list of their own. Defined as its base, such an extension would be
    /// as wide as the base to a compiler, and no longer narrow a select of another family.
    pub standalone: FxHashSet<Decl<'db>>,
}

impl<'db> Folding<'db> {
    pub fn of(db: &'db dyn Db, contents: &'db Interface<'db>) -> Folding<'db> {
        let (schema, mut standalone) = (contents.schema(), FxHashSet::default());
        for &Expectation { wide, narrow, .. } in contents.expectations() {
            let Some(narrow) = as_select(db, narrow) else { continue };
            let is_too_wide = |member| contents.has(member) && !contents.can_hold(db, wide, member);
            for &extension in &domain(db, schema, narrow).selects {
                let base = family_root(db, extension);
                if base != extension
                    && contents.has(extension)
                    && !domain(db, schema, wide).selects.contains(&base)
                    && contents.unpruned_choices(db, base).into_iter().any(is_too_wide)
                {
                    standalone.insert(extension);
                }
            }
        }
        Folding { contents, standalone }
    }

    /// If `select` is empty and narrows a type of another family in a redeclaration, that type. Empty
    /// selects between the two are passed over.
    pub fn narrowed_by(&self, db: &'db dyn Db, select: Decl<'db>) -> Option<Decl<'db>> {
        let mut current = select;
        for _ in 0..MAX_ANCESTORS {
            if !self.contents.is_empty_select(db, current) {
                return (family_root(db, current) != family_root(db, select)).then_some(current);
            }
            let mut all = self.contents.expectations().iter();
            current = all
                .find(|step| step.wide != current && as_select(db, step.narrow) == Some(current))?
                .wide;
        }
        None
    }
}
