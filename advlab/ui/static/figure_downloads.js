// Lists the page's Plotly charts and live pictures, and saves each as an image for a slide, drawn by the browser.

// Laid out at half size and doubled, so that the text is large enough for a projector.
const SLIDE = { width: 960, height: 540, scale: 2 };

function background(chart) {
  const app = chart.closest('[data-testid="stApp"]');
  return app ? getComputedStyle(app).backgroundColor : "white";
}

/**
 * The figure's name and the live view's words, which hold its settings and say how sure it is.
 * @param {Element} chart
 * @param {string} description
 * @param {string} about
 */
function heading(chart, description, about) {
  const words = (/** @type {string} */ id) =>
    chart.parentElement?.shadowRoot?.getElementById(id)?.textContent;
  const settings = [...(chart.parentElement?.shadowRoot?.querySelectorAll("input") ?? [])]
    .filter((input) => input.hasAttribute("aria-valuetext"))
    .filter((input) => input instanceof HTMLInputElement && input.offsetParent)
    .map((input) => `${input.labels[0]?.textContent}: ${input.getAttribute("aria-valuetext")}`);
  const verdict = words("headline") ? `${words("headline")} (${words("badge")}). ${words("caveat")}` : "";
  const lines = [verdict, about, settings.join("; ")]
    .filter(Boolean)
    .map((line) => element("p", line).innerHTML);
  const subtitle = { text: lines.join("<br>"), font: { size: 12 } };
  const place = { x: 0.025, y: 0.96, xanchor: "left", yanchor: "top" };
  const title = { text: element("p", description).innerHTML, font: { size: 18 }, subtitle, ...place };
  return { title, pixels: 30 + 17 * lines.length };
}

async function save(chart, filename, format, { title, pixels }) {
  const layout = { ...structuredClone(chart.layout), paper_bgcolor: background(chart) };
  const margin = layout.margin ?? {};
  layout.margin = Object.fromEntries(["l", "r", "t", "b"].map((side) => [side, (margin[side] ?? 0) + 24]));
  layout.title = title;
  layout.margin.t = Math.max(layout.margin.t, 60) + pixels;
  if (chart.cursorAt !== undefined) {
    const line = { color: "#858B98", width: 1.5, dash: "dot" };
    const mark = { type: "line", x0: chart.cursorAt, x1: chart.cursorAt, y0: 0, y1: 1, yref: "paper", line };
    layout.shapes = [...(layout.shapes ?? []), mark];
  }
  const href = await window.Plotly.toImage({ data: chart.data, layout }, { ...SLIDE, format });
  // The link stays outside the page, where its click would close the menu.
  Object.assign(document.createElement("a"), { href, download: `${filename}.${format}` }).click();
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function row(description, savers) {
  const line = Object.assign(element("div", ""), { className: "row" });
  line.append(element("span", description));
  for (const [format, onclick] of Object.entries(savers)) {
    const title = format === "png" ? "1920 × 1080 pixels" : "A drawing that stays sharp at any size";
    line.append(Object.assign(element("button", format.toUpperCase()), { title, onclick }));
  }
  return line;
}

function chartRow(chart, number, { stem, about }) {
  const description = chart.closest("[aria-label]")?.getAttribute("aria-label") ?? `Figure ${number}`;
  const saver = (format) => () =>
    save(chart, `${stem}-figure${number}`, format, heading(chart, description, about));
  return row(description, { png: saver("png"), svg: saver("svg") });
}

// The live picture saves itself. Its handler is called directly, since a click there would close the menu.
const liveRow = (button) => row(button.dataset.figure, { png: () => button.onclick() });

function figures() {
  /** @type {any[]} Plotly keeps a figure's `data` on its element */
  const charts = [...document.querySelectorAll('[data-testid="stMain"] .js-plotly-plot')];
  const live = [...document.querySelectorAll(".st-key-live *")].flatMap((host) => [
    ...(host.shadowRoot?.querySelectorAll("[data-figure]") ?? []),
  ]);
  return [...live, ...charts.filter((chart) => chart.data)];
}

export default function ({ data, parentElement }) {
  // Not a div: Streamlit keeps the style sheet in one.
  const list = parentElement.querySelector("section") ?? parentElement.appendChild(element("section", ""));
  let listed = null;

  // Charts come and go while a page fills in.
  function refresh() {
    const found = figures();
    if (listed?.length === found.length && found.every((figure, k) => figure === listed[k])) return;
    listed = found;
    const note = found.length
      ? "Each is saved as you see it, with its zoom and theme, in the shape of a 16:9 slide."
      : "This page shows no figure at the moment.";
    const rows = found.map((figure, k) => (figure.data ? chartRow(figure, k + 1, data) : liveRow(figure)));
    list.replaceChildren(...rows, element("p", note));
  }

  refresh();
  const timer = setInterval(refresh, 500);
  return () => clearInterval(timer);
}
