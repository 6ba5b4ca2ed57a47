//! The paths that need no ranking: those that follow a given attribute, and the shortest.

use analysis::Decl;
use analysis::inheritance::Attr;
use analysis::mapping::Place;

use super::search::{Cost, Search};
use super::{Finder, Layout, OFFERED, Suggestion, Words, write};
use analysis::model::paths::{Link, Route};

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
        // Up to a supertype and down again, or the reverse, would take a complex instance.
        let turns = route.edges.windows(2).any(|two| {
            matches!(
                (two[0].link, two[1].link),
                (Link::Supertype, Link::Subtype) | (Link::Subtype, Link::Supertype)
            )
        });
        (!turns && !graph.is_futile(&route, None)).then_some(route)
    }

    /// A few short paths from any of `starts` to `goal`, the shortest first, with one link on each line.
    pub fn shortest(&self, starts: &[Decl<'db>], goal: Decl<'db>) -> Vec<String> {
        const MOST_ROUTES: usize = 8;
        /// A longer way would be a guess.
        const MOST_HOPS: usize = 4;
        /// About as much as three steps to a subtype or into a select.
        const HOP_COST: Cost = 100;
        let graph = &self.graph;
        let Some(goal) = graph.node(goal) else { return Vec::new() };
        let hop_costs = vec![HOP_COST; graph.hop_count()];
        let search = Search::new(&self.moves, &hop_costs, goal);
        let mut routes = Vec::new();
        for start in starts.iter().filter_map(|&start| graph.node(start)) {
            routes.extend(search.cheapest(start, MOST_ROUTES));
        }
        routes.retain(|route| !route.edges.is_empty() && route.hops().count() <= MOST_HOPS);
        routes.sort_by_key(|route| route.edges.len() + 2 * route.hops().count());
        routes.truncate(MOST_ROUTES);
        routes.iter().map(|route| write::path(graph, route, None, &[], Layout::Compact)).collect()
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
            let (followed, goal) = if wants_instance {
                (Some(attr), attr.ty(self.graph.db).named()?.into())
            } else {
                (None, place)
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
