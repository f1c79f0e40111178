// What all sliders share.

/** @import { Store } from "./store.js" */

export const KEY_PAUSE_MS = 250; // a held arrow key makes one entry in the browser's history, not dozens

export function place(slider, value, text) {
  slider.value = value;
  slider.setAttribute("aria-valuetext", text);
}

/** Calls `move` while the thumb moves, and commits once it is let go. */
export function follow(slider, /** @type {Store} */ store, move) {
  let byKey = false;
  slider.onkeydown = slider.onpointerdown = (event) => {
    byKey = event.type === "keydown";
  };
  slider.oninput = () => move(Number(slider.value));
  slider.onchange = () => store.commit(byKey ? KEY_PAUSE_MS : 0);
  // A thumb that returns to where it began fires no change.
  slider.onpointerup = slider.onblur = () => store.commit();
}
