//! The single steps that a reference path can take in one schema.

use rustc_hash::FxHashMap;
use syntax::{Key, KeyMap};

use super::{Edge, Hop, Link, NodeId, Place, Route, first_exclusion, meaning_of};
use crate::model::{Interfacing, nameable};
use crate::resolve::scope::Binding;
use crate::types::definition::{AttributeKind, Definition};
use crate::types::inheritance::{Attr, find_attribute, own_attributes};
use crate::types::relations::descendants;
use crate::types::{Ty, base_chain};
use crate::{Db, Decl, Schema};

/// An entity or a type that a path can name.
#[non_exhaustive]
pub struct Node<'db> {
    pub decl: Decl<'db>,
    /// As the schema spells it, after any AS.
    pub name: &'db str,
    pub key: Key,
    pub is_entity: bool,
    pub is_implicit: bool,
    pub has_several_supertypes: bool,
    pub edges: Vec<Edge>,
}

/// The entities and types that a MIM or an ARM interfaces, and the links between them that skip no level.
pub struct Graph<'db> {
    pub db: &'db dyn Db,
    pub schema: Schema<'db>,
    /// Those of the nearest schemas first.
    pub nodes: Vec<Node<'db>>,
    by_decl: FxHashMap<Decl<'db>, NodeId>,
    by_key: KeyMap<NodeId>,
    /// First declarations only: authors follow an attribute from the entity that introduces it.
    attributes: Vec<Attr<'db>>,
    by_attribute: FxHashMap<Attr<'db>, usize>,
}

impl<'db> Graph<'db> {
    pub fn new(db: &'db dyn Db, schema: Schema<'db>) -> Graph<'db> {
        let (nodes, by_decl, by_key, attributes, by_attribute) = Default::default();
        let mut graph = Graph { db, schema, nodes, by_decl, by_key, attributes, by_attribute };
        let interface = nameable(db, schema);
        for &decl in interface.declarations() {
            if !decl.kind(db).is_named_type() || decl.parent(db).is_some() {
                continue;
            }
            let name = interface.local_name(db, decl);
            let key = Key::of(name);
            let is_implicit = interface.interfacing(decl) == Some(Interfacing::Implicit);
            // A declaration whose name means another one cannot be written in a path.
            let has_its_name = if is_implicit {
                meaning_of(db, schema, key) == Some(Binding::Decl(decl))
            } else {
                interface.find(key) == Some(decl)
            };
            if has_its_name {
                graph.by_decl.insert(decl, graph.nodes.len());
                graph.by_key.insert(key, graph.nodes.len());
                let supertypes = decl.entity(db).map(|entity| entity.supertypes.len());
                graph.nodes.push(Node {
                    decl,
                    name,
                    key,
                    is_entity: supertypes.is_some(),
                    is_implicit,
                    has_several_supertypes: supertypes > Some(1),
                    edges: Vec::new(),
                });
            }
        }
        for node in 0..graph.nodes.len() {
            graph.connect(node);
        }
        graph
    }

    fn join(&mut self, from: NodeId, link: Link, decl: Decl<'db>, back: Option<Link>) {
        let Some(to) = self.node(decl) else { return };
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
                        continue;
                    }
                    let hop = Hop::new(self.attributes.len(), false);
                    self.by_attribute.insert(attr, self.attributes.len());
                    self.attributes.push(attr);
                    // Nearly everything has a label: that two entities have one does not connect them.
                    let goes_back = holds_instances(db, &attribute.ty);
                    let back = goes_back.then_some(Link::Hop(hop.reversed()));
                    self.join(id, Link::Hop(hop), named, back);
                }
            }
            Definition::Select(constructed) | Definition::Enumeration(constructed) => {
                for member in self.listed_members(decl) {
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

    /// What a select and its bases list. An extension that a path cannot name counts as a part of the
    /// select too: a long form folds it in, and `select = member` is the only way to write that step.
    fn listed_members(&self, select: Decl<'db>) -> Vec<Decl<'db>> {
        let db = self.db;
        let is_extensible = select.constructed(db).is_some_and(|own| own.is_extensible);
        let extensions = if is_extensible { descendants(db, self.schema, select) } else { &[] };
        let nearest_named =
            |extension| base_chain(db, extension).find(|&base| self.node(base).is_some());
        let folded =
            extensions.iter().filter(|&&extension| nearest_named(extension) == Some(select));
        let lists =
            base_chain(db, select).chain(folded.copied()).filter_map(|list| list.constructed(db));
        lists.flat_map(|list| &list.members).copied().collect()
    }

    pub fn node(&self, decl: Decl<'db>) -> Option<NodeId> {
        self.by_decl.get(&decl).copied()
    }

    /// How a path writes `place`.
    pub fn display(&self, place: Place<'db>) -> String {
        let own_name = place.decl.name(self.db);
        let name = self.node(place.decl).map_or(own_name, |node| self.nodes[node].name);
        match place.attribute {
            Some(attr) => format!("{name}.{}", attr.get(self.db).name),
            None => name.to_owned(),
        }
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

    /// Whether `route`, ended by reading `last`, has a fault that no single step shows: it leaves an
    /// entity by the attribute that it came in by, or asks one instance to be of entities that a ONEOF
    /// keeps apart.
    pub fn is_futile(&self, route: &Route, last: Option<Attr<'db>>) -> bool {
        let db = self.db;
        let hops: Vec<_> =
            route.hops().chain(last.and_then(|attr| self.hop(attr, false))).collect();
        // An aggregate also leads to its other elements.
        let returns = |pair: &[Hop]| {
            pair[0].is_backward()
                && pair[1] == pair[0].reversed()
                && self.attribute(pair[0]).ty(db).as_aggregate(db).is_none()
        };
        let is_excluded = |stop: &Vec<NodeId>| {
            first_exclusion(db, self.schema, stop.iter().map(|&id| self.nodes[id].decl)).is_some()
        };
        hops.windows(2).any(returns) || route.stops().iter().any(is_excluded)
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
