//! Writes the pages of one document: headings, anchors and links, and the marks for what is missing.

mod anchors;
mod code;
mod inlines;
mod prose;

use std::fmt::Write;
use std::path::Path;
use std::rc::Rc;

use analysis::{Db, Decl, File, LocalKind, Schema, Target};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{TextRange, TextSize};

use self::anchors::Anchors;
use self::prose::ProseState;
use super::site::{Plan, Site};
use super::sources::Names;
use super::wording::Arg;
use super::{Missing, Notice, Report, Setup};

/// Stands on both sides of the number of a blank, which is filled in when more is known.
const BLANK_MARK: char = '\u{1}';

/// One HTML file of a document, without its frame.
#[derive(Default)]
pub struct Page {
    pub file_name: String,
    /// What sets it apart from the document's other pages, as HTML. The first page has none.
    pub label: String,
    pub cover: String,
    pub body: String,
}

/// An entry of the contents.
pub struct Heading {
    pub page: usize,
    pub id: String,
    /// 1 for `4`, 2 for `4.2`.
    pub depth: usize,
    /// With its number.
    pub html: String,
}

pub struct Writer<'a, 'db> {
    pub db: &'db dyn Db,
    pub site: &'a Site,
    pub plan: &'a Plan,
    pub setup: Setup<'a>,
    /// The body of the page that is being written.
    pub html: String,
    /// The last is the one that is being written.
    pub pages: Vec<Page>,
    pub headings: Vec<Heading>,
    pub report: Report,
    /// In an editor's preview, the places that `data-source` attributes stand for.
    pub sources: Option<Vec<(File, TextRange)>>,
    /// In a preview, the only page that there is to link to.
    pub only_page: Option<&'a str>,
    /// In the preview of one clause, the only declaration that there is to link to.
    pub only_clause: Option<Option<Decl<'db>>>,
    ids: FxHashSet<String>,
    addresses: FxHashMap<Target<'db>, Option<Rc<str>>>,
    names: FxHashMap<File, Rc<Names<'db>>>,
    blanks: Vec<String>,
    anchors: Anchors,
    prose: ProseState,
}

/// Adds formatted HTML to a writer's page.
macro_rules! put {
    ($writer:expr, $($format:tt)*) => {{
        let html = format!($($format)*);
        $writer.html.push_str(&html);
    }};
}
pub(super) use put;

impl<'a, 'db> Writer<'a, 'db> {
    pub fn new(db: &'db dyn Db, site: &'a Site, plan: &'a Plan, setup: Setup<'a>) -> Self {
        Writer {
            db,
            site,
            plan,
            setup,
            html: String::new(),
            pages: vec![Page { file_name: "index.html".into(), ..Page::default() }],
            headings: Vec::new(),
            report: Report::default(),
            sources: None,
            only_page: None,
            only_clause: None,
            ids: FxHashSet::default(),
            addresses: FxHashMap::default(),
            names: FxHashMap::default(),
            blanks: Vec::new(),
            anchors: Anchors::default(),
            prose: ProseState::default(),
        }
    }

    pub fn say(&self, key: &str) -> String {
        self.setup.wording.say(key)
    }

    pub fn fill(&self, key: &str, arguments: &[(&str, Arg<'_>)]) -> String {
        self.setup.wording.fill(key, arguments)
    }

    /// Writes a phrase that has no variables as a paragraph.
    pub fn paragraph(&mut self, key: &str) {
        put!(self, "<p>{}</p>\n", self.say(key));
    }

    /// What `write` writes, which is kept off the page.
    pub fn capture(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let page = std::mem::take(&mut self.html);
        write(self);
        std::mem::replace(&mut self.html, page)
    }

    pub fn joined(&self, items: &[String]) -> String {
        items.join(&self.say("list_separator"))
    }

    pub fn page(&mut self) -> &mut Page {
        self.pages.last_mut().expect("a writer starts with a page")
    }

    pub fn start_page(&mut self, file_name: String, label: String) {
        self.page().body = std::mem::take(&mut self.html);
        self.pages.push(Page { file_name, label, ..Page::default() });
        self.ids.clear();
        self.addresses.clear();
    }

    /// Ends the last page, and fills in every blank.
    pub fn finish(&mut self) {
        self.page().body = std::mem::take(&mut self.html);
        self.number_notes();
        self.resolve_cross_references();
        for page in self.pages.iter_mut().filter(|_| !self.blanks.is_empty()) {
            page.body = filled(&page.body, &self.blanks);
        }
    }

    /// Leaves room for HTML that is not known yet, and gives the index of that in `blanks`.
    fn blank(&mut self) -> usize {
        put!(self, "{BLANK_MARK}{}{BLANK_MARK}", self.blanks.len());
        self.blanks.push(String::new());
        self.blanks.len() - 1
    }

    /// `wanted`, or a variant of it if the page has that id already.
    pub fn unique_id(&mut self, wanted: &str) -> String {
        let (mut id, mut count) = (wanted.to_owned(), 1);
        while !self.ids.insert(id.clone()) {
            count += 1;
            id = format!("{wanted}-{count}");
        }
        id
    }

    /// Starts a clause. `number` is such as `4.2` or `B`, and is empty for the introduction and its like.
    pub fn heading(&mut self, number: &str, id: &str, title: &str) {
        let (id, html) = self.heading_outside_contents(number, id, title);
        let depth = number.split('.').count();
        self.headings.push(Heading { page: self.pages.len() - 1, id, depth, html });
    }

    /// Like [`Self::heading`], for a clause that the contents do not list. Gives its id and its text.
    pub fn heading_outside_contents(
        &mut self,
        number: &str,
        id: &str,
        title: &str,
    ) -> (String, String) {
        self.number_notes();
        let id = self.unique_id(id);
        let level = (number.split('.').count() + 1).min(6);
        // The word "Annex" is left to the style sheet, so that every heading starts with its number.
        let prefix = if !number.is_empty() && number.chars().all(char::is_alphabetic) {
            format!(" data-prefix=\"{}\"", self.say("annex"))
        } else {
            String::new()
        };
        let html = match number {
            "" => title.to_owned(),
            _ => format!("<span class=\"number\">{number}</span> {title}"),
        };
        put!(self, "<h{level} id=\"{id}\"{prefix}>{html}</h{level}>\n");
        self.register_anchor(&id, &id, if number.is_empty() { title } else { number });
        (id, html)
    }

    /// Starts a clause whose title is the phrase `key`.
    pub fn clause(&mut self, number: &str, key: &str) {
        self.heading(number, &key.replace('_', "-"), &self.say(key));
    }

    /// A title within a clause.
    pub fn label(&mut self, html: &str) {
        put!(self, "<p class=\"label\">{html}</p>\n");
    }

    /// Counts `count` things as missing, and gives the mark that says so in the words `html`.
    pub fn missing_mark(&mut self, kind: Missing, count: usize, html: &str) -> String {
        *self.report.missing.entry(kind).or_default() += count;
        format!("<span class=\"missing\">{html}</span>")
    }

    /// Writes that something is missing, in the words of the phrase `key`.
    pub fn missing(&mut self, kind: Missing, key: &str) {
        let mark = self.missing_mark(kind, 1, &self.say(key));
        put!(self, "<p>{mark}</p>\n");
    }

    pub fn notice(&self, file: File, offset: TextSize, message: String) -> Notice {
        let line = file.lines(self.db).line_of(offset) + 1;
        Notice { path: file.path(self.db).to_owned(), line, message }
    }

    pub fn warn(&mut self, file: File, offset: TextSize, message: String) {
        self.report.warnings.push(self.notice(file, offset, message));
    }

    pub fn names(&mut self, file: File) -> Rc<Names<'db>> {
        self.names.entry(file).or_insert_with(|| Rc::new(Names::of(self.db, file))).clone()
    }

    /// In a preview, the attribute that leads a click back to the source.
    pub fn source_attribute(&mut self, file: File, range: TextRange) -> String {
        let Some(sources) = &mut self.sources else { return String::new() };
        sources.push((file, range));
        format!(" data-source=\"{}\"", sources.len() - 1)
    }

    /// The address of an id on a page of the document `plan`, if that page is there to link to.
    pub fn address_in(&mut self, plan: &Plan, page: &str, id: &str) -> Option<String> {
        let is_this_document = plan.name == self.plan.name;
        if self.only_page.is_some_and(|only| !is_this_document || only != page) {
            return None;
        }
        let fragment = if id.is_empty() { String::new() } else { format!("#{id}") };
        Some(match is_this_document {
            true if self.page().file_name == page && !id.is_empty() => fragment,
            true => format!("{page}{fragment}"),
            false => format!("../{}/{page}{fragment}", plan.name),
        })
    }

    fn address(&mut self, target: Target<'db>) -> Option<Rc<str>> {
        if let Some(known) = self.addresses.get(&target) {
            return known.clone();
        }
        let (db, site) = (self.db, self.site);
        let holder = target.decl().and_then(|decl| decl.enclosing(db).last());
        let schema = match target {
            Target::Schema(schema) => schema,
            _ => holder?.schema(db),
        };
        let is_shown = self.only_clause.is_none_or(|only| only.is_some() && only == holder);
        let plan = site.plan_of(db, schema).filter(|_| is_shown);
        let address = plan.zip(id_of(db, target)).and_then(|(plan, id)| {
            let page = holder.map_or("index.html", |holder| plan.page_of(db, holder));
            self.address_in(plan, page, &id).map(Rc::from)
        });
        self.addresses.insert(target, address.clone());
        address
    }

    /// The tag that opens a link to `target`. `None` if the site has no place for it.
    pub fn link_opener(&mut self, target: Target<'db>) -> Option<String> {
        if let Some(address) = self.address(target) {
            return Some(format!("<a href=\"{address}\">"));
        }
        // A preview leads to the source of what it does not show.
        self.sources.as_ref().filter(|_| !matches!(target, Target::Local(..)))?;
        let (file, name, _) = target.declaration(self.db)?;
        Some(format!("<a href=\"#\"{}>", self.source_attribute(file, name.range())))
    }

    /// `html` as a link to `target`, or as it is if that would be a dead link.
    pub fn link(&mut self, target: Target<'db>, html: &str) -> String {
        match self.link_opener(target) {
            Some(opener) => format!("{opener}{html}</a>"),
            None => html.to_owned(),
        }
    }

    /// The name of `target`, as a link to it.
    pub fn name_link(&mut self, target: Target<'db>) -> String {
        self.link(target, &escaped(target.name(self.db)))
    }

    /// `html` as a link to the document of the module `name`, if the site has that.
    pub fn module_link(&mut self, name: &str, html: &str) -> String {
        let site = self.site;
        match site.plan_named(name).and_then(|plan| self.address_in(plan, "index.html", "")) {
            Some(address) => format!("<a href=\"{address}\">{html}</a>"),
            None => html.to_owned(),
        }
    }
}

/// The id of the place where a document tells of `target`: `schema`, `schema.item` or `schema.item.member`.
pub fn id_of<'db>(db: &'db dyn Db, target: Target<'db>) -> Option<String> {
    if let Target::Schema(schema) = target {
        return Some(schema_id(db, schema));
    }
    let decl = target.decl()?;
    let holder = decl.enclosing(db).last()?;
    let mut id = format!("{}.{}", schema_id(db, holder.schema(db)), id_part(holder.name(db)));
    match target {
        // A variable is told of nowhere, and what is declared in an algorithm only as part of that.
        Target::Local(..) if decl != holder => return None,
        Target::Local(..) => match target.local(db)?.kind {
            LocalKind::Parameter | LocalKind::DomainRule | LocalKind::UniqueRule => {}
            _ => return None,
        },
        Target::Decl(_) => return Some(id),
        _ if decl != holder => return Some(id),
        _ => {}
    }
    _ = write!(id, ".{}", id_part(target.name(db)));
    Some(id)
}

/// The ids of fixed clauses are single words too, so a schema called `scope` gets a dot after its name.
fn schema_id<'db>(db: &'db dyn Db, schema: Schema<'db>) -> String {
    let name = id_part(schema.name(db));
    if name.contains('_') { name } else { format!("schema.{name}") }
}

/// `name` in lower case, with only the characters that need no escape in an address.
pub fn id_part(name: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' };
    name.chars().map(|c| safe(c.to_ascii_lowercase())).collect()
}

pub fn file_name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// `text` as it is written in HTML, between tags or in a quoted attribute.
pub fn escaped(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    push_escaped(&mut html, text);
    html
}

/// Control characters are replaced, so no text can forge the marks of blanks.
pub fn push_escaped(html: &mut String, text: &str) {
    let mut done = 0;
    for (at, byte) in text.bytes().enumerate() {
        let replacement = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\n' | b'\t' => continue,
            b'\r' if text[at + 1..].starts_with('\n') => "",
            b'\r' | b'\x0c' => "\n",
            0..=0x1f | 0x7f => "\u{fffd}",
            _ => continue,
        };
        html.push_str(&text[done..at]);
        html.push_str(replacement);
        done = at + 1;
    }
    html.push_str(&text[done..]);
}

/// `html` with its blanks filled in. What fills a blank may have blanks of its own.
fn filled(html: &str, blanks: &[String]) -> String {
    let mut whole = String::with_capacity(html.len());
    for (index, piece) in html.split(BLANK_MARK).enumerate() {
        match piece.parse::<usize>().ok().and_then(|number| blanks.get(number)) {
            Some(content) if index % 2 == 1 => whole += &filled(content, blanks),
            _ => whole += piece,
        }
    }
    whole
}
