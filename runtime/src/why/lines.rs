//! Puts a tree of steps into words, one line for each step that tells something.

use analysis::{Db, File};
use syntax::TextRange;

use super::{Step, StepKind};
use crate::Value;
use crate::population::Population;
use crate::wording::{count, shortened};

const LONGEST_CODE: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// How many lines it stands under.
    pub depth: usize,
    pub text: String,
    /// Where its code is.
    pub place: Option<(File, TextRange)>,
}

pub fn lines<'db>(db: &'db dyn Db, population: &Population<'db>, tree: &Step<'db>) -> Vec<Line> {
    let mut writer = Writer { db, population, lines: Vec::new() };
    writer.add(tree, 0, writer.sentence(tree));
    writer.add_causes(tree, &tree.causes, 1);
    writer.lines
}

struct Writer<'a, 'db> {
    db: &'db dyn Db,
    population: &'a Population<'db>,
    lines: Vec<Line>,
}

impl<'db> Writer<'_, 'db> {
    fn add(&mut self, step: &Step<'db>, depth: usize, text: String) {
        let place = step.decl.map(|decl| (decl.file(self.db), step.range + decl.offset(self.db)));
        let line = Line { depth, text, place };
        let siblings = self.lines.iter().rev().take_while(|earlier| earlier.depth >= depth);
        if !step.causes.is_empty() || !siblings.into_iter().any(|earlier| earlier.text == line.text)
        {
            self.lines.push(line);
        }
    }

    fn add_causes(&mut self, parent: &Step<'db>, causes: &[Step<'db>], depth: usize) {
        for cause in causes {
            // A literal shows its value in the line above.
            let is_named = cause.code.starts_with(|first: char| first.is_ascii_alphabetic())
                && !cause.code.contains('(')
                && !cause.code.eq_ignore_ascii_case(&self.value(cause));
            match cause.kind {
                StepKind::Constant if !is_named => {}
                // A uniqueness rule has no code for each of its attributes.
                StepKind::Attribute { ref owner, attribute: Some(attribute) }
                    if parent.kind == StepKind::Repeated =>
                {
                    let (name, value) = (&attribute.get(self.db).name, self.value(cause));
                    self.add(cause, depth, format!("`{name}` is {value}, in {}", self.show(owner)));
                }
                StepKind::Variable
                    if cause.causes.is_empty()
                        && matches!(parent.kind, StepKind::UsedIn { .. }) => {}
                _ => self.add_step(cause, depth),
            }
        }
    }

    fn add_step(&mut self, step: &Step<'db>, depth: usize) {
        self.add(step, depth, self.sentence(step));
        match (&step.kind, &step.causes[..]) {
            // The line of the statement has told of its first cause already.
            (
                StepKind::Branch { .. } | StepKind::EmptyLoop | StepKind::Return,
                [first, rest @ ..],
            ) if is_plain_operation(first) => {
                self.add_causes(first, &first.causes, depth + 1);
                self.add_causes(step, rest, depth + 1);
            }
            (_, causes) => self.add_causes(step, causes, depth + 1),
        }
    }

    fn sentence(&self, step: &Step<'db>) -> String {
        let (code, value) = (shortened(&step.code, LONGEST_CODE), self.value(step));
        let name = step.decl.map_or("", |decl| decl.name(self.db));
        match (&step.kind, &step.value) {
            (_, None) => format!("`{code}` is not evaluated"),
            (StepKind::Attribute { owner: owner @ Value::Instance(_), attribute }, _) => {
                let owner = self.show(owner);
                match attribute {
                    Some(_) => format!("`{code}` is {value}, in {owner}"),
                    None => format!("`{code}` is ?, as {owner} has no such attribute"),
                }
            }
            (&StepKind::Query { size }, Some(Value::Aggregate(selected))) => {
                let source = shortened(&step.causes[0].code, LONGEST_CODE);
                let all = count(size, "element");
                match selected.len() {
                    0 if size == 0 => format!("QUERY finds nothing, as `{source}` is empty"),
                    0 => format!("QUERY finds none of {all} in `{source}`"),
                    found => format!("QUERY finds {found} of {all} in `{source}`: {value}"),
                }
            }
            (StepKind::UsedIn { target, .. }, _) => {
                format!("`{code}` is {value}, for {}", self.show(target))
            }
            (StepKind::Element, _) => format!("with `{code}` = {value}"),
            (StepKind::Repeated, _) => format!("{value} is repeated in `{code}`"),
            (StepKind::Return, _) if step.code.eq_ignore_ascii_case(&value) => {
                format!("`{name}` returns {value}")
            }
            (StepKind::Return, _) => format!("`{name}` returns `{code}`, which is {value}"),
            (StepKind::Assignment, _) => format!("`{code}` is given {value}"),
            (StepKind::Branch { is_taken: true }, _) => format!("because `{code}` is {value}"),
            (StepKind::Branch { is_taken: false }, _) => {
                format!("a branch is passed over, as `{code}` is {value}")
            }
            (StepKind::EmptyLoop, _) => format!("a loop does not run, as `{code}` is {value}"),
            _ => format!("`{code}` is {value}"),
        }
    }

    fn value(&self, step: &Step<'db>) -> String {
        step.value.as_ref().map(|value| self.show(value)).unwrap_or_default()
    }

    fn show(&self, value: &Value<'db>) -> String {
        value.display_with_entities(self.db, self.population)
    }
}

/// Whether its own line would say no more than its code and its value.
fn is_plain_operation(step: &Step<'_>) -> bool {
    !matches!(
        step.kind,
        StepKind::Attribute { .. }
            | StepKind::Query { .. }
            | StepKind::UsedIn { .. }
            | StepKind::Constant
    )
}
