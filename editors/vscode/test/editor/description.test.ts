// The description panel in VS Code.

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
include::secret.txt[]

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
    fs.writeFileSync(path.join(folder, "secret.txt"), "royal jelly");
    fs.writeFileSync(path.join(library, "../outside.svg"), CELLS);
  },
});

test("a description has its formulas, figure and table, and follows edits and links", async (editor) => {
  await editor.run("View: Toggle Primary Side Bar Visibility");
  await editor.open(COMB, "A **comb**");
  await editor.run("EXPRESS: Show Description");
  const panel = editor.panel();
  await panel.locator("td", { hasText: "drone" }).waitFor();
  assert.equal(await panel.locator(".asciimath .katex").count(), 3);
  assert.equal(await panel.locator(".latexmath .katex-display").count(), 1);
  await eventually(async () => {
    assert.equal(await panel.locator("img").evaluate((image: HTMLImageElement) => image.naturalWidth), 150);
    const fonts = await panel.locator("body").evaluate(() => {
      const loaded: string[] = [];
      document.fonts.forEach(({ family, status }) => status === "loaded" && loaded.push(family));
      return loaded;
    });
    assert.match(fonts.join(), /KaTeX_Math/);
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
  await editor.panel().locator(".katex-html", { hasText: "cell_width" }).waitFor();
  assert.equal(await editor.panel().locator(".faulty").count(), 0);
});

test("no include, raw HTML or outside figure in a remark is followed or run", async (editor) => {
  await editor.open(COMB, "hostile;");
  await editor.run("EXPRESS: Show Description");
  const panel = editor.panel();
  for (const text of ["The end.", "secret.txt is not included", "<script>", "it is outside the workspace"]) {
    await panel.getByText(text).waitFor();
  }
  await panel.locator(".faulty", { hasText: "frac{1" }).waitFor();
  assert.doesNotMatch(await panel.locator("main").innerText(), /royal jelly/);
  assert.equal(await panel.locator("main :is(script, style, iframe, [onerror], a[href])").count(), 0);
  assert.equal(await panel.locator("body").getAttribute("data-ran"), null);
});
