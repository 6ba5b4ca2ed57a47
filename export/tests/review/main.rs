//! What `diff` makes of the meaning of two versions: its marks, its reasons and the words it points at.

mod code;
mod history;
mod mappings;
mod seeded;
mod structure;
mod words;

use analysis::{Database, File, Schema, Severity, diagnostics, fixture, schemas};
use express_lsp_export::diff::{self, Input, Review, Version};

struct Loaded {
    db: Database,
    inputs: Vec<Input>,
}

impl Loaded {
    fn new(text: &str) -> Loaded {
        let mut db = Database::default();
        let files = fixture::load(&mut db, fixture::split(text));
        let input = |file: File| {
            let relative = file.path(&db).to_owned();
            Input { file, shown: relative.display().to_string(), relative }
        };
        let inputs = files.into_iter().filter(|file| !file.is_library(&db)).map(input).collect();
        Loaded { db, inputs }
    }

    fn schema(&self) -> Schema<'_> {
        schemas(&self.db, self.inputs[0].file)[0]
    }

    fn errors(&self) -> Vec<&str> {
        let all = self.inputs.iter().flat_map(|input| diagnostics(&self.db, input.file));
        all.filter(|it| it.severity == Severity::Error).map(|it| &*it.message).collect()
    }

    fn review(&self, new: &Loaded) -> Review {
        let [old, new] = [self, new].map(|it| Version { db: &it.db, files: &it.inputs });
        diff::review(old, new)
    }
}

fn review(old: &str, new: &str) -> Review {
    Loaded::new(old).review(&Loaded::new(new))
}

fn human(old: &str, new: &str) -> String {
    review(old, new).human().join("\n") + "\n"
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Same,
    Safe,
    Rewrite,
    Breaking,
}

fn worst_mark(review: &Review) -> Mark {
    let marks = review.entries().map(|entry| match (entry.breaking, entry.rewrite) {
        (true, _) => Mark::Breaking,
        (_, true) => Mark::Rewrite,
        _ => Mark::Safe,
    });
    marks.max().unwrap_or(Mark::Same)
}

/// Each case has two texts for the `_` in the body of a schema, and the marks from each to the other.
#[track_caller]
fn check(template: &str, cases: &[(&str, &str, Mark, Mark)]) {
    let mut faults = Vec::new();
    for &(one, other, forward, backward) in cases {
        let [first, second] = [one, other].map(|filling| {
            let body = template.replace(" _ ", &format!(" {filling} "));
            Loaded::new(&format!("SCHEMA s; {body} END_SCHEMA;"))
        });
        faults.extend(
            [&first, &second]
                .iter()
                .flat_map(|it| it.errors())
                .map(|it| format!("`{one}`, `{other}`: {it}")),
        );
        for (old, new, expected, arrow) in
            [(&first, &second, forward, "to"), (&second, &first, backward, "from")]
        {
            let review = old.review(new);
            if worst_mark(&review) != expected {
                faults.push(format!(
                    "`{one}` {arrow} `{other}` is not {expected:?}:\n{}",
                    review.human().join("\n")
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
