//! `express-lsp validate` on files as they come: compressed, in folders, lax, and with waivers.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;

use crate::validate::{findings, shop, verdicts};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn compressed_files_and_standard_input_give_the_same_verdicts() {
    let folder = shop();
    let (sale, expected) = (folder.read("shop/sale.stp"), verdicts(&folder, "shop/sale.stp"));
    let (first, rest) = sale.as_bytes().split_at(100);
    folder.write("shop/a.stpZ", gzip(sale.as_bytes()));
    folder.write("shop/b.stp", [gzip(first), gzip(rest)].concat());
    folder.write(
        "shop/c.ifczip",
        zip(&[("a.png", ""), ("__MACOSX/._x.ifc", ""), ("in/x.IFC", &sale)]),
    );
    folder.write("shop/d.stpZ", zip(&[("part.stp", ""), ("ISO-10303.p21", &sale)]));
    for name in ["a.stpZ", "b.stp", "c.ifczip", "d.stpZ"] {
        assert_eq!(verdicts(&folder, &format!("shop/{name}")), expected, "{name}");
    }
    let piped = folder.run_on(&sale, "validate - --format concise");
    assert!(piped.status == 1 && piped.out.starts_with("-:5:14: error"), "{piped:?}");
    assert_eq!(piped.out.lines().count(), expected.len());
}

#[test]
fn a_faulty_archive_is_refused_with_the_cause() {
    let folder = shop();
    let sale = folder.read("shop/sale.stp");
    let (packed, zipped) = (gzip(sale.as_bytes()), zip(&[("a.stp", &sale)]));
    for (bytes, cause) in [
        (packed[..packed.len() - 9].to_vec(), "cannot be unpacked"),
        (zipped[..zipped.len() / 2].to_vec(), "cannot be unpacked"),
        (zip(&[]), "holds no exchange file"),
        (zip(&[("a.png", ""), ("b.txt", "")]), "holds no exchange file"),
        (zip(&[("a.stp", &sale), ("b.stp", &sale)]), "holds 2 exchange files"),
    ] {
        folder.write("shop/bad.stpZ", bytes);
        folder.refuses("validate shop/bad.stpZ", cause);
    }
}

#[test]
fn the_size_limit_holds_for_the_unpacked_text() {
    let folder = shop();
    // The entry in the central directory states its unpacked size at offset 24.
    let mut archive = zip(&[("a.stp", "small")]);
    let entry = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[entry + 24..][..4].copy_from_slice(&(2u32 << 30).to_le_bytes());
    folder.write("shop/bomb.stpZ", archive);
    folder.refuses("validate shop/bomb.stpZ", "unpacked, it is too large");
}

#[test]
fn a_folder_stands_for_its_exchange_files() {
    let folder = shop();
    let sale = folder.read("shop/sale.stp");
    folder.write("shop/express.toml", "exclude = ['old']");
    folder.write("shop/in/b.stpZ", gzip(sale.as_bytes()));
    for name in ["in/A.STEP", "old/c.stp", ".git/d.stp", "notes.txt"] {
        folder.write(&format!("shop/{name}"), &sale);
    }
    let all = findings(&folder, "shop shop/sale.stp");
    let mut paths: Vec<_> =
        all.iter().map(|found| found["path"].as_str().unwrap().replace('\\', "/")).collect();
    paths.dedup();
    assert_eq!(paths, ["shop/in/A.STEP", "shop/in/b.stpZ", "shop/sale.stp"]);
    assert_eq!(all.len(), 12);
    folder.write("empty/notes.txt", "");
    folder.refuses("validate empty", "empty holds no exchange file");
}

#[test]
fn sarif_is_one_log_for_any_number_of_files_and_findings() {
    let folder = shop();
    let sale = folder.read("shop/sale.stp");
    let many: String = (10..1010).map(|number| format!("#{number}=ITEM('\"',-1.);\n")).collect();
    folder.write("shop/many.stp", sale.replace("DATA;\n", &format!("DATA;\n{many}")));
    let log = |arguments: &str| -> serde_json::Value {
        serde_json::from_str(&folder.run(&format!("validate --format sarif {arguments}")).out)
            .unwrap()
    };
    let run = &log("shop")["runs"][0];
    assert_eq!(run["results"].as_array().unwrap().len(), 1008);
    for result in run["results"].as_array().unwrap() {
        let index = result["ruleIndex"].as_u64().unwrap() as usize;
        assert_eq!(run["tool"]["driver"]["rules"][index]["id"], result["ruleId"]);
    }
    folder.write("shop/express.toml", "rules.missing-value = 'off'");
    assert_eq!(log("shop --no-rules")["runs"][0]["results"], serde_json::json!([]));
}

#[test]
fn the_schema_that_was_taken_is_named() {
    let folder = shop();
    let (sale, schema) = (folder.read("shop/sale.stp"), folder.read("shop/shop.exp"));
    let note = |arguments: &str| {
        folder.run(&format!("validate --format json {arguments}")).err.replace('\\', "/")
    };
    assert_eq!(note("shop/sale.stp"), "");
    assert_eq!(note("shop/sale.stp --schema shop/shop.exp"), "");
    folder.write("shop/class.stp", sale.replace("'SHOP'", "'SHOP_CC2'"));
    assert!(note("shop/class.stp").contains("`shop` is taken from shop/shop.exp"));
    assert!(
        note("shop/class.stp --schema shop/shop.exp").contains("the header names `SHOP_CC2`, but")
    );

    folder.write("near/a.exp", schema.replace("SCHEMA shop", "SCHEMA shop_e1"));
    folder.write("near/b.exp", schema.replace("SCHEMA shop", "SCHEMA shop_e2"));
    folder.refuses("validate shop/sale.stp --schema near", "several are near it: `shop_e1` in");
}

#[test]
fn strict_makes_errors_of_lax_text() {
    let folder = shop();
    let sale = folder.read("shop/sale.stp");
    let sound =
        format!("{}#1=ITEM('jar',2.);ENDSEC;END-ISO-10303-21;", &sale[..sale.find("#1").unwrap()]);
    let utf16 = [0xfeff].into_iter().chain(sound.encode_utf16()).flat_map(u16::to_le_bytes);
    let status =
        |flags: &str| folder.run(&format!("validate shop/x.stp --deny-warnings {flags}")).status;
    folder.write("shop/x.stp", &sound);
    assert_eq!(status("--strict"), 0);
    for lax in [
        format!("\u{feff}{sound}").into_bytes(),
        sound.to_lowercase().into_bytes(),
        utf16.collect(),
    ] {
        folder.write("shop/x.stp", lax);
        assert_eq!(verdicts(&folder, "shop/x.stp"), ["data-lax null null"]);
        assert_eq!((status(""), status("--strict")), (0, 1));
    }
    let (before, after) = sound.split_once("jar").unwrap();
    folder.write("shop/x.stp", [before.as_bytes(), b"\xc4\xe0", after.as_bytes()].concat());
    let found = findings(&folder, "shop/x.stp");
    assert!(found.len() == 1 && found[0]["message"].as_str().unwrap().contains("code page"));
}

#[test]
fn waivers_are_counted_and_a_misspelt_one_is_said() {
    let folder = shop();
    let run = folder.run("validate shop/sale.stp --waive ITEM.wr1,nothing_is_huge");
    assert!(run.err.ends_with("checked 1 file: 1 error (2 rules waived)\n"), "{run:?}");
    let run = folder.run("validate shop/sale.stp --waive nothing_is_hug");
    assert!(run.status == 2 && run.err.contains("did you mean `nothing_is_huge`?"), "{run:?}");

    folder.write(
        "shop/farm.exp",
        "SCHEMA farm; ENTITY hen; WHERE WR1: FALSE; END_ENTITY; END_SCHEMA;",
    );
    folder.write("shop/express.toml", "waive = ['item', 'hen.WR1', 'hen.WR2']\nexamples = '*.stp'");
    assert_eq!(
        verdicts(&folder, "shop/sale.stp --waive nothing_is_huge"),
        ["missing-value 4 null"]
    );
    let warning = "`waive` in express.toml: the schema has no rule `hen.WR2`";
    let (validated, checked) = (folder.run("validate shop/sale.stp"), folder.run("check shop"));
    assert!(validated.err.contains(warning) && !validated.err.contains("hen.WR1"), "{validated:?}");
    assert!(checked.out.contains(warning) && !checked.out.contains("`item.WR1`"), "{checked:?}");
    assert!(checked.out.contains("`nothing_is_huge.WR1`"), "{checked:?}");
}
