// A module author's session in VS Code, with the bundled server.

import assert from "node:assert/strict";
import { editorTests } from "./launch";
import { eventually } from "./workbench";

const test = editorTests();
const COLONY = "modules/colony/arm.exp";
const MAPPING = "modules/colony/mapping.yaml";
const HIVE = "modules/hive/arm.exp";

test("a mapping is served, and stays YAML", async (editor) => {
  await editor.open(MAPPING, "beehive");
  await editor.seeStatus("10 schemas");
  await editor.see('[id="status.editor.mode"]', "YAML");
  await editor.press("F12");
  await editor.seeCursor("modules/hive/mim.exp", editor.find("modules/hive/mim.exp", "ENTITY beehive").line, 8);
  await editor.seeNoProblems();
});

test("hover shows the definition, the description and what is inherited", async (editor) => {
  await editor.open("modules/honey_harvest/arm.exp", "Honey_super);");
  await editor.see('[id="status.editor.mode"]', "EXPRESS");
  await editor.press("Control+K", "Control+I");
  for (const text of ["ENTITY Honey_super", "store only honey", "frame_count"]) await editor.see(".monaco-hover", text);
  await editor.screenshot("hover");
  await editor.page.locator(".monaco-hover:visible a", { hasText: "Hive_box" }).first().click();
  await editor.seeCursor(HIVE, editor.find(HIVE, "ENTITY Hive_box").line);
});

test("a broken USE FROM is a problem, and a quick fix mends it", async (editor) => {
  await editor.retype(COLONY, "Hive_arm", "Hive_ram");
  await editor.seeProblem(/Hive_ram.*unknown-schema/);
  await editor.see(".squiggly-error");
  await editor.press("Control+.");
  await editor.see(".action-widget .monaco-list-row.focused", "Hive_arm");
  await editor.screenshot("quick-fix");
  await editor.press("Enter");
  await editor.seeText("USE FROM Hive_arm");
  await editor.seeNoProblems();
});

test("F12 leads into another module", async (editor) => {
  await editor.open(COLONY, "Hive;");
  await editor.press("F12");
  await editor.seeCursor(HIVE, editor.find(HIVE, "  SUBTYPE OF (Hive_equipment)").line - 1, 8);
});

test("completion offers the items of the imported schema", async (editor) => {
  await editor.open(COLONY, "Hive);");
  await editor.press("End", "ArrowLeft", "ArrowLeft");
  await editor.type(", Api");
  await editor.press("Control+Space");
  await editor.see(".suggest-widget .monaco-list-row.focused", "Apiary");
  await editor.screenshot("completion");
  await editor.press("Tab");
  await editor.seeText("(Hive, Apiary);");
});

test("completion of an attribute in module.xml comes before Emmet's", async (editor) => {
  await editor.open("modules/hive/module.xml", "placed_equipment");
  await editor.press("Control+D");
  await editor.type("pla");
  await editor.press("Control+Space");
  await editor.see(".suggest-widget .monaco-list-row", "Emmet");
  await editor.see(".suggest-widget .monaco-list-row.focused", "placed_equipment");
  await editor.press("Tab");
  await editor.seeText("&lt;- equipment_placement.placed_equipment\n");
});

test("Format Document lays out a schema", async (editor) => {
  await editor.open(COLONY, "ENTITY Queen");
  await editor.press("Home");
  await editor.page.keyboard.insertText("ENTITY   Drone;age:INTEGER;END_ENTITY;");
  await editor.seeStatus("10 schemas");
  await editor.run("Format Document");
  await editor.seeText("ENTITY Drone;\n  age : INTEGER;\nEND_ENTITY;\n\nENTITY Queen;");
});

test("a broken reference path is marked in mapping.yaml", async (editor) => {
  const { line } = editor.find(MAPPING, "beehive");
  await editor.retype(MAPPING, "beehive", "population");
  await editor.seeProblem(new RegExp(`population.*Ln ${line}, Col 22`));
  await editor.see(".squiggly-error");
  await editor.press("ArrowLeft", "Control+K", "Control+I");
  await editor.see(".monaco-hover", "equipment");
  await editor.screenshot("mapping");
});

test("an unsaved edit of a schema marks its mapping", async (editor) => {
  await editor.retype(COLONY, "year_of_emergence", "year_hatched");
  await editor.seeProblem("mapping.yaml");
  await editor.seeProblem("year_of_emergence");
  await editor.run("File: Revert File");
  await editor.seeNoProblems();
});

test("closing a file without saving takes its problems away", async (editor) => {
  await editor.retype(MAPPING, "beehive", "population");
  await editor.seeProblem("false-link");
  await editor.run("View: Revert and Close Editor");
  await editor.seeNoProblems();
});

test("a changed setting reaches the server", async (editor) => {
  await editor.retype(COLONY, "Hive_arm", "Hive_ram");
  await editor.see(".squiggly-error");
  await editor.configure({ "express.rules": { "unknown-schema": "warning" } });
  await editor.see(".squiggly-warning");
  await editor.configure({ "express.rules": undefined });
  await editor.see(".squiggly-error");
});

test("typing indents, comments toggle, and snippets expand", async (editor) => {
  await editor.open(COLONY, "END_SCHEMA");
  await editor.press("ArrowUp");
  for (const line of ["entity Drone;", "age : INTEGER;", "WHERE ", "WR1: age > 0;", "end_entity;"]) {
    await editor.type(line);
    await editor.newLine();
  }
  await editor.seeText("entity Drone;\n  age : INTEGER;\nWHERE \n  WR1: age > 0;\nend_entity;");
  await editor.run("Snippets: Insert Snippet");
  await editor.see(".quick-input-list .monaco-list-row", "Defined type");
  await editor.type("Defined type");
  await editor.see(".quick-input-list .monaco-list-row.focused", "Defined type");
  await editor.press("Enter");
  await editor.seeText("TYPE name = STRING;\nEND_TYPE;");
  await editor.press("Control+/");
  await editor.seeText("-- TYPE name");
});

// Last, because VS Code saves the files that a rename changes.
test("rename reaches other modules, mappings and descriptions", async (editor) => {
  await editor.open(COLONY, "Hive;");
  await editor.rename("Skep");
  await editor.seeText("housed_in : OPTIONAL Skep;");
  const expected: [file: string, text: string][] = [
    [HIVE, "ENTITY Skep\n"],
    [COLONY, "  (Skep);\r\n"],
    [COLONY, "<<express:Hive_arm.Skep,"],
    [MAPPING, "assertion_to: Skep\r\n"],
    ["modules/hive/module.xml", '<ae entity="Skep">'],
  ];
  await eventually(() => {
    for (const [file, text] of expected) assert.ok(editor.read(file).includes(text), `${file} lacks ${text}`);
  });
  await editor.seeNoProblems();
});
