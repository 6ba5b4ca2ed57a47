//! What comes before a module's schemas: its introduction, scope, references and terms.

use std::collections::BTreeMap;

use ::prose::Block;

use super::Module;
use crate::document::Missing;
use crate::document::html::{Writer, escaped, id_part, put};
use crate::document::sources::Passage;
use crate::document::sources::module_text::{Citation, ModuleText, Purpose};

impl<'db> Writer<'_, 'db> {
    pub(super) fn opening_clauses(&mut self, module: &Module<'db>) {
        let text = &module.text;
        self.optional_clause("", "abstract", &text.passages(&Purpose::Abstract));
        self.optional_clause("", "foreword", &text.passages(&Purpose::Foreword));
        self.clause("", "introduction");
        if !self.passages(&text.passages(&Purpose::Introduction)) {
            self.missing(Missing::Introduction, "missing_introduction");
        }
        self.scope(text);
        self.references(module);
        self.terms(text);
    }

    /// Whether there are any.
    pub(super) fn passages(&mut self, passages: &[&Passage]) -> bool {
        for passage in passages {
            self.passage(passage);
        }
        !passages.is_empty()
    }

    /// A clause that is left out if it has no text.
    pub(super) fn optional_clause(&mut self, number: &str, key: &str, passages: &[&Passage]) {
        if !passages.is_empty() {
            self.clause(number, key);
            self.passages(passages);
        }
    }

    fn scope(&mut self, text: &ModuleText) {
        self.clause("1", "scope");
        let mut is_stated = self.passages(&text.passages(&Purpose::Scope));
        for (purpose, key) in
            [(Purpose::InScope, "in_scope"), (Purpose::OutOfScope, "out_of_scope")]
        {
            let passages = text.passages(&purpose);
            if !passages.is_empty() {
                self.paragraph(key);
                is_stated |= self.passages(&passages);
            }
        }
        if !is_stated {
            self.missing(Missing::Scope, "missing_scope");
        }
    }

    /// The parts that the schemas import from, each with those schemas, and then what the authors cite.
    fn references(&mut self, module: &Module<'db>) {
        self.clause("2", "references");
        let mut parts = BTreeMap::<_, (Option<String>, Vec<String>)>::new();
        for side in module.sides() {
            for import in self.imported_schemas(side.schema) {
                // Schemas with no known part come last, each on a line of its own.
                let number = import.part.as_ref().and_then(|part| part.parse::<u32>().ok());
                let order = (
                    number.unwrap_or(u32::MAX),
                    if number.is_some() { String::new() } else { import.name.to_lowercase() },
                );
                let (_, schemas) = parts.entry(order).or_insert((import.designation, Vec::new()));
                if !schemas.contains(&import.html) {
                    schemas.push(import.html);
                }
            }
        }
        let mut lines = Vec::new();
        for (designation, schemas) in parts.values() {
            let designation = designation.as_deref().map(|part| escaped(part) + ": ");
            lines.push(designation.unwrap_or_default() + &self.joined(schemas));
        }
        for citation in module.text.citations.iter().filter(|citation| citation.is_normative) {
            let number = part_of(citation).and_then(|part| part.parse::<u32>().ok());
            if !number.is_some_and(|number| parts.contains_key(&(number, String::new()))) {
                lines.push(self.citation(citation));
            }
        }

        let written = module.text.passages(&Purpose::References);
        let is_empty = lines.is_empty() && written.is_empty();
        self.paragraph(if is_empty { "references_none" } else { "references_opening" });
        self.bullets(&lines);
        self.passages(&written);
    }

    pub(super) fn citation(&mut self, citation: &Citation) -> String {
        let key = escaped(&citation.key);
        if citation.is_module {
            return self.module_link(&citation.key, &key);
        }
        match part_of(citation) {
            Some(part) => format!("ISO 10303-{part}"),
            None => {
                let mark = self.missing_mark(Missing::Reference, 1, &self.say("missing_reference"));
                format!("<code>{key}</code> {mark}")
            }
        }
    }

    pub(super) fn bullets(&mut self, lines: &[String]) {
        if !lines.is_empty() {
            put!(self, "<ul><li>{}</li></ul>\n", lines.join("</li>\n<li>"));
        }
    }

    fn terms(&mut self, text: &ModuleText) {
        self.clause("3", "terms");
        self.clause("3.1", "own_terms");
        let (mut count, mut is_empty) = (0, true);
        for (purpose, passage) in text.all() {
            match purpose {
                Purpose::Term(term) => {
                    self.term_heading(&mut count, term);
                    self.passage(passage);
                }
                Purpose::Terms => self.term_sections(passage, &passage.prose.blocks, &mut count),
                _ => continue,
            }
            is_empty = false;
        }
        if is_empty {
            self.paragraph("terms_none");
        }

        self.clause("3.2", "abbreviations");
        self.html += "<dl class=\"facts\">";
        for key in ["arm", "mim"] {
            let meaning = self.say(&format!("{key}_meaning"));
            put!(self, "<dt>{}</dt><dd>{meaning}</dd>", self.say(key));
        }
        for (purpose, passage) in text.all() {
            if let Purpose::Abbreviation(short) = purpose {
                put!(self, "<dt>{}</dt><dd>", escaped(short));
                self.passage(passage);
                self.html += "</dd>";
            }
        }
        self.html += "</dl>\n";
    }

    fn term_heading(&mut self, count: &mut usize, term: &str) {
        *count += 1;
        self.heading(&format!("3.1.{count}"), &format!("term-{}", id_part(term)), &escaped(term));
    }

    /// In AsciiDoc each term is a section with no sections in it. Other sections only group terms.
    fn term_sections(&mut self, passage: &Passage, blocks: &[Block], count: &mut usize) {
        let is_section = |block: &Block| matches!(block, Block::Section(..));
        for run in blocks.chunk_by(|one, other| !is_section(one) && !is_section(other)) {
            match run {
                [Block::Section(title, inner)] if inner.iter().any(is_section) => {
                    let title = self.inline_html(passage, title);
                    self.label(&title);
                    self.term_sections(passage, inner, count);
                }
                [Block::Section(title, inner)] => {
                    self.term_heading(count, &::prose::plain(title));
                    self.passage_part(passage, inner);
                }
                _ => self.passage_part(passage, run),
            }
        }
    }
}

/// `41` of STEPmod's key `ref10303-41.2005`.
fn part_of(citation: &Citation) -> Option<&str> {
    let rest = citation.key.strip_prefix("ref10303-")?;
    rest.split(|c: char| !c.is_ascii_digit()).next().filter(|part| !part.is_empty())
}
