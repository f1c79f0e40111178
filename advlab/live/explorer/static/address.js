// A stored view's values as the query of its address, under the names that the app gives them.

import { epsText, parseNumber } from "../../static/numbers.js";

const LAYERS = ["moves", "atoms", "balls"];

const textOf = (value) => (typeof value === "number" ? epsText(value) : String(value ?? "") || "none");

/**
 * The values, and a sentence on those that are not stored.
 * @param {URLSearchParams} query @param {Scene} scene @param {Values} usual @param {Record<string, any[]>} more choices
 */
export function readValues(query, scene, usual, more = {}) {
  const choices = { picture: ["images", "map"], ...more };
  for (const { name, kind, steps } of scene.controls) if (kind !== "pager") choices[name] = steps;
  const [values, unused] = [{ ...usual }, []];
  for (const [name, text] of query) {
    const found = choices[name]?.find?.((step) => textOf(step) === text || step === parseNumber(text));
    if (name === "layers") values.layers = LAYERS.filter((layer) => text.split(",").includes(layer));
    else if (found !== undefined) values[name] = found;
    else if (!["hide", "lesson", "step"].includes(name) && `${name}=${text}` !== "show=answer")
      unused.push(`${name}=${text}`);
  }
  return {
    values,
    unused: unused.length
      ? `This file holds nothing for ${unused.join(", ")}, so that part of the link is not used.`
      : "",
  };
}

/** Those that differ from the `usual` ones. @param {Values} values @param {Values} usual */
export function writeValues(values, usual) {
  const changed = Object.keys(usual).filter((name) => textOf(values[name]) !== textOf(usual[name]));
  return String(new URLSearchParams(changed.map((name) => [name, textOf(values[name])])));
}
