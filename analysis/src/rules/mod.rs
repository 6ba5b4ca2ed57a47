//! Every rule, declared once. `explain`, the rule reference and a test of the examples all come from here.

use crate::Severity;

#[derive(Debug)]
pub struct RuleInfo {
    pub code: &'static str,
    pub level: Severity,
    pub summary: &'static str,
    pub explanation: &'static str,
    /// A [fixture](crate::fixture) in which `§` stands for the part that differs.
    example: &'static str,
    failing: &'static str,
    passing: &'static str,
}

/// The ARM and MIM that the examples of the mapping rules are about.
pub const EXAMPLE_MODULE: &str = "//- shop/arm.exp
SCHEMA Shop_arm;
ENTITY Item; END_ENTITY;
ENTITY Book SUBTYPE OF (Item); END_ENTITY;
ENTITY Sale; sold : SET OF Item; END_ENTITY;
END_SCHEMA;
//- shop/mim.exp
SCHEMA Shop_mim;
TYPE goods = EXTENSIBLE SELECT (item); END_TYPE;
ENTITY item; name : STRING; END_ENTITY;
ENTITY book SUBTYPE OF (item); END_ENTITY;
ENTITY sale; note : STRING; goods : SET OF goods; END_ENTITY;
END_SCHEMA;
";

impl RuleInfo {
    /// In an example, `{3 × text}` stands for three copies, with `#n` counting from 1 and `#m` from 0.
    pub fn failing_example(&self) -> String {
        self.example.trim_start().replace('§', self.failing)
    }

    pub fn passing_example(&self) -> String {
        self.example.trim_start().replace('§', self.passing)
    }
}

/// Declares a family's rules, and a macro by which `gather!` learns their names.
macro_rules! declare_rules {
    ($($name:ident { code: $code:literal, level: $level:ident, $($field:ident: $text:literal,)* })*) => {
        $(
            #[allow(non_upper_case_globals)]
            pub(super) static $name: super::RuleInfo =
                super::RuleInfo { code: $code, level: crate::Severity::$level, $($field: $text,)* };
        )*
        macro_rules! add_names {
            ($left:tt $gathered:tt) => { gather! { $left $gathered { $($name)* } } };
        }
        pub(super) use add_names;
    };
}

mod conventions;
mod data;
mod declarations;
mod expressions;
mod logic;
mod mappings;
mod names;
mod references;
mod strictness;
mod text;
mod views;

/// Visits each family for its names, so that a rule needs no second mention here.
macro_rules! gather {
    ([$family:ident $($left:ident)*] [$($gathered:tt)*] $($names:tt)?) => {
        $family::add_names! { [$($left)*] [$($gathered)* $($names)? $family] }
    };
    ([] [$($gathered:tt)*] $names:tt) => { list_rules! { $($gathered)* $names } };
}

macro_rules! list_rules {
    ($($group:ident { $($name:ident)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule { $($($name,)*)* }

        impl Rule {
            pub const ALL: &[Rule] = &[$($(Rule::$name,)*)*];

            pub fn info(self) -> &'static RuleInfo {
                match self { $($(Rule::$name => &$group::$name,)*)* }
            }

            pub fn group(self) -> &'static str {
                match self { $($(Rule::$name => stringify!($group),)*)* }
            }
        }
    };
}

gather! { [text names declarations expressions references conventions mappings strictness logic data views] [] }

impl Rule {
    pub fn code(self) -> &'static str {
        self.info().code
    }

    pub fn from_code(code: &str) -> Option<Rule> {
        Rule::ALL.iter().copied().find(|rule| rule.code() == code)
    }

    /// Whether it is off unless the `sc4` profile or a level turns it on.
    pub fn is_convention(self) -> bool {
        self.group() == "conventions"
    }

    /// Whether it draws conclusions from what a declaration lacks, which a syntax error may hide.
    pub(crate) fn needs_whole_declaration(self) -> bool {
        matches!(self, Rule::UnusedLocal | Rule::UnusedParameter)
            || matches!(self.group(), "strictness" | "logic")
    }

    pub fn is_about_mappings(self) -> bool {
        matches!(self.group(), "mappings" | "views")
    }
}
