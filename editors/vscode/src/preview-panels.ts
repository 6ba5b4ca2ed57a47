// The panels that show what the server writes for a document: one declaration's clause, or the whole of it.

import type * as vscode from "vscode";
import type { LanguageClient, RequestType } from "vscode-languageclient/node";
import { isSchema, isServed } from "./documents";
import { LivePanel, type PanelHost, type Place, placeOf } from "./live-panel";
import type { FromPage, ToPage } from "./preview-messages";
import { descriptionRequest, documentRequest, type Preview, type PreviewParams } from "./protocol";

export interface PreviewKind {
  name: "description" | "document";
  title: string;
  request: RequestType<PreviewParams, Preview | null, void>;
  /** Whether the panel goes with the cursor into this document. */
  follows: (document: vscode.TextDocument) => boolean;
  /** What the user is told to open, if there is nothing to show. */
  advice: string;
}

export const DESCRIPTION: PreviewKind = {
  name: "description",
  title: "Description",
  request: descriptionRequest,
  follows: isSchema,
  advice: "Open an EXPRESS schema to see its descriptions.",
};

export const DOCUMENT: PreviewKind = {
  name: "document",
  title: "Document",
  request: documentRequest,
  follows: (document) => isServed(document) && document.languageId !== "step",
  advice: "Open an EXPRESS schema, or another file of a module, to see its document.",
};

export class PreviewPanel extends LivePanel<ToPage, FromPage, Place> {
  private sources: (vscode.Location | null)[] = [];

  constructor(
    private readonly kind: PreviewKind,
    host: PanelHost,
    restored?: vscode.WebviewPanel,
  ) {
    // A document has its title on its cover.
    const heading = kind === DESCRIPTION ? '<h1 id="title"></h1>' : "";
    const body = `<p id="problem" role="status" hidden></p><div class="document">${heading}<main id="text"></main></div>`;
    // Images come as data, and a formula has its spacing in attributes.
    super({ name: kind.name, body, allows: () => "img-src data:; style-src-attr 'unsafe-inline'" }, host, restored);
    this.panel.title = kind.title;
  }

  show(editor: vscode.TextEditor): void {
    this.panel.reveal(undefined, true);
    this.follow(editor);
  }

  protected follow(editor: vscode.TextEditor): void {
    if (!this.kind.follows(editor.document)) return;
    this.state = placeOf(editor);
    this.refreshSoon();
  }

  protected async receive(message: FromPage): Promise<void> {
    if (message.kind === "loaded") return this.refresh();
    // The cursor goes there, and so the panel does too.
    const source = this.sources[message.source];
    if (source) await this.open(source);
  }

  protected async update(client: LanguageClient, token: vscode.CancellationToken): Promise<void> {
    if (!this.state) throw new Error(this.kind.advice);
    const { uri, line, character } = this.state;
    const params = { textDocument: { uri }, position: { line, character } };
    const found = await client.sendRequest(this.kind.request, params, token);
    if (token.isCancellationRequested || !this.isOpen) return;
    if (!found) throw new Error(this.kind.advice);
    const { title, html, anchor = null, sources } = found;
    this.sources = sources.map((source) => source && client.protocol2CodeConverter.asLocation(source));
    this.panel.title = `${this.kind.title}: ${title}`;
    this.post({ kind: "preview", subject: title, title, html, anchor });
  }

  protected showProblem(message: string): void {
    this.post({ kind: "problem", message });
  }
}
