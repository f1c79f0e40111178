// Which part of the plane the picture shows. Both axes always have the same scale.

import { clamp, ticks } from "../numbers.js";

const MARGIN = { left: 60, right: 20, top: 26, bottom: 46 };
const TICK_PIXELS = 56;
const LONG_TEXT = /^(.{11}).{2,}/;
const MAX_ZOOM = 1e4;
const MIN_ZOOM = 0.02;

export class Viewport {
  width = 1;
  height = 1;
  zoom = 1;
  moved = false; // by the visitor, since the last fit
  #home = { x: 0, y: 0, width: 1, height: 1 };
  #center = [0, 0];

  /** The box that the view was fitted to: its middle `x` and `y`, its `width` and its `height`. */
  get home() {
    return this.#home;
  }

  set home(box) {
    [this.#home, this.#center, this.zoom, this.moved] = [box, [box.x, box.y], 1, false];
    this.resize(this.width, this.height);
  }

  /** Show all of `points`, with a share `room` of their size to spare, or `reach` around each if that is more. */
  fit(points, room = 0, reach = 0) {
    const [left, width] = span(points, 0, 8);
    const [bottom, height] = span(points, 1, 6);
    const size = Math.max(width, height);
    // A reach far beyond the points would shrink them to a speck.
    const spare = size ? Math.max(size * room, 2 * Math.min(reach, size)) : 4;
    this.home = { x: left + width / 2, y: bottom + height / 2, width: width + spare, height: height + spare };
  }

  /**
   * Round values along an axis, in the file's units or as a text column's texts, each with its pixel.
   * @returns {[string, number][]}
   */
  ticks(/** @type {number} */ axis, { origin = 0, unit = 1, texts = [] } = {}) {
    const [low, high] = [this.toPlane([0, this.height]), this.toPlane([this.width, 0])];
    const gap = Math.max((unit * TICK_PIXELS) / this.scale, texts.length ? 1 : 0);
    return ticks(origin + unit * low[axis], origin + unit * high[axis], gap).map((value) => [
      texts.length ? (texts[value] ?? "").replace(LONG_TEXT, "$1…") : String(value),
      this.toScreen([0, 0].with(axis, (value - origin) / unit))[axis],
    ]);
  }

  resize(width, height) {
    this.width = width;
    this.height = height;
    const across = Math.max(width - MARGIN.left - MARGIN.right, 1);
    const down = Math.max(height - MARGIN.top - MARGIN.bottom, 1);
    this.scale = this.zoom * Math.min(across / this.#home.width, down / this.#home.height);
    this.middle = [MARGIN.left + across / 2, MARGIN.top + down / 2];
  }

  /** Show what `other` shows. */
  copyFrom(other) {
    [this.#home, this.#center, this.zoom, this.moved] = [other.#home, other.#center, other.zoom, other.moved];
    this.resize(this.width, this.height);
  }

  copy(width = this.width, height = this.height) {
    const copy = Object.assign(new Viewport(), { width, height });
    copy.copyFrom(this);
    return copy;
  }

  /** A copy of another size. It fits the points afresh, or else shows all that the visitor has chosen to see. */
  resized(width, height) {
    const copy = this.copy(width, height);
    if (this.moved) copy.scale = this.scale * Math.min(width / this.width, height / this.height);
    return copy;
  }

  /** Changes whenever the view does. */
  get signature() {
    return `${this.#center} ${this.scale} ${this.width} ${this.height}`;
  }

  /** @returns {[number, number]} */
  toScreen(/** @type {number[]} */ [x, y]) {
    return [
      this.middle[0] + (x - this.#center[0]) * this.scale,
      this.middle[1] - (y - this.#center[1]) * this.scale,
    ];
  }

  toPlane(/** @type {number[]} */ [x, y]) {
    return [
      this.#center[0] + (x - this.middle[0]) / this.scale,
      this.#center[1] - (y - this.middle[1]) / this.scale,
    ];
  }

  pan(across, down) {
    this.moved ||= across !== 0 || down !== 0;
    this.#center = this.toPlane([this.middle[0] - across, this.middle[1] - down]);
  }

  /** Zoom so that what lies at the pixel `anchor` stays there. */
  zoomBy(factor, anchor = this.middle) {
    this.moved = true;
    const held = this.toPlane(anchor);
    this.zoom = clamp(this.zoom * factor, MIN_ZOOM, MAX_ZOOM);
    this.resize(this.width, this.height);
    const [x, y] = this.toScreen(held);
    this.pan(anchor[0] - x, anchor[1] - y);
  }
}

/** Where the points begin along an axis, and how far they reach from there. With none, `usual` around 0. */
function span(/** @type {number[][]} */ points, /** @type {number} */ axis, /** @type {number} */ usual) {
  const values = Float64Array.from(points, (point) => point[axis]).sort();
  return values.length ? [values[0], values.at(-1) - values[0]] : [-usual / 2, usual];
}
