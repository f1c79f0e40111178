// The picture of the points and their attack, with its zoom and its tooltip.

import { changeDetector, html, setText } from "../dom.js";
import { listen, ZOOM_STEP } from "./gestures.js";
import { Glide } from "./glide.js";
import { markAt } from "./marks.js";
import { clamp } from "../numbers.js";
import { counted } from "./words.js";
/** @import { StageStore } from "./store.js" */

const KEYS = "Arrows move the cursor, N and P visit the marks, + and − zoom, 0 fits.";
const DRAWING_KEYS = "Enter adds a point, Shift with an arrow moves it, Delete removes it.";

export class PlaneMap {
  pointer = null;
  byKeyboard = false;
  painter = null; // of the picture as it stands
  #glide = new Glide();
  #changed = changeDetector();
  #lookChanged = changeDetector();
  #tipChanged = changeDetector();

  /** `Painter` is the subclass that paints it. */
  constructor(/** @type {Find} */ find, /** @type {StageStore} */ store, editor, Painter) {
    this.find = find;
    this.store = store;
    this.editor = editor;
    this.Painter = Painter;
    this.canvas = find("#picture");
    this.framing = editor.framing;
    this.viewport = this.framing.viewport;
    listen(this);
    find("#zoom-in").onclick = () => this.zoomBy(ZOOM_STEP);
    find("#zoom-out").onclick = () => this.zoomBy(1 / ZOOM_STEP);
    find("#fit").onclick = () => this.framing.fit();
    find("#fit-moves").onclick = () => this.framing.fitMoves();
  }

  point(pixel, byKeyboard = false) {
    this.pointer = pixel;
    this.byKeyboard = byKeyboard;
    this.store.redraw();
  }

  zoomBy(factor, anchor) {
    this.viewport.zoomBy(factor, anchor);
    this.store.redraw();
  }

  draw() {
    const { store, canvas, viewport, find } = this;
    if (!store.scene || store.showsImages) return;
    viewport.resize(canvas.clientWidth, canvas.clientHeight);
    this.framing.follow();
    this.#glide.follow(store.attack);
    const { progress } = this.#glide;
    const gliding = progress < 1 || this.framing.widening;
    find("#map").dataset.gliding = gliding;
    find("#fit-moves").disabled = !store.attack?.moves.length;
    if (gliding) store.redraw();
    const picture = this.picture();
    // The picture's values, with what stands for those that are made anew each time.
    const marks = {
      ...picture,
      labels: null,
      layers: String(picture.layers),
      theme: picture.theme.background,
    };
    if (this.#changed(...Object.values(marks), progress, viewport.signature, devicePixelRatio))
      this.painter = new this.Painter(canvas.getContext("2d"), viewport, picture);
    const focus = this.pointer && markAt(this.painter, this.pointer);
    // A pointer that stays on one mark, or on none, changes nothing in the picture.
    if (this.#lookChanged(this.painter, focus?.place, this.byKeyboard && this.pointer)) {
      const context = this.#clear();
      this.painter.paint(focus);
      if (this.byKeyboard) paintCursor(context, this.pointer, picture.theme.primary);
    }
    this.focus = focus;
    this.#explain(focus);
    const release = store.pinned ? " Click again, or press Esc, to show all." : "";
    setText(find("#remark"), (this.remarkOn(this.painter) + release).trim());
    find("#keys").hidden = !this.byKeyboard;
    setText(find("#keys"), store.drawing ? `${KEYS} ${DRAWING_KEYS}` : KEYS);
    const onMark = this.editor.erasing || this.opens(focus) ? "pointer" : "move";
    canvas.style.cursor =
      focus && (store.drawing || this.opens(focus)) ? onMark : store.drawing ? "crosshair" : "grab";
    // Until it is zoomed or drawn on, a finger on the picture scrolls the page.
    canvas.style.touchAction = store.drawing || viewport.zoom > 1 ? "none" : "pan-y";
  }

  /** What a picture leaves out or sums up. */
  remarkOn(painter) {
    const hidden = this.framing.onMoves && painter.points.filter((point) => !painter.shows(point)).length;
    const zoomed = hidden ? `Zoomed in on the moves, with ${counted(hidden, "point")} out of view.` : "";
    return `${painter.remark} ${zoomed}`.trim();
  }

  /** What there is to paint. */
  picture() {
    const { scene, drawing, attack, late, values, travel, frame, subject } = this.store;
    const style = getComputedStyle(this.canvas);
    const colors = ["text", "background", "primary"].map((name) =>
      style.getPropertyValue(`--st-${name}-color`),
    );
    return {
      scene,
      points: drawing ?? scene.points,
      labels: drawing?.map((row) => row[2]) ?? scene.labels,
      attack,
      glide: this.#glide,
      faded: late,
      stale: !frame,
      eps: attack && !late ? attack.frame.eps : values.eps,
      layers: values.layers,
      travel,
      subject,
      theme: { text: colors[0], background: colors[1], primary: colors[2], font: style.fontFamily },
    };
  }

  #clear() {
    const { canvas, viewport } = this;
    const [width, height] = [viewport.width, viewport.height].map((size) =>
      Math.round(size * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, viewport.width, viewport.height);
    return context;
  }

  /** Whether the host can show the rows behind a mark. */
  opens(focus) {
    return Boolean(focus?.rows && this.store.onRows && !this.store.drawing);
  }

  #explain(focus) {
    const tip = this.find("#tip");
    tip.hidden = !focus;
    if (!focus) return;
    const text = focus.text + (this.opens(focus) ? " Click for the rows." : "");
    if (this.#tipChanged(focus.title, text)) tip.replaceChildren(html("b", {}, focus.title), text);
    const [x, y] = this.pointer;
    const { width, height } = this.viewport;
    const room = Math.max(width - tip.offsetWidth, 0);
    // A bundle's moves spread far around it, so its words go to the far side.
    tip.style.left = `${focus.bundled ? (x > width / 2 ? 0 : room) : clamp(x - tip.offsetWidth / 2, 0, room)}px`;
    tip.style.top = `${y > height / 2 ? y - tip.offsetHeight - 48 : y + 48}px`;
  }
}

function paintCursor(context, [x, y], color) {
  Object.assign(context, { strokeStyle: color, lineWidth: 1.5, globalAlpha: 1 });
  context.stroke(new Path2D(`M${x - 12} ${y}h24M${x} ${y - 12}v24`));
}
