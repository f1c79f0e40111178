// The renderer that draws where an attack ends up. It takes the same scene and frames as the attack's.

import { epsText } from "../numbers.js";
import { drawCopy, EDGE, offerSaving } from "../stage/slide.js";
import { stageParts } from "../stage/stage.js";
import { StageStore } from "../stage/store.js";
import * as words from "../stage/words.js";
import { AtomGallery } from "./gallery.js";
import { BarycenterPainter } from "./painter.js";
import { Confusion, Sets } from "./tables.js";

const SLIDE_WIDTH = 720;
const CAPTIONS = {
  confusion:
    "The percentage of each row's class that is taken for the column's, by an even guess at each meeting point.",
  sets: "The error caused where exactly these classes meet, the largest first.",
};

const help = "At 0% this is the data, and at 100% its barycenter: every point has gone to its meeting point.";
const travel = { label: "From data to barycenter", help };
const SHOWN = { name: "barycenter", Painter: BarycenterPainter, Gallery: AtomGallery, travel };

export class Store extends StageStore {
  travel = 1;
}

export function parts(/** @type {Find} */ find, /** @type {StageStore} */ store) {
  const { parts, map } = stageParts(find, store, SHOWN);
  for (const [name, caption] of Object.entries(CAPTIONS)) {
    offerSaving(find(`#save-${name}`), name, map, (make) => {
      const slide = make(SLIDE_WIDTH);
      slide.write(caption, EDGE, slide.height - EDGE);
      slide.height -= 2 * EDGE;
      return drawCopy(slide, find(`#${name}`));
    });
  }
  find(".travel").dataset.with = "map";
  return [...parts, new Confusion(find, store), new Sets(find, store)];
}

export function describe(/** @type {StageStore} */ store, frame) {
  if (!frame) return words.invitation();
  const mixed = frame.members.length;
  const error = `${frame.converged ? "" : "at least "}**${frame.lower}** error`;
  const claim = `**${words.counted(mixed, "meeting point")}** ${mixed === 1 ? "forces" : "force"} ${error}`;
  return {
    title: `${mixed ? claim : "No classes meet"} at ε = ${epsText(frame.eps)}`,
    caveat: words.caveat(frame),
    sentence: explanation(store, frame) + words.effortNote(frame),
  };
}

function explanation(/** @type {StageStore} */ store, frame) {
  const { scene, meetings, staying } = store.attack;
  const alone = staying.filter((mass) => mass > 0).length;
  const [from, to] = [
    words.counted(scene.points.length, "point"),
    words.counted(meetings.length + alone, "place"),
  ];
  if (!frame.converged) return words.bracket(store, frame);
  if (frame.order !== null) return words.withoutLimit(store, frame);
  if (meetings.length === 0)
    return words.closestPair(scene, frame) || "Every point stays where it is, so the barycenter is the data.";
  return `The optimal attack gathers ${from} in ${to}. Classes meet at ${alone ? words.number(meetings.length) : "all"} of them.`;
}
