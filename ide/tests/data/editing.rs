//! The editor's features in an open exchange file.

use analysis::{Database, fixture};
use expect_test::{Expect, expect};
use ide::{Edit, Position, Snapshot};
use syntax::TextRange;

use crate::{DATA, SCHEMA, at, exchange_file, load, open};

#[test]
fn definition_leads_to_an_instance_or_into_the_schema() {
    for (place, declaration) in [
        ("(#$01,", "day.stp:3 #1"),
        ("LO$0AF", "bakery.exp:6 loaf"),
        (".R$0YE.", "bakery.exp:3 rye"),
        ("GR$0AMS", "bakery.exp:2 grams"),
    ] {
        let bakery = open(SCHEMA, &at(place));
        assert_eq!(
            bakery.show(bakery.ide.definition(bakery.at).unwrap().to[0].location),
            declaration
        );
    }
    let bakery = open(SCHEMA, "#1=OVEN(0.); /* violates: oven.W$0R1 */");
    assert_eq!(
        bakery.show(bakery.ide.definition(bakery.at).unwrap().to[0].location),
        "bakery.exp:14 WR1"
    );
    let bakery = open(SCHEMA, "#1=OVEN(1.); /* like #$01 */");
    assert_eq!(
        bakery.show(bakery.ide.definition(bakery.at).unwrap().to[0].location),
        "day.stp:3 #1"
    );
    let bakery = open(SCHEMA, &at("'t$0in'"));
    assert_eq!(bakery.ide.definition(bakery.at), None);
}

#[test]
fn with_no_schema_there_is_navigation_and_one_notice() {
    let bakery = open("", &at("#$01=LOAF"));
    let uses = bakery.ide.references(bakery.at, false);
    assert_eq!(uses.iter().map(|&it| bakery.show(it)).collect::<Vec<_>>(), ["day.stp:4 #1"; 2]);
    assert_eq!(bakery.ide.references(bakery.at, true).len(), 3);
    assert_eq!(bakery.ide.hover(bakery.at).unwrap().markup.plain(), "#1=LOAF('tin',.RYE.,800.);");
    assert_eq!(bakery.ide.highlights(bakery.whole()).len(), 8);
    expect![[r#"
        day.stp:2 'BAKERY': info[data-unchecked] there is no schema `BAKERY` in the workspace, so only the syntax is checked; add its folder to `libraries` in express.toml
    "#]].assert_eq(&bakery.faults());
}

#[test]
fn an_example_whose_schema_is_missing_is_an_error() {
    let faults = open("SCHEMA dairy; END_SCHEMA;", DATA).faults();
    assert!(faults.contains("error[unknown-schema]"), "{faults}");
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

fn hover(place: &str, expected: Expect) {
    let bakery = open(SCHEMA, &at(place));
    expected.assert_eq(&bakery.ide.hover(bakery.at).unwrap().markup.plain());
}

#[test]
fn hover_gives_each_attribute_by_name() {
    hover(
        "(#$01,",
        expect![[r#"
        #1 loaf

        - name: 'tin'
        - made_of: RYE
        - mass: 800.0
        - half (derived): 400.0
        - orders (inverse): [#2]"#]],
    );
    hover(
        "OR$0DER",
        expect![[r#"
        #2 order

        - wares: [#1, #1]
        - extra: grams(50.0)"#]],
    );
    hover(
        "80$00.",
        expect![[r#"
        mass : OPTIONAL grams;

        Attribute of loaf in bakery"#]],
    );
}

#[test]
fn hover_on_a_faulty_instance_gives_the_values_that_it_has() {
    let instances = [
        "#$01=LOAF('tin',.RYE.);",
        "#$01=OVEN(1.,(2,3));",
        "#$01=(LOAF(.RYE.)WARE('roll'));",
        "#$01=LOAF('tin',.RYE. 800.);",
    ];
    let hovers = instances.map(|instance| {
        let bakery = open(SCHEMA, instance);
        bakery.ide.hover(bakery.at).unwrap().markup.plain() + "\n"
    });
    expect![[r#"
        #1 loaf

        It has the wrong number of arguments. As written, from the left:

        - name: 'tin'
        - made_of: .RYE.
        - mass: missing

        #1 oven

        It has the wrong number of arguments. As written, from the left:

        - heat: 1.
        - no attribute: (2,3)

        #1 loaf, ware

        It has the wrong number of arguments. As written, from the left:

        - made_of: .RYE.
        - mass: missing
        - name: 'roll'

        #1 loaf

        It has a syntax error. As written, from the left:

        - name: 'tin'
        - made_of: .RYE.
        - mass: not read
    "#]]
    .assert_eq(&hovers.join("\n"));
}

#[test]
fn only_the_nearest_occurrences_are_highlighted_but_all_are_references() {
    for cursor in [1, 1200, 2500] {
        let oven =
            |number| format!("#{number}=OV{}EN(1.);", if number == cursor { "$0" } else { "" });
        let bakery = open("", &(1..=2500).map(oven).collect::<String>());
        let highlighted = bakery.ide.occurrences(bakery.at);
        assert_eq!(highlighted.len(), 1000);
        let own = highlighted.iter().position(|(range, _)| range.contains(bakery.at.offset));
        assert_eq!(
            own,
            Some(match cursor {
                1 => 0,
                1200 => 500,
                _ => 999,
            })
        );
        assert_eq!(bakery.ide.references(bakery.at, true).len(), 2500);
    }
}

#[test]
fn each_argument_has_its_attribute_as_a_hint() {
    let bakery = open(SCHEMA, &format!("{DATA}#3=(LOAF(.RYE.,$)WARE('roll'));"));
    let hints = bakery.ide.inlay_hints(bakery.whole()).into_iter();
    let edits: Vec<_> =
        hints.map(|it| Edit { range: TextRange::empty(it.offset), text: it.label }).collect();
    expect![[r#"
        ISO-10303-21;HEADER;FILE_DESCRIPTION(description:(''),implementation_level:'2;1');FILE_NAME(name:'',time_stamp:'',author:(''),organization:(''),preprocessor_version:'',originating_system:'',authorization:'');
        FILE_SCHEMA(schema_identifiers:('BAKERY'));ENDSEC;DATA;
        #1=LOAF(name:'tin',made_of:.RYE.,mass:800.);
        #2=ORDER(wares:(#1,#1),extra:GRAMS(50.));
        #3=(LOAF(made_of:.RYE.,mass:$)WARE(name:'roll'));
        ENDSEC;END-ISO-10303-21;
    "#]].assert_eq(&Edit::apply(bakery.at.file.text(bakery.ide.db()), &edits));
}

#[test]
fn completion_offers_what_fits() {
    let mut shown = String::new();
    for typed in [
        "#3=$0",
        "#3 = lo$0",
        "#3=LO$0('a',.RYE.,$);",
        "#3=OV$0;",
        "ov$0",
        "#3=(LOAF(.RYE.,$) W$0",
        "#3=LOAF('a',$0",
        "#3=LOAF('a',\n  .W$0",
        "#3=LOAF('a',.RYE.,$0",
        "#3=ORDER((#1,#$0",
        "#3=ORDER((),$0",
        "#3=LOAF('a, $0",
        "/* #3=$0 */",
    ] {
        let bakery = open(SCHEMA, &format!("{DATA}{typed}"));
        let items = bakery.ide.completions(bakery.at).items.into_iter();
        let offers: Vec<_> = items.map(|it| it.snippet.unwrap_or(it.text)).collect();
        shown += &format!("{typed:?} {}\n", offers.join(" ").trim());
    }
    expect![[r##"
        "#3=$0" LOAF('${1:name}',${2:made_of},${3:\$}); ORDER((${1:wares}),${2:extra}); OVEN(${1:heat});
        "#3 = lo$0" LOAF('${1:name}',${2:made_of},${3:\$});
        "#3=LO$0('a',.RYE.,$);" LOAF
        "#3=OV$0;" OVEN(${1:heat})
        "ov$0" #3=OVEN(${1:heat});
        "#3=(LOAF(.RYE.,$) W$0" WARE('${1:name}')
        "#3=LOAF('a',$0" .RYE. .WHEAT.
        "#3=LOAF('a',\n  .W$0" .WHEAT.
        "#3=LOAF('a',.RYE.,$0" $
        "#3=ORDER((#1,#$0" #1
        "#3=ORDER((),$0" GRAMS($1) #1
        "#3=LOAF('a, $0"
        "/* #3=$0 */"
    "##]].assert_eq(&shown.replace(" \n", "\n"));
}

#[test]
fn a_rename_reaches_the_examples() {
    let bakery =
        open(SCHEMA, &format!("{DATA}#3=LOAF('big',.RYE.,3000.); /* violates: loaf.WR1 */"));
    let renames =
        [("loaf SUB", "bread"), ("rye", "spelt"), ("WR1: mass", "light"), ("bakery", "shop")];
    expect![[r#"
        #1=BREAD('tin',.RYE.,800.);
        #3=BREAD('big',.RYE.,3000.); /* violates: bread.WR1 */
        #1=LOAF('tin',.SPELT.,800.);
        #3=LOAF('big',.SPELT.,3000.); /* violates: loaf.WR1 */
        #3=LOAF('big',.RYE.,3000.); /* violates: loaf.light */
        FILE_SCHEMA(('SHOP'));ENDSEC;DATA;
    "#]]
    .assert_eq(&renames.map(|(place, name)| bakery.renamed(place, name)).concat());
}

#[test]
fn a_rename_starts_from_an_example_as_from_the_declaration() {
    for (place, declaration, name) in
        [("LO$0AF", "loaf SUB", "loaf"), (".R$0YE.", "rye", "rye"), ("GR$0AMS", "grams =", "grams")]
    {
        let bakery = open(SCHEMA, &at(place));
        let offset = u32::try_from(SCHEMA.find(declaration).unwrap()).unwrap().into();
        let expected =
            bakery.ide.rename(Position { file: bakery.files[0], offset }, "other").unwrap();
        assert_eq!(expected.len(), 2);
        assert_eq!(bakery.ide.prepare_rename(bakery.at).unwrap().1, name);
        assert_eq!(bakery.ide.rename(bakery.at, "other").unwrap(), expected);
    }
    let bakery = open(SCHEMA, &at("#$01=LOAF"));
    assert_eq!(
        bakery.ide.prepare_rename(bakery.at).unwrap_err(),
        "there is no declared name here to rename"
    );
}

#[test]
fn a_rename_does_not_start_from_an_exchange_file_that_it_would_leave_alone() {
    let bakery = load(&format!("{SCHEMA}//- day.stp\n{}", exchange_file(&at("LO$0AF"))), "");
    let refusal = bakery.ide.prepare_rename(bakery.at).unwrap_err();
    assert!(refusal.contains("rename `loaf` where it is declared"), "{refusal}");
}

#[test]
fn a_rename_keeps_a_complex_instance_in_order() {
    let bakery = open(SCHEMA, "#1=(LOAF(.RYE.,$) WARE('roll'));");
    assert_eq!(bakery.renamed("ware ABS", "goods"), "#1=(GOODS('roll') LOAF(.RYE.,$));\n");
    assert_eq!(bakery.renamed("ware ABS", "stock"), "#1=(LOAF(.RYE.,$) STOCK('roll'));\n");
}

#[test]
fn a_rename_leaves_other_exchange_files_alone() {
    let bakery = load(&format!("{SCHEMA}//- day.stp\n{}", exchange_file(DATA)), "");
    assert_eq!(bakery.renamed("loaf SUB", "bread"), "");
}

#[test]
fn a_signature_shows_the_attribute_at_the_cursor() {
    for (typed, active) in [
        ("#3=LOAF('a, $0", "name : STRING"),
        ("#3=LOAF('a',.RYE.,$0", "mass : OPTIONAL grams"),
        ("#3=ORDER((#1,$0),#1);", "wares : LIST OF ware"),
        ("#3=(LOAF($0", "made_of : grain"),
    ] {
        let bakery = open(SCHEMA, &format!("{DATA}{typed}"));
        let signature = bakery.ide.signature(bakery.at).expect(typed);
        assert_eq!(&signature.label[signature.parameters[signature.active].clone()], active);
    }
}

#[test]
fn no_feature_fails_on_a_half_typed_file() {
    let whole =
        format!("{DATA}/* violates: loaf.WR1, é #1\n is: A(b='é') */#3=(LOAF(.RYE.,$)WARE('é'));");
    for (end, _) in whole.char_indices() {
        let bakery = open(SCHEMA, &format!("{}$0", &whole[..end]));
        let (ide, at) = (&bakery.ide, bakery.at);
        let _ = (
            ide.hover(at),
            ide.definition(at),
            ide.references(at, true),
            bakery.faults(),
            ide.signature(at),
        );
        assert!(ide.completions(at).range.end() == at.offset);
        assert!(ide.inlay_hints(bakery.whole()).is_sorted_by_key(|hint| hint.offset));
        assert!(
            ide.highlights(bakery.whole()).is_sorted_by(|a, b| a.range.end() <= b.range.start())
        );
    }
}
