//! Gives the client back its URIs letter for letter.
//!
//! tower-lsp parses each URI: it refuses a whole message for one that is malformed, and respells
//! others. So such URIs are replaced on their way in, and put back on the way out.

use std::collections::BTreeMap;
use std::io::Result;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use tokio::io::{AsyncWrite, Stdout};
use tower_lsp::lsp_types::Url;

use super::transport;
use crate::lsp::state::server::lock;

const KEYS: [&str; 3] = ["uri", "rootUri", "targetUri"];

/// The client's spelling of each URI that the server spells in another way.
#[derive(Clone, Default)]
pub struct Originals(Arc<Mutex<BTreeMap<String, String>>>);

impl Originals {
    /// Replaces the URIs of an incoming message.
    pub fn take_from(&self, message: &mut Value) {
        const NAMING: [&str; 3] =
            ["initialize", "textDocument/didOpen", "workspace/didChangeWorkspaceFolders"];
        let is_naming = NAMING.iter().any(|method| message["method"] == *method);
        each_uri(message, &mut |uri| {
            let parsed = parsable(uri);
            match parsed == *uri {
                true if is_naming => drop(lock(&self.0).remove(&parsed)),
                false if is_naming => drop(lock(&self.0).insert(parsed.clone(), uri.clone())),
                _ => {}
            }
            *uri = parsed;
        });
    }

    /// Puts the client's spellings into outgoing messages.
    fn restore(&self, frames: Vec<u8>) -> Vec<u8> {
        let originals = lock(&self.0);
        if originals.is_empty() {
            return frames;
        }
        let (mut rest, mut restored) = (&frames[..], String::new());
        while let Some(Ok(body)) = transport::next_body(&mut rest) {
            let Ok(mut message) = serde_json::from_str(&body) else {
                restored += &transport::frame(&body);
                continue;
            };
            each_uri(&mut message, &mut |uri| {
                let mut longest_first = originals.iter().rev();
                let original = longest_first.find_map(|(parsed, original)| {
                    let inner = uri.strip_prefix(parsed)?;
                    let is_whole =
                        inner.is_empty() || inner.starts_with('/') || parsed.ends_with('/');
                    is_whole.then(|| format!("{original}{inner}"))
                });
                if let Some(original) = original {
                    *uri = original;
                }
            });
            restored += &transport::frame(&message.to_string());
        }
        restored.into_bytes()
    }
}

/// `uri` as it is after parsing. One that is malformed or names no file becomes an untitled one:
/// Neovim sends `file://` for a buffer with no name, which would be parsed as the root of the disk.
fn parsable(uri: &str) -> String {
    match Url::parse(uri) {
        Ok(parsed) if parsed.scheme() != "file" || parsed.path() != "/" => parsed.into(),
        _ => format!("untitled:{}", utf8_percent_encode(uri, NON_ALPHANUMERIC)),
    }
}

fn each_uri(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => {
            for item in items {
                each_uri(item, visit);
            }
        }
        Value::Object(object) => {
            for (key, value) in object {
                match value {
                    Value::String(uri) if KEYS.contains(&key.as_str()) => visit(uri),
                    Value::Object(changes) if key == "changes" => {
                        for (mut uri, edits) in std::mem::take(changes) {
                            visit(&mut uri);
                            changes.insert(uri, edits);
                        }
                    }
                    _ => each_uri(value, visit),
                }
            }
        }
        _ => {}
    }
}

/// Standard output. tower-lsp flushes only after whole messages.
pub struct Output {
    inner: Stdout,
    originals: Originals,
    written: Vec<u8>,
    /// What is on its way out, and how much of it has gone.
    leaving: Vec<u8>,
    gone: usize,
}

impl Output {
    pub fn new(originals: Originals) -> Output {
        let inner = tokio::io::stdout();
        Output { inner, originals, written: Vec::new(), leaving: Vec::new(), gone: 0 }
    }
}

impl AsyncWrite for Output {
    fn poll_write(self: Pin<&mut Self>, _: &mut Context<'_>, bytes: &[u8]) -> Poll<Result<usize>> {
        self.get_mut().written.extend_from_slice(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        let this = self.get_mut();
        while this.gone < this.leaving.len() || !this.written.is_empty() {
            if this.gone == this.leaving.len() {
                this.leaving = this.originals.restore(std::mem::take(&mut this.written));
                this.gone = 0;
            }
            let rest = &this.leaving[this.gone..];
            this.gone += ready!(Pin::new(&mut this.inner).poll_write(context, rest))?;
        }
        Pin::new(&mut this.inner).poll_flush(context)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        self.poll_flush(context)
    }
}
