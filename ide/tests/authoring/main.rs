//! Writing a new module: its files, drafted entries, suggested paths, and the completion that leads there.

extern crate express_lsp_ide as ide;

mod aliases;
mod drafts;
mod generated;
#[expect(dead_code, reason = "the tests of the other features use the rest")]
#[path = "../features/library.rs"]
mod library;
mod narrowing;
mod paths;
mod properties;
mod typing;

use ide::{Action, Edit, Location};
use library::{Library, Session};
use syntax::TextRange;

const ARM: &str = "tram_line/arm.exp";
const MIM: &str = "tram_line/mim.exp";
const YAML: &str = "tram_line/mapping.yaml";
const XML: &str = "halt/module.xml";

fn rails() -> Library {
    Library(analysis::fixture::split(include_str!("library.txt")))
}

fn actions(session: &Session) -> Vec<Action> {
    let range = TextRange::empty(session.at.offset);
    session.ide.actions(Location { file: session.at.file, range })
}

fn action(session: &Session, title: &str) -> Action {
    let all = actions(session);
    let found = all.iter().find(|action| action.title.starts_with(title)).cloned();
    found.unwrap_or_else(|| panic!("only {:?}", Vec::from_iter(all.iter().map(|it| &it.title))))
}

fn text_of<'a>(session: &'a Session, path: &str) -> &'a str {
    let db = session.ide.db();
    session.files.iter().find(|file| file.path(db).ends_with(path)).unwrap().text(db)
}

/// The library after the first completion is accepted, as by an editor without snippets.
fn accept(session: &Session) -> Session {
    let found = session.ide.completions(session.at);
    let item = found.items.into_iter().next().expect("an item");
    let edits = item.import.into_iter().chain([Edit { range: found.range, text: item.text }]);
    session.apply(&vec![(session.at.file, edits.collect())])
}
