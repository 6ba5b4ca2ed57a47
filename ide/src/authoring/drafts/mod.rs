//! Drafts the entries of a mapping: fills in what is certain, and leaves a marked gap elsewhere.

mod choices;
mod entry;
mod extension;
mod gaps;
mod missing;
mod text;

use std::cell::OnceCell;

use analysis::inheritance::{Attr, find_attribute, lineage};
use analysis::mapping::{Place, mim_elements, module, parsed, summary};
use analysis::model::paths::holds_instances;
use analysis::{Db, Decl, File, Schema};
pub use choices::{Filling, blank_in};
pub use entry::Entry;
pub use entry::entities_on_path;
pub use gaps::marked;
pub use missing::Missing;
use syntax::Key;
pub use text::{Dialect, Writer};

use crate::authoring::citation::{cites_schemas, part_number};
use crate::authoring::paths::{Finder, Layout, mapping_files};

/// Marks what is left to the author. The checker reports it, and does not count its entry as coverage.
pub const GAP: &str = "TODO";

pub struct EntityDraft<'db> {
    pub entity: Decl<'db>,
    /// Set for an entity of another module, which has its element there.
    pub original_module: Option<String>,
    pub body: BodyDraft<'db>,
    pub attributes: Vec<AttributeDraft<'db>>,
}

pub struct AttributeDraft<'db> {
    pub attribute: Attr<'db>,
    pub assertion_to: Option<Decl<'db>>,
    pub body: BodyDraft<'db>,
}

#[derive(Default)]
pub struct BodyDraft<'db> {
    pub element: Element<'db>,
    pub source: Option<String>,
    pub path: Option<String>,
    /// Makes `path` a `refpath_extend`.
    pub extended_select: Option<Decl<'db>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Element<'db> {
    #[default]
    Gap,
    Path,
    Place(Place<'db>),
}

pub struct Drafter<'db> {
    db: &'db dyn Db,
    file: File,
    arm: Schema<'db>,
    mim: Schema<'db>,
    pub finder: Finder<'db>,
    layout: Layout,
    cites_schemas: OnceCell<bool>,
}

impl<'db> Drafter<'db> {
    /// `None` unless `file` is a mapping with an ARM and a MIM.
    pub fn new(db: &'db dyn Db, file: File) -> Option<Drafter<'db>> {
        let (_, sides) = (parsed(db, file)?, module(db, file));
        let (arm, mim) = (sides.arm?, sides.mim?);
        let layout = Layout::of(db, [file]).or_else(|| Layout::of(db, mapping_files(db)));
        let layout = layout.unwrap_or(Layout::Published);
        Some(Drafter {
            db,
            file,
            arm,
            mim,
            finder: Finder::new(db, mim),
            layout,
            cites_schemas: OnceCell::new(),
        })
    }

    /// The MIM entity of the same name. An abstract assignment stands for its `applied_` subtype.
    pub fn namesake(&self, entity: Decl<'db>) -> Option<Decl<'db>> {
        let (db, graph) = (self.db, &self.finder.graph);
        let named = |key| Some(graph.nodes[graph.named(key)?].decl);
        let same =
            named(entity.key(db)).filter(|decl| decl.is_entity(db) == entity.is_entity(db))?;
        let applied = named(Key::of(&format!("applied_{}", entity.name(db))));
        let is_abstract = same.entity(db).is_some_and(|definition| definition.is_abstract);
        Some(applied.filter(|_| is_abstract).unwrap_or(same))
    }

    /// What an ARM entity maps to: by this mapping, by its own module's, or else by its name.
    fn elements(&self, entity: Decl<'db>) -> Vec<Decl<'db>> {
        let entries =
            summary(self.db, self.file).entities.iter().filter(|entry| entry.entity == entity);
        let mut found: Vec<_> = entries.flat_map(|entry| &entry.elements).copied().collect();
        if found.is_empty() {
            found = mim_elements(self.db, entity)
                .unwrap_or_else(|| Vec::from_iter(self.namesake(entity)));
        }
        found.dedup();
        found
    }

    /// The part that declares `element`; or its schema, in a library whose mappings cite those.
    fn source(&self, element: Decl<'db>) -> Option<String> {
        let (db, schema) = (self.db, element.schema(self.db));
        let part = part_number(db, schema).map(|number| format!("ISO 10303-{number}"));
        let by_name = || mapping_files(db).any(|file| cites_schemas(file.text(db)));
        part.or_else(|| self.cites_schemas.get_or_init(by_name).then(|| schema.name(db).into()))
    }

    fn entity(&self, entity: Decl<'db>, attributes: Vec<AttributeDraft<'db>>) -> EntityDraft<'db> {
        let db = self.db;
        let home = entity.schema(db).name(db).to_ascii_lowercase();
        let original_module = home.strip_suffix("_arm").filter(|_| entity.schema(db) != self.arm);
        let body = self.namesake(entity).map(|element| {
            // An entity that the module adds is shown with the resource that it specialises.
            let mut above = lineage(db, element).entities[1..].iter();
            let resource = above.find(|supertype| supertype.schema(db) != self.mim);
            let resource = resource.filter(|_| element.schema(db) == self.mim);
            BodyDraft {
                element: Element::Place(element.into()),
                source: self.source(element),
                path: resource
                    .and_then(|&to| self.finder.direct(element, None, to.into(), self.layout)),
                extended_select: None,
            }
        });
        let original_module = original_module.map(str::to_owned);
        EntityDraft { entity, original_module, body: body.unwrap_or_default(), attributes }
    }

    /// One draft for an attribute, or one for each member of its select.
    pub fn attribute(&self, attribute: Attr<'db>) -> Vec<AttributeDraft<'db>> {
        /// A longer select is asserted as a whole.
        const MOST_MEMBERS: usize = 12;
        let db = self.db;
        let named = attribute.ty(db).named().filter(|ty| ty.is_entity(db) || ty.is_select(db));
        let members =
            named.and_then(|ty| ty.constructed(db)).map_or(&[][..], |select| &select.members);
        let is_split = (1..=MOST_MEMBERS).contains(&members.len())
            && members.iter().all(|member| member.is_entity(db));
        let asserted =
            if is_split { members.iter().copied().map(Some).collect() } else { vec![named] };
        let draft = |assertion_to: Option<Decl<'db>>| {
            let gap = || match assertion_to {
                Some(_) => BodyDraft {
                    element: Element::Path,
                    path: Some(GAP.into()),
                    ..BodyDraft::default()
                },
                None => BodyDraft::default(),
            };
            let body =
                self.same_named(attribute.entity, attribute, assertion_to).unwrap_or_else(gap);
            AttributeDraft { attribute, assertion_to, body }
        };
        asserted.into_iter().map(draft).collect()
    }

    /// Maps `attribute` to the attribute of the same name in the entity's MIM element. Both must hold
    /// instances, or both plain values.
    fn same_named(
        &self,
        entity: Decl<'db>,
        attribute: Attr<'db>,
        asserted: Option<Decl<'db>>,
    ) -> Option<BodyDraft<'db>> {
        let db = self.db;
        let [element] = self.elements(entity)[..] else { return None };
        let [direct] = find_attribute(db, element, attribute.get(db).key)[..] else { return None };
        let direct = direct.origin(db);
        if holds_instances(db, direct.ty(db)) != asserted.is_some() {
            return None;
        }
        let Some(asserted) = asserted else {
            let place = Place { decl: direct.entity, attribute: Some(direct) };
            let path = self.finder.direct(element, None, place, self.layout);
            return Some(BodyDraft {
                element: Element::Place(place),
                source: self.source(direct.entity),
                path: path.filter(|_| direct.entity != element),
                extended_select: None,
            });
        };
        let goal = match self.elements(asserted)[..] {
            [goal] => goal,
            [] if asserted.is_select(db) => direct.ty(db).named()?,
            _ => return None,
        };
        let path = self.finder.direct(element, Some(direct), goal.into(), self.layout)?;
        let path = self.with_identity(path, asserted);
        Some(BodyDraft { element: Element::Path, path: Some(path), ..BodyDraft::default() })
    }

    /// Adds to `path` the constraints in the entry for the ARM entity `target`. If Depot maps to
    /// `place {place.name = 'depot'}`, a path to a Depot must ask for that name too.
    fn with_identity(&self, path: String, target: Decl<'db>) -> String {
        use syntax::mapping::path::{GroupKind, Step};
        let db = self.db;
        let [entry] = &crate::mapped::own_entries(db, target)[..] else { return path };
        let Some(own) = entry.body.path.as_ref().filter(|path| !path.broken) else { return path };
        let is_constraint =
            |step: &Step| matches!(step, Step::Group(group) if group.kind == GroupKind::Constraint);
        let mut names = own.all_steps().filter_map(|step| match step {
            Step::Term(term) => Some(self.finder.graph.named(term.name.key())),
            _ => None,
        });
        let start = names.next().flatten().map(|node| self.finder.graph.nodes[node].decl);
        // The constraints must start where `path` ends, and name only what this MIM has.
        if !own.steps.iter().any(is_constraint)
            || !entry.body.alternatives.is_empty()
            || self.elements(target) != Vec::from_iter(start)
            || names.any(|node| node.is_none())
        {
            return path;
        }
        let written = crate::mapped::readable(own, entry.location.file.text(db));
        match (&own.steps[..], written.find('{')) {
            // A remark would swallow the closing brace.
            _ if written.contains("--") => path,
            ([_, rest @ ..], Some(brace)) if rest.iter().all(is_constraint) => {
                format!("{path}\n{}", &written[brace..])
            }
            _ => format!("{path}\n{{{written}}}"),
        }
    }
}
