// The slider that carries out the attack.

import { prefersCalm, setHelp, setText } from "../dom.js";
import { place } from "../sliders.js";
/** @import { StageStore } from "./store.js" */

const TRAVEL_MS = 1400;

export function travelSlider(/** @type {Find} */ find, /** @type {StageStore} */ store, { label, help }) {
  let motion = null; // where it began, when, and its goal
  setText(find(".travel label"), label);
  setHelp(find("#travel-help"), help);
  find("#travel").oninput = () => {
    [motion, store.travel] = [null, find("#travel").value / 100];
    store.redraw();
  };
  find("#move").onclick = () => {
    motion = { start: store.travel, began: performance.now(), goal: store.travel < 1 ? 1 : 0 };
    store.redraw();
  };
  const advance = ({ start, began, goal }) => {
    const time = prefersCalm() ? 1 : (performance.now() - began) / TRAVEL_MS;
    store.travel = time >= 1 ? goal : start + (goal - start) * time * time * (3 - 2 * time);
    if (time >= 1) motion = null;
    else store.redraw();
  };
  const draw = () => {
    if (motion) advance(motion);
    const share = Math.round(100 * store.travel);
    place(find("#travel"), share, `${share}% of the way`);
    setText(find("#travel-value"), `${share}%`);
    setText(find("#move"), store.travel < 1 ? "Move" : "Back");
  };
  return { draw };
}
