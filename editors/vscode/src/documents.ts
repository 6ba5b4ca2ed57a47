// Says which documents are the server's business, and which of them are worth starting it for.

import * as vscode from "vscode";

/** Read-only text that the server made, such as a long form. */
export const PAGE_SCHEME = "express-page";

export const SCHEMAS = ["file", "untitled", PAGE_SCHEME].map((scheme) => ({ scheme, language: "express" }));
const MAPPINGS = { scheme: "file", pattern: "**/{module.xml,mapping.yaml,mapping.yml}" };
/** Not *.stp, which SystemTap scripts are called too: those that are exchange files have the language `step`. */
const EXCHANGE_FILES = [
  { scheme: "file", language: "step" },
  { scheme: "file", pattern: "**/*.{step,p21,ifc,STEP,P21,IFC}" },
];
const EXCHANGE_FILE_OPENING = /^(?:\s|\/\*(?:[^*]|\*(?!\/))*\*\/)*ISO-10303-21\s*;/i;
const OPENING_LENGTH = 20_000;

/** Other projects have files of these names too, such as Java's module.xml, so the text has to show a `sign`. */
const OTHER_KINDS = [
  { filter: MAPPINGS, sign: /<mapping_table\b|^["']?(ae|sc)["']?\s*:/m },
  { filter: { scheme: "file", pattern: "**/*.adoc" }, sign: /<<express:/ },
  { filter: { scheme: "file", pattern: "**/{*descriptions.xml,resource.xml}" }, sign: /<ext_description|<express_ref/ },
  {
    filter: { scheme: "file", pattern: "**/{*schemas*.yaml,*schemas*.yml,*manifest*.yaml,*manifest*.yml}" },
    sign: /\.exp\b/i,
  },
];

export const documentSelector = [...SCHEMAS, ...EXCHANGE_FILES, ...OTHER_KINDS.map(({ filter }) => filter)];

export function isSchema(document: vscode.TextDocument): boolean {
  return vscode.languages.match(SCHEMAS, document) > 0;
}

export function isMapping(document: vscode.TextDocument): boolean {
  return vscode.languages.match(MAPPINGS, document) > 0;
}

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(documentSelector, document) > 0;
}

export function needsServer(document: vscode.TextDocument): boolean {
  if (isSchema(document)) return true;
  if (vscode.languages.match(EXCHANGE_FILES, document) > 0) return opensAsExchangeFile(document);
  return OTHER_KINDS.some(
    ({ filter, sign }) => vscode.languages.match(filter, document) > 0 && sign.test(document.getText()),
  );
}

export async function workspaceHasLibrary(): Promise<boolean> {
  const signs = "**/{express.toml,arm.exp,mim.exp,*_schema.exp}";
  const found = await vscode.workspace.findFiles(signs, "**/node_modules/**", 1);
  return found.some(({ scheme }) => scheme === "file");
}

function opensAsExchangeFile(document: vscode.TextDocument): boolean {
  const opening = new vscode.Range(document.positionAt(0), document.positionAt(OPENING_LENGTH));
  return EXCHANGE_FILE_OPENING.test(document.getText(opening));
}

/** Gives a *.stp file the language `step` if its text is that of an exchange file, and leaves any other alone. */
export function recogniseExchangeFiles(): vscode.Disposable {
  // A change of language opens the document anew, and the user's own choice has to stand.
  const recognised = new WeakSet<vscode.TextDocument>();
  const recognise = (document: vscode.TextDocument): void => {
    if (recognised.has(document) || !/\.stp$/i.test(document.uri.path) || !opensAsExchangeFile(document)) return;
    recognised.add(document);
    if (document.languageId !== "step") void vscode.languages.setTextDocumentLanguage(document, "step");
  };
  for (const document of vscode.workspace.textDocuments) recognise(document);
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(recognise),
    vscode.workspace.onDidSaveTextDocument(recognise),
  );
}

/**
 * VS Code takes `#104` for a colour in any language for which no extension finds colours. Our default setting turns
 * that off, but comes too late for a *.stp file, which opens as plain text.
 */
export function findNoColours(): vscode.Disposable {
  return vscode.languages.registerColorProvider("step", {
    provideDocumentColors: () => [],
    provideColorPresentations: () => [],
  });
}
