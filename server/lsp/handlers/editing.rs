//! Answers the requests that help to write: completion, signatures, renaming and formatting.

use analysis::File;
use ide::Edit;
use syntax::SyntaxError;
use tower_lsp::lsp_types::*;

use super::convert;
use crate::lsp::state::view::View;

pub fn completions(view: &View, params: &CompletionParams) -> Option<CompletionResponse> {
    let at = view.at(&params.text_document_position)?;
    let trigger = params.context.as_ref().map(|context| context.trigger_kind);
    let found = match trigger == Some(CompletionTriggerKind::TRIGGER_CHARACTER) {
        true => view.ide.triggered_completions(at),
        false => view.ide.completions(at),
    };
    let (range, typed) = (view.range(at.file, found.range), &at.file.text(view.db())[found.range]);
    let takes_snippets = view.client.has("/textDocument/completion/completionItem/snippetSupport");
    let takes_preselect =
        view.client.has("/textDocument/completion/completionItem/preselectSupport");
    let formats = "/textDocument/completion/completionItem/documentationFormat";
    let suggest = view.client.text("/experimental/expressSuggestCommand");
    let item = |(index, it): (usize, ide::Completion)| {
        let filter_text = Some(it.filter_text(typed));
        let command = suggest.filter(|_| takes_snippets && it.opens_list());
        let (text, format, mode) = match it.snippet.filter(|_| takes_snippets) {
            Some(snippet) => {
                (snippet, Some(InsertTextFormat::SNIPPET), InsertTextMode::ADJUST_INDENTATION)
            }
            None => (it.text, None, InsertTextMode::AS_IS),
        };
        CompletionItem {
            kind: Some(convert::completion_kind(view, it.kind)),
            detail: Some(it.detail).filter(|it| !it.is_empty()),
            documentation: convert::documentation(view, formats, &it.documentation),
            sort_text: Some(format!("{index:03}")),
            preselect: (index == 0 && takes_preselect).then_some(true),
            filter_text,
            insert_text_format: format,
            insert_text_mode: text.contains('\n').then_some(mode),
            text_edit: Some(TextEdit::new(range, text).into()),
            additional_text_edits: it
                .import
                .map(|edit| vec![convert::text_edit(view, at.file, edit)]),
            command: command.map(|name| Command::new("Suggest".into(), name.into(), None)),
            label: it.label,
            ..CompletionItem::default()
        }
    };
    let items = found.items.into_iter().enumerate().map(item).collect();
    Some(CompletionList { is_incomplete: found.is_incomplete, items }.into())
}

pub fn signature(view: &View, params: &SignatureHelpParams) -> Option<SignatureHelp> {
    const DECLARED: &str = "/textDocument/signatureHelp/signatureInformation";
    let found = view.ide.signature(view.at(&params.text_document_position_params)?)?;
    let takes_offsets =
        view.client.has(&format!("{DECLARED}/parameterInformation/labelOffsetSupport"))
            && found.label.is_ascii();
    let parameters = found.parameters.into_iter().map(|range| ParameterInformation {
        label: match takes_offsets {
            true => ParameterLabel::LabelOffsets([range.start as u32, range.end as u32]),
            false => ParameterLabel::Simple(found.label[range].to_owned()),
        },
        documentation: None,
    });
    let signature = SignatureInformation {
        parameters: Some(parameters.collect()),
        documentation: convert::documentation(
            view,
            &format!("{DECLARED}/documentationFormat"),
            &found.documentation,
        ),
        label: found.label,
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(found.active as u32),
    })
}

pub fn prepare_rename(
    view: &View,
    params: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let Some(at) = view.at(params) else { return Ok(None) };
    let (range, placeholder) = view.ide.prepare_rename(at)?;
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder {
        range: view.range(at.file, range),
        placeholder,
    }))
}

/// The layout is the project's, as on the command line, and not that of the editor's tab settings.
/// `Err` is why the file is left as it is.
pub fn format(
    view: &View,
    uri: &Url,
    range: Option<Range>,
) -> Result<Option<Vec<TextEdit>>, String> {
    let Some(file) = view.file(uri).filter(|it| it.is_express(view.db())) else { return Ok(None) };
    let text = file.text(view.db());
    let layout = view.project().config_for(file.path(view.db())).layout();
    let edits = match range.and_then(|range| view.within(uri, range)) {
        Some(within) => layout.format_range(text, within.range),
        None => layout.format(text).map(|formatted| Vec::from_iter(difference(text, &formatted))),
    };
    let edits = edits.map_err(|error| refusal(view, file, &error))?.into_iter();
    Ok(Some(
        edits.map(|(range, text)| convert::text_edit(view, file, Edit { range, text })).collect(),
    ))
}

fn refusal(view: &View, file: File, error: &SyntaxError) -> String {
    format!(
        "not formatted: on line {}, {}",
        view.position(file, error.range.start()).line + 1,
        error.message
    )
}

/// One edit from the first line that differs to the last, so that the rest keeps its marks and folds.
fn difference(old: &str, new: &str) -> Option<(syntax::TextRange, String)> {
    fn shared<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
        old.zip(new).take_while(|(a, b)| a == b).map(|(line, _)| line.len()).sum()
    }
    let start = shared(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let end =
        shared(old[start..].split_inclusive('\n').rev(), new[start..].split_inclusive('\n').rev());
    (old != new)
        .then(|| (syntax::span(start, old.len() - end), new[start..new.len() - end].to_owned()))
}
