// Saves the picture, the gallery or the curve as a PNG file, under its headline.

import { html } from "./dom.js";
import { traceMarker } from "./markers.js";
import { paint } from "./painter.js";

const SHARPNESS = 3;
const SLIDE = { width: 1920, height: 1080 };
const TITLE_PIXELS = 58;
const LINE_PIXELS = 20;
const EDGE = 12;
const CURVE = { width: 640, height: 300 };
const SVG_STYLES = [
  "fill",
  "stroke",
  "stroke-width",
  "stroke-linecap",
  "stroke-dasharray",
  "opacity",
  "font",
];

export function offerSaving(find, store, map, curve) {
  const saver = (name, draw) => async () => {
    if (!store.scene) return;
    const slide = await draw((width, height) => new Slide(find, map.picture(), width, height));
    html("a", {
      href: slide.framed().toDataURL("image/png"),
      download: `${name}-eps${store.values.eps}.png`,
    }).click();
  };
  find("#save").onclick = saver("attack", (make) =>
    store.showsImages ? drawGallery(make, find("#gallery")) : drawMap(make, map),
  );
  find("#save-curve").onclick = saver("curve", (make) => drawCurve(make, curve));
}

/** A canvas with the headline on it, and room of the given size below. */
class Slide {
  constructor(find, { theme, scene }, width, height) {
    const canvas = html("canvas", { width: SHARPNESS * width, height: SHARPNESS * (TITLE_PIXELS + height) });
    const context = canvas.getContext("2d");
    Object.assign(this, { canvas, context, theme, width });
    context.fillStyle = theme.background;
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.scale(SHARPNESS, SHARPNESS);
    this.write(find("#headline").textContent, EDGE, 28, "600 21px");
    this.write(`${find("#badge").textContent}, in ${scene.norm}. ${find("#sentence").textContent}`, EDGE, 48);
    context.translate(0, TITLE_PIXELS);
  }

  /** The canvas, as large as fits in the middle of a 16:9 slide. */
  framed() {
    const frame = html("canvas", SLIDE);
    const context = Object.assign(frame.getContext("2d"), {
      fillStyle: this.theme.background,
      imageSmoothingQuality: "high",
    });
    const scale = Math.min(SLIDE.width / this.canvas.width, SLIDE.height / this.canvas.height);
    const [width, height] = [scale * this.canvas.width, scale * this.canvas.height];
    context.fillRect(0, 0, SLIDE.width, SLIDE.height);
    context.drawImage(this.canvas, (SLIDE.width - width) / 2, (SLIDE.height - height) / 2, width, height);
    return frame;
  }

  write(text, x, y, size = "13px") {
    Object.assign(this.context, { font: `${size} ${this.theme.font}`, fillStyle: this.theme.text });
    this.context.fillText(text, x, y, this.width - x - EDGE);
  }
}

function drawMap(make, map) {
  const [picture, { width, height }] = [map.picture(), map.viewport];
  const legend = layOutLegend(picture, width);
  const top = (legend.at(-1)?.y ?? 0) + LINE_PIXELS / 2;
  const slide = make(width, top + height + (picture.scene.note ? LINE_PIXELS : 0));
  const { context } = slide;
  slide.write(picture.scene.note, EDGE, top + height + LINE_PIXELS - 7);
  for (const { entry, x, y } of legend) {
    slide.write(entry.name, x + 14, y);
    const path = new Path2D();
    traceMarker(path, entry.marker, x + 5, y - 4, 4.5);
    Object.assign(context, { fillStyle: entry.color }).fill(path);
  }
  context.translate(0, top);
  context.clip(new Path2D(`M0 0h${width}v${height}H0z`));
  paint(context, map.viewport, picture);
  return slide;
}

function layOutLegend({ scene, labels, theme }, width) {
  const ruler = Object.assign(html("canvas").getContext("2d"), { font: `13px ${theme.font}` });
  const present = new Set(labels);
  let [x, y] = [EDGE, 12];
  return scene.classes
    .filter((_, label) => present.has(label))
    .map((entry) => {
      const room = ruler.measureText(entry.name).width + 28;
      if (x > EDGE && x + room > width) [x, y] = [EDGE, y + LINE_PIXELS];
      x += room;
      return { entry, x: x - room, y };
    });
}

/** Copies each tile and caption in view from where the page has put it. */
function drawGallery(make, gallery) {
  const slide = make(gallery.clientWidth, gallery.clientHeight);
  const { left, top, bottom } = gallery.getBoundingClientRect();
  const { context } = slide;
  context.translate(-left, -top);
  Object.assign(context, {
    imageSmoothingEnabled: false,
    textAlign: "center",
    font: `12px ${slide.theme.font}`,
  });
  for (const node of gallery.querySelectorAll("canvas, span, p")) {
    const { x, y, width, height } = node.getBoundingClientRect();
    const card = node.closest(".meeting")?.getBoundingClientRect();
    if (card && (card.top < top || card.bottom > bottom)) continue;
    if (node instanceof HTMLCanvasElement) context.drawImage(node, x, y, width, height);
    else context.fillText(node.textContent, x + width / 2, y + 12, width);
  }
  return slide;
}

async function drawCurve(make, curve) {
  curve.plot(CURVE.width, CURVE.height);
  const copy = curve.node.cloneNode(true);
  const originals = curve.node.querySelectorAll("*");
  // An image has no access to the page's style sheet.
  copy.querySelectorAll("*").forEach((node, k) => {
    const style = getComputedStyle(originals[k]);
    for (const name of SVG_STYLES) node.style.setProperty(name, style.getPropertyValue(name));
  });
  curve.plot();
  for (const [name, size] of Object.entries(CURVE)) copy.setAttribute(name, size);
  const image = html("img", {
    src: `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`,
  });
  await image.decode();
  const slide = make(CURVE.width + 2 * EDGE, CURVE.height + EDGE);
  slide.context.drawImage(image, EDGE, 0);
  return slide;
}
