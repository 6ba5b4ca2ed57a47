// Says how far to indent a keyword that closes or divides a block, such as END_ENTITY or WHERE.

const OPENERS_OF_CLAUSES: Record<string, string> = {
  DERIVE: "ENTITY",
  INVERSE: "ENTITY",
  UNIQUE: "ENTITY",
  WHERE: "ENTITY|TYPE|RULE",
  ELSE: "IF",
  END: "BEGIN",
};

/** The indentation of the line that opened the block of `keyword`, or `undefined` if the keyword belongs to none. */
export function indentationOf(keyword: string, linesUpward: Iterable<string>): string | undefined {
  const opener = OPENERS_OF_CLAUSES[keyword] ?? /^END_([A-Z_]+)$/.exec(keyword)?.[1];
  if (opener === undefined) return undefined;
  // A block opens at the start of a line, or after ELSE or a case label. Elsewhere the word may be prose in a remark.
  const opens = new RegExp(`^\\s*(?:ELSE\\s+|.*:\\s*)?(?:${opener})\\b`, "i");
  const closes = new RegExp(`\\b${opener === "BEGIN" ? "END" : `END_(?:${opener})`}\\s*;`, "i");
  let closedBlocks = 0;
  for (const line of linesUpward) {
    const code = line.replace(/'[^']*'|\(\*.*?\*\)|--.*/g, "");
    if (closes.test(code)) closedBlocks += 1;
    if (!opens.test(code)) continue;
    if (closedBlocks === 0) return /^\s*/.exec(line)?.[0];
    closedBlocks -= 1;
  }
  return undefined;
}
