// The live picture's entry point. Streamlit calls `update` after every run and `remove` at the end.

import { Curve } from "./curve.js";
import { attachHelp } from "./dom.js";
import { Editor } from "./editor.js";
import { Gallery } from "./gallery.js";
import { Headline, stateOf } from "./headline.js";
import { AttackMap } from "./map.js";
import { offerSaving } from "./slide.js";
import { Budget, Order, Travel } from "./sliders.js";
import { Store } from "./store.js";
import { Surround } from "./surround.js";

const mounted = new WeakMap();

export function update(component) {
  const root = component.parentElement.querySelector(".live");
  if (mounted.get(component.parentElement)?.root !== root) {
    remove(component);
    if (!root) return;
    mounted.set(component.parentElement, new Live(root, component.data.help));
  }
  mounted.get(component.parentElement)?.store.follow(component);
}

export function remove(component) {
  mounted.get(component.parentElement)?.close();
  mounted.delete(component.parentElement);
}

class Live {
  #scheduled = null;

  constructor(root, help) {
    const find = (selector) => root.querySelector(selector);
    const store = new Store(() => (this.#scheduled ??= requestAnimationFrame(() => this.#draw())));
    const editor = new Editor(find, store);
    const gallery = new Gallery(find, store);
    const [map, curve] = [new AttackMap(find, store, editor), new Curve(find, store)];
    Object.assign(this, { root, store });
    // Text comes first, because it decides how much room the pictures have.
    this.parts = [
      ...[Headline, Budget, Order, Travel].map((Part) => new Part(find, store)),
      editor,
      new Surround(find, store, editor, gallery),
      gallery,
      map,
      curve,
    ];
    offerSaving(find, store, map, curve);
    attachHelp(root, help);
    root.onkeydown = (event) => {
      if ((event.ctrlKey || event.metaKey) && event.key === "z" && event.target.type !== "text")
        editor.undo();
      // Streamlit takes a bare letter for a shortcut.
      if (event.key.length === 1) event.stopPropagation();
    };
    this.observer = new ResizeObserver(store.redraw);
    for (const part of ["#map", "#curve"]) this.observer.observe(find(part));
    this.onVisibility = () => store.refresh();
    document.addEventListener("visibilitychange", this.onVisibility);
    document.fonts.ready.then(store.redraw);
  }

  close() {
    cancelAnimationFrame(this.#scheduled);
    this.#scheduled = -1; // nothing is drawn again
    this.observer.disconnect();
    document.removeEventListener("visibilitychange", this.onVisibility);
    for (const part of [...this.parts, this.store]) part.close?.();
  }

  #draw() {
    this.#scheduled = null;
    const { root, store } = this;
    if (store.values.eps === undefined) return;
    for (const part of this.parts) part.draw();
    Object.assign(root.dataset, { state: stateOf(store), late: store.late, working: store.working });
  }
}
