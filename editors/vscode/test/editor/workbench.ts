// What a user does in VS Code's window, by keyboard and mouse.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import type { FrameLocator, Locator, Page } from "playwright-core";

export const PATIENCE_MS = 60_000;
const ACTIVE_GROUP = ".editor-group-container.active";

const FIRST_TIMEOUT_MS = 5000;

/** Repeats `attempt` until it does not throw. Each try gets a longer `timeout` for its waits, for a busy machine. */
export async function eventually(attempt: (timeout: number) => unknown): Promise<void> {
  const start = Date.now();
  const deadline = start + PATIENCE_MS;
  for (;;) {
    try {
      await attempt(FIRST_TIMEOUT_MS + Date.now() - start);
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(200);
    }
  }
}

export class Workbench {
  private readonly written: string[] = [];

  constructor(
    readonly page: Page,
    readonly library: string,
    private readonly settingsFile: string,
    private readonly screenshots: string,
  ) {}

  async see(selector: string, hasText?: string | RegExp): Promise<void> {
    await this.page.locator(selector, { hasText }).filter({ visible: true }).first().waitFor();
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  async type(text: string): Promise<void> {
    await this.page.keyboard.type(text, { delay: 30 });
  }

  /** Waits until the editor is idle, by when it has coloured the lines so far and can indent the next. */
  async settle(): Promise<void> {
    await this.page.evaluate(() => new Promise((done) => requestIdleCallback(() => requestIdleCallback(done))));
  }

  async newLine(): Promise<void> {
    await this.settle();
    await this.press("Enter");
    await this.settle();
  }

  async run(command: string): Promise<void> {
    await this.pick(`>${command}`, command);
  }

  /** Answers the question that a command asks, by typing `text` and taking the row or the answer that it makes. */
  async choose(text: string): Promise<void> {
    const input = this.page.locator(".quick-input-box input:focus");
    await eventually(async () => {
      assert.doesNotMatch(await input.inputValue(), /^>/);
    });
    await input.fill(text);
    if (await this.page.locator(".quick-input-list").isVisible()) await this.see(".quick-input-list .focused", text);
    await this.press("Enter");
  }

  /** Types the start of a word, and waits until the list of suggestions has `row` selected. */
  async suggest(start: string, row: string | RegExp): Promise<void> {
    await this.type(start);
    const selected = this.page.locator(".suggest-widget .monaco-list-row.focused", { hasText: row });
    await eventually(async (timeout) => {
      try {
        await selected.waitFor({ timeout });
      } catch (error) {
        // VS Code opens no list for letters that were typed while it waited for an earlier one.
        await this.press("Escape", "Control+Space");
        throw error;
      }
    });
  }

  /** Waits for a list of suggestions that opens by itself. */
  async seeSuggestion(row: string): Promise<void> {
    await this.see(".suggest-widget .monaco-list-row", row);
  }

  async seeNoSuggestions(): Promise<void> {
    await this.page.locator(".suggest-widget").waitFor({ state: "hidden" });
  }

  /** Runs the code action at the cursor that has `title`, asking again until it is offered. */
  async act(title: string | RegExp): Promise<void> {
    const row = this.page.locator(".action-widget .monaco-list-row", { hasText: title }).first();
    await eventually(async (timeout) => {
      await this.press("Escape", "Control+.");
      await row.waitFor({ timeout });
    });
    while (!(await row.getAttribute("class"))?.includes("focused")) await this.press("ArrowDown");
    await this.press("Enter");
  }

  async rename(name: string): Promise<void> {
    await this.press("F2");
    await this.page.locator(".rename-box input:focus").fill(name);
    await this.press("Enter");
  }

  /** The page of the one webview that is shown. */
  panel(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready:visible").frameLocator("#active-frame");
  }

  lens(title: string | RegExp): Locator {
    return this.page.locator(".codelens-decoration a:visible", { hasText: title }).first();
  }

  /** Opens a file of the library with the cursor just inside the first `text`, and returns the cursor's line. */
  async open(file: string, text: string): Promise<number> {
    const { line, column } = this.find(file, text);
    await this.pick(`${file}:${line}:${column + 1}`, path.dirname(file));
    await this.seeCursor(file, line, column + 1);
    return line;
  }

  /** Types over the word that `text` starts with. */
  async retype(file: string, text: string, word: string): Promise<void> {
    await this.open(file, text);
    await this.press("Control+D");
    await this.page.keyboard.insertText(word);
    await this.seeText(word);
    await this.press("Escape");
  }

  find(file: string, text: string): { line: number; column: number } {
    const lines = this.read(file).split("\n");
    const index = lines.findIndex((line) => line.includes(text));
    assert.ok(index >= 0, `${file} does not hold ${text}`);
    return { line: index + 1, column: (lines[index]?.indexOf(text) ?? 0) + 1 };
  }

  read(file: string): string {
    return fs.readFileSync(path.join(this.library, file), "utf8");
  }

  /** What `express-lsp check` reports on the saved files. It throws if that fails. */
  check(...args: string[]): string {
    const program = process.env.EXPRESS_LSP_BIN ?? "express-lsp";
    return execFileSync(program, ["check", "--format=json", ...args], { cwd: this.library, encoding: "utf8" });
  }

  /** Writes a file that is removed again when the test ends. */
  write(file: string, text: string): void {
    this.written.push(file);
    fs.mkdirSync(path.dirname(path.join(this.library, file)), { recursive: true });
    fs.writeFileSync(path.join(this.library, file), text);
  }

  async seeCursor(file: string, line: number, column?: number): Promise<void> {
    await this.see(`${ACTIVE_GROUP} .monaco-editor[data-uri$="${file}"]`);
    await this.see('[id="status.editor.selection"]', new RegExp(`Ln ${line}, Col ${column ?? "\\d+"}\\b`));
  }

  /** Waits until the active editor shows `text`. */
  async seeText(text: string | RegExp): Promise<void> {
    await eventually(async () => {
      // The editor reuses its line elements, so their order in the page is not that of the text.
      const lines = await this.page
        .locator(`${ACTIVE_GROUP} .view-line`)
        .evaluateAll((elements) =>
          elements
            .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
            .map((line) => line.textContent),
        );
      const shown = lines.join("\n").replaceAll("\u00a0", " ");
      const isShown = typeof text === "string" ? shown.includes(text) : text.test(shown);
      assert.ok(isShown, `${String(text)} is not in:\n${shown}`);
    });
  }

  /** Waits for a line of the read-only page that a command opens. */
  async seePage(line: string | RegExp): Promise<void> {
    await this.see('.monaco-editor[data-uri^="express-page:"] .view-line', line);
  }

  async seeStatus(text: string): Promise<void> {
    await this.see(".statusbar-item", `EXPRESS: ${text}`);
  }

  async seeProblem(text: string | RegExp): Promise<void> {
    if (!(await this.page.locator(".markers-panel").isVisible())) {
      await this.run("Problems: Focus on Problems View");
      await this.see(".markers-panel");
      await this.run("View: Focus Active Editor Group");
    }
    await this.see(".markers-panel .monaco-list-row", text);
  }

  /** Waits until the status bar counts so many errors and warnings together. */
  async seeProblemCount(count: number): Promise<void> {
    await eventually(async () => {
      const [errors, warnings] = (await this.page.locator('[id="status.problems"]').innerText()).match(/\d+/g) ?? [];
      assert.equal(Number(errors) + Number(warnings), count);
    });
  }

  async seeNoProblems(): Promise<void> {
    await this.see('[id="status.problems"][aria-label^="No Problems"]');
  }

  /** Changes the user's settings for the machine that runs the extension; `undefined` removes one. */
  async configure(changes: Record<string, unknown>): Promise<void> {
    const settings = JSON.parse(fs.readFileSync(this.settingsFile, "utf8")) as object;
    fs.writeFileSync(this.settingsFile, JSON.stringify({ ...settings, ...changes }));
    // code-server does not watch this file, but reads it again when it is saved.
    const tab = this.page.locator(".tabs-container .tab", { hasText: "settings.json" });
    await this.pick(">Preferences: Open Remote Settings (JSON)", /^Preferences: Open Remote Settings \(JSON\)/);
    await this.seeText("{");
    await this.run("File: Revert File");
    await this.run("File: Save without Formatting");
    await this.run("View: Close Editor");
    await tab.waitFor({ state: "detached" });
  }

  /** Reloads the window, and waits until the new one takes keys. */
  async reload(): Promise<void> {
    const loaded = this.page.waitForEvent("load");
    await this.run("Developer: Reload Window");
    await loaded;
    await this.see(".tabs-container .tab");
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: path.join(this.screenshots, `${name}.png`), animations: "disabled" });
  }

  async discardAll(): Promise<void> {
    // Forced, as the backdrop of an editor that opens as a dialog covers the title bar. The click closes that editor.
    await this.page.locator(".part.titlebar").click({ force: true });
    await this.press("Escape");
    await this.page.locator(".monaco-modal-editor-block").waitFor({ state: "hidden" });
    const tabs = this.page.locator(".tabs-container .tab");
    for (let open = await tabs.count(); open > 0; open = await tabs.count()) {
      await this.run("View: Revert and Close Editor");
      await tabs.nth(open - 1).waitFor({ state: "detached" });
    }
    if (await this.page.locator(".part.panel").isVisible()) await this.run("View: Toggle Panel Visibility");
    for (const file of this.written.splice(0)) fs.rmSync(path.join(this.library, file), { force: true });
  }

  /** Asks again if the row does not come, as a list is not refreshed when its command or file appears later. */
  private async pick(query: string, row: string | RegExp): Promise<void> {
    await eventually(async (timeout) => {
      await this.press("F1");
      await this.page.locator(".quick-input-box input").fill(query, { timeout });
      await this.page.locator(".quick-input-list").getByText(row, { exact: true }).first().click({ timeout });
    });
    // Out of the way, or a hover would open under the pointer.
    await this.page.mouse.move(0, 0);
  }
}
