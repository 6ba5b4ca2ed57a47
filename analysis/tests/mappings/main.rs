//! Mappings that are true at every step, and yet are unfinished or wrong.

extern crate express_lsp_analysis as analysis;

mod entries;
mod names;
mod relationships;
mod yaml;

use analysis::{Database, Diagnostic, File, Fix, Rule, Severity, diagnostics, fixture};

const LIBRARY: &str = "//- rail/track_schema.exp
SCHEMA track_schema;
TYPE served = SELECT (halt, siding); END_TYPE;
ENTITY halt SUPERTYPE OF (ONEOF (terminus, junction) ANDOR staffed); name : STRING;
DERIVE code : STRING := code_of (SELF); END_ENTITY;
ENTITY terminus SUBTYPE OF (halt); END_ENTITY;
ENTITY junction SUBTYPE OF (halt); END_ENTITY;
ENTITY staffed SUBTYPE OF (halt); END_ENTITY;
ENTITY siding; END_ENTITY;
ENTITY leg; kind : STRING; relating_halt, related_halt : halt; END_ENTITY;
ENTITY zone; halts : SET OF halt; END_ENTITY;
ENTITY sign; place : served; text : STRING; END_ENTITY;
ENTITY plate; halt : halt; text : STRING; END_ENTITY;
ENTITY depot; END_ENTITY;
FUNCTION code_of (h : halt) : STRING;
LOCAL plates : BAG OF plate := USEDIN (h, 'TRACK_SCHEMA.PLATE.HALT'); END_LOCAL;
RETURN (plates[1].text); END_FUNCTION;
END_SCHEMA;
//- line/arm.exp
SCHEMA Line_arm;
ENTITY Stop; label : STRING; before, after : Stop; END_ENTITY;
ENTITY Hop; start, finish, related_stop : Stop; END_ENTITY;
END_SCHEMA;
//- line/mim.exp
SCHEMA Line_mim;
USE FROM track_schema (junction, leg, sign, staffed, terminus, zone AS area);
END_SCHEMA;
";

/// The library, with a mapping for its module.
struct Module {
    db: Database,
    arm: File,
    mapping: File,
}

impl Module {
    fn new(file_name: &str, text: &str) -> Module {
        let mut db = Database::default();
        let files = fixture::split(&format!("{LIBRARY}//- line/{file_name}\n{text}"));
        let files = fixture::load(&mut db, files);
        let [arm, mapping] = ["arm.exp", file_name]
            .map(|name| *files.iter().find(|file| file.path(&db).ends_with(name)).unwrap());
        Module { db, arm, mapping }
    }

    fn yaml(text: &str) -> Module {
        Module::new("mapping.yaml", text)
    }

    fn xml(table: &str) -> Module {
        Module::new(
            "module.xml",
            &format!("<module><mapping_table>{table}</mapping_table></module>"),
        )
    }

    fn faults(&self) -> impl Iterator<Item = &Diagnostic> {
        diagnostics(&self.db, self.mapping).iter().filter(|it| it.severity > Severity::Hint)
    }

    /// Each fault in the mapping, as its code and the text that is marked.
    fn marks(&self) -> Vec<String> {
        let text = self.mapping.text(&self.db);
        self.faults().map(|it| format!("{} {}", it.rule.code(), &text[it.range])).collect()
    }

    /// The mapping after the first edit that is offered.
    fn mended(&self) -> String {
        let mut text = self.mapping.text(&self.db).to_owned();
        let mut fixes = self.faults().flat_map(|it| &it.fixes);
        let Some(Fix::Edit(repair)) = fixes.next() else { panic!("no edit is offered") };
        text.replace_range(std::ops::Range::<usize>::from(repair.range), &repair.text);
        text
    }

    /// How many entities and attributes count as mapped.
    fn covered(&self) -> (usize, usize) {
        let arm = analysis::schemas(&self.db, self.arm)[0];
        let coverage = analysis::mapping::coverage(&self.db, arm).unwrap();
        (coverage.entities.mapped, coverage.attributes.mapped)
    }

    fn unmapped_entities(&self) -> Vec<&str> {
        let all =
            diagnostics(&self.db, self.arm).iter().filter(|it| it.rule == Rule::UnmappedEntity);
        all.map(|it| &self.arm.text(&self.db)[it.range]).collect()
    }
}

const NOTHING: [&str; 0] = [];
