//! What the `sc4` profile finds in descriptions.

use analysis::{Database, Rule, Settings, diagnostics, fixture};

const SCHEMA: &str =
    "SCHEMA s; ENTITY Gate; width : REAL; UNIQUE UR1 : width; WHERE WR1 : width > 0;
    --IP1:
    END_ENTITY; END_SCHEMA;\n";

/// The text of each report of `rule` on some remarks, and its message.
fn reports(rule: Rule, remarks: &str) -> Vec<(String, String)> {
    let on = |text: String| {
        let mut db = Database::default();
        db.set_settings(vec![("".into(), Settings { sc4: true, ..Settings::default() })]);
        let file = fixture::load(&mut db, vec![("s.exp".into(), text)])[0];
        let found = diagnostics(&db, file).iter().filter(|it| it.rule == rule);
        Vec::from_iter(found.map(|it| (file.text(&db)[it.range].to_owned(), it.message.clone())))
    };
    let text = format!("{SCHEMA}{remarks}");
    assert_eq!(on(text.replace('\n', "\r\n")), on(text.clone()), "{remarks}");
    on(text)
}

fn count(rule: Rule, description: &str) -> usize {
    reports(rule, &format!("(*\"s.Gate\"\n{description}\n*)")).len()
}

#[test]
fn a_malformed_key_is_given_its_right_form() {
    for (written, wanted) in [
        ("IP1", "wr:IP1"),
        ("ip:IP1", "wr:IP1"),
        ("WR:IP1", "wr:IP1"),
        ("wr:ip1", "wr:IP1"),
        ("wr:IP 1", "wr:IP1"),
        ("wr-WR1", "wr:WR1"),
        ("ur:WR1", "wr:WR1"),
        ("wr:UR1", "ur:UR1"),
        ("wr:width", "width"),
    ] {
        let found = reports(Rule::PropositionKey, &format!("(*\"s.Gate.{written}\" Text. *)"));
        assert_eq!(found, [(written.into(), format!("the key `{written}` should be `{wanted}`"))]);
    }
    for key in ["wr:IP1", "wr:WR1", "WR1", "ur:UR1", "wr:IP1.__note", "__note:IP1", "width"] {
        assert_eq!(
            reports(Rule::PropositionKey, &format!("(*\"s.Gate.{key}\" Text. *)")),
            [],
            "{key}"
        );
    }
    assert_eq!(count(Rule::PropositionKey, "See <<express:s.Gate.ur:WR1,it>>."), 1);
}

#[test]
fn each_name_of_a_link_keeps_its_case_and_the_label_is_free() {
    let found = reports(Rule::LinkCase, "(*\"s.gate\" <<express:S.Gate.Width,GATE>> **GATE** *)");
    assert_eq!(Vec::from_iter(found.iter().map(|it| &it.0)), ["gate", "S", "Width"]);
    assert_eq!(count(Rule::LinkCase, "<<express:s.Gate.width,gate>> <<express:s.fence>>"), 0);
}

#[test]
fn a_plus_is_stray_outside_a_list() {
    for stray in [
        "One.\n+\nTwo.",
        "+\nOne.",
        "* One.\n+",
        "* One.\n\nTwo.\n+\nThree.",
        "====\nOne.\n+\nTwo.\n====",
    ] {
        assert_eq!(count(Rule::StrayPlus, stray), 1, "{stray}");
    }
    for sound in [
        "* One.\n+\nTwo.\n+\nThree.",
        ". One.\n+\n====\nTwo.\n====\n+\nThree.",
        "term:: One.\n+\nTwo.",
        "* One.\n** Two.\n\n+\nThree.",
        "One +\ntwo.\n +\nThree.",
        "[stem]\n++++\na\n+\nb\n++++",
    ] {
        assert_eq!(count(Rule::StrayPlus, sound), 0, "{sound}");
    }
}

#[test]
fn a_block_image_needs_a_line_of_its_own() {
    for inline in [
        "It is: image::a.gif[]",
        "It is:\nimage::a.gif[]",
        "image::a.gif[] is it.",
        "* image::a.gif[]",
    ] {
        assert_eq!(count(Rule::InlineBlockImage, inline), 1, "{inline}");
    }
    for sound in [
        "It is:\n\nimage::a.gif[]\nimage::b.gif[alt]",
        "[[a]]\n.Title\n====\nimage::a.gif[]\n====",
        "* One.\n+\nimage::a.gif[]",
        "|===\na| image::a.gif[]\n|===",
        "It is image:a.gif[], or `image::a.gif[]`.",
        "image:: a term [sic]",
    ] {
        assert_eq!(count(Rule::InlineBlockImage, sound), 0, "{sound}");
    }
}
