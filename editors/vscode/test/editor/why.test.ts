// Why a rule is violated, and the value of an expression, in VS Code.

import fs from "node:fs";
import path from "node:path";
import { editorTests } from "./launch";
import { PATIENCE_MS } from "./workbench";

const DATA = "data/orchard.stp";

const test = editorTests({
  prepare(library) {
    const file = path.join(library, DATA);
    fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace("#3=", "#4=EQUIPMENT_ASSEMBLY(#2,(#2));\n#3="));
  },
});

test("the code action on a violation shows what decided it, with links", async (editor) => {
  await editor.open(DATA, "#4=");
  await editor.act(/Why is equipment_assembly.WR1 violated/);
  await editor.seePage(/is\sviolated\sby\s#4/);
  await editor.screenshot("why");
  const link = editor.page.locator('.monaco-editor[data-uri^="express-page:"] .detected-link', { hasText: "#2" });
  // The target opens over the page, so the click cannot be tried again.
  await link.first().click({ modifiers: ["Control"], timeout: PATIENCE_MS });
  await editor.seeCursor(DATA, editor.find(DATA, "#2=").line);
});

test("an expression is evaluated on the open file", async (editor) => {
  await editor.open(DATA, "#1=");
  await editor.run("EXPRESS: Evaluate Expression");
  await editor.choose("#1.name");
  await editor.seePage(/=\s'Orchard'/);
});
