// The barycenter of images: its atoms, which are images too, by the set of classes that meet in them.

import { html } from "../dom.js";
import { groupBy } from "../lists.js";
import { percent } from "../numbers.js";
import { decode, Gallery, Tile } from "../stage/gallery.js";
import { markerIcon } from "../stage/markers.js";
import { arriving } from "../stage/meetings.js";
import { counted, describeMeeting, names, number, setName } from "../stage/words.js";

/** The sets that have images in this frame, each with those `cards`. */
function pictured({ frame, sets, meetings }) {
  const cards = groupBy(frame.gallery.cards, (card) => String(meetings[card.meeting].labels));
  return sets.flatMap((set) =>
    cards.has(String(set.labels)) ? { ...set, cards: cards.get(String(set.labels)) } : [],
  );
}

function canvasOf(scene, card) {
  const pixels = decode(card.center);
  return new Tile(scene.imageShape, "A meeting point").show((at) => pixels[at]);
}

export class AtomGallery extends Gallery {
  #canvases = new Map(); // by their pixels: most atoms outlast a step of ε, and a new canvas is slow

  get caption() {
    const { attack } = this.store;
    if (!attack?.frame.gallery?.cards.length) return "";
    if (attack.frame.gallery.cards.length === attack.meetings.length)
      return "Every meeting point, by set of classes. The heaviest come first.";
    const atoms = `${number(attack.frame.gallery.cards.length)} of ${counted(attack.meetings.length, "meeting point")}`;
    return `${atoms}, from ${pictured(attack).length} of ${counted(attack.sets.length, "set")}. The heaviest come first.`;
  }

  cards(attack) {
    const { scene, meetings } = attack;
    const earlier = this.#canvases;
    this.#canvases = new Map();
    return pictured(attack).map((set) => {
      const { labels, cards } = set;
      const tiles = cards.map((card) => {
        const canvas = earlier.get(card.center) ?? canvasOf(scene, card);
        earlier.delete(card.center);
        this.#canvases.set(card.center, canvas);
        const title = describeMeeting(scene, meetings[card.meeting]);
        const onclick = () => this.store.onRows?.(meetings[card.meeting].members);
        return Object.assign(canvas, {
          title,
          onclick,
          ariaLabel: `A meeting point of ${names(scene, labels)}`,
        });
      });
      const more = set.meetings.length - cards.length;
      const name = setName(scene, labels, 40) ?? setName(scene, labels, Infinity);
      const icons = labels.length > 4 ? [] : labels.map((label) => markerIcon(scene.classes[label]));
      const share = percent(arriving(set));
      const title = `${share} of the data arrives at ${counted(set.meetings.length, "meeting point")}`;
      const heading = html("h3", { title }, ...icons, html("b", {}, name), html("span", {}, share));
      if (more) tiles.push(html("span", { title: counted(more, "more meeting point") }, `+${number(more)}`));
      const node = html("div", { class: "set" }, heading, html("div", { class: "atoms" }, ...tiles));
      return Object.assign(node, { labels });
    });
  }
}
