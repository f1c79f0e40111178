// Your turn: the student's masses and potentials, and what they prove.

import { changeDetector, html, setText } from "../../../static/dom.js";
import { Fraction, ONE, ZERO } from "../maths/fractions.js";
import { addition, listed, mark } from "../maths/marking.js";
import { bracket, hint, note, pointName } from "./parts.js";

/** @typedef {import("../main.js").ByHand} ByHand */

const MOST_NAMED = 3;

/** @param {string} label @param {(text: string) => void} take */
function field(label, take) {
  const look = { type: "text", maxlength: 20, placeholder: "0", autocomplete: "off" };
  const input = html("input", { ...look, "aria-label": label });
  input.oninput = () => take(input.value);
  return input;
}

/** Shows one side's mistakes, or else what it proves. @param {HTMLElement} place */
function verdict(place) {
  const differs = changeDetector();
  /** @type {(proof: import("../maths/marking.js").Proof, proven: string) => void} */
  return ({ mistakes }, proven) => {
    if (!differs(proven, JSON.stringify(mistakes))) return;
    const notes = mistakes.map(({ text, group }) =>
      note(text, { class: "note mistake", "data-group": group }),
    );
    const rest = notes.length > MOST_NAMED ? hint(`And ${notes.length - MOST_NAMED} more.`) : "";
    place.replaceChildren(...notes.slice(0, MOST_NAMED), notes.length ? rest : note(proven));
  };
}

/** @param {ByHand} page @param {ReturnType<typeof mark>} marks */
function summary({ problem, state }, { attack, classifier, complete }) {
  const most = problem.leftOut
    ? "your potentials allow these groups at most"
    : "your classifier loses at most";
  if (complete)
    return `**✓ The proof is complete.** Your attack forces **${attack.bound}**, and ${most} **${classifier.bound}**. Neither can do better.`;
  if (!attack.bound || !classifier.bound)
    return "**Not a proof yet.** A side with a mistake proves nothing. Below is what to mend.";
  if (!state.work.masses.size && !state.work.potentials.some(Boolean))
    return "Find an attack and a classifier with the **same error**. Each then proves that the other is the best.";
  return `Your attack forces **${attack.bound}**, and ${most} **${classifier.bound}**. Close the gap of ${classifier.bound.minus(attack.bound)} from either side.`;
}

/** The fields are kept from one drawing to the next, so that typing is not disturbed. @param {ByHand} page */
export function turn(page) {
  const { parts } = page;
  const [renamed, regrouped] = [changeDetector(), changeDetector()];
  const [judgeAttack, judgeClassifier] = [
    verdict(parts["attack-verdict"]),
    verdict(parts["classifier-verdict"]),
  ];
  /** @param {Partial<import("../maths/marking.js").Work>} values */
  const edit = (values) => page.change({ work: { ...page.state.work, ...values } });
  const setMass = (/** @type {number} */ group, /** @type {string} */ text) =>
    edit({ masses: new Map(page.state.work.masses).set(group, text) });

  parts["add-group"].onclick = () => {
    const group = page.pinned;
    page.pinned = 0;
    setMass(group, page.state.work.masses.get(group) ?? "");
    page.draw();
    parts.masses.querySelector(`[data-group="${group}"] input`).focus();
  };

  /** @param {number} at */
  function pick(at) {
    const button = html("button", {}, ...pointName(page, at));
    button.onclick = () => {
      page.pinned ^= 1 << at;
      edit({});
    };
    return button;
  }

  /** @param {number} at */
  function potential(at) {
    const all = () => page.problem.names.map((_, point) => page.state.work.potentials[point] ?? "");
    const input = field(`Potential of ${page.problem.names[at]}`, (text) =>
      edit({ potentials: all().with(at, text) }),
    );
    return html("label", {}, html("span", {}, ...pointName(page, at)), input);
  }

  /** @param {number} group */
  function mass(group) {
    const name = page.problem.nameOf(group);
    const remove = html("button", { "aria-label": `Remove the group ${name}` }, "×");
    remove.onclick = () => {
      edit({ masses: new Map([...page.state.work.masses].filter(([other]) => other !== group)) });
      parts.picks.firstChild.focus();
    };
    const input = field(`Mass on ${name}`, (text) => setMass(group, text));
    return html("div", { class: "row", "data-group": group }, html("b", {}, name), input, remove);
  }

  /** @type {(place: HTMLElement, entries: [number, string][], proof: import("../maths/marking.js").Proof) => void} */
  const fill = (place, entries, { mistakes }) =>
    place.querySelectorAll("input").forEach((input, at) => {
      const [key, text = ""] = entries[at];
      if (input.value !== text) input.value = text;
      input.setAttribute("aria-invalid", String(mistakes.some((mistake) => mistake.field === key)));
    });

  return () => {
    const { problem, pinned } = page;
    const [{ names, byClass }, { work }] = [problem, page.state];
    const marks = mark(problem, work);
    const { attack, classifier } = marks;
    if (renamed(String(names))) {
      parts.picks.replaceChildren(...byClass.map(pick));
      parts.potentials.replaceChildren(...byClass.map(potential));
    }
    const groups = [...work.masses.keys()];
    if (regrouped(`${names} ${groups}`)) parts.masses.replaceChildren(...groups.map(mass));
    /** @type {[number, string][]} */
    const potentials = byClass.map((at) => [at, work.potentials[at]]);
    fill(parts.masses, [...work.masses], attack);
    fill(parts.potentials, potentials, classifier);
    byClass.forEach((at, k) =>
      parts.picks.children[k].setAttribute("aria-pressed", Boolean((pinned >> at) & 1)),
    );
    parts["add-group"].disabled = !pinned;
    setText(parts.each, `Each point has mass ${new Fraction(1, names.length)}.`);

    const spare = byClass.flatMap((at) =>
      attack.left[at].top ? `${names[at]}\u00a0${attack.left[at]}` : [],
    );
    const home = spare.length ? `Still at home: ${listed(spare)}.` : "All mass is in groups.";
    const losses = addition(attack.losses.filter(({ top }) => top)).replace(/\S+$/, "**$&**");
    const forced = `Each group loses all its members but one, so this forces ${losses}. ${home}`;
    judgeAttack(attack, attack.bound?.top ? forced : "Nothing moves yet, so this forces an error of **0**.");
    const [lower, upper] = [attack.bound ?? ZERO, classifier.bound ?? ONE];
    const limit = problem.leftOut ? ` against groups of order up to ${problem.order}` : "";
    const lost = `The average potential is ${ONE.minus(upper)}, so this loses at most **${upper}**${limit}.`;
    judgeClassifier(classifier, lost);
    page.say(summary(page, marks));
    const bar = bracket(page, lower, upper);
    bar.classList.toggle("complete", marks.complete);
    return {
      body: () => [bar],
      attack: attack.masses.flatMap(({ group, mass }) =>
        mass.top > 0n ? { group, mass: mass.value, text: String(mass) } : [],
      ),
      potentials: work.potentials,
      focus: [...attack.mistakes, ...classifier.mistakes][0]?.group,
      caption:
        "Your attack, and your potentials beside the names. Points can meet where their balls overlap.",
    };
  };
}
