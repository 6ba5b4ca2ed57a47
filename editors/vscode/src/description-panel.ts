// The description panel: shows the declaration at the cursor as it will be published.

import path from "node:path";
import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import type { FromPage, ToPage } from "./description-messages";
import { isSchema } from "./documents";
import { readFigure } from "./figures";
import { LivePanel, type PanelHost, type PanelPage, type Place, placeOf } from "./live-panel";
import { descriptionRequest } from "./protocol";
import { messageOf } from "./server";

const descriptionPage: PanelPage = {
  name: "description",
  body: `
  <p id="problem" role="status" hidden></p>
  <h1 id="title"></h1>
  <main id="description"></main>`,
  allows: (webview) => `img-src data:; font-src ${webview.cspSource}`,
};

export class DescriptionPanel extends LivePanel<ToPage, FromPage, Place> {
  private shown: { subject: string; file: vscode.Uri; links: (vscode.Location | null)[] } | undefined;

  constructor(host: PanelHost, restored?: vscode.WebviewPanel) {
    super(descriptionPage, host, restored);
    this.panel.title = "Description";
  }

  show(editor: vscode.TextEditor): void {
    this.panel.reveal(undefined, true);
    this.follow(editor);
  }

  protected follow(editor: vscode.TextEditor): void {
    if (!isSchema(editor.document)) return;
    this.state = placeOf(editor);
    this.refreshSoon();
  }

  protected async receive(message: FromPage): Promise<void> {
    switch (message.kind) {
      case "loaded":
        return this.refresh();
      case "open": {
        // The cursor goes there, and so the panel does too.
        const target = this.shown?.links[message.link];
        return target ? this.open(target) : undefined;
      }
      case "figure":
        return this.sendFigure(message.path);
    }
  }

  protected async update(client: LanguageClient, token: vscode.CancellationToken): Promise<void> {
    if (!this.state) throw new Error("Open an EXPRESS schema to see its descriptions.");
    const { uri, line, character } = this.state;
    const params = { textDocument: { uri }, position: { line, character } };
    const found = await client.sendRequest(descriptionRequest, params, token);
    if (token.isCancellationRequested || !this.isOpen) return;
    if (!found) throw new Error("There is no schema in this file.");
    const { title, asciidoc, location, links } = found;
    const convert = client.protocol2CodeConverter;
    const subject = JSON.stringify([location.uri, title]);
    const places = links.map((link) => link && convert.asLocation(link));
    this.shown = { subject, file: convert.asUri(location.uri), links: places };
    this.panel.title = `Description: ${title}`;
    this.post({ kind: "description", subject, title, asciidoc });
  }

  protected showProblem(message: string): void {
    this.post({ kind: "problem", message });
  }

  private async sendFigure(written: string): Promise<void> {
    if (!this.shown) return;
    const { subject, file } = this.shown;
    const workspace = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
    try {
      if (file.scheme !== "file") throw new Error("the schema is in no folder");
      const source = await readFigure(written, path.dirname(file.fsPath), workspace);
      this.post({ kind: "figure", subject, path: written, source });
    } catch (error) {
      this.post({ kind: "no-figure", subject, path: written, reason: messageOf(error) });
    }
  }
}
