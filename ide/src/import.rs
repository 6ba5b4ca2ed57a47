//! Writes and removes interface specifications.

use analysis::{Db, Decl, Schema, Workspace, scope};
use syntax::SyntaxKind::*;
use syntax::{Node, TextRange, TextSize, ast};

use crate::Edit;
use crate::authoring::citation::{around_part, import_remark, part_number};
use crate::authoring::new_module::commonest;
use crate::edit::{end_of_line, indentation, padding, start_of_line, starts_line};

/// Whether `importer` should be offered `source`: an ARM imports only ARMs, and a MIM or a resource none.
pub fn is_fit_source<'db>(db: &'db dyn Db, importer: Schema<'db>, source: Schema<'db>) -> bool {
    let name = importer.name(db).to_ascii_lowercase();
    match source.is_arm(db) {
        true => !name.ends_with("_mim") && !name.ends_with("_schema"),
        false => !importer.is_arm(db),
    }
}

/// How a schema writes its imports; or where it has none of a kind, how its like in the library do.
pub struct Habits<'db> {
    db: &'db dyn Db,
    schema: Schema<'db>,
    /// For the import of a resource, and of a module.
    styles: [Style<'db>; 2],
}

#[derive(Clone, Copy, Default)]
struct Style<'db> {
    is_whole: bool,
    has_list_on_same_line: bool,
    /// What stands before the part number in the remark that cites it, from the blanks on.
    citation: Option<&'db str>,
}

pub struct Added {
    pub edit: Edit,
    /// `USE FROM schema`
    pub head: String,
    pub is_whole: bool,
}

fn is_module(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.ends_with("_arm") || name.ends_with("_mim")
}

fn interfaces<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
) -> impl Iterator<Item = ast::Interface<'db>> {
    let head = schema.placed(db).children().take_while(|it| !it.kind().is_declaration());
    head.filter_map(ast::Interface::cast)
}

impl<'db> Style<'db> {
    /// What most imports of modules, or of resources, in `schemas` are like. `None` if they have none.
    fn of(db: &'db dyn Db, schemas: &[Schema<'db>], of_modules: bool) -> Option<Style<'db>> {
        let mut all = Vec::new();
        for &schema in schemas {
            let text = schema.file(db).text(db);
            for interface in interfaces(db, schema) {
                if interface.schema().is_some_and(|name| is_module(name.text()) == of_modules) {
                    let remark = import_remark(text, interface.range()).and_then(around_part);
                    let list = interface.child(ITEM_LIST);
                    all.push(Style {
                        is_whole: of_modules && interface.is_whole(),
                        has_list_on_same_line: list
                            .is_some_and(|it| !starts_line(text, it.start())),
                        citation: remark.map(|(before, ..)| before),
                    });
                }
            }
        }
        let most =
            |is_so: fn(&&Style<'db>) -> bool| 2 * all.iter().filter(is_so).count() > all.len();
        let is_cited = 2 * all.iter().filter(|it| it.citation.is_none()).count() <= all.len();
        (!all.is_empty()).then(|| Style {
            is_whole: most(|style| style.is_whole),
            has_list_on_same_line: most(|style| style.has_list_on_same_line),
            citation: commonest(all.iter().filter_map(|style| style.citation)).filter(|_| is_cited),
        })
    }
}

impl<'db> Habits<'db> {
    pub fn of(db: &'db dyn Db, schema: Schema<'db>) -> Habits<'db> {
        const SAMPLE: usize = 40;
        let others = || {
            let name = schema.file(db).path(db).file_name();
            let files =
                Workspace::get(db).files(db).iter().filter(|it| it.path(db).file_name() == name);
            let files: Vec<_> = files.collect();
            let sample = files.iter().step_by(files.len().div_ceil(SAMPLE).max(1));
            sample.flat_map(|&&file| analysis::schemas(db, file)).copied().collect::<Vec<_>>()
        };
        let styles = [false, true].map(|of_modules| {
            let style = Style::of(db, &[schema], of_modules)
                .or_else(|| Style::of(db, &others(), of_modules));
            style.unwrap_or_default()
        });
        Habits { db, schema, styles }
    }

    pub fn add(&self, decl: Decl<'db>) -> Option<Added> {
        let (db, schema) = (self.db, self.schema);
        let text = schema.file(db).text(db);
        let (name, source) = (decl.name(db), decl.schema(db));
        let is_type = decl.kind(db).is_named_type();
        let head = |by_use| {
            format!("{} FROM {}", if by_use { "USE" } else { "REFERENCE" }, source.name(db))
        };
        let interfaces: Vec<_> = interfaces(db, schema).collect();
        let fitting = interfaces.iter().filter(|it| {
            it.schema().is_some_and(|it| it.key() == source.key(db)) && (is_type || !it.is_use())
        });
        let listed = fitting.filter_map(|it| Some((it.items().last()?, it)));
        if let Some((last, interface)) = listed.min_by_key(|(_, it)| !it.is_use()) {
            let list = interface.child(ITEM_LIST)?;
            let is_column =
                text[list.range()].contains(['\n', '\r']) || starts_line(text, list.start());
            let gap =
                if is_column { format!("\n{}", padding(text, last.start())) } else { " ".into() };
            let edit = Edit::insert(text, last.range().end(), &format!(",{gap}{name}"));
            return Some(Added { edit, head: head(interface.is_use()), is_whole: false });
        }
        // Resource schemas only ever REFERENCE; modules USE.
        let by_use = is_type
            && (schema.is_arm(db)
                || is_module(schema.name(db))
                || interfaces.is_empty()
                || interfaces.iter().any(|it| it.is_use()));
        let last_alike = interfaces.iter().rfind(|it| it.is_use() == by_use).or(interfaces.last());
        let after = last_alike.map(|it| **it).or_else(|| schema.placed(db).child(SEMICOLON))?;
        let indent = last_alike.map_or("", |it| indentation(text, it.start()));
        let style = self.styles[usize::from(is_module(source.name(db)))];
        let is_whole = style.is_whole && by_use && !self.would_clash(source);
        let remark =
            style.citation.and_then(|before| Some(format!("{before}{}", part_number(db, source)?)));
        let (head, remark) = (head(by_use), remark.unwrap_or_default());
        let end = past_tail_remark(text, after);
        // A remark would swallow whatever else is on the line.
        let remark = if end == end_of_line(text, end) { &remark } else { "" };
        let written = match style.has_list_on_same_line {
            _ if is_whole => format!("{head};{remark}"),
            true => format!("{head} ({name});{remark}"),
            false => format!("{head}{remark}\n{indent}  ({name});"),
        };
        let is_close = interfaces.windows(2).last().is_some_and(|two| {
            text[TextRange::new(two[0].range().end(), two[1].start())].lines().count() <= 2
                && !text[..two[1].start().into()].replace('\r', "").ends_with("\n\n")
        });
        let gap = if is_close { "\n" } else { "\n\n" };
        Some(Added {
            edit: Edit::insert(text, end, &format!("{gap}{indent}{written}")),
            head,
            is_whole,
        })
    }

    /// Whether all of `source` would bring a second declaration under a name that is taken.
    fn would_clash(&self, source: Schema<'db>) -> bool {
        source.decls(self.db).iter().any(|&decl| {
            let taken = scope::lookup_now(self.db, self.schema, decl.key(self.db));
            taken.and_then(scope::Binding::likely).is_some_and(|other| other != decl)
        })
    }
}

/// The end of `node`, or of its line if only a tail remark follows it.
pub(crate) fn past_tail_remark(text: &str, node: Node<'_>) -> TextSize {
    let rest = TextRange::new(node.range().end(), end_of_line(text, node.range().end()));
    let is_bare = text[rest].trim().is_empty() || text[rest].trim_start().starts_with("--");
    if is_bare { rest.end() } else { rest.start() }
}

/// Takes the item at `offset` out of its list. The last item takes the specification with it, as
/// one without a list would import everything.
pub fn remove(text: &str, root: Node<'_>, offset: TextSize) -> Option<Vec<Edit>> {
    let around = root.path_to(offset);
    let interface = around.iter().copied().find_map(ast::Interface::cast)?;
    let item = around.iter().find(|it| it.kind() == INTERFACE_ITEM)?.range();
    let delete = |range| Edit { range, text: String::new() };
    if interface.items().count() == 1 {
        let mut range = TextRange::new(interface.start(), past_tail_remark(text, *interface));
        if starts_line(text, range.start()) && range.end() == end_of_line(text, range.end()) {
            let next = TextSize::of(text) - TextSize::of(text[range.end().into()..].trim_start());
            let start = start_of_line(text, range.start());
            let follows_blank =
                text[..start.into()].trim_end_matches([' ', '\t', '\r']).ends_with("\n\n")
                    || text[..start.into()].ends_with("\r\n\r\n");
            let one_line = range.end() + TextSize::of(syntax::line_ending(text));
            let end = if follows_blank { start_of_line(text, next) } else { one_line.min(next) };
            range = TextRange::new(start, end.max(range.end()));
        }
        return Some(vec![delete(range)]);
    }
    let parts: Vec<_> = interface.child(ITEM_LIST)?.children().collect();
    let index = parts.iter().position(|it| it.range() == item)?;
    let is_last = parts.get(index + 1).is_none_or(|it| it.kind() != COMMA);
    let comma = parts.get(if is_last { index.checked_sub(1)? } else { index + 1 })?.range();
    let whole = match is_last {
        true => TextRange::new(comma.start(), item.end()),
        false => {
            TextRange::new(item.start(), parts.get(index + 2).map_or(comma.end(), |it| it.start()))
        }
    };
    // A remark between them is not ours to delete.
    Some(match text[whole].contains("--") || text[whole].contains("(*") {
        true if is_last => vec![delete(comma), delete(item)],
        true => vec![delete(item), delete(comma)],
        false => vec![delete(whole)],
    })
}
