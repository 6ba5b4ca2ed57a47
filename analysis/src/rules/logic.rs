//! Rules about legal code that cannot mean what it says.

declare_rules! {
    ImpossibleTypeTest {
        code: "impossible-type-test",
        level: Warning,
        summary: "TYPEOF is asked for a type that the value can never have.",
        explanation: "The value is an aggregate and the name is that of its elements, ONEOF keeps the two \
            apart, or no entity joins them in a schema that stands alone. Where a later schema could join \
            them, the report is `unrelated-here`.",
        example: r"
SCHEMA shop;
ENTITY item; END_ENTITY;
ENTITY book SUBTYPE OF (item); END_ENTITY;
ENTITY sale;
  sold : LIST [1:?] OF item;
WHERE
  WR1: 'SHOP.BOOK' IN TYPEOF(sold§);
END_ENTITY;
END_SCHEMA;
",
        failing: "",
        passing: "[1]",
    }
    ImpossibleRole {
        code: "impossible-role",
        level: Warning,
        summary: "The role in USEDIN cannot refer to the value, so the result is always empty.",
        explanation: "The attribute's type cannot hold the first argument, or the attribute is an inverse one. \
            The same holds for a role that is looked for in ROLESOF.",
        example: r"
SCHEMA shop;
ENTITY customer; END_ENTITY;
ENTITY sale; sold : item; buyer : customer; END_ENTITY;
ENTITY item;
WHERE
  WR1: SIZEOF(USEDIN(SELF, 'SHOP.SALE.§')) < 2;
END_ENTITY;
END_SCHEMA;
",
        failing: "BUYER",
        passing: "SOLD",
    }
    ExcludedGroup {
        code: "excluded-group",
        level: Warning,
        summary: "A group qualifier names an entity that ONEOF keeps the value from being.",
        explanation: "The reference is always `?` (clause 12.7.4), so a rule that rests on it never fails.",
        example: r"
SCHEMA shop;
ENTITY item SUPERTYPE OF (§); END_ENTITY;
ENTITY book SUBTYPE OF (item); pages : INTEGER; END_ENTITY;
ENTITY gift SUBTYPE OF (item);
WHERE
  WR1: SELF\book.pages < 100;
END_ENTITY;
END_SCHEMA;
",
        failing: "ONEOF (book, gift)",
        passing: "book ANDOR gift",
    }
    ImpossibleComparison {
        code: "impossible-comparison",
        level: Warning,
        summary: "Two instances are compared that can never be the same.",
        explanation: "ONEOF keeps their entities apart, or no entity joins them in a schema that stands alone.",
        example: r"
SCHEMA shop;
ENTITY item; END_ENTITY;
ENTITY customer; END_ENTITY;
ENTITY sale;
  sold : item;
  buyer, seller : customer;
WHERE
  WR1: buyer :<>: §;
END_ENTITY;
END_SCHEMA;
",
        failing: "sold",
        passing: "seller",
    }
    UnrelatedHere {
        code: "unrelated-here",
        level: Hint,
        summary: "A test holds only for an entity that this schema does not have.",
        explanation: "A type test, a role or a comparison needs an instance of two entities that nothing here \
            joins. A schema that imports this one may declare a common subtype, and a long form may have left \
            one out.",
        example: r"
//- shop.exp
SCHEMA shop;
USE FROM goods;
ENTITY sale;
  sold : item;
WHERE
  WR1: 'GOODS.§' IN TYPEOF(sold);
END_ENTITY;
END_SCHEMA;
//- goods.exp
SCHEMA goods;
ENTITY item; END_ENTITY;
ENTITY book SUBTYPE OF (item); END_ENTITY;
ENTITY service; END_ENTITY;
END_SCHEMA;
",
        failing: "SERVICE",
        passing: "BOOK",
    }
    ImpossibleEntity {
        code: "impossible-entity",
        level: Warning,
        summary: "An entity can have no instance.",
        explanation: "It inherits from two entities that ONEOF keeps apart (annex B).",
        example: r"
SCHEMA shop;
ENTITY item SUPERTYPE OF (§); END_ENTITY;
ENTITY book SUBTYPE OF (item); END_ENTITY;
ENTITY gift SUBTYPE OF (item); END_ENTITY;
ENTITY gift_book SUBTYPE OF (book, gift); END_ENTITY;
END_SCHEMA;
",
        failing: "ONEOF (book, gift)",
        passing: "book ANDOR gift",
    }
    OverlappingOneof {
        code: "overlapping-oneof",
        level: Warning,
        summary: "A ONEOF holds an entity beside its own supertype.",
        explanation: "Such a subtype would have to be both and may be only one, so it has no instance.",
        example: r"
SCHEMA shop;
ENTITY item SUPERTYPE OF (ONEOF (book, §)); END_ENTITY;
ENTITY book SUBTYPE OF (item); END_ENTITY;
ENTITY novel SUBTYPE OF (book); END_ENTITY;
ENTITY gift SUBTYPE OF (item); END_ENTITY;
END_SCHEMA;
",
        failing: "novel",
        passing: "gift",
    }
    ConstantCondition {
        code: "constant-condition",
        level: Warning,
        summary: "A condition has the same value whatever the data.",
        explanation: "It compares only constants, asks whether a size is negative, compares with `?`, asks \
            whether QUERY or USEDIN of something that is surely set gives a result that exists, \
            demands a size that the bounds forbid, joins comparisons that contradict each \
            other, or is an empty interval.",
        example: r"
SCHEMA shop;
ENTITY sale;
  prices : SET OF REAL;
WHERE
  WR1: SIZEOF(QUERY(price <* prices | price > 0)) § 0;
END_ENTITY;
END_SCHEMA;
",
        failing: ">=",
        passing: ">",
    }
    RedundantCondition {
        code: "redundant-condition",
        level: Hint,
        summary: "A condition asks what the declarations already settle.",
        explanation: "It can turn out otherwise only for data that breaks its declared bounds or a ONEOF, \
            which is a fault of its own. A test of named constants is also reported here where it may be \
            meant: in a function, or as a whole global rule that holds.",
        example: r"
SCHEMA shop;
ENTITY sale;
  prices : SET [1:?] OF REAL;
WHERE
  WR1: SIZEOF(prices) > §;
END_ENTITY;
END_SCHEMA;
",
        failing: "0",
        passing: "1",
    }
    SameOperands {
        code: "same-operands",
        level: Warning,
        summary: "The same expression stands on both sides of an operator.",
        explanation: "One of them was most likely copied and not changed.",
        example: r"
SCHEMA shop;
ENTITY item;
  net, gross : REAL;
WHERE
  WR1: net <= §;
END_ENTITY;
END_SCHEMA;
",
        failing: "net",
        passing: "gross",
    }
    RepeatedRule {
        code: "repeated-rule",
        level: Warning,
        summary: "Two rules of one declaration say the same.",
        explanation: "The second was most likely copied and not changed.",
        example: r"
SCHEMA shop;
ENTITY item;
  net, gross : REAL;
WHERE
  WR1: net > 0;
  WR2: § > 0;
END_ENTITY;
END_SCHEMA;
",
        failing: "net",
        passing: "gross",
    }
    RepeatedValue {
        code: "repeated-value",
        level: Warning,
        summary: "A CASE has a label twice, or a list of alternatives has an element twice.",
        explanation: "The second can never be chosen, and may stand where another was meant.",
        example: r"
SCHEMA shop;
ENTITY item;
  unit : STRING;
WHERE
  WR1: unit IN ['piece', 'box', §];
END_ENTITY;
END_SCHEMA;
",
        failing: "'box'",
        passing: "'crate'",
    }
    IndexOutOfBounds {
        code: "index-out-of-bounds",
        level: Warning,
        summary: "An index is outside the bounds of what it indexes.",
        explanation: "The element is `?`. Lists, sets, bags, strings and binaries count from 1 (clause 12.6.1).",
        example: r"
SCHEMA shop;
ENTITY sale;
  prices : LIST [1:?] OF REAL;
WHERE
  WR1: prices[§] > 0;
END_ENTITY;
END_SCHEMA;
",
        failing: "0",
        passing: "1",
    }
    DivisionByZero {
        code: "division-by-zero",
        level: Warning,
        summary: "A divisor is zero.",
        explanation: "The division has no result.",
        example: r"
SCHEMA shop;
ENTITY item;
  price : REAL;
DERIVE
  share : REAL := price / §;
END_ENTITY;
END_SCHEMA;
",
        failing: "0",
        passing: "10",
    }
    IgnoredVariable {
        code: "ignored-variable",
        level: Warning,
        summary: "A QUERY or a loop does not look at the element that it is at.",
        explanation: "The condition of the QUERY does not mention its variable, the loop counts through an \
            aggregate but indexes it by something else, or every round of the loop does the same. A loop that \
            only counts its rounds is not reported.",
        example: r"
SCHEMA shop;
FUNCTION total (prices : LIST OF REAL) : REAL;
LOCAL sum : REAL := 0.0; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(prices);
    sum := sum + prices[§];
  END_REPEAT;
  RETURN (sum);
END_FUNCTION;
END_SCHEMA;
",
        failing: "1",
        passing: "i",
    }
    LoopNeverRuns {
        code: "loop-never-runs",
        level: Warning,
        summary: "A loop counts away from its end.",
        explanation: "A loop counts up unless BY gives a negative step (clause 13.9.1).",
        example: r"
SCHEMA shop;
FUNCTION last_dear (prices : LIST OF REAL) : REAL;
  REPEAT i := SIZEOF(prices) TO 1§;
    IF prices[i] > 99 THEN RETURN (prices[i]); END_IF;
  END_REPEAT;
  RETURN (?);
END_FUNCTION;
END_SCHEMA;
",
        failing: "",
        passing: " BY -1",
    }
    LoopRunsOnce {
        code: "loop-runs-once",
        level: Warning,
        summary: "Every path through a loop leaves it, so there is no second round.",
        explanation: "Only the first element is looked at.",
        example: r"
SCHEMA shop;
FUNCTION all_dear (prices : LIST OF REAL) : BOOLEAN;
  REPEAT i := 1 TO SIZEOF(prices);
    IF prices[i] < 99 THEN RETURN (FALSE); §END_IF;
  END_REPEAT;
  RETURN (TRUE);
END_FUNCTION;
END_SCHEMA;
",
        failing: "ELSE RETURN (TRUE); ",
        passing: "",
    }
    NeverSet {
        code: "never-set",
        level: Warning,
        summary: "A local variable is read before anything can have given it a value.",
        explanation: "A local variable starts as `?` (clause 9.5.4), and a sum or a union with `?` is `?`.",
        example: r"
SCHEMA shop;
FUNCTION total (prices : LIST OF REAL) : REAL;
LOCAL sum : REAL§; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(prices);
    sum := sum + prices[i];
  END_REPEAT;
  RETURN (sum);
END_FUNCTION;
END_SCHEMA;
",
        failing: "",
        passing: " := 0.0",
    }
    UnreachableCode {
        code: "unreachable-code",
        level: Warning,
        summary: "No path leads to a statement.",
        explanation: "It follows RETURN, ESCAPE or SKIP. A last RETURN after branches that all return is a \
            habit, and is not reported.",
        example: r"
SCHEMA shop;
FUNCTION gross (net : REAL) : REAL;
  §
  RETURN (net * 1.2);
END_FUNCTION;
END_SCHEMA;
",
        failing: "RETURN (net);",
        passing: "IF net < 1 THEN RETURN (net); END_IF;",
    }
    CircularDerivation {
        code: "circular-derivation",
        level: Warning,
        summary: "A derived attribute is computed from itself.",
        explanation: "Once an attribute is redeclared as derived, its name means the derived value, with a \
            group qualifier too (clause 9.2.3.4).",
        example: r"
SCHEMA shop;
ENTITY item; price, cost : REAL; END_ENTITY;
ENTITY book SUBTYPE OF (item);
DERIVE
  SELF\item.price : REAL := SELF\item.§ * 2;
END_ENTITY;
END_SCHEMA;
",
        failing: "price",
        passing: "cost",
    }
}
