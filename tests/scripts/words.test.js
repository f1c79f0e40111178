import assert from "node:assert/strict";
import { test } from "node:test";

import { qualified } from "../../advlab/live/static/headline.js";
import { Viewport } from "../../advlab/live/static/stage/viewport.js";
import { noMeetings } from "../../advlab/live/static/stage/words.js";

test("a claim about all classifiers is narrowed where columns are left out", () => {
  assert.equal(qualified("No classifier gets below 5%.", false), "No classifier gets below 5%.");
  assert.equal(
    qualified("No classifier gets below", true),
    "No classifier that sees only these columns gets below",
  );
  assert.equal(
    qualified("The best classifier loses", true),
    "The best classifier that sees only these columns loses",
  );
});

test("an axis reads in the file's units, and a text column's in its texts", () => {
  const viewport = new Viewport();
  viewport.fit([
    [-1, 0],
    [1, 1],
  ]);
  viewport.resize(400, 300);
  const glucose = new Map(viewport.ticks(0, { origin: 120, unit: 30 }));
  assert.equal(glucose.get("120"), viewport.toScreen([0, 0])[0]);
  assert.equal(glucose.get("100"), viewport.toScreen([-20 / 30, 0])[0]);
  const sex = viewport.ticks(1, { texts: ["f", "m"] });
  assert.deepEqual(sex, [
    ["f", viewport.toScreen([0, 0])[1]],
    ["m", viewport.toScreen([0, 1])[1]],
  ]);
});

test("a larger ε is advised only where it would help", () => {
  const advice = (scene) => noMeetings({ scene, frame: { converged: true, order: null } });
  assert.match(advice({ classCount: 2, mostRisk: 0.5 }), /Raise ε/);
  assert.doesNotMatch(advice({ classCount: 2, mostRisk: 0 }), /Raise ε/);
  assert.doesNotMatch(advice({ classCount: 1, mostRisk: 0 }), /Raise ε/);
});
