//! What needs no ranking of routes: a path by a given attribute, and the likely ends of an entry.

use analysis::Decl;
use analysis::inheritance::{Attr, all_attributes};
use analysis::mapping::Place;

use super::graph::{Link, Route};
use super::search::Search;
use super::{Finder, Layout, OFFERED, Suggestion, Words, holds_instances, write};

impl<'db> Finder<'db> {
    /// The path that follows `attribute`, or none, with only the subtype and select steps that this takes.
    pub fn direct(
        &self,
        start: Decl<'db>,
        attribute: Option<Attr<'db>>,
        goal: Place<'db>,
        layout: Layout,
    ) -> Option<String> {
        let route = self.direct_route(start, attribute, goal.decl)?;
        Some(write::path(&self.graph, &route, goal.attribute, &[], layout))
    }

    fn direct_route(
        &self,
        start: Decl<'db>,
        attribute: Option<Attr<'db>>,
        goal: Decl<'db>,
    ) -> Option<Route> {
        let graph = &self.graph;
        let hops = match attribute {
            Some(attribute) => vec![graph.hop(attribute, false)?],
            None => Vec::new(),
        };
        let route =
            Search::blind(&self.moves, graph.node(goal)?).by_hops(graph.node(start)?, &hops)?;
        let turns = route.edges.windows(2).any(|two| {
            matches!(
                (two[0].link, two[1].link),
                (Link::Supertype, Link::Subtype) | (Link::Subtype, Link::Supertype)
            )
        });
        (!turns).then_some(route)
    }

    /// A path along each likely attribute of `elements`, for an entry whose end is not known.
    pub fn attribute_paths(
        &self,
        elements: &[Decl<'db>],
        wants_instance: bool,
        subject: &Words,
        layout: Layout,
    ) -> Vec<Suggestion> {
        let path = |place: Place<'db>| {
            let attr = place.attribute?;
            let (followed, goal) = match wants_instance {
                true => (Some(attr), attr.ty(self.graph.db).named()?.into()),
                false => (None, place),
            };
            let route =
                elements.iter().find_map(|&start| self.direct_route(start, followed, goal.decl))?;
            let text = write::path(&self.graph, &route, goal.attribute, &[], layout);
            Some(Suggestion { text, outline: self.outline(&route, goal.attribute) })
        };
        let likely = self.likely_attributes(elements, wants_instance, subject);
        likely.into_iter().filter_map(path).take(OFFERED).collect()
    }

    /// The attributes of `elements`, and those on which the library's paths for like ARM attributes end.
    pub fn likely_attributes(
        &self,
        elements: &[Decl<'db>],
        wants_instance: bool,
        subject: &Words,
    ) -> Vec<Place<'db>> {
        let (graph, db) = (&self.graph, self.graph.db);
        let mut scored: Vec<(Attr<'db>, f32)> = Vec::new();
        for attr in elements.iter().flat_map(|&element| all_attributes(db, element)) {
            let name = Words::of(&attr.get(db).name);
            let likeness =
                subject.likeness(&name) + f32::from(u8::from(subject.names_end_of(&name)));
            let explicit = if attr.is_explicit(db) { 0.1 } else { 0.0 };
            scored.push((attr.origin(db), 0.5 + explicit + 2.0 * likeness));
        }
        let mut best_examples: Vec<(Attr<'db>, f32)> = Vec::new();
        for example in &self.habits.examples {
            let (Some(end), Some(key)) = (example.end, example.written.last_attribute) else {
                continue;
            };
            let likeness = subject.likeness(&example.written.subject);
            if likeness > 0.0 {
                let attr = graph.attribute_named(graph.nodes[end].key, key);
                best_examples.extend(attr.map(|attr| (attr.origin(db), likeness * likeness)));
            }
        }
        best_examples.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut counted = Vec::new();
        for (attr, likeness) in best_examples {
            match scored.iter_mut().find(|(other, _)| *other == attr) {
                _ if counted.contains(&attr) => continue,
                Some((_, score)) => *score += likeness,
                None => scored.push((attr, 0.7 * likeness)),
            }
            counted.push(attr);
        }
        scored.retain(|(attr, _)| holds_instances(db, attr.ty(db)) == wants_instance);
        scored.sort_by(|a, b| b.1.total_cmp(&a.1));
        scored
            .into_iter()
            .map(|(attr, _)| Place { decl: attr.entity, attribute: Some(attr) })
            .collect()
    }

    /// The entities that the MIM itself declares or lists, and others of a like name; the likest first.
    pub fn likely_entities(&self, name: &Words) -> Vec<Decl<'db>> {
        const MOST: usize = 20;
        let mut scored = Vec::new();
        for node in self.graph.nodes.iter().filter(|node| node.is_entity) {
            let own = if self.own_names.contains(&node.key) { 0.3 } else { 0.0 };
            scored.push((node.decl, own + name.likeness(&Words::of(node.name))));
        }
        scored.retain(|&(_, score)| score > 0.0);
        scored.sort_by(|a, b| b.1.total_cmp(&a.1));
        scored.into_iter().take(MOST).map(|(decl, _)| decl).collect()
    }
}
