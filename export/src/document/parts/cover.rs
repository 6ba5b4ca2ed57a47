//! The cover, which says what the document is, and names the errors in its sources.

use analysis::{File, Schema, Severity, diagnostics};

use super::Module;
use crate::document::Missing;
use crate::document::html::{Writer, escaped, file_name_of, put};
use crate::document::sources::identity::{Identity, object_identifier};
use crate::document::wording::Arg;

impl<'db> Writer<'_, 'db> {
    /// Gives the module's title. `files` are its sources, and may repeat.
    pub(super) fn module_cover(
        &mut self,
        module: &Module<'db>,
        files: impl Iterator<Item = File>,
    ) -> String {
        let identity = &module.identity;
        let words = identity.title.as_ref().unwrap_or(&self.plan.name).replace('_', " ");
        let mut characters = words.chars();
        let title: String =
            characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect();

        // A module must have a part number and an edition, so their absence shows.
        let mut facts = Vec::new();
        for (key, value, kind) in [
            ("cover_part", identity.designation(), Missing::PartNumber),
            ("cover_edition", identity.edition.clone(), Missing::Edition),
        ] {
            let html = match value {
                Some(value) => escaped(&value),
                None => self.missing_mark(kind, 1, &self.say("missing")),
            };
            facts.push((key, html));
        }
        let mut seen = Vec::new();
        for file in files {
            if !seen.contains(&file) {
                seen.push(file);
                self.note_errors(file, None);
            }
        }
        self.cover("cover_module", &title, facts, identity);
        title
    }

    pub(super) fn schema_cover(&mut self, schema: Schema<'db>, identity: &Identity) {
        let known = [
            ("cover_part", identity.designation()),
            ("cover_part_title", identity.title.clone()),
            ("cover_edition", identity.edition.clone()),
            ("cover_identifier", object_identifier(self.db, schema)),
        ];
        let facts = known.into_iter().filter_map(|(key, value)| Some((key, escaped(&value?))));
        self.note_errors(schema.file(self.db), Some(schema));
        self.cover("cover_schema", schema.name(self.db), facts.collect(), identity);
    }

    /// Notes the errors in `file`, or only in its schema `only`.
    fn note_errors(&mut self, file: File, only: Option<Schema<'db>>) {
        for diagnostic in diagnostics(self.db, file) {
            let start = diagnostic.range.start();
            let is_ours = only.is_none() || Schema::at(self.db, file, start) == only;
            if diagnostic.severity == Severity::Error && is_ours {
                let message = format!("{} [{}]", diagnostic.message, diagnostic.rule.code());
                self.report.errors.push(self.notice(file, start, message));
            }
        }
    }

    /// Each of `facts` is the key of a phrase, and a value in HTML.
    fn cover(
        &mut self,
        kind: &str,
        title: &str,
        mut facts: Vec<(&str, String)>,
        identity: &Identity,
    ) {
        for (key, value) in [
            ("cover_published", &identity.published),
            ("cover_number", &identity.number),
            ("cover_supersedes", &identity.supersedes),
            ("cover_keywords", &identity.keywords),
        ] {
            facts.extend(value.as_deref().map(|value| (key, escaped(value))));
        }
        let cover = self.capture(|writer| {
            put!(writer, "<header class=\"cover\"><p class=\"kind\">{}</p>", writer.say(kind));
            put!(writer, "<h1>{}</h1>\n<dl class=\"facts\">", escaped(title));
            for (key, value) in facts {
                put!(writer, "<dt>{}</dt><dd>{value}</dd>", writer.say(key));
            }
            writer.html += "</dl>\n";
            writer.errors();
            writer.html += "</header>\n";
        });
        self.page().cover = cover;
    }

    fn errors(&mut self) {
        let count = self.report.errors.len();
        if count == 0 {
            return;
        }
        put!(
            self,
            "<div class=\"errors\"><p>{}</p><ul>",
            self.fill("errors", &[("count", Arg::Count(count))])
        );
        for error in &self.report.errors {
            let file = file_name_of(&error.path);
            let arguments = [
                ("file", Arg::Text(&file)),
                ("line", Arg::Count(error.line as usize)),
                ("message", Arg::Text(&error.message)),
            ];
            put!(self, "<li>{}</li>", self.fill("error", &arguments));
        }
        self.html += "</ul></div>\n";
    }
}
