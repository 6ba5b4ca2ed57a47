//! Mappings are compared entry by entry, whichever format holds them.

use expect_test::expect;

use crate::{human, review};

const XML: &str = r#"//- port/module.xml
<module name="port"><mapping_table>
  <ae entity="Boat">
    <aimelt>vessel</aimelt>
    <aa attribute="name"><aimelt>vessel.name</aimelt></aa>
    <aa attribute="berth" assertion_to="Berth"><aimelt>PATH</aimelt>
      <refpath>vessel &lt;- mooring.moored {mooring.role = 'home'} mooring.place -&gt; site</refpath></aa>
  </ae>
  <ae entity="Berth"><aimelt>site</aimelt></ae>
</mapping_table></module>"#;

const YAML: &str = "//- port/mapping.yaml
ae:
- entity: berth
  aimelt: {content: SITE}
- entity: Boat
  aimelt: {content: vessel}
  aa:
  - attribute: berth
    assertion_to: Berth
    aimelt: {content: PATH}
    refpath:
      content: |-
        vessel <- mooring.moored  -- the other way
        { mooring.role = 'home' }
        mooring.place -> site
  - attribute: name
    aimelt: {content: vessel.name}
";

#[test]
fn format_layout_order_and_remarks_are_no_change() {
    assert_eq!(review(XML, YAML).human(), [""; 0]);
}

#[test]
fn a_path_is_shown_by_the_words_that_differ() {
    let new = YAML
        .replace("'home'", "'Home'")
        .replace("attribute: name", "attribute: title")
        .replace("entity: berth", "entity: Quay")
        .replace("{content: vessel}", "{content: ship}");
    expect![[r#"
        port (mapping)
          - MAPPING Berth
          ~ MAPPING Boat
              - attribute name
              ~ MIM element: vessel -> ship
              ~ reference path berth to Berth
                  line 13: vessel <- mooring.moored {mooring.role = [-'home'-]{+'Home'+}} mooring.place -> site
              + attribute title
          + MAPPING Quay
    "#]].assert_eq(&human(XML, &new));
    expect![[r#"
        ---
        schema: port
        versions:
        - version: 3
          mappings:
          - name: Berth
            description: Remove the mapping
          - name: Boat
            description: "Remove attribute 'name'; Change MIM element from vessel to ship; Change reference path 'berth to Berth'; Add attribute 'title'"
          - name: Quay
            description: Add the mapping"#]].assert_eq(&review(XML, &new).yaml(Some(3), Default::default()).join("\n"));
}

#[test]
fn a_broken_document_is_left_out() {
    let review = review(XML, &XML.replace("</mapping_table>", "<"));
    assert!(review.sections.is_empty(), "{:?}", review.human());
    assert!(
        matches!(&review.faults[..], [only] if only.contains("was not compared")),
        "{review:?}"
    );
}
