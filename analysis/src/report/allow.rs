//! Remarks that allow a rule: `express-lsp: allow(code)`.

use syntax::mapping::comments::Unbroken;
use syntax::remark::{self, Remark};
use syntax::{TextRange, line_start, span};

use crate::resolve::spelling;
use crate::{Db, Decl, Diagnostic, File, Rule, mapping};

const OPENERS: [&str; 4] = ["<!--", "--", "#", "//"];

/// The comments that may hold a directive, each with its body.
fn comments(db: &dyn Db, file: File) -> Vec<(TextRange, TextRange)> {
    let text = file.text(db);
    if file.is_express(db) {
        return file
            .parse(db)
            .remarks()
            .iter()
            .map(|&range| (range, Remark::new(text, range).body))
            .collect();
    }
    let comment = |(at, _): (usize, &str)| {
        let before = text[line_start(text, at)..at].trim_end();
        let opener = OPENERS.into_iter().find(|opener| before.ends_with(opener))?;
        let end = at + text[at..].find(['\n', '\r']).unwrap_or(text.len() - at);
        Some((span(line_start(text, at) + before.len() - opener.len(), end), span(at, end)))
    };
    text.match_indices("express-lsp:")
        .filter(|_| mapping::parsed(db, file).is_some() || file.has_links(db))
        .filter_map(comment)
        .collect()
}

/// Each code that a remark in a schema file allows, with the text that the remark covers.
#[salsa::tracked(returns(deref))]
pub fn allowances(db: &dyn Db, file: File) -> Vec<(Rule, TextRange)> {
    let text = file.text(db);
    let mut allowed = Vec::new();
    for (comment, body) in comments(db, file) {
        let codes = remark::allowed_codes(text, body).into_iter();
        for rule in codes.filter_map(|code| Rule::from_code(&text[code])) {
            allowed.push((rule, covered_by(db, file, comment)));
        }
    }
    allowed
}

/// Applies `express-lsp: allow(code)`. After code it covers its own line; alone on a line it covers the
/// next one, and the whole of a declaration that starts there. The lines of one YAML scalar, or of one
/// XML tag, count as one: no comment can stand between them.
pub(super) fn apply_allowances(db: &dyn Db, file: File, all: &mut Vec<Diagnostic>) {
    let text = file.text(db);
    let mut allowed = Vec::new();
    let mut unknown = Vec::new();
    let comments = comments(db, file);
    let format = file.kind(db).format().filter(|_| !comments.is_empty());
    let unbroken = format.map(|format| Unbroken::of(text, format)).unwrap_or_default();
    for (comment, body) in comments {
        for code in remark::allowed_codes(text, body) {
            let Some(rule) = Rule::from_code(&text[code]) else {
                let near = spelling::nearest(&text[code], Rule::ALL.iter().map(|rule| rule.code()));
                unknown
                    .push_mut(Diagnostic::new(
                        Rule::UnknownRule,
                        code,
                        format!("there is no rule `{}`", &text[code]),
                    ))
                    .suggest(near);
                continue;
            };
            let lines = covered_by(db, file, comment);
            let joined = match unbroken.around(comment.start()) {
                Some(part) if part.is_literal => lines,
                _ => unbroken.joined_lines(text, lines.end()),
            };
            allowed.push((rule, lines.cover(joined)));
        }
    }
    all.append(&mut unknown);
    all.retain(|diagnostic| {
        !allowed.iter().any(|&(rule, range)| {
            rule == diagnostic.rule && range.contains_inclusive(diagnostic.range.start())
        })
    });
}

fn covered_by(db: &dyn Db, file: File, comment: TextRange) -> TextRange {
    let (text, lines) = (file.text(db), file.lines(db));
    let own = lines.line_range(text, lines.line_of(comment.start()));
    let before = &text[TextRange::new(own.start(), comment.start())];
    if !before.trim_start_matches('\u{feff}').trim().is_empty() {
        return own;
    }
    let following = (lines.line_of(comment.end()) + 1..lines.line_count())
        .map(|line| remark::trimmed(text, lines.line_range(text, line)));
    let is_code = |line: &TextRange| {
        !line.is_empty() && !OPENERS.iter().any(|opener| text[*line].starts_with(opener))
    };
    let Some(next) = following.into_iter().find(is_code) else { return own };
    let declaration = Decl::at(db, file, next.start())
        .map(|decl| decl.range(db))
        .filter(|it| it.start() == next.start());
    own.cover(next).cover(declaration.unwrap_or(next))
}
