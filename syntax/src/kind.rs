//! The kinds of tokens and nodes, and the reserved words.

use std::collections::HashMap;
use std::hash::BuildHasherDefault;
use std::sync::LazyLock;

use crate::key::{KeyHasher, fingerprint};

macro_rules! kinds {
    (
        punctuation { $($mark:ident=$mark_text:literal)* }
        keywords { $($keyword:ident=$word:literal)* }
        others { $($(#[$doc:meta])* $other:ident)* }
    ) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum SyntaxKind { $($mark,)* $($keyword,)* $($(#[$doc])* $other,)* }

        const ALL: &[SyntaxKind] = &[$($mark,)* $($keyword,)* $($other,)*];

        /// The keywords of the 2004 edition, without the built-in algorithms and constants.
        pub const KEYWORDS: &[(&str, SyntaxKind)] = &[$(($word, $keyword),)*];

        impl SyntaxKind {
            /// The text of a keyword or a punctuation mark; empty for other kinds.
            pub fn spelling(self) -> &'static str {
                match self {
                    $($mark => $mark_text,)*
                    $($keyword => $word,)*
                    _ => "",
                }
            }
        }
    };
}

use SyntaxKind::*;

kinds! {
    punctuation {
        L_PAREN="(" R_PAREN=")" L_BRACKET="[" R_BRACKET="]" L_BRACE="{" R_BRACE="}" SEMICOLON=";"
        COLON=":" COMMA="," DOT="." BACKSLASH="\\" PIPE="|" ASSIGN=":=" DRAWN_FROM="<*" QUESTION="?"
        PLUS="+" MINUS="-" STAR="*" SLASH="/" POWER="**" COMPLEX="||" EQ="=" NE="<>" LT="<" LE="<="
        GT=">" GE=">=" INSTANCE_EQ=":=:" INSTANCE_NE=":<>:"
    }
    keywords {
        ABSTRACT_KW="ABSTRACT" AGGREGATE_KW="AGGREGATE" ALIAS_KW="ALIAS" AND_KW="AND"
        ANDOR_KW="ANDOR" ARRAY_KW="ARRAY" AS_KW="AS" BAG_KW="BAG" BEGIN_KW="BEGIN"
        BINARY_KW="BINARY" BOOLEAN_KW="BOOLEAN" BY_KW="BY" CASE_KW="CASE" CONSTANT_KW="CONSTANT"
        DERIVE_KW="DERIVE" DIV_KW="DIV" ELSE_KW="ELSE" END_KW="END" END_ALIAS_KW="END_ALIAS"
        END_CASE_KW="END_CASE" END_CONSTANT_KW="END_CONSTANT" END_ENTITY_KW="END_ENTITY"
        END_FUNCTION_KW="END_FUNCTION" END_IF_KW="END_IF" END_LOCAL_KW="END_LOCAL"
        END_PROCEDURE_KW="END_PROCEDURE" END_REPEAT_KW="END_REPEAT" END_RULE_KW="END_RULE"
        END_SCHEMA_KW="END_SCHEMA" END_TYPE_KW="END_TYPE" ENTITY_KW="ENTITY"
        ENUMERATION_KW="ENUMERATION" ESCAPE_KW="ESCAPE" FALSE_KW="FALSE" FIXED_KW="FIXED"
        FOR_KW="FOR" FROM_KW="FROM" FUNCTION_KW="FUNCTION" GENERIC_KW="GENERIC" IF_KW="IF"
        IN_KW="IN" INTEGER_KW="INTEGER" INVERSE_KW="INVERSE" LIKE_KW="LIKE" LIST_KW="LIST"
        LOCAL_KW="LOCAL" LOGICAL_KW="LOGICAL" MOD_KW="MOD" NOT_KW="NOT" NUMBER_KW="NUMBER"
        OF_KW="OF" ONEOF_KW="ONEOF" OPTIONAL_KW="OPTIONAL" OR_KW="OR" OTHERWISE_KW="OTHERWISE"
        PROCEDURE_KW="PROCEDURE" QUERY_KW="QUERY" REAL_KW="REAL" REFERENCE_KW="REFERENCE"
        REPEAT_KW="REPEAT" RETURN_KW="RETURN" RULE_KW="RULE" SCHEMA_KW="SCHEMA" SELECT_KW="SELECT"
        SELF_KW="SELF" SET_KW="SET" SKIP_KW="SKIP" STRING_KW="STRING" SUBTYPE_KW="SUBTYPE"
        SUPERTYPE_KW="SUPERTYPE" THEN_KW="THEN" TO_KW="TO" TRUE_KW="TRUE" TYPE_KW="TYPE"
        UNIQUE_KW="UNIQUE" UNKNOWN_KW="UNKNOWN" UNTIL_KW="UNTIL" USE_KW="USE" VAR_KW="VAR"
        WHERE_KW="WHERE" WHILE_KW="WHILE" XOR_KW="XOR" BASED_ON_KW="BASED_ON"
        END_SUBTYPE_CONSTRAINT_KW="END_SUBTYPE_CONSTRAINT" EXTENSIBLE_KW="EXTENSIBLE"
        GENERIC_ENTITY_KW="GENERIC_ENTITY" RENAMED_KW="RENAMED"
        SUBTYPE_CONSTRAINT_KW="SUBTYPE_CONSTRAINT" TOTAL_OVER_KW="TOTAL_OVER" WITH_KW="WITH"
    }
    others {
        WHITESPACE TAIL_REMARK EMBEDDED_REMARK
        INTEGER_LITERAL REAL_LITERAL BINARY_LITERAL STRING_LITERAL ENCODED_LITERAL
        BUILTIN_FUNCTION BUILTIN_PROCEDURE BUILTIN_CONSTANT
        /// A word as the lexer finds it. The parser makes it one of the next four, unless it is lost in an error.
        IDENT
        /// A name where it is declared.
        NAME
        /// A use of a name.
        NAME_REF
        /// A use of an entity or a defined type as a type.
        TYPE_REF
        TYPE_LABEL
        /// Characters that are no part of the language.
        STRAY
        EOF
        /// Text that could not be parsed, or the empty place of something missing.
        ERROR
        SOURCE_FILE SCHEMA_DECL INTERFACE ITEM_LIST INTERFACE_ITEM NAME_LIST
        CONSTANT_BLOCK CONSTANT_DECL TYPE_DECL ENTITY_DECL FUNCTION_DECL PROCEDURE_DECL RULE_DECL
        SUBTYPE_CONSTRAINT_DECL TOTAL_OVER_CLAUSE
        SUPERTYPE_CLAUSE SUBTYPE_CLAUSE ONEOF_EXPR SUPERTYPE_EXPR SUPERTYPE_GROUP
        EXPLICIT_ATTR DERIVE_CLAUSE DERIVED_ATTR INVERSE_CLAUSE INVERSE_ATTR INVERSE_TARGET
        QUALIFIED_ATTR UNIQUE_CLAUSE UNIQUE_RULE WHERE_CLAUSE DOMAIN_RULE
        PARAMETER_LIST PARAMETER LOCAL_BLOCK LOCAL_VARIABLE
        SIMPLE_TYPE AGGREGATE_TYPE GENERIC_TYPE ENUMERATION_TYPE SELECT_TYPE BOUNDS
        PAREN_EXPR UNARY_EXPR
        /// Operands and operators of one precedence, side by side, so that a long sum is not deep.
        BINARY_EXPR
        CALL_EXPR ARGUMENT_LIST
        /// A primary and its qualifiers, side by side.
        PATH_EXPR
        ATTRIBUTE_QUALIFIER GROUP_QUALIFIER INDEX_QUALIFIER
        AGGREGATE_EXPR REPEATED_ELEMENT INTERVAL_EXPR QUERY_EXPR
        ALIAS_STMT ASSIGN_STMT CASE_STMT COMPOUND_STMT ESCAPE_STMT IF_STMT NULL_STMT CALL_STMT
        REPEAT_STMT RETURN_STMT SKIP_STMT
        CASE_ACTION INCREMENT_CONTROL CONDITION_CONTROL
    }
}

pub const BUILTIN_FUNCTIONS: [&str; 29] = [
    "ABS",
    "ACOS",
    "ASIN",
    "ATAN",
    "BLENGTH",
    "COS",
    "EXISTS",
    "EXP",
    "FORMAT",
    "HIBOUND",
    "HIINDEX",
    "LENGTH",
    "LOBOUND",
    "LOINDEX",
    "LOG",
    "LOG2",
    "LOG10",
    "NVL",
    "ODD",
    "ROLESOF",
    "SIN",
    "SIZEOF",
    "SQRT",
    "TAN",
    "TYPEOF",
    "USEDIN",
    "VALUE",
    "VALUE_IN",
    "VALUE_UNIQUE",
];

static RESERVED: LazyLock<HashMap<u64, (&str, SyntaxKind), BuildHasherDefault<KeyHasher>>> =
    LazyLock::new(|| {
        let functions = BUILTIN_FUNCTIONS.map(|word| (word, BUILTIN_FUNCTION));
        let procedures = ["INSERT", "REMOVE"].map(|word| (word, BUILTIN_PROCEDURE));
        let constants = ["PI", "CONST_E"].map(|word| (word, BUILTIN_CONSTANT));
        let words = KEYWORDS.iter().copied().chain(functions).chain(procedures).chain(constants);
        words.map(|(word, kind)| (fingerprint(word), (word, kind))).collect()
    });

pub(crate) fn word_kind(word: &str) -> SyntaxKind {
    // Most names are longer than every keyword but SUBTYPE_CONSTRAINT and its END_.
    if word.len() > "GENERIC_ENTITY".len()
        && !word.as_bytes()[word.len() - 10..].eq_ignore_ascii_case(b"CONSTRAINT")
    {
        return IDENT;
    }
    match RESERVED.get(&fingerprint(word)) {
        Some(&(reserved, kind)) if reserved.eq_ignore_ascii_case(word) => kind,
        _ => IDENT,
    }
}

/// Whether the 2004 edition reserves `word`.
pub fn is_reserved(word: &str) -> bool {
    word_kind(word) != IDENT
}

impl SyntaxKind {
    #[inline]
    pub(crate) fn from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        ALL[usize::from(raw.0)]
    }

    #[inline]
    pub(crate) fn raw(self) -> rowan::SyntaxKind {
        rowan::SyntaxKind(self as u16)
    }

    #[inline]
    fn within(self, first: SyntaxKind, last: SyntaxKind) -> bool {
        (first as u8..=last as u8).contains(&(self as u8))
    }

    #[inline]
    pub fn is_trivia(self) -> bool {
        self.within(WHITESPACE, EMBEDDED_REMARK)
    }

    #[inline]
    pub fn is_remark(self) -> bool {
        matches!(self, TAIL_REMARK | EMBEDDED_REMARK)
    }

    pub fn is_keyword(self) -> bool {
        self.within(ABSTRACT_KW, WITH_KW)
    }

    #[inline]
    pub fn is_builtin(self) -> bool {
        self.within(BUILTIN_FUNCTION, BUILTIN_CONSTANT)
    }

    /// Whether this can be a name. The keywords that the 2004 edition added are names in 1994 schemas.
    pub fn is_name(self) -> bool {
        self.within(IDENT, TYPE_LABEL) || self.within(BASED_ON_KW, WITH_KW)
    }

    #[inline]
    pub fn is_literal(self) -> bool {
        self.within(INTEGER_LITERAL, ENCODED_LITERAL)
            || matches!(self, TRUE_KW | FALSE_KW | UNKNOWN_KW)
    }

    #[inline]
    pub fn is_comparison(self) -> bool {
        self.within(EQ, INSTANCE_NE) || matches!(self, IN_KW | LIKE_KW)
    }

    /// `END`, or one of the `END_` keywords that both editions reserve.
    pub fn is_closer(self) -> bool {
        self.within(END_KW, END_TYPE_KW)
    }

    #[inline]
    pub fn is_declaration(self) -> bool {
        self.within(CONSTANT_DECL, SUBTYPE_CONSTRAINT_DECL)
    }

    #[inline]
    pub fn is_statement(self) -> bool {
        self.within(ALIAS_STMT, SKIP_STMT)
    }

    #[inline]
    pub fn is_type(self) -> bool {
        self == TYPE_REF || self.within(SIMPLE_TYPE, SELECT_TYPE)
    }

    /// An expression, or the `ERROR` that stands where one is missing.
    #[inline]
    pub fn is_expression(self) -> bool {
        self.is_literal()
            || self.is_builtin()
            || matches!(
                self,
                NAME_REF
                    | SELF_KW
                    | QUESTION
                    | ERROR
                    | PAREN_EXPR
                    | UNARY_EXPR
                    | BINARY_EXPR
                    | CALL_EXPR
                    | PATH_EXPR
                    | AGGREGATE_EXPR
                    | INTERVAL_EXPR
                    | QUERY_EXPR
            )
    }
}
