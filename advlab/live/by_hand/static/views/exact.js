// The exact solver, a pivot at a time.

import { html, rich } from "../../../static/dom.js";
import { addition } from "../maths/marking.js";
import { potentialsOf, sceneOf, table } from "./parts.js";

/** @typedef {import("../main.js").ByHand} ByHand */

/** @param {ByHand} page @param {number} step */
function whatHappened({ path, problem: { nameOf } }, step) {
  if (!step)
    return "**Nobody moves.** Each point is a group of its own and is classified right, so its potential is 1 and the error is **0**.";
  const [{ entering, leaving, error: before }, { masses, error }] = [path[step - 1], path[step]];
  const swap = `**Step ${step}.** ${nameOf(entering)} comes in for ${nameOf(leaving)}`;
  if (masses.get(entering).top)
    return `${swap}, with mass ${masses.get(entering)}. The error rises from ${before} to **${error}**.`;
  return `${swap}, which had no mass to give up. The error stays at **${error}**, but the potentials change.`;
}

/** @param {ByHand} page @param {import("../maths/simplex.js").Vertex} vertex */
function whatIsNext({ problem }, vertex) {
  const { entering, error } = vertex;
  if (!entering)
    return `**✓ Optimal.** No group's potentials sum to more than 1, so they prove that no attack${problem.leftOut ? " of this order" : ""} forces more than **${error}**.`;
  const terms = addition(potentialsOf(vertex, entering));
  return `**Next: ${problem.nameOf(entering)}.** Its potentials sum to ${terms}, and no group is further above 1. A classifier cannot keep that promise, so the attacker brings it in.`;
}

/** @param {ByHand} page */
export const exact = (page) => () => {
  const { path, problem } = page;
  const step = Math.min(page.state.step, path.length - 1);
  const vertex = path[step];
  page.say(whatHappened(page, step));
  const next = html(
    "p",
    { class: `note ${vertex.entering ? "next" : "complete"}`, role: "status" },
    html("span", {}, ...rich(whatIsNext(page, vertex))),
  );
  const groups = [...vertex.masses.keys(), ...(vertex.entering ? [vertex.entering] : [])];
  const errors = path
    .slice(0, step + 1)
    .map(({ error }) => error)
    .join(" → ");
  const hint = `The solver holds one group for each of the ${problem.points.length} points, and sets the potentials so that these are tight. The error so far: ${errors}.`;
  page.parts.body.replaceChildren(next, table(page, groups, vertex), html("p", { class: "hint" }, hint));
  return { ...sceneOf(vertex), focus: vertex.entering, last: path.length - 1 };
};
