//! The protocol's methods. Each hands its work to the host or to a worker.

use std::sync::{Arc, Once, OnceLock, mpsc};
use std::time::Duration;

use analysis::FileKind;
use ide::Snapshot;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::diagnostics::{self, Report};
use super::panels::{
    self, Description, DescriptionParams, Diagram, DiagramParams, Document, DocumentParams,
    LastDiagram,
};
use super::{actions, commands, cross_project, editing, lenses, navigation};
use crate::lsp::state::host::{self, Host};
use crate::lsp::state::server::Urgency::{self, Awaited, Decoration};
use crate::lsp::state::server::{Server, Whose, refused};
use crate::lsp::state::settings;
use crate::lsp::state::view::View;
use crate::lsp::wire::capabilities::{self, Declared};
use crate::lsp::wire::{client_process, uri};
use crate::lsp::workers::loader::{self, Event};
use crate::lsp::workers::{checker, early_reports, large_data, progress, publish};

/// How long the first diagnostics wait for the client's settings, which may name a library.
const SETTINGS_PATIENCE: Duration = Duration::from_millis(500);

pub struct Backend {
    client: Client,
    server: OnceLock<Arc<Server>>,
    started: Once,
    last_diagram: Arc<LastDiagram>,
}

#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DidShowParams {
    text_document: TextDocumentIdentifier,
}

impl Backend {
    pub fn new(client: Client) -> Backend {
        Backend {
            client,
            server: OnceLock::new(),
            started: Once::new(),
            last_diagram: Arc::default(),
        }
    }

    /// The first message after `initialize` starts all that speaks to the client.
    fn server(&self) -> &Arc<Server> {
        let server = self.server.get().expect("tower-lsp lets nothing through before `initialize`");
        self.started.call_once(|| {
            tokio::spawn(progress::report_status(server.clone()));
            tokio::spawn(progress::report_progress(server.clone()));
            fetch_settings(server);
            let (for_schemas, for_data) = (server.clone(), server.clone());
            crate::lsp::spawn("checker", move || checker::run(for_schemas));
            crate::lsp::spawn("large data", move || large_data::run(for_data));
        });
        server
    }

    async fn ask<P: Send + Sync + 'static, T: Send + 'static>(
        &self,
        document: Url,
        urgency: Urgency,
        params: P,
        work: impl Fn(&View, &P) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        if urgency == Awaited {
            self.server().visit(&document);
        }
        self.server()
            .answer(Whose::Document(&document), urgency, move |view| work(view, &params))
            .await
    }

    async fn jump(
        &self,
        params: GotoDefinitionParams,
        feature: &'static str,
        find: fn(&Snapshot, ide::Position) -> Option<ide::Jump>,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let document = of(&params.text_document_position_params);
        self.ask(document, Awaited, params, move |view, it| {
            navigation::jump(view, it, feature, find)
        })
        .await
    }

    async fn format(&self, document: Url, range: Option<Range>) -> Result<Option<Vec<TextEdit>>> {
        let formatted = self.ask(document.clone(), Awaited, document, move |view, it| {
            editing::format(view, it, range)
        });
        match formatted.await? {
            Ok(edits) => Ok(edits),
            Err(reason) => {
                self.client.show_message(MessageType::WARNING, reason).await;
                Ok(None)
            }
        }
    }

    pub async fn diagram(&self, params: DiagramParams) -> Result<Diagram> {
        let (document, last) = (params.text_document.uri.clone(), self.last_diagram.clone());
        self.server()
            .answer(Whose::Near(Some(&document)), Decoration, move |view| {
                panels::diagram(view, &params, &last)
            })
            .await?
            .map_err(refused)
    }

    pub async fn description(&self, params: DescriptionParams) -> Result<Option<Description>> {
        self.ask(params.text_document.uri.clone(), Decoration, params, panels::description).await
    }

    pub async fn document(&self, params: DocumentParams) -> Result<Option<Document>> {
        self.ask(params.text_document.uri.clone(), Decoration, params, panels::document).await
    }

    pub async fn did_show(&self, params: DidShowParams) {
        self.server().visit(&params.text_document.uri);
    }

    fn touch<'a>(&self, uris: impl Iterator<Item = &'a Url>) {
        let _ = self.server().loader.send(Event::Touched(uris.filter_map(uri::to_path).collect()));
    }
}

fn of(params: &TextDocumentPositionParams) -> Url {
    params.text_document.uri.clone()
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

fn set_settings(server: &Server, section: Option<&Value>) {
    server.change_and_load(|host| {
        host.is_awaiting_settings = false;
        let changed = section.filter(|&it| *it != *host.settings);
        if let Some(section) = changed {
            if section["closedFiles"] != host.settings["closedFiles"] {
                host.showing = None;
            }
            host.settings = Arc::new(section.clone());
        }
        changed.is_some()
    });
}

/// In tasks of their own: tower-lsp panics if the reply to a dropped request arrives.
fn fetch_settings(server: &Arc<Server>) {
    if server.declared.has("/workspace/configuration") {
        let (asking, waiting) = (server.clone(), server.clone());
        let asked = tokio::spawn(async move {
            let item = ConfigurationItem { scope_uri: None, section: Some("express".into()) };
            let reply = asking.client.configuration(vec![item]).await.unwrap_or_default();
            set_settings(&asking, reply.first().and_then(settings::section));
        });
        tokio::spawn(async move {
            if tokio::time::timeout(SETTINGS_PATIENCE, asked).await.is_err() {
                set_settings(&waiting, None);
            }
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        if let Some(process) = params.process_id {
            client_process::exit_with(process);
        }
        // The transport has put all capabilities there, and the root among the folders.
        let mut declared = Declared::new(params.capabilities.experimental.unwrap_or_default());
        declared.is_neovim = params.client_info.is_some_and(|it| it.name == "Neovim");
        let folders = uris(params.workspace_folders.unwrap_or_default());
        let given = params.initialization_options.as_ref().and_then(settings::section);
        let mut host = Host {
            settings: Arc::new(given.cloned().unwrap_or_default()),
            is_awaiting_settings: given.is_none() && declared.has("/workspace/configuration"),
            ..Host::default()
        };
        host.set_folders(&folders, &[]);
        let capabilities = capabilities::offered(&declared);
        let (sender, events) = mpsc::channel();
        let server = self
            .server
            .get_or_init(|| Arc::new(Server::new(self.client.clone(), declared, host, sender)))
            .clone();
        server.change_and_load(|_| true);
        crate::lsp::spawn("loader", move || loader::run(server, events));
        let server_info = ServerInfo {
            name: "express-lsp".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        };
        Ok(InitializeResult { capabilities, server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.server();
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, language_id, version, text } = params.text_document;
        let is_language = |name: &str| language_id.eq_ignore_ascii_case(name);
        let is_data = is_language("step") || FileKind::of_data(uri.path().as_ref()).is_some();
        let is_ours = uri::to_path(&uri).is_none_or(|path| {
            FileKind::of(&path).is_some()
                || self.server().host().projects.iter().any(|it| it.project.find(&path).is_some())
        });
        if is_ours || is_data || is_language("express") {
            self.server().change_and_load(|host| host.open(uri, version, text, is_data));
        }
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let (server, document) = (self.server(), params.text_document);
        server.change(|host| {
            host.edit(
                &document.uri,
                document.version,
                params.content_changes,
                server.declared.encoding,
            )
        });
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.touch([&params.text_document.uri].into_iter());
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.server().change_and_load(|host| host.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.touch(params.changes.iter().map(|it| &it.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        match settings::section(&params.settings) {
            Some(section) => set_settings(self.server(), Some(section)),
            None if self.server().declared.has("/workspace/configuration") => {
                fetch_settings(self.server())
            }
            None => {
                set_settings(self.server(), params.settings.is_object().then_some(&Value::Null))
            }
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let (added, removed) = (uris(params.event.added), uris(params.event.removed));
        self.server().change_and_load(|host| {
            host.set_folders(&added, &removed);
            true
        });
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::run(self.server(), params).await.map(Some)
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let document = params.text_document.uri;
        let near = document.clone();
        let report = self.server().answer(Whose::Near(Some(&near)), Decoration, move |view| {
            let of_settings = || {
                diagnostics::of_settings(view)
                    .into_iter()
                    .find(|it| it.path == host::key(&document))
            };
            let found =
                view.file(&document).and_then(|file| Report::of(view, file)).or_else(of_settings);
            found.unwrap_or_else(|| Report::empty(document.clone()))
        });
        let report = early_reports::pull(self.server(), &near, report).await?;
        publish::remember(self.server(), &report);
        Ok(report.into_document_report(params.previous_result_id.as_deref()).into())
    }

    async fn workspace_diagnostic(
        &self,
        params: WorkspaceDiagnosticParams,
    ) -> Result<WorkspaceDiagnosticReportResult> {
        let reports = self.server().answer_in_all(diagnostics::of_project).await?;
        let slow: Vec<_> = self.server().slow_reports.iter().map(|report| report.clone()).collect();
        let reports = reports.into_iter().flatten().chain(slow);
        Ok(diagnostics::of_workspace(reports, &params.previous_result_ids).into())
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.ask(of(&params.text_document_position_params), Awaited, params, navigation::hover)
            .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.jump(params, "definition", Snapshot::definition).await
    }

    async fn goto_declaration(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.jump(params, "declaration", Snapshot::definition).await
    }

    async fn goto_type_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.jump(params, "typeDefinition", Snapshot::type_definition).await
    }

    async fn goto_implementation(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.jump(params, "implementation", Snapshot::implementation).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        cross_project::references(self.server(), params).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.server().visit(&of(&params.text_document_position_params));
        self.ask(
            of(&params.text_document_position_params),
            Decoration,
            params,
            navigation::occurrences,
        )
        .await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.ask(params.text_document.uri.clone(), Decoration, params, navigation::outline).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        let search = move |view: &View| navigation::workspace_symbols(view, &params);
        Ok(Some(navigation::merged(self.server().answer_in_all(search).await?)))
    }

    async fn prepare_type_hierarchy(
        &self,
        params: TypeHierarchyPrepareParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.ask(
            of(&params.text_document_position_params),
            Awaited,
            params,
            navigation::prepare_types,
        )
        .await
    }

    async fn supertypes(
        &self,
        params: TypeHierarchySupertypesParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        let work =
            |view: &View, item: &_| navigation::related_types(view, item, Snapshot::supertypes);
        self.ask(params.item.uri.clone(), Awaited, params.item, work).await
    }

    async fn subtypes(
        &self,
        params: TypeHierarchySubtypesParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        let work =
            |view: &View, item: &_| navigation::related_types(view, item, Snapshot::subtypes);
        self.ask(params.item.uri.clone(), Awaited, params.item, work).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.ask(
            of(&params.text_document_position_params),
            Awaited,
            params,
            navigation::prepare_calls,
        )
        .await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.ask(params.item.uri.clone(), Awaited, params, navigation::incoming_calls).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.ask(params.item.uri.clone(), Awaited, params, navigation::outgoing_calls).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(params.text_document.uri.clone(), Decoration, params, navigation::inlay_hints)
            .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.ask(params.text_document.uri.clone(), Decoration, params, navigation::all_tokens).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.ask(params.text_document.uri.clone(), Decoration, params, navigation::tokens_in).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.ask(params.text_document.uri.clone(), Decoration, params, navigation::folds).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.ask(params.text_document.uri.clone(), Awaited, params, navigation::selections).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.ask(of(&params.text_document_position), Awaited, params, editing::completions).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.ask(of(&params.text_document_position_params), Awaited, params, editing::signature)
            .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        // Actions on the whole file are asked for by a save, which may be automatic.
        if params.context.only.is_none() {
            self.server().visit(&params.text_document.uri);
        }
        self.ask(params.text_document.uri.clone(), Decoration, params, actions::actions).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.ask(params.text_document.uri.clone(), Decoration, params, lenses::lenses).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.ask(of(&params), Awaited, params, editing::prepare_rename).await?.map_err(refused)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        cross_project::rename(self.server(), params).await?.map_err(refused)
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.format(params.text_document.uri, None).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.format(params.text_document.uri, Some(params.range)).await
    }
}
