//! The commands, and the examples in their pages of the manual.

mod authoring;
mod descriptions;
mod diagram;
mod diff;
mod doc;
mod example;
#[path = "../support/files.rs"]
mod files;
mod fix;
mod fmt;
mod long_form;
mod model;
mod protection;
#[path = "../support/separators.rs"]
mod separators;
mod validate;
mod validate_files;
mod view;
mod why;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use self::separators::with_slashes;

const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// A folder to run in, with a copy of the sample library in `schemas/`.
struct Folder(TempDir);

#[derive(Debug)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.add_copy(&Path::new(REPOSITORY).join("schemas"), "schemas");
        folder
    }

    fn add_copy(&self, source: &Path, name: &str) {
        for file in files::files_below(source) {
            self.write(&format!("{name}/{file}"), std::fs::read(source.join(file)).unwrap());
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        files::write(self.path(name), contents);
    }

    fn run(&self, arguments: &str) -> Run {
        self.run_on("", arguments)
    }

    fn run_on(&self, input: &str, arguments: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_express-lsp"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| with_slashes(self.0.path(), &String::from_utf8(bytes).unwrap());
        Run {
            status: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    /// Checks that a command cannot run, and says why.
    fn refuses(&self, arguments: &str, reason: &str) {
        let run = self.run(arguments);
        assert!(
            run.status == 2
                && run.out.is_empty()
                && as_on_linux(&run.err).contains(&as_on_linux(reason)),
            "{arguments}: {run:?}"
        );
    }

    /// Runs the commands in a page's `console` blocks, which must print what the page shows.
    fn run_examples(&self, page: &str, status: i32) {
        let sessions = blocks(page, "console").concat();
        let examples: Vec<_> = sessions.split("$ express-lsp ").skip(1).collect();
        assert!(!examples.is_empty());
        for example in examples {
            let (arguments, shown) = example.split_once('\n').unwrap();
            let run = self.run(arguments);
            let printed = as_on_linux(&(run.out + &run.err));
            assert_eq!((printed, run.status), (as_on_linux(shown), status), "{arguments}");
        }
    }
}

/// For texts that may name a folder that is not there, which [`with_slashes`] would not take for one.
fn as_on_linux(text: &str) -> String {
    if cfg!(windows) { text.replace(r"\\", "/").replace('\\', "/") } else { text.to_owned() }
}

/// The code blocks of one language in a page of the manual.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(Path::new(REPOSITORY).join("docs").join(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .map(String::from)
        .collect()
}
