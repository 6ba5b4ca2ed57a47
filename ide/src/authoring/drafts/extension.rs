//! Drafts the entries for the members that a module adds to another module's select.

use analysis::inheritance::{Attr, is_a, own_attributes};
use analysis::mapping::{mappings_of, summary};
use analysis::model::nameable;
use analysis::types::{base_chain, can_refer};
use analysis::{Decl, DeclKind};

use super::{AttributeDraft, BodyDraft, Drafter, Element, GAP};

impl<'db> Drafter<'db> {
    /// The entry for `member`, which the ARM's select `extension` lists.
    pub(super) fn member(
        &self,
        extension: Decl<'db>,
        member: Decl<'db>,
    ) -> Option<AttributeDraft<'db>> {
        let db = self.db;
        let bases: Vec<_> = base_chain(db, extension).skip(1).collect();
        let root = *bases.last()?;
        // Find the attribute that can hold the select. One whose very type is a base comes first.
        let mut holders = Vec::new();
        for entity in nameable(db, self.arm).of_kind(db, DeclKind::Entity) {
            for (attr, attribute) in own_attributes(db, entity) {
                let Some(named) = attribute.ty.named() else { continue };
                if attr.is_explicit(db)
                    && !named.is_entity(db)
                    && can_refer(db, self.arm, &attribute.ty, root)
                {
                    holders.push((attr, named));
                }
            }
        }
        let (attribute, _) = holders.into_iter().min_by_key(|(_, named)| !bases.contains(named))?;
        let path = self.extension_path(attribute, extension, member);
        let body = BodyDraft {
            element: Element::Path,
            source: None,
            path: Some(path.unwrap_or(GAP.into())),
            extended_select: Some(bases[0]),
        };
        Some(AttributeDraft { attribute, assertion_to: Some(member), body })
    }

    /// The MIM selects that an extension can go on from: for each path that the attribute's own module
    /// gives, the root of the last select on it.
    pub(super) fn extended_selects(&self, attribute: Attr<'db>) -> Vec<Decl<'db>> {
        let (db, origin) = (self.db, attribute.origin(self.db));
        let files = mappings_of(db, origin.entity.schema(db)).iter();
        let entries = files.flat_map(|&file| &summary(db, file).attributes);
        let mut selects = Vec::new();
        for entry in entries.filter(|entry| entry.attribute.origin(db) == origin) {
            let last = entry.on_path.iter().rev().find(|decl| decl.is_select(db));
            let root = last.and_then(|&select| base_chain(db, select).last());
            selects.extend(root.filter(|root| !selects.contains(root)));
        }
        selects
    }

    /// The MIM's own extensions that list `element` or a supertype of it.
    pub(super) fn extensions_with(&self, element: Decl<'db>) -> Vec<Decl<'db>> {
        let db = self.db;
        let lists_element = |select: &Decl<'db>| {
            select.constructed(db).is_some_and(|own| {
                own.based_on.is_some()
                    && own.members.iter().any(|&member| is_a(db, element, member))
            })
        };
        self.mim.decls(db).iter().copied().filter(lists_element).collect()
    }

    /// The path through the MIM's counterpart of the ARM select `extension`. The counterpart extends a
    /// select of the original path; or, if there is no such path, it has the same name or root name.
    fn extension_path(
        &self,
        attribute: Attr<'db>,
        extension: Decl<'db>,
        member: Decl<'db>,
    ) -> Option<String> {
        let db = self.db;
        let [element] = self.elements(member)[..] else { return None };
        let root = |select| base_chain(db, select).last().unwrap_or(select);
        let original = self.extended_selects(attribute);
        let mut fitting = self.extensions_with(element);
        if original.is_empty() {
            fitting.retain(|&own| {
                own.key(db) == extension.key(db) || root(own).key(db) == root(extension).key(db)
            });
        } else {
            fitting.retain(|&own| original.contains(&root(own)));
        }
        let steps = |&own: &Decl<'db>| {
            let onward = self.finder.direct(own, None, element.into(), self.layout)?;
            let base = self.finder.graph.display(own.constructed(db)?.based_on?.into());
            Some(format!("{base} *> {}\n{onward}", own.name(db)))
        };
        let path = match &fitting.iter().map(steps).collect::<Option<Vec<_>>>()?[..] {
            [] => return None,
            [only] => only.clone(),
            // The original path has alternatives, such as one for a date and one for a date and time.
            several => {
                several.iter().map(|path| format!("({path})")).collect::<Vec<_>>().join("\n")
            }
        };
        Some(self.with_identity(path, member))
    }
}
