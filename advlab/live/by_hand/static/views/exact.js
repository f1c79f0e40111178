// The exact solver, a pivot at a time.

import { addition } from "../maths/marking.js";
import { hint, potentialsOf, sceneOf, table } from "./parts.js";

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
  const { path, problem, pinned } = page;
  const step = Math.min(page.state.step, path.length - 1);
  const vertex = path[step];
  page.say(whatHappened(page, step), whatIsNext(page, vertex));
  const guests = [pinned, vertex.entering].filter((group) => problem.groups.includes(group));
  const groups = new Set([...problem.sorted([...vertex.masses.keys()]), ...guests]);
  const errors = new Set(path.slice(0, step + 1).map(({ error }) => String(error)));
  const odd = vertex.potentials.some(({ top }) => top < 0n) ? " On the way, some can fall below 0." : "";
  const rule = `The solver holds as many groups as there are points, and sets the potentials so that these are tight.${odd}`;
  const rise = errors.size > 1 ? ` The error so far: ${[...errors].join(" → ")}.` : "";
  const body = () => [table(page, [...groups], vertex), hint(rule + rise)];
  const scene = sceneOf(vertex);
  const caption = vertex.entering ? "The dashed ball holds the group that comes in next." : scene.caption;
  return { ...scene, body, caption, focus: vertex.entering, last: path.length - 1 };
};
