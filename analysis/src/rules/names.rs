//! Rules about names and imports.

declare_rules! {
    UnknownSchema {
        code: "unknown-schema",
        level: Error,
        summary: "USE FROM or REFERENCE FROM names a schema that no file declares.",
        explanation: "Names that might have come from it are not reported. If the schema is outside the \
            workspace, add its folder to `libraries` in express.toml.",
        example: r"
SCHEMA stock;
ENTITY item; END_ENTITY;
END_SCHEMA;
SCHEMA shop;
USE FROM §;
END_SCHEMA;
",
        failing: "stok",
        passing: "stock",
    }
    AmbiguousSchema {
        code: "ambiguous-schema",
        level: Warning,
        summary: "Two files have an equal claim to an imported schema.",
        explanation: "An import takes the schema in its own file; else a short form over a long form or \
            concatenation; else the workspace's over a library's; else the nearest by folder. Of \
            those that remain, such as the editions in one folder, it takes the one that has the items \
            that it lists; else the one that serves the other importers best; else the fullest; \
            else the first by path. Each choice is reported once, in the first file that makes it. \
            To settle it, leave the others out with `exclude` in express.toml.",
        example: r"
//- a/stock.exp
SCHEMA stock;
ENTITY item; END_ENTITY;
END_SCHEMA;
//- b/stock.exp
SCHEMA §;
ENTITY item; END_ENTITY;
END_SCHEMA;
//- shop.exp
SCHEMA shop;
USE FROM stock;
END_SCHEMA;
",
        failing: "stock",
        passing: "old_stock",
    }
    UnknownItem {
        code: "unknown-item",
        level: Error,
        summary: "An import lists a name that the other schema does not have.",
        explanation: "A schema offers what it declares and what it USEs.",
        example: r"
SCHEMA stock;
ENTITY item; END_ENTITY;
END_SCHEMA;
SCHEMA shop;
USE FROM stock (§);
ENTITY sale; sold : §; END_ENTITY;
END_SCHEMA;
",
        failing: "items",
        passing: "item",
    }
    UnimportableItem {
        code: "unimportable-item",
        level: Error,
        summary: "An import lists something that cannot be imported that way.",
        explanation: "USE FROM takes entities and types. REFERENCE FROM also takes constants, functions \
            and procedures. Neither takes a rule, a subtype constraint, or what the other schema \
            only REFERENCEs (clause 11).",
        example: r"
SCHEMA stock;
CONSTANT dozen : INTEGER := 12; END_CONSTANT;
END_SCHEMA;
SCHEMA shop;
§ FROM stock (dozen);
CONSTANT gross : INTEGER := 12 * dozen; END_CONSTANT;
END_SCHEMA;
",
        failing: "USE",
        passing: "REFERENCE",
    }
    NameClash {
        code: "name-clash",
        level: Error,
        summary: "Two different declarations have one name in a schema.",
        explanation: "One declaration that arrives by several routes is no clash. Rename one of the two \
            with AS.",
        example: r"
SCHEMA stock;
ENTITY item; END_ENTITY;
END_SCHEMA;
SCHEMA shop;
USE FROM stock (item§);
ENTITY item; END_ENTITY;
END_SCHEMA;
",
        failing: "",
        passing: " AS stock_item",
    }
    UnknownName {
        code: "unknown-name",
        level: Error,
        summary: "A name is not visible where it is used.",
        explanation: "Importing an entity or a select does not make the names of its supertypes, attribute \
            types or members visible. The message says which schema declares the name, if one \
            does.",
        example: r"
SCHEMA stock;
ENTITY item; END_ENTITY;
END_SCHEMA;
SCHEMA shop;
§
ENTITY sale; sold : item; END_ENTITY;
END_SCHEMA;
",
        failing: "",
        passing: "USE FROM stock (item);",
    }
    WrongKind {
        code: "wrong-kind",
        level: Error,
        summary: "A name means the wrong kind of thing for its place.",
        explanation: "A supertype must be an entity, the type of an attribute an entity or a defined type, \
            and so on.",
        example: r"
SCHEMA shop;
§
ENTITY book SUBTYPE OF (item); END_ENTITY;
END_SCHEMA;
",
        failing: "TYPE item = STRING; END_TYPE;",
        passing: "ENTITY item; END_ENTITY;",
    }
    DuplicateName {
        code: "duplicate-name",
        level: Error,
        summary: "A name is declared twice in one scope.",
        explanation: "Letter case makes no difference. An attribute shares its scope with the inherited \
            attributes and the rule labels of its entity, and an enumeration item with the items \
            of its base.",
        example: r"
SCHEMA shop;
ENTITY item;
  price : REAL;
  § : REAL;
END_ENTITY;
END_SCHEMA;
",
        failing: "Price",
        passing: "cost",
    }
    RepeatedName {
        code: "repeated-name",
        level: Warning,
        summary: "A select, a SUBTYPE OF or the head of a rule lists a name twice.",
        explanation: "The repetition has no effect, and may stand where another name was meant. \
            Only `ONEOF (a, a)` has an effect: it leaves `a` without instances (annex C).",
        example: r"
SCHEMA shop;
ENTITY book; END_ENTITY;
TYPE goods = SELECT (book§); END_TYPE;
END_SCHEMA;
",
        failing: ", book",
        passing: "",
    }
    HiddenName {
        code: "hidden-name",
        level: Warning,
        summary: "A function or a procedure is called where an attribute or a variable has its name.",
        explanation: "The inner name hides the outer one (clause 10.2). Some tools make the call all the \
            same, and others refuse it.",
        example: r"
SCHEMA shop;
FUNCTION tax (price : REAL) : REAL; RETURN (price / 5); END_FUNCTION;
ENTITY item;
  price : REAL;
DERIVE
  § : REAL := tax(price);
END_ENTITY;
END_SCHEMA;
",
        failing: "tax",
        passing: "duty",
    }
}
