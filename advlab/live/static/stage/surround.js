// What surrounds the picture: its tabs, choice of axes and footnote.

import { byTouch, changeDetector, setText } from "../dom.js";
/** @import { StageStore } from "./store.js" */

export class Surround {
  #featuresChanged = changeDetector();

  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store, editor, gallery) {
    this.find = find;
    this.store = store;
    this.editor = editor;
    this.gallery = gallery;
    this.tabs = [...find("#tabs").children];
    for (const tab of this.tabs) tab.onclick = () => store.set({ picture: tab.dataset.picture });
    find("#across").onchange = () => this.#chooseAxis(0, find("#across").value);
    find("#up").onchange = () => this.#chooseAxis(1, find("#up").value);
  }

  draw() {
    const { find, store } = this;
    const { scene, values, showsImages } = store;
    if (!scene) return;
    for (const tab of this.tabs) tab.setAttribute("aria-pressed", tab.dataset.picture === values.picture);
    find("#tabs").hidden = !scene.imageShape;
    setText(find("#note"), this.#note());
    find("#foot").hidden = !showsImages && !find("#note").textContent;
    this.#axes();
  }

  #note() {
    const { store, editor } = this;
    if (store.showsImages)
      return this.gallery.lacksSubject
        ? "None of those is among the images on this page."
        : this.gallery.caption;
    const { note, ball } = store.scene;
    const shadows = note && ball && !store.values.view && store.values.layers.includes("balls");
    if (!store.drawing) return shadows ? `${note} Each ε-ball is drawn as its shadow.` : note;
    const [press, removal] = byTouch() ? ["Tap", "choose Erase"] : ["Click", "right-click"];
    const action = editor.erasing
      ? `${press} a point to remove it.`
      : `${press} to add a point, drag to move it, ${removal} to remove it.`;
    return editor.notice || `${action} ${store.drawing.length} of ${store.scene.maxPoints} points.`;
  }

  #axes() {
    const { scene, values, showsImages } = this.store;
    const [across, up] = [this.find("#across"), this.find("#up")];
    this.find("#axes").hidden = showsImages || scene.features.length <= 2;
    if (this.find("#axes").hidden) return;
    if (this.#featuresChanged(scene.features.join("\n"))) {
      const options = () => scene.features.map((name, feature) => new Option(name, feature));
      across.replaceChildren(new Option("PCA", ""), ...options());
      up.replaceChildren(...options());
    }
    up.hidden = !values.view;
    [across, up].forEach((select, axis) => {
      const wanted = String(values.view?.[axis] ?? "");
      if (select.value !== wanted) select.value = wanted;
    });
  }

  #chooseAxis(axis, choice) {
    if (choice === "") return this.store.set({ view: null });
    const view = [...(this.store.values.view ?? [0, 1])];
    if (view[1 - axis] === Number(choice)) view[1 - axis] = view[axis];
    view[axis] = Number(choice);
    this.store.set({ view });
  }
}
