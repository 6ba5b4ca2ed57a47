//! Finding examples of entities and of ARM entities.

extern crate express_lsp_runtime as runtime;

mod corpus;

use std::path::{Path, PathBuf};

use analysis::{Database, DeclKind, File, FileKind, fixture, mapping, schemas};
use runtime::exchange::Exchange;
use runtime::finder::{self, Example, Request};
use runtime::{Options, Population};

const DAIRY: &str = "SCHEMA dairy;
TYPE fat = REAL; WHERE WR1: {3.0 <= SELF <= 6.0}; END_TYPE;
TYPE code = STRING(4) FIXED; END_TYPE;
TYPE grade = ENUMERATION OF (raw, heated, other); END_TYPE;
TYPE load = SELECT (fat, churn); END_TYPE;
ENTITY vessel ABSTRACT SUPERTYPE OF (ONEOF (churn, vat)); mark : code; UNIQUE UR1: mark; END_ENTITY;
ENTITY churn SUBTYPE OF (vessel); cream : fat; kind : grade; note : OPTIONAL STRING;
INVERSE carts : SET [1:1] OF cart FOR churns;
WHERE WR1: (kind <> grade.other) OR EXISTS(note); END_ENTITY;
ENTITY vat SUBTYPE OF (vessel); litres : INTEGER; WHERE WR1: litres > 500; END_ENTITY;
ENTITY chilled SUBTYPE OF (vessel); seal : BINARY(6) FIXED; END_ENTITY;
ENTITY cart; churns : SET [2:?] OF churn; END_ENTITY;
ENTITY pipe; source, sink : vessel; carries : load;
WHERE WR1: 'DAIRY.CHILLED' IN TYPEOF(sink); WR2: source :<>: sink; END_ENTITY;
ENTITY farm; name : STRING; WHERE WR1: is_registered(name); END_ENTITY;
ENTITY licence; holder : farm; purpose : STRING; END_ENTITY;
ENTITY ring; next : ring; END_ENTITY;
ENTITY ghost ABSTRACT SUPERTYPE; END_ENTITY;
ENTITY riddle; size : INTEGER; WHERE WR1: size > 2; WR2: size < 2; END_ENTITY;
FUNCTION is_registered(name : STRING) : BOOLEAN;
  IF name LIKE 'UK-##' THEN RETURN (TRUE); END_IF; RETURN (FALSE); END_FUNCTION;
RULE farms_are_licensed FOR (farm); WHERE WR1: SIZEOF(QUERY(f <* farm | SIZEOF(QUERY(
  l <* USEDIN(f, 'DAIRY.LICENCE.HOLDER') | l.purpose = 'milk')) = 0)) = 0; END_RULE;
END_SCHEMA;";

fn request<'a>(entity: Option<&'a str>, breaks: Option<&'a str>) -> Request<'a> {
    let mut request = Request::default();
    (request.entity, request.breaks) = (entity, breaks);
    request
}

/// The example, and the names of the rules that it breaks or the messages of its other problems.
fn find(request: &Request<'_>) -> Result<(Example, Vec<String>), String> {
    let mut db = Database::default();
    let files = fixture::load(&mut db, vec![("dairy.exp".into(), DAIRY.into())]);
    let schema = schemas(&db, files[0])[0];
    let example = finder::instance(&db, schema, request)?;
    let exchange = Exchange::read(example.text.as_str().into());
    let report =
        runtime::validate(&db, &Population::new(&db, schema, &exchange), &Options::default());
    let names =
        report.problems.into_iter().map(|own| own.constraint.map_or(own.message, |rule| rule.name));
    Ok((example, names.collect()))
}

/// The schemas and mappings below a folder.
fn load(db: &mut Database, folder: &Path) -> Vec<File> {
    let (mut pending, mut texts) = (vec![PathBuf::from(folder)], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if matches!(FileKind::of(&path), Some(FileKind::Express | FileKind::Mapping(_))) {
            let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
            texts.push((path, text));
        }
    }
    texts.sort();
    fixture::load(db, texts)
}

#[test]
fn each_entity_gets_a_valid_file_and_always_the_same() {
    for entity in ["vessel", "churn", "vat", "chilled", "cart", "pipe", "farm", "licence", "ring"] {
        let (example, problems) = find(&request(Some(entity), None)).unwrap();
        assert!(
            problems.is_empty() && example.obstacles.is_empty(),
            "{problems:?}\n{}",
            example.text
        );
        assert!(
            entity == "vessel" || example.text.contains(&format!("#1={}(", entity.to_uppercase()))
        );
        assert!(finder::is_example_text(&example.text));
        assert_eq!(find(&request(Some(entity), None)).unwrap().0, example);
    }
}

#[test]
fn a_rule_is_broken_alone() {
    let rules =
        "fat.WR1 vessel.UR1 churn.WR1 vat.WR1 pipe.WR1 pipe.WR2 farm.WR1 farms_are_licensed.WR1";
    for rule in rules.split(' ') {
        let (example, mut problems) = find(&request(None, Some(rule))).unwrap();
        problems.dedup();
        assert_eq!(problems, [rule], "{}", example.text);
        assert!(
            example.obstacles.is_empty()
                && example.text.contains(&format!("/* violates: {rule} */"))
        );
    }
}

#[test]
fn optional_attributes_are_given_only_on_request() {
    let mut request = request(Some("churn"), None);
    assert!(!find(&request).unwrap().0.text.contains("'note 1'"));
    request.has_optional = true;
    assert!(find(&request).unwrap().0.text.contains("'note 1'"));
}

#[test]
fn not_found_is_told_apart_from_impossible() {
    let (example, problems) = find(&request(Some("riddle"), None)).unwrap();
    assert!(!example.is_impossible && example.text.contains("/* not solved: `riddle.WR"));
    assert!(problems.len() == 1 && example.obstacles[0].contains(&problems[0]));
    let (example, _) = find(&request(Some("ghost"), None)).unwrap();
    assert!(example.is_impossible && example.obstacles[0].contains("is abstract"));
}

#[test]
fn a_wrong_name_is_an_error() {
    let error = |entity, breaks| find(&request(entity, breaks)).unwrap_err();
    assert!(error(Some("chrun"), None).contains("did you mean `churn`?"));
    assert!(error(Some("fat"), None).contains("not an entity"));
    assert!(error(Some(""), None).contains("has no entity"));
    assert!(error(None, Some("pipe")).contains("name one of `pipe.WR1`, `pipe.WR2`"));
    assert!(error(None, Some("pipe.WR9")).contains("no rule"));
}

#[test]
fn each_arm_entity_of_the_sample_library_gets_its_object() {
    let mut db = Database::default();
    let files = load(&mut db, &Path::new(env!("CARGO_MANIFEST_DIR")).join("../schemas"));
    let (mut count, mut failures) = (0, Vec::new());
    for file in files.into_iter().filter(|file| matches!(file.kind(&db), FileKind::Mapping(_))) {
        let module = mapping::module(&db, file);
        for entity in
            module.arm.unwrap().decls(&db).iter().filter(|own| own.kind(&db) == DeclKind::Entity)
        {
            let example =
                finder::object(&db, module, &request(Some(entity.name(&db)), None)).unwrap();
            count += 1;
            if !(example.has_object
                && example.obstacles.is_empty()
                && example.text.contains("/* is: "))
            {
                failures.push(format!(
                    "{}: {:?}\n{}",
                    entity.name(&db),
                    example.obstacles,
                    example.text
                ));
            }
        }
    }
    assert!(count > 10 && failures.is_empty(), "{}", failures.join("\n"));
}
