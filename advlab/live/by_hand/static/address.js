// By hand as a page of its own, whose state is its address.

import { setAddress } from "../../static/dom.js";
import { ByHand } from "./main.js";

const PAUSE_MS = 350; // Safari allows a hundred changes of address in 30 s

/**
 * Returns the component, and what takes it down.
 * @param {HTMLElement} root @param {import("./main.js").Host} host
 * @param {string} opening the query to show where the address has none
 */
export function mount(root, host, opening) {
  const { pathname } = location;
  const address = (/** @type {string} */ query) => `${location.href.split(/[?#]/)[0]}?${query}`;
  let [timer, written] = [0, ""];
  const write = () => {
    timer = 0;
    if (page.query === written || location.pathname !== pathname) return;
    written = page.query;
    setAddress(written);
    timer = setTimeout(write, PAUSE_MS);
  };
  const page = new ByHand(root, { address, ...host, onChange: () => timer || write() });
  const open = () => {
    written = "";
    // A link that was not used whole stays in the address until the first edit.
    if (location.pathname === pathname && page.open(location.search || opening)) write();
  };
  open();
  addEventListener("popstate", open);
  const close = () => {
    removeEventListener("popstate", open);
    clearTimeout(timer);
    page.close();
  };
  return { page, close };
}
