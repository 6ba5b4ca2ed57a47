//! What `diff` makes of the meaning of two versions: its marks, its reasons and the words it points at.

mod code;
mod history;
mod interfaces;
#[path = "../support/loaded.rs"]
mod loaded;
mod mappings;
mod renames;
mod structure;
mod words;

use express_lsp_export::diff::Review;
use loaded::{Loaded, Mark, worst_mark};

fn review(old: &str, new: &str) -> Review {
    Loaded::new(old).review(&Loaded::new(new))
}

fn human(old: &str, new: &str) -> String {
    review(old, new).human().join("\n") + "\n"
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
