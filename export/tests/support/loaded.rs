//! A version of a library, loaded from one string, and the worst mark of a comparison.

use analysis::{Database, File, Severity, diagnostics, fixture};
use express_lsp_export::diff::{self, Input, Review, Version};

pub struct Loaded {
    pub db: Database,
    pub inputs: Vec<Input>,
}

impl Loaded {
    pub fn new(text: &str) -> Loaded {
        let mut db = Database::default();
        let files = fixture::load(&mut db, fixture::split(text));
        let input = |file: File| {
            let relative = file.path(&db).to_owned();
            Input { file, shown: relative.display().to_string(), relative }
        };
        let inputs = files.into_iter().filter(|file| !file.is_library(&db)).map(input).collect();
        Loaded { db, inputs }
    }

    pub fn errors(&self) -> Vec<&str> {
        let all = self.inputs.iter().flat_map(|input| diagnostics(&self.db, input.file));
        all.filter(|found| found.severity == Severity::Error).map(|found| &*found.message).collect()
    }

    pub fn review(&self, new: &Loaded) -> Review {
        let [old, new] = [self, new].map(|side| Version { db: &side.db, files: &side.inputs });
        diff::review(old, new)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Same,
    Safe,
    Rewrite,
    Breaking,
}

pub fn worst_mark(review: &Review) -> Mark {
    let marks = review.entries().map(|entry| match (entry.breaking, entry.rewrite) {
        (true, _) => Mark::Breaking,
        (_, true) => Mark::Rewrite,
        _ => Mark::Safe,
    });
    marks.max().unwrap_or(Mark::Same)
}
