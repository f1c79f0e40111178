// Moving, adding and removing points. Each is a button, so that a keyboard and a screen reader reach it.

import { changeDetector, html, setText } from "../../static/dom.js";
import { clamp, roundStep } from "../../static/numbers.js";
import { markerIcon } from "../../static/stage/markers.js";
import { MAX_COORDINATE, storable } from "./codes.js";
import { MOST_CLASSES, MOST_POINTS } from "./link.js";
import { classesOf, className } from "./maths/groups.js";
import { typed } from "./views/parts.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const DRAG_PIXELS = 3;

export class Editor {
  selected = -1;
  dragging = false;
  #renamed = changeDetector();
  #reclassed = changeDetector();

  /** @param {import("./main.js").ByHand} page */
  constructor(page) {
    this.page = page;
    const { parts, picture } = page;
    const signed = (/** @type {string} */ text) =>
      Number(text.trim().replace(",", ".").replace("−", "-") || NaN);
    this.showPlace = [parts.x, parts.y].map((field, axis) =>
      typed(field, signed, MAX_COORDINATE, (value) => {
        page.remember();
        this.#replace(
          this.points.with(this.selected, this.points[this.selected].with(axis, storable(value))),
        );
        picture.keepInView();
      }),
    );
    parts.remove.onclick = () => this.#remove(this.selected);
    parts.fit.onclick = () => picture.fit();
    parts.undo.onclick = () => {
      const { data, points, eps, norm, order, work } = page.past.pop();
      // Work that was typed since a mere move stays.
      const stays = points.length === this.points.length && page.state.work.masses.size;
      page.change({ data, points, eps, norm, order, work: stays ? page.state.work : work });
      picture.fit();
    };
    parts.picture.onclick = () => this.#select(-1);
    parts.add.hidden = parts.tools.hidden = Boolean(page.host.locked);
  }

  get points() {
    return this.page.state.points;
  }

  draw() {
    const { parts, problem, picture, past, host } = this.page;
    if (this.#renamed(String(problem.names)))
      parts.handles.replaceChildren(...this.points.map((_, at) => this.#handle(at)));
    this.points.forEach(([x, y], at) => {
      const [handle, [left, top]] = [parts.handles.children[at], picture.toPixels(x, y)];
      handle.style.translate = `${left}px ${top}px`;
      handle.setAttribute("aria-label", `Point ${problem.names[at]} at ${picture.inWords(x, y)}`);
      handle.classList.toggle("selected", at === this.selected);
    });
    const classes = [...new Set([...classesOf(this.points), ...Array(MOST_CLASSES).keys()])]
      .slice(0, MOST_CLASSES)
      .sort();
    if (this.#reclassed(String(classes)))
      parts.add.replaceChildren("Add", ...classes.map((slot) => this.#adder(slot)));
    parts.undo.disabled = !past.length;
    parts.selected.hidden = !this.points[this.selected] || Boolean(host.locked);
    this.showPlace.forEach((show, axis) => show(String(storable(this.points[this.selected]?.[axis] ?? 0))));
    setText(parts.remove, `Remove ${problem.names[this.selected]}`);
  }

  /** @param {number} slot */
  #adder(slot) {
    const { page } = this;
    const name = className(slot);
    const button = html(
      "button",
      { "aria-label": `Add a point of class ${name}` },
      markerIcon(page.host.looks[slot]),
      name,
    );
    button.onclick = () => {
      if (this.points.length >= MOST_POINTS)
        return page.notify(`There is room for ${MOST_POINTS} points. Remove one to add another.`);
      page.remember();
      this.#replace([...this.points, [...this.#snapped(page.picture.freePlace()), slot]]);
      this.#focus(this.points.length - 1);
    };
    return button;
  }

  /** @param {number} at */
  #handle(at) {
    const { picture, host } = this.page;
    const handle = html("button", { class: "handle" }, markerIcon(host.looks[this.points[at][2]]));
    if (host.locked) return Object.assign(handle, { disabled: true });
    let [grip, moved] = [null, false];
    const move = (/** @type {number[]} */ place) => {
      if (!moved) this.page.remember();
      moved = true;
      this.#replace(this.points.with(at, [...this.#snapped(place), this.points[at][2]]));
    };
    handle.onfocus = handle.onclick = () => this.#select(at);
    handle.onblur = () => (moved = false);
    handle.onpointerdown = (/** @type {PointerEvent} */ { pointerId, clientX, clientY, button }) => {
      if (button) return;
      this.dragging = true;
      handle.setPointerCapture(pointerId);
      [grip, moved] = [{ clientX, clientY, from: picture.toPixels(...this.points[at]) }, false];
    };
    handle.onpointermove = (/** @type {PointerEvent} */ { clientX, clientY }) => {
      const [across, down] = grip ? [clientX - grip.clientX, clientY - grip.clientY] : [0, 0];
      if (grip && (moved || Math.hypot(across, down) > DRAG_PIXELS))
        move(picture.toPlace(grip.from[0] + across, grip.from[1] + down));
    };
    handle.onlostpointercapture = () => {
      [grip, this.dragging] = [null, false];
      picture.keepInView();
    };
    handle.onkeydown = (/** @type {KeyboardEvent} */ event) => {
      if (event.key === "Delete" || event.key === "Backspace") return this.#remove(at);
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      const stride = this.#step * (event.shiftKey ? 1 : 5);
      move([0, 1].map((axis) => this.points[at][axis] + stride * ARROWS[event.key][axis]));
      picture.keepInView();
    };
    return handle;
  }

  /** Round coordinates, about as fine as a pixel. */
  get #step() {
    return roundStep(0.8 / this.page.picture.scale);
  }

  /** @param {number[]} place */
  #snapped(place) {
    return place.map((value) =>
      storable(clamp(Math.round(value / this.#step) * this.#step, -MAX_COORDINATE, MAX_COORDINATE)),
    );
  }

  /** @param {number} at */
  #select(at) {
    this.selected = at;
    this.page.redraw();
  }

  /** @param {number} at */
  #focus(at) {
    this.page.draw();
    (this.page.parts.handles.children[at] ?? this.page.parts.undo).focus();
  }

  /** The student's groups with this point go too. @param {number} at */
  #remove(at) {
    const { masses, potentials } = this.page.state.work;
    const kept = [...masses].filter(([group]) => !((group >> at) & 1));
    const renumbered = (/** @type {number} */ group) => ((group >> (at + 1)) << at) | (group % (1 << at));
    const work = {
      masses: new Map(kept.map(([group, text]) => [renumbered(group), text])),
      potentials: potentials.toSpliced(at, 1),
    };
    this.page.remember();
    this.#replace(this.points.toSpliced(at, 1), work);
    this.#focus(Math.max(at - 1, 0));
  }

  /** @param {number[][]} points */
  #replace(points, work = this.page.state.work) {
    // An example's coordinates are too long for a link. Cut towards its middle, they keep its ties.
    const cut = (/** @type {number} */ value) =>
      storable(value) === value ? value : storable(Math.trunc(value * 1e6) / 1e6);
    this.page.change({ data: "draw", points: points.map((point) => point.map(cut)), work });
  }
}
