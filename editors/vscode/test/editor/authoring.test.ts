// Writing a new module in VS Code, with suggestions opening and Enter accepting them as they do for users.

import assert from "node:assert/strict";
import { editorTests } from "./launch";
import { eventually, type Workbench } from "./workbench";

const test = editorTests({ suggests: true });
const FOLDER = "modules/pollination";
const COLONY = "modules/colony/arm.exp";

async function accept(editor: Workbench, start: string, row: string | RegExp): Promise<void> {
  await editor.suggest(start, row);
  await editor.press("Enter");
}

async function writeArm(editor: Workbench): Promise<void> {
  await accept(editor, "ENT", /^ENTITY$/);
  await editor.seeText("ENTITY name;");
  await editor.type("Population");
  await editor.press("Tab");
  await editor.type("species : STRING;");
  await editor.seeNoSuggestions();
  await editor.newLine();
  await editor.type("kept_in : ");
  await editor.suggest("hiv", /^Hive\s*USE FROM Hive_arm/);
  await editor.screenshot("new-2-type");
  await editor.press("Enter");
  await editor.seeText("USE FROM Hive_arm\n  (Hive);");
  await editor.type(";");
  await editor.press("ArrowDown", "End", "Enter", "Enter");
  await accept(editor, "ENT", /^ENTITY$/);
  await editor.seeText("ENTITY name;");
  await editor.type("Orchard");
  await editor.press("Tab");
  await editor.type("name : ");
  await accept(editor, "STR", /^STRING/);
  await editor.type(";");
  await editor.seeText("ENTITY Population;\n  species : STRING;\n  kept_in : Hive;\nEND_ENTITY;\n");
  await editor.seeText("ENTITY Orchard;\n  name : STRING;\nEND_ENTITY;");
}

async function writeMim(editor: Workbench): Promise<void> {
  await editor.open(`${FOLDER}/mim.exp`, "SCHEMA P");
  await editor.press("ArrowDown", "ArrowDown");
  await accept(editor, "USE", "USE FROM");
  // The MIM of the module that the ARM imports.
  await editor.see(".suggest-widget .monaco-list-row.focused", "Hive_mim");
  await editor.screenshot("new-3-import");
  await editor.press("Enter", "End", "Enter", "Enter");
  await accept(editor, "USE", "USE FROM");
  await editor.seeSuggestion("husbandry_schema");
  await accept(editor, "hus", "husbandry_schema");
  await editor.type(" (");
  await accept(editor, "acc", "accommodation");
  await editor.type(", ");
  await editor.seeSuggestion("animal");
  await accept(editor, "pop", /^population\s*entity/);
  await editor.seeText("USE FROM Hive_mim;\n\nUSE FROM husbandry_schema (accommodation, population);");
}

async function goToNextGap(editor: Workbench, left: number): Promise<void> {
  await editor.seeProblemCount(left);
  await editor.press("F8");
  await editor.see(".marker-widget", "incomplete-entry");
  await editor.press("Escape", "Control+Space");
  await editor.seeSuggestion("");
}

async function writeMapping(editor: Workbench): Promise<void> {
  await editor.open(`${FOLDER}/mapping.yaml`, "ae");
  await editor.act("Add all missing entries");
  await editor.see(".suggest-widget .monaco-list-row.focused", "accommodation.occupant");
  await editor.seeText("content: population.species");
  await editor.screenshot("new-4-path");
  await editor.press("Enter");
  await editor.seeText("        accommodation.shelter -> equipment\n        equipment => beehive\n");
  await goToNextGap(editor, 2);
  await editor.screenshot("new-5-element");
  await accept(editor, "sit", /^site/);
  await editor.seeText("content: site\n");
  await goToNextGap(editor, 1);
  await accept(editor, "", "site.name");
  await editor.seeText("content: site.name\n");
}

test("completion gives what fits the place, and no snippet in an import list", async (editor) => {
  await editor.open(COLONY, "Hive);");
  await editor.seeStatus("10 schemas");
  await editor.press("End", "ArrowLeft", "ArrowLeft");
  await editor.type(", ");
  await editor.seeSuggestion("Apiary");
  const rows = await editor.page.locator(".suggest-widget .monaco-list-row").allTextContents();
  assert.deepEqual(
    rows.filter((row) => !row.includes("in Hive_arm")),
    [],
  );
  await editor.press("Escape", "Backspace", "Backspace");

  await editor.open(COLONY, "ENTITY Colony");
  await editor.press("End", "ArrowLeft");
  await editor.type(" ");
  await accept(editor, "sub", "SUBTYPE OF");
  await editor.seeText("ENTITY Colony SUBTYPE OF ();");
  await editor.seeSuggestion("Hive");
});

// Last, because it leaves the module in the library.
test("a module is written with New Module, completion and code actions", async (editor) => {
  await editor.seeStatus("10 schemas");
  await editor.run("EXPRESS: New Module");
  await editor.choose("pollination");
  await editor.seeCursor(`${FOLDER}/arm.exp`, 5, 1);
  await editor.seeStatus("12 schemas");
  await editor.screenshot("new-1-module");
  await writeArm(editor);
  await writeMim(editor);
  await writeMapping(editor);

  await editor.run("File: Save All Files");
  await editor.seeNoProblems();
  await editor.run("EXPRESS: Show Coverage of This Module");
  await editor.seePage(/Pollination_arm.*100%/);
  await editor.screenshot("new-6-done");
  await eventually(() => {
    assert.match(editor.read(`${FOLDER}/mapping.yaml`), /site\.name/);
  });
  assert.equal(editor.check("--deny-warnings", FOLDER), "");
});
