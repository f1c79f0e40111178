// How to read the attack, with a switch for each layer.

import { byTouch, setText } from "../dom.js";
/** @import { StageStore } from "../stage/store.js" */

const POINT = byTouch() ? "Tap" : "Point at";
const HINTS = {
  map: `drag ε and watch more classes meet. ${POINT} a dot, a meeting point or a class.`,
  bundles: `${POINT.toLowerCase()} a bundle's centre, or zoom in, to see the single moves.`,
  images: "drag ε. Could you still tell which image each one began as?",
  lonely: "add a class. With only one, there is no other to meet.",
  drawing: "drag two points of different classes together until they meet.",
};

export function key(/** @type {Find} */ find, /** @type {StageStore} */ store, map) {
  const switches = [...find("#map-key").querySelectorAll("input")];
  find("#map-key").onchange = () =>
    store.set({ layers: switches.filter((on) => on.checked).map((on) => on.name) });
  const draw = () => {
    const { scene, values, showsImages, drawing } = store;
    for (const box of switches) box.checked = values.layers.includes(box.name);
    const hint = showsImages ? "images" : drawing ? "drawing" : map.painter?.bundled ? "bundles" : "map";
    setText(find("#hint"), `Try this: ${HINTS[scene?.classCount === 1 ? "lonely" : hint]}`);
  };
  return { draw };
}
