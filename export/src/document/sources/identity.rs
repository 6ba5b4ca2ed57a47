//! What a document is known by: its part of ISO 10303, its edition and its document numbers.

use analysis::{Db, Schema};
use syntax::mapping::tree::Item;
use syntax::{Node, ast};

use super::descriptions::Descriptions;

/// Each fact is taken from the first source that has it.
#[derive(Default)]
pub struct Identity {
    /// `1210`
    pub part: Option<String>,
    /// `TS`, for a technical specification.
    status: Option<String>,
    pub title: Option<String>,
    pub edition: Option<String>,
    pub published: Option<String>,
    pub number: Option<String>,
    pub supersedes: Option<String>,
    pub keywords: Option<String>,
}

impl Identity {
    /// `ISO/TS 10303-1210`
    pub fn designation(&self) -> Option<String> {
        let part = self.part.as_ref()?;
        Some(match self.status.as_deref() {
            None | Some("IS") => format!("ISO 10303-{part}"),
            Some(status) => format!("ISO/{status} 10303-{part}"),
        })
    }

    /// Adds the attributes of the `module` element.
    pub fn add_module_xml(&mut self, module: Item<'_>) {
        offer(&mut self.part, module.value("part"));
        offer(&mut self.status, module.value("status"));
        offer(&mut self.title, module.value("name"));
        offer(&mut self.edition, module.value("version"));
        offer(&mut self.published, module.value("publication.year"));
        offer(&mut self.keywords, module.value("keywords"));
        let group = module.value("sc4.working_group");
        let group = group.map_or(String::new(), |group| format!("WG{group} "));
        let numbered = |key: &str| module.value(key).map(|number| format!("{group}N{number}"));
        offer(&mut self.number, numbered("wg.number").as_deref());
        offer(&mut self.supersedes, numbered("wg.number.supersedes").as_deref());
    }

    /// Adds the attributes in the header of a Metanorma document.
    pub fn add_attributes(&mut self, attributes: &[(String, String)]) {
        for (name, value) in attributes {
            let fact = match name.as_str() {
                "partnumber" => &mut self.part,
                "title-part-en" => &mut self.title,
                "edition" => &mut self.edition,
                "publish-date" | "published-date" => &mut self.published,
                "tc-docnumber" => &mut self.number,
                "keywords" => &mut self.keywords,
                _ => continue,
            };
            offer(fact, Some(value));
        }
    }

    /// Adds the remarks with tags such as `__title`.
    pub fn add_tags<'db>(&mut self, db: &'db dyn Db, descriptions: &Descriptions<'db>) {
        let published = descriptions.metadata(db, "__published_in");
        offer(&mut self.title, descriptions.metadata(db, "__title"));
        offer(&mut self.status, descriptions.metadata(db, "__status"));
        offer(&mut self.number, descriptions.metadata(db, "__identifier"));
        offer(&mut self.supersedes, descriptions.metadata(db, "__supersedes"));
        offer(&mut self.published, published);
        if let Some(line) = published {
            self.add_designation(line);
        }
    }

    /// Adds what a schema's version identifier and its header remark say.
    pub fn add_schema<'db>(&mut self, db: &'db dyn Db, schema: Schema<'db>) {
        if let Some(identifier) = object_identifier(db, schema) {
            offer(&mut self.part, digits_after(&identifier, "part("));
            offer(&mut self.edition, digits_after(&identifier, "version("));
        }
        // A header has lines such as `ISO TC184/SC4/WG12 N3166 - ISO/TS 10303-1210 Set theory - EXPRESS ARM`.
        let file = schema.file(db);
        if analysis::schemas(db, file).first() != Some(&schema) {
            return;
        }
        for line in file.text(db)[..schema.offset(db).into()].split(['\n', '\r']) {
            let line = line.trim_start_matches(|c: char| !c.is_alphanumeric());
            if let Some(older) = line.strip_prefix("Supersedes ") {
                offer(&mut self.supersedes, older.split(" - ").next());
            } else if line.starts_with("ISO") {
                for piece in line.trim_end_matches("*)").split(" - ") {
                    if piece.contains("WG") && digits_after(piece, " N").is_some() {
                        offer(&mut self.number, Some(piece));
                    }
                    if let Some(title) = self.add_designation(piece) {
                        offer(&mut self.title, Some(title));
                    }
                }
            }
        }
    }

    /// Reads `ISO/TS 10303-1210 ed2 Set theory`, and gives the title that ends it.
    pub fn add_designation<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (body, rest) = text.trim().split_once(" 10303-")?;
        // A header may also say that the schema is written in EXPRESS, which is part 11.
        let part = digits_after(rest, "").filter(|&part| part != "11")?;
        offer(&mut self.part, Some(part));
        if self.part.as_deref() != Some(part) {
            return None;
        }
        offer(&mut self.status, body.strip_prefix("ISO/"));

        let mut title = rest.split_once(' ').map_or("", |(_, title)| title.trim());
        if let Some(edition) = digits_after(title, "ed").or(digits_after(title, "ED"))
            && title.get(2..).is_some_and(|rest| rest.starts_with(edition))
        {
            offer(&mut self.edition, Some(edition));
            title = &title[2 + edition.len()..];
        }
        Some(title)
    }
}

/// The string after a schema's name.
pub fn object_identifier<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Option<String> {
    ast::Schema::cast(schema.placed(db))?.version().and_then(Node::string_value)
}

/// Sets `fact` to `value`, unless it is known already or `value` is blank.
fn offer(fact: &mut Option<String>, value: Option<&str>) {
    let words: Vec<&str> = value.unwrap_or_default().split_whitespace().collect();
    if fact.is_none() && !words.is_empty() {
        *fact = Some(words.join(" "));
    }
}

fn digits_after<'a>(text: &'a str, mark: &str) -> Option<&'a str> {
    let rest = text.split_once(mark)?.1.trim_start();
    let digits = &rest[..rest.bytes().take_while(u8::is_ascii_digit).count()];
    (!digits.is_empty()).then_some(digits)
}
