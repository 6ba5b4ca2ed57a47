// The parts of the description panel that need no browser.

import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import katex from "katex";
import { readFigure } from "../src/figures";
import { toHtml } from "../webview/asciidoc";
import { toLatex } from "../webview/asciimath";

const home = fs.mkdtempSync(path.join(os.tmpdir(), "express-lsp-figures-"));
const workspace = path.join(home, "work");
const folder = path.join(workspace, "comb");
fs.mkdirSync(path.join(folder, "folder.png"), { recursive: true });
fs.mkdirSync(`${workspace}-other`);
for (const file of ["work/comb/a.PNG", "work/comb/a.txt", "work/shared.gif", "work-other/b.png"]) {
  fs.writeFileSync(path.join(home, file), "wax");
}
after(() => {
  fs.rmSync(home, { recursive: true });
});

test("description: a figure is read from the schema's folder or the workspace", async () => {
  assert.equal(await readFigure("a.PNG", folder, []), "data:image/png;base64,d2F4");
  assert.equal(await readFigure("../shared.gif", folder, [workspace]), "data:image/gif;base64,d2F4");
});

test("description: any other figure is refused with its reason", async () => {
  fs.symlinkSync(`${workspace}-other`, path.join(folder, "link"), "junction");
  for (const [written, reason] of [
    ["../../work-other/b.png", /outside/],
    ["link/b.png", /outside/],
    [path.join(folder, "a.PNG"), /relative/],
    ["https://example.org/a.png", /relative/],
    ["a.txt", /not a GIF/],
    ["missing.png", /no such file/],
    ["folder.png", /not a file/],
  ] as const) {
    await assert.rejects(readFigure(written, folder, [workspace]), reason, written);
  }
});

test("description: formulas are marked by their notation", async () => {
  assert.match(await toHtml("stem:[a<b] latexmath:[\\pi]"), /"asciimath">a&lt;b<.*"latexmath">\\pi</);
  assert.match(await toHtml("[stem]\n++++\nx\n\ny\n++++"), /"asciimath">x<.*"asciimath">y</);
});

test("description: text in a formula is shown as it is written", () => {
  for (const text of ["semi_axis_1", "a^b~c", "#1&$2%", "SELF\\item.name", "{x}"]) {
    for (const formula of [`R_1 = "${text}"`, `R_1 = text(${text})`]) {
      const mathml = katex.renderToString(toLatex(formula), { output: "mathml" });
      assert.equal(/<mtext>(.*)<\/mtext>/.exec(mathml)?.[1], text.replace("&", "&amp;"), formula);
    }
  }
});

test("description: an include is not read, and a block of raw HTML becomes text", async () => {
  const html = await toHtml(`:allow-uri-read:\n\ninclude::${folder}/a.txt[]\n\n++++\n<script>1</script>\n++++`);
  assert.doesNotMatch(html, /wax|<script/);
  assert.match(html, /class="bare include"/);
});
