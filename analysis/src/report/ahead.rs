//! Work done ahead, so that all threads share it or a request finds it done.

use crate::db::parallel;
use crate::resolve::index::{catalogue, index_of_copies, words};
use crate::types::relations::children_anywhere;
use crate::{Database, Db, Decl, File, Schema, Workspace, checked, mapping, schemas};

/// Parses a file and lists its declarations, which needs no other file.
pub fn outline_ahead(db: &dyn Db, file: File) {
    for schema in schemas(db, file) {
        schema.decls(db);
        schema.imports(db);
    }
    mapping::parsed(db, file);
}

/// Checks the declarations of a large file on all threads, so that [`diagnostics`] finds them done.
pub fn warm_up(db: &Database, file: File) {
    const BATCH: usize = 32;
    let batches = |(index, schema): (usize, &Schema<'_>)| {
        (0..schema.decls(db).len()).step_by(BATCH).map(move |start| (index, start))
    };
    let batches: Vec<_> = schemas(db, file).iter().enumerate().flat_map(batches).collect();
    // Definitions come first, or one thread would wait while the other gathers them all for an index.
    let stages: [fn(&Database, Decl<'_>); 2] =
        [|db, decl| _ = decl.definition(db), |db, decl| _ = checked(db, decl)];
    for stage in stages.iter().filter(|_| batches.len() > 8) {
        parallel::map(db, &batches, |db, &(schema, start)| {
            schemas(db, file)[schema].decls(db)[start..]
                .iter()
                .take(BATCH)
                .for_each(|&decl| stage(db, decl));
        });
    }
}

/// Works out the indexes that only editors use.
pub fn prime(db: &dyn Db) {
    for &file in Workspace::get(db).files(db).iter().filter(|file| !file.is_generated(db)) {
        // An exchange file may be huge, and few searches go into one.
        if file.kind(db) != crate::FileKind::Data {
            words(db, file);
        }
    }
    if let Some(&(_, any)) = catalogue(db).first() {
        children_anywhere(db, any);
    }
    index_of_copies(db);
}
