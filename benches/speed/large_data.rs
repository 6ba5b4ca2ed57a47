//! Typing in a schema while the server validates a large exchange file against it.

use std::time::Duration;

use crate::client::{Client, modern};
use crate::editing::{keystroke, spread};
use crate::files::shared;
use crate::row;

const SCHEMA: &str = "ap210e2_v1_40_mim_lf.exp";
const DATA: &str = "Cable_db.stp";

/// Each keystroke comes a little after the pause that starts a validation.
fn slow_typing(client: &mut Client) -> String {
    let text = client.text(SCHEMA);
    let after = |from: usize, word: &str| from + text[from..].find(word).expect(word) + word.len();
    let at = after(after(after(0, "ENTITY representation_item"), "WHERE"), ":");
    const TYPED: &str = " EXISTS(SELF) AND";
    let mut times = Vec::new();
    for round in 0..40 {
        std::thread::sleep(Duration::from_millis(320 + 5 * round));
        times.push(match round % 2 {
            0 => keystroke(client, SCHEMA, at..at, TYPED),
            _ => keystroke(client, SCHEMA, at..at + TYPED.len(), ""),
        });
    }
    spread(times)
}

pub fn typing_beside() {
    let mut client = Client::start(&shared("data/ap210"), modern());
    client.open(SCHEMA);
    client.wait_for_index();
    row("edit of a rule in the AP210 long form to its diagnostics, p95", &slow_typing(&mut client));
    client.open(DATA);
    client.diagnostics(DATA);
    row("the same while a 2.5 MB exchange file is open, p95", &slow_typing(&mut client));
}
