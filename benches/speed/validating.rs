//! Whole runs of `validate`: beside IfcOpenShell, on ten times the data, and on 200 MB.

use std::ffi::OsStr;
use std::io::Write;
use std::path::Path;

use runtime::exchange::{Exchange, TokenKind, tokens};

use crate::client::BINARY;
use crate::commands::medians;
use crate::files::shared;
use crate::{AP242, row};

pub fn validate<'a>(file: &'a Path, schema: &'a Path) -> Vec<&'a OsStr> {
    vec![BINARY.as_ref(), "validate".as_ref(), file.as_ref(), "--schema".as_ref(), schema.as_ref()]
}

/// `python` has IfcOpenShell, and `peer` is STEPcode's checker.
pub fn beside_peers(python: Option<&Path>, peer: Option<&Path>) {
    let schemas = shared("data/ifc/schemas");
    for name in ["AC20-FZK-Haus.ifc", "duplex.ifc"] {
        let model = shared("data/ifc/models").join(name);
        let ours = medians(&[validate(&model, &schemas)], 21)[0];
        let ratio = python.map_or(String::new(), |python| {
            let module = ["-m", "ifcopenshell.validate", "--rules"].map(OsStr::new);
            let theirs =
                medians(&[[&[python.as_ref()], &module[..], &[model.as_ref()]].concat()], 3)[0];
            row(&format!("IfcOpenShell, on {name}"), &theirs.to_string());
            format!("{:.0} × as fast: ", theirs.wall / ours.wall)
        });
        row(&format!("`validate` of {name}"), &format!("{ratio}{ours}"));
    }
    let (schema, long_form) = (shared("data/ap210"), shared("corpus/long-forms").join(AP242));
    let board = schema.join("Cable_db.stp");
    let mut commands = vec![validate(&board, &schema)];
    commands.extend(peer.map(|peer| vec![peer.as_ref(), long_form.as_ref()]));
    let costs = medians(&commands, 11);
    let ratio =
        costs.get(1).map(|peer| format!("{:.2} × STEPcode on AP242: ", costs[0].wall / peer.wall));
    row("`validate` of Cable_db.stp", &format!("{}{}", ratio.unwrap_or_default(), costs[0]));
}

/// Writes `source` with its instances `count` times over, each time under new numbers.
fn write_copies(source: &Path, count: u64, target: &Path) {
    let text =
        String::from_utf8_lossy(&std::fs::read(source).expect("a readable file")).into_owned();
    let exchange = Exchange::read(text.as_str().into());
    let highest = exchange.instances().map(|it| it.number()).max().expect("it has instances");
    let data = exchange
        .instances()
        .map(|it| it.range())
        .reduce(|a, b| a.cover(b))
        .expect("it has instances");
    let mut out = std::io::BufWriter::new(std::fs::File::create(target).expect("a new file"));
    let mut write = |part: &str| out.write_all(part.as_bytes()).expect("room for the copies");
    write(&text[..data.start().into()]);
    let instances = &text[data];
    for copy in 0..count {
        let mut written = 0;
        for name in tokens(instances).filter(|it| it.kind == TokenKind::InstanceName) {
            let number: u64 = instances[name.range][1..].parse().expect("a number");
            write(&instances[written..name.range.start().into()]);
            write(&format!("#{}", number + copy * highest));
            written = name.range.end().into();
        }
        write(&instances[written..]);
        write("\n");
    }
    write(&text[data.end().into()..]);
}

pub fn copies() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let copy = folder.path().join("copies.stp");
    let ifc = (shared("data/ifc/models/AC20-FZK-Haus.ifc"), shared("data/ifc/schemas/IFC4.exp"));
    let ap214 = (shared("data/ap214/as1-oc-214.stp"), shared("corpus/long-forms/AP214E3_2010.exp"));
    for (name, (model, schema)) in [("IFC", &ifc), ("AP214", &ap214)] {
        write_copies(model, 10, &copy);
        let costs = medians(&[validate(model, schema), validate(&copy, schema)], 5);
        let measured = format!("{:.1} × the time: {}", costs[1].wall / costs[0].wall, costs[1]);
        row(&format!("`validate` of ten renumbered copies of an {name} file"), &measured);

        let size = |path: &Path| std::fs::metadata(path).expect("it exists").len();
        write_copies(model, (2_000_000_000 / size(&copy)).max(1), &copy);
        let (cost, megabytes) =
            (medians(&[validate(&copy, schema)], 1)[0], size(&copy) as f64 / 1e6);
        let measured = format!("{:.1} × its size in memory: {cost}", cost.megabytes / megabytes);
        row(&format!("`validate` of {megabytes:.0} MB of {name}"), &measured);
    }
}
