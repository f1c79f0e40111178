// By hand: a dozen points, their program and its solvers, worked out in the browser alone.

import { changeDetector, html, rich } from "../../static/dom.js";
import { Editor } from "./editor.js";
import { aFew, isSmall, MOST_CLASSES, MOST_POINTS, readLink, writeLink } from "./link.js";
import { makeProblem } from "./maths/groups.js";
import { NO_WORK } from "./maths/marking.js";
import { simplex } from "./maths/simplex.js";
import { patch } from "./patch.js";
import { Picture } from "./picture.js";
import { Settings } from "./settings.js";
import { exact } from "./views/exact.js";
import { program } from "./views/program.js";
import { sinkhornView } from "./views/sinkhorn.js";
import { Stepper } from "./views/stepper.js";
import { turn } from "./views/turn.js";

/**
 * @typedef {import("./link.js").State} State
 * @typedef {object} Host
 * @property {{ color: string, marker: string }[]} looks by class
 * @property {Record<string, import("./link.js").Example>} examples
 * @property {(query: string) => void} [onChange] gets each new state as a link's query
 * @property {(query: string) => string} [address] the whole link; without it there is no Copy link
 * @property {(query: string) => Promise<void>} [download] without it there is no Download
 * @property {string[]} [tabs] the views on offer, if not all
 * @property {boolean} [locked] the points, the budget, the norm and the order cannot be changed
 * @property {boolean} [embedded] it stands beside a lesson, which has chosen its points
 * @property {boolean} [secret] the optimum stays hidden
 *
 * @typedef {object} Scene what a view wants shown
 * @property {() => (Node | string)[]} body below its opening words
 * @property {{ group: number, mass: number, text: string }[]} attack
 * @property {string[]} [potentials]
 * @property {number} [focus] a group to mark while the visitor points at none
 * @property {string} caption
 * @property {number} [last] a solver's last step
 */

const VIEWS = { program, turn, exact, sinkhorn: sinkhornView };
const MOST_UNDONE = 200;
const FEW_POINTS = 6; // these leave room for larger type, and their tables keep up with a drag
const REST_MS = 120;

export class ByHand {
  /** @type {State} */ state;
  /** @type {import("./maths/groups.js").Problem} */ problem;
  /** @type {import("./maths/simplex.js").Vertex[]} */ path;
  /** @type {State[]} */ past = [];
  /** The groups that the visitor points at, and has clicked on or put together. */
  pointed = 0;
  pinned = 0;
  /** Whether the program is written out whole, however long. */
  everyGroup = false;
  #scheduled = 0;
  #resting = 0;
  #moved = changeDetector();
  #said = changeDetector();
  #differs = changeDetector();
  /** @type {Scene} */ #scene;

  /**
   * by_hand.html and its styles must be in the same document or shadow root. Begin with `open`.
   * @param {HTMLElement} root @param {Host} host
   */
  constructor(root, host) {
    const template = /** @type {Document} */ (root.getRootNode()).querySelector("template#by-hand");
    root.replaceChildren(/** @type {HTMLTemplateElement} */ (template).content.cloneNode(true));
    this.root = root;
    this.host = host;
    root.classList.toggle("embedded", Boolean(host.embedded));
    /** @type {Record<string, any>} the template's elements, by name */
    this.parts = Object.fromEntries(
      [...root.querySelectorAll("[data-part]")].map((part) => [part.getAttribute("data-part"), part]),
    );
    this.views = Object.fromEntries(Object.entries(VIEWS).map(([tab, view]) => [tab, view(this)]));
    this.picture = new Picture(this);
    this.editor = new Editor(this);
    this.settings = new Settings(this);
    this.stepper = new Stepper(this);

    const groupAt = (/** @type {any} */ { target }) =>
      Number(target.closest("[data-group]")?.dataset.group ?? 0);
    const point = (/** @type {number} */ group) => {
      if (group !== this.pointed) this.redraw();
      this.pointed = group;
    };
    root.onpointerover = (event) => point(groupAt(event));
    root.onpointerleave = () => point(0);
    root.addEventListener("focusin", (event) => point(groupAt(event)));
    root.onclick = (event) => {
      if (!groupAt(event) || this.state.tab === "turn") return;
      this.pinned = this.pinned === groupAt(event) ? 0 : groupAt(event);
      this.redraw();
    };
    // Streamlit takes a bare letter for a shortcut.
    root.onkeydown = (event) => {
      if (event.key.length === 1) event.stopPropagation();
    };
  }

  /** Show a link's state. True if all of it was used. @param {string} query */
  open(query) {
    const { state, faults } = readLink(query, this.host.examples);
    const small = isSmall(state.points);
    this.#take(small ? state : readLink("", this.host.examples).state);
    this.picture.fit();
    this.notify(faults.length ? `**Part of this link was not used.** ${faults.join(" ")}` : "");
    if (!small) this.offer("This link's drawing", state);
    return small && !faults.length;
  }

  /** @param {string} title @param {State} state whose points are too many @param {string} remark */
  offer(title, state, remark = "") {
    const points = aFew(state.points);
    const button = html("button", { class: "primary" }, `Take ${points.length} of its points`);
    button.onclick = () => this.start({ ...state, data: "draw", points });
    const limits = `By hand has room for ${MOST_POINTS} points in ${MOST_CLASSES} classes, in the plane.`;
    this.notify(`**${title}** does not fit as it is. ${limits} ${remark}`, button);
  }

  /** @param {string} text @param {HTMLElement[]} buttons */
  notify(text, ...buttons) {
    const close = html("button", {}, "Close");
    close.onclick = () => this.notify("");
    this.parts.notice.replaceChildren(html("span", { class: "grow" }, ...rich(text)), ...buttons, close);
    this.parts.notice.hidden = !text;
  }

  /** Other points, in the same view. @param {State} state */
  start({ data, points, eps, norm, order }) {
    this.remember();
    this.change({ data, points, eps, norm, order, step: 0, work: NO_WORK });
    this.picture.fit();
    this.notify("");
  }

  /** Note a state that Undo can return to. */
  remember() {
    this.past = [...this.past.slice(1 - MOST_UNDONE), this.state];
  }

  /** @param {Partial<State>} values */
  change(values) {
    this.#take({ ...this.state, ...values });
    this.host.onChange?.(this.query);
  }

  get query() {
    return writeLink(this.state);
  }

  /** Null while it is hidden. */
  get optimum() {
    return this.state.hidden ? null : this.path.at(-1);
  }

  /** The view's opening words, and a solver's next step. @param {string} text @param {string} next */
  say(text, next = "") {
    if (!this.#said(text, next)) return; // or a screen reader would repeat them
    this.parts.lead.replaceChildren(...rich(text));
    this.parts.next.replaceChildren(...rich(next));
    this.parts.next.classList.toggle("complete", next.includes("✓"));
  }

  redraw() {
    this.#scheduled ||= requestAnimationFrame(() => this.draw());
  }

  close() {
    cancelAnimationFrame(this.#scheduled);
    this.#scheduled = -1; // nothing is drawn again
    clearTimeout(this.#resting);
    this.picture.observer.disconnect();
    this.stepper.pause();
  }

  draw() {
    cancelAnimationFrame(this.#scheduled);
    this.#scheduled = 0;
    const { parts, state, problem } = this;
    this.settings.draw();
    this.root.dataset.view = state.points.length ? state.tab : "";
    const few = this.root.classList.toggle("few", state.points.length <= FEW_POINTS);
    // Most moves change no group, and so leave the view as it is. Only a student's mistakes name distances.
    const { tab, hidden, step, eta } = state;
    if (this.#differs(tab === "turn" ? state : problem.key, tab, hidden, step, eta, this.everyGroup)) {
      this.#scene = state.points.length ? this.views[tab]() : this.#drawNothing();
      this.#fill(this.editor.dragging && !few && tab !== "turn");
    }
    const scene = this.#scene;
    this.stepper.draw(scene.last);
    const marked = this.pointed || (tab === "turn" || problem.balls.has(this.pinned) ? this.pinned : 0);
    this.editor.draw();
    this.picture.draw(scene, marked);
    for (const node of parts.panel.querySelectorAll(`.marked, [data-group="${marked}"]`))
      node.classList.toggle("marked", Number(node.dataset.group) === marked);
  }

  /** A large table takes longer than a frame, so it may `wait` until the groups rest. @param {boolean} wait */
  #fill(wait) {
    clearTimeout(this.#resting);
    this.parts.body.setAttribute("aria-busy", wait);
    if (wait) this.#resting = setTimeout(() => this.#fill(false), REST_MS);
    else patch(this.parts.body, ...this.#scene.body());
  }

  #drawNothing() {
    this.say("There are no points. Add some above the picture, or choose an example.");
    return { body: () => [], attack: [], caption: "" };
  }

  /** @param {State} state */
  #take(state) {
    const { tabs, secret } = this.host;
    const { points, eps, norm, order } = state;
    if (points.length !== this.state?.points.length) this.pointed = this.pinned = 0;
    const tab = tabs && !tabs.includes(state.tab) ? tabs[0] : state.tab;
    this.state = { ...state, tab, hidden: Boolean(secret) || state.hidden };
    if (this.#moved(points, eps, norm, order)) {
      const before = this.problem;
      this.problem = makeProblem(state);
      if (this.problem.key !== before?.key) this.path = simplex(this.problem);
    }
    this.redraw();
  }
}
