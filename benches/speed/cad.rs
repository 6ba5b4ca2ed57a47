//! The rules on files from CAD systems: beside Open CASCADE, which only reads, and on growing files.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::commands::medians;
use crate::files::shared;
use crate::validating::validate;
use crate::{AP242, row};

const AP214: &str = "corpus/long-forms/AP214E3_2010.exp";

/// Prints the median CPU time of reading a file, in milliseconds. Python's start is not counted.
const READING: &str = "
import statistics, sys, time
from OCP.STEPControl import STEPControl_Reader
def once() -> float:
    reader, start = STEPControl_Reader(), time.process_time()
    reader.ReadFile(sys.argv[1])
    return time.process_time() - start
print(1000 * statistics.median(once() for _ in range(7)))
";

/// Each with its schema.
fn real_files() -> Vec<(PathBuf, PathBuf)> {
    let mut files = vec![(shared("data/ap210/Cable_db.stp"), shared("data/ap210"))];
    for folder in ["data/ap214", "data/cad"] {
        for entry in std::fs::read_dir(shared(folder)).expect("a folder of the corpus") {
            let file = entry.expect("a readable folder").path();
            let text = std::fs::read(&file).expect("a readable file");
            let schema = if String::from_utf8_lossy(&text).contains("AP242_MANAGED") {
                shared("corpus/long-forms").join(AP242)
            } else {
                shared(AP214)
            };
            files.push((file, schema));
        }
    }
    files.sort();
    files
}

fn reading_time(python: &Path, file: &Path) -> f64 {
    let output =
        Command::new(python).args(["-c", READING]).arg(file).output().expect("Python runs");
    let text = String::from_utf8_lossy(&output.stdout);
    text.lines().last().and_then(|line| line.parse().ok()).expect("Python has Open CASCADE")
}

/// The time of the rules is that of a whole run, less that of one with `--no-rules`.
pub fn beside_open_cascade(python: Option<&Path>) {
    let mut ratios = Vec::new();
    for (file, schema) in real_files() {
        let whole = validate(&file, &schema);
        let without_rules = [&whole[..], &["--no-rules".as_ref()]].concat();
        let costs = medians(&[whole, without_rules], 11);
        let rules = costs[0].cpu - costs[1].cpu;
        let mut measured = format!("{:.0} ms of CPU, of {:.0} ms in all", rules, costs[0].cpu);
        if let Some(reading) = python.map(|python| reading_time(python, &file)) {
            measured += &format!(": {:.1} × Open CASCADE's {:.1} ms", rules / reading, reading);
            ratios.push(rules / reading);
        }
        let name = file.file_name().unwrap_or_default().display();
        row(&format!("the rules on {name}"), &measured);
    }
    if !ratios.is_empty() {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let worst = ratios.iter().copied().fold(0.0, f64::max);
        let measured = format!("{mean:.1} × as a geometric mean, {worst:.1} × at worst");
        row("the rules, beside Open CASCADE's reading", &measured);
    }
}

/// The corpus has a script that writes AP214 files in the shapes that real ones have.
pub fn shapes() {
    let (folder, schema) = (tempfile::tempdir().expect("a temporary folder"), shared(AP214));
    for shape in ["wide", "same", "brep", "shared", "styled", "solids", "chain", "dag", "mapped"] {
        let [small, large] = ["400", "4000"].map(|size| {
            let (file, script) =
                (folder.path().join(format!("{size}.stp")), shared("data/shapes.py"));
            let output =
                Command::new("python3").arg(script).args([shape, size]).arg(&file).output();
            assert!(output.expect("Python runs").status.success());
            file
        });
        let costs = medians(&[validate(&small, &schema), validate(&large, &schema)], 3);
        let measured = format!("{:.1} × the CPU time: {}", costs[1].cpu / costs[0].cpu, costs[1]);
        row(&format!("`validate` of the shape `{shape}`, 4,000 against 400"), &measured);
    }
}
