// What the sample library's examples show in VS Code: on rules, on mapping entries and on instances.

import assert from "node:assert/strict";
import { editorTests } from "./launch";
import { eventually } from "./workbench";

const test = editorTests();
const MIM = "modules/hive/mim.exp";
const MAPPING = "modules/colony/mapping.yaml";
const EXAMPLE = "modules/colony/examples/hived_and_swarming.stp";

test("editing a rule updates its lens and the examples' problems, with no save", async (editor) => {
  await editor.open(MIM, "capacity > 0");
  await editor.lens(/instances pass, 1 fails/).waitFor();
  await editor.seeNoProblems();
  await editor.press("End", "ArrowLeft", "ArrowLeft");
  await editor.page.keyboard.insertText("1");
  await editor.seeProblem(/WR2.*rule-violated/);
  await editor.lens(/pass, \d+ fail$/).waitFor();
  await editor.screenshot("rule-on-examples");
});

test("a lens on a mapping entry counts what the examples give, and leads there", async (editor) => {
  await editor.open(MAPPING, "entity: Queen");
  await editor.lens(/^1 object in the examples/).click();
  await editor.seeCursor(EXAMPLE, editor.find(EXAMPLE, "=ANIMAL(").line);
});

test("hover on a step says how many instances reach it", async (editor) => {
  await editor.open(MAPPING, "shelter");
  await editor.lens("in the examples").waitFor();
  await editor.press("Control+K", "Control+I");
  await editor.see(".monaco-hover", /In the examples, 1 instance.* this step/);
  await editor.screenshot("step-on-examples");
});

test("hover on an instance says which ARM object it is", async (editor) => {
  await editor.open(EXAMPLE, "#10=");
  await editor.seeText("species");
  await editor.press("Control+K", "Control+I");
  await editor.see(".monaco-hover", /In the ARM: Colony.*housed_in/s);
  await editor.screenshot("arm-object");
});

// Last, because VS Code saves the files that a rename changes.
test("a rename from a keyword in an example reaches the schema, and says which strings it leaves", async (editor) => {
  const helper = "resources/kind_schema/kind_schema.exp";
  editor.write(helper, "SCHEMA kind_schema;\nCONSTANT kind : STRING := 'ANIMAL'; END_CONSTANT;\nEND_SCHEMA;\n");
  await editor.open(EXAMPLE, "ANIMAL(");
  await editor.seeStatus("11 schemas");
  await editor.rename("creature");
  await editor.seeText("=CREATURE(");
  await editor.see(".notification-toast", /still spells `animal`.*kind_schema.exp:2/);
  await eventually(() => {
    assert.match(editor.read("resources/husbandry_schema/husbandry_schema.exp"), /ENTITY creature\b/);
  });
});
