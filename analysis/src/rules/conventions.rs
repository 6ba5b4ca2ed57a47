//! The conventions of the `sc4` profile.

declare_rules! {
    NameCase {
        code: "name-case",
        level: Info,
        summary: "A declared name is not in the conventional letter case.",
        explanation: "ARM entities start with a capital. Other entities, and all types, are in lower case.",
        example: r"
SCHEMA Shop_arm;
ENTITY §; END_ENTITY;
END_SCHEMA;
",
        failing: "item",
        passing: "Item",
    }
    ReferenceCase {
        code: "reference-case",
        level: Info,
        summary: "A name is not spelt as it is declared.",
        explanation: "EXPRESS ignores letter case, but readers and publishing tools do not.",
        example: r"
SCHEMA shop;
ENTITY item; price : REAL; END_ENTITY;
ENTITY sale; sold : §; END_ENTITY;
END_SCHEMA;
",
        failing: "Item",
        passing: "item",
    }
    LabelSequence {
        code: "label-sequence",
        level: Info,
        summary: "Rules are not labelled WR1, WR2, … or UR1, UR2, ….",
        explanation: "The first label out of sequence in each clause is reported.",
        example: r"
SCHEMA shop;
ENTITY item;
  price : REAL;
WHERE
  WR1: price > 0;
  §: price < 100;
END_ENTITY;
END_SCHEMA;
",
        failing: "WR3",
        passing: "WR2",
    }
    UnpairedProposition {
        code: "unpaired-proposition",
        level: Info,
        summary: "An informal proposition lacks its marker or its description.",
        explanation: "A marker `--IP1:` in a declaration goes with a remark tagged \
            `schema.declaration.wr:IP1`.",
        example: r"
SCHEMA shop;
ENTITY item;
--IP1:
END_ENTITY;
§
END_SCHEMA;
",
        failing: "",
        passing: "(*\"shop.item.wr:IP1\" It is for sale. *)",
    }
    PropositionKey {
        code: "proposition-key",
        level: Info,
        summary: "The key of a proposition, in a tag or a link, is malformed.",
        explanation: "An informal proposition has the key `wr:IP1`. The label of a domain rule stands alone \
            or after `wr:`, and that of a uniqueness rule alone or after `ur:`. Nothing else has a prefix.",
        example: r#"
SCHEMA shop;
ENTITY item;
--IP1:
END_ENTITY;
(*"shop.item.§" It is for sale. *)
END_SCHEMA;
"#,
        failing: "ip:IP1",
        passing: "wr:IP1",
    }
    LinkCase {
        code: "link-case",
        level: Info,
        summary: "A name in a link or a tag is not in the letter case of its declaration.",
        explanation: "The anchors of a published document keep the case of the declarations, so such a \
            link may lead nowhere there. The label of a link is free.",
        example: r#"
SCHEMA shop;
ENTITY item; END_ENTITY;
(*"shop" It sells each <<express:shop.§,item>>. *)
END_SCHEMA;
"#,
        failing: "Item",
        passing: "item",
    }
    StrayPlus {
        code: "stray-plus",
        level: Info,
        summary: "A line of a description holds only `+`, and continues no list item.",
        explanation: "In AsciiDoc such a line joins the next block to a list item. Anywhere else it is \
            printed. A blank line separates paragraphs.",
        example: r#"
SCHEMA shop;
(*"shop"
It sells goods.
§
It buys them too.
*)
END_SCHEMA;
"#,
        failing: "+",
        passing: "",
    }
    InlineBlockImage {
        code: "inline-block-image",
        level: Info,
        summary: "A description has `image::` within a paragraph.",
        explanation: "With two colons an image is a block, and needs a line of its own outside any \
            paragraph. An image in the text has one colon.",
        example: r#"
SCHEMA shop;
(*"shop" Its sign is §sign.svg[]. *)
END_SCHEMA;
"#,
        failing: "image::",
        passing: "image:",
    }
    NonAscii {
        code: "non-ascii",
        level: Info,
        summary: "The text has a character beyond ASCII.",
        explanation: "Published schemas are ASCII, remarks included. The first such character on each line \
            is reported.",
        example: r"
SCHEMA shop;
ENTITY item; END_ENTITY; -- priced in §
END_SCHEMA;
",
        failing: "€",
        passing: "euros",
    }
    ArmImport {
        code: "arm-import",
        level: Info,
        summary: "An ARM imports a schema that is not an ARM.",
        explanation: "An ARM is a schema whose name ends in `_arm`.",
        example: r"
SCHEMA §;
TYPE label = STRING; END_TYPE;
END_SCHEMA;
SCHEMA Shop_arm;
USE FROM §;
END_SCHEMA;
",
        failing: "Stock_mim",
        passing: "Stock_arm",
    }
    SchemaVersion {
        code: "schema-version",
        level: Info,
        summary: "A schema's version identifier is malformed, or names another schema.",
        explanation: "Its last arc is the name of the schema, with hyphens for underscores.",
        example: r"
SCHEMA Shop_arm '{ iso standard 10303 part(1999) version(1) schema(1) §(1) }';
ENTITY Item; END_ENTITY;
END_SCHEMA;
",
        failing: "stock-arm",
        passing: "shop-arm",
    }
}
