// Each kind of file in VS Code: documents, manifests, exchange files and unsaved ones.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { editorTests } from "./launch";
import { eventually } from "./workbench";

const test = editorTests();
const HIVE = "modules/hive/arm.exp";
const ORCHARD = "data/orchard.stp";

test("the server starts when a library's folder is opened", async (editor) => {
  await editor.seeStatus("10 schemas");
});

test("an error stays shown through open, edit and close", async (editor) => {
  const file = "modules/wasp/arm.exp";
  const witness = "modules/witness/arm.exp";
  let round = 0;
  // A wrong, empty list would come after the right one. A later fault elsewhere shows that it has had its turn.
  const shows = async (errors: number): Promise<void> => {
    const name = `later_${++round}`;
    editor.write(witness, `SCHEMA Witness_arm; TYPE t = ${name}; END_TYPE; END_SCHEMA;`);
    await editor.seeProblem(name);
    await editor.seeProblemCount(errors + 1);
  };
  editor.write(file, "SCHEMA Wasp_arm;\nENTITY Wasp;\n  sting : Barb;\nEND_ENTITY;\nEND_SCHEMA;\n");
  await shows(1);
  await editor.open(file, "sting");
  await shows(1);
  await editor.see(".squiggly-error");
  await editor.press("End");
  await editor.page.keyboard.insertText(" nest : Paper;");
  await shows(2);
  await editor.run("View: Revert and Close Editor");
  await shows(1);
  for (const written of [file, witness]) fs.rmSync(path.join(editor.library, written));
  await editor.seeNoProblems();
});

for (const { file, word, slip, target, declaration } of [
  { file: "documents/guide.adoc", word: "Apiary", slip: "Apairy", target: HIVE, declaration: "ENTITY Apiary" },
  { file: "documents/schemas.yaml", word: "Hive_arm", slip: "Hive_ram", target: HIVE, declaration: "SCHEMA Hive_arm" },
  {
    file: "modules/hive/mim_descriptions.xml",
    word: "capacity",
    slip: "capacty",
    target: "modules/hive/mim.exp",
    declaration: "capacity :",
  },
]) {
  test(`a name in ${path.basename(file)} is navigable and checked`, async (editor) => {
    await editor.open(file, word);
    await editor.press("F12");
    await editor.seeCursor(target, editor.find(target, declaration).line);
    await editor.retype(file, word, slip);
    await editor.seeProblem(slip);
  });
}

test("an untitled schema imports from the library", async (editor) => {
  await editor.run("File: New Untitled Text File");
  await editor.see(".tabs-container .tab", "Untitled");
  await editor.run("Change Language Mode");
  await editor.choose("EXPRESS");
  await editor.see('[id="status.editor.mode"]', "EXPRESS");
  await editor.page.keyboard.insertText("SCHEMA s; USE FROM Hive_arm (Hive, Wasp); END_SCHEMA;");
  await editor.seeProblem(/Wasp.*unknown-item/);
});

test("an exchange file has colours, hints, hover, definitions and diagnostics", async (editor) => {
  await editor.open(ORCHARD, "#1)");
  await editor.see('[id="status.editor.mode"]', "STEP Exchange File");
  await editor.seeText("placed_equipment");
  await editor.see(".view-line span > span:not(.mtk1)", /^'Orchard'$/);
  await editor.press("Control+K", "Control+I");
  await editor.see(".monaco-hover", /name.*Orchard/s);
  await editor.screenshot("exchange-file");
  await editor.press("Escape", "F12");
  await editor.seeCursor(ORCHARD, editor.find(ORCHARD, "#1=").line);
  await editor.open(ORCHARD, "SITE");
  await editor.press("F12");
  const schema = "resources/husbandry_schema/husbandry_schema.exp";
  await editor.seeCursor(schema, editor.find(schema, "ENTITY site").line);
  await editor.retype(ORCHARD, "#1)", "#9");
  await editor.seeProblem("#9");
});

test("an exchange file has references, and completes an entity with its arguments", async (editor) => {
  await editor.open(ORCHARD, "#2=");
  await editor.seeText("placed_equipment");
  await editor.press("Shift+F12");
  // VS Code goes straight to an only reference.
  await editor.seeCursor(ORCHARD, editor.find(ORCHARD, "#3=").line);
  await editor.open(ORCHARD, "#3=");
  await editor.press("End", "Enter");
  await editor.type("#4=popu");
  await editor.press("Control+Space");
  await editor.see(".suggest-widget .monaco-list-row.focused", /^POPULATION/);
  await editor.screenshot("exchange-completion");
  await editor.press("Tab");
  await editor.seeText("#4=POPULATION(");
});

test("a SystemTap script is left alone", async (editor) => {
  await editor.open("data/trace.stp", "probe");
  // Documents are looked at in order, so once this one has its language, the script has had its turn.
  await editor.open(ORCHARD, "DATA");
  await editor.see('[id="status.editor.mode"]', "STEP Exchange File");
  await editor.open("data/trace.stp", "probe");
  await editor.see('[id="status.editor.mode"]', "Plain Text");
  await editor.seeNoProblems();
});

// Last, because VS Code saves the files that a rename changes.
test("a rename from a link in a document reaches the schema", async (editor) => {
  await editor.open("documents/guide.adoc", "Apiary");
  await editor.rename("Bee_yard");
  await editor.seeText("<<express:Hive_arm.Bee_yard,");
  await eventually(() => {
    assert.match(editor.read(HIVE), /ENTITY Bee_yard;/);
  });
});
