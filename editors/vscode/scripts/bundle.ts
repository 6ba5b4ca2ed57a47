// Bundles the extension and the pages of its panels.

import path from "node:path";
import { build } from "esbuild";

export const extensionFolder = path.resolve(__dirname, "..");

export async function bundle(outdir: string): Promise<void> {
  const common = { absWorkingDir: extensionFolder, outdir, bundle: true, minifyWhitespace: true, target: "es2022" };
  await build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] });
  const pages = { diagram: "webview/diagram.ts", description: "webview/preview.ts", document: "webview/preview.ts" };
  await build({ ...common, entryPoints: pages, platform: "browser" });
}
