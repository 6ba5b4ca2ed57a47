//! Reads a set of printed pages, follows their references, and holds the result against the schema.

use std::collections::{BTreeMap, BTreeSet};

use analysis::definition::{AttributeKind, Definition};
use analysis::{Db, Decl, Schema};
use express_lsp_export::diagram::{self, Level};

use crate::reader::{Drawing, Group};

/// The text area of an A4 page, in millimetres.
const TEXT_AREA: (f64, f64) = (170.0, 250.0);

pub struct Book {
    pub pages: Vec<Drawing>,
    /// How many of them show the schema level.
    pub at_schema_level: usize,
}

/// A line, with the page references at its ends followed.
struct Relationship {
    from: String,
    to: String,
    /// Without spaces.
    label: String,
    is_thick: bool,
}

/// A page reference, as in `2, 1 name` or `2, 1 (3, 4)`: the page, the number, and the rest.
fn reference(group: &Group) -> Option<((usize, usize), String)> {
    let text = (group.shape() == "page reference").then(|| group.text())?;
    let (page, rest) = text.split_once(", ").unwrap();
    let (number, rest) = rest.split_once(' ').unwrap();
    Some(((page.parse().unwrap(), number.parse().unwrap()), rest.replace(' ', "")))
}

/// The name in a box, without its schema and its marks.
pub fn name(group: &Group) -> String {
    if let Some((_, name)) = reference(group) {
        return name;
    }
    let lines = group.all("text").filter(|it| it.get("font-size") == "12");
    let text: String = lines.map(|it| &*it.text).collect();
    let text = text.split("(continued").next().unwrap();
    text.rsplit(['.', ')', '*', ' ']).next().unwrap().to_owned()
}

impl Book {
    pub fn of<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Book {
        let figures = diagram::figures(db, schema, false);
        Book {
            pages: figures.iter().map(|figure| Drawing::read(&figure.svg)).collect(),
            at_schema_level: figures.iter().filter(|figure| figure.level == Level::Schema).count(),
        }
    }

    /// The number of the page that has the box of a declaration.
    pub fn page_of(&self, wanted: &str) -> usize {
        let has = |page: &Drawing| {
            page.boxes.iter().any(|it| reference(it).is_none() && name(it) == wanted)
        };
        self.pages.iter().position(has).expect(wanted) + 1
    }

    /// How many lines break off.
    pub fn references(&self) -> usize {
        let all = self.pages.iter().flat_map(|page| &page.boxes).filter_map(reference);
        all.filter(|(_, rest)| !rest.starts_with('(')).count()
    }

    /// All that is hard to read, leads nowhere, or differs from the schema.
    pub fn faults<'db>(&self, db: &'db dyn Db, schema: Schema<'db>) -> Vec<String> {
        let mut faults = Vec::new();
        for (number, page) in (1..).zip(&self.pages) {
            let found = page.flaws().into_iter().chain(print_faults(page));
            faults.extend(found.map(|fault| format!("page {number}: {fault}")));
        }
        faults.extend(self.reference_faults());
        faults.extend(self.continuation_faults());
        faults.extend(self.omissions(db, schema));
        faults
    }

    pub fn reference_faults(&self) -> Vec<String> {
        // For each reference: the name that it leads to, and the pages that it comes from.
        let mut departures = BTreeMap::<_, (BTreeSet<String>, BTreeSet<usize>)>::new();
        let (mut arrivals, mut faults) = (BTreeMap::new(), Vec::new());
        for (number, page) in (1..).zip(&self.pages) {
            for (index, group) in page.boxes.iter().enumerate() {
                let Some((key, rest)) = reference(group) else { continue };
                let Some(list) = rest.strip_prefix('(').and_then(|it| it.strip_suffix(')')) else {
                    let (names, sources) = departures.entry(key).or_default();
                    names.insert(rest);
                    sources.insert(number);
                    faults.extend((key.0 == number).then(|| format!("{key:?} stays on its page")));
                    continue;
                };
                let ends = page.lines.iter().map(|line| page.touched(line));
                let targets = ends
                    .filter(|[plain, _]| plain.contains(&index))
                    .flat_map(|[_, circled]| circled);
                let names = targets.map(|target| name(&page.boxes[target])).collect();
                let sources = list.split(',').map(|it| it.parse().unwrap()).collect();
                if arrivals.insert(key, (names, sources)).is_some() || key.0 != number {
                    faults.push(format!("{key:?} arrives on page {number}, wrongly or again"));
                }
            }
        }
        for key in departures.keys().chain(arrivals.keys()).collect::<BTreeSet<_>>() {
            let (departure, arrival) = (departures.get(key), arrivals.get(key));
            if departure != arrival {
                faults.push(format!("{key:?} departs as {departure:?} and arrives as {arrival:?}"));
            }
        }
        faults
    }

    /// A box that says that it goes on must be answered by one that says where it comes from.
    fn continuation_faults(&self) -> Vec<String> {
        let (mut onward, mut back) = (BTreeSet::new(), BTreeSet::new());
        for (number, page) in (1usize..).zip(&self.pages) {
            for group in &page.boxes {
                let other = |word: &str| {
                    let text = group.text();
                    let (_, rest) = text.split_once(&format!("(continued {word} page "))?;
                    rest.split(')').next()?.parse::<usize>().ok()
                };
                onward.extend(other("on").map(|to| (name(group), number, to)));
                back.extend(other("from").map(|from| (name(group), from, number)));
            }
        }
        onward
            .symmetric_difference(&back)
            .map(|it| format!("{it:?} is continued at one end only"))
            .collect()
    }

    fn relationships(&self) -> Vec<Relationship> {
        let mut all = Vec::new();
        for page in &self.pages[self.at_schema_level..] {
            let is_departure = |&index: &usize| {
                reference(&page.boxes[index]).is_some_and(|(_, rest)| !rest.starts_with('('))
            };
            let ends: Vec<_> = page.lines.iter().map(|line| page.touched(line)).collect();
            let own_source = |line: usize| {
                let [plain, circled] = &ends[line];
                // A line to an ellipse also enters its rectangle.
                let sources = plain.iter().copied().filter(|it| !is_departure(it));
                sources.min_by_key(|it| {
                    circled.contains(it) && page.boxes[*it].shape().ends_with("constraint")
                })
            };
            for (index, line) in page.lines.iter().enumerate() {
                // The line of a nested supertype expression starts on another line.
                let mut joined = vec![index];
                while joined.iter().all(|&it| own_source(it).is_none()) {
                    let meets = |other: &usize| {
                        joined.iter().any(|&it| page.lines[it].meets(&page.lines[*other]))
                    };
                    let Some(next) = (0..ends.len()).filter(|it| !joined.contains(it)).find(meets)
                    else {
                        break;
                    };
                    joined.push(next);
                }
                let Some(from) = joined.into_iter().find_map(own_source) else { continue };
                let [plain, circled] = &ends[index];
                for &to in plain.iter().filter(|it| is_departure(it)).chain(circled) {
                    all.push(Relationship {
                        from: name(&page.boxes[from]),
                        to: name(&page.boxes[to]),
                        label: line.text().replace(' ', ""),
                        is_thick: line.is_thick(),
                    });
                }
            }
        }
        all
    }

    /// The declarations and relationships that the schema has and the pages lack.
    pub fn omissions<'db>(&self, db: &'db dyn Db, schema: Schema<'db>) -> Vec<String> {
        let mut counts = BTreeMap::<String, usize>::new();
        let mut constraints = BTreeSet::new();
        for group in self.pages[self.at_schema_level..].iter().flat_map(|page| &page.boxes) {
            match group.shape() {
                "constraint" | "total constraint" => constraints.extend([name(group)]),
                "entity" | "defined" | "select" | "enumeration"
                    if !group.text().contains("(continued from") =>
                {
                    *counts.entry(name(group)).or_default() += 1;
                }
                _ => {}
            }
        }
        let all = self.relationships();
        let mut by_source = BTreeMap::<&str, Vec<&Relationship>>::new();
        for relationship in &all {
            by_source.entry(&relationship.from).or_default().push(relationship);
        }
        let from = |name: &str| by_source.get(name).into_iter().flatten();
        let has = |source: Decl<'db>, target: Decl<'db>, label: &str| {
            from(source.name(db))
                .any(|it| !it.is_thick && it.to == target.name(db) && it.label.contains(label))
        };
        let inherits = |supertype: &str, subtype: &str| {
            let below = |name| from(name).filter(|it| it.is_thick).map(|it| &*it.to);
            below(supertype).any(|it| {
                it == subtype || constraints.contains(it) && below(it).any(|it| it == subtype)
            })
        };

        let mut missing = Vec::new();
        for &decl in schema.decls(db).iter().filter(|decl| decl.kind(db).is_named_type()) {
            let name = decl.name(db);
            let mut expect = |is_there: bool, what: &str| {
                missing.extend((!is_there).then(|| format!("`{name}` lacks {what}")));
            };
            let count = counts.get(name).copied().unwrap_or(0);
            let may_repeat = !decl.is_entity(db) && !decl.is_select(db);
            expect(count == 1 || count > 1 && may_repeat, "a box, or has several");
            match decl.definition(db) {
                Definition::Entity(entity) => {
                    for supertype in &entity.supertypes {
                        expect(inherits(supertype.name(db), name), supertype.name(db));
                    }
                    for attribute in &entity.attributes {
                        let label = attribute.name.to_lowercase();
                        let is_labelled =
                            |it: &&&Relationship| it.label.to_lowercase().contains(&label);
                        let leads = |source: &str, target: Option<&str>| {
                            from(source)
                                .filter(is_labelled)
                                .any(|it| target.is_none_or(|to| it.to == to))
                        };
                        let target = attribute.ty.named().map(|it| it.name(db));
                        let is_shared = attribute.kind == AttributeKind::Inverse
                            && target.is_some_and(|target| leads(target, Some(name)));
                        expect(leads(name, target) || is_shared, &attribute.name);
                    }
                }
                Definition::Select(constructed) | Definition::Enumeration(constructed) => {
                    for &member in &constructed.members {
                        expect(has(decl, member, ""), member.name(db));
                    }
                    expect(
                        constructed.based_on.is_none_or(|base| has(base, decl, "BASED_ON")),
                        "its base",
                    );
                }
                Definition::Alias(ty) => {
                    expect(ty.named().is_none_or(|it| has(decl, it, "")), "its underlying type")
                }
                _ => {}
            }
        }
        missing
    }
}

fn print_faults(page: &Drawing) -> Vec<String> {
    let svg = &page.loose[0];
    let millimetres = |name| svg.get(name).strip_suffix("mm").unwrap().parse::<f64>().unwrap();
    let (width, height) = (millimetres("width"), millimetres("height"));
    let units: f64 = svg.get("viewBox").split(' ').nth(2).unwrap().parse().unwrap();
    let texts = page.boxes.iter().chain(&page.lines).flat_map(|it| &it.0).chain(&page.loose);
    let sizes = texts.filter_map(|it| it.get("font-size").parse::<f64>().ok());
    let points = sizes.fold(f64::MAX, f64::min) * width / units * 72.0 / 25.4;
    let faults = [
        (width > TEXT_AREA.0 || height > TEXT_AREA.1)
            .then(|| format!("it takes {width} by {height} mm")),
        (points < 7.0).then(|| format!("it has text of {points:.1} pt")),
    ];
    faults.into_iter().flatten().collect()
}
