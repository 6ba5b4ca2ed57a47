// What keys and the editor's own defaults do to our languages, with suggestions opening as they do for users.

import assert from "node:assert/strict";
import { editorTests } from "./launch";
import type { Workbench } from "./workbench";

const test = editorTests({ suggests: true });
const YAML = "modules/colony/mapping.yaml";
const XML = "modules/hive/module.xml";

/** Puts the cursor on a new line below the one that has `text`, once the server is ready. */
async function openBelow(editor: Workbench, file: string, text: string): Promise<void> {
  await editor.open(file, text);
  await editor.seeStatus("10 schemas");
  await editor.press("Control+Enter");
}

test("Enter after a whole name in a path in mapping.yaml starts a line", async (editor) => {
  await openBelow(editor, YAML, "accommodation.shelter");
  await editor.suggest("equipment", /^equipment\s*entity/);
  await editor.press("Enter");
  await editor.type("equipment => ");
  await editor.suggest("bee", /^beehive/);
  await editor.press("Enter");
  await editor.type(" -- done");
  await editor.seeText("-> equipment\n        equipment\n        equipment => beehive -- done\n");
});

test("Tab after a whole name in a path starts no line", async (editor) => {
  await openBelow(editor, YAML, "accommodation.shelter");
  await editor.suggest("equipment", /^equipment\s*entity/);
  await editor.press("Tab");
  await editor.type(" -- done");
  await editor.seeText("\n        equipment -- done\n");
});

test("Enter in a path in module.xml starts a line, and Emmet makes no tag", async (editor) => {
  await openBelow(editor, XML, "equipment_placement.placed_equipment");
  await editor.suggest("equipment_placement", /^equipment_placement\s*entity/);
  await editor.press("Enter");
  await editor.suggest("equipment_placement.placed_equipment", /^placed_equipment/);
  await editor.press("Enter");
  // Here Emmet alone has something to offer.
  await editor.suggest("box.frames[i]", "Emmet");
  await editor.press("Enter");
  await editor.type("-- done");
  await editor.seeText(
    /\n(\s*)equipment_placement\n\1equipment_placement\.placed_equipment\n\1box\.frames\[i\]\n\1-- done/,
  );
});

test("outside a path, Enter still accepts what Emmet offers", async (editor) => {
  await openBelow(editor, XML, "</refpath>");
  await editor.suggest("note.short", "Emmet");
  await editor.press("Enter");
  await editor.seeText('<note class="short"></note>');
});

test("END_ENTITY and WHERE from the list are outdented", async (editor) => {
  await openBelow(editor, "modules/colony/arm.exp", "END_ENTITY");
  await editor.page.keyboard.insertText("ENTITY Drone;\n  age : INTEGER;");
  await editor.newLine();
  await editor.suggest("WH", /^WHERE/);
  await editor.press("Enter");
  await editor.seeText("  age : INTEGER;\nWHERE\n");
  await editor.newLine();
  await editor.page.keyboard.insertText("WR1: age > 0;");
  await editor.newLine();
  await editor.suggest("END", /^END_ENTITY/);
  await editor.press("Enter");
  await editor.seeText("\nWHERE\n  WR1: age > 0;\nEND_ENTITY;");
});

test("an instance's number is no colour, and neither is a call of rgb", async (editor) => {
  const swatches = (file: string) => editor.page.locator(`[data-uri$="${file}"] .colorpicker-color-decoration`);
  editor.write("data/many.stp", editor.read("data/orchard.stp").replace("#1=", "#104=SITE('S2','Heath',$);\n#1="));
  editor.write("data/paint.exp", "SCHEMA s; CONSTANT c : rgb := rgb(1, 2, 3); END_CONSTANT; END_SCHEMA;");
  editor.write("data/witness.txt", "colour #104\n");
  for (const [file, text] of [
    ["data/many.stp", "#104"],
    ["data/paint.exp", "rgb("],
  ] as const) {
    await editor.open(file, text);
    await editor.run("View: Split Editor Right");
    // Once a file that was opened later has its swatch, this one has had its turn.
    await editor.open("data/witness.txt", "#104");
    await swatches("witness.txt").waitFor();
    assert.equal(await swatches(file).count(), 0, file);
    await editor.run("View: Close All Editors");
  }
});
