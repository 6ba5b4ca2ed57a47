//! What the model says of a schema: its interface, its instances, their slots, and constant values.

use analysis::model::{self, Forbidden, Interface, Interfacing, Subtypes, Value};
use analysis::types::Ty;
use analysis::{Database, Decl, DeclKind, Schema, fixture, schemas};
use syntax::Key;

/// Runs `test` on the first schema of `text`.
fn with_schema(text: &str, test: impl for<'db> FnOnce(&'db Database, Schema<'db>)) {
    let mut db = Database::default();
    let files = fixture::load(&mut db, fixture::split(text));
    test(&db, schemas(&db, files[0])[0]);
}

fn find<'db>(db: &'db Database, schema: Schema<'db>, name: &str) -> Decl<'db> {
    analysis::closure::find_in_closure(db, schema, Key::of(name)).unwrap()
}

fn names<'db>(db: &'db Database, decls: impl IntoIterator<Item = Decl<'db>>) -> String {
    let mut names: Vec<_> = decls.into_iter().map(|decl| decl.name(db)).collect();
    names.sort_unstable();
    names.join(" ")
}

fn contents<'db>(db: &'db Database, interface: &Interface<'db>) -> String {
    names(db, interface.declarations().iter().copied())
}

const PANTRY: &str = "
    SCHEMA top; USE FROM base (jar AS pot, shelf); REFERENCE FROM base (tin, stool); END_SCHEMA;
    SCHEMA base;
      TYPE goods = SELECT (jar, tin, sack); END_TYPE;
      ENTITY vessel; END_ENTITY;
      ENTITY jar SUBTYPE OF (vessel); size : INTEGER; WHERE fits(SELF); END_ENTITY;
      ENTITY tin; END_ENTITY; ENTITY sack; END_ENTITY; ENTITY stool; END_ENTITY;
      ENTITY lid; size : INTEGER; END_ENTITY;
      ENTITY shelf; holds : SET OF goods; END_ENTITY;
      FUNCTION fits(j : jar) : BOOLEAN;
        LOCAL top : lid := lid(1); END_LOCAL; RETURN (top.size < j.size);
      END_FUNCTION;
      RULE lids FOR (jar, lid); WHERE SIZEOF(jar) = SIZEOF(lid); END_RULE;
      RULE sacks FOR (jar, sack); WHERE SIZEOF(jar) = SIZEOF(sack); END_RULE;
    END_SCHEMA;";

#[test]
fn code_interfaces_entities_and_a_select_does_not() {
    with_schema(PANTRY, |db, schema| {
        let interface = model::interface(db, schema);
        assert_eq!(contents(db, interface), "fits goods jar lid lids shelf stool tin vessel");
        assert_eq!(names(db, interface.of_kind(db, DeclKind::Rule)), "lids");
        assert_eq!(names(db, interface.members(db, find(db, schema, "goods"))), "jar tin");

        let long_form = model::long_form_contents(db, schema);
        assert_eq!(contents(db, long_form), "fits goods jar lid lids shelf tin vessel");
        assert!(model::nameable(db, schema).has(find(db, schema, "sack")));
    });
}

#[test]
fn an_interface_knows_names_and_routes() {
    with_schema(PANTRY, |db, schema| {
        let interface = model::interface(db, schema);
        let [jar, tin, lid, sack] =
            ["jar", "tin", "lid", "sack"].map(|name| find(db, schema, name));
        assert_eq!(
            [jar, tin, lid, sack].map(|decl| interface.interfacing(decl)),
            [
                Some(Interfacing::Used),
                Some(Interfacing::Referenced),
                Some(Interfacing::Implicit),
                None
            ]
        );
        assert_eq!(interface.local_name(db, jar), "pot");
        assert_eq!(interface.find(Key::of("POT")), Some(jar));
        assert_eq!(interface.route(db, jar)[0].alias, Some("pot"));
        assert_eq!(interface.needed_by(lid), Some(find(db, schema, "fits")));
    });
}

#[test]
fn an_enumeration_has_the_items_of_interfaced_extensions_only() {
    let text = "SCHEMA top; USE FROM base (warm); END_SCHEMA;
        SCHEMA base;
          TYPE hue = EXTENSIBLE ENUMERATION OF (grey); END_TYPE;
          TYPE warm = ENUMERATION BASED_ON hue WITH (red); END_TYPE;
          TYPE cold = ENUMERATION BASED_ON hue WITH (blue); END_TYPE;
        END_SCHEMA;";
    with_schema(text, |db, schema| {
        let items = model::interface(db, schema).items(db, find(db, schema, "hue"));
        assert_eq!(items.iter().map(|item| item.name(db)).collect::<Vec<_>>(), ["grey", "red"]);
    });
}

#[test]
fn a_subtype_that_lost_its_partner_has_no_instance_in_either_form() {
    let short = "SCHEMA top; USE FROM base (a); END_SCHEMA;
        SCHEMA base;
          ENTITY r SUPERTYPE OF (a AND b); END_ENTITY;
          ENTITY a SUBTYPE OF (r); END_ENTITY; ENTITY b SUBTYPE OF (r); END_ENTITY;
          SUBTYPE_CONSTRAINT all_b FOR r; TOTAL_OVER (b); END_SUBTYPE_CONSTRAINT;
        END_SCHEMA;";
    let long = "SCHEMA top;
          ENTITY r SUPERTYPE OF (ONEOF (a, a)); END_ENTITY; ENTITY a SUBTYPE OF (r); END_ENTITY;
        END_SCHEMA;";
    for text in [short, long] {
        with_schema(text, |db, schema| {
            let [r, a] = ["r", "a"].map(|name| find(db, schema, name));
            let constraints = model::constraints_on(db, model::interface(db, schema), r);
            let never = Subtypes::OneOf(vec![Subtypes::Entity(a), Subtypes::Entity(a)]);
            assert_eq!(constraints[0].1.expression, Some(never));
            assert_eq!(model::forbidden(db, schema, &[r]), None);
            let stranded = Forbidden::Unaccompanied { by: r, present: a };
            assert_eq!(model::forbidden(db, schema, &[r, a]), Some(stranded));
        });
    }
}

#[test]
fn slots_keep_their_first_place_and_type_through_a_diamond() {
    let text = "SCHEMA s;
        ENTITY top; amount : OPTIONAL NUMBER; note : STRING; END_ENTITY;
        ENTITY left SUBTYPE OF (top); SELF\\top.amount : INTEGER; l : REAL; END_ENTITY;
        ENTITY right SUBTYPE OF (top); r : REAL; DERIVE SELF\\top.note : STRING := 'x'; END_ENTITY;
        ENTITY both SUBTYPE OF (right, left); b : OPTIONAL REAL; END_ENTITY;
        END_SCHEMA;";
    with_schema(text, |db, schema| {
        let shown = |slots: &[model::Slot<'_>]| {
            let marks = |slot: &model::Slot<'_>| match (slot.is_derived, slot.is_optional) {
                (true, _) => "*",
                (_, true) => "$",
                _ => "",
            };
            let all =
                slots.iter().map(|slot| format!("{}{}", slot.origin.get(db).name, marks(slot)));
            all.collect::<Vec<_>>().join(" ")
        };
        let [top, left, right, both] =
            ["top", "left", "right", "both"].map(|name| find(db, schema, name));
        let slots = model::slots(db, both);
        assert_eq!(shown(slots), "amount note* r l b$");
        assert_eq!(*slots[0].written_by(db).ty(db), Ty::Number);
        assert_eq!(slots[0].narrowest(db), [slots[0].declared]);
        assert_eq!(*slots[0].declared.ty(db), Ty::Integer);

        let records = model::complex_slots(db, &[left, right, top]);
        let records: Vec<_> = records.iter().map(|slots| shown(slots)).collect();
        assert_eq!(records, ["l", "r", "amount note*"]);
    });
}

#[test]
fn constants_have_one_value_as_text_and_as_code() {
    let truth = |value| Some(Value::Logical(value));
    let cases = [
        ("2 * (four + 1) - 7 DIV 2", Some(Value::Integer(7))),
        ("1 / 4", Some(Value::Real(0.25))),
        ("2 ** four", Some(Value::Integer(16))),
        ("'a' + 'b' = 'ab'", truth(Some(true))),
        ("'b' < 'ab'", truth(Some(false))),
        ("NOT (1 < 2.0) OR UNKNOWN", truth(None)),
        ("TRUE XOR TRUE", truth(Some(false))),
        ("four = ?", truth(None)),
        ("1 DIV 0", None),
        ("9223372036854775807 + 1", None),
        ("1 = 'a'", None),
        ("c + 1", None),
    ];
    for (expression, expected) in cases {
        let text = format!(
            "SCHEMA s; CONSTANT four : INTEGER := 4; c : GENERIC := {expression}; END_CONSTANT; END_SCHEMA;"
        );
        with_schema(&text, |db, schema| {
            let constant = find(db, schema, "c");
            let body = analysis::body::body(db, constant);
            assert_eq!(model::constant_value(db, constant), expected.as_ref(), "{expression}");
            assert_eq!(model::value_of(db, body, body.value.unwrap()), expected, "{expression}");
        });
    }
}
