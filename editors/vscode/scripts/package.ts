// Builds a .vsix for one platform, with the server inside.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import manifest from "../package.json";
import { bundle, extensionFolder } from "./bundle";

const USAGE = `usage: npm run package -- [--server FILE] [--target PLATFORM] [--out FILE]
  --server  a prebuilt server (default: $EXPRESS_LSP_BIN, or else one built with cargo --release)
  --target  the server's platform, such as win32-x64 or darwin-arm64 (default: this machine's)
  --out     the file to write (default: express-lsp-VERSION-PLATFORM.vsix)`;
const SHIPPED = ["README.md", "language-configuration.json", "snippets.json", "step-configuration.json", "syntaxes"];
const repository = path.resolve(extensionFolder, "../..");
const thisPlatform = `${process.platform}-${process.arch}`;

/** npm runs scripts in the package's folder, but a path that the user typed is relative to theirs. */
function fromUser(file: string): string {
  return path.resolve(process.env.INIT_CWD ?? ".", file);
}

function buildServer(target: string): string {
  if (target !== thisPlatform) throw new Error(`cannot build a server for ${target} here: name one with --server`);
  const messages = execFileSync(
    "cargo",
    ["build", "--release", "--locked", "--package", "express-lsp", "--message-format=json-render-diagnostics"],
    {
      cwd: repository,
      encoding: "utf8",
      maxBuffer: Infinity,
      stdio: ["ignore", "pipe", "inherit"],
    },
  );
  const program = messages
    .trim()
    .split("\n")
    .map((line) => (JSON.parse(line) as { executable?: string | null }).executable)
    .findLast(Boolean);
  if (!program) throw new Error("cargo built no program");
  return program;
}

/** Lays out exactly what ships, so that nothing left over in this folder can get in. */
async function stage(folder: string, server: string, target: string): Promise<void> {
  await bundle(path.join(folder, "dist"));
  for (const name of SHIPPED) fs.cpSync(path.join(extensionFolder, name), path.join(folder, name), { recursive: true });

  const program = path.join(folder, "server", target.startsWith("win32") ? "express-lsp.exe" : "express-lsp");
  fs.cpSync(server, program, { dereference: true });
  fs.chmodSync(program, 0o755);

  const licences = ["LICENSE-MIT", "LICENSE-APACHE"].map((name) =>
    fs.readFileSync(path.join(repository, name), "utf8"),
  );
  fs.writeFileSync(
    path.join(folder, "LICENSE.txt"),
    ["You may use this extension under either of these licences.\n", ...licences].join("\n"),
  );
  fs.writeFileSync(path.join(folder, "NOTICES.txt"), bundledLicences());
  const files = fs.readdirSync(folder);
  fs.writeFileSync(
    path.join(folder, "package.json"),
    JSON.stringify({ ...manifest, files, scripts: undefined, devDependencies: undefined }),
  );
}

/** The licences of the npm packages that end up in dist/. */
function bundledLicences(): string {
  const lock = JSON.parse(fs.readFileSync(path.join(extensionFolder, "package-lock.json"), "utf8")) as {
    packages: Record<string, { dev?: boolean; license: string }>;
  };
  return Object.entries(lock.packages)
    .filter(([location, { dev }]) => location !== "" && !dev)
    .map(([location, { license }]) => {
      const folder = path.join(extensionFolder, location);
      const names = fs.readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name));
      const texts = names.map((name) => fs.readFileSync(path.join(folder, name), "utf8"));
      // Some packages ship no text, and only name their licence.
      return `${location.replace(/.*node_modules\//, "")} (${license})\n\n${texts.join("\n")}`;
    })
    .join("\n\n");
}

async function main(): Promise<void> {
  const text = { type: "string" } as const;
  const { values } = parseArgs({ options: { server: text, target: text, out: text, help: { type: "boolean" } } });
  if (values.help) {
    console.log(USAGE);
    return;
  }
  const target = values.target ?? thisPlatform;
  const prebuilt = values.server ?? process.env.EXPRESS_LSP_BIN;
  const server = prebuilt ? fromUser(prebuilt) : buildServer(target);
  if (!fs.statSync(server, { throwIfNoEntry: false })?.isFile()) throw new Error(`there is no server at ${server}`);
  const packagePath = fromUser(values.out ?? `express-lsp-${manifest.version}-${target}.vsix`);

  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "express-lsp-vsix-"));
  try {
    await stage(folder, server, target);
    await createVSIX({ cwd: folder, packagePath, target, dependencies: false, allowMissingRepository: true });
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

main().catch((error: unknown) => {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
});
