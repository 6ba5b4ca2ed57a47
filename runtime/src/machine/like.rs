//! LIKE (clause 12.2.5).

use super::{Eval, Logic, Machine, Stop, Value};

impl Machine<'_> {
    pub(super) fn like(&mut self, subject: &Value, pattern: &Value) -> Eval<Logic> {
        let (&Value::String(subject, _), &Value::String(pattern, _)) = (subject, pattern) else {
            let is_unknown = subject.is_indeterminate() || pattern.is_indeterminate();
            return if is_unknown { Ok(Logic::Unknown) } else { Err(Stop::Mismatch) };
        };
        self.spend((self.texts.get(subject).len() + 1) * self.texts.get(pattern).len() / 16)?;
        let texts = [subject, pattern].map(|id| self.texts.get(id));
        // Any schema of the closure qualifies a type's name, as all become one in a long form.
        let unqualified = texts.map(|text| {
            text.split_once('.').filter(|parts| self.program.dictionary.has_schema(parts.0))
        });
        Ok(Logic::from(match unqualified {
            [Some((_, name)), Some((_, pattern))] if self.texts.as_type(subject).is_some() => {
                matches(name, pattern)
            }
            _ => matches(texts[0], texts[1]),
        }))
    }
}

fn matches(subject: &str, pattern: &str) -> bool {
    let subject: Vec<char> = subject.chars().collect();
    // For each length, whether the pattern so far matches that much of the subject.
    let mut reached = vec![false; subject.len() + 1];
    reached[0] = true;
    let mut pattern = pattern.chars();
    while let Some(mut symbol) = pattern.next() {
        let is_negated = symbol == '!' && pattern.next().map(|next| symbol = next).is_some();
        let is_literal = symbol == '\\' && pattern.next().map(|next| symbol = next).is_some();
        if !is_literal && !is_negated && matches!(symbol, '*' | '&' | '$') {
            let mut is_running = false;
            for (length, is_reached) in reached.iter_mut().enumerate() {
                is_running |= *is_reached;
                let next = subject.get(length);
                let may_end =
                    symbol == '*' || next.is_none() || symbol == '$' && next == Some(&' ');
                *is_reached = is_running && may_end;
                is_running &= !(symbol == '$' && may_end);
            }
            continue;
        }
        let fits = |character: char| match symbol {
            _ if is_literal => character == symbol,
            '@' => character.is_ascii_alphabetic(),
            '^' => character.is_ascii_uppercase(),
            '#' => character.is_ascii_digit(),
            '?' => true,
            _ => character == symbol,
        };
        for length in (0..subject.len()).rev() {
            reached[length + 1] = reached[length] && fits(subject[length]) != is_negated;
        }
        reached[0] = false;
    }
    reached[subject.len()]
}
