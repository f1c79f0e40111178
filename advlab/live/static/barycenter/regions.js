// The part of the plane that is nearest to each site, as far as one unit from it.

import { between } from "../stage/meetings.js";

const CORNERS = 20;
const DISC = Array.from({ length: CORNERS }, (_, k) => {
  const angle = (2 * Math.PI * k) / CORNERS;
  return [Math.cos(angle), Math.sin(angle)];
});

/** One path for each `shade` of the `sites`, which have an `x` and a `y`. Of sites in one place, the last counts. */
export function regionsOf(sites) {
  const distinct = new Map(sites.map((site) => [`${site.x.toFixed(5)} ${site.y.toFixed(5)}`, site]));
  const sorted = [...distinct.values()].sort((a, b) => a.x - b.x);
  const paths = new Map();
  sorted.forEach(({ x, y, shade }, k) => {
    if (!paths.has(shade)) paths.set(shade, new Path2D());
    const [path, cell] = [paths.get(shade), cellOf(sorted, k)];
    path.moveTo(x + cell[0][0], y + cell[0][1]);
    for (const corner of cell) path.lineTo(x + corner[0], y + corner[1]);
  });
  return paths;
}

/** The corners around site `k`. Only a site within twice the distance of the farthest corner can cut any off. */
function cellOf(sorted, k) {
  const { x, y } = sorted[k];
  let [cell, reach] = [DISC, 4]; // squared
  for (let step = 1, open = true; open; step++) {
    open = false;
    for (let side = -1; side < 2; side += 2) {
      const other = sorted[k + side * step];
      if (!other || (other.x - x) ** 2 > reach) continue;
      open = true;
      const dx = other.x - x;
      const dy = other.y - y;
      if (dx * dx + dy * dy > reach) continue;
      const next = cut(cell, dx, dy);
      if (next === cell) continue;
      cell = next;
      reach = 4 * cell.reduce((most, corner) => Math.max(most, corner[0] ** 2 + corner[1] ** 2), 0);
    }
  }
  return cell;
}

/** What is left of a cell around the origin when a site at (dx, dy) takes its half of the plane. */
function cut(cell, dx, dy) {
  const excess = (corner) => corner[0] * dx + corner[1] * dy - (dx * dx + dy * dy) / 2;
  if (cell.every((corner) => excess(corner) <= 0)) return cell;
  const kept = [];
  cell.forEach((corner, k) => {
    const next = cell[(k + 1) % cell.length];
    const here = excess(corner);
    const there = excess(next);
    if (here <= 0) kept.push(corner);
    if (here <= 0 !== there <= 0) kept.push(between(corner, next, here / (here - there)));
  });
  return kept;
}
