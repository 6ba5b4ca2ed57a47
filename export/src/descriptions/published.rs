//! The clause that a standard prints for a declaration or a schema, as AsciiDoc.

use analysis::{Db, Decl, File, Schema, Target};
use syntax::remark::is_proposition;
use syntax::{TextRange, TextSize, line_start};

use super::asciidoc::{Converter, starts_with_paragraph};
use super::members::{Entry, METADATA, Member, Tagged, kind_of, members, part_of};
use super::strip::without_descriptions;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Published {
    pub title: String,
    /// The file that holds the descriptions. The paths of images count from its folder.
    pub file: File,
    /// The name of what is described.
    pub range: TextRange,
    /// As its author wrote it, includes and raw HTML too. It is for the reader of this to make it safe.
    pub asciidoc: String,
    /// Where `<<express-link-N,label>>` leads, by N.
    pub links: Vec<(File, TextRange)>,
}

const SECTIONS: [(Member, &str); 4] = [
    (Member::Attribute, "Attribute definitions"),
    (Member::Item, "Enumerated item definitions"),
    (Member::Parameter, "Argument definitions"),
    (Member::Rule, "Formal propositions"),
];

/// What the tagged remark at `offset` is published under; else the declaration there; else the schema.
pub(crate) fn subject_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Target<'_>> {
    let schema = Schema::at(db, file, offset)?;
    let entries = Tagged::of(db, file).entries;
    if let Some(entry) = entries.iter().find(|entry| entry.remark.range.contains_inclusive(offset))
    {
        return Some(entry.holder.map_or(entry.subject, Target::Decl));
    }
    let decl = Decl::at(db, file, offset).and_then(|decl| decl.enclosing(db).last());
    Some(decl.map_or(Target::Schema(schema), Target::Decl))
}

/// The clause of what the tagged remark at `offset` is about; else of the declaration there; else of the schema.
pub fn published(db: &dyn Db, file: File, offset: TextSize) -> Option<Published> {
    let tagged = Tagged::of(db, file);
    let at_offset =
        tagged.entries.iter().find(|entry| entry.remark.range.contains_inclusive(offset));
    let subject = subject_at(db, file, offset)?;
    let is_about = |entry: &&Entry<'_>| entry.holder.map_or(entry.subject, Target::Decl) == subject;
    let mut entries: Vec<_> = tagged.entries.iter().filter(is_about).collect();
    entries.retain(|entry| {
        entry.has_text && !METADATA.iter().any(|key| key.eq_ignore_ascii_case(entry.aspect))
    });

    let bodies = entries.iter().map(|entry| entry.remark.body).collect();
    let converter = Converter { db, file, tagged: &tagged, bodies, links: Vec::new() };
    let mut clause = Clause { db, entries, converter, blocks: Vec::new(), numbers: [0; 2] };
    match subject {
        Target::Schema(schema) => clause.schema(schema),
        _ => clause.declaration(subject.decl()?),
    }
    // A module may describe what it imports.
    let (home, name, _) = subject.declaration(db)?;
    let range = if home == file { name.range() } else { at_offset?.remark.tag? };
    let asciidoc = clause.blocks.join("\n\n") + "\n";
    Some(Published {
        title: name.text().into(),
        file,
        range,
        asciidoc,
        links: clause.converter.links,
    })
}

struct Clause<'a, 'db> {
    db: &'db dyn Db,
    /// In the order of the text.
    entries: Vec<&'a Entry<'db>>,
    converter: Converter<'a, 'db>,
    blocks: Vec<String>,
    /// How many notes, and how many examples, there have been.
    numbers: [usize; 2],
}

/// The aspects that are numbered through a clause, each with its role and its label.
const NUMBERED: [(&str, &str, &str); 2] =
    [("__note", "note", "NOTE"), ("__example", "example", "EXAMPLE")];

impl<'a, 'db> Clause<'a, 'db> {
    fn schema(&mut self, schema: Schema<'db>) {
        let db = self.db;
        let of_kind = |kind: &'static str| {
            move |entry: &Entry<'db>| kind_of(entry.aspect).eq_ignore_ascii_case(kind)
        };
        let (is_concept, is_diagram) = (of_kind("__fund_cons"), of_kind("__expressg"));
        self.text(None, self.select(|entry| !is_concept(entry) && !is_diagram(entry)));

        let node = schema.placed(db);
        let head = node
            .children()
            .take_while(|it| it.is_token() || syntax::ast::Interface::cast(*it).is_some());
        let head = head.take_while(|it| it.kind() != syntax::SyntaxKind::END_SCHEMA_KW);
        let end = head.last().map_or(node.start(), |last| last.range().end());
        self.listing(schema.file(db), TextRange::new(node.start(), end));

        let sections = [
            ("Fundamental concepts and assumptions", is_concept),
            ("EXPRESS-G diagrams", is_diagram),
        ];
        for (title, is_in_it) in sections {
            let entries = self.select(is_in_it);
            self.heading(title, &entries);
            self.text(None, entries);
        }
    }

    fn declaration(&mut self, decl: Decl<'db>) {
        let (db, own) = (self.db, Target::Decl(decl));
        self.text(
            None,
            self.select(|entry| entry.subject == own && part_of(entry.aspect).is_none()),
        );
        self.listing(decl.file(db), decl.range(db));

        let mut members = members(db, decl);
        // What is inherited, or declared inside an algorithm, follows the rest.
        for entry in self.entries.iter().filter(|entry| entry.subject != own) {
            if members.iter().all(|&(_, known)| known != entry.subject) {
                members.push((Member::of_other(entry.subject), entry.subject));
            }
        }
        for (kind, title) in SECTIONS {
            let of_kind = members.iter().filter(|(member, _)| *member == kind);
            let mut parts: Vec<_> = of_kind
                .map(|&(_, target)| (target.name(db), self.select(|entry| entry.subject == target)))
                .collect();
            if kind == Member::Parameter {
                parts.push((
                    "Result",
                    self.select(|entry| {
                        part_of(entry.aspect).is_some_and(|it| !is_proposition(it))
                    }),
                ));
            }
            self.section(title, parts);
        }

        let mut labels: Vec<_> =
            self.entries.iter().filter_map(|entry| part_of(entry.aspect)).collect();
        labels.retain(|label| is_proposition(label));
        labels.sort_by_key(|label| (label.len(), &label[2..]));
        labels.dedup_by(|one, other| one.eq_ignore_ascii_case(other));
        let of_label = |label| {
            self.select(|entry| {
                part_of(entry.aspect).is_some_and(|it| it.eq_ignore_ascii_case(label))
            })
        };
        let parts = labels.into_iter().map(|label| (label, of_label(label))).collect();
        self.section("Informal propositions", parts);
    }

    fn select(&self, is_wanted: impl Fn(&Entry<'db>) -> bool) -> Vec<&'a Entry<'db>> {
        self.entries.iter().copied().filter(|entry| is_wanted(entry)).collect()
    }

    fn heading(&mut self, title: &str, content: &[&Entry<'db>]) {
        if !content.is_empty() {
            self.blocks.push(format!("[discrete]\n=== {title}"));
        }
    }

    fn section(&mut self, title: &str, parts: Vec<(&str, Vec<&'a Entry<'db>>)>) {
        self.heading(
            title,
            &parts.iter().flat_map(|(_, entries)| entries).copied().collect::<Vec<_>>(),
        );
        for (name, entries) in parts.into_iter().filter(|(_, entries)| !entries.is_empty()) {
            self.text(Some(format!("**{name}**:")), entries);
        }
    }

    /// Adds the description among `entries`, led by `label`, and then their notes, figures and so on.
    fn text(&mut self, label: Option<String>, entries: Vec<&'a Entry<'db>>) {
        let (main, others): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|entry| kind_of(entry.aspect).is_empty());
        // A text of several lines takes a tail remark for each.
        let lines: Vec<_> =
            main.iter().map(|entry| self.converter.convert(entry.remark.body)).collect();
        let is_tail = |entry: &&Entry<'db>| {
            self.converter.file.text(self.db)[entry.remark.range].starts_with("--")
        };
        let main = lines.join(if main.iter().all(is_tail) { "\n" } else { "\n\n" });
        self.blocks.extend(Some(labelled(label, main)).filter(|block| !block.is_empty()));

        for entry in others {
            let text = self.converter.convert(entry.remark.body);
            let is_kind =
                |entry: &Entry<'db>, key: &str| kind_of(entry.aspect).eq_ignore_ascii_case(key);
            let Some(index) = NUMBERED.iter().position(|(key, ..)| is_kind(entry, key)) else {
                self.blocks.push(text);
                continue;
            };
            let (key, role, word) = NUMBERED[index];
            self.numbers[index] += 1;
            let is_alone = self.entries.iter().filter(|other| is_kind(other, key)).count() == 1;
            let number = if is_alone { String::new() } else { format!(" {}", self.numbers[index]) };
            let text = labelled(Some(format!("{word}{number}{{nbsp}}{{nbsp}}")), text);
            // Open blocks do not nest.
            let has_open_block = text.lines().any(|line| line.trim_end() == "--");
            self.blocks.push(if has_open_block {
                text
            } else {
                format!("[.{role}]\n--\n{text}\n--")
            });
        }
    }

    fn listing(&mut self, file: File, range: TextRange) {
        let (text, remarks) = (file.text(self.db), file.parse(self.db).remarks_in(range));
        let indent = &text[line_start(text, range.start().into())..range.start().into()];
        let code =
            without_descriptions(text, remarks, range).replace("\r\n", "\n").replace('\r', "\n");
        let indent = if indent.trim().is_empty() { indent } else { "" };
        let lines: Vec<_> =
            code.lines().map(|line| line.strip_prefix(indent).unwrap_or(line).trim_end()).collect();
        // A remark of dashes must not end the block.
        let dashes = lines
            .iter()
            .filter(|line| line.bytes().all(|byte| byte == b'-'))
            .map(|line| line.len());
        let fence = "-".repeat(dashes.max().unwrap_or(0).max(3) + 1);
        let code = lines.join("\n");
        self.blocks.push(format!(
            "[discrete]\n=== EXPRESS specification\n\n[source,express]\n{fence}\n{code}\n{fence}"
        ));
    }
}

fn labelled(label: Option<String>, text: String) -> String {
    match label {
        None => text,
        Some(label) if starts_with_paragraph(&text) => format!("{label} {text}"),
        Some(label) => format!("{label}\n\n{text}").trim_end().to_owned(),
    }
}
