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

export class Key {
  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store, map) {
    this.find = find;
    this.store = store;
    this.map = map;
    this.switches = [...find("#map-key").querySelectorAll("input")];
    for (const box of this.switches) {
      box.onchange = () =>
        store.set({ layers: this.switches.filter((on) => on.checked).map((on) => on.name) });
    }
  }

  draw() {
    const { find, store, map } = this;
    const { values, showsImages, drawing } = store;
    for (const box of this.switches) box.checked = values.layers.includes(box.name);
    if (!store.scene) return;
    find("#map-key").hidden = showsImages;
    find("#gallery-key").hidden = !showsImages;
    const hint = showsImages ? "images" : drawing ? "drawing" : map.painter?.bundled ? "bundles" : "map";
    const lonely = store.scene.classCount === 1;
    setText(find("#hint"), `Try this: ${HINTS[lonely ? "lonely" : hint]}`);
  }
}
