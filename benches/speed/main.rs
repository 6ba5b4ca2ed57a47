//! Measures the command line and the server on the corpus, and prints the table of docs/performance.md.
//!
//! `EXPRESS_LSP_SHARED=… cargo bench --profile release --bench speed -- [--peer PATH] [--python PATH] [--cascade PATH] [PART]…`
//! It reads memory from /proc, so it runs on Linux.

mod authoring;
mod cad;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/support/client.rs"]
mod client;
mod commands;
mod documents;
mod editing;
mod examples;
#[path = "../../tests/support/files.rs"]
mod files;
mod large_data;
mod names;
mod pages;
mod validating;
mod viewing;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
struct Arguments {
    /// STEPcode's check-express, to measure beside us
    #[arg(long)]
    peer: Option<PathBuf>,
    /// A Python that has ifcopenshell and pytest, to measure beside `validate`
    #[arg(long)]
    python: Option<PathBuf>,
    /// A Python that has cadquery-ocp-novtk, whose Open CASCADE reads STEP files beside `validate`
    #[arg(long)]
    cascade: Option<PathBuf>,
    /// The parts to run [default: all]
    #[arg(value_parser = PARTS)]
    parts: Vec<String>,
    /// Cargo passes it
    #[arg(long, hide = true)]
    bench: bool,
}

const PARTS: [&str; 12] = [
    "names",
    "commands",
    "pages",
    "doc",
    "copies",
    "validate",
    "cad",
    "view",
    "editing",
    "authoring",
    "examples",
    "typing",
];
const AP242: &str = "242_n8324_mim_lf.exp";

fn main() {
    let arguments = Arguments::parse();
    let wants =
        |part: &str| arguments.parts.is_empty() || arguments.parts.iter().any(|it| it == part);
    println!("| Work | Measured |\n| --- | --- |");
    if wants("names") {
        names::keys();
    }
    if wants("commands") {
        commands::beside_peer(arguments.peer.as_deref());
    }
    if wants("pages") {
        pages::of_large_schemas();
    }
    if wants("doc") {
        documents::beside_check();
    }
    if wants("copies") {
        commands::copies();
    }
    if wants("validate") {
        validating::beside_peers(arguments.python.as_deref(), arguments.peer.as_deref());
        validating::copies();
    }
    if wants("cad") {
        cad::beside_open_cascade(arguments.cascade.as_deref());
        cad::shapes();
    }
    if wants("view") {
        viewing::beside_validate();
    }
    if wants("editing") {
        editing::in_library();
        editing::in_long_form();
        large_data::typing_beside();
    }
    if wants("authoring") {
        authoring::in_editor();
        authoring::on_command_line();
    }
    if wants("examples") {
        examples::edit_to_diagnostics();
    }
    if wants("typing") {
        editing::ever_new_names();
    }
}

fn row(work: &str, measured: &str) {
    println!("| {work} | {measured} |");
}

/// The value that `share` of `all` do not exceed.
fn quantile(all: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut all: Vec<f64> = all.into_iter().collect();
    all.sort_by(f64::total_cmp);
    all[((all.len() as f64 * share).ceil() as usize).max(1) - 1]
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    let begun = std::time::Instant::now();
    work();
    begun.elapsed().as_secs_f64() * 1e3
}
