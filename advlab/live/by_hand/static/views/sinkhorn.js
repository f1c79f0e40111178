// Sinkhorn, a class at a time, and its rounding as the last step.

import { changeDetector, html } from "../../../static/dom.js";
import { short } from "../../../static/numbers.js";
import { Fraction } from "../maths/fractions.js";
import { className } from "../maths/groups.js";
import { round, sinkhorn, TOLERANCE } from "../maths/sinkhorn.js";
import { counted, pointName, range } from "./parts.js";

/**
 * @typedef {import("../main.js").ByHand} ByHand
 * @typedef {import("../maths/sinkhorn.js").Iterate} Iterate
 */

const [MOST_DRAWN, MOST_LABELLED, MOST_LISTED] = [24, 6, 8];
const FAINT = 0.001; // of a point's mass

/** @param {number} value */
const fixed = (value) =>
  value
    .toFixed(3)
    .replace(/^-(?=.*[1-9])/, "−")
    .replace("-", "");

/** @param {Iterate[]} path @param {number} step @param {number} moved */
function story(path, step, moved) {
  const { off, worst } = path[Math.min(step, path.length - 1)];
  const state = off <= TOLERANCE ? `within ${TOLERANCE} of right` : `still off by ${short(off, 2)} in all`;
  if (step === path.length)
    return `**Rounding**, after ${counted(step - 1, "step")}. Overspent points scale their groups down, and spare mass stays at home. That shifts ${short(moved, 2)} of mass, and makes a true attack.${off > TOLERANCE ? " The steps had **not converged**." : ""}`;
  const next =
    step < path.length - 1
      ? `Class ${className(worst)} is furthest off, so it is next.`
      : "Rounding is next.";
  if (!step)
    return `**Start.** A group gets the mass exp((sum of its potentials − 1) / η), and every potential is 0. ${next}`;
  return `**Step ${step}** shifts the potentials of **class ${className(path[step - 1].worst)}** until its masses are right. The masses are ${state}. ${next}`;
}

/** @param {ByHand} page @param {Iterate} iterate @param {Iterate | undefined} before @param {boolean} rounded */
function ledger(page, { potentials, spent }, before, rounded) {
  const { points } = page.problem;
  const rows = points.map(([, , slot], at) => {
    const [share, corrected] = [rounded ? 1 : spent[at] * points.length, !rounded && slot === before?.worst];
    const shift = corrected ? potentials[at] - before.potentials[at] : 0;
    const bar = html(
      "div",
      { class: "bar-of-mass" },
      html("i", {
        style: `width: ${Math.min(share / 1.5, 1) * 100}%; background: ${page.host.looks[slot].color}`,
      }),
    );
    const verdict = Math.abs(share - 1) < 5e-4 ? "right" : share > 1 ? "too much" : "too little";
    const cells = [
      fixed(potentials[at]),
      corrected ? `${shift < 0 ? "−" : "+"}${fixed(Math.abs(shift))}` : "",
      bar,
      fixed(share / points.length),
      verdict,
    ];
    return html(
      "tr",
      { class: corrected ? "used" : "" },
      html("th", { scope: "row" }, ...pointName(page, at)),
      ...cells.map((cell, k) => html("td", { class: k ? "" : "potential" }, cell)),
    );
  });
  const goal = `mass in its groups, against ${new Fraction(1, points.length)} = ${fixed(1 / points.length)}`;
  const heads = ["point", "potential", "shift", goal].map((text) =>
    html("th", { scope: "col", colspan: text === goal ? 3 : 1 }, text),
  );
  return html(
    "table",
    { class: `ledger ${points.length > 6 ? "dense" : ""}` },
    html("thead", {}, html("tr", {}, ...heads)),
    html("tbody", {}, ...rows),
  );
}

/** @param {ByHand} page */
export function sinkhornView(page) {
  const differs = changeDetector();
  /** @type {Iterate[]} */
  let path;
  return () => {
    const { problem, optimum, state } = page;
    if (differs(problem.key, state.eta)) path = sinkhorn(problem, state.eta);
    const step = Math.min(state.step, path.length);
    const [iterate, isRounded] = [path[step] ?? path.at(-1), step === path.length];
    const { masses, rounded, moved, lower, upper } = round(problem, iterate.potentials, state.eta);
    page.say(story(path, step, moved));

    const heavy = (isRounded ? rounded : masses)
      .map((mass, at) => ({ group: problem.groups[at], mass }))
      .filter(({ mass }) => mass * problem.points.length > FAINT)
      .sort((a, b) => b.mass - a.mass);
    const chips = heavy
      .slice(0, MOST_LISTED)
      .map(({ group, mass }) =>
        html("button", { "data-group": group }, html("b", {}, problem.nameOf(group)), fixed(mass)),
      );
    const others = problem.groups.length - chips.length;
    const rest = others
      ? html(
          "span",
          { class: "hint" },
          chips.length ? `and ${others} lighter` : "Every group is still almost empty.",
        )
      : "";
    const bounds = range(
      { value: lower, text: `at least ${fixed(Math.floor(lower * 1000 + 1e-9) / 1000)}` },
      { value: upper, text: `at most ${fixed(Math.ceil(upper * 1000 - 1e-9) / 1000)}` },
      optimum && {
        value: optimum.error.value,
        text: `▲ exact ${optimum.error} ≈ ${fixed(optimum.error.value)}`,
      },
    );
    const proof = `${isRounded ? "The rounded attack and the potentials prove" : "Rounded now, the attack and the potentials would prove"} this range for the error. Less blur ends in a narrower one.`;
    page.parts.body.replaceChildren(
      ledger(page, iterate, path[step - 1], isRounded),
      html("p", { class: "hint" }, proof),
      bounds,
      html("div", { class: "row" }, ...chips, rest),
    );

    const moves = heavy.filter(({ group }) => group & (group - 1));
    const drawn = moves.length > MOST_DRAWN ? `the ${MOST_DRAWN} heaviest groups` : "all but the faintest";
    return {
      attack: moves
        .slice(0, MOST_DRAWN)
        .map((move) => ({ ...move, text: moves.length > MOST_LABELLED ? "" : fixed(move.mass) })),
      potentials: iterate.potentials.map((value) => fixed(Number(value.toFixed(2))).slice(0, -1)),
      caption: `The blur puts some mass on every group. Arrows show ${drawn}.`,
      last: path.length,
    };
  };
}
