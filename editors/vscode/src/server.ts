// Starts, watches and stops the language server.

import { execFile } from "node:child_process";
import { statSync } from "node:fs";
import { homedir } from "node:os";
import { promisify } from "node:util";
import * as vscode from "vscode";
import {
  CloseAction,
  type CloseHandlerResult,
  DidChangeConfigurationNotification,
  DocumentFormattingRequest,
  DocumentRangeFormattingRequest,
  ErrorAction,
  ExecuteCommandRequest,
  LanguageClient,
  RevealOutputChannelOn,
  State,
  type StaticFeature,
} from "vscode-languageclient/node";
import { completionMiddleware, executeCommand } from "./completion";
import { documentSelector, SCHEMAS } from "./documents";
import { handleDiagnostics } from "./pages";
import type { PathEnter } from "./path-enter";
import { additionsFeature, type IndexStatus, type ServerCommands, statusNotification } from "./protocol";
import { findServer } from "./server-path";

export type ServerStatus = IndexStatus | { state: "starting" } | { state: "stopped"; reason: string };

const CRASH_LIMIT = 3;
const CRASH_WINDOW_MS = 3 * 60_000;
const VERSION_TIMEOUT_MS = 30_000;

export class Server {
  private readonly statusChanged = new vscode.EventEmitter<ServerStatus>();
  readonly onDidChangeStatus = this.statusChanged.event;
  private client: LanguageClient | undefined;
  /** Starts and stops queue here, so that two quick restarts cannot leave two servers. */
  private transition: Promise<void> | undefined;
  private crashTimes: number[] = [];

  constructor(
    private readonly extensionFolder: string,
    private readonly log: vscode.LogOutputChannel,
    private readonly pathEnter: PathEnter,
  ) {}

  get wasStarted(): boolean {
    return this.transition !== undefined;
  }

  /** The client, once any start under way has ended; `undefined` if the server is not running. */
  private async running(): Promise<LanguageClient | undefined> {
    await this.transition;
    return this.client?.isRunning() ? this.client : undefined;
  }

  /** The client, of a server that is started now if nothing has needed it yet. */
  async required(): Promise<LanguageClient> {
    this.start();
    const client = await this.running();
    if (!client) throw new Error("The EXPRESS server is not running. Run the command EXPRESS: Restart Server.");
    return client;
  }

  async execute<Name extends keyof ServerCommands>(
    name: Name,
    argument: ServerCommands[Name][0],
  ): Promise<ServerCommands[Name][1]> {
    const client = await this.required();
    const command = `express-lsp.${name}`;
    if (!client.initializeResult?.capabilities.executeCommandProvider?.commands.includes(command)) {
      throw new Error("The EXPRESS server is too old for this command. Update it, or clear express.server.path.");
    }
    const result: unknown = await vscode.window.withProgress({ location: vscode.ProgressLocation.Window }, () =>
      client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [argument] }),
    );
    return result as ServerCommands[Name][1];
  }

  start(): void {
    if (!this.wasStarted) void this.restart();
  }

  restart(): Promise<void> {
    this.transition = this.stop().then(() => this.launch());
    return this.transition;
  }

  async stop(): Promise<void> {
    await this.transition;
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => {
      this.log.warn(`The server did not stop cleanly: ${messageOf(error)}`);
    });
  }

  async sendSettings(): Promise<void> {
    const client = await this.running();
    await client?.sendNotification(DidChangeConfigurationNotification.type, { settings: { express: settings() } });
  }

  private async launch(): Promise<void> {
    this.statusChanged.fire({ state: "starting" });
    this.crashTimes = [];
    try {
      const program = this.program();
      this.log.info(`Starting ${await versionOf(program)} from ${program}`);
      this.client = this.createClient(program);
    } catch (error) {
      this.giveUp(messageOf(error), { "Open Settings": ["workbench.action.openSettings", "express.server.path"] });
      return;
    }
    // A server that dies while starting closes the connection, and `onCrash` tells the user.
    await this.client.start().catch((error: unknown) => {
      this.statusChanged.fire({ state: "stopped", reason: `The EXPRESS server did not start: ${messageOf(error)}` });
    });
  }

  private program(): string {
    // In an untrusted workspace, VS Code leaves out the workspace's value: see `restrictedConfigurations`.
    return findServer(vscode.workspace.getConfiguration("express").get("server.path", ""), {
      platform: process.platform,
      home: homedir(),
      searchPath: process.env.PATH ?? "",
      extensionFolder: this.extensionFolder,
      workspaceFolder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
      workspaceIsTrusted: vscode.workspace.isTrusted,
      isFile,
    });
  }

  private createClient(command: string): LanguageClient {
    const client = new LanguageClient(
      "express",
      "EXPRESS",
      { command, args: ["--stdio"] },
      {
        documentSelector,
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        initializationOptions: settings,
        middleware: { executeCommand, handleDiagnostics, provideCompletionItem: completionMiddleware(this.pathEnter) },
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue, handled: true }),
          closed: () => this.onCrash(),
        },
      },
    );
    client.registerFeature(additionsFeature);
    client.registerFeature(formatsOnlySchemas(client));
    client.onNotification(statusNotification, (status) => {
      this.statusChanged.fire(status);
    });
    client.onDidChangeState(({ newState }) => {
      // For the menus: Java projects have files named module.xml too.
      void vscode.commands.executeCommand("setContext", "express.isRunning", newState === State.Running);
      if (newState === State.Starting) this.statusChanged.fire({ state: "starting" });
    });
    return client;
  }

  private onCrash(): CloseHandlerResult {
    const now = Date.now();
    this.crashTimes = [...this.crashTimes.filter((time) => now - time < CRASH_WINDOW_MS), now];
    if (this.crashTimes.length < CRASH_LIMIT) return { action: CloseAction.Restart, handled: true };
    this.giveUp(
      `The EXPRESS server crashed ${CRASH_LIMIT} times and was not started again. Look in the log for the cause, then restart it.`,
      {
        "Show Log": ["express.showLog"],
        Restart: ["express.restartServer"],
      },
    );
    return { action: CloseAction.DoNotRestart, handled: true };
  }

  /** Tells the user why there is no server, with a button for each command that may help. */
  private giveUp(reason: string, buttons: Record<string, [command: string, ...args: string[]]>): void {
    this.log.error(reason);
    this.statusChanged.fire({ state: "stopped", reason });
    void vscode.window.showErrorMessage(reason, ...Object.keys(buttons)).then((label) => {
      const command = label === undefined ? undefined : buttons[label];
      if (command) void vscode.commands.executeCommand(...command);
    });
  }
}

/** Else VS Code would offer this extension as a formatter of YAML, XML and AsciiDoc, beside the user's own. */
function formatsOnlySchemas(client: LanguageClient): StaticFeature {
  return {
    fillClientCapabilities: () => undefined,
    initialize() {
      const whole = client.getFeature(DocumentFormattingRequest.method);
      for (const feature of [whole, client.getFeature(DocumentRangeFormattingRequest.method)]) {
        feature.clear();
        feature.register({ id: feature.registrationType.method, registerOptions: { documentSelector: SCHEMAS } });
      }
    },
    clear: () => undefined,
    getState: () => ({ kind: "static" }),
  };
}

function settings(): unknown {
  return vscode.workspace.getConfiguration().get("express");
}

/** Runs `--version` first: a wrong or unrunnable program is then named as such, not seen as a broken connection. */
async function versionOf(program: string): Promise<string> {
  const advice = "Install the .vsix for your platform, or set express.server.path to an express-lsp program.";
  let output: string;
  try {
    output = (await promisify(execFile)(program, ["--version"], { timeout: VERSION_TIMEOUT_MS })).stdout;
  } catch (error) {
    throw new Error(`The EXPRESS server ${program} cannot be run (${messageOf(error).trim()}). ${advice}`, {
      cause: error,
    });
  }
  if (!output.startsWith("express-lsp ")) throw new Error(`${program} is not an EXPRESS server. ${advice}`);
  return output.trim();
}

function isFile(file: string): boolean {
  try {
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
