// The renderer that draws an attack on its own canvas and gallery.

import { epsText, trimmed } from "../numbers.js";
import { offerSaving } from "../stage/slide.js";
import { stageParts } from "../stage/stage.js";
import { StageStore } from "../stage/store.js";
import { bracket, caveat, closestPair, invitation, effortNote, withoutLimit } from "../stage/words.js";
import { Curve, drawCurve } from "./curve.js";
import { AttackGallery } from "./gallery.js";
import { key } from "./key.js";
import { AttackPainter } from "./painter.js";

const help =
  "Slides every point along its arrow. At the far end the classes lie on top of each other, and cannot be told apart.";
const travel = { label: "Carry out the attack", help };
const SHOWN = { name: "attack", Painter: AttackPainter, Gallery: AttackGallery, travel };

export const Store = StageStore;

export function parts(/** @type {Find} */ find, /** @type {StageStore} */ store) {
  const { parts, map } = stageParts(find, store, SHOWN);
  const curve = new Curve(find, store);
  offerSaving(find("#save-curve"), "curve", map, (make) => drawCurve(make, curve));
  return [...parts, key(find, store, map), curve];
}

export function describe(/** @type {StageStore} */ store, frame) {
  if (!frame) return invitation();
  return {
    title: `No classifier can get below **${frame.lower}** error at ε = ${epsText(frame.eps)}`,
    caveat: caveat(frame),
    sentence: explanation(store, frame) + effortNote(frame),
  };
}

function explanation(/** @type {StageStore} */ store, frame) {
  if (!frame.converged) return bracket(store, frame);
  const forced = trimmed(frame.precise);
  if (frame.order !== null) return `It forces ${forced} error. ${withoutLimit(store, frame)}`;
  if (store.scene.classCount === 1) return "With only one class, a classifier is always right.";
  if (frame.members.length === 0)
    return closestPair(store.scene, frame) || "No two classes can meet, so a classifier can always be right.";
  return `The attack below forces ${forced} error on these points, and the best classifier makes no more.`;
}
