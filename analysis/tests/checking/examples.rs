//! The examples in each rule's declaration are true.

use analysis::rules::EXAMPLE_MODULE;
use analysis::{Database, Rule, Settings, Severity, diagnostics, fixture};

fn expand(example: &str) -> String {
    let Some(sign) = example.find(" × ") else { return example.to_owned() };
    let (open, close) =
        (example[..sign].rfind('{').unwrap(), sign + example[sign..].find('}').unwrap());
    let (count, text): (usize, _) =
        (example[open + 1..sign].parse().unwrap(), &example[sign + " × ".len()..close]);
    let numbered = |index: usize| {
        text.replace("#n", &(index + 1).to_string()).replace("#m", &index.to_string())
    };
    let copies =
        if text.contains('#') { (0..count).map(numbered).collect() } else { text.repeat(count) };
    [&example[..open], &copies, &expand(&example[close + 1..])].concat()
}

fn reported(rule: Rule, example: &str) -> Vec<(Rule, Severity)> {
    let module = if rule.is_about_mappings() { EXAMPLE_MODULE } else { "" };
    let mut db = Database::default();
    db.set_settings(vec![(
        "".into(),
        Settings { sc4: rule.is_convention(), ..Settings::default() },
    )]);
    let files = fixture::load(&mut db, fixture::split(&format!("{module}{}", expand(example))));
    files.iter().flat_map(|&file| diagnostics(&db, file)).map(|it| (it.rule, it.severity)).collect()
}

#[test]
fn each_rule_reports_its_failing_example_and_accepts_its_passing_one() {
    let mut wrong = Vec::new();
    // The runtime crate tests the examples of the rules about exchange files.
    for &rule in Rule::ALL.iter().filter(|rule| !matches!(rule.group(), "data" | "views")) {
        let failing = reported(rule, &rule.info().failing_example());
        let passing = reported(rule, &rule.info().passing_example());
        let is_other_error = |it: &(Rule, Severity)| it.0 != rule && it.1 == Severity::Error;
        if failing.iter().all(|it| it.0 != rule)
            || passing.iter().any(|it| it.0 == rule)
            || failing.iter().chain(&passing).any(is_other_error)
        {
            wrong.push(format!("{}: {failing:?}, then {passing:?}", rule.code()));
        }
    }
    assert_eq!(wrong, [""; 0]);
}
