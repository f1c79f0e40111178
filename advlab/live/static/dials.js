// The view's other controls, built from the scene's list: sliders and switches beside the headline, and tabs
// and pills in the renderer's #choices, with the sliders that ask to be there.

import { attachHelp, changeDetector, html, setText } from "./dom.js";
import { epsText } from "./numbers.js";
import { follow, place } from "./sliders.js";
/** @import { Store } from "./store.js" */

const textOf = (control, step) =>
  control.texts[control.steps.indexOf(step)] ?? (typeof step === "number" ? epsText(step) : String(step));

function name(control, ...more) {
  const help = html("span", { class: "help", "data-for": control.name }, control.help);
  return [html("label", { for: control.name }, control.label), help, ...more];
}

// Each kind returns its element, and a function that shows a control's value in it.
const KINDS = {
  slider(control, store) {
    const input = html("input", { id: control.name, type: "range", min: 1, step: 1 });
    const label = html("span", { class: "value" });
    let steps = [];
    follow(input, store, (number) => store.change({ [control.name]: steps[number - 1] }));
    const show = (latest, value) => {
      if (latest !== control || !steps.includes(value)) [control, steps] = [latest, store.stepsOf(latest)];
      input.disabled = steps.length < 2;
      input.max = Math.max(steps.length, 2);
      place(input, input.disabled ? 2 : steps.indexOf(value) + 1, textOf(control, value));
      setText(label, textOf(control, value));
    };
    return [
      html("div", { class: "control" }, html("div", { class: "name" }, ...name(control, label)), input),
      show,
    ];
  },

  switch(control, store) {
    const input = html("input", { id: control.name, type: "checkbox" });
    input.onchange = () => store.set({ [control.name]: input.checked });
    return [
      html("div", { class: "name switch" }, input, ...name(control)),
      (_, value) => (input.checked = value),
    ];
  },

  tabs: (control, store) => buttons(control, (step) => store.set({ [control.name]: step })),

  pills: (control, store) =>
    buttons(control, (step) => {
      const on = store.at[control.name];
      store.set({ [control.name]: on.includes(step) ? on.filter((other) => other !== step) : [...on, step] });
    }),
};

function buttons(control, choose) {
  const row = control.steps.map((step) =>
    Object.assign(html("button", {}, textOf(control, step)), { onclick: () => choose(step) }),
  );
  const attributes = { class: `buttons ${control.kind}`, role: "group", "aria-label": control.label };
  const label = control.kind === "pills" ? [html("b", {}, control.label)] : [];
  const show = (_, value) =>
    row.forEach((button, k) =>
      button.setAttribute("aria-pressed", [value].flat().includes(control.steps[k])),
    );
  return [html("div", { ...attributes, title: control.help }, ...label, ...row), show];
}

export class Dials {
  #changed = changeDetector();
  #dials = [];

  constructor(/** @type {Find} */ find, /** @type {Store} */ store) {
    this.find = find;
    this.store = store;
  }

  draw() {
    const { scene, at } = this.store;
    const controls = scene?.controls.filter((control) => control.kind in KINDS) ?? [];
    // The same controls keep their elements in a new scene, and so the keyboard's focus.
    if (this.#changed(String(controls.map((control) => control.name)))) this.#build(controls);
    controls.forEach((control, k) => {
      const [node, show] = this.#dials[k];
      node.hidden = control.on_tabs.length > 0 && !control.on_tabs.includes(at.tab);
      node.hidden ||=
        control.seldom && at[control.name] === control.default && !node.matches(":focus-within");
      show(control, at[control.name]);
    });
  }

  #build(controls) {
    for (const [node] of this.#dials) node.remove();
    this.#dials = controls.map((control) => {
      const [node, show] = KINDS[control.kind](control, this.store);
      attachHelp(node);
      this.find(node.matches(".buttons") || control.on_stage ? "#choices" : "#dials").append(node);
      return [node, show];
    });
  }
}
