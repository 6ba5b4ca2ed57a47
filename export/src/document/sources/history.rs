//! The recorded changes of each edition: `changes` in `module.xml`, and files such as `arm.changes.yaml`.

use std::collections::BTreeMap;
use std::path::Path;

use analysis::{Db, File};
use syntax::mapping::Format;
use syntax::mapping::tree::{Item, Tree};

use super::{Passage, Source, yaml_prose};
use crate::diff::Action;
use crate::document::{Files, Notice, Unreadable};

/// What a list of changes is about, in the order of the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Arm,
    Mapping,
    Mim,
    ArmLongForm,
    MimLongForm,
    /// A schema that is no module's.
    Schema,
}

/// The topics of a module, each with its name in `arm.changes.yaml` and in `<arm.changes>`.
pub const MODULE_TOPICS: [(Topic, &str, &str); 5] = [
    (Topic::Arm, "arm", "arm"),
    (Topic::Mapping, "mapping", "mapping"),
    (Topic::Mim, "mim", "mim"),
    (Topic::ArmLongForm, "arm_lf", "arm_longform"),
    (Topic::MimLongForm, "mim_lf", "mim_longform"),
];

/// The keys of the lists of changes. Older files say `removals`, and a mapping has one list for all.
const LISTS: [(&str, Action); 6] = [
    ("additions", Action::Added),
    ("modifications", Action::Modified),
    ("deletions", Action::Removed),
    ("removals", Action::Removed),
    ("mappings", Action::Modified),
    ("changes", Action::Modified),
];

#[derive(Default)]
pub struct History {
    /// By the edition's number, and then by how that is written.
    pub editions: BTreeMap<(u32, String), Edition>,
    /// The files that could not be read to their end.
    pub faults: Vec<Notice>,
}

#[derive(Default)]
pub struct Edition {
    pub summary: Vec<Passage>,
    pub topics: BTreeMap<Topic, TopicChanges>,
}

#[derive(Default)]
pub struct TopicChanges {
    pub remarks: Vec<Passage>,
    pub changes: Vec<Change>,
}

pub struct Change {
    pub action: Action,
    /// `ENTITY` or `USE_FROM`. It is empty in a mapping.
    pub kind: String,
    pub name: String,
    /// The items of an import.
    pub items: Vec<String>,
    pub remarks: Vec<Passage>,
}

impl History {
    pub fn read_module_xml(&mut self, db: &dyn Db, files: &dyn Files, file: File, tree: &Tree) {
        let read = |element: Item<'_>| Source::xml(file, element).read(db, files);
        let lists = tree.root().all("module").flat_map(|module| module.all("changes"));
        for entry in lists.flat_map(|list| list.all("change")) {
            let edition = self.edition(entry);
            edition.summary.extend(entry.all("description").map(read));
            for (topic, _, prefix) in MODULE_TOPICS {
                let Some(element) = entry.child(&format!("{prefix}.changes")) else { continue };
                let recorded = edition.topics.entry(topic).or_default();
                for list in element.children().filter(|child| !child.is_attribute()) {
                    // `arm.additions` and the like hold objects, and `mapping.change` holds prose.
                    let ending = list.name().rsplit('.').next().unwrap_or_default();
                    let Some(&(_, action)) = LISTS.iter().find(|(key, _)| *key == ending) else {
                        recorded.remarks.push(read(list));
                        continue;
                    };
                    for object in list.all("modified.object") {
                        recorded.changes.push(change(action, object, vec![read(object)]));
                    }
                }
            }
        }
    }

    /// Reads the file at `path`, if there is one. With no `topic`, it has only the summaries.
    pub fn read_yaml(&mut self, files: &dyn Files, path: &Path, topic: Option<Topic>) {
        let text = match files.read(path) {
            Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
            Err(Unreadable::Absent) => return,
            Err(Unreadable::Refused(reason)) => {
                let message = format!("this change history is not read: {reason}");
                return self.faults.push(Notice { path: path.to_owned(), line: 1, message });
            }
        };
        let tree = Tree::read(&text, Format::Yaml);
        let read = |item: Item<'_>| Passage {
            prose: yaml_prose(&text, item),
            path: path.to_owned(),
            ..Passage::default()
        };

        // The list of editions has had several names: `versions`, `editions`, `change_edition`.
        let mut is_empty = true;
        for entry in tree.root().children().filter(|item| item.child("version").is_some()) {
            is_empty = false;
            let edition = self.edition(entry);
            let Some(topic) = topic else {
                edition.summary.extend(entry.all("description").map(read));
                continue;
            };
            let recorded = edition.topics.entry(topic).or_default();
            recorded.remarks.extend(entry.all("description").map(read));
            for (key, action) in LISTS {
                for object in entry.all(key) {
                    let texts = object.all("description").chain(object.all("change"));
                    let remarks = texts.chain([object]).map(read).collect();
                    recorded.changes.push(change(action, object, remarks));
                }
            }
        }

        let (offset, message) = match tree.fault() {
            Some(fault) => (fault.range.start().into(), fault.message.clone()),
            None if is_empty && tree.root().children().any(|item| item.name() != "schema") => {
                (0, "this change history has no entry with a `version`".to_owned())
            }
            None => return,
        };
        let line = text[..offset].matches('\n').count() as u32 + 1;
        self.faults.push(Notice { path: path.to_owned(), line, message });
    }

    fn edition(&mut self, entry: Item<'_>) -> &mut Edition {
        let written = entry.value("version").unwrap_or("?");
        self.editions.entry((written.parse().unwrap_or(u32::MAX), written.to_owned())).or_default()
    }
}

fn change(action: Action, object: Item<'_>, mut remarks: Vec<Passage>) -> Change {
    remarks.retain(|remark| !remark.prose.blocks.is_empty());
    let lists = object.all("interfaced_items").chain(object.all("interfaced.items"));
    let items = lists.flat_map(|list| list.text().split([',', ' ', '\n']));
    Change {
        action,
        kind: object.value("type").unwrap_or_default().to_owned(),
        name: object.value("name").unwrap_or_default().to_owned(),
        items: items.filter(|item| !item.trim().is_empty()).map(str::to_owned).collect(),
        remarks,
    }
}
