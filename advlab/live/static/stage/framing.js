// Chooses what the map shows, until the visitor zooms or pans.

import { changeDetector, prefersCalm } from "../dom.js";
import { Viewport } from "./viewport.js";
/** @import { StageStore } from "./store.js" */

const FEW_POINTS = 10;
const FEW_MOVES = 20; // too few to say where the action is
const STRAY = 0.025; // of the moves, on each side, may lie outside a view of the moves
const WORTH_ZOOMING = 1.5;
const LEAST_POINTS_SEEN = 0.6;
const LEAST_MOVES_SEEN = 0.8;
const WIDENING_MS = 350;

// Outlives the page, so that the zoom is still there after a visit to another.
// `on` is "points" or "moves". It `awaits` the "first" attack, a "wider" one, or nothing.
const last = { layout: null, viewport: new Viewport(), on: "points", awaits: null };

export class Framing {
  viewport = last.viewport;
  #reachChanged = changeDetector();
  #attackChanged = changeDetector();
  #widening = null;

  constructor(/** @type {StageStore} */ store) {
    this.store = store;
  }

  /** Whether the view leaves points out without the visitor having zoomed. */
  get onMoves() {
    return last.on === "moves" && !this.viewport.moved;
  }

  get widening() {
    return this.#widening !== null;
  }

  fit() {
    const { drawing, scene, values } = this.store;
    const points = drawing ?? scene?.points ?? [];
    const few = points.length < FEW_POINTS;
    // A drawing needs room for more points, and a few points need it for their large marks and their ε-balls.
    if (drawing) this.viewport.fit(points, points.length === 0 ? 0 : few ? 0.6 : 0.15);
    else if (few) this.viewport.fit(points, 0.12, values.layers.includes("balls") ? values.eps : 0);
    else this.viewport.fit(points);
    this.#settle("points");
  }

  /** A copy of the view, if it is one of this scene's points. */
  get kept() {
    return last.layout === this.store.scene.layout ? this.viewport.copy() : null;
  }

  /** Return to a view that was `kept`. */
  restore(view) {
    if (view) this.viewport.copyFrom(view);
    else this.fit();
  }

  fitMoves() {
    fitToMoves(this.viewport, this.store.attack.moves);
    this.#settle("moves");
  }

  /** The view opens on the first attack's moves if they are a small knot, and widens once later ones are not. */
  follow() {
    const { store, viewport } = this;
    const { scene, attack, drawing } = store;
    const newReach = this.#reachChanged(store.values.layers.includes("balls"), store.overrulings);
    if (last.layout !== scene.layout) {
      this.fit();
      Object.assign(last, { layout: scene.layout, awaits: "first" });
    }
    if (viewport.moved || drawing) this.#widening = null;
    else if (this.#widening) this.#widen();
    // A few points make room for ε-balls that a switch or a lesson brings.
    else if (scene.points.length < FEW_POINTS) newReach && this.fit();
    else if (attack && last.awaits === "first") this.#open(attack);
    else if (attack && last.awaits === "wider" && this.#outgrown(attack)) this.#beginWidening();
  }

  #open(attack) {
    last.awaits = null;
    if (attack.moves.length < FEW_MOVES || !this.#isKnot(attack)) return;
    this.fitMoves();
    last.awaits = "wider";
  }

  /** Whether the moves are worth a closer view, which still shows most points. */
  #isKnot({ scene, moves }) {
    const [whole, close] = [this.viewport.copy(), this.viewport.copy()];
    whole.fit(scene.points);
    fitToMoves(close, moves);
    return close.scale >= WORTH_ZOOMING * whole.scale && shareSeen(close, scene.points) >= LEAST_POINTS_SEEN;
  }

  #outgrown(attack) {
    if (!this.#attackChanged(attack) || attack.moves.length < FEW_MOVES) return false;
    const starts = attack.moves.map((move) => move.start);
    return !this.#isKnot(attack) || shareSeen(this.viewport, starts) < LEAST_MOVES_SEEN;
  }

  #beginWidening() {
    const from = this.viewport.home;
    this.fit();
    if (prefersCalm()) return;
    this.#widening = { from, to: this.viewport.home, began: performance.now() };
    this.#widen();
  }

  #widen() {
    const { from, to, began } = this.#widening;
    const time = (performance.now() - began) / WIDENING_MS;
    const now = (name) => [name, from[name] + (to[name] - from[name]) * time * (2 - time)];
    this.viewport.home = time < 1 ? Object.fromEntries(Object.keys(to).map(now)) : to;
    if (time >= 1) this.#widening = null;
  }

  #settle(on) {
    Object.assign(last, { on, awaits: null });
    this.#widening = null;
    this.store.redraw();
  }
}

function fitToMoves(viewport, moves) {
  const stray = Math.floor(STRAY * moves.length);
  const [across, up] = [0, 1].map((axis) => Float64Array.from(moves, (move) => move.start[axis]).sort());
  const corners = [stray, moves.length - 1 - stray].map((k) => [across[k], up[k]]);
  viewport.fit(corners, 0.12);
}

function shareSeen(viewport, places) {
  const inside = ([x, y]) => x >= 0 && x <= viewport.width && y >= 0 && y <= viewport.height;
  return places.filter((place) => inside(viewport.toScreen(place))).length / places.length;
}
