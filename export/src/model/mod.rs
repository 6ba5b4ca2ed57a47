//! The resolved schema as plain data, for programs that generate code from it.
//!
//! `docs/model.md` explains the format, and `docs/model.schema.json` defines it.

mod code;
mod entities;
mod faults;
pub mod format;
mod selection;
mod template;
mod types;

use analysis::descriptions::remarks;
use analysis::model::{Interface, Interfacing, interface};
use analysis::scope::import_closure;
use analysis::{Db, Decl, DeclKind, Schema, Target};
pub use faults::errors;
pub use format::Model;
use rustc_hash::{FxHashMap, FxHashSet};
pub use selection::entity_named;
use syntax::{Key, KeySet, ast};
pub use template::TemplateError;

/// The model of `schema`. If `only` lists entities, it has just those and what they need.
///
/// Ask [`errors`] first: what an error hides is left out.
pub fn model<'db>(db: &'db dyn Db, schema: Schema<'db>, only: &[Decl<'db>]) -> Model {
    let interface = interface(db, schema);
    let mut kept = interface.declarations().to_vec();
    kept.retain(|decl| decl.parent(db).is_none());
    let names = unique_names(db, interface, &kept);
    if !only.is_empty() {
        let needed = selection::needed_by(db, interface, only);
        kept.retain(|decl| needed.contains(decl));
    }
    kept.sort_by_cached_key(|decl| names[decl].to_ascii_lowercase());

    let builder = Builder {
        db,
        interface,
        names,
        descriptions: descriptions(db, schema),
        subtypes: entities::subtypes(db, &kept),
        kept: kept.iter().copied().collect(),
    };
    let of_kind = |kind| kept.iter().copied().filter(move |decl| decl.kind(db) == kind);
    let version = ast::Schema::cast(schema.node(db)).and_then(ast::Schema::version);
    Model {
        format: format::VERSION,
        schema: schema.name(db).to_owned(),
        version: version.and_then(|string| string.string_value()),
        description: builder.description(Target::Schema(schema)),
        entities: of_kind(DeclKind::Entity).map(|decl| builder.entity(decl)).collect(),
        types: of_kind(DeclKind::Type).map(|decl| builder.defined_type(decl)).collect(),
        constants: of_kind(DeclKind::Constant).map(|decl| builder.constant(decl)).collect(),
        functions: of_kind(DeclKind::Function).map(|decl| builder.algorithm(decl)).collect(),
        procedures: of_kind(DeclKind::Procedure).map(|decl| builder.algorithm(decl)).collect(),
        rules: of_kind(DeclKind::Rule).map(|decl| builder.global_rule(decl)).collect(),
    }
}

impl Model {
    /// One line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every key is a string") + "\n"
    }
}

/// Turns declarations into the types of [`format`].
struct Builder<'db> {
    db: &'db dyn Db,
    interface: &'db Interface<'db>,
    names: FxHashMap<Decl<'db>, String>,
    descriptions: FxHashMap<Target<'db>, String>,
    subtypes: FxHashMap<Decl<'db>, Vec<Decl<'db>>>,
    /// The declarations that are written.
    kept: FxHashSet<Decl<'db>>,
}

impl<'db> Builder<'db> {
    fn name(&self, decl: Decl<'db>) -> String {
        self.names.get(&decl).map_or(decl.name(self.db), String::as_str).to_owned()
    }

    /// The names of those of `decls` that are written.
    fn kept_names<'a>(&self, decls: impl IntoIterator<Item = &'a Decl<'db>>) -> Vec<String>
    where
        'db: 'a,
    {
        let kept = decls.into_iter().filter(|decl| self.kept.contains(decl));
        kept.map(|&decl| self.name(decl)).collect()
    }

    fn description(&self, subject: Target<'db>) -> Option<String> {
        self.descriptions.get(&subject).cloned()
    }

    fn head(&self, decl: Decl<'db>) -> format::Head {
        let db = self.db;
        format::Head {
            name: self.name(decl),
            declared_in: decl.schema(db).name(db).to_owned(),
            declared_as: decl.name(db).to_owned(),
            interfaced: match self.interface.interfacing(decl) {
                Some(Interfacing::Declared) => "declared",
                Some(Interfacing::Used) => "used",
                Some(Interfacing::Referenced) => "referenced",
                Some(Interfacing::Implicit) | None => "implicit",
            },
            description: self.description(Target::Decl(decl)),
        }
    }
}

/// The name of each declaration in the schema. One whose name another has taken, which can happen if it
/// is only implicitly interfaced, is called `schema_dot_name` as in a long form.
fn unique_names<'db>(
    db: &'db dyn Db,
    interface: &Interface<'db>,
    decls: &[Decl<'db>],
) -> FxHashMap<Decl<'db>, String> {
    let mut taken: KeySet =
        decls.iter().map(|&decl| Key::of(interface.local_name(db, decl))).collect();
    let mut names = FxHashMap::default();
    for &decl in decls {
        let mut name = interface.local_name(db, decl).to_owned();
        if interface.find(Key::of(&name)) != Some(decl) {
            name = format!("{}_dot_{name}", decl.schema(db).name(db));
            while !taken.insert(Key::of(&name)) {
                name.push('_');
            }
        }
        names.insert(decl, name);
    }
    names
}

/// The text of the tagged remarks in the import closure, without notes, examples and the like.
fn descriptions<'db>(db: &'db dyn Db, schema: Schema<'db>) -> FxHashMap<Target<'db>, String> {
    let (mut all, mut files) = (FxHashMap::<_, String>::default(), FxHashSet::default());
    for file in import_closure(db, schema).iter().map(|member| member.file(db)) {
        if !files.insert(file) {
            continue;
        }
        let mut latest = None;
        for description in &remarks(db, file).descriptions {
            let (subject, text) = (description.subject, file.text(db)[description.body].trim());
            // A module may say more of what it imports, but that is not the item's own description.
            let is_at_home = subject.decl().is_none_or(|decl| decl.file(db) == file);
            if description.aspect.is_some() || text.is_empty() || !is_at_home {
                continue;
            }
            // A text of several lines takes one tail remark for each.
            if !all.contains_key(&subject) || latest == Some(subject) {
                let known = all.entry(subject).or_default();
                known.push_str(if known.is_empty() { "" } else { "\n" });
                known.push_str(&code::with_line_feeds(text));
                latest = Some(subject);
            }
        }
    }
    all
}
