// Which classes get confused: a table of pairs, and a list of the sets that cause the error.

import { changeDetector, html, setText } from "../dom.js";
import { percent, wholePercent } from "../numbers.js";
import { markerIcon } from "../stage/markers.js";
import { errorOf, sum } from "../stage/meetings.js";
import { covers, Pointers, subjectOf } from "../stage/pointing.js";
import { counted, names, noMeetings, setName } from "../stage/words.js";
/** @import { StageStore } from "../stage/store.js" */

const MOST_CLASSES = 30;
const MOST_NUMBERED = 10; // beyond this, cells are too small for their numbers
const MOST_SETS = 30;

/** Rounded down like the headline, so that no part reads as more than the whole. */
const errorText = (error) =>
  error < 0.01 ? percent(error) : `${(Math.floor(1000 * error + 1e-3) / 10).toFixed(1)}%`;

/** For each class, the mass that is taken for each class if a classifier guesses evenly among an atom's members. */
function confusionOf({ scene, sets, staying }) {
  const rows = new Map([...new Set(scene.labels)].sort((a, b) => a - b).map((label) => [label, new Map()]));
  const add = (truth, guess, mass) => rows.get(truth).set(guess, (rows.get(truth).get(guess) ?? 0) + mass);
  staying.forEach((mass, row) => add(scene.labels[row], scene.labels[row], mass));
  for (const { labels, mass } of sets)
    for (const truth of labels) for (const guess of labels) add(truth, guess, mass / labels.length);
  return rows;
}

export class Confusion extends Pointers {
  #changed = changeDetector();
  #classesChanged = changeDetector();

  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store) {
    super(find("#confusion"), store);
    this.caption = find("#confusion-note");
  }

  draw() {
    const { attack } = this.store;
    if (this.#changed(attack)) {
      this.node.hidden = !attack;
      if (attack) this.#fill(attack);
    }
    super.draw();
  }

  #fill(attack) {
    const { scene } = attack;
    const rows = confusionOf(attack);
    const totals = new Map([...rows].map(([label, row]) => [label, sum([...row.values()], (mass) => mass)]));
    const lost = (label) => totals.get(label) - rows.get(label).get(label);
    const kept = [...rows.keys()]
      .sort((a, b) => lost(b) - lost(a))
      .slice(0, MOST_CLASSES)
      .sort((a, b) => a - b);
    if (this.#classesChanged(scene.layout, String(kept))) this.#layOut(scene, kept);
    const part = kept.length < rows.size ? ` The ${kept.length} most confused.` : "";
    setText(this.caption, `% of each row's class taken for the column's.${part}`);

    const shareOf = (truth, guess) => (rows.get(truth).get(guess) ?? 0) / (totals.get(truth) || 1);
    const cells = kept.flatMap((truth) => kept.map((guess) => [truth, guess, shareOf(truth, guess)]));
    const worst = Math.max(...cells.map(([truth, guess, share]) => (truth === guess ? 0 : share))) || 1;
    for (const [truth, guess, share] of cells) {
      const cell = this.button(subjectOf([truth, guess]));
      const outcome = truth === guess ? "is recognised" : `is taken for ${names(scene, [guess])}`;
      cell.title = `${percent(share)} of ${names(scene, [truth])} ${outcome}`;
      cell.style.setProperty("--depth", truth === guess ? 0 : share / worst);
      cell.classList.toggle("diagonal", truth === guess);
      const text = String(wholePercent(share) || "<1");
      setText(cell, share > 0 && kept.length <= MOST_NUMBERED ? text : "");
      cell.ariaLabel = `${cell.textContent} (${cell.title})`;
    }
  }

  #layOut(scene, kept) {
    const brief =
      kept.length <= MOST_NUMBERED && kept.every((label) => scene.classes[label].name.length <= 2);
    const heading = (label, named) => {
      const entry = scene.classes[label];
      const name = named ? [html("span", {}, entry.name)] : [];
      const attributes = { class: "heading", title: entry.name, "aria-hidden": true };
      return html("span", attributes, markerIcon(entry), ...name);
    };
    this.columns = kept.length;
    this.node.style.setProperty("--classes", kept.length);
    this.arrange([
      html("span"),
      ...kept.map((label) => heading(label, brief)),
      ...kept.flatMap((truth) => [
        heading(truth, kept.length <= MOST_NUMBERED),
        ...kept.map((guess) => this.button(subjectOf([truth, guess]))),
      ]),
    ]);
  }
}

export class Sets extends Pointers {
  #changed = changeDetector();

  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store) {
    super(find("#sets"), store);
  }

  draw() {
    const { attack, pinned } = this.store;
    if (this.#changed(attack, pinned)) this.arrange(attack ? this.#rows(attack, pinned) : []);
    super.draw();
  }

  #rows({ scene, frame, sets }, pinned) {
    const ranked = sets.toSorted((a, b) => errorOf(b) - errorOf(a));
    // A set that is kept highlighted stays in the list, so that it can be let go.
    if (pinned?.size && pinned.among.length && !sets.some((set) => covers(pinned, set.labels)))
      ranked.push({ labels: pinned.among, meetings: [], mass: 0 });
    if (ranked.length === 0) return [html("p", {}, noMeetings({ scene, frame }))];
    const rows = ranked.slice(0, MOST_SETS).map((set) => {
      const { labels, meetings } = set;
      const row = this.button(subjectOf(labels, labels.length));
      const stripe = (label) => html("i", { style: `background: ${scene.classes[label].color}` });
      const style = `width: ${(100 * errorOf(set)) / (errorOf(ranked[0]) || 1)}%`;
      const bar = html("span", { class: "stripes", style }, ...labels.map(stripe));
      const text = setName(scene, labels, 22);
      const icons = text ? [] : labels.map((label) => markerIcon(scene.classes[label]));
      const name = [...icons, text ?? html("span", { class: "in-full" }, setName(scene, labels, Infinity))];
      const error = errorText(errorOf(set));
      row.title = `${names(scene, labels)} meet at ${counted(meetings.length, "meeting point")}: ${error} error`;
      row.replaceChildren(html("span", {}, ...name), html("span", {}, bar), " ", html("span", {}, error));
      return row;
    });
    const rest = ranked.slice(MOST_SETS);
    const more = `${counted(rest.length, "more set")}: ${errorText(sum(rest, errorOf))}`;
    return rest.length ? [...rows, html("p", {}, more)] : rows;
  }
}
