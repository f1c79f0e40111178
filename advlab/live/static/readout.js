// A picture's numbers as text, in tables that are made when someone asks for them.

import { changeDetector, html } from "./dom.js";
import { epsText, short } from "./numbers.js";
import { axisTitles, coordinates, rowName } from "./stage/words.js";
/** @import { Store } from "./store.js" */
/** @typedef {{ title: string, head: string[], rows: any[][] }} Table */

const MOST_ROWS = 1000;

export class Readout {
  #changed = changeDetector();

  /** @param {HTMLElement} root @param {() => Table[]} tables @param {() => any[]} inputs what they depend on */
  constructor(root, tables, inputs = () => []) {
    this.tables = tables;
    this.inputs = inputs;
    this.body = html("div", { tabindex: 0, role: "group", "aria-label": "The numbers" });
    this.node = html("details", { class: "readout" }, html("summary", {}, "The numbers as text"), this.body);
    this.node.ontoggle = () => this.draw();
    root.append(this.node);
  }

  static of(/** @type {HTMLElement} */ root, /** @type {Store} */ store) {
    const tables = () => (store.scene?.points ? attackTables(store) : panelTables(store));
    return new Readout(root, tables, () => [store.scene, store.shown, store.overview, store.frameCount]);
  }

  draw() {
    if (!this.node.open || !this.#changed(this.node, ...this.inputs())) return;
    const shown = this.tables().filter(({ rows }) => rows.length);
    this.body.replaceChildren(
      ...(shown.length ? shown.map(table) : ["This picture has no further numbers."]),
    );
  }
}

function table(/** @type {Table} */ { title, head, rows }) {
  const line = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, text)));
  const caption = rows.length > MOST_ROWS ? `${title}: the first ${MOST_ROWS} of ${rows.length}` : title;
  const lines = rows.slice(0, MOST_ROWS).map((cells) => line("td", cells));
  return html("table", {}, html("caption", {}, caption), line("th", head), ...lines);
}

/** What pointing at each mark shows. @param {string} title @param {Values} figure @returns {Table} */
export function figureTable(title, figure) {
  const parsed = (markup) => new DOMParser().parseFromString(markup.replaceAll("<br>", "; "), "text/html");
  const texts = new Set(figure?.data?.flatMap((trace) => trace.hovertext || []));
  return {
    title,
    head: ["Mark"],
    rows: [...texts].filter(Boolean).map((text) => [parsed(text).body.textContent]),
  };
}

function panelTables(/** @type {Store} */ store) {
  const figures = { ...store.shown?.frame.panels, ...store.overview?.panels };
  const panels = store.scene?.layouts[store.at.tab ?? ""].flat() ?? [];
  return panels.map(({ name, description }) => figureTable(description, figures[name]));
}

function attackTables(/** @type {Store} */ store) {
  const { scene, frame } = store.shown ?? { scene: store.scene };
  const name = (row) => `${rowName(scene, row)} (${scene.classes[scene.labels[row]].name})`;
  const [place, titles] = [(point) => coordinates(scene, point), axisTitles(scene).filter(Boolean)];
  const curve = store.main.steps.map((eps) => store.frameAt({ eps, page: 0 })).filter((each) => each?.lower);
  const error = (each) => (each.converged ? each.lower : `between ${each.lower} and ${each.upper}`);
  const meeting = (rows, at) => [
    rows.map(name).join(", "),
    short(frame.masses[at]),
    ...place(frame.centers[at]),
  ];
  return [
    {
      title: `Least error against ε${store.at.order ? `, at order ${store.at.order}` : ""}`,
      head: ["ε", "Error"],
      rows: curve.map((each) => [epsText(each.eps), error(each)]),
    },
    {
      title: "Meeting points",
      head: ["Points (class)", "Mass from each", ...titles],
      rows: frame?.members.map(meeting) ?? [],
    },
    {
      title: "The data",
      head: ["Point (class)", ...titles],
      rows: scene.points.map((point, row) => [name(row), ...place(point)]),
    },
  ];
}
