// The script of the diagram panel's page: its controls, and the drawing's boxes as links.

import type { DiagramView, Drawing, FromPage, ToPage } from "../src/diagram-messages";
import "./diagram.css";
import { element, withText } from "./elements";
import { Viewport } from "./viewport";

const ZOOM_STEP = 1.25;
/** Below this scale the names are hard to read. */
const READABLE_SCALE = 0.8;

const host = acquireVsCodeApi();
const level = element("level", HTMLSelectElement);
const focus = element("focus", HTMLInputElement);
const depth = element("depth", HTMLInputElement);
const page = element("page", HTMLSelectElement);
const previous = element("previous", HTMLButtonElement);
const next = element("next", HTMLButtonElement);
const pin = element("pin", HTMLButtonElement);
const save = element("save", HTMLButtonElement);
const problem = element("problem", HTMLElement);
const canvas = element("canvas", HTMLElement);
const viewport = new Viewport(canvas, (scale) => {
  element("zoom-reset", HTMLElement).textContent = `${Math.round(scale * 100)}%`;
});
let shown: Drawing | undefined;

function send(message: FromPage): void {
  host.postMessage(message);
}

function receive(message: ToPage): void {
  if (message.kind === "view") {
    level.value = message.view.level;
    focus.value = message.view.focus ?? "";
    depth.value = message.view.depth?.toString() ?? "";
    pin.ariaPressed = String(message.isPinned);
    enableFields();
    return;
  }
  // A problem that comes while the same schema is being edited leaves the last good drawing up.
  if (shown?.subject !== message.subject) {
    shown = undefined;
    viewport.clear();
  }
  problem.hidden = message.kind !== "problem";
  if (message.kind === "problem") {
    explain(message.message);
  } else {
    if (shown?.svg !== message.svg) draw(message, shown === undefined);
    shown = message;
    if (message.arrival !== undefined) pointOut(message.arrival);
  }
  save.disabled = shown === undefined;
  showPager(shown?.page ?? 1, shown?.pages ?? 1);
}

function enableFields(): void {
  for (const field of [focus, depth]) field.disabled = level.value === "path";
}

function showPager(current: number, count: number): void {
  element("pager", HTMLElement).hidden = count === 1;
  if (page.length !== count) {
    const numbers = Array.from({ length: count }, (_, index) => index + 1);
    page.replaceChildren(...numbers.map((number) => new Option(`Page ${number} of ${count}`, String(number))));
  }
  page.value = String(current);
  previous.disabled = current === 1;
  next.disabled = current === count;
  // A disabled button that keeps the focus would swallow the keys.
  if (document.activeElement?.matches(":disabled")) canvas.focus();
}

function turnTo(number: number): void {
  if (number < 1 || number > page.length) return;
  // At once, so that a second key press counts from here.
  showPager(number, page.length);
  send({ kind: "view", view: { ...chosenView(), page: number } });
}

/** Marks the box at the other end of a page reference. It takes the focus, so that Enter goes on from there. */
function pointOut(link: number): void {
  const box = boxAt(link);
  box?.classList.add("arrival");
  box?.focus({ preventScroll: true });
  box?.scrollIntoView({ block: "center", inline: "center" });
}

function draw({ svg: text, current }: Drawing, isNewSubject: boolean): void {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").querySelector("svg");
  if (!svg) return;
  for (const box of svg.querySelectorAll("[data-link]")) {
    box.setAttribute("tabindex", "0");
    box.setAttribute("role", "link");
  }
  // A neighbourhood is for reading, so it does not shrink to fit. A whole schema opens as an overview.
  const isNeighbourhood = level.value !== "entity" || focus.value.trim() !== "";
  if (isNewSubject) viewport.fit(isNeighbourhood ? READABLE_SCALE : 0);
  viewport.show(svg);
  // The server shades the box that the neighbourhood is drawn around.
  const centre = isNewSubject ? svg.querySelector(".box [fill-opacity]") : null;
  if (centre) centre.scrollIntoView({ block: "center", inline: "center" });
  else if (current !== undefined) boxAt(current)?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function boxAt(link: number): SVGElement | null {
  return canvas.querySelector<SVGElement>(`[data-link="${link}"]`);
}

/** The server's advice names the command line's options, which are fields here. */
function explain(message: string): void {
  const parts = message
    .replace(/`--(focus|depth)`/, "$1")
    .replace("`--focus ", "`")
    .split("`");
  problem.replaceChildren(...parts.map((text, index) => (index % 2 === 0 ? text : withText("code", "", text))));
}

function chosenView(): DiagramView {
  return {
    level: level.value as DiagramView["level"],
    focus: focus.value.trim() || undefined,
    depth: depth.value !== "" && depth.validity.valid ? depth.valueAsNumber : undefined,
  };
}

function openBox({ target }: Event): void {
  const link = target instanceof Element ? target.closest("[data-link]")?.getAttribute("data-link") : undefined;
  if (link) send({ kind: "open", link: Number(link) });
}

const zoomControls = [
  {
    button: "zoom-in",
    keys: ["+", "="],
    zoom: () => {
      viewport.zoomBy(ZOOM_STEP);
    },
  },
  {
    button: "zoom-out",
    keys: ["-"],
    zoom: () => {
      viewport.zoomBy(1 / ZOOM_STEP);
    },
  },
  {
    button: "zoom-reset",
    keys: ["1"],
    zoom: () => {
      viewport.zoomTo(1);
    },
  },
  {
    button: "zoom-fit",
    keys: ["0"],
    zoom: () => {
      viewport.fit();
    },
  },
];
for (const { button, zoom } of zoomControls) element(button, HTMLButtonElement).addEventListener("click", zoom);

for (const control of [level, focus, depth]) {
  control.addEventListener("change", () => {
    // The name of an entity means nothing among schemas, nor the other way round.
    if (control === level) focus.value = "";
    enableFields();
    send({ kind: "view", view: chosenView() });
  });
}
page.addEventListener("change", () => {
  turnTo(Number(page.value));
});
for (const [button, step] of [
  [previous, -1],
  [next, 1],
] as const) {
  button.addEventListener("click", () => {
    turnTo(Number(page.value) + step);
  });
}
pin.addEventListener("click", () => {
  const isPinned = pin.ariaPressed !== "true";
  pin.ariaPressed = String(isPinned);
  send({ kind: "pin", isPinned });
});
save.addEventListener("click", () => {
  send({ kind: "save" });
});
canvas.addEventListener("click", openBox);
// On the whole page, as a click leaves the focus on a control, or on a box that the next drawing replaces.
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if ((event.key === "PageUp" || event.key === "PageDown") && page.length > 1) {
    event.preventDefault();
    turnTo(Number(page.value) + (event.key === "PageUp" ? -1 : 1));
  }
  if (event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement) return;
  if (event.key === "Enter") openBox(event);
  zoomControls.find(({ keys }) => keys.includes(event.key))?.zoom();
});
window.addEventListener("message", (event: MessageEvent<ToPage>) => {
  receive(event.data);
});
send({ kind: "loaded" });
