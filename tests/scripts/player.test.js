import assert from "node:assert/strict";
import { test } from "node:test";

import { Player } from "../../advlab/live/static/player.js";
import { elements, opened } from "./stand_ins.js";

const STEP_MS = 2000;

function playing(t, values) {
  const [visit, find] = [opened(t, values), elements()];
  const player = new Player(find, visit.store);
  player.draw();
  const type = (value) => Object.assign(find("#exact"), { value }).onchange();
  return { ...visit, find, player, type };
}

test("Play waits for each frame, and commits once at the end", (t) => {
  const { store, find, frame, tick, commits } = playing(t);
  find("#play").onclick();
  tick(3 * STEP_MS);
  assert.equal(store.at.eps, 1);
  frame(1);
  frame(2);
  tick(4 * STEP_MS);
  assert.deepEqual(
    commits.map((edit) => edit.eps),
    [3],
  );
});

test("Play at the end starts again", (t) => {
  const { store, find } = playing(t, { eps: 3 });
  find("#play").onclick();
  assert.equal(store.at.eps, 0);
});

test("resting hands the host the value that Play has reached", (t) => {
  const { find, frame, tick, player, commits } = playing(t);
  frame(1);
  find("#play").onclick();
  tick(STEP_MS);
  player.rest();
  assert.equal(commits.at(-1).eps, 2);
});

test("a change from outside ends Play", (t) => {
  const { store, find, frame, tick, host, player } = playing(t);
  find("#play").onclick();
  host({ eps: 0, order: null });
  player.draw();
  frame(0);
  tick(STEP_MS);
  assert.deepEqual([store.at.eps, find("#play")["aria-label"]], [0, "Play"]);
});

for (const [typed, value] of [
  ["8/255", 8 / 255],
  ["1.25", 1.25],
  ["8/3", 8 / 3],
]) {
  test(`${typed} comes back as it was typed`, (t) => {
    const { find, player, type, commits } = playing(t);
    type(typed);
    t.mock.timers.tick(1000);
    player.draw();
    assert.deepEqual([commits.at(-1).eps, find("#exact").value], [value, typed]);
  });
}

for (const typed of ["", "far", "-1", "101", "1/0"]) {
  test(`"${typed}" is refused with the reason`, (t) => {
    const { store, find, type } = playing(t);
    type(typed);
    assert.match(find("#exact").complaint, /ε must be a number from 0 to 100/);
    assert.equal(store.at.eps, 1);
  });
}
