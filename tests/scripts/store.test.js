import assert from "node:assert/strict";
import { test } from "node:test";

import { opened, SCENE } from "./stand_ins.js";

test("a frame is shown only at its own position", (t) => {
  const { store, frame } = opened(t);
  frame(2, { risk: 0.2 });
  assert.equal(store.frame, undefined);
  assert.ok(store.working);
  store.change({ eps: 2 });
  assert.equal(store.frame.risk, 0.2);
  assert.ok(!store.working);
});

test("the last frame turns late only if the next is slow", (t) => {
  const { store, frame, tick } = opened(t);
  frame(1);
  store.change({ eps: 2 });
  tick(100);
  assert.deepEqual([store.late, store.shown.frame.eps], [false, 1]);
  tick(100);
  assert.ok(store.late);
  frame(2);
  assert.deepEqual([store.late, store.shown.frame.eps], [false, 2]);
});

test("a slow answer of the host does not pull the slider back", (t) => {
  const { store, host, commits } = opened(t);
  store.set({ eps: 2 });
  store.change({ eps: 3 });
  host({ eps: 2, order: null }, commits[0].revision);
  assert.equal(store.at.eps, 3);
});

test("values that answer no edit win", (t) => {
  const { store, host } = opened(t);
  store.change({ eps: 3 });
  host({ eps: 0, order: 2 });
  assert.deepEqual(store.at, { eps: 0, order: 2, page: 0 });
});

test("a restarted server is sent the edit that it missed", (t) => {
  const { store, host, commits } = opened(t);
  store.set({ eps: 3 });
  host({ eps: 1, order: null }, 0, "second");
  assert.equal(store.at.eps, 3);
  assert.deepEqual(
    commits.map((edit) => edit.eps),
    [3, 3],
  );
});

test("quick changes make one commit", (t) => {
  const { store, commits, tick } = opened(t);
  for (const eps of [2, 3]) {
    store.change({ eps });
    store.commit(250);
    tick(200);
  }
  tick(50);
  store.commit();
  assert.deepEqual(commits, [{ eps: 3, revision: 2 }]);
});

test("more time and the pager belong to one position", (t) => {
  const { store, frame, requests } = opened(t);
  frame(1, { final: false, seconds: 4, moreSeconds: 24 });
  assert.ok(!store.working);
  store.goOn();
  assert.ok(store.working);
  store.turn("page", 1);
  assert.deepEqual([requests.at(-1).seconds, store.at.page], [24, 1]);
  store.change({ eps: 2 });
  assert.deepEqual([requests.at(-1).seconds, store.at.page], [0, 0]);
});

test("another scene has none of the old frames", (t) => {
  const { store, source, frame } = opened(t);
  frame(1);
  source.onMessage({ ...SCENE, layout: "images" });
  assert.deepEqual([store.frame, store.shown], [undefined, null]);
});

test("a typed value takes its place among the steps, and nonsense gets the default", (t) => {
  const { store } = opened(t, { eps: 1.5, order: 7 });
  assert.deepEqual(store.stepsOf(store.main), [0, 1, 1.5, 2, 3]);
  assert.equal(store.at.order, null);
});
