// Tells from the text of a mapping whether the cursor is in a reference path.

/** `before` is the text of a module.xml or a mapping.yaml up to the cursor. */
export function endsInReferencePath(before: string, isXml: boolean): boolean {
  return isXml ? endsInRefpathElement(before) : endsInBlockScalar(before);
}

function endsInRefpathElement(before: string): boolean {
  // A path writes `<` as `&lt;`, unless it is a CDATA section.
  const fromTag = before.slice(Math.max(0, before.lastIndexOf("<refpath")));
  return /^<refpath\w*(?:\s[^>]*)?(?<!\/)>[^<]*(?:<!\[CDATA\[(?:(?!\]\]>)[^])*)?$/.test(fromTag);
}

/** A path of several lines is a block scalar: the lines indented below one such as `content: |-`. */
function endsInBlockScalar(before: string): boolean {
  const [current = "", ...above] = before.split(/\r?\n/).reverse();
  let indent = indentOfKey(current);
  for (const line of above) {
    if (line.trim() === "" || indentOfKey(line) >= indent) continue;
    if (/:\s+[|>][-+\d]*\s*(#.*)?$/.test(line)) return true;
    indent = indentOfKey(line);
  }
  return false;
}

/** The dash of a list item counts as indentation, as the item's other keys stand below its first. */
function indentOfKey(line: string): number {
  return /^\s*(?:- +)*/.exec(line)?.[0].length ?? 0;
}
