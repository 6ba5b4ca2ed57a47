//! Reads the client's messages and passes on only sound ones, as tower-lsp stops at the first that is not.

use std::io::{BufRead, Read};

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::io::{AsyncWriteExt, DuplexStream};
use tower_lsp::jsonrpc::{ErrorCode, Id, Request, Response};

use super::guard::{Lifecycle, MALFORMED};
use super::original_uris::Originals;

/// The largest file, with every character escaped, fits.
const LONGEST_MESSAGE: u64 = 512 << 20;
const LONGEST_HEADER: u64 = 64 << 10;

/// Returns at `exit`, or when the input ends.
pub fn relay(
    mut input: impl BufRead,
    mut feed: DuplexStream,
    runtime: &tokio::runtime::Handle,
    lifecycle: &Lifecycle,
    originals: &Originals,
) {
    while let Some(body) = next_body(&mut input) {
        let message = body
            .map_err(|reason| (Id::Null, ErrorCode::ParseError, reason))
            .and_then(|it| admit(&it));
        let mut message = message.unwrap_or_else(|(id, code, reason)| {
            crate::lsp::log(&format!("malformed message: {reason}"));
            json!({"jsonrpc": "2.0", "id": id, "method": MALFORMED, "params": [code.code(), reason]})
        });
        if message["method"] == "exit" {
            return;
        }
        originals.take_from(&mut message);
        if runtime.block_on(feed.write_all(frame(&message.to_string()).as_bytes())).is_err() {
            return;
        }
        // tower-lsp drops what arrives before it has answered this.
        if message["method"] == "initialize" && message.get("id").is_some() {
            lifecycle.wait_for_initialize();
        }
    }
}

pub fn frame(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

/// Whatever stands before the next `Content-Length` is passed over.
pub fn next_body(input: &mut impl BufRead) -> Option<Result<String, String>> {
    const NAME: &str = "content-length:";
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rfind(NAME), length) {
            (Some(at), _) => match line[at + NAME.len()..].trim().parse::<u64>() {
                Ok(parsed) if parsed <= LONGEST_MESSAGE => length = Some(parsed),
                _ => return Some(Err("its Content-Length is no number, or is too large".into())),
            },
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                input
                    .take(length)
                    .read_to_end(&mut body)
                    .ok()
                    .filter(|&count| count as u64 == length)?;
                return Some(Ok(String::from_utf8_lossy(&body).into_owned()));
            }
            _ => {}
        }
    }
}

fn admit(body: &str) -> Result<Value, (Id, ErrorCode, String)> {
    let parsed =
        serde_json::from_str(body).or_else(|_| serde_json::from_str(&mend_surrogates(body)));
    let mut message: Value =
        parsed.map_err(|error| (Id::Null, ErrorCode::ParseError, error.to_string()))?;
    let takes_none = message["method"] == "shutdown";
    if let Some(object) =
        message.as_object_mut().filter(|it| takes_none || it.get("params") == Some(&Value::Null))
    {
        object.remove("params");
    }
    if message["method"] == "initialize" && message["params"].is_object() {
        simplify_initialize(&mut message["params"]);
    }
    let fault = match &message {
        Value::Object(object) if object.contains_key("method") => {
            Request::deserialize(&message).err().map(|it| it.to_string())
        }
        Value::Object(_) if Response::deserialize(&message).is_ok() => None,
        _ => Some("it is neither a request, a notification nor a response".into()),
    };
    match fault {
        None => Ok(message),
        Some(reason) => Err((
            Id::deserialize(&message["id"]).unwrap_or(Id::Null),
            ErrorCode::InvalidRequest,
            reason,
        )),
    }
}

/// Keeps what the server reads, so that nothing else can be refused: lsp-types fails on a value of an
/// enumeration that it does not know. The capabilities go as they are, under `experimental`.
fn simplify_initialize(params: &mut Value) {
    let listed = params["workspaceFolders"].as_array().into_iter().flatten();
    let mut folders: Vec<_> = listed.filter_map(|folder| folder["uri"].as_str()).collect();
    if folders.is_empty() {
        folders.extend(params["rootUri"].as_str());
    }
    *params = json!({
        "processId": params["processId"].as_u64().and_then(|it| u32::try_from(it).ok()),
        "clientInfo": params["clientInfo"]["name"].as_str().map(|name| json!({"name": name})),
        "workspaceFolders": Vec::from_iter(folders.iter().map(|uri| json!({"uri": uri, "name": ""}))),
        "initializationOptions": params["initializationOptions"],
        "capabilities": {"experimental": params["capabilities"]},
    });
}

/// Replaces each escape of half a surrogate pair. The text keeps its length in UTF-16, so that
/// later edits still fit.
fn mend_surrogates(body: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), body);
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (kept, len) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (&rest[..12], 12),
            (Some(0xd800..=0xdfff), _) => ("\\ufffd", 6),
            _ => (&rest[..rest.ceil_char_boundary(2)], rest.ceil_char_boundary(2)),
        };
        mended.push_str(kept);
        rest = &rest[len..];
    }
    mended + rest
}
