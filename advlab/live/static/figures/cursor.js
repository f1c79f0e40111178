// The main control's place on a figure that spans it: a line, and a dot on each curve that it crosses.
// They lie over the chart, so a move costs Plotly nothing.

import { html, setText } from "../dom.js";

export class Cursor {
  #dots = new Map();

  constructor(box, chart, pick) {
    this.chart = chart;
    this.pick = pick;
    this.line = html("div", { class: "cursor-line" }, html("span"));
    this.layer = box.appendChild(html("div", { class: "cursor-layer", "aria-hidden": true }, this.line));
    this.layer.hidden = true;
  }

  /** Follow a zoom, and let a click on a curve move the control there. */
  listen() {
    for (const event of ["plotly_afterplot", "plotly_relayouting"])
      this.chart.on(event, () => this.show(this.state));
    this.chart.on("plotly_click", ({ points: [{ x }] }) => {
      const value = this.#byIndex ? this.state?.steps[x] : x;
      if (this.state?.steps.includes(value)) this.pick(value);
    });
  }

  show(state) {
    this.state = state;
    const { xaxis, yaxis } = this.chart._fullLayout ?? {};
    const place = state && this.#place(state);
    const x = state && xaxis?._length ? xaxis.c2p(place) : NaN;
    this.layer.hidden = !(x >= -1 && x <= xaxis._length + 1 && xaxis.visible);
    this.chart.cursorAt = this.layer.hidden ? undefined : place; // for the Download menu
    if (this.layer.hidden) return;
    const box = { left: xaxis._offset, top: yaxis._offset, width: xaxis._length, height: yaxis._length };
    for (const [side, pixels] of Object.entries(box)) this.layer.style[side] = `${pixels}px`;
    this.line.style.translate = `${x}px`;
    this.line.dataset.flipped = x > xaxis._length - 70;
    setText(this.line.firstChild, state.text);

    const crossed = new Set();
    for (const trace of this.chart._fullData) {
      if (trace.visible !== true || trace.showlegend === false || !trace.mode?.includes("lines")) continue;
      const y = yaxis.c2p(trace.y[trace.x.indexOf(place)]);
      if (!(y >= 0 && y <= yaxis._length)) continue;
      if (!this.#dots.has(trace.name)) this.#dots.set(trace.name, this.layer.appendChild(html("i")));
      const look = { translate: `${x}px ${y}px`, background: trace.line.color };
      Object.assign(this.#dots.get(trace.name).style, look);
      crossed.add(trace.name);
    }
    for (const [name, dot] of this.#dots) dot.hidden = !crossed.has(name);
  }

  /** Uneven steps are drawn at their indices. */
  get #byIndex() {
    return Boolean(this.chart.layout.meta?.byIndex);
  }

  #place({ steps, value }) {
    if (!this.#byIndex || value === steps[0]) return this.#byIndex ? 0 : value;
    const next = steps.findIndex((step) => step >= value);
    return next - (steps[next] - value) / (steps[next] - steps[next - 1]);
  }
}
