//! What a printed standard cannot show of a declaration: what it inherits, what builds on it, and its mapping.

use analysis::closure::children_anywhere;
use analysis::inheritance::lineage;
use analysis::mapping::{mappings_of, summary};
use analysis::{Decl, Target, model};

use super::mapping::entry_id;
use crate::document::html::{Writer, escaped, put};
use crate::document::wording::Arg;

/// A longer list of names is folded away until the reader asks for it.
const LONGEST_OPEN_LIST: usize = 15;

impl<'db> Writer<'_, 'db> {
    pub(super) fn relations(&mut self, decl: Decl<'db>) {
        let db = self.db;
        let rows = self.capture(|writer| {
            if decl.is_entity(db) {
                writer.relation("supertypes", &lineage(db, decl).entities[1..]);
                writer.inherited_attributes(decl);
            }
            if decl.is_select(db) {
                writer.select_members(decl);
            }
            let children = writer.by_name(children_anywhere(db, decl));
            writer.relation(if decl.is_entity(db) { "subtypes" } else { "extensions" }, &children);
            let mut users = writer.by_name(writer.site.users(db, decl));
            users.retain(|user| !children.contains(user));
            writer.relation("users", &users);
            writer.mapping_relations(decl);
        });
        if !rows.is_empty() {
            put!(self, "<dl class=\"facts relations\">{rows}</dl>\n");
        }
    }

    /// A row for each supertype that gives the entity attributes, from the topmost down.
    fn inherited_attributes(&mut self, entity: Decl<'db>) {
        let mut inherited: Vec<_> =
            model::attributes(self.db, &[entity]).into_iter().map(|slot| slot.declared).collect();
        inherited.retain(|attribute| attribute.entity != entity);
        for supertype in model::supertypes_first(self.db, &[entity]) {
            let own = inherited.iter().filter(|attribute| attribute.entity == supertype);
            let links: Vec<_> =
                own.map(|&attribute| self.name_link(Target::Attribute(attribute))).collect();
            if !links.is_empty() {
                let name = self.name_link(Target::Decl(supertype));
                self.row(&self.fill("inherited", &[("entity", Arg::Html(&name))]), &links);
            }
        }
    }

    /// What a select can hold in its schema, where that is more than its code lists.
    fn select_members(&mut self, select: Decl<'db>) {
        let db = self.db;
        let members = self.by_name(model::nameable(db, select.schema(db)).flattened(db, select));
        let listed = select.constructed(db).map_or(&[][..], |own| &own.members);
        if members.iter().any(|member| !listed.contains(member)) {
            self.relation("select_members", &members);
        }
    }

    fn mapping_relations(&mut self, decl: Decl<'db>) {
        let db = self.db;
        let mut entries =
            mappings_of(db, decl.schema(db)).iter().flat_map(|&file| &summary(db, file).entities);
        if let Some(entry) = entries.find(|entry| entry.entity == decl) {
            let mut links = vec![self.entry_link(
                decl,
                &self.fill("mapping_entry", &[("name", Arg::Text(decl.name(db)))]),
            )];
            links.extend(
                entry.elements.iter().map(|&element| self.name_link(Target::Decl(element))),
            );
            self.row(&self.say("mapped_in"), &links);
        }
        let sources = self.by_name(self.site.mapped_from(db, decl));
        let links: Vec<_> = sources
            .iter()
            .map(|&entity| self.entry_link(entity, &escaped(entity.name(db))))
            .collect();
        self.row(&self.say("mapped_from"), &links);
    }

    /// `html` as a link to the entry for `entity` in its own module's mapping, or else to the entity.
    fn entry_link(&mut self, entity: Decl<'db>, html: &str) -> String {
        let (db, site) = (self.db, self.site);
        let plan = site.plan_of(db, entity.schema(db)).filter(|plan| plan.is_module());
        let files = super::mapping::printed_mapping(db, mappings_of(db, entity.schema(db)));
        let has_entry = files.is_some_and(|file| {
            summary(db, file).entities.iter().any(|entry| entry.entity == entity)
        });
        let plan = plan.filter(|_| has_entry && self.only_clause.is_none());
        match plan.and_then(|plan| self.address_in(plan, "index.html", &entry_id(entity.name(db))))
        {
            Some(address) => format!("<a href=\"{address}\">{html}</a>"),
            None => self.link(Target::Decl(entity), html),
        }
    }

    /// Sorted by name, and each once.
    fn by_name(&self, mut decls: Vec<Decl<'db>>) -> Vec<Decl<'db>> {
        let db = self.db;
        decls.sort_by_cached_key(|decl| {
            (decl.name(db).to_ascii_lowercase(), decl.schema(db).name(db))
        });
        decls.dedup();
        decls
    }

    pub(super) fn decl_links(&mut self, decls: &[Decl<'db>]) -> String {
        let links: Vec<_> = decls.iter().map(|&decl| self.name_link(Target::Decl(decl))).collect();
        self.joined(&links)
    }

    fn relation(&mut self, key: &str, decls: &[Decl<'db>]) {
        let links: Vec<_> = decls.iter().map(|&decl| self.name_link(Target::Decl(decl))).collect();
        self.row(&self.say(key), &links);
    }

    fn row(&mut self, label: &str, links: &[String]) {
        let list = self.joined(links);
        if links.len() > LONGEST_OPEN_LIST {
            let count = self.fill("long_list", &[("count", Arg::Count(links.len()))]);
            put!(
                self,
                "<dt>{label}</dt><dd><details><summary>{count}</summary>{list}</details></dd>"
            );
        } else if !links.is_empty() {
            put!(self, "<dt>{label}</dt><dd>{list}</dd>");
        }
    }
}
