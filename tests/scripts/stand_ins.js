// The browser's edge: a source of frames, and elements that only hold what is set on them.

import { Store } from "../../advlab/live/static/store.js";

globalThis.document = { hidden: false };

const control = (name, kind, steps, more) => ({
  name,
  kind,
  steps,
  default: steps[0],
  typed_up_to: null,
  ...more,
});

export const SCENE = {
  kind: "scene",
  id: "iris",
  layout: "plane",
  axes: ["eps", "order", "page"],
  firstSeconds: 4,
  controls: [
    control("eps", "main", [0, 1, 2, 3], { typed_up_to: 100, symbol: "ε" }),
    control("order", "slider", [null, 2]),
    control("page", "pager", [0]),
  ],
};

export function opened(t, values = { eps: 1, order: null }) {
  t.mock.timers.enable({ apis: ["setTimeout", "setInterval"] });
  const [requests, commits] = [[], []];
  const source = { request: (fields) => requests.push(fields), close() {} };
  const store = new Store(source, () => {});
  store.onCommit = (edit) => commits.push(edit);
  const host = (told, revision = 0, token = "first") =>
    store.follow({ token, scene: "iris", values: told, revision });
  const frame = (eps, more) =>
    source.onMessage({ kind: "frame", eps, order: null, page: 0, final: true, ...more });
  host(values);
  source.onMessage(SCENE);
  return { store, source, requests, commits, host, frame, tick: (ms) => t.mock.timers.tick(ms) };
}

export function elements() {
  const made = {};
  const element = () => ({
    style: { setProperty() {} },
    querySelector: element,
    setAttribute(name, value) {
      this[name] = value;
    },
    removeAttribute(name) {
      delete this[name];
    },
    setCustomValidity(text) {
      this.complaint = text;
    },
    reportValidity() {
      return !this.complaint;
    },
  });
  return (selector) => (made[selector] ??= element());
}
