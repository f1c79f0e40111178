// Saves the picture, with its headline and legend, as a PNG file.

import { html } from "./dom.js";
import { traceMarker } from "./markers.js";
import { paint } from "./painter.js";

const SHARPNESS = 3;
const TITLE_PIXELS = 58;
const LINE_PIXELS = 20;
const EDGE = 12;

export function saveSlide(viewport, picture, header) {
  const { theme, scene } = picture;
  const canvas = html("canvas");
  const context = canvas.getContext("2d");
  const small = `13px ${theme.font}`;
  context.font = small;
  const legend = layOutLegend(context, picture, viewport.width);
  const top = (legend.at(-1)?.y ?? TITLE_PIXELS) + LINE_PIXELS / 2;
  const height = top + viewport.height + (scene.note ? LINE_PIXELS : 0);
  Object.assign(canvas, { width: SHARPNESS * viewport.width, height: SHARPNESS * height });
  context.scale(SHARPNESS, SHARPNESS);
  context.fillStyle = theme.background;
  context.fillRect(0, 0, viewport.width, height);

  const write = (text, x, y, font = small) => {
    Object.assign(context, { font, fillStyle: theme.text }).fillText(text, x, y, viewport.width - x - EDGE);
  };
  const textOf = (id) => header.querySelector(id).textContent;
  write(textOf("#headline"), EDGE, 28, `600 21px ${theme.font}`);
  write(`${textOf("#badge")}, in ${scene.norm}. ${textOf("#sentence")}`, EDGE, 48);
  write(scene.note, EDGE, height - 7);
  for (const { entry, x, y } of legend) {
    write(entry.name, x + 14, y);
    const path = new Path2D();
    traceMarker(path, entry.marker, x + 5, y - 4, 4.5);
    context.fillStyle = entry.color;
    context.fill(path);
  }

  context.translate(0, top);
  context.clip(new Path2D(`M0 0h${viewport.width}v${viewport.height}H0z`));
  paint(context, viewport, picture);
  html("a", { href: canvas.toDataURL("image/png"), download: `attack-eps-${picture.eps}.png` }).click();
}

function layOutLegend(context, { scene, labels }, width) {
  const present = new Set(labels);
  let [x, y] = [EDGE, TITLE_PIXELS + 12];
  return scene.classes
    .filter((_, label) => present.has(label))
    .map((entry) => {
      const room = context.measureText(entry.name).width + 28;
      if (x > EDGE && x + room > width) [x, y] = [EDGE, y + LINE_PIXELS];
      x += room;
      return { entry, x: x - room, y };
    });
}
