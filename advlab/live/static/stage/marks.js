// Finding the mark under the pointer, and saying what it means.

import { percent, short } from "../numbers.js";
import { ROUNDING, weightOf } from "./meetings.js";
import { markerSize } from "./painter.js";
import { counted, describeMeeting, names, rowName } from "./words.js";

const REACH_PIXELS = 6;
const MOST_LISTED = 4;

/** The index of the nearest of `places` that the pixel touches, with its distance; or null. */
function nearest(places, viewport, [x, y], radiusOf) {
  let best = null;
  places.forEach((place, index) => {
    const [across, down] = viewport.toScreen(place);
    const distance = Math.hypot(across - x, down - y);
    if (distance <= radiusOf(index) + REACH_PIXELS && !(best?.distance < distance))
      best = { index, distance };
  });
  return best;
}

export function pointAt(points, viewport, pixel, extra = 0) {
  const radius = markerSize(points.length, viewport) + extra;
  return nearest(points, viewport, pixel, () => radius);
}

/** The mark at a pixel: its `place` and `radius`, the `meetings` that it has a part in, a `title` and a `text`. */
export function markAt(painter, pixel) {
  const { viewport, scene, size } = painter;
  const current = painter.fits && !painter.stale;
  const [atoms, rows] = [current ? painter.atoms : [], painter.rowsInPlace];
  const radiusOf = (k) => atoms[k].radius ?? painter.radiusOf(atoms[k]);
  const atom = nearest(
    atoms.map(({ center }) => center),
    viewport,
    pixel,
    radiusOf,
  );
  const point = nearest(
    rows.map((row) => painter.points[row]),
    viewport,
    pixel,
    () => size,
  );
  const bundled = atom && atoms[atom.index].meetings;
  if (!atom || (!bundled && painter.travel < 1 && point?.distance <= atom.distance))
    return (
      point && { ...pointMark(painter, current, rows[point.index]), radius: size, rows: [rows[point.index]] }
    );
  const found = atoms[atom.index];
  return {
    place: found.center,
    radius: radiusOf(atom.index),
    meetings: bundled ?? [found],
    bundled: Boolean(bundled),
    rows: bundled ? null : found.members,
    title: bundled ? `A bundle of ${counted(bundled.length, "group")}` : "Meeting point",
    text: describeMeeting(scene, found),
  };
}

function pointMark({ scene, points, labels, attack }, current, row) {
  const place = points[row];
  const inFile = scene.units?.map(({ origin, unit, texts }, axis) => {
    const value = origin + unit * place[axis];
    return texts[Math.round(value)] ?? short(Math.abs(value) < 1e-5 * unit ? 0 : value, 4);
  });
  const where = inFile ? `, at (${(scene.titles[1] ? inFile : inFile.slice(0, 1)).join(", ")})` : "";
  const title = `Class ${scene.classes[labels[row]].name}${where}, row ${rowName(scene, row)}`;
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
