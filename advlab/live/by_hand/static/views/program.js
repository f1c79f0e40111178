// The linear program and its dual, written out with these points' names.

import { html, rich } from "../../../static/dom.js";
import { Fraction, ONE, sum } from "../maths/fractions.js";
import { members } from "../maths/groups.js";
import { latex } from "../maths/latex.js";
import { addition } from "../maths/marking.js";
import { copy, counted, potentialsOf, sceneOf, table } from "./parts.js";

/** @typedef {import("../main.js").ByHand} ByHand */

const MOST_SHOWN = 12;

/** Those with mass, then tight ones, each from the largest down. @param {ByHand} page */
function groupsThatMatter({ problem: { groups }, optimum, everyGroup, pinned }) {
  if (everyGroup || groups.length <= MOST_SHOWN) return groups;
  const used = groups.filter((group) => optimum?.masses.get(group)?.top || group === pinned);
  const shown = new Set(used);
  const isTight = (/** @type {number} */ group) =>
    !optimum || !sum(potentialsOf(optimum, group)).compare(ONE);
  for (const wanted of [isTight, () => true])
    for (const group of groups.toReversed()) if (shown.size < MOST_SHOWN && wanted(group)) shown.add(group);
  return groups.filter((group) => shown.has(group));
}

/** @param {ByHand} page @param {number[]} shown */
function programs({ problem: { names, groups, nameOf }, optimum }, shown) {
  const mass = new Fraction(1, names.length);
  const masses = (/** @type {number} */ of) => {
    const here = shown.filter((group) => group & of);
    const terms = here.map((group) => html("span", { "data-group": group }, `w(${nameOf(group)})`));
    const more = groups.filter((group) => group & of).length - here.length;
    return [...terms, ...(more ? [`${more}\u00a0more`] : [])].flatMap((term) => [" + ", term]).slice(1);
  };
  const potentials = (/** @type {number} */ group) =>
    members(group)
      .map((at) => `g(${names[at]})`)
      .join(" + ");
  const limits = shown.map((group) => {
    const tight = optimum && !sum(potentialsOf(optimum, group)).compare(ONE);
    return html(
      "li",
      { "data-group": group },
      `${potentials(group)}\u00a0≤\u00a01 `,
      tight ? html("small", {}, "tight") : "",
    );
  });
  if (shown.length < groups.length) limits.push(html("li", {}, `and ${groups.length - shown.length} more`));
  /** @type {(title: string, goal: (Node | string)[], rule: string, lines: Node[]) => HTMLElement} */
  const side = (title, goal, rule, lines) =>
    html(
      "section",
      {},
      html("h2", {}, title),
      html("p", { class: "formula" }, ...goal),
      html("p", { class: "hint" }, rule),
      html("ul", { class: "formula" }, ...lines),
    );
  const spending = names.map((_, at) => html("li", {}, ...masses(1 << at), `\u00a0=\u00a0${mass}`));
  return html(
    "div",
    { class: "pair" },
    side(
      "The attacker's program",
      [html("b", {}, "minimise "), ...masses(-1)],
      "Masses w ≥ 0 use up each point:",
      spending,
    ),
    side(
      "Its dual, the classifier's",
      [html("b", {}, "maximise "), `${mass} × (${potentials(2 ** names.length - 1)})`],
      "No group's potentials sum to more than 1:",
      limits,
    ),
  );
}

/** @param {import("../maths/simplex.js").Vertex} optimum */
function agreement({ masses, potentials, error }) {
  const used = [...masses.values()].filter((mass) => mass.top);
  const right = sum(used);
  const text =
    "**Why the two agree.** All mass is on tight groups, whose potentials sum to exactly 1. So counting by groups, " +
    `${addition(used)}, is counting by points, ${new Fraction(1, potentials.length)} × ${sum(potentials)} = ${right}. ` +
    `That much is classified right, one point's share at each meeting point. The error is 1 − ${right} = **${error}**.`;
  return html("p", { class: "note" }, html("span", {}, ...rich(text)));
}

/** @param {ByHand} page */
export const program = (page) => () => {
  const { problem, optimum, parts } = page;
  const [shown, count] = [groupsThatMatter(page), problem.groups.length];
  const which = optimum ? "those with mass, then tight ones" : "the largest";
  const rest = shown.length < count ? ` Here are ${shown.length}: ${which}.` : " A single point counts too.";
  page.say(
    `A **group** is points of different classes that fit in one ball. There ${count > 1 ? "are" : "is"} **${counted(count, "group")}**.${rest}`,
  );

  const more = html(
    "button",
    count > MOST_SHOWN ? {} : { hidden: "" },
    page.everyGroup ? "Show fewer groups" : `Show all ${count} groups`,
  );
  more.onclick = () => {
    page.everyGroup = !page.everyGroup;
    page.draw();
    parts.body.querySelector(".row button").focus();
  };
  const asLatex = html("button", {}, "Copy as LaTeX");
  asLatex.onclick = () => copy(page, asLatex, latex(problem, shown, optimum));
  parts.body.replaceChildren(
    table(page, shown, optimum),
    programs(page, shown),
    optimum ? agreement(optimum) : "",
    html("div", { class: "row" }, more, asLatex),
  );
  return optimum
    ? sceneOf(optimum)
    : {
        attack: [],
        caption: "Points can meet where their balls overlap. Point at a group in the table to see it.",
      };
};
