// The EXPRESS-G panel in VS Code.

import assert from "node:assert/strict";
import type { Locator } from "playwright-core";
import { editorTests } from "./launch";
import { eventually, type Workbench } from "./workbench";

const test = editorTests();
const HIVE = "modules/hive/arm.exp";
const COMB = "resources/comb_schema/comb_schema.exp";

async function showDiagram(editor: Workbench, command: string, file = HIVE, cursor = "Apiary;") {
  await editor.open(file, cursor);
  await editor.seeStatus("10 schemas");
  await editor.run(`EXPRESS: ${command}`);
  const panel = editor.panel();
  const box = (name: string) => panel.locator("g.box", { hasText: name }).first();
  await box("").waitFor();
  return { panel, box };
}

/** Draws a ring of 150 entities, which takes several pages. */
async function showPages(editor: Workbench, cursor: string): Promise<void> {
  const cells = Array.from({ length: 150 }, (_, n) => `ENTITY cell_${n}; next : cell_${(n + 1) % 150}; END_ENTITY;`);
  editor.write(COMB, ["SCHEMA comb_schema;", ...cells, "END_SCHEMA;"].join("\n"));
  await editor.open(COMB, cursor);
  await editor.run("EXPRESS: Show Entity Diagram");
  await editor.panel().locator("#pager").waitFor();
}

/** The box of an entity, and not a page reference to it. */
function ownBox(editor: Workbench, name: string): Locator {
  return editor.panel().locator("g.box", { hasText: new RegExp(`^\\s*${name}\\s*$`) });
}

async function seePageNumber(editor: Workbench, number: number): Promise<void> {
  await editor
    .panel()
    .locator("main > svg", { hasText: `page ${number} of` })
    .waitFor();
}

test("a click on a box goes to its declaration", async (editor) => {
  const { box } = await showDiagram(editor, "Show Entity Diagram");
  await box("Brood_box").click();
  await editor.seeCursor(HIVE, editor.find(HIVE, "ENTITY Brood_box").line);
  assert.ok(await box("Brood_box").isVisible());
});

test("a wide diagram opens fitted", async (editor) => {
  const { panel } = await showDiagram(editor, "Show Entity Diagram");
  const isInView = (): Promise<boolean> =>
    panel.locator("main > svg").evaluate((drawing) => {
      const { left, right, top, bottom } = drawing.getBoundingClientRect();
      return left >= 0 && right <= innerWidth && top >= 0 && bottom <= innerHeight;
    });
  assert.ok(await isInView());
  await panel.locator("#zoom-reset").click();
  assert.ok(!(await isInView()));
  await panel.locator("#zoom-fit").click();
  assert.ok(await isInView());
});

test("the diagram follows the active file, unless it is pinned", async (editor) => {
  const { panel, box } = await showDiagram(editor, "Show Entity Diagram");
  await editor.open("modules/colony/arm.exp", "SCHEMA");
  await box("Queen").waitFor();
  await panel.locator("#pin").click();
  await editor.run("View: Focus First Editor Group");
  await editor.open(HIVE, "SCHEMA");
  // A redrawing that comes after the change of file is still of the pinned one.
  await panel.locator("#level").selectOption("schema");
  await box("Colony_arm").waitFor();
  await editor.see(".tabs-container .tab", "Diagram: colony/arm.exp");
});

test("the diagram of a path has its MIM entities, and follows the cursor", async (editor) => {
  const mapping = "modules/colony/mapping.yaml";
  const { box } = await showDiagram(editor, "Show Diagram of This Path", mapping, "accommodation.shelter");
  await box("beehive").waitFor();
  assert.equal(await box("population_membership").count(), 0);
  await editor.screenshot("path-diagram");
  await editor.open(mapping, "population_membership.member");
  await box("population_membership").waitFor();
  assert.equal(await box("beehive").count(), 0);
});

test("a large schema comes in pages, and a click follows a page reference", async (editor) => {
  await showPages(editor, "SCHEMA");
  const panel = editor.panel();
  const page = panel.locator("#page");
  await panel.locator("#next").click();
  await seePageNumber(editor, 2);
  // As annex D writes it: the page, the number of the reference and the name.
  const reference = panel.locator("g.box", { hasText: /^\s*(?!2,)\d+,\s*\d+,?\s*cell_\d+/ }).first();
  const target = /\d+/.exec((await reference.textContent()) ?? "")?.[0];
  await reference.click();
  await panel.locator(".arrival").waitFor();
  assert.equal(await page.inputValue(), target);
  await editor.screenshot("paged-diagram");

  for (const cell of ["cell_20", "cell_100"]) {
    await editor.run("View: Focus First Editor Group");
    await editor.open(COMB, `${cell}; next`);
    await editor.run("EXPRESS: Show Entity Diagram");
    await ownBox(editor, cell).waitFor();
  }
});

test("Page Up and Page Down work after a click on a control or a page reference", async (editor) => {
  await showPages(editor, "SCHEMA");
  const panel = editor.panel();
  for (const control of ["#zoom-in", "#focus", "#zoom-fit"]) {
    await panel.locator(control).click();
    await editor.press("PageDown", "PageDown");
    await seePageNumber(editor, 3);
    await editor.press("PageUp");
    await seePageNumber(editor, 2);
    // This disables the button, and the next key still counts.
    await panel.locator("#previous").click();
    await seePageNumber(editor, 1);
  }
  await editor.press("PageDown");
  await seePageNumber(editor, 2);
  await panel
    .locator("g.box", { hasText: /^\s*[13],\s*\d+,?\s*cell_\d+/ })
    .first()
    .click();
  await panel.locator(".arrival").waitFor();
  const arrivedAt = Number(await panel.locator("#page").inputValue());
  const [away, back] = arrivedAt === 1 ? ["PageDown", "PageUp"] : ["PageUp", "PageDown"];
  await editor.press(away);
  await seePageNumber(editor, 2);
  await editor.press(back);
  await seePageNumber(editor, arrivedAt);
});

test("the diagram stays with the entity being edited when the pages are cut anew", async (editor) => {
  await showPages(editor, "next : cell_21");
  await ownBox(editor, "cell_20").waitFor();
  const page = editor.panel().locator("#page");
  const before = await page.inputValue();
  await editor.press("Home", "Shift+End");
  await editor.page.keyboard.insertText(
    "ENTITY cell_20; END_ENTITY; ENTITY queen_cell SUBTYPE OF (cell_21); END_ENTITY;",
  );
  await ownBox(editor, "queen_cell").waitFor();
  // As a subtype of cell_121, it moves to the page of that entity.
  await editor.press(...Array<string>(16).fill("ArrowLeft"));
  await editor.type("1");
  await eventually(async () => {
    assert.notEqual(await page.inputValue(), before);
  });
  await ownBox(editor, "queen_cell").waitFor();
});

test("a neighbourhood opens at a readable size, with its centre in view", async (editor) => {
  const file = "resources/swarm_schema/swarm_schema.exp";
  const bees = Array.from({ length: 60 }, (_, n) => `ENTITY worker_bee_${n}; serves : queen; END_ENTITY;`);
  editor.write(file, ["SCHEMA swarm_schema;", "ENTITY queen; END_ENTITY;", ...bees, "END_SCHEMA;"].join("\n"));
  await editor.open(file, "queen;");
  await editor.run("EXPRESS: Show Diagram Around This Name");
  const zoom = editor.panel().locator("#zoom-reset");
  await ownBox(editor, "queen").waitFor();
  assert.equal(await zoom.textContent(), "80%");
  const isInView = await ownBox(editor, "queen").evaluate((box) => {
    const { left, top, width, height } = box.getBoundingClientRect();
    const [x, y] = [left + width / 2, top + height / 2];
    return x > 0 && x < innerWidth && y > 0 && y < innerHeight;
  });
  assert.ok(isInView);
  await editor.screenshot("neighbourhood");
  await editor.panel().locator("#zoom-fit").click();
  assert.ok(parseInt((await zoom.textContent()) ?? "") < 80);
});

test("both panels come back after a reload", async (editor) => {
  const { panel, box } = await showDiagram(editor, "Show Diagram Around This Name");
  await panel.locator("#pin").click();
  await editor.run("View: Focus First Editor Group");
  await editor.run("EXPRESS: Show Description");
  await editor.see(".tabs-container .tab", "Description: Apiary");
  await editor.reload();
  await panel.locator("#title", { hasText: "Apiary" }).waitFor();
  await editor.page.locator(".tabs-container .tab", { hasText: "Diagram: hive/arm.exp" }).click();
  await box("Apiary").waitFor();
  assert.equal(await panel.locator("#focus").inputValue(), "Apiary");
  assert.equal(await panel.locator("#pin").getAttribute("aria-pressed"), "true");
});

test("the diagram follows unsaved edits, and keeps its zoom", async (editor) => {
  const { panel, box } = await showDiagram(editor, "Show Entity Diagram");
  const width = async () => (await box("Brood_box").boundingBox())?.width ?? NaN;
  const fitted = await width();
  await panel.locator("#zoom-in").click();
  assert.ok(Math.abs((await width()) / fitted - 1.25) < 0.02);
  const zoom = await panel.locator("#zoom-reset").textContent();

  await editor.page.locator(".view-lines").first().click();
  await editor.retype(HIVE, "frame_count : INTEGER", "comb_count");
  await panel.locator("svg", { hasText: "comb_count" }).waitFor();
  assert.equal(await panel.locator("#zoom-reset").textContent(), zoom);
});

test("a focus narrows the diagram, and an unknown one is explained", async (editor) => {
  const { panel, box } = await showDiagram(editor, "Show Diagram Around This Name");
  assert.equal(await panel.locator("#focus").inputValue(), "Apiary");
  assert.equal(await box("Brood_box").count(), 0);
  await panel.locator("#depth").fill("4");
  await panel.locator("#depth").press("Enter");
  await box("Brood_box").waitFor();
  await panel.locator("#focus").fill("<b>Wasp</b>");
  await panel.locator("#focus").press("Enter");
  await panel.locator("#problem", { hasText: "<b>Wasp</b>" }).waitFor();
});

test("the schema diagram leads to an imported schema", async (editor) => {
  const { box } = await showDiagram(editor, "Show Schema Diagram", "modules/inspection/mim.exp", "SCHEMA");
  await editor.screenshot("schema-diagram");
  await box("field_record_schema").click();
  await editor.seeCursor("resources/field_record_schema/field_record_schema.exp", 3);
});

test("the diagram is legible in dark and light themes, and can be saved", async (editor) => {
  await editor.run("View: Toggle Primary Side Bar Visibility");
  const { panel, box } = await showDiagram(editor, "Show Entity Diagram");
  const brightness = async (part: string) => {
    const fill = await box("Apiary")
      .locator(part)
      .first()
      .evaluate((shape) => getComputedStyle(shape).fill);
    const colour = fill.startsWith("rgb")
      ? fill
      : await box("Apiary").evaluate((group) => getComputedStyle(group).color);
    return Number(/\d+/.exec(colour)?.[0]);
  };
  for (const [theme, direction] of [
    ["Dark", 1],
    ["Light", -1],
  ] as const) {
    await editor.configure({ "workbench.colorTheme": `Visual Studio ${theme}` });
    await eventually(async () => {
      assert.ok(((await brightness("text")) - (await brightness(".paper"))) * direction > 150);
    });
    await editor.screenshot(`diagram-${theme.toLowerCase()}`);
  }

  await panel.locator("#save").click();
  await editor.see(".quick-input-title", "Save Diagram");
  await editor.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  await eventually(() => {
    assert.match(editor.read("modules/hive/arm.svg"), /<svg[^]*Brood_box/);
  });
});

test("the panel's content policy blocks inline scripts", async (editor) => {
  const { panel } = await showDiagram(editor, "Show Entity Diagram");
  const ran = await panel.locator("body").evaluate((body) => {
    body.append(Object.assign(document.createElement("script"), { text: "document.body.dataset.ran = 'yes'" }));
    return body.dataset.ran;
  });
  assert.equal(ran, undefined);
});
