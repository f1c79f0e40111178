// The headline, and the sentence that says how sure it is.

import { changeDetector, fitText, rich, setText } from "./dom.js";
import { epsText } from "./numbers.js";
/** @import { Store } from "./store.js" */

const BADGES = {
  exact: "Exact",
  truncated: "Truncated",
  bracket: "Bracket",
  partial: "Partial",
  pending: "Pending",
  refused: "Not solved",
  empty: "Empty",
  offline: "Offline",
};

const WARNINGS = ["offline", "bracket", "partial", "estimate", "refused"];

/** A bound for a file with columns left out says nothing of a classifier that sees them. */
export const qualified = (/** @type {string} */ text, /** @type {boolean} */ leftOut) =>
  leftOut ? text.replace(/\b(No|The best) classifier\b/, "$& that sees only these columns") : text;

export class Headline {
  #changed = changeDetector();
  #roomChanged = changeDetector();

  /** `describe` gives a frame's `title`, `caveat` and `sentence`, in which ** marks bold text. */
  constructor(find, store, describe = (_, frame) => frame) {
    this.find = find;
    this.store = store;
    this.describe = describe;
    find("#go-on").onclick = () => store.goOn();
  }

  draw() {
    const { find, store } = this;
    if (!store.scene && !store.outage) return;
    const { frame } = store;
    const width = find("header").clientWidth;
    this.#explainBudget(width);
    const button = find("#go-on");
    button.hidden = frame?.final !== false || frame.provisional;
    button.disabled = store.working;
    if (!button.hidden) {
      button.title = `Work on this setting for up to ${frame.moreSeconds - frame.seconds} more seconds`;
    }
    const { state, title, badge = BADGES[state], caveat = "", sentence = "", footnote = "" } = this.#words();
    find("#badge").dataset.warns = WARNINGS.includes(stateOf(store));
    if (!this.#changed(store.scene, title, badge, caveat, sentence, footnote, button.hidden, width)) return;
    setText(find("#premise"), store.scene?.premise ?? "");
    find("#headline").replaceChildren(...rich(qualified(title, store.scene?.leftOut)));
    setText(find("#badge"), badge);
    setText(find("#caveat"), caveat);
    setText(find("#footnote"), footnote);
    const words = qualified(sentence, store.scene?.leftOut);
    if (find("#sentence").textContent !== words) find("#sentence").replaceChildren(...rich(words));
    for (const part of ["#premise", "#headline", ".verdict"]) fitText(find(part));
  }

  /** The line keeps the most room that it has needed, or the pictures would jump as ε moves. */
  #explainBudget(/** @type {number} */ width) {
    const [line, { late, shown, scene }] = [this.find("#meaning"), this.store];
    const text = (!late && shown?.frame.meaning) || "";
    if (this.#roomChanged(scene?.id, width)) line.style.minHeight = "";
    else if (line.textContent !== text) line.style.minHeight = `${line.getBoundingClientRect().height}px`;
    setText(line, text);
  }

  #words() {
    const { store } = this;
    if (stateOf(store) === "offline")
      return { state: "offline", title: "No connection to the server", sentence: store.outage };
    const { name, symbol } = store.main;
    const here = `${symbol} = ${epsText(store.at[name])}`;
    if (store.secret) {
      const { points, classCount, norm } = store.scene;
      const order = store.at.order ? `, groups of at most ${store.at.order}` : "";
      return {
        state: "empty",
        title: `${points.length} points in ${classCount} classes, ${here} in ${norm}${order}`,
      };
    }
    if (store.empty) return { state: "empty", ...this.describe(store, null) };
    if (store.frame?.error) {
      const title = `No answer at ε = ${epsText(store.at.eps)}`;
      return { state: "refused", title, sentence: store.frame.error };
    }
    if (store.late || !store.shown) {
      const title = `${store.scene.busy} at ${here}…`;
      return { state: "pending", title, sentence: progressText(store.progress) };
    }
    const { frame } = store.shown;
    const words = { state: frame.state, footnote: frame.footnote, ...this.describe(store, frame) };
    const going = frame === store.frame && store.working && !frame.provisional;
    return going ? { ...words, sentence: `${words.sentence} ${progressText(store.progress)}` } : words;
  }
}

export function stateOf(/** @type {Store} */ store) {
  if (store.empty) return "empty";
  if (store.outage && store.working) return "offline";
  if (!store.frame) return "pending";
  return store.frame.error ? "refused" : store.frame.state;
}

function progressText(progress) {
  const text = progress?.text || "working";
  return `${text[0].toUpperCase()}${text.slice(1)}${progress?.seconds ? ` (${progress.seconds} s)` : ""}…`;
}
