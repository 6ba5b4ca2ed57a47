//! Gets the bytes of an exchange file from a path or standard input, and out of gzip or zip.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;

use analysis::FileKind;
use flate2::bufread::MultiGzDecoder;
use runtime::exchange::{MAX_FILE_SIZE, admit_size};
use zip::ZipArchive;

use crate::project::encoding::cause;

/// A few kilobytes may unpack to gigabytes. Past this size, the rest is measured before it is kept.
const KEPT_UNMEASURED: u64 = 32 << 20;

/// The file that a zip archive of edition 3 starts from (Part 21, annex A).
const ROOT_OF_ARCHIVE: &str = "ISO-10303.p21";

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn bytes(path: &Path) -> Result<Vec<u8>, String> {
    if is_standard_input(path) {
        let mut bytes = Vec::new();
        let mut input = std::io::stdin().lock().take(MAX_FILE_SIZE + 1);
        input.read_to_end(&mut bytes).map_err(|error| cause(&error))?;
        admit_size(bytes.len() as u64).map_err(|_| too_large("it is"))?;
        return Ok(unpacked(&mut Cursor::new(&bytes))?.unwrap_or(bytes));
    }
    let metadata = std::fs::metadata(path).map_err(|error| cause(&error))?;
    // Reading a pipe or a device might never end.
    if !metadata.is_file() {
        return Err("it is not a regular file; `-` reads standard input".into());
    }
    admit_size(metadata.len())?;
    match unpacked(&mut File::open(path).map_err(|error| cause(&error))?)? {
        Some(bytes) => Ok(bytes),
        None => std::fs::read(path).map_err(|error| cause(&error)),
    }
}

/// `None` if `source` is not packed. Its first bytes tell, as names are often wrong.
fn unpacked(source: &mut (impl Read + Seek)) -> Result<Option<Vec<u8>>, String> {
    let mut start = Vec::new();
    source.take(4).read_to_end(&mut start).map_err(|error| cause(&error))?;
    match start[..] {
        [0x1f, 0x8b, ..] => from_gzip(source).map(Some),
        [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] => from_zip(source).map(Some),
        _ => Ok(None),
    }
}

fn from_gzip(source: &mut (impl Read + Seek)) -> Result<Vec<u8>, String> {
    within_limit(|consume| {
        source.rewind()?;
        consume(&mut MultiGzDecoder::new(BufReader::new(&mut *source)))
    })
}

fn from_zip(source: &mut (impl Read + Seek)) -> Result<Vec<u8>, String> {
    let mut archive = ZipArchive::new(BufReader::new(source)).map_err(cannot_unpack)?;
    let index = exchange_file_in(&archive)?;
    if archive.by_index(index).map_err(cannot_unpack)?.size() > MAX_FILE_SIZE {
        return Err(too_large("unpacked, it is"));
    }
    // The size that an archive states may be false.
    within_limit(|consume| consume(&mut archive.by_index(index)?))
}

fn exchange_file_in(archive: &ZipArchive<impl Read + Seek>) -> Result<usize, String> {
    // macOS adds `._part.stp` beside `part.stp`.
    let mut files = Vec::new();
    for (index, name) in archive.file_names_raw().enumerate() {
        let name = String::from_utf8_lossy(name);
        let last_part = name.rsplit(['/', '\\']).next().unwrap_or_default();
        if !last_part.is_empty() && !last_part.starts_with('.') {
            files.push((index, name));
        }
    }
    if let Some((root, _)) = files.iter().find(|(_, name)| name == ROOT_OF_ARCHIVE) {
        return Ok(*root);
    }
    if files.len() > 1 {
        files.retain(|(_, name)| FileKind::of_data(Path::new(&**name)).is_some());
    }
    match &files[..] {
        [] => Err("the archive holds no exchange file".into()),
        [(only, _)] => Ok(*only),
        [(_, first), (_, second), ..] => Err(format!(
            "the archive holds {} exchange files, such as {first} and {second}; unpack it, and give the folder",
            files.len()
        )),
    }
}

type Consume<'a> = &'a mut dyn FnMut(&mut dyn Read) -> std::io::Result<()>;

/// Reads an unpacked stream, which `open` hands out from its start each time that it is called.
fn within_limit(
    mut open: impl FnMut(Consume<'_>) -> std::io::Result<()>,
) -> Result<Vec<u8>, String> {
    let (mut bytes, mut rest) = (Vec::new(), 0);
    open(&mut |stream| {
        stream.take(KEPT_UNMEASURED).read_to_end(&mut bytes)?;
        let mut unkept = stream.take(MAX_FILE_SIZE - KEPT_UNMEASURED + 1);
        rest = std::io::copy(&mut unkept, &mut std::io::sink())?;
        Ok(())
    })
    .map_err(cannot_unpack)?;
    if rest == 0 {
        return Ok(bytes);
    }
    let size = KEPT_UNMEASURED + rest;
    admit_size(size).map_err(|_| too_large("unpacked, it is"))?;
    bytes = Vec::with_capacity(size as usize);
    open(&mut |stream| stream.take(size).read_to_end(&mut bytes).map(drop))
        .map_err(cannot_unpack)?;
    Ok(bytes)
}

fn too_large(subject: &str) -> String {
    format!("{subject} too large: the limit is {} GiB", MAX_FILE_SIZE >> 30)
}

fn cannot_unpack(error: impl std::fmt::Display) -> String {
    format!("it is compressed, but cannot be unpacked: {error}")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads as so many bytes, without taking the time to write them.
    struct Blank(u64);

    impl Read for Blank {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let length = self.0.min(buffer.len() as u64);
            self.0 -= length;
            Ok(length as usize)
        }
    }

    #[test]
    fn a_stream_is_kept_whole_unless_it_is_past_the_limit() {
        let read =
            |size| within_limit(|consume| consume(&mut Blank(size))).map(|bytes| bytes.len());
        for size in [0, KEPT_UNMEASURED, KEPT_UNMEASURED + 1] {
            assert_eq!(read(size), Ok(size as usize));
        }
        assert!(read(u64::MAX).unwrap_err().contains("too large"));
    }
}
