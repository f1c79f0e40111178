// By hand in the app. Streamlit calls `update` after every run and `remove` at the end, and hears of no edit.

import { html } from "../../static/dom.js";
import { mount } from "./address.js";
import { isSmall, readLink } from "./link.js";

/**
 * @typedef {{ title: string, query: string, remark: string }} Visitors the points that the other pages show
 * @typedef {{ parentElement: ShadowRoot, data: import("./main.js").Host & { visitors: Visitors | null } }} Component
 */

/** @type {WeakMap<ShadowRoot, ReturnType<typeof mount>>} */
const mounted = new WeakMap();
/** How the page was left, and what the other pages showed then. */
const left = { query: "", visitors: "" };

/** The file opens as the page stands. @param {string} query */
async function download(query) {
  const response = await fetch(new URL("../../by-hand.html", import.meta.url));
  if (!response.ok) throw new Error(response.statusText);
  const text = (await response.text()).replace('{"opening":""', `{"opening":"${query}"`);
  const href = URL.createObjectURL(new Blob([text], { type: "text/html" }));
  html("a", { href, download: "by-hand.html" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Component} component */
export function update({ parentElement, data: { visitors, ...host } }) {
  /** @type {HTMLElement} */
  const root = parentElement.querySelector(".by-hand");
  if (!root || mounted.get(parentElement)?.page.root === root) return;
  remove({ parentElement });
  const isNew = visitors && visitors.query !== left.visitors;
  const state = isNew ? readLink(visitors.query, host.examples).state : null;
  const hadLink = Boolean(location.search);
  left.visitors = visitors?.query ?? "";
  const whole = state && isSmall(state.points) && !visitors.remark;
  const here = mount(root, { ...host, download }, whole ? visitors.query : left.query);
  if (state && !whole && !hadLink) here.page.offer(visitors.title, state, visitors.remark);
  mounted.set(parentElement, here);
}

/** @param {Pick<Component, "parentElement">} component */
export function remove({ parentElement }) {
  const here = mounted.get(parentElement);
  left.query = here?.page.query ?? left.query;
  here?.close();
  mounted.delete(parentElement);
}
