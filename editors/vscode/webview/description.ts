// The script of the description panel's page: makes a description safe, then adds its formulas, figures and links.

import DOMPurify from "dompurify";
import katex from "katex";
import "katex/dist/katex.css";
import type { FromPage, ToPage } from "../src/description-messages";
import { toHtml } from "./asciidoc";
import { toLatex } from "./asciimath";
import "./description.css";
import { element, withText } from "./elements";

/** What Asciidoctor makes of prose, lists, tables and figures. Raw HTML in a line of text gets no more than this. */
const SAFE = {
  ALLOWED_TAGS: (
    "a b blockquote br caption cite code col colgroup dd div dl dt em h1 h2 h3 h4 h5 h6 hr i img kbd li mark ol p " +
    "pre span strong sub sup table tbody td tfoot th thead tr ul"
  ).split(" "),
  ALLOWED_ATTR: "alt class colspan height href id rowspan src start title type width".split(" "),
  ALLOW_DATA_ATTR: false,
  // So that an anchor named `title` is not taken for the page's own.
  SANITIZE_NAMED_PROPS: true,
  RETURN_DOM_FRAGMENT: true as const,
};
const ANCHOR_PREFIX = "user-content-";

const host = acquireVsCodeApi();
const title = element("title", HTMLElement);
const problem = element("problem", HTMLElement);
const description = element("description", HTMLElement);
/** Kept while one description is edited, so that its figures do not flicker. */
const figures = new Map<string, string>();
let wanted: { subject: string; asciidoc: string } | undefined;

function send(message: FromPage): void {
  host.postMessage(message);
}

async function receive(message: ToPage): Promise<void> {
  switch (message.kind) {
    case "description":
      problem.hidden = true;
      return show(message);
    case "problem":
      showProblem(message.message);
      return;
    case "figure":
    case "no-figure":
      if (message.subject === wanted?.subject) showFigure(message);
  }
}

function showProblem(text: string): void {
  problem.textContent = text;
  problem.hidden = false;
}

async function show(message: Extract<ToPage, { kind: "description" }>): Promise<void> {
  const isNew = message.subject !== wanted?.subject;
  if (!isNew && message.asciidoc === wanted?.asciidoc) return;
  if (isNew) figures.clear();
  wanted = message;
  const html = await toHtml(message.asciidoc);
  if (wanted !== message) return;
  const content = DOMPurify.sanitize(html, SAFE) ?? new DocumentFragment();
  for (const link of content.querySelectorAll("a[href]")) prepareLink(link, content);
  for (const image of content.querySelectorAll("img")) askForFigure(image);
  title.textContent = message.title;
  description.replaceChildren(content);
  for (const formula of description.querySelectorAll<HTMLElement>(".asciimath, .latexmath")) typeset(formula);
  if (isNew) scrollTo(0, 0);
}

/** A link leads to a declaration, to an anchor in this description or to the web. Any other becomes text. */
function prepareLink(link: Element, content: DocumentFragment): void {
  const address = link.getAttribute("href") ?? "";
  const anchor = address.startsWith("#") ? ANCHOR_PREFIX + address.slice(1) : undefined;
  if (link.classList.contains("include")) {
    link.replaceWith(withText("span", "absent", `${address} is not included here.`));
  } else if (anchor && content.getElementById(anchor)) {
    link.setAttribute("href", `#${anchor}`);
  } else if (!/^(#express-link-\d+$|https?:|mailto:)/.test(address)) {
    link.removeAttribute("href");
  }
}

function askForFigure(image: HTMLImageElement): void {
  const path = (image.getAttribute("src") ?? "").replaceAll("%20", " ");
  image.removeAttribute("src");
  image.dataset.path = path;
  const known = figures.get(path);
  if (known) image.src = known;
  send({ kind: "figure", path });
}

function showFigure(message: Extract<ToPage, { path: string }>): void {
  if (message.kind === "figure") figures.set(message.path, message.source);
  for (const image of description.querySelectorAll("img")) {
    if (image.dataset.path !== message.path) continue;
    if (message.kind === "figure") image.src = message.source;
    else image.replaceWith(withText("span", "absent", `${message.path} is not shown: ${message.reason}.`));
  }
}

function typeset(formula: HTMLElement): void {
  const text = formula.textContent.trim();
  try {
    const latex = formula.classList.contains("asciimath") ? toLatex(text) : withoutDelimiters(text);
    katex.render(latex, formula, { displayMode: formula.tagName === "DIV", strict: false, trust: false, maxSize: 50 });
  } catch (error) {
    formula.replaceChildren(withText("code", "faulty", text));
    formula.title = error instanceof Error ? error.message : "This formula cannot be read.";
  }
}

/** Asciidoctor lets an author write the delimiters that it would add. */
function withoutDelimiters(latex: string): string {
  return /^(?:\$\$?|\\\[|\\\()([^]*?)(?:\$\$?|\\\]|\\\))$/.exec(latex)?.[1] ?? latex;
}

description.addEventListener("click", (event: MouseEvent) => {
  const address = event.target instanceof Element ? event.target.closest("a")?.getAttribute("href") : undefined;
  const link = /^#express-link-(\d+)$/.exec(address ?? "")?.[1];
  // VS Code itself follows the other links.
  if (link === undefined) return;
  event.preventDefault();
  event.stopPropagation();
  send({ kind: "open", link: Number(link) });
});
window.addEventListener("message", (event: MessageEvent<ToPage>) => {
  receive(event.data).catch((error: unknown) => {
    showProblem(`This description cannot be shown: ${String(error)}`);
  });
});
send({ kind: "loaded" });
