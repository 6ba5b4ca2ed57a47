//! The change history, and the marks on the clauses that differ from an older version.

use std::collections::BTreeMap;

use analysis::{Decl, File, Schema, Target};
use syntax::{Key, TextRange};

use crate::diff::{Action, Entry, Kind, Part, Subject};
use crate::document::html::{Writer, escaped, id_part, put};
use crate::document::site::Subject as Document;
use crate::document::sources::history::{Edition, History, Topic};
use crate::document::sources::identity::Identity;
use crate::document::wording::Arg;
use crate::document::{Changes, Missing};

const ACTIONS: [Action; 3] = [Action::Added, Action::Modified, Action::Removed];

/// One change, as a list shows it.
struct Line {
    action: Action,
    /// `ENTITY` or `USE_FROM`, or nothing in a mapping.
    kind: String,
    name: String,
    /// The HTML that follows the name.
    details: String,
}

impl<'a, 'db> Writer<'a, 'db> {
    pub(super) fn history(&mut self, letter: &str, history: &History, identity: &Identity) {
        self.report.warnings.extend(history.faults.iter().cloned());
        self.clause(letter, "history");
        let is_later_edition = identity.edition.as_deref().is_some_and(|edition| edition != "1");
        if history.editions.is_empty() && self.setup.changes.is_none() {
            return match is_later_edition {
                true => self.missing(Missing::History, "missing_history"),
                false => self.paragraph("history_none"),
            };
        }
        self.heading(&format!("{letter}.1"), "history-general", &self.say("general"));
        self.paragraph("history_opening");
        for (count, ((_, written), edition)) in (2..).zip(&history.editions) {
            self.edition(&format!("{letter}.{count}"), written, edition);
        }
        if let Some(changes) = self.setup.changes {
            self.comparison(&format!("{letter}.{}", history.editions.len() + 2), changes);
        }
    }

    fn edition(&mut self, number: &str, written: &str, edition: &Edition) {
        let id = format!("edition-{}", id_part(written));
        self.heading(
            number,
            &id,
            &self.fill("history_edition", &[("edition", Arg::Text(written))]),
        );
        self.heading_outside_contents(
            &format!("{number}.1"),
            &format!("{id}-summary"),
            &self.say("history_summary"),
        );
        for passage in &edition.summary {
            self.historical_passage(passage);
        }
        if edition.summary.is_empty() {
            self.paragraph(if edition.topics.is_empty() {
                "history_none"
            } else {
                "history_see_below"
            });
        }
        for (count, (&topic, recorded)) in (2..).zip(&edition.topics) {
            self.topic_heading(&format!("{number}.{count}"), &id, topic);
            for passage in &recorded.remarks {
                self.historical_passage(passage);
            }
            let mut lines = Vec::new();
            for change in &recorded.changes {
                let details = self.capture(|writer| {
                    if !change.items.is_empty() {
                        let items: Vec<_> = change.items.iter().map(|item| escaped(item)).collect();
                        put!(writer, " ({})", writer.joined(&items));
                    }
                    for passage in &change.remarks {
                        writer.historical_passage(passage);
                    }
                });
                let (kind, name) = (change.kind.clone(), change.name.clone());
                lines.push(Line { action: change.action, kind, name, details });
            }
            self.change_lists(topic, lines);
        }
    }

    /// What `diff` has found since the older version.
    fn comparison(&mut self, number: &str, changes: &'a Changes) {
        let title = self.fill("history_since", &[("old", Arg::Text(&changes.old_name))]);
        self.heading(number, "since", &title);
        let mut count = 0;
        for topic in [Topic::Arm, Topic::Mapping, Topic::Mim, Topic::Schema] {
            let mut lines: Vec<_> =
                self.changes_to(topic).iter().map(|entry| self.line(entry)).collect();
            for decl in self.schema_of(topic).map_or(&[][..], |schema| schema.decls(self.db)) {
                if self.declaration_change(*decl) == Some("reworded") {
                    let (kind, name) = (
                        Kind::Declaration(decl.kind(self.db)).keyword(),
                        decl.name(self.db).into(),
                    );
                    let details = format!("<ul><li>{}</li></ul>", self.say("reworded"));
                    lines.push(Line { action: Action::Modified, kind, name, details });
                }
            }
            if !lines.is_empty() {
                count += 1;
                self.topic_heading(&format!("{number}.{count}"), "since", topic);
                self.change_lists(topic, lines);
            }
        }
        if count == 0 {
            self.paragraph("history_unchanged");
        }
    }

    fn line(&self, entry: &Entry) -> Line {
        let mut details = self.effect(entry.breaking, entry.rewrite);
        for (key, schema) in [("moved_from", &entry.moved_from), ("moved_to", &entry.moved_to)] {
            if let Some(schema) = schema {
                details += &format!(" ({})", self.fill(key, &[("schema", Arg::Text(schema))]));
            }
        }
        if !entry.details.is_empty() {
            let parts: String = entry
                .details
                .iter()
                .map(|part| format!("<li>{}</li>", self.detail(part)))
                .collect();
            details += &format!("<ul>{parts}</ul>");
        }
        let kind =
            if entry.kind == Subject::Mapping { String::new() } else { entry.kind.keyword() };
        Line { action: entry.action, kind, name: entry.name.clone(), details }
    }

    fn detail(&self, part: &Part) -> String {
        let code = |text: &Option<String>| {
            text.as_deref().map_or(String::new(), |text| format!("<code>{}</code>", escaped(text)))
        };
        let (action, name, old, new) =
            (self.say(phrase(part.action)), code(&part.name), code(&part.old), code(&part.new));
        let arguments = [
            ("action", Arg::Html(&action)),
            ("kind", Arg::Text(part.kind)),
            ("name", Arg::Html(&name)),
            ("old", Arg::Html(&old)),
            ("new", Arg::Html(&new)),
        ];
        self.fill("change", &arguments)
    }

    fn effect(&self, is_breaking: bool, needs_rewriting: bool) -> String {
        match (is_breaking, needs_rewriting) {
            (true, _) => format!(" <span class=\"badge error\">{}</span>", self.say("breaking")),
            (_, true) => format!(" <span class=\"badge\">{}</span>", self.say("rewrite")),
            _ => String::new(),
        }
    }

    fn topic_heading(&mut self, number: &str, id: &str, topic: Topic) {
        let key = match topic {
            Topic::Arm => "history_arm",
            Topic::Mapping => "history_mapping",
            Topic::Mim => "history_mim",
            Topic::ArmLongForm => "history_arm_long_form",
            Topic::MimLongForm => "history_mim_long_form",
            Topic::Schema => "history_schema",
        };
        self.heading_outside_contents(
            number,
            &format!("{id}-{}", key.replace('_', "-")),
            &self.say(key),
        );
    }

    /// What was added, modified and removed, each by kind and then by name.
    fn change_lists(&mut self, topic: Topic, lines: Vec<Line>) {
        for action in ACTIONS {
            let mut sorted = BTreeMap::<_, Vec<String>>::new();
            for line in lines.iter().filter(|line| line.action == action) {
                let name = self.changed_name(topic, line);
                let html = format!("{} {name}{}", escaped(&line.kind), line.details);
                sorted.entry((&line.kind, line.name.to_lowercase())).or_default().push(html);
            }
            if !sorted.is_empty() {
                self.label(&self.say(phrase(action)));
                self.bullets(&sorted.into_values().flatten().collect::<Vec<_>>());
            }
        }
    }

    /// The name in a change, as a link if something still has that name.
    fn changed_name(&mut self, topic: Topic, line: &Line) -> String {
        let (db, key, name) = (self.db, Key::of(&line.name), escaped(&line.name));
        let schema = self.schema_of(if topic == Topic::Mapping { Topic::Arm } else { topic });
        let target = schema.and_then(|schema| match line.kind.ends_with("FROM") {
            true => analysis::index::find_schema(db, schema.file(db), key).map(Target::Schema),
            false => schema.declared(db, key).map(Target::Decl),
        });
        target.map_or(name.clone(), |target| self.link(target, &name))
    }

    fn schema_of(&self, topic: Topic) -> Option<Schema<'db>> {
        let place = match (&self.plan.subject, topic) {
            (Document::Module { arm, .. }, Topic::Arm) => *arm,
            (Document::Module { mim, .. }, Topic::Mim) => *mim,
            (Document::Schema(schema), Topic::Schema) => Some(*schema),
            _ => None,
        };
        place?.schema(self.db)
    }

    fn changes_to(&self, topic: Topic) -> &'a [Entry] {
        let Some(changes) = self.setup.changes else { return &[] };
        if topic != Topic::Mapping {
            let schema = self.schema_of(topic);
            return schema.map_or(&[], |schema| changes.entries(schema.name(self.db), false));
        }
        // A mapping goes by the name of its module, which is that of its ARM or of its folder.
        let Some(arm) = self.schema_of(Topic::Arm) else { return &[] };
        let arm = arm.name(self.db).to_ascii_lowercase();
        match changes.entries(arm.trim_end_matches("_arm"), true) {
            [] => changes.entries(&self.plan.name, true),
            entries => entries,
        }
    }

    /// The phrase for how a declaration differs from the older version, if it does.
    pub(super) fn declaration_change(&self, decl: Decl<'db>) -> Option<&'static str> {
        let (changes, name) = (self.setup.changes?, decl.name(self.db));
        let schema = decl.schema(self.db).name(self.db);
        let entry = changes.entries(schema, false).iter().find(|entry| match entry.kind {
            Subject::Express(Kind::Schema) => entry.action == Action::Added,
            Subject::Express(Kind::Declaration(_)) => {
                entry.action != Action::Removed && entry.name.eq_ignore_ascii_case(name)
            }
            _ => false,
        });
        match entry {
            Some(entry) => Some(phrase(entry.action)),
            None => changes.is_reworded(schema, name).then_some("reworded"),
        }
    }

    /// The same for the mapping's entry for an entity or a subtype constraint.
    pub(super) fn mapping_change(&self, name: &str) -> Option<&'static str> {
        let mut entries = self.changes_to(Topic::Mapping).iter();
        entries
            .find(|entry| entry.name.eq_ignore_ascii_case(name))
            .map(|entry| phrase(entry.action))
    }

    /// The same for the whole document.
    pub(super) fn document_change(&self) -> Option<&'static str> {
        self.setup.changes?;
        let topics = [Topic::Arm, Topic::Mapping, Topic::Mim, Topic::Schema];
        let entries: Vec<&Entry> =
            topics.into_iter().flat_map(|topic| self.changes_to(topic)).collect();
        let added = entries.iter().filter(|entry| {
            entry.kind == Subject::Express(Kind::Schema) && entry.action == Action::Added
        });
        if added.count() == self.plan.places().count() {
            return Some("added");
        }
        if !entries.is_empty() {
            return Some("modified");
        }
        let mut decls = self.plan.schemas(self.db).flat_map(|schema| schema.decls(self.db));
        decls.find_map(|&decl| self.declaration_change(decl))
    }

    /// Opens the element around a clause. In a preview, a click on it leads to `source` in `file`.
    pub(super) fn open_section(&mut self, change: Option<&str>, file: File, source: TextRange) {
        let class = if change.is_some() { " class=\"changed\"" } else { "" };
        put!(self, "<section{class}{}>", self.source_attribute(file, source));
    }

    pub(super) fn change_badge(&mut self, change: Option<&str>) {
        if let Some((key, changes)) = change.zip(self.setup.changes) {
            let change = self.say(key);
            let arguments = [("change", Arg::Html(&change)), ("old", Arg::Text(&changes.old_name))];
            put!(
                self,
                "<p><a class=\"badge\" href=\"{}#since\">{}</a></p>\n",
                self.history_page(),
                self.fill("changed_since", &arguments)
            );
        }
    }

    fn history_page(&self) -> &'static str {
        if self.plan.is_cut() { "history.html" } else { "" }
    }
}

fn phrase(action: Action) -> &'static str {
    match action {
        Action::Added => "added",
        Action::Modified => "modified",
        Action::Removed => "removed",
    }
}
