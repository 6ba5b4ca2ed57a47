// Shows in the status bar the server's state, and how many problems it holds back.

import * as vscode from "vscode";
import type { Server, ServerStatus } from "./server";

export function createStatusItem(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "EXPRESS Server";
  const listener = server.onDidChangeStatus((status) => {
    const stopped = status.state === "stopped";
    item.text = label(status);
    item.tooltip = stopped ? `${status.reason}\nClick to restart the server.` : "Show the EXPRESS server's log";
    item.command = stopped ? "express.restartServer" : "express.showLog";
    item.backgroundColor = stopped ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
    item.show();
  });
  return vscode.Disposable.from(listener, item);
}

function label(status: ServerStatus): string {
  switch (status.state) {
    case "starting":
    case "indexing":
      return `$(sync~spin) EXPRESS: ${status.state}`;
    case "ready":
      return `$(check) EXPRESS: ${status.schemas.toLocaleString("en")} ${status.schemas === 1 ? "schema" : "schemas"}`;
    case "stopped":
      return "$(error) EXPRESS: stopped";
  }
}

/** Says that problems are held back, so that a short list is not taken for all of them, and switches between the two. */
export function createProblemsItem(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("problems", vscode.StatusBarAlignment.Left);
  item.name = "EXPRESS Hidden Problems";
  let hasHidden = false;
  const listener = server.onDidChangeStatus((status) => {
    const hidden = status.state === "ready" ? (status.hidden ?? 0) : 0;
    hasHidden ||= hidden > 0;
    if (hidden > 0) {
      item.text = `$(eye-closed) ${hidden.toLocaleString("en")} older ${hidden === 1 ? "problem" : "problems"}`;
      item.tooltip = "These were there when the folder was opened, or are in the baseline.\nClick to show them.";
      item.command = "express.showAllProblems";
      item.show();
    } else if (hasHidden && status.state === "ready" && status.showing === "all") {
      item.text = "$(eye) All problems";
      item.tooltip = "Click to show only the new ones.";
      item.command = "express.showNewProblems";
      item.show();
    } else {
      item.hide();
    }
  });
  return vscode.Disposable.from(listener, item);
}
