//! How a name is spelt where it is used: in strings, in XML and YAML, and in manifests.

use std::borrow::Cow;

use analysis::{Db, DocumentKind, File, FileKind, Reference, Role, Target};
use syntax::TextRange;
use syntax::mapping::Format;
use syntax::mapping::comments::{bare_words, is_yaml_keyword, unescape_names};
use syntax::mapping::manifest::{Implied, Listing};

use crate::{Edit, data};

/// The name at `range`, with its escapes undone.
pub(super) fn written(db: &dyn Db, file: File, range: TextRange) -> Cow<'_, str> {
    unescape_names(&file.text(db)[range])
}

/// The edits that put `name` in the place of each of `uses`, which are all in `file`.
pub(super) fn respell<'db>(
    db: &'db dyn Db,
    file: File,
    uses: impl Iterator<Item = Reference<'db>>,
    name: &str,
) -> Result<Vec<Edit>, String> {
    let text = file.text(db);
    let is_manifest = file.kind(db) == FileKind::Document(DocumentKind::Manifest);
    let is_yaml = file.kind(db).format() == Some(Format::Yaml);
    let needing_quotes =
        if is_yaml && is_yaml_keyword(name) { bare_words(text) } else { Vec::new() };
    let mut edits = Vec::new();
    for Reference { range, target, role } in uses {
        refuse_shared_name(db, file, range, target)?;
        let is_dotted_item =
            matches!(target, Target::Enumerator(_)) && text[range.end().into()..].starts_with('.');
        let spelt = match role {
            Role::InString => name.to_ascii_uppercase(),
            Role::InMapping if is_dotted_item => name.to_ascii_uppercase(),
            Role::InStringContinued => String::new(),
            _ if needing_quotes.contains(&range) => format!("'{name}'"),
            _ => name.to_owned(),
        };
        let edit = Edit { range, text: spelt };
        edits.push(if is_manifest { keeping_path(db, file, edit)? } else { edit });
    }
    Ok(if data::is_data(db, file) { data::keeping_order(db, file, edits) } else { edits })
}

/// Through a YAML alias, one word can name both an ARM entity and a MIM entity. No edit of that word
/// renames only one of the two.
fn refuse_shared_name<'db>(
    db: &'db dyn Db,
    file: File,
    range: TextRange,
    renamed: Target<'db>,
) -> Result<(), String> {
    let is_aliased =
        analysis::mapping::details(db, file).is_some_and(|details| details.is_aliased(range));
    if !is_aliased {
        return Ok(());
    }
    for other in analysis::references_in(db, file, range) {
        // Attributes that share a use are renamed together.
        let are_attributes =
            matches!((renamed, other.target), (Target::Attribute(_), Target::Attribute(_)));
        if other.range == range && other.target != renamed && !are_attributes {
            return Err(format!(
                "through a YAML alias, the name at {} also stands for something else: write that alias out first",
                super::conflicts::place(db, file, range)
            ));
        }
    }
    Ok(())
}

/// An entry with no path stands for the file that has its name. That file is not renamed, so the
/// entry has to name it from now on.
fn keeping_path(db: &dyn Db, manifest: File, edit: Edit) -> Result<Edit, String> {
    let text = manifest.text(db);
    let mut entries = Listing::read(text).entries.into_iter();
    let entry = entries.find(|it| it.schema.as_ref().is_some_and(|name| name.range == edit.range));
    let Some((implied, path)) = entry.and_then(|it| Some((it.implied?, it.path))) else {
        return Ok(edit);
    };
    let name = edit.text.trim_matches('\'');
    let name = if is_yaml_keyword(name) { format!("'{name}'") } else { name.to_owned() };
    match implied {
        Implied::ByKey(range) => Ok(Edit { range, text: format!("{name}: {{path: {path}}}") }),
        Implied::ByItem(range) => Ok(Edit { range, text: format!("{{id: {name}, path: {path}}}") }),
        Implied::Otherwise => Err(format!(
            "the manifest at {} finds `{path}` by the name of its schema: give that entry a `path` first",
            super::conflicts::place(db, manifest, edit.range)
        )),
    }
}
