// Algorithms 2 and 3 of García Trillos, Jacobs, Kim and Werenski: Sinkhorn's steps, and rounding.

import { classesOf, members } from "./groups.js";

/**
 * @typedef {import("./groups.js").Problem} Problem
 * @typedef {object} Iterate
 * @property {number[]} potentials
 * @property {number[]} spent the mass that each point's groups take from it
 * @property {number} off how far those are from the points' masses, in all
 * @property {number} worst the class that is furthest off, which the next step corrects
 */

export const TOLERANCE = 0.001;
export const MOST_STEPS = 2000;
export const [LEAST_BLUR, MOST_BLUR] = [0.01, 1]; // no mass overflows in this range

/** Every iterate, from potentials of 0 until the masses are right. @param {Problem} problem @param {number} eta */
export function sinkhorn({ points, groups }, eta) {
  // A group is an earlier one and its last point, so its mass takes one product. The empty group goes last.
  const places = new Map(groups.map((group, at) => [group, at]));
  const lasts = Int32Array.from(groups, (group) => 31 - Math.clz32(group));
  const parents = Int32Array.from(
    groups,
    (group, at) => places.get(group ^ (1 << lasts[at])) ?? groups.length,
  );
  const masses = new Float64Array(groups.length + 1);
  const [mass, classes] = [1 / points.length, classesOf(points)];
  const [potentials, factors] = [points.map(() => 0), new Float64Array(points.length).fill(1)];
  /** @type {Iterate[]} */
  const path = [];
  for (;;) {
    masses[groups.length] = Math.exp(-1 / eta);
    for (let at = 0; at < groups.length; at++) masses[at] = masses[parents[at]] * factors[lasts[at]];
    const spent = Array(points.length).fill(0);
    for (let at = groups.length - 1; at >= 0; at--) {
      spent[lasts[at]] += masses[at];
      masses[parents[at]] += masses[at];
    }
    const divergences = Array(10).fill(0);
    let off = 0;
    spent.forEach((taken, at) => {
      divergences[points[at][2]] += taken - mass + mass * Math.log(mass / taken);
      off += Math.abs(taken - mass);
    });
    // Of classes that tie but for rounding errors, the first.
    const most = Math.max(...divergences);
    const worst = classes.find((slot) => divergences[slot] >= most * (1 - 1e-6));
    path.push({ potentials: [...potentials], spent, off, worst });
    if (off <= TOLERANCE || path.length > MOST_STEPS) return path;
    spent.forEach((taken, at) => {
      if (points[at][2] !== worst) return;
      potentials[at] += eta * Math.log(mass / taken);
      factors[at] *= mass / taken;
    });
  }
}

/**
 * An iterate's masses on the groups, the attack that rounding makes of them, and the range that is proven.
 * No step leaves a mass above 1, so the potentials sum to at most 1 over every group as they stand.
 * @param {Problem} problem @param {number[]} potentials @param {number} eta
 */
export function round({ points, groups, byClass }, potentials, eta) {
  const [columns, mass] = [groups.map(members), 1 / points.length];
  const masses = columns.map((column) => Math.exp(column.reduce((so, at) => so + potentials[at], -1) / eta));
  const rounded = [...masses];
  const spent = (/** @type {number} */ point) =>
    rounded.reduce((so, each, at) => so + each * ((groups[at] >> point) & 1), 0);
  // No group has two points of a class, so point by point is class by class.
  for (const point of byClass) {
    const share = Math.min(1, mass / spent(point));
    for (let at = 0; at < groups.length; at++) if ((groups[at] >> point) & 1) rounded[at] *= share;
  }
  for (const point of points.keys()) rounded[point] += Math.max(0, mass - spent(point));
  return {
    masses,
    rounded,
    moved: rounded.reduce((so, each, at) => so + Math.abs(each - masses[at]), 0),
    lower: rounded.reduce((so, each, at) => so + each * (columns[at].length - 1), 0),
    upper: Math.min(1, 1 - mass * potentials.reduce((a, b) => a + b, 0)),
  };
}
