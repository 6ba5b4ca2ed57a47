//! Validates an exchange file of the workspace, and keeps the result while only remarks change.
//!
//! Compiling a schema reads its text, so a plain query would run every rule again after any edit. So
//! [`verdicts`] reads the schema through a fork of the database, of which salsa keeps no record, and
//! depends on a fingerprint of the code instead. Its result holds no position in a schema.

use std::hash::{DefaultHasher, Hash, Hasher};

use analysis::scope::import_closure;
use analysis::{Db, Decl, File, Schema};
use rustc_hash::FxHashMap;
use syntax::{Node, TextRange};

use super::{apply_expectations, exchange, governing, is_example, keep_expected_rules, violations};
use crate::{Constraint, Options, Problem, Report, Tally, constraints, validate_under};

/// The result of running a file's schema on it. The violations that an example expects are no problems.
#[salsa::tracked]
pub(super) fn report<'db>(db: &'db dyn Db, file: File) -> Report<'db> {
    let mut report = if db.is_frozen() {
        run(db, file, true)
    } else {
        verdicts(db, file, true).attach(db, file)
    };
    if is_example(db, file) {
        apply_expectations(db, governing(db, file), exchange(db, file), &mut report.problems);
    }
    report
}

/// What is found without running a rule.
pub(super) fn without_rules(db: &dyn Db, file: File) -> Vec<Problem<'_>> {
    let mut problems = verdicts(db, file, false).attach(db, file).problems;
    if is_example(db, file) {
        violations::drop_expected(exchange(db, file), &mut problems);
    }
    problems
}

fn run(db: &dyn Db, file: File, has_rules: bool) -> Report<'_> {
    let waived = waived(db, file);
    let options = Options { structure_only: !has_rules, waived: &waived, ..Options::default() };
    validate_under(db, governing(db, file), exchange(db, file), &options)
}

fn waived(db: &dyn Db, file: File) -> Vec<Constraint<'_>> {
    let mut waived = crate::waived_rules(db, governing(db, file), analysis::waivers(db, file));
    if is_example(db, file) {
        keep_expected_rules(exchange(db, file), &mut waived);
    }
    waived
}

#[salsa::tracked]
fn verdicts(db: &dyn Db, file: File, has_rules: bool) -> Detached {
    // These are the query's dependencies.
    exchange(db, file);
    fingerprint(db, file);

    let Some(fork) = db.fork() else { return Detached::of(db, file, run(db, file, has_rules)) };
    let work = move || Detached::of(&fork, file, run(&fork, file, has_rules));
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        match thread.map(|thread| thread.join()) {
            Ok(Ok(detached)) => detached,
            // Cancellation arrives this way too.
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(_) => Detached::of(db, file, run(db, file, has_rules)),
        }
    })
}

/// For lowering and compiling deeply nested code. Only what is used of it takes memory.
const STACK_SIZE: usize = 256 << 20;

/// Of all that the verdicts on a file depend on, beside its own text.
#[salsa::tracked(returns(copy))]
fn fingerprint(db: &dyn Db, file: File) -> u64 {
    let mut hasher = DefaultHasher::new();
    governing(db, file).hash(&mut hasher);
    for schema in schemas_in_use(db, file) {
        (schema, schema_fingerprint(db, schema)).hash(&mut hasher);
    }
    for rule in waived(db, file) {
        (rule.decl, rule.name).hash(&mut hasher);
    }
    // A keyword may be a short name, which a mapping file defines.
    for &schema in governing(db, file) {
        crate::population::keywords(db, schema, exchange(db, file)).hash(&mut hasher);
    }
    hasher.finish()
}

fn schemas_in_use(db: &dyn Db, file: File) -> Vec<Schema<'_>> {
    governing(db, file).iter().flat_map(|&schema| import_closure(db, schema)).copied().collect()
}

#[salsa::tracked(returns(copy))]
fn schema_fingerprint<'db>(db: &'db dyn Db, schema: Schema<'db>) -> u64 {
    let mut hasher = DefaultHasher::new();
    let parse = schema.file(db).parse(db);
    if !parse.errors().is_empty() {
        // Which code a fault spoils depends on where it stands, so the whole text counts.
        schema.file(db).text(db).hash(&mut hasher);
        return hasher.finish();
    }
    schema.name(db).hash(&mut hasher);
    for interface in schema.node(db).all(syntax::SyntaxKind::INTERFACE) {
        hash_code(interface, &mut hasher);
    }
    for &decl in schema.decls(db) {
        (decl, decl_fingerprint(db, decl)).hash(&mut hasher);
    }
    hasher.finish()
}

#[salsa::tracked(returns(copy))]
fn decl_fingerprint<'db>(db: &'db dyn Db, decl: Decl<'db>) -> u64 {
    let mut hasher = DefaultHasher::new();
    hash_code(decl.node(db), &mut hasher);
    hasher.finish()
}

/// Leaves out remarks and layout, except within an expression, which a message may quote.
fn hash_code(node: Node<'_>, hasher: &mut DefaultHasher) {
    let mut expression = TextRange::default();
    for part in node.descendants() {
        let is_in_expression = expression.contains_range(part.range());
        if part.kind().is_expression() && !is_in_expression {
            expression = part.range();
        }
        if part.is_token() && (is_in_expression || !part.kind().is_trivia()) {
            part.text().hash(hasher);
        }
    }
}

/// A report whose rules are known by their places in lists, and not by offsets.
#[derive(PartialEq, Eq)]
struct Detached {
    /// Without their constraints, each with an index into `rules`.
    problems: Vec<(Problem<'static>, Option<usize>)>,
    /// The index into `rules`; those passed, unknown, not evaluated and violated; those that failed.
    tallies: Vec<(usize, [usize; 4], Vec<crate::exchange::InstanceId>)>,
    /// The index among the schemas in use, among that schema's declarations, and among its rules.
    rules: Vec<[usize; 3]>,
}

impl Detached {
    fn of<'db>(db: &'db dyn Db, file: File, report: Report<'db>) -> Detached {
        let schemas = schemas_in_use(db, file);
        let (mut rules, mut known) = (Vec::new(), FxHashMap::default());
        let mut index_of = |rule: &Constraint<'db>| {
            *known.entry((rule.decl, rule.range)).or_insert_with(|| {
                let place = place_of(db, &schemas, rule)?;
                rules.push(place);
                Some(rules.len() - 1)
            })
        };
        let mut problems = Vec::new();
        for Problem { rule, range, instance, message, constraint } in report.problems {
            let problem = Problem { rule, range, instance, message, constraint: None };
            problems.push((problem, constraint.as_ref().and_then(&mut index_of)));
        }
        let mut tallies = Vec::new();
        for tally in report.tallies {
            let counts = [tally.passed, tally.unknown, tally.not_evaluated, tally.violations];
            tallies.extend(index_of(&tally.constraint).map(|rule| (rule, counts, tally.failed)));
        }
        Detached { problems, tallies, rules }
    }

    fn attach<'db>(&self, db: &'db dyn Db, file: File) -> Report<'db> {
        let schemas = schemas_in_use(db, file);
        let mut rules = Vec::new();
        for &[schema, decl, rule] in &self.rules {
            rules.push(constraints(db, schemas[schema].decls(db)[decl]).swap_remove(rule));
        }
        let mut report = Report::default();
        for (Problem { rule, range, instance, message, .. }, index) in self.problems.clone() {
            let constraint = index.map(|index| rules[index].clone());
            report.problems.push(Problem { rule, range, instance, message, constraint });
        }
        for (index, [passed, unknown, not_evaluated, violations], failed) in self.tallies.clone() {
            let constraint = rules[index].clone();
            report.tallies.push(Tally {
                constraint,
                passed,
                unknown,
                not_evaluated,
                violations,
                failed,
            });
        }
        report
    }
}

fn place_of<'db>(
    db: &'db dyn Db,
    schemas: &[Schema<'db>],
    rule: &Constraint<'db>,
) -> Option<[usize; 3]> {
    let home = rule.decl.schema(db);
    Some([
        schemas.iter().position(|&schema| schema == home)?,
        home.decls(db).iter().position(|&decl| decl == rule.decl)?,
        constraints(db, rule.decl).iter().position(|other| other == rule)?,
    ])
}
