// Lists the page's Plotly charts and saves each as an image for a slide, drawn by the browser.

// Laid out at half size and doubled, so that the text is large enough for a projector.
const SLIDE = { width: 960, height: 540, scale: 2 };

function background(chart) {
  const app = chart.closest('[data-testid="stApp"]');
  return app ? getComputedStyle(app).backgroundColor : "white";
}

async function save(chart, filename, format) {
  const layout = { ...structuredClone(chart.layout), paper_bgcolor: background(chart) };
  const margin = layout.margin ?? {};
  layout.margin = Object.fromEntries(["l", "r", "t", "b"].map((side) => [side, (margin[side] ?? 0) + 24]));
  const href = await window.Plotly.toImage({ data: chart.data, layout }, { ...SLIDE, format });
  // The link stays outside the page, where its click would close the menu.
  Object.assign(document.createElement("a"), { href, download: `${filename}.${format}` }).click();
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function row(chart, number, stem) {
  const description = chart.closest("[aria-label]")?.getAttribute("aria-label");
  const line = Object.assign(element("div", ""), { className: "row" });
  line.append(element("span", description ?? `Figure ${number}`));
  for (const format of ["png", "svg"]) {
    const button = element("button", format.toUpperCase());
    button.title = format === "png" ? "1920 × 1080 pixels" : "A drawing that stays sharp at any size";
    button.onclick = () => save(chart, `${stem}-figure${number}`, format);
    line.append(button);
  }
  return line;
}

export default function ({ data, parentElement }) {
  const list = parentElement.querySelector("div") ?? parentElement.appendChild(element("div", ""));
  let listed = null;

  // Charts come and go while a page fills in.
  function refresh() {
    const charts = [...document.querySelectorAll('[data-testid="stMain"] .js-plotly-plot')].filter((c) => c.data);
    if (listed?.length === charts.length && charts.every((chart, k) => chart === listed[k])) return;
    listed = charts;
    const note = charts.length
      ? "Each is saved as you see it, with its zoom and theme, in the shape of a 16:9 slide."
      : "Use the Save button on a picture.";
    list.replaceChildren(...charts.map((chart, k) => row(chart, k + 1, data.stem)), element("p", note));
  }

  refresh();
  const timer = setInterval(refresh, 500);
  return () => clearInterval(timer);
}
