//! `model`: its JSON, its parts and its templates.

mod json_schema;
mod published;

use expect_test::expect;
use serde_json::{Value, json};

use crate::{Folder, blocks};

const PANTRY: &str = r#"
SCHEMA pantry 'second';
USE FROM store (item AS stock, warm);
CONSTANT most : INTEGER := 2 * 4; END_CONSTANT;
TYPE grams = REAL (6); WHERE positive : SELF > 0; END_TYPE;
TYPE net = grams; END_TYPE;
TYPE code = STRING (most) FIXED; END_TYPE;
TYPE inner = SELECT (net, jar); END_TYPE;
TYPE content = SELECT (inner, code, warm); END_TYPE;
ENTITY labelled ABSTRACT; name : STRING; says : OPTIONAL content; END_ENTITY;
ENTITY jar SUPERTYPE OF (ONEOF (pot, urn)) SUBTYPE OF (stock, labelled);
  SELF\labelled.says RENAMED weight : net;
  count : INTEGER;
  marks : LIST [1:most] OF UNIQUE ARRAY [0:count] OF OPTIONAL BOOLEAN;
INVERSE shelves : SET [0:1] OF shelf FOR holds;
UNIQUE one : count, SELF\labelled.name;
WHERE few : is_few(count);
END_ENTITY;
ENTITY pot SUBTYPE OF (jar); DERIVE SELF\stock.size : INTEGER := count + 1; END_ENTITY;
ENTITY urn SUBTYPE OF (jar); END_ENTITY;
ENTITY shelf; holds : SET OF jar; END_ENTITY;
FUNCTION is_few (n : INTEGER) : BOOLEAN; RETURN (n <= most); END_FUNCTION;
PROCEDURE empty (VAR all : BAG OF GENERIC); all := []; END_PROCEDURE;
RULE some FOR (shelf); WHERE SIZEOF(shelf) > 0; END_RULE;
END_SCHEMA;
(*"pantry.jar" Holds "honey". *)
(*"pantry.jar.__note" Of glass. *)
(*"pantry.jar.wr:few" Not too many. *)
SCHEMA store;
TYPE hue = EXTENSIBLE ENUMERATION OF (grey); END_TYPE;
TYPE warm = ENUMERATION BASED_ON hue WITH (red); END_TYPE;
TYPE cold = ENUMERATION BASED_ON hue WITH (blue); END_TYPE;
TYPE code = INTEGER; END_TYPE;
ENTITY item; name : code; size : OPTIONAL NUMBER; END_ENTITY;
ENTITY broken; part : nothing; END_ENTITY;
END_SCHEMA;
"#;

fn pantry() -> Folder {
    let folder = Folder::new();
    folder.write("pantry/pantry.exp", PANTRY);
    folder.write("types.jinja", &blocks("model.md", "jinja")[0]);
    folder
}

/// What `model` prints, which must fit the manual's JSON Schema.
fn model(folder: &Folder, arguments: &str) -> Value {
    let run = folder.run(&format!("model {arguments}"));
    assert_eq!(run.status, 0, "{}", run.err);
    let printed = serde_json::from_str(&run.out).unwrap();
    let schema = serde_json::from_str(include_str!("../../../docs/model.schema.json")).unwrap();
    assert_eq!(json_schema::fits(&schema, &schema, &printed), Ok(()));
    printed
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn named<'a>(all: &'a Value, name: &str) -> &'a Value {
    list(all).iter().find(|entry| entry["name"] == name).unwrap()
}

/// The strings under `key` in a list of objects.
fn each(all: &Value, key: &str) -> String {
    list(all).iter().map(|entry| entry[key].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn slots_are_in_the_order_and_of_the_types_that_a_file_has() {
    let model = model(&pantry(), "pantry/pantry.exp");
    let [jar, pot] = ["jar", "pot"].map(|name| named(&model["entities"], name));
    assert_eq!(each(&pot["slots"], "name"), "name size name says count marks");
    assert_eq!(each(&pot["slots"], "field"), "stock_name size labelled_name weight count marks");
    assert_eq!(each(&jar["own_slots"], "name"), "count marks");
    assert_eq!([&jar["slots"][1]["derived"], &pot["slots"][1]["derived"]], [false, true]);
    assert_eq!(pot["all_supertypes"], json!(["stock", "labelled", "jar"]));
    assert_eq!(pot["redeclarations"][0]["redeclares"], json!({"entity": "stock", "name": "size"}));
    assert_eq!(pot["derived"][0]["expression"], "count + 1");

    let says = &jar["slots"][3];
    assert_eq!(says["type"], json!({"kind": "select", "name": "content"}));
    assert_eq!(says["narrowed_to"], json!([{"kind": "defined", "name": "net"}]));
    assert_eq!(says["optional"], false);
    let row = json!({"kind": "array", "lower": 0, "upper": "count", "unique": false, "optional": true,
        "element": {"kind": "boolean"}});
    let marks = json!({"kind": "list", "lower": 1, "upper": 8, "unique": true, "optional": false, "element": row});
    assert_eq!(jar["slots"][5]["type"], marks);
}

#[test]
fn entities_have_their_rules_inverses_and_descriptions() {
    let model = model(&pantry(), "pantry/pantry.exp");
    let [jar, stock] = ["jar", "stock"].map(|name| named(&model["entities"], name));
    assert_eq!(
        [&stock["declared_in"], &stock["declared_as"], &stock["interfaced"]],
        ["store", "item", "used"]
    );
    assert_eq!(named(&model["entities"], "labelled")["abstract"], true);
    assert_eq!(jar["subtypes"], json!(["pot", "urn"]));
    assert_eq!(each(&jar["constraints"][0]["expression"]["operands"], "name"), "pot urn");
    assert_eq!(jar["inverses"][0]["inverts"], json!({"entity": "shelf", "name": "holds"}));
    assert_eq!(each(&jar["unique_rules"][0]["attributes"], "entity"), "jar labelled");
    assert_eq!(jar["description"], "Holds \"honey\".");
    assert_eq!(
        jar["where_rules"],
        json!([{"label": "few", "expression": "is_few(count)", "description": "Not too many."}])
    );
    assert_eq!((&model["version"], &model["constants"][0]["value"]), (&json!("second"), &json!(8)));
    assert_eq!(model["rules"][0]["entities"], json!(["shelf"]));
}

#[test]
fn selects_are_flattened_and_enumerations_extended() {
    let model = model(&pantry(), "pantry/pantry.exp");
    let types = &model["types"];
    assert_eq!(each(types, "name"), "code content grams hue inner net store_dot_code warm");
    let choices = &named(types, "content")["choices"];
    assert_eq!(each(choices, "name"), "net jar code warm");
    assert_eq!(each(choices, "written"), "typed reference typed typed");
    assert_eq!(each(&named(types, "hue")["items"], "name"), "grey red");
    assert_eq!(named(types, "hue")["extensions"], json!(["warm"]));
    assert_eq!(named(types, "net")["resolved"], json!({"kind": "real", "precision": 6}));
    assert_eq!(
        named(types, "code")["underlying"],
        json!({"kind": "string", "width": 8, "fixed": true})
    );
}

#[test]
fn a_part_has_what_its_entities_need_and_no_more() {
    let folder = pantry();
    let part = model(&folder, "pantry/pantry.exp --entity POT");
    assert_eq!(each(&part["entities"], "name"), "jar labelled pot stock");
    assert_eq!(
        each(&part["functions"], "name") + " " + &each(&part["constants"], "name"),
        "is_few most"
    );
    let jar = named(&part["entities"], "jar");
    assert_eq!(
        [&jar["subtypes"], &jar["inverses"], &part["rules"]],
        [&json!(["pot"]), &json!([]), &json!([])]
    );
    assert_eq!(
        each(&model(&folder, "pantry/pantry.exp --entity stock")["types"], "name"),
        "store_dot_code"
    );

    folder.refuses("model pantry/pantry.exp --entity shelff", "did you mean `shelf`?");
    folder.refuses("model pantry/pantry.exp --entity grams", "is a type, not an entity");
}

#[test]
fn the_json_schema_refuses_what_it_does_not_describe() {
    let schema = serde_json::from_str(include_str!("../../../docs/model.schema.json")).unwrap();
    let printed = model(&Folder::new(), "schemas/modules/honey_harvest/mim.exp");
    for (place, wrong) in
        [("/format", json!(2)), ("/entities/0/slots", json!([{}])), ("/types/0/kind", json!(1))]
    {
        let mut spoilt = printed.clone();
        *spoilt.pointer_mut(place).unwrap() = wrong;
        assert!(json_schema::fits(&schema, &schema, &spoilt).is_err(), "{place}");
    }
}

#[test]
fn a_schema_with_errors_or_a_bad_template_writes_nothing() {
    let folder = pantry();
    for (right, wrong) in
        [("count : INTEGER", "count : whole"), ("FROM store", "FROM shop"), ("urn SUB", "urn SU")]
    {
        folder.write("faulty/pantry.exp", PANTRY.replace(right, wrong));
        let run = folder.run("model faulty/pantry.exp --schema pantry -o model.json");
        assert!(
            run.status == 1 && run.out.is_empty() && run.err.contains("pantry.exp:"),
            "{run:?}"
        );
    }
    for (template, reason) in [
        ("{{ schema }}\n{% for e in entities %}{{ e.nme }}{% endfor %}", "bad.jinja:2: undefined"),
        ("{% for e in entities %}", "bad.jinja:1: syntax error"),
        ("{{ schema | shout }}", "shout"),
        ("{% include 'types.jinja' %}", "template not found"),
    ] {
        folder.write("bad.jinja", template);
        folder.refuses("model pantry/pantry.exp --template bad.jinja -o model.json", reason);
    }
    assert!(!folder.path("model.json").exists());
    folder.refuses("model pantry/pantry.exp --template gone.jinja", "cannot read gone.jinja");
    folder.refuses(
        "model pantry/pantry.exp --template types.jinja -o types.jinja",
        "is the template",
    );
}

#[test]
fn the_template_of_the_manual_writes_typescript() {
    let run = pantry().run("model pantry/pantry.exp --entity pot --template types.jinja");
    expect![[r#"
        // The types of the schema pantry.

        export type Code = string;
        export type Content = | { type: "NET"; value: Net } | Jar | { type: "CODE"; value: Code } | { type: "WARM"; value: Warm };
        export type Grams = number;
        export type Hue = | "GREY" | "RED";
        export type Inner = | { type: "NET"; value: Net } | Jar;
        export type Net = Grams;
        export type Store_dot_code = number;
        export type Warm = | "GREY" | "RED";

        export interface Jar {
          stock_name: Store_dot_code;
          size?: number;
          labelled_name: string;
          weight: Content;
          count: number;
          marks: ((boolean | null)[])[];
        }

        export interface Labelled {
          name: string;
          says?: Content;
        }

        export interface Pot {
          stock_name: Store_dot_code;
          labelled_name: string;
          weight: Content;
          count: number;
          marks: ((boolean | null)[])[];
        }

        export interface Stock {
          name: Store_dot_code;
          size?: number;
        }
    "#]].assert_eq(&run.out);
}
