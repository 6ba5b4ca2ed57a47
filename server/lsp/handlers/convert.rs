//! Kinds, markup and edits in the protocol's terms, as far as the client has declared that it knows them.

use analysis::File;
use ide::{Change, Edit, Kind, Markup};
use tower_lsp::lsp_types::*;

use crate::lsp::state::view::View;
use crate::lsp::wire::capabilities::Declared;
use crate::lsp::wire::uri;

/// `capability` is where the client lists the kinds that it knows beyond the first protocol's.
pub fn symbol_kind(view: &View, capability: &str, kind: Kind) -> SymbolKind {
    let newer = |kind, older| if view.client.lists(capability, kind) { kind } else { older };
    match kind {
        Kind::Schema => SymbolKind::MODULE,
        Kind::Entity => SymbolKind::CLASS,
        Kind::Type => newer(SymbolKind::STRUCT, SymbolKind::INTERFACE),
        Kind::Select => SymbolKind::INTERFACE,
        Kind::Enumeration => SymbolKind::ENUM,
        Kind::Item => newer(SymbolKind::ENUM_MEMBER, SymbolKind::CONSTANT),
        Kind::Attribute => SymbolKind::FIELD,
        Kind::Constant => SymbolKind::CONSTANT,
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Rule => SymbolKind::METHOD,
        Kind::Label => SymbolKind::BOOLEAN,
        _ => SymbolKind::VARIABLE,
    }
}

pub fn completion_kind(view: &View, kind: Kind) -> CompletionItemKind {
    const KNOWN: &str = "/textDocument/completion/completionItemKind/valueSet";
    let newer = |kind, older| if view.client.lists(KNOWN, kind) { kind } else { older };
    match kind {
        Kind::Schema => CompletionItemKind::MODULE,
        Kind::Entity => CompletionItemKind::CLASS,
        Kind::Type => newer(CompletionItemKind::STRUCT, CompletionItemKind::INTERFACE),
        Kind::Select => CompletionItemKind::INTERFACE,
        Kind::Enumeration => CompletionItemKind::ENUM,
        Kind::Item => newer(CompletionItemKind::ENUM_MEMBER, CompletionItemKind::VALUE),
        Kind::Attribute => CompletionItemKind::FIELD,
        Kind::Constant => newer(CompletionItemKind::CONSTANT, CompletionItemKind::VALUE),
        Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Rule | Kind::Label => CompletionItemKind::METHOD,
        Kind::Parameter | Kind::Variable | Kind::TypeLabel => CompletionItemKind::VARIABLE,
        Kind::Keyword | Kind::Snippet => CompletionItemKind::KEYWORD,
        Kind::Operator => newer(CompletionItemKind::OPERATOR, CompletionItemKind::KEYWORD),
        Kind::Text | Kind::Number => CompletionItemKind::VALUE,
    }
}

/// `formats` is where the client lists the formats that it can show here.
pub fn markup(view: &View, formats: &str, markup: &Markup) -> MarkupContent {
    let address = |at: ide::Location| {
        let line = view.position(at.file, at.range.start()).line;
        view.uri(at.file).map_or(String::new(), |it| uri::link(&it, line))
    };
    if !view.client.lists(formats, MarkupKind::Markdown) {
        return MarkupContent { kind: MarkupKind::PlainText, value: markup.plain() };
    }
    // Neovim wraps a line as if the hidden address of each link took room, and so breaks words.
    let value = match view.settings["hoverLinks"].as_bool().unwrap_or(!view.client.is_neovim) {
        true => markup.markdown(&address),
        false => markup.markdown_without_links(),
    };
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub fn documentation(view: &View, formats: &str, text: &Markup) -> Option<Documentation> {
    (!text.is_empty()).then(|| match markup(view, formats, text) {
        MarkupContent { kind: MarkupKind::PlainText, value } => Documentation::String(value),
        content => Documentation::MarkupContent(content),
    })
}

pub fn text_edit(view: &View, file: File, edit: Edit) -> TextEdit {
    TextEdit::new(view.range(file, edit.range), edit.text)
}

/// The edits of one file.
pub struct FileEdits {
    pub uri: Url,
    version: Option<i32>,
    edits: Vec<TextEdit>,
}

pub fn file_edits(view: &View, change: Change) -> Vec<FileEdits> {
    let convert = |(file, edits): (File, Vec<Edit>)| {
        Some(FileEdits {
            uri: view.uri(file)?,
            version: view.document(file).map(|it| it.version),
            edits: edits.into_iter().map(|it| text_edit(view, file, it)).collect(),
        })
    };
    change.into_iter().filter_map(convert).collect()
}

pub fn workspace_edit(view: &View, change: Change) -> WorkspaceEdit {
    joined(&view.client, file_edits(view, change))
}

pub fn joined(client: &Declared, files: Vec<FileEdits>) -> WorkspaceEdit {
    if !client.has("/workspace/workspaceEdit/documentChanges") {
        return WorkspaceEdit::new(files.into_iter().map(|it| (it.uri, it.edits)).collect());
    }
    let versioned = files.into_iter().map(|FileEdits { uri, version, edits }| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(versioned.collect())),
        ..WorkspaceEdit::default()
    }
}
