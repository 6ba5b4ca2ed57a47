//! The rules that an instance is meant to break: `/* violates: item.WR1 */`.

use std::cell::LazyCell;

use analysis::{Db, DeclKind, File, Reference, Role, Rule, Schema, Target, checked, spelling};
use rustc_hash::FxHashMap;
use syntax::{Key, TextRange, TextSize, remark};

use super::comments::{Expectation, Keyword, ON_NO_INSTANCE, expectations};
use super::{exchange, problem, schema, suggestion};
use crate::exchange::Exchange;
use crate::{Constraint, Problem, constraints, declarations};

/// Each `entity.label`, or code of a fault, that is expected, with the number of its instance.
fn expected(exchange: &Exchange) -> Vec<(TextRange, Option<u64>)> {
    let mut all = Vec::new();
    for expectation in
        expectations(exchange).iter().filter(|comment| comment.keyword == Keyword::Violates)
    {
        let number = expectation.instance.map(|id| exchange.instance(id).number());
        all.extend(listed(exchange.text(), expectation).into_iter().map(|name| (name, number)));
    }
    all
}

/// The names after `violates:`, which prose may follow. The first may be empty.
fn listed(text: &str, expectation: &Expectation) -> Vec<TextRange> {
    let end = expectation.body.end();
    let word_after = |offset: TextSize| {
        let rest =
            text[TextRange::new(offset, end)].trim_start_matches([',', '*', ' ', '\t', '\r', '\n']);
        let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"_.-".contains(c));
        let word = rest[..length.unwrap_or(rest.len())].trim_end_matches(['.', '-']);
        TextRange::at(end - TextSize::of(rest), TextSize::of(word))
    };
    let is_name = |word: &TextRange| {
        let word = &text[*word];
        word.contains('.')
            || word.ends_with(|c: char| c.is_ascii_digit())
            || Rule::from_code(word).is_some()
    };
    let first = word_after(expectation.body.start());
    std::iter::successors(Some(first), |last| Some(word_after(last.end())).filter(is_name))
        .collect()
}

/// The numbers of the instances that have a `violates:` comment.
pub(super) fn violators(exchange: &Exchange) -> impl Iterator<Item = u64> {
    expected(exchange).into_iter().filter_map(|(_, number)| number)
}

/// Takes the rules that an example is meant to break out of `waived`: the example tests them.
pub fn keep_expected_rules(exchange: &Exchange, waived: &mut Vec<Constraint<'_>>) {
    for (name, _) in expected(exchange) {
        waived.retain(|rule| !rule.name.eq_ignore_ascii_case(&exchange.text()[name]));
    }
}

/// Takes out the faults that comments expect by their code, and says nothing of unmet expectations.
pub(super) fn drop_expected(exchange: &Exchange, problems: &mut Vec<Problem<'_>>) {
    for (code, instance) in expected(exchange) {
        let rule = Rule::from_code(&exchange.text()[code]);
        problems.retain(|problem| (Some(problem.rule), problem.instance) != (rule, instance));
    }
}

/// Takes the violations that comments expect out of `problems`, and adds each expectation that is not met.
pub fn apply_expectations<'db>(
    db: &'db dyn Db,
    governing: &[Schema<'db>],
    exchange: &Exchange,
    problems: &mut Vec<Problem<'db>>,
) {
    if governing.is_empty() {
        return;
    }
    let text = exchange.text();
    let rules = LazyCell::new(|| {
        let owners = governing.iter().flat_map(|&schema| declarations(db, schema));
        owners.flat_map(|&owner| constraints(db, owner)).collect::<Vec<_>>()
    });
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    for (index, problem) in problems.iter().enumerate() {
        let violated =
            problem.constraint.as_ref().filter(|_| problem.rule != Rule::RuleNotEvaluated);
        for name in violated.map(|rule| rule.name.as_str()).into_iter().chain([problem.rule.code()])
        {
            by_name.entry((Key::of(name), problem.instance)).or_default().push(index);
        }
    }
    let mut is_expected = vec![false; problems.len()];
    let mut unmet = Vec::new();
    for (range, instance) in expected(exchange) {
        let name = &text[range];
        // A global rule is broken by the whole file, wherever the comment stands.
        let anywhere = || by_name.get(&(Key::of(name), None)).filter(|_| name.contains('.'));
        let Some(matching) = by_name.get(&(Key::of(name), instance)).or_else(anywhere) else {
            let message = why_unmet(db, name, instance, &rules, problems);
            unmet.push(Problem { instance, ..problem(Rule::UnmetExpectation, range, message) });
            continue;
        };
        for &index in matching {
            is_expected[index] = true;
        }
    }
    for expectation in expectations(exchange) {
        if let Keyword::Misspelt(meant) = expectation.keyword {
            let message = format!("this comment has no effect: start it with `{meant}:`");
            unmet.push(problem(Rule::UnmetExpectation, expectation.keyword_range, message));
        }
    }
    let mut is_expected = is_expected.into_iter();
    problems.retain(|_| is_expected.next() == Some(false));
    problems.append(&mut unmet);
    problems.sort_by_key(|problem| problem.range.start());
}

fn why_unmet<'db>(
    db: &'db dyn Db,
    name: &str,
    instance: Option<u64>,
    rules: &[Constraint<'db>],
    problems: &[Problem<'db>],
) -> String {
    let rule = rules.iter().find(|rule| rule.name.eq_ignore_ascii_case(name));
    let is_skipped = |problem: &Problem<'db>| {
        problem.rule == Rule::RuleNotEvaluated && problem.constraint.as_ref() == rule
    };
    match (rule, instance) {
        _ if name.is_empty() => "name a rule after `violates:`, as in `item.WR1`".into(),
        (None, _) if Rule::from_code(name).is_none() => unknown_rule(name, rules),
        (Some(_), _) if problems.iter().any(is_skipped) => {
            format!("`{name}` is meant to be broken here, but it could not be evaluated")
        }
        (Some(rule), _) if rule.decl.kind(db) == DeclKind::Rule => {
            format!("this file is meant to break `{name}`, but does not")
        }
        (_, None) => ON_NO_INSTANCE.into(),
        (Some(_), Some(number)) => format!("#{number} is meant to break `{name}`, but does not"),
        (None, Some(number)) => {
            format!("#{number} is meant to have the fault `{name}`, but has none")
        }
    }
}

fn unknown_rule(name: &str, rules: &[Constraint<'_>]) -> String {
    let names = rules.iter().map(|rule| rule.name.as_str());
    let codes = Rule::ALL.iter().filter(|rule| rule.group() == "data").map(|rule| rule.code());
    let has_part = |whole: &&str| whole.split('.').any(|part| part.eq_ignore_ascii_case(name));
    let near = spelling::nearest(name, names.clone().chain(codes))
        .or_else(|| names.clone().find(has_part));
    format!("the schema has no rule `{name}`{}", suggestion(near))
}

/// The declaration and the label in each `entity.label`.
pub(super) fn names(db: &dyn Db, file: File) -> Vec<Reference<'_>> {
    let Some(schema) = schema(db, file) else { return Vec::new() };
    let (exchange, mut found) = (exchange(db, file), Vec::new());
    let text = exchange.text();
    for (name, _) in expected(exchange) {
        let [owner, label] = remark::pieces(text, name, '.').collect::<Vec<_>>()[..] else {
            continue;
        };
        let (owner_key, label_key) = (Key::of(&text[owner]), Key::of(&text[label]));
        let Some(&decl) = declarations(db, schema).iter().find(|decl| decl.key(db) == owner_key)
        else {
            continue;
        };
        let mut locals = checked(db, decl).locals.iter();
        let rule = locals.find(|local| !local.kind.is_value() && local.key == label_key);
        let rule = rule.map(|local| (label, Target::Local(decl, local.name.start())));
        for (range, target) in [(owner, Target::Decl(decl))].into_iter().chain(rule) {
            found.push(Reference { range, target, role: Role::InRemark });
        }
    }
    found
}
