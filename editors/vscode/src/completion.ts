// Steers the list of completions: keeps the server's ahead of Emmet's, opens it at a gap, and closes a stale one.

import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient/node";
import { isServed } from "./documents";
import { SUGGEST_COMMAND } from "./protocol";

/**
 * Emmet takes `entity.attr` for a tag and a class, and VS Code ranks an exact match of the longest text first, so
 * Enter would write a tag. Here the attributes that start as typed match all of that text too, and are preselected.
 */
export const provideCompletionItem: Middleware["provideCompletionItem"] = async (
  document,
  position,
  context,
  token,
  next,
) => {
  const typed = /\b(\w+\.)(\w*)$/.exec(document.lineAt(position).text.slice(0, position.character));
  const result = await next(document, position, context, token);
  if (document.languageId !== "xml" || !typed || !result) return result;
  const [whole, qualifier = "", start = ""] = typed;
  const items = Array.isArray(result) ? result : result.items;
  for (const item of items) {
    if (!(item.range instanceof vscode.Range) || typeof item.insertText !== "string") continue;
    if (!item.insertText.toLowerCase().startsWith(start.toLowerCase())) continue;
    item.range = item.range.with(position.translate(0, -whole.length));
    item.insertText = qualifier + item.insertText;
    item.filterText = whole;
    item.preselect = true;
  }
  // Incomplete, so that the next letter asks again.
  return new vscode.CompletionList(items, true);
};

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
