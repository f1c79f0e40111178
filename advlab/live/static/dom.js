// Building elements. Text always goes in as text, so labels can hold anything.

const SVG = "http://www.w3.org/2000/svg";

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(SVG, tag), attributes, children);

/** Leaves equal text alone, so that a screen reader does not repeat it. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Whether the visitor has fingers in place of a mouse, and so no right click and no hovering. */
export const byTouch = () => matchMedia("(pointer: coarse)").matches;

/** A function that says whether its arguments differ from those of its last call. */
export function changeDetector() {
  let last = [];
  return (...values) => {
    const changed = values.length !== last.length || values.some((value, k) => value !== last[k]);
    last = values;
    return changed;
  };
}

export const prefersCalm = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

/** Text as nodes. What stands between ** is bold, and an equation is not broken across lines. */
export function rich(text) {
  return text.split("**").flatMap((part, k) => {
    const nodes = part.split(/(\S+ = \S+)/).map((piece, j) => (j % 2 ? html("span", {}, piece) : piece));
    return k % 2 ? html("b", {}, ...nodes) : nodes;
  });
}

/** Shrinks text that overflows its box, so that long words never move what lies below. */
export function fitText(node) {
  for (let share = 1; share >= 0.7; share -= 0.05) {
    node.style.setProperty("--fit", share);
    if (node.scrollWidth <= node.clientWidth + 1 && node.scrollHeight <= node.clientHeight + 1) return;
  }
}

/** Turns each `.help` into a question mark with a tooltip, which also describes its control. */
export function attachHelp(root) {
  for (const help of root.querySelectorAll(".help")) {
    const name = help.dataset.for;
    const tooltip = html("span", { role: "tooltip", id: `${name}-tooltip` }, help.textContent);
    help.replaceChildren(
      html("button", { "aria-label": "Help", "aria-describedby": tooltip.id }, "?"),
      tooltip,
    );
    root.querySelector(`#${name}`).setAttribute("aria-describedby", tooltip.id);
  }
}

export const setHelp = (help, text) => setText(help.querySelector("[role=tooltip]"), text);

/** Puts a query in the address, with no new entry in the history. A sandboxed frame has none to keep. */
export function setAddress(/** @type {string} */ query, push = false) {
  try {
    history[push ? "pushState" : "replaceState"](
      history.state,
      "",
      `${location.href.split(/[?#]/)[0]}?${query}`,
    );
  } catch {
    // The page works without.
  }
}
