// The page's state, and its form as the query of a link.

import { epsText, parseNumber, roundStep } from "../../static/numbers.js";
import { readPoints, readWork, writePoints, writeWork } from "./codes.js";
import { classesOf, enclose } from "./maths/groups.js";
import { NO_WORK } from "./maths/marking.js";
import { LEAST_BLUR, MOST_BLUR } from "./maths/sinkhorn.js";

/**
 * @typedef {import("./maths/groups.js").Point} Point
 * @typedef {{ title: string, points: Point[], eps: Record<string, number> }} Example with a budget for each norm
 * @typedef {object} Choices
 * @property {string} data the name of an example that is as it came, or else "draw"
 * @property {string} tab
 * @property {boolean} hidden whether the optimum is
 * @property {number} step of the solver in view; Infinity for its last
 * @property {number} eta
 * @property {import("./maths/marking.js").Work} work
 * @typedef {import("./maths/groups.js").Setting & Choices} State
 */

export const [MOST_POINTS, MOST_CLASSES, MAX_EPS] = [12, 6, 1e100];
export const TABS = ["program", "turn", "exact", "sinkhorn"];
const USUAL_BLUR = 0.1;

/** @param {Point[]} points */
export const isSmall = (points) => points.length <= MOST_POINTS && classesOf(points).length <= MOST_CLASSES;

/** The points go last, so that their check notices a link that is cut anywhere after its work. @param {State} state */
export function writeLink({ data, points, eps, norm, order, tab, hidden, step, eta, work }) {
  const texts = {
    eps: parseNumber(epsText(eps)) === eps ? epsText(eps) : eps,
    norm: norm !== "l2" && norm,
    order,
    tab: tab !== TABS[0] && tab,
    optimum: hidden !== (tab === "turn") && (hidden ? "hidden" : "shown"),
    step: step === Infinity ? "last" : step,
    eta: eta !== USUAL_BLUR && eta,
    work: writeWork(work),
    data,
    points: data === "draw" && writePoints(points),
  };
  const kept = Object.entries(texts).filter(([name, text]) => text || name === "eps");
  return String(new URLSearchParams(kept.map(([name, text]) => [name, String(text)])));
}

/**
 * The state, and why each part that is not used is not. Its points may be too many; see `isSmall`.
 * @param {string} query @param {Record<string, Example>} examples the first is the default
 * @returns {{ state: State, faults: string[] }}
 */
export function readLink(query, examples) {
  const [texts, faults] = [new URLSearchParams(query), []];
  /** @template T @param {string} name @param {(text: string) => T} parse @param {T} usual */
  const read = (name, parse, usual) => {
    // A mail adds punctuation to a link that ends a sentence.
    const text = texts
      .getAll(name)
      .at(-1)
      ?.replace(/(?<!^1)[.,;:!?)\]>"'”’]+$/, "");
    texts.delete(name);
    try {
      return text === undefined ? usual : parse(text);
    } catch (error) {
      faults.push(`${name}: ${error.message}.`);
      return usual;
    }
  };
  const [first] = Object.keys(examples);
  const named = texts.has("data") || texts.has("points");
  const data = read("data", among(Object.keys(examples)), texts.has("points") ? "draw" : first);
  const drawn = data === "draw" ? read("points", readPoints, null) : null;
  const found = named && !faults.length && (drawn || data !== "draw");
  if (faults.length) faults.push("The points shown are not those of the link.");
  const points = drawn ?? examples[data].points;
  const norm = read("norm", among(["l2", "linf"]), "l2");
  const tab = read("tab", among(TABS), TABS[0]);
  const state = {
    ...{ data, points, norm, tab },
    eps: read("eps", within(0, MAX_EPS), drawn ? openingBudget(drawn, norm) : examples[data].eps[norm]),
    order: read("order", within(1, 1e6, true), null),
    hidden: read("optimum", among(["hidden", "shown"]), tab === "turn" ? "hidden" : "shown") === "hidden",
    step: read("step", (text) => (text === "last" ? Infinity : within(0, 1e6, true)(text)), 0),
    eta: read("eta", within(LEAST_BLUR, MOST_BLUR), USUAL_BLUR),
    work: read(
      "work",
      (text) => (found ? readWork(text, points.length) : refuse("its points are missing")),
      NO_WORK,
    ),
  };
  for (const name of new Set(texts.keys())) faults.push(`${name.slice(0, 24)}: it has no use here.`);
  return { state, faults };
}

/** @param {string} cause @returns {never} */
function refuse(cause) {
  throw new Error(cause);
}

/** @type {(options: string[]) => (text: string) => string} */
const among = (options) => (text) =>
  options.find((option) => option === text.toLowerCase()) ??
  refuse(`it must be one of ${options.join(", ")}`);

/** @type {(low: number, high: number, whole?: boolean) => (text: string) => number} */
const within = (low, high, whole) => (text) => {
  const value = parseNumber(text);
  if (value >= low && value <= high && !(whole && value % 1)) return value;
  return refuse(`it must be a ${whole ? "whole " : ""}number from ${low} to ${high}`);
};

/** The budget that the other pages take for a drawing without one, as in grids.py. @param {Point[]} points @param {string} norm */
export function openingBudget(points, norm) {
  if (!points.length) return 1;
  /** @type {(values: number[], share: number) => number} */
  const quantile = (values, share) => {
    const [sorted, at] = [values.toSorted((a, b) => a - b), share * (values.length - 1)];
    return sorted[Math.floor(at)] + (sorted[Math.ceil(at)] - sorted[Math.floor(at)]) * (at % 1);
  };
  const radii = points.map((point) => 2 * enclose([point, middleOf(points)], norm).radius);
  const reaches = points
    .map((a) => Math.min(...points.map((b) => (a[2] === b[2] ? Infinity : enclose([a, b], norm).radius))))
    .filter((reach) => reach > 0 && reach < Infinity);
  const radius = quantile(radii, 0.95) || Math.max(...radii) || 1;
  const least = reaches.length ? quantile(reaches, 0.6) : radius / 4;
  const step = roundStep(Math.max(1.1 * radius, 1.5 * least) / 60);
  const steps = least < 3 * step ? [step, roundStep(least / 5)] : [step];
  const values = steps.flatMap((each) => [0, 1].map((more) => (Math.floor(least / each) + more) * each));
  return Math.min(...values.map((value) => Number(value.toPrecision(12))).filter((value) => value >= least));
}

/** @param {Point[]} points */
const middleOf = (points) =>
  [0, 1].map((axis) => points.reduce((so, point) => so + point[axis], 0) / points.length);

/** As many as fit, from each of the first classes in turn. Those near the middle are likely to meet. @param {Point[]} points */
export function aFew(points) {
  const classes = classesOf(points).slice(0, MOST_CLASSES);
  const kept = points.filter((point) => classes.includes(point[2]));
  const [x, y] = middleOf(kept);
  kept.sort((a, b) => Math.hypot(a[0] - x, a[1] - y) - Math.hypot(b[0] - x, b[1] - y));
  const turn = (/** @type {Point} */ point) => kept.filter((other) => other[2] === point[2]).indexOf(point);
  return kept
    .toSorted((a, b) => turn(a) - turn(b))
    .slice(0, MOST_POINTS)
    .sort((a, b) => a[2] - b[2]);
}
