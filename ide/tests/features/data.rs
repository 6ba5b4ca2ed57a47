//! The features of an exchange file, and what examples show in their schema.

use analysis::{Database, fixture};
use ide::{Location, Position, Snapshot};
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
    at: Position,
}

/// `data` may hold the cursor. With no `schema`, the file is merely open.
fn open(schema: &str, data: &str) -> Bakery {
    let text = exchange_file(data);
    let offset = TextSize::new(text.find("$0").unwrap_or(0) as u32);
    let mut db = Database::default();
    let texts =
        vec![("bakery.exp".into(), schema.into()), ("day.stp".into(), text.replace("$0", ""))];
    let files = fixture::load(&mut db, texts);
    db.set_examples(files[1..].iter().copied().filter(|_| !schema.is_empty()).collect());
    Bakery { ide: Snapshot::new(db), at: Position { file: files[1], offset } }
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

    fn faults(&self) -> String {
        let file = self.at.file;
        let line = |it: &analysis::Diagnostic| {
            let place = self.show(Location { file, range: it.range });
            format!("{place}: {}[{}] {}\n", it.severity.name(), it.rule.code(), it.message)
        };
        self.ide.diagnostics(file).iter().map(line).collect()
    }
}

#[test]
fn with_no_schema_there_is_navigation() {
    let bakery = open("", &at("#$01=LOAF"));
    let uses = bakery.ide.references(bakery.at, false);
    assert_eq!(uses.iter().map(|&it| bakery.show(it)).collect::<Vec<_>>(), ["day.stp:4 #1"; 2]);
    assert_eq!(bakery.ide.references(bakery.at, true).len(), 3);
    assert_eq!(bakery.ide.hover(bakery.at).unwrap().markup.plain(), "#1=LOAF('tin',.RYE.,800.);");
    assert_eq!(bakery.ide.highlights(bakery.whole()).len(), 8);
    assert_eq!(bakery.faults(), "");
}

#[test]
fn a_systemtap_script_is_left_alone() {
    let mut db = Database::default();
    let file =
        fixture::load(&mut db, fixture::split("//- io.stp\n#1=x\nprobe begin { exit() }"))[0];
    let (ide, at) = (Snapshot::new(db), Position { file, offset: 1.into() });
    assert!(ide.diagnostics(file).is_empty());
    assert!(ide.hover(at).is_none() && ide.completions(at).items.is_empty());
}
#[test]
fn definition_leads_to_an_instance() {
    let bakery = open(SCHEMA, &at("(#$01,"));
    let jump = bakery.ide.definition(bakery.at).unwrap();
    assert_eq!(bakery.show(jump.to[0].location), "day.stp:3 #1");
}
