// Lists the page's Plotly charts and live pictures, and saves each as an image for a slide, drawn by the browser.

// Laid out at half size and doubled, so that the text is large enough for a projector.
const SLIDE = { width: 960, height: 540, scale: 2 };
const LINE = /.{1,150}(\s|$)/g;

const element = (/** @type {string} */ tag, /** @type {string} */ textContent, more = {}) =>
  Object.assign(document.createElement(tag), { textContent }, more);
const escaped = (/** @type {string} */ text) => element("p", text).innerHTML;

/** The live view's words, which hold its settings and say how sure it is. */
function wordsOf(/** @type {ShadowRoot?} */ view) {
  if (!view) return [];
  const text = (/** @type {string} */ id) => view.getElementById(id).textContent;
  const settings = [...view.querySelectorAll("input")]
    .filter((input) => input.hasAttribute("aria-valuetext") && input.offsetParent)
    .map((input) => `${input.labels[0]?.textContent}: ${input.getAttribute("aria-valuetext")}`);
  return [`${text("headline")} (${text("badge")}). ${text("caveat")}`, settings.join("; ")];
}

async function save(chart, /** @type {string} */ name, format, description, /** @type {string} */ about) {
  const lines = [...wordsOf(chart.parentElement.shadowRoot), about].flatMap(
    (words) => words.match(LINE) ?? [],
  );
  const subtitle = { text: lines.map(escaped).join("<br>"), font: { size: 12 } };
  const layout = structuredClone(chart.layout);
  const [l, r, t, b] = [..."lrtb"].map((side) => (layout.margin?.[side] ?? 0) + 24);
  layout.margin = { l, r, b, t: Math.max(t, 60) + 30 + 17 * lines.length };
  layout.title = { text: escaped(description), font: { size: 18 }, subtitle };
  Object.assign(layout.title, { x: 0.025, y: 0.96, xanchor: "left", yanchor: "top" });
  layout.paper_bgcolor = getComputedStyle(chart.closest('[data-testid="stApp"]')).backgroundColor;
  if (chart.cursorAt !== undefined) {
    const line = { color: "#858B98", width: 1.5, dash: "dot" };
    const mark = { type: "line", x0: chart.cursorAt, x1: chart.cursorAt, y0: 0, y1: 1, yref: "paper", line };
    layout.shapes = [...(layout.shapes ?? []), mark];
  }
  const href = await window.Plotly.toImage({ data: chart.data, layout }, { ...SLIDE, format });
  // The link stays outside the page, where its click would close the menu.
  element("a", "", { href, download: `${name}.${format}` }).click();
}

/** For a chart, or for the button with which a live picture saves itself. A click on that would close the menu. */
function row(figure, /** @type {number} */ number, { stem, about }) {
  const name = figure.dataset.figure ?? figure.closest("[aria-label]")?.ariaLabel ?? `Figure ${number}`;
  const line = element("p", "", { className: "bar" });
  line.append(element("span", name, { style: "flex: 1" }));
  for (const format of figure.data ? ["png", "svg"] : ["png"]) {
    const title = format === "png" ? "1920 × 1080 pixels" : "A drawing that stays sharp at any size";
    const onclick = () =>
      figure.data ? save(figure, `${stem}-figure${number}`, format, name, about) : figure.onclick();
    line.append(element("button", format.toUpperCase(), { title, onclick }));
  }
  return line;
}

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
    list.replaceChildren(...found.map((figure, k) => row(figure, k + 1, data)));
  }

  refresh();
  const timer = setInterval(refresh, 500);
  return () => clearInterval(timer);
}
