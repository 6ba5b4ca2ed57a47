// Opens the diagram, description and document panels, and brings them back when the window is reloaded.

import * as vscode from "vscode";
import { command } from "./commands";
import type { DiagramView } from "./diagram-messages";
import { DiagramPanel } from "./diagram-panel";
import { isMapping, isSchema } from "./documents";
import { isSameFile, type PanelHost } from "./live-panel";
import { DESCRIPTION, DOCUMENT, type PreviewKind, PreviewPanel } from "./preview-panels";

/** There is one panel of each kind, which is opened again if it was closed. */
export function panelCommands(host: PanelHost): vscode.Disposable {
  let diagram: DiagramPanel | undefined;
  const showDiagram = (view: DiagramView, file?: vscode.Uri): void => {
    const editor = editorOf(file);
    if (!editor || !(isSchema(editor.document) || isMapping(editor.document))) {
      throw new Error("Open an EXPRESS schema or a mapping to draw its diagram.");
    }
    if (!diagram?.isOpen) diagram = new DiagramPanel(host);
    diagram.show(editor, view);
  };
  return vscode.Disposable.from(
    command("showDiagram", (file?: vscode.Uri) => {
      showDiagram({ level: "entity" }, file);
    }),
    command("showFocusedDiagram", () => {
      showDiagram({ level: "entity", focus: nameAtCursor(), depth: 1 });
    }),
    command("showSchemaDiagram", () => {
      showDiagram({ level: "schema" });
    }),
    command("showPathDiagram", (file?: vscode.Uri) => {
      showDiagram({ level: "path" }, file);
    }),
    previewCommand("showDescription", DESCRIPTION, host),
    previewCommand("showDocument", DOCUMENT, host),
    // VS Code restores a hidden tab only when it is shown, by when a command may have opened a second panel.
    onRestore("express.diagram", (panel) => {
      diagram?.close();
      diagram = new DiagramPanel(host, panel);
    }),
  );
}

function previewCommand(name: string, kind: PreviewKind, host: PanelHost): vscode.Disposable {
  let preview: PreviewPanel | undefined;
  return vscode.Disposable.from(
    command(name, (file?: vscode.Uri) => {
      const editor = editorOf(file);
      if (!editor || !kind.follows(editor.document)) throw new Error(kind.advice);
      if (!preview?.isOpen) preview = new PreviewPanel(kind, host);
      preview.show(editor);
    }),
    onRestore(`express.${kind.name}`, (panel) => {
      preview?.close();
      preview = new PreviewPanel(kind, host, panel);
    }),
  );
}

function onRestore(viewType: string, restore: (panel: vscode.WebviewPanel) => void): vscode.Disposable {
  return vscode.window.registerWebviewPanelSerializer(viewType, {
    deserializeWebviewPanel(panel) {
      restore(panel);
      return Promise.resolve();
    },
  });
}

/** A button in an editor's title passes its file, which need not be the active one. */
function editorOf(file: vscode.Uri | undefined): vscode.TextEditor | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return file ? editors.find((editor) => isSameFile(file, editor?.document.uri)) : editors[0];
}

function nameAtCursor(): string | undefined {
  const editor = vscode.window.activeTextEditor;
  const word = editor?.document.getWordRangeAtPosition(editor.selection.active);
  return word && editor?.document.getText(word);
}
