// The classes above the picture, and the orders below it. Pointing at one highlights its moves and atoms.

import { changeDetector, html } from "../dom.js";
import { percent } from "../numbers.js";
import { markerIcon } from "./markers.js";
import { arriving, sum } from "./meetings.js";
import { Pointers, subjectOf } from "./pointing.js";
/** @import { StageStore } from "./store.js" */

const LEAST_OFFERED = 3; // classes to draw with
const ORDER_NAMES = { 1: "alone", 2: "in pairs", 3: "in triples" };

export class Classes extends Pointers {
  #changed = changeDetector();

  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store, editor) {
    super(find("#legend"), store);
    this.editor = editor;
  }

  draw() {
    const { scene, drawing } = this.store;
    if (!scene) return;
    // A drawing offers one class more than it uses.
    const count = drawing
      ? Math.max(LEAST_OFFERED, ...drawing.map((row) => row[2] + 2), this.editor.label + 1)
      : Infinity;
    if (this.#changed(scene.layout, count)) {
      this.node.dataset.drawing = Boolean(drawing);
      const buttons = scene.classes.slice(0, count).map((entry, label) => {
        const button = this.button(subjectOf([label]));
        button.title = drawing ? `Add points of class ${entry.name}` : "Click to keep this class highlighted";
        button.replaceChildren(markerIcon(entry), entry.name);
        return button;
      });
      this.arrange(buttons);
    }
    super.draw();
  }

  isPressed(subject) {
    const { editor, store } = this;
    return store.drawing ? subject.among[0] === editor.label && !editor.erasing : super.isPressed(subject);
  }

  press(subject) {
    if (this.store.drawing) this.editor.choose(subject.among[0]);
    else super.press(subject);
  }
}

/** One bar of all the data, divided by the number of classes that meet. */
export class Orders extends Pointers {
  #changed = changeDetector();
  #title = html("span", { title: "How many classes meet in one place" }, "Order");

  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store) {
    super(find("#orders"), store);
  }

  draw() {
    const { attack, pinned } = this.store;
    if (this.#changed(attack, pinned))
      this.arrange(attack ? [this.#title, ...this.#segments(attack, pinned)] : []);
    super.draw();
  }

  #segments({ scene, sets, staying }, pinned) {
    const alone = sum(staying, (mass) => mass);
    const shares = new Map(alone > 0 ? [[1, alone]] : []);
    const add = (order, share) => shares.set(order, (shares.get(order) ?? 0) + share);
    for (const set of sets) add(set.labels.length, arriving(set));
    if (pinned?.among.length === 0) add(pinned.size, 0); // it stays, so that it can be let go
    return [...shares]
      .sort(([a], [b]) => a - b)
      .map(([order, share]) => {
        const button = this.button(subjectOf([], order));
        const words = `${percent(share)} ${ORDER_NAMES[order] ?? `in groups of ${order}`}`;
        button.title = button.ariaLabel = `Order ${order}: ${words}`;
        button.style.flexGrow = 100 * share;
        button.style.setProperty("--depth", (order - 1) / Math.max(scene.classCount - 1, 2));
        button.replaceChildren(html("b", {}, order), " ", html("span", {}, words));
        return button;
      });
  }
}
