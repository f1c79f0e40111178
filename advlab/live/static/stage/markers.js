// The class markers of advlab.plots.style, as outlines of about equal area around the origin.

import { svg } from "../dom.js";

function ring(count, radius, turn = 0) {
  return Array.from({ length: count }, (_, k) => {
    const angle = (2 * Math.PI * (k + turn)) / count;
    const length = typeof radius === "function" ? radius(k) : radius;
    return [length * Math.sin(angle), -length * Math.cos(angle)];
  });
}

const ARM = [
  [-0.42, -1.2],
  [0.42, -1.2],
  [0.42, -0.42],
];
const turned = (corners, angle) =>
  corners.map(([x, y]) => [
    x * Math.cos(angle) - y * Math.sin(angle),
    x * Math.sin(angle) + y * Math.cos(angle),
  ]);
const CROSS = [0, 1, 2, 3].flatMap((quarter) => turned(ARM, (quarter * Math.PI) / 2));

const OUTLINES = {
  circle: ring(16, 1),
  square: ring(4, 1.25, 0.5),
  "triangle-up": ring(3, 1.45),
  diamond: ring(4, 1.3),
  "triangle-down": ring(3, 1.45, 0.5),
  cross: CROSS,
  pentagon: ring(5, 1.15),
  x: turned(CROSS, Math.PI / 4),
  star: ring(10, (k) => (k % 2 ? 0.65 : 1.5)),
  hourglass: [
    [-1.1, -1.1],
    [1.1, -1.1],
    [0.15, 0],
    [1.1, 1.1],
    [-1.1, 1.1],
    [-0.15, 0],
  ],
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
