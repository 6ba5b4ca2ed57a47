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

/// The type of a built-in's parameter or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltinType {
    Number,
    Real,
    Binary,
    Integer,
    Generic,
    Boolean,
    String,
    Aggregate,
    Logical,
    Entity,
    Names,
    Entities,
    VarList,
    Nothing,
}

macro_rules! type_text {
    (Number) => {
        "NUMBER"
    };
    (Real) => {
        "REAL"
    };
    (Binary) => {
        "BINARY"
    };
    (Integer) => {
        "INTEGER"
    };
    (Generic) => {
        "GENERIC"
    };
    (Boolean) => {
        "BOOLEAN"
    };
    (String) => {
        "STRING"
    };
    (Aggregate) => {
        "AGGREGATE OF GENERIC"
    };
    (Logical) => {
        "LOGICAL"
    };
    (Entity) => {
        "GENERIC_ENTITY"
    };
    (Names) => {
        "SET OF STRING"
    };
    (Entities) => {
        "BAG OF GENERIC_ENTITY"
    };
    (Nothing) => {
        ""
    };
}

macro_rules! parameter_text {
    ($name:ident VarList) => {
        concat!("VAR ", stringify!($name), " : LIST OF GENERIC")
    };
    ($name:ident $ty:ident) => {
        concat!(stringify!($name), " : ", type_text!($ty))
    };
}

macro_rules! builtins {
    ($($variant:ident $name:ident($($parameter:ident: $ty:ident),*) $result:ident $summary:literal)*) => {
        /// Which built-in is meant. [`Builtin`] describes it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Intrinsic { $($variant,)* }

        pub static BUILTINS: &[Builtin] = &[$(Builtin {
            name: stringify!($name),
            parameters: &[$(parameter_text!($parameter $ty)),*],
            result: type_text!($result),
            summary: $summary,
        },)*];

        impl Intrinsic {
            const ALL: &[Intrinsic] = &[$(Intrinsic::$variant,)*];

            pub(crate) fn parameters(self) -> &'static [BuiltinType] {
                match self { $(Intrinsic::$variant => &[$(BuiltinType::$ty),*],)* }
            }

            pub(crate) fn result(self) -> BuiltinType {
                match self { $(Intrinsic::$variant => BuiltinType::$result,)* }
            }
        }
    };
}

builtins! {
    Abs ABS(v: Number) Number "The number without its sign."
    Acos ACOS(v: Number) Real "The angle, in radians, whose cosine is `v`."
    Asin ASIN(v: Number) Real "The angle, in radians, whose sine is `v`."
    Atan ATAN(v1: Number, v2: Number) Real "The angle, in radians, whose tangent is `v1 / v2`."
    BLength BLENGTH(v: Binary) Integer "How many bits the binary has."
    Cos COS(v: Number) Real "The cosine of an angle in radians."
    Exists EXISTS(v: Generic) Boolean "Whether there is a value, rather than `?`."
    Exp EXP(v: Number) Real "e to the power `v`."
    Format FORMAT(n: Number, f: String) String "The number as text, laid out as `f` says."
    HiBound HIBOUND(v: Aggregate) Integer "The declared upper bound, or an array's last index."
    HiIndex HIINDEX(v: Aggregate) Integer "An array's last index; for other aggregates, how many elements there are."
    Length LENGTH(v: String) Integer "How many characters the string has."
    LoBound LOBOUND(v: Aggregate) Integer "The declared lower bound, or an array's first index."
    Log LOG(v: Number) Real "The natural logarithm."
    Log2 LOG2(v: Number) Real "The logarithm to base 2."
    Log10 LOG10(v: Number) Real "The logarithm to base 10."
    LoIndex LOINDEX(v: Aggregate) Integer "An array's first index; for other aggregates, 1."
    Nvl NVL(v: Generic, substitute: Generic) Generic "`v`, or `substitute` where `v` is `?`."
    Odd ODD(v: Integer) Logical "Whether the integer is odd."
    RolesOf ROLESOF(v: Entity) Names "The attributes that refer to the instance, each as `'SCHEMA.ENTITY.ATTRIBUTE'`."
    Sin SIN(v: Number) Real "The sine of an angle in radians."
    SizeOf SIZEOF(v: Aggregate) Integer "How many elements the aggregate has."
    Sqrt SQRT(v: Number) Real "The square root that is not negative."
    Tan TAN(v: Number) Real "The tangent of an angle in radians."
    TypeOf TYPEOF(v: Generic) Names "The names of all types that the value belongs to, in upper case: `'SCHEMA.ENTITY'`."
    UsedIn USEDIN(t: Entity, role: String) Entities "The instances that refer to `t` by the attribute `'SCHEMA.ENTITY.ATTRIBUTE'`; with `''`, by any."
    Value VALUE(v: String) Number "The number that the string spells, or `?`."
    ValueIn VALUE_IN(c: Aggregate, v: Generic) Logical "Whether some element is equal in value to `v`."
    ValueUnique VALUE_UNIQUE(v: Aggregate) Logical "Whether no two elements are equal in value."
    Insert INSERT(l: VarList, e: Generic, p: Integer) Nothing "Puts `e` into the list after position `p`; 0 is the front."
    Remove REMOVE(l: VarList, p: Integer) Nothing "Takes the element at position `p` out of the list."
    Pi PI() Real "The ratio of a circle's circumference to its diameter."
    ConstE CONST_E() Real "The base of natural logarithms."
}

impl Intrinsic {
    pub fn named(key: Key) -> Option<Intrinsic> {
        static BY_NAME: LazyLock<KeyMap<Intrinsic>> = LazyLock::new(|| {
            Intrinsic::ALL.iter().map(|&it| (Key::of(it.info().name), it)).collect()
        });
        BY_NAME.get(&key).copied()
    }

    pub fn info(self) -> &'static Builtin {
        &BUILTINS[self as usize]
    }
}

impl Builtin {
    pub fn named(key: Key) -> Option<&'static Builtin> {
        Intrinsic::named(key).map(Intrinsic::info)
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
