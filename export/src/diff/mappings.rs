//! Compares the mappings of modules, entry by entry, whichever format each version is kept in.

use std::collections::BTreeMap;

use analysis::mapping::{module, parsed};
use analysis::{Db, FileKind};
use syntax::mapping::path::{ArmReference, GroupKind, Path, Step, Term, Value};
use syntax::mapping::{Body, Mapping};
use syntax::{TextRange, TextSize};

use super::review::{Action, Entry, Part, Section, Subject};
use super::words::{self, Word};
use super::{Input, Version};

/// One version of a module's mapping.
#[derive(Clone, Copy)]
struct Source<'db> {
    db: &'db dyn Db,
    input: &'db Input,
    mapping: &'db Mapping,
}

/// What an entry says under one heading, such as the path of one attribute.
struct Field {
    kind: &'static str,
    /// The attribute, with the target that tells its entries apart.
    name: Option<String>,
    words: Vec<Word>,
}

/// The mapping of one ARM entity or subtype constraint.
struct Mapped {
    name: String,
    start: TextSize,
    fields: Vec<Field>,
}

/// The mappings that differ. Those that cannot be compared are added to `faults`.
pub fn compare(old: Version<'_>, new: Version<'_>, faults: &mut Vec<String>) -> Vec<Section> {
    let mut modules = BTreeMap::<String, [Vec<Source<'_>>; 2]>::new();
    for (side, Version { db, files }) in [old, new].into_iter().enumerate() {
        for input in
            files.iter().filter(|input| matches!(input.file.kind(db), FileKind::Mapping(_)))
        {
            let Some(mapping) = parsed(db, input.file) else { continue };
            let source = Source { db, input, mapping };
            // Two files that the user names are versions of each other, whatever their modules are called.
            let is_given = input.relative.as_os_str().is_empty();
            let key = if is_given { String::new() } else { source.module().to_ascii_lowercase() };
            modules.entry(key).or_default()[side].push(source);
        }
    }
    let mut sections = Vec::new();
    for [mut olds, news] in modules.into_values() {
        // Pair the mappings at the same path, and then any others of the module, as when its format
        // has changed.
        let mut pairs = Vec::new();
        for new in &news {
            let is_taken =
                |old: &Source<'_>| news.iter().any(|new| new.input.relative == old.input.relative);
            let twin = olds.iter().position(|old| old.input.relative == new.input.relative);
            let twin = twin.or_else(|| olds.iter().position(|old| !is_taken(old)));
            pairs.push([twin.map(|index| olds.remove(index)), Some(*new)]);
        }
        for pair in pairs.into_iter().chain(olds.into_iter().map(|old| [Some(old), None])) {
            if pair[0].map(Source::text) == pair[1].map(Source::text) {
                continue;
            }
            match pair.iter().flatten().find_map(|source| source.fault()) {
                Some(fault) => faults.push(fault),
                None => sections.extend(section(pair)),
            }
        }
    }
    sections
}

/// The changes between two versions of one module's mapping, if there are any.
fn section([old, new]: [Option<Source<'_>>; 2]) -> Option<Section> {
    let name = new.or(old)?.module();
    let mut all = BTreeMap::<String, [Option<Mapped>; 2]>::new();
    for (side, source) in [old, new].into_iter().enumerate() {
        for mapped in source.into_iter().flat_map(Source::read) {
            match &mut all.entry(mapped.name.to_ascii_lowercase()).or_default()[side] {
                Some(earlier) => earlier.fields.extend(mapped.fields),
                vacant => *vacant = Some(mapped),
            }
        }
    }
    let mut entries = Vec::new();
    for [before, after] in all.into_values() {
        let action = Action::between(before.is_some(), after.is_some());
        let (source, latest) = new.zip(after.as_ref()).or(old.zip(before.as_ref()))?;
        let mut details = Vec::new();
        if let (Some(before), Some(after)) = (&before, &after) {
            details = fields(&before.fields, &after.fields);
            if details.is_empty() {
                continue;
            }
        }
        entries.push(Entry {
            path: source.input.shown.clone(),
            line: source.line(latest.start),
            schema: name.clone(),
            details,
            ..Entry::new(action, Subject::Mapping, &latest.name)
        });
    }
    (!entries.is_empty()).then_some(Section { name, is_mapping: true, version: None, entries })
}

impl Field {
    /// Whether both have the same heading, in the entries of the same attribute.
    fn is_about(&self, other: &Field) -> bool {
        let lower = |field: &Field| field.name.as_ref().map(|name| name.to_ascii_lowercase());
        self.kind == other.kind && lower(self) == lower(other)
    }

    fn is_same(&self, other: &Field) -> bool {
        let keys = self.words.iter().map(|word| &word.key);
        self.is_about(other) && keys.eq(other.words.iter().map(|word| &word.key))
    }

    fn text(&self) -> Option<String> {
        Some(words::joined(&self.words)).filter(|text| !text.is_empty())
    }

    /// Whether `all` has an entry for the attribute that this field belongs to, if it belongs to one.
    fn has_entry_in(&self, all: &[Field]) -> bool {
        let entry = Field { kind: "attribute", name: self.name.clone(), words: Vec::new() };
        self.name.is_none()
            || self.kind == "attribute"
            || all.iter().any(|field| field.is_about(&entry))
    }
}

/// The differences between two versions of one entry.
fn fields(olds: &[Field], news: &[Field]) -> Vec<Part> {
    // Set the unchanged fields aside, and pair the rest by heading.
    let (mut lost, mut gained): (Vec<_>, _) = (olds.iter().collect(), Vec::new());
    for new in news {
        match lost.iter().position(|old| old.is_same(new)) {
            Some(index) => drop(lost.remove(index)),
            None => gained.push(new),
        }
    }
    let mut pairs = Vec::new();
    for new in gained {
        let twin = lost.iter().position(|old| old.is_about(new));
        pairs.push((twin.map(|index| lost.remove(index)), Some(new)));
    }

    let mut parts = Vec::new();
    for (old, new) in lost.into_iter().map(|old| (Some(old), None)).chain(pairs) {
        let Some(latest) = new.or(old) else { continue };
        // An added or removed attribute is reported once, not again for its element and its path.
        if !latest.has_entry_in(olds) || !latest.has_entry_in(news) {
            continue;
        }
        let mut part = Part::new(Action::between(old.is_some(), new.is_some()), latest.kind, false);
        (part.name, part.old, part.new) =
            (latest.name.clone(), old.and_then(Field::text), new.and_then(Field::text));
        if let Some((old, new)) = old.zip(new).filter(|_| latest.kind == "reference_path") {
            part.words =
                words::between([&old.words, &new.words], [0..old.words.len(), 0..new.words.len()]);
        }
        parts.push(part);
    }
    parts
}

impl<'db> Source<'db> {
    fn text(self) -> &'db str {
        self.input.file.text(self.db)
    }

    fn line(self, offset: TextSize) -> u32 {
        self.input.file.lines(self.db).line_of(offset) + 1
    }

    /// The name of its module, as its folder would spell it.
    fn module(self) -> String {
        let arm =
            module(self.db, self.input.file).arm.map(|arm| arm.name(self.db).to_ascii_lowercase());
        let of_arm = arm.and_then(|name| name.strip_suffix("_arm").map(str::to_owned));
        let stated = || self.mapping.module.as_ref().map(|name| name.text.to_string());
        let folder =
            || Some(self.input.file.path(self.db).parent()?.file_name()?.to_string_lossy().into());
        of_arm.or_else(stated).or_else(folder).unwrap_or_default()
    }

    /// Why the file cannot be compared. The entries that a syntax error hides would look as if removed.
    fn fault(self) -> Option<String> {
        let is_fatal = |problem: &&syntax::mapping::Problem| {
            problem.kind == syntax::mapping::ProblemKind::Document
        };
        let problem =
            self.mapping.problems.iter().find(is_fatal).filter(|_| self.mapping.broken)?;
        Some(super::pairing::left_out(self.db, self.input, problem.range.start(), &problem.message))
    }

    fn read(self) -> Vec<Mapped> {
        let mut all = Vec::new();
        for entry in &self.mapping.entities {
            let Some(entity) = &entry.entity else { continue };
            let mut fields = self.body(&entry.body, None);
            for attribute in &entry.attributes {
                let Some(name) = &attribute.attribute else { continue };
                let target =
                    attribute.assertion_to.as_ref().map(|to| format!(" to {}", to.name.text));
                let name = Some(format!("{}{}", name.text, target.unwrap_or_default()));
                fields.push(Field { kind: "attribute", name: name.clone(), words: Vec::new() });
                fields.extend(self.body(&attribute.body, name));
            }
            all.push(Mapped {
                name: entity.name.text.to_string(),
                start: entity.range.start(),
                fields,
            });
        }
        for entry in &self.mapping.constraints {
            let Some(constraint) = &entry.constraint else { continue };
            let mut fields = self.each("constraint", &entry.mim_constraints, &None);
            fields.extend(self.each("rule", &entry.rules, &None));
            all.push(Mapped {
                name: constraint.name.text.to_string(),
                start: constraint.range.start(),
                fields,
            });
        }
        all
    }

    /// One field for each of `terms`.
    fn each(self, kind: &'static str, terms: &[Term], name: &Option<String>) -> Vec<Field> {
        terms
            .iter()
            .map(|term| Field { kind, name: name.clone(), words: vec![self.term(term)] })
            .collect()
    }

    fn body(self, body: &Body, name: Option<String>) -> Vec<Field> {
        let mut fields = Vec::new();
        for variant in body.variants() {
            for (kind, path) in
                [("mim_element", &variant.element), ("reference_path", &variant.path)]
            {
                let words =
                    path.as_ref().map(|path| self.path(path)).filter(|words| !words.is_empty());
                fields.extend(words.map(|words| Field { kind, name: name.clone(), words }));
            }
            fields.extend(self.each("extended_select", variant.extended_select.as_slice(), &name));
            fields.extend(self.each("rule", &variant.rules, &name));
        }
        fields
    }

    fn path(self, path: &Path) -> Vec<Word> {
        let mut words = Vec::new();
        if path.broken {
            // The steps of a path with a syntax error are unreliable, so compare its text.
            let text = path.display(self.text());
            words.extend(text.split_whitespace().map(|word| self.word(word, path.range)));
        } else {
            self.steps(path, &path.steps, &mut words);
        }
        words
    }

    fn steps(self, path: &Path, steps: &[Step], words: &mut Vec<Word>) {
        for step in steps {
            let written =
                || Path { range: step.range(), steps: Vec::new(), ..*path }.display(self.text());
            match step {
                Step::Term(term) => words.push(self.term(term)),
                Step::Arm(kind, term, range) => {
                    let template = match kind {
                        ArmReference::MappingOf => "MAPPING_OF",
                        ArmReference::Subtype => "SUBTYPE",
                        ArmReference::Supertype => "SUPERTYPE",
                    };
                    words.push(self.word(&format!("/{template}({})/", term.name.text), *range));
                }
                Step::Value(Value::Text, range) => {
                    let text = written().trim_matches(['\'', '"', '‘', '’', '“', '”']).to_owned();
                    let text =
                        format!("'{}'", text.split_whitespace().collect::<Vec<_>>().join(" "));
                    words.push(Word { key: text.clone(), ..self.word(&text, *range) });
                }
                Step::Group(group) => {
                    let [opener, closer] = match group.kind {
                        GroupKind::Constraint => ["{", "}"],
                        GroupKind::Negation => ["!{", "}"],
                        GroupKind::Required => ["[", "]"],
                        GroupKind::Alternative => ["(", ")"],
                        GroupKind::RequiredPath => ["<", ">"],
                    };
                    let first = words.len() + 1;
                    words.push(self.word(opener, group.opener));
                    self.steps(path, &group.steps, words);
                    words.push(Word {
                        is_spaced: false,
                        ..self.word(closer, TextRange::empty(group.range.end()))
                    });
                    words[first].is_spaced = false;
                }
                _ => words.push(self.word(&written().replace('\n', " "), step.range())),
            }
        }
    }

    fn term(self, term: &Term) -> Word {
        let attribute = term.attribute.iter().map(|attribute| format!(".{}", attribute.text));
        let indexes = term.indexes.iter().map(|index| format!("[{}]", index.text));
        let qualifiers: String = attribute.chain(indexes).collect();
        // `<a.b>` is a link only if `a` is a schema.
        let is_schema = |name: &&syntax::mapping::Word| {
            analysis::index::find_schema(self.db, self.input.file, name.key()).is_some()
        };
        match term.schema.as_ref().filter(|name| term.angled && !is_schema(name)) {
            Some(entity) => {
                self.word(&format!("<{}.{}{qualifiers}>", entity.text, term.name.text), term.range)
            }
            None => self.word(&format!("{}{qualifiers}", term.name.text), term.range),
        }
    }

    fn word(self, text: &str, range: TextRange) -> Word {
        Word {
            text: text.into(),
            key: text.to_ascii_lowercase(),
            line: self.line(range.start()),
            is_spaced: true,
        }
    }
}
