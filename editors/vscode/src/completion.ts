// Steers the list of completions: adapts the server's items to VS Code, opens it at a gap, and closes a stale one.

import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient/node";
import { isMapping, isSchema, isServed } from "./documents";
import { indentationOf } from "./outdent";
import type { PathEnter } from "./path-enter";
import { SUGGEST_COMMAND } from "./protocol";

export function completionMiddleware(pathEnter: PathEnter): Middleware["provideCompletionItem"] {
  return async (document, position, context, token, next) => {
    // Read before the wait, during which the user types on.
    const before = document.lineAt(position).text.slice(0, position.character);
    const result = (await next(document, position, context, token)) ?? [];
    if (token.isCancellationRequested) return undefined;
    const list = Array.isArray(result) ? new vscode.CompletionList(result) : result;
    if (isSchema(document)) outdentKeywords(list, document, position, before);
    const competesWithEmmet =
      isMapping(document) && document.languageId === "xml" && /\w\.\w*$|[^\s\w]\w+$/.test(before);
    // Incomplete, so that the next letter asks again.
    if (competesWithEmmet) list.isIncomplete = true;
    pathEnter.noteOffer(document, position, list);
    if (competesWithEmmet) rankBeforeEmmet(list, position, before);
    return list;
  };
}

/** VS Code outdents END_ENTITY when it is typed, but not when it is completed. So the item replaces the indentation. */
function outdentKeywords(
  list: vscode.CompletionList,
  document: vscode.TextDocument,
  position: vscode.Position,
  before: string,
): void {
  if (!/^\s+\w*$/.test(before)) return;
  for (const item of list.items) {
    if (item.kind !== vscode.CompletionItemKind.Keyword) continue;
    if (!(item.range instanceof vscode.Range) || typeof item.insertText !== "string") continue;
    const indentation = indentationOf(item.insertText.replace(";", ""), linesUpward(document, position.line));
    if (indentation === undefined) continue;
    item.range = item.range.with(position.with({ character: 0 }));
    item.insertText = indentation + item.insertText;
  }
}

function* linesUpward(document: vscode.TextDocument, below: number): Iterable<string> {
  for (let line = Math.min(below, document.lineCount) - 1; line >= 0; line--) yield document.lineAt(line).text;
}

/**
 * Emmet takes `entity.attr` for a tag and a class, and VS Code ranks an exact match of the longest text first, so
 * Enter would write a tag. Here the items that start as typed match all the text back to the last blank too.
 */
function rankBeforeEmmet(list: vscode.CompletionList, position: vscode.Position, before: string): void {
  const [whole = "", lead = "", start = ""] = /(\S*?)(\w*)$/.exec(before) ?? [];
  for (const item of list.items) {
    if (!(item.range instanceof vscode.Range) || typeof item.insertText !== "string") continue;
    if (!item.insertText.toLowerCase().startsWith(start.toLowerCase())) continue;
    item.range = item.range.with(position.translate(0, -whole.length));
    item.insertText = lead + item.insertText;
    item.filterText = whole;
    item.preselect = true;
  }
}

/** Opens the list once a code action has put the cursor at a gap in the entries that it drafted. */
export const executeCommand: Middleware["executeCommand"] = async (command, args, next): Promise<unknown> => {
  const result: unknown = await next(command, args);
  const [place] = args as [{ suggest?: boolean }?];
  if (command === "express-lsp.show" && place?.suggest) await vscode.commands.executeCommand(SUGGEST_COMMAND);
  return result;
};

/**
 * While VS Code waits for a longer list, it leaves the last one up whatever is typed, and Enter would put its item
 * over `STRING;`, semicolon and all. A character that ends a name, and opens no list of its own, closes the list.
 */
export function closeStaleSuggestions(): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    const endsName = contentChanges.some(({ text }) => /^[;)\]}]$/.test(text));
    if (endsName && document === vscode.window.activeTextEditor?.document && isServed(document)) {
      void vscode.commands.executeCommand("hideSuggestWidget");
    }
  });
}
