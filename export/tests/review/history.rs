//! A version is added to a changes file, and all that the file has stays as it is.

use std::path::Path;

use expect_test::expect;
use express_lsp_export::diff::ItemForm;

use crate::review;

fn add(text: &str, version: Option<u32>, form: Option<ItemForm>) -> Result<Option<String>, String> {
    let review = review(
        "SCHEMA Port_arm; END_SCHEMA;",
        "SCHEMA Port_arm; USE FROM sea (buoy, tide); END_SCHEMA;",
    );
    let added = review.extend_history(Path::new("port/arm.changes.yaml"), text, version, form)?;
    Ok(added.map(|it| it.text))
}

#[test]
fn the_layout_and_the_remarks_of_the_file_are_kept() {
    let text = "# Kept\r\n---\r\nversions:\r\n  - version: 4  # so is this\r\n    description: |-\r\n      Café\r\n\r\n# last\r\nschema: PORT_ARM\r\n";
    let added = add(text, None, None).unwrap().unwrap();
    assert_eq!(added.matches('\n').count(), added.matches("\r\n").count());
    expect![[r#"
        # Kept
        ---
        versions:
          - version: 4  # so is this
            description: |-
              Café
          - version: 5
            additions:
            - type: USE_FROM
              name: sea
              interfaced_items:
              - buoy
              - tide

        # last
        schema: PORT_ARM
    "#]]
    .assert_eq(&added.replace('\r', ""));
    assert_eq!(add(&added, None, None), Ok(None), "a second run adds nothing");
}

#[test]
fn a_file_is_started_if_it_has_no_version() {
    for text in [
        "",
        "---\n",
        "schema: Port_arm",
        "schema: Port_arm\nversions: []\n",
        "schema: Port_arm\nversions:\n",
    ] {
        let added = add(text, None, None).unwrap().unwrap();
        assert!(
            added
                .trim_start_matches("---\n")
                .starts_with("schema: Port_arm\nversions:\n- version: 2\n"),
            "{added}"
        );
    }
}

#[test]
fn interfaced_items_are_written_as_the_file_has_them() {
    let text = "schema: Port_arm\nversions:\n- version: 2\n  additions:\n  - type: USE_FROM\n    name: air\n    interfaced_items: gull\n";
    let added = |form| add(text, None, form).unwrap().unwrap().split_off(text.len());
    expect![[r#"
        - version: 3
          additions:
          - type: USE_FROM
            name: sea
            interfaced_items: buoy
          - type: USE_FROM
            name: sea
            interfaced_items: tide
    "#]]
    .assert_eq(&added(None));
    expect![[r#"
        - version: 3
          additions:
          - type: USE_FROM
            name: sea
            interfaced_items:
            - buoy
            - tide
    "#]]
    .assert_eq(&added(Some(ItemForm::List)));
}

#[test]
fn what_is_not_a_history_is_refused() {
    for (text, reason) in [
        ("schema: [", "not YAML"),
        ("name: port\n", "no `schema`"),
        ("schema: Port_arm\n---\nschema: Port_mim\n", "several YAML documents"),
        ("schema: Port_arm\nversions:\n- version: 3\n", "already has version 3"),
        ("last: &n 3\nschema: !!str Port_arm\nversions:\n- version: *n\n", "already has version 3"),
        ("schema: Port_arm\nversions: [{version: 1}]\n", "its layout"),
    ] {
        let error = add(text, Some(3), None).unwrap_err();
        assert!(error.contains(reason), "{text}: {error}");
    }
}
