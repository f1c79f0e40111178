// By hand's answers to the cases on standard input, for the tests that compare them with Python's.

import { readFileSync } from "node:fs";

import { readPoints, writePoints, writeWork } from "../../../advlab/live/by_hand/static/codes.js";
import { openingBudget } from "../../../advlab/live/by_hand/static/link.js";
import { makeProblem, members } from "../../../advlab/live/by_hand/static/maths/groups.js";
import { mark } from "../../../advlab/live/by_hand/static/maths/marking.js";
import { simplex } from "../../../advlab/live/by_hand/static/maths/simplex.js";
import { round, sinkhorn } from "../../../advlab/live/by_hand/static/maths/sinkhorn.js";
import { judge } from "../../../advlab/live/lessons/static/exercise.js";

function answer({ text, eta, exercise, spoil, ...setting }) {
  const points = readPoints(text);
  const problem = makeProblem({ points, ...setting });
  const best = simplex(problem).at(-1);
  const masses = [...best.masses]
    .filter(([, mass]) => mass.top)
    .map(([group, mass]) => [group, String(mass)]);
  const work = { masses: new Map(masses), potentials: best.potentials.map(String) };
  if (spoil?.mass) work.masses.set(masses.at(-1)[0], spoil.mass);
  if (spoil?.potential) work.potentials[0] = spoil.potential;
  const path = sinkhorn(problem, eta ?? 1);
  return {
    text: writePoints(points),
    opening: openingBudget(points, setting.norm),
    groups: problem.groups.map(members),
    error: best.error.value,
    complete: mark(problem, work).complete,
    work: writeWork(work),
    holds: exercise && judge(exercise, { points, work, ...setting }).every(([holds]) => holds),
    iterates: path.slice(0, 40),
    last: path.at(-1).potentials,
    rounding: round(problem, path.at(-1).potentials, eta ?? 1),
  };
}

console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf-8")).map(answer)));
