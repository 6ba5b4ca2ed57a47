//! Tries repairs until a draft passes validation, or the budget is spent.
//!
//! The search goes on from the draft with the fewest problems. A repair often mends only one of the
//! conditions of a rule, or brings an instance with problems of its own, so worse drafts get a turn too.

use std::cell::{Cell, OnceCell};
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use analysis::types::Ty;
use analysis::{Decl, DeclKind, Rule};
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::building::complete;
use super::choices::{Choices, innermost};
use super::conditions::Adviser;
use super::draft::{Draft, Place, Term};
use super::edits::{Edit, Editor, Goal, Repair, apply, interleaved};
use super::text;
use crate::exchange::{Exchange, InstanceId};
use crate::{Constraint, Options, Population, Problem, Value, validate, why};

/// How many files one request may validate.
pub(super) const MOST_TRIALS: usize = 240;
/// A search ends after this many files in a row that are no better than the best.
const PATIENCE: usize = 60;
/// What a file counts as if a rule runs out of steps on it, which takes long.
const RUNAWAY: usize = 30;
const ROUNDS_IN_A_TURN: usize = 6;

/// In the order of the queue, one problem weighs as much as this many places in a list of repairs.
const PROBLEM_WEIGHT: usize = 3;
/// How many problems it is worth to break the rule that is to be broken.
const UNBROKEN_WEIGHT: usize = 4;

/// A draft, and what validation says of it.
pub(super) struct Attempt<'db> {
    pub draft: Draft<'db>,
    pub population: Population<'db>,
    /// Without the violations of the rule that is to be broken.
    pub problems: Vec<Problem<'db>>,
    pub is_unbroken: bool,
}

impl Attempt<'_> {
    pub fn faults(&self) -> usize {
        self.problems.len() + UNBROKEN_WEIGHT * usize::from(self.is_unbroken)
    }

    /// A draft that breaks the rule is better than any that does not, whatever their other problems.
    fn rank(&self) -> (bool, usize) {
        (self.is_unbroken, self.problems.len())
    }
}

enum Task<'db> {
    /// Finds repairs for a problem, by its position. The rule to be broken comes before all.
    Advise(usize),
    Try(Repair<'db>),
}

/// Holds each file that is read, as populations and reports borrow from their file.
pub(super) struct Files(Vec<OnceCell<Exchange>>);

impl Files {
    pub fn new() -> Files {
        Files(std::iter::repeat_with(OnceCell::new).take(2 * MOST_TRIALS).collect())
    }
}

pub(super) struct Search<'a, 'db> {
    pub choices: &'a Choices<'db>,
    pub waived: &'a [Constraint<'db>],
    files: std::slice::Iter<'db, OnceCell<Exchange>>,
    pub trials: usize,
    /// The global rules that no file has violated so far. It is empty until the first is validated.
    quiet_rules: Vec<Decl<'db>>,
    /// How often repairs were sought for each rule, by its name.
    rounds: FxHashMap<String, usize>,
    /// The [`outline`] of the last tree that was read.
    last_outline: Cell<Option<u64>>,
}

/// Whether a problem says only that something was not checked.
pub(super) fn is_remark(problem: &Problem<'_>) -> bool {
    matches!(problem.rule, Rule::RuleNotEvaluated | Rule::DataUnchecked)
}

impl<'a, 'db> Search<'a, 'db> {
    pub fn new(
        choices: &'a Choices<'db>,
        waived: &'a [Constraint<'db>],
        files: &'db Files,
    ) -> Self {
        Search {
            choices,
            waived,
            files: files.0.iter(),
            trials: 0,
            quiet_rules: Vec::new(),
            rounds: FxHashMap::default(),
            last_outline: Cell::new(None),
        }
    }

    pub fn read(&mut self, text: &str) -> Population<'db> {
        let cell = self.files.next().expect("the budget leaves room for the files around a search");
        let exchange = cell.get_or_init(|| Exchange::read(text.into()));
        Population::new(self.choices.db, self.choices.schema, exchange)
    }

    pub fn problems(&mut self, population: &Population<'db>) -> Vec<Problem<'db>> {
        let options = Options { waived: self.waived, ..Options::default() };
        let problems = validate(self.choices.db, population, &options).problems;
        let ran_away =
            |problem: &Problem<'db>| is_remark(problem) && problem.message.contains("budget");
        self.trials += if problems.iter().any(ran_away) { RUNAWAY } else { 1 };
        problems
    }

    fn judge(
        &mut self,
        draft: Draft<'db>,
        text: &str,
        breaks: Option<&Constraint<'db>>,
    ) -> Attempt<'db> {
        let (db, is_first) = (self.choices.db, self.trials == 0);
        let mut population = self.read(text);

        // Compiling the global rules takes most of the time. One that has held so far is left out while
        // its entities have no instance. The file that the user gets is checked against all.
        let layouts = population.instances.layouts.iter();
        let present: FxHashSet<_> = layouts.flat_map(|layout| &layout.entities).copied().collect();
        for &rule in &self.quiet_rules {
            let is_idle = !rule.constrained_entities(db).iter().any(|own| present.contains(own));
            if is_idle && breaks.is_none_or(|broken| broken.decl != rule) {
                population.skipped_rules.insert(rule);
            }
        }
        let mut problems = self.problems(&population);
        if is_first {
            self.quiet_rules = self.choices.interface.of_kind(db, DeclKind::Rule).collect();
        }
        for violated in problems.iter().filter_map(|problem| problem.constraint.as_ref()) {
            self.quiet_rules.retain(|&rule| rule != violated.decl);
        }

        problems.retain(|problem| !is_remark(problem));
        let before = problems.len();
        problems.retain(|problem| breaks.is_none() || problem.constraint.as_ref() != breaks);
        let is_unbroken = breaks.is_some() && problems.len() == before;
        // What is wrong with an instance often causes what is wrong with the file.
        // A rule that has resisted many repairs lets the others go first.
        problems.sort_by_key(|problem| {
            let rounds = problem.constraint.as_ref().and_then(|rule| self.rounds.get(&rule.name));
            (rounds.map_or(0, |rounds| rounds / ROUNDS_IN_A_TURN), problem.instance.is_none())
        });
        Attempt { draft, population, problems, is_unbroken }
    }

    /// The best that becomes of `draft` before `self.trials` reaches `limit`.
    pub fn repair(
        &mut self,
        mut draft: Draft<'db>,
        breaks: Option<&Constraint<'db>>,
        limit: usize,
    ) -> Rc<Attempt<'db>> {
        complete(self.choices, &mut draft);
        let text = text::write(self.choices, &draft, &[]);
        let mut best = Rc::new(self.judge(draft, &text, breaks));
        let (mut seen, mut improved_at) = (FxHashSet::from_iter([text]), self.trials);

        // Each task has the number of repairs since the last that lessened the problems.
        let (mut queue, mut outlines) = (Queue::default(), FxHashSet::default());
        queue.push(0, (best.clone(), 0, Task::Advise(0)));
        while best.faults() > 0 && self.trials < limit.min(improved_at + PATIENCE) {
            let Some((parent, stalls, task)) = queue.pop() else { break };
            let base = PROBLEM_WEIGHT * parent.faults() + stalls;
            match task {
                Task::Advise(position) => {
                    let Some(repairs) = self.advise(&parent, position, breaks) else { continue };
                    let next = (parent.clone(), stalls, Task::Advise(position + 1));
                    queue.push(base + position + repairs.len().min(4), next);
                    // A rule that fails in a new way has come closer. One that fails as before has not.
                    let stalls = match self.last_outline.take() {
                        Some(outline) if outlines.insert((outline, parent.faults())) => {
                            stalls.saturating_sub(1)
                        }
                        Some(_) => stalls + 2,
                        None => stalls,
                    };
                    let base = PROBLEM_WEIGHT * parent.faults() + stalls + position;
                    for (rank, repair) in repairs.into_iter().enumerate() {
                        queue.push(base + rank, (parent.clone(), stalls, Task::Try(repair)));
                    }
                }
                Task::Try(repair) => {
                    let Some(mut draft) = apply(self.choices, &parent.draft, &repair) else {
                        continue;
                    };
                    complete(self.choices, &mut draft);
                    let text = text::write(self.choices, &draft, &[]);
                    if !seen.insert(text.clone()) {
                        continue;
                    }
                    let child = Rc::new(self.judge(draft, &text, breaks));
                    if child.rank() < best.rank() {
                        (best, improved_at) = (child.clone(), self.trials);
                    }
                    let stalls = if Rc::ptr_eq(&child, &best) { 0 } else { stalls + 1 };
                    let priority = PROBLEM_WEIGHT * child.faults() + stalls.saturating_sub(1);
                    queue.push(priority, (child, stalls, Task::Advise(0)));
                }
            }
        }
        best
    }

    /// `None` if the attempt has no problem at that position.
    fn advise(
        &mut self,
        attempt: &Attempt<'db>,
        position: usize,
        breaks: Option<&Constraint<'db>>,
    ) -> Option<Vec<Repair<'db>>> {
        const MOST_PROBLEMS: usize = 6;
        let editor = Editor { choices: self.choices, draft: &attempt.draft };
        let Some(position) = position.checked_sub(usize::from(attempt.is_unbroken)) else {
            return Some(self.breaking(attempt, breaks?));
        };
        let problem = attempt.problems.get(position).filter(|_| position < MOST_PROBLEMS)?;
        if let Some(rule) = &problem.constraint {
            *self.rounds.entry(rule.name.clone()).or_default() += 1;
        }
        let node = problem.instance.map(|number| number as usize - 1);
        let place = node.and_then(|node| argument_at(attempt, node, problem));
        let mut repairs = match (&problem.constraint, node, &place) {
            (Some(rule), ..) => self.turning(attempt, rule, node, place),
            (None, _, Some(place)) => editor.at_place(place, &Goal::Differ),
            (None, Some(node), _) if problem.rule == Rule::UnreferencedInstance => {
                editor.used(node, None)
            }
            (None, Some(node), _) => {
                editor.unused(node, &Vec::from_iter(0..attempt.draft.nodes.len()))
            }
            (None, None, _) => Vec::new(),
        };
        // An instance that only fills an attribute may give way to one that asks for less.
        if let Some(node) = node.filter(|&node| attempt.draft.nodes[node].required.is_empty()) {
            let later = repairs.split_off(repairs.len().min(2));
            let others = editor.replaced(node, &attempt.draft.nodes[node].entities);
            repairs.extend(interleaved(vec![others, later]));
        }
        if let Some(node) = node.filter(|_| repairs.len() < 4) {
            repairs.extend(editor.varied(node));
        }
        Some(repairs)
    }

    fn turning(
        &self,
        attempt: &Attempt<'db>,
        rule: &Constraint<'db>,
        node: Option<usize>,
        subject: Option<Place<'db>>,
    ) -> Vec<Repair<'db>> {
        let instance = node.map(|node| InstanceId(node as u32));
        let explanation = why::rule(self.choices.db, &attempt.population, rule, instance, 1);
        let Some(tree) = explanation.cases.first().and_then(|case| case.tree.as_ref()) else {
            return Vec::new();
        };
        let mut hasher = FxHasher::default();
        outline(tree, &mut hasher);
        self.last_outline.set(Some(hasher.finish()));
        Adviser::new(Editor { choices: self.choices, draft: &attempt.draft }, subject).advise(tree)
    }

    fn breaking(&self, attempt: &Attempt<'db>, rule: &Constraint<'db>) -> Vec<Repair<'db>> {
        let (db, nodes) = (self.choices.db, &attempt.draft.nodes);
        match rule.decl.kind(db) {
            DeclKind::Rule => {
                let mut lists = vec![self.turning(attempt, rule, None, None)];
                let entities = rule.decl.constrained_entities(db).iter();
                lists.push(entities.map(|&entity| vec![Edit::Add(entity)]).collect());
                interleaved(lists)
            }
            DeclKind::Entity => match nodes.iter().position(|node| node.is_a(db, rule.decl)) {
                None => vec![vec![Edit::Add(rule.decl)]],
                Some(node) if rule.code(db) == Rule::UniqueViolated => {
                    self.repeating(attempt, node)
                }
                Some(node) => {
                    let mut repairs = self.turning(attempt, rule, Some(node), None);
                    repairs.extend(
                        Editor { choices: self.choices, draft: &attempt.draft }.varied(node),
                    );
                    repairs
                }
            },
            _ => self.breaking_type(attempt, rule),
        }
    }

    /// A copy repeats every value, but values that are missing count as different.
    fn repeating(&self, attempt: &Attempt<'db>, node: usize) -> Vec<Repair<'db>> {
        let own = &attempt.draft.nodes[node];
        let mut filling = Vec::new();
        for slot in self.choices.slots(&own.entities).iter() {
            if slot.is_written && *own.get(slot.origin) == Term::Unset {
                filling.push(Edit::Set(Place::new(node, slot.origin), Term::Open));
            }
        }
        vec![vec![Edit::Copy(node)], filling]
    }

    fn breaking_type(&self, attempt: &Attempt<'db>, rule: &Constraint<'db>) -> Vec<Repair<'db>> {
        let (db, mut lists) = (self.choices.db, Vec::new());
        for (index, node) in attempt.draft.nodes.iter().enumerate() {
            for slot in self.choices.slots(&node.entities).iter() {
                if !slot.is_written || !can_hold_type(self.choices, slot.declared.ty(db), rule) {
                    continue;
                }
                let place = Place::new(index, slot.origin);
                let mut repairs = self.turning(attempt, rule, Some(index), Some(place.clone()));
                let is_plain = innermost(db, slot.declared.ty(db)).named() == Some(rule.decl);
                let value = if is_plain { Term::Open } else { Term::New(rule.decl) };
                repairs.push(vec![Edit::Set(place, value)]);
                lists.push(repairs);
                if lists.len() == 2 {
                    return interleaved(lists);
                }
            }
        }
        interleaved(lists)
    }
}

/// Hashes which code decided a verdict and which of its conditions held, without the other values.
fn outline(step: &why::Step<'_>, hasher: &mut FxHasher) {
    step.code.hash(hasher);
    match step.value {
        Some(Value::Logical(verdict)) => verdict.hash(hasher),
        Some(Value::Indeterminate) => hasher.write_u8(0xff),
        _ => {}
    }
    for cause in &step.causes {
        outline(cause, hasher);
    }
}

/// Whether a value of `ty` can be of the defined type that states `rule`, or hold one.
pub(super) fn can_hold_type<'db>(
    choices: &Choices<'db>,
    ty: &Ty<'db>,
    rule: &Constraint<'db>,
) -> bool {
    let (db, wanted) = (choices.db, Ty::Named(rule.decl));
    let is_wanted = |ty: &Ty<'db>| ty.unfoldings(db).any(|step| *step == wanted);
    is_wanted(ty)
        || is_wanted(innermost(db, ty))
        || choices.held_by(ty).iter().any(|&member| is_wanted(&Ty::Named(member)))
}

/// The attribute whose argument a problem marks.
fn argument_at<'db>(
    attempt: &Attempt<'db>,
    node: usize,
    problem: &Problem<'db>,
) -> Option<Place<'db>> {
    let is_marked = |attr| {
        let argument = attempt.population.argument(InstanceId(node as u32), attr);
        argument.is_some_and(|argument| argument.range().contains_range(problem.range))
    };
    let (attr, _) =
        attempt.draft.nodes.get(node)?.values.iter().find(|(attr, _)| is_marked(*attr))?;
    Some(Place::new(node, *attr))
}

/// Gives the lowest priority first, and among equals the latest.
struct Queue<T>(BTreeMap<usize, Vec<T>>);

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Queue(BTreeMap::new())
    }
}

impl<T> Queue<T> {
    fn push(&mut self, priority: usize, task: T) {
        self.0.entry(priority).or_default().push(task);
    }

    fn pop(&mut self) -> Option<T> {
        self.0.values_mut().find_map(Vec::pop)
    }
}
