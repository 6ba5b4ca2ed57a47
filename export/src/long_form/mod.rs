//! The long form of a schema (ISO 10303-11 annex G): one self-contained schema in the 1994 edition.
//!
//! The model decides which declarations it holds, [`names`] what they are called, and [`Writer`]
//! copies each with the edits that the other modules make. No name is resolved here: the checker has
//! recorded what each one means.

mod constructed;
mod copy;
mod descriptions;
mod entity;
mod folding;
mod generalized;
mod names;
mod rules;
mod sources;
mod strings;
mod supertype_clause;

use std::collections::{BTreeMap, BTreeSet};

use analysis::model::{Concession, Interface, interface, long_form_contents};
use analysis::{Db, Decl, DeclKind, Diagnostic, File, Schema, Severity, checked, diagnostics};
use folding::Folding;
use names::Names;
pub use sources::concatenate;
use syntax::{KeySet, TextSize, ast, format};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The name of the new schema, if it is not the old one with `_lf`.
    pub name: Option<String>,
    pub layout: format::Options,
}

#[derive(Debug)]
pub struct LongForm {
    pub text: String,
    /// Where annex G has no answer, and what was done instead.
    pub warnings: Vec<Notice>,
}

/// Something to tell about a place in the sources.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub file: File,
    pub offset: TextSize,
    pub message: String,
}

impl Notice {
    fn about(db: &dyn Db, decl: Decl<'_>, message: String) -> Notice {
        Notice { file: decl.file(db), offset: decl.offset(db), message }
    }

    fn of_concession<'db>(db: &'db dyn Db, concession: Concession<'db>) -> Notice {
        match concession {
            Concession::ImpliedMember { entity, select, member } => {
                let [user, select, member] = [entity, select, member].map(|decl| decl.name(db));
                let message = format!(
                    "no extension adds `{member}` to `{select}`; it is added, as `{user}` needs it"
                );
                Notice::about(db, entity, message)
            }
            Concession::AllMembersKept(select) => {
                let name = select.name(db);
                let message = format!("no member of `{name}` is interfaced, so it keeps them all");
                Notice::about(db, select, message)
            }
        }
    }
}

/// The long form of `root`, or the faults that stand in its way.
pub fn generate(db: &dyn Db, root: Schema<'_>, options: &Options) -> Result<LongForm, Vec<Notice>> {
    generate_with(db, root, options.name.clone(), &options.layout.into())
}

/// As [`generate`], with every choice of layout.
pub fn generate_with(
    db: &dyn Db,
    root: Schema<'_>,
    name: Option<String>,
    layout: &format::Layout,
) -> Result<LongForm, Vec<Notice>> {
    sources::verify(db, root)?;
    let contents = long_form_contents(db, root);
    let name = name.unwrap_or_else(|| names::of_long_form(root.name(db)));
    let mut writer = Writer {
        db,
        root,
        names: Names::new(db, name, contents, &KeySet::default()),
        contents,
        folding: Folding::of(db, contents),
        written: BTreeMap::new(),
        warnings: concessions(db, contents),
    };

    // Write each declaration, and then the rules that stand in for what the 1994 edition lacks.
    writer.merge_copies();
    let descriptions = writer.descriptions();
    for &decl in contents.declarations().iter().filter(|decl| decl.parent(db).is_none()) {
        let mut text = writer.allowance(decl).map_or(String::new(), |remark| format!("{remark}\n"));
        text += &writer.declaration(decl);
        text.push_str(descriptions.get(&Some(decl)).map_or("", String::as_str));
        let name = writer.names.of(db, decl).to_owned();
        writer.add(decl.kind(db), &name, text);
    }
    writer.total_over_rules(&descriptions);
    writer.dependence_rule();

    let text = writer.schema(descriptions.get(&None).map_or("", String::as_str));
    let text = layout.format(&text).map_err(|error| {
        let message = format!("its long form would not be EXPRESS: {}", error.message);
        vec![Notice { file: root.file(db), offset: root.offset(db), message }]
    })?;
    Ok(LongForm { text, warnings: sources::in_order(db, writer.warnings) })
}

/// A warning for each select in the long form that has members which clause 11 alone would not give it.
fn concessions<'db>(db: &'db dyn Db, contents: &Interface<'db>) -> Vec<Notice> {
    let mut all = contents.concessions().to_vec();
    // The long form takes these members from the interface, and so makes no concession of its own.
    for &made in interface(db, contents.schema()).concessions() {
        if matches!(made, Concession::AllMembersKept(select) if contents.has(select)) {
            all.push(made);
        }
    }
    all.into_iter().map(|made| Notice::of_concession(db, made)).collect()
}

struct Writer<'a, 'db> {
    db: &'db dyn Db,
    root: Schema<'db>,
    contents: &'a Interface<'db>,
    folding: Folding<'db>,
    names: Names<'db>,
    /// The finished declarations, in the order of published long forms: by kind, and then by name.
    written: BTreeMap<(usize, String), String>,
    warnings: Vec<Notice>,
}

const ORDER: [DeclKind; 6] = [
    DeclKind::Constant,
    DeclKind::Type,
    DeclKind::Entity,
    DeclKind::Rule,
    DeclKind::Function,
    DeclKind::Procedure,
];

impl<'db> Writer<'_, 'db> {
    fn add(&mut self, kind: DeclKind, name: &str, text: String) {
        let rank = ORDER.iter().position(|&listed| listed == kind).unwrap_or(ORDER.len());
        self.written.insert((rank, name.to_ascii_lowercase()), text);
    }

    fn warn(&mut self, decl: Decl<'db>, message: String) {
        self.warnings.push(Notice::about(self.db, decl, message));
    }

    fn declaration(&mut self, decl: Decl<'db>) -> String {
        let db = self.db;
        let node = decl.node(db);
        let mut edits = self.renamings(decl);
        if let Some(entity) = ast::Entity::cast(node) {
            self.entity(decl, entity, &mut edits);
        } else if decl.constructed(db).is_some() {
            self.constructed_type(decl, &mut edits);
        }
        for &nested in decl.nested(db) {
            let is_kept = self.contents.has(nested);
            let text = if is_kept { self.declaration(nested) } else { String::new() };
            edits.replace_range(nested.range(db) - decl.offset(db), text);
        }
        self.warn_of_errors(decl);
        self.warn_of_foreign_strings(decl);
        edits.apply(node)
    }

    fn warn_of_errors(&mut self, decl: Decl<'db>) {
        let (db, file) = (self.db, decl.file(self.db));
        let is_error = |found: &&Diagnostic| found.severity == Severity::Error;
        // Only a check of the whole file applies `allow` remarks. It is slow, so first see if there is any error.
        if decl.parent(db).is_some()
            || !checked(db, decl).diagnostics.iter().any(|found| is_error(&found))
        {
            return;
        }
        let errors = diagnostics(db, file).iter().filter(is_error);
        for error in errors.filter(|error| decl.range(db).contains_range(error.range)) {
            let message = format!(
                "`{}` has an error, which may be in the long form too: {}",
                decl.name(db),
                error.message
            );
            self.warnings.push(Notice { file, offset: error.range.start(), message });
        }
    }

    fn schema(&self, description: &str) -> String {
        let name = &self.names.schema;
        let mut text = format!("SCHEMA {name};\n\n{}\n{description}\n", self.origins());
        let (constants, others): (Vec<_>, Vec<_>) =
            self.written.iter().partition(|((rank, _), _)| ORDER[*rank] == DeclKind::Constant);
        if !constants.is_empty() {
            text.push_str("CONSTANT\n");
            text.extend(constants.iter().flat_map(|(_, constant)| [constant, "\n"]));
            text.push_str("END_CONSTANT;\n");
        }
        text.extend(others.iter().flat_map(|(_, declaration)| [declaration, "\n\n"]));
        text + &format!("END_SCHEMA;  -- {name}\n")
    }

    /// The remark that lists the source schemas, with the versions that a 1994 schema cannot state.
    fn origins(&self) -> String {
        let db = self.db;
        let line = |schema: &Schema<'db>| {
            let version = ast::Schema::cast(schema.node(db)).and_then(ast::Schema::version);
            let version = version.map_or(String::new(), |version| {
                let harmless = version.text().replace("(*", "( *").replace("*)", "* )");
                format!(" schema_version_id = {harmless}")
            });
            let name = schema.name(db);
            (name.to_ascii_lowercase(), format!("  schema = {name}{version};\n"))
        };
        let lines: BTreeSet<_> =
            analysis::scope::import_closure(db, self.root).iter().map(line).collect();
        let lines: String = lines.into_iter().map(|(_, line)| line).collect();
        format!("(* Original schemas:\n{lines}*)")
    }
}
