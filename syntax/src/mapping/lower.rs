//! Turns the elements of either format into the one model of a mapping.

use super::element::{Document, Element, Text};
use super::keys::KeyCheck;
use super::path::{Path, Term};
use super::path_lexer::Lexer;
use super::{
    AttributeEntry, Body, ConstraintEntry, Details, EntityEntry, Field, FieldKind, Format, Mapping,
    Problem, ProblemKind, ShortName, Word,
};
use crate::{TextRange, is_identifier, remark};

pub(super) fn mapping(source: &str, format: Format, document: Document) -> (Mapping, Details) {
    let details = Details { aliases: document.aliases, ..Details::default() };
    let mut lower = Lower { source, format, mapping: Mapping::default(), details };
    let root = &document.root;
    if format == Format::Yaml {
        lower.table(root);
        lower.mapping.table = root.list_key("ae").or(root.child("ae").map(|key| key.range));
    }
    lower.search(root);
    let Lower { mut mapping, mut details, .. } = lower;
    details.literals.sort_by_key(|word| word.range.start());
    if !details.aliases.is_empty() {
        // The text that an alias stands for has been read more than once.
        let mut seen = std::collections::HashSet::new();
        mapping.fields.retain(|field| seen.insert((field.range, field.kind as u8)));
    }
    if let Some(fault) = document.fault {
        // The entry that the fault cuts short has faults of notation that are not its own.
        let cut = |range: TextRange| {
            mapping.fields.iter().any(|field| {
                field.range.contains_range(range) && field.range.end() >= fault.range.start()
            })
        };
        mapping.problems.retain(|problem| !cut(problem.range));
        mapping.problems.push(fault);
        // Where the structure is broken, the place of a key is a guess.
        details.unread.clear();
        mapping.broken = true;
    }
    crate::tighten(&mut mapping.entities);
    (mapping, details)
}

struct Lower<'a> {
    source: &'a str,
    format: Format,
    mapping: Mapping,
    details: Details,
}

impl Lower<'_> {
    /// Finds the table, the short names and the links, wherever they are.
    fn search(&mut self, element: &Element) {
        match &*element.name {
            "module" if !element.is_attribute && self.mapping.module.is_none() => {
                self.mapping.module = word(element.child("name").unwrap_or(element).content());
                self.key_check().module(element);
            }
            // A change history keeps the names that things had then.
            "changes" => return,
            "uof.ae" => {
                let member = self.name(element, "entity", FieldKind::ArmEntity);
                self.details.unit_members.extend(member);
            }
            "mapping_table" => {
                self.mapping.table = Some(element.range);
                self.table(element);
            }
            "shortname" => {
                let entity = self.name(element, "entity", FieldKind::MimEntity);
                let name = element.child("name").and_then(|name| word(&name.text));
                self.mapping.short_names.extend(name.map(|name| ShortName { name, entity }));
            }
            "express_ref" => self.mapping.links.extend(linkend(element).map(|words| (words, None))),
            "description" => self.prose_links(element.content()),
            _ => {}
        }
        for child in &element.children {
            self.search(child);
        }
    }

    fn key_check(&mut self) -> KeyCheck<'_> {
        KeyCheck { source: self.source, unread: &mut self.details.unread }
    }

    /// The schemas that an entry's `schema` key names. Prose, such as a part number, is not read.
    fn schemas(&mut self, entry: &Element) {
        for text in entry.all("schema").map(Element::content) {
            self.prose_links(text);
            let is_separator = |c: char| c.is_whitespace() || "()[],".contains(c);
            let mut pieces = text.value.split(is_separator).filter(|piece| !piece.is_empty());
            if !pieces.all(is_identifier) {
                continue;
            }
            let mut lexer = Lexer::new(text);
            lexer.skip_while(is_separator);
            while !lexer.is_done() {
                self.details.schemas.push(lexer.word());
                lexer.skip_while(is_separator);
            }
        }
    }

    fn prose_links(&mut self, text: &Text) {
        for link in remark::links(&text.value, crate::span(0, text.value.len())) {
            let word = |range: TextRange| Word {
                text: text.value[range].into(),
                range: text.locate(range.start().into(), range.end().into()),
            };
            let words = remark::pieces(&text.value, link.target, '.').map(word).collect();
            self.mapping.links.push((words, link.label.map(word)));
        }
    }

    fn table(&mut self, table: &Element) {
        self.key_check().table(table);
        for entry in table.all("ae").filter(|entry| !entry.children.is_empty()) {
            let within = std::iter::once(entry).chain(entry.all("alt_map"));
            let attributes = within
                .flat_map(|owner| owner.all("aa"))
                .filter(|attribute| !attribute.children.is_empty());
            let mut entry = EntityEntry {
                range: entry.range,
                entity: self.name(entry, "entity", FieldKind::ArmEntity),
                original_module: self.module(entry, "original_module"),
                body: self.body(entry),
                attributes: attributes.map(|attribute| self.attribute(attribute)).collect(),
                attributes_key: entry.list_key("aa").or(entry.child("aa").map(|key| key.range)),
            };
            crate::tighten(&mut entry.attributes);
            self.mapping.entities.push(entry);
        }
        for entry in table.all("sc").filter(|entry| !entry.children.is_empty()) {
            // In XML the attribute names the ARM's constraint and the child the MIM's. YAML has one
            // key for both: a scalar is the ARM's, and a `content` the MIM's.
            let of_arm = |constraint: &&Element| match self.format {
                Format::Xml => constraint.is_attribute,
                Format::Yaml => constraint.child("content").is_none(),
            };
            let (arm, mut mim): (Vec<_>, Vec<_>) = entry.all("constraint").partition(of_arm);
            mim.extend(entry.all("alt_scmap").flat_map(|variant| variant.all("constraint")));
            let mut rules = Vec::new();
            for variant in std::iter::once(entry).chain(entry.all("alt_scmap")) {
                self.schemas(variant);
                rules.extend(
                    variant.all("rules").flat_map(|list| self.names(list, FieldKind::Rules)),
                );
            }
            let entry = ConstraintEntry {
                range: entry.range,
                constraint: arm.first().and_then(|name| self.term(name, FieldKind::ArmConstraint)),
                entity: self.name(entry, "entity", FieldKind::ArmEntity),
                original_module: self.module(entry, "original_module"),
                mim_constraints: mim
                    .iter()
                    .flat_map(|list| self.names(list, FieldKind::MimConstraint))
                    .collect(),
                rules,
            };
            self.mapping.constraints.push(entry);
        }
    }

    fn attribute(&mut self, entry: &Element) -> AttributeEntry {
        let (mut group, mut attribute) = (None, None);
        if let Some(mut term) = self.name(entry, "attribute", FieldKind::ArmAttribute) {
            term = term.as_attribute().unwrap_or(term);
            match term.attribute.take() {
                Some(name) => (group, attribute) = (Some(term), Some(name)),
                None => attribute = Some(term.name),
            }
        }
        AttributeEntry {
            range: entry.range,
            group,
            attribute,
            assertion_to: self.name(entry, "assertion_to", FieldKind::AssertionTo),
            asserts_many: entry
                .child("assertion_to")
                .is_some_and(|target| target.content().value.trim() == "*"),
            inherited_from_entity: self.name(entry, "inherited_from_entity", FieldKind::ArmEntity),
            inherited_from_module: self.module(entry, "inherited_from_module"),
            body: self.body(entry),
        }
    }

    fn body(&mut self, entry: &Element) -> Body {
        self.schemas(entry);
        let extension = entry.child("refpath_extend");
        let mut body = Body {
            element: entry.child("aimelt").and_then(|path| self.path(path, FieldKind::Element)),
            path: entry.child("refpath").and_then(|path| self.path(path, FieldKind::Path)),
            rules: entry.all("rules").flat_map(|list| self.names(list, FieldKind::Rules)).collect(),
            ..Body::default()
        };
        if let Some(extension) = extension {
            let owner =
                if extension.child("extended_select").is_some() { extension } else { entry };
            let extended = Body {
                extended_select: self.name(owner, "extended_select", FieldKind::ExtendedSelect),
                path: self.path(extension, FieldKind::Path),
                extends: true,
                ..Body::default()
            };
            if body.path.is_none() {
                body = Body { element: body.element, rules: body.rules, ..extended };
            } else {
                body.alternatives.push(extended);
            }
        }
        for alternative in entry.all("alt_map") {
            let mut alternative = self.body(alternative);
            let inner = std::mem::take(&mut alternative.alternatives);
            body.alternatives.push(alternative);
            body.alternatives.extend(inner);
        }
        body
    }

    fn field<'e>(&mut self, element: &'e Element, kind: FieldKind) -> &'e Text {
        let text = element.content();
        self.mapping.fields.push(Field { kind, range: text.range, quoting: text.quoting });
        text
    }

    fn path(&mut self, element: &Element, kind: FieldKind) -> Option<Path> {
        let text = self.field(element, kind);
        let mut path = Path::parse(text, &mut self.mapping.problems, &mut self.details);
        // An `express_ref` stands for the name that it links to; `search` checks the link itself.
        path.broken |= element.child("express_ref").is_some();
        (!path.steps.is_empty()).then_some(path)
    }

    fn module(&mut self, entry: &Element, key: &str) -> Option<Word> {
        word(self.field(entry.child(key)?, FieldKind::Module))
    }

    fn name(&mut self, entry: &Element, key: &str, kind: FieldKind) -> Option<Term> {
        self.term(entry.child(key)?, kind)
    }

    fn term(&mut self, element: &Element, kind: FieldKind) -> Option<Term> {
        let text = self.field(element, kind);
        let written = word(text).filter(|word| &*word.text != "*")?;
        let mut lexer = Lexer::new(text);
        lexer.skip_while(char::is_whitespace);
        let is_attribute = kind == FieldKind::ArmAttribute;
        let _redeclared = is_attribute && lexer.eat("SELF\\");
        let term = lexer.term().filter(|term| is_attribute || term.attribute.is_none());
        lexer.skip_while(char::is_whitespace);
        let renamed = is_attribute && lexer.eat("RENAMED");
        if term.is_none() || !lexer.is_done() && !renamed {
            let message = format!("`{}` is not a name", written.text);
            self.mapping.problems.push(Problem {
                kind: ProblemKind::Notation,
                range: written.range,
                message,
                repair: None,
            });
            return None;
        }
        self.mapping.problems.append(&mut lexer.problems);
        term
    }

    /// Names with any marks between them. Prose is not read.
    fn names(&mut self, element: &Element, kind: FieldKind) -> Vec<Term> {
        let mut lexer = Lexer::new(self.field(element, kind));
        let mut names = Vec::new();
        loop {
            lexer.skip_while(|c| !c.is_ascii_alphabetic() && c != '<');
            match lexer.term() {
                Some(term) if term.attribute.is_some() => return Vec::new(),
                Some(term) => names.push(term),
                None if lexer.eat("<") => {}
                None => return names,
            }
        }
    }
}

fn word(text: &Text) -> Option<Word> {
    let range = remark::trimmed(&text.value, crate::span(0, text.value.len()));
    let word = Word {
        text: text.value[range].into(),
        range: text.locate(range.start().into(), range.end().into()),
    };
    (!range.is_empty()).then_some(word)
}

/// The names in `linkend="module:arm:schema.item"`.
fn linkend(element: &Element) -> Option<Vec<Word>> {
    let mut lexer = Lexer::new(&element.child("linkend")?.text);
    for _ in 0..2 {
        lexer.skip_while(|c| c != ':');
        lexer.eat(":").then_some(())?;
    }
    lexer.skip_while(char::is_whitespace);
    let mut words = lexer.dotted_words();
    // A redeclared attribute is linked as `entity.SELF\supertype.attribute`.
    if lexer.eat("\\") {
        let mut rest = lexer.dotted_words().into_iter();
        let (own, supertype) = (words.last_mut()?, rest.next()?);
        own.text = format!("{}\\{}", own.text, supertype.text).into();
        own.range = own.range.cover(supertype.range);
        words.extend(rest);
    }
    // A rule is linked as `entity.wr:label` or `entity.ur:label`.
    if lexer.eat(":") {
        *words.last_mut()? = lexer.word();
    }
    is_identifier(&words[0].text).then_some(words)
}
