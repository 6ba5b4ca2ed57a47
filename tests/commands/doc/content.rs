//! What the documents hold, from both layouts of sources, and from sources with faults.

use expect_test::expect;

use super::site::{headings, text_of, values};
use super::{assert_has, assert_says, clause};
use crate::Folder;

#[test]
fn a_module_has_every_part_under_its_number() {
    let folder = Folder::new();
    folder.document("schemas", 0);
    let hive = folder.page("hive");
    expect![[r#"
        Hive
        Introduction
        1 Scope
        2 Normative references
        3 Terms and abbreviations
        3.1 Terms
        3.1.1 bee space
        3.2 Abbreviations
        4 Information requirements
        4.1 Entities
        4.1.1 Apiary
        4.1.2 Hive_equipment
        4.1.3 Hive
        4.1.4 Hive_box
        4.1.5 Brood_box
        4.1.6 Honey_super
        4.2 Subtype constraints
        4.2.1 hive_equipment_subtypes
        4.2.2 hive_box_subtypes
        5 Module interpreted model
        5.1 Mapping specification
        5.1.1 Apiary
        5.1.1.1 id
        5.1.1.2 name
        5.1.1.3 description
        5.1.2 Hive_equipment
        5.1.2.1 id
        5.1.3 Hive
        5.1.3.1 Hive to Apiary (as stands_in)
        5.1.3.2 Hive to Hive_box (as boxes)
        5.1.4 Hive_box
        5.1.4.1 frame_count
        5.1.5 Brood_box
        5.1.6 Honey_super
        5.1.7 hive_equipment_subtypes
        5.1.8 hive_box_subtypes
        5.2 MIM short listing
        5.2.1 Entities
        5.2.1.1 beehive
        5.2.1.2 frame_box
        5.2.2 Subtype constraints
        5.2.2.1 hive_equipment_kinds
        5.2.3 Rules
        5.2.3.1 beehive_requires_placement
        5.2.3.2 beehive_consists_of_frame_boxes
        5.2.3.3 site_requires_equipment
        A Short names
        B Object identifiers
        B.1 This document
        B.2 Its schemas
        B.2.1 Hive_arm
        B.2.2 Hive_mim
        C EXPRESS-G of the ARM
        D EXPRESS-G of the MIM
        E Listings
        E.1 Hive_arm
        E.2 Hive_mim
        F Change history
        F.1 General
        F.2 Edition 2
        F.2.1 Summary
        F.2.2 Changes to the ARM
        Index"#]]
    .assert_eq(&headings(&hive).join("\n"));
    assert_says(
        &hive,
        &[
            "Part ISO/TS 10303-9911 Edition 2",
            "It does not cover: the bees themselves",
            "NOTE It is between 6 mm",
            "Table 1 gives the usual numbers",
            "Use, as in Figure 1",
            "beehive BHV",
            "{ iso standard 10303 part(9911) version(2) schema(1) hive-mim(2) }",
            "Added ENTITY Brood_box ENTITY Honey_super Removed TYPE box_use",
            "Figure C.2 — Hive_arm at the entity level, page 2 of 2",
        ],
    );
    assert_has(&hive, &["<mfrac>", "<img src=\"data:image/svg+xml;base64,"]);
    let drawings = hive.split("<svg").skip(1).map(|rest| rest.split("</svg>").next().unwrap());
    assert!(drawings.into_iter().all(|svg| !svg.contains("page ")), "a caption is in a drawing");

    assert_says(
        &folder.page("inspection"),
        &[
            "Part ISO 10303-9913 Edition 2",
            "Introduction A beekeeper opens",
            "1 Scope This module covers: the day of a visit",
            "3.1.1 temper readiness of a colony",
            "4.1 Imported ARMs SCHEMA Inspection_arm;",
            "Modified TYPE inspected_item Add EXTENSIBLE",
            "Alternative",
        ],
    );
    let front = text_of(&folder.read("site/index.html"));
    assert_has(
        &front,
        &["Hive ISO/TS 10303-9911", "Resources and other schemas Name", "husbandry_schema"],
    );
}

#[test]
fn names_are_links_wherever_they_stand() {
    let folder = Folder::new();
    folder.document("schemas", 0);
    let hive = folder.page("hive");
    let equipment =
        "<a href=\"../husbandry_schema/index.html#husbandry_schema.equipment\">equipment</a>";
    assert_has(
        clause(&hive, "hive_arm.hive"),
        &[
            "<a href=\"#hive_arm\">HIVE_ARM</a>.<a href=\"#hive_arm.brood_box\">BROOD_BOX</a>",
            "stack of <a href=\"#hive_arm.hive_box\">Hive_box</a>",
            "<dd><a href=\"#hive_arm.hive_equipment.id\">id</a></dd>",
            "<a href=\"../colony/index.html#colony_arm.colony\">Colony</a>",
            "<a href=\"#mapping.hive\">",
        ],
    );
    assert_has(clause(&hive, "mapping.hive"), &[&format!("&lt;= {equipment}")]);
    assert_has(clause(&hive, "figure-c.2"), &["<a href=\"#hive_arm.apiary\"><g"]);
    assert_says(clause(&hive, "hive_arm.hive_box"), &["Subtypes Brood_box, Honey_super"]);
    assert_says(
        clause(&hive, "hive_mim.frame_box"),
        &["Mapped from Brood_box, Hive_box, Honey_super"],
    );
    assert_says(&folder.page("inspection"), &["5.1.2.1 Inspection to Day (as made_on)"]);

    // Built alone, the module says the same, and what was not built is plain text.
    folder.document("schemas/modules/hive", 0);
    assert_eq!(text_of(&folder.page("hive")), text_of(&hive));
    assert!(!folder.page("hive").contains("husbandry_schema/"));
}

#[test]
fn a_select_is_defined_by_its_code() {
    let folder = Folder::new();
    folder.write(
        "mill/arm.exp",
        "SCHEMA Mill_arm; ENTITY Sack; END_ENTITY; ENTITY Bin; END_ENTITY;
        TYPE closed = SELECT (Sack, open); END_TYPE;
        TYPE open = EXTENSIBLE SELECT (Bin); END_TYPE;
        TYPE empty = EXTENSIBLE GENERIC_ENTITY SELECT; END_TYPE;
        TYPE more = SELECT BASED_ON empty WITH (Sack); END_TYPE;
        TYPE still_more = EXTENSIBLE SELECT BASED_ON open WITH (Sack); END_TYPE;
        END_SCHEMA;",
    );
    let run = folder.document("mill", 0);
    assert_says(
        &folder.page("mill"),
        &[
            "4.1.1 closed A value of closed is a value of one of: Sack, open. TYPE",
            "Can hold Bin, Sack",
            "one of: Bin. Other schemas may add types",
            "empty lists nothing yet. A schema that uses it adds the entities",
            "more extends empty with: Sack. TYPE",
            "still_more extends open with: Sack. Other schemas may extend it further.",
            "4.2.1 Sack No description.",
            "part(missing) version(missing)",
        ],
    );
    expect![[r#"
        missing from the sources: 2 descriptions, 1 introduction, 1 scope, 1 part number, 1 edition number, 1 ARM or MIM, 1 mapping
        wrote 1 document to site
    "#]].assert_eq(&run.err);
}

#[test]
fn descriptions_in_xml_are_placed_and_what_is_lost_is_said() {
    let folder = Folder::new();
    folder.write(
        "mill/arm.exp",
        "SCHEMA Mill_arm; ENTITY Sack; n, m : REAL; WHERE WR1 : n > 0; END_ENTITY; END_SCHEMA;",
    );
    folder.write("mill/mim.exp", "SCHEMA Mill_mim; ENTITY flour_sack; END_ENTITY; END_SCHEMA;");
    folder.write(
        "mill/module.xml",
        "<module name='mill' part='9100' version='3'><errata>Lost.</errata></module>",
    );
    folder.write(
        "mill/arm_descriptions.xml",
        r#"<ext_descriptions>
<ext_description linkend="Mill_arm.Sack">A <b>Sack</b> becomes a <express_ref linkend="mill:mim:Mill_mim.flour_sack"/>.
<note number="7">First.</note><example>Jute.</example></ext_description>
<ext_description linkend="Mill_arm.Sack.n">its number.<note>Second.</note><img src="absent.png"/></ext_description>
<ext_description linkend="Mill_arm.Sack.m"> </ext_description>
<ext_description linkend="Mill_arm.Sack.wr:WR1">It is positive.</ext_description>
<ext_description linkend="Mill_arm.Sack.wr:IP1">It is <express_ref linkend="mill:arm:Mill_arm.Dry"/>.</ext_description>
<ext_description linkend="Mill_arm.Sack.size">Lost.</ext_description>
</ext_descriptions>"#,
    );
    let run = folder.document("mill", 0);
    let page = folder.page("mill");
    expect!["4.1.1 Sack A Sack becomes a flour_sack. NOTE 1 First. EXAMPLE Jute. ENTITY Sack; n, m : REAL; WHERE WR1 : n > 0; END_ENTITY; Attributes n its number. NOTE 2 Second. The image absent.png is not shown: there is no such file. No description: m. Formal propositions WR1 It is positive. Informal propositions IP1 It is Dry."].assert_eq(&text_of(clause(&page, "mill_arm.sack")));
    assert_says(&page, &["flour_sack missing; FLRSCK would follow"]);
    expect![[r#"
        mill/arm_descriptions.xml:4: warning: the image absent.png is not shown: there is no such file
        mill/arm_descriptions.xml:7: warning: the link to `Mill_arm.Dry` leads nowhere
        mill/arm_descriptions.xml:8: warning: this description is not in the document: `Mill_arm.Sack.size` names nothing in it
        mill/module.xml:1: warning: `<errata>` is not known, so it is not in the document
        missing from the sources: 2 descriptions, 1 introduction, 1 scope, 1 mapping, 1 short name, 1 change history
        wrote 1 document to site
    "#]].assert_eq(&run.err.replace('\\', "/"));
}

#[test]
fn sections_that_are_kept_apart_are_found_by_their_manifest() {
    let folder = Folder::new();
    folder.write("express.toml", "");
    folder.write("mill/arm.exp", "SCHEMA Mill_arm; ENTITY Sack; END_ENTITY; END_SCHEMA;");
    folder.write(
        "documents/part/schemas.yaml",
        "schemas:\n  Mill_arm:\n    path: ../../mill/arm.exp\n",
    );
    folder.write(
        "documents/part/sections/01-scope.adoc",
        "== Portée\n\ninclude::more.adoc[]\n\nimage::a.png[]\n",
    );
    folder.write("documents/part/sections/more.adoc", "Each <<express:Mill_arm.Sack,sack>>.");
    folder.write("documents/part/sections/guide.adoc", "== Milling by hand\n\nTurn.");
    folder.write("documents/part/images/a.png", "wax");
    let run = folder.document("mill", 0);
    let page = folder.page("mill");
    assert_has(&page, &["Each <a href=\"#mill_arm.sack\">sack</a>.", "data:image/png;base64,d2F4"]);
    assert_says(&page, &["1 Scope Each sack.", "G Milling by hand Turn."]);
    assert!(!run.err.contains("warning"), "{run:?}");
}

#[test]
fn an_authors_text_stays_text_and_nothing_outside_the_project_is_read() {
    let folder = Folder::new();
    folder.write("outside.png", "outside");
    folder.write("outside.adoc", "Top secret.");
    folder.write("mill/.env", "Top secret.");
    #[cfg(unix)]
    std::os::unix::fs::symlink("../outside.png", folder.path("mill/linked.png")).unwrap();
    folder.write(
        "mill/arm.exp",
        format!(
            r#"SCHEMA Mill_arm '<script>'; ENTITY Sack; -- <script>
WHERE WR1 : '<script>' = '"'; END_ENTITY; END_SCHEMA;
(*"Mill_arm.__title" <script> *)
(*"Mill_arm.Sack"
:raw: <script>

{{raw}} +++<img src=x onerror=y>+++ link:javascript:alert(1)[run] link:JAVASCRIPT:alert(1)[run]
https://example.org/"onclick="y[web] stem:["<script>"] latexmath:[\text{{<script>}}] {marks}

image::../outside.png[]

image::linked.png[]

image::{absolute}[]

image::https://example.org/a.png[]

include::../outside.adoc[]

include::.env[]

++++
<script>
++++
*)"#,
            absolute = folder.path("outside.png").display(),
            marks = "\u{1}0\u{1} \u{3}0\u{3}",
        ),
    );
    folder.write(
        "mill/module.xml",
        r#"<module part="&lt;script&gt;"><purpose><script>y</script><p onclick="y"><a href=" javascript:y">run</a></p>
<img src="../outside.png" onerror="y"/></purpose></module>"#,
    );
    let run = folder.document("mill", 0);
    for page in [folder.page("mill"), folder.read("site/index.html")] {
        assert_eq!(page.matches("<script").count(), 1);
        assert!(!page.contains("<img") && !page.contains("Top secret"));
        assert!(!page.contains(" onerror=\"") && !page.contains("onclick=\""));
        assert!(
            values(&page, "href").iter().all(|address| !address.to_lowercase().contains("script:"))
        );
    }
    assert_says(
        &folder.page("mill"),
        &["<script> <img src=x onerror=y> link:javascript:alert(1)[run]"],
    );
    assert_has(
        &run.err,
        &[
            "the image ../outside.png is not shown: it is outside the project",
            "../outside.adoc is not included: it is outside the project",
            ".env is not included: it is a hidden file",
            "a.png is not shown: only a relative path is followed",
        ],
    );
}

#[test]
fn a_schema_with_errors_gets_its_page_with_the_errors_named() {
    let folder = Folder::new();
    folder.write("a/mill.exp", "SCHEMA scope;\nENTITY sack; of : flour; END_ENTITY;\nENTITY sack; size : ;\nTYPE t = SELECT (");
    folder.write(
        "a/other/mill.exp",
        "SCHEMA Scope; ENTITY bin; n, n : flour; END_ENTITY; END_SCHEMA;",
    );
    let run = folder.document("a", 1);
    assert_has(&run.err, &["mill.exp:1: error: ", "wrote 2 documents to site; the sources have "]);
    assert_says(
        &folder.page("Scope-2"),
        &["so parts of this document may be wrong", "mill.exp, line 1: "],
    );
    assert_says(&folder.page("scope"), &["3.1 sack", "3.2 sack"]);
    assert_says(&folder.read("site/index.html"), &[" errors"]);
}

#[test]
fn a_large_schema_is_cut_into_pages_and_a_long_form_beside_a_module_is_left_out() {
    let folder = Folder::new();
    let constants: String =
        (0..420).map(|number| format!("c{number} : INTEGER := c{};\n", number + 1)).collect();
    let schema = format!(
        "SCHEMA big; CONSTANT {constants} c420 : INTEGER := 0; END_CONSTANT; ENTITY e; END_ENTITY; END_SCHEMA;"
    );
    folder.write("big/big.exp", schema);
    folder.document("big/big.exp", 0);
    assert_has(
        &folder.read("site/big/constants-1.html"),
        &["<a href=\"constants-2.html#schema.big.c150\">c150</a>"],
    );
    assert_eq!(headings(&folder.read("site/big/constants-2.html"))[1], "2.151 c150");
    assert_has(
        &folder.read("site/big/figures-1.html"),
        &["<a href=\"entities-1.html#schema.big.e\"><g"],
    );

    let long_form = "schemas/modules/hive/mim_lf.exp";
    assert_eq!(
        folder.run(&format!("long-form schemas/modules/hive/mim.exp -o {long_form}")).status,
        0
    );
    assert_has(
        &folder.document("schemas/modules/hive", 0).err,
        &["left out 1 file", "wrote 1 document"],
    );
    assert_says(&folder.page("hive"), &["B.2.3 Hive_mim_lf", "hive-mim-lf(4)"]);
    folder.document(long_form, 0);
    assert_says(&folder.page("Hive_mim_lf"), &["A beehive is the equipment"]);
}
