// What the pictures of an attack and of its barycenter share: the frame, the dots, the moves and the highlights.

import { clamp, percent } from "../numbers.js";
import { bundlesOf, MOST_SINGLE_MOVES, sampleOf } from "./bundles.js";
import { traceMarker, traceOutline } from "./markers.js";
import { arriving, between, meanPlace, sum, weightOf } from "./meetings.js";
import { covers, coversMove } from "./pointing.js";
import { axisTitles, number } from "./words.js";

const ROW_LABELS_LEFT = 22;
const COLUMN_LABELS_HEIGHT = 36;
const CLOSE_ZOOM = 2.5; // from here on, bundles would reach far out of the view
const WIDEST_BUNDLE = 11;
export const FADED = 0.18; // the opacity of an attack that is out of date, and of what a highlight leaves out

export function markerSize(count, { width, height }) {
  return clamp(30 / count ** 0.37, 1.6, 8) * clamp(Math.sqrt(width * height) / 540, 0.65, 1.6);
}

/** @import { Viewport } from "./viewport.js" */

/** A subclass has `marks(focus)`, which paints them, and `atoms`, which can be pointed at. */
export class Painter {
  remark = ""; // says how the moves are drawn, if not one by one

  constructor(/** @type {CanvasRenderingContext2D} */ context, /** @type {Viewport} */ viewport, picture) {
    this.context = context;
    this.viewport = viewport;
    /** @type {Scene} */
    this.scene = picture.scene;
    /** @type {number[][]} as they are now, in the middle of an edit too */
    this.points = picture.points;
    /** @type {number[]} */
    this.labels = picture.labels;
    this.attack = picture.attack;
    this.glide = picture.glide;
    this.faded = picture.faded;
    this.stale = picture.stale;
    this.eps = picture.eps;
    this.layers = picture.layers;
    this.travel = picture.travel;
    this.subject = picture.subject; // to highlight
    this.theme = picture.theme;
    this.size = markerSize(picture.points.length, viewport);
    // The outline is symmetric about its centre, so flipping y is the same as flipping x.
    this.outline = this.scene.ball?.map(([across, up]) => [-across, up]);
    this.meetings = this.attack?.meetings ?? [];
    context.font = this.font = `12px ${picture.theme.font}`;
    this.titles = axisTitles(this.scene);
    this.columns = viewport.ticks(0, this.scene.units?.[0]);
    this.rows = this.titles[1] ? viewport.ticks(1, this.scene.units?.[1]) : [];
    // The grid stops short of the labels.
    const widths = this.rows.map(([text]) => context.measureText(text).width);
    this.left = ROW_LABELS_LEFT + Math.max(0, ...widths) + 5;
    this.bottom = viewport.height - COLUMN_LABELS_HEIGHT;
    this.columns = this.columns.filter(([, x]) => x > this.left && x < viewport.width - 16);
    this.rows = this.rows.filter(([, y]) => y > 10 && y < this.bottom);
  }

  /** @abstract */
  marks(_focus) {}

  /** `focus` is the mark under the pointer. */
  paint(focus = null) {
    Object.assign(this.context, { font: this.font, lineJoin: "round", lineCap: "round" });
    this.grid();
    this.context.save();
    this.context.clip(new Path2D(`M${this.left} 0H${this.viewport.width}V${this.bottom}H${this.left}z`));
    this.marks(focus);
    if (!this.stale && this.fits && this.attack.frame.closest) this.#closest(this.attack.frame.closest.rows);
    if (focus) this.highlight(focus);
    this.context.restore();
    this.axes();
  }

  /** Where nothing meets yet, the pair that will be the first. */
  #closest(/** @type {number[]} */ rows) {
    const [from, to] = rows.map((row) => this.viewport.toScreen(this.points[row]));
    const path = new Path2D(`M${from}L${to}`);
    for (const end of [from, to]) traceCircle(path, end, this.size + 6);
    this.stroke(path, this.theme.primary, 1, 2);
  }

  grid() {
    const path = new Path2D();
    for (const [, x] of this.columns) path.rect(Math.round(x), 0, 1, this.bottom);
    for (const [, y] of this.rows) path.rect(this.left, Math.round(y), this.viewport.width - this.left, 1);
    this.fill(path, this.theme.text, 0.06);
  }

  axes() {
    const { context, theme } = this;
    const { width, height } = this.viewport;
    const [across, up] = this.titles;
    Object.assign(context, { globalAlpha: 0.65, fillStyle: theme.text });
    context.textAlign = "center";
    for (const [text, x] of this.columns) context.fillText(text, x, height - 22);
    context.fillText(across, width / 2, height - 6, width - 20);
    context.textAlign = "left";
    for (const [text, y] of this.rows) context.fillText(text, ROW_LABELS_LEFT, y + 4);
    context.save();
    context.rotate(-Math.PI / 2);
    context.textAlign = "center";
    context.fillText(up, -height / 2, 14, height - 20);
    context.restore();
    context.globalAlpha = 1;
  }

  balls() {
    const paths = this.pathForEachClass();
    this.points.forEach((point, row) => this.#traceBall(paths[this.labels[row]], point));
    paths.forEach((path, label) => {
      this.fill(path, this.colorOf(label), 0.1);
      this.stroke(path, this.colorOf(label), clamp(3 / this.points.length ** 0.55, 0.06, 0.8), 1);
    });
  }

  /** Whether a place lies between the axes. */
  shows(place) {
    const [x, y] = this.viewport.toScreen(place);
    return x >= this.left && x <= this.viewport.width && y >= 0 && y <= this.bottom;
  }

  /** The meetings of the subject. */
  get chosen() {
    return this.meetings.filter((meeting) => covers(this.subject, meeting.labels));
  }

  /** How to draw `all`: as `meetings` that reach into the view, or as `bundles`, with a `remark` that says which. */
  flowOf(all) {
    const count = (meetings) => sum(meetings, (meeting) => meeting.moves.length);
    if (count(all) <= MOST_SINGLE_MOVES) return { meetings: all, bundles: [], remark: "" };
    const shows = (place) => this.shows(place);
    const seen = all.filter(({ center, moves }) => shows(center) || moves.some((move) => shows(move.start)));
    if (count(seen) <= MOST_SINGLE_MOVES)
      return { meetings: seen, bundles: [], remark: "The moves that begin or end in view are drawn." };
    if (this.viewport.zoom >= CLOSE_ZOOM) {
      const meetings = sampleOf(seen);
      const remark = `A sample of ${count(meetings)} of the ${number(count(seen))} moves in view.`;
      return { meetings, bundles: [], remark };
    }
    const bundles = bundlesOf(seen);
    for (const bundle of bundles) {
      const mean = (placeOf) => meanPlace(bundle.meetings, placeOf, (meeting) => meeting.mass);
      bundle.center = mean((meeting) => this.placeOf(meeting));
      bundle.starts = bundle.labels.map((_, k) => mean((meeting) => meeting.moves[k].start));
      bundle.width = Math.max((WIDEST_BUNDLE * bundle.mass) / bundles[0].mass, 1.5);
      bundle.radius = 3 + 0.6 * bundle.width;
    }
    const share = sum(bundles, arriving) / sum(seen, arriving);
    const part = share < 0.995 ? `The heaviest, with ${percent(share)} of the mass, are drawn.` : "";
    const remark = `${number(count(seen))} moves, averaged into bundles. ${part || "A wider one carries more."}`;
    return { meetings: [], bundles, remark };
  }

  /** The arrows of a flow. With a `subject`, only its own. */
  flow({ meetings, bundles }, opacity, { subject = null, thickness = 1 } = {}) {
    const wanted = (move) => coversMove(subject, move.label, move.meeting.labels);
    this.arrows(meetings.flatMap((meeting) => meeting.moves).filter(wanted), opacity, thickness);
    for (const { labels, starts, center, width, radius } of bundles) {
      labels.forEach((label, k) => {
        if (!coversMove(subject, label, labels)) return;
        const [from, to] = [starts[k], center].map((place) => this.viewport.toScreen(place));
        const path = broadArrow(from, to, width, radius);
        this.stroke(path, this.theme.background, opacity, 2);
        this.fill(path, this.colorOf(label), opacity);
      });
    }
  }

  arrows(moves, opacity, thickness = 1) {
    const paths = this.pathForEachClass();
    const head = clamp(this.size * 1.25, 3, 9);
    for (const move of moves) {
      const [x, y] = this.viewport.toScreen(move.start);
      const [endX, endY] = this.viewport.toScreen(this.glide.endOf(move));
      const [length, ring] = [Math.hypot(endX - x, endY - y), this.clearanceOf(move.meeting)];
      if (length <= ring) continue;
      const [dx, dy] = [(endX - x) / length, (endY - y) / length];
      const [tipX, tipY] = [endX - ring * dx, endY - ring * dy];
      const path = paths[move.label];
      path.moveTo(x, y);
      path.lineTo(tipX, tipY);
      if (length < ring + 2 * head) continue;
      path.moveTo(tipX - head * (dx + 0.45 * dy), tipY - head * (dy - 0.45 * dx));
      path.lineTo(tipX, tipY);
      path.lineTo(tipX - head * (dx - 0.45 * dy), tipY - head * (dy + 0.45 * dx));
    }
    const width = thickness * clamp(this.size / 3.6, 0.7, 2);
    paths.forEach((path, label) => this.stroke(path, this.colorOf(label), opacity, width));
  }

  /** Where a meeting is at this moment of a glide. */
  placeOf(meeting) {
    return this.glide.progress < 1
      ? meanPlace(meeting.moves, (move) => this.glide.endOf(move))
      : meeting.center;
  }

  /** An atom's area goes with the mass that arrives in it. */
  radiusOf(meeting) {
    return clamp(0.95 * this.size * Math.sqrt(arriving(meeting) * this.points.length), 1.5, 40);
  }

  /** The pixels by which an arrow stops short of its meeting's centre. */
  clearanceOf(meeting) {
    return this.radiusOf(meeting) + 1;
  }

  /** Whether the attack is on the very points that are shown, and so can carry them off. */
  get fits() {
    return this.attack?.scene === this.scene && this.scene.points.length === this.points.length;
  }

  /** The points before the attack, as dots. One is `lit` if any part of it belongs to the subject. */
  get whole() {
    const { subject, attack, labels } = this;
    const lit = labels.map(
      (label, row) => covers(subject, [label]) && (!subject?.size || attack?.staying[row] > 0),
    );
    if (subject && this.fits)
      for (const { row, label, meeting } of attack.moves)
        lit[row] ||= coversMove(subject, label, meeting.labels);
    const massOf = (row) => this.scene.weights?.[row] ?? 1 / labels.length;
    return this.points.map((place, row) => ({ place, label: labels[row], mass: massOf(row), lit: lit[row] }));
  }

  /** The parts of the points that meet nobody, as dots. */
  get staying() {
    const back = new Map(this.glide.returning.map((move) => [move.row, move]));
    return this.attack.staying.flatMap((mass, row) => {
      if (mass === 0) return [];
      const [label, start] = [this.labels[row], this.points[row]];
      const place = back.has(row) ? between(start, this.glide.endOf(back.get(row)), this.travel) : start;
      return { row, place, label, mass, lit: covers(this.subject, [label]) };
    });
  }

  /** The parts of the points that are on their way, as dots. */
  get travelling() {
    return this.attack.moves.map((move) => ({
      place: between(move.start, this.glide.endOf(move), this.travel),
      label: move.label,
      mass: move.meeting.mass,
      lit: coversMove(this.subject, move.label, move.meeting.labels),
    }));
  }

  /** Once the points travel, each splits into the parts that go to its meetings and the part that stays. */
  get parts() {
    return this.travel > 0 && this.fits && !this.faded ? [...this.staying, ...this.travelling] : this.whole;
  }

  dotSize(mass) {
    return this.size * Math.sqrt(clamp(mass * this.points.length, 0.05, 9));
  }

  dots(dots, opacity = 1) {
    for (const lit of [false, true]) {
      const paths = this.pathForEachClass();
      for (const dot of dots) {
        if (dot.lit !== lit) continue;
        const { marker } = this.scene.classes[dot.label];
        traceMarker(paths[dot.label], marker, ...this.viewport.toScreen(dot.place), this.dotSize(dot.mass));
      }
      paths.forEach((path, label) => {
        if (this.size > 3 && lit) this.stroke(path, this.theme.background, 0.9 * opacity, 1.5);
        this.fill(path, this.colorOf(label), lit ? opacity : Math.min(opacity, FADED));
      });
    }
  }

  rings(meetings, opacity) {
    const path = new Path2D();
    for (const meeting of meetings) {
      const radius =
        this.radiusOf(meeting) * Math.max(...meeting.moves.map((move) => this.glide.growthOf(move)));
      traceCircle(path, this.viewport.toScreen(this.placeOf(meeting)), radius);
    }
    this.stroke(path, this.theme.text, opacity, clamp(this.size / 3.6, 0.8, 1.8));
  }

  /** The mark under the pointer, with the meetings that it has a part in. A bundle has no ε-ball of its own. */
  highlight({ place, radius, meetings, bundled }) {
    const [ball, halo] = [new Path2D(), new Path2D()];
    if (!bundled) this.#traceBall(ball, place);
    this.fill(ball, this.theme.text, 0.05);
    this.stroke(ball, this.theme.text, 0.5, 1);
    const moves = meetings.flatMap((meeting) => meeting.moves);
    this.arrows(moves, bundled ? 0.85 : 1, bundled ? 1 : 2);
    if (this.fits) this.dots(this.sourcesOf(moves));
    if (!bundled) this.rings(meetings, 1);
    traceCircle(halo, this.viewport.toScreen(place), Math.max(radius, this.size) + 5);
    this.stroke(halo, this.theme.primary, 1, 2);
  }

  /** The points that `moves` start from, as dots. */
  sourcesOf(moves) {
    const massOf = (row) => weightOf(this.scene, row);
    return moves.map(({ row, label, start }) => ({ place: start, label, mass: massOf(row), lit: true }));
  }

  #traceBall(path, point) {
    const [x, y] = this.viewport.toScreen(point);
    const radius = Math.min(this.eps * this.viewport.scale, 1e6);
    if (this.outline) traceOutline(path, this.outline, x, y, radius);
    else traceCircle(path, [x, y], radius);
  }

  colorOf(label) {
    return this.scene.classes[label].color;
  }

  pathForEachClass() {
    return this.scene.classes.map(() => new Path2D());
  }

  fill(path, fillStyle, globalAlpha) {
    Object.assign(this.context, { fillStyle, globalAlpha }).fill(path);
  }

  stroke(path, strokeStyle, globalAlpha, lineWidth) {
    Object.assign(this.context, { strokeStyle, globalAlpha, lineWidth }).stroke(path);
  }
}

/** The outline of an arrow that widens towards its head, and stops `short` of its goal. */
function broadArrow([x, y], [endX, endY], width, short) {
  const distance = Math.hypot(endX - x, endY - y);
  const [length, path] = [distance - short, new Path2D()];
  if (length <= 1) return path;
  const [dx, dy] = [(endX - x) / distance, (endY - y) / distance];
  const neck = Math.max(length - 5 - 0.9 * width, 0.3 * length);
  const side = [
    [0, 0.25 * width],
    [neck, 0.5 * width],
    [neck, 0.85 * width + 2],
  ];
  for (const [along, across] of [...side, [length, 0], ...side.map(([a, b]) => [a, -b]).reverse()])
    path.lineTo(x + along * dx - across * dy, y + along * dy + across * dx);
  path.closePath();
  return path;
}

export function traceCircle(path, [x, y], radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
}
