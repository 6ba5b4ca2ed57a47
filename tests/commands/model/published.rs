//! Holds the model to others' work: to tsc, to IfcOpenShell, and to real exchange files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use expect_test::expect;
use runtime::exchange::{Exchange, Instance, Literal};
use serde_json::{Value, json};

use super::{list, model, pantry};
use crate::files::shared;
use crate::{Folder, REPOSITORY};

/// `EXPRESS_LSP_TSC` names the compiler, if it is not that of the VS Code extension.
#[test]
#[ignore = "needs tsc"]
fn peer_tsc_compiles_what_the_template_of_the_manual_writes() {
    let folder = pantry();
    let mut schemas = vec!["pantry/pantry.exp", "schemas/modules/honey_harvest/mim.exp"];
    if std::env::var_os("EXPRESS_LSP_SHARED").is_some() {
        folder.write("ap242/s.exp", std::fs::read(shared(AP242)).unwrap());
        folder.write("ifc/s.exp", std::fs::read(shared("corpus/long-forms/IFC4.exp")).unwrap());
        schemas.extend(["ap242/s.exp", "ifc/s.exp"]);
    }
    let own = Path::new(REPOSITORY).join("editors/vscode/node_modules/.bin/tsc");
    let mut tsc = Command::new(std::env::var_os("EXPRESS_LSP_TSC").map_or(own, PathBuf::from));
    for (number, schema) in schemas.iter().enumerate() {
        let run = folder.run(&format!("model {schema} --template types.jinja -o {number}.ts"));
        assert_eq!(run.status, 0, "{run:?}");
        tsc.arg(format!("{number}.ts"));
    }
    // The types must take a right value, and refuse a wrong one.
    folder.write(
        "use.ts",
        r#"import type { Content, Stock } from "./0";
        export const stock: Stock = { name: 1 };
        export const content: Content = { type: "WARM", value: "RED" };
        // @ts-expect-error
        export const wrong: Content = { type: "WARM", value: "BLUE" };"#,
    );
    let output = tsc.args(["use.ts", "--strict", "--noEmit"]).current_dir(folder.path("")).output();
    let output = output.expect("tsc should start");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

const AP242: &str = "corpus/long-forms/242_n8324_mim_lf.exp";

fn published_model(schema: &str) -> Value {
    let folder = Folder::new();
    folder.write("published/s.exp", std::fs::read(shared(schema)).unwrap());
    model(&folder, "published/s.exp")
}

/// `EXPRESS_LSP_PYTHON` names a Python that has `ifcopenshell`.
#[test]
#[ignore = "reads the corpus, and needs IfcOpenShell"]
fn peer_ifcopenshell_has_the_same_slots() {
    const SCRIPT: &str = "
import json, sys, ifcopenshell
entities = ifcopenshell.schema_by_name(sys.argv[1]).entities()
slots = lambda e: [[a.name(), a.optional(), d] for a, d in zip(e.all_attributes(), e.derived())]
print(json.dumps({e.name(): [e.is_abstract(), slots(e)] for e in entities}))";
    let python = std::env::var_os("EXPRESS_LSP_PYTHON").unwrap_or("python3".into());
    let schemas = crate::files::files_below(&shared("data/ifc/schemas"));
    assert_eq!(schemas.len(), 3);
    for schema in schemas {
        let model = published_model(&format!("data/ifc/schemas/{schema}"));
        let name = model["schema"].as_str().unwrap();
        let output = Command::new(&python).args(["-c", SCRIPT, name]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let theirs: BTreeMap<String, Value> = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(list(&model["entities"]).len(), theirs.len(), "{name}");
        for entity in list(&model["entities"]) {
            let slots = list(&entity["slots"]).iter();
            let slots: Vec<_> =
                slots.map(|slot| [&slot["name"], &slot["optional"], &slot["derived"]]).collect();
            let name = entity["name"].as_str().unwrap();
            assert_eq!(json!([entity["abstract"], slots]), theirs[name], "{name}");
        }
    }
}

/// Holds a file to the JSON alone, as generated code would read it.
struct JsonReader<'a> {
    /// Entities and types, by their names in upper case.
    declarations: BTreeMap<String, &'a Value>,
}

impl JsonReader<'_> {
    fn get(&self, name: &str) -> &Value {
        self.declarations[&name.to_ascii_uppercase()]
    }

    fn fits_instance(&self, instance: Instance<'_>) -> bool {
        // In a complex instance, any record may derive an attribute of another.
        let entities = instance.records().map(|record| self.get(record.name()));
        let mut derived: Vec<_> =
            entities.flat_map(|entity| list(&entity["redeclarations"])).collect();
        derived.retain(|redeclaration| redeclaration["derived"] == true);
        let is_derived = |slot: &Value| {
            let name = json!({"entity": slot["entity"], "name": slot["name"]});
            slot["derived"] == true || derived.iter().any(|other| other["redeclares"] == name)
        };
        instance.records().all(|record| {
            let key = if instance.is_complex() { "own_slots" } else { "slots" };
            let slots = list(&self.get(record.name())[key]);
            record.arguments().count() == slots.len()
                && record.arguments().zip(slots).all(|(argument, slot)| match argument.literal() {
                    Literal::Derived => is_derived(slot),
                    Literal::Unset => slot["optional"] == true,
                    literal => !is_derived(slot) && self.fits(literal, &slot["type"]),
                })
        })
    }

    fn fits(&self, literal: Literal<'_>, ty: &Value) -> bool {
        let declared = ty["name"].as_str().map_or(&Value::Null, |name| self.get(name));
        let is_named =
            |entry: &Value, name: &str| entry["name"].as_str().unwrap().eq_ignore_ascii_case(name);
        match (literal, ty["kind"].as_str().unwrap()) {
            (literal, "defined") => self.fits(literal, &declared["resolved"]),
            (Literal::Integer(_), "integer")
            | (Literal::Real(_), "real" | "number")
            | (Literal::String(_), "string")
            | (Literal::Enumeration(_), "boolean" | "logical")
            | (Literal::Reference(_), "entity") => true,
            (Literal::Enumeration(item), "enumeration") => {
                list(&declared["items"]).iter().any(|listed| is_named(listed, &item))
            }
            (Literal::Reference(_), "select") => {
                list(&declared["choices"]).iter().any(|choice| choice["written"] == "reference")
            }
            (Literal::Typed(record), "select") => list(&declared["choices"]).iter().any(|choice| {
                is_named(choice, record.name())
                    && choice["written"] == "typed"
                    && record.argument(0).is_some_and(|value| self.fits(value.literal(), choice))
            }),
            (Literal::List(mut elements), "array" | "bag" | "list" | "set") => {
                elements.all(|element| self.fits(element.literal(), &ty["element"]))
            }
            _ => false,
        }
    }
}

#[test]
#[ignore = "reads the corpus"]
fn the_slots_fit_real_ap214_and_ap242_files() {
    let ap214 =
        ["as1-oc", "dm1-id", "io1-cm", "sg1-c5"].map(|name| format!("data/ap214/{name}-214.stp"));
    let ap242 = ["01", "05"].map(|number| format!("data/cad/nist_ctc_{number}_asme1_ap242-e1.stp"));
    let mut report = String::new();
    for (schema, files) in [("corpus/long-forms/AP214E3_2010.exp", &ap214[..]), (AP242, &ap242)] {
        let model = published_model(schema);
        let all = list(&model["entities"]).iter().chain(list(&model["types"]));
        let by_name =
            all.map(|entry| (entry["name"].as_str().unwrap().to_ascii_uppercase(), entry));
        let reader = JsonReader { declarations: by_name.collect() };
        for file in files {
            let bytes = std::fs::read(shared(file)).unwrap();
            let exchange = Exchange::read(String::from_utf8_lossy(&bytes).into());
            let misfits = exchange.instances().filter(|&instance| !reader.fits_instance(instance));
            let misfits: Vec<_> = misfits.map(Instance::number).collect();
            report +=
                &format!("{file}: {} instances, misfits {misfits:?}\n", exchange.instances().len());
        }
    }
    // The misfits are faults in the files. dm1 writes the dimensions of its converted units, which this
    // edition derives, and ctc_05 leaves mandatory values unset.
    expect![[r#"
        data/ap214/as1-oc-214.stp: 6425 instances, misfits []
        data/ap214/dm1-id-214.stp: 1189 instances, misfits [25, 39, 70, 84, 131, 145, 232, 246, 516, 536, 560, 570, 588, 608, 1156, 1176, 1200, 1210, 1460, 1480, 1504, 1514]
        data/ap214/io1-cm-214.stp: 917 instances, misfits []
        data/ap214/sg1-c5-214.stp: 460 instances, misfits []
        data/cad/nist_ctc_01_asme1_ap242-e1.stp: 4350 instances, misfits []
        data/cad/nist_ctc_05_asme1_ap242-e1.stp: 13394 instances, misfits [111, 112, 949, 950, 13367]
    "#]].assert_eq(&report);
}
