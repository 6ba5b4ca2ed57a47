//! The fixed wording of documents. Each phrase is a minijinja template, and a user's file can replace any.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use minijinja::{AutoEscape, Environment, Value};
use rustc_hash::FxHashMap;

use super::html::{escaped, push_escaped};

/// Stands on both sides of the number of an argument that is HTML, until the phrase is escaped.
const HTML_MARK: char = '\u{3}';

/// Far more steps than a phrase needs. It ends a loop that would not end.
const FUEL: u64 = 100_000;

pub struct Wording {
    /// The phrases that have no variables, as HTML.
    constants: FxHashMap<String, String>,
    templates: Environment<'static>,
    fault: OnceLock<String>,
}

/// The value of a variable in a phrase.
pub(super) enum Arg<'a> {
    Text(&'a str),
    Html(&'a str),
    Count(usize),
}

impl Default for Wording {
    fn default() -> Wording {
        Wording::with("").expect("the built-in wording is tested")
    }
}

impl Wording {
    /// The built-in wording, as the TOML file that a translation starts from.
    pub const ENGLISH: &str = include_str!("wording.toml");

    /// The built-in wording, with the phrases that the TOML text `replacements` has in place of its own.
    pub fn with(replacements: &str) -> Result<Wording, String> {
        let mut templates = Environment::new();
        templates.set_auto_escape_callback(|_| AutoEscape::None);
        templates.set_fuel(Some(FUEL));

        let mut all = phrases(Wording::ENGLISH)?;
        for (key, phrase) in phrases(replacements)? {
            let Some(original) = all.get(&key) else {
                let near = analysis::spelling::nearest(&key, all.keys().map(String::as_str));
                let advice = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                return Err(format!("there is no phrase `{key}`{advice}"));
            };
            check(&templates, original, &phrase).map_err(|cause| format!("in `{key}`: {cause}"))?;
            all.insert(key, phrase);
        }

        let mut constants = FxHashMap::default();
        for (key, phrase) in all {
            if phrase.contains('{') {
                templates.add_template_owned(key, phrase).map_err(|error| cause(&error))?;
            } else {
                constants.insert(key, escaped(&phrase));
            }
        }
        Ok(Wording { constants, templates, fault: OnceLock::new() })
    }

    /// Why a phrase could not be filled in, if one of those used so far could not.
    pub fn fault(&self) -> Option<&str> {
        self.fault.get().map(String::as_str)
    }

    /// A phrase that has no variables, as HTML.
    pub(super) fn say(&self, key: &str) -> String {
        self.fill(key, &[])
    }

    /// A phrase as HTML. Its own words are text, whatever characters they have.
    pub(super) fn fill(&self, key: &str, arguments: &[(&str, Arg<'_>)]) -> String {
        if let Some(constant) = self.constants.get(key) {
            return constant.clone();
        }
        let values = arguments.iter().enumerate().map(|(number, (name, argument))| {
            let value = match argument {
                Arg::Text(text) => Value::from(text.replace(HTML_MARK, "")),
                Arg::Html("") => Value::from(""),
                Arg::Html(_) => Value::from(format!("{HTML_MARK}{number}{HTML_MARK}")),
                Arg::Count(count) => Value::from(*count),
            };
            (*name, value)
        });
        let template = self.templates.get_template(key);
        let text = template.and_then(|template| template.render(Value::from_pairs(values)));
        let text = text.unwrap_or_else(|error| {
            self.fault.get_or_init(|| format!("in `{key}`: {}", cause(&error)));
            key.to_owned()
        });

        let mut html = String::new();
        for (index, piece) in text.split(HTML_MARK).enumerate() {
            let number = piece.parse::<usize>().ok().filter(|_| index % 2 == 1);
            match number.and_then(|number| arguments.get(number)) {
                Some((_, Arg::Html(inner))) => html += inner,
                _ => push_escaped(&mut html, piece),
            }
        }
        html
    }
}

fn phrases(text: &str) -> Result<BTreeMap<String, String>, String> {
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let start = error.span().map_or(0, |span| text.floor_char_boundary(span.start));
        format!("line {}: {}", text[..start].matches('\n').count() + 1, error.message())
    })?;
    let mut phrases = BTreeMap::new();
    for (key, value) in table {
        let toml::Value::String(phrase) = value else {
            return Err(format!("`{key}` must be a string, as in `{key} = \"…\"`"));
        };
        phrases.insert(key, phrase);
    }
    Ok(phrases)
}

/// Checks that `phrase` is a template, and uses no variable that `original` lacks.
fn check(templates: &Environment<'_>, original: &str, phrase: &str) -> Result<(), String> {
    let variables = |source: &str| {
        let template = templates.template_from_str(source).map_err(|error| cause(&error))?;
        let mut names = Vec::from_iter(template.undeclared_variables(false));
        names.retain(|name| templates.globals().all(|(global, _)| global != name));
        names.sort();
        Ok::<_, String>(names)
    };
    let known = variables(original)?;
    match variables(phrase)?.into_iter().find(|name| !known.contains(name)) {
        None => Ok(()),
        Some(name) if known.is_empty() => Err(format!("there is no variable `{name}`")),
        Some(name) => Err(format!("there is no variable `{name}`, only `{}`", known.join("`, `"))),
    }
}

fn cause(error: &minijinja::Error) -> String {
    error.detail().map_or_else(|| error.kind().to_string(), str::to_owned)
}
