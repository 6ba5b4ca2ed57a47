// The site that `express-lsp doc` writes for the sample library, in Chromium, opened from its folder.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

const site = fs.mkdtempSync(path.join(os.tmpdir(), "express-lsp-site-"));
let browser: Browser;

before(async () => {
  const library = path.join(__dirname, "../../../../schemas");
  execFileSync(process.env.EXPRESS_LSP_BIN ?? "express-lsp", ["doc", library, "-o", site], { stdio: "ignore" });
  browser = await chromium.launch({
    executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"],
  });
});

after(async () => {
  await browser.close();
  fs.rmSync(site, { recursive: true });
});

/** A test on the page `file`, which fails if a script does, or if the page asks for anything but a file that is there. */
function siteTest(name: string, file: string, options: BrowserContextOptions, body: (page: Page) => Promise<void>) {
  test(`site: ${name}`, async () => {
    const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, ...options });
    const faults: string[] = [];
    page.setDefaultTimeout(60_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("requestfailed", (request) => faults.push(request.url()));
    await page.goto(pathToFileURL(path.join(site, file)).href);
    await body(page);
    await page.close();
    assert.deepEqual(faults, []);
  });
}

/** Waits until the address ends in `ending`, and the element of its anchor is in sight. */
async function arrive(page: Page, ending: string): Promise<void> {
  await page.waitForURL((url) => url.href.endsWith(ending));
  await page.waitForFunction(() => {
    const top = document.querySelector(":target")?.getBoundingClientRect().top ?? -1;
    return top >= 40 && top < innerHeight;
  });
}

function background(page: Page): Promise<string> {
  return page.evaluate(() => getComputedStyle(document.body).backgroundColor);
}

siteTest("links lead from the contents, code, paths and figures to their clauses", "index.html", {}, async (page) => {
  await page.getByRole("link", { name: "Hive", exact: true }).click();
  await page.locator(".contents a", { hasText: "4.1.3 Hive" }).click();
  await arrive(page, "hive/index.html#hive_arm.hive");
  await page.locator(".contents [aria-current]", { hasText: "4.1.3 Hive" }).waitFor();
  const screenshots = process.env.EXPRESS_LSP_SCREENSHOTS;
  if (screenshots) await page.screenshot({ path: path.join(screenshots, "site.png") });

  await page.locator(".string a", { hasText: "BROOD_BOX" }).first().click();
  await arrive(page, "#hive_arm.brood_box");
  await page.locator("svg a", { hasText: "Apiary" }).click();
  await arrive(page, "#hive_arm.apiary");
  await page.locator(".path a", { hasText: "placed_equipment" }).click();
  await arrive(page, "husbandry_schema/index.html#husbandry_schema.equipment_placement.placed_equipment");
});

siteTest("the search finds names as one types, by keyboard alone", "colony/index.html", {}, async (page) => {
  await page.keyboard.press("Tab");
  assert.equal(await page.locator(":focus").innerText(), "Skip to the text");
  await page.keyboard.press("/");
  await page.keyboard.type("hive bo");
  const results = page.getByRole("option");
  await results.first().filter({ hasText: "Hive_box entity" }).waitFor();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await arrive(page, "hive/index.html#hive_arm.hive_box_subtypes");

  await page.keyboard.press("/");
  await page.keyboard.type("<b>");
  await page.getByText("No name matches.").waitFor();
  await page.getByRole("combobox").fill("queen.id");
  await results.filter({ hasText: "Queen" }).click();
  await arrive(page, "colony/index.html#colony_arm.queen.id");
});

siteTest(
  "a dark system gives a dark page, and the button changes that",
  "hive/index.html",
  { colorScheme: "dark" },
  async (page) => {
    const dark = await background(page);
    assert.equal(
      await page
        .locator(".diagram .paper")
        .first()
        .evaluate((paper) => getComputedStyle(paper).fill),
      dark,
    );
    await page.getByRole("button", { name: "Light or dark" }).click();
    assert.notEqual(await background(page), dark);
    await page.reload();
    assert.equal(await background(page), "rgb(255, 255, 255)");
  },
);

siteTest(
  "a narrow screen needs no scrolling sideways, and has a menu",
  "hive/index.html",
  { viewport: { width: 360, height: 640 } },
  async (page) => {
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    assert.equal(await page.locator(".contents").isVisible(), false);
    await page.getByRole("button", { name: "Contents" }).click();
    await page.locator(".contents a", { hasText: "1 Scope" }).click();
    await arrive(page, "#scope");
    assert.equal(await page.locator(".contents").isVisible(), false);
  },
);

siteTest(
  "it prints on white A4, without the bar, and nothing is cut off",
  "hive/index.html",
  { colorScheme: "dark" },
  async (page) => {
    const pdf = (await page.pdf({ preferCSSPageSize: true })).toString("latin1");
    const sizes = [...pdf.matchAll(/\/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]/g)];
    const millimetres = sizes.map((size) =>
      size
        .slice(1)
        .map((points) => Math.round((Number(points) * 25.4) / 72))
        .join("x"),
    );
    assert.ok(sizes.length >= 10, `${sizes.length} pages`);
    assert.deepEqual([...new Set(millimetres)], ["210x297"]);

    // The text of a page is 170 mm wide.
    await page.setViewportSize({ width: 642, height: 970 });
    await page.emulateMedia({ media: "print" });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 642);
    assert.equal(await background(page), "rgb(255, 255, 255)");
    assert.equal(await page.locator(".bar").isVisible(), false);
    assert.equal(await page.locator(".contents").isVisible(), true);
  },
);

siteTest(
  "without scripts, the contents and the links are still there",
  "hive/index.html",
  { javaScriptEnabled: false },
  async (page) => {
    await page.locator(".contents a", { hasText: "1 Scope" }).click();
    assert.match(page.url(), /#scope$/);
  },
);
