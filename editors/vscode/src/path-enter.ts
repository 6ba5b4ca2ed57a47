// Makes Enter in a reference path start a new line, unless it completes a name.
//
// For schemas the setting `acceptSuggestionOnEnter: smart` does this. A mapping is YAML or XML, whose settings are the
// user's, so two key bindings in package.json do it, by the context key that is set here.

import * as vscode from "vscode";
import { isMapping } from "./documents";
import { endsInReferencePath } from "./path-text";

/** What Enter does while a list is open. Outside a reference path the key has no value. */
const CONTEXT_KEY = "express.enterInPath";
type Meaning = "accept" | "newLine" | undefined;

/** VS Code refuses an edit if the user has typed since it was made. */
const EDIT_ATTEMPTS = 20;

/** The server's last list of completions. */
interface Offer {
  document: vscode.TextDocument;
  /** Where the word starts that an item replaces. */
  start: vscode.Position;
  labels: string[];
  /** What VS Code matches the word against. At a gap, that is the TODO which an item replaces. */
  filterTexts: string[];
  isIncomplete: boolean;
}

export class PathEnter implements vscode.Disposable {
  private offer: Offer | undefined;
  private meaning: Meaning;
  /** The cursor's line as last seen, and whether the last edit left it as it was. */
  private line: { text: string; editedAt?: vscode.Position } = { text: "" };
  private readonly listeners = vscode.Disposable.from(
    vscode.commands.registerCommand("express.breakLineIfUnchanged", () => this.breakLineIfUnchanged()),
    vscode.workspace.onDidChangeTextDocument((event) => {
      this.noteEdit(event);
    }),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
      if (textEditor === vscode.window.activeTextEditor) this.decide(textEditor.document, textEditor.selection.active);
    }),
    vscode.window.onDidChangeActiveTextEditor(() => {
      this.setMeaning(undefined);
    }),
  );

  dispose(): void {
    this.listeners.dispose();
  }

  /** Called with each list of the server's, before VS Code has it. */
  noteOffer(document: vscode.TextDocument, cursor: vscode.Position, list: vscode.CompletionList): void {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document !== document || !isMapping(document)) return;
    const range = list.items[0]?.range;
    const start = range instanceof vscode.Range ? range.start : cursor;
    const labels = list.items.map(({ label }) => (typeof label === "string" ? label : label.label));
    const filterTexts = list.items.map(({ filterText }) => filterText ?? "");
    this.offer = { document, start, labels, filterTexts, isIncomplete: list.isIncomplete ?? false };
    this.line.text = document.lineAt(editor.selection.active).text;
    this.decide(document, editor.selection.active);
  }

  private noteEdit({ document, contentChanges: [change] }: vscode.TextDocumentChangeEvent): void {
    if (!change || document !== vscode.window.activeTextEditor?.document || !isMapping(document)) return;
    const end = document.positionAt(change.rangeOffset + change.text.length);
    const { text } = document.lineAt(end);
    const isUnchanged = text === this.line.text && change.rangeLength === change.text.length;
    this.line = { text, editedAt: isUnchanged ? end : undefined };
    this.decide(document, end);
  }

  private decide(document: vscode.TextDocument, cursor: vscode.Position): void {
    if (!isMapping(document)) return;
    const before = document.getText(new vscode.Range(new vscode.Position(0, 0), cursor));
    if (endsInReferencePath(before, document.languageId === "xml")) {
      this.setMeaning(this.canComplete(document, cursor) ? "accept" : "newLine");
    } else {
      this.setMeaning(undefined);
    }
  }

  /** Whether the server has offered something for the word at the cursor. Else the list is Emmet's, or mere words. */
  private canComplete(document: vscode.TextDocument, cursor: vscode.Position): boolean {
    const { offer } = this;
    if (offer?.document !== document || offer.start.line !== cursor.line || offer.start.isAfter(cursor)) return false;
    const typed = document.getText(new vscode.Range(offer.start, cursor));
    if (!/^\w*$/.test(typed)) return false;
    // An incomplete list may be from a letter ago, with a longer name on top.
    if (offer.isIncomplete && offer.labels.includes(typed)) return false;
    return offer.filterTexts.some((text) => hasLettersInOrder(text, typed));
  }

  private setMeaning(meaning: Meaning): void {
    if (meaning === this.meaning) return;
    this.meaning = meaning;
    void vscode.commands.executeCommand("setContext", CONTEXT_KEY, meaning);
  }

  /** Runs after Enter has accepted an item. If the item was typed in full, the user meant a new line. */
  private async breakLineIfUnchanged(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const { text, editedAt } = this.line;
    if (!editor || !editedAt) return;
    this.line = { text };
    const lineBreak = `\n${/^\s*/.exec(text)?.[0] ?? ""}`;
    for (let attempt = 0; attempt < EDIT_ATTEMPTS; attempt++) {
      const isDone = await editor.edit((edit) => {
        edit.insert(editedAt, lineBreak);
      });
      if (isDone) return;
    }
  }
}

function hasLettersInOrder(text: string, typed: string): boolean {
  let from = 0;
  for (const letter of typed.toLowerCase()) {
    from = text.toLowerCase().indexOf(letter, from) + 1;
    if (from === 0) return false;
  }
  return true;
}
