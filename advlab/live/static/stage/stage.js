// The stage on which an attack or its barycenter is shown: a map, a gallery for images, and what surrounds them.

import { Editor } from "./editor.js";
import { Framing } from "./framing.js";
import { Classes, Orders } from "./legend.js";
import { PlaneMap } from "./map.js";
import { drawStage, offerSaving } from "./slide.js";
import { axisChoice, footnote, pictureTabs } from "./surround.js";
import { travelSlider } from "./travel.js";
/** @import { StageStore } from "./store.js" */

/** `shown` has the `name` of what is shown, its `Painter` and `Gallery`, and the words for its `travel`. */
export function stageParts(/** @type {Find} */ find, /** @type {StageStore} */ store, shown) {
  find(".stage").ariaLabel = find("#save").dataset.figure = `The ${shown.name}`;
  find("#picture").ariaLabel = `Picture of the ${shown.name}`;
  find(".layout").addEventListener("keydown", (event) => event.key === "Escape" && store.pin(null));

  const [editor, gallery] = [new Editor(find, store, new Framing(store)), new shown.Gallery(find, store)];
  const map = new PlaneMap(find, store, editor, shown.Painter);
  offerSaving(find("#save"), shown.name, map, (make) => drawStage(make, map));
  const controls = [
    pictureTabs(find, store),
    axisChoice(find, store),
    travelSlider(find, store, shown.travel),
  ];
  const words = [
    footnote(find, store, editor, gallery),
    new Classes(find, store, editor),
    new Orders(find, store),
  ];
  return { map, parts: [...controls, editor, gallery, ...words, map] };
}
