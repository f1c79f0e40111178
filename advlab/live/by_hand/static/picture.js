// The points' balls, an attack on them, and the group that is pointed at.

import { setText, svg } from "../../static/dom.js";
import { clamp, short, ticks } from "../../static/numbers.js";
import { enclose, members } from "./maths/groups.js";
import { enough, objection } from "./maths/marking.js";
import { patch } from "./patch.js";

const EDGE = 16; // pixels that a point keeps from the picture's edge
const MOST_ARROWS = 20; // with more, they are thin, and only a marked group's mass is written
const LETTER = 4.3; // half the width of one, in pixels
const DIRECTIONS = [-2, -1, -3, 0, 4, 1, 3, 2].map((eighth) => (eighth * Math.PI) / 4);

export class Picture {
  /** The box that stays in view: its middle, and half its sides. */
  #frame = { x: 0, y: 0, across: 1, up: 1 };
  #size = [1, 1];
  /** About the largest budget that matters. */
  extent = 1;

  /** @param {import("./main.js").ByHand} page */
  constructor(page) {
    this.page = page;
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.#size = [Math.max(contentRect.width, 100), Math.max(contentRect.height, 100)];
      page.redraw();
    });
    this.observer.observe(page.parts.plane);
  }

  get scale() {
    return Math.min(this.#size[0] / this.#frame.across, this.#size[1] / this.#frame.up) / 2;
  }

  fit() {
    const { points, eps } = this.page.state;
    const { x, y, radius } = enclose(points.length ? points : [[0, 0]], "linf");
    const size = Math.max(radius || clamp(eps, 1e-9, 1e9), 1e-5 * Math.hypot(x, y));
    const margin = clamp(1.08 * eps, 0.3 * size, (points.length > 6 ? 0.35 : 1.2) * size);
    const half = (/** @type {number} */ axis) =>
      Math.max(0, ...points.map((point) => Math.abs(point[axis] - [x, y][axis])));
    this.#frame = { x, y, across: half(0) + margin, up: half(1) + margin };
    this.extent = 2 * size;
    this.page.redraw();
  }

  /** Makes room once a point has reached the edge. */
  keepInView() {
    const near = (/** @type {number} */ pixel, /** @type {number} */ axis) =>
      Math.min(pixel, this.#size[axis] - pixel) < EDGE + 4;
    if (this.page.state.points.some(([x, y]) => this.toPixels(x, y).some(near))) this.fit();
  }

  /** @param {number[]} place */
  toPixels(...[x, y]) {
    return [
      this.#size[0] / 2 + (x - this.#frame.x) * this.scale,
      this.#size[1] / 2 - (y - this.#frame.y) * this.scale,
    ];
  }

  /** Without the rounding errors around 0. @param {number[]} place */
  inWords(...place) {
    return place.map((value) => short(Math.abs(value) < 1e-6 * this.extent ? 0 : value, 4)).join(", ");
  }

  /** The nearest place in view. @param {number[]} pixels */
  toPlace(...pixels) {
    const [across, down] = this.#size.map((side, axis) => clamp(pixels[axis], EDGE, side - EDGE) - side / 2);
    return [this.#frame.x + across / this.scale, this.#frame.y - down / this.scale];
  }

  /** The first place on a spiral from the middle that has room for a new point. */
  freePlace() {
    const taken = this.page.state.points.map((point) => this.toPixels(...point));
    for (let turn = 0; ; turn++) {
      const [x, y] = [Math.cos, Math.sin].map((wave, axis) => this.#size[axis] / 2 + 3 * turn * wave(turn));
      if (taken.every(([a, b]) => Math.hypot(a - x, b - y) > 56)) return this.toPlace(x, y);
    }
  }

  /** @param {import("./main.js").Scene} scene @param {number} marked a group, or 0 */
  draw(scene, marked) {
    const { parts, problem, host } = this.page;
    const { points, names, nameOf, norm } = problem;
    const spots = points.map((point) => this.toPixels(...point));
    const centre = (/** @type {number} */ group) => {
      const inside = members(group).map((at) => points[at]);
      const { x, y } = problem.balls.get(group) ?? enclose(inside, norm);
      return this.toPixels(x, y);
    };
    const attack = scene.attack.filter(({ group }) => group & (group - 1));
    const meetings = attack.map(({ group }) => centre(group));
    const heaviest = Math.max(...attack.map(({ mass }) => mass));
    const lit = marked || scene.focus;
    const shafts = attack.flatMap(({ group }, at) =>
      members(group).map((point) => spots[point].map((from, axis) => (from + 2 * meetings[at][axis]) / 3)),
    );
    const crowded = shafts.length > MOST_ARROWS;
    const buttons = [20, 45, 70, 95].map((fromRight) => [this.#size[0] - fromRight, 18]);
    const label = labeller([...buttons, ...spots, ...meetings, ...(crowded ? [] : shafts)], this.#size);
    const labels = names.map((name, at) => {
      const potential = scene.potentials?.[at] ? ` ${scene.potentials[at]}` : "";
      return label(spots[at], 16, name + potential, name, svg("tspan", { class: "potential" }, potential));
    });
    const moves = attack.map(({ group, mass, text }, at) => {
      const [[cx, cy], plain] = [meetings[at], !crowded || group === marked];
      const share = (Math.sqrt(mass / heaviest) || 0) * (plain ? 1 : 0.15);
      const r = 4 + 5 * share;
      const arrows = members(group).map((point) =>
        svg("path", {
          d: arrow(spots[point], meetings[at], r + 2),
          stroke: host.looks[points[point][2]].color,
          "stroke-width": 1 + 1.8 * share,
        }),
      );
      const look = { class: marked && marked !== group ? "move faded" : "move", "data-group": group };
      const written = plain ? label(meetings[at], r + 2, text, text) : "";
      return svg("g", look, ...arrows, svg("circle", { cx, cy, r }), written);
    });
    const balls = spots.map((spot, at) =>
      this.#ball(spot, { class: "ball", color: host.looks[points[at][2]].color }),
    );
    const fault = lit && objection(problem, lit);
    const ends = members(lit).map((at) => spots[at]);
    const outline = lit ? this.#outline(centre(lit), ends, Boolean(fault)) : [];
    patch(
      parts.picture,
      ...[this.#grid(), balls, outline, moves, labels].map((layer) => svg("g", {}, ...layer)),
    );

    const told = attack.map(({ group, text }) => `${text} on ${nameOf(group)}`).join(", ");
    parts.picture.setAttribute(
      "aria-label",
      `The points and their balls. ${told ? `The attack puts ${told}.` : "No point moves."}`,
    );
    setText(parts.caption, marked ? fault || this.#about(marked) : scene.caption);
  }

  /** @param {number} group */
  #about(group) {
    const { problem, pinned, state } = this.page;
    const { x, y, radius } = problem.balls.get(group);
    const fact =
      members(group).length === 1
        ? "alone is a group too: its mass stays where it is"
        : `fits in the dashed ball from ε = ${enough(radius)} on, and meets at (${this.inWords(x, y)})`;
    const offer = group === pinned ? "Click again to let go." : "Click to mark it in every view.";
    return `${problem.nameOf(group)} ${fact}. ${state.tab === "turn" ? "" : offer}`;
  }

  /** A ball around a group's meeting point, and a circle around each of its points. @param {number[]} centre @param {number[][]} spots @param {boolean} wrong */
  #outline(centre, spots, wrong) {
    const kind = wrong ? "outline wrong" : "outline";
    const spokes = svg("path", { class: kind, d: spots.map((spot) => `M${spot}L${centre}`).join("") });
    const circles = spots.map(([cx, cy]) => svg("circle", { class: `${kind} member`, cx, cy, r: 15 }));
    return spots.length > 1 ? [this.#ball(centre, { class: `${kind} reach` }), spokes, ...circles] : circles;
  }

  /** @param {number[]} centre @param {object} look */
  #ball([cx, cy], look) {
    const { eps, norm } = this.page.state;
    const r = Math.min(eps * this.scale, 1e4);
    if (norm === "l2") return svg("circle", { cx, cy, r, ...look });
    return svg("rect", { x: cx - r, y: cy - r, width: 2 * r, height: 2 * r, ...look });
  }

  #grid() {
    const [[width, height], gap] = [this.#size, 55 / this.scale];
    const [[left, top], [right, bottom]] = [this.toPlace(30, 0), this.toPlace(width, height - 24)];
    const xs = ticks(left, right, gap).map((x) => [x, this.toPixels(x, 0)[0]]);
    const ys = ticks(bottom, top, gap).map((y) => [y, this.toPixels(0, y)[1]]);
    const d = [...xs.map(([, x]) => `M${x},0V${height}`), ...ys.map(([, y]) => `M0,${y}H${width}`)].join("");
    return [
      svg("path", { class: "grid", d }),
      ...xs.map(([value, x]) => svg("text", { class: "tick", x: x + 3, y: height - 5 }, value)),
      ...ys.map(([value, y]) => svg("text", { class: "tick", x: 4, y: y - 3 }, value)),
    ];
  }
}

/** It ends `gap` before `to`. @param {number[]} from @param {number[]} to @param {number} gap */
function arrow([x, y], [toX, toY], gap) {
  const [length, angle] = [Math.hypot(toX - x, toY - y), Math.atan2(toY - y, toX - x)];
  if (length <= gap + 8) return "";
  const back = (/** @type {number} */ far, turn = 0) =>
    [Math.cos, Math.sin].map((wave, axis) => [toX, toY][axis] - gap * wave(angle) - far * wave(angle + turn));
  return `M${x},${y}L${back(0)}M${back(8, 0.45)}L${back(0)}L${back(8, -0.45)}`;
}

/** Makes labels, each on the side of its spot where it covers least. @param {number[][]} spots @param {number[]} size */
function labeller(spots, [width, height]) {
  const boxes = spots.map(([x, y]) => ({ x, y, across: 10, up: 10 }));
  /** @type {(spot: number[], gap: number, text: string, ...children: (Node | string)[]) => SVGElement} */
  return ([x, y], gap, text, ...children) => {
    const [across, up] = [LETTER * text.length + 2, 9];
    const outward = Math.atan2(y - height / 2, x - width / 2);
    const choices = DIRECTIONS.map((angle) => {
      const box = {
        x: x + (gap + across) * Math.cos(angle),
        y: y + (gap + up) * Math.sin(angle),
        across,
        up,
      };
      let cost = 1 - Math.cos(angle - outward);
      if (Math.min(box.x, width - box.x) < across || Math.min(box.y, height - box.y) < up) cost += 500;
      for (const other of boxes)
        cost +=
          Math.max(0, across + other.across - Math.abs(box.x - other.x)) *
          Math.max(0, up + other.up - Math.abs(box.y - other.y));
      return { box, cost };
    });
    const { box } = choices.reduce((a, b) => (b.cost < a.cost ? b : a));
    boxes.push(box);
    return svg("text", { class: "label", x: box.x, y: box.y + 5 }, ...children);
  };
}
