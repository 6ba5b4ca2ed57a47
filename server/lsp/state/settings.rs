//! The editor's `express` settings. They are defaults, which `express.toml` overrides.

use std::path::PathBuf;

use serde_json::Value;

use crate::project::config::{self, Config};

/// The `express` section, whether or not `value` has it under that name.
pub fn section(value: &Value) -> Option<&Value> {
    let section = value.get("express").unwrap_or(value);
    let has_any =
        ["libraries", "profile", "rules", "inlayHints", "closedFiles", "codeLens", "hoverLinks"]
            .iter()
            .any(|key| section.get(key).is_some());
    (has_any || value.get("express").is_some()).then_some(section)
}

/// The settings, and what is wrong with them. Relative libraries are looked for from each of `folders`.
pub fn read(section: &Value, folders: &[PathBuf]) -> (Config, Vec<String>) {
    let (mut config, mut faults) = (Config::default(), Vec::new());
    let libraries = section["libraries"].as_array().into_iter().flatten();
    for written in libraries.filter_map(Value::as_str).filter(|it| !it.trim().is_empty()) {
        let bases = folders.iter().cloned().chain(folders.is_empty().then(PathBuf::new));
        let (found, missing): (Vec<_>, Vec<_>) =
            bases.map(|base| config::resolve(&base, written)).partition(|it| it.exists());
        config.missing.extend(missing);
        faults.extend(
            found.is_empty().then(|| format!("express.libraries: there is no folder `{written}`")),
        );
        config.libraries.extend(found);
    }
    match section["profile"].as_str().map(config::profile) {
        Some(Ok(sc4)) => config.settings.sc4 = sc4,
        Some(Err(fault)) => faults.push(format!("express.profile: {fault}")),
        None => {}
    }
    for (code, level) in section["rules"].as_object().into_iter().flatten() {
        let level = config::level(level.as_str().unwrap_or(&level.to_string()));
        match config::rule(code).and_then(|rule| Ok((rule, level?))) {
            Ok(setting) => config.settings.levels.extend([setting]),
            Err(fault) => faults.push(format!("express.rules: {fault}")),
        }
    }
    if let Some(which) = section["closedFiles"].as_str()
        && !["auto", "all", "new"].contains(&which)
    {
        faults.push(format!("express.closedFiles: expected `auto`, `all` or `new`, not `{which}`"));
    }
    (config, faults)
}
