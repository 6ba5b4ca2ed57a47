//! Writes a route as a reference path.

use analysis::definition::Definition;
use analysis::inheritance::Attr;
use analysis::types::Ty;
use analysis::{Db, File};

use super::constraints::Condition;
use super::precedents::precedents_in;
use analysis::model::paths::{Graph, Link, NodeId, Route};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// A line ends with its link, as in the printed standards.
    Published,
    /// A line holds both sides of its link.
    Compact,
}

impl Layout {
    /// The layout of most paths in `files`, or `None` if they have no path with a link.
    pub fn of(db: &dyn Db, files: impl IntoIterator<Item = File>) -> Option<Layout> {
        let paths = files.into_iter().flat_map(|file| precedents_in(db, file));
        let (published, compact): (Vec<bool>, Vec<bool>) =
            paths.filter_map(|path| path.breaks_after_links).partition(|&breaks| breaks);
        match (published.len(), compact.len()) {
            (0, 0) => None,
            (published, compact) if published < compact => Some(Layout::Compact),
            _ => Some(Layout::Published),
        }
    }
}

fn indexes(ty: &Ty<'_>) -> String {
    let levels = std::iter::successors(Some(ty), |ty| match ty {
        Ty::Aggregate(aggregate) => Some(&aggregate.element),
        _ => None,
    });
    "[i]".repeat(levels.count() - 1)
}

/// The name of an attribute, with `[i]` if it is an aggregate.
pub fn indexed<'db>(db: &'db dyn Db, attr: Attr<'db>) -> String {
    format!("{}{}", attr.get(db).name, indexes(attr.ty(db)))
}

struct Lines {
    layout: Layout,
    lines: Vec<String>,
}

impl Lines {
    /// Drops a last line that is only `name`, as the next line starts with it.
    fn take_bare(&mut self, name: &str) {
        self.lines.pop_if(|line| line == name);
    }

    fn link(&mut self, left: &str, operator: &str, right: &str) {
        self.take_bare(left);
        match self.layout {
            Layout::Published => self.lines.extend([format!("{left} {operator}"), right.into()]),
            Layout::Compact => self.lines.push(format!("{left} {operator} {right}")),
        }
    }

    /// The published layout names an entity before it names an attribute of it.
    fn restate(&mut self, name: &str) {
        let is_said = |line: &String| line == name || line.starts_with('{');
        if self.layout == Layout::Published && !self.lines.last().is_some_and(is_said) {
            self.lines.push(name.into());
        }
    }

    /// The steps of selects are on one line in either layout.
    fn select_step(&mut self, left: &str, operator: &str, right: &str) {
        if self.lines.len() == 1 {
            self.take_bare(left);
        }
        self.lines.push(format!("{left} {operator} {right}"));
    }
}

/// `last` is the attribute on which the path ends.
pub fn path<'db>(
    graph: &Graph<'db>,
    route: &Route,
    last: Option<Attr<'db>>,
    conditions: &[Condition],
    layout: Layout,
) -> String {
    let db = graph.db;
    let name = |node: NodeId| graph.nodes[node].name;
    let elements = |node: NodeId| match graph.nodes[node].decl.definition(db) {
        Definition::Alias(ty @ Ty::Aggregate(_)) => Some(format!("{}{}", name(node), indexes(ty))),
        _ => None,
    };
    let mut out = Lines { layout, lines: vec![name(route.start).into()] };
    let (mut here, mut stop) = (route.start, 0);
    for edge in &route.edges {
        let (from, to) = (name(here), name(edge.to));
        match edge.link {
            Link::Supertype => out.link(from, "<=", to),
            Link::Subtype => out.link(from, "=>", to),
            Link::Member => match elements(here) {
                Some(elements) => out.link(&elements, "->", to),
                None => out.select_step(from, "=", to),
            },
            Link::Holder => match elements(edge.to) {
                Some(elements) => out.link(from, "<-", &elements),
                None => out.select_step(to, "=", from),
            },
            Link::Extension => out.select_step(from, "*>", to),
            Link::Base => out.select_step(from, "<*", to),
            Link::Hop(hop) => {
                let attribute = indexed(db, graph.attribute(hop));
                if hop.is_backward() {
                    out.link(from, "<-", &format!("{to}.{attribute}"));
                    out.restate(to);
                } else {
                    out.restate(from);
                    out.link(&format!("{from}.{attribute}"), "->", to);
                }
                stop += 1;
            }
        }
        here = edge.to;
        let conditions =
            conditions.iter().filter(|condition| (condition.stop, condition.node) == (stop, here));
        out.lines.extend(conditions.map(|condition| condition.text.clone()));
    }
    match (last, route.edges.last()) {
        (Some(attr), _) => {
            out.restate(name(here));
            out.lines.push(format!("{}.{}", name(here), attr.get(db).name));
        }
        (None, Some(edge)) if edge.link == Link::Holder => out.lines.push(name(here).into()),
        _ => {}
    }
    out.lines.join("\n")
}
