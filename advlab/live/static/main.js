// A live view: the headline and the controls that all views share, around one renderer's pictures.

import * as attack from "./attack/renderer.js";
import * as barycenter from "./barycenter/renderer.js";
import { Dials } from "./dials.js";
import { attachHelp } from "./dom.js";
import * as figures from "./figures/renderer.js";
import { Headline, stateOf } from "./headline.js";
import { Player } from "./player.js";
import { Readout } from "./readout.js";
import { Store } from "./store.js";

// A renderer has a <template> of its name and exports `parts(find, store)`. It may export its own `Store`,
// and `describe(store, frame)` if frames have no words.
const RENDERERS = { attack, barycenter, figures };

/** Begin with `store.follow({ scene, values, revision: 0 })`. */
export class Live {
  #scheduled = null;

  constructor(root, name, /** @type {Source} */ source) {
    const renderer = RENDERERS[name];
    const find = (selector) => root.querySelector(selector);
    const add = (/** @type {string} */ id) => {
      const { content, dataset } = root.getRootNode().querySelector(`template#${id}`);
      if (id !== "shared") add(dataset.upon ?? "shared");
      for (const node of [...content.cloneNode(true).children])
        (find(node.dataset.into) ?? root).append(node);
    };
    root.replaceChildren();
    add(name);
    Object.assign(root.dataset, { renderer: name, state: "pending", late: true, working: true });

    const redraw = () => (this.#scheduled ??= requestAnimationFrame(() => this.#draw()));
    const store = new (renderer.Store ?? Store)(source, redraw);
    this.root = root;
    this.store = store;
    attachHelp(root);
    root.onkeydown = (event) => {
      // Streamlit takes a bare letter for a shortcut.
      if (event.key.length === 1) event.stopPropagation();
    };
    // Text comes first, because it decides how much room the pictures have.
    /** @type {Part[]} */
    this.parts = [
      new Headline(find, store, renderer.describe),
      new Player(find, store),
      new Dials(find, store),
      ...renderer.parts(find, store),
      Readout.of(root, store),
    ];
    this.observer = new ResizeObserver(redraw);
    for (const node of root.querySelectorAll("header, [data-resizes]")) this.observer.observe(node);
    this.onVisibility = () => store.refresh();
    document.addEventListener("visibilitychange", this.onVisibility);
    document.fonts.ready.then(redraw);
  }

  /**
   * A view of `messages` that are all there: a scene, and its frames.
   * @param {string[]} hidden any of "controls" and "answer"
   */
  static stored(root, name, messages, values, hidden = []) {
    /** @type {Source} */
    const source = { request() {}, close() {} };
    const live = new Live(root, name, source);
    root.dataset.hidden = hidden.join(" ");
    live.store.secret = hidden.includes("answer");
    for (const message of live.store.secret ? messages.slice(0, 1) : messages) source.onMessage(message);
    live.store.follow({ scene: messages[0].id, values, revision: 0 });
    return live;
  }

  close() {
    cancelAnimationFrame(this.#scheduled);
    this.#scheduled = -1; // nothing is drawn again
    this.observer.disconnect();
    document.removeEventListener("visibilitychange", this.onVisibility);
    for (const part of this.parts) part.close?.();
    this.store.close();
  }

  #draw() {
    this.#scheduled = null;
    const { root, store } = this;
    if (!store.values) return;
    for (const part of this.parts) part.draw();
    const loading = this.parts.some((part) => part.loading);
    const busy = this.parts.some((part) => part.busy);
    const [late, working] = [store.late || loading, store.working || loading || busy];
    Object.assign(root.dataset, { state: stateOf(store), late, working });
  }
}
