//! Supplies the parser with the texts that `include::` names.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use asciidoc_parser::attributes::Attrlist;
use asciidoc_parser::parser::{IncludeFileHandler, IncludeResolution};
use asciidoc_parser::{Document, Parser};

/// Gives the text at a path, which counts from the folder of the outermost text, or says why not.
pub type Loader<'a> = dyn FnMut(&str) -> Result<String, String> + 'a;

/// The anchor of a cross-reference that stands for a refused include. The refusal's number follows.
pub(super) const REFUSED: &str = "refused-include-";

/// How deep includes may nest.
const MOST_ROUNDS: usize = 8;

/// Texts that include each other would otherwise multiply at each level.
const MOST_INCLUDES: usize = 200;

/// The parser keeps its handler for good, so the handler cannot borrow the loader. Instead it notes
/// what it lacks, and the text is parsed again once that is loaded.
#[derive(Debug, Default)]
struct Includes(RefCell<State>);

#[derive(Debug, Default)]
struct State {
    loaded: BTreeMap<String, Result<String, String>>,
    wanted: Vec<String>,
    refusals: Vec<(String, String)>,
    served: usize,
}

impl IncludeFileHandler for Includes {
    fn resolve_target<'src>(
        &self,
        includer: Option<&str>,
        target: &str,
        _: &Attrlist<'src>,
        _: &Parser,
    ) -> IncludeResolution {
        let path = match includer.and_then(|includer| includer.rsplit_once('/')) {
            Some((folder, _)) if !target.starts_with('/') => format!("{folder}/{target}"),
            _ => target.to_owned(),
        };
        let state = &mut *self.0.borrow_mut();
        state.served += 1;
        let reason = match state.loaded.get(&path) {
            _ if includer == Some(&path) => "it includes itself".to_owned(),
            _ if state.served > MOST_INCLUDES => "there are too many includes".to_owned(),
            Some(Ok(text)) => return IncludeResolution::Found(text.as_str().into()),
            Some(Err(reason)) => reason.clone(),
            None => {
                state.wanted.push(path.clone());
                "includes are nested too deep".to_owned()
            }
        };
        state.refusals.push((path, reason));
        IncludeResolution::Found(format!("<<{REFUSED}{}>>", state.refusals.len() - 1).into())
    }
}

/// The tree of `text`, and each include that was not followed, with the reason.
pub(super) fn parse(
    text: &str,
    load: &mut Loader<'_>,
) -> (Document<'static>, Vec<(String, String)>) {
    let includes = Rc::new(Includes::default());
    let mut parser = super::parser().with_include_file_handler(includes.clone());
    let mut round = 0;
    loop {
        let document = parser.parse_deferred(text);
        let state = &mut *includes.0.borrow_mut();
        let refusals = std::mem::take(&mut state.refusals);
        if state.wanted.is_empty() || round == MOST_ROUNDS {
            return (document, refusals);
        }
        for path in std::mem::take(&mut state.wanted) {
            state.loaded.entry(path).or_insert_with_key(|path| load(path));
        }
        state.served = 0;
        round += 1;
    }
}
