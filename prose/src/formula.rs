//! Formulas, and their MathML, which browsers set with no script and no fonts of ours.

use pulldown_latex::event::{Content, Event};
use pulldown_latex::{Parser, RenderConfig, Storage};

/// Longer formulas are refused, as both parsers nest as deep as a formula does.
const LONGEST: usize = 5000;

/// The delimiters that AsciiDoc lets an author write around LaTeX.
const DELIMITERS: [(&str, &str); 4] = [("$$", "$$"), ("$", "$"), ("\\[", "\\]"), ("\\(", "\\)")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    AsciiMath,
    Latex,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    pub notation: Notation,
    /// As the author wrote it.
    pub text: String,
}

impl Formula {
    pub fn new(notation: Notation, text: &str) -> Formula {
        Formula { notation, text: text.trim().to_owned() }
    }

    /// A `math` element in which the author's text is only text. The error says what cannot be read.
    pub fn mathml(&self, is_block: bool) -> Result<String, String> {
        if self.text.len() > LONGEST {
            return Err(format!("it is longer than {LONGEST} bytes"));
        }
        let text = self.text.replace(|c: char| c.is_control() && c != '\n', " ");
        let inner = match self.notation {
            Notation::AsciiMath => crate::asciimath::mathml(&text),
            Notation::Latex => latex(&text)?,
        };
        let display = if is_block { " display=\"block\"" } else { "" };
        Ok(format!("<math{display}>{inner}</math>"))
    }
}

/// What the `math` element of a LaTeX formula holds.
fn latex(text: &str) -> Result<String, String> {
    let bare =
        DELIMITERS.iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    let storage = Storage::new();
    let mut events = Vec::new();
    for event in Parser::new(bare.unwrap_or(text), &storage) {
        let event = event.map_err(|error| {
            let message = error.to_string();
            let cause = message.lines().next().unwrap_or_default();
            cause.trim_start_matches("parsing error: ").to_owned()
        })?;
        // The writer copies the name in `\operatorname{…}` without escaping it.
        if let Event::Content(Content::Function(name) | Content::Number(name)) = &event
            && name.contains(['<', '>', '&'])
        {
            return Err("the name of an operator holds `<`, `>` or `&`".into());
        }
        events.push(Ok::<_, std::fmt::Error>(event));
    }
    let mut written = String::new();
    pulldown_latex::push_mathml(&mut written, events.into_iter(), RenderConfig::default())
        .map_err(|error| error.to_string())?;

    // Nor does it escape a character that stands alone, as in `<mo><</mo>`.
    let inner = written.split_once('>').map_or("", |(_, rest)| rest.trim_end_matches("</math>"));
    Ok(inner.replace("><<", ">&lt;<").replace("><\u{338}", ">≮").replace(">&<", ">&amp;<"))
}
