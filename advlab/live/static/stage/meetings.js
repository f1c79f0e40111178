// A frame as the pictures need it: its meetings, their moves, and what stays where it is.

import { groupBy } from "../lists.js";

// A frame's masses are rounded, so a point that keeps less than this share of itself keeps nothing.
export const ROUNDING = 1e-5;

const known = new WeakMap();

export const weightOf = (scene, row) => scene.weights?.[row] ?? 1 / scene.points.length;

export const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);

/** The share of the data that arrives at a meeting, or at all those of a set. */
export const arriving = ({ labels, mass }) => labels.length * mass;

/** A classifier is right about one member of a meeting, and loses the others. */
export const errorOf = ({ labels, mass }) => (labels.length - 1) * mass;

/**
 * Each of a meeting's `moves` brings its `mass` to its `center`, in the order of its `labels`.
 * `staying` is each point's mass that meets nobody. With the meetings, it makes up the barycenter.
 */
export function attackOf(shown) {
  if (shown && !known.has(shown)) known.set(shown, read(shown));
  return known.get(shown) ?? null;
}

function read({ scene, frame }) {
  const staying = scene.points.map((_, row) => weightOf(scene, row));
  const meetings = frame.members.map((rows, index) => {
    const meeting = { index, members: rows, mass: frame.masses[index], center: frame.centers[index] };
    meeting.moves = rows
      .map((row) => ({ row, label: scene.labels[row], start: scene.points[row], meeting }))
      .sort((a, b) => a.label - b.label);
    meeting.labels = meeting.moves.map((move) => move.label);
    for (const row of rows) {
      staying[row] -= meeting.mass;
      if (staying[row] < ROUNDING * weightOf(scene, row)) staying[row] = 0;
    }
    return meeting;
  });
  const moves = meetings.flatMap((meeting) => meeting.moves);
  return { scene, frame, meetings, moves, staying, sets: bySet(meetings) };
}

/** Meetings, gathered by the set of classes that meet. The heaviest set comes first. */
export function bySet(meetings) {
  return [...groupBy(meetings, (meeting) => String(meeting.labels)).values()]
    .map((own) => ({ labels: own[0].labels, meetings: own, mass: sum(own, (meeting) => meeting.mass) }))
    .sort((a, b) => arriving(b) - arriving(a));
}

/** The mean of `placeOf` each item, weighted by `massOf` it. */
export function meanPlace(items, placeOf, massOf = (_item) => 1) {
  let [x, y, total] = [0, 0, 0];
  for (const item of items) {
    const [place, mass] = [placeOf(item), massOf(item)];
    x += mass * place[0];
    y += mass * place[1];
    total += mass;
  }
  return [x / total, y / total];
}

export const between = (from, to, share) => [
  from[0] + share * (to[0] - from[0]),
  from[1] + share * (to[1] - from[1]),
];
