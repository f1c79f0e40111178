// Shows one screen at a time: the list of lessons, or a step beside its picture. The host supplies them.

import { html } from "../../static/dom.js";
import { showPicture } from "./pictures.js";

/**
 * @typedef {{ lesson: string, step: number, revealed: boolean }} Place
 * @typedef {object} Host
 * @property {(place: Place | null) => void} go asks for a screen; null is the list
 * @property {(root: ShadowRoot, picture: Values) => { update?(picture: Values): void, close(): void }} live
 */

const FEW_STEPS = 3; // a longer lesson has a button for each

/** @type {Map<string, number>} */
const guesses = new Map();
/** @type {Place?} */
let last = null;

/** The markup comes from text.py, which lets no script through. @param {string} tag @param {string} markup */
const marked = (tag, markup, attributes = {}) => Object.assign(html(tag, attributes), { innerHTML: markup });

/** @param {string[]} texts */
const warnings = (texts) => texts.map((text) => html("p", { class: "warning", role: "alert" }, text));

export class Player {
  #shown = "";
  #screen = null;
  #picture = null;
  #waiting = false;

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    this.root = root;
    this.host = host;
    // The buttons stay from screen to screen and keep the keyboard's focus, so Enter alone walks on.
    this.onward = this.#button("", () => this.#screen.onward, "primary");
    this.back = this.#button("Back", () => this.#screen.back);
    this.body = html("div", { class: "lesson-body", tabindex: 0, role: "group", "aria-label": "The step" });
    this.head = html("div", { class: "lesson-head" });
    const words = html("div", { class: "lesson-words" }, this.head, this.body);
    words.append(html("div", { class: "lesson-buttons" }, this.onward, this.back));
    this.step = html("div", { class: "lesson-step" }, words, (this.beside = html("div")));
    // Streamlit takes a bare letter for a shortcut.
    root.onkeydown = (event) => {
      if (event.key.length === 1) event.stopPropagation();
    };
  }

  /** @param {Values} screen as screens.py makes it, with the address's `query` */
  show(screen) {
    this.#waiting = false;
    this.root.ariaBusy = "false";
    const { picture, query, ...words } = screen;
    if (this.#shown === JSON.stringify(words)) return this.#picture?.update?.(picture);
    const sameStep = screen.place?.revealed && !this.#screen?.place?.revealed && this.step.isConnected;
    const focused = this.root.contains(document.activeElement);
    this.close();
    [this.#shown, this.#screen] = [JSON.stringify(words), screen];
    if (screen.place) this.#showStep(screen);
    else this.root.replaceChildren(...this.#contents(screen));
    if (focused && !this.root.contains(document.activeElement))
      this.root.querySelector("h1").focus({ preventScroll: true });
    if (sameStep) this.body.querySelector(".answer")?.scrollIntoView({ block: "nearest" });
    else
      for (let node = this.body.isConnected ? this.body : this.root; node; node = node.parentElement)
        node.scrollTop = 0;
  }

  close() {
    this.#picture?.close();
    this.#picture = null;
  }

  /** @param {string} label @param {() => Place | null} target */
  #button(label, target, kind = "") {
    const button = html("button", { class: kind }, label);
    button.onclick = (/** @type {MouseEvent} */ event) => {
      // The second click of two would land on the next screen's button.
      if (event.detail > 1 || this.#waiting || button.ariaDisabled === "true") return;
      this.#waiting = true;
      setTimeout(() => (this.#waiting = false), 3000);
      this.root.ariaBusy = "true";
      this.host.go(target());
    };
    return button;
  }

  /** @param {Values} screen */
  #contents({ lessons, warnings: faults, pages = [] }) {
    const cards = lessons.map(({ name, title, summary }, at) => {
      const begun = last?.lesson === name;
      const label = `${begun ? "Resume" : "Start"} lesson ${at + 1}`;
      const target = () => (begun ? last : { lesson: name, step: 1, revealed: false });
      const button = this.#button(label, target, begun || (!at && !last) ? "primary" : "");
      return html("li", {}, html("h2", {}, `${at + 1}. ${title}`), marked("div", summary), button);
    });
    const about =
      "An attacker may move every data point a little, by at most ε. How much error can that force on any " +
      "classifier? Each step shows an example, asks what you expect, and then works it out.";
    const links = pages.map(([href, title]) => html("a", { href }, title));
    return [
      html("h1", { tabindex: -1 }, "Lessons"),
      html("p", {}, about),
      links.length ? html("nav", { "aria-label": "More pages" }, ...links) : "",
      ...warnings(faults),
      html("ul", { class: "lesson-cards" }, ...cards),
    ];
  }

  /** @param {Values} screen */
  #jumps({ place, steps }) {
    const buttons = Array.from({ length: steps }, (_, at) => {
      const button = this.#button(String(at + 1), () => ({ ...place, step: at + 1, revealed: false }));
      return Object.assign(button, { ariaCurrent: at + 1 === place.step ? "step" : null });
    });
    return html("nav", { "aria-label": "Steps" }, ...buttons);
  }

  /** @param {Values} screen */
  #showStep(screen) {
    last = screen.place;
    const verdict = html("div", { class: "lesson-verdict" });
    this.head.replaceChildren(
      html(
        "div",
        {},
        screen.position,
        this.#button("All lessons", () => null, "plain"),
      ),
      html("h1", { tabindex: -1 }, screen.title),
      screen.steps > FEW_STEPS ? this.#jumps(screen) : "",
    );
    this.body.replaceChildren(
      marked("div", screen.text),
      marked("p", screen.question, { class: "question" }),
      screen.place.revealed ? answer(screen) : choices(screen),
      verdict,
      ...warnings([...screen.warnings, ...screen.slips]),
    );
    this.onward.textContent = screen.label;
    this.back.ariaDisabled = String(!screen.back);
    this.step.dataset.picture = screen.picture?.kind;
    this.beside.replaceWith((this.beside = html("div", { class: "lesson-picture" })));
    if (!this.step.isConnected) this.root.replaceChildren(this.step);
    if (screen.picture) this.#picture = showPicture(this.beside, screen, this.host, verdict);
  }
}

/** @param {Values} screen */
const keyOf = ({ place, choices }) => JSON.stringify([place.lesson, place.step, choices]);

/** @param {Values} screen */
function choices(screen) {
  const options = screen.choices.map((markup, at) => {
    const input = html("input", { type: "radio", name: "prediction" });
    input.checked = guesses.get(keyOf(screen)) === at;
    input.onchange = () => guesses.set(keyOf(screen), at);
    return html("label", {}, input, marked("span", markup));
  });
  return options.length ? html("fieldset", {}, html("legend", {}, "Your prediction"), ...options) : "";
}

/** @param {Values} screen */
function answer(screen) {
  const { choices, correct } = screen;
  const guess = guesses.get(keyOf(screen));
  const own =
    guess === correct ? "<br>You predicted it." : guess >= 0 ? `<br>You predicted: ${choices[guess]}` : "";
  const look = { class: guess === correct ? "result right" : "result" };
  const result = choices[correct] ? marked("p", `Answer: <b>${choices[correct]}</b>${own}`, look) : "";
  return html("div", { class: "answer", role: "status" }, result, marked("div", screen.answer ?? ""));
}
