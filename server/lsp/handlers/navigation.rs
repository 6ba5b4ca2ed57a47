//! Answers the requests that only read: where things are, what they are, and how they relate.

use ide::{Access, FoldKind, InlayKind, Jump, Snapshot, Symbol};
use syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::*;

use super::{convert, semantic_tokens};
use crate::lsp::state::project_plan::Purpose;
use crate::lsp::state::view::View;
use crate::lsp::workers::large_data;

const DOCUMENT_KINDS: &str = "/textDocument/documentSymbol/symbolKind/valueSet";

pub fn hover(view: &View, params: &HoverParams) -> Option<Hover> {
    let at = view.at(&params.text_document_position_params)?;
    let found = view.ide.hover(at)?;
    let contents = convert::markup(view, "/textDocument/hover/contentFormat", &found.markup);
    Some(Hover {
        contents: HoverContents::Markup(contents),
        range: Some(view.range(at.file, found.range)),
    })
}

/// `feature` is the name under which the client declares whether it takes links.
pub fn jump(
    view: &View,
    params: &GotoDefinitionParams,
    feature: &str,
    find: fn(&Snapshot, ide::Position) -> Option<Jump>,
) -> Option<GotoDefinitionResponse> {
    let at = view.at(&params.text_document_position_params)?;
    let Jump { from, to } = find(&view.ide, at)?;
    if !view.client.has(&format!("/textDocument/{feature}/linkSupport")) {
        return Some(GotoDefinitionResponse::Array(
            to.iter().filter_map(|it| view.location(it.location)).collect(),
        ));
    }
    let link = |symbol: &Symbol| {
        let Location { uri, range } = view.location(symbol.location)?;
        Some(LocationLink {
            origin_selection_range: Some(view.range(at.file, from)),
            target_uri: uri,
            target_range: view.range(symbol.location.file, symbol.extent),
            target_selection_range: range,
        })
    };
    Some(GotoDefinitionResponse::Link(to.iter().filter_map(link).collect()))
}

pub fn references(view: &View, params: &ReferenceParams) -> Option<Vec<Location>> {
    let found = view
        .ide
        .references(view.at(&params.text_document_position)?, params.context.include_declaration);
    let mut all = Vec::with_capacity(found.len());
    for group in found.chunk_by(|a, b| a.file == b.file) {
        let Some(uri) = view.uri(group[0].file) else { continue };
        all.extend(
            group.iter().map(|it| Location::new(uri.clone(), view.range(it.file, it.range))),
        );
    }
    Some(all)
}

pub fn occurrences(
    view: &View,
    params: &DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let at = view.at(&params.text_document_position_params)?;
    let highlight = |(range, access)| DocumentHighlight {
        range: view.range(at.file, range),
        kind: Some(match access {
            Access::Read => DocumentHighlightKind::READ,
            Access::Write => DocumentHighlightKind::WRITE,
            Access::Mention => DocumentHighlightKind::TEXT,
        }),
    };
    Some(view.ide.occurrences(at).into_iter().map(highlight).collect())
}

pub fn outline(view: &View, params: &DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    let symbols = view.ide.outline(view.file(&params.text_document.uri)?);
    if view.client.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
        return Some(DocumentSymbolResponse::Nested(
            symbols.into_iter().map(|it| nested(view, it)).collect(),
        ));
    }
    let mut pending: Vec<_> = symbols.iter().rev().map(|it| (it, "")).collect();
    let mut all = Vec::new();
    while let Some((symbol, container)) = pending.pop() {
        all.extend(flat(view, DOCUMENT_KINDS, symbol, symbol.extent, container));
        pending.extend(symbol.children.iter().rev().map(|it| (it, symbol.name.as_str())));
    }
    Some(DocumentSymbolResponse::Flat(all))
}

#[expect(deprecated, reason = "the field has to be given")]
fn nested(view: &View, symbol: Symbol) -> DocumentSymbol {
    let file = symbol.location.file;
    DocumentSymbol {
        name: symbol.name,
        detail: Some(symbol.detail).filter(|it| !it.is_empty()),
        kind: convert::symbol_kind(view, DOCUMENT_KINDS, symbol.kind),
        tags: None,
        deprecated: None,
        range: view.range(file, symbol.extent),
        selection_range: view.range(file, symbol.location.range),
        children: Some(symbol.children.into_iter().map(|it| nested(view, it)).collect()),
    }
}

#[expect(deprecated, reason = "the field has to be given")]
fn flat(
    view: &View,
    kinds: &str,
    symbol: &Symbol,
    range: TextRange,
    container: &str,
) -> Option<SymbolInformation> {
    Some(SymbolInformation {
        name: symbol.name.clone(),
        kind: convert::symbol_kind(view, kinds, symbol.kind),
        tags: None,
        deprecated: None,
        location: view.location(ide::Location { range, ..symbol.location })?,
        container_name: Some(container.to_owned()).filter(|it| !it.is_empty()),
    })
}

pub fn workspace_symbols(view: &View, params: &WorkspaceSymbolParams) -> Vec<SymbolInformation> {
    let mut found = view.ide.workspace_symbols(&params.query);
    if let Purpose::Guest(key) = &view.state.purpose {
        found.retain(|it| view.state.open.get(&it.location.file) == Some(key));
    }
    let kinds = "/workspace/symbol/symbolKind/valueSet";
    found.iter().filter_map(|it| flat(view, kinds, it, it.location.range, &it.detail)).collect()
}

/// The symbols of several projects, the best of each first. Projects may share a library.
pub fn merged(lists: Vec<Vec<SymbolInformation>>) -> Vec<SymbolInformation> {
    let mut ranked: Vec<_> = lists.into_iter().flat_map(|it| it.into_iter().enumerate()).collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    let mut seen = std::collections::BTreeSet::new();
    ranked.retain(|(_, it)| seen.insert((it.location.uri.clone(), it.location.range.start)));
    ranked.into_iter().map(|(_, symbol)| symbol).collect()
}

fn call_item(view: &View, symbol: Symbol) -> Option<CallHierarchyItem> {
    let Location { uri, range } = view.location(symbol.location)?;
    Some(CallHierarchyItem {
        kind: convert::symbol_kind(view, DOCUMENT_KINDS, symbol.kind),
        range: view.range(symbol.location.file, symbol.extent),
        selection_range: range,
        name: symbol.name,
        detail: Some(symbol.detail),
        uri,
        tags: None,
        data: None,
    })
}

fn type_item(view: &View, symbol: Symbol) -> Option<TypeHierarchyItem> {
    let CallHierarchyItem { name, kind, detail, uri, range, selection_range, .. } =
        call_item(view, symbol)?;
    Some(TypeHierarchyItem {
        name,
        kind,
        detail,
        uri,
        range,
        selection_range,
        tags: None,
        data: None,
    })
}

/// An item of a hierarchy is known again by where its name is.
fn item_at(view: &View, uri: &Url, name: Range) -> Option<ide::Position> {
    view.within(uri, name).map(|it| ide::Position { file: it.file, offset: it.range.start() })
}

pub fn prepare_types(
    view: &View,
    params: &TypeHierarchyPrepareParams,
) -> Option<Vec<TypeHierarchyItem>> {
    Some(vec![type_item(view, view.ide.type_at(view.at(&params.text_document_position_params)?)?)?])
}

pub fn related_types(
    view: &View,
    item: &TypeHierarchyItem,
    find: fn(&Snapshot, ide::Position) -> Vec<Symbol>,
) -> Option<Vec<TypeHierarchyItem>> {
    let found = find(&view.ide, item_at(view, &item.uri, item.selection_range)?);
    Some(found.into_iter().filter_map(|it| type_item(view, it)).collect())
}

pub fn prepare_calls(
    view: &View,
    params: &CallHierarchyPrepareParams,
) -> Option<Vec<CallHierarchyItem>> {
    Some(vec![call_item(
        view,
        view.ide.callable_at(view.at(&params.text_document_position_params)?)?,
    )?])
}

pub fn incoming_calls(
    view: &View,
    params: &CallHierarchyIncomingCallsParams,
) -> Option<Vec<CallHierarchyIncomingCall>> {
    let call = |it: ide::Call| {
        let from_ranges =
            it.ranges.iter().map(|&range| view.range(it.other.location.file, range)).collect();
        Some(CallHierarchyIncomingCall { from: call_item(view, it.other)?, from_ranges })
    };
    let at = item_at(view, &params.item.uri, params.item.selection_range)?;
    Some(view.ide.incoming_calls(at).into_iter().filter_map(call).collect())
}

pub fn outgoing_calls(
    view: &View,
    params: &CallHierarchyOutgoingCallsParams,
) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let at = item_at(view, &params.item.uri, params.item.selection_range)?;
    let call = |it: ide::Call| {
        let from_ranges = it.ranges.iter().map(|&range| view.range(at.file, range)).collect();
        Some(CallHierarchyOutgoingCall { to: call_item(view, it.other)?, from_ranges })
    };
    Some(view.ide.outgoing_calls(at).into_iter().filter_map(call).collect())
}

pub fn inlay_hints(view: &View, params: &InlayHintParams) -> Option<Vec<InlayHint>> {
    let within = view.within(&params.text_document.uri, params.range)?;
    if view.settings["inlayHints"] == false || large_data::is_too_dense(view.db(), within) {
        return Some(Vec::new());
    }
    let found = view.ide.inlay_hints(within);
    let hint = |it: ide::InlayHint| InlayHint {
        position: view.position(within.file, it.offset),
        label: InlayHintLabel::String(it.label),
        kind: Some(if it.kind == InlayKind::Type {
            InlayHintKind::TYPE
        } else {
            InlayHintKind::PARAMETER
        }),
        padding_left: Some(it.kind == InlayKind::Type),
        padding_right: Some(it.kind == InlayKind::Parameter),
        text_edits: None,
        tooltip: None,
        data: None,
    };
    Some(found.into_iter().map(hint).collect())
}

pub fn all_tokens(view: &View, params: &SemanticTokensParams) -> Option<SemanticTokensResult> {
    let file = view.file(&params.text_document.uri)?;
    let range = TextRange::up_to(TextSize::of(file.text(view.db())));
    Some(semantic_tokens::tokens(view, ide::Location { file, range })?.into())
}

pub fn tokens_in(
    view: &View,
    params: &SemanticTokensRangeParams,
) -> Option<SemanticTokensRangeResult> {
    Some(
        semantic_tokens::tokens(view, view.within(&params.text_document.uri, params.range)?)?
            .into(),
    )
}

pub fn folds(view: &View, params: &FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    let fold = |it: ide::Fold| FoldingRange {
        start_line: it.first_line,
        end_line: it.last_line,
        kind: match it.kind {
            FoldKind::Block => None,
            FoldKind::Remark => Some(FoldingRangeKind::Comment),
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
        },
        ..FoldingRange::default()
    };
    Some(view.ide.folds(view.file(&params.text_document.uri)?).into_iter().map(fold).collect())
}

pub fn selections(view: &View, params: &SelectionRangeParams) -> Option<Vec<SelectionRange>> {
    /// Clients' JSON readers limit nesting, some to 128.
    const DEEPEST: usize = 64;
    let file = view.file(&params.text_document.uri)?;
    let grow = |&position: &Position| {
        let offset = view.offset(file, position);
        let ranges =
            view.ide.selections(ide::Position { file, offset }).into_iter().take(DEEPEST).rev();
        let wrap = |parent: Option<SelectionRange>, range| {
            Some(SelectionRange { range: view.range(file, range), parent: parent.map(Box::new) })
        };
        ranges.fold(None, wrap).or_else(|| wrap(None, TextRange::empty(offset)))
    };
    params.positions.iter().map(grow).collect()
}
