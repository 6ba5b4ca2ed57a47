//! Clause 5.1: the mapping's entries, numbered in the order of their file.

use analysis::mapping::{coverage, summary};
use analysis::{Db, File, FileKind, Target};
use syntax::TextRange;
use syntax::mapping::Format;
use syntax::mapping::tree::{Item, Tree};

use super::Module;
use crate::document::Missing;
use crate::document::html::{Writer, escaped, file_name_of, id_part, put};
use crate::document::sources::{Passage, Source, yaml_prose};
use crate::document::wording::Arg;

/// The keys of an entry that make a row, in the order of the rows, each with its phrase.
const ROWS: [(&str, &str); 11] = [
    ("original_module", "mapping_original_module"),
    ("inherited_from_entity", "mapping_inherited"),
    ("inherited_from_module", "mapping_original_module"),
    ("aimelt", "mapping_element"),
    ("source", "mapping_source"),
    ("schema", "mapping_schema"),
    ("rules", "mapping_rules"),
    ("constraint", "mapping_constraint"),
    ("extended_select", "mapping_extended_select"),
    ("refpath", "mapping_path"),
    ("refpath_extend", "mapping_path_extension"),
];

/// The values of `aimelt` that name no MIM element, and so have no source.
const WITHOUT_SOURCE: [&str; 2] = ["PATH", "IDENTICAL MAPPING"];

const NOTATION: [(&str, &str); 12] = [
    ("a <= b", "notation_subtype"),
    ("a => b", "notation_supertype"),
    ("a.x -> b", "notation_refers"),
    ("b <- a.x", "notation_referred"),
    ("s = b", "notation_equals"),
    ("s *> t", "notation_extended"),
    ("t <* s", "notation_extension"),
    ("x[i]", "notation_element"),
    ("{ }", "notation_constraint"),
    ("!{ }", "notation_negation"),
    ("[ ] [ ]", "notation_all"),
    ("( ) ( )", "notation_any"),
];

/// The id of the entry for the ARM entity or subtype constraint of this name.
pub fn entry_id(name: &str) -> String {
    format!("mapping.{}", id_part(name))
}

/// A module that has a mapping in both formats is on its way to YAML, so that one is printed.
pub fn printed_mapping(db: &dyn Db, mappings: &[File]) -> Option<File> {
    let in_yaml = mappings.iter().find(|file| file.kind(db) == FileKind::Mapping(Format::Yaml));
    in_yaml.or(mappings.first()).copied()
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn mapping(&mut self, module: &Module<'db>, mappings: &[File]) {
        let db = self.db;
        self.clause("5.1", "mapping");
        let Some(file) = printed_mapping(db, mappings) else {
            if module.arm.as_ref().is_some_and(|arm| arm.schema.decls(db).is_empty()) {
                return self.paragraph("mapping_none");
            }
            return self.missing(Missing::Mapping, "missing_mapping");
        };
        for &other in mappings.iter().filter(|&&other| other != file) {
            let printed = file_name_of(file.path(db));
            self.warn(
                other,
                0.into(),
                format!("this mapping is not in the document, which has {printed}"),
            );
        }
        self.paragraph("mapping_opening");
        self.notation();
        self.missing_entries(module);

        // The entries are counted as analysis counts them, which leaves out those with no keys.
        let format = file.kind(db).format().unwrap_or(Format::Yaml);
        let tree = Tree::read(file.text(db), format);
        let tables = if format == Format::Yaml { vec![tree.root()] } else { tables(tree.root()) };
        let entries = |key| tables.iter().flat_map(move |table| table.all(key)).filter(has_keys);
        let mut count = 0;
        for entry in entries("ae") {
            let resolved = summary(db, file).entities.iter().find(|known| known.entry == count);
            count += 1;
            let name = resolved.map(|known| known.entity.name(db));
            self.entity_entry(&format!("5.1.{count}"), file, entry, name);
        }
        for entry in entries("sc") {
            count += 1;
            self.constraint_entry(&format!("5.1.{count}"), file, entry);
        }
    }

    fn notation(&mut self) {
        put!(
            self,
            "<details class=\"notation\"><summary>{}</summary><dl class=\"facts\">",
            self.say("notation")
        );
        for (sign, key) in NOTATION {
            put!(self, "<dt><code>{}</code></dt><dd>{}</dd>", escaped(sign), self.say(key));
        }
        self.html += "</dl></details>\n";
    }

    fn missing_entries(&mut self, module: &Module<'db>) {
        let db = self.db;
        let Some(arm) = module.arm.as_ref().map(|arm| arm.schema) else { return };
        let names = self.names(arm.file(db));
        let mut links = Vec::new();
        for gap in coverage(db, arm).map(|coverage| coverage.gaps).unwrap_or_default() {
            let mut name = escaped(&arm.file(db).text(db)[gap.range]);
            let target = names.within(gap.range).last().map(|reference| reference.target);
            if let Some(Target::Attribute(attribute)) = target {
                name = format!("{}.{name}", escaped(attribute.entity.name(db)));
            }
            links.push(target.map_or(name.clone(), |target| self.link(target, &name)));
        }
        if !links.is_empty() {
            let words = self.fill("missing_entries", &[("names", Arg::Html(&self.joined(&links)))]);
            put!(
                self,
                "<p>{}</p>\n",
                self.missing_mark(Missing::MappingEntry, links.len(), &words)
            );
        }
    }

    /// `name` is that of the entity, if the entry's own spelling of it resolves.
    fn entity_entry(&mut self, number: &str, file: File, entry: Item<'_>, name: Option<&str>) {
        let entity = self.field_html(file, entry.child("entity"));
        let name = name.map_or_else(|| without_tags(&entity), str::to_owned);
        let (id, change) = (entry_id(&name), self.mapping_change(&name));
        self.open_section(change, file, TextRange::empty(entry.range().start()));
        self.linked_heading(number, &id, &entity);
        self.change_badge(change);
        self.entry_body(file, entry);

        let holders = std::iter::once(entry).chain(entry.all("alt_map"));
        let attributes = holders.flat_map(|holder| holder.all("aa")).filter(has_keys);
        for (count, entry) in (1..).zip(attributes) {
            let attribute = self.field_html(file, entry.child("attribute"));
            let target = self.field_html(file, entry.child("assertion_to"));
            let arguments = [
                ("entity", Arg::Html(&entity)),
                ("target", Arg::Html(&target)),
                ("attribute", Arg::Html(&attribute)),
            ];
            let title = if target.is_empty() {
                attribute.clone()
            } else {
                self.fill("mapping_assertion", &arguments)
            };
            self.open_section(None, file, TextRange::empty(entry.range().start()));
            let id = format!("{id}.{}", id_part(&without_tags(&attribute)));
            self.heading_outside_contents(&format!("{number}.{count}"), &id, &title);
            self.entry_body(file, entry);
            self.html += "</section>\n";
        }
        self.html += "</section>\n";
    }

    fn constraint_entry(&mut self, number: &str, file: File, entry: Item<'_>) {
        let title =
            self.field_html(file, entry.all("constraint").find(|&key| self.is_of_arm(file, key)));
        let name = without_tags(&title);
        let change = self.mapping_change(&name);
        self.open_section(change, file, TextRange::empty(entry.range().start()));
        self.linked_heading(number, &entry_id(&name), &title);
        self.change_badge(change);
        self.entry_body(file, entry);
        self.html += "</section>\n";
    }

    /// A heading whose title has links. Its entry in the contents is one link, and so has none in it.
    fn linked_heading(&mut self, number: &str, id: &str, title: &str) {
        self.heading(number, id, title);
        if let Some(heading) = self.headings.last_mut() {
            heading.html = heading.html.replace(title, &without_tags(title));
        }
    }

    /// An `sc` has two keys named `constraint`. The ARM's is an XML attribute, or a YAML scalar.
    fn is_of_arm(&self, file: File, key: Item<'_>) -> bool {
        match file.kind(self.db).format() {
            Some(Format::Xml) => key.is_attribute(),
            _ => key.child("content").is_none(),
        }
    }

    /// The description and the rows of an entry, and then each of its alternatives.
    fn entry_body(&mut self, file: File, entry: Item<'_>) {
        for description in entry.all("description").chain(entry.all("alt")) {
            let passage = self.mapping_prose(file, description);
            if !passage.prose.blocks.is_empty() {
                self.passage(&passage);
            }
        }
        let rows = self.capture(|writer| writer.rows(file, entry));
        if !rows.is_empty() {
            put!(self, "<dl class=\"facts entry\">{rows}</dl>\n");
        }
        let alternatives = entry.all("alt_map").chain(entry.all("alt_scmap")).filter(has_keys);
        for (count, alternative) in (1..).zip(alternatives) {
            let label = alternative.value("id").map_or(count.to_string(), str::to_owned);
            self.html += "<div class=\"alternative\">";
            self.label(&self.fill("mapping_alternative", &[("label", Arg::Text(&label))]));
            self.entry_body(file, alternative);
            self.html += "</div>\n";
        }
    }

    fn rows(&mut self, file: File, entry: Item<'_>) {
        let has_source =
            entry.value("aimelt").is_none_or(|element| !WITHOUT_SOURCE.contains(&element));
        let constrained = (entry.name() == "sc").then_some(("entity", "mapping_constrained"));
        for (key, phrase) in constrained.into_iter().chain(ROWS) {
            let extensions = entry.all("refpath_extend").filter(|_| key == "extended_select");
            for field in entry.all(key).chain(extensions.filter_map(|path| path.child(key))) {
                let is_title =
                    key == "constraint" && entry.name() == "sc" && self.is_of_arm(file, field);
                let mut value = self.field_html(file, Some(field));
                if value.is_empty() || is_title || key == "source" && !has_source {
                    continue;
                }
                if key.ends_with("_module") {
                    value = self.module_link(field.text().trim(), &without_tags(&value));
                }
                let class = if key.starts_with("refpath") { "path" } else { "lines" };
                put!(self, "<dt>{}</dt><dd class=\"{class}\">{value}</dd>", self.say(phrase));
            }
        }
    }

    /// The value of a field, with its names as links. In XML a name may also be an `express_ref`.
    fn field_html(&mut self, file: File, field: Option<Item<'_>>) -> String {
        let Some(field) = field else { return String::new() };
        if field.child("express_ref").is_none()
            || !file.text(self.db)[field.range()].starts_with('<')
        {
            return self.mapping_text(file, field);
        }
        let passage = self.mapping_prose(file, field);
        let mut html = String::new();
        for block in &passage.prose.blocks {
            if let ::prose::Block::Paragraph(inlines) = block {
                html += &self.inline_html(&passage, inlines);
            }
        }
        html.lines().map(str::trim).collect::<Vec<_>>().join("\n")
    }

    fn mapping_prose(&self, file: File, item: Item<'_>) -> Passage {
        let db = self.db;
        if file.kind(db).format() == Some(Format::Xml) {
            return Source::xml(file, item).read(db, self.setup.files);
        }
        let (prose, path) = (yaml_prose(file.text(db), item), file.path(db).to_owned());
        Passage { prose, path, place: Some((file, item.range())), included: Vec::new() }
    }
}

fn has_keys(entry: &Item<'_>) -> bool {
    entry.children().next().is_some()
}

/// The `mapping_table` elements at any depth.
fn tables(element: Item<'_>) -> Vec<Item<'_>> {
    match element.name() {
        "mapping_table" => vec![element],
        "changes" => Vec::new(),
        _ => element.children().flat_map(tables).collect(),
    }
}

/// `html` without its tags. Its text stays escaped.
fn without_tags(html: &str) -> String {
    let pieces = html.split('<').enumerate().map(|(index, piece)| match index {
        0 => piece,
        _ => piece.split_once('>').map_or("", |(_, text)| text),
    });
    pieces.collect()
}
