// The linear program and its dual, written out with these points' names.

import { html, setText } from "../../../static/dom.js";
import { Fraction, ONE, sum } from "../maths/fractions.js";
import { latex } from "../maths/latex.js";
import { addition } from "../maths/marking.js";
import { copy, counted, hint, note, potentialsOf, sceneOf, table } from "./parts.js";

/** @typedef {import("../main.js").ByHand} ByHand */

const MOST_SHOWN = 12;

/** @type {(page: ByHand, group: number) => boolean} */
const isTight = ({ optimum }, group) => Boolean(optimum) && !sum(potentialsOf(optimum, group)).compare(ONE);

/** Those with mass, then tight ones, each from the largest down. @param {ByHand} page */
function groupsThatMatter(page) {
  const { problem, optimum, everyGroup, pinned } = page;
  const { groups, sorted } = problem;
  if (everyGroup) return sorted(groups);
  const shown = new Set(groups.filter((group) => optimum?.masses.get(group)?.top || group === pinned));
  for (const wanted of [isTight, () => true])
    for (const group of groups.toReversed())
      if (shown.size < MOST_SHOWN && wanted(page, group)) shown.add(group);
  return sorted([...shown]);
}

/** @param {ByHand} page @param {number[]} shown */
function programs(page, shown) {
  const { names, groups, nameOf, namesIn, byClass } = page.problem;
  const mass = new Fraction(1, names.length);
  const masses = (/** @type {number} */ of) => {
    const here = shown.filter((group) => group & of);
    const terms = here.map((group) => html("span", { "data-group": group }, `w(${nameOf(group)})`));
    const more = groups.filter((group) => group & of).length - here.length;
    return [...terms, ...(more ? [`${more}\u00a0more`] : [])].flatMap((term) => [" + ", term]).slice(1);
  };
  const potentials = (/** @type {number} */ group) => `g(${namesIn(group).join(") + g(")})`;
  const limits = shown.map((group) =>
    html(
      "li",
      { "data-group": group, class: group & (group - 1) ? "" : "single" },
      `${potentials(group)}\u00a0≤\u00a01\u00a0`,
      isTight(page, group) ? html("small", {}, "tight") : "",
      " ",
    ),
  );
  if (shown.length < groups.length) limits.push(html("li", {}, `and ${groups.length - shown.length} more`));
  const value = page.optimum ? `optimum ${ONE.minus(page.optimum.error)}` : "";
  /** @type {(title: string, goal: (Node | string)[], rule: string, lines: Node[]) => HTMLElement} */
  const side = (title, [verb, ...goal], rule, lines) =>
    html(
      "section",
      {},
      html("h2", {}, title, html("span", { class: "potential" }, value)),
      html("p", { class: "formula" }, html("b", {}, verb), " ", ...goal),
      hint(rule),
      html("ul", { class: "formula" }, ...lines),
    );
  const spending = byClass.map((at) => html("li", {}, ...masses(1 << at), `\u00a0=\u00a0${mass}`));
  const average = `${mass} × (${potentials(2 ** names.length - 1)})`;
  return html(
    "div",
    { class: "pair" },
    side("The attacker's program", ["minimise", ...masses(-1)], "Masses w ≥ 0 use up each point:", spending),
    side(
      "The classifier's dual",
      ["maximise", average],
      "A group sums to at most 1, and at 1 is tight:",
      limits,
    ),
  );
}

/** @param {import("../maths/simplex.js").Vertex} optimum */
function agreement({ masses, potentials, error }) {
  const used = [...masses.values()].filter((mass) => mass.top);
  const byPoints = `${new Fraction(1, potentials.length)} × ${sum(potentials)} = ${sum(used)}`;
  return note(
    `**Why the two agree.** The attack uses only tight groups. So its sum, ${addition(used)}, counts each ` +
      `point's mass once, times its potential: ${byPoints}. That share is classified right, and the error is ` +
      `1\u00a0−\u00a0${sum(used)} = **${error}**.`,
  );
}

/** @param {ByHand} page */
export function program(page) {
  const { parts } = page;
  parts.latex.onclick = () =>
    copy(page, parts.latex, latex(page.problem, groupsThatMatter(page), page.optimum));
  parts.more.onclick = () => {
    page.everyGroup = !page.everyGroup;
    page.redraw();
  };
  return () => {
    const { problem, optimum } = page;
    const [shown, count] = [groupsThatMatter(page), problem.groups.length];
    const which = optimum ? "those with mass, then tight ones" : "the largest";
    const rest = shown.length < count ? `Here are ${shown.length}: ${which}` : "Each is a column";
    page.say(
      `A **group** is points of different classes that fit in one ball. There ${count > 1 ? "are" : "is"} **${counted(count, "group")}**, single points included. ${rest}.`,
    );
    parts.more.hidden = count <= MOST_SHOWN;
    setText(parts.more, page.everyGroup ? "Show fewer groups" : `Show all ${count} groups`);
    const body = () => [
      table(page, shown, optimum),
      programs(page, shown),
      optimum ? agreement(optimum) : "",
    ];
    const caption = "Points can meet where their balls overlap. Point at a group in the table to see it.";
    return { body, ...(optimum ? sceneOf(optimum) : { attack: [], caption }) };
  };
}
