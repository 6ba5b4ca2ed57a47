//! Completion in a reference path, which offers only steps that are true where the path stands.

use analysis::closure::{closure_declarations, descendants};
use analysis::inheritance::{all_attributes, lineage, own_attributes};
use analysis::mapping::{Place, Side, Standing, holds, mim_elements, parsed, standing_at};
use analysis::types::{Ty, base_chain, enumerators};
use analysis::{Decl, DeclKind, Schema, Target};
use syntax::TextSize;
use syntax::mapping::path::{Operator, Step, Term};
use syntax::mapping::{Field, FieldKind, Quoting};

use super::held_by;
use crate::authoring::drafts::{Drafter, Entry, Filling};
use crate::authoring::paths::Words;
use crate::completion::{List, Nearness, Source, literal};
use crate::{Kind, hover};

struct PathList<'a, 'db> {
    list: &'a mut List<'db>,
    field: Field,
    mim: Schema<'db>,
}

pub(super) fn complete<'db>(list: &mut List<'db>, field: Field, entry: Entry<'db>, is_blank: bool) {
    let (db, file) = (list.db, list.at.file);
    let Some(mim) = entry.module.mim else { return };
    let (before, start) = (list.before(), list.range.start());
    let lead = before.trim_end().to_ascii_uppercase();
    if ["/MAPPING_OF(", "/SUBTYPE(", "/SUPERTYPE("].iter().any(|it| lead.ends_with(it)) {
        return arm_reference(list, entry, &lead);
    }
    let steps =
        parsed(db, file).into_iter().flat_map(|it| it.paths()).filter(|it| it.range == field.range);
    let step = steps
        .flat_map(|it| it.all_steps())
        .filter(|it| it.range().start() < start && start <= it.range().end())
        .last();
    let line = crate::edit::before_on_line(before, start);
    let is_in_text = matches!(step, Some(Step::Value(syntax::mapping::path::Value::Text, _)));
    if is_in_text || line.contains("--") {
        return;
    }
    let mut paths = PathList { list, field, mim };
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
    let above = entry.entity.map_or(&[][..], |it| &lineage(db, it).entities[1..]);
    let below = entry.entity.map_or(&[][..], |it| descendants(db, arm, it));
    list.decls(
        Nearness::Expected,
        entry.attribute.map_or(Vec::new(), |it| held_by(db, arm, it.ty(db))),
    );
    match lead {
        _ if lead.ends_with("SUPERTYPE(") => list.decls(Nearness::Local, above.iter().copied()),
        _ if lead.ends_with("SUBTYPE(") => list.decls(Nearness::Local, below.iter().copied()),
        _ => list.decls(Nearness::Local, closure_declarations(db, arm, &[DeclKind::Entity])),
    }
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
        let Some(decl) = named.and_then(|it| it.likely()) else { return };
        for attr in all_attributes(db, decl) {
            let right = Place { decl, attribute: Some(attr) };
            let refers_here =
                |&left: &Place<'db>| holds(db, self.mim, left, Operator::ReferredBy, right);
            if standing.open != Some(Operator::ReferredBy)
                || standing.places.is_empty()
                || standing.places.iter().any(refers_here)
            {
                self.list.target(Nearness::Local, Target::Attribute(attr));
            }
        }
    }

    fn anything(&mut self, kinds: &[DeclKind]) {
        self.list.decls(Nearness::Imported, closure_declarations(self.list.db, self.mim, kinds));
    }

    fn elements(&mut self, entry: Entry<'db>) {
        let db = self.list.db;
        if entry.assertion_to.is_some() {
            self.list.words(Nearness::Expected, &["PATH"]);
        }
        let drafter = Drafter::new(db, self.list.at.file);
        for place in drafter.map_or(Vec::new(), |drafter| drafter.likely_elements(&entry)) {
            let target = place.attribute.map_or(Target::Decl(place.decl), Target::Attribute);
            self.list.offer(Nearness::Expected, place.display(db), Source::Target(target));
        }
        let own = entry.entity.filter(|_| entry.is_attribute()).and_then(|it| mim_elements(db, it));
        self.list.decls(Nearness::Expected, own.unwrap_or_default());
        if entry.is_attribute() {
            self.list.words(Nearness::Local, &["PATH", "IDENTICAL MAPPING"]);
        }
        self.anything(&[DeclKind::Entity]);
    }

    fn starts(&mut self, entry: Entry<'db>) {
        let own = entry.entity.and_then(|entity| mim_elements(self.list.db, entity));
        self.list.decls(Nearness::Expected, own.unwrap_or_default());
    }

    /// With no link open, a path goes on from where it stands or has been, or with a link.
    fn unlinked(&mut self, entry: Entry<'db>, standing: &Standing<'db>) {
        let db = self.list.db;
        if standing.visited.is_empty() || standing.places.is_empty() {
            self.starts(entry);
            return self.anything(&[DeclKind::Entity, DeclKind::Type]);
        }
        self.list.decls(Nearness::Expected, standing.places.iter().map(|it| it.decl));
        let been = standing.visited.iter().rev().flat_map(|&it| &lineage(db, it).entities);
        self.list.decls(Nearness::Schema, been.copied());
        // `select = member` leads from the member up to the select.
        let selects = closure_declarations(db, self.mim, &[DeclKind::Type]).into_iter();
        let lists_place = |select: &Decl<'db>| {
            let members = select.constructed(db).map_or(&[][..], |it| &it.members);
            standing.places.iter().any(|place| {
                members.iter().any(|&it| analysis::inheritance::is_a(db, place.decl, it))
            })
        };
        self.list.decls(Nearness::Imported, selects.filter(lists_place));
        let is_entity = standing.places.iter().any(|it| !it.is_holder(db));
        let operators: &[Operator] = match standing.places.iter().any(|it| it.attribute.is_some()) {
            _ if crate::edit::starts_line(self.list.before(), self.list.range.start()) => &[],
            true => &[Operator::RefersTo, Operator::Equals],
            false if is_entity => {
                &[Operator::SubtypeOf, Operator::SupertypeOf, Operator::ReferredBy]
            }
            false => &[
                Operator::Equals,
                Operator::ExtendedInto,
                Operator::ExtensionOf,
                Operator::ReferredBy,
            ],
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
        let (db, mim) = (self.list.db, self.mim);
        if places.is_empty() {
            return self.anything(&[DeclKind::Entity, DeclKind::Type]);
        }
        for &left in places {
            let ty = left.ty(db);
            let candidates = match operator {
                Operator::SubtypeOf => lineage(db, left.decl).entities.clone(),
                Operator::SupertypeOf => descendants(db, mim, left.decl).to_vec(),
                Operator::ExtendedInto => {
                    ty.named().map_or(Vec::new(), |it| descendants(db, mim, it).to_vec())
                }
                Operator::ExtensionOf => {
                    ty.named().into_iter().flat_map(|it| base_chain(db, it)).collect()
                }
                Operator::ReferredBy => {
                    self.referrers(left);
                    continue;
                }
                Operator::Equals | Operator::Differs if !left.is_holder(db) => {
                    closure_declarations(db, mim, &[DeclKind::Type])
                }
                Operator::Equals | Operator::Differs if self.values(&ty) => continue,
                _ => {
                    // An extension is reached by `*>`, and is no member.
                    let root = |decl| base_chain(db, decl).last();
                    let mut held = held_by(db, mim, &ty);
                    held.retain(|&it| {
                        Some(it) == ty.named() || root(it) != ty.named().and_then(root)
                    });
                    held
                }
            };
            let is_true = |&decl: &Decl<'db>| {
                self.list.matches(decl.name(db)) && holds(db, mim, left, operator, decl.into())
            };
            let true_ones: Vec<_> = candidates.into_iter().filter(is_true).collect();
            self.list.decls(Nearness::Local, true_ones);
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
                for item in enumerators(db, self.mim, *decl) {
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
        let (db, mim) = (self.list.db, self.mim);
        let mut verdicts = rustc_hash::FxHashMap::default();
        for decl in closure_declarations(db, mim, &[DeclKind::Entity]) {
            for (attr, attribute) in
                own_attributes(db, decl).filter(|(attr, _)| attr.is_explicit(db))
            {
                let (Some(named), right) =
                    (attribute.ty.named(), Place { decl, attribute: Some(attr) })
                else {
                    continue;
                };
                if *verdicts
                    .entry(named)
                    .or_insert_with(|| holds(db, mim, left, Operator::ReferredBy, right))
                {
                    let nearness = match named {
                        _ if named == left.decl => Nearness::Expected,
                        _ if !named.is_entity(db)
                            || analysis::inheritance::is_a(db, left.decl, named) =>
                        {
                            Nearness::Local
                        }
                        _ => Nearness::Imported,
                    };
                    self.list.offer(
                        nearness,
                        right.display(db),
                        Source::Target(Target::Attribute(attr)),
                    );
                }
            }
        }
    }
}
