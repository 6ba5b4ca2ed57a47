//! Reads the sections after the header, and holds the DATA sections to clause 11 of Part 21.

use analysis::Rule;
use rustc_hash::FxHashSet;
use syntax::{Key, TextRange};

use super::lax::LaxForm;
use super::lexer::TokenKind;
use super::reader::{Read, Reader};
use super::views::number_in;
use super::{InstanceId, Literal, Record, Section, StoredRecord, header};

/// What the DATA sections that have been read say about themselves.
#[derive(Default)]
pub(super) struct Openings {
    names: FxHashSet<String>,
    /// The keyword of each section that has no name and no schema.
    unnamed: Vec<TextRange>,
    count: usize,
}

impl Reader<'_> {
    pub fn data_section(&mut self, openings: &mut Openings) {
        let mut schema = None;
        if self.is_at("DATA") {
            let keyword = self.keyword();
            openings.count += 1;
            if self.token.kind == TokenKind::Open {
                let (head, read) = self.list(0);
                if read.is_ok() {
                    schema = self.schema_of_section(keyword, head, openings);
                }
                if read.is_err() || self.expect(TokenKind::Semicolon, "`;`").is_err() {
                    self.recover();
                }
            } else if self.expect(TokenKind::Semicolon, "`;`").is_ok() {
                openings.unnamed.push(keyword);
            }
        } else {
            self.unexpected("`DATA;`");
            self.recover();
        }
        let first = InstanceId(self.out.instances.len() as u32);
        self.out.sections.push(Section { first, schema });
        self.instances();
        // Where the file stops short, one fault says so.
        if self.token.kind != TokenKind::End {
            self.marker("ENDSEC");
        }
    }

    /// Checks `DATA('name', ('SCHEMA'))`. A section whose schema is at fault is given none, so that
    /// the header's schemas check it.
    fn schema_of_section(
        &mut self,
        keyword: TextRange,
        head: usize,
        openings: &mut Openings,
    ) -> Option<String> {
        let stored = StoredRecord { start: keyword.start().into(), name: 0, head: head as u32 };
        let opening = Record { exchange: &self.out, stored };
        let range = opening.range();
        let Some((name, schema)) = name_and_schema(opening) else {
            let message = "a section has a name and one schema, as in `DATA('name',('SCHEMA'))`";
            self.syntax(range, message.into());
            return None;
        };
        if !openings.names.insert(name) {
            self.syntax(range, "an earlier section already has this name".into());
        }
        let listed = self.out.schemas();
        if listed.iter().any(|(name, _)| Key::of(name) == Key::of(&schema)) {
            return Some(schema);
        }
        // A header that names no schema has its own fault.
        if !listed.is_empty() {
            self.syntax(range, format!("`FILE_SCHEMA` does not list this section's `{schema}`"));
        }
        None
    }

    /// Only the sole section of a file with one schema may leave out its name and schema.
    pub fn check_unnamed_sections(&mut self, openings: &Openings) {
        let Some(&keyword) = openings.unnamed.first() else { return };
        if openings.count > 1 {
            let message = "of several sections, each has a name and a schema, as in `DATA('name',('SCHEMA'))`";
            self.syntax(keyword, message.into());
        } else if self.out.schemas().len() > 1 && header::has_named_sections(&self.out) {
            self.out.lax_forms.add(LaxForm::SharedSection, keyword);
        }
    }

    /// Edition 3's ANCHOR and REFERENCE sections: each line is `name = something;`.
    pub fn links_section(&mut self) {
        let is_anchors = self.is_at("ANCHOR");
        let message = if is_anchors {
            "anchors are read, but not checked"
        } else {
            "references to other files are not followed, and what they name is not checked"
        };
        self.fault(Rule::DataUnchecked, self.token.range, message.into());
        self.has_said_unchecked |= !is_anchors;
        self.marker(if is_anchors { "ANCHOR" } else { "REFERENCE" });
        while !self.is_at_section_end() && !self.is_at("REFERENCE") {
            if (if is_anchors { self.anchor() } else { self.reference() }).is_err() {
                while !self.is_at_section_end() && self.advance().kind != TokenKind::Semicolon {}
            }
        }
        self.marker("ENDSEC");
    }

    fn anchor(&mut self) -> Read {
        self.expect(TokenKind::Resource, "an anchor's `<name>`")?;
        self.expect(TokenKind::Equals, "`=`")?;
        if self.token.kind == TokenKind::Semicolon {
            return Err(self.unexpected("what the anchor names"));
        }
        while !self.is_at_section_end() && self.token.kind != TokenKind::Semicolon {
            self.advance();
        }
        self.expect(TokenKind::Semicolon, "`;`")
    }

    fn reference(&mut self) -> Read {
        let name = self.token.range;
        if self.eat(TokenKind::InstanceName) {
            self.external.extend(number_in(&self.text[name]));
        } else {
            self.expect(TokenKind::ExternalName, "a name such as `#12` or `@12`")?;
        }
        self.expect(TokenKind::Equals, "`=`")?;
        self.expect(TokenKind::Resource, "an `<address>`")?;
        self.expect(TokenKind::Semicolon, "`;`")
    }
}

fn name_and_schema(opening: Record<'_>) -> Option<(String, String)> {
    let arguments: Vec<_> = opening.arguments().map(|argument| argument.literal()).collect();
    let [Literal::String(name), Literal::List(schemas)] = &arguments[..] else { return None };
    let [schema] = schemas.clone().collect::<Vec<_>>()[..] else { return None };
    Some((name.to_string(), header::schema_name(schema)?))
}
