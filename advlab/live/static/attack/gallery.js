// The attack on images: the originals, what is added to each, and the one image that they become.

import { changeDetector } from "../dom.js";
import { Gallery, meetingCard } from "../stage/gallery.js";
import { describeMeeting } from "../stage/words.js";

export class AttackGallery extends Gallery {
  #travelChanged = changeDetector();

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
    if (!showsImages || !this.#travelChanged(attack, travel)) return;
    for (const card of this.node.children) card.move?.(travel);
  }

  cards({ scene, frame, meetings }) {
    return frame.gallery.cards.map((card) => {
      const [{ members }, title] = [meetings[card.meeting], describeMeeting(scene, meetings[card.meeting])];
      const node = meetingCard(
        scene,
        members,
        card,
        title,
        members.length === 2 ? "both become" : "all become",
      );
      return Object.assign(node, { onclick: () => this.store.onRows?.(members) });
    });
  }
}
