//! What is suggested, completed or repaired in a reference path passes `check`, in generated modules.

use analysis::mapping::{module, parsed};
use analysis::model::paths::{Graph, Place, holds};
use analysis::{Database, Diagnostic, File, Fix, Severity, fixture, inheritance};
use fastrand::Rng;
use ide::{Edit, Location, Position, Snapshot};
use syntax::TextSize;
use syntax::mapping::path::Operator;

use crate::generated;

struct Module {
    db: Database,
    mapping: File,
    random: Rng,
    /// The seed and the library, to show on a failure.
    source: String,
}

/// `EXPRESS_LSP_SEEDS` says how many.
fn modules() -> impl Iterator<Item = Module> {
    let seeds = std::env::var("EXPRESS_LSP_SEEDS").map_or(30, |count| count.parse().unwrap());
    (0..seeds).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let text = generated::library(&mut random);
        let mut db = Database::default();
        let files = fixture::load(&mut db, fixture::split(&text));
        let mapping = *files.iter().find(|file| !file.is_express(&db)).unwrap();
        Module { db, mapping, random, source: format!("seed {seed}\n{text}") }
    })
}

impl Module {
    fn graph(&self) -> Graph<'_> {
        Graph::new(&self.db, module(&self.db, self.mapping).mim.unwrap())
    }

    fn some_name(&mut self) -> String {
        let names: Vec<_> = self.graph().nodes.iter().map(|node| node.name.to_owned()).collect();
        self.random.choice(names).unwrap()
    }

    fn suggestions(&self, from: &str, to: &str) -> Vec<String> {
        let mim = module(&self.db, self.mapping).mim.unwrap();
        ide::suggest_paths(&self.db, mim, from, to, None).unwrap()
    }

    fn some_suggestions(&mut self) -> Vec<String> {
        let (from, to) = (self.some_name(), self.some_name());
        self.suggestions(&from, &to)
    }

    fn set_text(&mut self, text: String) {
        self.db.set_text(self.mapping, Ok(text.into()));
    }

    fn write(&mut self, path: &str) {
        let lines = path.replace('\n', "\n    ");
        self.set_text(format!("ae:\n- entity: Thing\n  refpath: |-\n    {lines}"));
    }

    fn text(&self) -> &str {
        self.mapping.text(&self.db)
    }

    /// The errors and warnings of the mapping, whose one path is all that can be wrong.
    fn faults(&self) -> Vec<Diagnostic> {
        assert_eq!(parsed(&self.db, self.mapping).unwrap().paths().count(), 1, "{}", self.text());
        let all = analysis::diagnostics(&self.db, self.mapping).iter();
        all.filter(|fault| fault.severity >= Severity::Warning).cloned().collect()
    }

    fn assert_sound(&self) {
        let messages: Vec<_> = self.faults().into_iter().map(|fault| fault.message).collect();
        assert!(messages.is_empty(), "{messages:?}\n{}\n{}", self.text(), self.source);
    }

    fn ide(&self) -> Snapshot {
        Snapshot::new(self.db.clone())
    }
}

#[test]
fn every_suggested_path_passes_the_checker() {
    let mut count = 0;
    for mut module in modules() {
        for _ in 0..6 {
            for path in module.some_suggestions() {
                module.write(&path);
                module.assert_sound();
                count += 1;
            }
        }
    }
    assert!(count > 100, "only {count} paths");
}

#[test]
fn the_steps_inserted_between_two_sound_paths_make_a_sound_path() {
    let mut count = 0;
    for mut module in modules() {
        for _ in 0..6 {
            let halves = [(); 2]
                .map(|()| module.some_suggestions().pop().unwrap_or_else(|| module.some_name()));
            module.write(&halves.join("\n"));
            let Some(fault) =
                module.faults().into_iter().find(|fault| fault.fixes.contains(&Fix::Connect))
            else {
                continue;
            };
            let text = module.text().to_owned();
            let actions =
                module.ide().actions(Location { file: module.mapping, range: fault.range });
            for action in actions.iter().filter(|action| action.title.starts_with("Insert")) {
                module.set_text(Edit::apply(&text, &action.change[0].1));
                module.assert_sound();
                count += 1;
            }
        }
    }
    assert!(count > 30, "only {count} fixes");
}

#[test]
fn every_name_that_is_offered_after_a_link_passes_the_checker() {
    let mut count = 0;
    for mut module in modules() {
        for operator in ["<=", "=>", "=", "<-", "*>", "<*"] {
            let start = format!("{} {operator} ", module.some_name());
            module.write(&start);
            let at = Position { file: module.mapping, offset: TextSize::of(module.text()) };
            let items = module.ide().completions(at).items;
            for item in items {
                module.write(&format!("{start}{}", item.text));
                module.assert_sound();
                count += 1;
            }
        }
    }
    assert!(count > 100, "only {count} names");
}

/// A path of a few true links, found by asking the checker's own test about every pair of names.
/// Gives its start, its text and its end.
fn random_walk(graph: &Graph<'_>, random: &mut Rng) -> [String; 3] {
    let db = graph.db;
    let start = random.choice(&graph.nodes).unwrap();
    let (mut here, mut text) = (start, start.name.to_owned());
    let mut is_in_select = false;
    for _ in 0..random.usize(1..5) {
        let mut steps = Vec::new();
        for next in &graph.nodes {
            let is_true = |left: Place<'_>, operator, right: Place<'_>| {
                holds(db, graph.schema, left, operator, right)
            };
            let (left, right) = (Place::from(here.decl), Place::from(next.decl));
            for operator in [Operator::SubtypeOf, Operator::SupertypeOf, Operator::Equals] {
                // The checker lets `a = select  select = b` pass, but no value is both an `a` and a `b`.
                let is_sideways = operator == Operator::Equals && is_in_select;
                if is_true(left, operator, right) && !is_sideways {
                    steps.push((
                        format!("{} {} {}", here.name, operator.spelling(), next.name),
                        next,
                    ));
                }
            }
            for attr in inheritance::all_attributes(db, here.decl) {
                let left = Place { attribute: Some(attr), ..left };
                if is_true(left, Operator::RefersTo, right) {
                    steps.push((format!("{} -> {}", graph.display(left), next.name), next));
                }
            }
            for attr in inheritance::all_attributes(db, next.decl) {
                let right = Place { attribute: Some(attr), ..right };
                if is_true(left, Operator::ReferredBy, right) {
                    steps.push((format!("{} <- {}", here.name, graph.display(right)), next));
                }
            }
        }
        let Some((step, next)) = random.choice(steps) else { break };
        text += &format!("\n{step}");
        is_in_select = step.contains(" = ") && !next.is_entity;
        here = next;
    }
    [start.name.to_owned(), text, here.name.to_owned()]
}

#[test]
fn a_path_is_found_wherever_the_checker_accepts_one() {
    let mut count = 0;
    for mut module in modules() {
        let mut random = module.random.fork();
        for _ in 0..8 {
            let [from, path, to] = random_walk(&module.graph(), &mut random);
            module.write(&path);
            if module.faults().is_empty() {
                assert!(!module.suggestions(&from, &to).is_empty(), "{path}\n{}", module.source);
                count += 1;
            }
        }
    }
    assert!(count > 100, "only {count} paths");
}
