// Opens the diagram and description panels, and brings them back when the window is reloaded.

import * as vscode from "vscode";
import { command } from "./commands";
import { DescriptionPanel } from "./description-panel";
import type { DiagramView } from "./diagram-messages";
import { DiagramPanel } from "./diagram-panel";
import { isMapping, isSchema } from "./documents";
import { isSameFile, type PanelHost } from "./live-panel";

/** There is one panel of each kind, which is opened again if it was closed. */
export function panelCommands(host: PanelHost): vscode.Disposable {
  let diagram: DiagramPanel | undefined;
  let description: DescriptionPanel | undefined;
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
    command("showDescription", (file?: vscode.Uri) => {
      const editor = editorOf(file);
      if (!editor || !isSchema(editor.document)) throw new Error("Open an EXPRESS schema to see its descriptions.");
      if (!description?.isOpen) description = new DescriptionPanel(host);
      description.show(editor);
    }),
    // VS Code restores a hidden tab only when it is shown, by when a command may have opened a second panel.
    onRestore("express.diagram", (panel) => {
      diagram?.close();
      diagram = new DiagramPanel(host, panel);
    }),
    onRestore("express.description", (panel) => {
      description?.close();
      description = new DescriptionPanel(host, panel);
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
