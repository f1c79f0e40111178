// The attack on images: the originals, what is added to each, and the one image that they become.

import { changeDetector, html } from "../dom.js";
import { short } from "../numbers.js";
import { decode, Gallery, Tile } from "../stage/gallery.js";
import { markerIcon } from "../stage/markers.js";
import { describeMeeting } from "../stage/words.js";

export class AttackGallery extends Gallery {
  #travelChanged = changeDetector();
  #movers = [];

  /** Which of the meetings are shown, in words. */
  get caption() {
    const frame = this.store.shown?.frame;
    if (!frame?.gallery?.cards.length) return "";
    const { first, cards } = frame.gallery;
    return `Groups ${first + 1} to ${first + cards.length} of ${frame.members.length}. Sizes are in ${this.store.scene.norm}.`;
  }

  draw() {
    super.draw();
    const { attack, travel, showsImages } = this.store;
    if (showsImages && this.#travelChanged(attack, travel)) for (const move of this.#movers) move(travel);
  }

  cards(attack) {
    this.#movers = [];
    const { scene, frame, meetings } = attack;
    if (frame.closest) {
      const title = "The closest pair of different classes, and where it would meet";
      return [this.#card(scene, frame.closest.rows, frame.closest, title, "would become")];
    }
    return frame.gallery.cards.map((card) => {
      const { members } = meetings[card.meeting];
      const title = describeMeeting(scene, meetings[card.meeting]);
      const node = this.#card(
        scene,
        members,
        card,
        title,
        members.length === 2 ? "both become" : "all become",
      );
      return Object.assign(node, { onclick: () => this.store.onRows?.(members) });
    });
  }

  #card(scene, rows, card, title, fate) {
    const center = decode(card.center);
    const tile = (description) => new Tile(scene.imageShape, description);
    const members = rows.map((row, k) => {
      const [entry, original] = [scene.classes[scene.labels[row]], decode(card.originals[k])];
      const [image, change] = [
        tile(`An original of class ${entry.name}`),
        tile("What the attack adds to it"),
      ];
      this.#movers.push((travel) => image.show((at) => original[at] + travel * (center[at] - original[at])));
      change.showChange((at) => (center[at] - original[at]) / 128);
      const name = html("span", {}, markerIcon(entry), entry.name);
      return html(
        "div",
        { class: "member" },
        name,
        image.canvas,
        change.canvas,
        html("span", {}, short(card.sizes[k])),
      );
    });
    const result = tile("The one image that they all become");
    result.show((at) => center[at]);
    const node = html(
      "div",
      { class: "meeting", title },
      html("div", { class: "members" }, ...members),
      html("span", { "aria-hidden": "true" }, "→"),
      html("div", { class: "result" }, result.canvas, html("span", {}, fate)),
    );
    return Object.assign(node, { labels: rows.map((row) => scene.labels[row]) });
  }
}
