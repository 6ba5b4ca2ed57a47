//! The entries of the mappings that a view runs, by the ARM entity or attribute that they map.

use analysis::inheritance::{Attr, lineage};
use analysis::mapping::resolved::{Entry, Obstacle};
use analysis::mapping::{mappings_of, module, parsed, resolved_entries};
use analysis::model::nameable;
use analysis::scope::import_closure;
use analysis::{Db, Decl, File, Schema};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::mapping::ProblemKind;

use super::EntryResult;

/// An entry's place in the catalogue.
pub(super) type EntryId = usize;

pub(super) struct Catalogue<'db> {
    db: &'db dyn Db,
    pub arm: Schema<'db>,
    files: Vec<File>,
    entries: Vec<&'db Entry<'db>>,
    /// One for each entry.
    pub results: Vec<EntryResult>,
    /// By entity, and by the first declaration of the attribute.
    index: FxHashMap<(Decl<'db>, Option<Attr<'db>>), Vec<EntryId>>,
}

/// The mappings of an ARM, and then those of the ARMs that it imports.
pub(super) fn mappings_for<'db>(db: &'db dyn Db, arm: Schema<'db>) -> Vec<File> {
    let imported = import_closure(db, arm).iter().copied().filter(|&schema| schema != arm);
    std::iter::once(arm).chain(imported).flat_map(|schema| own_mappings(db, schema)).collect()
}

fn own_mappings<'db>(db: &'db dyn Db, arm: Schema<'db>) -> impl Iterator<Item = File> {
    mappings_of(db, arm).iter().copied().filter(move |&file| module(db, file).arm == Some(arm))
}

impl<'db> Catalogue<'db> {
    pub fn new(db: &'db dyn Db, arm: Schema<'db>, files: &[File]) -> Self {
        let mut catalogue = Catalogue {
            db,
            arm,
            files: Vec::new(),
            entries: Vec::new(),
            results: Vec::new(),
            index: FxHashMap::default(),
        };
        for &file in files {
            catalogue.add(file);
        }
        catalogue
    }

    fn add(&mut self, file: File) {
        if self.files.contains(&file) {
            return;
        }
        self.files.push(file);
        for entry in resolved_entries(self.db, file) {
            let attribute = entry.attribute.map(|attr| attr.origin(self.db));
            if let Some(entity) = entry.entity.filter(|_| entry.is_attribute == attribute.is_some())
            {
                self.index.entry((entity, attribute)).or_default().push(self.entries.len());
            }
            self.entries.push(entry);
            let result = EntryResult::new(file, entry.range, entry.name.clone());
            self.results.push(EntryResult { is_attribute: entry.is_attribute, ..result });
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn entry(&self, id: EntryId) -> &'db Entry<'db> {
        self.entries[id]
    }

    pub fn file(&self, id: EntryId) -> File {
        self.results[id].file
    }

    pub fn is_own(&self, id: EntryId) -> bool {
        module(self.db, self.file(id)).arm == Some(self.arm)
    }

    /// Whether an entry is in the module that declares its entity.
    pub fn is_at_home(&self, id: EntryId) -> bool {
        module(self.db, self.file(id)).arm
            == self.entry(id).entity.map(|entity| entity.schema(self.db))
    }

    /// Notes why an entry cannot be run, once for each place in it.
    pub fn obstruct(&mut self, id: EntryId, obstacle: Obstacle) {
        let obstacles = &mut self.results[id].obstacles;
        if obstacles.iter().all(|known| known.range != obstacle.range) {
            obstacles.push(obstacle);
        }
    }

    /// The entities that have an entry, in the order of the mappings.
    pub fn entities(&self) -> Vec<Decl<'db>> {
        let mut seen = FxHashSet::default();
        let named = self.entries.iter().filter_map(|entry| entry.entity);
        named.filter(|&entity| entity.is_entity(self.db) && seen.insert(entity)).collect()
    }

    /// The entities with an entry that the ARM interfaces, or that its own mapping names.
    pub fn interfaced(&self) -> Vec<Decl<'db>> {
        let own = (0..self.len()).filter(|&id| self.is_own(id));
        let named: FxHashSet<_> = own.filter_map(|id| self.entry(id).entity).collect();
        let mut entities = self.entities();
        entities
            .retain(|entity| named.contains(entity) || nameable(self.db, self.arm).has(*entity));
        entities
    }

    /// The entries that say what an entity, or one of its attributes, maps to.
    pub fn entries_for(&mut self, entity: Decl<'db>, attribute: Option<Attr<'db>>) -> Vec<EntryId> {
        let db = self.db;
        for file in own_mappings(db, entity.schema(db)) {
            self.add(file);
        }
        let all = self.index.get(&(entity, attribute.map(|attr| attr.origin(db))));
        all.into_iter()
            .flatten()
            .copied()
            .filter(|&id| !self.entry(id).variants.is_empty())
            .collect()
    }

    /// The entries for an attribute that hold for `entity`. A subtype's entries replace its supertypes'
    /// entries, unless all of them are extensions.
    pub fn inherited_entries(&mut self, entity: Decl<'db>, attribute: Attr<'db>) -> Vec<EntryId> {
        let db = self.db;
        let mut levels = Vec::new();
        let mut replaced = FxHashSet::<Decl<'db>>::default();
        for &level in &lineage(db, entity).entities {
            let entries = self.entries_for(level, Some(attribute));
            if entries.iter().any(|&id| !is_extension(self.entry(id))) {
                replaced.extend(&lineage(db, level).entities[1..]);
            }
            levels.push((level, entries));
        }
        let kept = levels.into_iter().filter(|(level, _)| !replaced.contains(level));
        kept.flat_map(|(_, entries)| entries).collect()
    }

    /// A result for each mapping that cannot be read to its end.
    pub fn unread_rests(&self) -> Vec<EntryResult> {
        let rest = |&file: &File| {
            let problems = &parsed(self.db, file)?.problems;
            let problem = problems.iter().find(|problem| problem.kind == ProblemKind::Document)?;
            let obstacles =
                vec![Obstacle { range: problem.range, reason: problem.message.clone() }];
            Some(EntryResult { obstacles, ..EntryResult::new(file, problem.range, String::new()) })
        };
        self.files.iter().filter_map(rest).collect()
    }
}

fn is_extension(entry: &Entry<'_>) -> bool {
    entry.variants.iter().all(|variant| {
        variant.element.keyword == Some(syntax::mapping::path::Keyword::NoExtension)
            || variant.path.as_ref().is_some_and(|path| path.is_extension)
    })
}

impl EntryResult {
    fn new(file: File, range: syntax::TextRange, name: String) -> EntryResult {
        EntryResult {
            file,
            range,
            name,
            is_attribute: false,
            instances: Vec::new(),
            values: 0,
            obstacles: Vec::new(),
            steps: Vec::new(),
        }
    }
}
