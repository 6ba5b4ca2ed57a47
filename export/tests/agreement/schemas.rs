//! Single schemas that are rich in rules.

use crate::choices::Choices;

const COMPARISONS: [&str; 6] = ["<=", "<>", ">=", "<", ">", "="];
const NUMBERS: [&str; 5] = ["1", "2", "0", "1.5", "limit"];
const TYPE_NAMES: [&str; 9] = [
    "'S.HEN'",
    "'S.DUCK'",
    "'S.BIRD'",
    "'S.GOOSE'",
    "'S.STOCK'",
    "'S.CARGO'",
    "'S.AMOUNT'",
    "'REAL'",
    "'INTEGER'",
];

/// The forms of [`Choices::test`] that can notice some choices. At random the two would seldom meet.
struct Theme {
    forms: &'static [u8],
    choices: &'static [&'static str],
}

const THEMES: [Theme; 5] = [
    Theme { forms: &[6, 6, 7], choices: &["items", "items", "site"] },
    Theme {
        forms: &[3, 4, 5, 12],
        choices: &["members", "bird.supertype", "hen.supertypes", "amount"],
    },
    Theme {
        forms: &[8, 11, 13, 14],
        choices: &["duck.supertype", "bird.supertype", "named", "ring", "homes"],
    },
    Theme {
        forms: &[9, 10],
        choices: &["limit", "twice", "score.then", "score.else", "score.type"],
    },
    Theme {
        forms: &[0, 1, 2, 15],
        choices: &["age", "amount.rule", "bird.number", "bird.comparison"],
    },
];

impl Choices {
    fn theme(&self) -> &Theme {
        &THEMES[self.seed as usize % THEMES.len()]
    }

    /// The choices that this schema's rules are likeliest to notice.
    pub fn sensitive(&self) -> &'static [&'static str] {
        self.theme().choices
    }

    /// A test of `it`, which is a bird.
    fn test(&self, key: &str, it: &str) -> String {
        let pick =
            |part: &str, options: &[&'static str]| self.pick(&format!("{key}.{part}"), options);
        let compared =
            || format!("{} {}", pick("comparison", &COMPARISONS), pick("number", &NUMBERS));
        let name = |part| pick(part, &TYPE_NAMES);
        let reached = || format!("{it}{}", pick("reached", &["", ".mate", ".age", ".load"]));
        // A test keeps its form, so that most changes to it are small.
        let mut random = self.random(&format!("{key}.form"));
        let forms = self.theme().forms;
        match if random.u8(..4) > 0 { forms[random.usize(..forms.len())] } else { random.u8(..16) }
        {
            0 | 1 => format!("{it}.age {}", compared()),
            2 => format!(
                "{{0 {} {it}.age <= {}}}",
                pick("low", &["<=", "<"]),
                pick("number", &NUMBERS)
            ),
            3 => format!("{} IN TYPEOF({})", name("type"), reached()),
            4 => format!(
                "SIZEOF([{}, {}] * TYPEOF({})) {}",
                name("type"),
                name("other"),
                reached(),
                compared()
            ),
            5 => format!(
                "EXISTS({it}{})",
                pick("optional", &[".mate", ".load", ".age", ".ring", "\\hen", "\\stock"])
            ),
            6 => format!(
                "{it}.grade {} {}",
                pick("comparison", &COMPARISONS),
                pick("item", &["large", "small", "middling"])
            ),
            7 => format!(
                "{it}.grade IN {}",
                pick("items", &["[small, large]", "[small]", "[large, middling]"])
            ),
            8 => {
                let role =
                    pick("role", &["'S.NEST.BIRDS'", "'S.BIRD.MATE'", "'S.GOOSE.LEADS'", "''"]);
                format!("SIZEOF(USEDIN({it}, {role})) {}", compared())
            }
            9 => format!("score({it}) {}", compared()),
            10 => format!("{it}.twice {}", compared()),
            11 => format!("SIZEOF({it}.homes) {}", compared()),
            12 => format!("SIZEOF(TYPEOF({it})) {}", compared()),
            13 => format!(
                "{it}{}.name {} 'a'",
                pick("group", &["", "\\hen"]),
                pick("comparison", &COMPARISONS)
            ),
            14 => format!("{it}.ring {}", compared()),
            _ => format!("{it}.mate.age {}", compared()),
        }
    }

    fn condition(&self, key: &str, it: &str) -> String {
        let not = |part: &str| self.pick(&format!("{key}.{part}"), &["", "NOT "]);
        let first = format!("{}({})", not("not"), self.test(key, it));
        match self.pick(&format!("{key}.operator"), &["", "OR", "AND", "XOR"]) {
            "" => first,
            operator => {
                let second = self.test(&format!("{key}.second"), it);
                format!("{}(({first}) {operator} ({second}))", not("neither"))
            }
        }
    }

    fn rule(&self, key: &str, condition: impl FnOnce() -> String) -> String {
        match self.pick(&format!("{key}.rule"), &[false, true, true]) {
            true => format!("WHERE w : {};", condition()),
            false => String::new(),
        }
    }

    fn count(&self, key: &str, birds: &str) -> String {
        let limit =
            self.pick(&format!("{key}.limit"), &["<= 1", "= 0", ">= 1", "< 3", "<> 1", "= 1"]);
        format!("SIZEOF(QUERY(b <* {birds} | {})) {limit}", self.condition(key, "b"))
    }

    fn global_rule(&self) -> String {
        let over = self.pick("rule", &["stock", "", "bird", "hen", "duck", "goose"]);
        let code = match over {
            "" => return String::new(),
            _ if self.pick("rule.loops", &[false, true]) => format!(
                "LOCAL n : INTEGER := {}; END_LOCAL;
                 REPEAT i := 1 TO SIZEOF({over}); IF {} THEN n := n + 1; END_IF; END_REPEAT;
                 WHERE w : n < 2;",
                self.pick("rule.start", &["0", "1", "2"]),
                self.condition("rule", &format!("{over}[i]"))
            ),
            _ => format!("WHERE w : {};", self.count("rule", over)),
        };
        format!("RULE r FOR ({over}); {code} END_RULE;")
    }

    fn types(&self) -> String {
        let items =
            ["small, large", "large, small", "small, middling, large", "small, large, middling"];
        let members = [
            "hen, duck, amount",
            "hen, duck",
            "bird",
            "hen, amount",
            "nest, bird, amount",
            "stock, amount",
        ];
        format!(
            "CONSTANT limit : INTEGER := {}; END_CONSTANT;
TYPE size = ENUMERATION OF ({}); END_TYPE;
TYPE amount = {}; {} END_TYPE;
TYPE cargo = SELECT ({}); END_TYPE;",
            self.pick("limit", &["2", "1", "3"]),
            self.pick("items", &items),
            self.pick("amount", &["REAL", "INTEGER", "NUMBER"]),
            self.pick(
                "amount.rule",
                &["", "WHERE SELF >= 0;", "WHERE SELF > 0;", "WHERE SELF <= limit;"]
            ),
            self.pick("members", &members),
        )
    }

    fn birds(&self) -> String {
        let subtypes = [
            "",
            "ABSTRACT SUPERTYPE",
            "SUPERTYPE OF (ONEOF (hen, duck))",
            "SUPERTYPE OF (hen ANDOR duck)",
            "SUPERTYPE OF (hen AND duck)",
        ];
        let name = format!(
            "name : {};",
            self.pick("name", &["STRING", "STRING(1)", "STRING(2) FIXED", "OPTIONAL STRING"])
        );
        let named = self.pick("named", &["hen", "bird", "stock"]);
        let name = |entity: &str| if entity == named { &*name } else { "" };
        let age = format!(
            "age : {};",
            self.pick("age", &["amount", "INTEGER", "REAL", "OPTIONAL amount"])
        );
        let in_order = self.pick("order", &[[&*age, "grade : size;"], ["grade : size;", &*age]]);
        format!(
            "ENTITY stock {}; {} END_ENTITY;
ENTITY bird {} {}; {} {} mate : OPTIONAL {}; load : OPTIONAL {}; {}
  DERIVE twice : NUMBER := {}; INVERSE homes : {} OF nest FOR birds; {} {} END_ENTITY;
ENTITY hen SUBTYPE OF ({}); {} {} {} END_ENTITY;
ENTITY duck {}; END_ENTITY;",
            self.pick("stock", &["", "ABSTRACT SUPERTYPE"]),
            name("stock"),
            self.pick("subtypes", &subtypes),
            self.pick("bird.supertype", &["", "SUBTYPE OF (stock)"]),
            name("bird"),
            in_order.join(" "),
            self.pick("mate", &["bird", "hen", "stock", "cargo"]),
            self.pick("load", &["cargo", "amount", "hen"]),
            self.pick("ring", &["ring : OPTIONAL INTEGER;", "", "ring : INTEGER;"]),
            self.pick("twice", &["age * 2", "age + age", "2.0 * age", "age", "NVL(age, 1)"]),
            self.pick("homes", &["SET", "SET [0:1]", "BAG [0:1]", "BAG", "SET [1:?]"]),
            self.pick("unique", &["", "UNIQUE u : age;", "UNIQUE u : age, grade;"]),
            self.rule("bird", || self.condition("bird", "SELF")),
            self.pick("hen.supertypes", &["bird", "bird, stock", "stock, bird"]),
            name("hen"),
            self.pick(
                "redeclared",
                &[
                    "",
                    "SELF\\bird.mate : OPTIONAL hen;",
                    "SELF\\bird.load : cargo;",
                    "DERIVE SELF\\bird.grade : size := large;"
                ]
            ),
            self.rule("hen", || self.condition("hen", "SELF")),
            self.pick(
                "duck.supertype",
                &["SUBTYPE OF (bird)", "", "SUBTYPE OF (hen)", "SUBTYPE OF (stock)"]
            ),
        )
    }

    pub fn schema(&self) -> String {
        let goose = ["", "ENTITY goose SUBTYPE OF (bird); leads : OPTIONAL bird; END_ENTITY;"];
        let constraint = match self.pick(
            "constraint",
            &[
                "",
                "TOTAL_OVER (hen, duck)",
                "TOTAL_OVER (hen)",
                "ONEOF (hen, duck)",
                "ABSTRACT SUPERTYPE",
            ],
        ) {
            "" => String::new(),
            demand => {
                let supertype = self.pick("constrained", &["bird", "stock"]);
                format!("SUBTYPE_CONSTRAINT c FOR {supertype}; {demand}; END_SUBTYPE_CONSTRAINT;")
            }
        };
        format!(
            "SCHEMA s;\n{}\n{}\n{}\n{constraint}
ENTITY nest; birds : {} OF {}; {} {} END_ENTITY;
FUNCTION score (b : bird) : NUMBER; IF {} IN TYPEOF(b) THEN RETURN ({}); END_IF; RETURN ({}); END_FUNCTION;
{}\nEND_SCHEMA;",
            self.types(),
            self.birds(),
            self.pick("goose", &goose),
            self.pick("birds", &["SET", "SET [1:?]", "BAG", "LIST", "SET [0:1]", "LIST [1:2]"]),
            self.pick("birds.element", &["bird", "hen", "cargo"]),
            self.pick("site", &["", "site : OPTIONAL STRING;"]),
            self.rule("nest", || self.count("nest", "birds")),
            self.pick("score.type", &TYPE_NAMES),
            self.pick("score.then", &NUMBERS),
            self.pick("score.else", &["b.age", "1", "SIZEOF(b.homes)"]),
            self.global_rule(),
        )
    }
}
