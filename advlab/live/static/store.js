// Everything that the parts show, kept in step with the host (the controls' values) and the source (the frames).

// The last frame stays this long, under its own headline, before it fades. Otherwise quick solves would flicker.
const LATE_MS = 150;

const keyOf = (names, values) => JSON.stringify(names.map((name) => values[name]));

/** The rule of `Control.checked` on the server. */
function checked(/** @type {Control} */ control, value) {
  if (control.kind === "pills")
    return control.steps.filter((step) => (value ?? control.default).includes(step));
  const typed = control.typed_up_to !== null && typeof value === "number";
  return typed || control.steps.includes(value) ? value : control.default;
}

export class Store {
  /** @type {Values?} */
  values = null; // as in the URL
  /** @type {Scene?} */
  scene = null;
  /** @type {Map<string, Frame>} */
  frames = new Map();
  frameCount = 0; // grows with every frame that arrives
  overrulings = 0; // grows whenever something outside sets the controls
  shown = null; // the last {scene, frame} that was current
  progress = null;
  late = false;
  secret = false; // no frame will come, since the answer is hidden
  outage = null; // why the source cannot be reached
  hostScene = null; // the id of the scene that the host shows
  draft = null; // the id of that scene in the middle of an edit
  /** @type {(edit: Values) => void} */
  onCommit = () => {};
  /** @type {(stale: boolean) => void} */
  onUnconfirmed = () => {};

  /** @type {((rows: number[]) => void)?} shows the rows behind a mark, if the host can */
  onRows = null;

  #source;
  #overviews = new Map();
  #pages = {};
  #edit = {}; // changes that the host has not confirmed
  #revision = 0;
  #committed = 0;
  #confirmed = 0;
  #told = null;
  #token = null;
  #seconds = 0;
  #lateTimer = null;
  #commitTimer = null;

  constructor(/** @type {Source} */ source, /** @type {() => void} */ redraw) {
    this.#source = Object.assign(source, { onMessage: (message) => this.#receive(message) });
    this.redraw = redraw;
  }

  /** Take the host's values, except those that the visitor has changed since its `revision`. */
  follow({ token = null, scene, values, revision }) {
    // A new token is a new session, as after a restart of the server. It has heard of no edit.
    const renewed = this.#told !== null && token !== this.#token;
    // New values that answer no edit of ours come from the sidebar, a lesson or the Back button, and they win.
    const told = JSON.stringify([scene, values]);
    const overruled = !renewed && told !== this.#told && revision <= this.#confirmed;
    if (overruled) this.overrulings += 1;
    if (overruled || revision >= this.#revision) [this.#edit, this.draft] = [{}, null];
    [this.#told, this.#token, this.#confirmed] = [told, token, revision];
    this.#revision = Math.max(this.#revision, revision);
    if (scene !== this.hostScene) [this.#pages, this.#seconds] = [{}, 0];
    this.hostScene = scene;
    this.#adopt({ ...values, ...this.#edit });
    if (renewed) {
      this.#committed = 0;
      this.commit();
    }
  }

  /** Show new values at once. `commit` then hands them to the host. A `draft` changes the scene itself. */
  change(values, { draft = false } = {}) {
    Object.assign(this.#edit, values);
    this.#revision += 1;
    if (draft) this.draft = `draft ${this.#revision}`;
    this.#adopt({ ...this.values, ...values });
  }

  commit(delayMs = 0) {
    clearTimeout(this.#commitTimer);
    const send = () => {
      if (this.#committed === this.#revision || Object.keys(this.#edit).length === 0) return;
      this.#committed = this.#revision;
      this.onCommit({ ...this.#edit, revision: this.#revision });
    };
    if (delayMs) this.#commitTimer = setTimeout(send, delayMs);
    else send();
  }

  set(values) {
    this.change(values);
    this.commit();
  }

  /** Turn a pager. */
  turn(name, page) {
    this.#pages[name] = page;
    this.refresh();
  }

  goOn() {
    this.#seconds = this.frame.moreSeconds;
    this.progress = null;
    this.refresh();
  }

  /** The value of each of the scene's controls. */
  get at() {
    const valueOf = (control) =>
      control.kind === "pager"
        ? (this.#pages[control.name] ?? 0)
        : checked(control, this.values[control.name]);
    return Object.fromEntries(this.scene?.controls.map((control) => [control.name, valueOf(control)]) ?? []);
  }

  /** The control with the Play button. */
  get main() {
    return this.scene?.controls[0];
  }

  /** Whether the scene is the one that the values belong to. */
  get settled() {
    return this.scene?.id === (this.draft ?? this.hostScene);
  }

  /** The frame for the controls as they stand, if it has arrived. */
  get frame() {
    return this.settled ? this.frameAt() : undefined;
  }

  /** The frame with some `changes` to the controls. */
  frameAt(changes = {}) {
    return this.frames.get(keyOf(this.scene.axes, { ...this.at, ...changes }));
  }

  /** The pictures that span the main control, for the other controls as they stand. */
  get overview() {
    return this.scene?.id === this.hostScene ? this.#overviews.get(this.#lineOf(this.at)) : undefined;
  }

  /** A control's steps, with a typed value in its place. */
  stepsOf(control) {
    const value = this.at[control.name];
    return control.steps.includes(value) ? control.steps : [...control.steps, value].sort((a, b) => a - b);
  }

  /** Whether the scene has nothing to compute. */
  get empty() {
    return false;
  }

  /** Whether the source is still working on what the controls ask for. */
  get working() {
    const { frame } = this;
    if (!frame) return !this.empty && !this.secret;
    if (frame.provisional) return true;
    return frame.final === false && frame.seconds < Math.max(this.#seconds, this.scene.firstSeconds);
  }

  refresh() {
    if (!this.values) return;
    const { hostScene, draft } = this;
    const state = { scene: hostScene, seconds: this.#seconds, hidden: document.hidden, draft };
    this.#source.request({ ...this.values, ...this.#pages, ...state });
    const { frame, scene } = this;
    if (frame && frame !== this.shown?.frame) this.shown = frame.error ? null : { scene, frame };
    if (this.empty) this.shown = null;
    if (frame || this.empty || this.secret) this.#notLate();
    else this.#lateTimer ??= setTimeout(() => this.#turnLate(), LATE_MS);
    this.redraw();
  }

  /** Take a new scene. The last frame stays in view only if the scene's `layout` does. */
  enter(scene) {
    if (!scene.layout || scene.layout !== this.scene?.layout) this.shown = null;
    [this.scene, this.frames, this.#overviews, this.progress] = [scene, new Map(), new Map(), null];
  }

  close() {
    clearTimeout(this.#commitTimer);
    this.#notLate();
    this.onUnconfirmed(false);
    this.#source.close();
  }

  #lineOf(values) {
    const others = this.scene.controls.slice(1).map((control) => control.name);
    return keyOf(others, values);
  }

  #adopt(values) {
    const axes = this.scene?.axes ?? [];
    if (keyOf(axes, values) !== keyOf(axes, this.values ?? {})) {
      [this.#pages, this.#seconds, this.progress] = [{}, 0, null];
    }
    this.values = values;
    this.onUnconfirmed(Object.keys(this.#edit).length > 0);
    this.refresh();
  }

  #receive(message) {
    this.outage = message.kind === "outage" ? message.text : null;
    if (message.kind === "progress") this.progress = message;
    if (message.kind === "scene") this.enter(message);
    if (message.kind === "overview") this.#overviews.set(this.#lineOf(message), message);
    if (message.kind === "frame") {
      this.frames.set(keyOf(this.scene.axes, message), message);
      this.frameCount += 1;
      if (!message.error && this.draft && message === this.frameAt()) {
        // A moving hand is always a little ahead of its solves. Show the newest.
        this.shown = { scene: this.scene, frame: message };
        this.#notLate();
      }
    }
    this.refresh();
  }

  #turnLate() {
    this.late = true;
    this.redraw();
  }

  #notLate() {
    clearTimeout(this.#lateTimer);
    [this.#lateTimer, this.late] = [null, false];
  }
}
