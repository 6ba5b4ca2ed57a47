// The EXPRESS-G panel: draws the active file page by page, and follows what is clicked.

import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import type { DiagramView, FromPage, Jump, ToPage } from "./diagram-messages";
import { diagramPage } from "./diagram-page";
import { isMapping, isSchema } from "./documents";
import { isSameFile, LivePanel } from "./live-panel";
import { type DiagramParams, diagramRequest } from "./protocol";
import type { Server } from "./server";

interface Shown {
  svg: string;
  links: (vscode.Location | null)[];
  jumps: (Jump | null)[];
  /** Only if there are several. */
  page?: number;
}

export class DiagramPanel extends LivePanel<ToPage, FromPage> {
  private file!: vscode.Uri;
  private cursor!: vscode.Position;
  private isOfMapping!: boolean;
  private view!: DiagramView;
  private shown: Shown | undefined;
  private arrival: Jump | undefined;
  private isPinned = false;
  /** The file that a click on a box opened. The drawing stays, so that the next box can be clicked too. */
  private visited: vscode.Uri | undefined;

  constructor(extension: vscode.Uri, server: Server, editor: vscode.TextEditor, view: DiagramView) {
    super(diagramPage, extension, server);
    this.turnTo(editor, view);
  }

  show(editor: vscode.TextEditor, view: DiagramView): void {
    this.turnTo(editor, view);
    this.panel.reveal(undefined, true);
    void this.refresh();
  }

  private turnTo(editor: vscode.TextEditor, view: DiagramView): void {
    this.file = editor.document.uri;
    this.cursor = editor.selection.active;
    this.isOfMapping = isMapping(editor.document);
    this.view = view;
    this.visited = undefined;
    // With the folder, because most files are named arm.exp or mim.exp.
    this.panel.title = `Diagram: ${this.file.path.split("/").slice(-2).join("/")}`;
    this.post({ kind: "view", view });
  }

  protected follow(editor: vscode.TextEditor): void {
    const { document } = editor;
    if (isSameFile(document.uri, this.file)) {
      this.cursor = editor.selection.active;
      this.visited = undefined;
      if (this.view.level === "path") this.refreshSoon();
      return;
    }
    const canBeDrawn = isSchema(document) || isMapping(document);
    if (!canBeDrawn || this.isPinned || isSameFile(document.uri, this.visited)) return;
    const hasNoPath = this.view.level === "path" && !isMapping(document);
    this.turnTo(editor, { level: hasNoPath ? "entity" : this.view.level });
    this.refreshSoon();
  }

  protected async receive(message: FromPage): Promise<void> {
    switch (message.kind) {
      case "loaded":
        this.post({ kind: "view", view: this.view });
        return this.refresh();
      case "view":
        this.view = message.view;
        return this.refresh();
      case "open":
        return this.openBox(message.link);
      case "pin":
        this.isPinned = message.isPinned;
        return;
      case "save":
        return this.save();
    }
  }

  protected async update(client: LanguageClient, token: vscode.CancellationToken): Promise<void> {
    const subject = this.subject();
    const textDocument = { uri: client.code2ProtocolConverter.asUri(this.file) };
    const { level } = this.view;
    const position = client.code2ProtocolConverter.asPosition(this.cursor);
    const params: DiagramParams =
      level === "path"
        ? { textDocument, level: "entity", position }
        : { textDocument, ...this.view, level, position: this.isOfMapping ? undefined : position };
    const { svg, links, jumps = [], page = 1, pages = 1 } = await client.sendRequest(diagramRequest, params, token);
    if (token.isCancellationRequested) return;
    // The cursor picks only the first page that is shown.
    if (pages > 1) this.view = { ...this.view, page };
    const places = links.map((link) => link && client.protocol2CodeConverter.asLocation(link));
    this.shown = { svg, links: places, jumps, page: pages > 1 ? page : undefined };
    const arrival = this.arrival?.page === page ? this.arrival.link : undefined;
    this.arrival = undefined;
    this.post({ kind: "drawing", svg, subject, page, pages, arrival });
  }

  protected showProblem(message: string): void {
    this.post({ kind: "problem", message, subject: this.subject() });
  }

  private subject(): string {
    return JSON.stringify([this.file.toString(), { ...this.view, page: undefined }]);
  }

  private async openBox(link: number): Promise<void> {
    const jump = this.shown?.jumps[link];
    const target = this.shown?.links[link];
    if (jump) {
      this.view = { ...this.view, page: jump.page };
      this.arrival = jump;
      await this.refresh();
    } else if (target) {
      this.visited = target.uri;
      await this.open(target);
    }
  }

  private async save(): Promise<void> {
    if (!this.shown) return;
    const { svg, page } = this.shown;
    const ending = page === undefined ? ".svg" : `-${page}.svg`;
    const beside = this.file.with({ path: this.file.path.replace(/(\.\w+)?$/, ending) });
    const target = await vscode.window.showSaveDialog({
      title: "Save Diagram",
      defaultUri: beside.scheme === "file" ? beside : undefined,
      filters: { SVG: ["svg"] },
    });
    if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(svg));
  }
}
