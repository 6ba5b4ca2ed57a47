//! Rules about names in strings and remarks, and about what is never used.

declare_rules! {
    UnknownTypeString {
        code: "unknown-type-string",
        level: Warning,
        summary: "A string for TYPEOF, ROLESOF or USEDIN names nothing.",
        explanation: "The test is then always false, or the bag always empty, and the rule never fires. \
            Literals and string constants joined by `+` are read as one. A type may be named by \
            the schema that declares it or by one that imports it. A schema outside the \
            workspace is left alone unless its name is close to one inside. In a long form, which \
            nobody edits, this is a hint unless the settings give the rule a level.",
        example: r"
SCHEMA shop;
ENTITY item;
  price : REAL;
WHERE
  WR1: 'SHOP.§' IN TYPEOF(SELF);
END_ENTITY;
END_SCHEMA;
",
        failing: "ITEMS",
        passing: "ITEM",
    }
    ImplicitTypeString {
        code: "implicit-type-string",
        level: Hint,
        summary: "A string names a type by a schema that interfaces it only implicitly.",
        explanation: "Published schemas do this, and it works in a long form, where every schema name \
            is replaced. In a short form the type has no name in that schema.",
        example: r"
SCHEMA stock;
ENTITY item; END_ENTITY;
ENTITY book SUBTYPE OF (item); END_ENTITY;
END_SCHEMA;
SCHEMA shop;
USE FROM stock (book);
ENTITY sale;
  sold : book;
WHERE
  WR1: '§.ITEM' IN TYPEOF(sold);
END_ENTITY;
END_SCHEMA;
",
        failing: "SHOP",
        passing: "STOCK",
    }
    TypeStringCase {
        code: "type-string-case",
        level: Warning,
        summary: "A name that is compared with a result of TYPEOF or ROLESOF is not in upper case.",
        explanation: "Those functions give upper case, and strings are compared exactly (clause 15.25).",
        example: r"
SCHEMA shop;
ENTITY item;
  price : REAL;
WHERE
  WR1: '§' IN TYPEOF(SELF);
END_ENTITY;
END_SCHEMA;
",
        failing: "shop.item",
        passing: "SHOP.ITEM",
    }
    DanglingTag {
        code: "dangling-tag",
        level: Warning,
        summary: "The tag of a remark names nothing.",
        explanation: "The description is then attached to nothing. A tag is looked up from where the \
            remark stands, or starts with a schema name. The `linkend` of an `ext_description` is a \
            tag too.",
        example: r#"
SCHEMA shop;
ENTITY item; price : REAL; END_ENTITY;
(*"shop.item.§" What it costs. *)
END_SCHEMA;
"#,
        failing: "prise",
        passing: "price",
    }
    RepeatedTag {
        code: "repeated-tag",
        level: Warning,
        summary: "A second description has the same key.",
        explanation: "Only one of them is published. Join them, or make the second a `__note`. Notes, \
            examples, figures and tables may repeat unless they are named, and so may tail remarks.",
        example: r#"
SCHEMA shop;
ENTITY item; END_ENTITY;
END_SCHEMA;
(*"shop.item" A thing for sale. *)
(*"shop.item§" It may be sold out. *)
"#,
        failing: "",
        passing: ".__note",
    }
    MisplacedTag {
        code: "misplaced-tag",
        level: Warning,
        summary: "The tag of a remark starts with a schema that is in another file.",
        explanation: "A schema is published with the descriptions in its own file, so this one is shown \
            nowhere. It has often been pasted along with a declaration.",
        example: r#"
//- stock.exp
SCHEMA stock; ENTITY item; END_ENTITY; END_SCHEMA;
//- shop.exp
SCHEMA shop; ENTITY item; END_ENTITY; END_SCHEMA;
(*"§.item" A thing for sale. *)
"#,
        failing: "stock",
        passing: "shop",
    }
    DocumentSyntax {
        code: "document-syntax",
        level: Warning,
        summary: "The XML of a file of descriptions, or the YAML of a manifest, is broken.",
        explanation: "The names after the fault may not be checked, found or renamed.",
        example: r#"
//- shop.exp
SCHEMA shop; END_SCHEMA;
//- descriptions.xml
<ext_description linkend="shop">Buying § selling.</ext_description>
"#,
        failing: "&",
        passing: "&amp;",
    }
    DanglingLink {
        code: "dangling-link",
        level: Warning,
        summary: "A link in a description names nothing.",
        explanation: "This covers `<<express:…>>` in remarks, mappings and AsciiDoc files, `express_ref` \
            in XML, and the schema names in a manifest. A link to a note needs that note. Change \
            histories are left alone.",
        example: r#"
SCHEMA shop;
ENTITY item; price : REAL; END_ENTITY;
(*"shop" It sells <<express:shop.§>>. *)
END_SCHEMA;
"#,
        failing: "items",
        passing: "item",
    }
    UnusedImport {
        code: "unused-import",
        level: Hint,
        summary: "A listed item is imported and never used.",
        explanation: "An item that another schema imports onward, or that the module's mapping names, is \
            used. USE FROM also makes an entity instantiable, which may be the purpose.",
        example: r"
SCHEMA stock;
ENTITY item; END_ENTITY;
END_SCHEMA;
SCHEMA shop;
REFERENCE FROM stock (item);
ENTITY sale;§ END_ENTITY;
END_SCHEMA;
",
        failing: "",
        passing: " sold : item;",
    }
    RepeatedImport {
        code: "repeated-import",
        level: Hint,
        summary: "An item is listed twice in the imports of a schema.",
        explanation: "The second has no effect.",
        example: r"
SCHEMA stock;
ENTITY item; END_ENTITY;
END_SCHEMA;
SCHEMA shop;
USE FROM stock (item§);
ENTITY sale; sold : item; END_ENTITY;
END_SCHEMA;
",
        failing: ", item",
        passing: "",
    }
    UnusedLocal {
        code: "unused-local",
        level: Hint,
        summary: "A local variable is never used.",
        explanation: "It can be removed.",
        example: r"
SCHEMA shop;
FUNCTION twice (n : INTEGER) : INTEGER;
  LOCAL
    two : INTEGER := 2;
  END_LOCAL;
  RETURN (§ * n);
END_FUNCTION;
END_SCHEMA;
",
        failing: "2",
        passing: "two",
    }
    UnusedParameter {
        code: "unused-parameter",
        level: Hint,
        summary: "A parameter is never used.",
        explanation: "Another name may have been written in its place.",
        example: r"
SCHEMA shop;
FUNCTION twice (n : INTEGER) : INTEGER;
  RETURN (2 * §);
END_FUNCTION;
END_SCHEMA;
",
        failing: "2",
        passing: "n",
    }
}
