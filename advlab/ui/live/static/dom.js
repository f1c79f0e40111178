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

/** Turns each `.help` into a question mark with a tooltip, which also describes its control. */
export function attachHelp(root, texts) {
  for (const help of root.querySelectorAll(".help")) {
    const name = help.dataset.for;
    const tooltip = html("span", { role: "tooltip", id: `${name}-help` }, texts[name] ?? help.textContent);
    help.replaceChildren(
      html("button", { "aria-label": "Help", "aria-describedby": tooltip.id }, "?"),
      tooltip,
    );
    root.querySelector(`#${name}`).setAttribute("aria-describedby", tooltip.id);
  }
}
