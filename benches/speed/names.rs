//! The table of names that all threads share: how fast a name becomes a key.

use syntax::{Key, SyntaxKind};

use crate::files::shared;
use crate::{AP242, milliseconds, quantile, row};

/// Each round starts new threads, whose own caches of names are empty.
pub fn keys() {
    let text = std::fs::read(shared("corpus/long-forms").join(AP242)).expect("it should be there");
    let text = String::from_utf8_lossy(&text);
    let names = syntax::tokens(&text).filter(|token| token.kind == SyntaxKind::IDENT);
    let names: Vec<&str> = names.map(|token| &text[token.start..token.end]).collect();
    let key_all = || names.iter().for_each(|name| _ = std::hint::black_box(Key::of(name)));
    for threads in [1, 2] {
        let round = || {
            std::thread::scope(|scope| {
                for _ in 0..threads {
                    scope.spawn(key_all);
                }
            })
        };
        let median = quantile((0..101).map(|_| milliseconds(round)), 0.5);
        let each = median * 1e6 / names.len() as f64;
        row(
            &format!("the key of a name of AP242, on {threads} threads at once"),
            &format!("{each:.0} ns"),
        );
    }
}
