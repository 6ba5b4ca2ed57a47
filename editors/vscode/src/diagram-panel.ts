// The EXPRESS-G panel: draws the active file page by page, and follows what is clicked.

import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import type { DiagramView, FromPage, Jump, ToPage } from "./diagram-messages";
import { diagramPage } from "./diagram-page";
import { isMapping, isSchema } from "./documents";
import { isSameFile, LivePanel, type PanelHost, type Place, placeOf } from "./live-panel";
import { type DiagramParams, diagramRequest } from "./protocol";

interface State {
  /** The file that is drawn, and its cursor. */
  at: Place;
  isOfMapping: boolean;
  view: DiagramView;
  isPinned: boolean;
}

interface Shown {
  svg: string;
  links: (vscode.Location | null)[];
  jumps: (Jump | null)[];
  /** Only if there are several. */
  page?: number;
}

export class DiagramPanel extends LivePanel<ToPage, FromPage, State> {
  private shown: Shown | undefined;
  private arrival: Jump | undefined;
  /**
   * Where the diagram was asked for or the schema last edited. An edit can move that declaration to another page, and
   * the panel goes with it, until the user turns the page.
   */
  private anchor: vscode.Position | undefined;
  /** The file that a click on a box opened. The drawing stays, so that the next box can be clicked too. */
  private visited: vscode.Uri | undefined;

  constructor(host: PanelHost, restored?: vscode.WebviewPanel) {
    super(diagramPage, host, restored);
  }

  show(editor: vscode.TextEditor, view: DiagramView): void {
    this.turnTo(editor, view);
    this.panel.reveal(undefined, true);
    void this.refresh();
  }

  private turnTo(editor: vscode.TextEditor, view: DiagramView): void {
    const isPinned = this.state?.isPinned ?? false;
    this.state = { at: placeOf(editor), isOfMapping: isMapping(editor.document), view, isPinned };
    this.anchor = editor.selection.active;
    this.visited = undefined;
    // With the folder, because most files are named arm.exp or mim.exp.
    this.panel.title = `Diagram: ${editor.document.uri.path.split("/").slice(-2).join("/")}`;
    this.post({ kind: "view", view, isPinned });
  }

  protected follow(editor: vscode.TextEditor): void {
    const { document } = editor;
    if (this.state?.at.uri === document.uri.toString()) {
      this.state.at = placeOf(editor);
      this.visited = undefined;
      if (this.state.view.level === "path") this.refreshSoon();
      return;
    }
    const canBeDrawn = isSchema(document) || isMapping(document);
    if (!canBeDrawn || this.state?.isPinned || isSameFile(document.uri, this.visited)) return;
    const level = this.state?.view.level ?? "entity";
    const hasNoPath = level === "path" && !isMapping(document);
    this.turnTo(editor, { level: hasNoPath ? "entity" : level });
    this.refreshSoon();
  }

  protected override noteEdit({ document, contentChanges: [change] }: vscode.TextDocumentChangeEvent): void {
    if (!change || this.state?.at.uri !== document.uri.toString()) return;
    this.anchor = document.positionAt(change.rangeOffset + change.text.trimEnd().length);
  }

  protected async receive(message: FromPage): Promise<void> {
    const { state } = this;
    if (!state) return this.refresh();
    switch (message.kind) {
      case "loaded":
        this.post({ kind: "view", view: state.view, isPinned: state.isPinned });
        return this.refresh();
      case "view":
        state.view = message.view;
        if (message.view.page !== undefined) this.anchor = undefined;
        return this.refresh();
      case "open":
        return this.openBox(state, message.link);
      case "pin":
        state.isPinned = message.isPinned;
        this.storeState();
        return;
      case "save":
        return this.save(vscode.Uri.parse(state.at.uri));
    }
  }

  protected async update(client: LanguageClient, token: vscode.CancellationToken): Promise<void> {
    const { state } = this;
    if (!state) throw new Error("Open an EXPRESS schema or a mapping to draw its diagram.");
    const subject = this.subject();
    const diagram = await client.sendRequest(diagramRequest, this.params(state), token);
    if (token.isCancellationRequested) return;
    const { svg, links, jumps = [], page = 1, pages = 1 } = diagram;
    if (pages > 1) state.view = { ...state.view, page };
    const places = links.map((link) => link && client.protocol2CodeConverter.asLocation(link));
    this.shown = { svg, links: places, jumps, page: pages > 1 ? page : undefined };
    const arrival = this.arrival?.page === page ? this.arrival.link : undefined;
    this.arrival = undefined;
    const current = this.anchor ? (diagram.current ?? undefined) : undefined;
    this.post({ kind: "drawing", svg, subject, page, pages, arrival, current });
  }

  private params({ at, view, isOfMapping }: State): DiagramParams {
    const textDocument = { uri: at.uri };
    const { level } = view;
    const { line, character } = level === "path" ? at : (this.anchor ?? at);
    const position = { line, character };
    if (level === "path") return { textDocument, level: "entity", position };
    // In a mapping, a position would ask for the path there.
    if (isOfMapping) return { textDocument, ...view, level };
    return { textDocument, ...view, level, position, preferPosition: this.anchor !== undefined };
  }

  protected showProblem(message: string): void {
    this.post({ kind: "problem", message, subject: this.subject() });
  }

  private subject(): string {
    return JSON.stringify([this.state?.at.uri, { ...this.state?.view, page: undefined }]);
  }

  private async openBox(state: State, link: number): Promise<void> {
    const jump = this.shown?.jumps[link];
    const target = this.shown?.links[link];
    if (jump) {
      state.view = { ...state.view, page: jump.page };
      this.arrival = jump;
      this.anchor = undefined;
      await this.refresh();
    } else if (target) {
      this.visited = target.uri;
      await this.open(target);
    }
  }

  private async save(file: vscode.Uri): Promise<void> {
    if (!this.shown) return;
    const { svg, page } = this.shown;
    const ending = page === undefined ? ".svg" : `-${page}.svg`;
    const beside = file.with({ path: file.path.replace(/(\.\w+)?$/, ending) });
    const target = await vscode.window.showSaveDialog({
      title: "Save Diagram",
      defaultUri: beside.scheme === "file" ? beside : undefined,
      filters: { SVG: ["svg"] },
    });
    if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(svg));
  }
}
