//! Drafts the entries for the members that a module adds to another module's select.

use analysis::closure::closure_declarations;
use analysis::inheritance::{Attr, is_a, own_attributes};
use analysis::mapping::{mappings_of, summary};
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
        let entities = closure_declarations(db, self.arm, &[DeclKind::Entity]).into_iter();
        let holders =
            entities.flat_map(|entity| own_attributes(db, entity)).filter(|(attr, it)| {
                attr.is_explicit(db)
                    && it.ty.named().is_some_and(|named| !named.is_entity(db))
                    && can_refer(db, self.arm, &it.ty, root)
            });
        let (attribute, _) = holders
            .min_by_key(|(_, it)| it.ty.named().is_none_or(|named| !bases.contains(&named)))?;
        let path = self.extension_path(attribute, extension, member);
        let body = BodyDraft {
            element: Element::Path,
            source: None,
            path: Some(path.unwrap_or(GAP.into())),
            extended_select: Some(bases[0]),
        };
        Some(AttributeDraft { attribute, assertion_to: Some(member), body })
    }

    /// The selects of the MIM that the attribute's own module leads to, each path's last first.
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
            select.constructed(db).is_some_and(|it| {
                it.based_on.is_some() && it.members.iter().any(|&member| is_a(db, element, member))
            })
        };
        self.mim.decls(db).iter().copied().filter(lists_element).collect()
    }

    /// Through the one extension in the MIM that answers to the ARM's: by the original path, or by name.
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
        fitting.retain(|&own| match original.is_empty() {
            true => {
                own.key(db) == extension.key(db) || root(own).key(db) == root(extension).key(db)
            }
            false => original.contains(&root(own)),
        });
        let steps = |&own: &Decl<'db>| {
            let onward = self.finder.direct(own, None, element.into(), self.layout)?;
            Some(format!(
                "{} *> {}\n{onward}",
                own.constructed(db)?.based_on?.name(db),
                own.name(db)
            ))
        };
        let path = match &fitting.iter().map(steps).collect::<Option<Vec<_>>>()?[..] {
            [] => return None,
            [only] => only.clone(),
            // The original has an alternative for each, as for a date and a date with a time.
            several => {
                several.iter().map(|path| format!("({path})")).collect::<Vec<_>>().join("\n")
            }
        };
        Some(self.with_identity(path, member))
    }
}
