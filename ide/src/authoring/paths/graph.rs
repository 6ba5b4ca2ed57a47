//! The steps that a reference path can take in one MIM.

use analysis::definition::{AttributeKind, Definition};
use analysis::inheritance::{Attr, find_attribute, own_attributes};
use analysis::types::Ty;
use analysis::types::combination::exclusion;
use analysis::{Db, Decl, Schema, scope};
use rustc_hash::FxHashMap;
use syntax::{Key, KeyMap};

/// An index into [`Graph::nodes`].
pub type NodeId = usize;

/// An entity or a type that the MIM interfaces, explicitly or not.
pub struct Node<'db> {
    pub decl: Decl<'db>,
    /// As the MIM spells it.
    pub name: &'db str,
    pub key: Key,
    pub is_entity: bool,
    pub has_several_supertypes: bool,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub link: Link,
    pub to: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Supertype,
    Subtype,
    /// From a select to a member, or from a defined type to what it names.
    Member,
    /// The other way.
    Holder,
    Extension,
    Base,
    Hop(Hop),
}

/// A step from one instance to another, along an attribute or against it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hop(u32);

impl Hop {
    fn new(attribute: usize, is_backward: bool) -> Hop {
        Hop(attribute as u32 * 2 + u32::from(is_backward))
    }

    pub fn is_backward(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn reversed(self) -> Hop {
        Hop(self.0 ^ 1)
    }

    /// Below [`Graph::hop_count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A way through the graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    pub start: NodeId,
    pub edges: Vec<Edge>,
}

impl Route {
    pub fn hops(&self) -> impl Iterator<Item = Hop> {
        self.edges.iter().filter_map(|edge| match edge.link {
            Link::Hop(hop) => Some(hop),
            _ => None,
        })
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        std::iter::once(self.start).chain(self.edges.iter().map(|edge| edge.to))
    }

    /// The nodes before the first hop, between each two, and after the last: what one instance is.
    pub fn stops(&self) -> Vec<Vec<NodeId>> {
        let mut stops = vec![vec![self.start]];
        for edge in &self.edges {
            match (edge.link, stops.last_mut()) {
                (Link::Hop(_), _) | (_, None) => stops.push(vec![edge.to]),
                (_, Some(stop)) => stop.push(edge.to),
            }
        }
        stops
    }
}

pub struct Graph<'db> {
    pub db: &'db dyn Db,
    pub mim: Schema<'db>,
    pub nodes: Vec<Node<'db>>,
    /// The nodes that the MIM names explicitly come first.
    visible_count: usize,
    by_decl: FxHashMap<Decl<'db>, NodeId>,
    by_key: KeyMap<NodeId>,
    /// First declarations only: authors follow an attribute from the entity that introduces it.
    attributes: Vec<Attr<'db>>,
    by_attribute: FxHashMap<Attr<'db>, usize>,
}

impl<'db> Graph<'db> {
    pub fn new(db: &'db dyn Db, mim: Schema<'db>) -> Graph<'db> {
        let mut graph = Graph {
            db,
            mim,
            nodes: Vec::new(),
            visible_count: 0,
            by_decl: FxHashMap::default(),
            by_key: KeyMap::default(),
            attributes: Vec::new(),
            by_attribute: FxHashMap::default(),
        };
        let mut visible = scope::visible(db, mim);
        visible.retain(|(_, decl)| decl.kind(db).is_named_type());
        visible.sort_unstable_by_key(|&(name, _)| name);
        for (name, decl) in visible {
            graph.add(name, decl);
        }
        graph.visible_count = graph.nodes.len();
        // Connecting a node adds what it interfaces implicitly.
        let mut next = 0;
        while next < graph.nodes.len() {
            graph.connect(next);
            next += 1;
        }
        graph
    }

    /// `None` if the name is taken by another declaration, so that a path cannot name this one.
    fn add(&mut self, name: &'db str, decl: Decl<'db>) -> Option<NodeId> {
        if let Some(&id) = self.by_decl.get(&decl) {
            return Some(id);
        }
        let (id, key) = (self.nodes.len(), Key::of(name));
        if *self.by_key.entry(key).or_insert(id) != id {
            return None;
        }
        self.by_decl.insert(decl, id);
        let entity = decl.entity(self.db);
        self.nodes.push(Node {
            decl,
            name,
            key,
            is_entity: entity.is_some(),
            has_several_supertypes: entity.is_some_and(|entity| entity.supertypes.len() > 1),
            edges: Vec::new(),
        });
        Some(id)
    }

    fn join(&mut self, from: NodeId, link: Link, decl: Decl<'db>, back: Option<Link>) {
        let Some(to) = self.add(decl.name(self.db), decl) else { return };
        self.nodes[from].edges.push(Edge { link, to });
        self.nodes[to].edges.extend(back.map(|link| Edge { link, to: from }));
    }

    fn connect(&mut self, id: NodeId) {
        let (db, decl) = (self.db, self.nodes[id].decl);
        match decl.definition(db) {
            Definition::Entity(entity) => {
                for &supertype in &entity.supertypes {
                    self.join(id, Link::Supertype, supertype, Some(Link::Subtype));
                }
                for (attr, attribute) in own_attributes(db, decl) {
                    let Some(named) = attribute.ty.named() else { continue };
                    if attribute.redeclares.is_some() || attribute.kind == AttributeKind::Inverse {
                        self.add(named.name(db), named);
                        continue;
                    }
                    let hop = Hop::new(self.attributes.len(), false);
                    self.by_attribute.insert(attr, self.attributes.len());
                    self.attributes.push(attr);
                    // Nearly everything has a label: that two entities have one does not connect them.
                    let goes_back = attr.is_explicit(db) && holds_instances(db, &attribute.ty);
                    let back = goes_back.then_some(Link::Hop(hop.reversed()));
                    self.join(id, Link::Hop(hop), named, back);
                }
            }
            Definition::Select(constructed) | Definition::Enumeration(constructed) => {
                for &member in &constructed.members {
                    let back = holds_instances(db, &Ty::Named(member)).then_some(Link::Holder);
                    self.join(id, Link::Member, member, back);
                }
                if let Some(base) = constructed.based_on {
                    self.join(id, Link::Base, base, Some(Link::Extension));
                }
            }
            Definition::Alias(underlying) => {
                if let Some(named) = underlying.named() {
                    let back = holds_instances(db, underlying).then_some(Link::Holder);
                    self.join(id, Link::Member, named, back);
                }
            }
            _ => {}
        }
    }

    pub fn node(&self, decl: Decl<'db>) -> Option<NodeId> {
        self.by_decl.get(&decl).copied()
    }

    pub fn is_visible(&self, node: NodeId) -> bool {
        node < self.visible_count
    }

    pub fn named(&self, key: Key) -> Option<NodeId> {
        self.by_key.get(&key).copied()
    }

    /// The attribute that `entity.attribute` means.
    pub fn attribute_named(&self, entity: Key, attribute: Key) -> Option<Attr<'db>> {
        find_attribute(self.db, self.nodes[self.named(entity)?].decl, attribute).first().copied()
    }

    pub fn hop(&self, attr: Attr<'db>, is_backward: bool) -> Option<Hop> {
        Some(Hop::new(*self.by_attribute.get(&attr.origin(self.db))?, is_backward))
    }

    pub fn attribute(&self, hop: Hop) -> Attr<'db> {
        self.attributes[hop.index() / 2]
    }

    /// Whether `route`, ended by reading `last`, has a fault that no single step shows: it asks one
    /// instance to be of entities that a ONEOF keeps apart, or ends on the value that it came from.
    pub fn is_futile(&self, route: &Route, last: Option<Attr<'db>>) -> bool {
        let db = self.db;
        let is_excluded = |stop: &Vec<NodeId>| {
            let entities = stop.iter().map(|&id| &self.nodes[id]).filter(|node| node.is_entity);
            let entities: Vec<_> = entities.map(|node| node.decl).collect();
            entities.len() > 1 && exclusion(db, self.mim, &entities).is_some()
        };
        let single = last.filter(|attr| attr.ty(db).as_aggregate(db).is_none());
        let way_back = single.and_then(|attr| self.hop(attr, true));
        way_back.is_some() && route.hops().last() == way_back
            || route.stops().iter().any(is_excluded)
    }

    pub fn hop_count(&self) -> usize {
        self.attributes.len() * 2
    }

    /// Every hop along an attribute.
    pub fn forward_hops(&self) -> impl Iterator<Item = Hop> {
        (0..self.attributes.len()).map(|index| Hop::new(index, false))
    }
}

/// Whether a value of this type may be, or contain, an entity instance.
pub fn holds_instances<'db>(db: &'db dyn Db, ty: &Ty<'db>) -> bool {
    /// An aggregate type may be its own element.
    const DEEPEST: usize = 8;
    let levels = std::iter::successors(Some(ty), |ty| Some(&ty.as_aggregate(db)?.element));
    let element = levels.take(DEEPEST).last().unwrap_or(ty);
    matches!(element.underlying(db), Ty::Named(decl) if decl.is_entity(db) || decl.is_select(db))
}
