// The attack: dots, an arrow for each move or bundle of moves, and a ring where they meet.

import { FADED, Painter, traceCircle } from "../stage/painter.js";

const BEHIND_BUNDLES = 0.38; // the dots' opacity

export class AttackPainter extends Painter {
  constructor(context, viewport, picture) {
    super(context, viewport, picture);
    this.showsMoves = this.layers.includes("moves");
    this.showsAtoms = this.layers.includes("atoms");
    // Rings alone make no tangle.
    const flowOf = (meetings) =>
      this.showsMoves ? this.flowOf(meetings) : { meetings, bundles: [], remark: "" };
    this.all = flowOf(this.meetings);
    this.foreground = this.subject ? flowOf(this.chosen) : this.all;
    this.remark = this.foreground.remark;
    this.bundled = this.foreground.bundles.length > 0;
  }

  get atoms() {
    return [...this.foreground.bundles, ...(this.showsAtoms ? this.foreground.meetings : [])];
  }

  get rowsInPlace() {
    return [...this.points.keys()];
  }

  /** The places that the keyboard visits. */
  get tour() {
    return [...this.foreground.bundles.map((bundle) => bundle.center), ...this.points];
  }

  clearanceOf(meeting) {
    return this.showsAtoms ? super.clearanceOf(meeting) : 0;
  }

  marks(focus) {
    const { subject, bundled } = this;
    const strength = this.faded ? FADED : focus?.meetings.length ? 0.3 : 1;
    const dotsBelow = bundled && this.travel === 0;
    if (this.layers.includes("balls")) this.balls();
    if (dotsBelow) this.dots(this.parts, BEHIND_BUNDLES);
    if (subject) this.#attack(this.all, 0.6 * FADED * strength);
    this.#attack(this.foreground, strength * (bundled || subject ? 1 : 0.78), {
      subject,
      thickness: subject ? 1.3 : 1,
    });
    if (this.showsMoves && this.all.meetings === this.meetings && !subject)
      this.arrows(this.glide.returning, 0.78 * strength * (1 - this.glide.progress));
    if (!dotsBelow) this.dots(this.parts, this.travel > 0 ? 0.8 : 1);
  }

  #attack(flow, opacity, options) {
    if (this.showsMoves) this.flow(flow, opacity, options);
    if (!this.showsAtoms) return;
    this.rings(flow.meetings, opacity);
    const path = new Path2D();
    for (const { center, radius } of flow.bundles) traceCircle(path, this.viewport.toScreen(center), radius);
    this.fill(path, this.theme.background, 0.7 * opacity);
    this.stroke(path, this.theme.text, 0.85 * opacity, 1.5);
  }
}
