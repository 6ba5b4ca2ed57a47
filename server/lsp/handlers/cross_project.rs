//! Carries references and renames from a project into the editor's other projects that have it as a library.

use std::collections::BTreeSet;
use std::sync::Arc;

use analysis::{File, FileKind};
use rustc_hash::FxHashMap;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::convert::{self, FileEdits};
use super::{edit_safety, navigation};
use crate::lsp::state::project_plan::Purpose;
use crate::lsp::state::server::{Server, Urgency, Whose};
use crate::lsp::state::view::View;

/// Where the thing at a position is declared, and the projects that may use it too.
#[derive(Default)]
struct Reach {
    declaration: Option<TextDocumentPositionParams>,
    dependents: Vec<Purpose>,
}

fn reach(view: &View, params: &TextDocumentPositionParams) -> Option<Reach> {
    let at = view.at(params)?;
    let (file, name, _) = view.ide.target_at(at)?.declaration(view.db())?;
    let (dependents, uri) = (view.dependents(file), view.uri(file)?);
    let position = view.position(file, name.range().start());
    // A name that AS gives is not the declared one, and the declaration is not renamed with it.
    let word = view.ide.prepare_rename(at).map_or(name.text().to_owned(), |(_, word)| word);
    let declaration = TextDocumentPositionParams::new(TextDocumentIdentifier { uri }, position);
    let declaration = match word.eq_ignore_ascii_case(name.text()) {
        true => declaration,
        false => params.clone(),
    };
    Some(Reach { declaration: Some(declaration), dependents })
}

/// What a rename does in one project.
#[derive(Default)]
struct Renamed {
    edits: Vec<FileEdits>,
    warning: Option<String>,
}

fn is_own(view: &View, file: File) -> bool {
    !file.is_library(view.db()) && view.is_home_of(file.path(view.db()))
}

pub async fn references(server: &Server, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
    let (asked, document) = (params.clone(), &params.text_document_position.text_document.uri);
    let work = move |view: &View| {
        // In an exchange file, the references of a keyword are that file's instances.
        let at = &asked.text_document_position;
        let is_data = view.at(at).is_some_and(|at| at.file.kind(view.db()) == FileKind::Data);
        let reach = if is_data { None } else { reach(view, at) };
        (navigation::references(view, &asked), reach.unwrap_or_default())
    };
    let (mut found, reach) =
        server.answer(Whose::Document(document), Urgency::Awaited, work).await?;
    for purpose in &reach.dependents {
        let Some(text_document_position) = reach.declaration.clone() else { break };
        let asked = ReferenceParams { text_document_position, ..params.clone() };
        let work = move |view: &View| {
            let mut more = navigation::references(view, &asked).unwrap_or_default();
            more.retain(|place| view.file(&place.uri).is_some_and(|file| is_own(view, file)));
            more
        };
        let more = server.answer(Whose::Project(purpose), Urgency::Awaited, work).await?;
        found.get_or_insert_default().extend(more);
    }
    Ok(found)
}

/// The inner `Err` is why nothing is renamed.
pub async fn rename(
    server: &Server,
    params: RenameParams,
) -> Result<std::result::Result<Option<WorkspaceEdit>, String>> {
    let (at, name) = (params.text_document_position, Arc::new(params.new_name));
    let (document, new_name) = (at.text_document.uri.clone(), name.clone());
    let work = move |view: &View| {
        let Some(position) = view.at(&at) else { return Ok(None) };
        let ide::Renaming { change, warning, .. } = view.ide.renaming(position, &new_name)?;
        edit_safety::check(view, &change)?;
        let renamed = Renamed { edits: convert::file_edits(view, change), warning };
        Ok(Some((renamed, reach(view, &at).unwrap_or_default())))
    };
    let (Renamed { mut edits, warning }, reach) =
        match server.answer(Whose::Document(&document), Urgency::Awaited, work).await? {
            Ok(Some(found)) => found,
            other => return Ok(other.map(|_| None)),
        };
    let mut warnings = BTreeSet::from_iter(warning);
    for purpose in &reach.dependents {
        let (Some(at), name) = (reach.declaration.clone(), name.clone()) else { break };
        let edited: BTreeSet<_> = edits.iter().map(|file| file.uri.clone()).collect();
        let work = move |view: &View| rename_in_dependent(view, &at, &name, &edited);
        match server.answer(Whose::Project(purpose), Urgency::Awaited, work).await? {
            Ok(more) => {
                edits.extend(more.edits);
                warnings.extend(more.warning);
            }
            Err(reason) => return Ok(Err(reason)),
        }
    }
    server.host().expect_rename_in(edits.iter().map(|file| &file.uri));
    for warning in warnings {
        // VS Code makes a link of `[text](address)`, which a file may be named.
        server.client.show_message(MessageType::WARNING, warning.replace("](", "] (")).await;
    }
    Ok(Ok(Some(convert::joined(&server.declared, edits))))
}

/// Nothing of a library can be renamed, so this works on a copy of the project in which the files
/// that are already `edited` are its own.
fn rename_in_dependent(
    view: &View,
    at: &TextDocumentPositionParams,
    name: &str,
    edited: &BTreeSet<Url>,
) -> std::result::Result<Renamed, String> {
    let Some(at) = view.at(at) else { return Ok(Renamed::default()) };
    let edited: Vec<_> = edited.iter().filter_map(|uri| view.file(uri)).collect();
    let (db, mut copy) = (view.db(), analysis::Database::default());
    let mut originals = FxHashMap::default();
    let mut start = None;
    for &file in view.state.files.values() {
        let is_library = file.is_library(db) && !edited.contains(&file);
        let (path, source) = (file.path(db).to_owned(), file.source(db).clone());
        let twin = File::new(&copy, path, file.kind(db), is_library, source);
        originals.insert(twin, file);
        start = start.or((file == at.file).then_some(ide::Position { file: twin, ..at }));
    }
    copy.set_files(originals.keys().copied().collect());
    let is_example = |twin: &File| analysis::examples(db).contains(&originals[twin]);
    copy.set_examples(originals.keys().copied().filter(is_example).collect());
    let Some(start) = start else { return Ok(Renamed::default()) };
    let ide::Renaming { change, warning, .. } = ide::Snapshot::new(copy).renaming(start, name)?;
    let change = change.into_iter().map(|(twin, edits)| (originals[&twin], edits));
    let change: ide::Change = change.filter(|&(file, _)| is_own(view, file)).collect();
    edit_safety::check(view, &change)?;
    Ok(Renamed { edits: convert::file_edits(view, change), warning })
}
