//! The parts of a document, and their order in that of a module and in that of any other schema.

mod annexes;
mod cover;
mod declaration;
mod figures;
mod history;
mod mapping;
mod opening;
mod relations;
mod schema;

use std::path::PathBuf;

use analysis::{Schema, mapping::mappings_of};
pub use mapping::entry_id as mapping_entry_id;

use super::Missing;
use super::html::{Writer, escaped, id_of, put};
use super::site::{Subject, Summary};
use super::sources::descriptions::Descriptions;
use super::sources::files_in;
use super::sources::history::{History, MODULE_TOPICS, Topic};
use super::sources::identity::Identity;
use super::sources::module_text::{ModuleText, Purpose};
use super::wording::Arg;

/// A schema of the document, with its descriptions.
pub struct Described<'db> {
    pub schema: Schema<'db>,
    pub descriptions: Descriptions<'db>,
}

/// All that has been read of a module.
pub struct Module<'db> {
    pub arm: Option<Described<'db>>,
    pub mim: Option<Described<'db>>,
    pub identity: Identity,
    pub text: ModuleText,
    pub folders: Vec<PathBuf>,
}

impl<'db> Module<'db> {
    pub fn sides(&self) -> impl Iterator<Item = &Described<'db>> {
        self.arm.iter().chain(&self.mim)
    }
}

impl<'db> Writer<'_, 'db> {
    /// Writes the whole document.
    pub fn document(&mut self) -> Summary {
        let db = self.db;
        let mut summary = match &self.plan.subject {
            Subject::Module { arm, mim, folders } => {
                let [arm, mim] =
                    [arm, mim].map(|side| Some(self.described(side.as_ref()?.schema(db)?)));
                let module = self.read_module(arm, mim, folders);
                self.module(&module)
            }
            Subject::Schema(place) => match place.schema(db) {
                Some(schema) => self.lone_schema(schema),
                None => Summary::default(),
            },
        };
        self.finish();
        summary.folder = self.plan.name.clone();
        summary.declarations = self.plan.schemas(db).map(|schema| schema.decls(db).len()).sum();
        summary.errors = self.report.errors.len();
        summary.change = self.document_change();
        summary.names = self.search_entries(&summary);
        summary
    }

    fn described(&mut self, schema: Schema<'db>) -> Described<'db> {
        let descriptions = Descriptions::of(self.db, schema);
        for &(file, key) in &descriptions.unplaced {
            let written = &file.text(self.db)[key];
            let message =
                format!("this description is not in the document: `{written}` names nothing in it");
            self.warn(file, key.start(), message);
        }
        Described { schema, descriptions }
    }

    fn read_module(
        &mut self,
        arm: Option<Described<'db>>,
        mim: Option<Described<'db>>,
        folders: &[PathBuf],
    ) -> Module<'db> {
        let mut identity = Identity::default();
        let text = ModuleText::read(self.db, self.setup.files, folders, &mut identity);
        for (file, range, message) in &text.unused {
            self.warn(*file, range.start(), message.clone());
        }
        for side in arm.iter().chain(&mim) {
            identity.add_tags(self.db, &side.descriptions);
            identity.add_schema(self.db, side.schema);
        }
        Module { arm, mim, identity, text, folders: folders.to_vec() }
    }

    fn module(&mut self, module: &Module<'db>) -> Summary {
        let db = self.db;
        let mut mappings = Vec::new();
        for &file in module.sides().flat_map(|side| mappings_of(db, side.schema)) {
            if !mappings.contains(&file) {
                mappings.push(file);
            }
        }
        let beside = files_in(db, &module.folders[0]).filter(|file| !file.is_express(db));
        let schema_files = module.sides().map(|side| side.schema.file(db));
        let title = self.module_cover(module, schema_files.chain(beside).chain(mappings.clone()));

        self.opening_clauses(module);
        self.requirements(module);
        self.clause("5", "interpreted_model");
        self.mapping(module, &mappings);
        self.short_listing(module);
        self.optional_clause("6", "reference_data", &module.text.passages(&Purpose::ReferenceData));

        self.short_names("A", module);
        self.identifiers("B", module);
        for (letter, key, side, missing) in [
            ("C", "arm_figures", &module.arm, "missing_arm"),
            ("D", "mim_figures", &module.mim, "missing_mim"),
        ] {
            match side {
                Some(side) => self.figures(letter, key, side),
                None => {
                    self.clause(letter, key);
                    self.paragraph(missing);
                }
            }
        }
        self.listings("E", module);
        let history = self.module_history(module);
        self.history("F", &history, &module.identity);
        self.further_annexes('G', &module.text);
        self.index();
        Summary {
            title,
            is_module: true,
            designation: module.identity.designation(),
            ..Summary::default()
        }
    }

    fn requirements(&mut self, module: &Module<'db>) {
        self.clause("4", "requirements");
        let Some(arm) = &module.arm else { return self.missing(Missing::Schema, "missing_arm") };
        let (schema, mapping) = (self.schema_anchor(arm.schema), "<a href=\"#mapping\">5.1</a>");
        let arguments = [
            ("schema", Arg::Html(&schema)),
            ("mapping", Arg::Html(mapping)),
            ("figures", Arg::Html("<a href=\"#arm-figures\">C</a>")),
        ];
        put!(self, "<p>{}</p>\n", self.fill("requirements_opening", &arguments));
        self.schema_description(&arm.descriptions);
        self.concepts_within_clause(&arm.descriptions);
        for (purpose, passage) in module.text.all() {
            if let Purpose::Unit(name) = purpose {
                self.label(&self.fill("unit", &[("name", Arg::Text(name))]));
                self.passage(passage);
            }
        }

        let has_imports = !arm.schema.imports(self.db).is_empty();
        if has_imports {
            self.clause("4.1", "arm_imports");
        }
        self.imports(arm.schema, &arm.descriptions);
        self.declarations("4.", 1 + usize::from(has_imports), arm);
    }

    fn short_listing(&mut self, module: &Module<'db>) {
        self.clause("5.2", "short_listing");
        let Some(mim) = &module.mim else { return self.missing(Missing::Schema, "missing_mim") };
        let schema = self.schema_anchor(mim.schema);
        let figures = "<a href=\"#mim-figures\">D</a>";
        let arguments = [("schema", Arg::Html(&schema)), ("figures", Arg::Html(figures))];
        put!(self, "<p>{}</p>\n", self.fill("short_listing_opening", &arguments));
        self.schema_description(&mim.descriptions);
        self.concepts_within_clause(&mim.descriptions);
        self.imports(mim.schema, &mim.descriptions);
        self.declarations("5.2.", 1, mim);
    }

    /// Writes the anchor that links to a module's schema lead to, and gives the schema's name.
    fn schema_anchor(&mut self, schema: Schema<'db>) -> String {
        let id =
            self.unique_id(&id_of(self.db, analysis::Target::Schema(schema)).unwrap_or_default());
        put!(self, "<span id=\"{id}\"></span>");
        format!("<strong>{}</strong>", escaped(schema.name(self.db)))
    }

    fn module_history(&mut self, module: &Module<'db>) -> History {
        let (mut history, files) = (History::default(), self.setup.files);
        if let Some((file, tree)) = &module.text.xml {
            history.read_module_xml(self.db, files, *file, tree);
        }
        for folder in &module.folders {
            history.read_yaml(files, &folder.join("changes.yaml"), None);
        }
        for (topic, stem, _) in MODULE_TOPICS {
            let path = module.folders[0].join(format!("{stem}.changes.yaml"));
            history.read_yaml(files, &path, Some(topic));
        }
        history
    }

    /// The document of a resource schema, a long form, or any schema that is no module's.
    fn lone_schema(&mut self, schema: Schema<'db>) -> Summary {
        let (db, described) = (self.db, self.described(schema));
        let (file, descriptions) = (schema.file(db), &described.descriptions);
        let mut identity = Identity::default();
        identity.add_tags(db, descriptions);
        identity.add_schema(db, schema);
        self.schema_cover(schema, &identity);

        let id = id_of(db, analysis::Target::Schema(schema)).unwrap_or_default();
        self.heading("1", &id, &self.say("general"));
        let (introduction, mut concepts) = self.resource_text(schema);
        for passage in &introduction {
            self.passage(passage);
        }
        if !self.schema_description(descriptions) && introduction.is_empty() {
            self.missing(Missing::Description, "missing_description");
        }
        self.imports(schema, descriptions);
        concepts.extend(self.concepts(descriptions));
        self.optional_clause("2", "concepts", &Vec::from_iter(&concepts));
        self.declarations("", 2 + usize::from(!concepts.is_empty()), &described);

        self.figures("A", "figures", &described);
        self.lone_listing("B", schema);
        let mut history = History::default();
        let path = file.path(db).with_extension("changes.yaml");
        history.read_yaml(self.setup.files, &path, Some(Topic::Schema));
        if !history.editions.is_empty()
            || !history.faults.is_empty()
            || self.setup.changes.is_some()
        {
            self.page_of_its_own("history", "history");
            self.history("C", &history, &identity);
        }
        self.page_of_its_own("names", "index");
        self.index();
        let title = schema.name(db).to_owned();
        Summary { title, designation: identity.designation(), ..Summary::default() }
    }

    /// In a document that is cut into pages, starts the page `stem`, whose label is the phrase `key`.
    fn page_of_its_own(&mut self, stem: &str, key: &str) {
        if self.plan.is_cut() {
            self.start_page(format!("{stem}.html"), self.say(key));
        }
    }
}
