//! Reading an exchange file, and validating it against a schema that uses every kind of type.
#![no_main]

use analysis::{Database, fixture, schemas};
use express_lsp_fuzz::assert_within;
use runtime::exchange::Exchange;
use runtime::{Options, Population};

const SCHEMA: &str = r"
SCHEMA shop;
TYPE mass = REAL; WHERE WR1: SELF > 0; END_TYPE;
TYPE colour = ENUMERATION OF (red, green); END_TYPE;
TYPE row = LIST [1:3] OF UNIQUE held; END_TYPE;
TYPE held = SELECT (mass, colour, row, item); END_TYPE;
ENTITY item; name : STRING(8); size : OPTIONAL NUMBER;
INVERSE places : SET [0:1] OF box FOR holds;
UNIQUE UR1: name;
WHERE WR1: {0 < size ** 2 <= 100}; WR2: NOT (name LIKE '*#'); WR3: LENGTH(FORMAT(size, name)) < 9; END_ENTITY;
ENTITY box SUBTYPE OF (item); holds : SET OF held; bits : ARRAY [size:2] OF OPTIONAL BINARY;
WHERE WR1: VALUE_UNIQUE(holds); WR2: SIZEOF(ROLESOF(SELF) + TYPEOF(holds[1])) > 2; END_ENTITY;
ENTITY gift SUBTYPE OF (item); open : LOGICAL; DERIVE SELF\item.size : INTEGER := LENGTH(name); END_ENTITY;
END_SCHEMA;";

thread_local! {
    static WORKSPACE: (Database, analysis::File) = {
        let mut db = Database::default();
        let file = fixture::load(&mut db, fixture::split(SCHEMA))[0];
        (db, file)
    };
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let exchange = Exchange::read(text.into());
    for instance in exchange.instances() {
        assert_within(text, instance.range());
        assert_within(text, instance.head_range());
        for argument in instance.records().flat_map(|record| record.arguments()) {
            assert_within(text, argument.range());
        }
    }
    WORKSPACE.with(|(db, file)| {
        let population = Population::new(db, schemas(db, *file)[0], &exchange);
        for problem in runtime::validate(db, &population, &Options::default()).problems {
            assert_within(text, problem.range);
        }
    });
});
