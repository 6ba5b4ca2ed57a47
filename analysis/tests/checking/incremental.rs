//! Counts the queries that run after an edit.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use analysis::{Database, diagnostics, fixture};

const BASE: &str = "SCHEMA base;
ENTITY thing; size : INTEGER; WHERE WR1: size > 1; END_ENTITY;
-- a remark
FUNCTION twice(n : INTEGER) : INTEGER; RETURN (n * 2); END_FUNCTION;
ENTITY other; END_ENTITY;
END_SCHEMA;";

/// The queries that typing in a body must not run again.
const UNDISTURBED: [&str; 6] =
    ["exports", "graph", "schema_index", "kept_lookup", "checked_mapping", "lineage"];

/// How often each query runs when `old` is typed over in a schema that forty others import.
fn executions(old: &str, new: &str) -> BTreeMap<String, usize> {
    let (counts, faults) = executions_and_faults(old, new);
    assert_eq!(faults, 0);
    counts
}

fn executions_and_faults(old: &str, new: &str) -> (BTreeMap<String, usize>, usize) {
    let log = Arc::new(Mutex::new(BTreeMap::<String, usize>::new()));
    let counter = log.clone();
    let mut db = Database::observed(move |query| {
        *counter.lock().unwrap().entry(query.split('(').next().unwrap().to_owned()).or_default() +=
            1;
    });
    let importer = |index| {
        format!(
            "//- m{index}/mim.exp\nSCHEMA m{index}_mim; USE FROM base; REFERENCE FROM base (twice);
            ENTITY e{index} SUBTYPE OF (thing); WHERE WR1: twice(size) > 0; WR2: 'BASE.THING' IN TYPEOF(SELF); END_ENTITY; END_SCHEMA;
//- m{index}/arm.exp\nSCHEMA m{index}_arm; ENTITY A; END_ENTITY; END_SCHEMA;
//- m{index}/mapping.yaml\nae:\n- entity: A\n  refpath: e{index} <= thing\n"
        )
    };
    let library = format!("//- base.exp\n{BASE}\n{}", (0..40).map(importer).collect::<String>());
    let files = fixture::load(&mut db, fixture::split(&library));
    assert!(files.iter().all(|&file| diagnostics(&db, file).is_empty()));
    let first_run = std::mem::take(&mut *log.lock().unwrap());
    assert_eq!(first_run["checked"], 83);
    for query in UNDISTURBED {
        assert!(first_run.contains_key(query), "there is no query `{query}`: {first_run:?}");
    }
    assert!(BASE.contains(old));
    db.set_text(files[0], Ok(BASE.replace(old, new).into()));
    let faults = files.iter().map(|&file| diagnostics(&db, file).len()).sum();
    (log.lock().unwrap().clone(), faults)
}

#[test]
fn typing_in_a_rule_a_body_or_a_remark_checks_no_other_declaration_and_no_other_file() {
    for (old, new, checked) in [
        ("size > 1", "size > 1000", 1),
        ("n * 2", "n + n + 0", 1),
        ("a remark", "a longer remark", 0),
    ] {
        let counts = executions(old, new);
        assert_eq!(counts.get("checked").copied().unwrap_or(0), checked, "{counts:?}");
        assert_eq!(counts["diagnostics"], 1, "{counts:?}");
        for query in UNDISTURBED {
            assert!(!counts.contains_key(query), "{counts:?}");
        }
    }
}

#[test]
fn a_new_declaration_has_no_importers_body_checked_again() {
    let counts = executions(
        "ENTITY other;",
        "ENTITY new SUBTYPE OF (thing); weight : REAL; END_ENTITY; ENTITY other;",
    );
    assert_eq!(counts["checked"], 1, "{counts:?}");
    assert!(counts["exports"] > 40, "{counts:?}");
}

#[test]
fn nothing_is_kept_for_a_name_that_is_being_typed() {
    let typed = "x : typo; WHERE 'BASE.NONE' IN TYPEOF(unseen); USEDIN(SELF, 'FAR.OFF.ROLE')[1].absent; 'FAR.OFF' IN TYPEOF(x); END_ENTITY";
    let (counts, faults) =
        executions_and_faults("ENTITY other; END_ENTITY", &format!("ENTITY other; {typed}"));
    assert_eq!(faults, 4);
    assert!(counts.keys().all(|query| !query.starts_with("kept_")), "{counts:?}");
    // An edit that begins with many other words is no typing, and the same names are then kept.
    let pasted = format!("ENTITY other; (* {} *) {typed}", "word ".repeat(40));
    let (counts, faults) = executions_and_faults("ENTITY other; END_ENTITY", &pasted);
    assert_eq!((faults, counts["kept_similar_name"]), (4, 3), "{counts:?}");
}

#[test]
fn a_generated_file_is_fetched_only_for_a_schema_that_no_short_form_declares() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use analysis::{File, Source};
    static FETCHES: AtomicUsize = AtomicUsize::new(0);
    let fetch = || {
        FETCHES.fetch_add(1, Relaxed);
        Ok("SCHEMA whole; ENTITY e; END_ENTITY; END_SCHEMA;".into())
    };
    let mut db = Database::default();
    let fixture = "//- a.exp
SCHEMA a; USE FROM b; ENTITY x; p : y; WHERE 'FAR.AWAY' IN TYPEOF(p); END_ENTITY; (*\"x.p\" A tag. *) END_SCHEMA;
//- b.exp
SCHEMA b; ENTITY y; END_ENTITY; END_SCHEMA;
//- m/arm.exp
SCHEMA m_arm; ENTITY A; END_ENTITY; END_SCHEMA;
//- m/mim.exp
SCHEMA m_mim; USE FROM a; END_SCHEMA;
//- m/mapping.yaml
ae:
- entity: A
  refpath: <x.p> -> y";
    let files = fixture::load(&mut db, fixture::split(fixture));
    let long_form = File::create(&db, "whole_lf-2.exp".into(), Source::deferred(47, fetch), false);
    db.set_files([&files[..], &[long_form]].concat());
    let found: Vec<_> = files.iter().flat_map(|&file| diagnostics(&db, file)).collect();
    assert_eq!((found.len(), FETCHES.load(Relaxed)), (0, 0), "{found:?}");
    db.set_text(files[1], Ok("SCHEMA b; USE FROM whole (e AS y); END_SCHEMA;".into()));
    assert!(diagnostics(&db, files[1]).is_empty() && FETCHES.load(Relaxed) > 0);
}

/// A query by name keeps its answer or not, depending on the last edit. Salsa's debug assertions are on
/// here, and panic if that makes an answer seem older than it is.
#[test]
fn a_name_that_goes_away_and_comes_back_is_seen_each_time() {
    let user = "SCHEMA user; USE FROM base; ENTITY part SUBTYPE OF (thing); WHERE size > 0; END_ENTITY; END_SCHEMA;";
    let (gone, back) = (BASE.replace("thing", "thin"), BASE.to_owned());
    // An edit that touches the name and changes nothing, and one that does not touch it.
    let (touched, aside) = (BASE.replace("thing", "THING"), BASE.replace("a remark", "words"));
    let states = [&gone, &back, &touched, &aside];
    // Every order of four edits.
    for order in 0..states.len().pow(4) {
        let mut db = Database::default();
        let files = vec![("base.exp".into(), back.clone()), ("user.exp".into(), user.to_owned())];
        let files = fixture::load(&mut db, files);
        assert!(diagnostics(&db, files[1]).is_empty());
        for step in 0..4 {
            let text = states[order / states.len().pow(step) % states.len()];
            db.set_text(files[0], Ok(text.as_str().into()));
            assert_eq!(
                diagnostics(&db, files[1]).len(),
                usize::from(*text == gone),
                "order {order}"
            );
        }
    }
}
