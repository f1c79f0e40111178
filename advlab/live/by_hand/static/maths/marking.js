// What a student's masses and potentials prove, and each mistake in them.

import { Fraction, ONE, parseFraction, sum, ZERO } from "./fractions.js";
import { className, enclose, fits, members } from "./groups.js";

/**
 * @typedef {import("./groups.js").Problem} Problem
 * @typedef {{ masses: Map<number, string>, potentials: string[] }} Work as it was typed; blank is 0
 * @typedef {{ text: string, group: number, field?: number }} Mistake `field` is the group or point to correct
 * @typedef {{ bound: Fraction | null, mistakes: Mistake[] }} Proof there is no bound while there is a mistake
 */

/** @type {Work} */
export const NO_WORK = { masses: new Map(), potentials: [] };

/** @param {string[]} words */
export const listed = (words) => new Intl.ListFormat("en-GB").format(words);

/** Such as "1/2 + 1 = 3/2". @param {Fraction[]} terms */
export const addition = (terms) =>
  terms.length > 1 ? `${terms.join(" + ").replaceAll("+ −", "− ")} = ${sum(terms)}` : `${sum(terms)}`;

/** A budget that is enough for a ball, in few digits. @param {number} radius */
export function enough(radius) {
  const unit = 10 ** (Math.floor(Math.log10(radius || 1)) - 3);
  return Number((Math.ceil((radius / unit) * (1 - 1e-10)) * unit).toPrecision(5));
}

/** Why these points are no group, or "" if they are one. @param {Problem} problem @param {number} group */
export function objection({ points, eps, norm, order, namesIn }, group) {
  const inside = members(group).map((at) => points[at]);
  const twice = inside.map((point) => point[2]).find((slot, at, all) => all.indexOf(slot) < at);
  if (twice !== undefined) {
    const mates = listed(namesIn(group).filter((name) => name[0] === className(twice)));
    return `${mates} are of the same class. A group takes at most one point of each class.`;
  }
  const [ball, who] = [enclose(inside, norm), listed(namesIn(group))];
  if (!fits(ball, eps)) return `${who} do not fit in one ball. They would at ε = ${enough(ball.radius)}.`;
  return order && inside.length > order
    ? `${who} are ${inside.length} points, and the order allows ${order}.`
    : "";
}

/** @param {string} text @param {number} group @param {number} field @param {Mistake[]} mistakes */
function read(text, group, field, mistakes) {
  const value = text.trim() ? parseFraction(text) : ZERO;
  if (!value)
    mistakes.push({ text: `“${text}” is not a number yet. Write it like 1/6 or 0.25.`, group, field });
  return value ?? ZERO;
}

/** Mass that is in no group stays where it is. @param {Problem} problem @param {Work["masses"]} typed */
function markAttack(problem, typed) {
  /** @type {Mistake[]} */
  const mistakes = [];
  const masses = [...typed].map(([group, text]) => {
    const mass = read(text, group, group, mistakes);
    const negative = mass.top < 0n ? `The mass on ${problem.nameOf(group)} cannot be below 0.` : "";
    const fault = negative || objection(problem, group);
    if (fault) mistakes.push({ text: fault, group, field: group });
    return { group, mass };
  });
  const left = problem.names.map((name, at) => {
    const own = new Fraction(1, problem.points.length);
    const taken = masses.filter(({ group, mass }) => (group >> at) & 1 && mass.top).map(({ mass }) => mass);
    const rest = own.minus(sum(taken));
    const hint = rest.value > -0.01 ? " Fractions avoid rounding errors." : "";
    const text = `${name} is overspent: its groups take ${addition(taken)}, and it has only ${own}.${hint}`;
    if (rest.top < 0n) mistakes.push({ text, group: 1 << at });
    return rest;
  });
  const losses = masses.map(({ group, mass }) => mass.times(members(group).length - 1));
  return { bound: mistakes.length ? null : sum(losses), mistakes, masses, left, losses };
}

/** The group that is furthest above 1 comes first. @param {Problem} problem @param {string[]} typed */
function markPotentials({ points, groups, nameOf }, typed) {
  /** @type {Mistake[]} */
  const mistakes = [];
  const potentials = points.map((_, at) => read(typed[at] ?? "", 1 << at, at, mistakes));
  const sums = new Map([[0, ZERO]]);
  for (const group of groups) {
    const last = 31 - Math.clz32(group);
    sums.set(group, sums.get(group ^ (1 << last)).plus(potentials[last]));
  }
  const above = groups.filter((group) => sums.get(group).compare(ONE) > 0);
  if (above.length) {
    const group = above.reduce((a, b) => (sums.get(b).compare(sums.get(a)) > 0 ? b : a));
    const terms = members(group).map((at) => potentials[at]);
    const subject = terms.length > 1 ? "potentials of $ sum to" : "potential of $ is";
    const others = above.length > 1 ? ` In all, ${above.length} groups are.` : "";
    const text = `The ${subject.replace("$", nameOf(group))} ${addition(terms)}, which is more than 1.${others}`;
    mistakes.push({ text, group });
  }
  const lost = points.length ? ONE.minus(sum(potentials).times(1, points.length)) : ONE;
  return { bound: mistakes.length ? null : lost, mistakes };
}

/** @param {Problem} problem @param {Work} work */
export function mark(problem, work) {
  const [attack, classifier] = [markAttack(problem, work.masses), markPotentials(problem, work.potentials)];
  const complete = Boolean(attack.bound && classifier.bound && !attack.bound.compare(classifier.bound));
  return { attack, classifier, complete };
}
