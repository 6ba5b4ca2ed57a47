//! Rules that are waived by name or by a remark.

use express_lsp_runtime::{Options, validate, waived_rules, why_waiver_is_idle};

use crate::{file, shop, with_population};

const SCHEMA: &str = "
TYPE size = REAL; WHERE WR1: SELF > 0; END_TYPE;
ENTITY jar; held : size;
UNIQUE
  UR1: held;
WHERE
  WR1: held > 1;
  WR2: held >
    2;
  held > 3;
END_ENTITY;
RULE few FOR (jar);
WHERE WR1: SIZEOF(jar) < 2;
  WR2: SIZEOF(jar) < 1;
END_RULE;";

/// The rules that were evaluated. The file breaks every one.
fn evaluated(schema: &str, names: &[&str]) -> String {
    with_population(&shop(schema), &file("#1=JAR(-1.);#2=JAR(-1.);"), |db, population| {
        let names: Vec<_> = names.iter().map(|&name| name.to_owned()).collect();
        let waived = waived_rules(db, &[population.schema()], &names);
        let mut options = Options::default();
        options.waived = &waived;
        let tallies = validate(db, population, &options).tallies;
        assert!(tallies.iter().all(|tally| tally.violations > 0));
        assert_eq!(tallies.len() + waived.len(), 7);
        tallies.iter().map(|tally| &*tally.constraint.name).collect::<Vec<_>>().join(" ")
    })
}

#[test]
fn a_name_waives_one_rule_or_all_of_a_declaration() {
    assert_eq!(evaluated(SCHEMA, &[]), "few.WR1 few.WR2 jar.3 jar.UR1 jar.WR1 jar.WR2 size.WR1");
    assert_eq!(evaluated(SCHEMA, &["JAR", "jar.wr1"]), "few.WR1 few.WR2 size.WR1");
    assert_eq!(
        evaluated(SCHEMA, &["few.wr1", "jar.UR1", "jar.3", "size"]),
        "few.WR2 jar.WR1 jar.WR2"
    );
}

#[test]
fn a_remark_waives_the_rules_that_it_covers() {
    let allow = "-- express-lsp: allow(rule-violated)";
    let with = |old: &str, new: String| evaluated(&SCHEMA.replace(old, &new), &[]);
    assert_eq!(
        with("    2;", format!("2; {allow}")),
        "few.WR1 few.WR2 jar.3 jar.UR1 jar.WR1 size.WR1"
    );
    assert_eq!(
        with("  WR1: held", format!("{allow}\nWR1: held")),
        "few.WR1 few.WR2 jar.3 jar.UR1 jar.WR2 size.WR1"
    );
    assert_eq!(
        with("ENTITY jar", format!("{allow}\nENTITY jar")),
        "few.WR1 few.WR2 jar.UR1 size.WR1"
    );
    assert_eq!(
        with("FOR (jar);", format!("FOR (jar); {allow}")),
        "jar.3 jar.UR1 jar.WR1 jar.WR2 size.WR1"
    );
    let unique = "UR1: held; -- express-lsp: allow(unique-violated)";
    assert_eq!(with("UR1: held;", unique.into()), "few.WR1 few.WR2 jar.3 jar.WR1 jar.WR2 size.WR1");
}

#[test]
fn a_waiver_that_names_no_rule_says_so() {
    with_population(&shop(SCHEMA), &file(""), |db, population| {
        let why = |name| why_waiver_is_idle(db, &[population.schema()], name);
        assert_eq!(why("Jar.wr2"), None);
        assert!(why("jra.WR1").unwrap().ends_with("did you mean `jar.WR1`?"));
        assert!(why("few.WR3").unwrap().ends_with("`few` has `few.WR1`, `few.WR2`"));
        assert!(why("rule-violated").unwrap().contains("that is a code"));
        assert!(["", "jar.", ".WR1"].into_iter().all(|name| why(name).is_some()));
    });
}
