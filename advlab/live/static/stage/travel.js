// The slider that carries out the attack.

import { prefersCalm, setText } from "../dom.js";
import { place } from "../sliders.js";
/** @import { StageStore } from "./store.js" */

const TRAVEL_MS = 1400;

export class Travel {
  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store) {
    this.store = store;
    this.slider = find("#travel");
    this.label = find("#travel-value");
    this.button = find("#move");
    this.slider.oninput = () => {
      this.close();
      this.#moveTo(this.slider.value / 100);
    };
    this.button.onclick = () => this.#animate(store.travel < 1 ? 1 : 0);
  }

  draw() {
    const share = Math.round(100 * this.store.travel);
    place(this.slider, share, `${share}% of the way`);
    setText(this.label, `${share}%`);
    setText(this.button, this.store.travel < 1 ? "Move" : "Back");
  }

  close() {
    cancelAnimationFrame(this.animation);
  }

  #moveTo(travel) {
    this.store.travel = travel;
    this.store.redraw();
  }

  #animate(goal) {
    this.close();
    const [start, began] = [this.store.travel, performance.now()];
    const calm = prefersCalm();
    const step = () => {
      const time = calm ? 1 : (performance.now() - began) / TRAVEL_MS;
      this.#moveTo(time >= 1 ? goal : start + (goal - start) * time * time * (3 - 2 * time));
      if (time < 1) this.animation = requestAnimationFrame(step);
    };
    step();
  }
}
