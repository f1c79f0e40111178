// The component in a file: every frame is there from the start, and nothing else holds the controls' values.

import { Live } from "../../static/main.js";
import { unpack } from "./unpack.js";

const OPENING = { layers: ["moves", "atoms"], picture: "images" };

const read = (id) => unpack(document.getElementById(id).textContent);
const [[scene], frames] = await Promise.all([read("stored-scene"), read("stored-frames")]);
const buttons = [...document.getElementById("renderers").querySelectorAll("button")];
let live = null;

function show(chosen) {
  const { renderer } = chosen.dataset;
  const values = live?.store.values ?? { ...OPENING, ...scene.opening };
  /** @type {Source} */
  const source = { request() {}, close() {} };
  live?.close();
  live = new Live(document.querySelector(".live"), renderer, source);
  source.onMessage({ ...scene, premise: scene.premises[renderer] });
  for (const frame of frames) if (frame.renderer === renderer) source.onMessage(frame);
  live.store.follow({ scene: scene.id, values, revision: 0 });
  for (const button of buttons) button.setAttribute("aria-pressed", String(button === chosen));
}

for (const button of buttons) button.onclick = () => show(button);
const about = document.querySelector("dialog");
document.getElementById("contents").onclick = () => about.showModal();
about.onclick = (event) => event.target === about && about.close(); // its backdrop counts as itself
matchMedia("(prefers-color-scheme: dark)").onchange = () => live.store.redraw();
show(buttons[0]);
