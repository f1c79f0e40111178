// The simplex method, from "nobody moves". The inverse of the basis is kept as whole numbers over its
// determinant. A table of 0s and 1s with 12 rows has none above 3,645, so this arithmetic is exact.

import { Fraction, ONE, sum } from "./fractions.js";
import { members } from "./groups.js";

/**
 * @typedef {object} Vertex
 * @property {Map<number, Fraction>} masses of the basis, which has as many groups as there are points
 * @property {Fraction[]} potentials
 * @property {Fraction} error that the masses force
 * @property {number} entering the group whose potentials sum to most above 1; 0 at the optimum
 * @property {number} leaving the group that makes room for it
 */

/** @param {number[]} numbers */
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** Every vertex on the way. The last is the optimum. @param {import("./groups.js").Problem} problem */
export function simplex({ points, groups }) {
  const columns = groups.map(members);
  const basis = groups.slice(0, points.length);
  let inverse = basis.map((_, row) => basis.map((_, column) => Number(row === column)));
  let determinant = 1;
  /** @type {Vertex[]} */
  const path = [];
  for (;;) {
    const prices = basis.map((_, point) => total(inverse.map((row) => row[point])));
    const masses = inverse.map((row) => new Fraction(total(row), determinant * points.length));
    const sums = columns.map((column) => column.reduce((so, point) => so + prices[point], 0));
    const most = Math.max(...sums);
    const vertex = {
      masses: new Map(basis.map((group, row) => [group, masses[row]])),
      potentials: prices.map((price) => new Fraction(price, determinant)),
      error: ONE.minus(points.length ? sum(masses) : ONE),
      entering: most > determinant ? groups[sums.indexOf(most)] : 0,
      leaving: 0,
    };
    path.push(vertex);
    if (!vertex.entering) return path;

    const rates = inverse.map((row) => total(members(vertex.entering).map((point) => row[point])));
    const out = firstToEmpty(inverse, rates);
    const [pivot, before] = [inverse[out], determinant];
    inverse = inverse.map((row, at) =>
      at === out ? row : row.map((entry, k) => (entry * rates[out] - pivot[k] * rates[at]) / before),
    );
    [vertex.leaving, basis[out], determinant] = [basis[out], vertex.entering, rates[out]];
  }
}

/**
 * The ratio test. Ties are broken lexicographically, so the method never goes round in a circle.
 * @param {number[][]} inverse @param {number[]} rates
 */
function firstToEmpty(inverse, rates) {
  const keys = inverse.map((row) => [total(row), ...row]);
  const falling = [...rates.keys()].filter((row) => rates[row] > 0);
  return falling.reduce((a, b) =>
    keys[a].map((entry, k) => entry * rates[b] - keys[b][k] * rates[a]).find(Boolean) < 0 ? a : b,
  );
}
