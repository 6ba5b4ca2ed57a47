//! The features of an exchange file, and what examples show in schemas and mappings.

extern crate express_lsp_ide as ide;

mod arm_rules;
mod editing;
mod modules;
mod rules;

use analysis::{Database, File, fixture};
use ide::{Edit, Location, Position, Snapshot};
use syntax::{TextRange, TextSize};

const SCHEMA: &str = "SCHEMA bakery;
TYPE grams = REAL; WHERE WR1: SELF > 0; END_TYPE;
TYPE grain = ENUMERATION OF (rye, wheat); END_TYPE;
TYPE portion = SELECT (grams, loaf); END_TYPE;
ENTITY ware ABSTRACT SUPERTYPE; name : STRING; END_ENTITY;
ENTITY loaf SUBTYPE OF (ware);
  made_of : grain;
  mass : OPTIONAL grams;
DERIVE half : REAL := mass / 2;
INVERSE orders : SET OF order FOR wares;
WHERE WR1: mass < 2000;
END_ENTITY;
ENTITY order; wares : LIST OF ware; extra : portion; END_ENTITY;
ENTITY oven; heat : REAL; WHERE WR1: heat > 0; END_ENTITY;
RULE few_orders FOR (order); WHERE WR1: SIZEOF(order) < 2; END_RULE;
END_SCHEMA;
";

const DATA: &str = "#1=LOAF('tin',.RYE.,800.);
#2=ORDER((#1,#1),GRAMS(50.));
";

fn exchange_file(data: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('BAKERY'));ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;\n"
    )
}

struct Bakery {
    ide: Snapshot,
    files: Vec<File>,
    at: Position,
}

/// `data` may hold the cursor. With no `schema`, the file is merely open.
fn open(schema: &str, data: &str) -> Bakery {
    let example = if schema.is_empty() { "" } else { "day.stp" };
    load(&format!("//- bakery.exp\n{schema}\n//- day.stp\n{}", exchange_file(data)), example)
}

/// The cursor is in the last file, and the paths of the examples end in `examples`.
fn load(files: &str, examples: &str) -> Bakery {
    let mut texts = fixture::split(files);
    let (_, last) = texts.last_mut().unwrap();
    let offset = TextSize::new(last.find("$0").unwrap_or(0) as u32);
    *last = last.replace("$0", "");
    let mut db = Database::default();
    let files = fixture::load(&mut db, texts);
    let is_example = |file: &File| file.path(&db).ends_with(examples) && !examples.is_empty();
    let examples = files.iter().copied().filter(is_example).collect();
    db.set_examples(examples);
    let at = Position { file: *files.last().unwrap(), offset };
    Bakery { ide: Snapshot::new(db), files, at }
}

fn at(place: &str) -> String {
    assert!(DATA.contains(&place.replace("$0", "")));
    DATA.replacen(&place.replace("$0", ""), place, 1)
}

impl Bakery {
    fn show(&self, Location { file, range }: Location) -> String {
        let db = self.ide.db();
        let line = file.lines(db).line_of(range.start()) + 1;
        format!("{}:{line} {}", file.path(db).display(), &file.text(db)[range])
    }

    fn whole(&self) -> Location {
        let file = self.at.file;
        Location { file, range: TextRange::up_to(TextSize::of(file.text(self.ide.db()))) }
    }

    fn lenses(&self, file: File) -> String {
        let line = |lens: &ide::Lens| {
            let targets: Vec<_> = lens.targets.iter().map(|&it| self.show(it)).collect();
            format!(
                "{} | {} {targets:?}\n",
                self.show(Location { file, range: lens.range }),
                lens.title
            )
        };
        self.ide
            .lenses(file)
            .iter()
            .filter(|lens| !lens.title.contains("subtype"))
            .map(line)
            .collect()
    }

    /// The new lines of the last file, after a rename of what starts `place` in the first.
    fn renamed(&self, place: &str, name: &str) -> String {
        let (db, file) = (self.ide.db(), self.files[0]);
        let offset = TextSize::new(file.text(db).find(place).unwrap() as u32);
        let change = self.ide.rename(Position { file, offset }, name).unwrap();
        let edits = change.iter().find(|it| it.0 == self.at.file).map_or(&[][..], |it| &it.1);
        let before = self.at.file.text(db);
        let after = Edit::apply(before, edits);
        after.split_inclusive('\n').filter(|line| !before.contains(line)).collect()
    }

    fn faults(&self) -> String {
        self.files.iter().map(|&file| self.faults_in(file)).collect()
    }

    fn faults_in(&self, file: File) -> String {
        let line = |it: &analysis::Diagnostic| {
            let place = self.show(Location { file, range: it.range });
            format!("{place}: {}[{}] {}\n", it.severity.name(), it.rule.code(), it.message)
        };
        self.ide.diagnostics(file).iter().map(line).collect()
    }
}
