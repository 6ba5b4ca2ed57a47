//! Rules about mappings. Their examples build on [`super::EXAMPLE_MODULE`].

declare_rules! {
    MappingSyntax {
        code: "mapping-syntax",
        level: Error,
        summary: "A mapping file is not well-formed XML or YAML.",
        explanation: "The entries before the fault are still checked. Gaps in the mapping are not reported \
            until it is mended.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: §
",
        failing: "[sale",
        passing: "sale",
    }
    PathSyntax {
        code: "path-syntax",
        level: Error,
        summary: "A reference path or a name does not follow the notation.",
        explanation: "The names in such a path are still resolved, but its links are not judged.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale {sale.note = 'cash'§
      sale.goods[i] -> book
",
        failing: "",
        passing: "}",
    }
    TypographicQuotes {
        code: "typographic-quotes",
        level: Warning,
        summary: "A string in a path has typographic quotes.",
        explanation: "They come with text pasted from a printed standard.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale {sale.note = §}
      sale.goods[i] -> book
",
        failing: "‘cash’",
        passing: "'cash'",
    }
    MappingWithoutSchema {
        code: "mapping-without-schema",
        level: Warning,
        summary: "The ARM or the MIM of a mapping cannot be found.",
        explanation: "They are the arm.exp and mim.exp beside it, or else the schemas `<module>_arm` and \
            `<module>_mim` named by its `module` element, its folder or its links.",
        example: r"
//- §/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
",
        failing: "elsewhere",
        passing: "shop",
    }
    UnknownArmName {
        code: "unknown-arm-name",
        level: Error,
        summary: "A mapping names something that the ARM does not have.",
        explanation: "A name is looked up among those visible in the ARM, and then in its import closure.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: §
  aimelt: sale
",
        failing: "Sales",
        passing: "Sale",
    }
    UnknownMimName {
        code: "unknown-mim-name",
        level: Error,
        summary: "A mapping names something that the MIM does not have.",
        explanation: "A name is looked up among those visible in the MIM, and then in its import closure. \
            This covers MIM elements, paths, rules, subtype constraints, short names and `schema` keys.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: §
",
        failing: "sales",
        passing: "sale",
    }
    NotInterfaced {
        code: "not-interfaced",
        level: Warning,
        summary: "A mapping names an entity or a type that its MIM or ARM does not interface.",
        explanation: "Its schema is imported, but the name is neither visible nor needed by anything \
            that is (clause 11.4). The long form lacks it, so no exchange file of the module can \
            hold it. It is reported once in each entry.",
        example: r"
//- stall/arm.exp
SCHEMA Stall_arm; ENTITY Deal; END_ENTITY; END_SCHEMA;
//- stall/mim.exp
SCHEMA Stall_mim; USE FROM Shop_mim (§); END_SCHEMA;
//- stall/mapping.yaml
ae:
- entity: Deal
  aimelt: sale
",
        failing: "book",
        passing: "sale",
    }
    IncompleteEntry {
        code: "incomplete-entry",
        level: Warning,
        summary: "An entry maps nothing, or is marked `TODO`.",
        explanation: "An entry needs a MIM element or a reference path, and `PATH` needs a path. One \
            for another module's entity may have only attributes. Such an entry is not counted as \
            coverage.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: §
",
        failing: "PATH",
        passing: "sale",
    }
    UnreadKey {
        code: "unread-key",
        level: Warning,
        summary: "A key or an element is misspelt, misplaced or repeated, so it is not checked.",
        explanation: "A key that is not like any known one is taken to be for another tool, and is \
            passed over. An entry with an unread key is not counted as coverage.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Book
  aimelt: book
  §: book <= item
",
        failing: "refpth",
        passing: "refpath",
    }
    RepeatedEntry {
        code: "repeated-entry",
        level: Warning,
        summary: "An entry stands twice.",
        explanation: "An entity or a subtype constraint is mapped by one entry, which may have \
            alternatives. An attribute may have several entries, but no two that say the same.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Book
  aimelt: book
- entity: §
  aimelt: book
",
        failing: "Book",
        passing: "Item",
    }
    FalseLink {
        code: "false-link",
        level: Error,
        summary: "A link in a reference path is not true.",
        explanation: "The mark is on the right-hand name.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale.goods[i] -> item
      item § book
",
        failing: "<=",
        passing: "=>",
    }
    DisconnectedStep {
        code: "disconnected-step",
        level: Error,
        summary: "A step does not go on from where the path stands, or from a place it has been.",
        explanation: "Each step may be true alone. Often a line is missing between them.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale§
      item => book
",
        failing: "",
        passing: ".goods[i] -> item",
    }
    LooseLink {
        code: "loose-link",
        level: Warning,
        summary: "An arrow is understood, but does not lead the way the path goes.",
        explanation: "`select -> member` stands for `select = member`, as a select has no attribute to \
            refer by. Outside a constraint, `other.attribute -> place` leads to where the path \
            already stands: it stands for `place <- other.attribute`, or a step is missing.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale.goods[i] -> goods
      goods § book
",
        failing: "->",
        passing: "=",
    }
    ReturningPath {
        code: "returning-path",
        level: Warning,
        summary: "A path leaves an entity by the attribute that it came in by.",
        explanation: "Each step is true, but the path leads back to where it was. Mostly one end of a \
            relationship is written for the other, as `relating` for `related`.",
        example: r"
//- shelf/arm.exp
SCHEMA Shelf_arm; ENTITY Volume; sequel : Volume; END_ENTITY; END_SCHEMA;
//- shelf/mim.exp
SCHEMA Shelf_mim; USE FROM Shop_mim;
ENTITY series; earlier, later : book; END_ENTITY;
END_SCHEMA;
//- shelf/mapping.yaml
ae:
- entity: Volume
  aimelt: book
  aa:
  - attribute: sequel
    refpath: |-
      book <- series.earlier
      series.§ -> book
",
        failing: "earlier",
        passing: "later",
    }
    WrongEnd {
        code: "wrong-end",
        level: Warning,
        summary: "An attribute seems to follow the wrong end of a relationship.",
        explanation: "Two attributes of one entity follow the same end, so that they always have the \
            same value; or one that is named `relating` follows `related`, or the reverse. It is \
            reported only if no other attribute takes the other end. The ends of a relationship \
            are attributes of one entity that have the same type.",
        example: r"
//- shelf/arm.exp
SCHEMA Shelf_arm; USE FROM Shop_arm; ENTITY Pair; first, second : Book; END_ENTITY; END_SCHEMA;
//- shelf/mim.exp
SCHEMA Shelf_mim; USE FROM Shop_mim;
ENTITY series; earlier, later : book; END_ENTITY;
END_SCHEMA;
//- shelf/mapping.yaml
ae:
- entity: Pair
  aimelt: series
  aa:
  - attribute: first
    refpath: series.earlier -> book
  - attribute: second
    refpath: series.§ -> book
",
        failing: "earlier",
        passing: "later",
    }
    ExcludedSubtype {
        code: "excluded-subtype",
        level: Warning,
        summary: "A path asks one instance to be of two subtypes that a ONEOF keeps apart.",
        explanation: "Each link is true, but no instance can take the path. Constraints and required \
            branches count, and so does the MIM element that the path starts from.",
        example: r"
//- shelf/arm.exp
SCHEMA Shelf_arm; ENTITY Volume; END_ENTITY; END_SCHEMA;
//- shelf/mim.exp
SCHEMA Shelf_mim; USE FROM Shop_mim;
ENTITY disc SUBTYPE OF (item); END_ENTITY;
ENTITY gift SUBTYPE OF (item); END_ENTITY;
SUBTYPE_CONSTRAINT media FOR item; ONEOF (book, disc); END_SUBTYPE_CONSTRAINT;
END_SCHEMA;
//- shelf/mapping.yaml
ae:
- entity: Volume
  aimelt: book
  refpath: book <= item => §
",
        failing: "disc",
        passing: "gift",
    }
    StrayConstraint {
        code: "stray-constraint",
        level: Error,
        summary: "A constraint is about no place on the path.",
        explanation: "A constraint starts from a place that the path has reached, or from the far side of \
            the link that is open.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale {§ = 'cash'}
      sale.goods[i] -> book
",
        failing: "item.name",
        passing: "sale.note",
    }
    PathValue {
        code: "path-value",
        level: Error,
        summary: "A value in a path does not suit its attribute.",
        explanation: "Strings, numbers, logical values and enumeration items are checked.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale {sale.note = §}
      sale.goods[i] -> book
",
        failing: "12",
        passing: "'cash'",
    }
    PathIndex {
        code: "path-index",
        level: Error,
        summary: "A path indexes something that is not an aggregate.",
        explanation: "`[i]`, `[n]` and numbers follow an aggregate attribute or a defined aggregate type.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale {sale.note§ = 'cash'}
      sale.goods[i] -> book
",
        failing: "[i]",
        passing: "",
    }
    UnorderedIndex {
        code: "unordered-index",
        level: Warning,
        summary: "A path picks an element of a SET or a BAG by its position.",
        explanation: "Published mappings do this, but such an aggregate has no order, so it takes `[i]`, \
            not a number or `[n]`. `[1]` is fine \
            where the upper bound is 1.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale.goods[§] -> book
",
        failing: "1",
        passing: "i",
    }
    ElementOffPath {
        code: "element-off-path",
        level: Error,
        summary: "The MIM element does not lie on the reference path.",
        explanation: "The path must name its entity, a subtype or a supertype. If the path ends on an \
            attribute, or follows a like one of the same entity, it must name this one. Of several \
            entities, one on the path is enough. The path of a derived or inverse attribute may \
            spell out how it gets its value.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Book
  aimelt: §
  refpath: book <= item
",
        failing: "sale",
        passing: "book",
    }
    WrongAssertion {
        code: "wrong-assertion",
        level: Warning,
        summary: "`assertion_to` names something that the ARM attribute cannot hold.",
        explanation: "Subtypes, supertypes, aggregates, selects and their extensions all count.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: §
    aimelt: PATH
    refpath: |-
      sale.goods[i] -> book
",
        failing: "Sale",
        passing: "Book",
    }
    PathStart {
        code: "path-start",
        level: Warning,
        summary: "The path of an attribute does not start at its entity's MIM element.",
        explanation: "A subtype, a supertype, or a select that holds the element will also do. With no \
            path, the attribute's own MIM element must belong to one of those.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      §item => book
",
        failing: "",
        passing: "sale.goods[i] -> ",
    }
    PathEnd {
        code: "path-end",
        level: Warning,
        summary: "A path does not end at what the asserted entity maps to.",
        explanation: "That is taken from the mapping of the module that declares the entity. If it has no \
            entry there, nothing is reported.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale§
- entity: Book
  aimelt: book
",
        failing: "",
        passing: ".goods[i] -> book",
    }
    WrongOrigin {
        code: "wrong-origin",
        level: Error,
        summary: "An entry says something false about where its ARM element comes from.",
        explanation: "This covers `original_module`, `inherited_from_entity`, `inherited_from_module`, \
            `extended_select`, `SELF\\entity`, and the `entity` of a subtype constraint. On an `sc` \
            entry, `original_module` is the module that declares the constraint.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  original_module: §
",
        failing: "stock",
        passing: "shop",
    }
    WrongArmReference {
        code: "wrong-arm-reference",
        level: Error,
        summary: "/SUPERTYPE/, /SUBTYPE/ or /MAPPING_OF/ names the wrong ARM entity.",
        explanation: "The entity must stand in that relation to the entry's own.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Book
  aimelt: /SUPERTYPE(§)/
",
        failing: "Sale",
        passing: "Item",
    }
    NotAConstraint {
        code: "not-a-constraint",
        level: Hint,
        summary: "The MIM side of an `sc` entry names an entity or a rule.",
        explanation: "Published mappings do this on purpose, where the MIM has no subtype constraint of its own.",
        example: r#"
//- shop/module.xml
<module name="shop">
  <mapping_table>
    <sc entity="Item"><constraint>§</constraint></sc>
  </mapping_table>
</module>
"#,
        failing: "item",
        passing: "",
    }
    DetachedExtension {
        code: "detached-extension",
        level: Warning,
        summary: "A `refpath_extend` does not join the original module's path.",
        explanation: "It must start from a place on the path that the module which declares the attribute \
            gives for it.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    assertion_to: Book
    aimelt: PATH
    refpath: |-
      sale.goods[i] -> goods
//- fair/arm.exp
SCHEMA Fair_arm; USE FROM Shop_arm; END_SCHEMA;
//- fair/mim.exp
SCHEMA Fair_mim; USE FROM Shop_mim; END_SCHEMA;
//- fair/mapping.yaml
ae:
- entity: Sale
  aa:
  - attribute: sold
    refpath_extend:
      content: §item => book
",
        failing: "",
        passing: "goods = item ",
    }
    SharedShortName {
        code: "shared-short-name",
        level: Warning,
        summary: "Two entities have the same short name.",
        explanation: "All module.xml files of the workspace and its libraries are compared.",
        example: r#"
//- shop/module.xml
<module name="shop">
  <mapping_table/>
  <shortname name="ITM" entity="item"/>
  <shortname name="§" entity="book"/>
</module>
"#,
        failing: "ITM",
        passing: "BK",
    }
    UnmappedEntity {
        code: "unmapped-entity",
        level: Warning,
        summary: "The mapping has no entry for an ARM entity.",
        explanation: "It is shown on the declaration in the ARM. A module with no mapping file gets no \
            such warning.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
- entity: Item
  aimelt: item
§",
        failing: "",
        passing: "- entity: Book
  aimelt: book
",
    }
    UnmappedAttribute {
        code: "unmapped-attribute",
        level: Warning,
        summary: "The mapping has no entry for an explicit attribute.",
        explanation: "An entry under a subtype counts. Redeclarations need none.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
§",
        failing: "",
        passing: "  aa:
  - attribute: sold
    aimelt: sale.goods
",
    }
    UnmappedMember {
        code: "unmapped-member",
        level: Warning,
        summary: "The mapping has no entry for a member of an attribute's select, or for one that the ARM adds to an extensible select.",
        explanation: "An attribute needs an entry for each member of its select, unless one entry is for the \
            select itself or has no `assertion_to`. For a member that an extension adds, some attribute \
            that holds the select must have an entry with that `assertion_to`. \
            An assertion to `*` covers the members whose /MAPPING_OF/ it lists, or all if it lists none.",
        example: r"
//- shop/arm.exp
SCHEMA Shop_arm;
TYPE ware = EXTENSIBLE SELECT; END_TYPE;
TYPE shop_ware = SELECT BASED_ON ware WITH (Book); END_TYPE;
ENTITY Book; END_ENTITY;
ENTITY Sale; sold : ware; END_ENTITY;
END_SCHEMA;
//- shop/mapping.yaml
ae:
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
§",
        failing: "",
        passing: "    assertion_to: Book
",
    }
}
