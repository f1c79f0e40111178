// The class markers of advlab.plots.style, as outlines of about equal area around the origin.

import { svg } from "../dom.js";

/** Corners evenly around the origin, which take the `radii` in turn. */
function ring(/** @type {number} */ count, /** @type {number[]} */ radii, turn = 0) {
  return Array.from({ length: count }, (_, k) => {
    const [angle, radius] = [(2 * Math.PI * (k + turn)) / count, radii[k % radii.length]];
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });
}

const CROSS = [1.27, 0.59, 1.27]; // an arm's corner, the notch, and the next arm's corner
const OUTLINES = {
  circle: ring(16, [1]),
  square: ring(4, [1.25], 0.5),
  "triangle-up": ring(3, [1.45]),
  diamond: ring(4, [1.3]),
  "triangle-down": ring(3, [1.45], 0.5),
  cross: ring(12, CROSS, 0.5),
  pentagon: ring(5, [1.15]),
  x: ring(12, CROSS, 2),
  star: ring(10, [1.5, 0.65]),
  hourglass: ring(8, [1.1, 1.55, 0.15, 1.55]),
};

/** Adds a closed outline, scaled and moved, to a canvas path. */
export function traceOutline(path, corners, x, y, size) {
  path.moveTo(x + size * corners[0][0], y + size * corners[0][1]);
  for (const [across, down] of corners) path.lineTo(x + size * across, y + size * down);
  path.lineTo(x + size * corners[0][0], y + size * corners[0][1]);
}

export const traceMarker = (path, marker, x, y, size) => traceOutline(path, OUTLINES[marker], x, y, size);

export function markerIcon({ marker, color }) {
  const shape = svg("polygon", { points: OUTLINES[marker].join(" "), fill: color });
  const icon = svg("svg", { class: "icon", viewBox: "-1.4 -1.4 2.8 2.8", "aria-hidden": "true" }, shape);
  return Object.assign(icon, { look: { marker, color } });
}
