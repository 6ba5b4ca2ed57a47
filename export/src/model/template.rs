//! Renders a model through a user's template, in the language of Jinja.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior};

use super::Model;

/// How many instructions a template may run. One that pairs every two entities of AP242 takes a fifth.
const FUEL: u64 = 200_000_000;

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TemplateError {
    /// Counted from 1.
    pub line: Option<usize>,
    pub message: String,
}

impl Model {
    /// The keys of the model are the template's variables. To print one that is not there is an error.
    pub fn render(&self, template: &str) -> Result<String, TemplateError> {
        self.try_render(template).map_err(|error| explained(template, &error))
    }

    fn try_render(&self, template: &str) -> Result<String, Error> {
        let mut environment = Environment::new();
        environment.set_syntax(SyntaxConfig::builder().keep_trailing_newline(true).build()?);
        environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        environment.set_fuel(Some(FUEL));
        environment.render_str(template, Serde(self))
    }
}

fn explained(template: &str, mut error: &Error) -> TemplateError {
    // An error in a macro or a block wraps its cause.
    while let Some(cause) = std::error::Error::source(error).and_then(|cause| cause.downcast_ref())
    {
        error = cause;
    }
    let code = error.range().and_then(|range| template.get(range));
    let message = match (error.kind(), error.detail(), code) {
        (ErrorKind::OutOfFuel, ..) => format!("the template is stopped after {FUEL} steps"),
        (kind, Some(detail), _) => format!("{kind}: {detail}"),
        (kind, None, Some(code)) => format!("{kind} in `{}`", code.trim()),
        (kind, None, None) => kind.to_string(),
    };
    TemplateError { line: error.line(), message }
}
