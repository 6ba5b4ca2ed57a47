//! Forms that Part 21 forbids but that have one meaning, such as a keyword in lower case.

use syntax::TextRange;

/// How a text was stored, as far as it matters to Part 21.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// Someone else decoded it, such as an editor.
    #[default]
    Unknown,
    Utf8,
    Utf8WithMark,
    Utf16,
    /// It is not Unicode, and was decoded as Windows-1252.
    CodePage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LaxForm {
    ByteOrderMark,
    Utf16,
    LowerCaseKeyword,
    LowerCaseItem,
    LowerCaseExponent,
    LowerCaseDigit,
    LowerCaseSchema,
    EmptyHeaderList,
    LongHeaderString,
    SharedSection,
}

impl LaxForm {
    /// In words that can follow "Part 21 forbids".
    pub fn description(self) -> &'static str {
        match self {
            LaxForm::ByteOrderMark => "a byte-order mark",
            LaxForm::Utf16 => "UTF-16",
            LaxForm::LowerCaseKeyword => "lower case in a keyword",
            LaxForm::LowerCaseItem => "lower case in an enumeration value",
            LaxForm::LowerCaseExponent => "a lower-case `e` in a real",
            LaxForm::LowerCaseDigit => "lower case in hexadecimal digits",
            LaxForm::LowerCaseSchema => "lower case in the name of a schema",
            LaxForm::EmptyHeaderList => "an empty list in the header",
            LaxForm::LongHeaderString => "a header string of over 256 characters",
            LaxForm::SharedSection => "a DATA section that names none of several schemas",
        }
    }
}

/// The first place at which a file has each lax form.
#[derive(Default)]
pub(crate) struct LaxForms(Vec<(LaxForm, TextRange)>);

impl LaxForms {
    #[cold]
    pub fn add(&mut self, form: LaxForm, range: TextRange) {
        if self.0.iter().all(|(known, _)| *known != form) {
            self.0.push((form, range));
        }
    }

    /// In the order of the text.
    pub fn first_places(&self) -> &[(LaxForm, TextRange)] {
        &self.0
    }
}

#[inline]
pub(super) fn has_lower_case(token: &str) -> bool {
    token.bytes().any(|byte| byte.is_ascii_lowercase())
}
