// One Plotly figure, which keeps its zoom from frame to frame.
//
// Plotly's styles and the Download menu look for charts in the document. So the chart is a child of the
// component's host, and shows through a slot.

import { changeDetector, html, prefersCalm } from "../dom.js";
import { Cursor } from "./cursor.js";
import { split } from "./marks.js";

const GLIDE_MS = 130;
const GLIDE = `.live-chart.gliding :is(.point, .point path, .textpoint) {
  transition: d ${GLIDE_MS}ms ease-out, transform ${GLIDE_MS}ms ease-out, fill ${GLIDE_MS}ms, fill-opacity ${GLIDE_MS}ms;
}`;

// The style sheet does the gliding.
const AT_ONCE = { mode: "immediate", frame: { duration: 0, redraw: false }, transition: { duration: 0 } };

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
    document.head.append(script, html("style", {}, GLIDE));
  }));
}

export class Chart {
  #changed = changeDetector();
  #sameFrame = changeDetector();
  #restChanged = changeDetector();
  #room = null;
  #glideTimer = null;

  /** `pick` is called with the value of the main control at a click. */
  constructor(panel, { name, description }, redraw, pick) {
    this.box = panel.appendChild(html("div", { class: "plot" }, html("slot", { name })));
    this.node = html("div", { class: "live-chart", slot: name, role: "figure", "aria-label": description });
    panel.getRootNode().host.append(this.node);
    this.cursor = new Cursor(this.box, this.node, pick);
    this.config = {
      displaylogo: false,
      showTips: false,
      modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
    };
    if (!plotly) load().then(redraw);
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
    if (figure && plotly && width && this.#changed(figure, ...look)) {
      this.#glide(!this.#sameFrame(scene, width, height));
      const parts = split(figure);
      if (this.#restChanged(parts?.rest ?? figure, scene, ...look)) this.#drawAll(figure, scene);
      else plotly.animate(this.node, parts.marks, AT_ONCE).catch(() => {}); // a newer frame took its place
    }
    this.cursor.show(figure && this.node.data ? cursor : null);
  }

  get loading() {
    return !plotly;
  }

  close() {
    clearTimeout(this.#glideTimer);
    if (this.node.data) plotly.purge(this.node);
    this.node.remove();
  }

  #drawAll(figure, scene) {
    const { data, layout } = structuredClone(figure); // Plotly writes into what it is given
    const first = !this.node.data;
    // Until a timer ends its last animation, Plotly would leave the axes as they are.
    this.node._transitioning = false;
    plotly.react(this.node, data, { ...layout, ...this.#room, uirevision: scene }, this.config);
    if (first) this.cursor.listen();
  }

  #glide(wanted) {
    clearTimeout(this.#glideTimer);
    this.node.classList.toggle("gliding", wanted && !prefersCalm());
    this.#glideTimer = setTimeout(() => this.node.classList.remove("gliding"), 2 * GLIDE_MS);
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
