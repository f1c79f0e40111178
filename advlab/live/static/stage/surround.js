// What surrounds the picture: its tabs, choice of axes and footnote.

import { byTouch, changeDetector, setText } from "../dom.js";
/** @import { StageStore } from "./store.js" */

/** An element's `data-with` names the only picture that it is shown with. */
export function pictureTabs(/** @type {Find} */ find, /** @type {StageStore} */ store) {
  const tabs = [...find("#tabs").children];
  for (const tab of tabs) tab.onclick = () => store.set({ picture: tab.dataset.picture });
  const draw = () => {
    find(".layout").dataset.picture = store.showsImages ? "images" : "map";
    find("#tabs").hidden = !store.scene?.imageShape;
    for (const tab of tabs) tab.setAttribute("aria-pressed", tab.dataset.picture === store.values.picture);
  };
  return { draw };
}

export function axisChoice(/** @type {Find} */ find, /** @type {StageStore} */ store) {
  const [selects, featuresChanged] = [[find("#across"), find("#up")], changeDetector()];
  const choose = (/** @type {number} */ axis, /** @type {string} */ choice) => {
    const view = [...(store.values.view ?? [0, 1])];
    if (view[1 - axis] === Number(choice)) view[1 - axis] = view[axis];
    store.set({ view: choice === "" ? null : view.with(axis, Number(choice)) });
  };
  selects.forEach((select, axis) => (select.onchange = () => choose(axis, select.value)));
  const draw = () => {
    const [features, { view }] = [store.scene?.features ?? [], store.values];
    find("#axes").hidden = features.length <= 2;
    if (features.length <= 2 || store.showsImages) return;
    if (featuresChanged(features.join("\n"))) {
      for (const select of selects) select.replaceChildren(...features.map((name, k) => new Option(name, k)));
      selects[0].prepend(new Option("PCA", ""));
    }
    selects[1].hidden = !view;
    selects.forEach((select, axis) => {
      const wanted = String(view?.[axis] ?? "");
      if (select.value !== wanted) select.value = wanted;
    });
  };
  return { draw };
}

export function footnote(/** @type {Find} */ find, /** @type {StageStore} */ store, editor, gallery) {
  const text = () => {
    if (store.showsImages)
      return gallery.lacksSubject ? "None of those is among the images on this page." : gallery.caption;
    const { note, ball, maxPoints } = store.scene;
    const shadows = note && ball && !store.values.view && store.values.layers.includes("balls");
    if (!store.drawing) return shadows ? `${note} Each ε-ball is drawn as its shadow.` : note;
    const [press, removal] = byTouch() ? ["Tap", "choose Erase"] : ["Click", "right-click"];
    const action = editor.erasing
      ? `${press} a point to remove it.`
      : `${press} to add a point, drag to move it, ${removal} to remove it.`;
    return editor.notice || `${action} ${store.drawing.length} of ${maxPoints} points.`;
  };
  const draw = () => {
    setText(find("#note"), store.scene ? text() : "");
    find("#foot").hidden = !store.showsImages && !find("#note").textContent;
  };
  return { draw };
}
