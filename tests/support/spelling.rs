//! The ways in which editors spell the URI of a file.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use tower_lsp::lsp_types::Url;

/// Names the spelling that the tests' editor uses: `vscode` or `neovim`.
pub const VARIABLE: &str = "EXPRESS_LSP_SPELLING";

pub fn uri(path: &Path) -> String {
    let plain = Url::from_file_path(path).unwrap();
    let Ok(editor) = std::env::var(VARIABLE) else { return plain.into() };
    let mut path = percent_decode_str(plain.path()).decode_utf8().unwrap().into_owned();
    let mut host = String::new();
    if let Some(mounts) = std::env::var_os("EXPRESS_LSP_MOUNTS").map(PathBuf::from) {
        let inner = Path::new(&path).strip_prefix(mounts).unwrap().to_str().unwrap().to_owned();
        let (first, rest) = inner.split_once('/').unwrap();
        (host, path) = match (first.len(), editor.as_str()) {
            (1, "vscode") => (host, format!("/{first}:/{rest}")),
            (1, _) => (host, format!("/{}:/{rest}", first.to_uppercase())),
            _ => (first.to_owned(), format!("/{rest}")),
        };
    }
    let escape = |byte: u8| match editor.as_str() {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).into(),
        "vscode" => format!("%{byte:02X}"),
        _ if b"!$&'()*+,;=:@".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02x}"),
    };
    format!("file://{host}{}", path.bytes().map(escape).collect::<String>())
}
