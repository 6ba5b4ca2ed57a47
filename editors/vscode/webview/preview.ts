// The script of the description and document panels. The server has made the HTML, with every word of the author's escaped.

import "../../../export/src/document/site/site.css";
import type { FromPage, ToPage } from "../src/preview-messages";
import { element } from "./elements";
import "./preview.css";

type Preview = Extract<ToPage, { kind: "preview" }>;

const host = acquireVsCodeApi();
const problem = element("problem", HTMLElement);
const text = element("text", HTMLElement);
const heading = document.querySelector("h1#title");
let shown: Preview | undefined;

function send(message: FromPage): void {
  host.postMessage(message);
}

function show(preview: Preview): void {
  const isNew = preview.subject !== shown?.subject;
  if (heading) heading.textContent = preview.title;
  if (preview.html !== shown?.html) text.innerHTML = preview.html;
  if (isNew) scrollTo(0, 0);

  // The page follows the cursor, but stays where the reader has scrolled to while the cursor stays in its clause.
  const target = preview.anchor === null ? null : document.getElementById(preview.anchor);
  if (target && (isNew || preview.anchor !== shown?.anchor) && !isInSight(target.closest("section") ?? target)) {
    target.scrollIntoView();
  }
  shown = preview;
}

function isInSight(clause: Element): boolean {
  const { top, bottom } = clause.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

text.addEventListener("click", (event: MouseEvent) => {
  if (!(event.target instanceof Element) || event.target.closest("summary")) return;
  const link = event.target.closest("a");
  const address = link?.getAttribute("href") ?? "#";
  // VS Code itself follows a link to the web. The end of a selection is no click.
  if (!address.startsWith("#") || (!link && getSelection()?.isCollapsed === false)) return;
  event.preventDefault();
  event.stopPropagation();
  const source = event.target.closest("[data-source]")?.getAttribute("data-source");
  if (address !== "#") document.getElementById(address.slice(1))?.scrollIntoView();
  else if (source) send({ kind: "open", source: Number(source) });
});
window.addEventListener("message", ({ data: message }: MessageEvent<ToPage>) => {
  problem.hidden = message.kind === "preview";
  if (message.kind === "preview") show(message);
  else problem.textContent = message.message;
});
send({ kind: "loaded" });
