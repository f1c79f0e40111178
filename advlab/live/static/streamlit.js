// The component in the app: frames come over a WebSocket, and Streamlit holds the controls' values.
// Streamlit calls `update` after every run and `remove` at the end.

import { Live } from "./main.js";
import { Socket } from "./socket.js";

const mounted = new WeakMap();

/** What Streamlit shows is made for the values that it knows. So asking for it ends Play. */
const rest = (/** @type {Live?} */ live) => live?.parts.forEach((part) => part.rest?.());

function onClick(/** @type {Event} */ { target }) {
  if (!(target instanceof Element) || !target.closest(".st-key-downloads")) return;
  for (const host of document.querySelectorAll(".st-key-live *")) rest(mounted.get(host.shadowRoot)?.live);
}
document.addEventListener("click", onClick, true);

export function update({ parentElement, data, setStateValue, setTriggerValue = null }) {
  const root = parentElement.querySelector(".live");
  let here = mounted.get(parentElement);
  if (here?.live.root !== root || here.name !== data.name) {
    remove({ parentElement });
    if (!root) return;
    const socket = new Socket();
    here = { name: data.name, socket, live: new Live(root, data.renderer, socket) };
    mounted.set(parentElement, here);
  }
  const { store } = here.live;
  store.onCommit = (edit) => setStateValue("edit", { ...edit, token: data.token });
  // What the page shows below the component is stale from the first move until Streamlit has run again.
  store.onUnconfirmed = (stale) => document.documentElement.toggleAttribute("data-live-moved", stale);
  const showRows = (/** @type {number[]} */ rows) => {
    rest(here.live);
    setTriggerValue("rows", rows);
  };
  store.onRows = data.rows ? showRows : null;
  here.socket.connect(data.token);
  store.follow(data);
}

export function remove({ parentElement }) {
  mounted.get(parentElement)?.live.close();
  mounted.delete(parentElement);
}
