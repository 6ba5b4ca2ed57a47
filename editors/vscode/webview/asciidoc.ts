// Converts a description from AsciiDoc to HTML, with its formulas marked for typesetting. The result is not yet safe.

import { type Block, convert, Html5Converter, type Inline } from "@asciidoctor/core";

class DescriptionConverter extends Html5Converter {
  override async convert_inline_quoted(node: Inline): Promise<string> {
    const isFormula = node.type === "asciimath" || node.type === "latexmath";
    return isFormula ? `<span class="${node.type}">${node.text}</span>` : super.convert_inline_quoted(node);
  }

  override convert_stem(node: Block): Promise<string> {
    const isLatex = node.style === "latexmath";
    // In AsciiMath, a blank line or a backslash at the end of one starts the next equation.
    const equations = isLatex ? [node.getSource()] : node.getSource().split(/ *\\\n\s*|\n\s*\n/);
    const shown = equations.map((text) => `<div class="${isLatex ? "latexmath" : "asciimath"}">${escape(text)}</div>`);
    const title = node.hasTitle() ? `<div class="title">${node.title}</div>` : "";
    const anchor = node.id ? ` id="${escape(node.id)}"` : "";
    return Promise.resolve(`<div class="stemblock"${anchor}>${title}${shown.join("")}</div>`);
  }

  /** A block of raw HTML is shown as the text that it is. */
  override convert_pass(node: Block): Promise<string> {
    return Promise.resolve(`<pre class="raw">${escape(node.getSource())}</pre>`);
  }
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The mode `secure` reads no file and no address: an `include::` comes out as a link of class `include`. */
export async function toHtml(asciidoc: string): Promise<string> {
  const html: unknown = await convert(asciidoc, {
    safe: "secure",
    converter: DescriptionConverter,
    logger: null,
    attributes: { stem: "asciimath", showtitle: "", "example-caption": "EXAMPLE", "note-caption": "NOTE" },
  });
  return String(html);
}
