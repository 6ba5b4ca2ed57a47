// The extension's entry point: connects the server, the status items, the panels and the commands.

import * as vscode from "vscode";
import { command, serverCommands } from "./commands";
import { closeStaleSuggestions } from "./completion";
import { findNoColours, needsServer, recogniseExchangeFiles, workspaceHasLibrary } from "./documents";
import { panelCommands } from "./panel-commands";
import { PathEnter } from "./path-enter";
import { Server } from "./server";
import { createProblemsItem, createStatusItem } from "./status-item";

let activeServer: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("EXPRESS", { log: true });
  const pathEnter = new PathEnter();
  const server = new Server(context.extensionPath, log, pathEnter);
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
    pathEnter,
    createStatusItem(server),
    createProblemsItem(server),
    serverCommands(server),
    panelCommands({ extension: context.extensionUri, server, memory: context.workspaceState }),
    closeStaleSuggestions(),
    findNoColours(),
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
