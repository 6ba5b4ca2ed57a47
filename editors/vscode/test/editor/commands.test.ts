// The commands, lenses and links of VS Code, in a library under git that has old problems.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { editorTests } from "./launch";
import { eventually } from "./workbench";

const COLONY = "modules/colony/arm.exp";
const HIVE = "modules/hive/arm.exp";
const FAULTY_FILES = 30;

const test = editorTests({
  prepare(library) {
    fs.mkdirSync(path.join(library, "resources/old"));
    for (let number = 0; number < FAULTY_FILES; number++) {
      const text = `SCHEMA old_${number}_schema; TYPE t = missing; END_TYPE; END_SCHEMA;`;
      fs.writeFileSync(path.join(library, `resources/old/old_${number}_schema.exp`), text);
    }
    const author = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"];
    for (const args of [["init"], ["add", "."], ["commit", "--message=first"]]) {
      execFileSync("git", [...author, ...args], { cwd: library, stdio: "ignore" });
    }
  },
});

test("the library's old problems are counted, and one click away", async (editor) => {
  await editor.see(".statusbar-item", `${FAULTY_FILES} older problems`);
  await editor.seeNoProblems();
  await editor.retype(HIVE, "Brood_box,", "Brood_bx");
  await editor.seeProblemCount(1);
  await editor.seeProblem("Brood_bx");
  await editor.screenshot("new-problems");
  await editor.page.locator(".statusbar-item", { hasText: "older problems" }).click();
  await editor.seeProblemCount(FAULTY_FILES + 1);
  await editor.run("EXPRESS: Show Only New Problems");
  await editor.seeProblemCount(1);
});

test("what an edit breaks in a closed file is shown", async (editor) => {
  await editor.retype(HIVE, "Apiary;", "Bee_yard");
  await editor.see(".explorer-folders-view [class*=monaco-decoration-itemBadge]", "module.xml");
});

test("the long form opens beside the schema, read-only and with no problems", async (editor) => {
  await editor.open(COLONY, "SCHEMA");
  await editor.run("EXPRESS: Show Long Form");
  await editor.seePage(/ENTITY\sApiary/);
  await editor.screenshot("long-form");
  await editor.seeNoProblems();
});

test("the coverage of a module, and of all, is a table", async (editor) => {
  await editor.open(COLONY, "SCHEMA");
  await editor.run("EXPRESS: Show Coverage of This Module");
  await editor.seePage(/Colony_arm.*100%/);
  assert.equal(await editor.page.locator(".view-line", { hasText: "Hive_mim" }).count(), 0);
  await editor.run("EXPRESS: Show Coverage of All Modules");
  await editor.seePage(/Honey_harvest_arm.*100%/);
  await editor.screenshot("coverage");
});

test("comparing with git shows unsaved changes, and explains an unknown revision", async (editor) => {
  await editor.retype(COLONY, "year_of_emergence", "year_hatched");
  await editor.run("EXPRESS: Compare with Git Revision");
  await editor.choose("HEAD");
  await editor.seePage("year_hatched");
  await editor.screenshot("compare");
  await editor.run("EXPRESS: Compare with Git Revision");
  await editor.choose("no-such-tag");
  await editor.see(".notification-toast", "no-such-tag");
  await editor.run("Notifications: Clear All Notifications");
});

test("a rule's code is a link to its explanation", async (editor) => {
  await editor.retype(COLONY, "Hive_arm", "Hive_ram");
  await editor.seeProblem("unknown-schema");
  await editor.page.locator(".markers-panel a", { hasText: "unknown-schema" }).click();
  await editor.panel().locator("h1, h2", { hasText: "unknown-schema" }).waitFor();
  await editor.screenshot("explain");
});

test("Explain Rule takes the problem at the cursor", async (editor) => {
  await editor.retype(COLONY, "Queen;", "1Queen");
  await editor.see(".squiggly-error");
  await editor.run("EXPRESS: Explain Rule");
  await editor.panel().locator("h1, h2", { hasText: "syntax" }).waitFor();
});

test("Fix All and Organize Imports tidy a schema", async (editor) => {
  await editor.retype(COLONY, "Hive);", "Hive, Hive, Apiary");
  await editor.see(".squiggly-inline-unnecessary");
  for (const [command, result] of [
    ["Fix All", /\(Hive,\sApiary\);/],
    ["Organize Imports", /\(Apiary,/],
  ] as const) {
    // VS Code drops a request for actions when diagnostics arrive meanwhile, and then says that there are none.
    await eventually(async (timeout) => {
      await editor.run(command);
      await editor.page.locator(".view-line", { hasText: result }).waitFor({ timeout });
    });
  }
});

test("lenses say what an entity maps to and count its subtypes, and lead there", async (editor) => {
  await editor.open(HIVE, "Hive_equipment");
  await editor.lens("2 subtypes").click();
  await editor.see(".peekview-widget .monaco-list-row", "Hive_box");
  await editor.screenshot("lenses");
  await editor.open(COLONY, "ENTITY Queen");
  await editor.lens("maps to animal").click();
  const mapping = "modules/colony/mapping.yaml";
  await editor.seeCursor(mapping, editor.find(mapping, "entity: Queen").line);
});
