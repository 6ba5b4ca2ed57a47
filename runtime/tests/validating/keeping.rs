//! Which edits make the editor validate an exchange file again.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use analysis::{Database, File, Rule, Workspace, fixture};
use express_lsp_runtime::examples::{diagnostics, problem_behind, structure_diagnostics};

use crate::file;

const SCHEMA: &str = "SCHEMA shop;
FUNCTION is_small(size : REAL) : BOOLEAN; RETURN (size < 5); END_FUNCTION;
ENTITY jar; size : REAL;
WHERE
  WR1: is_small(size);
END_ENTITY;
END_SCHEMA;";

struct Session {
    db: Database,
    schema: File,
    data: File,
    validations: Arc<AtomicUsize>,
}

impl Session {
    fn new() -> Session {
        let validations = Arc::new(AtomicUsize::new(0));
        let counter = validations.clone();
        let mut db = Database::observed(move |query| {
            counter.fetch_add(usize::from(query.starts_with("verdicts(")), Ordering::Relaxed);
        });
        let files = format!("//- a.exp\n{SCHEMA}\n//- b.stp\n{}", file("#1=JAR(7.);#2=JAR($);"));
        fixture::load(&mut db, fixture::split(&files));
        let [schema, data] = Workspace::get(&db).files(&db)[..] else { panic!("two files") };
        Session { db, schema, data, validations }
    }

    /// After an edit: how often the file is validated, and the text of the rule that it breaks.
    fn edit(&mut self, old: &str, new: &str) -> (usize, Option<String>) {
        let text = self.schema.text(&self.db).replacen(old, new, 1);
        self.db.set_text(self.schema, Ok(text.as_str().into()));
        let db = &self.db;
        let violation =
            diagnostics(db, self.data).iter().find(|found| found.rule == Rule::RuleViolated);
        let rule =
            violation.and_then(|found| problem_behind(db, self.data, found)?.constraint.as_ref());
        (
            self.validations.swap(0, Ordering::Relaxed),
            rule.map(|rule| text[rule.place(db).1].to_owned()),
        )
    }
}

#[test]
fn an_edit_of_a_remark_validates_nothing_again() {
    let (mut session, broken) = (Session::new(), Some("WR1: is_small(size);".to_owned()));
    assert_eq!(session.edit("", ""), (1, broken.clone()));
    for (old, new) in [
        ("SCHEMA", "(* A shop *)\nSCHEMA"),
        ("A shop", "A small shop"),
        ("ENTITY", "(*\"shop.jar\" A jar. *)\nENTITY"),
        ("size : REAL;\n", "size : REAL; -- in litres\n"),
        ("RETURN", "\n(* under five *) RETURN"),
    ] {
        assert_eq!(session.edit(old, new), (0, broken.clone()), "{new}");
    }
}

#[test]
fn an_edit_of_code_or_of_a_waiver_does() {
    let mut session = Session::new();
    assert!(session.edit("", "").1.is_some());
    assert_eq!(session.edit("< 5", "< 9"), (1, None));
    assert!(matches!(session.edit("< 9", "< 5"), (1, Some(_))));
    assert_eq!(session.edit("(size);", "(size); -- express-lsp: allow(rule-violated)"), (1, None));
    assert!(matches!(session.edit("allow", "disallow"), (1, Some(_))));
    session.db.set_waivers(vec![("".into(), vec!["jar".into(), "jra".into()])]);
    assert_eq!(session.edit("", ""), (1, None));
    let found = diagnostics(&session.db, session.data);
    assert!(
        found
            .iter()
            .any(|found| found.rule == Rule::UnknownRule && found.message.contains("`jra`"))
    );
}

#[test]
fn the_structure_is_checked_without_the_rules() {
    let Session { db, data, .. } = Session::new();
    let codes: Vec<_> = structure_diagnostics(&db, data).iter().map(|found| found.rule).collect();
    assert_eq!(codes, [Rule::MissingValue]);
}
