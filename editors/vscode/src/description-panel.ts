// The description panel: shows the declaration at the cursor as it will be published.

import path from "node:path";
import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import type { FromPage, ToPage } from "./description-messages";
import { isSchema } from "./documents";
import { readFigure } from "./figures";
import { LivePanel, type PanelPage } from "./live-panel";
import { descriptionRequest } from "./protocol";
import { messageOf, type Server } from "./server";

const descriptionPage: PanelPage = {
  name: "description",
  body: `
  <p id="problem" role="status" hidden></p>
  <h1 id="title"></h1>
  <main id="description"></main>`,
  allows: (webview) => `img-src data:; font-src ${webview.cspSource}`,
};

export class DescriptionPanel extends LivePanel<ToPage, FromPage> {
  private at: { file: vscode.Uri; cursor: vscode.Position };
  private shown: { subject: string; file: vscode.Uri; links: (vscode.Location | null)[] } | undefined;

  constructor(extension: vscode.Uri, server: Server, editor: vscode.TextEditor) {
    super(descriptionPage, extension, server);
    this.at = { file: editor.document.uri, cursor: editor.selection.active };
    this.panel.title = "Description";
  }

  show(editor: vscode.TextEditor): void {
    this.panel.reveal(undefined, true);
    this.follow(editor);
  }

  protected follow({ document, selection }: vscode.TextEditor): void {
    if (!isSchema(document)) return;
    this.at = { file: document.uri, cursor: selection.active };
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
    const params = {
      textDocument: { uri: client.code2ProtocolConverter.asUri(this.at.file) },
      position: client.code2ProtocolConverter.asPosition(this.at.cursor),
    };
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
