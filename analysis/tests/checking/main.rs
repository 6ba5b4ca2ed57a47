//! What is reported, and how little is worked out again after an edit.

extern crate express_lsp_analysis as analysis;

mod conventions;
mod documents;
mod examples;
mod incremental;
mod language;
mod logic;
mod mappings;
mod model;
mod properties;
mod strictness;

use analysis::{Database, Severity, diagnostics, fixture};

/// Checks a fixture in which `«text»code` marks each fault above a hint: its exact range, and its rule.
fn check(marked: &str) {
    let (mut files, mut expected) = (fixture::split(marked), Vec::new());
    for (path, text) in &mut files {
        while let Some(start) = text.find('«') {
            text.replace_range(start..start + '«'.len_utf8(), "");
            let end = text.find('»').unwrap();
            let code: String = text[end..]
                .chars()
                .skip(1)
                .take_while(|&c| c.is_ascii_lowercase() || c == '-')
                .collect();
            text.replace_range(end..end + '»'.len_utf8() + code.len(), "");
            expected.push(format!("{} {start} `{}` {code}", path.display(), &text[start..end]));
        }
    }
    let mut db = Database::default();
    let (mut found, mut messages) = (Vec::new(), Vec::new());
    for file in fixture::load(&mut db, files) {
        for it in diagnostics(&db, file).iter().filter(|it| it.severity > Severity::Hint) {
            let (path, start) = (file.path(&db).display(), u32::from(it.range.start()));
            found.push(format!(
                "{path} {start} `{}` {}",
                &file.text(&db)[it.range],
                it.rule.code()
            ));
            messages.push(&it.message);
        }
    }
    assert_eq!(found, expected, "{messages:#?}");
}
