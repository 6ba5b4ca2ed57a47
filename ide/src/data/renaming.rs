//! Keeps the records of a complex instance in alphabetical order when an entity is renamed.

use analysis::{Db, File};
use runtime::examples;
use runtime::exchange::Record;

use crate::Edit;

/// `edits`, with those in the keywords of a complex instance turned into edits of whole records.
pub(crate) fn keeping_order(db: &dyn Db, file: File, edits: Vec<Edit>) -> Vec<Edit> {
    let exchange = examples::exchange(db, file);
    let mut all = Vec::new();
    for edit in edits {
        let instance = exchange.instance_at(edit.range.start()).filter(|it| it.is_complex());
        let records: Vec<_> = instance.into_iter().flat_map(|it| it.records()).collect();
        let is_renamed = |record: Record<'_>| record.name_range() == edit.range;
        let mut sorted = records.clone();
        sorted.sort_by_key(|&record| if is_renamed(record) { &edit.text } else { record.name() });
        let is_moved = records.iter().zip(&sorted).any(|(old, new)| old.range() != new.range());
        if !is_moved || !records.iter().copied().any(is_renamed) {
            all.push(edit);
            continue;
        }
        for (place, record) in records.iter().zip(sorted) {
            let mut text = exchange.text()[record.range()].to_owned();
            if is_renamed(record) {
                text.replace_range(..usize::from(edit.range.len()), &edit.text);
            }
            all.push(Edit { range: place.range(), text });
        }
    }
    all
}
