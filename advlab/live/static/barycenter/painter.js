// The barycenter: a pie for each atom where classes meet and a dot for each that is left alone, on regions in the
// colours of the nearest. Before the points have travelled, it is the data on their own regions.

import { clamp } from "../numbers.js";
import { traceMarker } from "../stage/markers.js";
import { arriving, meanPlace, sum } from "../stage/meetings.js";
import { FADED, Painter } from "../stage/painter.js";
import { covers, coversMove } from "../stage/pointing.js";
import { setName } from "../stage/words.js";
import { Room } from "./labels.js";
import { regionsOf } from "./regions.js";

const SHADE = { alone: 0.11, shared: 0.3 }; // the opacity of a region
const MOST_LABELS = 10;
const MOST_ANCHORS = 12;
const MOST_STACKED = 600; // more pies are painted all at once, without rims
const LABEL_HEIGHT = 17;
const MARKER_PIXELS = 12;
const TOP_PIXELS = 34; // under the buttons and the remark

const knownRegions = new WeakMap();

export class BarycenterPainter extends Painter {
  constructor(context, viewport, picture) {
    super(context, viewport, picture);
    // While a drawing is edited, its last attack stays in view beside the points as they are now.
    this.arrived = Boolean(this.attack) && this.travel === 1;
    this.foreground = this.subject ? this.flowOf(this.chosen) : null;
    this.remark = this.foreground?.remark ?? "";
  }

  get atoms() {
    return this.arrived ? this.meetings : [];
  }

  get rowsInPlace() {
    const rows = [...this.points.keys()];
    return this.arrived && this.fits && !this.drawn
      ? rows.filter((row) => this.attack.staying[row] > 0)
      : rows;
  }

  /** The places that the keyboard visits: the atoms set by set, and then the points. */
  get tour() {
    const atoms = this.arrived ? this.attack.sets.flatMap((set) => set.meetings) : [];
    return [...atoms.map((atom) => atom.center), ...this.rowsInPlace.map((row) => this.points[row])];
  }

  /** Whether the points can be edited, and so must stay in sight. */
  get drawn() {
    return Boolean(this.scene.maxPoints);
  }

  marks(focus) {
    const { attack, subject, arrived } = this;
    const strength = this.faded ? FADED : 1;
    const progress = attack ? this.travel : 0;
    if (progress < 1) this.#regions(this.scene, 1 - progress, () => dataSites(this.scene));
    if (progress > 0) this.#regions(attack, progress * strength, () => atomSites(attack));
    const staying = arrived && this.fits ? this.staying : [];
    if (arrived && !this.faded && !focus) this.#labels(staying);
    if (arrived && this.drawn) this.dots(this.whole, 0.35);
    if (subject) this.#movesOfSubject(strength);
    if (!arrived) return this.dots(this.parts, progress > 0 ? 0.8 : 1);
    this.dots(staying, 0.75 * strength);
    const others = this.meetings.filter(({ labels }) => !covers(subject, labels));
    this.#pies(others, FADED * strength);
    this.#pies(this.chosen, strength);
  }

  radiusOf(meeting) {
    return 1.2 * super.radiusOf(meeting);
  }

  #movesOfSubject(strength) {
    const { subject, foreground, arrived } = this;
    const moves = this.chosen.flatMap((meeting) => meeting.moves);
    const own = moves.filter((move) => coversMove(subject, move.label, move.meeting.labels));
    if (arrived && this.fits) this.dots(this.sourcesOf(own), 0.45 * strength);
    this.flow(foreground, 0.9 * strength, { subject });
  }

  /** Each class has an equal slice, which glides on its own from the atom that it was part of. */
  #pies(meetings, opacity) {
    if (this.meetings.length > MOST_STACKED) return this.#slices(meetings, 0.85 * opacity);
    for (const meeting of meetings.toSorted((a, b) => arriving(b) - arriving(a))) {
      const rim = new Path2D();
      this.#slices([meeting], opacity, rim);
      this.stroke(rim, this.theme.text, 0.7 * opacity, clamp(this.size / 5, 0.5, 1.2));
    }
  }

  #slices(meetings, opacity, rim = null) {
    const slices = new Map();
    for (const meeting of meetings) {
      const [radius, turn] = [this.radiusOf(meeting), (2 * Math.PI) / meeting.moves.length];
      meeting.moves.forEach((move, k) => {
        const [x, y] = this.viewport.toScreen(this.glide.endOf(move));
        const from = Math.PI / 2 + k * turn;
        if (!slices.has(move.label)) slices.set(move.label, new Path2D());
        slices.get(move.label).moveTo(x, y);
        slices.get(move.label).arc(x, y, radius, from, from + turn);
        rim?.moveTo(x + radius * Math.cos(from), y + radius * Math.sin(from));
        rim?.arc(x, y, radius, from, from + turn);
      });
    }
    for (const [label, path] of slices) this.fill(path, this.colorOf(label), opacity);
  }

  /** The heaviest sets are named beside their atoms, if there is room. */
  #labels(staying) {
    const { context, viewport, theme, left, bottom } = this;
    const discOf = (place, radius) => {
      const [x, y] = viewport.toScreen(place);
      return { x, y, radius };
    };
    const room = new Room({ left, top: TOP_PIXELS, right: viewport.width - 4, bottom });
    const discs = [
      ...this.meetings.map((meeting) => discOf(meeting.center, this.radiusOf(meeting) + 1)),
      ...staying.map((dot) => discOf(this.points[dot.row], 1.4 * this.dotSize(dot.mass))),
    ];
    for (const { x, y, radius } of discs)
      room.take({ left: x - radius, top: y - radius, right: x + radius, bottom: y + radius });
    Object.assign(context, { font: `600 12px ${theme.font}`, textAlign: "center" });
    const sets = this.attack.sets.filter((set) => covers(this.subject, set.labels)).slice(0, MOST_LABELS);
    for (const { labels, meetings } of sets) {
      const seen = meetings.filter((meeting) => this.shows(meeting.center)).map(({ index }) => discs[index]);
      const [x, y] = meanPlace(seen, (disc) => [disc.x, disc.y]);
      seen.sort((a, b) => Math.hypot(a.x - x, a.y - y) - Math.hypot(b.x - x, b.y - y));
      const text = setName(this.scene, labels, 24);
      const width = text ? context.measureText(text).width : MARKER_PIXELS * labels.length;
      const box = room.place(width + 10, LABEL_HEIGHT, seen.slice(0, MOST_ANCHORS));
      if (box) this.#label(text, labels, box);
    }
  }

  #label(text, labels, { left, top, right, bottom, disc }) {
    const [leader, ground] = [new Path2D(), new Path2D()];
    leader.moveTo(clamp(disc.x, left, right), clamp(disc.y, top, bottom));
    leader.lineTo(disc.x, disc.y);
    this.stroke(leader, this.theme.text, 0.6, 1);
    ground.roundRect(left, top, right - left, bottom - top, 4);
    this.fill(ground, this.theme.background, 0.9);
    this.stroke(ground, this.theme.text, 0.25, 1);
    Object.assign(this.context, { fillStyle: this.theme.text, globalAlpha: 1 });
    if (text) return this.context.fillText(text, (left + right) / 2, bottom - 4.5);
    labels.forEach((label, k) => {
      const [path, x] = [new Path2D(), left + 5 + MARKER_PIXELS * (k + 0.5)];
      traceMarker(path, this.scene.classes[label].marker, x, (top + bottom) / 2, 4);
      this.fill(path, this.colorOf(label), 1);
    });
  }

  /** The regions are found once for their `owner`, in units of their reach from the first point. */
  #regions(owner, opacity, sitesOf) {
    const { points } = owner.scene ?? owner;
    if (points.length === 0) return;
    if (!knownRegions.has(owner)) {
      const [origin, reach] = [points[0], reachOf(points)];
      const sites = sitesOf().map(({ place, labels }) => ({
        x: (place[0] - origin[0]) / reach,
        y: (place[1] - origin[1]) / reach,
        shade: String(labels),
      }));
      knownRegions.set(owner, { origin, reach, paths: regionsOf(sites) });
    }
    const { origin, reach, paths } = knownRegions.get(owner);
    const { context, viewport } = this;
    context.save();
    context.translate(...viewport.toScreen(origin));
    context.scale(reach * viewport.scale, -reach * viewport.scale);
    for (const [shade, path] of paths) {
      const labels = shade.split(",").map(Number);
      const strength =
        (labels.length > 1 ? SHADE.shared : SHADE.alone) * (covers(this.subject, labels) ? 1 : 0.25);
      this.fill(path, blend(labels.map((label) => this.colorOf(label))), opacity * strength);
    }
    context.restore();
  }
}

const dataSites = (/** @type {Scene} */ { points, labels }) =>
  points.map((place, row) => ({ place, labels: [labels[row]] }));

const atomSites = ({ scene, staying, meetings }) => [
  ...dataSites(scene).filter((_, row) => staying[row] > 0),
  ...meetings.map(({ center, labels }) => ({ place: center, labels })),
];

/** How far a region reaches from its atom: far enough to close the usual gaps between points. */
function reachOf(points) {
  const [x, y] = meanPlace(points, (point) => point);
  const distances = Float64Array.from(points, (point) => Math.hypot(point[0] - x, point[1] - y)).sort();
  const spread = distances[points.length >> 1] || distances.at(-1) || 1;
  return spread * clamp(3.5 / Math.sqrt(points.length), 0.12, 0.45);
}

function blend(colors) {
  const channel = (at) => sum(colors, (color) => parseInt(color.slice(at, at + 2), 16)) / colors.length;
  return `rgb(${[1, 3, 5].map((at) => Math.round(channel(at)))})`;
}
