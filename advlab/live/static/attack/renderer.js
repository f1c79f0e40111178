// The renderer that draws an attack on its own canvas and gallery.

import { epsText, short, trimmed } from "../numbers.js";
import { offerSaving } from "../stage/slide.js";
import { stageParts } from "../stage/stage.js";
import { StageStore } from "../stage/store.js";
import { bracket, caveat, invitation, effortNote, rowName, withoutLimit } from "../stage/words.js";
import { Curve, drawCurve } from "./curve.js";
import { AttackGallery } from "./gallery.js";
import { Key } from "./key.js";
import { AttackPainter } from "./painter.js";

export const Store = StageStore;

export function parts(/** @type {Find} */ find, /** @type {StageStore} */ store) {
  const { parts, map } = stageParts(find, store, "attack", AttackPainter, AttackGallery);
  const curve = new Curve(find, store);
  offerSaving(find("#save-curve"), "curve", map, (make) => drawCurve(make, curve));
  return [...parts, new Key(find, store, map), curve];
}

export function describe(/** @type {StageStore} */ store, frame) {
  if (!frame) return invitation();
  return {
    title: `No classifier ${store.scene.leftOut ? "that sees only these columns " : ""}can get below **${frame.lower}** error at ε = ${epsText(frame.eps)}`,
    caveat: caveat(frame),
    sentence: explanation(store, frame) + effortNote(frame),
  };
}

function explanation(/** @type {StageStore} */ store, frame) {
  if (!frame.converged) return bracket(store, frame);
  const forced = trimmed(frame.precise);
  if (frame.order !== null) return `It forces ${forced} error. ${withoutLimit(store, frame)}`;
  if (store.scene.classCount === 1) return "With only one class, a classifier is always right.";
  if (frame.members.length === 0) {
    const { eps, rows } = frame.closest ?? {};
    if (!(eps > frame.eps)) return "No two classes can meet, so a classifier can always be right.";
    const pair = rows.map((row) => rowName(store.scene, row)).join(" and ");
    return `No two classes can meet yet. The closest pair, rows ${pair}, meets at ε ≈ ${short(eps, 4)}.`;
  }
  return `The attack below forces ${forced} error on these points, and the best classifier makes no more.`;
}
