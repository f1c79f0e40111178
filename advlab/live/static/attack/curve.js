// Risk against ε. Each of the slider's steps takes the same width, so a stretch where much happens is wide.

import { changeDetector, html, svg } from "../dom.js";
import { clamp, short, ticks } from "../numbers.js";
import { EDGE } from "../stage/slide.js";
/** @import { StageStore } from "../stage/store.js" */

const MARGIN = { left: 34, right: 12, top: 10, bottom: 32 };
const LABEL_PIXELS = 44;
const SLIDE_WIDTH = 720;
// Not in the style sheet, to which a saved image has no access.
const [PRIMARY, MUTED] = ["var(--st-primary-color)", "var(--muted)"];
const LOOKS = {
  grid: "stroke: var(--st-border-color)",
  line: "stroke-width: 1.5",
  dots: "stroke-width: 3.5",
  brackets: "stroke-width: 3; opacity: 0.35",
  untruncated: `stroke: ${MUTED}; opacity: 0.5`,
  cursor: `stroke: ${MUTED}; opacity: 0.5; stroke-dasharray: 3 3`,
  marker: `fill: ${PRIMARY}; stroke: var(--st-background-color); stroke-width: 2`,
};
const COLORS = ["--muted", "--st-primary-color", "--st-border-color", "--st-background-color"];

const mark = (tag, name, attributes, ...children) =>
  svg(tag, { class: name, style: LOOKS[name], ...attributes }, ...children);

export class Curve {
  #changed = changeDetector();

  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store) {
    this.store = store;
    this.node = find("#curve");
    this.node.style = `fill: none; stroke: ${PRIMARY}; stroke-linecap: round; font-size: 12px`;
    this.node.onpointerdown = (event) => {
      this.node.setPointerCapture(event.pointerId);
      this.#pick(event);
    };
    this.node.onpointermove = (event) => this.node.hasPointerCapture(event.pointerId) && this.#pick(event);
    this.node.onlostpointercapture = () => store.commit();
  }

  draw() {
    const { scene, values, order, frame, frameCount } = this.store;
    const { clientWidth: width, clientHeight: height } = this.node;
    if (scene && this.#changed(scene, values.eps, order, frame, frameCount, width, height)) this.plot();
  }

  plot(width = this.node.clientWidth, height = this.node.clientHeight) {
    const { scene, values, order, frame } = this.store;
    const steps = values.eps > scene.steps.at(-1) ? [...scene.steps, values.eps] : scene.steps;
    const frames = [...this.store.frames.values()].filter((known) => !known.error);
    const top = Math.max(scene.mostRisk || 0.5, ...frames.map((known) => known.risk));
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    const x = (eps) => MARGIN.left + ((right - MARGIN.left) * position(steps, eps)) / (steps.length - 1);
    const y = (risk) => bottom - ((bottom - MARGIN.top) * Math.min(risk, top)) / top;
    this.steps = steps;
    this.x = x;

    const levels = ticks(0, top, (top * 26) / Math.max(bottom - MARGIN.top, 26));
    const even = isEven(steps);
    const parts = [
      mark("path", "grid", { d: levels.map((level) => `M${MARGIN.left} ${y(level)}H${right}`).join("") }),
      ...levels.map((level) => label(MARGIN.left - 5, y(level) + 4, "end", `${short(100 * level)}%`)),
      ...marks(steps, even, right - MARGIN.left).map((eps) => label(x(eps), bottom + 14, "middle", eps)),
      label(right, height - 3, "end", even ? "ε" : "ε, in uneven steps"),
    ];
    if (order !== null) {
      parts.push(mark("g", "untruncated", {}, ...this.#series(null, x, y)));
      parts.push(label(MARGIN.left, height - 3, "start", "grey: untruncated"));
    }
    parts.push(...this.#series(order, x, y));
    parts.push(mark("path", "cursor", { d: `M${x(values.eps)} ${MARGIN.top}V${bottom}` }));
    if (frame && !frame.error)
      parts.push(mark("circle", "marker", { cx: x(frame.eps), cy: y(frame.risk), r: 6 }));
    this.node.replaceChildren(...parts);
  }

  /**
   * A dot for each solve. Only neighbours are joined, so a gap shows what is not solved yet.
   * They are joined by steps: the risk never falls as ε grows, so the last value stays a lower bound.
   */
  #series(order, x, y) {
    const paths = { line: "", brackets: "", dots: "" };
    let joined = false;
    for (const eps of this.store.stepsOf(this.store.main)) {
      const frame = this.store.frameAt({ eps, order, page: 0 });
      const solved = frame && !frame.error;
      if (solved) {
        const point = `${x(eps)} ${y(frame.risk)}`;
        paths.dots += `M${point}h0`;
        if (frame.converged) paths.line += joined ? `H${x(eps)}V${y(frame.risk)}` : `M${point}`;
        else paths.brackets += `M${point}V${y(frame.risk + frame.gap)}`;
      }
      joined = solved && frame.converged;
    }
    return Object.entries(paths).map(([name, d]) => mark("path", name, { d }));
  }

  #pick(event) {
    if (!this.steps) return;
    const across = event.clientX - this.node.getBoundingClientRect().left;
    const miss = (eps) => Math.abs(this.x(eps) - across);
    this.store.change({ eps: this.steps.reduce((best, eps) => (miss(eps) < miss(best) ? eps : best)) });
  }
}

export async function drawCurve(make, curve) {
  const slide = make(SLIDE_WIDTH);
  const shape = { width: slide.width - 2 * EDGE, height: slide.height - EDGE };
  curve.plot(shape.width, shape.height);
  const copy = curve.node.cloneNode(true);
  const style = getComputedStyle(curve.node);
  for (const name of [...COLORS, "font-family"]) copy.style.setProperty(name, style.getPropertyValue(name));
  curve.plot();
  for (const [name, size] of Object.entries(shape)) copy.setAttribute(name, size);
  const image = html("img", {
    src: `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`,
  });
  await image.decode();
  slide.context.drawImage(image, EDGE, 0);
  return slide;
}

const label = (x, y, anchor, text) =>
  svg("text", { x, y, "text-anchor": anchor, style: `fill: ${MUTED}; stroke: none` }, String(text));

/** The index of `eps` among the steps, with a fraction if it lies between two. */
function position(steps, eps) {
  const beyond = steps.findIndex((step) => step >= eps);
  const next = clamp(beyond, 1, steps.length - 1);
  return next - (steps[next] - eps) / (steps[next] - steps[next - 1]);
}

function isEven(steps) {
  return steps.every((step, k) => Math.abs(step - k * steps[1]) <= 1e-6 * steps[1]);
}

function marks(steps, even, width) {
  const share = LABEL_PIXELS / Math.max(width, LABEL_PIXELS);
  if (even) return ticks(0, steps.at(-1), steps.at(-1) * share * 0.8);
  const stride = Math.ceil(share * (steps.length - 1));
  return steps.filter((_, k) => (steps.length - 1 - k) % stride === 0);
}
