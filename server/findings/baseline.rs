//! Baselines: the findings that a library already has, so that only new ones fail a check.
//!
//! A finding is known by its file, rule, declaration and marked text. None of those changes when lines move.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Finding;
use crate::project::{encoding, normalize, write};

const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Identity {
    /// From the baseline's folder, with forward slashes.
    path: String,
    code: String,
    within: String,
    text: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    identity: Identity,
    count: usize,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    #[serde(default)]
    findings: Vec<Entry>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Baseline {
    folder: PathBuf,
    counts: BTreeMap<Identity, usize>,
}

fn folder_of(baseline: &Path) -> PathBuf {
    normalize(baseline).parent().map(Path::to_owned).unwrap_or_default()
}

/// The way from `folder` to `file`, with forward slashes.
fn relative(folder: &Path, file: &Path) -> String {
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = file.iter().skip(shared).map(|part| part.to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// A listed path in the letter case that it has on disk. It may have been listed as it was typed.
fn respelt(folder: &Path, listed: &str) -> String {
    let on_disk = relative(folder, &normalize(&folder.join(listed)));
    if on_disk.to_lowercase() == listed.to_lowercase() { on_disk } else { listed.to_owned() }
}

fn identity(folder: &Path, finding: &Finding) -> Identity {
    let words = finding.text[finding.diagnostic.range].split_whitespace();
    Identity {
        path: relative(folder, &finding.file),
        code: finding.diagnostic.rule.code().into(),
        within: finding.within.to_ascii_lowercase(),
        // Without white space and letter case, it also outlasts the formatter.
        text: words.flat_map(str::chars).take(120).collect::<String>().to_ascii_lowercase(),
    }
}

pub fn read(path: &Path) -> Result<Baseline, String> {
    let name = path.display();
    let (text, _) = encoding::read(path).map_err(|reason| {
        format!("cannot read the baseline {name}: {reason}; --write-baseline makes one")
    })?;
    let stored: Stored = serde_json::from_str(&text)
        .map_err(|error| format!("{name} is not a baseline: {error}"))?;
    if stored.version != VERSION {
        return Err(format!(
            "{name} is a baseline of version {}, and this express-lsp reads version {VERSION}",
            stored.version
        ));
    }
    let mut baseline = Baseline { folder: folder_of(path), counts: BTreeMap::new() };
    let mut spellings = BTreeMap::new();
    for Entry { mut identity, count } in stored.findings {
        let spelling = spellings.entry(identity.path);
        identity.path =
            spelling.or_insert_with_key(|listed| respelt(&baseline.folder, listed)).clone();
        let total: &mut usize = baseline.counts.entry(identity).or_default();
        *total = total.saturating_add(count);
    }
    Ok(baseline)
}

/// Writes `findings`. What the file already says about files outside `checked` stays in it.
pub fn write(path: &Path, findings: &[Finding], checked: &[PathBuf]) -> Result<(), String> {
    let folder = folder_of(path);
    let has_contents = std::fs::metadata(path).is_ok_and(|it| it.len() > 0);
    let mut counts = if has_contents { read(path)?.counts } else { BTreeMap::new() };
    counts.retain(|old, _| {
        !checked.iter().any(|it| normalize(&folder.join(&old.path)).starts_with(it))
    });
    findings.iter().for_each(|finding| *counts.entry(identity(&folder, finding)).or_default() += 1);
    let findings = counts.into_iter().map(|(identity, count)| Entry { identity, count }).collect();
    let json = serde_json::to_string_pretty(&Stored { version: VERSION, findings })
        .map_err(|error| error.to_string())?;
    write::file(path, (json + "\n").as_bytes())
}

impl Baseline {
    /// One that lists just `findings`.
    pub fn of(findings: &[Finding]) -> Baseline {
        let mut baseline = Baseline::default();
        for finding in findings {
            *baseline.counts.entry(identity(&baseline.folder, finding)).or_default() += 1;
        }
        baseline
    }

    /// Takes out the findings that it lists, and gives how many.
    pub fn subtract_from(&self, findings: &mut Vec<Finding>) -> usize {
        let (before, mut is_listed) = (findings.len(), self.matcher());
        findings.retain(|finding| !is_listed(finding));
        before - findings.len()
    }

    /// Tells of one finding after another whether it is listed. An entry hides only as many as it counts.
    pub fn matcher(&self) -> impl FnMut(&Finding) -> bool {
        let mut seen = BTreeMap::<_, usize>::new();
        move |finding| {
            let listed = self.counts.get_key_value(&identity(&self.folder, finding));
            let Some((identity, count)) = listed else { return false };
            let seen = seen.entry(identity).or_default();
            *seen += 1;
            *seen <= *count
        }
    }
}
