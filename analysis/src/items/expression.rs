//! A function that is in no file, and that holds an expression to be evaluated in the scope of a schema.

use std::sync::LazyLock;

use syntax::{Key, Parse, TextSize, ast};

use super::outline::{Decl, DeclKind, Schema};
use crate::Db;

/// No declaration in a file can have this name.
const NAME: &str = "the expression";
static KEY: LazyLock<Key> = LazyLock::new(|| Key::of(NAME));

#[salsa::tracked]
fn function<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    text: String,
) -> Option<(Decl<'db>, String)> {
    let parse = Parse::new(&text);
    let node = ast::Schema::all_in(parse.root()).next()?.declarations().next()?;
    let (key, kind) = (*KEY, DeclKind::Function);
    let decl =
        Decl::new(db, schema, None, key, kind, NAME.into(), node.to_tree()?, TextSize::new(0));
    Some((decl, text[node.range()].to_owned()))
}

impl<'db> Decl<'db> {
    /// The first function of the first schema in `text`, as if `schema` declared it; and its own text.
    /// In it, every entity stands for its population, and all of the import closure can be named. Its
    /// [offset](Self::offset) means nothing.
    pub fn of_expression(
        db: &'db dyn Db,
        schema: Schema<'db>,
        text: &str,
    ) -> Option<(Decl<'db>, &'db str)> {
        let (decl, text) = function(db, schema, text.to_owned()).as_ref()?;
        Some((*decl, text))
    }

    /// Whether it comes from [`Self::of_expression`].
    pub fn is_expression(self, db: &'db dyn Db) -> bool {
        self.key(db) == *KEY
    }
}
