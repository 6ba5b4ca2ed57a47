use analysis::{Database, File, Severity, fixture};
use expect_test::expect;
use ide::{Edit, Position, Snapshot};

const STORE: &str = "//- store.exp
SCHEMA store;
ENTITY crate; END_ENTITY; ENTITY box SUBTYPE OF (crate); END_ENTITY; ENTITY jar; END_ENTITY; ENTITY lid; END_ENTITY;
TYPE grade = ENUMERATION OF (fine, coarse); END_TYPE;
FUNCTION tare : REAL; RETURN (1.0); END_FUNCTION;
END_SCHEMA;
//- attic.exp
SCHEMA attic; ENTITY trunk; END_ENTITY; END_SCHEMA;";

fn open(text: &str) -> (Snapshot, File) {
    let mut db = Database::default();
    let mut files = fixture::split(STORE);
    files.push(("shop.exp".into(), text.to_owned()));
    let file = fixture::load(&mut db, files)
        .into_iter()
        .find(|it| it.path(&db).ends_with("shop.exp"))
        .unwrap();
    (Snapshot::new(db), file)
}

/// The text after as many rounds of `edits` as change it. Both kinds of line end must give the same.
fn settled(text: &str, edits: fn(&Snapshot, File) -> Vec<Edit>) -> String {
    let run = |mut text: String| loop {
        let (ide, file) = open(&text);
        let edits = edits(&ide, file);
        if edits.is_empty() {
            assert!(ide.diagnostics(file).iter().all(|it| it.severity < Severity::Error), "{text}");
            return text;
        }
        text = Edit::apply(&text, &edits);
    };
    let result = run(text.to_owned());
    assert_eq!(run(text.replace('\n', "\r\n")), result.replace('\n', "\r\n"));
    result
}

#[test]
fn fixing_all_leaves_what_could_change_meaning() {
    let text = "SCHEMA shop;
USE FROM attic (trunk, trunk);
REFERENCE FROM store (crate, box, jar, lid, tare);
TYPE goods = SELECT (crate, crate, crate); END_TYPE;
FUNCTION net (gross : REAL; held : goods) : REAL;
LOCAL
  spare, other : REAL;
  noted : REAL; -- kept for its remark
END_LOCAL;
  RETURN (gross - tare() - SIZEOF(['store.crate'] * TYPEOF(held)));
END_FUNCTION;
FUNCTION one : INTEGER;
LOCAL spare : REAL; END_LOCAL;
  RETURN (1);
END_FUNCTION;
END_SCHEMA;
";
    expect![[r#"
        SCHEMA shop;
        USE FROM attic (trunk);
        REFERENCE FROM store (crate, box, tare);
        TYPE goods = SELECT (crate); END_TYPE;
        FUNCTION net (gross : REAL; held : goods) : REAL;
        LOCAL
          noted : REAL; -- kept for its remark
        END_LOCAL;
          RETURN (gross - tare - SIZEOF(['store.crate'] * TYPEOF(held)));
        END_FUNCTION;
        FUNCTION one : INTEGER;
          RETURN (1);
        END_FUNCTION;
        END_SCHEMA;
    "#]]
    .assert_eq(&settled(text, Snapshot::fix_all));
    let (ide, file) = open(&text.replace("RETURN (1);", "RETURN (1"));
    assert_eq!((ide.fix_all(file), ide.organize_imports(file)), (vec![], vec![]));
}

#[test]
fn imports_are_sorted_with_their_remarks() {
    let text = "SCHEMA shop;

-- What things weigh.
REFERENCE FROM store (tare, lid);

USE FROM store -- the main one
  (jar,
   crate AS bin,
   box);

USE FROM attic; -- all of it
USE FROM store (grade, -- first
  crate);

CONSTANT least : REAL := tare; END_CONSTANT;
END_SCHEMA;
";
    expect![[r#"
        SCHEMA shop;

        USE FROM attic; -- all of it

        USE FROM store -- the main one
          (box,
           crate AS bin,
           jar);

        USE FROM store (grade, -- first
          crate);
        -- What things weigh.
        REFERENCE FROM store (tare);

        CONSTANT least : REAL := tare; END_CONSTANT;
        END_SCHEMA;
    "#]]
    .assert_eq(&settled(text, Snapshot::organize_imports));
    let on_one_line = "SCHEMA shop; USE FROM store; USE FROM attic; -- last\nEND_SCHEMA;";
    assert_eq!(settled(on_one_line, Snapshot::organize_imports), on_one_line);
}

#[test]
fn a_rename_sees_the_items_of_an_enumeration_that_has_another_name() {
    let text = "SCHEMA shop; USE FROM store (grade AS quality); TYPE pace = ENUMERATION OF (slow, fast); END_TYPE;
        FUNCTION is_slow (given : GENERIC; pace : pace) : LOGICAL; RETURN ((given = slow) OR (pace = pace.fast)); END_FUNCTION;
        END_SCHEMA;";
    let (ide, file) = open(text);
    let rename = |old: &str, new| {
        ide.rename(Position { file, offset: (text.find(old).unwrap() as u32).into() }, new)
    };
    assert!(rename("slow,", "fine").unwrap_err().contains("the enumeration item `fine`"));
    assert!(rename("given", "slow").unwrap_err().contains("would capture"));
    assert_eq!(rename("slow,", "idle").unwrap()[0].1.len(), 2);
}

#[test]
fn fixing_all_keeps_what_bears_on_data() {
    let base = "SCHEMA base;
        ENTITY tag; END_ENTITY; ENTITY tin; END_ENTITY; ENTITY jar; END_ENTITY; ENTITY stool; END_ENTITY;
        ENTITY rack; holds : tag; END_ENTITY;
        TYPE goods = SELECT (jar, tin); END_TYPE; ENTITY shelf; holds : goods; END_ENTITY;
        RULE tagged FOR (tag, shelf); WHERE SIZEOF(tag) = SIZEOF(shelf); END_RULE;
        END_SCHEMA;
        SCHEMA laws; REFERENCE FROM base (shelf); ENTITY law; END_ENTITY;
        RULE few FOR (shelf); WHERE SIZEOF(shelf) < 9; END_RULE; END_SCHEMA;";
    let top = |imports: &str| {
        format!("SCHEMA top; USE FROM base (shelf, jar); {imports} END_SCHEMA; {base}")
    };
    for (before, after) in [
        ("REFERENCE FROM base (tag, stool, tin);", "REFERENCE FROM base (tag, tin);"),
        ("REFERENCE FROM base (tag, rack);", "REFERENCE FROM base (rack);"),
        ("REFERENCE FROM laws (law);", "REFERENCE FROM laws (law);"),
    ] {
        assert_eq!(settled(&top(before), Snapshot::fix_all), top(after));
    }

    let with_locals = |locals: &str| {
        format!(
            "SCHEMA top; USE FROM base (jar); END_SCHEMA;
            SCHEMA base; ENTITY lid; END_ENTITY; ENTITY jar; WHERE fits(SELF); END_ENTITY;
            FUNCTION fits (held : jar) : BOOLEAN; LOCAL {locals} END_LOCAL; RETURN (EXISTS(held)); END_FUNCTION;
            ENTITY pot SUPERTYPE OF (ONEOF (cup, cup)); END_ENTITY;
            ENTITY cup SUBTYPE OF (pot); END_ENTITY; END_SCHEMA;"
        )
    };
    let fixed = settled(&with_locals("other : jar; top : lid;"), Snapshot::fix_all);
    assert_eq!(fixed, with_locals(" top : lid;"));
}
