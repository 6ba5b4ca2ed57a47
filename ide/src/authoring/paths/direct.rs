//! The paths that need no ranking of routes, as the attribute that they follow is given.

use analysis::Decl;
use analysis::inheritance::Attr;
use analysis::mapping::Place;

use super::graph::{Link, Route};
use super::search::Search;
use super::{Finder, Layout, OFFERED, Suggestion, Words, write};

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
            let outline = self.outline(&route, goal.attribute);
            Some(Suggestion { text, outline, route: goal.attribute.is_none().then_some(route) })
        };
        let likely = self.likely_attributes(elements, wants_instance, subject);
        likely.into_iter().filter_map(path).take(OFFERED).collect()
    }
}
