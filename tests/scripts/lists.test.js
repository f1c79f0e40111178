import assert from "node:assert/strict";
import { test } from "node:test";

import { groupBy } from "../../advlab/live/static/lists.js";

test("groups keep their keys' types and the order of first appearance", () => {
  const groups = groupBy(new Set([3, 2, 5, 4]).values(), (number) => number % 2);
  assert.deepEqual([...groups.keys()], [1, 0]);
  assert.deepEqual(groups.get(1), [3, 5]);
  assert.deepEqual(groups.get(0), [2, 4]);
});
