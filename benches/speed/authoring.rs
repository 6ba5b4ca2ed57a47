//! Writing a mapping: suggested paths and drafted entries, in the modules with the largest MIMs.

use std::ops::Range;
use std::process::Command;

use crate::client::{BINARY, Client, modern};
use crate::files::shared;
use crate::{milliseconds, quantile, row};

const MODULES: [&str; 3] = [
    "modules/layered_interconnect_module_design",
    "modules/interconnect_placement_requirements",
    "modules/fabrication_technology",
];

/// The text of each path that is written as a YAML block.
fn paths(text: &str) -> Vec<Range<usize>> {
    let depth = |line: &str| line.len() - line.trim_start().len();
    let block = |(at, opener): (usize, &str)| {
        let start = at + opener.len();
        let indent = depth(&text[start..]);
        let lines = text[start..].split_inclusive('\n').take_while(|line| depth(line) >= indent);
        start + indent..start + lines.map(str::len).sum::<usize>() - 1
    };
    text.match_indices("|-\n").map(block).collect()
}

fn spread(times: Vec<f64>) -> String {
    let [median, high, worst] =
        [0.5, 0.95, 1.0].map(|share| quantile(times.iter().copied(), share));
    format!("{high:.0} ms (median {median:.0}, worst {worst:.0})")
}

pub fn in_editor() {
    let mut client = Client::start(&shared("corpus/stepmod"), modern());
    client.wait_for_index();
    let (mut suggesting, mut drafting) = (Vec::new(), Vec::new());
    for module in MODULES {
        let file = format!("{module}/mapping.yaml");
        client.open(&file);
        let text = client.text(&file);
        let all = paths(&text);
        for path in all.iter().step_by(all.len().div_ceil(30)) {
            let change = client.change(&file, path.clone(), "TODO");
            client.notify("textDocument/didChange", change);
            let at = client.at_offset(&file, &client.text(&file), path.start);
            suggesting.push(milliseconds(|| drop(client.ask("textDocument/completion", at))));
            client.replace(&file, "TODO", &text[path.clone()]);
        }
        client.replace(&file, &text, "ae: []\n");
        let params = client.at(&file, "ae");
        drafting.push(milliseconds(|| {
            let actions = client.ask("textDocument/codeAction", params);
            assert!(actions.to_string().contains("Add all missing entries"));
        }));
        client.close(&file);
    }
    row("whole paths for a path that was just emptied, p95", &spread(suggesting));
    row("drafting all entries of a large module, p95", &spread(drafting));
}

pub fn on_command_line() {
    let module = shared("corpus/stepmod").join(MODULES[0]);
    let run = || {
        let mut command = Command::new(BINARY);
        command.arg("path").arg(&module).args(["land", "stratum", "--for", "resident_stratum"]);
        milliseconds(|| assert!(command.output().expect("it should run").status.success()))
    };
    row(
        "`path` in a large module, from start to exit, p95",
        &spread(std::iter::repeat_with(run).take(20).collect()),
    );
}
