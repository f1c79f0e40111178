// The renderer that shows Plotly figures and tables.
//
// The scene's `layouts` give the rows of panels on each tab. A panel's content comes from the frame or, if
// it spans the main control, from the overview.

import { changeDetector, fitText, html, rich } from "../dom.js";
import { epsText } from "../numbers.js";
import { Chart } from "./chart.js";
import { Table } from "./table.js";
/** @import { Store } from "../store.js" */

const PREVIEW_MS = 500; // that Plotly, which blocks the page while it loads, waits for a map

export const parts = (find, store) => [new Panels(find, store)];

class Panels {
  #layoutChanged = changeDetector();
  #noteChanged = changeDetector();
  scene = null;
  #panels = [];
  #overview = null; // the last one that was current

  constructor(/** @type {Find} */ find, /** @type {Store} */ store) {
    this.find = find;
    this.store = store;
  }

  draw() {
    const { find, store } = this;
    const { scene, at } = store;
    if (!scene) return;
    const rows = scene.layouts[at.tab ?? ""];
    if (this.#layoutChanged(JSON.stringify(rows))) this.#build(rows);
    if (this.scene !== scene) [this.scene, this.#overview] = [scene, null];
    this.#overview = store.overview ?? this.#overview;
    const frame = store.shown?.frame;
    const overviewShown = this.#panels.some(({ spec }) => spec.overview); // else it is another tab's
    const note = [frame, overviewShown ? this.#overview : null]
      .map((part) => part?.note ?? "")
      .join(" ")
      .trim();
    if (this.#noteChanged(note, find("#note").clientWidth)) {
      find("#note").replaceChildren(...rich(note));
      fitText(find("#note"));
    }

    const { name, symbol, steps } = store.main;
    const cursor = { steps, value: at[name], text: `${symbol} = ${epsText(at[name])}` };
    for (const { part } of this.#panels) part.measure?.();
    for (const { spec, node, part } of this.#panels) {
      const source = spec.overview ? this.#overview : frame;
      node.dataset.stale = spec.overview ? !store.overview : store.late;
      part.show(source?.panels?.[spec.name], scene.id, spec.overview ? cursor : null);
    }
  }

  get loading() {
    return this.#panels.some(({ part }) => part.loading);
  }

  get busy() {
    return this.#panels.some(({ part }) => part.busy);
  }

  close() {
    for (const { part } of this.#panels) part.close();
  }

  #build(rows) {
    const { find, store } = this;
    this.close();
    this.#panels = [];
    find("#panels").replaceChildren();
    const pick = (value) => store.set({ [store.main.name]: value });
    const patienceMs = rows.flat().some(({ kind }) => kind === "map") ? PREVIEW_MS : 0;
    for (const row of rows) {
      const line = html("div", { class: row[0].kind === "table" ? "row table" : "row figure" });
      find("#panels").append(line);
      for (const spec of row) {
        const node = html("section", {
          class: "card panel",
          id: spec.name,
          style: `flex-grow: ${spec.width}`,
        });
        if (spec.title) node.append(html("h2", {}, spec.title));
        line.append(node);
        const part =
          spec.kind === "table"
            ? new Table(node, spec)
            : new Chart(node, spec, store.redraw, pick, patienceMs);
        this.#panels.push({ spec, node, part });
      }
    }
  }
}
