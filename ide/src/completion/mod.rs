//! Offers what can be written at the cursor.

mod code;
mod context;
mod keywords;
pub(crate) mod qualified;
mod usage;
mod weights;

use std::cell::OnceCell;

use analysis::{Db, Decl, DeclKind, FileKind, Schema, Target};
use rustc_hash::FxHashSet;
use syntax::{Key, TextRange};
use usage::Usage;
pub(crate) use usage::prime;

pub use weights::WEIGHTS;

use crate::authoring::completion::{self as mapping, keys};
use crate::edit::word_around;
use crate::{Edit, Kind, Markup, Position, fuzzy, hover, import};

/// Longer lists are cut. The editor asks again as more is typed.
const LONGEST: usize = 200;
/// With fewer letters typed, the next one may change the order, so the editor is to ask again.
const SETTLED: usize = 3;

/// After these an editor should ask for [`crate::Snapshot::triggered_completions`].
///
/// The last three open no list. They make VS Code close the one that it still shows while it waits
/// for an answer, from which Enter would accept an item over what has been typed since.
pub const TRIGGER_CHARACTERS: &[&str] =
    &[".", "\\", "'", "\"", ":", "(", " ", "{", "<", "#", ";", ",", ")"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// What has been typed of the name, which an item replaces.
    pub range: TextRange,
    /// The best first.
    pub items: Vec<Completion>,
    pub is_incomplete: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: Kind,
    pub detail: String,
    pub documentation: Markup,
    /// What is inserted.
    pub text: String,
    /// What is inserted instead by an editor that has tab stops.
    pub snippet: Option<String>,
    /// An edit further up that goes with it: as a rule, the import of a name that is not yet visible.
    pub import: Option<Edit>,
}

impl Completion {
    /// Whether its snippet leaves the cursor where a name must follow, so that a list helps at once.
    pub fn opens_list(&self) -> bool {
        matches!(self.kind, Kind::Keyword | Kind::Snippet)
            && self.snippet.as_ref().is_some_and(|snippet| snippet.contains('$'))
            && (keywords::precedes_name(&self.label) || keys::holds_name(&self.label))
    }

    /// What an editor should match `typed` against. Every item matches it equally well, so editors
    /// that sort by their own match, letter case included, keep our order.
    pub fn filter_text(&self, typed: &str) -> String {
        let start = self.label.get(..typed.len()).filter(|start| start.eq_ignore_ascii_case(typed));
        format!("{typed}{}", &self.label[start.map_or(0, str::len)..])
    }
}

/// How far from the cursor a name comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Nearness {
    Expected,
    Local,
    Schema,
    Imported,
    Language,
    Elsewhere,
}

/// A name that matches. Only those that make the list are worked out into a [`Completion`].
pub(crate) struct Candidate<'db> {
    quality: u8,
    nearness: Nearness,
    label: std::borrow::Cow<'db, str>,
    pub source: Source<'db>,
    pub text: Option<String>,
    pub snippet: Option<String>,
}

pub(crate) enum Source<'db> {
    Target(Target<'db>),
    Unimported(Schema<'db>, Decl<'db>),
    Other(Kind, &'static str),
    /// A whole reference path.
    Path(String),
    /// A clause of an entity's head, which takes out the `;` that ended the head.
    HeadClause(TextRange),
}

pub(crate) struct List<'db> {
    pub db: &'db dyn Db,
    pub at: Position,
    pub range: TextRange,
    pub typed: &'db str,
    pub candidates: Vec<Candidate<'db>>,
    /// Whether names were left out that more letters would bring in.
    pub is_partial: bool,
    /// Whether the editor asks by itself, after a trigger character.
    pub is_triggered: bool,
    /// Orders names that match equally well, in code.
    usage: Option<Usage<'db>>,
}

pub(crate) fn completions(db: &dyn Db, at: Position, is_triggered: bool) -> Completions {
    gather(db, at, is_triggered).finish()
}

/// A candidate, with what decides its place in the list.
pub struct ScoredWord {
    pub label: String,
    /// Features order only the words of one tier.
    pub tier: (u8, bool),
    /// Which column of [`WEIGHTS`] applies.
    pub column: usize,
    pub features: [f32; WEIGHTS.len()],
}

/// The candidates at `at` that are ordered by [`WEIGHTS`], the nearest first.
pub fn scored_words(db: &dyn Db, at: Position) -> Vec<ScoredWord> {
    let list = gather(db, at, false);
    let Some(usage) = &list.usage else { return Vec::new() };
    let mut scored = list.features();
    scored.sort_by_key(|(index, _)| list.candidates[*index].nearness);
    let words = scored.into_iter().map(|(index, features)| ScoredWord {
        label: list.candidates[index].label.to_string(),
        tier: list.tier(&list.candidates[index]),
        column: usage.role as usize,
        features: features.values(),
    });
    words.collect()
}

fn gather(db: &dyn Db, at: Position, is_triggered: bool) -> List<'_> {
    let text = at.file.text(db);
    let range = TextRange::new(word_around(text, at.offset).start(), at.offset);
    let typed = &text[range];
    let mut list = List {
        db,
        at,
        range,
        typed,
        candidates: Vec::new(),
        is_partial: false,
        is_triggered,
        usage: None,
    };
    // These often end a line, and a second blank only lays it out.
    let lead = list.before().strip_suffix(' ');
    let is_idle = list.before().ends_with([';', ',', ')', '>', '=', '#'])
        || lead.is_some_and(|lead| !lead.ends_with(|c: char| !c.is_whitespace()));
    if typed.starts_with(|c: char| c.is_ascii_digit())
        || is_triggered && is_idle && typed.is_empty()
    {
        return list;
    }
    match at.file.kind(db) {
        FileKind::Express => code::complete(&mut list),
        FileKind::Mapping(format) => mapping::complete(&mut list, format),
        _ => {
            qualified::in_link(&mut list);
        }
    }
    // Enter must not turn a new name into a keyword that merely has its letters.
    list.candidates.retain(|candidate| !candidate.is_reserved() || candidate.quality <= 2);
    list
}

/// `text` as a snippet that inserts just that.
pub(crate) fn literal(text: &str) -> String {
    text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}")
}

impl<'db> List<'db> {
    /// The text of the file before what has been typed.
    pub fn before(&self) -> &'db str {
        &self.at.file.text(self.db)[..self.range.start().into()]
    }

    /// Whether `mark` is what comes next on the line, after the word at the cursor.
    pub fn is_followed_by(&self, mark: char) -> bool {
        let rest = &self.at.file.text(self.db)[self.at.offset.into()..];
        rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_ \t".contains(c))
            .starts_with(mark)
    }

    pub fn matches(&self, label: &str) -> bool {
        fuzzy::quality(self.typed, label).is_some()
    }

    pub fn offer(
        &mut self,
        nearness: Nearness,
        label: impl Into<std::borrow::Cow<'db, str>>,
        source: Source<'db>,
    ) -> Option<&mut Candidate<'db>> {
        let label = label.into();
        let quality = fuzzy::quality(self.typed, &label)?;
        Some(self.candidates.push_mut(Candidate {
            quality,
            nearness,
            label,
            source,
            text: None,
            snippet: None,
        }))
    }

    pub fn target(
        &mut self,
        nearness: Nearness,
        target: Target<'db>,
    ) -> Option<&mut Candidate<'db>> {
        self.offer(nearness, target.name(self.db), Source::Target(target))
    }

    fn targets(&mut self, nearness: Nearness, targets: impl IntoIterator<Item = Target<'db>>) {
        for target in targets {
            self.target(nearness, target);
        }
    }

    pub fn decls(&mut self, nearness: Nearness, decls: impl IntoIterator<Item = Decl<'db>>) {
        self.targets(nearness, decls.into_iter().map(Target::Decl));
    }

    fn attributes_of(&mut self, nearness: Nearness, entity: Decl<'db>) {
        let all = analysis::inheritance::all_attributes(self.db, entity);
        self.targets(nearness, all.into_iter().map(Target::Attribute));
    }

    pub fn words(&mut self, nearness: Nearness, words: &[&'static str]) {
        for &word in words {
            let snippet = keywords::continued(self, word);
            if let Some(offered) = self.offer(nearness, word, Source::Other(Kind::Keyword, "")) {
                offered.snippet = snippet;
            }
        }
    }

    /// The schema names of the workspace, those that `near` imports first.
    fn schemas(&mut self, near: Option<Schema<'db>>, accept: impl Fn(&str) -> bool) {
        let db = self.db;
        let closure = near.map_or(&[][..], |it| analysis::scope::import_closure(db, it));
        let closure = closure.iter().filter(|it| accept(it.name(db)));
        self.targets(Nearness::Imported, closure.copied().map(Target::Schema));
        let mut all: Vec<_> =
            analysis::index::schema_index(db).values().map(|it| &*it.name).collect();
        all.retain(|name| accept(name) && self.matches(name));
        all.sort_unstable();
        for name in all {
            self.offer(Nearness::Elsewhere, name, Source::Other(Kind::Schema, "schema"));
        }
    }

    /// Whether a keyword is being typed, as its capitals show.
    fn is_keyword(&self, candidate: &Candidate<'db>) -> bool {
        candidate.is_reserved()
            && candidate.quality <= 1
            && self.typed.len() > 1
            && !self.typed.contains(char::is_lowercase)
    }

    /// What was typed in full comes first, then what starts as typed. Within each, what the place
    /// expects leads, and an import is a last resort.
    fn tier(&self, candidate: &Candidate<'db>) -> (u8, bool) {
        let by_match = match (candidate.quality, candidate.nearness == Nearness::Elsewhere) {
            _ if self.typed.is_empty() => 0,
            (0, false) => 0,
            _ if self.is_keyword(candidate) => 1,
            (0, true) => 2,
            (1 | 2, false) => 2 + candidate.quality,
            (1, true) => 5,
            (quality, false) => 3 + quality,
            (quality, true) => 6 + quality,
        };
        (by_match, candidate.nearness != Nearness::Expected)
    }

    /// The features of the candidates that start as typed, or have a word that does, by index.
    fn features(&self) -> Vec<(usize, weights::Features)> {
        let Some(usage) = &self.usage else { return Vec::new() };
        let close = self.candidates.iter().enumerate().filter(|(_, it)| it.quality <= 2);
        let (indexes, offered): (Vec<_>, Vec<_>) =
            close.map(|(index, it)| (index, (&*it.label, it.nearness))).unzip();
        indexes.into_iter().zip(usage.features(&offered)).collect()
    }

    /// The best first. Among equals the order of offering, nearest first, stays.
    fn take_sorted(&mut self) -> Vec<Candidate<'db>> {
        let mut costs: Vec<_> =
            self.candidates.iter().map(|it| f32::from(it.nearness as u8)).collect();
        if let Some(usage) = &self.usage {
            for (index, features) in self.features() {
                costs[index] = -features.score(usage.role);
            }
        }
        let mut all: Vec<_> = std::mem::take(&mut self.candidates).into_iter().zip(costs).collect();
        all.sort_by_cached_key(|(candidate, cost)| (self.tier(candidate), (100.0 * cost) as i32));
        all.into_iter().map(|(candidate, _)| candidate).collect()
    }

    fn finish(mut self) -> Completions {
        let candidates = self.take_sorted();
        // While the editor asks again, Enter accepts from the last list, over whatever has been typed since.
        let is_keyword = candidates.first().is_some_and(|first| self.is_keyword(first));
        let is_unsettled = self.typed.len() < SETTLED && candidates.len() > 1;
        let mut seen = FxHashSet::default();
        let mut distinct = candidates.into_iter().filter(|it| {
            let origin = match it.source {
                Source::Unimported(_, decl) => Some(decl),
                // Their labels are abridged, and may agree.
                Source::Path(_) => return true,
                _ => None,
            };
            seen.insert((Key::of(&it.label), origin))
        });
        let habits = OnceCell::new();
        let items =
            distinct.by_ref().take(LONGEST).filter_map(|it| it.work_out(&self, &habits)).collect();
        let is_cut = self.is_partial || distinct.next().is_some();
        Completions {
            range: self.range,
            items,
            is_incomplete: (is_cut || is_unsettled) && !is_keyword,
        }
    }
}

impl<'db> Candidate<'db> {
    fn is_reserved(&self) -> bool {
        matches!(
            self.source,
            Source::Other(Kind::Keyword | Kind::Snippet, _)
                | Source::Target(Target::Builtin(_))
                | Source::HeadClause(_)
        )
    }

    fn is_called(&self, db: &'db dyn Db) -> bool {
        match self.source {
            Source::Target(Target::Builtin(builtin)) => !builtin.is_constant(),
            Source::Target(Target::Decl(decl)) | Source::Unimported(_, decl) => {
                matches!(decl.kind(db), DeclKind::Function | DeclKind::Procedure)
                    && decl.node(db).has(syntax::SyntaxKind::PARAMETER_LIST)
            }
            _ => false,
        }
    }

    fn work_out(
        self,
        list: &List<'db>,
        habits: &OnceCell<import::Habits<'db>>,
    ) -> Option<Completion> {
        let db = list.db;
        let mut documentation = Markup::default();
        let mut import = None;
        let (kind, detail) = match self.source {
            Source::Other(kind, detail) => (kind, detail.to_owned()),
            Source::HeadClause(semicolon) => {
                import = Some(Edit { range: semicolon, text: String::new() });
                (Kind::Keyword, String::new())
            }
            Source::Path(path) => {
                documentation.code("text", &path);
                (Kind::Snippet, "reference path".to_owned())
            }
            Source::Unimported(schema, decl) => {
                let added = habits.get_or_init(|| import::Habits::of(db, schema)).add(decl)?;
                import = Some(added.edit);
                (Kind::of(db, Target::Decl(decl)), added.head)
            }
            Source::Target(target) => {
                if let Target::Builtin(builtin) = target {
                    documentation.paragraph(hover::prose(builtin.summary));
                }
                (Kind::of(db, target), detail(db, target))
            }
        };
        let label = self.label.into_owned();
        let text = self.text.unwrap_or_else(|| label.clone());
        // Neovim inserts only the first word of an item that is no snippet.
        let snippet = self.snippet.or_else(|| text.contains(' ').then(|| literal(&text)));
        Some(Completion { label, kind, detail, documentation, text, snippet, import })
    }
}

fn detail<'db>(db: &'db dyn Db, target: Target<'db>) -> String {
    match target {
        Target::Schema(_) => "schema".into(),
        Target::Decl(decl) => format!("{} in {}", decl.kind(db).word(), decl.schema(db).name(db)),
        Target::Attribute(attr) => {
            format!("{}, of {}", attr.ty(db).display(db), attr.entity.name(db))
        }
        Target::Enumerator(item) => item.owner.name(db).to_owned(),
        Target::Builtin(builtin) => builtin.signature(),
        _ => target.local(db).map_or(String::new(), |it| it.ty.display(db)),
    }
}
