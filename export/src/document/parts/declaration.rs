//! The clause of one declaration: its definition, its code, and what is said of its members.

use ::prose::Aside;
use analysis::{Decl, Target};
use syntax::TextRange;
use syntax::remark::is_proposition;

use crate::descriptions::members::{Member, members, part_of};
use crate::document::Missing;
use crate::document::html::{Writer, escaped, id_of, id_part, put};
use crate::document::sources::descriptions::{Description, Descriptions};
use crate::document::wording::Arg;

const SECTIONS: [(Member, &str); 4] = [
    (Member::Attribute, "attributes"),
    (Member::Item, "items"),
    (Member::Parameter, "arguments"),
    (Member::Rule, "formal_propositions"),
];

/// A member or a proposition, with what is said of it.
struct Entry<'a, 'db> {
    /// Its name, as HTML.
    name: String,
    /// `None` for what has its place under another declaration.
    id: Option<String>,
    descriptions: Vec<&'a Description<'db>>,
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn declaration(&mut self, number: &str, decl: Decl<'db>, all: &Descriptions<'db>) {
        let db = self.db;
        let name =
            decl.placed(db).name().map_or(TextRange::empty(decl.offset(db)), |name| name.range());
        let change = self.declaration_change(decl);
        self.open_section(change, decl.file(db), name);
        self.heading(
            number,
            &id_of(db, Target::Decl(decl)).unwrap_or_default(),
            &escaped(decl.name(db)),
        );
        self.change_badge(change);
        self.declaration_body(decl, all);
        self.html += "</section>\n";
    }

    /// The clause without its heading.
    pub fn declaration_body(&mut self, decl: Decl<'db>, all: &Descriptions<'db>) {
        let (db, all) = (self.db, all.under(Some(decl)));
        let about = |subject: Target<'db>| {
            let found = all.iter().filter(|found| found.subject == subject);
            found
                .filter(|found| part_of(found.aspect).is_none() || subject != Target::Decl(decl))
                .collect::<Vec<_>>()
        };

        // The definition. That of a select follows from its code, unless the author has written one.
        let own = about(Target::Decl(decl));
        if !own.iter().any(|description| description.is("")) {
            match self.select_definition(decl) {
                Some(sentence) => put!(self, "<p>{sentence}</p>\n"),
                None => self.missing(Missing::Description, "missing_description"),
            }
        }
        self.descriptions(&own);
        self.code(decl.file(db), decl.range(db));

        // Its own members, and then the described ones that are inherited or are declared inside it.
        let mut entries = Vec::new();
        let members = members(db, decl);
        for &(kind, member) in &members {
            let (name, id) = (escaped(member.name(db)), id_of(db, member));
            entries.push((kind, Entry { name, id, descriptions: about(member) }));
        }
        let mut seen: Vec<_> = members.iter().map(|&(_, member)| member).collect();
        for subject in all.iter().map(|description| description.subject) {
            if subject != Target::Decl(decl) && !seen.contains(&subject) {
                seen.push(subject);
                let (name, descriptions) = (self.name_link(subject), about(subject));
                entries.push((Member::of_other(subject), Entry { name, id: None, descriptions }));
            }
        }

        // A result and informal propositions have no declared names.
        let (mut propositions, result) = self.unnamed_parts(decl, all);
        entries.extend(result.map(|result| (Member::Parameter, result)));
        for (kind, key) in SECTIONS {
            let of_kind = entries.extract_if(.., |(member, _)| *member == kind);
            let of_kind: Vec<_> = of_kind.map(|(_, entry)| entry).collect();
            self.entries(key, &of_kind);
        }
        propositions.sort_by_key(|entry| (entry.name.len(), entry.name.clone()));
        self.entries("informal_propositions", &propositions);
        self.relations(decl);
    }

    /// The informal propositions of `decl`, and its result, as far as they are described.
    fn unnamed_parts<'d>(
        &self,
        decl: Decl<'db>,
        all: &'d [Description<'db>],
    ) -> (Vec<Entry<'d, 'db>>, Option<Entry<'d, 'db>>) {
        let (mut propositions, mut result) = (Vec::<Entry<'d, 'db>>::new(), None);
        let holder = id_of(self.db, Target::Decl(decl)).unwrap_or_default();
        for description in all.iter().filter(|found| found.subject == Target::Decl(decl)) {
            let Some(part) = part_of(description.aspect) else { continue };
            let name =
                if is_proposition(part) { part.to_ascii_uppercase() } else { self.say("result") };
            let id = Some(format!("{holder}.{}", id_part(part)));
            let known = propositions.iter().position(|entry| entry.name == name);
            let new = Entry { name, id, descriptions: Vec::new() };
            let entry = match known {
                _ if !is_proposition(part) => result.get_or_insert(new),
                Some(index) => &mut propositions[index],
                None => propositions.push_mut(new),
            };
            entry.descriptions.push(description);
        }
        (propositions, result)
    }

    /// Writes a list under the label `key`. The entries with no description share one line at its end.
    fn entries(&mut self, key: &str, entries: &[Entry<'_, 'db>]) {
        if entries.is_empty() {
            return;
        }
        self.label(&self.say(key));
        let mut undescribed = Vec::new();
        for Entry { name, id, descriptions } in entries {
            let id = id.as_ref().map(|id| format!(" id=\"{}\"", self.unique_id(id)));
            let id = id.unwrap_or_default();
            if descriptions.is_empty() {
                undescribed.push(format!("<span{id}>{name}</span>"));
                continue;
            }
            put!(self, "<div class=\"member\"{id}><strong class=\"name\">{name}</strong> ");
            if !descriptions.iter().any(|description| description.is("")) {
                self.missing(Missing::Description, "missing_description");
            }
            self.descriptions(descriptions);
            self.html += "</div>\n";
        }
        if !undescribed.is_empty() {
            let names = self.joined(&undescribed);
            let mut words = self.fill("missing_descriptions", &[("names", Arg::Html(&names))]);
            // Links lead to these names, so they stay even if a wording leaves them out.
            if !words.contains(&names) {
                words = format!("{words} {names}");
            }
            put!(
                self,
                "<p>{}</p>\n",
                self.missing_mark(Missing::Description, undescribed.len(), &words)
            );
        }
    }

    /// Writes the descriptions proper, and then the notes, figures and so on. Tells whether there are any.
    pub(super) fn descriptions(&mut self, descriptions: &[&Description<'db>]) -> bool {
        let (proper, others): (Vec<_>, Vec<_>) =
            descriptions.iter().partition(|description| description.is(""));
        for description in proper.into_iter().chain(others) {
            let description: &Description<'db> = description;
            let passage = description.text.read(self.db, self.setup.files);
            if description.is("__note") {
                self.aside_passage(Aside::Note, &passage);
            } else if description.is("__example") {
                self.aside_passage(Aside::Example, &passage);
            } else {
                self.passage(&passage);
            }
        }
        !descriptions.is_empty()
    }

    fn select_definition(&mut self, decl: Decl<'db>) -> Option<String> {
        let db = self.db;
        let select =
            decl.constructed(db).filter(|select| decl.is_select(db) && !select.is_incomplete)?;
        let key = match (select.based_on.is_some(), select.is_extensible) {
            (true, true) => "select_extensible_extension",
            (true, false) => "select_extension",
            (false, true) if select.members.is_empty() => "select_empty",
            (false, true) => "select_extensible",
            (false, false) => "select_closed",
        };
        let name = format!("<strong>{}</strong>", escaped(decl.name(db)));
        let base =
            select.based_on.map(|base| self.name_link(Target::Decl(base))).unwrap_or_default();
        let members = self.decl_links(&select.members);
        let arguments = [
            ("name", Arg::Html(&name)),
            ("base", Arg::Html(&base)),
            ("members", Arg::Html(&members)),
            ("entities_only", Arg::Count(usize::from(select.is_generic_entity))),
        ];
        Some(self.fill(key, &arguments))
    }
}
