// The controls of the diagram panel.

import type { PanelPage } from "./live-panel";

export const diagramPage: PanelPage = {
  name: "diagram",
  body: `
  <header>
    <select id="level" aria-label="Level">
      <option value="entity">Entities</option>
      <option value="schema">Schemas</option>
      <option value="path">Path at the cursor</option>
    </select>
    <input id="focus" type="text" placeholder="Focus on a name" aria-label="Focus" spellcheck="false">
    <label>Depth <input id="depth" type="number" min="1" max="99" placeholder="1"></label>
    <span id="pager" hidden>
      <button id="previous" title="Previous page (Page Up)" aria-label="Previous page">&lsaquo;</button>
      <select id="page" aria-label="Page"></select>
      <button id="next" title="Next page (Page Down)" aria-label="Next page">&rsaquo;</button>
    </span>
    <span class="buttons">
      <button id="zoom-out" title="Zoom out (-)" aria-label="Zoom out">&minus;</button>
      <button id="zoom-reset" title="Actual size (1)">100%</button>
      <button id="zoom-in" title="Zoom in (+)" aria-label="Zoom in">+</button>
      <button id="zoom-fit" title="Fit to the panel (0)">Fit</button>
      <button id="pin" title="Stay on this file" aria-pressed="false">Pin</button>
      <button id="save" title="Save as SVG" disabled>Save</button>
    </span>
  </header>
  <p id="problem" role="status" hidden></p>
  <main id="canvas" tabindex="0" aria-label="Diagram"></main>`,
};
