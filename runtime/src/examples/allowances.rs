//! The findings that an example accepts: `/* express-lsp: allow(arm-violated) */`.

use analysis::{Rule, spelling};
use syntax::{TextRange, TextSize, line_start, remark, span};

use super::comments::owner;
use super::{problem, suggestion};
use crate::Problem;
use crate::exchange::Exchange;

/// Each code as it is written, with the text that its comment covers.
pub(super) struct Allowances<'a> {
    text: &'a str,
    codes: Vec<(TextRange, TextRange)>,
}

impl<'a> Allowances<'a> {
    pub fn of(exchange: &'a Exchange) -> Self {
        let (text, mut codes) = (&**exchange.text(), Vec::new());
        for &comment in exchange.comments() {
            // Like the other keywords, it may start any line of the comment.
            let mut line_end = comment.start();
            for line in text[comment].split_inclusive(['\n', '\r']) {
                line_end += TextSize::of(line);
                let start = line_end - TextSize::of(line.trim_start_matches(['/', '*', ' ', '\t']));
                for code in remark::allowed_codes(text, TextRange::new(start, line_end)) {
                    codes.push((code, covered_by(exchange, comment)));
                }
            }
        }
        Allowances { text, codes }
    }

    pub fn allows(&self, rule: Rule, offset: TextSize) -> bool {
        let mut here = self.codes.iter().filter(|(_, range)| range.contains_inclusive(offset));
        here.any(|&(code, _)| Rule::from_code(&self.text[code]) == Some(rule))
    }
}

/// The instance that a comment belongs to. With none, as in the header, a comment after text covers its
/// own line, and one that stands alone also covers the next.
fn covered_by(exchange: &Exchange, comment: TextRange) -> TextRange {
    if let Some(instance) = owner(exchange, comment) {
        return instance.range().cover(comment);
    }
    let text = &**exchange.text();
    let (start, mut end) = (line_start(text, comment.start().into()), usize::from(comment.end()));
    if text[start..comment.start().into()].trim().is_empty() {
        end = text.len() - text[end..].trim_start().len();
    }
    span(start, end + text[end..].find(['\n', '\r']).unwrap_or(text.len() - end))
}

/// Takes the problems that comments allow out of `problems`, and adds one for each unknown code.
pub fn apply_allowances(exchange: &Exchange, problems: &mut Vec<Problem<'_>>) {
    let allowances = Allowances::of(exchange);
    for &(range, _) in &allowances.codes {
        let code = &allowances.text[range];
        if Rule::from_code(code).is_none() {
            let near = spelling::nearest(code, Rule::ALL.iter().map(|rule| rule.code()));
            let message = format!("there is no rule `{code}`{}", suggestion(near));
            problems.push(problem(Rule::UnknownRule, range, message));
        }
    }
    problems.retain(|problem| !allowances.allows(problem.rule, problem.range.start()));
    problems.sort_by_key(|problem| problem.range.start());
}
