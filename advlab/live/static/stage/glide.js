// Carries the moves' ends from one frame to the next. Only places glide: every number is the new frame's.

import { prefersCalm } from "../dom.js";
import { groupBy } from "../lists.js";
import { between } from "./meetings.js";

const GLIDE_MS = 140;
const MOST_MOVES = 5000; // more take too long to paint over and over

const nameOf = (move) => `${move.row} in ${move.meeting.moves.map((other) => other.row)}`;

export class Glide {
  progress = 1;
  returning = []; // moves that the new frame has no use for, on their way back to their points
  #attack = null;
  #origins = new Map();
  #began = 0;

  /** Advance to the present, and set out for `attack` if that is new. */
  follow(attack) {
    if (attack !== this.#attack) this.#setOut(attack);
    if (this.progress < 1) this.progress = Math.min((performance.now() - this.#began) / GLIDE_MS, 1);
    if (this.progress === 1) [this.returning, this.#origins] = [[], new Map()];
  }

  /** Where a move ends at this moment. */
  endOf(move) {
    const origin = this.#origins.get(move);
    if (!origin) return move.meeting.center;
    return between(origin.place, origin.back ? move.start : move.meeting.center, this.#eased);
  }

  /** From 0 to 1, how far a move that is new has grown out of its point. */
  growthOf(move) {
    return this.#origins.get(move)?.place === move.start ? this.#eased : 1;
  }

  get #eased() {
    return 1 - (1 - this.progress) ** 2;
  }

  /** A move that is in both frames goes on from where it is. A new one takes over one that its point gave up. */
  #setOut(attack) {
    const before = this.#attack;
    this.#attack = attack;
    const few = attack?.moves.length + before?.moves.length <= 2 * MOST_MOVES;
    if (!few || attack.scene !== before.scene || prefersCalm()) {
      this.progress = 1;
      return;
    }
    const earlier = new Map(before.moves.map((move) => [nameOf(move), move]));
    const origins = new Map();
    for (const move of attack.moves) {
      const name = nameOf(move);
      if (earlier.has(name)) origins.set(move, { place: this.endOf(earlier.get(name)) });
      earlier.delete(name);
    }
    const givenUp = groupBy(earlier.values(), (move) => move.row);
    for (const move of attack.moves.filter((move) => !origins.has(move))) {
      const old = givenUp.get(move.row)?.pop();
      origins.set(move, { place: old ? this.endOf(old) : move.start });
    }
    this.returning = [...givenUp.values()].flat();
    for (const move of this.returning) origins.set(move, { place: this.endOf(move), back: true });
    [this.#origins, this.#began, this.progress] = [origins, performance.now(), 0];
  }
}
