// Step, Back and Play for both solvers, and Sinkhorn's blur.

import { setText } from "../../../static/dom.js";
import { place } from "../../../static/sliders.js";

const BLURS = [0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1];
const [SLOW_MS, FAST_MS, SLOW_STEPS] = [1100, 200, 6];

export class Stepper {
  #last = 0;
  #timer = 0;

  /** @param {import("../main.js").ByHand} page */
  constructor(page) {
    this.page = page;
    const { parts } = page;
    const targets = {
      step: () => this.#step + 1,
      back: () => this.#step - 1,
      end: () => Infinity,
      reset: () => 0,
    };
    for (const [name, target] of Object.entries(targets))
      parts[name].onclick = () => {
        this.pause();
        this.#go(target());
      };
    parts.play.onclick = () =>
      this.#timer ? this.pause() : this.#play(this.#step < this.#last ? this.#step + 1 : 0);
    parts.eta.max = BLURS.length - 1;
    parts.eta.oninput = () => page.change({ eta: BLURS[parts.eta.value] });
  }

  get #step() {
    return Math.min(this.page.state.step, this.#last);
  }

  /** @param {number} [last] none in a view without steps */
  draw(last) {
    const { parts, state } = this.page;
    this.#last = last ?? 0;
    // Not `disabled`, which would drop the keyboard's focus.
    for (const name of ["step", "end"]) parts[name].setAttribute("aria-disabled", this.#step === last);
    for (const name of ["back", "reset"]) parts[name].setAttribute("aria-disabled", this.#step === 0);
    setText(parts.play, this.#timer ? "Pause" : "Play");
    for (const words of [parts.lead, parts.next])
      words.setAttribute("aria-live", this.#timer ? "off" : "polite");
    const notch = BLURS.findIndex((eta) => eta >= state.eta);
    place(parts.eta, notch, String(state.eta));
    setText(parts["eta-value"], String(state.eta));
  }

  pause() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    this.page.redraw();
  }

  /** The last step stays the last when the points move. @param {number} step */
  #go(step) {
    this.page.change({ step: step >= this.#last ? Infinity : Math.max(step, 0) });
  }

  /** Sinkhorn takes hundreds of steps, so it speeds up. @param {number} step */
  #play(step) {
    this.#go(step);
    if (step >= this.#last) return this.pause();
    const fast = this.page.state.tab === "sinkhorn" && step >= SLOW_STEPS;
    this.#timer = setTimeout(
      () => this.#play(step + (fast ? Math.ceil(step / 8) : 1)),
      fast ? FAST_MS : SLOW_MS,
    );
  }
}
