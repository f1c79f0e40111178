// The component in a file: every frame is there from the start, and the address holds the controls' values.

import { html, setAddress } from "../../static/dom.js";
import { Live } from "../../static/main.js";
import { readValues, writeValues } from "./address.js";
import { unpack } from "./unpack.js";

const read = (id) => unpack(document.getElementById(id).textContent);
const [[scene], frames] = await Promise.all([read("stored-scene"), read("stored-frames")]);
const buttons = [...document.getElementById("renderers").querySelectorAll("button")];
const query = new URLSearchParams(location.search);
const hidden = (query.get("hide") ?? "").split(",").filter((part) => ["controls", "answer"].includes(part));
const opening = readValues(query, scene, scene.opening, { show: Object.keys(scene.premises) });
let live = null;

function show(renderer) {
  const values = { ...(live?.store.values ?? opening.values), show: renderer };
  const messages = [
    { ...scene, premise: scene.premises[renderer] },
    ...frames.filter((frame) => frame.renderer === renderer),
  ];
  live?.close();
  live = Live.stored(document.querySelector(".live"), renderer, messages, values, hidden);
  live.store.onCommit = keep;
  for (const button of buttons)
    button.setAttribute("aria-pressed", String(button.dataset.renderer === renderer));
}

function keep() {
  setAddress(writeValues({ ...live.store.values, hide: hidden }, { ...scene.opening, hide: [] }));
}

for (const button of buttons) button.onclick = () => [show(button.dataset.renderer), keep()];
const about = document.querySelector("dialog");
document.getElementById("contents").onclick = () => about.showModal();
about.onclick = (event) => event.target === about && about.close(); // its backdrop counts as itself
matchMedia("(prefers-color-scheme: dark)").onchange = () => live.store.redraw();
document.querySelector("nav").hidden = hidden.includes("controls");
if (opening.unused) document.querySelector("main").prepend(html("p", { role: "alert" }, opening.unused));
show(opening.values.show);
