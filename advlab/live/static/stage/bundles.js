// Too many moves to draw one by one become a few bundles, or a sample. A bundle is the average of meetings that
// join the same classes and come from about the same places.

import { groupBy } from "../lists.js";
import { arriving, bySet, sum } from "./meetings.js";

export const MOST_SINGLE_MOVES = 450;
const SAMPLED_MOVES = 200;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2; // its multiples spread evenly
const MOST_ARROWS = 56;
const LIGHTEST = 0.03; // a set lighter than this share of the heaviest gets no bundle

/** Bundles of `meetings`, the heaviest first. Where the sets of classes are many, the light ones are left out. */
export function bundlesOf(meetings) {
  const sets = bySet(meetings);
  const bundles = [];
  let arrows = 0;
  for (const set of sets) {
    if (bundles.length && arrows + set.labels.length > MOST_ARROWS) break;
    if (arriving(set) < LIGHTEST * arriving(sets[0])) break;
    bundles.push(measured(set.meetings));
    arrows += set.labels.length;
  }
  while (arrows < MOST_ARROWS) {
    const widest = bundles.reduce((a, b) => (b.scatter > a.scatter ? b : a));
    const halves = [...groupBy(widest.meetings, widest.sideOf).values()];
    if (halves.length < 2) break;
    bundles.splice(bundles.indexOf(widest), 1, ...halves.map(measured));
    arrows += widest.labels.length;
  }
  return bundles.sort((a, b) => b.mass - a.mass);
}

/** Some of the `meetings`, heavier ones more likely. Each keeps its lot, so the sample holds still under a pan. */
export function sampleOf(meetings) {
  const lot = ({ index, mass }) => (((index + 1) * GOLDEN_RATIO) % 1) / mass;
  let moves = 0;
  return meetings
    .toSorted((a, b) => lot(a) - lot(b))
    .filter(({ labels }) => (moves += labels.length) <= SAMPLED_MOVES);
}

/** A bundle, with the cut across the coordinate in which its moves' starts scatter most. */
function measured(meetings) {
  const { labels } = meetings[0];
  const mass = sum(meetings, (meeting) => meeting.mass);
  const cuts = labels.flatMap((_, k) =>
    [0, 1].map((axis) => {
      const at = (meeting) => meeting.moves[k].start[axis];
      const mean = sum(meetings, (meeting) => meeting.mass * at(meeting)) / mass;
      const scatter = sum(meetings, (meeting) => meeting.mass * (at(meeting) - mean) ** 2);
      return { scatter, sideOf: (meeting) => at(meeting) > mean };
    }),
  );
  return { labels, meetings, mass, ...cuts.reduce((a, b) => (b.scatter > a.scatter ? b : a)) };
}
