// Edits to the visitor's drawing, and their undoing.

import { roundStep } from "../numbers.js";
/** @import { StageStore } from "./store.js" */

const MAX_COORDINATE = 1e12;
const MAX_UNDO = 200;

// Both outlive the page, so that Undo still works after a visit to another.
const earlier = []; // each has `points`, and maybe the `eps` and the `view` that went with them
let latest = null; // the points and ε that were last on the screen

export class Editor {
  label = 0;
  erasing = false;
  notice = "";

  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store, framing) {
    this.find = find;
    this.store = store;
    this.framing = framing;
    find("#erase").onclick = () => this.choose(this.label, !this.erasing);
    find("#undo").onclick = () => this.undo();
    find("#clear").onclick = () => this.#replace([], { view: framing.kept });
    // The focus may be anywhere: in the sidebar, or nowhere once its button is disabled.
    addEventListener("keydown", this.#onKey, true);
  }

  close() {
    removeEventListener("keydown", this.#onKey, true);
  }

  draw() {
    const { find, store } = this;
    if (store.drawing && store.settled) this.#follow();
    find("#tools").hidden = !store.drawing;
    find("#erase").setAttribute("aria-pressed", this.erasing);
    find("#undo").disabled = earlier.length === 0;
    find("#clear").disabled = store.empty;
  }

  choose(label, erasing = false) {
    this.label = label;
    this.erasing = erasing;
    this.store.redraw();
  }

  /** Note a state that Undo can return to. */
  remember(state = {}) {
    earlier.push({ points: this.store.drawing, ...state });
    if (earlier.length > MAX_UNDO) earlier.shift();
  }

  add(place, viewport) {
    const { drawing, scene } = this.store;
    if (drawing.length < scene.maxPoints)
      return this.#replace([...drawing, [...rounded(place, viewport), this.label]]);
    this.notice = `A drawing holds at most ${scene.maxPoints} points. Erase one to add another.`;
    this.store.redraw();
  }

  remove(row) {
    this.#replace(this.store.drawing.filter((_, other) => other !== row));
  }

  /** One step of a drag, which the caller remembers before and commits after. */
  move(row, place, viewport) {
    const { drawing } = this.store;
    this.#show(drawing.with(row, [...rounded(place, viewport), drawing[row][2]]));
  }

  undo() {
    if (!this.store.drawing || earlier.length === 0) return;
    const { points, eps, view } = earlier.pop();
    this.#show(points, eps);
    if (view !== undefined) this.framing.restore(view);
    this.store.commit();
  }

  #onKey = (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key.toLowerCase() === "z";
    // A field that is being typed in has its own undo.
    const typing = event.composedPath()[0].matches?.("input:is([type=text], [type=number]), textarea");
    if (!isUndo || typing || !this.store.drawing) return;
    event.preventDefault();
    this.undo();
  };

  /** A drawing that comes from outside, such as a copy of a data set, can be undone with all that it changed. */
  #follow() {
    const { drawing: points, values } = this.store;
    if (latest && latest.points !== points && stored(latest.points) !== stored(points)) {
      this.remember({ ...latest, view: this.framing.kept });
      this.framing.fit();
    }
    latest = { points, eps: values.eps };
  }

  #replace(points, state) {
    this.remember(state);
    this.#show(points);
    this.store.commit();
  }

  #show(points, eps = this.store.values.eps) {
    this.notice = "";
    this.store.drawing = points;
    latest = { points, eps };
    // Naming ε keeps it: a drawing's default ε would change with every edit.
    this.store.change({ points, eps }, { draft: true });
  }
}

/** A link holds coordinates in single precision. */
const stored = (rows) => String(rows.flat().map(Math.fround));

/** Round coordinates, as fine as a pixel. */
function rounded(place, viewport) {
  const step = roundStep(0.4 / viewport.scale);
  const limited = (value) => Math.sign(value) * Math.min(Math.abs(value), MAX_COORDINATE);
  return place.map((value) => Number(limited(Math.round(value / step) * step).toPrecision(7)));
}
