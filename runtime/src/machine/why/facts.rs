//! Puts into a message the instances and values at which a tree of reasons ends.

use analysis::body::Operator;
use analysis::builtins::Intrinsic;

use super::{Reason, ReasonKind};
use crate::machine::{Logic, Machine, Value};
use crate::wording::{shortened, thousands};

const MOST_FACTS: usize = 6;
const MOST_NAMED: usize = 3;
const LONGEST_SUBJECT: usize = 70;

struct Facts<'m, 'a> {
    machine: &'m Machine<'a>,
    rule: &'m Reason,
    all: Vec<String>,
    /// The innermost condition in a function that has led to a fact.
    place: Option<&'m Reason>,
    /// Whether the present reason is within an element of a query.
    is_in_element: bool,
}

impl<'a> Machine<'a> {
    /// Such as `size of #2 (jar) is -2.0`, for the reason of a rule's condition.
    pub fn facts(&self, rule: &Reason) -> String {
        let mut facts =
            Facts { machine: self, rule, all: Vec::new(), place: None, is_in_element: false };
        facts.add_reason(rule);
        let mut text = facts.all.join("; ");
        if let Some(place) = facts.place {
            text +=
                &format!(" (at `{}` in `{}`)", facts.code(place), self.program[place.routine].name);
        }
        text
    }

    /// Like [`Self::show`], with the entity of each instance.
    pub fn show_with_entities(&self, value: &Value) -> String {
        match value {
            &Value::Instance(id) => format!("{} ({})", self.show(value), self.show_entities(id)),
            Value::Aggregate(all) if all.len() > 0 && all.holds_only_instances() => {
                format!("[{}]", self.show_some(all.elements()))
            }
            _ => self.show(value),
        }
    }

    fn show_some(&self, values: &[Value]) -> String {
        let shown = values.iter().take(MOST_NAMED).map(|value| self.show_with_entities(value));
        let mut text = shown.collect::<Vec<_>>().join(", ");
        if values.len() > MOST_NAMED {
            text += &format!(" and {} more", thousands((values.len() - MOST_NAMED) as u64));
        }
        text
    }
}

impl<'m> Facts<'m, '_> {
    fn code(&self, reason: &Reason) -> String {
        let source = self.machine.program[reason.routine].source;
        shortened(&crate::wording::code_at(source, reason.range), LONGEST_SUBJECT)
    }

    /// Tells whether the message now has the fact.
    fn add(&mut self, fact: String) -> bool {
        if self.all.len() < MOST_FACTS && !self.all.contains(&fact) {
            self.all.push(fact);
        }
        true
    }

    fn is_self(&self, reason: &Reason) -> bool {
        reason.routine == self.rule.routine && self.code(reason).eq_ignore_ascii_case("SELF")
    }

    /// Whether it is an attribute of SELF, in the rule itself.
    fn is_own(&self, reason: &Reason) -> bool {
        let code = self.code(reason);
        matches!(reason.kind, ReasonKind::Attribute { .. })
            && reason.routine == self.rule.routine
            && (!code.contains('.') || is_of_self(&code))
    }

    /// `code is value`, unless it would only name an instance again.
    fn state(&mut self, reason: &Reason) -> bool {
        let Some(value) = &reason.value else { return false };
        let shown = self.machine.show_with_entities(value);
        if value.is_entity() && self.all.iter().any(|fact| fact.contains(&shown)) {
            return true;
        }
        self.add(format!("{} is {shown}", self.code(reason)))
    }

    fn add_causes(&mut self, causes: &'m [Reason]) -> bool {
        let mut has_any = false;
        for cause in causes {
            has_any |= self.all.len() >= MOST_FACTS || self.add_reason(cause);
        }
        has_any
    }

    /// Tells whether it has given any fact.
    fn add_reason(&mut self, reason: &'m Reason) -> bool {
        let (machine, causes) = (self.machine, &reason.causes[..]);
        let is_condition = matches!(reason.value, Some(Value::Logical(..)));
        match &reason.kind {
            ReasonKind::Constant => false,
            // The mark is on SELF already.
            ReasonKind::Variable if self.is_self(reason) => {
                !reason.value.as_ref().is_some_and(Value::is_entity) && self.state(reason)
            }
            ReasonKind::Variable => self.add_causes(causes) || !is_condition && self.state(reason),
            ReasonKind::Attribute { owner, attribute: Some(attribute) } => {
                if is_condition && self.add_causes(causes) {
                    return true;
                }
                let name = &machine.program.attribute(*attribute).name;
                match &reason.value {
                    Some(value) if !self.is_own(reason) && matches!(owner, Value::Instance(_)) => {
                        let [owner, value] =
                            [owner, value].map(|own| machine.show_with_entities(own));
                        self.add(format!("{name} of {owner} is {value}"))
                    }
                    _ => self.state(reason),
                }
            }
            ReasonKind::Attribute { owner: owner @ Value::Instance(_), .. } => {
                let code = self.code(reason);
                let name = code.rsplit('.').next().unwrap_or_default().trim();
                self.add(format!("{} has no {name}", machine.show_with_entities(owner)))
            }
            ReasonKind::TypeTest(_) | ReasonKind::Builtin(Intrinsic::TypeOf) => {
                self.add_type(&causes[0])
            }
            ReasonKind::UsedIn { target, role } => {
                let Some(Value::Aggregate(users)) = &reason.value else { return false };
                let role = match (role, &causes[1].value) {
                    (Some(role), _) => format!(
                        " by {}.{}",
                        machine.program.name(role.entity),
                        machine.program.attribute(role.origin).name
                    ),
                    (None, &Some(Value::String(text, _))) => {
                        match machine.texts.get(text).split_once('.') {
                            Some((_, role)) => format!(
                                " by {}",
                                shortened(&role.to_ascii_lowercase(), LONGEST_SUBJECT)
                            ),
                            None => String::new(),
                        }
                    }
                    _ => String::new(),
                };
                let target = machine.show_with_entities(target);
                self.add(match users.elements() {
                    [] => format!("nothing refers to {target}{role}"),
                    users => {
                        format!("{target} is referred to{role} from {}", machine.show_some(users))
                    }
                })
            }
            ReasonKind::Query { size: 0, .. } => self.add_causes(causes),
            ReasonKind::Query { selected, .. } => self.add_query(selected, causes),
            ReasonKind::Element => {
                let was_in_element = std::mem::replace(&mut self.is_in_element, true);
                let has_any = self.add_causes(causes);
                self.is_in_element = was_in_element;
                let is_instance = reason.value.as_ref().is_some_and(Value::is_entity);
                if has_any && !is_instance {
                    return true;
                }
                self.state(reason) || has_any
            }
            ReasonKind::Repeated => {
                if let Some(value) = &reason.value {
                    let verb = if causes.len() == 2 && value.is_entity() {
                        "has an equal"
                    } else {
                        "is repeated"
                    };
                    self.add(format!("{} {verb}", machine.show_with_entities(value)));
                }
                self.add_causes(causes);
                true
            }
            ReasonKind::Call(_) => self.add_call(reason, is_condition),
            ReasonKind::Return | ReasonKind::Branch { .. } | ReasonKind::Assignment => {
                let has_any = self.add_causes(causes);
                let is_telling = matches!(
                    causes[0].kind,
                    ReasonKind::Operation(_)
                        | ReasonKind::Not
                        | ReasonKind::Interval(_)
                        | ReasonKind::TypeTest(_)
                );
                if has_any && is_telling && self.place.is_none() {
                    self.place = Some(&causes[0]);
                }
                has_any
            }
            &ReasonKind::Operation(operator) => {
                let before = self.all.len();
                let has_any = self.add_causes(causes);
                // The string that was wanted may be far down in a long rule.
                if let [
                    _,
                    Reason {
                        kind: ReasonKind::Constant,
                        value: Some(wanted @ Value::String(..)),
                        ..
                    },
                ] = causes
                    && operator == Operator::Equal
                    && self.is_in_element
                    && self.all.len() == before + 1
                    && matches!(reason.value, Some(Value::Logical(Logic::False, _)))
                {
                    self.all[before] += &format!(", not {}", machine.show(wanted));
                }
                has_any
            }
            ReasonKind::Builtin(
                Intrinsic::SizeOf | Intrinsic::HiIndex | Intrinsic::Exists | Intrinsic::ValueUnique,
            )
            | ReasonKind::Not
            | ReasonKind::FindsNone
            | ReasonKind::FindsAny
            | ReasonKind::Interval(_)
            | ReasonKind::EmptyLoop
            | ReasonKind::Attribute { .. } => self.add_causes(causes),
            ReasonKind::Builtin(Intrinsic::Pi | Intrinsic::ConstE) => false,
            ReasonKind::Builtin(_) | ReasonKind::Population(_) | ReasonKind::Other => {
                let is_stated = !is_condition && self.state(reason);
                let mut has_any = is_stated;
                for cause in causes {
                    // `size[1] is 2` needs no `size is [2, 1]`, unless that tells whose it is.
                    let is_indexed =
                        is_stated && matches!(reason.kind, ReasonKind::Other) && self.is_own(cause);
                    has_any |= !is_indexed && self.add_reason(cause);
                }
                has_any
            }
        }
    }

    fn add_type(&mut self, subject: &'m Reason) -> bool {
        let Some(value) = &subject.value else { return false };
        match value.tag().get() {
            Some(ty) => {
                let (code, ty) = (self.code(subject), self.machine.program.name(ty));
                self.add(format!("{code} is {} ({ty})", self.machine.show(value)))
            }
            None if self.is_self(subject) => self.state(subject),
            None => self.add_reason(subject),
        }
    }

    /// `causes` are the source and some elements.
    fn add_query(&mut self, selected: &[Value], causes: &'m [Reason]) -> bool {
        let (source, elements) = (self.code(&causes[0]), &causes[1..]);
        // Within an element, the facts at the end of the chain need the room.
        if self.is_in_element && selected.len() < 2 && self.add_causes(elements) {
            return true;
        }
        self.add(match selected {
            [] => format!("QUERY finds nothing in {source}"),
            _ => format!("QUERY finds {} in {source}", self.machine.show_some(selected)),
        });
        self.add_causes(elements);
        true
    }

    /// The causes are the RETURN, if the call was looked into, and the arguments.
    fn add_call(&mut self, call: &'m Reason, is_condition: bool) -> bool {
        let exits = call.causes.iter().take_while(|cause| matches!(cause.kind, ReasonKind::Return));
        let (exit, arguments) = call.causes.split_at(exits.count());
        if !is_condition {
            self.state(call);
        }
        if !self.add_causes(exit) {
            return self.add_causes(arguments) | !is_condition;
        }
        // The function knows a simple value only by the name of its parameter.
        for argument in arguments {
            if argument.value.as_ref().is_some_and(|value| value.depth() == 0 && !value.is_entity())
            {
                self.add_reason(argument);
            }
        }
        true
    }
}

/// `SELF.name` or `SELF\entity.name`
fn is_of_self(code: &str) -> bool {
    let Some((owner, _)) = code.rsplit_once('.') else { return false };
    let variable = owner.split('\\').next().unwrap_or_default();
    !owner.contains(['.', '[']) && variable.trim().eq_ignore_ascii_case("SELF")
}
