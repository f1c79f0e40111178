// The component in a file: every frame is there from the start, and the address holds the controls' values.

import { readValues, showStored } from "./stored.js";
import { unpack } from "./unpack.js";

const read = (id) => unpack(document.getElementById(id).textContent);
const [[scene], frames] = await Promise.all([read("stored-scene"), read("stored-frames")]);
const buttons = [...document.getElementById("renderers").querySelectorAll("button")];
const [main, query] = [document.querySelector("main"), new URLSearchParams(location.search)];
const opening = readValues(query, scene, scene.opening, main);
let live = null;

function show(renderer) {
  const values = { ...(live?.store.values ?? opening), show: renderer };
  const messages = [
    { ...scene, premise: scene.premises[renderer] },
    ...frames.map((frame) => ({ ...frame, gallery: frame.gallery?.[renderer] })),
  ];
  live?.close();
  live = showStored(main.querySelector(".live"), renderer, messages, values, scene.opening);
  for (const button of buttons)
    button.setAttribute("aria-pressed", String(button.dataset.renderer === renderer));
}

for (const button of buttons) button.onclick = () => [show(button.dataset.renderer), live.store.onCommit({})];
const about = document.querySelector("dialog");
document.getElementById("contents").onclick = () => about.showModal();
about.onclick = (event) => event.target === about && about.close(); // its backdrop counts as itself
matchMedia("(prefers-color-scheme: dark)").onchange = () => live.store.redraw();
document.querySelector("nav").hidden = opening.hide?.includes("controls");
show(opening.show);
