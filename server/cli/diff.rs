//! `express-lsp diff`

use std::path::{Path, PathBuf};

use analysis::{Database, FileKind, parallel, schemas};
use export::diff::{self, Input, ItemForm, Review, Version};

use super::{Outcome, files_named, from_here, note, open_project, print, printable, write};
use crate::project::{encoding, normalize};

#[derive(clap::Args)]
pub struct Arguments {
    /// The older file or folder
    old: PathBuf,
    /// The newer file or folder
    new: PathBuf,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// The number of the newer version, in YAML [default: from the schema, or else the next]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    schema_version: Option<u32>,
    /// Add the changes to this changes file, as a new version, instead of printing them
    #[arg(long, value_name = "FILE", conflicts_with = "format")]
    add_to: Vec<PathBuf>,
    /// How YAML lists the items of an import [default: as the changes file does, or else `list`]
    #[arg(long, value_enum, value_name = "FORM")]
    interfaced_items: Option<Items>,
    /// A folder that both versions import from, which is not compared
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Human,
    /// One object for each change, one on each line
    Json,
    /// The EXPRESS changes format (ELF 5005)
    Yaml,
    /// For a review of changes
    Markdown,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Items {
    /// As a list, which ELF 5005 demands
    List,
    /// Each in an entry of its own, which Expressir demands
    Single,
}

impl Arguments {
    fn item_form(&self) -> Option<ItemForm> {
        self.interfaced_items.map(|items| match items {
            Items::List => ItemForm::List,
            Items::Single => ItemForm::Single,
        })
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let writes_yaml = arguments.format == Format::Yaml || !arguments.add_to.is_empty();
    for (option, is_given) in [
        ("--schema-version", arguments.schema_version.is_some()),
        ("--interfaced-items", arguments.interfaced_items.is_some()),
    ] {
        if is_given && !writes_yaml {
            return Err(format!("`{option}` needs `--format yaml` or `--add-to`"));
        }
    }
    let (old_db, mut old_files) = load(&arguments.old, &arguments.libraries)?;
    let (new_db, mut new_files) = load(&arguments.new, &arguments.libraries)?;
    if arguments.old.is_dir() != arguments.new.is_dir() {
        let (old, new) = (arguments.old.display(), arguments.new.display());
        return Err(format!(
            "of {old} and {new} only one is a folder; give two files or two folders"
        ));
    }
    let is_mapping = |db: &Database, input: &Input| input.file.kind(db) != FileKind::Express;
    if !arguments.old.is_dir()
        && is_mapping(&old_db, &old_files[0]) != is_mapping(&new_db, &new_files[0])
    {
        return Err("a schema cannot be compared with a mapping".into());
    }
    // Schemas are often distributed without their mappings, which have not been removed for that.
    let [old_has_mappings, new_has_mappings] =
        [(&old_db, &old_files), (&new_db, &new_files)].map(|(db, files)| {
            files.iter().any(|input| {
                is_mapping(db, input) && analysis::mapping::parsed(db, input.file).is_some()
            })
        });
    if old_has_mappings != new_has_mappings && arguments.old.is_dir() {
        let without = if old_has_mappings { &arguments.new } else { &arguments.old };
        note(&format!("warning: mappings are not compared: {} has none", without.display()));
        old_files.retain(|input| !is_mapping(&old_db, input));
        new_files.retain(|input| !is_mapping(&new_db, input));
    }
    let review = diff::review(
        Version { db: &old_db, files: &old_files },
        Version { db: &new_db, files: &new_files },
    );
    // The process is about to end, and freeing each tree takes time.
    std::mem::forget((old_db, new_db));

    if !arguments.add_to.is_empty() {
        return add_to_histories(&review, arguments).map(|()| true);
    }
    let lines = match arguments.format {
        Format::Human => review.human().iter().map(|line| printable(line)).collect(),
        Format::Json => {
            let lines: Result<_, _> = review.entries().map(serde_json::to_string).collect();
            lines.map_err(|error| error.to_string())?
        }
        Format::Yaml => {
            review.yaml(arguments.schema_version, arguments.item_form().unwrap_or_default())
        }
        Format::Markdown => review.markdown().lines().map(printable).collect(),
    };
    print(lines.into_iter().map(|line| line + "\n").collect::<String>().as_bytes())?;
    if !review.faults.is_empty() {
        return Err(review.faults.join("\n"));
    }
    if arguments.format == Format::Human {
        note(&review.summary());
    }
    Ok(review.sections.is_empty())
}

/// Writes nothing unless every file can be added to.
fn add_to_histories(review: &Review, arguments: &Arguments) -> Result<(), String> {
    if !review.faults.is_empty() {
        return Err(review.faults.join("\n"));
    }
    let (mut files, mut notes) = (Vec::new(), Vec::new());
    for path in &arguments.add_to {
        let refuse = |reason: String| format!("cannot add to {}: {reason}", path.display());
        if !path.extension().is_some_and(|it| it == "yaml" || it == "yml") || is_mapping_file(path)
        {
            return Err(refuse("a changes file is named like `arm.changes.yaml`".into()));
        }
        let (text, encoding) = match path.exists() {
            true => encoding::read(path).map_err(refuse)?,
            false => (String::new(), encoding::Encoding::Utf8 { bom: false }),
        };
        let (version, form) = (arguments.schema_version, arguments.item_form());
        match review.extend_history(&normalize(path), &text, version, form).map_err(refuse)? {
            Some(added) => {
                notes.push(format!(
                    "added version {} of {} to {}",
                    added.version,
                    added.name,
                    path.display()
                ));
                files.push((path.clone(), encoding::encode(&added.text, encoding)));
            }
            None => notes.push(format!("nothing to add to {}", path.display())),
        }
    }
    write::files(&files)?;
    for line in notes {
        note(&line);
    }
    Ok(())
}

fn is_mapping_file(path: &Path) -> bool {
    matches!(FileKind::of(path), Some(FileKind::Mapping(_)))
}

fn load(path: &Path, libraries: &[PathBuf]) -> Result<(Database, Vec<Input>), String> {
    let project = open_project(&[path.to_owned()], libraries)?;
    let absolute = normalize(path);
    for (skipped, reason) in project.notices.iter().filter(|(it, _)| it.starts_with(&absolute)) {
        note(&format!("warning: skipped {}: {reason}", from_here(skipped).display()));
    }
    let (db, files) = project.load(&project.read());
    let input = |(index, shown): (usize, PathBuf)| Input {
        file: files[index],
        relative: shown.strip_prefix(path).unwrap_or(&shown).to_owned(),
        shown: shown.display().to_string(),
    };
    let mut inputs: Vec<_> = files_named(&project, path).into_iter().map(input).collect();
    inputs.retain(|input| {
        input.file.kind(&db) == FileKind::Express || is_mapping_file(input.file.path(&db))
    });
    // Parsing is most of the work, so it is done here on all threads.
    let holds_something = parallel::map(&db, &inputs, |db, Input { file, .. }| {
        !schemas(db, *file).is_empty()
            || file.source(db).refusal().is_some()
            || analysis::mapping::parsed(db, *file).is_some()
    });
    if !holds_something.contains(&true) {
        return Err(format!("{} holds no EXPRESS schema", path.display()));
    }
    Ok((db, inputs))
}
