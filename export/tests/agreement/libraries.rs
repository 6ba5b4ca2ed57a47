//! Libraries of three schemas, with partial imports, AS, extensible types and global rules.
//!
//! `base` declares most things, `middle` extends and constrains them, and `s` takes a part of both.

use std::collections::BTreeMap;

use crate::choices::Choices;

const IN_BASE: [&str; 10] =
    ["shelf", "pot", "jar", "jug", "part", "lid", "tag", "ware", "glaze", "weight"];
const IN_MIDDLE: [&str; 4] = ["cup", "crate", "more_ware", "more_glaze"];

#[derive(Clone, Copy, PartialEq)]
enum Import {
    None,
    Use,
    UseAs,
    Reference,
    ReferenceAs,
    /// By two specifications.
    Twice,
}

impl Choices {
    pub fn library(&self) -> String {
        format!(
            "//- s.exp\n{}\n//- middle.exp\n{}\n//- base.exp\n{}\n",
            self.top(),
            self.middle(),
            self.base()
        )
    }

    /// A global rule over two of `entities`, or none.
    fn rule_over(&self, key: &str, entities: &[&str]) -> String {
        let Some(comparison) =
            self.pick(key, &[Some("<= 1 +"), None, Some("="), Some(">="), Some("<=")])
        else {
            return String::new();
        };
        let mut random = self.random(&format!("{key}.entities"));
        let [one, other] = [(); 2].map(|()| *random.choice(entities).unwrap());
        if one == other {
            return format!(
                "RULE {key} FOR ({one}); WHERE w : SIZEOF({one}) {comparison} 1; END_RULE;"
            );
        }
        format!(
            "RULE {key} FOR ({one}, {other}); WHERE w : SIZEOF({one}) {comparison} SIZEOF({other}); END_RULE;"
        )
    }

    fn constraint_on(&self, key: &str, supertype: &str, demands: &[&str]) -> String {
        match self.pick(key, demands) {
            "" => String::new(),
            demand => format!(
                "SUBTYPE_CONSTRAINT {key} FOR {supertype}; {demand}; END_SUBTYPE_CONSTRAINT;"
            ),
        }
    }

    fn base(&self) -> String {
        let note = self.pick("note", &["note", "remark"]);
        let fits = self.pick("fits", &["fits", "suits"]);
        let ware = self.pick(
            "members",
            &["jar, lid, weight", "pot, lid", "jug", "jar, part, weight", "tag, weight"],
        );
        let subtypes = [
            "",
            "ABSTRACT SUPERTYPE",
            "SUPERTYPE OF (ONEOF (jar, jug))",
            "SUPERTYPE OF (jar AND jug)",
            "SUPERTYPE OF (ONEOF (jar, jug, jar AND jug))",
            "SUPERTYPE OF (jar ANDOR (jar AND jug))",
        ];
        let pot_rules = [
            "TRUE OR (size > 0)".to_owned(),
            format!("{note} <> 'a'"),
            "finish <> gloss".to_owned(),
            "NOT ('BASE.WARE' IN TYPEOF(SELF))".to_owned(),
            "NOT ('BASE.JUG' IN TYPEOF(SELF)) OR (size > 0)".to_owned(),
            "SIZEOF(USEDIN(SELF, 'BASE.TAG.MARKS')) < 1".to_owned(),
        ];
        let body = [
            "RETURN (p.size < limit + 2);",
            "LOCAL spare : INTEGER; END_LOCAL; RETURN (p.size < limit + 2);",
            "LOCAL l : lid := part() || lid(limit); END_LOCAL; RETURN (p.size <> l.width);",
            "LOCAL spare : tag; END_LOCAL; RETURN (P.Size <> limit);",
            "LOCAL spare : lid := part() || lid(1); END_LOCAL; RETURN (p.size <> limit);",
        ];
        format!(
            "SCHEMA base;
CONSTANT limit : INTEGER := {}; END_CONSTANT;
TYPE glaze = EXTENSIBLE ENUMERATION OF (matt, gloss); END_TYPE;
TYPE weight = REAL; {} END_TYPE;
TYPE ware = EXTENSIBLE SELECT ({ware}); END_TYPE;
ENTITY pot {}; size : INTEGER; finish : OPTIONAL glaze; {note} : OPTIONAL STRING; WHERE w : {}; END_ENTITY;
ENTITY jar SUBTYPE OF (pot); cap : OPTIONAL {}; {} END_ENTITY;
ENTITY jug SUBTYPE OF (pot); {} END_ENTITY;
ENTITY part; END_ENTITY;
ENTITY lid SUBTYPE OF (part); width : INTEGER; END_ENTITY;
ENTITY tag; marks : OPTIONAL {}; END_ENTITY;
ENTITY shelf; holds : SET OF {}; END_ENTITY;
FUNCTION {fits} (p : pot) : LOGICAL; {} END_FUNCTION;
{}
{}
END_SCHEMA;",
            self.pick("limit", &["2", "1"]),
            self.pick("weight", &["", "WHERE w : SELF >= 0;"]),
            self.pick("subtypes", &subtypes),
            self.pick("pot.rule", &pot_rules.each_ref()),
            self.pick("cap", &["lid", "part", "ware", "weight"]),
            self.pick("jar.rule", &[&*format!("WHERE w : {fits}(SELF);"), ""]),
            self.pick("jug.inverse", &["", "INVERSE shelves : SET [0:1] OF shelf FOR holds;"]),
            self.pick("marks", &["pot", "ware", "jar"]),
            self.pick("holds", &["ware", "pot", "jug"]),
            self.pick("body", &body),
            self.rule_over("base_rule", &IN_BASE[..7]),
            self.constraint_on("sorts", "pot", &["", "TOTAL_OVER (jar)", "TOTAL_OVER (jar, jug)", "ONEOF (jar, jug)"]),
        )
    }

    fn middle(&self) -> String {
        let pot = self.pick("middle.pot", &["pot", "vessel"]);
        let listed = if pot == "pot" { "pot" } else { "pot AS vessel" };
        format!(
            "SCHEMA middle;
{} FROM base ({listed}, jar, ware, glaze);
{}
TYPE more_ware = SELECT BASED_ON ware WITH ({}); END_TYPE;
TYPE more_glaze = ENUMERATION BASED_ON glaze WITH (salt); END_TYPE;
ENTITY cup SUBTYPE OF ({}); END_ENTITY;
ENTITY crate; content : OPTIONAL {}; END_ENTITY;
{}
{}
END_SCHEMA;",
            self.pick("middle.import", &["USE", "REFERENCE"]),
            self.pick(
                "middle.extra",
                &[
                    "",
                    "REFERENCE FROM base (tag);",
                    "USE FROM base (lid, jug);",
                    "REFERENCE FROM base (limit);"
                ]
            ),
            self.pick("more_ware", &["crate", "cup", "crate, cup"]),
            self.pick("cup", &[pot, "jar"]),
            self.pick("content", &["ware", "more_ware", "more_glaze", "cup"]),
            self.rule_over("middle_rule", &[pot, "jar", "cup", "crate"]),
            self.constraint_on(
                "more_sorts",
                pot,
                &["", "TOTAL_OVER (cup)", "ONEOF (cup, jar)", "ABSTRACT SUPERTYPE", "cup AND jar"]
            ),
        )
    }

    /// The specifications for one source. Adds the local name of each listed item to `names`.
    fn imports(
        &self,
        source: &str,
        items: &[&'static str],
        names: &mut BTreeMap<&str, String>,
    ) -> String {
        let mut text = match self.pick(source, &["", "", "", "USE", "REFERENCE"]) {
            "" => String::new(),
            keyword => format!("{keyword} FROM {source};\n"),
        };
        for &item in items {
            use Import::*;
            let usual = if matches!(item, "shelf" | "jar") { Use } else { None };
            let import = self.pick(
                &format!("import.{item}"),
                &[usual, None, Use, UseAs, Reference, Reference, ReferenceAs, Twice],
            );
            let keyword = match import {
                None => continue,
                Use | UseAs | Twice => "USE",
                Reference | ReferenceAs => "REFERENCE",
            };
            if matches!(import, UseAs | ReferenceAs) {
                text += &format!("{keyword} FROM {source} ({item} AS my_{item});\n");
                names.insert(item, format!("my_{item}"));
            } else {
                text += &format!("{keyword} FROM {source} ({item});\n");
                names.insert(item, item.to_owned());
            }
            if import == Twice {
                text += &format!(
                    "{} FROM {source} ({item});\n",
                    self.pick("twice", &["REFERENCE", "USE"])
                );
            }
        }
        text
    }

    fn top(&self) -> String {
        let mut names = BTreeMap::new();
        let imports = self.imports("base", &IN_BASE, &mut names)
            + &self.imports("middle", &IN_MIDDLE, &mut names);
        let named =
            |key: &str, items: &[&str]| names.get(self.pick(key, items)).map(String::as_str);
        let stock = named("stock", &["", "ware", "pot", "lid", "crate", "more_ware", "glaze"]);
        let supertype = named("shop", &["", "shelf", "pot", "tag"]);

        let mut entities = vec!["shop"];
        entities.extend(
            ["jar", "jug", "lid", "cup"]
                .iter()
                .filter_map(|item| names.get(item))
                .map(String::as_str),
        );
        let constraint = match (names.get("pot"), names.get("jar"), names.get("jug")) {
            (Some(pot), Some(jar), Some(jug)) => {
                self.constraint_on("kinds", pot, &["", &format!("ONEOF ({jar}, {jug})")])
            }
            _ => String::new(),
        };
        format!(
            "SCHEMA s;\n{imports}ENTITY shop {}; stock : OPTIONAL {}; END_ENTITY;\n{}\n{constraint}\nEND_SCHEMA;",
            supertype.map_or(String::new(), |name| format!("SUBTYPE OF ({name})")),
            stock.unwrap_or("INTEGER"),
            self.rule_over("top_rule", &entities),
        )
    }
}
