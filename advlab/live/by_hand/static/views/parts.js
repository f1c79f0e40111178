// What the views share.

import { html, rich } from "../../../static/dom.js";
import { clamp } from "../../../static/numbers.js";
import { markerIcon } from "../../../static/stage/markers.js";
import { Fraction, ONE, sum } from "../maths/fractions.js";
import { members } from "../maths/groups.js";

/**
 * @typedef {import("../main.js").ByHand} ByHand
 * @typedef {import("../maths/simplex.js").Vertex} Vertex
 */

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** A point's marker and name. @param {ByHand} page @param {number} at */
export const pointName = ({ host, problem }, at) => [
  markerIcon(host.looks[problem.points[at][2]]),
  problem.names[at],
];

/** @param {Vertex} vertex @param {number} group */
export const potentialsOf = (vertex, group) => members(group).map((at) => vertex.potentials[at]);

/** A vertex for the picture. @param {Vertex} vertex */
export const sceneOf = ({ masses, potentials }) => ({
  attack: [...masses].flatMap(([group, mass]) =>
    mass.top ? { group, mass: mass.value, text: String(mass) } : [],
  ),
  potentials: potentials.map(String),
  caption: "Arrows carry mass to meeting points. Beside each name stands its potential. Drag a point.",
});

/**
 * The table of points by groups, with a vertex's masses and potentials at its edges.
 * @param {ByHand} page @param {number[]} groups @param {Vertex | null} vertex
 */
export function table(page, groups, vertex) {
  const { names, namesIn, byClass } = page.problem;
  const look = (/** @type {number} */ group) => ({
    "data-group": group,
    class: group === vertex?.entering ? "entering" : vertex?.masses.get(group)?.top ? "used" : "",
  });
  /** @type {(head: (Node | string)[], cell: (group: number) => (Node | string)[], potential?: string, mass?: string) => HTMLElement} */
  const row = (head, cell, potential, mass) =>
    html(
      "tr",
      {},
      html("th", { scope: "row", colspan: vertex && !potential ? 2 : 1 }, ...head),
      potential ? html("td", { class: "potential" }, potential) : "",
      ...groups.map((group) => html("td", look(group), ...cell(group))),
      html("td", {}, mass ?? ""),
    );
  const heads = groups.map((group) => {
    // Long names go down the column, two points a line.
    const lines = namesIn(group)
      .join(" ")
      .replace(/(\S+) (\S+)/g, "$1$2");
    return html("th", look(group), html("button", { "aria-label": `Group ${lines}` }, lines));
  });
  const edge = vertex ? html("th", { class: "potential" }, "potential g") : "";
  const head = html("tr", {}, html("th", {}, "point"), edge, ...heads, html("th", {}, "mass"));
  const mass = String(new Fraction(1, names.length));
  const rows = byClass.map((at) =>
    row(
      pointName(page, at),
      (group) => [(group >> at) & 1 ? "1" : ""],
      vertex?.potentials[at].toString(),
      mass,
    ),
  );
  const sums = (/** @type {number} */ group) => {
    const total = sum(potentialsOf(vertex, group));
    return [String(total), html("small", {}, ["", "tight", "over"][total.compare(ONE) + 1])];
  };
  const foot = vertex
    ? [row(["attack w"], (group) => [String(vertex.masses.get(group) ?? 0)]), row(["sum of g"], sums)]
    : [];
  const sections = [html("thead", {}, head), html("tbody", {}, ...rows), html("tfoot", {}, ...foot)];
  return html("div", { class: "scroll" }, html("table", {}, ...sections));
}

/** @type {(text: string, look?: object) => HTMLElement} */
export const note = (text, look) => html("p", { class: "note", ...look }, ...rich(text));

export const hint = (/** @type {string} */ text) => html("p", { class: "hint" }, text);

/**
 * The errors from 0 to 1, and where the least one can still lie.
 * @param {ByHand} page @param {Fraction} lower @param {Fraction} upper @param {(end: Fraction) => string} write
 */
export function bracket({ problem, optimum }, lower, upper, write = String) {
  const exact = optimum?.error;
  const [from, to] = [lower, upper].map(({ value }) => 100 * clamp(value, 0, 1));
  const open = html("i", { style: `left: ${from}%; right: ${100 - to}%` });
  const pin = exact ? html("b", { style: `left: ${100 * exact.value}%` }) : "";
  const where = lower.compare(upper)
    ? `between **${write(lower)}** and **${write(upper)}**`
    : `**${write(lower)}**`;
  const words = `The ${problem.leftOut ? "truncated" : "least"} error is proven to be ${where}.`;
  return html(
    "div",
    { class: "bracket" },
    html(
      "div",
      { class: "row", "aria-hidden": true },
      "0",
      html("div", { class: "bar grow" }, open, pin),
      "1",
    ),
    html("p", {}, ...rich(exact ? `${words} Exact\u00a0▲\u00a0**${exact}**.` : words)),
  );
}

/**
 * A field for a number of at most this size. Returns what shows a value in it, which leaves typing alone.
 * @param {HTMLInputElement} field @param {(text: string) => number} parse @param {number} most @param {(value: number) => void} take
 */
export function typed(field, parse, most, take) {
  let shown = "";
  field.onchange = () => {
    const sound = Math.abs(parse(field.value)) <= most;
    field.setAttribute("aria-invalid", String(!sound));
    field.setCustomValidity(sound ? "" : "Write a number, such as 0.5.");
    if (field.reportValidity()) take(parse(field.value));
  };
  return (/** @type {string} */ text) => {
    if (text === shown) return;
    field.value = shown = text;
    field.removeAttribute("aria-invalid");
    field.setCustomValidity("");
  };
}

/** Without a clipboard, as over plain HTTP, the text is shown for copying. @param {ByHand} page @param {HTMLElement} button @param {string} text */
export async function copy(page, button, text) {
  try {
    await navigator.clipboard.writeText(text);
    const tick = html("span", { role: "status", "aria-label": "Copied" }, " ✓");
    button.append(tick);
    setTimeout(() => tick.remove(), 1500);
  } catch {
    const field = html("textarea", { readonly: "", class: "grow", "aria-label": "The text to copy" }, text);
    page.notify("This browser keeps its clipboard closed. Copy the text from here.", field);
    field.select();
  }
}
