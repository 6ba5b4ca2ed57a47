// A panel beside the editor that shows something the server makes of a schema, and keeps it current.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { type LanguageClient, LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import { isServed } from "./documents";
import { messageOf, type Server } from "./server";

const TYPING_PAUSE_MS = 300;

/** `name` is also that of its script and style sheet. `body` holds no text from a schema: that arrives in messages. */
export interface PanelPage {
  name: string;
  body: string;
  /** What the page may load besides those two, as directives of its content policy. */
  allows?: (webview: vscode.Webview) => string;
}

export interface PanelHost {
  extension: vscode.Uri;
  server: Server;
  /** Outlasts a reload of the window. */
  memory: vscode.Memento;
}

/** The place that a panel shows, in a form that can be stored as JSON. */
export interface Place {
  uri: string;
  line: number;
  character: number;
}

export function placeOf({ document, selection }: vscode.TextEditor): Place {
  return { uri: document.uri.toString(), line: selection.active.line, character: selection.active.character };
}

export abstract class LivePanel<ToPage, FromPage, State> {
  isOpen = true;
  protected readonly panel: vscode.WebviewPanel;
  /** What the panel shows. It is stored with each refresh, and a restored panel starts from it. */
  protected state: State | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    page: PanelPage,
    private readonly host: PanelHost,
    restored?: vscode.WebviewPanel,
  ) {
    const { extension, server, memory } = host;
    const assets = vscode.Uri.joinPath(extension, "dist");
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: true, enableForms: false, localResourceRoots: [assets] };
    this.panel =
      restored ??
      vscode.window.createWebviewPanel(`express.${page.name}`, "EXPRESS", beside, {
        ...options,
        retainContextWhenHidden: true,
      });
    if (restored) {
      // An update moves the extension to another folder.
      restored.webview.options = options;
      this.state = memory.get(restored.viewType);
    }
    const refresh = (): void => {
      this.refreshSoon();
    };
    // An edit to any schema counts, as a panel shows imported items too.
    const schemaFiles = vscode.workspace.createFileSystemWatcher("**/*.[eE][xX][pP]");
    const listeners = vscode.Disposable.from(
      this.panel.webview.onDidReceiveMessage((message: FromPage) => {
        this.receive(message).catch((error: unknown) => vscode.window.showErrorMessage(messageOf(error)));
      }),
      vscode.workspace.onDidChangeTextDocument((event) => {
        if (!isServed(event.document) || event.document.languageId === "step") return;
        this.noteEdit?.(event);
        refresh();
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (editor) this.follow(editor);
      }),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor === vscode.window.activeTextEditor) this.follow(textEditor);
      }),
      schemaFiles,
      schemaFiles.onDidChange(refresh),
      schemaFiles.onDidCreate(refresh),
      schemaFiles.onDidDelete(refresh),
      server.onDidChangeStatus(refresh),
      this.panel.onDidChangeViewState(refresh),
    );
    this.panel.onDidDispose(() => {
      this.isOpen = false;
      clearTimeout(this.timer);
      this.request?.cancel();
      listeners.dispose();
    });
    this.panel.webview.html = html(page, this.panel.webview, assets);
  }

  close(): void {
    this.panel.dispose();
  }

  protected noteEdit?(event: vscode.TextDocumentChangeEvent): void;
  protected abstract receive(message: FromPage): Promise<void>;
  /** Called when another editor becomes the active one, and when its cursor moves. */
  protected abstract follow(editor: vscode.TextEditor): void;
  /** Asks the server and, unless `token` was cancelled meanwhile, posts the answer. */
  protected abstract update(client: LanguageClient, token: vscode.CancellationToken): Promise<void>;
  protected abstract showProblem(message: string): void;

  protected refreshSoon(): void {
    clearTimeout(this.timer);
    if (this.panel.visible) this.timer = setTimeout(() => void this.refresh(), TYPING_PAUSE_MS);
  }

  protected async refresh(): Promise<void> {
    this.request?.cancel();
    this.request = new vscode.CancellationTokenSource();
    const token = this.request.token;
    try {
      await this.update(await this.host.server.required(), token);
    } catch (error) {
      if (token.isCancellationRequested) return;
      if (isOvertakenByEdit(error)) this.refreshSoon();
      else this.showProblem(messageOf(error));
    }
    if (this.isOpen) this.storeState();
  }

  protected storeState(): void {
    void this.host.memory.update(this.panel.viewType, this.state);
  }

  /** Opens a place, but never in the panel's own column, where the text would cover it. */
  protected async open(target: vscode.Location): Promise<void> {
    const editors = vscode.window.visibleTextEditors.filter(
      (editor) => editor.viewColumn !== undefined && editor.viewColumn !== this.panel.viewColumn,
    );
    const editor = editors.find(({ document }) => isSameFile(document.uri, target.uri)) ?? editors[0];
    await vscode.window.showTextDocument(target.uri, {
      selection: target.range,
      viewColumn: editor?.viewColumn ?? vscode.ViewColumn.Beside,
    });
  }

  protected post(message: ToPage): void {
    if (this.isOpen) void this.panel.webview.postMessage(message);
  }
}

export function isSameFile(one: vscode.Uri, other: vscode.Uri | undefined): boolean {
  return one.toString() === other?.toString();
}

function html({ name, body, allows }: PanelPage, webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (ending: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, `${name}.${ending}`)).toString();
  const nonce = randomUUID();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}; ${allows?.(webview) ?? ""}">
  <link rel="stylesheet" href="${asset("css")}">
  <title>EXPRESS ${name}</title>
</head>
<body>${body}
  <script nonce="${nonce}" src="${asset("js")}"></script>
</body>
</html>`;
}

function isOvertakenByEdit(error: unknown): boolean {
  const retried: number[] = [
    LSPErrorCodes.ContentModified,
    LSPErrorCodes.ServerCancelled,
    LSPErrorCodes.RequestCancelled,
  ];
  return error instanceof ResponseError && retried.includes(error.code);
}
