//! Reads the tree of what decided a rule, and proposes repairs that would turn its verdict.
//!
//! The tree holds only what decided the value, so each condition in it is worth turning. The same
//! code therefore mends a rule and breaks it.

use analysis::body::Operator;
use analysis::builtins::Intrinsic;

use super::draft::{Place, Term};
use super::edits::{Edit, Editor, Goal, Repair, interleaved, together};
use crate::Value;
use crate::why::{Step, StepKind};

pub(super) struct Adviser<'a, 'db> {
    pub editor: Editor<'a, 'db>,
    /// The attribute that holds SELF, for the rule of a type.
    pub subject: Option<Place<'db>>,
    /// The arguments of the calls around the present step. The tree does not link parameters to them.
    pub arguments: Vec<&'a Step<'db>>,
    /// The instances that the queries and loops around the present step have come to.
    pub elements: Vec<usize>,
    /// How many more steps may be visited.
    pub fuel: u32,
}

pub(super) fn value_of<'a, 'db>(step: &'a Step<'db>) -> &'a Value<'db> {
    let mut value = step.value.as_ref().unwrap_or(&Value::Indeterminate);
    while let Value::Typed(_, inner) = value {
        value = inner;
    }
    value
}

pub(super) fn number_of(step: &Step<'_>) -> Option<f64> {
    match *value_of(step) {
        Value::Integer(number) => Some(number as f64),
        Value::Real(number) => Some(number),
        _ => None,
    }
}

pub(super) fn elements_of<'a, 'db>(step: &'a Step<'db>) -> &'a [Value<'db>] {
    if let Value::Aggregate(all) = value_of(step) { all } else { &[] }
}

pub(super) fn is_missing(step: &Step<'_>) -> bool {
    *value_of(step) == Value::Indeterminate
}

impl<'a, 'db> Adviser<'a, 'db> {
    pub fn new(editor: Editor<'a, 'db>, subject: Option<Place<'db>>) -> Self {
        Adviser { editor, subject, arguments: Vec::new(), elements: Vec::new(), fuel: 3000 }
    }

    /// The repairs that the conditions suggest, and then any change to what the rule has read.
    pub fn advise(&mut self, tree: &'a Step<'db>) -> Vec<Repair<'db>> {
        let mut repairs = self.turn(tree);
        let (mut pending, mut changes) = (vec![tree], Vec::new());
        while let Some(step) = pending.pop() {
            pending.extend(&step.causes);
            if matches!(step.kind, StepKind::Attribute { .. }) && changes.len() < 8 {
                changes.push(self.aim(step, &Goal::Differ));
            }
        }
        changes.extend(self.subject.iter().map(|place| self.editor.at_place(place, &Goal::Differ)));
        for change in interleaved(changes) {
            if !repairs.contains(&change) {
                repairs.push(change);
            }
        }
        repairs
    }

    pub fn spend(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }

    /// Repairs that may give a condition another value.
    pub fn turn(&mut self, step: &'a Step<'db>) -> Vec<Repair<'db>> {
        if !self.spend() {
            return Vec::new();
        }
        let is_true = *value_of(step) == Value::Logical(Some(true));
        match (&step.kind, &step.causes[..]) {
            (StepKind::Constant, _) => Vec::new(),
            (StepKind::Operation(Operator::And), causes) if !is_true => {
                together(self.turn_each(causes))
            }
            (StepKind::Operation(Operator::In), [element, all]) => {
                self.membership(element, all, is_true)
            }
            (StepKind::Operation(Operator::Like), [text, pattern]) => match value_of(pattern) {
                Value::String(pattern) if !is_true => {
                    self.aim(text, &Goal::Be(Term::Text(text_like(pattern))))
                }
                _ => self.aim(text, &Goal::Differ),
            },
            (&StepKind::Operation(operator), [left, right]) if operator.is_comparison() => {
                self.comparison(operator, [left, right], is_true)
            }
            (StepKind::Interval(_), [low, item, high]) => self.interval([low, item, high], is_true),
            (StepKind::TypeTest(types), [tested]) if is_true => {
                self.aim(tested, &Goal::NotOfTypes(types.clone()))
            }
            (StepKind::TypeTest(types), [tested]) => {
                interleaved(types.iter().map(|&ty| self.aim(tested, &Goal::OfType(ty))).collect())
            }
            (StepKind::FindsAny | StepKind::FindsNone, [query]) => {
                self.aim(query, &Goal::Size(usize::from(elements_of(query).is_empty())))
            }
            (StepKind::Builtin(Intrinsic::Exists), [operand]) => {
                self.aim(operand, if is_true { &Goal::Vanish } else { &Goal::Exist })
            }
            (StepKind::Repeated, causes) => {
                interleaved(causes.iter().rev().map(|own| self.aim(own, &Goal::Differ)).collect())
            }
            (StepKind::EmptyLoop, [limit]) if number_of(limit).is_some() => {
                let more = number_of(limit).unwrap_or_default() + 1.0;
                self.aim(limit, &Goal::Be(Term::Real(more)))
            }
            (StepKind::Element, causes) => {
                let before = self.elements.len();
                self.elements.extend(Term::of(value_of(step)).iter().flat_map(Term::references));
                let repairs = interleaved(self.turn_each(causes));
                self.elements.truncate(before);
                repairs
            }
            (
                StepKind::Not
                | StepKind::Operation(Operator::And | Operator::Or | Operator::Xor)
                | StepKind::Branch { .. }
                | StepKind::EmptyLoop,
                causes,
            ) => interleaved(self.turn_each(causes)),
            (StepKind::Builtin(Intrinsic::ValueUnique), causes) if !is_true => {
                interleaved(self.turn_each(causes))
            }
            _ => self.aim(step, &Goal::Differ),
        }
    }

    pub fn turn_each(&mut self, steps: &'a [Step<'db>]) -> Vec<Vec<Repair<'db>>> {
        steps.iter().map(|step| self.turn(step)).collect()
    }

    fn membership(
        &mut self,
        element: &'a Step<'db>,
        all: &'a Step<'db>,
        is_true: bool,
    ) -> Vec<Repair<'db>> {
        let mut lists = Vec::new();
        if is_true {
            lists.push(self.aim(element, &Goal::Differ));
            lists.push(self.aim(all, &Goal::Size(elements_of(all).len().saturating_sub(1))));
            lists.push(self.aim(all, &Goal::Differ));
        } else {
            for term in elements_of(all).iter().filter_map(Term::of).take(4) {
                lists.push(self.aim(element, &Goal::Be(term)));
            }
            match Term::of(value_of(element)) {
                Some(Term::Unset) => lists.push(self.aim(element, &Goal::Exist)),
                Some(term) => lists.push(self.aim(all, &Goal::Hold(term))),
                None => {}
            }
        }
        interleaved(lists)
    }

    fn comparison(
        &mut self,
        operator: Operator,
        sides: [&'a Step<'db>; 2],
        is_true: bool,
    ) -> Vec<Repair<'db>> {
        let mut lists = Vec::new();
        // A value that is written in the file is easier to change than one that is computed.
        let mut order = [(sides[0], sides[1], true), (sides[1], sides[0], false)];
        order.sort_by_key(|(own, ..)| !own.causes.is_empty());
        for (own, other, is_left) in order {
            if is_missing(own) {
                lists.push(self.aim(own, &Goal::Exist));
            } else if let Some(limit) = number_of(other) {
                // Try the limit itself and its neighbours, as far as they turn the comparison.
                let mut near = vec![limit, limit + 1.0, limit - 1.0];
                if matches!(value_of(own), Value::Real(_)) {
                    near.push(limit / 2.0);
                }
                for number in near {
                    let (left, right) = if is_left { (number, limit) } else { (limit, number) };
                    if compares(operator, left, right) != is_true {
                        lists.push(self.aim(own, &Goal::Be(Term::Real(number))));
                    }
                }
            } else if matches!(value_of(own), Value::Logical(_)) {
                lists.push(self.turn(own));
            } else if compares(operator, 0.0, 0.0) == is_true {
                lists.push(self.aim(own, &Goal::Differ));
            } else if !is_missing(other) {
                lists.push(self.equalled(own, value_of(other)));
            }
        }
        interleaved(lists)
    }

    /// An instance equals one that code has constructed if it has the same values.
    fn equalled(&mut self, step: &'a Step<'db>, wanted: &Value<'db>) -> Vec<Repair<'db>> {
        let (Value::Instance(id), Value::Constructed(parts)) = (value_of(step), wanted) else {
            return Term::of(wanted).map_or(Vec::new(), |term| self.aim(step, &Goal::Be(term)));
        };
        let (db, mut repair) = (self.editor.choices.db, Vec::new());
        for (entity, values) in parts {
            let own = analysis::inheritance::own_attributes(db, *entity);
            for ((attr, _), value) in own.filter(|(_, own)| own.is_constructed()).zip(values) {
                repair.extend(
                    Term::of(value).map(|term| Edit::Set(Place::new(id.index(), attr), term)),
                );
            }
        }
        vec![repair]
    }

    fn interval(&mut self, parts: [&'a Step<'db>; 3], is_true: bool) -> Vec<Repair<'db>> {
        let [Some(low), Some(item), Some(high)] = parts.map(number_of) else {
            return interleaved(parts.map(|part| self.aim(part, &Goal::Exist)).into());
        };
        let wanted = if is_true {
            vec![(1, high + 1.0), (1, low - 1.0)]
        } else {
            vec![(1, (low + high) / 2.0), (1, high), (1, low), (2, item + 1.0), (0, item - 1.0)]
        };
        let aim =
            |(part, number): (usize, f64)| self.aim(parts[part], &Goal::Be(Term::Real(number)));
        interleaved(wanted.into_iter().map(aim).collect())
    }
}

fn compares(operator: Operator, left: f64, right: f64) -> bool {
    match operator {
        Operator::Less => left < right,
        Operator::LessOrEqual => left <= right,
        Operator::Greater => left > right,
        Operator::GreaterOrEqual => left >= right,
        Operator::NotEqual | Operator::NotSame => left != right,
        _ => left == right,
    }
}

/// A short text that matches a pattern of LIKE (clause 12.2.5).
fn text_like(pattern: &str) -> String {
    let (mut text, mut characters) = (String::new(), pattern.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' => text.extend(characters.next()),
            '!' => text.extend(characters.next().map(|_| '-')),
            '@' | '?' | '$' => text.push('a'),
            '^' => text.push('A'),
            '#' => text.push('1'),
            '*' | '&' => {}
            _ => text.push(character),
        }
    }
    text
}
