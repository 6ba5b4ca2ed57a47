// The extension's entry point: connects the server, the status items, the panels and the commands.

import * as vscode from "vscode";
import { command, serverCommands } from "./commands";
import { closeStaleSuggestions } from "./completion";
import { DescriptionPanel } from "./description-panel";
import type { DiagramView } from "./diagram-messages";
import { DiagramPanel } from "./diagram-panel";
import { isMapping, isSchema, needsServer, recogniseExchangeFiles, workspaceHasLibrary } from "./documents";
import { isSameFile } from "./live-panel";
import { Server } from "./server";
import { createProblemsItem, createStatusItem } from "./status-item";

let activeServer: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("EXPRESS", { log: true });
  const server = new Server(context.extensionPath, log);
  activeServer = server;

  const startFor = (document: vscode.TextDocument): void => {
    if (!server.wasStarted && needsServer(document)) server.start();
  };
  const startForLibrary = async (): Promise<void> => {
    if (!server.wasStarted && (await workspaceHasLibrary())) server.start();
  };
  const restartIfStarted = (): void => {
    if (server.wasStarted) void server.restart();
  };

  context.subscriptions.push(
    log,
    createStatusItem(server),
    createProblemsItem(server),
    serverCommands(server),
    panelCommands(context.extensionUri, server),
    closeStaleSuggestions(),
    recogniseExchangeFiles(),
    command("restartServer", () => server.restart()),
    command("showLog", () => {
      log.show(true);
    }),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidSaveTextDocument(startFor),
    vscode.workspace.onDidChangeWorkspaceFolders(startForLibrary),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("express.server.path")) restartIfStarted();
      else if (change.affectsConfiguration("express")) void server.sendSettings();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(restartIfStarted),
  );
  for (const document of vscode.workspace.textDocuments) startFor(document);
  void startForLibrary();
}

export async function deactivate(): Promise<void> {
  await activeServer?.stop();
}

/** There is one panel of each kind, which is opened again if it was closed. */
function panelCommands(extension: vscode.Uri, server: Server): vscode.Disposable {
  let diagram: DiagramPanel | undefined;
  let description: DescriptionPanel | undefined;
  const showDiagram = (view: DiagramView, file?: vscode.Uri): void => {
    const editor = editorOf(file);
    if (!editor || !(isSchema(editor.document) || isMapping(editor.document))) {
      throw new Error("Open an EXPRESS schema or a mapping to draw its diagram.");
    }
    if (diagram?.isOpen) diagram.show(editor, view);
    else diagram = new DiagramPanel(extension, server, editor, view);
  };
  return vscode.Disposable.from(
    command("showDiagram", (file?: vscode.Uri) => {
      showDiagram({ level: "entity" }, file);
    }),
    command("showFocusedDiagram", () => {
      showDiagram({ level: "entity", focus: nameAtCursor(), depth: 1 });
    }),
    command("showSchemaDiagram", () => {
      showDiagram({ level: "schema" });
    }),
    command("showPathDiagram", (file?: vscode.Uri) => {
      showDiagram({ level: "path" }, file);
    }),
    command("showDescription", (file?: vscode.Uri) => {
      const editor = editorOf(file);
      if (!editor || !isSchema(editor.document)) throw new Error("Open an EXPRESS schema to see its descriptions.");
      if (description?.isOpen) description.show(editor);
      else description = new DescriptionPanel(extension, server, editor);
    }),
  );
}

/** A button in an editor's title passes its file, which need not be the active one. */
function editorOf(file: vscode.Uri | undefined): vscode.TextEditor | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return file ? editors.find((editor) => isSameFile(file, editor?.document.uri)) : editors[0];
}

function nameAtCursor(): string | undefined {
  const editor = vscode.window.activeTextEditor;
  const word = editor?.document.getWordRangeAtPosition(editor.selection.active);
  return word && editor?.document.getText(word);
}
