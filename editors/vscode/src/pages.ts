// Shows text that the server made, read-only beside the editor.

import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient/node";
import { PAGE_SCHEME } from "./documents";
import type { Page } from "./protocol";

const ENDINGS = { express: ".exp", markdown: ".md", text: ".txt" };

/** A page is served so that it can be navigated. It cannot be edited, so its problems are not the user's. */
export const handleDiagnostics: Middleware["handleDiagnostics"] = (uri, diagnostics, next) => {
  if (uri.scheme !== PAGE_SCHEME) next(uri, diagnostics);
};

export class Pages implements vscode.TextDocumentContentProvider, vscode.DocumentLinkProvider {
  private readonly texts = new Map<string, string>();
  private readonly links = new Map<string, Page["links"]>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.texts.get(uri.path) ?? "This page is from an earlier window. Run its command again.";
  }

  provideDocumentLinks(document: vscode.TextDocument): vscode.DocumentLink[] {
    return (this.links.get(document.uri.path) ?? []).map(({ range: { start, end }, target }) => {
      const { line, character } = target.range.start;
      const uri = vscode.Uri.parse(target.uri).with({ fragment: `L${line + 1},${character + 1}` });
      return new vscode.DocumentLink(new vscode.Range(start.line, start.character, end.line, end.character), uri);
    });
  }

  async show({ title, language, text, links }: Page): Promise<void> {
    // The last part of the path names the tab, and its ending picks the language.
    const name = title.replaceAll("/", "\u2215");
    const ending = name.endsWith(ENDINGS[language]) ? "" : ENDINGS[language];
    const uri = vscode.Uri.from({ scheme: PAGE_SCHEME, path: `/${name}${ending}` });
    this.texts.set(uri.path, text);
    this.links.set(uri.path, links);
    this.changed.fire(uri);
    if (language === "markdown") await vscode.commands.executeCommand("markdown.showPreviewToSide", uri);
    else await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }
}
