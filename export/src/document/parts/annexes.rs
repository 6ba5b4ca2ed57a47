//! The annexes that follow from the schemas: short names, object identifiers, listings, and the index.

use analysis::mapping::long_names;
use analysis::{Decl, DeclKind, Schema, Target, schemas};
use syntax::{TextRange, TextSize};

use super::Module;
use crate::descriptions::members::{Member, members};
use crate::document::Missing;
use crate::document::html::{Writer, escaped, id_of, put};
use crate::document::site::Summary;
use crate::document::site::search::SearchEntry;
use crate::document::sources::identity::object_identifier;
use crate::document::sources::module_text::{ModuleText, Purpose};
use crate::document::sources::{files_in, stem_of};
use crate::document::wording::Arg;

/// How many bytes of a listing share an HTML page, in a document that is cut into pages.
const LISTING_ON_A_PAGE: u32 = 150_000;

impl<'db> Writer<'_, 'db> {
    pub(super) fn short_names(&mut self, letter: &str, module: &Module<'db>) {
        let db = self.db;
        self.clause(letter, "short_names");
        let declared = module.mim.iter().flat_map(|mim| mim.schema.decls(db));
        let entities: Vec<_> = declared.copied().filter(|decl| decl.is_entity(db)).collect();
        let mut recorded: Vec<_> = module.text.short_names.iter().collect();
        let mut taken: Vec<String> =
            recorded.iter().map(|(_, short)| short.to_uppercase()).collect();

        let mut rows = Vec::new();
        for entity in entities {
            let name = entity.name(db);
            let short = match recorded.iter().position(|(long, _)| long.eq_ignore_ascii_case(name))
            {
                Some(index) => escaped(&recorded.remove(index).1),
                None => {
                    let is_free =
                        |short: &String| !taken.contains(short) && long_names(db, short).is_empty();
                    let proposal = short_name_proposals(name).find(is_free).unwrap_or_default();
                    let words = self.fill("missing_short_name", &[("name", Arg::Text(&proposal))]);
                    taken.push(proposal);
                    self.missing_mark(Missing::ShortName, 1, &words)
                }
            };
            rows.push((self.name_link(Target::Decl(entity)), short));
        }
        rows.extend(recorded.into_iter().map(|(long, short)| (escaped(long), escaped(short))));

        if rows.is_empty() {
            return self.paragraph("short_names_none");
        }
        self.paragraph("short_names_opening");
        let [entity, short] = ["column_entity", "column_short_name"].map(|key| self.say(key));
        put!(
            self,
            "<div class=\"table\"><table><thead><tr><th>{entity}</th><th>{short}</th></tr></thead>\n"
        );
        for (entity, short) in rows {
            put!(self, "<tr><td>{entity}</td><td>{short}</td></tr>\n");
        }
        self.html += "</table></div>\n";
    }

    pub(super) fn identifiers(&mut self, letter: &str, module: &Module<'db>) {
        let db = self.db;
        // The cover has counted what is missing here.
        let known = |fact: &Option<String>| match fact {
            Some(fact) => escaped(fact),
            None => format!("<span class=\"missing\">{}</span>", self.say("missing")),
        };
        let (part, edition) = (known(&module.identity.part), known(&module.identity.edition));
        let document = format!("iso standard 10303 part({part}) version({edition})");
        self.clause(letter, "identifiers");
        self.clause(&format!("{letter}.1"), "identifier_of_document");
        put!(self, "<pre>{{ {document} }}</pre>\n");
        self.clause(&format!("{letter}.2"), "identifiers_of_schemas");

        // The ARM is 1, the MIM 2, and their long forms 3 and 4.
        let mut entries = Vec::new();
        for (arc, side) in [(1, &module.arm), (2, &module.mim)] {
            let Some(schema) = side.as_ref().map(|side| side.schema) else { continue };
            entries.push((arc, schema.name(db).to_owned(), object_identifier(db, schema)));
            let long_form = if arc == 1 { "arm_lf" } else { "mim_lf" };
            if files_in(db, &module.folders[0]).any(|file| stem_of(file.path(db)) == long_form) {
                entries.push((arc + 2, format!("{}_lf", schema.name(db)), None));
            }
        }
        entries.sort();
        for (count, (arc, name, own)) in (1..).zip(entries) {
            self.heading(
                &format!("{letter}.2.{count}"),
                &format!("identifier-{arc}"),
                &escaped(&name),
            );
            let hyphenated = escaped(&name.to_ascii_lowercase().replace('_', "-"));
            let usual = format!("{{ {document} schema(1) {hyphenated}({arc}) }}");
            put!(self, "<pre>{}</pre>\n", own.as_deref().map_or(usual, escaped));
        }
    }

    pub(super) fn listings(&mut self, letter: &str, module: &Module<'db>) {
        self.clause(letter, "listings");
        for (count, side) in (1..).zip(module.sides()) {
            let name = escaped(side.schema.name(self.db));
            self.heading(&format!("{letter}.{count}"), &format!("listing-{count}"), &name);
            self.code(side.schema.file(self.db), self.listed_range(side.schema));
        }
    }

    pub(super) fn lone_listing(&mut self, letter: &str, schema: Schema<'db>) {
        let (db, whole) = (self.db, self.listed_range(schema));
        if !self.plan.is_cut() {
            self.clause(letter, "listing");
            return self.code(schema.file(db), whole);
        }
        if self.only_page.is_some() {
            return;
        }
        // A page ends before a declaration, but not before a constant, which is part of a block.
        let mut cuts = vec![whole.start()];
        for decl in schema.decls(db).iter().filter(|decl| decl.kind(db) != DeclKind::Constant) {
            if decl.offset(db) >= cuts[cuts.len() - 1] + TextSize::new(LISTING_ON_A_PAGE) {
                cuts.push(decl.offset(db));
            }
        }
        cuts.push(whole.end());
        for (count, ends) in (1..).zip(cuts.windows(2)) {
            self.start_page(
                format!("listing-{count}.html"),
                format!("{} {count}", self.say("listing")),
            );
            if count == 1 {
                self.clause(letter, "listing");
            }
            self.code(schema.file(db), TextRange::new(ends[0], ends[1]));
        }
    }

    /// A schema that has a file to itself is listed with the remarks around it, such as a licence.
    fn listed_range(&self, schema: Schema<'db>) -> TextRange {
        let file = schema.file(self.db);
        match schemas(self.db, file) {
            [_] => TextRange::up_to(TextSize::of(file.text(self.db))),
            _ => schema.placed(self.db).range(),
        }
    }

    /// The usage guide and the authors' own annexes, from the letter `first` on, and the bibliography.
    pub(super) fn further_annexes(&mut self, first: char, text: &ModuleText) {
        let mut letters = (first..='Z').map(String::from);
        let guide = text.passages(&Purpose::UsageGuide);
        if !guide.is_empty() {
            self.optional_clause(&letters.next().unwrap_or_default(), "usage_guide", &guide);
        }
        for (purpose, passage) in text.all() {
            if let Purpose::Annex(title) = purpose {
                let letter = letters.next().unwrap_or_default();
                let id = format!("annex-{}", letter.to_ascii_lowercase());
                self.heading(&letter, &id, &escaped(&::prose::plain(title)));
                self.passage(passage);
            }
        }

        let cited = text.citations.iter().filter(|citation| !citation.is_normative);
        let lines: Vec<_> = cited.map(|citation| self.citation(citation)).collect();
        let written = text.passages(&Purpose::Bibliography);
        if !lines.is_empty() || !written.is_empty() {
            self.clause("", "bibliography");
            self.bullets(&lines);
            self.passages(&written);
        }
    }

    pub(super) fn index(&mut self) {
        let db = self.db;
        let mut decls: Vec<Decl<'db>> =
            self.plan.schemas(db).flat_map(|schema| schema.decls(db)).copied().collect();
        decls.sort_by_cached_key(|decl| decl.name(db).to_ascii_lowercase());
        self.clause("", "index");
        self.html += "<ul class=\"index\">";
        for decl in decls {
            let side = match self.plan.is_module() {
                true => self.say(if decl.schema(db).is_arm(db) { "arm" } else { "mim" }) + " ",
                false => String::new(),
            };
            let (link, kind) =
                (self.name_link(Target::Decl(decl)), self.say(kind_phrase(decl.kind(db))));
            put!(self, "<li>{link} <small>{side}{kind}</small></li>\n");
        }
        self.html += "</ul>\n";
    }

    /// The names that the site's search finds in this document.
    pub(super) fn search_entries(&self, summary: &Summary) -> Vec<SearchEntry> {
        let db = self.db;
        let mut entries = Vec::new();
        let mut add = |name: &str, owner: &str, kind: &'static str, address: String| {
            entries.push(SearchEntry { name: name.into(), owner: owner.into(), kind, address });
        };
        let address =
            |page: &str, target| format!("{page}#{}", id_of(db, target).unwrap_or_default());
        if summary.is_module {
            add(&self.plan.name, "", "kind_module", "index.html".to_owned());
        }
        for schema in self.plan.schemas(db) {
            add(schema.name(db), "", "kind_schema", address("index.html", Target::Schema(schema)));
            for &decl in schema.decls(db) {
                let (page, name) = (self.plan.page_of(db, decl), decl.name(db));
                add(
                    name,
                    schema.name(db),
                    kind_phrase(decl.kind(db)),
                    address(page, Target::Decl(decl)),
                );
                for (kind, member) in members(db, decl) {
                    let kind = match kind {
                        Member::Attribute => "kind_attribute",
                        Member::Item => "kind_item",
                        Member::Parameter | Member::Rule => continue,
                    };
                    add(member.name(db), name, kind, address(page, member));
                }
            }
        }
        entries
    }
}

fn kind_phrase(kind: DeclKind) -> &'static str {
    match kind {
        DeclKind::Constant => "kind_constant",
        DeclKind::Type => "kind_type",
        DeclKind::Entity => "kind_entity",
        DeclKind::SubtypeConstraint => "kind_subtype_constraint",
        DeclKind::Function => "kind_function",
        DeclKind::Procedure => "kind_procedure",
        DeclKind::Rule => "kind_rule",
    }
}

/// The short name that follows the pattern of the published ones, and then those to try if it is taken.
/// Only the central registry can assign one.
fn short_name_proposals(entity: &str) -> impl Iterator<Item = String> {
    let upper = entity.to_ascii_uppercase();
    let words: Vec<&str> = upper.split('_').filter(|word| !word.is_empty()).collect();
    let from_each = [6, 3, 2].get(words.len().wrapping_sub(1)).copied().unwrap_or(1);
    let mut usual = String::new();
    for word in words.iter().take(6) {
        let stays_whole = words.len() == 1 && word.len() <= 6;
        let letters = word.chars().enumerate();
        let kept = letters
            .filter(|&(index, letter)| stays_whole || index == 0 || !"AEIOU".contains(letter));
        usual.extend(kept.map(|(_, letter)| letter).take(from_each));
    }
    let stem: String = usual.chars().take(3).collect();
    std::iter::once(usual).chain((0..1000).map(move |counter| format!("{stem}{counter}")))
}
