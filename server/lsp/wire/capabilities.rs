//! What the client can take, and what the server offers it.

use serde_json::Value;
use syntax::Encoding;
use tower_lsp::lsp_types::*;

use crate::lsp::handlers::{actions, commands, semantic_tokens};

/// What the client declared.
#[derive(Clone, Debug)]
pub struct Declared {
    pub encoding: Encoding,
    pub is_neovim: bool,
    all: Value,
}

impl Declared {
    pub fn new(capabilities: Value) -> Declared {
        let offered = capabilities["general"]["positionEncodings"].as_array().into_iter().flatten();
        let mut known = offered.filter_map(|it| match it.as_str()? {
            "utf-8" => Some(Encoding::Utf8),
            "utf-16" => Some(Encoding::Utf16),
            "utf-32" => Some(Encoding::Chars),
            _ => None,
        });
        let has_utf8 = known.clone().any(|it| it == Encoding::Utf8);
        let encoding =
            if has_utf8 { Encoding::Utf8 } else { known.next().unwrap_or(Encoding::Utf16) };
        Declared { encoding, is_neovim: false, all: capabilities }
    }

    /// Whether the capability at a JSON pointer is there, and is not `false`.
    pub fn has(&self, pointer: &str) -> bool {
        !matches!(self.all.pointer(pointer), None | Some(Value::Null | Value::Bool(false)))
    }

    pub fn text(&self, pointer: &str) -> Option<&str> {
        self.all.pointer(pointer)?.as_str()
    }

    /// Whether the list at a JSON pointer has `item`.
    pub fn lists(&self, pointer: &str, item: impl serde::Serialize) -> bool {
        let list = self.all.pointer(pointer).and_then(Value::as_array);
        list.is_some_and(|list| serde_json::to_value(item).is_ok_and(|item| list.contains(&item)))
    }

    /// Whether code actions have to be commands that ask it to apply an edit.
    pub fn wants_commands(&self) -> bool {
        !self.takes_action_literals() && self.has("/workspace/applyEdit")
    }

    pub fn takes_action_literals(&self) -> bool {
        self.has("/textDocument/codeAction/codeActionLiteralSupport")
    }

    /// Whether the server can move its cursor.
    pub fn shows_documents(&self) -> bool {
        self.has("/window/showDocument/support")
    }

    pub fn pulls_diagnostics(&self) -> bool {
        self.has("/textDocument/diagnostic")
    }
}

pub fn offered(client: &Declared) -> ServerCapabilities {
    let strings = |all: &[&str]| Some(all.iter().map(|it| it.to_string()).collect());
    ServerCapabilities {
        position_encoding: Some(match client.encoding {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
            Encoding::Chars => PositionEncodingKind::UTF32,
        }),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        })),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        declaration_provider: Some(DeclarationCapability::Simple(true)),
        type_definition_provider: Some(true.into()),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: strings(ide::TRIGGER_CHARACTERS),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: strings(&["(", ","]),
            ..Default::default()
        }),
        code_action_provider: Some(match client.takes_action_literals() {
            true => CodeActionProviderCapability::Options(CodeActionOptions {
                code_action_kinds: Some(actions::KINDS.into()),
                ..Default::default()
            }),
            false => true.into(),
        }),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: commands::offered(client),
            ..Default::default()
        }),
        rename_provider: Some(match client.has("/textDocument/rename/prepareSupport") {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(
            SemanticTokensOptions {
                legend: semantic_tokens::legend(),
                range: Some(true),
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            }
            .into(),
        ),
        diagnostic_provider: client.pulls_diagnostics().then(|| {
            DiagnosticServerCapabilities::Options(DiagnosticOptions {
                identifier: Some("express".into()),
                inter_file_dependencies: true,
                workspace_diagnostics: true,
                ..Default::default()
            })
        }),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        ..Default::default()
    }
}
