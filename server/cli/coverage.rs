//! `express-lsp check --coverage`

use analysis::{Database, File};

use super::report::Format;
use crate::texts::coverage::{description_table, mapping_table};

pub fn print(
    db: &Database,
    files: impl Iterator<Item = File>,
    format: Format,
) -> Result<(), String> {
    let files: Vec<_> = files.collect();
    let (mappings, descriptions) = (mapping_table(db, &files), description_table(db, &files));
    // Programs read the other formats, and expect nothing else on standard output.
    let (printed, noted) = match format {
        Format::Human => (mappings + &descriptions, String::new()),
        Format::Concise => (mappings, descriptions),
        _ => (String::new(), mappings + &descriptions),
    };
    super::print(printed.as_bytes())?;
    for line in noted.lines() {
        super::note(line);
    }
    Ok(())
}
