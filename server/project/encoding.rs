//! Decodes and encodes files in the encodings that people save them in. All file contents pass through here.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use dashmap::DashSet;
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 {
        bom: bool,
    },
    Utf16 {
        big_endian: bool,
        bom: bool,
    },
    /// Whatever is not Unicode. Each byte is one character, so any code page is written back unchanged.
    Windows1252 {
        bom: bool,
    },
}

const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// The text, without a byte-order mark.
pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), String> {
    if let Some(reason) = why_no_text(&bytes) {
        return Err(reason);
    }
    let utf16 = |bytes: &[u8], big_endian: bool, bom: bool| {
        let encoding = if big_endian { UTF_16BE } else { UTF_16LE };
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        text.map(|text| (text.into_owned(), Encoding::Utf16 { big_endian, bom }))
    };
    let marked = |bytes: &[u8], big_endian| {
        utf16(bytes, big_endian, true).ok_or("it is marked as UTF-16, but is not".to_owned())
    };
    let unmarked = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("it is in UTF-32; save it as UTF-8".into());
        }
        [0xff, 0xfe, ..] => return marked(&bytes[2..], false),
        [0xfe, 0xff, ..] => return marked(&bytes[2..], true),
        [1..=127, 0, 1..=127, 0, ..] => utf16(&bytes, false, false),
        [0, 1..=127, 0, 1..=127, ..] => utf16(&bytes, true, false),
        _ => None,
    };
    if let Some(decoded) = unmarked {
        return Ok(decoded);
    }
    let bom = bytes.starts_with(UTF8_BOM);
    bytes.drain(..if bom { UTF8_BOM.len() } else { 0 });
    Ok(match String::from_utf8(bytes) {
        Ok(text) => (text, Encoding::Utf8 { bom }),
        Err(error) => (
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned(),
            Encoding::Windows1252 { bom },
        ),
    })
}

/// What stands where a text should, after a crash, a download or a checkout that went wrong.
fn why_no_text(bytes: &[u8]) -> Option<String> {
    const ARCHIVES: [(&[u8], &str); 6] = [
        (b"\x1f\x8b", "gzip"),
        (b"PK\x03\x04", "zip"),
        (b"\xfd7zXZ\0", "xz"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        (b"BZh91AY&SY", "bzip2"),
    ];
    if let Some((_, name)) = ARCHIVES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Some(format!("it is compressed with {name}; unpack it"));
    }
    if bytes.starts_with(b"version https://git-lfs.") {
        return Some("it is a Git LFS pointer; `git lfs pull` fetches the file itself".into());
    }
    if !bytes.is_empty() && bytes.iter().all(|&byte| byte == 0) {
        return Some("it holds only NUL bytes, as a crash can leave it; restore it".into());
    }
    None
}

pub fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let mark = |bom| if bom { UTF8_BOM } else { &[] };
    match encoding {
        Encoding::Utf8 { bom } => [mark(bom), text.as_bytes()].concat(),
        Encoding::Windows1252 { bom } => [mark(bom), &WINDOWS_1252.encode(text).0].concat(),
        Encoding::Utf16 { big_endian, bom } => {
            let units = bom.then_some(0xfeff).into_iter().chain(text.encode_utf16());
            units.flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
        }
    }
}

/// An I/O error in a few words. The commonest reads the same on every system.
pub fn cause(error: &std::io::Error) -> String {
    if error.kind() == ErrorKind::NotFound {
        return "no such file or directory".into();
    }
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).trim_end_matches('.').to_lowercase()
}

/// The text of a file, or why there is none.
pub fn read(path: &Path) -> Result<(String, Encoding), String> {
    let metadata = std::fs::metadata(path).map_err(|error| failure(path, &error))?;
    // Reading a pipe or a device might never end.
    if !metadata.is_file() {
        return Err("it is not a regular file".into());
    }
    analysis::admit_size(metadata.len())?;
    decode(std::fs::read(path).map_err(|error| failure(path, &error))?)
}

/// The files that are there, and that the system has refused to read. On Windows a virus scanner or
/// another editor may hold a file for a moment, and no event tells when it lets go.
static LOCKED: LazyLock<DashSet<PathBuf>> = LazyLock::new(DashSet::new);

fn failure(path: &Path, error: &std::io::Error) -> String {
    if error.kind() != ErrorKind::NotFound {
        LOCKED.insert(path.to_owned());
    }
    cause(error)
}

/// The files that could not be read before, and now can be, or are gone. Each is given once.
pub fn take_unlocked() -> Vec<PathBuf> {
    let is_unlocked = |path: &PathBuf| {
        // A lock may cover any part of a file, so all of it is tried.
        match File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut std::io::sink())) {
            Ok(_) => true,
            Err(error) => error.kind() == ErrorKind::NotFound,
        }
    };
    let mut paths: Vec<PathBuf> = LOCKED.iter().map(|path| path.clone()).collect();
    paths.retain(|path| is_unlocked(path) && LOCKED.remove(path).is_some());
    paths
}
