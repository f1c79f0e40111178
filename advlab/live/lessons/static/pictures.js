// Each kind of picture that stands beside a step.

import { ByHand } from "../../by_hand/static/main.js";
import { html } from "../../static/dom.js";
import { Chart } from "../../static/figures/chart.js";
import { Live } from "../../static/main.js";
import { figureTable, Readout } from "../../static/readout.js";
import { setExercise } from "./exercise.js";

/**
 * Returns what takes it down. An exercise says in `verdict` how it stands.
 * @param {HTMLElement} place @param {Values} screen @param {import("./player.js").Host} host @param {HTMLElement} verdict
 */
export function showPicture(place, screen, host, verdict) {
  const { picture } = screen;
  const root = place.attachShadow({ mode: "open" });
  const name = picture.kind === "by-hand" ? "by-hand" : "live";
  root.append(
    /** @type {HTMLTemplateElement} */ (document.getElementById(`${name}-picture`)).content.cloneNode(true),
  );
  if (picture.kind === "live") return host.live(root, picture);
  if (picture.kind === "figure") return figure(root.querySelector(".live"), picture);
  if (picture.kind === "points") {
    const { scene, values } = picture;
    return Live.stored(root.querySelector(".live"), "attack", [scene], values, ["controls", "answer"]);
  }
  const page = new ByHand(root.querySelector(".by-hand"), { ...picture, embedded: true });
  page.open(picture.query);
  if (picture.exercise) setExercise(page, screen, verdict);
  return page;
}

/** @param {HTMLElement} root @param {Values} picture */
function figure(root, { figure, description, caption }) {
  const panel = html("section", { class: "card panel" });
  const note = Object.assign(html("div", { class: "caption" }), { innerHTML: caption });
  root.append(html("div", { class: "still" }, panel, note));
  new Readout(root, () => [figureTable(description, figure)]);
  const draw = () => {
    if (!root.isConnected) return;
    chart.measure();
    chart.show(figure, "still", null);
    root.dataset.working = String(chart.loading);
  };
  const chart = new Chart(panel, { name: "still", description }, draw, () => {});
  const observer = new ResizeObserver(draw);
  observer.observe(panel);
  return { close: () => [observer.disconnect(), chart.close()] };
}
