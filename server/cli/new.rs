//! `express-lsp new`: starts a module.

use std::path::PathBuf;

use super::{Outcome, from_here, open_project, print};
use crate::project::{new_module, normalize};

#[derive(clap::Args)]
pub struct Arguments {
    /// The module's name, such as `honey_harvest`
    name: String,
    /// A folder of the library that gets the module
    #[arg(long = "in", value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    /// A folder to import from, whose modules also set the style
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let project = open_project(std::slice::from_ref(&arguments.folder), &arguments.libraries)?;
    let (db, _) = project.load(&project.read());
    let written = new_module::create(&db, &normalize(&arguments.folder), &arguments.name)?;
    let lines: String =
        written.iter().map(|path| format!("{}\n", from_here(path).display())).collect();
    print(lines.as_bytes()).map(|()| true)
}
