//! Tagged remarks (clause 7.1.6.3) and the links in them: references, like any name in code.

mod aspects;
mod place;

use std::collections::hash_map::Entry;

pub(crate) use place::{Destination, Part, Place};
use rustc_hash::FxHashMap;
use salsa::SalsaValue;
use syntax::remark::{self, Remark};
use syntax::{Key, TextRange};

use crate::{Db, Decl, File, Findings, Role, Rule, Schema, Target};

/// A tagged remark, and what it is about.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Description<'db> {
    pub subject: Target<'db>,
    /// The end of the tag, if it is no declared name: `__note`, `__example`, `wr:IP1`, `return`.
    pub aspect: Option<TextRange>,
    pub body: TextRange,
}

#[derive(Default, PartialEq, Eq, SalsaValue)]
pub struct Remarks<'db> {
    pub findings: Findings<'db>,
    pub descriptions: Vec<Description<'db>>,
}

#[salsa::tracked]
pub fn remarks<'db>(db: &'db dyn Db, file: File) -> Remarks<'db> {
    let text = file.text(db);
    let (mut all, mut keys) = (Remarks::default(), Keys::default());
    for &range in file.parse(db).remarks() {
        let remark = Remark::new(text, range);
        let place = || Place::of_remark(db, file, range);
        if let Some((found, description)) = described(db, file, remark, &mut all.findings) {
            check_key(db, file, remark, &found, &description, &mut keys, &mut all.findings);
            for name in remark::bold_names(text, remark.body) {
                place().bold_name(found.subject, (&text[name], name), &mut all.findings);
            }
            all.descriptions.push(description);
        }
        for attempt in remark::link_attempts(text, remark.body) {
            match attempt {
                Ok(link) => {
                    let label = link.label.map(|label| (&text[label], label));
                    let parts = parts(text, link.target);
                    place().link(&parts, label, Role::InRemark, &mut all.findings);
                }
                Err(opener) => report_unclosed_link(opener, &mut all.findings),
            }
        }
    }
    all
}

pub(crate) fn report_unclosed_link(opener: TextRange, findings: &mut Findings<'_>) {
    findings.report(Rule::DanglingLink, opener, "this link is not closed: missing `>>`");
}

impl<'db> Place<'db> {
    fn of_remark(db: &'db dyn Db, file: File, remark: TextRange) -> Place<'db> {
        let at = remark.start();
        Place { db, file, schema: Schema::at(db, file, at), decl: Decl::at(db, file, at) }
    }
}

fn parts(text: &str, dotted: TextRange) -> Vec<Part<'_>> {
    remark::pieces(text, dotted, '.').map(|range| (&text[range], range)).collect()
}

/// What the tag of a remark names, if it has one.
fn described<'db>(
    db: &'db dyn Db,
    file: File,
    remark: Remark<'_>,
    findings: &mut Findings<'db>,
) -> Option<(Destination<'db>, Description<'db>)> {
    let tag = remark.tag.filter(|tag| !tag.is_empty())?;
    let parts = parts(file.text(db), tag);
    let place = Place::of_remark(db, file, remark.range);
    let found = place.resolve(&parts, Rule::DanglingTag, Role::InRemark, findings)?;
    let rest = &parts[found.steps.len()..];
    aspects::check_spelling(rest, findings);
    let aspect = rest.first().map(|(_, first)| TextRange::new(first.start(), tag.end()));
    let description = Description { subject: found.subject, aspect, body: remark.body };
    Some((found, description))
}

/// The keys that have a description, each with the place of its first.
#[derive(Default)]
pub(crate) struct Keys<'db>(FxHashMap<(Option<Decl<'db>>, Target<'db>, Key), TextRange>);

impl<'db> Keys<'db> {
    /// Notes a key that may have one description only, and reports it if it has had one.
    pub fn claim(
        &mut self,
        place: &Place<'db>,
        found: &Destination<'db>,
        (aspect, key): Part<'_>,
        findings: &mut Findings<'db>,
    ) {
        // An inherited attribute may be described once more under each subtype.
        let holder = found.steps.iter().find_map(|step| step.decl());
        match self.0.entry((holder, found.subject, Key::of(aspect))) {
            Entry::Vacant(entry) => _ = entry.insert(key),
            Entry::Occupied(first) => {
                let line = place.file.lines(place.db).line_of(first.get().start()) + 1;
                let message = format!(
                    "this key already has a description, on line {line}, and only one is published"
                );
                findings.report(Rule::RepeatedTag, key, message);
            }
        }
    }
}

/// Reports a description that its key keeps from being published.
fn check_key<'db>(
    db: &'db dyn Db,
    file: File,
    remark: Remark<'_>,
    found: &Destination<'db>,
    description: &Description<'db>,
    keys: &mut Keys<'db>,
    findings: &mut Findings<'db>,
) {
    let text = file.text(db);
    // A generated file repeats what its sources say, under their names.
    let Some(tag) = remark.tag.filter(|_| !file.is_generated(db)) else { return };
    let aspect = description.aspect.map_or("", |aspect| &text[aspect]);
    if let Target::Schema(schema) = found.steps[0]
        && schema.file(db) != file
    {
        let message = format!(
            "`{}` is declared in another file, so this description is not published with it",
            schema.name(db)
        );
        findings.report(Rule::MisplacedTag, tag, message);
    } else if aspects::is_single(aspect) && text[remark.range].starts_with("(*") {
        // Tail remarks are left out: a text of several lines takes one for each.
        keys.claim(&Place::of_remark(db, file, remark.range), found, (aspect, tag), findings);
    }
}
