// What the mouse, fingers and keyboard do in the picture.

import { pointAt } from "./marks.js";
import { clamp } from "../numbers.js";

const CLICK_PIXELS = 4;
const FINGER_PIXELS = 8;
const KEY_PIXELS = 8;
const KEY_PAUSE_MS = 400;
export const ZOOM_STEP = 1.4;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** Sets `map.pointer` to the pixel that is pointed at, and `map.byKeyboard` if the keys put it there. */
export function listen(map) {
  listenToPointer(map);
  listenToKeys(map);
}

const rowAt = (map, pixel, extra) =>
  map.store.drawing && pointAt(map.store.drawing, map.viewport, pixel, extra)?.index;

function listenToPointer(map) {
  const { canvas, store, editor } = map;
  let press = null;
  const pixelOf = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };

  canvas.onpointerdown = (event) => {
    if (event.button !== 0 || !event.isPrimary || !store.scene) return;
    const pixel = pixelOf(event);
    canvas.setPointerCapture(event.pointerId);
    const row = rowAt(map, pixel, event.pointerType === "touch" ? FINGER_PIXELS : 0);
    press = { pixel, row, moved: false, focus: map.focus };
    map.point(pixel);
  };

  canvas.onpointermove = (event) => {
    if (!event.isPrimary) return;
    const pixel = pixelOf(event);
    if (!press) return map.point(pixel);
    const [across, down] = [pixel[0] - press.pixel[0], pixel[1] - press.pixel[1]];
    if (!press.moved && Math.hypot(across, down) < CLICK_PIXELS) return;
    if (press.row == null) {
      map.viewport.pan(across, down);
    } else {
      if (!press.moved) editor.remember();
      editor.move(press.row, map.viewport.toPlane(pixel), map.viewport);
    }
    Object.assign(press, { pixel, moved: true });
    map.point(null);
  };

  canvas.onpointerup = () => {
    if (!press || press.moved) return;
    // A finger's first tap only explains the mark.
    const rows = map.opens(press.focus) && press.focus.rows;
    if (rows && String(rows) === String(map.focus?.rows)) store.onRows(rows);
    if (!store.drawing) return;
    if (press.row != null && editor.erasing) editor.remove(press.row);
    if (press.row == null && !editor.erasing) editor.add(map.viewport.toPlane(press.pixel), map.viewport);
    if (press.row == null) map.point(null);
  };

  canvas.onlostpointercapture = () => {
    press = null;
    store.commit();
  };

  // A finger leaves as soon as it lifts, and what it tapped should stay explained.
  canvas.onpointerleave = (event) => event.pointerType !== "touch" && map.point(null);

  canvas.oncontextmenu = (event) => {
    const row = rowAt(map, pixelOf(event));
    if (row == null) return;
    event.preventDefault();
    press = null;
    editor.remove(row);
  };

  canvas.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaMode ? 30 * event.deltaY : event.deltaY;
    map.zoomBy(Math.exp(-clamp(pixels, -200, 200) / (event.ctrlKey ? 100 : 500)), pixelOf(event));
  };
}

function listenToKeys(map) {
  const { canvas, store, editor } = map;
  let visited = -1;
  let carried = null;

  /** Put the cursor on a pixel, and pan if that lies outside. */
  const moveCursor = ([x, y]) => {
    const inside = [clamp(x, 16, map.viewport.width - 16), clamp(y, 16, map.viewport.height - 48)];
    map.viewport.pan(inside[0] - x, inside[1] - y);
    map.point(inside, true);
  };

  const visit = (direction) => {
    const places = store.drawing ?? map.painter?.tour ?? [];
    if (places.length === 0) return;
    visited = (Math.max(visited + direction, -1) + places.length) % places.length;
    moveCursor(map.viewport.toScreen(places[visited]));
  };

  const carry = (row, pixel) => {
    if (carried === null) editor.remember();
    carried = row;
    editor.move(row, map.viewport.toPlane(pixel), map.viewport);
    store.commit(KEY_PAUSE_MS);
  };

  const act = (event) => {
    const cursor = map.pointer ?? map.viewport.middle;
    const row = carried ?? rowAt(map, cursor);
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (key in ARROWS) {
      const next = cursor.map((value, axis) => value + KEY_PIXELS * ARROWS[key][axis]);
      if (event.shiftKey && row != null) carry(row, next);
      moveCursor(next);
    } else if (key === "n" || key === "p") visit(key === "n" ? 1 : -1);
    else if (key === "+" || key === "=") map.zoomBy(ZOOM_STEP, cursor);
    else if (key === "-") map.zoomBy(1 / ZOOM_STEP, cursor);
    else if (key === "0") map.framing.fit();
    else if ((key === "Enter" || key === " ") && store.drawing)
      editor.add(map.viewport.toPlane(cursor), map.viewport);
    else if (key === "Enter" && map.opens(map.focus)) store.onRows(map.focus.rows);
    else if ((key === "Delete" || key === "Backspace") && row != null) editor.remove(row);
    else return false;
    return true;
  };

  canvas.onkeydown = (event) => {
    if (!(event.shiftKey && event.key in ARROWS)) carried = null;
    if (store.scene && !event.ctrlKey && !event.metaKey && !event.altKey && act(event))
      event.preventDefault();
  };
  canvas.onfocus = () =>
    canvas.matches(":focus-visible") && store.scene && map.point(map.viewport.middle, true);
  canvas.onblur = () => map.point(null);
}
