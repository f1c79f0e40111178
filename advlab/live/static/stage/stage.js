// The stage on which an attack or its barycenter is shown: a map, a gallery for images, and what surrounds them.

import { Editor } from "./editor.js";
import { Framing } from "./framing.js";
import { Classes, Orders } from "./legend.js";
import { PlaneMap } from "./map.js";
import { drawStage, offerSaving } from "./slide.js";
import { Surround } from "./surround.js";
import { Travel } from "./travel.js";
/** @import { StageStore } from "./store.js" */

/** Puts the stage before the renderer's `.aside`. `name` is what it shows, by a subclass of each painter and gallery. */
export function stageParts(
  /** @type {Find} */ find,
  /** @type {StageStore} */ store,
  name,
  Painter,
  Gallery,
) {
  const aside = find(".aside");
  aside.before(aside.getRootNode().querySelector("template#stage").content.cloneNode(true));
  find(".stage").ariaLabel = find("#save").dataset.figure = `The ${name}`;
  find("#picture").ariaLabel = `Picture of the ${name}`;
  find(".layout").addEventListener("keydown", (event) => event.key === "Escape" && store.pin(null));

  const [editor, gallery] = [new Editor(find, store, new Framing(store)), new Gallery(find, store)];
  const map = new PlaneMap(find, store, editor, Painter);
  offerSaving(find("#save"), name, map, (make) => drawStage(make, map));
  const around = [
    new Surround(find, store, editor, gallery),
    new Classes(find, store, editor),
    new Orders(find, store),
  ];
  return { map, parts: [new Travel(find, store), editor, gallery, ...around, map] };
}
