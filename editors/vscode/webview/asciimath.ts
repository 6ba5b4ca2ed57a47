// Turns an AsciiMath formula into LaTeX, for KaTeX to typeset.

import AsciiMathParser from "asciimath2tex";

const SPELLED_OUT: Record<string, string> = {
  "\\": "\\textbackslash ",
  "^": "\\textasciicircum ",
  "~": "\\textasciitilde ",
};

class Parser extends AsciiMathParser {
  /** The library escapes only braces, so the underscores of `"semi_axis_1"` would be read as subscripts. */
  override escape_text(text: string): string {
    return text.replace(/[\\^~{}_#$%&]/g, (character) => SPELLED_OUT[character] ?? `\\${character}`);
  }
}

export function toLatex(asciiMath: string): string {
  return new Parser().parse(asciiMath);
}
