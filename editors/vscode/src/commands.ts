// The commands that ask the server for something: a new module, a report, or which problems to show.

import * as vscode from "vscode";
import type { Location, Position } from "vscode-languageclient/node";
import { isServed, PAGE_SCHEME } from "./documents";
import { Pages } from "./pages";
import type { WhyParams } from "./protocol";
import { messageOf, type Server } from "./server";

/** Registers a command whose failure is told in the words of its error, which the server writes for the user. */
export function command(name: string, run: (...args: never[]) => unknown): vscode.Disposable {
  return vscode.commands.registerCommand(`express.${name}`, async (...args: never[]) => {
    try {
      await run(...args);
    } catch (error) {
      void vscode.window.showErrorMessage(withoutLinks(messageOf(error)));
    }
  });
}

export function serverCommands(server: Server): vscode.Disposable {
  const pages = new Pages();
  let lastExpression = "";
  return vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(PAGE_SCHEME, pages),
    vscode.languages.registerDocumentLinkProvider({ scheme: PAGE_SCHEME }, pages),
    command("newModule", (folder?: vscode.Uri) => newModule(server, folder)),
    command("showLongForm", async () => {
      await pages.show(await server.execute("longForm", { uri: requiredFile() }));
    }),
    command("compare", async () => {
      const uri = requiredFile();
      // A repository's own configuration can make git run any program.
      if (!vscode.workspace.isTrusted) throw new Error("Comparing runs git, so it needs a trusted workspace.");
      const prompt = "The git revision to compare with: a commit, a branch or a tag";
      const revision = (await vscode.window.showInputBox({ title: "Compare", prompt, value: "HEAD" }))?.trim();
      if (revision) await pages.show(await server.execute("compare", { uri, revision }));
    }),
    command("showCoverage", async () => {
      await pages.show(await server.execute("coverage", { uri: requiredFile() }));
    }),
    command("showLibraryCoverage", async () => {
      await pages.show(await server.execute("coverage", {}));
    }),
    command("explain", async (code: string | undefined = ruleAtCursor()) => {
      await pages.show(await server.execute("explain", { code }));
    }),
    command("why", async (question?: WhyParams) => {
      await pages.show(await server.execute("why", question ?? questionAtCursor()));
    }),
    command("eval", async () => {
      const { document, selection } = exchangeEditor();
      const prompt = "An EXPRESS expression, such as #12.name or SIZEOF(product)";
      const value = document.getText(selection) || lastExpression;
      const expression = await vscode.window.showInputBox({ title: "Evaluate", prompt, value });
      if (!expression?.trim()) return;
      lastExpression = expression;
      await pages.show(await server.execute("eval", { uri: document.uri.toString(), expression }));
    }),
    command("showAllProblems", () => server.execute("showProblems", { which: "all" })),
    command("showNewProblems", () => server.execute("showProblems", { which: "new" })),
    command("showLocations", (uri: string, position: Position, locations: Location[]) =>
      showLocations(server, uri, position, locations),
    ),
  );
}

async function newModule(server: Server, folder?: vscode.Uri): Promise<void> {
  if (!vscode.workspace.workspaceFolders?.length && !activeFile()) {
    throw new Error("Open the folder of a library first: a new module goes into it.");
  }
  const name = await vscode.window.showInputBox({
    title: "New Module",
    prompt: "The name of the module and of its folder",
    placeHolder: "such as swarm_control",
    validateInput: (text) =>
      /^\s*([a-z][\w -]*)?$/i.test(text) ? undefined : "A name starts with a letter, and has letters, digits and _.",
  });
  if (name?.trim()) await server.execute("newModule", { name: name.trim(), uri: folder?.toString() ?? activeFile() });
}

/** Goes to the one place that a lens leads to, or lists several in a peek view. */
async function showLocations(server: Server, uri: string, position: Position, locations: Location[]): Promise<void> {
  const convert = (await server.required()).protocol2CodeConverter;
  const places = locations.map((location) => convert.asLocation(location));
  const from = [convert.asUri(uri), convert.asPosition(position)];
  await vscode.commands.executeCommand("editor.action.goToLocations", ...from, places, "peek");
}

/** The file being worked on. It is still that when a page or a panel beside it has the focus. */
function activeFile(): string | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const found = editors.find((editor) => editor && isServed(editor.document) && !isPage(editor.document));
  return found?.document.uri.toString();
}

function isPage(document: vscode.TextDocument): boolean {
  return document.uri.scheme === PAGE_SCHEME;
}

function requiredFile(): string {
  const uri = activeFile();
  if (uri === undefined) throw new Error("Open a schema or a mapping first.");
  return uri;
}

/** The editor of the exchange file being worked on, also when a page beside it has the focus. */
function exchangeEditor(): vscode.TextEditor {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const found = editors.find((editor) => editor?.document.languageId === "step");
  if (!found) throw new Error("Open an exchange file first.");
  return found;
}

function questionAtCursor(): WhyParams {
  const { document, selection } = exchangeEditor();
  const { line, character } = selection.active;
  return { uri: document.uri.toString(), position: { line, character } };
}

function ruleAtCursor(): string | undefined {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return undefined;
  const cursor = editor.selection.active;
  const onLine = vscode.languages
    .getDiagnostics(editor.document.uri)
    .filter(({ source, range }) => source?.startsWith("express") && range.start.line === cursor.line);
  const code = (onLine.find(({ range }) => range.contains(cursor)) ?? onLine[0])?.code;
  return typeof code === "object" ? String(code.value) : code?.toString();
}

/** A notification makes a link of `[text](address)`, and a message may quote the text of a file. */
function withoutLinks(message: string): string {
  return message.replaceAll("](", "] (");
}
