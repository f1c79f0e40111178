// The part of the stage that shows images, a page at a time.

import { changeDetector, html } from "../dom.js";
import { short } from "../numbers.js";
import { markerIcon } from "./markers.js";
import { covers } from "./pointing.js";
import { noMeetings } from "./words.js";
/** @import { StageStore } from "./store.js" */

const BRIGHTER = [213, 60, 30];
const DARKER = [0, 100, 190];

export function decode(text) {
  const characters = atob(text);
  return new Uint8Array(characters.length).map((_, at) => characters.charCodeAt(at));
}

/** A subclass has `cards(attack)`, elements that each name the `labels` that meet in them, and a `caption`. */
export class Gallery {
  lacksSubject = false;
  #changed = changeDetector();
  #subjectChanged = changeDetector();

  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store) {
    this.find = find;
    this.store = store;
    this.node = find("#gallery");
    find("#earlier").onclick = () => store.turn("page", store.at.page - 1);
    find("#later").onclick = () => store.turn("page", store.at.page + 1);
  }

  draw() {
    const { find, store, node } = this;
    if (!store.showsImages) return;
    const { attack, frame, subject } = store;
    find("#earlier").disabled = !frame || store.at.page === 0;
    find("#later").disabled = !frame?.gallery?.more || store.at.page + 1 >= store.scene.pages;
    if (this.#changed(attack)) {
      node.replaceChildren(...(attack ? this.cards(attack) : []));
      if (attack?.meetings.length === 0) node.prepend(html("p", {}, noMeetings(attack)));
      if (attack?.frame.closest) node.append(closestCard(attack, store));
    }
    if (this.#subjectChanged(attack, subject)) this.#highlight(subject);
  }

  /** @abstract @returns {Element[]} */
  cards(_attack) {
    return [];
  }

  /** The subject's cards come to the front. */
  #highlight(subject) {
    const cards = [...this.node.children].filter((card) => card.labels);
    for (const card of cards) card.classList.toggle("dimmed", !covers(subject, card.labels));
    this.lacksSubject = cards.length > 0 && cards.every((card) => card.classList.contains("dimmed"));
    if (subject) this.node.scrollTop = 0;
  }
}

/** Originals, what is added to each, and the one image that they become. `move` blends the originals into it. */
export function meetingCard(scene, /** @type {number[]} */ rows, card, title, fate) {
  const [center, originals] = [decode(card.center), card.originals.map(decode)];
  const tile = (description) => new Tile(scene.imageShape, description);
  const entries = rows.map((row) => scene.classes[scene.labels[row]]);
  const images = entries.map(({ name }) => tile(`An original of class ${name}`));
  const members = entries.map((entry, k) => {
    const change = tile("What the attack adds to it").showChange(
      (at) => (center[at] - originals[k][at]) / 128,
    );
    const [name, size] = [
      html("span", {}, markerIcon(entry), entry.name),
      html("span", {}, short(card.sizes[k])),
    ];
    return html("div", { class: "member" }, name, images[k].canvas, change, size);
  });
  const result = tile("The one image that they all become").show((at) => center[at]);
  const node = html(
    "div",
    { class: "meeting", title },
    html("div", { class: "members" }, ...members),
    html("span", { "aria-hidden": "true" }, "→"),
    html("div", { class: "result" }, result, html("span", {}, fate)),
  );
  const move = (/** @type {number} */ travel) =>
    originals.forEach((from, k) => images[k].show((at) => from[at] + travel * (center[at] - from[at])));
  return Object.assign(node, { labels: rows.map((row) => scene.labels[row]), move });
}

function closestCard({ scene, frame: { closest } }, /** @type {StageStore} */ store) {
  const title = "The closest pair of different classes, and where it would meet";
  const card = meetingCard(scene, closest.rows, closest, title, "would become");
  card.classList.add("closest");
  card.move(0);
  return Object.assign(card, { onclick: () => store.onRows?.(closest.rows) });
}

export class Tile {
  constructor([height, width, channels = 1], description) {
    this.canvas = html("canvas", { width, height, role: "img", "aria-label": description });
    this.channels = channels;
    this.image = new ImageData(width, height);
  }

  /** `valueAt` gives the byte at an index of the flattened image. Returns the canvas. */
  show(valueAt) {
    return this.#fill((pixel, color) => valueAt(pixel * this.channels + (this.channels < 3 ? 0 : color)));
  }

  /** `changeAt` runs from −1 to 1. A colour image shows the channel that changes most. */
  showChange(changeAt) {
    return this.#fill((pixel, color) => {
      let change = 0;
      for (let at = pixel * this.channels; at < (pixel + 1) * this.channels; at++) {
        if (Math.abs(changeAt(at)) > Math.abs(change)) change = changeAt(at);
      }
      return 255 + Math.min(Math.abs(change), 1) * ((change > 0 ? BRIGHTER : DARKER)[color] - 255);
    });
  }

  #fill(valueOf) {
    const { data } = this.image;
    for (let at = 0; at < data.length; at++) data[at] = at % 4 === 3 ? 255 : valueOf(at >> 2, at % 4);
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    return this.canvas;
  }
}
