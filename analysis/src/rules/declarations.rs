//! Rules about entities and types.

declare_rules! {
    InheritanceCycle {
        code: "inheritance-cycle",
        level: Error,
        summary: "An entity is its own supertype.",
        explanation: "The graph of subtypes has no cycles (clause 9.2.3).",
        example: r"
SCHEMA shop;
ENTITY item§; END_ENTITY;
ENTITY book SUBTYPE OF (item); END_ENTITY;
END_SCHEMA;
",
        failing: " SUBTYPE OF (book)",
        passing: "",
    }
    NotASubtype {
        code: "not-a-subtype",
        level: Error,
        summary: "A supertype expression or TOTAL_OVER names an entity that is not a subtype.",
        explanation: "A subtype must itself say SUBTYPE OF. The same rule covers a `SELF\\entity` in a \
            UNIQUE rule that names no supertype.",
        example: r"
SCHEMA shop;
ENTITY item SUPERTYPE OF (book); END_ENTITY;
ENTITY book§; END_ENTITY;
END_SCHEMA;
",
        failing: "",
        passing: " SUBTYPE OF (item)",
    }
    InvalidRedeclaration {
        code: "invalid-redeclaration",
        level: Error,
        summary: "A redeclared attribute does not specialise the inherited one.",
        explanation: "A redeclaration may narrow the type or the bounds, make an OPTIONAL attribute \
            mandatory, or make an explicit one derived (clauses 9.2.3.4 and 9.2.7). A \
            select can be narrowed only to its members, their subtypes, and types defined from them. \
            An extensible select is taken to admit whatever an extension could add.",
        example: r"
SCHEMA shop;
ENTITY item; price : REAL; END_ENTITY;
ENTITY book SUBTYPE OF (item);
  SELF\item.price : §;
END_ENTITY;
END_SCHEMA;
",
        failing: "STRING",
        passing: "INTEGER",
    }
    AmbiguousAttribute {
        code: "ambiguous-attribute",
        level: Error,
        summary: "A name means attributes of two different supertypes.",
        explanation: "A group qualifier tells them apart (clause 9.2.3.3).",
        example: r"
SCHEMA shop;
ENTITY item; price : REAL; END_ENTITY;
ENTITY service; price : REAL; END_ENTITY;
ENTITY bundle SUBTYPE OF (item, service);
WHERE
  WR1: §price > 0;
END_ENTITY;
END_SCHEMA;
",
        failing: "",
        passing: "SELF\\item.",
    }
    InvalidInverse {
        code: "invalid-inverse",
        level: Error,
        summary: "An inverse attribute is FOR an attribute that cannot refer to its entity.",
        explanation: "That attribute must be explicit, and its type must be able to hold the entity \
            (clause 9.2.1.3).",
        example: r"
SCHEMA shop;
ENTITY sale; sold : item; price : REAL; END_ENTITY;
ENTITY item;
INVERSE
  sales : SET OF sale FOR §;
END_ENTITY;
END_SCHEMA;
",
        failing: "price",
        passing: "sold",
    }
    InvalidExtension {
        code: "invalid-extension",
        level: Error,
        summary: "A select or an enumeration breaks the rules of extension.",
        explanation: "The base must be EXTENSIBLE and of the same kind, a GENERIC_ENTITY select admits \
            only entities, and only an EXTENSIBLE or BASED_ON type may list nothing (clause \
            8.4).",
        example: r"
SCHEMA shop;
TYPE size = §ENUMERATION OF (small); END_TYPE;
TYPE more = ENUMERATION BASED_ON size WITH (large); END_TYPE;
END_SCHEMA;
",
        failing: "",
        passing: "EXTENSIBLE ",
    }
    CircularType {
        code: "circular-type",
        level: Error,
        summary: "A type is defined in terms of itself.",
        explanation: "A type may contain itself only by way of an aggregate or an entity.",
        example: r"
SCHEMA shop;
TYPE price = cost; END_TYPE;
TYPE cost = §; END_TYPE;
END_SCHEMA;
",
        failing: "price",
        passing: "REAL",
    }
    CircularConstant {
        code: "circular-constant",
        level: Error,
        summary: "A constant is defined in terms of itself.",
        explanation: "It can have no value (clause 9.4).",
        example: r"
SCHEMA shop;
CONSTANT
  net : REAL := §;
  gross : REAL := net * 1.2;
END_CONSTANT;
END_SCHEMA;
",
        failing: "gross / 1.2",
        passing: "10.0",
    }
    InvalidBounds {
        code: "invalid-bounds",
        level: Error,
        summary: "The bounds of an aggregate, or a width, cannot hold.",
        explanation: "Bounds that literals and constants give are checked (clause 8.2).",
        example: r"
SCHEMA shop;
TYPE prices = LIST [§] OF REAL; END_TYPE;
END_SCHEMA;
",
        failing: "3:1",
        passing: "1:3",
    }
}
