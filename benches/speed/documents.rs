//! Whole runs of `doc`, beside `check` of the same library.

use std::ffi::OsStr;
use std::path::Path;

use crate::client::BINARY;
use crate::commands::medians;
use crate::files::{files_below, shared, write};
use crate::{AP242, quantile, row};

const ROUNDS: usize = 5;

pub fn beside_check() {
    let library = shared("corpus/stepmod");
    let twice = tempfile::tempdir().expect("a temporary folder");
    copy_twice(&library, twice.path());
    let cases = [
        ("one module", library.join("modules/assembly_module_with_cable_component")),
        ("the library", library.clone()),
        ("two copies of the library", twice.path().to_owned()),
        ("the AP242 long form", shared("corpus/long-forms").join(AP242)),
    ];
    for (name, path) in cases {
        let (mut costs, mut ratios) = (Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            // A second run into one folder would have nothing to write.
            let site = tempfile::tempdir().expect("a temporary folder");
            let check: Vec<&OsStr> = vec![BINARY.as_ref(), "check".as_ref(), library.as_ref()];
            let doc = vec![
                BINARY.as_ref(),
                "doc".as_ref(),
                path.as_ref(),
                "-o".as_ref(),
                site.path().as_ref(),
            ];
            let round = medians(&[check, doc], 1);
            ratios.push(round[1].wall / round[0].wall);
            costs.push(round[1]);
        }
        costs.sort_by(|one, other| one.wall.total_cmp(&other.wall));
        let (cost, ratio) = (costs[ROUNDS / 2], quantile(ratios, 0.5));
        row(
            &format!("`doc` of {name}"),
            &format!("{cost}: {ratio:.1} times `check` of the library"),
        );
    }
}

/// Each copy imports from itself, as the nearest schema of a name is taken.
fn copy_twice(library: &Path, folder: &Path) {
    for file in files_below(library) {
        let bytes = std::fs::read(library.join(&file)).expect("a readable file");
        for copy in ["one", "two"] {
            write(folder.join(copy).join(&file), &bytes);
        }
    }
}
