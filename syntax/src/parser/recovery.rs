//! What the parser says when the text is not what it expects, and how it finds its way back.
//!
//! One fault gives one message: after an error the parser is silent until the statement ends.

use super::{MAX_DEPTH, Parser};
use crate::SyntaxKind::{self, *};
use crate::lexer::{Flaw, QUOTES, Token};
use crate::{Repair, SyntaxError, line_ending, line_start, remark, span};

impl Parser<'_, '_> {
    fn record(&mut self, at: Token, message: String, repair: Option<Repair>) {
        let range = span(at.start, at.end);
        let extent = span(at.start, at.start);
        self.errors.push(SyntaxError { range, message, extent, repair, past_limit: false });
    }

    /// Reports a fault that leaves the tree sound.
    pub(super) fn complain(&mut self, at: Token, message: impl Into<String>) {
        if self.fault.is_none() {
            self.record(at, message.into(), None);
        }
    }

    /// Reports a fault after which the rest of the statement is guesswork.
    pub(super) fn fail(&mut self, at: Token, message: String, repair: Option<Repair>) {
        // An unclosed remark is the cause of whatever is missing after it.
        let swallowed = self.trivia.last().is_some_and(|it| it.flaw == Some(Flaw::OpenRemark));
        if self.fault.is_some() || swallowed {
            return;
        }
        self.fault = Some(self.errors.len());
        let last_remark = self.trivia.iter().rfind(|it| it.kind == EMBEDDED_REMARK).copied();
        match last_remark.filter(|&it| remark::is_closed_by_accident(self.text_of(it))) {
            Some(remark) => {
                let message = "this `*)` ends the remark, so the text after it is read as code";
                self.record(Token { start: remark.end - 2, ..remark }, message.into(), None);
            }
            None => self.record(at, message, repair),
        }
    }

    /// Ends a statement, and with it the silence after a fault.
    pub(super) fn end_fault(&mut self) {
        if let Some(error) = self.fault.take() {
            let extent = span(self.statement_start.min(self.previous.end), self.previous.end);
            self.errors[error..].iter_mut().for_each(|error| error.extent = extent);
        }
        self.statement_start = self.previous.end;
    }

    pub(super) fn on_new_line(&self) -> bool {
        self.text[self.previous.end..self.current.start].contains(['\n', '\r'])
    }

    pub(super) fn found(&self) -> String {
        let text = self.text_of(self.current);
        let rest = &self.text[self.current.start..];
        match (self.kind(), text.chars().next()) {
            (SLASH, _) if rest.starts_with("//") => {
                "`//`: a tail remark starts with `--`".to_owned()
            }
            (SLASH, _) if rest.starts_with("/*") => "`/*`: a remark starts with `(*`".to_owned(),
            (STRING_LITERAL | ENCODED_LITERAL, _) => "a string".to_owned(),
            (STRAY, Some(c)) if QUOTES.contains(&c) => format!("the typographic quote `{c}`"),
            (STRAY, Some(c)) if !c.is_ascii_graphic() => {
                format!("the character U+{:04X}", c as u32)
            }
            (_, Some(_)) => format!("`{}`", shorten(text)),
            (_, None) => "the end of the file".to_owned(),
        }
    }

    /// Reports that `what` should stand here.
    pub(super) fn expected(&mut self, what: &str) {
        if self.fault.is_some() {
            return;
        }
        // When the line simply stops, the fault is at its end and not on the next line.
        let stops = self.at(EOF) || self.on_new_line() && self.starts_afresh();
        if stops && !matches!(self.previous.kind, SEMICOLON | EOF) {
            let after = shorten(self.text_of(self.previous));
            self.fail(self.previous, format!("expected {what} after `{after}`"), None);
        } else {
            self.fail(self.current, format!("expected {what}, found {}", self.found()), None);
        }
    }

    pub(super) fn expect(&mut self, kind: SyntaxKind) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(&format!("`{}`", kind.spelling()));
        }
        found
    }

    fn insertion(&self, text: &str) -> Option<Repair> {
        let range = span(self.previous.end, self.previous.end);
        Some(Repair { title: format!("Insert `{}`", text.trim()), range, text: text.to_owned() })
    }

    /// Expects the `)`, `]` or `}` that closes a bracket.
    pub(super) fn close_bracket(&mut self, kind: SyntaxKind) {
        if self.eat(kind) || self.fault.is_some() {
            return;
        }
        let mark = kind.spelling();
        if matches!(self.kind(), SEMICOLON | THEN_KW) || self.starts_afresh() {
            let after = shorten(self.text_of(self.previous));
            self.fail(
                self.previous,
                format!("missing `{mark}` after `{after}`"),
                self.insertion(mark),
            );
        } else {
            self.expected(&format!("`{mark}`"));
        }
    }

    /// A keyword that can only start or end a declaration, or the end of the file.
    pub(super) fn at_boundary(&self) -> bool {
        matches!(self.kind(), EOF | SCHEMA_KW | END_SCHEMA_KW | CONSTANT_KW)
            || self.at_interface()
            || self.at_declaration()
    }

    /// A keyword that no statement, attribute or rule runs across.
    pub(super) fn at_landmark(&self) -> bool {
        match self.kind() {
            DERIVE_KW | INVERSE_KW | WHERE_KW | LOCAL_KW | ALIAS_KW | BEGIN_KW | CASE_KW
            | ESCAPE_KW | IF_KW | ELSE_KW | OTHERWISE_KW | REPEAT_KW | RETURN_KW | SKIP_KW => true,
            UNIQUE_KW => !matches!(self.previous.kind, OF_KW | OPTIONAL_KW),
            END_SUBTYPE_CONSTRAINT_KW => self.closers.last() == Some(&END_SUBTYPE_CONSTRAINT_KW),
            kind => kind.is_closer() || self.at_boundary(),
        }
    }

    /// A name that starts the next attribute, rule or assignment, on a line of its own.
    pub(super) fn at_next_item(&self) -> bool {
        matches!(self.next_kind(), COLON | ASSIGN) && self.on_new_line()
    }

    fn starts_afresh(&self) -> bool {
        self.at_landmark() || self.kind().is_name() && self.at_next_item()
    }

    /// Wraps the tokens before the next place where `stop` holds in an `ERROR` node.
    pub(super) fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        if !self.at(EOF) && !stop(self) {
            self.skip_one_until(stop);
        }
    }

    /// Like `skip_until`, but always moves on.
    pub(super) fn skip_one_until(&mut self, stop: impl Fn(&Self) -> bool) {
        self.node(ERROR, |p| {
            p.bump();
            while !p.at(EOF) && !stop(p) {
                p.bump();
            }
        });
    }

    /// Reports that `what` should start here, and skips the statement that does.
    pub(super) fn skip_statement(&mut self, what: &str) {
        self.fail(self.current, format!("expected {what}, found {}", self.found()), None);
        self.skip_one_until(|p| p.previous.kind == SEMICOLON || p.at_landmark());
        if self.previous.kind == SEMICOLON {
            self.end_fault();
        }
    }

    /// Runs `item`, and skips a statement if that took nothing. A loop around it cannot stand still.
    pub(super) fn advancing(&mut self, what: &str, item: impl FnOnce(&mut Self)) {
        let before = self.current.start;
        item(self);
        if self.current.start == before {
            self.skip_statement(what);
        }
    }

    /// Expects the `;` that ends `what`.
    pub(super) fn semicolon(&mut self, what: &str) {
        if !self.at(SEMICOLON) && self.fault.is_none() {
            let starts_item =
                self.kind().is_name() || self.at(SELF_KW) || self.at(BUILTIN_PROCEDURE);
            let labelled = matches!(self.next_kind(), COLON | ASSIGN);
            if self.at_landmark() || starts_item && (labelled || self.on_new_line()) {
                self.fail(self.previous, format!("missing `;` after {what}"), self.insertion(";"));
                if labelled || self.at_landmark() && !self.at(EOF) {
                    // Only the mark is missing: the statement itself can be trusted.
                    self.statement_start = self.previous.end;
                    self.end_fault();
                }
                return;
            }
            self.expected("`;`");
        }
        self.skip_until(|p| p.at(SEMICOLON) || p.starts_afresh());
        if self.eat(SEMICOLON) {
            self.end_fault();
        }
    }

    /// Runs `body`, and expects the `closer` and `;` of the construct that `opener` began.
    pub(super) fn block(
        &mut self,
        opener: Token,
        closer: SyntaxKind,
        body: impl FnOnce(&mut Self),
    ) {
        self.closers.push(closer);
        body(self);
        self.closers.pop();
        let word = closer.spelling();
        if self.eat(closer) {
            return self.semicolon(word);
        }
        let stray = self.kind().is_closer() && !self.closers.contains(&self.kind());
        if stray || self.at_misspelt(closer) {
            let split = self.at(END_KW) && self.next_kind() == opener.kind;
            let end =
                if split { self.ahead().next().map_or(0, |it| it.end) } else { self.current.end };
            let range = span(self.current.start, end);
            let repair =
                Repair { title: format!("Change to `{word}`"), range, text: word.to_owned() };
            self.fail(
                self.current,
                format!("expected `{word}`, found {}", self.found()),
                Some(repair),
            );
            self.skip_one_until(|p| p.current.start >= end);
            return self.semicolon(word);
        }
        let name = crate::header::significant_after(self.text, opener.end);
        let named =
            !matches!(opener.kind, IF_KW | CASE_KW | REPEAT_KW | BEGIN_KW | LOCAL_KW | CONSTANT_KW);
        let owner = match opener.kind.spelling() {
            kind if named && name.kind.is_name() => format!("{kind} `{}`", self.text_of(name)),
            kind => format!("this {kind}"),
        };
        let before = self.text[line_start(self.text, opener.start)..opener.start].chars();
        let indent: String = before.take_while(char::is_ascii_whitespace).collect();
        let repair = self.insertion(&format!("{}{indent}{word};", line_ending(self.text)));
        let place = if named && name.kind.is_name() { name } else { opener };
        self.fail(place, format!("missing `{word};` to close {owner}"), repair);
    }

    /// A word much like `closer`, where only `closer` could be right.
    pub(super) fn at_misspelt(&self, closer: SyntaxKind) -> bool {
        let word = self.text_of(self.current);
        if !self.at(IDENT) || !word.starts_with(['e', 'E']) || word.len() > 24 {
            return false;
        }
        let mut ahead = self.ahead().map(|token| token.kind);
        let ends_declaration = |kind| {
            matches!(
                kind,
                EOF | END_SCHEMA_KW | ENTITY_KW | TYPE_KW | FUNCTION_KW | PROCEDURE_KW | RULE_KW
            )
        };
        ahead.next() == Some(SEMICOLON)
            && ahead.next().is_some_and(ends_declaration)
            && strsim::osa_distance(&word.to_ascii_uppercase(), closer.spelling()) <= 3
    }

    /// Runs `body` one level deeper. Past the limit it skips the rest of the declaration instead.
    pub(super) fn nested(&mut self, body: impl FnOnce(&mut Self)) {
        if self.depth < MAX_DEPTH {
            self.depth += 1;
            body(self);
            self.depth -= 1;
            return;
        }
        if self.fault.is_none() {
            let message = format!("nested too deeply: the limit is {MAX_DEPTH} levels");
            self.fail(self.current, message, None);
            self.errors.last_mut().into_iter().for_each(|error| error.past_limit = true);
        }
        let outermost = self.closers.iter().find(|&&closer| closer != END_SCHEMA_KW).copied();
        self.skip_one_until(|p| Some(p.kind()) == outermost || p.at_boundary());
    }

    /// Takes a name as a token of `kind`, or reports that `what` is missing.
    pub(super) fn name(&mut self, kind: SyntaxKind, what: &str) -> bool {
        if self.kind().is_name() {
            self.bump_as(kind);
            return true;
        }
        if self.at_reserved_as_name() {
            let message = format!("{} is a reserved word and cannot be a name", self.found());
            self.complain(self.current, message);
            self.bump_as(kind);
            return true;
        }
        self.expected(what);
        false
    }

    /// A reserved word that, by what follows it, its author meant as a name.
    pub(super) fn at_reserved_as_name(&self) -> bool {
        let kind = self.kind();
        if kind.is_builtin() {
            return true;
        }
        let fixed = matches!(kind, SELF_KW | OTHERWISE_KW | SCHEMA_KW);
        kind.is_keyword()
            && !fixed
            && match self.next_kind() {
                COLON | COMMA | R_PAREN => true,
                SEMICOLON | EQ => !kind.is_closer() && !self.on_new_line(),
                _ => false,
            }
    }

    fn report_open_remark(&mut self, remark: Token) {
        let text = self.text_of(remark);
        let opener = |start: usize| Token { start, end: start + 2, ..remark };
        let Some(at) = remark::accidental_opener(text) else {
            let message = "this remark is not closed: missing `*)`";
            return self.record(opener(remark.start), message.into(), None);
        };
        let nested = opener(remark.start + at);
        let is_description = text.starts_with("(*\"");
        let repair = (is_description && !text[at + 2..].starts_with('*')).then(|| Repair {
            title: "Write the asterisk as `{asterisk}`".into(),
            range: span(nested.start + 1, nested.end),
            text: "{asterisk}".into(),
        });
        let message = "this `(*` opens a nested remark, so the remark around it is never closed";
        self.record(nested, message.into(), repair);
    }

    #[cold]
    pub(super) fn report_flaw(&mut self, token: Token, flaw: Flaw) {
        let text = self.text_of(token);
        let shown = shorten(text);
        let change = |title: &str, text: String| {
            Some(Repair { title: title.to_owned(), range: span(token.start, token.end), text })
        };
        let quoted = || {
            let mut inner = text.chars();
            inner.next();
            inner.next_back();
            format!("'{}'", inner.as_str().replace("''", "'").replace('\'', "''"))
        };
        let (message, repair) = match flaw {
            Flaw::OpenRemark => {
                self.fault.get_or_insert(self.errors.len());
                return self.report_open_remark(token);
            }
            Flaw::OpenString => {
                let quote = &text[..1];
                return self.fail(
                    token,
                    format!("this string is not closed: missing `{quote}`"),
                    None,
                );
            }
            Flaw::UnusualSpace => {
                let c = text.chars().next().unwrap_or_default();
                let name = if c == '\u{a0}' { "no-break space" } else { "typographic space" };
                let message = format!("{name} (U+{:04X}) in code: use an ordinary space", c as u32);
                let spaces = " ".repeat(text.chars().count());
                return self.record(token, message, change("Replace with a space", spaces));
            }
            Flaw::TypographicQuotes => (
                "typographic quotes around a string: use apostrophes (')".to_owned(),
                change("Replace with apostrophes", quoted()),
            ),
            Flaw::EncodedString
                if text.trim_matches('"').bytes().all(|b| b.is_ascii_hexdigit()) =>
            {
                (
                    "an encoded string has eight hexadecimal digits for each character".to_owned(),
                    None,
                )
            }
            Flaw::EncodedString => (
                "double quotes enclose hexadecimal digits only: put text in apostrophes".to_owned(),
                change("Replace with apostrophes", quoted()),
            ),
            Flaw::BinaryDigit => {
                (format!("the binary literal `{shown}` may hold only 0 and 1"), None)
            }
            Flaw::ExponentWithoutPoint => (
                format!("`{shown}` needs a decimal point before its exponent"),
                change("Insert a decimal point", text.to_ascii_uppercase().replace('E', ".E")),
            ),
            Flaw::PointWithoutDigit => (
                format!("`{shown}` needs a digit before its decimal point"),
                change("Insert a leading zero", format!("0{text}")),
            ),
            Flaw::NameCharacter => (
                format!(
                    "`{shown}` is not a name: a name is an ASCII letter, then letters, digits and `_`"
                ),
                None,
            ),
        };
        if self.fault.is_none() {
            self.record(token, message, repair);
        }
    }
}

fn shorten(text: &str) -> &str {
    let line = text.split(['\n', '\r']).next().unwrap_or_default();
    &line[..line.floor_char_boundary(100)]
}
