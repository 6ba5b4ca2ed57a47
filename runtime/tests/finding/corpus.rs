//! How often the finder succeeds on seeded samples of published schemas and modules.
//!
//! These tests need `EXPRESS_LSP_SHARED`. `EXPRESS_LSP_SAMPLE` sets the size of each sample, and
//! `EXPRESS_LSP_KEEP` names a folder for the files, so that another validator can read them.

use std::path::PathBuf;

use analysis::mapping::{self, resolved_entries};
use analysis::{Database, DeclKind, FileKind, model, schemas};
use runtime::finder::{self, Example};

use crate::{load, request};

/// The rules that the manual advises to waive.
const WAIVED_IN_AP214: [&str; 3] = [
    "application_protocol_definition_required",
    "subtype_mandatory_founded_item",
    "product_requires_id_owner",
];

fn corpus(path: &str) -> PathBuf {
    let shared = std::env::var_os("EXPRESS_LSP_SHARED").expect("EXPRESS_LSP_SHARED is not set");
    PathBuf::from(shared).join("corpus").join(path)
}

/// A smaller sample is the start of a larger one. `20..40` takes a part, so that processes can share one.
fn sample<T>(mut all: Vec<T>, usual: usize) -> Vec<T> {
    fastrand::Rng::with_seed(10303).shuffle(&mut all);
    let wanted = std::env::var("EXPRESS_LSP_SAMPLE").unwrap_or(usual.to_string());
    let (start, end) = wanted.split_once("..").unwrap_or(("0", &wanted));
    all.truncate(end.parse().unwrap());
    all.drain(..all.len().min(start.parse().unwrap()));
    all
}

/// Prints the outcome, and tells whether the example has passed.
fn record(set: &str, name: &str, example: &Example) -> bool {
    let shortened = example.obstacles.iter().map(|text| text.chars().take(240).collect::<String>());
    let obstacles = shortened.take(3).collect::<Vec<_>>().join(" | ");
    let outcome = if obstacles.is_empty() { "ok" } else { &obstacles };
    println!("{set} {name} trials={} object={} {outcome}", example.trials, example.has_object);
    if let Some(folder) = std::env::var_os("EXPRESS_LSP_KEEP") {
        std::fs::write(PathBuf::from(folder).join(format!("{set}-{name}.stp")), &example.text)
            .unwrap();
    }
    example.obstacles.is_empty()
}

fn assert_share(set: &str, outcomes: &[bool], percent: usize) {
    let passed = outcomes.iter().filter(|&&has_passed| has_passed).count();
    println!("{set}: {passed} of {}", outcomes.len());
    // A small sample may fall short by chance.
    let margin = if outcomes.len() < 20 { 2 } else { 0 };
    assert!(passed > 0 && (passed + margin) * 100 >= outcomes.len() * percent);
}

fn entities(set: &str, path: &str, waived: &[&str], usual: usize) -> Vec<bool> {
    let mut db = Database::default();
    let files = load(&mut db, &corpus(path));
    let schema = schemas(&db, files[0])[0];
    let names: Vec<_> = waived.iter().map(|&name| name.to_owned()).collect();
    let waived = runtime::waived_rules(&db, &[schema], &names);
    let mut all: Vec<_> = model::interface(&db, schema).of_kind(&db, DeclKind::Entity).collect();
    all.retain(|&entity| !model::is_abstract(&db, schema, entity));
    let mut outcomes = Vec::new();
    for entity in sample(all, usual) {
        let mut request = request(Some(entity.name(&db)), None);
        request.waived = &waived;
        outcomes.push(record(
            set,
            entity.name(&db),
            &finder::instance(&db, schema, &request).unwrap(),
        ));
    }
    outcomes
}

#[test]
#[ignore = "needs the corpus: set EXPRESS_LSP_SHARED"]
fn entities_of_ifc4() {
    assert_share("ifc", &entities("ifc", "long-forms/IFC4.exp", &[], 40), 90);
}

#[test]
#[ignore = "needs the corpus: set EXPRESS_LSP_SHARED"]
fn entities_of_ap214() {
    assert_share(
        "ap214",
        &entities("ap214", "long-forms/AP214E3_2010.exp", &WAIVED_IN_AP214, 6),
        70,
    );
}

#[test]
#[ignore = "needs the corpus: set EXPRESS_LSP_SHARED"]
fn domain_rules_of_ifc4() {
    let mut db = Database::default();
    let files = load(&mut db, &corpus("long-forms/IFC4.exp"));
    let schema = schemas(&db, files[0])[0];
    let mut all = Vec::new();
    for &decl in
        runtime::declarations(&db, schema).iter().filter(|own| own.kind(&db) != DeclKind::Rule)
    {
        let unique_rules = analysis::body::body(&db, decl).unique_rules.len();
        all.extend(
            runtime::constraints(&db, decl).into_iter().skip(unique_rules).map(|rule| rule.name),
        );
    }
    let mut outcomes = Vec::new();
    for name in sample(all, 20) {
        let example = finder::instance(&db, schema, &request(None, Some(&name)));
        outcomes.push(example.is_ok_and(|example| record("breaks", &name, &example)));
    }
    assert_share("breaks", &outcomes, 70);
}

#[test]
#[ignore = "needs the corpus: set EXPRESS_LSP_SHARED"]
fn arm_entities_of_the_library() {
    let mut db = Database::default();
    let mut files = load(&mut db, &corpus("stepmod"));
    files.retain(|file| matches!(file.kind(&db), FileKind::Mapping(_)));
    let mut all = Vec::new();
    for file in files {
        let module = mapping::module(&db, file);
        for entry in resolved_entries(&db, file).iter().filter(|entry| !entry.is_attribute) {
            let can_run = entry.variants.iter().any(|variant| variant.obstacle.is_none());
            let is_own = |entity: &analysis::Decl<'_>| {
                module.arm.is_some_and(|arm| arm.key(&db) == entity.schema(&db).key(&db))
            };
            all.extend(
                entry
                    .entity
                    .filter(|entity| can_run && is_own(entity))
                    .map(|entity| (module, entity)),
            );
        }
    }
    println!("{} ARM entities have an entry that can run", all.len());
    let (mut objects, mut valid) = (Vec::new(), Vec::new());
    for (module, entity) in sample(all, 12) {
        let example = finder::object(&db, module, &request(Some(entity.name(&db)), None)).unwrap();
        valid.push(record("arm", entity.name(&db), &example));
        objects.push(example.has_object);
    }
    assert_share("objects", &objects, 85);
    assert_share("valid objects", &valid, 65);
}
