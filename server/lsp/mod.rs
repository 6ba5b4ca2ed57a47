//! The language server.
//!
//! Notifications change the [`state::host`] before their first await, so that messages take effect in their
//! order. Requests run on worker threads, each with a [`state::view`] of one project as it then was. One
//! thread loads and watches files, one checks them, and one checks large exchange files.

mod handlers;
mod state;
mod wire;
mod workers;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use tower_lsp::LspService;

use self::handlers::backend::Backend;
use self::wire::{client_process, guard, original_uris, transport};

/// How long the last answers may take once the input has ended.
const FAREWELL: Duration = Duration::from_secs(2);

/// With few slots, a cancellation would wait behind the very requests that it is for, and a request
/// about a schema behind those about a large exchange file.
const CONCURRENCY: usize = 64;

pub fn serve(client_process: Option<u32>) -> ExitCode {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(analysis::parallel::STACK_SIZE)
        .max_blocking_threads(CONCURRENCY)
        .build();
    let runtime = match runtime {
        Ok(runtime) => runtime,
        Err(error) => return crate::terminal::fail(&format!("cannot start the server: {error}")),
    };
    if let Some(process) = client_process {
        client_process::exit_with(process);
    }
    let lifecycle = Arc::new(guard::Lifecycle::default());
    let (service, socket) = LspService::build(Backend::new)
        .custom_method("express/diagram", Backend::diagram)
        .custom_method("express/description", Backend::description)
        .custom_method("express/document", Backend::document)
        .custom_method("express/didShow", Backend::did_show)
        .finish();
    let (input, feed) = tokio::io::duplex(1 << 20);
    let (handle, progress) = (runtime.handle().clone(), lifecycle.clone());
    let originals = original_uris::Originals::default();
    let output = original_uris::Output::new(originals.clone());
    spawn("input", move || {
        transport::relay(std::io::stdin().lock(), feed, &handle, &progress, &originals);
        std::thread::sleep(FAREWELL);
        std::process::exit(progress.exit_status());
    });
    let server = tower_lsp::Server::new(input, output, socket).concurrency_level(CONCURRENCY);
    runtime.block_on(async {
        server.serve(guard::Guard::new(service, lifecycle.clone())).await;
    });
    // Threads that are still at work have nothing to save.
    std::process::exit(lifecycle.exit_status())
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) {
    let thread =
        std::thread::Builder::new().name(name.into()).stack_size(analysis::parallel::STACK_SIZE);
    if let Err(error) = thread.spawn(work) {
        log(&format!("cannot start a thread: {error}"));
        std::process::exit(2);
    }
}

fn log(message: &str) {
    crate::terminal::note(&format!("express-lsp: {message}"));
}
