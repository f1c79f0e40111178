// What the pictures of an attack remember, beyond the controls and the frames.

import { Store } from "../store.js";
import { attackOf } from "./meetings.js";

export class StageStore extends Store {
  travel = 0; // how far the points have moved, from 0 to 1
  drawing = null; // rows of x, y and class, while the data set is a drawing
  pointed = null; // the subject under the pointer or the keyboard's focus
  pinned = null; // the subject that a click has kept

  /** The order, or null where it truncates nothing. */
  get order() {
    return this.at.order ?? null;
  }

  get attack() {
    return attackOf(this.shown);
  }

  /** The part of the attack to highlight. */
  get subject() {
    return this.pointed ?? this.pinned;
  }

  get empty() {
    return (this.drawing ?? this.scene?.points)?.length === 0;
  }

  get showsImages() {
    return Boolean(this.scene?.imageShape) && this.values.picture === "images";
  }

  point(subject) {
    this.pointed = subject;
    this.redraw();
  }

  pin(subject) {
    this.pinned = subject;
    this.redraw();
  }

  enter(scene) {
    if (scene.layout !== this.scene?.layout) this.pointed = this.pinned = null;
    super.enter(scene);
    if (!scene.maxPoints) {
      this.drawing = this.draft = null;
    } else if (!this.draft && scene.id === this.hostScene) {
      this.drawing = scene.points.map(([x, y], k) => [x, y, scene.labels[k]]);
    }
  }
}
