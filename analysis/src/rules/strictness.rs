//! Rules of the language that published schemas break without harm, or that tools read differently.

declare_rules! {
    AggregateKind {
        code: "aggregate-kind",
        level: Warning,
        summary: "An aggregate is of a kind that its place does not take.",
        explanation: "Intersection, difference, subset and superset take bags and sets, and union takes no \
            array (clause 12.6). A list, an array, and a bag or set cannot be compared with or given to one \
            another (clauses 12.11 and 13.3.2). Most tools convert the value, each in its own way.",
        example: r"
SCHEMA shop;
FUNCTION in_both (a, b : § OF STRING) : INTEGER;
  RETURN (SIZEOF(a * b));
END_FUNCTION;
END_SCHEMA;
",
        failing: "LIST",
        passing: "SET",
    }
    NotInSelect {
        code: "not-in-select",
        level: Warning,
        summary: "A value is given to, or compared with, a select that cannot hold it.",
        explanation: "No member of the select has a value in common with the other type (clauses 12.11 and \
            13.3.2). An extensible select is taken to hold anything of its kind.",
        example: r"
SCHEMA shop;
ENTITY item; END_ENTITY;
ENTITY service; END_ENTITY;
TYPE goods = SELECT (item§); END_TYPE;
FUNCTION offer (s : service) : goods;
  RETURN (s);
END_FUNCTION;
END_SCHEMA;
",
        failing: "",
        passing: ", service",
    }
    NotAnInteger {
        code: "not-an-integer",
        level: Warning,
        summary: "A REAL stands where an integer is needed.",
        explanation: "Indices, bounds, widths, repetitions, positions in INSERT and REMOVE, and the argument \
            of ODD are integers. `/` always gives a REAL; `DIV` gives an integer (clause 12.1).",
        example: r"
SCHEMA shop;
FUNCTION median (prices : LIST OF REAL) : REAL;
  RETURN (prices[SIZEOF(prices) § 2]);
END_FUNCTION;
END_SCHEMA;
",
        failing: "/",
        passing: "DIV",
    }
    InitializerSize {
        code: "initializer-size",
        level: Warning,
        summary: "An aggregate initializer has a number of elements that its type does not allow.",
        explanation: "It has more than the upper bound, it does not fill an aggregate of fixed size, or a \
            repetition is negative (clauses 12.9 and 13.3.2). `[]` is accepted as the start of any aggregate.",
        example: r"
SCHEMA shop;
CONSTANT
  quarters : ARRAY [1:4] OF REAL := [0.0 : §];
END_CONSTANT;
END_SCHEMA;
",
        failing: "5",
        passing: "4",
    }
    UnknownAsBoolean {
        code: "unknown-as-boolean",
        level: Warning,
        summary: "UNKNOWN is given where a BOOLEAN is needed.",
        explanation: "A BOOLEAN is TRUE or FALSE (clause 8.1.5). Declare it LOGICAL, or give `?`.",
        example: r"
SCHEMA shop;
FUNCTION in_stock : §;
  RETURN (UNKNOWN);
END_FUNCTION;
END_SCHEMA;
",
        failing: "BOOLEAN",
        passing: "LOGICAL",
    }
    UnorderedItems {
        code: "unordered-items",
        level: Warning,
        summary: "The items of an extensible enumeration are compared by their order.",
        explanation: "Only an enumeration that is neither EXTENSIBLE nor BASED_ON another has an order (clause \
            8.4.1).",
        example: r"
SCHEMA shop;
TYPE size = §ENUMERATION OF (small, large); END_TYPE;
ENTITY item;
  fit : size;
WHERE
  WR1: fit < size.large;
END_ENTITY;
END_SCHEMA;
",
        failing: "EXTENSIBLE ",
        passing: "",
    }
    EmptyParentheses {
        code: "empty-parentheses",
        level: Warning,
        summary: "A function or a procedure without parameters is called with `()`.",
        explanation: "Only an entity constructor has empty parentheses. Some tools refuse them elsewhere.",
        example: r"
SCHEMA shop;
FUNCTION tax : REAL; RETURN (0.2); END_FUNCTION;
FUNCTION gross (net : REAL) : REAL;
  RETURN (net + net * tax§);
END_FUNCTION;
END_SCHEMA;
",
        failing: "()",
        passing: "",
    }
    InvalidComplexValue {
        code: "invalid-complex-value",
        level: Warning,
        summary: "`||` joins parts that cannot be one instance.",
        explanation: "The same entity is constructed twice (clause 12.10), or ONEOF keeps two of the parts \
            apart.",
        example: r"
SCHEMA shop;
ENTITY item; price : REAL; END_ENTITY;
ENTITY book SUBTYPE OF (item); pages : INTEGER; END_ENTITY;
FUNCTION sample : item;
  RETURN (item(9) || §(300));
END_FUNCTION;
END_SCHEMA;
",
        failing: "item",
        passing: "book",
    }
    MissingReturn {
        code: "missing-return",
        level: Warning,
        summary: "A function can reach its end without a RETURN.",
        explanation: "Every path through a function gives a value (clause 9.5.1); `RETURN (?)` says that there \
            is none. A CASE leaves no path open if it has every item of its enumeration, or every value \
            that the conditions before it let through.",
        example: r"
SCHEMA shop;
FUNCTION discount (count : INTEGER) : REAL;
  IF count > 9 THEN RETURN (0.1); END_IF;
  §;
END_FUNCTION;
END_SCHEMA;
",
        failing: "",
        passing: "RETURN (0.0)",
    }
    RuleWithoutSelf {
        code: "rule-without-self",
        level: Warning,
        summary: "A domain rule mentions neither SELF nor an attribute.",
        explanation: "It gives the same verdict on every value (clauses 9.1 and 9.2.2.2).",
        example: r"
SCHEMA shop;
CONSTANT least : REAL := 1.0; END_CONSTANT;
ENTITY item;
  price : REAL;
WHERE
  WR1: § > 0;
END_ENTITY;
END_SCHEMA;
",
        failing: "least",
        passing: "price",
    }
    GeneralizedType {
        code: "generalized-type",
        level: Warning,
        summary: "GENERIC_ENTITY, or an ARRAY without bounds, stands where the type must be definite.",
        explanation: "These belong in algorithms, and in the attributes of an ABSTRACT entity, whose subtypes \
            redeclare them (clauses 8.2.1 and 9.2.4).",
        example: r"
SCHEMA shop;
ENTITY shelf;
  prices : ARRAY §OF REAL;
END_ENTITY;
END_SCHEMA;
",
        failing: "",
        passing: "[1:3] ",
    }
    LooseRedeclaration {
        code: "loose-redeclaration",
        level: Warning,
        summary: "A redeclaration keeps the kind of value, but drops something that the inherited type demands.",
        explanation: "A defined type specialises its underlying type, and not the reverse. A redeclaration \
            cannot widen a string, drop UNIQUE or make elements OPTIONAL either (clause 9.2.7).",
        example: r"
SCHEMA shop;
ENTITY item; code : STRING (8); END_ENTITY;
ENTITY book SUBTYPE OF (item);
  SELF\item.code : STRING (§);
END_ENTITY;
END_SCHEMA;
",
        failing: "13",
        passing: "6",
    }
}
