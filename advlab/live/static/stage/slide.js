// Saves a picture as a PNG file, under its headline.

import { html } from "../dom.js";
import { traceMarker } from "./markers.js";

const SLIDE = { width: 1920, height: 1080 };
// The widths at which the pictures are laid out. The narrower, the larger their text on the slide.
const WIDTHS = { map: 960, gallery: 864 };
const LINE_PIXELS = 20;
export const EDGE = 12;

/** Makes a button save what `draw(make)` returns, which is a slide from `make(width)` with a picture on it. */
export function offerSaving(button, name, map, draw) {
  button.onclick = async () => {
    const { find, store } = map;
    if (!store.scene) return;
    // During Play, the slider is ahead of the picture.
    const download = `${name}-eps${store.shown?.frame.eps ?? store.values.eps}.png`;
    const slide = await draw((width) => new Slide(find, map.picture(), width));
    html("a", { href: slide.canvas.toDataURL("image/png"), download }).click();
  };
}

export const drawStage = (make, map) =>
  map.store.showsImages ? drawCopy(make(WIDTHS.gallery), map.find("#gallery")) : drawMap(make, map);

/** A 16:9 canvas with the headline on it. Below that, `width` by `height` is left for the picture. */
class Slide {
  constructor(find, { theme, scene }, width) {
    const canvas = (this.canvas = html("canvas", SLIDE));
    const context = (this.context = canvas.getContext("2d"));
    const scale = SLIDE.width / width;
    this.theme = theme;
    this.width = width;
    context.fillStyle = theme.background;
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.scale(scale, scale);
    const text = (name) => find(name).textContent;
    let y = 28;
    this.write(text("#headline"), EDGE, y, "600 21px");
    if (text("#caveat")) this.write(text("#caveat"), EDGE, (y += LINE_PIXELS), "600 15px");
    this.write(`${text("#badge")}, in ${scene.norm}. ${text("#sentence")}`, EDGE, (y += LINE_PIXELS));
    for (const line of text("#meaning").match(new RegExp(`.{1,${width / 6}}(\\s|$)`, "g")) ?? [])
      this.write(line, EDGE, (y += 0.75 * LINE_PIXELS), "12px");
    const top = y + LINE_PIXELS / 2;
    context.translate(0, top);
    this.height = SLIDE.height / scale - top;
  }

  write(text, x, y, size = "13px") {
    Object.assign(this.context, { font: `${size} ${this.theme.font}`, fillStyle: this.theme.text });
    this.context.fillText(text, x, y, this.width - x - EDGE);
  }
}

function drawMap(make, map) {
  const [picture, slide] = [map.picture(), make(WIDTHS.map)];
  const { context, width } = slide;
  const legend = layOutLegend(picture, width);
  const top = (legend.at(-1)?.y ?? 0) + LINE_PIXELS / 2;
  const height = slide.height - top - (picture.scene.note ? LINE_PIXELS : 0);
  slide.write(picture.scene.note, EDGE, top + height + LINE_PIXELS - 7);
  for (const { entry, x, y } of legend) {
    slide.write(entry.name, x + 14, y);
    const path = new Path2D();
    traceMarker(path, entry.marker, x + 5, y - 4, 4.5);
    Object.assign(context, { fillStyle: entry.color }).fill(path);
  }
  context.translate(0, top);
  context.clip(new Path2D(`M0 0h${width}v${height}H0z`));
  const painter = new map.Painter(context, map.viewport.resized(width, height), picture);
  painter.paint();
  slide.write(map.remarkOn(painter), EDGE, 12);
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

/** Gives an element the slide's shape for a moment, and copies what is wholly in view of each of its children. */
export function drawCopy(slide, element) {
  const { scrollTop } = element;
  const { context, theme } = slide;
  element.classList.add("on-slide");
  Object.assign(element.style, { width: `${slide.width}px`, height: `${slide.height}px` });
  element.scrollTop = 0;
  const { left, top, bottom } = element.getBoundingClientRect();
  context.translate(-left, -top);
  Object.assign(context, { imageSmoothingEnabled: false, textBaseline: "middle" });
  for (const child of element.children) {
    if (child.getBoundingClientRect().bottom > bottom + 1) continue;
    context.globalAlpha = getComputedStyle(child).opacity;
    copy(context, child, theme);
  }
  element.classList.remove("on-slide");
  Object.assign(element.style, { width: "", height: "" });
  element.scrollTop = scrollTop;
  return slide;
}

/** Text is squeezed to end before `right`, where the page would cut it off. */
function copy(context, node, theme, right = Infinity) {
  if (node instanceof Text) {
    const range = new Range();
    range.selectNode(node);
    const { x, y, height } = range.getBoundingClientRect();
    const { color, fontWeight, fontSize } = getComputedStyle(node.parentElement);
    Object.assign(context, { fillStyle: color, font: `${fontWeight} ${fontSize} ${theme.font}` });
    if (height) context.fillText(node.data, x, y + height / 2, right - x);
    return;
  }
  const { x, y, width, height } = node.getBoundingClientRect();
  if (node instanceof HTMLCanvasElement) return context.drawImage(node, x, y, width, height);
  if (node.look) {
    const path = new Path2D();
    traceMarker(path, node.look.marker, x + width / 2, y + height / 2, width / 2.8);
    return Object.assign(context, { fillStyle: node.look.color }).fill(path);
  }
  Object.assign(context, { fillStyle: getComputedStyle(node).backgroundColor }).fillRect(x, y, width, height);
  for (const child of node.childNodes) copy(context, child, theme, Math.min(right, x + width));
}
