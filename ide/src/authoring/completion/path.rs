//! Completion in a reference path, which offers only steps that are true where the path stands.

use analysis::inheritance::{all_attributes, is_a, lineage};
use analysis::mapping::{Side, Standing, mim_elements, parsed, standing_at};
use analysis::model::paths::{Graph, Place, holds};
use analysis::types::{Ty, enumerators};
use analysis::{Decl, Target};
use syntax::TextSize;
use syntax::mapping::path::{Operator, Step, Term};
use syntax::mapping::{Field, FieldKind, Quoting};

use super::{entities, offer_named};
use crate::authoring::drafts::{Drafter, Entry, Filling};
use crate::authoring::paths::Words;
use crate::completion::{List, Nearness, Source, literal};
use crate::edit::{before_on_line, starts_line};
use crate::{Kind, hover};

struct PathList<'a, 'db> {
    list: &'a mut List<'db>,
    field: Field,
    graph: &'a Graph<'db>,
}

pub(super) fn complete<'db>(list: &mut List<'db>, field: Field, entry: Entry<'db>, is_blank: bool) {
    let (db, file) = (list.db, list.at.file);
    let Some(mim) = entry.module.mim else { return };
    let (before, start) = (list.before(), list.range.start());
    let lead = before.trim_end().to_ascii_uppercase();
    if ["/MAPPING_OF(", "/SUBTYPE(", "/SUPERTYPE("].iter().any(|opener| lead.ends_with(opener)) {
        return arm_reference(list, entry, &lead);
    }
    let path =
        parsed(db, file).and_then(|mapping| mapping.paths().find(|path| path.range == field.range));
    let steps = path.into_iter().flat_map(|path| path.all_steps());
    let step =
        steps.filter(|step| step.range().start() < start && start <= step.range().end()).last();
    let line = before_on_line(before, start);
    let is_in_text = matches!(step, Some(Step::Value(syntax::mapping::path::Value::Text, _)));
    if is_in_text || line.contains("--") {
        return;
    }
    let mut paths = PathList { list, field, graph: &Graph::new(db, mim) };
    if is_blank && field.kind == FieldKind::Path {
        paths.whole_paths(entry);
        // Single names would bury the paths, until one of them is being typed.
        if paths.list.typed.is_empty() && !paths.list.candidates.is_empty() {
            paths.list.is_partial = true;
            return paths.starts(entry);
        }
    }
    let standing = |offset: TextSize| standing_at(db, file, offset.min(field.range.end()));
    match step {
        Some(Step::Term(term)) if before.ends_with('.') => {
            paths.attributes(entry, term, &standing(term.range.start()))
        }
        Some(Step::Term(term)) if before.ends_with('[') && term.attribute.is_some() => {}
        _ if field.kind == FieldKind::Element => paths.elements(entry),
        _ => {
            let standing = standing(start - TextSize::new(before.ends_with('.').into()));
            if before.ends_with('{') {
                paths.constraints(entry, &standing);
            }
            match standing.open {
                None if paths.list.is_triggered && !is_blank && !before.ends_with('{') => {}
                Some(operator) => paths.linked(&standing.places, operator),
                None => paths.unlinked(entry, &standing),
            }
        }
    }
}

fn arm_reference<'db>(list: &mut List<'db>, entry: Entry<'db>, lead: &str) {
    let (db, Some(arm)) = (list.db, entry.module.arm) else { return };
    let graph = Graph::new(db, arm);
    if let Some(attr) = entry.attribute {
        offer_named(list, &graph, Nearness::Expected, graph.held_by(attr.ty(db)));
    }
    let related =
        |operator| entry.entity.map_or(Vec::new(), |own| graph.targets(own.into(), operator));
    let others = if lead.ends_with("SUPERTYPE(") {
        related(Operator::SubtypeOf)
    } else if lead.ends_with("SUBTYPE(") {
        related(Operator::SupertypeOf)
    } else {
        entities(&graph).collect()
    };
    offer_named(list, &graph, Nearness::Local, others);
}

impl<'db> PathList<'_, 'db> {
    fn whole_paths(&mut self, entry: Entry<'db>) {
        let (db, file, start) = (self.list.db, self.list.at.file, self.list.range.start());
        let Some(drafter) = Drafter::new(db, file) else { return };
        let paths = drafter.paths(&entry, self.field.range.start());
        for (label, path) in crate::authoring::paths::labels(&paths).into_iter().zip(paths) {
            self.lines(label, path.text, start);
        }
    }

    /// Offers text of several lines, with a tab stop in each string.
    fn lines(&mut self, label: String, lines: String, start: TextSize) {
        let (text, range) = (self.list.at.file.text(self.list.db), self.list.range);
        let filling = Filling::new(text, start, self.field.quoting, &lines);
        let mut snippet = String::new();
        for (index, piece) in filling.relative().split('\'').enumerate() {
            snippet += &match index % 2 {
                0 if index == 0 => literal(piece),
                1 if self.field.quoting != Quoting::YamlSingle => {
                    format!("'${{{}:{}}}", index / 2 + 1, literal(piece))
                }
                _ => format!("'{}", literal(piece)),
            };
        }
        if let Some(offered) = self.list.offer(Nearness::Expected, label, Source::Path(lines)) {
            (offered.text, offered.snippet) = (Some(filling.edit(text, range).text), Some(snippet));
        }
    }

    /// After `{`, what the library's constraints say of the place where the path stands.
    fn constraints(&mut self, entry: Entry<'db>, standing: &Standing<'db>) {
        let db = self.list.db;
        let Some(drafter) = Drafter::new(db, self.list.at.file) else { return };
        let subject =
            entry.attribute.map_or(Words::default(), |attr| Words::of(&attr.get(db).name));
        let closer = if self.list.is_followed_by('}') { "" } else { "}" };
        for &entity in standing.places.iter().flat_map(|place| &lineage(db, place.decl).entities) {
            for constraint in drafter.finder.constraints_on(entity, &subject) {
                let line = constraint.replace('\n', " ");
                let text = self.field.quoting.escape(&line) + closer;
                if let Some(offered) = self.list.offer(
                    Nearness::Expected,
                    line,
                    Source::Other(Kind::Text, "constraint"),
                ) {
                    offered.text = Some(text);
                }
            }
        }
    }

    fn attributes(&mut self, entry: Entry<'db>, term: &Term, standing: &Standing<'db>) {
        let db = self.list.db;
        let named = entry.module.resolve(db, self.list.at.file, Side::Mim, term);
        let Some(decl) = named.and_then(|binding| binding.likely()) else { return };
        for attr in all_attributes(db, decl) {
            let right = Place { decl, attribute: Some(attr) };
            let refers_here = |&left: &Place<'db>| {
                holds(db, self.graph.schema, left, Operator::ReferredBy, right)
            };
            if standing.open != Some(Operator::ReferredBy)
                || standing.places.is_empty()
                || standing.places.iter().any(refers_here)
            {
                self.list.target(Nearness::Local, Target::Attribute(attr));
            }
        }
    }

    fn names(&mut self, nearness: Nearness, decls: impl IntoIterator<Item = Decl<'db>>) {
        offer_named(self.list, self.graph, nearness, decls);
    }

    fn anything(&mut self) {
        self.names(Nearness::Imported, self.graph.nodes.iter().map(|node| node.decl));
    }

    fn elements(&mut self, entry: Entry<'db>) {
        let db = self.list.db;
        if entry.assertion_to.is_some() {
            self.list.words(Nearness::Expected, &["PATH"]);
        }
        let drafter = Drafter::new(db, self.list.at.file);
        for place in drafter.map_or(Vec::new(), |drafter| drafter.likely_elements(&entry)) {
            let target = place.attribute.map_or(Target::Decl(place.decl), Target::Attribute);
            self.list.offer(Nearness::Expected, self.graph.display(place), Source::Target(target));
        }
        if entry.is_attribute() {
            self.starts(entry);
            self.list.words(Nearness::Local, &["PATH", "IDENTICAL MAPPING"]);
        }
        self.names(Nearness::Imported, entities(self.graph));
    }

    fn starts(&mut self, entry: Entry<'db>) {
        let own = entry.entity.and_then(|entity| mim_elements(self.list.db, entity));
        self.names(Nearness::Expected, own.unwrap_or_default());
    }

    /// With no link open, a path goes on from where it stands or has been, or with a link.
    fn unlinked(&mut self, entry: Entry<'db>, standing: &Standing<'db>) {
        use Operator::*;
        let (db, places) = (self.list.db, &standing.places);
        if standing.visited.is_empty() || places.is_empty() {
            self.starts(entry);
            return self.anything();
        }
        self.names(Nearness::Expected, places.iter().map(|place| place.decl));
        for &been in standing.visited.iter().rev() {
            self.names(Nearness::Schema, lineage(db, been).entities.iter().copied());
        }
        for place in places {
            self.names(Nearness::Imported, self.graph.selects_with(place.decl));
        }
        let operators: &[Operator] = if starts_line(self.list.before(), self.list.range.start()) {
            &[]
        } else if places.iter().any(|place| place.attribute.is_some()) {
            &[RefersTo, Equals]
        } else if places.iter().any(|place| !place.is_holder(db)) {
            &[SubtypeOf, SupertypeOf, ReferredBy]
        } else {
            &[Equals, ExtendedInto, ExtensionOf, ReferredBy]
        };
        for &operator in operators {
            let source = Source::Other(Kind::Operator, hover::meaning(operator));
            let offered = self.list.offer(Nearness::Local, operator.spelling(), source);
            if let Some(offered) = offered {
                offered.text = Some(self.field.quoting.escape(operator.spelling()));
            }
        }
    }

    fn linked(&mut self, places: &[Place<'db>], operator: Operator) {
        if places.is_empty() {
            return self.anything();
        }
        for &left in places {
            match operator {
                Operator::ReferredBy => self.referrers(left),
                Operator::Equals | Operator::Differs if self.values(&left.ty(self.list.db)) => {}
                _ => self.names(Nearness::Local, self.graph.targets(left, operator)),
            }
        }
    }

    /// Offers the values of an enumeration or a logical type, and tells whether it is one.
    fn values(&mut self, ty: &Ty<'db>) -> bool {
        let db = self.list.db;
        match ty.underlying(db) {
            Ty::Boolean => self.list.words(Nearness::Local, &["TRUE", "FALSE"]),
            Ty::Logical => self.list.words(Nearness::Local, &["TRUE", "FALSE", "UNKNOWN"]),
            Ty::Named(decl) if decl.is_enumeration(db) => {
                let opener = if self.list.before().ends_with('.') { "" } else { "." };
                for item in enumerators(db, self.graph.schema, *decl) {
                    let text = format!("{opener}{}.", item.name(db).to_ascii_uppercase());
                    if let Some(offered) =
                        self.list.target(Nearness::Local, Target::Enumerator(item))
                    {
                        offered.text = Some(text);
                    }
                }
            }
            _ => return false,
        }
        true
    }

    /// The attributes that can refer to `left`: first those of its very type, then of a supertype, then the rest.
    fn referrers(&mut self, left: Place<'db>) {
        let db = self.list.db;
        for right in self.graph.referrers(left) {
            let (Some(attr), Some(named)) = (right.attribute, right.ty(db).named()) else {
                continue;
            };
            let nearness = if named == left.decl {
                Nearness::Expected
            } else if !named.is_entity(db) || is_a(db, left.decl, named) {
                Nearness::Local
            } else {
                Nearness::Imported
            };
            self.list.offer(
                nearness,
                self.graph.display(right),
                Source::Target(Target::Attribute(attr)),
            );
        }
    }
}
