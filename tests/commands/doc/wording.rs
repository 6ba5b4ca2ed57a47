//! `--wording`, which replaces the fixed words of a document.

use super::site::text_of;
use super::{assert_has, assert_says};
use crate::Folder;

#[test]
fn a_translation_replaces_some_phrases_and_stays_text() {
    let folder = Folder::new();
    folder.write(
        "ru.toml",
        r#"language = "ru"
scope = "Область <b>применения</b>"
note = "Примечание{% if number %} {{ number }}{% endif %}"
mapping_assertion = "Связь {{ entity }} с {{ target }} (атрибут {{ attribute }})"
"#,
    );
    folder.document("schemas/modules/hive --wording ru.toml", 0);
    let page = folder.page("hive");
    assert_has(&page, &["<html lang=\"ru\"", "с <a href=\"#hive_arm.apiary\">Apiary</a>"]);
    assert_says(
        &page,
        &[
            "1 Область <b>применения</b>",
            "Примечание A hive keeps",
            "Связь Hive с Apiary (атрибут stands_in)",
            "2 Normative references",
        ],
    );
}

/// With every phrase in another script, the only Latin words left are the author's.
#[test]
fn no_fixed_word_is_outside_the_wording() {
    let folder = Folder::new();
    let english = folder.run("doc --print-wording").out;
    let keys = english
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(" = "));
    folder.write("el.toml", keys.map(|(key, _)| format!("{key} = \"λέξη\"\n")).collect::<String>());
    folder.write("q/arm.exp", "SCHEMA q_arm; TYPE qs = SELECT (qe); END_TYPE; ENTITY qe; qa : qs; END_ENTITY; END_SCHEMA;");
    folder.write(
        "q/mim.exp",
        "SCHEMA q_mim; ENTITY qm; END_ENTITY; END_SCHEMA; (*\"q_mim.qm.__note\" qn *)",
    );
    folder.write("q/mapping.yaml", "ae:\n- entity: qe\n  aimelt: qm\n");
    folder.write("q/qr.exp", "SCHEMA qr; END_SCHEMA;");
    folder.document("q --wording el.toml --since q", 0);

    let text =
        text_of(&[folder.page("q"), folder.page("qr"), folder.read("site/index.html")].concat());
    let mut words: Vec<_> = text.split(|c: char| !c.is_ascii_alphabetic() && c != '_').collect();
    words.retain(|word| word.len() > 1 && !word.starts_with('q') && *word != word.to_uppercase());
    words.sort_unstable();
    words.dedup();
    // Those of an object identifier, which is notation.
    assert_eq!(words, ["arm", "iso", "mim", "part", "schema", "standard", "version"]);
}

#[test]
fn a_fault_in_a_wording_is_named() {
    let folder = Folder::new();
    for (text, reason) in [
        ("scoep = 'x'", "there is no phrase `scoep`; did you mean `scope`?"),
        ("figure = '{{ nummer }}'", "there is no variable `nummer`, only `number`"),
        ("figure = '{{ number'", "in `figure`: "),
        ("figure = 3", "`figure` must be a string"),
        ("\nfigure = 'open", "w.toml: line 2: "),
    ] {
        folder.write("w.toml", text);
        folder.refuses("doc schemas -o site --wording w.toml", reason);
    }
    folder.refuses("doc schemas -o site --wording absent.toml", "cannot read absent.toml");
    assert!(!folder.path("site").exists());

    folder.write(
        "w.toml",
        "scope = '{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}'",
    );
    folder.refuses("doc schemas/modules/hive -o site --wording w.toml", "in `scope`: ");
}
