//! Turns URIs into paths and back. Editors spell one file in several ways, so files are known by path.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use dashmap::DashMap;
use percent_encoding::percent_decode_str;
use tower_lsp::lsp_types::Url;

use crate::project::normalize;

/// Where the drives and shares of a Windows editor are, if the server runs elsewhere, as it may in WSL:
/// `C:` is the folder `c` in it, and `\\host\share` is `host/share`.
static MOUNTS: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| std::env::var_os("EXPRESS_LSP_MOUNTS").map(|it| normalize(it.as_ref())));

/// `None` for what is not a file, such as an untitled document.
pub fn to_path(uri: &Url) -> Option<PathBuf> {
    // The disk is asked once for its spelling. So a document keeps its path when its file is deleted.
    static PATHS: LazyLock<DashMap<Url, PathBuf>> = LazyLock::new(DashMap::new);
    if let Some(path) = PATHS.get(uri) {
        return Some(path.clone());
    }
    let path = path_on_disk(uri)?;
    Some(PATHS.entry(uri.clone()).or_insert(path).clone())
}

fn path_on_disk(uri: &Url) -> Option<PathBuf> {
    (uri.scheme() == "file").then_some(())?;
    let mounted = || Some(mounted(MOUNTS.as_ref()?, &windows_path(uri)?));
    let path = match cfg!(windows) {
        true => windows_path(uri)?.into(),
        false => mounted().or_else(|| uri.to_file_path().ok())?,
    };
    Some(normalize(&path))
}

pub fn from_path(path: &Path) -> Option<Url> {
    if cfg!(windows) {
        return windows_uri(path.to_str()?);
    }
    let inner = MOUNTS.as_ref().and_then(|it| path.strip_prefix(it).ok()?.to_str());
    match inner.and_then(|it| it.split_once('/')) {
        Some((drive, rest)) if drive.len() == 1 => {
            windows_uri(&format!("{}:\\{rest}", drive.to_ascii_uppercase()))
        }
        Some((host, rest)) => windows_uri(&format!("\\\\{host}\\{rest}")),
        None => Url::from_file_path(path).ok(),
    }
}

fn mounted(mounts: &Path, windows_path: &str) -> PathBuf {
    let mut names = windows_path.trim_start_matches('\\').split('\\');
    let first = names.next().unwrap_or_default().trim_end_matches(':').to_ascii_lowercase();
    mounts.join(first).join(names.collect::<PathBuf>())
}

/// With backslashes and a capital drive letter, as Windows itself gives paths.
fn windows_path(uri: &Url) -> Option<String> {
    let path = percent_decode_str(uri.path()).decode_utf8().ok()?.replace('/', "\\");
    match (uri.host_str(), path.as_bytes()) {
        (Some(host), _) => Some(format!("\\\\{host}{path}")),
        (None, [b'\\', drive, b':', ..]) if drive.is_ascii_alphabetic() => {
            Some(format!("{}{}", char::from(drive.to_ascii_uppercase()), &path[2..]))
        }
        _ => None,
    }
}

fn windows_uri(path: &str) -> Option<Url> {
    let (host, rest) = match path.strip_prefix("\\\\") {
        Some(shared) => shared.split_once('\\')?,
        None => ("", path),
    };
    let mut uri = Url::parse(&format!("file://{host}/")).ok()?;
    uri.path_segments_mut().ok()?.clear().extend(rest.split(['\\', '/']));
    Some(uri)
}

/// An address for a Markdown link, which a bracket would end.
pub fn link(uri: &Url, line: u32) -> String {
    format!(
        "{}#L{}",
        uri.as_str().replace('(', "%28").replace(')', "%29").replace(' ', "%20"),
        line + 1
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_windows_file_is_one_path() {
        let path = r"C:\STEP modules\мёд #1\100%\arm.exp";
        for spelling in [
            "file:///c%3A/STEP%20modules/%D0%BC%D1%91%D0%B4%20%231/100%25/arm.exp",
            "file:///C:/STEP modules/мёд %231/100%25/arm.exp",
            "file:///c:/STEP%20modules%5Cмёд %231%5C100%25%5Carm.exp",
            r"file:///c:\STEP modules\мёд %231\100%25\arm.exp",
            "file://localhost/c%3a/STEP%20modules/мёд %231/100%25/arm.exp",
        ] {
            assert_eq!(windows_path(&Url::parse(spelling).unwrap()).unwrap(), path, "{spelling}");
        }
        assert_eq!(windows_path(&windows_uri(path).unwrap()).unwrap(), path);
    }

    #[test]
    fn a_network_share_keeps_its_host() {
        let uri = windows_uri(r"\\files\step lib\arm.exp").unwrap();
        assert_eq!(uri.as_str(), "file://files/step%20lib/arm.exp");
        assert_eq!(windows_path(&uri).unwrap(), r"\\files\step lib\arm.exp");
    }

    #[test]
    fn a_bracket_in_a_path_does_not_end_a_link() {
        assert_eq!(
            link(&Url::parse("file:///a (1)/b.exp").unwrap(), 4),
            "file:///a%20%281%29/b.exp#L5"
        );
    }
}
