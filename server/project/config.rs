//! `express.toml`, and the same settings as an editor gives them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Rule, Settings, Severity, spelling};
use globset::{Glob, GlobBuilder, GlobSet};
use syntax::mapping::manifest::Manifest;
use syntax::{Encoding, LineIndex, format};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{answers_to_other_case, encoding, normalize};
use crate::findings::baseline::{self, Baseline};

pub const FILE_NAME: &str = "express.toml";

const KEYS: &[&str] = &[
    "libraries",
    "manifest",
    "exclude",
    "examples",
    "baseline",
    "waive",
    "profile",
    "rules",
    "format",
];

#[derive(Clone, Debug, Default)]
pub struct Config {
    pub libraries: Vec<PathBuf>,
    pub manifest: Option<PathBuf>,
    /// The files that the manifest lists.
    pub listed: Vec<PathBuf>,
    /// Matches paths relative to the folder of `express.toml`.
    pub excludes: GlobSet,
    /// Matches in the same way.
    pub examples: GlobSet,
    /// Those of `examples`, as they are written.
    pub example_patterns: Vec<String>,
    pub baseline: Option<PathBuf>,
    /// What the baseline lists. One that is yet to be written lists nothing.
    pub known: Option<Arc<Baseline>>,
    /// The names of the rules that are not evaluated on exchange files.
    pub waived: Vec<String>,
    /// The libraries and manifests that are named, but are not there.
    pub missing: Vec<PathBuf>,
    /// The text of `express.toml`.
    pub text: String,
    pub settings: Settings,
    pub indent: Option<usize>,
    pub width: Option<usize>,
    pub indent_declarations: bool,
}

/// A fault in `express.toml` or in the manifest that it names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfigError {
    pub path: PathBuf,
    pub text: String,
    pub range: Range<usize>,
    pub message: String,
}

impl std::fmt::Display for ConfigError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let place = LineIndex::new(&self.text).line_col(
            &self.text,
            (self.range.start as u32).into(),
            Encoding::Chars,
        );
        write!(
            out,
            "{}:{}:{}: {}",
            self.path.display(),
            place.line + 1,
            place.col + 1,
            self.message
        )
    }
}

fn unknown(what: &str, name: &str, known: &[&str]) -> String {
    let same = known.iter().copied().find(|it| it.eq_ignore_ascii_case(&name.replace('_', "-")));
    let begun = || {
        known.iter().copied().find(|it| {
            name.len() > 3 && it.starts_with(&name[..name.floor_char_boundary(name.len() - 1)])
        })
    };
    match same.or_else(|| spelling::nearest(name, known.iter().copied())).or_else(begun) {
        Some(near) => format!("unknown {what} `{name}`; did you mean `{near}`?"),
        None if known.len() < 10 => {
            format!("unknown {what} `{name}`; expected one of: {}", known.join(", "))
        }
        None => format!("unknown {what} `{name}`; `express-lsp explain` lists them"),
    }
}

pub fn rule(code: &str) -> Result<Rule, String> {
    Rule::from_code(code).ok_or_else(|| {
        unknown("rule", code, &Rule::ALL.iter().map(|it| it.code()).collect::<Vec<_>>())
    })
}

/// `None` is `off`.
pub fn level(name: &str) -> Result<Option<Severity>, String> {
    match Severity::ALL.into_iter().find(|it| it.name() == name) {
        None if name != "off" => {
            Err(unknown("level", name, &["error", "warning", "info", "hint", "off"]))
        }
        level => Ok(level),
    }
}

/// Whether the profile is `sc4`.
pub fn profile(name: &str) -> Result<bool, String> {
    match name {
        "sc4" => Ok(true),
        "" | "default" => Ok(false),
        _ => Err(unknown("profile", name, &["sc4", "default"])),
    }
}

/// Whether a schema has the rule is known only when a file is validated.
fn waiver(name: &str) -> Result<String, String> {
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    if name.splitn(2, '.').all(is_word) {
        return Ok(name.to_owned());
    }
    Err(format!("`{name}` is not the name of a schema's rule, such as `item.WR1` or `item`"))
}

/// A path as it is written in a setting: relative to `base` or to `~`, with either kind of slash.
pub fn resolve(base: &Path, written: &str) -> PathBuf {
    let written = written.replace('\\', "/");
    let below_home = if written == "~" { Some("") } else { written.strip_prefix("~/") };
    let at_home = below_home.zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
    normalize(&at_home.unwrap_or_else(|| base.join(&written)))
}

const BACKSLASH_HINT: &str =
    " (between double quotes `\\` starts an escape: write the path with `/`, or in single quotes)";

/// What may be wrong with a line that is not TOML.
fn hint_for(line: &str) -> &'static str {
    if line.contains('\u{a0}') {
        " (this line has a no-break space)"
    } else if line.contains(['‘', '’', '“', '”']) {
        " (this line has typographic quotes)"
    } else if line.contains('"') && line.contains('\\') {
        BACKSLASH_HINT
    } else {
        ""
    }
}

/// For a path that is not there. `"lib\new"` is sound TOML, but holds a line break.
fn hint_for_path(written: &str) -> &'static str {
    if written.contains(char::is_control) { BACKSLASH_HINT } else { "" }
}

fn escape_controls(text: &str) -> String {
    let escape = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.into() };
    text.chars().map(escape).collect()
}

type Value<'a> = Spanned<DeValue<'a>>;

struct Reader<'a> {
    path: &'a Path,
    folder: &'a Path,
    text: &'a str,
    config: Config,
    errors: Vec<ConfigError>,
}

impl Config {
    pub fn layout(&self) -> format::Layout {
        let default = format::Options::default();
        let mut layout = format::Layout::from(format::Options {
            indent: self.indent.unwrap_or(default.indent),
            width: self.width.unwrap_or(default.width),
        });
        layout.indent_declarations = self.indent_declarations;
        layout
    }

    /// Whether both come from the same `express.toml` and baseline.
    pub fn is_like(&self, other: &Config) -> bool {
        self.text == other.text && self.known == other.known
    }

    /// Reads the `express.toml` in `folder` over `defaults`. What is at fault in it is left at its default.
    pub fn read(folder: &Path, defaults: &Config) -> (Config, Vec<ConfigError>) {
        let path = folder.join(FILE_NAME);
        let contents =
            encoding::read(&path).map(|(text, _)| text.replace("\r\n", "\n").replace('\r', "\n"));
        let text = contents.as_deref().unwrap_or_default().trim_end_matches('\u{1a}');
        let config = Config { text: text.to_owned(), ..defaults.clone() };
        let mut reader = Reader { path: &path, folder, text, config, errors: Vec::new() };
        match (&contents, DeTable::parse(text)) {
            (Err(reason), _) => reader.fail(0..0, format!("cannot read this file: {reason}")),
            (_, Ok(table)) => reader.top_level(table.get_ref()),
            (_, Err(error)) => {
                let range = error.span().unwrap_or(0..0);
                let line = text[syntax::line_start(text, text.floor_char_boundary(range.start))..]
                    .lines()
                    .next()
                    .unwrap_or_default();
                let hint = hint_for(line);
                reader.fail(range, format!("{}{hint}", error.message().trim_end()));
            }
        }
        reader.errors.sort_by_key(|error| error.range.start);
        (reader.config, reader.errors)
    }
}

impl Reader<'_> {
    fn fail(&mut self, range: Range<usize>, message: String) {
        self.errors.push(ConfigError {
            path: self.path.to_owned(),
            text: self.text.to_owned(),
            range,
            message,
        });
    }

    /// Reads a string with `read`, and reports what goes wrong.
    fn string<T>(
        &mut self,
        value: &Value<'_>,
        read: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let result =
            value.get_ref().as_str().ok_or("expected a string in quotes".to_owned()).and_then(read);
        result.map_err(|message| self.fail(value.span(), message)).ok()
    }

    fn strings<T>(
        &mut self,
        value: &Value<'_>,
        read: impl Fn(&str) -> Result<T, String>,
    ) -> Vec<T> {
        match value.get_ref().as_array() {
            Some(items) => items.iter().filter_map(|item| self.string(item, &read)).collect(),
            None => self.string(value, read).into_iter().collect(),
        }
    }

    fn top_level(&mut self, table: &DeTable<'_>) {
        for (key, value) in table {
            match (key.get_ref().as_ref(), value.get_ref().as_table()) {
                ("libraries", _) => self.libraries(value),
                ("manifest", _) => self.manifest(value),
                ("baseline", _) => self.baseline(value),
                ("waive", _) => self.config.waived = self.strings(value, waiver),
                ("examples", _) => {
                    (self.config.examples, self.config.example_patterns) = self.globs(value)
                }
                ("exclude", _) => self.config.excludes = self.globs(value).0,
                ("profile", _) => {
                    self.config.settings.sc4 =
                        self.string(value, profile).unwrap_or(self.config.settings.sc4)
                }
                ("rules", Some(table)) => self.rules(table),
                ("format", Some(table)) => self.format(table),
                (name @ ("rules" | "format"), None) => self.fail(
                    value.span(),
                    format!("expected a table: write `[{name}]` above its keys"),
                ),
                (name, _) => self.fail(key.span(), unknown("key", name, KEYS)),
            }
        }
    }

    fn globs(&mut self, value: &Value<'_>) -> (GlobSet, Vec<String>) {
        let ignores_case = answers_to_other_case(self.path);
        let read = |written: &str| Ok((glob(written, ignores_case)?, written.to_owned()));
        let (globs, written): (Vec<_>, _) = self.strings(value, read).into_iter().unzip();
        (GlobSet::new(globs).unwrap_or_default(), written)
    }

    fn libraries(&mut self, value: &Value<'_>) {
        for item in value.get_ref().as_array().map_or(std::slice::from_ref(value), |it| it) {
            let Some(written) = self.string(item, |it| Ok(it.to_owned())) else { continue };
            let library = resolve(self.folder, &written);
            if library.exists() {
                self.config.libraries.push(library);
            } else {
                let (name, hint) = (escape_controls(&written), hint_for_path(&written));
                self.fail(item.span(), format!("there is no folder `{name}`{hint}"));
                self.config.missing.push(library);
            }
        }
    }

    fn rules(&mut self, table: &DeTable<'_>) {
        for (key, value) in table {
            let rule = rule(key.get_ref()).map_err(|message| self.fail(key.span(), message)).ok();
            let level = self.string(value, level);
            self.config.settings.levels.extend(rule.zip(level));
        }
    }

    fn format(&mut self, table: &DeTable<'_>) {
        for (key, value) in table {
            let (slot, allowed) = match key.get_ref().as_ref() {
                "indent" => (&mut self.config.indent, 1..=16),
                "width" => (&mut self.config.width, 40..=1000),
                "indent-declarations" => {
                    match value.get_ref().as_bool() {
                        Some(is_on) => self.config.indent_declarations = is_on,
                        None => self.fail(value.span(), "expected `true` or `false`".into()),
                    }
                    continue;
                }
                name => {
                    let known = ["indent", "width", "indent-declarations"];
                    self.fail(key.span(), unknown("key", name, &known));
                    continue;
                }
            };
            let number = value
                .get_ref()
                .as_integer()
                .and_then(|it| usize::from_str_radix(it.as_str(), it.radix()).ok());
            *slot = number.filter(|number| allowed.contains(number));
            if slot.is_none() {
                self.fail(
                    value.span(),
                    format!(
                        "expected a whole number from {} to {}",
                        allowed.start(),
                        allowed.end()
                    ),
                );
            }
        }
    }

    fn baseline(&mut self, value: &Value<'_>) {
        let folder = self.folder;
        let Some(path) = self.string(value, |it| Ok(resolve(folder, it))) else { return };
        if std::fs::metadata(&path).is_ok_and(|it| it.len() > 0 || it.is_dir()) {
            self.config.known = self.string(value, |_| baseline::read(&path)).map(Arc::new);
        } else {
            self.config.missing.push(path.clone());
        }
        self.config.baseline = Some(path);
    }

    fn manifest(&mut self, value: &Value<'_>) {
        let folder = self.folder;
        let read = |written: &str| {
            let path = resolve(folder, written);
            let (text, _) = encoding::read(&path).map_err(|reason| {
                let (name, hint) = (escape_controls(written), hint_for_path(written));
                format!("cannot read the manifest `{name}`: {reason}{hint}")
            })?;
            Ok((path, text))
        };
        let Some((path, text)) = self.string(value, read) else {
            self.config.missing.extend(value.get_ref().as_str().map(|it| resolve(folder, it)));
            return;
        };
        match Manifest::parse(&text) {
            Ok(manifest) => {
                let root = resolve(
                    path.parent().unwrap_or(folder),
                    manifest.root.as_deref().unwrap_or("."),
                );
                self.config.listed =
                    manifest.files.iter().map(|file| resolve(&root, file)).collect();
            }
            Err(problem) => self.errors.push(ConfigError {
                path: path.clone(),
                text,
                range: problem.range.into(),
                message: problem.message,
            }),
        }
        self.config.manifest = Some(path);
    }
}

/// As in `.gitignore`, a pattern without a slash matches at any depth.
fn glob(pattern: &str, ignores_case: bool) -> Result<Glob, String> {
    let pattern = pattern.replace('\\', "/");
    let pattern = pattern.trim_end_matches('/');
    let anchored = pattern
        .contains('/')
        .then(|| pattern.trim_start_matches("./").trim_start_matches('/').to_owned());
    let whole = anchored.unwrap_or_else(|| format!("**/{pattern}"));
    GlobBuilder::new(&whole)
        .literal_separator(true)
        .case_insensitive(ignores_case)
        .build()
        .map_err(|error| format!("`{pattern}` is no pattern: {}", error.kind()))
}
