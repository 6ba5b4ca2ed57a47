// Choosing the server, and what the user sees when it is missing, slow or crashes. The workspace starts untrusted.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { editorTests } from "./launch";
import { eventually } from "./workbench";

const SCHEMA = "modules/colony/arm.exp";

const test = editorTests({
  trusted: false,
  suggests: true,
  prepare(library) {
    // The workspace's own server: the real one, behind a script that records each start's process id.
    const script = path.join(library, ".vscode/server");
    fs.mkdirSync(path.dirname(script));
    fs.writeFileSync(script, '#!/bin/sh\necho $$ "$1" >> "$0.log"\nexec "$EXPRESS_LSP_BIN" "$@"\n', { mode: 0o755 });
    fs.writeFileSync(`${script}.log`, "");
    fs.writeFileSync(path.join(library, ".vscode/settings.json"), JSON.stringify({ "express.server.path": script }));
  },
});

function serversStarted(log: string): number[] {
  return [...log.matchAll(/^(\d+) --stdio$/gm)].map(([, id]) => Number(id));
}

test("an untrusted workspace cannot choose the server", async (editor) => {
  await editor.open(SCHEMA, "SCHEMA");
  await editor.see(".statusbar-item", "Restricted Mode");
  await editor.seeStatus("10 schemas");
  assert.equal(editor.read(".vscode/server.log"), "");
});

test("a missing or wrong server is explained, and clearing the setting recovers", async (editor) => {
  await editor.open(SCHEMA, "SCHEMA");
  await editor.configure({ "express.server.path": "/no/such/express-lsp" });
  await editor.see(".notification-toast", /no EXPRESS server at \/no\/such\/express-lsp.*express\.server\.path/);
  await editor.seeStatus("stopped");
  await editor.screenshot("missing-server");
  await editor.configure({ "express.server.path": process.execPath });
  await editor.see(".notification-toast", "is not an EXPRESS server");
  await editor.configure({ "express.server.path": undefined });
  await editor.seeStatus("10 schemas");
  await editor.run("Notifications: Clear All Notifications");
});

test("a trusted workspace can choose the server", async (editor) => {
  await editor.run("Workspaces: Manage Workspace Trust");
  await editor.page
    .locator(".workspace-trust-editor")
    .getByRole("button", { name: /^Trust(,|$)/ })
    .click();
  await eventually(() => {
    assert.notEqual(serversStarted(editor.read(".vscode/server.log")).length, 0);
  });
  await editor.seeStatus("10 schemas");
});

test("while the server is slow, Enter after a semicolon does not accept a stale suggestion", async (editor) => {
  // So many that the list is cut short, and each further letter asks the server again.
  const names = Array.from({ length: 1000 }, (_, n) => `ENTITY Strand_${n}; END_ENTITY;`);
  const file = "modules/colony/strands.exp";
  editor.write(file, `SCHEMA strands;\nENTITY Comb;\n  -- next\nEND_ENTITY;\n${names.join("\n")}\nEND_SCHEMA;\n`);
  await editor.open(file, "-- next");
  await editor.seeStatus("11 schemas");
  await editor.press("Home", "Shift+End");
  await editor.page.keyboard.insertText("wax : ");
  await editor.suggest("S", /^S/i);
  const server = serversStarted(editor.read(".vscode/server.log")).at(-1);
  assert.ok(server);
  process.kill(server, "SIGSTOP");
  try {
    await editor.type("TRING;");
    await editor.seeNoSuggestions();
    await editor.press("Enter");
    await editor.seeText("wax : STRING;\n");
  } finally {
    process.kill(server, "SIGCONT");
  }
});

test("a crashed server is started again, until it keeps crashing", async (editor) => {
  await editor.retype(SCHEMA, "Hive_arm", "Hive_ram");
  const started = () => serversStarted(editor.read(".vscode/server.log"));
  const first = started().length;
  for (let crashes = 0; crashes < 3; crashes++) {
    await eventually(() => {
      assert.equal(started().length, first + crashes);
    });
    await editor.seeStatus("10 schemas");
    await editor.see(".squiggly-error");
    const server = started().at(-1);
    assert.ok(server);
    process.kill(server, "SIGKILL");
  }
  await editor.see(".notification-toast", "crashed 3 times");
  await editor.seeStatus("stopped");
  await editor.screenshot("crashed-server");

  await editor.run("EXPRESS: Restart Server");
  await editor.seeStatus("10 schemas");
  await editor.see(".squiggly-error");
  await editor.run("EXPRESS: Show Log");
  await editor.see(".part.panel .view-line", /Starting\sexpress-lsp\s\d/);
});
