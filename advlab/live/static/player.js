// The long slider, with its field, its Play button and, if the control asks for them, Step and Reset.

import { changeDetector, setHelp, setText } from "./dom.js";
import { clamp, epsText, parseNumber } from "./numbers.js";
import { follow, KEY_PAUSE_MS, place } from "./sliders.js";
/** @import { Store } from "./store.js" */

const SWEEP_MS = 8000; // from one end to the other, if every frame is ready
const HEAD_START_MS = 150; // of a typed value's frame over the page's rerun, which would slow it down

export class Player {
  scene = null;
  #steps = [];
  #timer = null;
  #overruled = changeDetector();

  constructor(/** @type {Find} */ find, /** @type {Store} */ store) {
    this.find = find;
    this.store = store;
    this.slider = find("#main");
    this.field = find("#exact");
    this.button = find("#play");
    follow(this.slider, store, (index) => {
      this.#stop();
      this.#moveTo(this.#steps[index]);
    });
    this.field.oninput = () => (this.typing = true);
    this.field.onchange = () => this.#readField();
    this.field.onblur = () => {
      this.#leaveField();
      store.commit();
    };
    this.field.onkeydown = (event) => this.#keyInField(event);
    this.button.onclick = () => (this.#timer ? this.#pause() : this.#play());
    find("#step").onclick = () => this.#jump(() => this.#step(1));
    find("#reset").onclick = () => this.#jump(() => this.#moveTo(store.main.steps[0]));
  }

  draw() {
    const { store, slider } = this;
    const { main } = store;
    slider.disabled = this.field.disabled = this.button.disabled = !main;
    if (!main) return;
    const value = this.#value;
    if (this.#overruled(store.overrulings)) this.#stop();
    if (this.scene !== store.scene) this.#name(main);
    // A typed value keeps its place while the thumb moves on, or the steps would shift under the hand.
    if (this.scene !== store.scene || !this.#steps.includes(value)) {
      [this.scene, this.#steps] = [store.scene, store.stepsOf(main)];
    }
    slider.max = this.#steps.length - 1;
    place(slider, this.#steps.indexOf(value), epsText(value));
    if (!this.typing) this.field.value = epsText(value);
    this.button.setAttribute("aria-label", this.#timer ? "Pause" : "Play");
  }

  /** Stops where it is, and hands that value to the host. */
  rest() {
    this.#pause();
  }

  close() {
    this.#stop();
  }

  get #value() {
    return this.store.at[this.store.main.name];
  }

  #moveTo(value) {
    this.store.change({ [this.store.main.name]: value });
  }

  #jump(move) {
    this.#stop();
    move();
    this.store.commit(KEY_PAUSE_MS);
  }

  #name({ label, symbol, help, stepped, typed_up_to: most }) {
    this.find("#stepping").hidden = !stepped;
    setText(this.find("#main-label"), label);
    setHelp(this.find("#main-help"), help);
    this.button.title = `Sweep ${symbol} from here to the end, or pause`;
    this.field.setAttribute("aria-label", `Exact ${symbol}`);
    this.field.title = most === null ? "" : "Type any value, such as 1.25 or 8/255, also one off the slider";
  }

  #readField() {
    const { symbol, steps, typed_up_to: most } = this.store.main;
    const value = parseNumber(this.field.value);
    const valid = most === null ? steps.includes(value) : value <= most;
    const kind =
      most === null ? "one of the slider's steps" : `a number from 0 to ${most}, such as 1.25 or 8/255`;
    this.field.setAttribute("aria-invalid", !valid);
    this.field.setCustomValidity(valid ? "" : `${symbol} must be ${kind}.`);
    if (!this.field.reportValidity()) return;
    this.typing = false;
    this.#stop();
    this.#moveTo(Math.abs(value));
    this.store.commit(HEAD_START_MS);
  }

  #leaveField() {
    this.typing = false;
    this.field.removeAttribute("aria-invalid");
    this.field.setCustomValidity("");
    this.store.redraw();
  }

  #keyInField(event) {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    this.#leaveField();
    this.#step(direction);
    this.store.commit(KEY_PAUSE_MS);
  }

  #step(direction) {
    const steps = this.store.stepsOf(this.store.main);
    this.#moveTo(steps[clamp(steps.indexOf(this.#value) + direction, 0, steps.length - 1)]);
  }

  get #atEnd() {
    return this.#value >= this.store.main.steps.at(-1);
  }

  #play() {
    const { store } = this;
    if (this.#atEnd) this.#moveTo(store.main.steps[0]);
    const advance = () => {
      if (this.#atEnd || store.empty) this.#pause();
      else if (store.frame && !(store.frame.provisional && store.frame.state === "partial")) this.#step(1);
    };
    this.#timer = setInterval(advance, SWEEP_MS / store.main.steps.length);
    store.redraw();
  }

  #pause() {
    this.#stop();
    this.store.commit();
    this.store.redraw();
  }

  #stop() {
    clearInterval(this.#timer);
    this.#timer = null;
  }
}
