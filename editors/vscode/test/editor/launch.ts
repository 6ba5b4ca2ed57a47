// Runs a real VS Code (code-server, seen through Chromium) with the packaged extension, on a copy of schemas/.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { type Browser, chromium } from "playwright-core";
import { eventually, PATIENCE_MS, Workbench } from "./workbench";

interface Options {
  trusted?: boolean;
  /** Whether lists of suggestions open as one types and Enter accepts them, as they do for users. */
  suggests?: boolean;
  /** Changes the copy of the library before the editor opens it. */
  prepare?: (library: string) => void;
}

type EditorTest = (name: string, body: (editor: Workbench) => Promise<void>) => void;

const QUIET_SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.reduceMotion": "on",
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "security.workspace.trust.startupPrompt": "never",
  "files.autoSave": "off",
  "editor.cursorBlinking": "solid",
  // VS Code indents a line only once the lines before it have their colours, and a worker's come at no known time.
  "editor.experimental.asyncTokenization": false,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "window.commandCenter": false,
  "git.enabled": false,
  "workbench.editor.useModal": "off",
  "chat.disableAIFeatures": true,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
};

// A list of suggestions that comes late would take the keys meant for the text.
const NO_SUGGESTIONS = {
  "editor.quickSuggestions": false,
  "editor.suggestOnTriggerCharacters": false,
  "editor.acceptSuggestionOnEnter": "off",
  "[express]": { "editor.acceptSuggestionOnEnter": "off" },
  "[yaml]": { "editor.quickSuggestions": false },
};

function required(variable: string): string {
  const value = process.env[variable];
  if (!value) throw new Error(`${variable} is not set: run these tests with .ci/editors`);
  return value;
}

/** Whether `.ci/editors --name` lets the test run. */
export function isChosen(name: string): boolean {
  return name.includes(process.env.EXPRESS_LSP_TEST_NAME ?? "");
}

/** Opens one editor for the calling test file. Each test starts with no file open and no unsaved edit. */
export function editorTests(options: Options = {}): EditorTest {
  const window = new EditorWindow();
  let opening: Promise<Workbench> | undefined;
  after(() => window.close());

  return (name, body) => {
    test(`VS Code: ${name}`, { skip: !isChosen(name) }, async () => {
      // The first test that runs opens the editor, so that a file with none chosen takes no time.
      opening ??= window.open(options);
      const editor = await opening;
      try {
        await body(editor);
      } catch (error) {
        await editor.screenshot(`failed-${name.replace(/\W+/g, "-")}`);
        // The first error is the one to report.
        await editor.discardAll().catch(() => undefined);
        throw error;
      }
      await editor.discardAll();
    });
  };
}

export class EditorWindow {
  private readonly home = fs.mkdtempSync(path.join(os.tmpdir(), "express-lsp-vscode-"));
  private codeServer: ChildProcess | undefined;
  private browser: Browser | undefined;

  async open({ trusted = true, suggests = false, prepare }: Options): Promise<Workbench> {
    const library = copyLibrary(this.home);
    prepare?.(library);
    writeSettings(this.home, "User", { ...QUIET_SETTINGS, ...(suggests ? {} : NO_SUGGESTIONS) });
    const settingsFile = writeSettings(this.home, "Machine", {});

    this.codeServer = startCodeServer(this.home, trusted);
    const address = await addressOf(this.codeServer);
    this.browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    // Chromium draws without a graphics card here, so more pixels make every test slower.
    const deviceScaleFactor = Number(process.env.EXPRESS_LSP_SCALE ?? 1);
    const page = await this.browser.newPage({ viewport: { width: 1180, height: 720 }, deviceScaleFactor });
    page.setDefaultTimeout(PATIENCE_MS);
    const editor = new Workbench(page, library, settingsFile, required("EXPRESS_LSP_SCREENSHOTS"));
    // Starting is the slowest step, and all of a file's tests fail with it.
    const timeout = 4 * PATIENCE_MS;
    await page.goto(`${address}?folder=${encodeURIComponent(library)}`, { timeout });
    await page.locator(".explorer-folders-view .monaco-list-row", { hasText: "modules" }).waitFor({ timeout });
    // Files are found only once the extension host runs, which comes later still.
    await eventually(async () => {
      await editor.press("F1");
      await page.locator(".quick-input-box input").fill("README.md", { timeout: PATIENCE_MS / 4 });
      await page.locator(".quick-input-list .label-name", { hasText: "README.md" }).first().waitFor({ timeout });
    });
    await editor.press("Escape");
    return editor;
  }

  async close(): Promise<void> {
    await this.browser?.close();
    if (this.codeServer?.pid !== undefined && this.codeServer.exitCode === null) {
      // The whole process group: the extension host and the language server are in it.
      process.kill(-this.codeServer.pid, "SIGKILL");
      await once(this.codeServer, "exit");
    }
    fs.rmSync(this.home, { recursive: true, maxRetries: 5 });
  }
}

/** The copy has what a Windows author's has: spaces, accents and brackets in its path, and CRLF line ends. */
function copyLibrary(home: string): string {
  const library = path.join(home, "Zoë #1 work", "Müller (2)", "schemas");
  for (const samples of ["../../../../schemas", "../../../fixtures"]) {
    fs.cpSync(path.join(__dirname, samples), library, { recursive: true });
  }
  for (const name of ["arm.exp", "mim.exp", "mapping.yaml"]) {
    const file = path.join(library, "modules/colony", name);
    fs.writeFileSync(file, fs.readFileSync(file, "utf8").replaceAll("\n", "\r\n"));
  }
  return library;
}

function writeSettings(home: string, scope: "User" | "Machine", settings: object): string {
  const file = path.join(home, "data", scope, "settings.json");
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, JSON.stringify(settings));
  return file;
}

function startCodeServer(home: string, trusted: boolean): ChildProcess {
  const program = required("CODE_SERVER");
  // The script runs the first `node` on PATH, and its native modules are built for the one beside it.
  const PATH = [path.dirname(program), process.env.PATH].join(path.delimiter);
  const env = { ...process.env, PATH, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: home, XDG_CACHE_HOME: home };
  const folders = [
    `--config=${home}/config.yaml`,
    `--user-data-dir=${home}/data`,
    `--extensions-dir=${home}/extensions`,
  ];
  execFileSync(program, [...folders, "--install-extension", required("EXPRESS_LSP_VSIX")], { env });
  const flags = [
    "--bind-addr=127.0.0.1:0",
    "--auth=none",
    "--disable-telemetry",
    "--disable-update-check",
    "--disable-proxy",
  ];
  if (trusted) flags.push("--disable-workspace-trust");
  const child = spawn(program, [...folders, ...flags], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
  // It has no password, so it must not outlive an interrupted run.
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.once(signal, () => {
      if (child.pid !== undefined && child.exitCode === null) process.kill(-child.pid, "SIGKILL");
      process.exit(1);
    });
  }
  return child;
}

function addressOf(codeServer: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let output = "";
    codeServer.once("exit", () => {
      reject(new Error(`code-server exited:\n${output}`));
    });
    codeServer.stdout?.on("data", (chunk: Buffer) => {
      output += chunk.toString();
      const address = /listening on (http:\S+)\s/.exec(output)?.[1];
      if (address) resolve(address);
    });
  });
}
