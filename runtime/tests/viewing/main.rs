//! Running mappings on exchange files.

extern crate express_lsp_runtime as runtime;

mod conformance;
mod modules;
mod operators;

use analysis::rules::EXAMPLE_MODULE;
use analysis::{Database, File, Rule, Severity, fixture};
use runtime::Population;
use runtime::exchange::Exchange;
use runtime::view::{Options, View};

const MIM: &str = "
TYPE label = STRING; END_TYPE;
TYPE gauge = ENUMERATION OF (narrow, broad); END_TYPE;
TYPE metres = REAL; END_TYPE;
TYPE minutes = REAL; END_TYPE;
TYPE span = SELECT (metres, minutes); END_TYPE;
TYPE served = EXTENSIBLE SELECT (halt, siding); END_TYPE;
TYPE calls = LIST OF halt; END_TYPE;
TYPE course = SELECT (calls, halt); END_TYPE;
ENTITY halt; name : label; platforms : OPTIONAL INTEGER;
DERIVE code : STRING := name + '!';
INVERSE signs : SET OF sign FOR place; END_ENTITY;
ENTITY terminus SUBTYPE OF (halt); END_ENTITY;
ENTITY staffed SUBTYPE OF (halt); END_ENTITY;
ENTITY siding; END_ENTITY;
ENTITY leg; kind : gauge; is_open : BOOLEAN; extent : span; relating, related : halt; END_ENTITY;
ENTITY line; stops : LIST OF served; fares : LIST OF INTEGER; way : course; END_ENTITY;
ENTITY sign; place : served; text : STRING; END_ENTITY;
";

const DATA: &str = "
#1=TERMINUS('Ash',4);
#2=HALT('Birch',$);
#3=(HALT('Cedar',2)STAFFED()TERMINUS());
#4=SIDING();
#10=LEG(.NARROW.,.T.,METRES(2.5),#1,#2);
#11=LEG(.BROAD.,.F.,MINUTES(9.),#2,#3);
#12=LEG(.BROAD.,.T.,MINUTES(7.),#3,#2);
#20=LINE((#3,#4,#1,#3),(5,5,8),CALLS((#2,#1)));
#30=SIGN(#1,'Way out');
#31=SIGN(#4,'Birch');
";

fn exchange_file(schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;{data}ENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// The module `rail`, and whatever files follow its mapping.
fn rail(arm: &str, mapping: &str) -> String {
    format!(
        "//- rail/mim.exp\nSCHEMA Rail_mim;{MIM}END_SCHEMA;\n\
         //- rail/arm.exp\nSCHEMA Rail_arm; {arm} END_SCHEMA;\n\
         //- rail/mapping.yaml\nae:\n{mapping}\n"
    )
}

/// What a view gives, as text.
#[derive(Debug, Default)]
struct Seen {
    /// `#1 Stop name='Ash' next=#2,#3`
    objects: Vec<String>,
    faults: Vec<String>,
    not_run: Vec<String>,
    lacking: Vec<String>,
    /// In the text of the mapping.
    errors: Vec<String>,
}

/// Runs the last mapping of `library`.
fn with_view<T>(
    library: &str,
    data: &str,
    read: impl for<'db> FnOnce(&'db Database, File, &Population<'db>, &View<'db>) -> T,
) -> T {
    let mut db = Database::default();
    let written = fixture::split(library);
    let last = written.iter().rfind(|(path, _)| path.ends_with("mapping.yaml")).unwrap().0.clone();
    let files = fixture::load(&mut db, written);
    let mapping = *files.iter().find(|file| *file.path(&db) == last).unwrap();
    let exchange = Exchange::read(data.into());
    assert_eq!(exchange.faults(), []);
    let schema = runtime::find_schema(&db, &exchange, &last).unwrap();
    let population = Population::new(&db, schema, &exchange);
    let module = analysis::mapping::module(&db, mapping);
    let view = runtime::view::view(&db, &population, module, &Options { count_steps: true });
    read(&db, mapping, &population, &view)
}

fn see_in(library: &str, schema: &str, data: &str) -> Seen {
    with_view(library, &exchange_file(schema, data), |db, mapping, population, view| {
        let (exchange, mut seen) = (population.exchange(), Seen::default());
        for object in &view.objects {
            let number = exchange.instance(object.instance).number();
            let mut line = format!("#{number} {}", object.entity.name(db));
            for (attr, values) in &object.attributes {
                let values: Vec<_> = values.iter().map(|value| value.display(exchange)).collect();
                line += &format!(" {}={}", attr.get(db).name, values.join(","));
            }
            seen.objects.push(line);
        }
        seen.faults = view.grouped_faults().into_iter().map(|(_, message)| message).collect();
        for entry in &view.entries {
            seen.not_run
                .extend(entry.obstacles.iter().map(|it| format!("{}: {}", entry.name, it.reason)));
        }
        seen.lacking.clone_from(&view.lacking);
        let errors =
            analysis::diagnostics(db, mapping).iter().filter(|it| it.severity == Severity::Error);
        seen.errors = errors.map(|error| error.message.clone()).collect();
        seen
    })
}

fn see(arm: &str, mapping: &str) -> Seen {
    see_in(&rail(arm, mapping), "RAIL_MIM", DATA)
}

const NOTHING: [&str; 0] = [];

#[test]
fn each_rule_reports_its_failing_example_and_accepts_its_passing_one() {
    for &rule in Rule::ALL.iter().filter(|rule| rule.group() == "views") {
        let reported = |example: String| {
            let (mapping, data) = example.split_once("//- shop/sale.stp\n").unwrap();
            with_view(&format!("{EXAMPLE_MODULE}{mapping}"), data, |db, mapping, _, view| {
                view.diagnostics(db, mapping, "sale.stp")
                    .iter()
                    .map(|it| it.rule)
                    .collect::<Vec<_>>()
            })
        };
        assert_eq!(reported(rule.info().failing_example()), [rule]);
        assert_eq!(reported(rule.info().passing_example()), []);
    }
}
