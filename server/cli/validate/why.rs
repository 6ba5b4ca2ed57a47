//! `express-lsp validate --why`

use std::path::{Path, PathBuf};

use analysis::{Db, File};
use runtime::Population;
use runtime::why::{Step, StepKind, Verdict};
use serde_json::{Value, json};

use super::loading;
use crate::cli::report::Format;
use crate::cli::{Outcome, from_here, print};
use crate::texts::why::{self, Row, RuleOnFile};

pub struct Question<'a> {
    pub rule: &'a str,
    pub instance: Option<u64>,
    pub schema: Option<&'a Path>,
    pub libraries: &'a [PathBuf],
    pub format: Format,
}

/// Reads `12` or `#12`.
pub fn instance_number(text: &str) -> Result<u64, String> {
    text.strip_prefix('#').unwrap_or(text).parse().map_err(|_| "it must be a number".to_owned())
}

pub fn run(files: &[PathBuf], question: &Question<'_>) -> Outcome {
    let path = match files {
        [path] if !path.is_dir() => path,
        _ => return Err("`--why` takes one file".to_owned()),
    };
    if matches!(question.format, Format::Github | Format::Sarif) {
        return Err("`--why` has the formats `human`, `concise` and `json`".to_owned());
    }
    let (exchange, schemas) = loading::open(path, question.schema, question.libraries)?;
    let (db, governing) = (&schemas.db, schemas.governing(&exchange, path)?);
    if governing.is_empty() {
        return Err(format!("{} names no schema; give one with `--schema PATH`", path.display()));
    }
    let rules = why::evaluate(db, &governing, &exchange, question.rule, question.instance)?;
    let report = if question.format == Format::Json {
        rules
            .iter()
            .flat_map(|rule| objects(db, rule))
            .map(|object| format!("{object}\n"))
            .collect()
    } else {
        let texts = rules.iter().map(|rule| text(db, &rule.rows(db, question.instance.is_some())));
        texts.collect::<Vec<_>>().join("\n")
    };
    print(report.as_bytes())?;
    Ok(!rules.iter().any(RuleOnFile::is_violated))
}

fn shown_path(db: &dyn Db, file: File) -> String {
    from_here(file.path(db)).display().to_string()
}

pub fn text(db: &dyn Db, rows: &[Row]) -> String {
    let mut text = String::new();
    for (row, label) in rows.iter().zip(why::labels(db, rows, |file| shown_path(db, file))) {
        text += &row.text;
        text.extend(label.map(|label| format!("  ({label})")));
        text.push('\n');
    }
    text
}

/// One for each case.
fn objects<'db>(db: &'db dyn Db, rule: &RuleOnFile<'db>) -> Vec<Value> {
    let number = |id| rule.population.exchange().instance(id).number();
    let mut objects = Vec::new();
    for case in &rule.explanation.cases {
        let mut object = json!({
            "rule": rule.constraint.name,
            "instance": case.instance.map(number),
            "verdict": match case.verdict {
                Verdict::Holds => "holds",
                Verdict::Unknown => "unknown",
                Verdict::Violated => "violated",
                _ => "not-evaluated",
            },
            "tree": case.tree.as_ref().map(|tree| node(db, &rule.population, tree)),
        });
        if let Verdict::NotEvaluated(reason) = &case.verdict {
            object["reason"] = json!(reason);
        }
        if case.instance.is_none() {
            object["instances"] = rule.failed().iter().copied().map(number).collect();
        }
        objects.push(object);
    }
    objects
}

fn node<'db>(db: &'db dyn Db, population: &Population<'db>, step: &Step<'db>) -> Value {
    let exchange = population.exchange();
    let mut object = json!({
        "kind": step.kind.name(),
        "code": step.code,
        "value": step.value.as_ref().map(|value| value.display(db, exchange)),
        "causes": step.causes.iter().map(|cause| node(db, population, cause)).collect::<Value>(),
    });
    if let Some(decl) = step.decl {
        let (file, start) = (decl.file(db), step.range.start() + decl.offset(db));
        object["path"] = json!(shown_path(db, file));
        object["line"] = json!(file.lines(db).line_of(start) + 1);
    }
    if let StepKind::Attribute { owner: runtime::Value::Instance(id), .. } = step.kind {
        object["instance"] = json!(exchange.instance(id).number());
    }
    object
}
