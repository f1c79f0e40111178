import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

import { ESLint } from "eslint";

import { missingAttributes, OLDEST } from "./browsers.js";

const eslint = new ESLint();

async function complaints(kind, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: `advlab/ui/static/example.${kind}` });
  return messages.map((message) => message.message);
}

const uses = (expression) => `export default (x) => [x, ${expression}];`;

test("the lint refuses what an old browser lacks in a script", async () => {
  for (const expression of [
    "Map.groupBy(x, String)",
    "Object.groupBy(x, String)",
    "Promise.withResolvers()",
    "Promise.try(x)",
    "URL.canParse(x)",
    "URL.parse(x)",
    "AbortSignal.any(x)",
    "Uint8Array.fromBase64(x)",
    "Iterator.from(x)",
    "x.values().map(String)",
    "x.union(x)",
    "x.showPopover()",
    "x.checkVisibility()",
    "requestIdleCallback(x)",
    "window.requestIdleCallback(x)",
    "/a/v",
  ]) {
    assert.notDeepEqual(await complaints("js", uses(expression)), [], expression);
  }
  for (const expression of [
    "x.toSorted()",
    "[...x.values()].map(String)",
    "structuredClone(x)",
    "JSON.parse(x)",
  ]) {
    assert.deepEqual(await complaints("js", uses(expression)), []);
  }
});

test("the lint refuses what an old browser lacks in a style sheet", async () => {
  for (const code of [
    "a { & b { color: red } }",
    "a { @media (width > 1px) { color: red } }",
    "a { color: light-dark(red, blue) }",
    "a { text-wrap: balance }",
    "a { user-select: none }",
    "a:popover-open { color: red }",
    "@starting-style { a { color: red } }",
    "@media (scripting: none) { a { color: red } }",
  ]) {
    assert.notDeepEqual(await complaints("css", code), [], code);
  }
  assert.deepEqual(await complaints("css", "a:has(b) { color: color-mix(in srgb, red, blue) }"), []);
});

test("no markup has an attribute that an old browser lacks", () => {
  const missing = new RegExp(`<[^>]* (${missingAttributes.join("|")})[ =>]`);
  assert.match("<aside popover>", missing);
  for (const path of readdirSync("advlab", { recursive: true }).filter((path) => path.endsWith(".html"))) {
    const markup = readFileSync(`advlab/${path}`, "utf8").replace(/"[^"]*"/g, "");
    assert.equal(markup.match(missing)?.[0], undefined, path);
  }
});

test("the README names the oldest browsers", () => {
  const { safari, firefox, chrome } = OLDEST;
  const names = `Safari ${safari}, Firefox ${firefox}, and Chrome or Edge ${chrome}`;
  assert.ok(readFileSync("README.md", "utf8").includes(names));
});
