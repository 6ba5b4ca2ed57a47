//! `express-lsp strip`

use std::path::{Path, PathBuf};

use analysis::FileKind;
use export::descriptions;
use syntax::LineIndex;

use super::report::count;
use super::{Outcome, files_named, note, open_project, write};
use crate::project::encoding;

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
        super::write_output(output, &bytes)?;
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
    write::files(&files)?;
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

/// Refuses to write over a source, by whatever name, as its descriptions would be lost.
fn protect<'a>(
    sources: &[PathBuf],
    outputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), String> {
    let sources: rustc_hash::FxHashSet<_> =
        sources.iter().filter_map(|source| identity(source)).collect();
    match outputs
        .into_iter()
        .find(|output| identity(output).is_some_and(|it| sources.contains(&it)))
    {
        Some(output) => {
            Err(format!("{} would lose its descriptions; write a copy elsewhere", output.display()))
        }
        None => Ok(()),
    }
}

/// What the names of one file have in common.
#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    std::fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    dunce::canonicalize(path).ok()
}
