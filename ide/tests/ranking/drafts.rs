//! Drafts each published mapping from nothing, and counts the entries that come out as published.

use analysis::mapping::{Place, module, parsed};
use analysis::{Database, File};
use syntax::TextRange;
use syntax::mapping::Body;
use syntax::mapping::path::Operator;

use express_lsp_ide::ranking::{Drafter, Element, Entry, Finder, Missing, mapping_files, read};
use express_lsp_ide::{Edit, GAP};

/// What an entry is about, and what it says in words that do not depend on its layout.
#[derive(Debug)]
struct Said {
    subject: [Option<String>; 3],
    /// One for each alternative. `None` for a gap.
    answers: Option<Vec<String>>,
}

/// An entity's element; or the attributes that an attribute's path follows, and the one that it ends on.
fn answer<'db>(db: &'db Database, entry: &Entry<'db>, body: &Body) -> String {
    let element = body.element.iter().flat_map(|element| entry.places(db, element));
    if !entry.is_attribute() {
        return element.map(|place| place.decl.name(db)).collect::<Vec<_>>().join(" ");
    }
    let mut steps = Vec::new();
    let text = entry.file.text(db);
    for path in body.path.iter().filter(|_| !body.extends) {
        let ways = read(text, path, &Default::default());
        let hops = ways.first().map_or(&[][..], |way| &way.hops);
        steps.extend(hops.iter().map(|hop| {
            let link = if hop.is_backward { Operator::ReferredBy } else { Operator::RefersTo };
            let attributes = entry.places(db, path).into_iter().filter_map(|place| place.attribute);
            let mut names =
                attributes.map(|attr| attr.get(db)).filter(|it| it.key == hop.attribute);
            let name = names.next().map_or("?".into(), |it| it.name.to_ascii_lowercase());
            format!("{name} {}", link.spelling())
        }));
    }
    for path in body.path.iter().filter(|_| body.extends) {
        let places = entry.places(db, path);
        let select = places.iter().rfind(|place| place.decl.is_select(db));
        steps.extend(select.map(|place| place.decl.name(db).to_owned()));
    }
    for attr in element
        .filter_map(|place| place.attribute)
        .filter(|_| body.path.is_none() || entry.assertion_to.is_none())
    {
        let name = attr.get(db).name.to_ascii_lowercase();
        match entry.assertion_to {
            Some(_) => steps.push(format!("{name} ->")),
            None => steps.push(format!("{}.{name}", attr.origin(db).entity.name(db))),
        }
    }
    steps.join(" ")
}

/// Where each entry names its subject. One that only holds another module's attributes says nothing.
fn subjects(db: &Database, file: File) -> Vec<TextRange> {
    let mut names = Vec::new();
    for outer in parsed(db, file).into_iter().flat_map(|mapping| &mapping.entities) {
        let says_something = outer.body.variants().any(|body| body.element.is_some())
            || file.text(db)[outer.range].contains(GAP);
        if says_something && outer.original_module.is_none() {
            names.extend(outer.entity.iter().map(|term| term.name.range));
        }
        names.extend(outer.attributes.iter().flat_map(|it| &it.attribute).map(|name| name.range));
    }
    names
}

fn said(db: &Database, file: File, name: TextRange) -> Option<Said> {
    let entry = Entry::at(db, file, name.start());
    let (outer, body) = (entry.outer?, entry.body()?);
    let extent = match (entry.inner, outer.attributes.first()) {
        (Some(inner), _) => inner.range,
        (None, Some(first)) => TextRange::new(outer.range.start(), first.range.start()),
        (None, None) => outer.range,
    };
    let attribute = entry.attribute.map(|attr| attr.get(db).name.to_string());
    let target = entry.assertion_to.filter(|it| it.is_entity(db) || it.is_select(db));
    let [entity, target] = [entry.entity, target].map(|decl| Some(decl?.name(db).to_owned()));
    let answers = body.variants().map(|body| answer(db, &entry, body)).filter(|it| !it.is_empty());
    Some(Said {
        subject: [entity, attribute, target],
        answers: (!file.text(db)[extent].contains(GAP)).then(|| answers.collect()),
    })
}

fn all_said(db: &Database, file: File) -> Vec<Said> {
    subjects(db, file).into_iter().filter_map(|name| said(db, file, name)).collect()
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    same: usize,
    other: usize,
    gap: usize,
    /// Entries for inherited and redeclared attributes, which coverage does not ask for.
    undrafted: usize,
}

impl Tally {
    fn print(self, title: &str) {
        let total = self.same + self.other + self.gap + self.undrafted;
        let share = |count: usize| 100.0 * count as f64 / total as f64;
        println!(
            "{title}: {total} published entries; {:.1}% drafted the same, {:.1}% otherwise, {:.1}% as gaps, {:.1}% not at all",
            share(self.same),
            share(self.other),
            share(self.gap),
            share(self.undrafted),
        );
    }
}

#[test]
#[ignore = "reads the corpus"]
fn drafts_match_the_published_entries() {
    let (mut db, _) = crate::library();
    let (mut corpus, mut set_theory) = (Tally::default(), Tally::default());
    let mut faults = Vec::new();
    for file in mapping_files(&db).collect::<Vec<_>>() {
        let (original, published) = (file.text(&db).to_owned(), all_said(&db, file));
        let empty = if original.starts_with('<') {
            "<module>\n<mapping_table/>\n</module>\n"
        } else {
            "ae: []\n"
        };
        db.set_text(file, Ok(empty.into()));
        let edits = module(&db, file)
            .arm
            .and_then(|_| Drafter::new(&db, file)?.add(&Missing::all(&db, file)));
        let text = Edit::apply(empty, &edits.unwrap_or_default());
        db.set_text(file, Ok(text.clone().into()));
        for fault in analysis::diagnostics(&db, file).iter().filter(|it| &text[it.range] != GAP) {
            faults.push(format!(
                "{}: {}: {}",
                file.path(&db).display(),
                fault.rule.code(),
                fault.message
            ));
        }
        let drafted = all_said(&db, file);
        let is_set_theory = file.path(&db).starts_with("modules/set_theory");
        for entry in published {
            let exact = drafted.iter().find(|draft| draft.subject == entry.subject);
            let draft = exact
                .or_else(|| drafted.iter().find(|draft| draft.subject[..2] == entry.subject[..2]));
            if std::env::var_os("SHOW_MISSES").is_some() {
                let own = draft.map(|draft| &draft.answers);
                println!(
                    "{}\t{:?}\t{own:?}\t{:?}",
                    file.path(&db).display(),
                    entry.subject,
                    entry.answers
                );
            }
            for tally in
                std::iter::once(&mut corpus).chain(is_set_theory.then_some(&mut set_theory))
            {
                match (draft.map(|draft| &draft.answers), &entry.answers) {
                    (None, _) => tally.undrafted += 1,
                    (Some(None), _) => tally.gap += 1,
                    (Some(Some(own)), Some(theirs)) if own.iter().any(|it| theirs.contains(it)) => {
                        tally.same += 1
                    }
                    _ => tally.other += 1,
                }
            }
        }
        db.set_text(file, Ok(original.into()));
    }
    set_theory.print("set_theory");
    corpus.print("corpus");
    assert_eq!((set_theory.gap, set_theory.undrafted), (0, 0));
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(25)].join("\n")
    );
}

#[test]
#[ignore = "reads the corpus"]
fn the_published_element_is_among_those_offered_for_a_gap() {
    let (db, _) = crate::library();
    // For entities and for attributes: how many places before the published element were taken.
    let mut ranks = [Vec::new(), Vec::new()];
    for file in mapping_files(&db).step_by(crate::stride()) {
        let Some(mut drafter) = Drafter::new(&db, file) else { continue };
        let others = mapping_files(&db).filter(|&other| other != file);
        drafter.finder = Finder::learning_from(&db, drafter.finder.graph.schema, others);
        for name in subjects(&db, file) {
            let entry = Entry::at(&db, file, name.start());
            let (Some(entity), Some(body)) = (entry.entity, entry.body()) else { continue };
            let elements = body.variants().flat_map(|body| &body.element);
            let mut published: Vec<_> = elements.flat_map(|it| entry.places(&db, it)).collect();
            published.retain(|place| place.attribute.is_some() == entry.is_attribute());
            let is_gap = match entry.attribute {
                Some(attr) => {
                    drafter.attribute(attr).iter().all(|draft| draft.body.element == Element::Gap)
                }
                None => drafter.namesake(entity).is_none(),
            };
            let is_published = |offered: &Place<'_>| {
                published.iter().any(|place| match place.attribute {
                    Some(attr) => Some(attr.origin(&db)) == offered.attribute,
                    None => place == offered,
                })
            };
            if is_gap && !published.is_empty() {
                let rank = drafter.likely_elements(&entry).iter().position(is_published);
                ranks[usize::from(entry.is_attribute())].push(rank);
            }
        }
    }
    let offered = [("entities", &ranks[0]), ("attributes", &ranks[1])]
        .map(|(title, ranks)| crate::report(&format!("gaps of {title}"), ranks));
    assert!(offered.iter().all(|&share| share >= 50.0));
}
