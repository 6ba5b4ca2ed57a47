//! Recursive walks through USEDIN give what their code gives, in far fewer steps.
//!
//! Each function is declared twice. In the twin, `NVL(x, ?)` stands for each `«x»`: it has the same
//! value, but hides the function's shape, so the twin is interpreted as it is written.

use crate::{file, shop, with_report};

const ENTITIES: &str = "
    ENTITY node; parts : LIST OF node; spare : OPTIONAL node; END_ENTITY;
    ENTITY joint SUBTYPE OF (node); END_ENTITY;
    ENTITY bolt SUBTYPE OF (node); END_ENTITY;
    ENTITY room; INVERSE kits : SET OF kit FOR place; END_ENTITY;
    ENTITY kit; items : SET OF node; place : room; END_ENTITY;";

/// `@` marks the names that differ in the twin.
const FUNCTIONS: &str = "
    FUNCTION once_each@(all : BAG OF GENERIC : g) : SET OF GENERIC : g;
      LOCAL found : SET OF GENERIC : g := []; END_LOCAL;
      REPEAT k := 1 TO SIZEOF(all); found := found + «all[k]»; END_REPEAT;
      RETURN (found);
    END_FUNCTION;
    FUNCTION above@(start : node; passed : SET OF node) : SET OF node;
      LOCAL behind, found, ahead : SET OF node; END_LOCAL;
      found := []; behind := «passed» + start;
      ahead := QUERY(u <* once_each@(USEDIN(start, '')) | ('SHOP.NODE' IN TYPEOF(u)) AND NOT ('SHOP.BOLT' IN TYPEOF(u)));
      IF SIZEOF(ahead) > 0 THEN
        REPEAT k := 1 TO HIINDEX(ahead);
          IF NOT (ahead[k] IN behind) THEN found := found + ahead[k] + above@(ahead[k], behind); END_IF;
        END_REPEAT;
      END_IF;
      RETURN (found);
    END_FUNCTION;
    FUNCTION kits_of@(start : node) : SET OF kit;
      LOCAL kits : SET OF kit := []; direct : BAG OF kit; others : SET OF node; END_LOCAL;
      direct := USEDIN(«start», 'SHOP.KIT.ITEMS');
      REPEAT k := 1 TO SIZEOF(direct); kits := kits + direct[k]; END_REPEAT;
      others := above@(start, []);
      REPEAT k := 1 TO SIZEOF(others); kits := kits + USEDIN(others[k], 'SHOP.KIT.ITEMS'); END_REPEAT;
      RETURN (kits);
    END_FUNCTION;
    FUNCTION is_free@(start : node; trail : SET OF node) : BOOLEAN;
      LOCAL ahead : BAG OF node; END_LOCAL;
      IF start IN «trail» THEN RETURN (FALSE); END_IF;
      ahead := USEDIN(start, 'SHOP.NODE.PARTS');
      REPEAT k := 1 TO SIZEOF(ahead);
        IF NOT is_free@(ahead[k], trail + start) THEN RETURN (FALSE); END_IF;
      END_REPEAT;
      RETURN (TRUE);
    END_FUNCTION;
    FUNCTION is_in@(start : node; place : room) : BOOLEAN;
      LOCAL ahead : BAG OF node; END_LOCAL;
      IF SIZEOF(USEDIN(«start», 'SHOP.KIT.ITEMS') * place.kits) > 0 THEN RETURN (TRUE); END_IF;
      ahead := QUERY(u <* USEDIN(start, '') | 'SHOP.JOINT' IN TYPEOF(u));
      REPEAT k := 1 TO SIZEOF(ahead); IF is_in@(ahead[k], place) THEN RETURN (TRUE); END_IF; END_REPEAT;
      RETURN (FALSE);
    END_FUNCTION;";

/// Each changes one detail of [`FUNCTIONS`], so that a shortcut would give a wrong result.
const NEAR_MISSES: &[(&str, &str)] = &[
    ("found := found + «all[k]»", "found := found + «all[1]»"),
    ("k := 1 TO SIZEOF(all)", "k := 2 TO SIZEOF(all)"),
    ("«passed» + start", "«passed» + start + start.spare"),
    ("k := 1 TO HIINDEX(ahead)", "k := 1 TO HIINDEX(ahead) BY 2"),
    ("k := 1 TO HIINDEX(ahead)", "k := HIINDEX(ahead) TO 1 BY -1"),
    ("k := 1 TO HIINDEX(ahead)", "k := 1 TO HIINDEX(ahead) WHILE SIZEOF(found) < 2"),
    ("SIZEOF(ahead) > 0", "SIZEOF(ahead) > 1"),
    ("SIZEOF(ahead) > 0", "SIZEOF(passed) > 0"),
    ("ahead[k] + above@(ahead[k], behind)", "above@(ahead[k], behind) + ahead[k]"),
    ("ahead[k] + above@(ahead[k], behind)", "start + above@(ahead[k], behind)"),
    ("above@(ahead[k], behind);", "above@(ahead[k], behind + ahead);"),
    ("above@(ahead[k], behind);", "above@(ahead[k], behind); ESCAPE;"),
    ("above@(ahead[k], behind);", "above@(ahead[k], behind); behind := behind + found;"),
    ("NOT (ahead[k] IN behind)", "NOT (ahead[k] IN behind) AND (SIZEOF(behind) < 3)"),
    ("found := [];", "found := [start];"),
    ("found := [];", "found := passed;"),
    (
        "LOCAL behind, found, ahead : SET OF node;",
        "LOCAL behind, ahead : SET OF node; found : LIST OF node;",
    ),
    ("NOT ('SHOP.BOLT' IN TYPEOF(u))", "EXISTS(u.spare)"),
    ("NOT ('SHOP.BOLT' IN TYPEOF(u))", "NOT ('SHOP.BOLT' IN TYPEOF(start))"),
    ("NOT ('SHOP.BOLT' IN TYPEOF(u))", "NOT (u IN «passed»)"),
    ("once_each@(USEDIN(start, ''))", "USEDIN(start, 'SHOP.NODE.SPARE')"),
    ("others := above@(start, [])", "others := above@(start, start.parts)"),
    ("USEDIN(others[k], 'SHOP.KIT.ITEMS')", "USEDIN(others[k], 'SHOP.NODE.SPARE')"),
    (
        "USEDIN(others[k], 'SHOP.KIT.ITEMS');",
        "USEDIN(others[k], 'SHOP.KIT.ITEMS'); others := [start];",
    ),
    ("kits := kits + direct[k];", ";"),
    ("trail + start", "trail + start + start.parts"),
    ("trail + start", "trail - start.parts + start"),
    ("IF start IN «trail»", "IF (start IN «trail») OR (SIZEOF(trail) > 2)"),
    ("IF start IN «trail»", "IF (start IN «trail») OR (start.spare IN «trail»)"),
    ("place.kits) > 0", "place.kits) > 1"),
    ("IF is_in@(ahead[k], place) THEN", "IF NOT is_in@(ahead[k], place) THEN"),
];

fn with_twins(functions: &str) -> String {
    let shaped = functions.replace(['«', '»', '@'], "");
    let plain = functions.replace('«', "NVL(").replace('»', ", ?)").replace('@', "_plain");
    format!("{ENTITIES}{shaped}{plain}")
}

/// Nodes from #1 on, kits from #101 on, and 20 rooms from #201 on. Only a joint never closes a cycle.
fn random_graph(random: &mut fastrand::Rng, size: usize) -> String {
    let mut instances = String::new();
    for number in 1..=size {
        let entity = ["NODE", "JOINT", "JOINT", "BOLT"][random.usize(..4)];
        let limit = if entity != "JOINT" && random.usize(..3) == 0 { size + 1 } else { number };
        let mut references = |most: usize| {
            let count = if limit > 1 { random.usize(..=most) } else { 0 };
            (0..count).map(|_| format!("#{}", random.usize(1..limit))).collect::<Vec<_>>().join(",")
        };
        let (parts, spare) = (references(3), references(1));
        let spare = if spare.is_empty() { "$" } else { &spare };
        instances +=
            &format!("#{number}={entity}(({parts}),{spare});#{}=CHECK(#{number});", number + 300);
    }
    for number in 101..106 {
        let (item, room) = (random.usize(1..=size), random.usize(201..204));
        instances += &format!("#{number}=KIT((#{item}),#{room});");
    }
    instances.extend((201..221).map(|number| format!("#{number}=ROOM();")));
    instances
}

/// Sets are compared as lists, as code can index them.
fn assert_twins_agree(functions: &str, seeds: std::ops::Range<u64>) {
    let schema = shop(&format!(
        "{}
        FUNCTION listed(all : LIST OF GENERIC) : LIST OF GENERIC; RETURN (NVL(all, [0])); END_FUNCTION;
        ENTITY check; n : node;
        WHERE listed(above(n, [])) :=: listed(above_plain(n, []));
          listed(above(n, n.parts)) :=: listed(above_plain(n, n.parts));
          listed(kits_of(n)) :=: listed(kits_of_plain(n));
          is_free(n, []) = is_free_plain(n, []);
          is_free(n, n.parts) = is_free_plain(n, n.parts);
          is_free(n, USEDIN(n, 'SHOP.NODE.SPARE')) = is_free_plain(n, USEDIN(n, 'SHOP.NODE.SPARE'));
        END_ENTITY;
        RULE placed FOR (node, room);
        WHERE SIZEOF(QUERY(n <* node | QUERY(r <* room | is_in(n, r)) :<>: QUERY(r <* room | is_in_plain(n, r)))) = 0;
        END_RULE;",
        with_twins(functions)
    ));
    for seed in seeds {
        let size = 9;
        let instances = random_graph(&mut fastrand::Rng::with_seed(seed), size);
        with_report(&schema, &file(&instances), |report| {
            assert_eq!(report.problems, [], "seed {seed} of\n{functions}");
            let passed: usize = report.tallies.iter().map(|tally| tally.passed).sum();
            assert_eq!(passed, 6 * size + 1, "seed {seed} of\n{functions}");
        });
    }
}

#[test]
fn walks_agree_with_their_code_on_random_graphs() {
    assert_twins_agree(FUNCTIONS, 0..40);
}

#[test]
fn near_misses_agree_with_their_code() {
    for (seed, (old, new)) in (0..).step_by(3).zip(NEAR_MISSES) {
        assert!(FUNCTIONS.contains(old), "{old}");
        assert_twins_agree(&FUNCTIONS.replace(old, new), seed..seed + 3);
    }
}

/// Each node of the ladder is used by both nodes of the next rung, so there are 2^200 paths. A ring
/// longer than calls are followed at once must still be found.
#[test]
fn ladders_and_rings_fit_the_budget() {
    let schema = shop(&format!(
        "{}
        ENTITY foot; n : node; place : room;
        WHERE SIZEOF(above(n, [])) = 400; SIZEOF(kits_of(n)) = 1; is_free(n, []); is_in(n, place); END_ENTITY;
        ENTITY ring; n : node; WHERE SIZEOF(above(n, [])) = 99; NOT is_free(n, []); SIZEOF(kits_of(n)) = 1; END_ENTITY;",
        with_twins(FUNCTIONS)
    ));
    let mut instances = "#1=NODE((),$);#2=NODE((),$);#900=FOOT(#1,#901);#901=ROOM();
        #902=KIT((#402,#1050),#901);#903=RING(#1000);"
        .to_owned();
    for number in 3..=402 {
        let below = (number - 1) / 2 * 2;
        instances += &format!("#{number}=JOINT((#{},#{below}),$);", below - 1);
    }
    instances
        .extend((0..100).map(|n| format!("#{}=NODE((#{}),$);", 1000 + n, 1000 + (n + 1) % 100)));
    with_report(&schema, &file(&instances), |report| {
        assert_eq!(report.problems, []);
        assert_eq!(report.tallies.iter().map(|tally| tally.passed).sum::<usize>(), 7);
    });
}

#[test]
fn a_walk_past_a_faulty_instance_has_no_verdict() {
    let schema = shop(&format!(
        "{} ENTITY check; n : node; WHERE SIZEOF(kits_of(n)) > 0; SIZEOF(kits_of_plain(n)) > 0; END_ENTITY;",
        with_twins(FUNCTIONS)
    ));
    let instances = "#1=NODE((),$);#2=NODE((#1),$);#3=NODE((#2));#4=CHECK(#1);";
    with_report(&schema, &file(instances), |report| {
        let skipped: Vec<_> = report.tallies.iter().map(|tally| tally.not_evaluated).collect();
        assert_eq!(skipped, [1, 1]);
    });
}
