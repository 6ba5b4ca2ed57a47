//! Suggests reference paths between two places of a MIM.
//!
//! A search by rough costs picks candidates. They are ranked by how the library's mappings go, by
//! the likeness of names and by their shape, so a library with no mappings still gets an order.

mod constraints;
mod direct;
mod elements;
mod evidence;
mod habits;
mod likeness;
mod precedents;
mod rank;
mod search;
mod write;

use analysis::model::paths::{Graph, NodeId, Place, Route};
use analysis::{Database, Db, File, Schema};
use evidence::Evidence;
use habits::Habits;
pub use habits::mapping_files;
pub use likeness::Words;
pub use precedents::{Precedent, precedents_in, read};
use rank::Features;
pub use rank::WEIGHTS;
use search::{Moves, Search};
use syntax::{Key, KeySet, TextRange};
pub use write::Layout;

/// How many paths are offered.
pub const OFFERED: usize = 5;
/// How many of the cheapest routes are ranked, and how many more are taken from the library's
/// paths with the most similar ends.
const CHEAPEST: usize = 100;
const LIKELIEST: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    /// With line breaks, and with no indentation or escapes.
    pub text: String,
    /// The attributes that it follows, on one line.
    pub outline: String,
    /// `None` if it ends on an attribute, or only leads up to a supertype.
    pub route: Option<Route>,
}

/// The outlines as labels of a list. Editors cut long labels short, so a long start that an earlier
/// outline has too is replaced by `…`.
pub fn labels(all: &[Suggestion]) -> Vec<String> {
    /// A shared start of no more bytes than this is kept.
    const WORTH_CUTTING: usize = 24;
    let mut labels = Vec::new();
    for (index, Suggestion { outline, .. }) in all.iter().enumerate() {
        let steps = outline.match_indices(['→', '←']).map(|(start, _)| start);
        let is_shared = |&start: &usize| {
            let shared = &outline[..start];
            start > WORTH_CUTTING
                && all[..index]
                    .iter()
                    .any(|earlier| (earlier.outline.clone() + " ").starts_with(shared))
        };
        let mut cut = steps.rev().filter(is_shared).map(|start| format!("… {}", &outline[start..]));
        // Cutting must not make two labels the same.
        let label = cut.find(|label| !labels.contains(label));
        labels.push(label.unwrap_or_else(|| outline.clone()));
    }
    labels
}

pub struct Finder<'db> {
    pub graph: Graph<'db>,
    /// The mappings that it learns from.
    files: Vec<File>,
    habits: Habits<'db>,
    moves: Moves,
    /// Parallel to [`Graph::forward_hops`].
    attribute_names: Vec<Words>,
    /// What the MIM itself declares, or lists in an import: what its module is about.
    own_names: KeySet,
}

/// Up to five paths from one name of a MIM to another, the best first. `to` may be `entity.attribute`.
/// `attribute` is the name of the ARM attribute that they are for. `Err` says which name is unknown.
pub fn suggest_paths<'db>(
    db: &'db Database,
    mim: Schema<'db>,
    from: &str,
    to: &str,
    attribute: Option<&str>,
) -> Result<Vec<String>, String> {
    let files: Vec<_> = mapping_files(db).collect();
    analysis::parallel::map(db, &files, |db, &file| precedents_in(db, file).len());
    let finder = Finder::new(db, mim);
    let (start, goal) = (finder.place(from)?, finder.place(to)?);
    if start.attribute.is_some() {
        return Err(format!("a path starts at an entity or a type, and `{from}` is an attribute"));
    }
    let subject = Words::of(attribute.and_then(|name| name.rsplit('.').next()).unwrap_or_default());
    let found = finder.suggest(&[start.decl], &[goal], &subject, Layout::Published);
    Ok(found.into_iter().map(|suggestion| suggestion.text).collect())
}

pub fn prime(db: &dyn Db) {
    for file in mapping_files(db) {
        precedents_in(db, file);
        elements::written_elements(db, file);
    }
}

fn with_nearest<'a>(
    message: String,
    unknown: &str,
    names: impl Iterator<Item = &'a str>,
) -> String {
    match analysis::spelling::nearest(unknown, names) {
        Some(near) => format!("{message}; did you mean `{near}`?"),
        None => message,
    }
}

impl<'db> Finder<'db> {
    pub fn new(db: &'db dyn Db, mim: Schema<'db>) -> Finder<'db> {
        Finder::learning_from(db, mim, mapping_files(db))
    }

    pub fn learning_from(
        db: &'db dyn Db,
        mim: Schema<'db>,
        files: impl Iterator<Item = File>,
    ) -> Finder<'db> {
        let graph = Graph::new(db, mim);
        let files: Vec<_> = files.collect();
        let habits = Habits::new(&graph, files.iter().copied());
        let names = graph.forward_hops().map(|hop| Words::of(&graph.attribute(hop).get(db).name));
        let listed = mim.imports(db).iter().flat_map(|import| import.items.iter().flatten());
        let declared = mim.decls(db).iter().map(|decl| decl.key(db));
        Finder {
            moves: Moves::new(&graph, &habits),
            attribute_names: names.collect(),
            own_names: listed.map(|item| item.local).chain(declared).collect(),
            graph,
            files,
            habits,
        }
    }

    /// What `name` or `name.attribute` means.
    fn place(&self, written: &str) -> Result<Place<'db>, String> {
        let (graph, db) = (&self.graph, self.graph.db);
        let (name, attribute) = written
            .split_once('.')
            .map_or((written, None), |(name, attribute)| (name, Some(attribute)));
        let Some(node) = graph.named(Key::of(name)) else {
            let message =
                format!("`{}` interfaces no entity or type `{name}`", graph.schema.name(db));
            return Err(with_nearest(message, name, graph.nodes.iter().map(|node| node.name)));
        };
        let decl = graph.nodes[node].decl;
        let Some(attribute) = attribute else { return Ok(decl.into()) };
        match graph.attribute_named(Key::of(name), Key::of(attribute)) {
            Some(attr) => Ok(Place { decl, attribute: Some(attr) }),
            None => {
                let all = analysis::inheritance::all_attributes(db, decl).into_iter();
                let message = format!("`{name}` has no attribute `{attribute}`");
                Err(with_nearest(message, attribute, all.map(|attr| &*attr.get(db).name)))
            }
        }
    }

    /// The best paths from any of `starts` to any of `goals`, for the ARM attribute `subject`.
    pub fn suggest(
        &self,
        starts: &[analysis::Decl<'db>],
        goals: &[Place<'db>],
        subject: &Words,
        layout: Layout,
    ) -> Vec<Suggestion> {
        /// Each pair of a start and a goal is a search of its own.
        const MOST_SEARCHES: usize = 6;
        let ends = goals.iter().flat_map(|goal| starts.iter().map(move |start| (*start, *goal)));
        let mut scored = Vec::new();
        for (start, goal) in ends.take(MOST_SEARCHES) {
            if let (Some(from), Some(to)) = (self.graph.node(start), self.graph.node(goal.decl)) {
                for (route, features) in
                    self.candidates(from, to, subject, goal.attribute.is_some())
                {
                    scored.push((features.score(), route, goal.attribute));
                }
            }
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));

        // Write out the best. Several searches may find the same path.
        let mut offered: Vec<Suggestion> = Vec::new();
        for (_, route, last) in scored {
            if self.graph.is_futile(&route, last) {
                continue;
            }
            let conditions = self.usual_conditions(&route, subject);
            let text = write::path(&self.graph, &route, last, &conditions, layout);
            if offered.iter().all(|other| other.text != text) {
                let outline = self.outline(&route, last);
                offered.push(Suggestion { text, outline, route: last.is_none().then_some(route) });
            }
            if offered.len() == OFFERED {
                break;
            }
        }
        offered
    }

    /// Whether another attribute than `subject` has this very path, in the entry `within` of `file`.
    pub fn is_taken(
        &self,
        offered: &Suggestion,
        subject: &Words,
        file: File,
        within: TextRange,
    ) -> bool {
        let Some(route) = &offered.route else { return false };
        let end = route.nodes().last().map(|node| self.graph.nodes[node].key);
        precedents_in(self.graph.db, file).iter().any(|other| {
            within.contains_range(other.range)
                && !other.subject.is_empty()
                && other.subject != *subject
                && other.constraints.is_empty()
                && other.stops.last().and_then(|names| names.last().copied()) == end
                && route.hops().map(Some).eq(other.hops.iter().map(|hop| hop.within(&self.graph)))
        })
    }

    /// The routes that are worth ranking, with their features.
    pub fn candidates(
        &self,
        start: NodeId,
        goal: NodeId,
        subject: &Words,
        ends_on_attribute: bool,
    ) -> Vec<(Route, Features)> {
        self.graph.db.unwind_if_revision_cancelled();
        let evidence = Evidence::gather(self, start, goal, subject);
        let costs = evidence.hop_costs(self);
        let search = Search::new(&self.moves, &costs, goal);
        let mut routes = search.cheapest(start, CHEAPEST);
        for hops in evidence.likeliest(LIKELIEST) {
            if !routes.iter().any(|route| route.hops().eq(hops.iter().copied())) {
                routes.extend(search.by_hops(start, hops));
            }
        }
        let featured = |route| {
            let features = Features::of(self, &evidence, &route, subject, ends_on_attribute);
            (route, features)
        };
        routes.into_iter().map(featured).collect()
    }

    fn outline(&self, route: &Route, last: Option<analysis::inheritance::Attr<'db>>) -> String {
        let (graph, db) = (&self.graph, self.graph.db);
        let end = graph.nodes[route.nodes().last().unwrap_or(route.start)].name;
        let mut parts = Vec::new();
        for hop in route.hops() {
            let attr = graph.attribute(hop);
            let name = &attr.get(db).name;
            parts.push(if hop.is_backward() {
                format!("← {}.{name}", attr.entity.name(db))
            } else {
                format!("→ {name}")
            });
        }
        match last {
            Some(attr) => parts.push(format!("→ {end}.{}", attr.get(db).name)),
            None if parts.is_empty() && !route.edges.is_empty() => {
                parts.push(format!("{} as {end}", graph.nodes[route.start].name));
            }
            None if parts.is_empty() => parts.push(end.into()),
            None => {}
        }
        parts.join(" ")
    }
}
