//! Reading exchange files, checking their structure, and evaluating rules.

mod budgets;
mod frames;
mod governing;
mod keeping;
mod language;
mod reading;
mod redeclared;
mod rules;
mod structure;
mod waivers;
mod walks;
mod why;

use analysis::{Database, fixture};
use express_lsp_runtime::exchange::Exchange;
use express_lsp_runtime::{Options, Population, Report};

/// A whole exchange file of the schema `shop` around some instances.
fn file(instances: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('SHOP'));\nENDSEC;\nDATA;\n{instances}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// Binds `data`, a whole exchange file, to the schema that it names among the files of a fixture.
fn with_population<T>(
    schemas: &str,
    data: &str,
    work: impl for<'db> FnOnce(&'db Database, &Population<'db>) -> T,
) -> T {
    let mut db = Database::default();
    fixture::load(&mut db, fixture::split(schemas));
    let exchange = Exchange::read(data.into());
    let schema = express_lsp_runtime::find_schema(&db, &exchange, "".as_ref()).unwrap();
    work(&db, &Population::new(&db, schema, &exchange))
}

fn shop(declarations: &str) -> String {
    format!("SCHEMA shop;\n{declarations}\nEND_SCHEMA;")
}

fn with_report<T>(schemas: &str, data: &str, work: impl FnOnce(&Report<'_>) -> T) -> T {
    with_population(schemas, data, |db, it| {
        work(&express_lsp_runtime::validate(db, it, &Options::default()))
    })
}

/// A line for each problem.
fn problems_in(schemas: &str, data: &str) -> String {
    with_report(schemas, data, |report| {
        let lines = report.problems.iter().map(|it| {
            let instance = it.instance.map_or("file".to_owned(), |number| format!("#{number}"));
            format!("{instance} {}: {}\n", it.rule.code(), it.message)
        });
        lines.collect()
    })
}

fn problems(declarations: &str, instances: &str) -> String {
    problems_in(&shop(declarations), &file(instances))
}
