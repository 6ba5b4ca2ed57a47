//! What a document says of a schema as a whole: its description, its imports, and the clauses for its declarations.

use analysis::{Decl, DocumentKind, FileKind, Schema, Target, Workspace};
use syntax::mapping::Format;
use syntax::mapping::tree::Tree;
use syntax::{SyntaxKind, TextRange, ast};

use super::Described;
use crate::descriptions::members::METADATA;
use crate::document::Missing;
use crate::document::html::{Writer, escaped, id_of, put};
use crate::document::site::decls_by_kind;
use crate::document::sources::descriptions::{Description, Descriptions};
use crate::document::sources::identity::Identity;
use crate::document::sources::{Passage, Source, stem_of};
use crate::document::wording::Arg;

/// A schema that another imports from.
pub struct ImportedSchema {
    pub name: String,
    /// Its name, as a link.
    pub html: String,
    pub part: Option<String>,
    /// Such as `ISO/TS 10303-1070`.
    pub designation: Option<String>,
}

impl<'db> Writer<'_, 'db> {
    /// Writes the schema's own description, with its notes and examples. Tells whether it has one.
    pub(super) fn schema_description(&mut self, descriptions: &Descriptions<'db>) -> bool {
        let is_printed_here = |description: &&Description<'db>| {
            !METADATA.iter().chain(&["__fund_cons", "__expressg"]).any(|key| description.is(key))
        };
        let own: Vec<_> = descriptions.under(None).iter().filter(is_printed_here).collect();
        self.descriptions(&own)
    }

    pub(super) fn concepts(&mut self, descriptions: &Descriptions<'db>) -> Vec<Passage> {
        let found = descriptions.under(None).iter().filter(|found| found.is("__fund_cons"));
        found.map(|found| found.text.read(self.db, self.setup.files)).collect()
    }

    pub(super) fn concepts_within_clause(&mut self, descriptions: &Descriptions<'db>) {
        let concepts = self.concepts(descriptions);
        if !concepts.is_empty() {
            self.label(&self.say("concepts"));
            self.passages(&Vec::from_iter(&concepts));
        }
    }

    /// The introduction and the fundamental concepts that STEPmod's `resource.xml` has for a schema.
    pub(super) fn resource_text(&mut self, schema: Schema<'db>) -> (Vec<Passage>, Vec<Passage>) {
        let (db, files, name) = (self.db, self.setup.files, schema.name(self.db));
        let (mut introduction, mut concepts) = (Vec::new(), Vec::new());
        for &file in Workspace::get(db).files(db) {
            let is_resource = file.kind(db) == FileKind::Document(DocumentKind::Descriptions)
                && stem_of(file.path(db)) == "resource";
            if !is_resource || !file.text(db).contains(&format!("name=\"{name}\"")) {
                continue;
            }
            let tree = Tree::read(file.text(db), Format::Xml);
            let entries = tree.root().all("resource").flat_map(|resource| resource.all("schema"));
            for entry in entries.filter(|entry| entry.value("name") == Some(name)) {
                let read = |element| Source::xml(file, element).read(db, files);
                introduction.extend(entry.all("introduction").map(read));
                concepts.extend(entry.all("fund_cons").map(read));
            }
        }
        (introduction, concepts)
    }

    /// All that a document says of the schema itself, for the panel that shows one clause.
    pub fn schema_alone(&mut self, schema: Schema<'db>, descriptions: &Descriptions<'db>) {
        if !self.schema_description(descriptions) {
            self.missing(Missing::Description, "missing_description");
        }
        self.imports(schema, descriptions);
        self.concepts_within_clause(descriptions);
        let drawings: Vec<_> =
            descriptions.under(None).iter().filter(|found| found.is("__expressg")).collect();
        if !drawings.is_empty() {
            self.label(&self.say("figures"));
            self.descriptions(&drawings);
        }
    }

    /// Writes the head of the schema as code, and lists the schemas that it imports from.
    pub(super) fn imports(&mut self, schema: Schema<'db>, descriptions: &Descriptions<'db>) {
        let (db, node) = (self.db, schema.placed(self.db));
        let head = node.children().take_while(|child| {
            child.kind() != SyntaxKind::END_SCHEMA_KW
                && (child.is_token() || ast::Interface::cast(*child).is_some())
        });
        let end = head.last().map_or(node.start(), |last| last.range().end());
        let range = TextRange::new(node.start(), self.with_tail_remark(schema, end));
        let source = self.source_attribute(schema.file(db), TextRange::empty(node.start()));
        put!(self, "<div{source}>");
        self.code(schema.file(db), range);
        self.html += "</div>";

        let mut lines = Vec::new();
        for import in self.imported_schemas(schema) {
            let part = import.designation.map(|part| format!(" ({})", escaped(&part)));
            lines.push(import.html + &part.unwrap_or_default());
        }
        if !lines.is_empty() {
            self.paragraph("imports_opening");
            self.bullets(&lines);
        }

        if !descriptions.imported.is_empty() {
            self.label(&self.say("described_imports"));
        }
        for &decl in &descriptions.imported {
            put!(self, "<p class=\"title\">{}</p>", self.name_link(Target::Decl(decl)));
            self.descriptions(&Vec::from_iter(descriptions.under(Some(decl))));
        }
    }

    /// The end of the remark after `end` on its line, which names the part of the last import.
    fn with_tail_remark(&self, schema: Schema<'db>, end: syntax::TextSize) -> syntax::TextSize {
        let rest = &schema.file(self.db).text(self.db)[end.into()..];
        let line = &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())];
        if line.trim_start().starts_with("--") { end + syntax::TextSize::of(line) } else { end }
    }

    /// Each schema once, in the order of the text.
    pub(super) fn imported_schemas(&mut self, schema: Schema<'db>) -> Vec<ImportedSchema> {
        let (db, file) = (self.db, schema.file(self.db));
        let (names, mut imports) = (self.names(file), Vec::<ImportedSchema>::new());
        for interface in schema.placed(db).children().filter_map(ast::Interface::cast) {
            let Some(name) = interface.schema() else { continue };
            if imports.iter().any(|known| known.name.eq_ignore_ascii_case(name.text())) {
                continue;
            }
            // The author's remark on the line, as in `USE FROM Class_arm; -- ISO/TS 10303-1070`, comes first.
            let rest = &file.text(db)[name.range().end().into()..];
            let line = rest.split(['\n', '\r']).next().unwrap_or_default();
            let mut identity = Identity::default();
            identity.add_designation(line.split_once("--").map_or("", |(_, remark)| remark));

            let mut html = escaped(name.text());
            if let Some(&reference) = names.within(name.range()).first()
                && let Target::Schema(imported) = reference.target
            {
                html = self.name_link(reference.target);
                if identity.part.is_none() {
                    identity.add_schema(db, imported);
                }
            }
            let (name, designation) = (name.text().to_owned(), identity.designation());
            imports.push(ImportedSchema { name, html, part: identity.part, designation });
        }
        imports
    }

    /// A clause for each kind of declaration, from the number `first` on. `prefix` is such as `4.`.
    pub(super) fn declarations(&mut self, prefix: &str, first: usize, described: &Described<'db>) {
        let (db, plan) = (self.db, self.plan);
        let schema_id = id_of(db, Target::Schema(described.schema)).unwrap_or_default();
        for (number, (key, decls)) in (first..).zip(decls_by_kind(db, described.schema)) {
            let mut count = 0;
            for on_page in
                decls.chunk_by(|&one, &other| plan.page_of(db, one) == plan.page_of(db, other))
            {
                let file_name = plan.page_of(db, on_page[0]);
                if plan.is_cut() {
                    self.start_page(file_name.to_owned(), self.range_label(on_page));
                }
                if count == 0 {
                    let id = format!("{schema_id}-{}", key.replace('_', "-"));
                    self.heading(&format!("{prefix}{number}"), &id, &self.say(key));
                }
                for &decl in on_page {
                    count += 1;
                    if self.only_page.is_none_or(|only| only == file_name) {
                        let number = format!("{prefix}{number}.{count}");
                        self.declaration(&number, decl, &described.descriptions);
                    }
                }
            }
        }
    }

    fn range_label(&self, decls: &[Decl<'db>]) -> String {
        let [first, last] = [decls[0], decls[decls.len() - 1]].map(|decl| decl.name(self.db));
        self.fill("page_range", &[("first", Arg::Text(first)), ("last", Arg::Text(last))])
    }
}
