//! Whole runs of `diagram --pages`.

use crate::client::BINARY;
use crate::commands::medians;
use crate::files::shared;
use crate::{AP242, row};

pub fn of_large_schemas() {
    let geometry = shared("corpus/stepmod/resources/geometry_schema/geometry_schema.exp");
    let long_form = shared("corpus/long-forms").join(AP242);
    for (name, path) in [("geometry_schema", geometry), ("the AP242 long form", long_form)] {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let mut command = [BINARY, "diagram", "--pages", "-o"].map(AsRef::as_ref).to_vec();
        command.extend([folder.path().as_os_str(), path.as_os_str()]);
        let cost = medians(&[command], 5)[0];
        let pages = folder.path().read_dir().expect("a readable folder").count();
        row(&format!("`diagram --pages` of {name}"), &format!("{pages} pages: {cost}"));
    }
}
