// Reads the picture that a description names. It is free of the `vscode` module, so that it can be tested anywhere.

import fs from "node:fs/promises";
import path from "node:path";

const LARGEST_MB = 20;
const MEDIA_TYPES: Record<string, string | undefined> = {
  ".gif": "image/gif",
  ".jpeg": "image/jpeg",
  ".jpg": "image/jpeg",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".webp": "image/webp",
};

/** The picture as a `data:` address. It has to be below the schema's `folder` or a `workspace` folder. */
export async function readFigure(written: string, folder: string, workspace: string[]): Promise<string> {
  if (/^([a-z][\w+.-]*:|[\\/])/i.test(written)) throw new Error("only a path relative to the schema is followed");
  const type = MEDIA_TYPES[path.extname(written).toLowerCase()];
  if (!type) throw new Error("it is not a GIF, JPEG, PNG, SVG or WebP file");
  const file = await fs.realpath(path.join(folder, written)).catch((error: unknown) => {
    throw new Error("there is no such file beside the schema", { cause: error });
  });
  const roots = await Promise.all([folder, ...workspace].map((root) => fs.realpath(root).catch(() => root)));
  if (!roots.some((root) => file.startsWith(path.join(root, path.sep)))) throw new Error("it is outside the workspace");
  const found = await fs.stat(file);
  if (!found.isFile()) throw new Error("it is not a file");
  if (found.size > LARGEST_MB * 2 ** 20) throw new Error(`it is larger than ${LARGEST_MB} MB`);
  return `data:${type};base64,${await fs.readFile(file, "base64")}`;
}
