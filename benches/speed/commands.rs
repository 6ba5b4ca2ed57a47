//! Whole runs of `check`: wall time, CPU time and peak memory.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use wait4::Wait4;

use crate::client::BINARY;
use crate::files::{files_below, shared, write};
use crate::{AP242, milliseconds, quantile, row};

#[derive(Clone, Copy)]
pub struct Cost {
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
}

impl std::fmt::Display for Cost {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:.0} ms, {:.0} ms of CPU, {:.0} MB", self.wall, self.cpu, self.megabytes)
    }
}

fn run(command: &[&OsStr]) -> Cost {
    let mut usage = None;
    let wall = milliseconds(|| {
        let mut quiet = Command::new(command[0]);
        quiet.args(&command[1..]).stdout(Stdio::null()).stderr(Stdio::null());
        usage = Some(
            quiet.spawn().and_then(|mut child| child.wait4()).expect("the command should run"),
        );
    });
    let usage = usage.expect("it has run");
    assert!(matches!(usage.status.code(), Some(0 | 1)), "{command:?} failed");
    let cpu = (usage.rusage.utime + usage.rusage.stime).as_secs_f64() * 1e3;
    Cost { wall, cpu, megabytes: usage.rusage.maxrss as f64 / 1e6 }
}

/// The median cost of each command. They take turns, so that a busy moment falls on all alike.
pub fn medians(commands: &[Vec<&OsStr>], rounds: usize) -> Vec<Cost> {
    let all: Vec<Vec<Cost>> =
        (0..rounds).map(|_| commands.iter().map(|it| run(it)).collect()).collect();
    let median =
        |index: usize, of: fn(Cost) -> f64| quantile(all.iter().map(|round| of(round[index])), 0.5);
    let cost = |index| Cost {
        wall: median(index, |it| it.wall),
        cpu: median(index, |it| it.cpu),
        megabytes: median(index, |it| it.megabytes),
    };
    (0..commands.len()).map(cost).collect()
}

fn check(path: &Path) -> Vec<&OsStr> {
    vec![BINARY.as_ref(), "check".as_ref(), path.as_ref()]
}

pub fn beside_peer(peer: Option<&Path>) {
    let (long_form, library) = (shared("corpus/long-forms").join(AP242), shared("corpus/stepmod"));
    let mut commands = vec![check(&long_form), check(&library)];
    commands.extend(peer.map(|peer| vec![peer.as_ref(), long_form.as_ref()]));
    let costs = medians(&commands, 21);
    let peer =
        costs.get(2).inspect(|cost| row("the peer, on the AP242 long form", &cost.to_string()));
    for (work, cost) in ["`check` of the AP242 long form", "`check` of the library, mappings too"]
        .iter()
        .zip(&costs)
    {
        let ratio =
            peer.map_or(String::new(), |peer| format!("{:.2} × the peer: ", cost.wall / peer.wall));
        row(work, &format!("{ratio}{cost}"));
    }
}

/// `text` with a prefix on every word that names a schema, in strings too.
fn renamed(text: &str, schemas: &syntax::KeySet, prefix: &str) -> String {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let piece = |piece: &str| {
        let word = piece.trim_end_matches(|c| !is_word(c));
        match schemas.contains(&syntax::Key::of(word)) {
            true if word.contains(char::is_lowercase) => format!("{prefix}{piece}"),
            true => format!("{}{piece}", prefix.to_uppercase()),
            false => piece.to_owned(),
        }
    };
    text.split_inclusive(|c| !is_word(c)).map(piece).collect()
}

pub fn copies() {
    let library = shared("corpus/stepmod");
    let read = |path: String| {
        (
            String::from_utf8_lossy(
                &std::fs::read(library.join(&path)).expect("a readable corpus"),
            )
            .into_owned(),
            path,
        )
    };
    let texts: Vec<_> = files_below(&library).into_iter().map(read).collect();
    let headers = texts
        .iter()
        .filter(|(_, path)| path.ends_with(".exp"))
        .flat_map(|(text, _)| syntax::skim(text));
    let schemas = headers.map(|it| syntax::Key::of(&it.name)).collect();
    let folder = tempfile::tempdir().expect("a temporary folder");
    for copy in 0..10 {
        for (text, path) in &texts {
            write(
                folder.path().join(format!("c{copy}/{path}")),
                renamed(text, &schemas, &format!("c{copy}_")),
            );
        }
    }
    let costs = medians(&[check(&folder.path().join("c0")), check(folder.path())], 5);
    let (one, ten) = (costs[0], costs[1]);
    let ratios = format!(
        "{:.1} × the time, {:.1} × the memory",
        ten.wall / one.wall,
        ten.megabytes / one.megabytes
    );
    row("`check` of ten renamed copies of the library", &format!("{ratios}: {ten}"));
}
