//! Writes new entries into a mapping, in its own format, dialect and indentation.

use analysis::mapping::{Module, Place, details, module, parsed};
use analysis::model::nameable;
use analysis::{Db, Decl, File, FileKind};
use syntax::mapping::comments::without_properties;
use syntax::mapping::{Alias, Details, EntityEntry, FieldKind, Format, Mapping, Quoting};
use syntax::{TextRange, TextSize, span};

use super::{AttributeDraft, BodyDraft, Element, EntityDraft, GAP};
use crate::Edit;
use crate::authoring::paths::mapping_files;
use crate::edit::{before_on_line, end_of_line, indentation, padding, starts_line};
use crate::mapped::{link_to, uses_links};

pub struct Writer<'db> {
    db: &'db dyn Db,
    text: &'db str,
    mapping: &'db Mapping,
    details: &'db Details,
    module: Module<'db>,
    is_xml: bool,
    /// One level of XML; in YAML, how far a list stands in from its key.
    step: String,
    dialect: Dialect,
}

#[derive(Clone, Copy)]
pub struct Dialect {
    /// Whether YAML values stand under `content`.
    pub has_content_keys: bool,
    pub uses_links: bool,
}

impl Dialect {
    fn shown_by(db: &dyn Db, file: File) -> Option<Dialect> {
        let mapping = parsed(db, file)?;
        let element = mapping.fields.iter().find(|field| field.kind == FieldKind::Element)?;
        let has_content_keys =
            !before_on_line(file.text(db), element.range.start()).contains("aimelt");
        Some(Dialect { has_content_keys, uses_links: uses_links(mapping) })
    }

    /// The dialect of `file`. A file with no entries takes that of most mappings in its format.
    pub fn of(db: &dyn Db, file: File) -> Dialect {
        Dialect::shown_by(db, file).unwrap_or_else(|| {
            let others = mapping_files(db).filter(|other| other.kind(db) == file.kind(db));
            let all: Vec<_> = others.filter_map(|other| Dialect::shown_by(db, other)).collect();
            let most =
                |is_so: fn(&&Dialect) -> bool| 2 * all.iter().filter(is_so).count() > all.len();
            Dialect {
                has_content_keys: !most(|dialect| !dialect.has_content_keys),
                uses_links: most(|dialect| dialect.uses_links)
                    || parsed(db, file).is_some_and(uses_links),
            }
        })
    }
}

fn indented(lines: &[String], indent: &str) -> Vec<String> {
    lines.iter().map(|line| format!("{indent}{line}")).collect()
}

/// Each line after a line break.
fn block(lines: &[String], indent: &str) -> String {
    lines.iter().map(|line| format!("\n{indent}{line}")).collect()
}

impl<'db> Writer<'db> {
    pub fn new(db: &'db dyn Db, file: File) -> Option<Self> {
        let (text, mapping) = (file.text(db), parsed(db, file)?);
        let is_xml = file.kind(db) == FileKind::Mapping(Format::Xml);
        let first = mapping.entities.first().map(|entry| indentation(text, entry.range.start()));
        let table = mapping.table.map(|table| indentation(text, table.start()));
        let step = first.zip(table).and_then(|(inner, outer)| inner.strip_prefix(outer));
        let step = step.filter(|step| !is_xml || !step.is_empty()).unwrap_or(if is_xml {
            "  "
        } else {
            ""
        });
        Some(Writer {
            db,
            text,
            mapping,
            details: details(db, file)?,
            module: module(db, file),
            is_xml,
            step: step.into(),
            dialect: Dialect::of(db, file),
        })
    }

    /// What the ARM or the MIM calls a declaration, after any AS.
    fn local_name(&self, decl: Decl<'db>) -> &'db str {
        let sides = [self.module.arm, self.module.mim].into_iter().flatten();
        let interface = sides.map(|side| nameable(self.db, side)).find(|side| side.has(decl));
        interface.map_or(decl.name(self.db), |side| side.local_name(self.db, decl))
    }

    fn name(&self, decl: Decl<'db>) -> String {
        if self.dialect.uses_links {
            link_to(self.db, decl)
        } else {
            self.local_name(decl).to_owned()
        }
    }

    pub fn place(&self, place: Place<'db>) -> String {
        match place.attribute {
            Some(attr) => format!("{}.{}", self.local_name(place.decl), attr.get(self.db).name),
            None => self.name(place.decl),
        }
    }

    /// An XML element, or a YAML list item, with its plain keys and its further lines.
    fn entry(&self, tag: &str, keys: &[(&str, Option<String>)], body: &[String]) -> Vec<String> {
        let keys = keys.iter().filter_map(|(key, value)| Some((key, value.as_ref()?)));
        if self.is_xml {
            let attributes: String = keys
                .map(|(key, value)| format!(" {key}=\"{}\"", Quoting::Xml.escape(value)))
                .collect();
            return [
                vec![format!("<{tag}{attributes}>")],
                indented(body, &self.step),
                vec![format!("</{tag}>")],
            ]
            .concat();
        }
        let lines = keys.map(|(key, value)| format!("{key}: {value}")).chain(body.iter().cloned());
        lines
            .enumerate()
            .map(|(index, line)| format!("{} {line}", if index == 0 { '-' } else { ' ' }))
            .collect()
    }

    fn value(&self, key: &str, value: &str) -> Vec<String> {
        if self.is_xml {
            vec![format!("<{key}>{}</{key}>", Quoting::Xml.escape(value))]
        } else if self.dialect.has_content_keys {
            vec![format!("{key}:"), format!("  content: {value}")]
        } else {
            vec![format!("{key}: {value}")]
        }
    }

    fn path(&self, path: &str, extended_select: Option<Decl<'db>>) -> Vec<String> {
        let key = if extended_select.is_some() { "refpath_extend" } else { "refpath" };
        let select = extended_select.map(|select| self.local_name(select));
        if self.is_xml {
            let select =
                select.map_or(String::new(), |name| format!(" extended_select=\"{name}\""));
            let escaped = Quoting::Xml.escape(path);
            let lines = escaped.lines().map(|line| format!("{}{line}", self.step)).collect();
            return [vec![format!("<{key}{select}>")], lines, vec![format!("</{key}>")]].concat();
        }
        let mut lines = vec![format!("{key}:")];
        lines.extend(select.map(|name| format!("  extended_select: {name}")));
        lines.push("  content: |-".into());
        lines.extend(path.lines().map(|line| format!("    {line}")));
        lines
    }

    fn body(&self, draft: &BodyDraft<'db>) -> Vec<String> {
        let element = match draft.element {
            Element::Gap => GAP.into(),
            Element::Path => "PATH".into(),
            Element::Place(place) => self.place(place),
        };
        let mut lines = self.value("aimelt", &element);
        lines.extend(draft.source.iter().flat_map(|source| self.value("source", source)));
        lines.extend(draft.path.iter().flat_map(|path| self.path(path, draft.extended_select)));
        lines
    }

    fn attributes(&self, drafts: &[AttributeDraft<'db>]) -> Vec<String> {
        let lines = |draft: &AttributeDraft<'db>| {
            let keys = [
                ("attribute", Some(draft.attribute.get(self.db).name.to_string())),
                ("assertion_to", draft.assertion_to.map(|target| self.name(target))),
            ];
            self.entry("aa", &keys, &self.body(&draft.body))
        };
        drafts.iter().flat_map(lines).collect()
    }

    fn entity(&self, draft: &EntityDraft<'db>) -> Vec<String> {
        let mut body =
            if draft.original_module.is_none() { self.body(&draft.body) } else { Vec::new() };
        let attributes = self.attributes(&draft.attributes);
        if self.is_xml || attributes.is_empty() {
            body.extend(attributes);
        } else {
            body.push("aa:".into());
            body.extend(indented(&attributes, &self.step));
        }
        let keys = [
            ("entity", Some(self.name(draft.entity))),
            ("original_module", draft.original_module.clone()),
        ];
        self.entry("ae", &keys, &body)
    }

    pub fn add_entities(&self, drafts: &[EntityDraft<'db>]) -> Option<Edit> {
        let entries: Vec<_> = drafts.iter().map(|draft| self.entity(draft)).collect();
        let end = TextSize::of(self.text.trim_end());
        match (self.is_xml, self.mapping.entities.last(), self.mapping.table) {
            (true, Some(last), _) => {
                let before = self.text[..last.range.start().into()].trim_end_matches([' ', '\t']);
                let gap =
                    if before.ends_with("\n\n") || before.ends_with("\n\r\n") { "\n" } else { "" };
                let indent = indentation(self.text, last.range.start());
                let text: String =
                    entries.iter().map(|lines| gap.to_owned() + &block(lines, indent)).collect();
                Some(Edit::insert(self.text, last.range.end(), &text))
            }
            (true, None, Some(table)) => {
                self.add_children(table, "mapping_table", &entries.concat())
            }
            (true, None, None) => {
                let table = format!(
                    "\n  <mapping_table>{}\n  </mapping_table>\n",
                    block(&entries.concat(), "    ")
                );
                Some(match self.text.rfind("</module>") {
                    Some(closer) => Edit::insert(self.text, span(closer, closer).start(), &table),
                    None if self.text.contains("<module") => return None,
                    None => self.append(end, &format!("<module>{table}</module>")),
                })
            }
            (false, _, Some(key)) => self.add_items(key, &entries.concat()),
            (false, _, None) => {
                Some(self.append(end, &format!("ae:{}", block(&entries.concat(), ""))))
            }
        }
    }

    /// Adds lines after all that the file has, which may be nothing.
    fn append(&self, end: TextSize, lines: &str) -> Edit {
        let before = if end == TextSize::new(0) { "" } else { "\n" };
        let after = if end == TextSize::of(self.text) { "\n" } else { "" };
        Edit::insert(self.text, end, &format!("{before}{lines}{after}"))
    }

    pub fn add_attributes(
        &self,
        entry: &EntityEntry,
        drafts: &[AttributeDraft<'db>],
    ) -> Option<Edit> {
        let lines = self.attributes(drafts);
        match entry.attributes_key {
            _ if self.is_xml => self.add_children(entry.range, "ae", &lines),
            Some(key) => self.add_items(key, &lines),
            None => self.add_keys(
                entry.range,
                &[vec!["aa:".into()], indented(&lines, &self.step)].concat(),
            ),
        }
    }

    /// Gives the entry of an attribute the `refpath` that it lacks.
    pub fn add_path(&self, entry: TextRange, path: &str) -> Option<Edit> {
        let lines = self.path(path, None);
        if self.is_xml {
            self.add_children(entry, "aa", &lines)
        } else {
            self.add_keys(entry, &lines)
        }
    }

    /// Adds lines at the end of a YAML list item. An item in braces or an alias cannot take them, and
    /// an item that aliases stand for would hand them on to other entries.
    fn add_keys(&self, item: TextRange, lines: &[String]) -> Option<Edit> {
        let start = item.start();
        if !before_on_line(self.text, start).trim_matches([' ', '-']).is_empty()
            || self.text[start.into()..].starts_with(['{', '*'])
            || self.details.is_aliased(item)
        {
            return None;
        }
        let indent = padding(self.text, start);
        let end = self.end_of_block(start, |_, depth| depth >= indent.len());
        Some(Edit::insert(self.text, end, &block(lines, &indent)))
    }

    /// Adds lines as the last children of an XML element.
    fn add_children(&self, element: TextRange, tag: &str, lines: &[String]) -> Option<Edit> {
        let (written, start) = (&self.text[element], usize::from(element.start()));
        let indent = indentation(self.text, element.start());
        let children = block(lines, &format!("{indent}{}", self.step));
        if let Some(open) = written.strip_suffix("/>") {
            let range = span(start + open.trim_end().len(), element.end().into());
            return Some(Edit::lines(self.text, range, &format!(">{children}\n{indent}</{tag}>")));
        }
        let closer = written.rfind("</")?;
        let end = span(start + written[..closer].trim_end().len(), start + closer);
        let gap =
            if starts_line(self.text, end.end()) { String::new() } else { format!("\n{indent}") };
        Some(Edit::insert(self.text, end.start(), &(children + &gap)))
    }

    /// Adds items to the YAML list under `key`. A list in brackets is left alone, unless it is empty.
    /// So is an alias, and a list that aliases stand for.
    fn add_items(&self, key: TextRange, lines: &[String]) -> Option<Edit> {
        let start = key.start();
        let own = padding(self.text, start);
        let colon = usize::from(start) + self.text[start.into()..].find(':')? + 1;
        let rest_of_line = span(colon, usize::from(end_of_line(self.text, start)).max(colon));
        let is_shared = |alias: &Alias| alias.target.intersect(rest_of_line).is_some();
        if self.details.aliases.iter().any(is_shared) {
            return None;
        }
        let value = self.text[rest_of_line].split('#').next()?.trim_end();
        if matches!(value.trim(), "[]" | "~" | "null") {
            let items = block(lines, &(own + &self.step));
            return Some(Edit::lines(self.text, span(colon, colon + value.len()), &items));
        }
        if !without_properties(value).is_empty() {
            return None;
        }

        // The new items go after the last one, with their dashes under that of the first.
        let end = self.end_of_block(start, |line, depth| {
            depth > own.len() || depth == own.len() && line.starts_with("- ")
        });
        let body = &self.text[TextRange::new(end_of_line(self.text, start), end)];
        let indent = match body.split(['\n', '\r']).find(|line| line.trim_start().starts_with('-'))
        {
            Some(item) => item[..item.len() - item.trim_start().len()].to_owned(),
            None => own + &self.step,
        };
        Some(Edit::insert(self.text, end, &block(lines, &indent)))
    }

    /// The end of the last line after `start` that `belongs`, given its text and its indentation.
    fn end_of_block(&self, start: TextSize, belongs: impl Fn(&str, usize) -> bool) -> TextSize {
        let mut end = end_of_line(self.text, start);
        let mut reached = end;
        for line in self.text[end.into()..].split_inclusive(['\n', '\r']) {
            let content = line.trim();
            if !content.is_empty() && !content.starts_with('#') {
                if !belongs(content, line.len() - line.trim_start().len()) {
                    break;
                }
                end = reached + TextSize::of(line.trim_end_matches(['\n', '\r']));
            }
            reached += TextSize::of(line);
        }
        end
    }
}
