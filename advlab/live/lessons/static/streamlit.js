// The player in the app, where Streamlit holds the place and makes each screen.

import * as live from "../../static/streamlit.js";
import { Player } from "./player.js";

/** @type {WeakMap<Element, Player>} */
const mounted = new WeakMap();

export function update({ parentElement, data, setStateValue, setTriggerValue }) {
  const root = parentElement.querySelector(".lessons");
  if (!root) return;
  /** @type {import("./player.js").Host} */
  const host = {
    go: (place) => setTriggerValue("go", { place }),
    live(shadow, picture) {
      const show = (fields) => live.update({ parentElement: shadow, data: fields, setStateValue });
      show(picture);
      return { update: show, close: () => live.remove({ parentElement: shadow }) };
    },
  };
  if (mounted.get(parentElement)?.root !== root) {
    remove({ parentElement });
    mounted.set(parentElement, new Player(root, host));
  }
  mounted.get(parentElement).show(data);
}

export function remove({ parentElement }) {
  mounted.get(parentElement)?.close();
  mounted.delete(parentElement);
}
