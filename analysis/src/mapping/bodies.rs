//! What an entry maps to: its MIM element, its path and its alternatives, checked and resolved.

use syntax::TextRange;
use syntax::mapping::path::{GroupKind, Path, Step};
use syntax::mapping::{Body, Word};

use super::MappingChecker;
use super::entries::Subject;
use super::names::{Side, disambiguate};
use super::resolved::{Element, Entry, Named, Obstacle, ResolvedPath, Variant};
use super::traces::traces;
use super::unfinished::{Extent, Lack, lack};
use super::walk::Outcome;
use crate::{Decl, DeclKind, Rule, Severity};

/// How an entry is written, apart from its body.
pub(super) struct Head<'a> {
    pub name: Option<&'a Word>,
    /// For an attribute, the name of its entity.
    pub owner: Option<&'a str>,
    pub range: TextRange,
    pub extent: Extent,
    /// Whether it may say nothing itself, as it is here only for its attributes.
    pub may_be_bare: bool,
}

/// An entry's own body, or an alternative.
struct Part<'db> {
    element: Element<'db>,
    outcome: Option<Outcome<'db>>,
    is_extension: bool,
    obstacle: Option<Obstacle>,
}

impl<'db> MappingChecker<'db> {
    pub(super) fn entry(&mut self, head: &Head<'_>, body: &Body, subject: &Subject<'db>) {
        let parts: Vec<_> = body.variants().map(|body| self.part(body, subject)).collect();
        self.elements_against_paths(&parts, subject);

        let own_name = head.name.map_or("?", |name| &name.text);
        let name = head.owner.map_or(own_name.to_owned(), |owner| format!("{owner}.{own_name}"));
        let range = head.name.map_or_else(|| self.first_line(head.range), |name| name.range);
        let lack = lack(body, &head.extent, self.details);
        let is_bare = head.may_be_bare && lack == Some(Lack::Everything);
        let lack = lack.filter(|_| !is_bare);
        self.report_lack(head, &name, range, lack);

        let is_resolved =
            subject.entity.is_some() && subject.is_attribute == subject.attribute.is_some();
        let obstacle = |reason: &str| Obstacle { range, reason: reason.to_owned() };
        let mut variants = self.variants(head, body, parts);
        variants.retain(|variant| !is_bare || variant.obstacle.is_some());
        for variant in variants.iter_mut().filter(|variant| variant.obstacle.is_none()) {
            variant.obstacle = lack
                .map(|lack| obstacle(lack.reason()))
                .or_else(|| (!is_resolved).then(|| obstacle("its ARM name cannot be resolved")));
        }
        self.entries.push(Entry {
            range,
            name,
            entity: subject.entity,
            is_attribute: subject.is_attribute,
            attribute: subject.attribute,
            assertion_to: subject.assertion_to,
            variants,
        });
    }

    fn first_line(&self, range: TextRange) -> TextRange {
        let text = &self.text[range];
        let line = text.split(['\n', '\r']).next().unwrap_or(text);
        TextRange::at(range.start(), syntax::TextSize::of(line))
    }

    fn report_lack(&mut self, head: &Head<'_>, name: &str, range: TextRange, lack: Option<Lack>) {
        // A gap, a misspelt key or a fault of syntax is the cause, and is reported where it stands.
        let is_explained = self.mapping.broken
            || matches!(lack, Some(Lack::Gap | Lack::UnreadKey))
            || self.checked.findings.diagnostics.iter().any(|diagnostic| {
                diagnostic.rule == Rule::PathSyntax && head.extent.contains(diagnostic.range)
            });
        let message = match (head.name, lack) {
            _ if is_explained => return,
            (None, _) if head.owner.is_some() => "this entry names no attribute".to_owned(),
            (None, _) => "this entry names no entity".to_owned(),
            (_, Some(lack)) => format!("the entry for `{name}` is not finished: {}", lack.reason()),
            (_, None) => return,
        };
        self.report(Rule::IncompleteEntry, range, message);
    }

    fn part(&mut self, body: &Body, subject: &Subject<'db>) -> Part<'db> {
        let db = self.db;
        for rule in &body.rules {
            self.declaration(Side::Mim, rule, &[DeclKind::Rule]);
        }
        let (element, obstacle) = match &body.element {
            Some(element) => self.element(element, subject),
            None => (Element::default(), None),
        };
        let outcome = body.path.as_ref().map(|path| self.walk(path, body.extends, subject));
        if let Some(select) = &body.extended_select {
            self.extended_select(select, subject);
        }
        // For another module's entity, authors also write an extension as a plain path from the select.
        let is_foreign = subject.entity.is_some_and(|it| Some(it.schema(db)) != self.module.arm);
        let is_from_select = outcome
            .as_ref()
            .is_some_and(|path| path.starts.first().is_some_and(|(start, _)| start.is_select(db)));
        let is_extension = body.extends || is_foreign && is_from_select;
        if let Some(outcome) = outcome.as_ref().filter(|outcome| outcome.is_sound && is_extension) {
            self.extension_start(outcome, subject);
        }
        if let Some((outcome, path)) = outcome.as_ref().zip(body.path.as_ref())
            && self.warns()
            && !path.broken
        {
            self.whole_path(outcome, is_extension, subject);
        }
        let outcome = outcome.map(|it| Outcome { is_sound: it.is_sound && !body.extends, ..it });
        Part { element, outcome, is_extension, obstacle }
    }

    /// The warnings about a path that is true at every step.
    fn whole_path(&mut self, path: &Outcome<'db>, is_extension: bool, subject: &Subject<'db>) {
        if path.is_sound {
            if !is_extension {
                self.path_start(path, subject);
            }
            self.path_end(path, subject);
        }
        if path.obstacle.is_none() {
            for trace in traces(self.db, &path.moves) {
                self.returning_path(&trace, &path.turned);
                self.excluded_subtypes(&trace, subject);
            }
        }
    }

    fn elements_against_paths(&mut self, parts: &[Part<'db>], subject: &Subject<'db>) {
        if self.warns() && parts.iter().all(|part| part.outcome.is_none()) {
            let places: Vec<_> =
                parts.iter().flat_map(|part| &part.element.places).copied().collect();
            self.unreached_element(&places, subject);
        }
        // The entry's own element may lie on the path of any of its alternatives.
        for (index, part) in parts.iter().enumerate() {
            let within = if index == 0 { parts } else { &parts[index..=index] };
            let paths: Vec<_> = within.iter().filter_map(|part| part.outcome.as_ref()).collect();
            if !paths.is_empty() && paths.iter().all(|path| path.is_sound) {
                self.elements_on_path(&part.element.places, &paths);
            }
        }
    }

    fn element(
        &mut self,
        written: &Path,
        subject: &Subject<'db>,
    ) -> (Element<'db>, Option<Obstacle>) {
        let mut element = Element::default();
        let (mut unknown_end, mut unknown) = (None, None);
        for step in written.all_steps() {
            let is_known = match (step, self.module.mim) {
                (Step::Term(term), Some(mim)) if !written.broken || term.attribute.is_some() => {
                    let term = disambiguate(self.db, self.file, self.module, term);
                    let runs_on = self.runs_on(unknown_end, &term);
                    let place =
                        if runs_on { None } else { self.places(mim, &term).first().copied() };
                    unknown_end = place.is_none().then(|| term.range.end());
                    element.places.extend(place.map(|place| Named { place, range: term.range }));
                    place.is_some()
                }
                (Step::Term(_), _) => false,
                (Step::Arm(kind, term, _), _) => {
                    let entity = self.arm_reference(*kind, term, Some(subject));
                    element.borrowed.extend(entity);
                    entity.is_some()
                }
                (Step::Keyword(keyword, _), _) => {
                    element.keyword = Some(*keyword);
                    true
                }
                _ => true,
            };
            unknown = unknown.or((!is_known).then(|| step.range()));
        }
        element.choices = choices(&written.steps, &element.places);
        let reason = "its MIM element cannot be resolved";
        (element, unknown.map(|range| Obstacle { range, reason: reason.into() }))
    }

    /// An alternative takes from the entry the element or the path that it does not give itself.
    fn variants(&self, head: &Head<'_>, body: &Body, parts: Vec<Part<'db>>) -> Vec<Variant<'db>> {
        let texts = |body: &Body| {
            body.element.iter().chain(&body.path).map(|path| path.range).collect::<Vec<_>>()
        };
        // An error in an alternative stops that alone. Any other stops them all.
        let error_in = |own: &Body| {
            let is_elsewhere = |range: TextRange| {
                let others = body.alternatives.iter().filter(|other| !std::ptr::eq(*other, own));
                others.flat_map(texts).any(|text| text.contains_range(range))
            };
            let error = self.checked.findings.diagnostics.iter().find(|it| {
                it.severity == Severity::Error
                    && head.extent.contains(it.range)
                    && !is_elsewhere(it.range)
            })?;
            Some(Obstacle { range: error.range, reason: error.message.clone() })
        };
        let resolve = |(part, written): (Part<'db>, &Body)| {
            let stopped = part.outcome.as_ref().and_then(|outcome| outcome.obstacle.clone());
            let path = part.outcome.map(|outcome| ResolvedPath {
                moves: outcome.moves,
                starts: outcome.starts.iter().map(|&(start, _)| start).collect(),
                is_extension: part.is_extension,
            });
            let obstacle = error_in(written).or(part.obstacle).or(stopped);
            Variant { element: part.element, path, obstacle }
        };
        let mut variants: Vec<_> = parts.into_iter().zip(body.variants()).map(resolve).collect();
        if variants.len() == 1 {
            return variants;
        }
        let shared = variants.remove(0);
        let mut is_taken = false;
        for (variant, written) in variants.iter_mut().zip(&body.alternatives) {
            if written.element.is_none() {
                variant.element = shared.element.clone();
            }
            if written.path.is_none() && shared.path.is_some() {
                variant.path = shared.path.clone();
                is_taken = true;
            }
            variant.obstacle = variant.obstacle.take().or_else(|| shared.obstacle.clone());
        }
        if shared.path.is_some() && !is_taken {
            variants.insert(0, shared);
        }
        variants
    }
}

/// What the brackets of a MIM element make of its places.
fn choices<'db>(steps: &[Step], places: &[Named<'db>]) -> Vec<Vec<Decl<'db>>> {
    const MOST: usize = 256;
    let (mut alternatives, mut required) = (Vec::new(), vec![Vec::new()]);
    for step in steps {
        match step {
            Step::Term(term) => {
                let named = places.iter().find(|named| named.range == term.range);
                alternatives.extend(named.map(|named| vec![named.place.decl]));
            }
            Step::Group(group) if group.kind == GroupKind::Alternative => {
                alternatives.extend(choices(&group.steps, places));
            }
            Step::Group(group) if !group.kind.is_constraint() => {
                let inner = choices(&group.steps, places);
                if !inner.is_empty() {
                    required = combined(&required, &inner).take(MOST).collect();
                }
            }
            _ => {}
        }
    }
    if alternatives.is_empty() {
        required.retain(|set| !set.is_empty());
        return required;
    }
    combined(&required, &alternatives).take(MOST).collect()
}

fn combined<T: Copy>(left: &[Vec<T>], right: &[Vec<T>]) -> impl Iterator<Item = Vec<T>> {
    left.iter().flat_map(move |one| right.iter().map(move |other| [&one[..], other].concat()))
}
