// Your turn: the student's masses and potentials, and what they prove.

import { changeDetector, html, rich, setText } from "../../../static/dom.js";
import { Fraction, ONE, ZERO } from "../maths/fractions.js";
import { listed } from "../maths/marking.js";
import { pointName, range } from "./parts.js";

/** @typedef {import("../main.js").ByHand} ByHand */

const MOST_NAMED = 3;

/** @param {string} label @param {(text: string) => void} take */
function field(label, take) {
  const input = html("input", {
    type: "text",
    maxlength: 20,
    placeholder: "0",
    autocomplete: "off",
    "aria-label": label,
  });
  input.oninput = () => take(input.value);
  return input;
}

/** Shows one side's mistakes, or else what it proves. @param {HTMLElement} place */
function verdict(place) {
  const differs = changeDetector();
  /** @type {(proof: import("../maths/marking.js").Proof, proven: string) => void} */
  return ({ mistakes }, proven) => {
    if (!differs(proven, JSON.stringify(mistakes))) return;
    const notes = mistakes
      .slice(0, MOST_NAMED)
      .map(({ text, group }) => html("p", { class: "note mistake", "data-group": group }, text));
    if (mistakes.length > MOST_NAMED)
      notes.push(html("p", { class: "hint" }, `And ${mistakes.length - MOST_NAMED} more.`));
    place.replaceChildren(
      ...(notes.length ? notes : [html("p", { class: "note" }, html("span", {}, ...rich(proven)))]),
    );
  };
}

/** @param {ByHand} page @param {ByHand["marks"]} marks */
function summary({ problem, state }, { attack, classifier, complete }) {
  const most = problem.leftOut
    ? "your potentials allow these groups at most"
    : "your classifier loses at most";
  if (complete)
    return `**✓ The proof is complete.** Your attack forces **${attack.bound}**, and ${most} **${classifier.bound}**. Neither can do better.`;
  if (!attack.bound || !classifier.bound)
    return "**Not a proof yet.** Below is what to mend. The side that has no mistake still counts.";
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
  let picked = 0;
  /** @param {Partial<import("../maths/marking.js").Work>} values */
  const edit = (values) => page.change({ work: { ...page.state.work, ...values } });
  const setMass = (/** @type {number} */ group, /** @type {string} */ text) =>
    edit({ masses: new Map(page.state.work.masses).set(group, text) });

  parts["add-group"].onclick = () => {
    const group = picked;
    picked = 0;
    setMass(group, page.state.work.masses.get(group) ?? "");
    page.draw();
    parts.masses.querySelector(`[data-group="${group}"] input`).focus();
  };

  /** @param {string} _ @param {number} at */
  function pick(_, at) {
    const button = html("button", {}, ...pointName(page, at));
    button.onclick = () => {
      picked ^= 1 << at;
      edit({});
    };
    return button;
  }

  /** @param {string} name @param {number} at */
  function potential(name, at) {
    const take = (/** @type {string} */ text) =>
      edit({
        potentials: page.problem.names.map((_, other) =>
          other === at ? text : (page.state.work.potentials[other] ?? ""),
        ),
      });
    return html("label", {}, html("span", {}, ...pointName(page, at)), field(`Potential of ${name}`, take));
  }

  /** @param {number} group */
  function mass(group) {
    const name = page.problem.nameOf(group);
    const remove = html("button", { "aria-label": `Remove the group ${name}` }, "×");
    remove.onclick = () => {
      edit({ masses: new Map([...page.state.work.masses].filter(([other]) => other !== group)) });
      parts.picks.firstChild.focus();
    };
    return html(
      "div",
      { class: "row", "data-group": group },
      html("b", {}, name),
      field(`Mass on ${name}`, (text) => setMass(group, text)),
      remove,
    );
  }

  /** @type {(place: HTMLElement, keys: number[], texts: string[], proof: import("../maths/marking.js").Proof) => void} */
  const fill = (place, keys, texts, { mistakes }) =>
    place.querySelectorAll("input").forEach((input, at) => {
      if (input.value !== (texts[at] ?? "")) input.value = texts[at] ?? "";
      input.setAttribute("aria-invalid", String(mistakes.some((mistake) => mistake.field === keys[at])));
    });

  return () => {
    const { problem, marks, optimum } = page;
    const [{ attack, classifier }, { names }, { work }] = [marks, problem, page.state];
    if (renamed(String(names))) {
      picked = 0;
      parts.picks.replaceChildren(...names.map(pick));
      parts.potentials.replaceChildren(...names.map(potential));
    }
    const groups = [...work.masses.keys()];
    if (regrouped(`${names} ${groups}`)) parts.masses.replaceChildren(...groups.map(mass));
    fill(parts.masses, groups, [...work.masses.values()], attack);
    fill(parts.potentials, [...names.keys()], work.potentials, classifier);
    names.forEach((_, at) =>
      parts.picks.children[at].setAttribute("aria-pressed", Boolean((picked >> at) & 1)),
    );
    parts["add-group"].disabled = !picked;
    setText(parts.each, `Each point has mass ${new Fraction(1, names.length)}.`);

    const spare = names.flatMap((name, at) => (attack.left[at].top ? `${name}\u00a0${attack.left[at]}` : []));
    const home = !attack.bound?.top
      ? "Nothing moves yet."
      : spare.length
        ? `Still at home: ${listed(spare)}.`
        : "All mass is in groups.";
    judgeAttack(attack, `It forces an error of **${attack.bound}**. ${home}`);
    const limit = problem.leftOut ? `Against groups of order up to ${problem.order}, it` : "It";
    judgeClassifier(
      classifier,
      `${limit} loses at most **${classifier.bound}**, which is 1 less the average potential.`,
    );
    page.say(summary(page, marks));
    const [lower, upper] = [attack.bound ?? ZERO, classifier.bound ?? ONE];
    const bar = range(
      { value: lower.value, text: `at least ${lower}` },
      { value: upper.value, text: `at most ${upper}` },
      optimum && { value: optimum.error.value, text: `▲ optimum ${optimum.error}` },
    );
    bar.classList.toggle("complete", marks.complete);
    parts.body.replaceChildren(bar);
    return {
      attack: attack.masses.flatMap(({ group, mass }) =>
        mass.top > 0n ? { group, mass: mass.value, text: String(mass) } : [],
      ),
      potentials: work.potentials,
      focus: picked || [...attack.mistakes, ...classifier.mistakes][0]?.group,
      caption:
        "Your attack, and your potentials beside the names. Points can meet where their balls overlap.",
    };
  };
}
