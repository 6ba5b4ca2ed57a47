//! The `express-lsp` binary: the command line and the language server.

mod cli;
mod findings;
mod lsp;
mod memory;
mod project;
mod terminal;
mod texts;

use std::process::ExitCode;

fn main() -> ExitCode {
    let huge_pages = memory::HugePagesHeldOff::begin();
    if let Ok(Ok(count)) = std::env::var("EXPRESS_LSP_THREADS").map(|count| count.parse()) {
        analysis::parallel::set_threads(count);
    }
    // Queries need a larger stack than the main thread is given.
    let worker = std::thread::Builder::new()
        .stack_size(analysis::parallel::STACK_SIZE)
        .spawn(|| cli::run(huge_pages));
    match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(status)) => status,
        Ok(Err(_panic)) => ExitCode::from(2),
        Err(error) => terminal::fail(&format!("cannot start a thread: {error}")),
    }
}
