//! Gives code actions in the form that the client takes.

use analysis::File;
use ide::Snapshot;
use serde_json::json;
use syntax::{LineIndex, TextSize};
use tower_lsp::lsp_types::*;

use super::{commands, convert, diagnostics, edit_safety, why};
use crate::lsp::state::view::View;

pub const KINDS: [CodeActionKind; 4] = [
    CodeActionKind::QUICKFIX,
    CodeActionKind::REFACTOR,
    CodeActionKind::SOURCE_FIX_ALL,
    CodeActionKind::SOURCE_ORGANIZE_IMPORTS,
];

type Tidying = fn(&Snapshot, File) -> Vec<ide::Edit>;

const ON_WHOLE_FILE: [(CodeActionKind, &str, Tidying); 2] = [
    (CodeActionKind::SOURCE_FIX_ALL, "Apply all safe fixes", Snapshot::fix_all),
    (CodeActionKind::SOURCE_ORGANIZE_IMPORTS, "Organize imports", Snapshot::organize_imports),
];

pub fn actions(view: &View, params: &CodeActionParams) -> Option<CodeActionResponse> {
    let at = view.within(&params.text_document.uri, params.range)?;
    if !view.client.takes_action_literals() && !view.client.wants_commands() {
        // It has declared no way to make an action's edit.
        return Some(Vec::new());
    }
    let only = params.context.only.as_deref();
    let is_wanted = |kind: &CodeActionKind| only.is_none_or(|only| is_among(kind, only));
    let mut all = Vec::new();
    if is_wanted(&CodeActionKind::QUICKFIX) || is_wanted(&CodeActionKind::REFACTOR) {
        for action in view.ide.actions(at) {
            let kind = match action.diagnostic {
                Some(_) => CodeActionKind::QUICKFIX,
                None => CodeActionKind::REFACTOR,
            };
            if is_wanted(&kind) {
                all.extend(offer(view, at.file, kind, action));
            }
        }
    }
    if is_wanted(&CodeActionKind::QUICKFIX) {
        all.extend(why::actions(view, at, &params.context));
    }
    // Editors ask for actions whenever the cursor moves, and for these only on a command or a save.
    for (kind, title, tidy) in ON_WHOLE_FILE {
        let is_asked_for = only.is_some_and(|only| is_among(&kind, only));
        let edits = if is_asked_for { tidy(&view.ide, at.file) } else { Vec::new() };
        if !edits.is_empty() {
            let (title, change) = (title.into(), vec![(at.file, edits)]);
            let action = ide::Action { title, change, diagnostic: None, is_preferred: false };
            all.extend(offer(view, at.file, kind, action));
        }
    }
    Some(all)
}

/// Kinds form a hierarchy: `source` holds `source.fixAll`.
fn is_among(kind: &CodeActionKind, wanted: &[CodeActionKind]) -> bool {
    wanted.iter().map(CodeActionKind::as_str).any(|wanted| {
        let rest = kind.as_str().strip_prefix(wanted);
        wanted.is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    })
}

fn offer(
    view: &View,
    file: File,
    kind: CodeActionKind,
    action: ide::Action,
) -> Option<CodeActionOrCommand> {
    let client = &view.client;
    let bare = CodeAction { title: action.title.clone(), kind: Some(kind), ..Default::default() };
    if let Err(reason) = edit_safety::check(view, &action.change) {
        let disabled = CodeAction { disabled: Some(CodeActionDisabled { reason }), ..bare };
        let is_shown = client.takes_action_literals()
            && client.has("/textDocument/codeAction/disabledSupport");
        return is_shown.then(|| disabled.into());
    }
    let command = action.caret(view.db()).and_then(|caret| move_cursor(view, caret));
    let edit = convert::workspace_edit(view, action.change);
    if client.wants_commands() {
        let arguments = Some(vec![json!(edit)]);
        return Some(Command::new(bare.title, commands::APPLY_EDIT.into(), arguments).into());
    }
    let is_preferred =
        action.is_preferred && client.has("/textDocument/codeAction/isPreferredSupport");
    let whole = CodeAction {
        diagnostics: action.diagnostic.map(|it| vec![diagnostics::convert(view, file, &it)]),
        edit: Some(edit),
        command,
        is_preferred: is_preferred.then_some(true),
        ..bare
    };
    Some(whole.into())
}

/// A client runs an action's command after it has made the edit.
fn move_cursor(view: &View, caret: ide::Caret) -> Option<Command> {
    if !view.client.shows_documents() {
        return None;
    }
    let (before, encoding) = (&caret.before, view.client.encoding);
    let column = LineIndex::new(before).line_col(before, TextSize::of(before), encoding).col;
    let at = Position::new(caret.line, column);
    let place = json!({"uri": view.uri(caret.file)?, "range": Range::new(at, at), "suggest": caret.is_at_gap});
    Some(Command::new("Go to the entry".into(), commands::SHOW.into(), Some(vec![place])))
}
