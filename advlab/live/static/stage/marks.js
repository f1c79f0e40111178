// Finding the mark under the pointer, and saying what it means.

import { percent } from "../numbers.js";
import { ROUNDING, weightOf } from "./meetings.js";
import { markerSize } from "./painter.js";
import { coordinates, counted, describeMeeting, names, rowName } from "./words.js";

const REACH_PIXELS = 6;
const MOST_LISTED = 4;

/** The nearest of the `marks` that the pixel touches, with its index and distance; or null. */
function nearest(marks, placeOf, radiusOf, viewport, [x, y]) {
  let best = null;
  marks.forEach((mark, index) => {
    const [across, down] = viewport.toScreen(placeOf(mark));
    const distance = Math.hypot(across - x, down - y);
    if (distance <= radiusOf(mark) + REACH_PIXELS && !(best?.distance < distance))
      best = { mark, index, distance };
  });
  return best;
}

export function pointAt(points, viewport, pixel, extra = 0) {
  const radius = markerSize(points.length, viewport) + extra;
  const [placeOf, radiusOf] = [(point) => point, () => radius];
  return nearest(points, placeOf, radiusOf, viewport, pixel);
}

/** The mark at a pixel: its `place` and `radius`, the `meetings` that it has a part in, a `title` and a `text`. */
export function markAt(painter, pixel) {
  const { viewport, scene, size } = painter;
  const current = painter.fits && !painter.stale;
  const radiusOf = (atom) => atom.radius ?? painter.radiusOf(atom);
  const atom = nearest(current ? painter.atoms : [], ({ center }) => center, radiusOf, viewport, pixel);
  const [placeOf, sizeOf] = [(row) => painter.points[row], () => size];
  const point = nearest(painter.rowsInPlace, placeOf, sizeOf, viewport, pixel);
  const [found, bundled] = [atom?.mark, atom?.mark.meetings];
  if (!atom || (!bundled && painter.travel < 1 && point?.distance <= atom.distance))
    return point && { ...pointMark(painter, current, point.mark), radius: size, rows: [point.mark] };
  return {
    place: found.center,
    radius: radiusOf(found),
    meetings: bundled ?? [found],
    bundled: Boolean(bundled),
    rows: bundled ? null : found.members,
    title: bundled
      ? `A bundle of ${counted(bundled.length, "group")}`
      : `Meeting point${at(scene, found.center)}`,
    text: describeMeeting(scene, found),
  };
}

/** Empty unless the axes are features. */
const at = (/** @type {Scene} */ scene, /** @type {number[]} */ place) =>
  scene.units ? `, at (${coordinates(scene, place).join(", ")})` : "";

function pointMark({ scene, points, labels, attack }, current, row) {
  const place = points[row];
  const title = `Row ${rowName(scene, row)}, class ${scene.classes[labels[row]].name}${at(scene, place)}`;
  if (!current) return { place, meetings: [], title, text: "" };
  const meetings = attack.moves.filter((move) => move.row === row).map((move) => move.meeting);
  const moves = meetings.slice(0, MOST_LISTED).map((meeting) => {
    const share = meeting.mass / weightOf(scene, row);
    const others = meeting.labels.filter((label) => label !== labels[row]);
    return `${share > 1 - ROUNDING ? "It" : `${percent(share)} of it`} moves to meet ${names(scene, others)}.`;
  });
  if (meetings.length > MOST_LISTED)
    moves.push(`It has a part in ${meetings.length - MOST_LISTED} more groups.`);
  if (meetings.length && attack.staying[row] > 0) moves.push("The rest stays.");
  return { place, meetings, title, text: moves.join(" ") || "The attack leaves it where it is." };
}
