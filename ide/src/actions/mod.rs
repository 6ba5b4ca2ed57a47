//! Quick fixes for diagnostics, and other small edits that are offered at the cursor.

mod allow;

use analysis::closure::find_in_closure;
use analysis::descriptions::remarks;
use analysis::{
    Db, Diagnostic, File, Fix, Role, Schema, Target, diagnostics, index, references_at, schemas,
};
use syntax::{Key, TextRange, TextSize};

use crate::authoring::actions::{connect, entry};
use crate::edit::{end_of_line, start_of_line};
use crate::{Change, Edit, GAP, Location, import};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub change: Change,
    /// What it mends, if it is a quick fix.
    pub diagnostic: Option<Diagnostic>,
    /// Whether it is the one fix to apply without asking.
    pub is_preferred: bool,
}

impl Action {
    pub(crate) fn new(title: String, file: File, edits: Vec<Edit>) -> Action {
        Action { title, change: vec![(file, edits)], diagnostic: None, is_preferred: false }
    }
}

pub(crate) fn actions(db: &dyn Db, at: Location) -> Vec<Action> {
    /// A selection may cover a whole file.
    const MOST_DIAGNOSTICS: usize = 30;
    if at.file.is_library(db) {
        return Vec::new();
    }
    let (text, found) = (at.file.text(db), diagnostics(db, at.file));
    let on = |range: TextRange| found.iter().filter(move |it| it.range.intersect(range).is_some());
    // With none under the cursor, those on its line are meant.
    let line =
        TextRange::new(start_of_line(text, at.range.start()), end_of_line(text, at.range.end()));
    let touched =
        || on(if on(at.range).next().is_some() { at.range } else { line }).take(MOST_DIAGNOSTICS);
    let mending =
        |diagnostic: &Diagnostic, action| Action { diagnostic: Some(diagnostic.clone()), ..action };
    let mut all = Vec::new();
    for diagnostic in touched() {
        let fixes =
            diagnostic.fixes.iter().flat_map(|fix| work_out(db, at.file, diagnostic.range, fix));
        let fixes = fixes.filter(|it| it.change.iter().all(|(file, _)| !file.is_library(db)));
        all.extend(
            fixes
                .enumerate()
                .map(|(index, it)| Action { is_preferred: index == 0, ..mending(diagnostic, it) }),
        );
    }
    let unmapped = touched().find_map(|diagnostic| {
        diagnostic.fixes.iter().find_map(|fix| match fix {
            Fix::AddEntry(mapping) if !mapping.is_library(db) => Some((diagnostic, *mapping)),
            _ => None,
        })
    });
    if let Some((diagnostic, mapping)) = unmapped {
        all.extend(entry::add_all(db, mapping).map(|action| mending(diagnostic, action)));
    } else if !at.file.is_express(db) {
        all.extend(entry::choose_path(db, at).unwrap_or_default());
        let on_gap = touched().find(|fault| text[fault.range].starts_with(GAP));
        let filling = entry::fill_certain(db, at.file);
        all.extend(filling.map(|action| Action { diagnostic: on_gap.cloned(), ..action }));
        all.extend(entry::add_all(db, at.file));
    }
    all.extend(
        spell_as_declared(db, at).filter(|it| all.iter().all(|other| other.change != it.change)),
    );
    all.extend(touched().filter_map(|it| Some(mending(it, allow::action(db, at.file, it)?))));
    all.extend(describe(db, at));
    all.dedup_by(|a, b| a.change == b.change);
    all
}

fn work_out(db: &dyn Db, file: File, range: TextRange, fix: &Fix) -> Vec<Action> {
    let text = file.text(db);
    match fix {
        Fix::Edit(repair) => {
            vec![Action::new(
                repair.title.clone(),
                file,
                vec![Edit { range: repair.range, text: repair.text.clone() }],
            )]
        }
        Fix::Import(key) => imports(db, Schema::at(db, file, range.start()), *key, false),
        Fix::ImportInto(other, key) => {
            imports(db, schemas(db, *other).first().copied(), *key, true)
        }
        Fix::RemoveImport => {
            let edits = import::remove(text, file.parse(db).root(), range.start());
            Vec::from_iter(edits.map(|edits| {
                Action::new(format!("Remove the import of `{}`", &text[range]), file, edits)
            }))
        }
        Fix::AddEntry(mapping) => {
            Vec::from_iter(entry::add_one(db, Location { file, range }, *mapping))
        }
        Fix::Connect => Vec::from_iter(connect::action(db, file, range)),
    }
}

fn imports<'db>(
    db: &'db dyn Db,
    schema: Option<Schema<'db>>,
    key: Key,
    is_elsewhere: bool,
) -> Vec<Action> {
    const MOST: usize = 8;
    let Some(schema) = schema else { return Vec::new() };
    let reached = find_in_closure(db, schema, key).filter(|it| it.kind(db).is_importable());
    let others = index::importable(db, schema, key).into_iter().filter(|&it| Some(it) != reached);
    let fitting = reached
        .into_iter()
        .chain(others)
        .filter(|it| import::is_fit_source(db, schema, it.schema(db)));
    let habits = import::Habits::of(db, schema);
    let action = |decl: analysis::Decl<'db>| {
        let added = habits.add(decl)?;
        let whither =
            if is_elsewhere { format!(" to `{}`", schema.name(db)) } else { String::new() };
        let list = if added.is_whole { String::new() } else { format!(" ({})", decl.name(db)) };
        let title = format!("Add `{}{list}`{whither}", added.head);
        Some(Action::new(title, schema.file(db), vec![added.edit]))
    };
    fitting.take(MOST).filter_map(action).collect()
}

fn spell_as_declared(db: &dyn Db, at: Location) -> Option<Action> {
    let reference = references_at(db, at.file, at.range.start()).pop()?;
    let (written, declared) = (&at.file.text(db)[reference.range], reference.target.name(db));
    let is_spelt = match reference.role {
        Role::InString | Role::InStringContinued | Role::Implies => false,
        Role::InMapping => !matches!(reference.target, Target::Enumerator(_)),
        _ => true,
    };
    (is_spelt && written != declared && written.eq_ignore_ascii_case(declared)).then(|| {
        let edit = Edit { range: reference.range, text: declared.into() };
        Action::new(format!("Spell as declared: `{declared}`"), at.file, vec![edit])
    })
}

/// Adds an empty tagged remark for the declaration at the cursor, among the file's other descriptions.
fn describe(db: &dyn Db, at: Location) -> Option<Action> {
    let mut found = references_at(db, at.file, at.range.start()).into_iter();
    let target = found.find(|it| it.role == Role::Declares)?.target;
    let described = &remarks(db, at.file).descriptions;
    if described.iter().any(|it| it.subject == target && it.aspect.is_none()) {
        return None;
    }
    let schema = Schema::at(db, at.file, at.range.start())?;
    let mut tag: Vec<_> = target
        .decl()
        .iter()
        .flat_map(|it| it.enclosing(db))
        .map(|it| it.name(db).to_owned())
        .collect();
    tag.push(schema.name(db).to_owned());
    tag.reverse();
    match (target, target.local(db).map(|it| it.kind)) {
        (Target::Schema(_) | Target::Decl(_), _) => {}
        (_, Some(analysis::LocalKind::DomainRule)) => tag.push(format!("wr:{}", target.name(db))),
        (_, Some(analysis::LocalKind::UniqueRule)) => tag.push(format!("ur:{}", target.name(db))),
        (_, None | Some(analysis::LocalKind::Parameter)) => tag.push(target.name(db).to_owned()),
        _ => return None,
    }
    let text = at.file.text(db);
    let related =
        described.iter().rfind(|it| it.subject.decl() == target.decl()).or(described.last());
    let remark_end = |body: TextRange| {
        at.file.parse(db).remarks_in(TextRange::up_to(body.start())).last().map(|it| it.end())
    };
    let after =
        related.and_then(|it| remark_end(it.body)).unwrap_or(schema.placed(db).range().end());
    let rest = &text[TextRange::new(after, end_of_line(text, after))];
    let after =
        after + if rest.trim_start().starts_with("--") { TextSize::of(rest) } else { 0.into() };
    let edit = Edit::insert(text, after, &format!("\n\n(*\"{}\"\n\n*)", tag.join(".")));
    Some(Action::new(format!("Add a description of `{}`", target.name(db)), at.file, vec![edit]))
}
