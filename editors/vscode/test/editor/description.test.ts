// The description and document panels in VS Code.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { editorTests } from "./launch";
import { eventually } from "./workbench";

const COMB = "resources/comb_schema/comb_schema.exp";
const SCHEMA = String.raw`SCHEMA comb_schema;

USE FROM husbandry_schema
  (equipment);

ENTITY comb
  SUBTYPE OF (equipment);
  cell_width : REAL;
WHERE
  WR1: cell_width > 0.0;
END_ENTITY;

ENTITY hostile;
END_ENTITY;

END_SCHEMA;

(*"comb_schema.comb"
A **comb** is a piece of <<express:husbandry_schema.equipment,equipment>> made of wax
cells. A cell of width stem:[w] has the area stem:[sqrt(3)/2 w^2], so a side holds

[latexmath]
++++
n = \frac{2A}{\sqrt{3}\,w^2}
++++

.Cells of a comb
image::cells.svg[]

.Widths of cells
|===
| Cell | Width in mm

| worker | 5.4
| drone | 6.9
|===
*)

(*"comb_schema.comb.cell_width"
the distance stem:[w_1 = "cell_width"] between two opposite walls of a cell.
*)

(*"comb_schema.hostile"
include::../../../secret.txt[]

++++
<script>document.body.dataset.ran = "block"</script>
++++

+++<img src="none.png" onerror="document.body.dataset.ran = 'inline'"><style>body { display: none }</style>+++
+++<iframe src="secret.txt"></iframe><a href="command:workbench.action.quit">leave</a>+++
link:javascript:alert(1)[run] latexmath:[\href{javascript:alert(1)}{x}] latexmath:[\frac{1]

image::../../../outside.svg[]

The end.
*)
`;
const CELLS = `<svg xmlns="http://www.w3.org/2000/svg" width="150" height="58" fill="gold" stroke="black">
${[6, 52, 98].map((x) => `<path d="M${x} 16l23-13 23 13v26l-23 13-23-13z"/>`).join("")}</svg>`;

const test = editorTests({
  prepare(library) {
    const folder = path.join(library, path.dirname(COMB));
    fs.mkdirSync(folder);
    fs.writeFileSync(path.join(library, COMB), SCHEMA);
    fs.writeFileSync(path.join(folder, "cells.svg"), CELLS);
    fs.writeFileSync(path.join(library, "../secret.txt"), "royal jelly");
    fs.writeFileSync(path.join(library, "../outside.svg"), CELLS);
  },
});

test("a description has its formulas, figure and table, and follows edits and links", async (editor) => {
  await editor.run("View: Toggle Primary Side Bar Visibility");
  await editor.open(COMB, "A **comb**");
  await editor.run("EXPRESS: Show Description");
  const panel = editor.panel();
  await panel.locator("td", { hasText: "drone" }).waitFor();
  assert.equal(await panel.locator("math:not([display])").count(), 3);
  assert.equal(await panel.locator("math[display=block] mfrac").count(), 1);
  await eventually(async () => {
    assert.equal(await panel.locator("img").evaluate((image: HTMLImageElement) => image.naturalWidth), 150);
  });
  await editor.screenshot("description");

  await editor.retype(COMB, "wax", "beeswax");
  await panel.locator("p", { hasText: "beeswax" }).waitFor();
  await panel.locator("a", { hasText: "equipment" }).first().click();
  const target = "resources/husbandry_schema/husbandry_schema.exp";
  await editor.seeCursor(target, editor.find(target, "ENTITY equipment;").line);
  await panel.locator("#title", { hasText: "equipment" }).waitFor();
});

test("a name in quotes in a formula keeps its underscores", async (editor) => {
  await editor.open(COMB, "cell_width : REAL");
  await editor.run("EXPRESS: Show Description");
  await editor.panel().locator("math mtext", { hasText: "cell_width" }).waitFor();
  assert.equal(await editor.panel().locator(".dangling").count(), 0);
});

test("no raw HTML in a remark is run, and no file outside the project is read", async (editor) => {
  await editor.open(COMB, "hostile;");
  await editor.run("EXPRESS: Show Description");
  const panel = editor.panel();
  for (const text of [
    "The end.",
    "../../../secret.txt is not included",
    "<script>",
    "outside.svg is not shown: it is outside",
  ]) {
    await panel.getByText(text).waitFor();
  }
  await panel.locator(".dangling", { hasText: "frac{1" }).waitFor();
  assert.doesNotMatch(await panel.locator("main").innerText(), /royal jelly/);
  assert.equal(await panel.locator("main :is(script, style, iframe, [onerror], a:not([href^='#']))").count(), 0);
  assert.equal(await panel.locator("body").getAttribute("data-ran"), null);
});

test("the document follows the cursor and unsaved edits, and a click leads back to the source", async (editor) => {
  const [arm, mapping] = ["modules/hive/arm.exp", "modules/hive/module.xml"];
  await editor.open(arm, "ENTITY Brood_box");
  await editor.run("EXPRESS: Show Document");
  const panel = editor.panel();
  const heading = panel.locator("h4", { hasText: "4.1.5 Brood_box" });
  await eventually(async () => {
    assert.ok(await heading.evaluate((shown) => Math.abs(shown.getBoundingClientRect().top) < 100));
  });
  await editor.screenshot("document");

  await editor.retype(arm, "queen lays", "mother bee");
  await panel.locator("p", { hasText: "in which the mother bee lays" }).click({ position: { x: 2, y: 8 } });
  await editor.seeCursor(arm, editor.find(arm, "A **Brood_box** is").line);
  await panel.locator("h4", { hasText: "5.1.1 Apiary" }).locator(".number").click();
  await editor.seeCursor(mapping, editor.find(mapping, '<ae entity="Apiary">').line);

  // A name of another document leads to its declaration.
  await panel
    .locator("dd a", { hasText: /^site$/ })
    .first()
    .click();
  await editor.see(".tabs-container .tab", "Document: husbandry_schema");
});
