// The headline, and the controls around the picture and the views.

import { changeDetector, html, rich, setText } from "../../static/dom.js";
import { epsText, parseNumber, roundStep, short } from "../../static/numbers.js";
import { place } from "../../static/sliders.js";
import { MAX_EPS, readLink } from "./link.js";
import { classesOf } from "./maths/groups.js";
import { copy, typed } from "./views/parts.js";

export class Settings {
  #headline = changeDetector();
  #orders = changeDetector();
  #budget = changeDetector();

  /** @param {import("./main.js").ByHand} page */
  constructor(page) {
    this.page = page;
    const { parts, host } = page;
    const examples = Object.entries(host.examples).map(([value, { title }]) =>
      html("option", { value }, title),
    );
    parts.examples.append(html("option", { value: "", hidden: "" }, "Your own"), ...examples);
    parts.examples.onchange = () =>
      page.start(readLink(`data=${parts.examples.value}&norm=${page.state.norm}`, host.examples).state);
    parts.norm.onchange = () => page.change({ norm: parts.norm.value });
    parts.order.onchange = () => page.change({ order: Number(parts.order.value) || null });
    parts.eps.oninput = () => page.change({ eps: Number(short(parts.eps.valueAsNumber, 12)) });
    this.showEps = typed(parts["exact-eps"], parseNumber, MAX_EPS, (eps) => page.change({ eps }));
    parts.settings.disabled = Boolean(host.locked);

    for (const button of parts.tabs.children) {
      const tab = button.value;
      button.hidden = host.tabs?.includes(tab) === false;
      button.onclick = () => {
        if (tab === page.state.tab) return;
        page.stepper.pause();
        page.change({ tab, step: 0, hidden: page.state.hidden || tab === "turn" });
        parts.panel.scrollTop = 0;
      };
    }
    parts.hide.onclick = () => page.change({ hidden: !page.state.hidden });
    parts["copy-link"].onclick = () => copy(page, parts["copy-link"], host.address(page.query));
    parts.download.onclick = () =>
      host
        .download(page.query)
        .catch(() => page.notify("**The file could not be fetched.** Is the server still running?"));
    parts.hide.hidden = Boolean(host.secret);
    parts["copy-link"].hidden = !host.address;
    parts.download.hidden = !host.download;
  }

  draw() {
    const { parts, state, host, picture } = this.page;
    const [title, premise] = this.#words();
    if (this.#headline(title)) parts.headline.replaceChildren(...rich(title));
    setText(parts.premise, premise);
    parts.premise.classList.toggle("caveat", this.page.problem.leftOut > 0);
    setText(parts.hide, state.hidden ? "Show the optimum" : "Hide the optimum");
    for (const button of parts.tabs.children) {
      button.setAttribute("aria-pressed", button.value === state.tab);
      if (button.value === state.tab) parts.panel.setAttribute("aria-label", button.textContent);
    }

    parts.examples.value = host.examples[state.data].points === state.points ? state.data : "";
    parts.norm.value = state.norm;
    const classes = classesOf(state.points).length;
    const order = state.order && state.order < classes ? state.order : "";
    if (this.#orders(classes)) {
      const orders = Array.from({ length: classes - 1 }, (_, at) =>
        html("option", { value: at + 1 }, `up to ${at + 1}`),
      );
      parts.order.replaceChildren(html("option", { value: "" }, "any"), ...orders);
    }
    parts.order.value = order;
    parts["order-label"].hidden = classes < 3 && !order;

    if (!this.#budget(state.eps, picture.extent)) return;
    const step = roundStep(picture.extent / 150);
    Object.assign(parts.eps, { step, max: short(Math.ceil(picture.extent / step) * step, 12) });
    place(parts.eps, Math.min(state.eps, parts.eps.max), epsText(state.eps));
    this.showEps(epsText(state.eps));
  }

  #words() {
    const { problem, optimum } = this.page;
    const premise = problem.leftOut
      ? `Only groups of order up to ${problem.order} count here. Larger ones fit too, and may force more.`
      : "An attacker moves each point by at most ε, so that different classes land in one place.";
    if (!optimum || !problem.points.length) return ["How much error can the attacker force?", premise];
    const { error } = optimum;
    if (problem.leftOut)
      return [`Groups of order up to ${problem.order} force an error of **${error}**`, premise];
    return [
      error.top
        ? `No classifier can get below an error of **${error}**`
        : "Nothing meets, so the least error is **0**",
      premise,
    ];
  }
}
