// The program and its dual as LaTeX, for amsmath.

import { members } from "./groups.js";

const TERMS_A_LINE = 5;

/** @param {string} name */
const subscripted = (name) => name.replace(/[₀-₉]+/g, (digits) => `_{${digits.normalize("NFKC")}}`);

/** @param {string[]} terms */
const added = (terms) =>
  terms
    .map((term, at) => (at && at % TERMS_A_LINE === 0 ? "\\\\\n  & \\quad + " : at ? "+ " : "") + term)
    .join(" ");

/** @param {string} goal @param {string[]} constraints */
const program = (goal, constraints) =>
  `\\begin{align*}\n${goal} \\\\\n\\text{such that}\\quad & ${constraints.join(" \\\\\n  & ")}\n\\end{align*}\n`;

/**
 * Dots stand for the groups that are not `shown`. Without an `optimum`, it states only the question.
 * @param {import("./groups.js").Problem} problem @param {number[]} shown
 * @param {import("./simplex.js").Vertex | null} optimum
 */
export function latex({ names, groups, nameOf }, shown, optimum) {
  const w = (/** @type {number} */ group) => `w(${subscripted(nameOf(group))})`;
  const g = names.map((name) => `g(${subscripted(name)})`);
  const mass = `\\tfrac{1}{${names.length}}`;
  const masses = (/** @type {number} */ of) => {
    const [here, all] = [shown, groups].map((list) => list.filter((group) => group & of));
    return added([...here.map(w), ...(here.length < all.length ? ["\\cdots"] : [])]);
  };
  const limits = shown.map((group) => `${added(members(group).map((at) => g[at]))} \\le 1`);
  if (shown.length < groups.length)
    limits.push(`\\text{and so on for ${groups.length - shown.length} more groups}`);
  const programs =
    program(`\\text{minimise}\\quad & ${masses(-1)}`, [
      ...names.map((_, at) => `${masses(1 << at)} = ${mass}`),
      "w \\ge 0",
    ]) + program(`\\text{maximise}\\quad & ${mass} \\bigl(${added(g)}\\bigr)`, limits);
  if (!optimum) return programs;
  const used = [...optimum.masses].filter(([, value]) => value.top);
  const attack = used.map(([group, value]) => `$${w(group)} = ${value}$`).join(", ");
  const potentials = optimum.potentials.map((value, at) => `$${g[at]} = ${value}$`).join(", ");
  return `${programs}An optimum is ${attack}, with ${potentials}.\nIts error is $${optimum.error}$.\n`;
}
