//! Paths that are true at every step, but take the wrong end of a relationship.

use syntax::TextRange;

use super::MappingChecker;
use super::resolved::Entry;
use super::traces::{Hop, Stop, Trace, traces};
use crate::types::inheritance::{Attr, own_attributes};
use crate::types::{Classes, Ty};
use crate::{Decl, Rule};

/// One way from an object to the value of one of its attributes.
struct Way<'a, 'db> {
    entry: &'a Entry<'db>,
    attribute: Attr<'db>,
    hops: Vec<Hop<'db>>,
    /// What tells its values from those of another way by the same attributes.
    conditions: Vec<(Vec<Decl<'db>>, Vec<u64>)>,
}

/// The attributes that hops go by, and whether backward.
type Course<'db> = Vec<(Attr<'db>, bool)>;

impl<'db> Way<'_, 'db> {
    fn own_name(&self) -> &str {
        self.entry.name.split_once('.').map_or("", |(_, attribute)| attribute)
    }

    fn course(&self) -> Course<'db> {
        self.hops.iter().map(|hop| (hop.attribute, hop.is_backward)).collect()
    }
}

impl<'db> MappingChecker<'db> {
    /// The other ends of a relationship: the attributes of the same entity and type.
    fn other_ends(&self, attr: Attr<'db>) -> Vec<Attr<'db>> {
        let db = self.db;
        let is_reference = matches!(attr.ty(db), Ty::Named(_))
            && attr.is_explicit(db)
            && self
                .module
                .mim
                .is_some_and(|mim| Classes::of(db, mim, attr.ty(db)) == Classes::ENTITY);
        let alike = own_attributes(db, attr.entity).filter(|&(other, it)| {
            is_reference && other != attr && it.is_constructed() && it.ty == *attr.ty(db)
        });
        alike.map(|(other, _)| other).collect()
    }

    /// Reports at the attribute of the step at `hop`, with a fix for each of `ends`.
    fn wrong_end(&mut self, rule: Rule, hop: Hop<'db>, message: String, ends: &[Attr<'db>]) {
        let db = self.db;
        let is_name = |range: TextRange| hop.range.contains_range(range);
        let references = self.checked.findings.references.iter();
        let name = references
            .filter(|it| is_name(it.range) && matches!(it.target, crate::Target::Attribute(_)))
            .map(|it| it.range)
            .min_by_key(|range| range.start());
        let range = name.unwrap_or(hop.range);
        let Some(diagnostic) = self.report_once(rule, range, message) else { return };
        for end in ends.iter().filter(|_| name.is_some()) {
            diagnostic.replace_with(&end.get(db).name);
        }
    }

    /// Reports each `a <- r.x  r.x -> a`, unless the path leaves `r` by another attribute too.
    pub(super) fn returning_path(&mut self, trace: &Trace<'db>, turned: &[TextRange]) {
        let db = self.db;
        for stop in &trace.stops {
            let Some((through, out)) = stop.from.filter(|(_, hop)| !hop.is_backward) else {
                continue;
            };
            let came_in_by_it = trace.stops[through].from.is_some_and(|(_, hop)| {
                hop.is_backward && hop.attribute == out.attribute && !turned.contains(&hop.range)
            });
            let leaves_otherwise = trace.stops.iter().enumerate().any(|(index, other)| {
                other
                    .from
                    .is_some_and(|(from, hop)| from == through && hop.attribute != out.attribute)
                    && other.is_in_constraint == stop.is_in_constraint
                    && (!other.types.is_empty() || index == trace.at)
            });
            let ends = self.other_ends(out.attribute);
            // The other elements of an aggregate are somewhere else. A constraint may go back to say more.
            let is_harmless = out.attribute.ty(db).as_aggregate(db).is_some()
                || leaves_otherwise
                || trace.at == through
                || stop.is_in_constraint
                    && (ends.is_empty() || !trace.stops[through].is_in_constraint);
            if came_in_by_it && !is_harmless {
                let message = format!(
                    "the path leaves `{}` by `{}`, which it came in by, so it leads back to where it was",
                    out.entity.name(db),
                    out.attribute.get(db).name
                );
                self.wrong_end(Rule::ReturningPath, out, message, &ends);
            }
        }
    }

    /// Compares the entries for the attributes of one entity.
    pub(super) fn ends_of_attributes(&mut self, entries: &[Entry<'db>]) {
        let ways: Vec<_> = entries.iter().flat_map(|entry| self.ways(entry)).collect();
        self.shared_ends(&ways);
        for way in &ways {
            self.crossed_end(way, &ways);
        }
    }

    /// Reports a `related` that follows `relating`, or the reverse, unless the two ends are exchanged.
    fn crossed_end(&mut self, way: &Way<'_, 'db>, all: &[Way<'_, 'db>]) {
        let db = self.db;
        let Some(&hop) = way.hops.first().filter(|hop| !hop.is_backward) else { return };
        let role = |name: &str| {
            let words = || name.split('_');
            ["relating", "related"].map(|role| words().any(|word| word.eq_ignore_ascii_case(role)))
        };
        let [own, taken] = [way.own_name(), &hop.attribute.get(db).name].map(role);
        let is_meant = |end: &Attr<'db>| {
            own[0] != own[1] && taken == own.map(|has| !has) && role(&end.get(db).name) == own
        };
        let Some(end) = self.other_ends(hop.attribute).into_iter().find(is_meant) else { return };
        let takes_it = |other: &Way<'_, 'db>| {
            other.attribute != way.attribute
                && other.hops.first().is_some_and(|first| first.attribute == end)
        };
        if !all.iter().any(takes_it) {
            let message = format!(
                "`{}` follows `{}.{}`, but is named after the other end, `{}`",
                way.entry.name,
                hop.entity.name(db),
                hop.attribute.get(db).name,
                end.get(db).name
            );
            self.wrong_end(Rule::WrongEnd, hop, message, &[end]);
        }
    }

    /// Reports two attributes that go the same way through a relationship, while no other takes its
    /// other end.
    fn shared_ends(&mut self, ways: &[Way<'_, 'db>]) {
        let db = self.db;
        let mut reported = Vec::new();
        for (index, later) in ways.iter().enumerate() {
            let course = later.course();
            let same = |way: &&Way<'_, 'db>| {
                way.attribute != later.attribute
                    && way.course() == course
                    && way.conditions == later.conditions
            };
            let Some(earlier) = ways[..index].iter().find(same) else { continue };
            let Some((turn, end, mirrored)) = self.mirror(&course) else { continue };
            let takers: Vec<_> = ways
                .iter()
                .filter(|way| way.course() == mirrored)
                .map(|way| way.attribute)
                .collect();
            let pair = [earlier.attribute, later.attribute];
            if takers.iter().any(|taker| !pair.contains(taker)) {
                continue;
            }
            // The wrong one has another entry that takes the other end, or a name that points there.
            let leaning = |way: &Way<'_, 'db>| {
                let own = way.own_name();
                let [other, taken] =
                    [end, course[turn].0].map(|attr| shared_words(own, &attr.get(db).name));
                (takers.contains(&way.attribute), other - taken)
            };
            let (wrong, right) =
                if leaning(earlier) > leaning(later) { (earlier, later) } else { (later, earlier) };
            if reported.contains(&wrong.entry.range) {
                continue;
            }
            reported.push(wrong.entry.range);
            let hop = wrong.hops[turn];
            let message = format!(
                "`{}` and `{}` both follow `{}.{}`; the other end is `{}`",
                right.entry.name,
                wrong.entry.name,
                hop.entity.name(db),
                hop.attribute.get(db).name,
                end.get(db).name
            );
            let is_one_edit = mirrored.iter().zip(&course).filter(|(a, b)| a != b).count() == 1;
            let fixes = if is_one_edit { &[end][..] } else { &[] };
            self.wrong_end(Rule::WrongEnd, hop, message, fixes);
        }
    }

    /// The last hop that leaves a relationship, its other end, and the course with the ends exchanged.
    fn mirror(&self, course: &Course<'db>) -> Option<(usize, Attr<'db>, Course<'db>)> {
        let (turn, ends) = course
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, (_, is_backward))| !is_backward)
            .map(|(index, &(attr, _))| (index, self.other_ends(attr)))
            .find(|(_, ends)| !ends.is_empty())?;
        let came_in_by = turn.checked_sub(1).filter(|&before| {
            let (attr, is_backward) = course[before];
            is_backward && ends.contains(&attr)
        });
        let end = came_in_by.map_or(ends[0], |before| course[before].0);
        let mut mirrored = course.clone();
        mirrored[turn].0 = end;
        if let Some(before) = came_in_by {
            mirrored[before].0 = course[turn].0;
        }
        Some((turn, end, mirrored))
    }

    fn ways<'a>(&self, entry: &'a Entry<'db>) -> Vec<Way<'a, 'db>> {
        let db = self.db;
        let Some(attribute) = entry.attribute.map(|attr| attr.origin(db)) else {
            return Vec::new();
        };
        let mut all = Vec::new();
        for variant in entry.variants.iter().filter(|variant| variant.obstacle.is_none()) {
            match &variant.path {
                Some(path) => all.extend(traces(db, &path.moves)),
                None => all.extend(
                    variant.element.places.iter().flat_map(|named| traces(db, &named.moves(db))),
                ),
            }
        }
        let way = |trace: &Trace<'db>| {
            let spine = trace.spine();
            let hops: Vec<_> = spine.iter().filter_map(|stop| Some(stop.from?.1)).collect();
            let forks = hops
                .iter()
                .any(|hop| hop.is_backward || hop.attribute.ty(db).as_aggregate(db).is_some());
            // With one value to choose from, what is said of it tells nothing apart.
            let telling = if forks { &spine[..] } else { &spine[..1] };
            let conditions = telling.iter().map(|stop| said_of(trace, stop, forks)).collect();
            Way { entry, attribute, hops, conditions }
        };
        all.iter().map(way).collect()
    }
}

/// What a path asks of the value at `stop`, and of the values that it reads from there.
fn said_of<'db>(
    trace: &Trace<'db>,
    stop: &Stop<'db>,
    with_types: bool,
) -> (Vec<Decl<'db>>, Vec<u64>) {
    let is_read_here = |other: &&Stop<'db>| {
        !other.is_in_constraint
            && other.types.is_empty()
            && other.from.is_some_and(|(from, _)| std::ptr::eq(&trace.stops[from], stop))
    };
    let read = trace.stops.iter().filter(is_read_here).flat_map(|other| &other.conditions);
    let mut conditions: Vec<_> = stop.conditions.iter().chain(read).copied().collect();
    conditions.sort_unstable();
    let mut types: Vec<_> = stop
        .types
        .iter()
        .map(|&(decl, _)| decl)
        .filter(|_| with_types && stop.from.is_some())
        .collect();
    types.dedup();
    (types, conditions)
}

fn shared_words(one: &str, other: &str) -> isize {
    let is_shared = |word: &&str| other.split('_').any(|it| it.eq_ignore_ascii_case(word));
    one.split('_').filter(is_shared).count() as isize
}
