//! A small editor that speaks to the built binary. The tests and the benchmark share it.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::{Value, json};

#[path = "spelling.rs"]
pub mod spelling;

pub const BINARY: &str = env!("CARGO_BIN_EXE_express-lsp");

/// Only there so that a hang fails.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    pub process: Child,
    pub input: Option<ChildStdin>,
    messages: mpsc::Receiver<Value>,
    next_id: u64,
    pub root: PathBuf,
    pub capabilities: Value,
    /// The notifications and requests that the server has sent, but for progress.
    pub heard: Vec<Value>,
    /// The last published for each URI.
    pub published: BTreeMap<String, Value>,
    pub progress: Vec<String>,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    documents: BTreeMap<String, (i64, String)>,
}

/// What a modern editor declares, short of pulling diagnostics.
pub fn modern() -> Value {
    json!({
        "window": {"workDoneProgress": true},
        "textDocument": {
            "hover": {"contentFormat": ["markdown"]},
            "completion": {"completionItem": {"snippetSupport": true, "preselectSupport": true, "documentationFormat": ["markdown"]}},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "rename": {"prepareSupport": true},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        },
    })
}

/// The protocol's position, in UTF-16, of a byte offset.
pub fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    let start = before.rfind('\n').map_or(0, |at| at + 1);
    json!({"line": before.bytes().filter(|&byte| byte == b'\n').count(), "character": before[start..].encode_utf16().count()})
}

impl Client {
    pub fn spawn(root: &Path) -> Client {
        let mut process =
            Command::new(BINARY).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).is_ok_and(|count| count > 0) {
                if header.ends_with("\r\n\r\n") {
                    let mut body = vec![
                        0;
                        header
                            .trim()
                            .strip_prefix("Content-Length: ")
                            .unwrap()
                            .parse()
                            .unwrap()
                    ];
                    if output.read_exact(&mut body).is_err()
                        || sender.send(serde_json::from_slice(&body).unwrap()).is_err()
                    {
                        return;
                    }
                    header.clear();
                }
            }
        });
        Client {
            input: process.stdin.take(),
            process,
            messages,
            next_id: 0,
            root: root.to_owned(),
            capabilities: Value::Null,
            heard: Vec::new(),
            published: BTreeMap::new(),
            progress: Vec::new(),
            settings: Value::Null,
            documents: BTreeMap::new(),
        }
    }

    pub fn start(root: &Path, capabilities: Value) -> Client {
        let mut client = Client::spawn(root);
        client.initialize(json!({"capabilities": capabilities, "rootUri": client.uri("")}));
        client
    }

    pub fn initialize(&mut self, params: Value) {
        self.capabilities = self.ask("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    pub fn uri(&self, path: &str) -> String {
        if path.contains(':') { path.into() } else { spelling::uri(&self.root.join(path)) }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn frame(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.frame(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// Sends a request, and gives its id.
    pub fn send(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        self.frame(
            &json!({"jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params})
                .to_string(),
        );
        self.next_id
    }

    /// Takes the next message, and gives it if it is a response.
    pub fn receive(&mut self) -> Option<Value> {
        let message = self
            .messages
            .recv_timeout(PATIENCE)
            .unwrap_or_else(|error| panic!("{error}; {:#?}", self.published));
        let Some(method) = message["method"].as_str() else { return Some(message) };
        if let Some(id) = message.get("id") {
            let result = if method == "workspace/configuration" {
                json!([self.settings])
            } else {
                Value::Null
            };
            self.frame(&json!({"jsonrpc": "2.0", "id": id, "result": result}).to_string());
        }
        let params = &message["params"];
        match method {
            "$/progress" => self.progress.push(params["value"]["kind"].as_str().unwrap().into()),
            "textDocument/publishDiagnostics" => {
                _ = self.published.insert(params["uri"].as_str().unwrap().into(), params.clone())
            }
            _ => {}
        }
        self.heard.extend((method != "$/progress").then_some(message));
        None
    }

    /// The whole response, which may be an error.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        std::iter::repeat_with(|| self.receive()).flatten().find(|it| it["id"] == id).unwrap()
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.call(method, params.clone());
        assert!(response.get("error").is_none(), "{method} {params}: {response}");
        response["result"].take()
    }

    pub fn wait_until(&mut self, is_so: impl Fn(&Client) -> bool) {
        while !is_so(self) {
            self.receive();
        }
    }

    pub fn wait_for_index(&mut self) {
        self.wait_until(|it| it.progress.last().is_some_and(|kind| kind == "end"));
    }

    pub fn text(&self, path: &str) -> String {
        let on_disk =
            || String::from_utf8_lossy(&std::fs::read(self.root.join(path)).unwrap()).into_owned();
        self.documents.get(path).map_or_else(on_disk, |(_, text)| text.clone())
    }

    pub fn open(&mut self, path: &str) {
        self.open_as(path, &self.text(path));
    }

    pub fn open_as(&mut self, path: &str, text: &str) {
        let version = self.documents.get(path).map_or(1, |it| it.0 + 1);
        self.documents.insert(path.into(), (version, text.into()));
        let document = json!({"uri": self.uri(path), "languageId": "express", "version": version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn close(&mut self, path: &str) {
        self.documents.remove(path);
        self.notify("textDocument/didClose", self.about(path));
    }

    /// Changes the client's text, and gives the notification that tells the server.
    pub fn change(&mut self, path: &str, range: std::ops::Range<usize>, new: &str) -> Value {
        let uri = self.uri(path);
        let (version, text) = self.documents.get_mut(path).unwrap();
        let change = json!({"range": {"start": position(text, range.start), "end": position(text, range.end)}, "text": new});
        text.replace_range(range, new);
        *version += 1;
        json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]})
    }

    /// Types over the first `old` of an open document.
    pub fn replace(&mut self, path: &str, old: &str, new: &str) {
        let start =
            self.documents[path].1.find(old).unwrap_or_else(|| panic!("{path} has no {old:?}"));
        let params = self.change(path, start..start + old.len(), new);
        self.notify("textDocument/didChange", params);
    }

    /// Makes the server's `edits` in an open document, whose lines are ASCII.
    pub fn apply(&mut self, path: &str, edits: &Value) {
        let text = self.text(path);
        for edit in edits.as_array().unwrap().iter().rev() {
            let [start, end] = ["start", "end"].map(|end| {
                let at = |key: &str| edit["range"][end][key].as_u64().unwrap() as usize;
                let lines = text.split_inclusive('\n').take(at("line"));
                lines.map(str::len).sum::<usize>() + at("character")
            });
            let params = self.change(path, start..end, edit["newText"].as_str().unwrap());
            self.notify("textDocument/didChange", params);
        }
    }

    /// Waits for the diagnostics of an open document's present text.
    pub fn diagnostics(&mut self, path: &str) -> &[Value] {
        let (uri, version) = (self.uri(path), self.documents[path].0);
        self.wait_until(|it| it.published.get(&uri).is_some_and(|it| it["version"] == version));
        self.published[&uri]["diagnostics"].as_array().unwrap()
    }

    /// The codes of the errors last published for a file.
    pub fn errors(&self, path: &str) -> Vec<&str> {
        let all = self
            .published
            .get(&self.uri(path))
            .into_iter()
            .flat_map(|it| it["diagnostics"].as_array().unwrap());
        all.filter(|it| it["severity"] == 1)
            .map(|it| it["code"].as_str().unwrap_or("settings"))
            .collect()
    }

    pub fn about(&self, path: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(path)}})
    }

    /// Parameters for the place where `$0` stands in `place`, or for its start.
    pub fn at(&self, path: &str, place: &str) -> Value {
        let text = self.text(path);
        let start = text
            .find(&place.replace("$0", ""))
            .unwrap_or_else(|| panic!("{path} has no {place:?}"));
        self.at_offset(path, &text, start + place.find("$0").unwrap_or(0))
    }

    /// With the further parameters that some requests need.
    pub fn at_offset(&self, path: &str, text: &str, offset: usize) -> Value {
        let position = position(text, offset);
        json!({
            "textDocument": {"uri": self.uri(path)},
            "position": position,
            "positions": [position],
            "range": {"start": position, "end": position},
            "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false},
            "options": {"tabSize": 2, "insertSpaces": true},
            "newName": "renamed_anew",
        })
    }

    /// The files that renaming the name at `place` would edit, as paths from the root.
    pub fn renamed_files(&mut self, path: &str, place: &str) -> Vec<String> {
        let (edit, root) = (self.ask_at("rename", path, place), self.uri(""));
        let uris = edit["changes"].as_object().unwrap().keys();
        uris.map(|uri| uri.strip_prefix(&root).unwrap_or(uri).trim_start_matches('/').into())
            .collect()
    }

    /// Runs one of the server's commands, and gives its result or the message of its refusal.
    pub fn command(&mut self, name: &str, argument: Value) -> Result<Value, String> {
        let params = json!({"command": format!("express-lsp.{name}"), "arguments": [argument]});
        let mut response = self.call("workspace/executeCommand", params);
        match response["error"]["message"].as_str() {
            Some(message) => Err(message.into()),
            None => Ok(response["result"].take()),
        }
    }

    pub fn ask_at(&mut self, method: &str, path: &str, place: &str) -> Value {
        self.ask(&format!("textDocument/{method}"), self.at(path, place))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
