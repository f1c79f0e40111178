// Which points can meet. A group is a number whose bit i says that point i is in it.

/**
 * @typedef {number[]} Point x, y and class
 * @typedef {{ x: number, y: number, radius: number }} Ball
 * @typedef {{ points: Point[], eps: number, norm: string, order: number | null }} Setting
 * @typedef {ReturnType<typeof makeProblem>} Problem
 */

const SLACK = 1e-9; // the solver's: balls are closed, and this much larger

/** @param {number} group */
export function members(group) {
  const found = [];
  for (let point = 0; group >> point; point++) if ((group >> point) & 1) found.push(point);
  return found;
}

/** @param {Point[]} points @returns {number[]} */
export const classesOf = (points) => [...new Set(points.map((point) => point[2]))].sort((a, b) => a - b);

/** @param {number} slot */
export const className = (slot) => "ABCDEFGHIJ"[slot];

/** The smallest ball around some points. @param {Point[]} points @param {string} norm @returns {Ball} */
export function enclose(points, norm) {
  if (norm === "linf" || points.length < 3) {
    const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
    const [left, low] = [Math.min(...xs), Math.min(...ys)];
    const [across, up] = [(Math.max(...xs) - left) / 2, (Math.max(...ys) - low) / 2];
    return { x: left + across, y: low + up, radius: (norm === "linf" ? Math.max : Math.hypot)(across, up) };
  }
  const [[x, y], [bx, by], [cx, cy]] = points;
  const [ux, uy, vx, vy] = [bx - x, by - y, cx - x, cy - y];
  const [uu, vv, uv] = [ux * ux + uy * uy, vx * vx + vy * vy, ux * vx + uy * vy];
  // In the plane three points decide a disc, and two do unless their triangle is acute.
  if (points.length > 3 || uv <= 0 || uv >= uu || uv >= vv)
    return widest(points.slice(0, 4).map((_, out) => enclose(points.toSpliced(out, 1), norm)));
  const twice = 2 * (ux * vy - uy * vx);
  const [dx, dy] = [(vy * uu - uy * vv) / twice, (ux * vv - vx * uu) / twice];
  return { x: x + dx, y: y + dy, radius: Math.hypot(dx, dy) };
}

/** @param {Ball[]} balls */
const widest = (balls) => balls.reduce((most, ball) => (ball.radius > most.radius ? ball : most));

/** @param {Ball} ball @param {number} eps */
export const fits = (ball, eps) => ball.radius <= eps * (1 + SLACK);

/**
 * `groups` go by order, from the single points up. `leftOut` counts those that fit but are above the order.
 * @param {Setting} setting
 */
export function makeProblem({ points, eps, norm, order }) {
  /** @type {Map<number, Ball>} */
  const balls = new Map(points.map((point, at) => [1 << at, enclose([point], norm)]));
  for (const [group] of balls) {
    const inside = members(group);
    for (let next = inside.at(-1) + 1; next < points.length; next++) {
      const larger = group | (1 << next);
      const parts = [...inside, next].map((out) => balls.get(larger ^ (1 << out)));
      if (parts.includes(undefined) || inside.some((at) => points[at][2] === points[next][2])) continue;
      const corners = [...inside, next].map((at) => points[at]);
      const ball = corners.length > 3 && norm === "l2" ? widest(parts) : enclose(corners, norm);
      if (fits(ball, eps)) balls.set(larger, ball);
    }
  }
  const groups = [...balls.keys()].filter((group) => !order || members(group).length <= order);
  const names = points.map(([, , slot], at) => {
    const mates = points.flatMap((point, other) => (point[2] === slot ? [other] : []));
    const number = mates.length > 1 ? String(mates.indexOf(at) + 1) : "";
    return className(slot) + number.replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]);
  });
  /** The names of a group's points, by class. @param {number} group */
  const namesIn = (group) =>
    members(group)
      .map((at) => names[at])
      .sort();
  const nameOf = (/** @type {number} */ group) => namesIn(group).join("");
  /** The points as tables list them. */
  const byClass = [...points.keys()].sort((a, b) => points[a][2] - points[b][2]);
  /** Some groups as tables list them. @param {number[]} some */
  const sorted = (some) =>
    some.toSorted((a, b) => members(a).length - members(b).length || (nameOf(a) < nameOf(b) ? -1 : 1));
  const leftOut = balls.size - groups.length;
  /** Equal for two problems with the same program. */
  const key = `${names} ${groups} ${leftOut} ${order}`;
  return { points, eps, norm, order, groups, balls, leftOut, names, namesIn, nameOf, byClass, sorted, key };
}
