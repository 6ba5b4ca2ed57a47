//! A folder of one's own, and commands run in it.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::client::{BINARY, Client, modern};
use crate::files::{files_below, write};
use crate::separators::with_slashes;

pub const COLONY: &str = "modules/colony/arm.exp";
pub const MAPPING: &str = "modules/colony/mapping.yaml";
pub const HIVE: &str = "modules/hive/arm.exp";
pub const HIVE_XML: &str = "modules/hive/module.xml";

pub struct Sandbox {
    pub root: PathBuf,
    _folder: tempfile::TempDir,
}

pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn run_in(folder: &Path, command: &mut Command) -> Outcome {
    let output = command.current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code().expect("a signal ended it"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// What `check --format json` finds.
pub fn findings(folder: &Path, arguments: &[&str]) -> Vec<Value> {
    let outcome =
        run_in(folder, Command::new(BINARY).args(["check", "--format", "json"]).args(arguments));
    assert!(outcome.status < 2, "{}", outcome.err);
    outcome.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// `path:line code`
pub fn brief(finding: &Value) -> String {
    format!(
        "{}:{} {}",
        finding["path"].as_str().unwrap().replace('\\', "/"),
        finding["line"],
        finding["code"].as_str().unwrap()
    )
}

impl Sandbox {
    /// Its name has characters that a URI must escape.
    pub fn empty() -> Sandbox {
        let folder = tempfile::Builder::new().prefix("мёд (1) ").tempdir().unwrap();
        Sandbox { root: dunce::canonicalize(folder.path()).unwrap(), _folder: folder }
    }

    pub fn copy_of(source: &Path) -> Sandbox {
        let sandbox = Sandbox::empty();
        for path in files_below(source) {
            sandbox.write(&path, std::fs::read(source.join(&path)).unwrap());
        }
        sandbox
    }

    /// A copy of the sample library.
    pub fn sample() -> Sandbox {
        Sandbox::copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("schemas"))
    }

    pub fn with(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox::empty();
        for (path, text) in files {
            sandbox.write(path, text);
        }
        sandbox
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        write(self.root.join(path), contents);
    }

    pub fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.root.join(path)).unwrap()
    }

    pub fn replace(&self, path: &str, old: &str, new: &str) {
        assert!(self.read(path).contains(old), "{path} has no {old:?}");
        self.write(path, self.read(path).replacen(old, new, 1));
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        let Outcome { status, out, err } = self.run_natively(arguments);
        Outcome { status, out: with_slashes(&self.root, &out), err: with_slashes(&self.root, &err) }
    }

    /// Like [`Self::run`], but paths keep the separator of the system.
    pub fn run_natively(&self, arguments: &str) -> Outcome {
        run_in(&self.root, Command::new(BINARY).args(arguments.split(' ')))
    }

    pub fn check(&self, arguments: &[&str]) -> Vec<String> {
        findings(&self.root, arguments).iter().map(brief).collect()
    }

    pub fn editor(&self) -> Client {
        Client::start(&self.root, modern())
    }

    /// An editor with these folders of the sandbox open.
    pub fn editor_on(&self, folders: &[&str]) -> Client {
        let mut client = Client::spawn(&self.root);
        let folders = folders.iter().map(|it| json!({"uri": client.uri(it), "name": it}));
        let folders: Vec<_> = folders.collect();
        client.initialize(json!({"capabilities": modern(), "workspaceFolders": folders}));
        client
    }
}
