//! Ends the server when its client has died and yet the input stays open, as when a child inherited it.

use std::process::{Command, Stdio};
use std::time::Duration;

/// A process that cannot be seen to begin with, such as one outside a container, is not watched.
pub fn exit_with(process: u32) {
    if is_alive(process) {
        crate::lsp::spawn("client", move || {
            while is_alive(process) {
                std::thread::sleep(Duration::from_secs(1));
            }
            std::process::exit(1);
        });
    }
}

fn is_alive(process: u32) -> bool {
    if cfg!(target_os = "linux") {
        let status = std::fs::read(format!("/proc/{process}/stat")).unwrap_or_default();
        let status = String::from_utf8_lossy(&status);
        return status.rsplit_once(") ").is_some_and(|(_, state)| !state.starts_with(['Z', 'X']));
    }
    let mut probe = Command::new("kill");
    probe.args(["-0", &process.to_string()]).stdin(Stdio::null());
    cfg!(unix) && probe.output().is_ok_and(|it| it.status.success())
}
