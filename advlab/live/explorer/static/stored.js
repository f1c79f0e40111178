// A view of stored frames. Its values are in the address, under the names that the app gives them.

import { html, setAddress } from "../../static/dom.js";
import { Live } from "../../static/main.js";
import { epsText, parseNumber } from "../../static/numbers.js";

const LISTS = { layers: ["moves", "atoms", "balls"], hide: ["controls", "answer"] };

const textOf = (value) => (typeof value === "number" ? epsText(value) : String(value ?? "") || "none");

/**
 * The `usual` values, with those of the `query` that are stored. A sentence in `place` names the others.
 * @param {URLSearchParams} query @param {Scene} scene @param {Values} usual @param {ParentNode} place
 */
export function readValues(query, scene, usual, place) {
  const choices = { picture: ["images", "map"], show: Object.keys(scene.premises ?? {}) };
  for (const { name, kind, steps } of scene.controls) if (kind !== "pager") choices[name] = steps;
  const [values, unused] = [{ ...usual }, []];
  for (const [name, text] of query) {
    const parts = text.split(",").filter((part) => part !== "none");
    const found = Object.hasOwn(LISTS, name)
      ? parts.every((part) => LISTS[name].includes(part)) && [parts]
      : choices[name]?.filter?.((step) => textOf(step) === text || step === parseNumber(text));
    if (found?.length) values[name] = found[0];
    else unused.push(`${name}=${text}`);
  }
  const notice = `This file holds nothing for ${unused.join(", ")}, so that part of the link is not used.`;
  if (unused.length) place.prepend(html("p", { role: "alert" }, notice));
  return values;
}

/**
 * From now on, the address has the `fixed` parameters, and the values that differ from the `usual` ones.
 * @param {HTMLElement} root @param {string} renderer @param {Values[]} messages a scene, and its frames
 * @param {Values} values @param {Values} usual @param {Values} fixed
 */
export function showStored(root, renderer, messages, values, usual, fixed = {}) {
  const live = Live.stored(root, renderer, messages, values, values.hide);
  live.store.onCommit = () => {
    const texts = Object.entries(live.store.values).map(([name, value]) => [name, textOf(value)]);
    const changed = texts.filter(([name, text]) => text !== textOf(usual[name]));
    setAddress(String(new URLSearchParams([...Object.entries(fixed), ...changed])));
  };
  return live;
}
