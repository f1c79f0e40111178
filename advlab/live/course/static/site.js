// The lesson player in a posted course. The address holds the place, and scripts beside it the screens.

import { readValues, showStored } from "../../explorer/static/stored.js";
import { unpack } from "../../explorer/static/unpack.js";
import { Player } from "../../lessons/static/player.js";
import { html, setAddress } from "../../static/dom.js";

const { contents, scripts } = JSON.parse(document.getElementById("course").textContent);
/** @type {Map<string, Promise<any>>} */
const loaded = new Map();
let turn = 0;

/** @param {string} src */
function load(src) {
  const loading = (resolve, reject) => {
    const script = html("script", { src });
    script.onload = () => resolve(script.content);
    script.onerror = () => [
      loaded.delete(src),
      reject(new Error(`${src} could not be loaded. Post the whole folder.`)),
    ];
    document.head.append(script);
  };
  if (!loaded.has(src)) loaded.set(src, new Promise(loading));
  return loaded.get(src);
}

/** @param {import("../../lessons/static/player.js").Place?} place */
const queryOf = (place) =>
  place ? { lesson: place.lesson, step: String(place.step), ...(place.revealed && { show: "answer" }) } : {};

async function screenFor(/** @type {URLSearchParams} */ wanted) {
  const name = wanted.get("lesson");
  if (name === null) return contents;
  if (!Object.hasOwn(scripts, name)) throw new Error(`This course has no lesson called ${name}.`);
  const step = (await load(scripts[name])).filter(
    ({ place }) => String(place.step) === (wanted.get("step") ?? "1"),
  );
  if (!step.length) throw new Error(`The lesson ${name} has no step ${wanted.get("step")}.`);
  const screen = step.at(wanted.get("show") === "answer" ? -1 : 0);
  const { picture, place } = screen;
  const messages = picture.script && (await unpack(await load(picture.script)));
  return { ...screen, query: String(wanted), picture: { ...picture, messages, place, wanted } };
}

async function open(query = new URLSearchParams(location.search)) {
  const mine = ++turn;
  const screen = await screenFor(query).catch((error) => ({ ...contents, warnings: [error.message] }));
  if (mine !== turn) return;
  document.title = `${screen.title ?? "Lessons"} · advlab`;
  player.show(screen);
}

const player = new Player(document.querySelector(".lessons"), {
  go(place) {
    const query = new URLSearchParams(queryOf(place));
    setAddress(String(query), true);
    open(query);
  },
  live(root, { renderer, messages, values: usual, place, wanted }) {
    const own = new URLSearchParams(
      [...wanted].filter(([name]) => !["lesson", "step", "show"].includes(name)),
    );
    const values = readValues(own, messages[0], usual, root);
    return showStored(root.querySelector(".live"), renderer, messages, values, usual, queryOf(place));
  },
});
addEventListener("popstate", () => open());
open();
