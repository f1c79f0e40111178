// What both pictures of an attack say in the same words.

import { byTouch } from "../dom.js";
import { percent, short, trimmed } from "../numbers.js";
import { errorOf } from "./meetings.js";
/** @import { StageStore } from "./store.js" */

const MOST_MARKERS = 9;

const list = new Intl.ListFormat("en-GB");

export const number = (count) => count.toLocaleString("en-GB");

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const names = (scene, labels) => list.format(labels.map((label) => scene.classes[label].name));

/** Such as "A + B". Null if that needs over `room` characters, and the classes' markers should stand for it. */
export function setName(scene, labels, room) {
  const whole = labels.map((label) => scene.classes[label].name).join(" + ");
  if (whole.length <= room) return whole;
  if (labels.length === scene.classCount)
    return labels.length === 2 ? "both classes" : `all ${labels.length} classes`;
  return labels.length > MOST_MARKERS ? `${labels.length} classes` : null;
}

/** For a meeting, or for several that join the same classes. */
export function describeMeeting(scene, meeting) {
  return (
    `${names(scene, meeting.labels)} each bring ${percent(meeting.mass)} of the data here. ` +
    `A classifier can be right about only one of them, which forces ${percent(errorOf(meeting))} error.`
  );
}

export const rowName = (/** @type {Scene} */ scene, /** @type {number} */ row) =>
  scene.rowNames?.[row] ?? row + 1;

export const axisTitles = (/** @type {Scene} */ { units, titles }) =>
  units?.map(({ title }) => title) ?? titles;

/** A place in the picture as text, in the file's units where the axes are features. */
export function coordinates(/** @type {Scene} */ scene, /** @type {number[]} */ place) {
  return place.slice(0, axisTitles(scene)[1] ? 2 : 1).map((along, axis) => {
    const { origin = 0, unit = 1, texts = [] } = scene.units?.[axis] ?? {};
    const value = origin + unit * along;
    // Scaling leaves a 0 slightly off.
    return texts[Math.round(value)] ?? short(Math.abs(value) < 1e-5 * Math.abs(origin) ? 0 : value, 5);
  });
}

/** Empty unless a larger ε would make a first pair meet. */
export function closestPair(/** @type {Scene} */ scene, { eps, closest }) {
  if (!(closest?.eps > eps)) return "";
  const pair = closest.rows.map((row) => rowName(scene, row)).join(" and ");
  return `No two classes can meet yet. The closest pair, rows ${pair}, meets at ε ≈ ${short(closest.eps, 4)}.`;
}

export function invitation() {
  const sentence = "Place points of two classes near each other, and the attack appears.";
  return { title: `${byTouch() ? "Tap" : "Click"} in the picture to add points`, sentence };
}

export function caveat({ order }) {
  const limit = order === 1 ? "no points" : `at most ${order} points`;
  return order === null ? "" : `The attacker is held back: ${limit} may meet.`;
}

export function effortNote({ converged, leastEffort, provisional }) {
  if (!converged || leastEffort) return "";
  return provisional ? " Shortening its moves…" : " Shorter moves may do too.";
}

export function bracket(/** @type {StageStore} */ store, frame) {
  const limit = frame.order === null ? "The exact error" : "With that limit, the error";
  return `${store.working ? "" : "Not finished. "}${limit} lies between ${frame.lower} and ${frame.upper}.`;
}

export function withoutLimit(/** @type {StageStore} */ store, frame) {
  const full = store.frameAt({ eps: frame.eps, order: null, page: 0 });
  if (full?.converged && full.precise === frame.precise) return "Here the limit makes no difference.";
  if (full?.converged) return `Without the limit, the least error is ${trimmed(full.precise)}.`;
  if (full?.risk > frame.risk) return `Without the limit, the least error is ${full.lower} or more.`;
  return "Without the limit, the least error may be higher.";
}

export function noMeetings({ scene, frame }) {
  if (scene.classCount === 1) return "With only one class, there is no other to meet. Add a class.";
  if (!frame.converged) return "No group has been found yet.";
  if (frame.order === 1) return "At order 1, no classes may meet.";
  return scene.mostRisk
    ? "No two classes can meet yet. Raise ε."
    : "The fixed columns keep all classes apart.";
}
