//! The built-in constants, functions and procedures (clauses 14 to 16).

use std::sync::LazyLock;

use syntax::{Key, KeyMap};

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Builtin {
    pub name: &'static str,
    /// Each written `name : type`.
    pub parameters: &'static [&'static str],
    /// Empty for a procedure.
    pub result: &'static str,
    pub summary: &'static str,
}

macro_rules! builtins {
    ($($name:ident($($parameter:literal),*) $result:literal $summary:literal)*) => {
        pub static BUILTINS: &[Builtin] = &[$(
            Builtin { name: stringify!($name), parameters: &[$($parameter),*], result: $result, summary: $summary },
        )*];
    };
}

builtins! {
    ABS("v : NUMBER") "NUMBER" "The number without its sign."
    ACOS("v : NUMBER") "REAL" "The angle, in radians, whose cosine is `v`."
    ASIN("v : NUMBER") "REAL" "The angle, in radians, whose sine is `v`."
    ATAN("v1 : NUMBER", "v2 : NUMBER") "REAL" "The angle, in radians, whose tangent is `v1 / v2`."
    BLENGTH("v : BINARY") "INTEGER" "How many bits the binary has."
    COS("v : NUMBER") "REAL" "The cosine of an angle in radians."
    EXISTS("v : GENERIC") "BOOLEAN" "Whether there is a value, rather than `?`."
    EXP("v : NUMBER") "REAL" "e to the power `v`."
    FORMAT("n : NUMBER", "f : STRING") "STRING" "The number as text, laid out as `f` says."
    HIBOUND("v : AGGREGATE OF GENERIC") "INTEGER" "The declared upper bound, or an array's last index."
    HIINDEX("v : AGGREGATE OF GENERIC") "INTEGER" "An array's last index; for other aggregates, how many elements there are."
    LENGTH("v : STRING") "INTEGER" "How many characters the string has."
    LOBOUND("v : AGGREGATE OF GENERIC") "INTEGER" "The declared lower bound, or an array's first index."
    LOG("v : NUMBER") "REAL" "The natural logarithm."
    LOG2("v : NUMBER") "REAL" "The logarithm to base 2."
    LOG10("v : NUMBER") "REAL" "The logarithm to base 10."
    LOINDEX("v : AGGREGATE OF GENERIC") "INTEGER" "An array's first index; for other aggregates, 1."
    NVL("v : GENERIC", "substitute : GENERIC") "GENERIC" "`v`, or `substitute` where `v` is `?`."
    ODD("v : INTEGER") "LOGICAL" "Whether the integer is odd."
    ROLESOF("v : GENERIC_ENTITY") "SET OF STRING" "The attributes that refer to the instance, each as `'SCHEMA.ENTITY.ATTRIBUTE'`."
    SIN("v : NUMBER") "REAL" "The sine of an angle in radians."
    SIZEOF("v : AGGREGATE OF GENERIC") "INTEGER" "How many elements the aggregate has."
    SQRT("v : NUMBER") "REAL" "The square root that is not negative."
    TAN("v : NUMBER") "REAL" "The tangent of an angle in radians."
    TYPEOF("v : GENERIC") "SET OF STRING" "The names of all types that the value belongs to, in upper case: `'SCHEMA.ENTITY'`."
    USEDIN("t : GENERIC_ENTITY", "role : STRING") "BAG OF GENERIC_ENTITY" "The instances that refer to `t` by the attribute `'SCHEMA.ENTITY.ATTRIBUTE'`; with `''`, by any."
    VALUE("v : STRING") "NUMBER" "The number that the string spells, or `?`."
    VALUE_IN("c : AGGREGATE OF GENERIC", "v : GENERIC") "LOGICAL" "Whether some element is equal in value to `v`."
    VALUE_UNIQUE("v : AGGREGATE OF GENERIC") "LOGICAL" "Whether no two elements are equal in value."
    INSERT("VAR l : LIST OF GENERIC", "e : GENERIC", "p : INTEGER") "" "Puts `e` into the list after position `p`; 0 is the front."
    REMOVE("VAR l : LIST OF GENERIC", "p : INTEGER") "" "Takes the element at position `p` out of the list."
    PI() "REAL" "The ratio of a circle's circumference to its diameter."
    CONST_E() "REAL" "The base of natural logarithms."
}

impl Builtin {
    pub fn named(key: Key) -> Option<&'static Builtin> {
        static BY_NAME: LazyLock<KeyMap<&Builtin>> =
            LazyLock::new(|| BUILTINS.iter().map(|it| (Key::of(it.name), it)).collect());
        BY_NAME.get(&key).copied()
    }

    pub fn is_procedure(&self) -> bool {
        self.result.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.parameters.is_empty()
    }

    pub fn signature(&self) -> String {
        let Builtin { name, parameters, result, .. } = self;
        match parameters.join("; ") {
            _ if self.is_constant() => format!("{name} : {result}"),
            list if self.is_procedure() => format!("PROCEDURE {name}({list})"),
            list => format!("FUNCTION {name}({list}) : {result}"),
        }
    }
}
