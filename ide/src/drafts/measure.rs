//! Drafts each published mapping from nothing, and counts the entries that come out as published.

use analysis::mapping::{module, parsed};
use analysis::{Database, File};
use syntax::mapping::Body;
use syntax::mapping::path::Operator;

use super::{Drafter, Entry, GAP, Missing};
use crate::paths::mapping_files;
use crate::{Edit, corpus};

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
        let ways = crate::paths::read(text, path, &Default::default());
        let hops = ways.first().map_or(&[][..], |way| &way.hops);
        steps.extend(hops.iter().map(|hop| {
            let link = if hop.is_backward { Operator::ReferredBy } else { Operator::RefersTo };
            format!("{:?} {}", hop.attribute, link.spelling())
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
        let link = if entry.assertion_to.is_some() { " ->" } else { "" };
        steps.push(format!("{:?}{link}", attr.get(db).key));
    }
    steps.join(" ")
}

fn said(db: &Database, file: File) -> Vec<Said> {
    let text = file.text(db);
    let mut all = Vec::new();
    for outer in parsed(db, file).into_iter().flat_map(|mapping| &mapping.entities) {
        let own = outer.entity.iter().filter(|_| {
            outer.body.variants().any(|it| it.element.is_some()) || text[outer.range].contains(GAP)
        });
        let names = own.map(|term| term.name.range).filter(|_| outer.original_module.is_none());
        for name in
            names.chain(outer.attributes.iter().filter_map(|it| Some(it.attribute.as_ref()?.range)))
        {
            let entry = Entry::at(db, file, name.start());
            let Some(body) = entry.body() else { continue };
            let extent = match (entry.inner, outer.attributes.first()) {
                (Some(inner), _) => inner.range,
                (None, Some(first)) => {
                    syntax::TextRange::new(outer.range.start(), first.range.start())
                }
                (None, None) => outer.range,
            };
            let attribute = entry.attribute.map(|attr| attr.get(db).name.to_string());
            let target = entry.assertion_to.filter(|it| it.is_entity(db) || it.is_select(db));
            let [entity, target] =
                [entry.entity, target].map(|decl| Some(decl?.name(db).to_owned()));
            let answers = || {
                body.variants()
                    .map(|body| answer(db, &entry, body))
                    .filter(|it| !it.is_empty())
                    .collect()
            };
            all.push(Said {
                subject: [entity, attribute, target],
                answers: (!text[extent].contains(GAP)).then(answers),
            });
        }
    }
    all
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
    let (mut db, _) = corpus::library();
    let (mut corpus, mut set_theory) = (Tally::default(), Tally::default());
    let mut faults = Vec::new();
    for file in mapping_files(&db).collect::<Vec<_>>() {
        let (original, published) = (file.text(&db).to_owned(), said(&db, file));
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
        let drafted = said(&db, file);
        let is_set_theory = file.path(&db).starts_with("modules/set_theory");
        for entry in published {
            let exact = drafted.iter().find(|draft| draft.subject == entry.subject);
            let draft = exact
                .or_else(|| drafted.iter().find(|draft| draft.subject[..2] == entry.subject[..2]));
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
