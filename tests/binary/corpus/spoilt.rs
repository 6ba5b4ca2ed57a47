//! Puts single faults into the corpus, and counts how many are reported on their line.
//!
//! The sites come from the text and the declarations alone. Were they taken from what the checks
//! resolve, a name that the checks pass over would never be spoilt.

use analysis::inheritance::find_attribute;
use analysis::mapping::{Place, module, parsed};
use analysis::{Database, Decl, DeclKind, File, Severity, closure, diagnostics};
use fastrand::Rng;
use syntax::SyntaxKind::{
    COLON, DOT, END_ENTITY_KW, ENTITY_KW, IDENT, PLUS, STRING_LITERAL, WHERE_KW,
};
use syntax::mapping::path::{Operator, Step, Term};
use syntax::{Key, KeyMap, KeySet, TextRange, Token};

struct Fault {
    file: File,
    range: TextRange,
    text: String,
    /// It must be reported on a line of this.
    due_at: TextRange,
}

/// The share of `faults` that bring a new finding of at least `least` on their line, each tried alone.
fn share_reported(
    db: &mut Database,
    mut faults: Vec<Fault>,
    count: usize,
    least: Severity,
    what: &str,
) -> f64 {
    Rng::with_seed(7).shuffle(&mut faults);
    faults.truncate(count);
    assert!(faults.len() >= 50, "only {} of {what}", faults.len());
    let mut reported = 0;
    for Fault { file, range, text, due_at } in &faults {
        let sound = file.source(db).glimpse();
        let [first, last] = [due_at.start(), due_at.end()].map(|at| file.lines(db).line_of(at));
        let on_line = |db: &Database| {
            let found = diagnostics(db, *file).iter().filter(|it| it.severity >= least);
            let line = |offset| file.lines(db).line_of(offset);
            found
                .filter(|it| line(it.range.start()) <= last && line(it.range.end()) >= first)
                .map(|it| it.message.clone())
                .collect::<Vec<_>>()
        };
        let before = on_line(db);
        db.set_text(
            *file,
            Ok([&sound[..range.start().into()], text, &sound[range.end().into()..]]
                .concat()
                .into()),
        );
        match on_line(db).iter().any(|it| !before.contains(it)) {
            true => reported += 1,
            false => println!(
                "missed {}:{}: {:?} to {text:?}",
                file.path(db).display(),
                file.lines(db).line_of(range.start()) + 1,
                &sound[*range]
            ),
        }
        db.set_text(*file, Ok(sound));
    }
    println!("{what}: {reported} of {} reported", faults.len());
    f64::from(reported) / faults.len() as f64
}

/// A letter dropped, doubled or changed, or two swapped.
fn misspell(random: &mut Rng, word: &str) -> String {
    loop {
        let (mut letters, at) = (word.as_bytes().to_vec(), random.usize(..word.len()));
        match random.u8(..4) {
            0 => {
                letters.remove(at);
            }
            1 => letters.insert(at, letters[at]),
            2 => letters[at] = if word.contains(char::is_lowercase) { b'q' } else { b'Q' },
            _ => letters.swap(at, (at + 1) % word.len()),
        }
        let new = String::from_utf8(letters).unwrap();
        if new != word && syntax::is_identifier(&new) {
            return new;
        }
    }
}

fn code_tokens(text: &str) -> Vec<Token> {
    syntax::tokens(text).filter(|token| !token.kind.is_trivia()).collect()
}

/// Each name after a dot, and each that an entity's rules use of those that it declares.
fn attribute_names(text: &str) -> Vec<TextRange> {
    let (mut declared, mut is_in_entity, mut is_in_rules) = (KeySet::default(), false, false);
    let mut found = Vec::new();
    for three in code_tokens(text).windows(3) {
        let (before, token, after) = (three[0].kind, three[1], three[2].kind);
        let key = || Key::of(&text[token.range()]);
        match token.kind {
            ENTITY_KW | END_ENTITY_KW => {
                (is_in_entity, is_in_rules) = (token.kind == ENTITY_KW, false);
                declared.clear();
            }
            WHERE_KW => is_in_rules = is_in_entity,
            IDENT if before == DOT => found.push(token.range()),
            IDENT if after == COLON && is_in_entity && !is_in_rules => {
                declared.insert(key());
            }
            IDENT if after != COLON && is_in_rules && declared.contains(&key()) => {
                found.push(token.range());
            }
            _ => {}
        }
    }
    found
}

/// The words of each string that starts with one of `schemas` and a dot, or goes on from such a one.
fn names_in_strings(text: &str, schemas: &KeySet) -> Vec<TextRange> {
    let (mut found, mut goes_on) = (Vec::new(), false);
    for token in code_tokens(text).into_iter().filter(|token| token.kind != PLUS) {
        let inside = text[token.range()].trim_matches('\'');
        let is_qualified =
            inside.split_once('.').is_some_and(|(first, _)| schemas.contains(&Key::of(first)));
        let holds_names = token.kind == STRING_LITERAL && (is_qualified || goes_on);
        goes_on = holds_names && inside.ends_with('.');
        let mut start = token.start + 1;
        for word in inside.split('.').filter(|_| holds_names) {
            if syntax::is_identifier(word) {
                found.push(syntax::span(start, start + word.len()));
            }
            start += word.len() + 1;
        }
    }
    found
}

#[test]
#[ignore = "reads the corpus"]
fn misspelt_attributes_and_type_strings_are_reported() {
    let (mut db, mut files) = super::library();
    files.retain(|file| file.is_express(&db));
    let headers = files.iter().flat_map(|file| syntax::skim(file.text(&db)));
    let schemas: KeySet = headers.map(|header| Key::of(&header.name)).collect();
    let mut random = Rng::with_seed(1);
    let (mut attributes, mut strings) = (Vec::new(), Vec::new());
    for &file in &files {
        let text = file.text(&db);
        let mut misspelt = |range: TextRange| Fault {
            file,
            range,
            due_at: TextRange::empty(range.start()),
            text: misspell(&mut random, &text[range]),
        };
        attributes.extend(attribute_names(text).into_iter().map(&mut misspelt));
        strings.extend(names_in_strings(text, &schemas).into_iter().map(&mut misspelt));
    }
    let shares = [(attributes, "attribute names"), (strings, "names in type strings")]
        .map(|(faults, what)| share_reported(&mut db, faults, 600, Severity::Warning, what));
    assert!(shares.iter().all(|&share| share >= 0.98), "{shares:?}");
}

/// All that `decl` is built from or could be taken for, worked out from definitions alone, so that
/// a spoilt step is known to be false without asking the checks under test.
fn relatives<'db>(
    db: &'db Database,
    mim: analysis::Schema<'db>,
    decl: Decl<'db>,
) -> Vec<Decl<'db>> {
    use analysis::definition::Definition;
    let held = analysis::reachable([decl], |current| match current.definition(db) {
        Definition::Alias(ty) => Vec::from_iter(ty.named()),
        Definition::Select(it) | Definition::Enumeration(it) => {
            [&it.members, it.based_on.as_slice(), closure::descendants(db, mim, current)].concat()
        }
        _ => Vec::new(),
    });
    let in_line = |&it: &Decl<'db>| {
        [&analysis::inheritance::lineage(db, it).entities, closure::descendants(db, mim, it)]
            .concat()
    };
    held.iter().flat_map(in_line).collect()
}

/// Whether `errors.txt` lists an error on these lines, which would hide a second one.
fn has_known_error(db: &Database, file: File, range: TextRange) -> bool {
    let [first, last] = [range.start(), range.end()].map(|at| file.lines(db).line_of(at) + 1);
    let path = file.path(db).display().to_string().replace('\\', "/");
    (first..=last).any(|line| include_str!("errors.txt").contains(&format!("{path}:{line} ")))
}

#[derive(Default)]
struct Spoilt {
    reversed: Vec<Fault>,
    attributes: Vec<Fault>,
    targets: Vec<Fault>,
    selects: Vec<Fault>,
    dropped: Vec<Fault>,
}

fn spoil(db: &Database, file: File, random: &mut Rng, all: &mut Spoilt) -> Option<()> {
    let (mim, text) = (module(db, file).mim?, file.text(db));
    let others = closure::closure_declarations(db, mim, &[DeclKind::Entity, DeclKind::Type]);
    let by_name: KeyMap<_> = others.iter().rev().map(|&decl| (decl.key(db), decl)).collect();
    let place = |term: &Term| {
        let decl = *by_name.get(&term.name.key())?;
        let attribute = match &term.attribute {
            Some(name) => Some(find_attribute(db, decl, name.key()).pop()?),
            None => None,
        };
        Some(Place { decl, attribute })
    };
    let named = |steps: &[&Step]| {
        let places = steps.iter().filter_map(|step| match step {
            Step::Term(term) => place(term),
            _ => None,
        });
        let decls =
            places.flat_map(|place| [Some(place.decl), place.attribute.map(|it| it.entity)]);
        decls.flatten().collect::<Vec<_>>()
    };
    for path in parsed(db, file)?.paths().filter(|path| !has_known_error(db, file, path.range)) {
        let steps: Vec<_> = path.all_steps().collect();
        for (index, three) in steps.windows(3).enumerate() {
            let [Step::Term(left), Step::Link(operator, range), Step::Term(right)] = three else {
                continue;
            };
            let (Some(from), Some(to)) = (place(left), place(right)) else { continue };
            let fault = |range: TextRange, text: &str| Fault {
                file,
                range,
                text: path.quoting.escape(text),
                due_at: TextRange::empty(range.start()),
            };
            // A false link is marked on its right-hand name, which often starts the next line.
            let false_link = |range, text| Fault {
                due_at: TextRange::empty(right.name.range.start()),
                ..fault(range, text)
            };
            let (holder, held) =
                if *operator == Operator::ReferredBy { (to, from) } else { (from, to) };
            let (reach, near) = (
                holder.ty(db).named().map_or(Vec::new(), |it| relatives(db, mim, it)),
                relatives(db, mim, held.decl),
            );
            let is_stranger = |it: &&Decl<'_>| {
                ![&reach, &near, &relatives(db, mim, holder.decl)]
                    .iter()
                    .any(|all| relatives(db, mim, **it).iter().any(|it| all.contains(it)))
            };
            let mut stranger = |is_select: bool| {
                (0..20)
                    .filter_map(|_| random.choice(&others))
                    .filter(|it| it.is_select(db) == is_select)
                    .find(is_stranger)
            };
            match operator {
                Operator::SubtypeOf => all.reversed.push(false_link(*range, "=>")),
                Operator::SupertypeOf => all.reversed.push(false_link(*range, "<=")),
                Operator::ExtendedInto => all.reversed.push(false_link(*range, "<*")),
                _ => {}
            }
            if to.attribute.is_none() && right.schema.is_none() {
                all.targets.extend(stranger(false).map(|it| fault(right.name.range, it.name(db))));
            }
            if from.decl.is_select(db)
                && left.schema.is_none()
                && text[left.range.cover(right.range)].lines().count() == 1
            {
                all.selects.extend(stranger(true).map(|it| fault(left.name.range, it.name(db))));
            }
            let written =
                if *operator == Operator::ReferredBy { &right.attribute } else { &left.attribute };
            if let Some(name) = written
                .as_ref()
                .filter(|_| text[left.range.cover(right.range)].lines().count() == 1)
            {
                let cannot_refer = |attr: &analysis::inheritance::Attr<'_>| {
                    attr.ty(db).named().is_some_and(|it| {
                        !relatives(db, mim, it).iter().any(|it| near.contains(it))
                    })
                };
                let wrong = analysis::inheritance::all_attributes(db, holder.decl)
                    .into_iter()
                    .find(cannot_refer);
                all.attributes.extend(
                    wrong
                        .filter(|_| *operator != Operator::Equals)
                        .map(|it| fault(name.range, &it.get(db).name)),
                );
            }
            // Without this line, the next starts from a place that is unrelated to anything before it.
            if let Some(Step::Term(next)) = steps.get(index + 3).filter(|_| index > 0) {
                let (line, lines) =
                    (TextRange::new(left.range.start(), next.range.start()), file.lines(db));
                let is_own_line = text[line].trim() == &text[left.range.cover(right.range)]
                    && matches!(steps[index - 1], Step::Term(_))
                    && lines.line_of(next.range.start()) == lines.line_of(line.start()) + 1;
                let before = named(&steps[..index]);
                let is_cut_off = place(next).is_some_and(|next| {
                    !relatives(db, mim, next.decl).iter().any(|it| before.contains(it))
                });
                all.dropped.extend((is_own_line && is_cut_off).then(|| fault(line, "")));
            }
        }
    }
    Some(())
}

#[test]
#[ignore = "reads the corpus"]
fn spoilt_steps_of_reference_paths_are_reported() {
    let (mut db, files) = super::library();
    let (mut random, mut all) = (Rng::with_seed(2), Spoilt::default());
    for &file in files.iter().filter(|it| !it.is_express(&db)) {
        spoil(&db, file, &mut random, &mut all);
    }
    let kinds = [
        (all.reversed, "reversed links"),
        (all.attributes, "wrong attributes"),
        (all.targets, "wrong targets"),
        (all.selects, "wrong selects"),
        (all.dropped, "dropped lines"),
    ];
    let shares = kinds.map(|(faults, what)| {
        // Where the `<-` line is dropped, the `->` line may still be true and connected.
        let least = if what == "dropped lines" { Severity::Warning } else { Severity::Error };
        (what, share_reported(&mut db, faults, 300, least, what))
    });
    assert!(shares.iter().all(|&(_, share)| share >= 0.99), "{shares:?}");
}

/// Each `relating` of a path written `related`, and the reverse, outside constraints. It is due in
/// the entry of its entity, as it may be unknown which of two attributes is the wrong one.
fn exchanged_ends(db: &Database, file: File) -> Vec<Fault> {
    let mut faults = Vec::new();
    for entity in parsed(db, file).iter().flat_map(|mapping| &mapping.entities) {
        let bodies = entity.attributes.iter().flat_map(|entry| entry.body.variants());
        let paths = bodies.filter_map(|body| body.path.as_ref());
        for step in paths.flat_map(|path| &path.steps) {
            let Step::Term(term) = step else { continue };
            let Some(name) = &term.attribute else { continue };
            let text = match name.text.split_once('_') {
                Some(("relating", rest)) => format!("related_{rest}"),
                Some(("related", rest)) => format!("relating_{rest}"),
                _ => continue,
            };
            faults.push(Fault { file, range: name.range, text, due_at: entity.range });
        }
    }
    faults
}

#[test]
#[ignore = "reads the corpus"]
fn relating_written_for_related_is_reported() {
    let (mut db, files) = super::library();
    let faults = files.iter().flat_map(|&file| exchanged_ends(&db, file)).collect();
    assert!(share_reported(&mut db, faults, 300, Severity::Warning, "exchanged ends") >= 0.9);
}
