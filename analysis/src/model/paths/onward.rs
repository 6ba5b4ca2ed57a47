//! What can stand on the right of a link, given its left.

use rustc_hash::FxHashMap;
use syntax::mapping::path::Operator;

use super::{Graph, Link, NodeId, Place, holds};
use crate::types::inheritance::{lineage, own_attributes};
use crate::types::{Ty, base_chain, can_refer};
use crate::{Decl, reachable};

impl<'db> Graph<'db> {
    /// The nodes that `links` lead to from any of `starts`, nearest first, after those starts.
    fn along(&self, starts: impl IntoIterator<Item = Decl<'db>>, links: &[Link]) -> Vec<Decl<'db>> {
        let starts = starts.into_iter().filter_map(|decl| self.node(decl));
        let found = reachable(starts, |node: NodeId| {
            let edges = self.nodes[node].edges.iter();
            edges.filter(|edge| links.contains(&edge.link)).map(|edge| edge.to)
        });
        found.into_iter().map(|node| self.nodes[node].decl).collect()
    }

    /// What a value of type `holder` can be or contain: that type, its members, and their subtypes.
    pub fn held_by(&self, holder: &Ty<'db>) -> Vec<Decl<'db>> {
        let links = [Link::Member, Link::Base, Link::Extension, Link::Subtype];
        let mut held = self.along(holder.named(), &links);
        // Up to a base and down again also leads to other extensions, whose members it cannot hold.
        held.retain(|&decl| can_refer(self.db, self.schema, holder, decl));
        held
    }

    /// The entities and types for which `left operator …` is true, nearest first. After `<-` an
    /// attribute is wanted instead: see [`Graph::referrers`].
    pub fn targets(&self, left: Place<'db>, operator: Operator) -> Vec<Decl<'db>> {
        let (db, ty) = (self.db, left.ty(self.db));
        let supertypes = lineage(db, left.decl).entities.iter().copied();
        let mut found = match operator {
            Operator::SubtypeOf => self.along(supertypes, &[]),
            Operator::SupertypeOf => self.along([left.decl], &[Link::Subtype]),
            Operator::ExtendedInto => self.along(ty.named(), &[Link::Extension]),
            Operator::ExtensionOf => self.along(ty.named(), &[Link::Base]),
            Operator::ReferredBy => Vec::new(),
            _ if left.is_holder(db) => {
                // An extension is reached by `*>`, and is no member.
                let root = |decl| base_chain(db, decl).last();
                let mut held = self.held_by(&ty);
                held.retain(|&decl| {
                    Some(decl) == ty.named() || root(decl) != ty.named().and_then(root)
                });
                held
            }
            _ => self.along(supertypes, &[Link::Holder, Link::Base, Link::Extension]),
        };
        found.retain(|&decl| holds(db, self.schema, left, operator, decl.into()));
        found
    }

    /// The selects that list `decl`, or a supertype of it. A path may go on with `select = decl`.
    pub fn selects_with(&self, decl: Decl<'db>) -> Vec<Decl<'db>> {
        let members =
            lineage(self.db, decl).entities.iter().filter_map(|&member| self.node(member));
        let edges = members.flat_map(|member| &self.nodes[member].edges);
        let holders =
            edges.filter(|edge| edge.link == Link::Holder).map(|edge| self.nodes[edge.to].decl);
        holders.filter(|holder| holder.is_select(self.db)).collect()
    }

    /// The explicit attributes for which `left <- …` is true.
    pub fn referrers(&self, left: Place<'db>) -> Vec<Place<'db>> {
        let db = self.db;
        let mut verdicts_by_type = FxHashMap::default();
        let mut found = Vec::new();
        for node in &self.nodes {
            for (attr, attribute) in own_attributes(db, node.decl) {
                let Some(named) = attribute.ty.named().filter(|_| attr.is_explicit(db)) else {
                    continue;
                };
                let right = Place { decl: node.decl, attribute: Some(attr) };
                let verdict = || holds(db, self.schema, left, Operator::ReferredBy, right);
                // The type of the first declaration counts too.
                let types = (named, attr.origin(db).ty(db).named());
                if *verdicts_by_type.entry(types).or_insert_with(verdict) {
                    found.push(right);
                }
            }
        }
        found
    }
}
