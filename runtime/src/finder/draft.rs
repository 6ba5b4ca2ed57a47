//! The instances of an example while it is being built and repaired.

use analysis::inheritance::{Attr, is_a};
use analysis::{Db, Decl};

use crate::Value;

/// The value of an attribute, or a part of that value.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term<'db> {
    /// `$`
    Unset,
    /// Any value will do. The builder chooses one.
    Open,
    /// The builder makes a new instance of this entity, or a value of this type.
    New(Decl<'db>),
    Integer(i64),
    Real(f64),
    Text(String),
    /// As `0` and `1`.
    Bits(String),
    /// An enumeration item, or `T`, `F` or `U`.
    Item(String),
    /// The index of a node.
    Reference(usize),
    List(Vec<Term<'db>>),
    Typed(Decl<'db>, Box<Term<'db>>),
}

impl<'db> Term<'db> {
    /// `None` for an instance that code has constructed.
    pub fn of(value: &Value<'db>) -> Option<Term<'db>> {
        Some(match value {
            Value::Indeterminate => Term::Unset,
            Value::Integer(number) => Term::Integer(*number),
            Value::Real(number) => Term::Real(*number),
            Value::Logical(Some(true)) => Term::Item("T".into()),
            Value::Logical(Some(false)) => Term::Item("F".into()),
            Value::Logical(None) => Term::Item("U".into()),
            Value::String(text) => Term::Text(text.clone()),
            Value::Binary(bits) => Term::Bits(bits.clone()),
            Value::Item(item) => Term::Item(item.clone()),
            Value::Instance(id) => Term::Reference(id.index()),
            Value::Aggregate(all) => Term::List(all.iter().map(Term::of).collect::<Option<_>>()?),
            Value::Typed(_, inner) => return Term::of(inner),
            Value::Constructed(_) => return None,
        })
    }

    /// Without the type that a select writes around it.
    pub fn bare(&self) -> &Term<'db> {
        if let Term::Typed(_, inner) = self { inner.bare() } else { self }
    }

    pub fn bare_mut(&mut self) -> &mut Term<'db> {
        match self {
            Term::Typed(_, inner) => inner.bare_mut(),
            other => other,
        }
    }

    pub fn elements(&self) -> &[Term<'db>] {
        if let Term::List(all) = self.bare() { all } else { &[] }
    }

    pub fn references(&self) -> Vec<usize> {
        match self.bare() {
            Term::Reference(node) => vec![*node],
            other => other.elements().iter().flat_map(Term::references).collect(),
        }
    }

    fn renumber(&mut self, numbers: &[usize]) {
        match self.bare_mut() {
            Term::Reference(node) => *node = numbers[*node],
            Term::List(all) => all.iter_mut().for_each(|element| element.renumber(numbers)),
            _ => {}
        }
    }
}

/// One instance.
#[derive(Clone, Default)]
pub(super) struct Node<'db> {
    /// None of them is a supertype of another.
    pub entities: Vec<Decl<'db>>,
    /// By the first declaration of each attribute.
    pub values: Vec<(Attr<'db>, Term<'db>)>,
    /// The entities that the request or a reference path asks for. No repair takes them away.
    pub required: Vec<Decl<'db>>,
    /// The attributes that a reference path has set. A repair may only add elements to them.
    pub pinned: Vec<Attr<'db>>,
    /// It stays in the file as long as this node does, even if nothing refers to it.
    pub anchor: Option<usize>,
    /// Whether it was made only to fill an attribute, so that other attributes may share it.
    pub is_filler: bool,
    /// How many instances in a row were made, each for the one before, to come to this one.
    pub depth: u32,
}

impl<'db> Node<'db> {
    pub fn of(entity: Decl<'db>) -> Node<'db> {
        Node { entities: vec![entity], ..Node::default() }
    }

    pub fn is_a(&self, db: &'db dyn Db, entity: Decl<'db>) -> bool {
        self.entities.iter().any(|&own| is_a(db, own, entity))
    }

    pub fn get(&self, origin: Attr<'db>) -> &Term<'db> {
        let found = self.values.iter().find(|(attr, _)| *attr == origin);
        found.map_or(&Term::Unset, |(_, term)| term)
    }

    pub fn set(&mut self, origin: Attr<'db>, term: Term<'db>) {
        match self.values.iter_mut().find(|(attr, _)| *attr == origin) {
            Some((_, old)) => *old = term,
            None => self.values.push((origin, term)),
        }
    }

    pub fn references(&self) -> Vec<usize> {
        self.values.iter().flat_map(|(_, term)| term.references()).collect()
    }
}

/// Where a term stands.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Place<'db> {
    pub node: usize,
    /// The first declaration of the attribute.
    pub attr: Attr<'db>,
    /// The position in each level of aggregate, from 0.
    pub indexes: Vec<usize>,
}

impl<'db> Place<'db> {
    pub fn new(node: usize, attr: Attr<'db>) -> Place<'db> {
        Place { node, attr, indexes: Vec::new() }
    }

    pub fn element(&self, index: usize) -> Place<'db> {
        let mut inner = self.clone();
        inner.indexes.push(index);
        inner
    }
}

/// The first node is the instance that was asked for. A node's index is also its index in the file.
#[derive(Clone, Default)]
pub(super) struct Draft<'db> {
    pub nodes: Vec<Node<'db>>,
}

impl<'db> Draft<'db> {
    pub fn add(&mut self, node: Node<'db>) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn get(&self, place: &Place<'db>) -> &Term<'db> {
        let mut term = self.nodes[place.node].get(place.attr);
        for &index in &place.indexes {
            term = term.elements().get(index).unwrap_or(&Term::Unset);
        }
        term
    }

    /// Makes the aggregates around the place, if they are missing or too short.
    pub fn set(&mut self, place: &Place<'db>, new: Term<'db>) {
        let mut whole = self.nodes[place.node].get(place.attr).clone();
        set_within(&mut whole, &place.indexes, new);
        self.nodes[place.node].set(place.attr, whole);
    }

    /// The places that hold `wanted`, at any depth of aggregates.
    pub fn places_of(&self, wanted: &Term<'db>) -> Vec<Place<'db>> {
        let mut pending = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            pending.extend(node.values.iter().map(|(attr, term)| (Place::new(index, *attr), term)));
        }
        let (mut found, mut next) = (Vec::new(), 0);
        while let Some((place, term)) = pending.get(next).cloned() {
            next += 1;
            let elements = term.elements().iter().enumerate();
            pending.extend(elements.map(|(index, element)| (place.element(index), element)));
            if term.bare() == wanted {
                found.push(place);
            }
        }
        found
    }

    /// The instances of `entity` that refer to `target` by an attribute.
    pub fn users(
        &self,
        db: &'db dyn Db,
        target: usize,
        entity: Decl<'db>,
        origin: Attr<'db>,
    ) -> Vec<usize> {
        let is_user = |node: &Node<'db>| {
            node.get(origin).references().contains(&target) && node.is_a(db, entity)
        };
        (0..self.nodes.len()).filter(|&index| is_user(&self.nodes[index])).collect()
    }

    /// For each node, whether references lead to it from `start`.
    pub fn reached_from(&self, start: usize) -> Vec<bool> {
        let mut is_reached = vec![false; self.nodes.len()];
        self.mark(start, &mut is_reached);
        is_reached
    }

    fn mark(&self, start: usize, is_reached: &mut [bool]) {
        let mut pending = vec![start];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_reached[index], true) {
                pending.extend(self.nodes[index].references());
            }
        }
    }

    /// Drops the nodes that the first no longer needs, and numbers the rest anew.
    pub fn prune(&mut self) {
        let mut is_kept = self.reached_from(0);
        while let Some(anchored) = (0..self.nodes.len()).find(|&index| {
            !is_kept[index] && self.nodes[index].anchor.is_some_and(|anchor| is_kept[anchor])
        }) {
            self.mark(anchored, &mut is_kept);
        }
        let (mut numbers, mut kept) = (Vec::new(), Vec::new());
        for (node, &is_kept) in std::mem::take(&mut self.nodes).into_iter().zip(&is_kept) {
            numbers.push(kept.len());
            if is_kept {
                kept.push(node);
            }
        }
        for node in &mut kept {
            node.anchor = node.anchor.filter(|&old| is_kept[old]).map(|old| numbers[old]);
            node.values.iter_mut().for_each(|(_, term)| term.renumber(&numbers));
        }
        self.nodes = kept;
    }
}

fn set_within<'db>(term: &mut Term<'db>, indexes: &[usize], new: Term<'db>) {
    let Some((&index, rest)) = indexes.split_first() else {
        // A plain value keeps the type that a select has written around the old one.
        match new {
            Term::Unset | Term::Open | Term::New(_) | Term::Reference(_) | Term::Typed(..) => {
                *term = new;
            }
            _ => *term.bare_mut() = new,
        }
        return;
    };
    let mut all = term.elements().to_vec();
    all.resize(all.len().max(index + 1), Term::Open);
    set_within(&mut all[index], rest, new);
    *term.bare_mut() = Term::List(all);
}
