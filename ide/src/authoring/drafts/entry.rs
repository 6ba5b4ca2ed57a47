//! The mapping entry at a position, with its names resolved.

use analysis::inheritance::{Attr, find_attribute};
use analysis::mapping::{Module, Place, Side, mim_elements, module, parsed};
use analysis::{Db, Decl, File, Schema};
use syntax::mapping::path::{Keyword, Path, Step, Term};
use syntax::mapping::{AttributeEntry, Body, EntityEntry};
use syntax::{TextRange, TextSize};

use crate::Position;

#[derive(Clone, Copy)]
pub struct Entry<'db> {
    pub file: File,
    pub module: Module<'db>,
    /// The entry of the entity, and that of the attribute within it.
    pub outer: Option<&'db EntityEntry>,
    pub inner: Option<&'db AttributeEntry>,
    pub entity: Option<Decl<'db>>,
    /// The entity in `SELF\entity.attribute`.
    pub group: Option<Decl<'db>>,
    pub attribute: Option<Attr<'db>>,
    pub assertion_to: Option<Decl<'db>>,
}

impl<'db> Entry<'db> {
    pub fn at(db: &'db dyn Db, file: File, offset: TextSize) -> Entry<'db> {
        let module = module(db, file);
        let holds = |range: TextRange| range.contains_inclusive(offset);
        let resolve = |term: &Term| module.resolve(db, file, Side::Arm, term)?.likely();
        let entities = parsed(db, file).map_or(&[][..], |mapping| &mapping.entities);
        let outer = entities.iter().find(|entry| holds(entry.range));
        let inner =
            outer.and_then(|outer| outer.attributes.iter().find(|entry| holds(entry.range)));
        let entity = outer.and_then(|outer| resolve(outer.entity.as_ref()?));
        let group = inner.and_then(|inner| resolve(inner.group.as_ref()?));
        let attribute = inner.and_then(|inner| {
            find_attribute(db, group.or(entity)?, inner.attribute.as_ref()?.key()).pop()
        });
        let assertion_to = inner.and_then(|inner| resolve(inner.assertion_to.as_ref()?));
        Entry { file, module, outer, inner, entity, group, attribute, assertion_to }
    }

    pub fn is_attribute(&self) -> bool {
        self.inner.is_some()
    }

    pub fn body(&self) -> Option<&'db Body> {
        self.inner.map(|inner| &inner.body).or(self.outer.map(|outer| &outer.body))
    }

    /// The `aimelt` that goes with the path at `offset`: the last before it, else the first.
    pub fn element(&self, offset: TextSize) -> Option<&'db Path> {
        let elements =
            || self.body().into_iter().flat_map(Body::variants).flat_map(|body| &body.element);
        elements().filter(|element| element.range.start() <= offset).last().or(elements().next())
    }

    /// Whether the `aimelt` for the path at `offset` is `PATH`.
    pub fn is_by_path(&self, offset: TextSize) -> bool {
        self.element(offset)
            .is_some_and(|element| matches!(element.steps[..], [Step::Keyword(Keyword::Path, _)]))
    }

    /// The places of the MIM that `path` names, in its order.
    pub fn places(&self, db: &'db dyn Db, path: &Path) -> Vec<Place<'db>> {
        let resolve = |side, term| self.module.resolve(db, self.file, side, term)?.likely();
        let mut places = Vec::new();
        for step in path.all_steps() {
            match step {
                Step::Term(term) => {
                    let Some(decl) = resolve(Side::Mim, term) else { continue };
                    let name = term.attribute.as_ref();
                    let attribute =
                        name.and_then(|name| find_attribute(db, decl, name.key()).pop());
                    places.push(Place { decl, attribute });
                }
                Step::Arm(_, term, _) => {
                    let elements =
                        resolve(Side::Arm, term).and_then(|entity| mim_elements(db, entity));
                    places.extend(elements.into_iter().flatten().map(Place::from));
                }
                _ => {}
            }
        }
        places
    }
}

/// The MIM, and its entities and types along the path at `at`, or else along all the paths and
/// elements of the entry there.
pub fn entities_on_path(db: &dyn Db, at: Position) -> Option<(Schema<'_>, Vec<Decl<'_>>)> {
    let entry = Entry::at(db, at.file, at.offset);
    let variants = || entry.body().into_iter().flat_map(Body::variants);
    let mut paths: Vec<_> = variants().flat_map(|body| &body.path).collect();
    match paths.iter().find(|path| path.range.contains_inclusive(at.offset)) {
        Some(&path) => paths = vec![path],
        None => paths.extend(variants().flat_map(|body| &body.element)),
    }
    let mut found = Vec::new();
    for place in paths.into_iter().flat_map(|path| entry.places(db, path)) {
        // An inherited attribute is drawn on the entity that declares it.
        for decl in std::iter::once(place.decl).chain(place.attribute.map(|attr| attr.entity)) {
            if !found.contains(&decl) {
                found.push(decl);
            }
        }
    }
    entry.module.mim.filter(|_| !found.is_empty()).map(|mim| (mim, found))
}
