import assert from "node:assert/strict";
import { test } from "node:test";

import { readLink, writeLink } from "../../advlab/live/by_hand/static/link.js";
import { makeProblem } from "../../advlab/live/by_hand/static/maths/groups.js";
import { latex } from "../../advlab/live/by_hand/static/maths/latex.js";
import { mark } from "../../advlab/live/by_hand/static/maths/marking.js";
import { simplex } from "../../advlab/live/by_hand/static/maths/simplex.js";

const polygon = (sides) =>
  Array.from({ length: sides }, (_, at) => {
    const [angle, radius] = [(2 * Math.PI * at) / sides, 0.5 / Math.sin(Math.PI / sides)];
    return [radius * Math.cos(angle), radius * Math.sin(angle), at];
  });
const problem = (sides, eps, order = null) => makeProblem({ points: polygon(sides), eps, norm: "l2", order });
const EXAMPLES = { triangle: { title: "Triangle", points: polygon(3), eps: { l2: 0.54, linf: 0.5 } } };
EXAMPLES.draw = EXAMPLES.triangle;
const [AB, AC, BC, ABC] = [3, 5, 6, 7];

for (const [sides, eps, error] of [
  [2, 0.5, "1/2"],
  [3, 0.54, "1/2"],
  [3, 0.6, "2/3"],
  [5, 0.6, "1/2"],
])
  test(`${sides} points at ${eps} give ${error}, from nobody moving`, () => {
    const path = simplex(problem(sides, eps));
    assert.deepEqual(
      [path[0], path.at(-1)].map((vertex) => String(vertex.error)),
      ["0", error],
    );
  });

test("each side proves its own bound, and equal ones are a proof", () => {
  const half = mark(problem(3, 0.54), { masses: new Map([[AB, "1/3"]]), potentials: ["1", "", ""] });
  assert.equal(`${half.attack.bound} ${half.classifier.bound} ${half.complete}`, "1/3 2/3 false");
  const masses = new Map([AB, AC, BC].map((group) => [group, "1/6"]));
  assert.ok(mark(problem(3, 0.54), { masses, potentials: ["0.5", "0,5", "1/2"] }).complete);
});

for (const [masses, potentials, words, order] of [
  [
    [
      [AB, "1/3"],
      [AC, "1/6"],
    ],
    [],
    /A is overspent: its groups take 1\/3 \+ 1\/6 = 1\/2/,
  ],
  [[[ABC, "1/3"]], [], /A, B and C do not fit in one ball. They would at ε = 0.5774/],
  [[[AB, "1/3"]], [], /the order allows 1/, 1],
  [[[AB, "-1"]], [], /cannot be below 0/],
  [[[AB, "1/0"]], [], /is not a number/],
  [[], ["1", "1/2", "0"], /potentials of AB sum to 1 \+ 1\/2 = 3\/2/],
])
  test(`the mistake ${words} is named, and proves nothing`, () => {
    const { attack, classifier } = mark(problem(3, 0.54, order), { masses: new Map(masses), potentials });
    const wrong = masses.length ? attack : classifier;
    assert.match(wrong.mistakes[0].text, words);
    assert.equal(wrong.bound, null);
  });

test("work travels in the link, and a link cut inside it says so", () => {
  const { state } = readLink("tab=turn", EXAMPLES);
  const work = { masses: new Map([[AB, "1/6"]]), potentials: ["1/2", "", "1"] };
  const link = writeLink({
    ...state,
    data: "draw",
    points: [
      [0.1, 0, 0],
      [1, 0, 1],
      [0, 1, 2],
    ],
    work,
  });
  const back = readLink(`${link}.`, EXAMPLES);
  assert.deepEqual([back.state.work, back.state.points[0], back.faults], [work, [0.1, 0, 0], []]);
  for (let end = link.indexOf("work=") + 5; end < link.length; end++)
    assert.ok(readLink(link.slice(0, end), EXAMPLES).faults.length, link.slice(0, end));
});

test("LaTeX has both programs, and the optimum only if it is shown", () => {
  const triangle = problem(3, 0.54);
  const text = latex(triangle, triangle.groups, simplex(triangle).at(-1));
  for (const part of ["w(A) + w(AB) + w(AC) = \\tfrac{1}{3}", "g(B) + g(C) \\le 1", "error is $1/2$"])
    assert.ok(text.includes(part), part);
  assert.doesNotMatch(latex(triangle, triangle.groups, null), /optimum/);
});

test("LaTeX of a large program breaks its sums into lines, and counts what it leaves out", () => {
  const points = polygon(12).map(([x, y, at]) => [x, y, at % 6]);
  const large = makeProblem({ points, eps: 9, norm: "l2", order: null });
  const text = latex(large, large.groups.slice(-12), null);
  assert.match(text, /and so on for 716 more groups/);
  assert.doesNotMatch(text, /[^\n -~]/);
  for (const line of text.split("\n")) assert.ok(line.split("w(").length <= 3, line);
});
