// The program and its dual as LaTeX, for amsmath.

const LETTERS_A_LINE = 44;

/** @param {string} name */
const subscripted = (name) => name.replace(/[₀-₉]+/g, (digits) => `_{${digits.normalize("NFKC")}}`);

/** A sum, in lines that fit a page. @param {string[]} terms */
function added(terms) {
  const widest = Math.max(...terms.map((term) => term.replace(/[_{}]/g, "").length));
  const most = Math.floor(LETTERS_A_LINE / (widest + 2));
  return terms.map((term, at) => (at % most ? " + " : at ? " \\\\\n  & \\quad + " : "") + term).join("");
}

/** @param {string} goal @param {string[]} constraints */
const program = (goal, constraints) =>
  `\\begin{align*}\n${goal} \\\\\n\\text{such that}\\quad & ${constraints.join(" \\\\\n  & ")}\n\\end{align*}\n`;

/**
 * Dots stand for the groups that are not `shown`. Without an `optimum`, it states only the question.
 * @param {import("./groups.js").Problem} problem @param {number[]} shown
 * @param {import("./simplex.js").Vertex | null} optimum
 */
export function latex({ names, groups, nameOf, namesIn, byClass }, shown, optimum) {
  const w = (/** @type {number} */ group) => `w(${subscripted(nameOf(group))})`;
  const g = (/** @type {string} */ name) => `g(${subscripted(name)})`;
  const mass = `\\tfrac{1}{${names.length}}`;
  const masses = (/** @type {number} */ of) => {
    const [here, all] = [shown, groups].map((list) => list.filter((group) => group & of));
    return added([...here.map(w), ...(here.length < all.length ? ["\\cdots"] : [])]);
  };
  const limits = shown.map((group) => `${added(namesIn(group).map(g))} \\le 1`);
  if (shown.length < groups.length)
    limits.push(`\\text{and so on for ${groups.length - shown.length} more groups}`);
  const programs =
    "\\allowdisplaybreaks\n" +
    program(`\\text{minimise}\\quad & ${masses(-1)}`, [
      ...byClass.map((at) => `${masses(1 << at)} = ${mass}`),
      "w \\ge 0",
    ]) +
    program(
      `\\text{maximise}\\quad & ${mass} \\bigl(${added(byClass.map((at) => g(names[at])))}\\bigr)`,
      limits,
    );
  if (!optimum) return programs;
  const used = [...optimum.masses].filter(([, value]) => value.top);
  const attack = used.map(([group, value]) => `$${w(group)} = ${value}$`).join(", ");
  const potentials = byClass.map((at) => `$${g(names[at])} = ${optimum.potentials[at]}$`).join(", ");
  return `${programs}\\begin{flushleft}\nAn optimum is ${attack}, with ${potentials}.\nThe error is $${optimum.error}$.\n\\end{flushleft}\n`;
}
