//! Rules about exchange files.

declare_rules! {
    DataSyntax {
        code: "data-syntax",
        level: Error,
        summary: "An exchange file does not follow ISO 10303-21.",
        explanation: "One fault costs one instance, and the others are checked as usual. A wrong header or \
            section, a number that two instances share, NaN and infinity, and a second exchange \
            structure are also reported under this code.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; name : STRING; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM('jar'§);
ENDSEC; END-ISO-10303-21;
",
        failing: ",",
        passing: "",
    }
    DataEncoding {
        code: "data-encoding",
        level: Warning,
        summary: "A string holds a character outside ASCII, in a file of edition 1 or 2, or in an unknown code page.",
        explanation: "It is read as UTF-8, or else as Windows-1252, but other programs may not do so. Only the \
            first is reported.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; name : STRING; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM('caf§');
ENDSEC; END-ISO-10303-21;
",
        failing: "é",
        passing: "\\X\\E9",
    }
    DataPreamble {
        code: "data-preamble",
        level: Warning,
        summary: "Text stands before the `ISO-10303-21;` that opens an exchange file.",
        explanation: "It may be a mail header, or the marker of a merge conflict. Up to 4 KiB of it are passed \
            over, as is text after the end of the file that holds no more data.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; END_ENTITY;
END_SCHEMA;
//- sale.stp
§
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM();
ENDSEC; END-ISO-10303-21;
",
        failing: "Subject: the sale",
        passing: "/* The sale */",
    }
    DataLax {
        code: "data-lax",
        level: Info,
        summary: "An exchange file has a form that ISO 10303-21 forbids, but whose meaning is clear.",
        explanation: "These are lower case in keywords, enumeration values, exponents, hexadecimal digits \
            and schema names; a byte-order mark; UTF-16; and an empty list or a string of over 256 \
            characters in the header. The file is read as usual, and one note names them all. \
            `validate --strict` makes each an error.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=§();
ENDSEC; END-ISO-10303-21;
",
        failing: "Item",
        passing: "ITEM",
    }
    DataLimit {
        code: "data-limit",
        level: Error,
        summary: "An exchange file is past one of the reader's limits.",
        explanation: "A file may take 1 GiB, values may nest 64 deep, and a number must fit in 64 bits. After \
            100,000 faults of syntax the rest is not read.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; stock : INTEGER; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM(§);
ENDSEC; END-ISO-10303-21;
",
        failing: "99999999999999999999",
        passing: "99",
    }
    DataUnchecked {
        code: "data-unchecked",
        level: Info,
        summary: "A part of an exchange file is read, but not checked.",
        explanation: "These are the anchors, references and constants of edition 3, and sections of another \
            schema. Nothing is ever fetched. A rule that needs such a value, or one that has a fault, \
            is not evaluated, and one note counts those. The editor also says so of an open file whose \
            schema is not in the workspace.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; stock : INTEGER; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'4;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM(§);
ENDSEC; END-ISO-10303-21;
",
        failing: "@DOZEN",
        passing: "12",
    }
    UnknownEntity {
        code: "unknown-entity",
        level: Error,
        summary: "The schema has no entity of an instance's name.",
        explanation: "A short name is known if a `module.xml` in the workspace lists it.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=§();
ENDSEC; END-ISO-10303-21;
",
        failing: "ITME",
        passing: "ITEM",
    }
    ImpossibleInstance {
        code: "impossible-instance",
        level: Error,
        summary: "No instance can be of just these entities.",
        explanation: "An abstract entity needs one of its subtypes, and ONEOF, AND and TOTAL_OVER limit which \
            subtypes go together (annex B). A complex instance lists each of its entities once, \
            supertypes too, in alphabetical order.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item ABSTRACT SUPERTYPE; END_ENTITY;
ENTITY book SUBTYPE OF (item); END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=§();
ENDSEC; END-ISO-10303-21;
",
        failing: "ITEM",
        passing: "BOOK",
    }
    ArgumentCount {
        code: "argument-count",
        level: Error,
        summary: "An instance has too many or too few arguments.",
        explanation: "A simple instance has one for each explicit attribute, those of its supertypes first. \
            Each part of a complex instance has only its own.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; name : STRING; stock : OPTIONAL INTEGER; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM('jar'§);
ENDSEC; END-ISO-10303-21;
",
        failing: "",
        passing: ",$",
    }
    MissingValue {
        code: "missing-value",
        level: Error,
        summary: "`$` stands where a value is required.",
        explanation: "Only an OPTIONAL attribute, or an element of an ARRAY OF OPTIONAL, may be left out.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; name : STRING; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM(§);
ENDSEC; END-ISO-10303-21;
",
        failing: "$",
        passing: "''",
    }
    WrongValue {
        code: "wrong-value",
        level: Error,
        summary: "A value is not of its attribute's type.",
        explanation: "Redeclarations and the extensions of selects and enumerations count. In a select, a \
            value that is no instance is written with its type, as `WEIGHT(2.5)`. `*` stands for an \
            attribute that a subtype derives, and for nothing else.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; stock : INTEGER; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM(§);
ENDSEC; END-ISO-10303-21;
",
        failing: "'12'",
        passing: "12",
    }
    WrongSize {
        code: "wrong-size",
        level: Error,
        summary: "An aggregate is outside its bounds, or a string or binary outside its width.",
        explanation: "Bounds and widths that are expressions are evaluated for each instance.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; size : LIST [2:3] OF REAL; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM((1.5§));
ENDSEC; END-ISO-10303-21;
",
        failing: "",
        passing: ",2.",
    }
    RepeatedElement {
        code: "repeated-element",
        level: Error,
        summary: "A SET, or an aggregate of UNIQUE elements, holds one element twice.",
        explanation: "Two instances are different elements even if their values are equal.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; tags : SET OF STRING; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM(('new','§'));
ENDSEC; END-ISO-10303-21;
",
        failing: "new",
        passing: "glass",
    }
    DanglingReference {
        code: "dangling-reference",
        level: Error,
        summary: "No instance has the number that a reference gives.",
        explanation: "Rules that would read through it are not evaluated.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; replaces : OPTIONAL item; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM($);
#2=ITEM(§);
ENDSEC; END-ISO-10303-21;
",
        failing: "#3",
        passing: "#1",
    }
    InverseCount {
        code: "inverse-count",
        level: Error,
        summary: "Too many or too few instances refer to one, for an inverse attribute.",
        explanation: "An inverse attribute that is no aggregate needs exactly one.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; INVERSE place : shelf FOR holds; END_ENTITY;
ENTITY shelf; holds : SET OF item; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM();
#2=SHELF((§));
ENDSEC; END-ISO-10303-21;
",
        failing: "",
        passing: "#1",
    }
    UnreferencedInstance {
        code: "unreferenced-instance",
        level: Warning,
        summary: "An instance of an entity that the schema only references stands alone.",
        explanation: "An entity that comes by REFERENCE FROM, or only implicitly, has instances only as the \
            values of attributes (clause 11.2). USE FROM lifts that limit. A long form states it as a \
            global rule.",
        example: r"
//- shop.exp
SCHEMA goods;
ENTITY item; END_ENTITY;
END_SCHEMA;
SCHEMA shop;
§ FROM goods (item);
ENTITY shelf; holds : SET OF item; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM();
ENDSEC; END-ISO-10303-21;
",
        failing: "REFERENCE",
        passing: "USE",
    }
    UniqueViolated {
        code: "unique-violated",
        level: Error,
        summary: "Two instances have the same values for a UNIQUE rule.",
        explanation: "It is reported on each but the first. An instance that lacks one of the values is passed \
            over.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; name : STRING; UNIQUE UR1: name; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM('jar');
#2=ITEM('§');
ENDSEC; END-ISO-10303-21;
",
        failing: "jar",
        passing: "lid",
    }
    RuleViolated {
        code: "rule-violated",
        level: Error,
        summary: "A domain rule or a global rule is FALSE.",
        explanation: "UNKNOWN and `?` violate no rule. The message gives the rule's text and the values that \
            made it false. `--waive`, `waive` in express.toml, or an allow remark on the rule turns one rule off.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; price : REAL; WHERE WR1: price > 0; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM(§);
ENDSEC; END-ISO-10303-21;
",
        failing: "-2.",
        passing: "2.",
    }
    RuleNotEvaluated {
        code: "rule-not-evaluated",
        level: Warning,
        summary: "A rule has no verdict.",
        explanation: "It ran past the budget of steps or of nested calls, or the schema has a fault in code \
            that it needs. The other rules go on.",
        example: r"
//- shop.exp
SCHEMA shop;
FUNCTION depth(i : item) : INTEGER;
  IF NOT EXISTS(i.inside) THEN RETURN (0); END_IF;
  RETURN (depth(i.inside) + 1);
END_FUNCTION;
ENTITY item; inside : OPTIONAL item; WHERE WR1: depth(SELF) < 9; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM(§);
ENDSEC; END-ISO-10303-21;
",
        failing: "#1",
        passing: "$",
    }
    UnmetExpectation {
        code: "unmet-expectation",
        level: Error,
        summary: "What a comment in an example expects is not so.",
        explanation: "`violates:` names the rules that an instance is meant to break. `is:` and `is not:` name \
            the ARM objects that the mapping should make of it, and their values. Such comments count only in \
            the files that `examples` names in express.toml.",
        example: r"
//- shop.exp
SCHEMA shop;
ENTITY item; price : REAL; WHERE WR1: price > 0; END_ENTITY;
END_SCHEMA;
//- sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP')); ENDSEC; DATA;
#1=ITEM(§); /* violates: item.WR1 */
ENDSEC; END-ISO-10303-21;
",
        failing: "2.",
        passing: "-2.",
    }
}
