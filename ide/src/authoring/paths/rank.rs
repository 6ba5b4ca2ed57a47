//! Scores a route: a weighted sum of what speaks for it and against it.
//!
//! `fit` in `tests/ranking/paths.rs` prints the weights that best predict the published paths.

use analysis::inheritance::{all_attributes, is_a};
use analysis::types::can_refer;

use super::Finder;
use super::evidence::Evidence;
use super::habits::pairs;
use super::likeness::Words;
use analysis::model::paths::{Hop, Link, NodeId, Route};

/// Declares [`Features`], with the weight of each.
macro_rules! features {
    ($($(#[$doc:meta])* $name:ident = $weight:expr,)*) => {
        #[derive(Default)]
        pub struct Features {
            $($(#[$doc])* $name: f32,)*
        }

        /// The name and the weight of each feature.
        pub const WEIGHTS: &[(&str, f32)] = &[$((stringify!($name), $weight)),*];

        impl Features {
            pub fn values(&self) -> [f32; WEIGHTS.len()] {
                [$(self.$name),*]
            }
        }
    };
}

features! {
    hops = -1.62,
    backward_hops = -0.26,
    derived_hops = -1.70,
    /// No hop at all, for an ARM attribute that refers to something.
    stays = -1.07,
    /// No hop at all, where no ARM attribute is given or the path ends on an attribute.
    stays_rightly = 0.59,
    /// Into an entity against one of its attributes, and out along another.
    bridges = 0.61,
    /// Along an attribute to an instance, and from there against another.
    meetings = -1.99,
    repeats = -1.66,
    /// Stops, other than the last, that go down to a subtype.
    narrowings = -1.59,
    /// Steps down to a subtype at the last stop.
    last_narrowings = -0.77,
    /// Steps up to a supertype at the first stop.
    first_widenings = 0.43,
    /// The last stop goes up to a supertype.
    ends_wider = -1.85,
    /// The first stop goes down to a subtype.
    starts_narrower = -2.63,
    turns = -5.76,
    select_steps = -0.65,
    /// A redeclaration in the first entity suits the next stop; or rules it out.
    redeclared_to_fit = 1.05,
    redeclared_to_differ = -3.37,
    /// Hops by attributes of entities that the MIM itself declares or lists in an import.
    own_hops = 0.65,
    /// Hops by attributes of entities that the MIM only interfaces implicitly, with all their subtypes.
    implicit_hops = -1.97,
    same_name = 0.62,
    like_name = -0.04,
    like_last_name = 0.94,
    like_entity_name = -0.16,
    /// The ARM attribute is named after the end by which the route leaves a relationship.
    right_end = 1.78,
    /// The ARM attribute is named after the end by which the route enters a relationship.
    wrong_end = 0.90,
    /// The ARM attribute names one end of a relationship, and the last hop follows the other.
    other_end = -1.0,
    /// Hops that enter a relationship by its `relating` end.
    from_relating = -0.18,
    familiar_hops = 0.32,
    unseen_hops = -0.53,
    rarest_hop = -0.32,
    familiar_pairs = 0.31,
    unseen_pairs = -1.04,
    first_hop = 0.70,
    last_hop = -0.03,
    hops_between_alike = -1.21,
    hops_for_like_names = 1.08,
    sequence = 0.01,
    sequence_from_alike = 0.05,
    sequence_to_alike = 0.29,
    sequence_between_alike = 0.96,
    sequence_between_same = -0.37,
    sequence_for_like_name = 1.45,
    sequence_for_all_alike = 1.62,
}

impl Features {
    pub fn score(&self) -> f32 {
        self.values().iter().zip(WEIGHTS).map(|(value, (_, weight))| value * weight).sum()
    }

    pub fn of(
        finder: &Finder<'_>,
        evidence: &Evidence,
        route: &Route,
        subject: &Words,
        ends_on_attribute: bool,
    ) -> Features {
        let hops: Vec<_> = route.hops().collect();
        let may_stay = subject.is_empty() || ends_on_attribute;
        let mut features = Features {
            hops: hops.len() as f32,
            stays: f32::from(hops.is_empty() && !may_stay),
            stays_rightly: f32::from(hops.is_empty() && may_stay),
            ..Features::default()
        };
        features.shape(route, &hops);
        features.declarations(finder, route, &hops);
        features.names(finder, evidence, &hops, subject);
        features.habits(finder, evidence, &hops);
        features
    }

    fn shape(&mut self, route: &Route, hops: &[Hop]) {
        for (index, &hop) in hops.iter().enumerate() {
            self.backward_hops += f32::from(hop.is_backward());
            self.repeats += f32::from(hops[..index].contains(&hop));
        }
        for two in hops.windows(2) {
            self.bridges += f32::from(two[0].is_backward() && !two[1].is_backward());
            self.meetings += f32::from(!two[0].is_backward() && two[1].is_backward());
        }
        for (stop, edges) in route.edges.split(|edge| matches!(edge.link, Link::Hop(_))).enumerate()
        {
            let count = |link| edges.iter().filter(|edge| edge.link == link).count() as f32;
            let (up, down) = (count(Link::Supertype), count(Link::Subtype));
            self.turns += f32::from(up > 0.0 && down > 0.0);
            self.select_steps += (edges.len() as f32 - up - down).sqrt();
            if stop == hops.len() {
                self.last_narrowings = down.sqrt();
                self.ends_wider = f32::from(up > 0.0 && stop > 0);
            } else if stop == 0 {
                self.first_widenings = up.sqrt();
                self.starts_narrower = f32::from(down > 0.0);
            } else {
                self.narrowings += f32::from(down > 0.0);
            }
        }
    }

    fn declarations(&mut self, finder: &Finder<'_>, route: &Route, hops: &[Hop]) {
        let (graph, db) = (&finder.graph, finder.graph.db);
        let stops = route.stops();
        for (index, &hop) in hops.iter().enumerate() {
            let attr = graph.attribute(hop);
            self.derived_hops += f32::from(!attr.is_explicit(db));
            // Skip the first and the last stop: all the candidates share them.
            let stop = index + usize::from(hop.is_backward());
            if stop > 0 && stop < hops.len() && hop.is_backward() {
                let mut entities = stops[stop].iter().map(|&node| &graph.nodes[node]);
                self.own_hops +=
                    f32::from(entities.any(|node| finder.own_names.contains(&node.key)));
                self.implicit_hops +=
                    f32::from(stops[stop].iter().all(|&node| graph.nodes[node].is_implicit));
            }
        }
        let decl = |node: NodeId| graph.nodes[node].decl;
        let ends = [(0, hops.first(), 1), (hops.len(), hops.last(), hops.len().saturating_sub(1))];
        for (own, hop, other) in ends {
            // The entity at either end may redeclare the attribute by which it is left or reached.
            let Some(&hop) = hop.filter(|hop| hop.is_backward() == (own > 0)) else { continue };
            let entity =
                decl(if own == 0 { route.start } else { stops[own][stops[own].len() - 1] });
            let attr = graph.attribute(hop);
            if entity == attr.entity || !is_a(db, entity, attr.entity) {
                continue;
            }
            let narrowed =
                all_attributes(db, entity).into_iter().find(|own| own.origin(db) == attr);
            if let Some(narrowed) = narrowed.filter(|own| own.ty(db) != attr.ty(db)) {
                let mut entities = stops[other].iter().filter(|&&node| graph.nodes[node].is_entity);
                let fits =
                    entities.all(|&node| can_refer(db, graph.schema, narrowed.ty(db), decl(node)));
                self.redeclared_to_fit += f32::from(fits && hops.len() == 1);
                self.redeclared_to_differ += f32::from(!fits);
            }
        }
    }

    fn names(&mut self, finder: &Finder<'_>, evidence: &Evidence, hops: &[Hop], subject: &Words) {
        let (graph, db) = (&finder.graph, finder.graph.db);
        for &hop in hops {
            let likeness = evidence.hops[hop.index()].likeness;
            let name = &finder.attribute_names[hop.index() / 2];
            if hop.is_backward() {
                let entity = Words::of(graph.attribute(hop).entity.name(db));
                self.like_entity_name = self.like_entity_name.max(subject.likeness(&entity));
                self.wrong_end += f32::from(subject.names_end_of(name));
                self.from_relating += f32::from(name.iter().next() == Some("relating"));
            } else {
                self.same_name = self.same_name.max(f32::from(likeness == 1.0));
                self.like_name = self.like_name.max(likeness);
                self.like_last_name = likeness;
                self.other_end = f32::from(subject.opposes(name));
                self.right_end = self.right_end.max(f32::from(subject.names_end_of(name)));
            }
        }
    }

    fn habits(&mut self, finder: &Finder<'_>, evidence: &Evidence, hops: &[Hop]) {
        let habits = &finder.habits;
        if habits.examples.is_empty() {
            return;
        }
        let mean = 1.0 / hops.len().max(1) as f32;
        for hop in hops {
            let (taken, support) = (habits.hops[hop.index()], evidence.hops[hop.index()]);
            self.familiar_hops += taken.ln_1p();
            self.unseen_hops += f32::from(taken == 0.0);
            self.hops_between_alike += mean * support.like_both.ln_1p();
            self.hops_for_like_names += mean * support.like_name.sqrt();
        }
        let rarest = hops.iter().map(|hop| habits.hops[hop.index()]).reduce(f32::min);
        self.rarest_hop = rarest.unwrap_or(0.0).ln_1p();
        for pair in pairs(hops) {
            let (Some(before), _) = pair else { continue };
            let (together, taken) = (habits.pairs.get(&pair), habits.hops[before.index()]);
            self.familiar_pairs += ((together.unwrap_or(&0.0) + 0.3) / (taken + 1.0)).ln();
            self.unseen_pairs += f32::from(together.is_none() && taken > 0.0);
        }
        self.first_hop = hops.first().map_or(0.0, |hop| evidence.hops[hop.index()].first.ln_1p());
        self.last_hop = hops.last().map_or(0.0, |hop| evidence.hops[hop.index()].last.ln_1p());
        if let Some(support) = evidence.sequences.get(hops).filter(|_| !hops.is_empty()) {
            self.sequence = support.all.ln_1p();
            self.sequence_from_alike = support.like_start.ln_1p();
            self.sequence_to_alike = support.like_end.ln_1p();
            self.sequence_between_alike = (10.0 * support.like_both).ln_1p();
            self.sequence_between_same = support.same_ends.ln_1p();
            self.sequence_for_like_name = support.like_name.powi(2);
            self.sequence_for_all_alike = support.like_all;
        }
    }
}
