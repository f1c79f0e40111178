// Buttons that highlight a part of the attack while the pointer or the keyboard's focus is on them.
// That part is a subject: the atoms where the classes `among` meet, and `size` classes in all if that is given.

import { html } from "../dom.js";
import { clamp } from "../numbers.js";
/** @import { StageStore } from "./store.js" */

export const subjectOf = (among, size = null) => ({ among, size, name: `${among} of ${size}` });

/** Whether an atom of these classes belongs to the subject. Without a subject, all do. */
export const covers = (subject, labels) =>
  !subject ||
  ((subject.size ?? labels.length) === labels.length && subject.among.every((k) => labels.includes(k)));

/** Whether the subject includes what one class brings to an atom. */
export const coversMove = (subject, label, labels) =>
  covers(subject, labels) && (!subject?.among.length || subject.among.includes(label));

/** The buttons in one element. They are one stop for Tab, and arrows move among them. A click keeps a highlight. */
export class Pointers {
  columns = 1;
  #buttons = new Map();
  #stop = null;

  constructor(node, /** @type {StageStore} */ store) {
    this.node = node;
    this.store = store;
    node.onkeydown = (event) => this.#key(event);
  }

  /** The button for a subject. It outlives a frame, so that it keeps the focus while ε plays. */
  button(subject) {
    if (!this.#buttons.has(subject.name)) this.#buttons.set(subject.name, this.#make(subject));
    return this.#buttons.get(subject.name);
  }

  /** Make `nodes` the children. One that has the focus is never moved, which would take the focus away. */
  arrange(nodes) {
    const [wanted, active] = [new Set(nodes), this.node.getRootNode().activeElement];
    for (const child of [...this.node.children]) {
      if (wanted.has(child)) continue;
      if (child.subject && child.subject === this.store.pointed) this.store.point(null);
      child.remove();
    }
    if (nodes.every((node, k) => node === this.node.children[k])) return;
    const held = nodes.indexOf(active);
    if (held < 0) return this.node.replaceChildren(...nodes);
    active.before(...nodes.slice(0, held));
    active.after(...nodes.slice(held + 1));
  }

  draw() {
    const buttons = this.#shown;
    if (!buttons.includes(this.#stop)) this.#stop = buttons[0];
    for (const button of buttons) {
      const [index, pressed] = [button === this.#stop ? 0 : -1, String(this.isPressed(button.subject))];
      if (button.tabIndex !== index) button.tabIndex = index;
      if (button.ariaPressed !== pressed) button.ariaPressed = pressed;
    }
  }

  isPressed(subject) {
    return subject.name === this.store.pinned?.name;
  }

  press(subject) {
    this.store.pin(this.isPressed(subject) ? null : subject);
  }

  get #shown() {
    return [...this.node.children].filter((child) => child.subject);
  }

  #make(subject) {
    const { store } = this;
    const button = Object.assign(html("button", { class: "pointer" }), { subject });
    button.onpointerenter = () => store.point(subject);
    button.onfocus = () => {
      this.#stop = button;
      if (button.matches(":focus-visible")) store.point(subject);
    };
    button.onpointerleave = button.onblur = () => store.pointed === subject && store.point(null);
    button.onclick = () => this.press(subject);
    return button;
  }

  #key(event) {
    const buttons = this.#shown;
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -this.columns, ArrowDown: this.columns };
    const step = { ...steps, Home: -Infinity, End: Infinity }[event.key];
    if (!step || event.altKey) return;
    event.preventDefault();
    const next = buttons.indexOf(event.target) + step;
    buttons[Number.isFinite(step) ? next : clamp(next, 0, buttons.length - 1)]?.focus();
  }
}
