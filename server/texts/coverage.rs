//! Tables of how much of each ARM its mapping covers, and how much of each schema has a description.

use std::collections::BTreeMap;

use analysis::mapping::{self, Tally};
use analysis::{Database, File, Workspace, schemas};
use export::descriptions;

/// What has no description is named for a schema that has some, and for all if they are this few.
const FEW_SCHEMAS: usize = 4;
const MOST_NAMES: usize = 20;

/// Both tables, for the editor.
pub fn tables(db: &Database, files: &[File]) -> String {
    mapping_table(db, files) + &description_table(db, files)
}

pub fn mapping_table(db: &Database, files: &[File]) -> String {
    let arms = files
        .iter()
        .flat_map(|&file| schemas(db, file).iter().copied().chain(mapping::module(db, file).arm));
    let rows: BTreeMap<_, _> = arms
        .filter_map(|arm| {
            Some(((arm.name(db), arm.file(db).path(db)), mapping::coverage(db, arm)?))
        })
        .collect();
    let width = rows.keys().map(|(name, _)| name.len()).fold("Mapping coverage".len(), usize::max);
    let line = |name: &str, cells: [String; 4]| {
        format!(
            "{name:width$}  {:>9}  {:>10}  {:>14}  {:>5}\n",
            cells[0], cells[1], cells[2], cells[3]
        )
    };
    let mut table = line(
        "Mapping coverage",
        ["entities", "attributes", "select members", "all"].map(String::from),
    );
    for ((name, _), coverage) in &rows {
        let tallies = [coverage.entities, coverage.attributes, coverage.members];
        let sum = |part: fn(&Tally) -> usize| tallies.iter().map(part).sum::<usize>();
        let percent = (100 * sum(|it| it.mapped)).checked_div(sum(|it| it.total)).unwrap_or(100);
        let [entities, attributes, members] =
            tallies.map(|tally| format!("{}/{}", tally.mapped, tally.total));
        table.push_str(&line(name, [entities, attributes, members, format!("{percent}%")]));
    }
    if rows.is_empty() {
        table = "Mapping coverage: no module here has a mapping that can be read\n".into();
    }
    table
}

pub fn description_table(db: &Database, files: &[File]) -> String {
    let mut by_folder = BTreeMap::<_, Vec<File>>::new();
    for &file in Workspace::get(db).files(db) {
        by_folder.entry(file.path(db).parent()).or_default().push(file);
    }
    let mut rows = BTreeMap::new();
    // A generated file only repeats what others declare.
    for &file in files.iter().filter(|file| !file.is_generated(db) || files.len() == 1) {
        let beside = by_folder.get(&file.path(db).parent()).map_or(&[][..], Vec::as_slice);
        for &schema in schemas(db, file) {
            rows.insert(
                (schema.name(db), file.path(db)),
                descriptions::coverage(db, schema, beside),
            );
        }
    }
    if rows.is_empty() {
        return String::new();
    }

    let width = rows.keys().map(|(name, _)| name.len()).fold("Descriptions".len(), usize::max);
    let line = |name: &str, [declarations, attributes, items, rules, missing]: [String; 5]| {
        format!(
            "{name:width$}  {declarations:>12}  {attributes:>10}  {items:>17}  {rules:>7}  {missing:>7}\n"
        )
    };
    let heads = ["declarations", "attributes", "enumeration items", "rules", "missing"];
    let mut table = format!("\n{}", line("Descriptions", heads.map(String::from)));
    let mut lists = String::new();
    for ((name, _), coverage) in &rows {
        let tallies = [
            coverage.declarations,
            coverage.attributes,
            coverage.enumeration_items,
            coverage.rules,
        ];
        let [declarations, attributes, items, rules] =
            tallies.map(|it| format!("{}/{}", it.described, it.total));
        let missing = &coverage.undescribed;
        table += &line(name, [declarations, attributes, items, rules, missing.len().to_string()]);
        if !missing.is_empty()
            && (rows.len() <= FEW_SCHEMAS || tallies.iter().any(|it| it.described > 0))
        {
            let (named, rest) = missing.split_at(missing.len().min(MOST_NAMES));
            let more =
                if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
            lists += &format!("No description in {name}: {}{more}\n", named.join(", "));
        }
    }
    table + &lists
}
