//! Published mappings, run on published and on written exchange files.

mod reading;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use analysis::Severity;
use analysis::mapping::{module, resolved_entries};
use runtime::Population;
use runtime::exchange::Exchange;
use serde_json::{Value, json};

use self::reading::Reading;
use crate::client::BINARY;
use crate::files::shared;
use crate::sandbox::{Sandbox, run_in};

const AP214: &str = "corpus/long-forms/AP214E3_2010.exp";

/// The attributes of each object, by entity and instance, and what went to standard error.
struct Viewed(BTreeMap<String, BTreeMap<u64, Value>>, String);

fn view(file: &Path, module: &str, schema: Option<&Path>) -> Viewed {
    let mut command = Command::new(BINARY);
    command.arg("view").arg(file).args(["--format", "json", "--module", module]);
    command.args(schema.into_iter().flat_map(|schema| [Path::new("--schema"), schema]));
    let outcome = run_in(&shared("corpus/stepmod/modules"), &mut command);
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    let mut objects = BTreeMap::<_, BTreeMap<_, _>>::new();
    for line in outcome.out.lines() {
        let mut object: Value = serde_json::from_str(line).unwrap();
        let of_entity = objects.entry(object["entity"].as_str().unwrap().to_owned()).or_default();
        of_entity.insert(object["instance"].as_u64().unwrap(), object["attributes"].take());
    }
    Viewed(objects, outcome.err)
}

impl Viewed {
    #[track_caller]
    fn has(&self, entity: &str, instances: &[u64]) {
        let found: Vec<_> =
            self.0.get(entity).into_iter().flat_map(BTreeMap::keys).copied().collect();
        assert!(found == instances, "{entity}: {} objects, not {}", found.len(), instances.len());
    }

    /// Compares an attribute of each object for which `expected` knows it.
    #[track_caller]
    fn gives(&self, entity: &str, attribute: &str, expected: impl Fn(u64) -> Option<Vec<Value>>) {
        let objects = self.0[entity].iter();
        let known: Vec<_> =
            objects.filter_map(|(&number, all)| Some((number, all, expected(number)?))).collect();
        assert!(!known.is_empty(), "{entity}.{attribute}");
        for (number, attributes, expected) in known {
            assert_eq!(attributes[attribute], json!(expected), "{entity}.{attribute} of #{number}");
        }
    }

    /// The objects of `entity` are the instances of `element`, with these of its attributes.
    #[track_caller]
    fn mirrors(&self, file: &Reading, entity: &str, element: &str, attributes: &[(&str, &str)]) {
        self.has(entity, &file.all(element));
        for (attribute, source) in attributes {
            self.gives(entity, attribute, |number| {
                file.values(number, &format!("{element}.{source}"))
            });
        }
    }
}

#[test]
#[ignore = "reads the corpus"]
fn shapes_are_as_an_independent_reading_gives_them() {
    for (file, schema) in [
        ("data/ap210/Cable_db.stp", "data/ap210/ap210e2_v1_40_mim_lf.exp"),
        ("data/ap214/io1-cm-214.stp", AP214),
    ] {
        let (path, schema) = (shared(file), shared(schema));
        let (file, seen) =
            (Reading::new(&path, &schema), view(&path, "shape_property_assignment", Some(&schema)));
        let element = [
            ("element_name", "name"),
            ("description", "description"),
            ("containing_shape", "of_shape"),
        ];
        seen.mirrors(&file, "Shape_element", "shape_aspect", &element);
        let ends = [
            ("relating", "relating_shape_aspect"),
            ("related", "related_shape_aspect"),
            ("relation_type", "name"),
        ];
        seen.mirrors(&file, "Shape_element_relationship", "shape_aspect_relationship", &ends);
        seen.mirrors(
            &file,
            "Shape_dependent_property_representation",
            "representation",
            &[("characteristic_type", "name")],
        );

        let described = |number, entities: &[&str]| {
            file.targets(number, "property_definition.definition", entities)
        };
        let mut shapes = file.all("product_definition_shape");
        seen.has("Item_shape", &shapes);
        seen.gives("Item_shape", "described_element", |number| {
            described(
                number,
                &["characterized_object", "product_definition", "product_definition_usage"],
            )
        });
        shapes.retain(|&number| {
            described(number, &["product_definition_usage"]).is_some_and(|it| !it.is_empty())
        });
        seen.has("Contextual_item_shape", &shapes);

        let association = "Shape_description_association";
        seen.has(association, &file.all("shape_definition_representation"));
        seen.gives(association, "representation", |number| {
            file.targets(
                number,
                "property_definition_representation.used_representation",
                &["shape_representation"],
            )
        });
        seen.gives(association, "represented_characteristic", |number| {
            let shapes = ["product_definition_shape", "shape_aspect", "shape_aspect_relationship"];
            file.targets(number, "property_definition_representation.definition", &shapes)
        });
    }
}

#[test]
#[ignore = "reads the corpus"]
fn an_assembly_is_as_an_independent_reading_gives_it() {
    let (path, schema) = (shared("data/ap214/as1-oc-214.stp"), shared(AP214));
    let (file, seen) =
        (Reading::new(&path, &schema), view(&path, "assembly_structure", Some(&schema)));
    assert_eq!(file.all("next_assembly_usage_occurrence").len(), 13);
    seen.mirrors(&file, "Next_assembly_usage", "next_assembly_usage_occurrence", &[]);
    seen.mirrors(&file, "Promissory_usage", "promissory_usage_occurrence", &[]);
    seen.mirrors(
        &file,
        "Product",
        "product",
        &[("id", "id"), ("name", "name"), ("description", "description")],
    );
    seen.mirrors(
        &file,
        "Product_version",
        "product_definition_formation",
        &[("id", "id"), ("of_product", "of_product")],
    );
    seen.mirrors(
        &file,
        "Product_view_definition",
        "product_definition",
        &[("id", "id"), ("name", "description")],
    );
}

fn exchange_file(schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

fn example(module: &str, data: &str) -> Viewed {
    let sandbox = Sandbox::with(&[("example.stp", &exchange_file(&format!("{module}_mim"), data))]);
    let seen = view(&sandbox.root.join("example.stp"), module, None);
    assert!(!seen.1.contains("cannot be read"), "{}", seen.1);
    seen
}

#[test]
#[ignore = "reads the corpus"]
fn the_other_reference_modules_run_on_examples() {
    let instance = |number: u64| json!([{"instance": number}]);

    let sets = example(
        "set_theory",
        "#1=CLASS('cats',$); #2=CLASS('dogs',$); #3=CLASS('pets',$);
        #4=PROPER_SUBSET('s','cats are pets','some',#1,#3); #5=UNION('u','either',$,(#1,#2),#3);",
    );
    let subset = &sets.0["Proper_subset"][&4];
    assert_eq!(
        [&subset["id"], &subset["subset"], &subset["superset"]],
        [&json!(["s"]), &instance(1), &instance(3)]
    );
    assert_eq!(sets.0["Union"][&5]["operand"], json!([{"instance": 1}, {"instance": 2}]));
    assert!(
        subset["description"].is_null()
            && sets.1.contains("`Proper_subset.description` cannot be run")
    );

    let properties = example(
        "external_properties",
        "#1=KNOWN_SOURCE(IDENTIFIER('plib'),'ISO 13584 library'); #2=EXTERNAL_SOURCE(IDENTIFIER('other'));
        #3=EXTERNALLY_DEFINED_GENERAL_PROPERTY('p','mass',$,IDENTIFIER('AAE752'),#1);
        #4=EXTERNALLY_DEFINED_GENERAL_PROPERTY('q','hue',$,IDENTIFIER('H1'),#2);
        #5=IDENTIFICATION_ROLE('version',$); #6=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('005',#5,#1,(#3));",
    );
    properties.has("External_library_property", &[3, 4]);
    properties.has("Plib_property_reference", &[3]);
    let plib = &properties.0["Plib_property_reference"][&3];
    assert_eq!(
        [&plib["code"], &plib["version"], &plib["name_scope"]],
        [&json!(["AAE752"]), &json!(["005"]), &json!([])]
    );

    let cables = example(
        "assembly_module_with_cable_component",
        "#1=APPLICATION_CONTEXT(''); #2=PRODUCT_CONTEXT('',#1,''); #3=PRODUCT('W1','',$,(#2));
        #4=PRODUCT_DEFINITION_FORMATION('1',$,#3); #5=PRODUCT_DEFINITION_CONTEXT('',#1,'');
        #6=CABLE_USAGE_VIEW('v',$,#4,#5,'',$,*);
        #7=CABLE_COMPONENT('c',$,#4,#5,'c','definition usage',$,#6,*,'',$,*);",
    );
    assert_eq!(cables.0["Cable_component"][&7]["derived_from"], instance(6));

    let resources = example(
        "resource_as_realized_characterized",
        "#1=ACTION_METHOD('resource management',$,'',''); #2=ACTION_RESOURCE_TYPE('resource as realized');
        #3=ACTION_RESOURCE('crane',$,(#1),#2); #4=IDENTIFICATION_ROLE('serial',$);
        #5=APPLIED_IDENTIFICATION_ASSIGNMENT('K-9',#4,(#3));",
    );
    resources.has("Resource_as_realized", &[3]);
    assert_eq!(resources.0["Identification_assignment"][&5]["items"], instance(3));
    let broken = resources.1.lines().find(|line| line.contains("module.xml:146:")).unwrap();
    assert!(
        broken.contains("`Attribute_classification.classified_entity` cannot be run"),
        "{broken}"
    );
}

#[test]
#[ignore = "reads the corpus"]
fn nearly_every_path_with_no_error_can_be_run() {
    let (db, files) = super::library();
    let (mut paths, mut faulty, mut stopped) = (0, 0, 0);
    let exchange = Exchange::read(exchange_file("support_resource_schema", "").into());
    let schema = runtime::find_schema(&db, &exchange, Path::new("")).unwrap();
    let population = Population::new(&db, schema, &exchange);
    for file in files.into_iter().filter(|&file| analysis::mapping::parsed(&db, file).is_some()) {
        let view = runtime::view::view(&db, &population, module(&db, file), &Default::default());
        let found = &analysis::mapping::checked_mapping(&db, file).findings.diagnostics;
        let is_error =
            |range| found.iter().any(|it| it.severity == Severity::Error && it.range == range);
        let results = view.entries.iter().filter(|result| result.file == file);
        for (entry, result) in resolved_entries(&db, file).iter().zip(results) {
            let own = entry.variants.iter().filter(|variant| variant.path.is_some()).count();
            let (errors, others): (Vec<_>, Vec<_>) =
                result.obstacles.iter().partition(|it| is_error(it.range));
            paths += own;
            faulty += errors.len().min(own);
            // An obstacle may stand for all the alternatives of its entry.
            if let Some(obstacle) = others.first().filter(|_| own > 0) {
                stopped += own;
                let line = file.lines(&db).line_of(obstacle.range.start()) + 1;
                println!("{}:{line}: {}", file.path(&db).display(), result.explain(obstacle));
            }
        }
    }
    println!("{paths} paths, {faulty} with an error, {stopped} others that cannot be run");
    assert!(paths >= 2551 && stopped * 100 <= paths - faulty);
}
