//! Follows a value in the tree of a rule back to the data that it comes from, and takes a goal along.
//!
//! For `SIZEOF(items) + 1` to be 3, `SIZEOF(items)` is to be 2, and so `items` is to have two elements.

use analysis::body::{ExprKind, Operator, body};
use analysis::builtins::Intrinsic;
use analysis::inheritance::{Attr, find_attribute, lineage, own_attributes, share_ancestor};
use analysis::{Decl, DeclKind};
use syntax::Key;

use super::conditions::{Adviser, elements_of, is_missing, number_of, value_of};
use super::draft::{Place, Term};
use super::edits::{Edit, Goal, Repair, interleaved, together};
use crate::Value;
use crate::why::{Step, StepKind};

impl<'a, 'db> Adviser<'a, 'db> {
    /// Repairs that may make the value of `step` meet `goal`.
    pub fn aim(&mut self, step: &'a Step<'db>, goal: &Goal<'db>) -> Vec<Repair<'db>> {
        if !self.spend() || step.kind == StepKind::Constant {
            return Vec::new();
        }
        let by_source = self.through(step, goal);
        // An instance can also change its type where it is.
        let by_instance = match (value_of(step), goal) {
            (Value::Instance(id), &Goal::OfType(ty)) => self.editor.widened(id.index(), ty),
            (Value::Instance(id), Goal::NotOfTypes(types)) => {
                self.editor.replaced(id.index(), types)
            }
            _ => Vec::new(),
        };
        interleaved(vec![by_instance, by_source])
    }

    fn through(&mut self, step: &'a Step<'db>, goal: &Goal<'db>) -> Vec<Repair<'db>> {
        match (&step.kind, &step.causes[..]) {
            (StepKind::Attribute { owner: Value::Instance(id), attribute: Some(attr) }, []) => {
                self.attribute(step, id.index(), *attr, goal)
            }
            // What stands before the dot is `?`, or of an entity that lacks the attribute.
            (StepKind::Attribute { attribute: None, .. }, [base]) => {
                self.lacking_attribute(step, base)
            }
            // `base\entity` is `?` if the base is of no such entity.
            (StepKind::Other, [base]) if is_missing(step) && !is_missing(base) => {
                let group =
                    step.code.rsplit_once('\\').and_then(|(_, name)| self.named(name.trim()));
                self.aim(base, &group.map_or(Goal::Differ, Goal::OfType))
            }
            (&StepKind::Call(function), causes) => self.call(step, function, causes, goal),
            (StepKind::Return | StepKind::Assignment, [value, conditions @ ..]) => {
                let is_condition = matches!(value_of(value), Value::Logical(_));
                let mut lists =
                    vec![if is_condition { self.turn(value) } else { self.aim(value, goal) }];
                lists.extend(self.turn_each(conditions));
                interleaved(lists)
            }
            (StepKind::Branch { .. } | StepKind::EmptyLoop, _) => self.turn(step),
            (StepKind::Variable | StepKind::Element | StepKind::Other, []) => {
                self.by_value(step, goal)
            }
            (&StepKind::Population(entity), _) => self.population(step, entity, goal),
            (StepKind::Query { .. }, [source, elements @ ..]) => {
                self.query(step, source, elements, goal)
            }
            (StepKind::UsedIn { target: Value::Instance(id), .. }, [_, role]) => {
                self.users(step, id.index(), self.role(role), goal)
            }
            (StepKind::TypeTest(types), [tested]) => match wanted_number(step, goal) {
                Some(count) if Some(count) > number_of(step) => {
                    let aim = |&ty: &Decl<'db>| self.aim(tested, &Goal::OfType(ty));
                    interleaved(types.iter().take(8).map(aim).collect())
                }
                _ => self.aim(tested, &Goal::NotOfTypes(types.clone())),
            },
            (StepKind::Builtin(Intrinsic::SizeOf | Intrinsic::HiIndex), [all]) => {
                match wanted_number(step, goal) {
                    Some(size) if size >= 0.0 => self.aim(all, &Goal::Size(size as usize)),
                    Some(_) => Vec::new(),
                    None => self.aim(all, goal),
                }
            }
            (StepKind::Builtin(Intrinsic::SizeOf), [one, other]) => {
                self.shared([one, other], wanted_number(step, goal) > number_of(step))
            }
            (StepKind::Builtin(Intrinsic::TypeOf), [tested]) => self.type_names(tested, goal),
            (StepKind::Builtin(Intrinsic::Length), [text]) if !is_missing(text) => {
                let length = wanted_number(step, goal).unwrap_or_default().clamp(0.0, 4096.0);
                self.aim(text, &Goal::Be(Term::Text("x".repeat(length as usize))))
            }
            (&StepKind::Operation(operator), [left, right]) => {
                self.arithmetic(step, operator, [left, right], goal)
            }
            (StepKind::Other, [all, index])
                if number_of(index).is_some() && step.code.ends_with(']') =>
            {
                self.indexed(step, all, number_of(index).unwrap_or_default(), goal)
            }
            (_, causes) => interleaved(causes.iter().map(|cause| self.aim(cause, goal)).collect()),
        }
    }

    fn attribute(
        &mut self,
        step: &'a Step<'db>,
        node: usize,
        attr: Attr<'db>,
        goal: &Goal<'db>,
    ) -> Vec<Repair<'db>> {
        let (choices, db) = (self.editor.choices, self.editor.choices.db);
        match choices.inverse(attr) {
            Some(inverse) => self.users(step, node, Some((inverse.entity, inverse.origin)), goal),
            None if attr.is_explicit(db) => {
                let place = Place::new(node, attr.origin(db));
                let mut repairs = self.editor.at_place(&place, goal);
                if let (Goal::Be(term @ Term::Text(_)), Some(reference)) =
                    (goal, self.way_to_shared(step, node))
                {
                    repairs.insert(0, vec![Edit::SetInCopy(reference, place, term.clone())]);
                }
                repairs
            }
            None => Vec::new(),
        }
    }

    /// If several places share a filler, the one through which code like `link.target.context.name` has
    /// come to it from the element of a query.
    fn way_to_shared(&self, step: &Step<'db>, filler: usize) -> Option<Place<'db>> {
        let (db, draft) = (self.editor.choices.db, self.editor.draft);
        if !draft.nodes[filler].is_filler || draft.places_of(&Term::Reference(filler)).len() < 2 {
            return None;
        }
        let mut node = *self.elements.last()?;
        for name in step.code.split('.').skip(1) {
            let key = Key::of(name.split('\\').next()?.trim());
            let (attr, term) =
                draft.nodes[node].values.iter().find(|(attr, _)| attr.get(db).key == key)?;
            match *term {
                Term::Reference(next) if next == filler => return Some(Place::new(node, *attr)),
                Term::Reference(next) => node = next,
                _ => return None,
            }
        }
        None
    }

    /// Makes `base` an instance of an entity that has the attribute which `step` reads.
    fn lacking_attribute(&mut self, step: &'a Step<'db>, base: &'a Step<'db>) -> Vec<Repair<'db>> {
        let (choices, db) = (self.editor.choices, self.editor.choices.db);
        let (Value::Instance(id), Some((before, name))) =
            (value_of(base), step.code.rsplit_once('.'))
        else {
            return self.aim(base, if is_missing(base) { &Goal::Exist } else { &Goal::Differ });
        };
        let group = before.rsplit_once('\\').filter(|(_, group)| !group.contains('.'));
        let mut owners = Vec::from_iter(group.and_then(|(_, group)| self.named(group.trim())));
        if owners.is_empty() {
            let key = Key::of(name.trim());
            let declares =
                |&entity: &Decl<'db>| own_attributes(db, entity).any(|(_, own)| own.key == key);
            owners.extend(choices.interface.of_kind(db, DeclKind::Entity).filter(declares));
            let entities = &self.editor.draft.nodes[id.index()].entities;
            owners.sort_by_cached_key(|&owner| {
                (!share_ancestor(db, owner, entities[0]), choices.cost(owner))
            });
        }
        let mut lists: Vec<_> =
            owners.into_iter().take(2).map(|owner| self.aim(base, &Goal::OfType(owner))).collect();
        lists.push(self.aim(base, &Goal::Differ));
        interleaved(lists)
    }

    /// The tree does not look into a function that walks the file. If such a function is to find more,
    /// an argument needs a user in one of the roles that the function names.
    fn users_for(&self, function: Decl<'db>, arguments: &'a [Step<'db>]) -> Vec<Repair<'db>> {
        let (choices, db, mut lists) = (self.editor.choices, self.editor.choices.db, Vec::new());
        let mut targets: Vec<_> = arguments.iter().flat_map(instances_in).take(2).collect();
        for (_, expr) in body(db, function).exprs() {
            let ExprKind::String(text) = &expr.kind else { continue };
            let Some(role) = self.role_named(text) else { continue };
            // The function may go on from the users that it finds, so the furthest step comes first.
            for target in targets.clone().into_iter().take(6) {
                if choices.accepts(role.1.ty(db), &self.editor.draft.nodes[target].entities) {
                    lists.insert(0, self.editor.used(target, Some(role)));
                    targets.extend(self.editor.draft.users(db, target, role.0, role.1));
                }
            }
        }
        interleaved(lists)
    }

    fn call(
        &mut self,
        step: &Step<'db>,
        function: Decl<'db>,
        causes: &'a [Step<'db>],
        goal: &Goal<'db>,
    ) -> Vec<Repair<'db>> {
        let (exit, arguments) = match causes {
            [exit, arguments @ ..] if exit.kind == StepKind::Return => (Some(exit), arguments),
            _ => (None, causes),
        };
        let before = self.arguments.len();
        self.arguments.extend(arguments);
        let mut repairs = exit.map_or(Vec::new(), |exit| self.aim(exit, goal));
        self.arguments.truncate(before);
        let is_to_shrink = matches!(goal, &Goal::Size(size) if size < elements_of(step).len());
        if !is_to_shrink {
            let by_users = self.users_for(function, arguments);
            let is_empty = matches!(value_of(step), Value::Aggregate(all) if all.is_empty());
            repairs = interleaved(if is_empty {
                vec![by_users, repairs]
            } else {
                vec![repairs, by_users]
            });
        }
        // A function that makes one aggregate of another mostly keeps its size.
        let (mut kept, mut changes) = (Vec::new(), Vec::new());
        for argument in arguments {
            if matches!((goal, value_of(argument)), (Goal::Size(_), Value::Aggregate(_))) {
                kept.push(self.aim(argument, goal));
            } else {
                changes.push(self.aim(argument, &Goal::Differ));
            }
        }
        kept.push(repairs);
        [interleaved(kept), interleaved(changes)].concat()
    }

    /// The tree does not say where the value is from, so it is looked for among the arguments of the
    /// calls around, and then in the draft.
    fn by_value(&mut self, step: &'a Step<'db>, goal: &Goal<'db>) -> Vec<Repair<'db>> {
        if let Some(index) = self.arguments.iter().rposition(|own| value_of(own) == value_of(step))
        {
            let inner = self.arguments.split_off(index);
            let repairs = self.aim(inner[0], goal);
            self.arguments.extend(inner);
            return repairs;
        }
        let places = self.places(step);
        if let (Value::Instance(id), Goal::Vanish | Goal::Differ, []) =
            (value_of(step), goal, &places[..])
        {
            return vec![vec![Edit::Release(id.index())]];
        }
        let lists: Vec<_> = places.iter().map(|place| self.editor.at_place(place, goal)).collect();
        if self.subject.is_some() { together(lists) } else { interleaved(lists) }
    }

    /// A few places that may hold the value of `step`.
    fn places(&self, step: &Step<'db>) -> Vec<Place<'db>> {
        let db = self.editor.choices.db;
        if let StepKind::Attribute { owner: Value::Instance(id), attribute: Some(attr) } = step.kind
            && attr.is_explicit(db)
        {
            return vec![Place::new(id.index(), attr.origin(db))];
        }
        let Some(term) = Term::of(value_of(step)).filter(|term| *term != Term::Unset) else {
            return Vec::new();
        };
        let mut places = self.editor.draft.places_of(&term);
        if let Some(subject) = &self.subject {
            places.retain(|place| (place.node, place.attr) == (subject.node, subject.attr));
        }
        places.truncate(3);
        places
    }

    fn indexed(
        &mut self,
        step: &'a Step<'db>,
        all: &'a Step<'db>,
        index: f64,
        goal: &Goal<'db>,
    ) -> Vec<Repair<'db>> {
        let (index, elements) = ((index as usize).max(1), elements_of(all));
        if is_missing(step) || matches!(goal, Goal::Vanish) {
            return self.aim(all, &Goal::Size(if is_missing(step) { index } else { index - 1 }));
        }
        // An ARRAY need not count from 1.
        let is_at = |position: &usize| elements.get(*position) == step.value.as_ref();
        let position = std::iter::once(index - 1).chain(0..elements.len()).find(is_at);
        let places = self.places(all).into_iter();
        let places = places.map(|place| place.element(position.unwrap_or(index - 1)));
        interleaved(places.map(|place| self.editor.at_place(&place, goal)).collect())
    }

    fn query(
        &mut self,
        step: &'a Step<'db>,
        source: &'a Step<'db>,
        elements: &'a [Step<'db>],
        goal: &Goal<'db>,
    ) -> Vec<Repair<'db>> {
        if is_missing(source) {
            return self.aim(source, &Goal::Size(1));
        }
        let (selected, size) = (elements_of(step).len(), elements_of(source).len());
        let wanted = if let &Goal::Size(wanted) = goal { wanted } else { selected + 1 };
        let turned = self.turn_each(elements);
        let resized = self.aim(source, &Goal::Size((size + wanted).saturating_sub(selected)));
        let mut repairs =
            if wanted.abs_diff(selected) > 1 { together(turned) } else { interleaved(turned) };
        // Turning a condition is the smaller change, so its best repairs come first.
        let later = repairs.split_off(repairs.len().min(1));
        repairs.extend(interleaved(vec![later, resized]));
        repairs
    }

    fn population(
        &self,
        step: &Step<'db>,
        entity: Decl<'db>,
        goal: &Goal<'db>,
    ) -> Vec<Repair<'db>> {
        let members = instances_in(step);
        if !matches!(goal, &Goal::Size(size) if size < members.len()) {
            return vec![vec![Edit::Add(entity)]];
        }
        let mut lists = Vec::new();
        for &member in members.iter().rev().take(3) {
            lists.push(vec![vec![Edit::Release(member)]]);
            lists.push(self.editor.replaced(member, &[entity]));
        }
        interleaved(lists)
    }

    /// `step` gives the instances that refer to `target`.
    fn users(
        &self,
        step: &Step<'db>,
        target: usize,
        role: Option<(Decl<'db>, Attr<'db>)>,
        goal: &Goal<'db>,
    ) -> Vec<Repair<'db>> {
        let users = instances_in(step);
        match (goal, role) {
            (&Goal::Size(size), _) if size < users.len() => self.editor.unused(target, &users),
            (Goal::Vanish, _) => self.editor.unused(target, &users),
            (&Goal::Hold(Term::Reference(user)), Some((_, origin))) => {
                vec![vec![Edit::Set(Place::new(user, origin), Term::Reference(target))]]
            }
            _ => self.editor.used(target, role),
        }
    }

    /// What `'SCHEMA.ENTITY.ATTRIBUTE'` names. The tree has no role for an entity with no instance.
    fn role(&self, step: &Step<'db>) -> Option<(Decl<'db>, Attr<'db>)> {
        let Value::String(text) = value_of(step) else { return None };
        self.role_named(text)
    }

    fn role_named(&self, text: &str) -> Option<(Decl<'db>, Attr<'db>)> {
        let (entity, attribute) = text.rsplit_once('.')?;
        let db = self.editor.choices.db;
        let entity = self.named(entity).filter(|decl| decl.is_entity(db))?;
        Some((entity, find_attribute(db, entity, Key::of(attribute)).first()?.origin(db)))
    }

    fn named(&self, qualified: &str) -> Option<Decl<'db>> {
        let choices = self.editor.choices;
        let found = choices.interface.find(Key::of(qualified.rsplit('.').next()?));
        found.filter(|decl| decl.kind(choices.db).is_named_type())
    }

    /// The goal is for `TYPEOF(tested)`.
    fn type_names(&mut self, tested: &'a Step<'db>, goal: &Goal<'db>) -> Vec<Repair<'db>> {
        let names = match goal {
            Goal::Hold(name) => std::slice::from_ref(name),
            Goal::Be(names) => names.elements(),
            _ => {
                let goal = match value_of(tested) {
                    Value::Instance(id) => {
                        Goal::NotOfTypes(self.editor.draft.nodes[id.index()].entities.clone())
                    }
                    _ => Goal::Differ,
                };
                return self.aim(tested, &goal);
            }
        };
        let mut types = Vec::new();
        for name in names {
            if let Term::Text(name) = name {
                types.extend(self.named(name));
            }
        }
        // The most specific entity brings the others with it.
        let db = self.editor.choices.db;
        types.sort_by_key(|&ty| {
            (ty.is_select(db), std::cmp::Reverse(lineage(db, ty).entities.len()))
        });
        types.first().map_or(Vec::new(), |&ty| self.aim(tested, &Goal::OfType(ty)))
    }

    /// Makes two aggregates share more elements, or fewer.
    fn shared(&mut self, both: [&'a Step<'db>; 2], is_more: bool) -> Vec<Repair<'db>> {
        let mut lists = Vec::new();
        for (own, other) in [(both[0], both[1]), (both[1], both[0])] {
            if !is_more {
                lists.push(self.aim(own, &Goal::Differ));
                continue;
            }
            let lacking =
                elements_of(other).iter().filter(|element| !elements_of(own).contains(element));
            for element in lacking.filter_map(Term::of).take(4) {
                lists.push(self.aim(own, &Goal::Hold(element)));
            }
        }
        interleaved(lists)
    }

    fn arithmetic(
        &mut self,
        step: &'a Step<'db>,
        operator: Operator,
        sides: [&'a Step<'db>; 2],
        goal: &Goal<'db>,
    ) -> Vec<Repair<'db>> {
        if let (&Goal::Size(size), Value::Aggregate(all)) = (goal, value_of(step)) {
            if operator == Operator::Multiply {
                return self.shared(sides, size > all.len());
            }
            let resize = |side: &'a Step<'db>| {
                self.aim(
                    side,
                    &Goal::Size((elements_of(side).len() + size).saturating_sub(all.len())),
                )
            };
            return interleaved(sides.map(resize).into());
        }
        let (Some(wanted), [Some(left), Some(right)]) =
            (wanted_number(step, goal), sides.map(number_of))
        else {
            return interleaved(sides.map(|side| self.aim(side, goal)).into());
        };
        let solutions = match operator {
            Operator::Add => [wanted - right, wanted - left],
            Operator::Subtract => [wanted + right, left - wanted],
            Operator::Multiply => [wanted / right, wanted / left],
            Operator::Divide | Operator::Div => [wanted * right, left / wanted],
            Operator::Mod => [left - left % right + right + wanted, right + 1.0],
            _ => [wanted, wanted],
        };
        let mut lists = Vec::new();
        for (side, number) in sides.into_iter().zip(solutions).filter(|(_, own)| own.is_finite()) {
            lists.push(self.aim(side, &Goal::Be(Term::Real(number))));
        }
        interleaved(lists)
    }
}

/// The number that `goal` asks of a step that has a number.
fn wanted_number(step: &Step<'_>, goal: &Goal<'_>) -> Option<f64> {
    match *goal {
        Goal::Be(Term::Real(number)) => Some(number),
        Goal::Be(Term::Integer(number)) => Some(number as f64),
        Goal::Differ => Some(number_of(step)? + 1.0),
        _ => None,
    }
}

fn instances_in(step: &Step<'_>) -> Vec<usize> {
    Term::of(value_of(step)).map_or(Vec::new(), |term| term.references())
}
