// Which part of the plane the picture shows. Both axes always have the same scale.

import { clamp } from "../numbers.js";

const MARGIN = { left: 60, right: 20, top: 26, bottom: 46 };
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
    const [low, high] = points.length
      ? [[...points[0]], [...points[0]]]
      : [
          [-4, -3],
          [4, 3],
        ];
    for (const point of points) {
      for (const axis of [0, 1]) {
        low[axis] = Math.min(low[axis], point[axis]);
        high[axis] = Math.max(high[axis], point[axis]);
      }
    }
    const [width, height] = [high[0] - low[0], high[1] - low[1]];
    const size = Math.max(width, height);
    // A reach far beyond the points would shrink them to a speck.
    const spare = size ? Math.max(size * room, 2 * Math.min(reach, size)) : 4;
    this.home = {
      x: low[0] + width / 2,
      y: low[1] + height / 2,
      width: width + spare,
      height: height + spare,
    };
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
