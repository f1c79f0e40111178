// A small table whose first row and first column are its headings.

import { changeDetector, html } from "../dom.js";

export class Table {
  #changed = changeDetector();

  constructor(panel, { description }) {
    this.node = panel.appendChild(html("table", { "aria-label": description }));
  }

  /** `content` has `rows` of text, and `colors` for the columns. */
  show(content) {
    if (!this.#changed(content)) return;
    const cell = (text, row, column) => {
      if (row && column) return html("td", {}, text);
      const color = !row && content.colors[column];
      const swatch = color ? [html("i", { style: `background: ${color}` })] : [];
      return html("th", { scope: row ? "row" : "col" }, ...swatch, text);
    };
    const rows = content?.rows ?? [];
    this.node.replaceChildren(
      ...rows.map((cells, row) => html("tr", {}, ...cells.map((text, column) => cell(text, row, column)))),
    );
  }

  close() {}
}
