// Sinkhorn, a class at a time, and its rounding as the last step.

import { changeDetector, html } from "../../../static/dom.js";
import { short } from "../../../static/numbers.js";
import { Fraction } from "../maths/fractions.js";
import { className } from "../maths/groups.js";
import { round, sinkhorn, TOLERANCE } from "../maths/sinkhorn.js";
import { bracket, counted, hint, pointName } from "./parts.js";

/**
 * @typedef {import("../main.js").ByHand} ByHand
 * @typedef {import("../main.js").Scene} Scene
 * @typedef {import("../maths/sinkhorn.js").Iterate} Iterate
 */

const [MOST_DRAWN, MOST_LISTED] = [24, 8];
const FAINT = 0.002; // of a point's mass

/** @type {(value: number, digits?: number) => string} */
const fixed = (value, digits = 3) => Number(value.toFixed(digits)).toFixed(digits).replace("-", "−");

/** @param {number} value */
const signed = (value) => (value < 0 ? "−" : "+") + fixed(Math.abs(value));

/** With the arithmetic for one point, so that a student can check their own. @param {ByHand} page @param {Iterate[]} path @param {number} step */
function whatHappened({ problem: { points, names }, state: { eta } }, path, step) {
  if (!step)
    return `**Start.** Every potential is 0. A group always has the mass exp((sum of its potentials − 1) / η), so each begins with ${short(Math.exp(-1 / eta))}.`;
  const { spent, worst } = path[step - 1];
  const shift = (/** @type {number} */ at) => -eta * Math.log(spent[at] * points.length);
  const at = [...points.keys()]
    .filter((point) => points[point][2] === worst)
    .reduce((a, b) => (Math.abs(shift(b)) > Math.abs(shift(a)) ? b : a));
  const [had, needs] = [short(spent[at]), short(1 / points.length)];
  return `**Step ${step}** corrects **class ${className(worst)}**. The groups of ${names[at]} took ${had}, and should take ${needs}. So its potential shifts by η\u00a0ln(${needs}\u00a0/\u00a0${had}) = ${signed(shift(at))}.`;
}

/** @param {Iterate[]} path @param {number} step */
function whatIsNext(path, step) {
  const { off, worst } = path[step];
  const misplaced = `The misplaced mass is ${short(off, 2)}`;
  if (step < path.length - 1)
    return `**Next: class ${className(worst)}**, which is furthest off by KL divergence. ${misplaced}.`;
  return `**Next: rounding.** ${misplaced}, ${off <= TOLERANCE ? "within" : "and has **not reached**"} the tolerance of ${TOLERANCE}.`;
}

/** @param {ByHand} page @param {Iterate} iterate @param {Iterate} [before] */
function ledger(page, { potentials, spent }, before) {
  const { points, byClass } = page.problem;
  const goal = fixed(1 / points.length);
  const rows = byClass.map((at) => {
    const [share, corrected] = [spent[at] * points.length, points[at][2] === before?.worst];
    const style = `width: ${Math.min(share / 2, 1) * 100}%; background: ${page.host.looks[points[at][2]].color}`;
    const cells = [
      corrected ? signed(potentials[at] - before.potentials[at]) : "",
      html("div", { class: "bar" }, html("i", { style })),
      fixed(spent[at]),
      fixed(spent[at]) === goal ? "right" : share > 1 ? "too much" : "too little",
    ];
    return html(
      "tr",
      { class: corrected ? "used" : "" },
      html("th", { scope: "row" }, ...pointName(page, at)),
      html("td", { class: "potential" }, fixed(potentials[at])),
      ...cells.map((cell) => html("td", {}, cell)),
    );
  });
  const heads = ["point", "potential", "shift"].map((text) => html("th", {}, text));
  const taken = html("th", { colspan: 3 }, `its groups take, against ${new Fraction(1, points.length)}`);
  const head = html("thead", {}, html("tr", {}, ...heads, taken));
  return html("table", { class: "ledger" }, head, html("tbody", {}, ...rows));
}

/** The heaviest groups, and the marked one. @param {ByHand} page @param {Scene["attack"]} attack */
function masses({ problem, pinned }, attack) {
  const chips = attack
    .filter(({ group }, rank) => rank < MOST_LISTED || group === pinned)
    .map(({ group, text }) =>
      html("button", { "data-group": group }, html("b", {}, problem.nameOf(group)), text),
    );
  const rest = attack.length > chips.length ? hint(`and ${attack.length - chips.length} lighter`) : "";
  return html("div", { class: "row" }, hint("Mass on each group:"), ...chips, rest);
}

/** Too many moves make a tangle, and the heaviest may all be one point's. @param {ByHand} page @param {Scene["attack"]} attack */
function moves({ problem: { points } }, attack) {
  const seen = attack.filter(({ group, mass }) => group & (group - 1) && mass * points.length > FAINT);
  const blur = "The blur puts some mass on every group. Arrows show";
  if (seen.length <= MOST_DRAWN) return { attack: seen, caption: `${blur} all but the faintest.` };
  const chosen = points.flatMap((_, at) => seen.find(({ group }) => (group >> at) & 1) ?? []);
  return { attack: [...new Set(chosen)], caption: `${blur} only each point's heaviest.` };
}

/** @param {ByHand} page */
export function sinkhornView(page) {
  const differs = changeDetector();
  /** @type {Iterate[]} */
  let path;
  return () => {
    const { problem, state } = page;
    if (differs(problem.key, state.eta)) path = sinkhorn(problem, state.eta);
    const step = Math.min(state.step, path.length);
    const [iterate, isRounded] = [path[step] ?? path.at(-1), step === path.length];
    const found = round(problem, iterate.potentials, state.eta);
    if (isRounded)
      page.say(
        `**Rounding**, after ${counted(step - 1, "step")}. Overspent points scale their groups down, and spare mass stays at home. That changes the masses by ${short(found.moved, 2)} in all.`,
        iterate.off <= TOLERANCE
          ? "**✓ This is a true attack.** With less blur, it would end closer to the exact error."
          : "This is a true attack, but the steps had **not converged**.",
      );
    else page.say(whatHappened(page, path, step), whatIsNext(path, step));

    const attack = (isRounded ? found.rounded : found.masses)
      .map((mass, at) => ({ group: problem.groups[at], mass, text: short(mass) }))
      .sort((a, b) => b.mass - a.mass);
    const spent = isRounded ? iterate.spent.map(() => 1 / problem.points.length) : iterate.spent;
    const body = () => [
      ledger(page, { ...iterate, spent }, isRounded ? undefined : path[step - 1]),
      isRounded ? "" : hint("If it stopped and rounded now:"),
      bracket(
        page,
        new Fraction(Math.floor(found.lower * 1000 + 1e-9), 1000),
        new Fraction(Math.ceil(found.upper * 1000 - 1e-9), 1000),
        ({ value }) => fixed(value),
      ),
      masses(page, attack),
    ];
    const potentials = iterate.potentials.map((value) => fixed(value, 2));
    return { ...moves(page, attack), body, potentials, last: path.length };
  };
}
