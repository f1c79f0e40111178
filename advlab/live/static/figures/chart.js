// One Plotly figure, which keeps its zoom from frame to frame.
//
// Plotly's styles and the Download menu look for charts in the document. So the chart is a child of the
// component's host, and shows through a slot.

import { changeDetector, html } from "../dom.js";
import { Cursor } from "./cursor.js";
import { moveMarks, restOf } from "./marks.js";
import { previewOf } from "./preview.js";

const REST_MS = 350; // after the last frame, Plotly catches up with the marks
const STYLE = `.live-chart.moving .hoverlayer { display: none; }
@media (prefers-reduced-motion: no-preference) {
  .live-chart.moving .bars path { transition: d 130ms ease-out; }
}`;

let plotly = null;
let loading = null;

function load() {
  return (loading ??= new Promise((resolve, reject) => {
    const beside = import.meta.url.startsWith("data:") ? location.href : import.meta.url; // in a posted course
    const script = html("script", { src: new URL("plotly.min.js", beside) });
    script.onload = () => resolve((plotly = window.Plotly));
    script.onerror = () => {
      loading = null;
      reject(new Error("Plotly could not be loaded"));
    };
    document.head.append(script, html("style", {}, STYLE));
  }));
}

export class Chart {
  #changed = changeDetector();
  #restChanged = changeDetector();
  #room = null;
  #preview = null;
  #previewChanged = changeDetector();
  #restTimer = null;

  /** `pick` is called with the value of the main control at a click. Plotly may wait for a preview. */
  constructor(panel, { name, description }, redraw, pick, patienceMs = 0) {
    this.box = panel.appendChild(html("div", { class: "plot" }, html("slot", { name })));
    this.node = html("div", { class: "live-chart", slot: name, role: "figure", "aria-label": description });
    panel.getRootNode().host.append(this.node);
    this.redraw = redraw;
    this.cursor = new Cursor(this.box, this.node, pick);
    this.config = {
      displaylogo: false,
      showTips: false,
      modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
    };
    if (!plotly) setTimeout(() => load().then(redraw), patienceMs);
  }

  /** Comes before any chart's `show`, since reading a size after a change makes the browser lay out again. */
  measure() {
    this.#room = { width: this.box.clientWidth, height: this.box.clientHeight, template: themeOf(this.box) };
  }

  /** The visitor's zoom lasts as long as the `scene`. */
  show(figure, scene, cursor) {
    const { width, height, template } = this.#room;
    const look = [width, height, template.layout.font.color];
    this.box.dataset.empty = !figure || !plotly;
    if (this.#previewChanged(!plotly && figure)) this.#showPreview(!plotly && figure);
    if (figure && plotly && width && this.#changed(figure, ...look)) {
      const alike = !this.#restChanged(restOf(figure) ?? figure, scene, ...look);
      if (alike && moveMarks(this.node, figure)) this.#drawAtRest(figure, scene);
      else this.#drawAll(figure, scene);
    }
    this.cursor.show(figure && this.node.data ? cursor : null);
  }

  get loading() {
    return !plotly;
  }

  get busy() {
    return this.#restTimer !== null;
  }

  close() {
    clearTimeout(this.#restTimer);
    if (this.node.data) plotly.purge(this.node);
    this.node.remove();
  }

  #showPreview(figure) {
    this.#preview?.remove();
    this.#preview = figure ? previewOf(figure) : null;
    if (!this.#preview) return;
    this.box.append(this.#preview);
    setTimeout(() => load().then(this.redraw)); // once it is painted
  }

  #drawAll(figure, scene) {
    const { data, layout } = structuredClone(figure); // Plotly writes into what it is given
    const first = !this.node.data;
    clearTimeout(this.#restTimer);
    this.#restTimer = null;
    this.node.classList.remove("moving");
    plotly.react(this.node, data, { ...layout, ...this.#room, uirevision: scene }, this.config);
    if (first) this.cursor.listen();
  }

  /** Until then it shows no tooltips, which would be those of an earlier frame. */
  #drawAtRest(figure, scene) {
    clearTimeout(this.#restTimer);
    this.node.classList.add("moving");
    this.#restTimer = setTimeout(() => {
      this.#drawAll(figure, scene);
      this.redraw();
    }, REST_MS);
  }
}

function themeOf(node) {
  const style = getComputedStyle(node);
  const [text, background, border] = ["text", "background", "border"].map((name) =>
    style.getPropertyValue(`--st-${name}-color`).trim(),
  );
  const font = { family: style.fontFamily, color: text, size: 13 };
  const axis = { title: { font: { size: 13 }, standoff: 6 }, tickfont: { size: 12 }, linecolor: border };
  const hoverlabel = { bgcolor: background, bordercolor: border, font };
  return { layout: { font, hoverlabel, xaxis: axis, yaxis: axis } };
}
