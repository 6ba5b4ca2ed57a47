// Bundles the extension and the pages of its panels.

import path from "node:path";
import { build } from "esbuild";

export const extensionFolder = path.resolve(__dirname, "..");

export async function bundle(outdir: string): Promise<void> {
  const common = { absWorkingDir: extensionFolder, outdir, bundle: true, minifyWhitespace: true, target: "es2022" };
  await build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] });
  await build({
    ...common,
    entryPoints: ["webview/diagram.ts", "webview/description.ts"],
    platform: "browser",
    // Asciidoctor asks for Node's modules only where it may read files. KaTeX's other fonts are for old browsers.
    external: ["node:*", "*.woff", "*.ttf"],
    loader: { ".woff2": "file" },
    assetNames: "fonts/[name]",
  });
}
