//! `express-lsp strip`

use std::path::{Path, PathBuf};

use analysis::FileKind;
use export::descriptions;
use rustc_hash::FxHashMap;
use syntax::{Key, LineIndex};

use super::report::count;
use super::{Outcome, files_named, note, open_project, write};
use crate::project::{encoding, is_same_file};

#[derive(clap::Args)]
pub struct Arguments {
    /// The file of a schema, or a folder of them
    path: PathBuf,
    /// The file to write or, for a folder, the folder [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn run(Arguments { path, output }: &Arguments) -> Outcome {
    let output = output.as_deref().filter(|it| it.as_os_str() != "-");
    if !path.is_dir() {
        if let Some(output) = output {
            protect(std::slice::from_ref(path), [output])?;
        }
        let bytes =
            stripped(path)?.ok_or_else(|| format!("{} holds no EXPRESS schema", path.display()))?;
        super::write_output_over(output, &bytes, &|_, old| is_stripped_copy(old, &bytes))?;
        return Ok(true);
    }

    let folder = output.ok_or("to strip a folder, name another to write to with `-o DIR`")?;
    let project = open_project(std::slice::from_ref(path), &[])?;
    let mut sources: Vec<_> =
        files_named(&project, path).into_iter().map(|(_, shown)| shown).collect();
    // What an earlier run wrote inside the folder is no source.
    let earlier = dunce::canonicalize(folder)
        .ok()
        .filter(|it| dunce::canonicalize(path).is_ok_and(|from| !from.starts_with(it)));
    sources.retain(|source| {
        let is_earlier = earlier.as_ref().is_some_and(|it| !write::leads_out_of(it, source));
        FileKind::of(source) == Some(FileKind::Express) && !is_earlier
    });
    let mut files = Vec::new();
    for source in &sources {
        let copy = folder.join(source.strip_prefix(path).unwrap_or(source));
        files.extend(stripped(source)?.map(|bytes| (copy, bytes)));
    }
    if files.is_empty() {
        return Err(format!("{} holds no EXPRESS schema", path.display()));
    }
    protect(&sources, files.iter().map(|(copy, _)| &**copy))?;
    let copies: FxHashMap<&Path, &[u8]> =
        files.iter().map(|(copy, new)| (&**copy, &**new)).collect();
    write::files_over(&files, &|copy, old| is_stripped_copy(old, copies[copy]))?;
    note(&format!("wrote {} to {}", count(files.len(), "file"), folder.display()));
    Ok(true)
}

/// In the encoding that the file has, unless it holds no schema.
fn stripped(path: &Path) -> Result<Option<Vec<u8>>, String> {
    let shown = path.display();
    let (text, encoding) =
        encoding::read(path).map_err(|cause| format!("cannot read {shown}: {cause}"))?;
    if !syntax::looks_like_express(&text) {
        return Ok(None);
    }
    let text = descriptions::strip(&text).map_err(|start| {
        let line = LineIndex::new(&text).line_of(start) + 1;
        format!(
            "{shown}:{line}: this remark is never closed, so it may hold code; nothing was written"
        )
    })?;
    Ok((!syntax::skim(&text).is_empty()).then(|| encoding::encode(&text, encoding)))
}

/// Whether `old` may be an earlier copy of the source that now gives `new`. A copy carries no mark,
/// so it is known by having no description, and by starting with the same schema.
fn is_stripped_copy(old: &str, new: &[u8]) -> bool {
    let first_schema = |text: &str| Some(Key::of(&syntax::skim(text).first()?.name));
    let Ok((new, _)) = encoding::decode(new.to_vec()) else { return false };
    first_schema(old) == first_schema(&new)
        && descriptions::strip(old).is_ok_and(|plain| plain == old)
}

/// Refuses to write over a file that is being stripped, by whatever name.
fn protect<'a>(
    sources: &[PathBuf],
    outputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), String> {
    // Two names of one file have one size and time, so few pairs have to be opened and compared.
    let stamp = |path: &Path| path.metadata().map(|file| (file.len(), file.modified().ok())).ok();
    let mut by_stamp = FxHashMap::<_, Vec<_>>::default();
    for source in sources {
        by_stamp.entry(stamp(source)).or_default().push(source);
    }
    for output in outputs {
        let mut alike = by_stamp.get(&stamp(output)).into_iter().flatten();
        if alike.any(|source| is_same_file(source, output)) {
            let shown = output.display();
            return Err(format!("{shown} would lose its descriptions; write a copy elsewhere"));
        }
    }
    Ok(())
}
