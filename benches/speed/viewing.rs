//! Whole runs of `view`, beside `validate --no-rules` of the same file.

use std::ffi::OsStr;

use crate::client::BINARY;
use crate::commands::medians;
use crate::files::shared;
use crate::row;

pub fn beside_validate() {
    let ap214 = "corpus/long-forms/AP214E3_2010.exp";
    for (file, schema, module) in [
        ("ap210/Cable_db.stp", "data/ap210/ap210e2_v1_40_mim_lf.exp", "shape_property_assignment"),
        ("ap214/io1-cm-214.stp", ap214, "shape_property_assignment"),
        ("ap214/as1-oc-214.stp", ap214, "assembly_structure"),
    ] {
        let (path, schema) = (shared("data").join(file), shared(schema));
        let folder = shared("corpus/stepmod/modules").join(module);
        let command = |name: &'static str| -> Vec<&OsStr> {
            let [format, json, with] = ["--format", "json", "--schema"].map(OsStr::new);
            vec![BINARY.as_ref(), name.as_ref(), path.as_ref(), format, json, with, schema.as_ref()]
        };
        let view = [command("view"), vec!["--module".as_ref(), folder.as_ref()]].concat();
        let validate = [command("validate"), vec!["--no-rules".as_ref()]].concat();
        let costs = medians(&[view, validate], 21);
        let ratio = costs[0].wall / costs[1].wall;
        row(&format!("`validate --no-rules` of {file}"), &costs[1].to_string());
        row(&format!("`view` of it as {module}"), &format!("{ratio:.2} × that: {}", costs[0]));
    }
}
