// Moves the marks of a figure that Plotly has drawn, at a fraction of the cost of drawing it again.

const isPlain = ({ type, fill, line, xaxis, yaxis }) =>
  ["scatter", "bar"].includes(type) && !fill && !line?.shape && !xaxis && !yaxis;

const hasSteps = ({ marker }) => Array.isArray(marker?.color) && Boolean(marker.colorscale);

/** All that `moveMarks` cannot change, as text. Null if the marks decide an axis's range. */
export function restOf({ data, layout }) {
  if (!layout.xaxis?.range || !layout.yaxis?.range) return null;
  const traces = data.map((trace) => {
    const rest = { ...trace, hovertext: null, uid: null, name: trace.name?.replace(/\d/g, "0") };
    if (trace.type === "heatmap" && trace.opacity === 0) return { ...rest, text: null }; // only for hovering
    if (!isPlain(trace)) return trace;
    const marker = hasSteps(trace) ? { ...trace.marker, color: null } : trace.marker;
    return { ...rest, marker, x: trace.type === "bar" && trace.x, y: null, text: null };
  });
  const images = layout.images?.map(({ source, ...place }) => place);
  return JSON.stringify([traces, { ...layout, images }]);
}

/**
 * Makes the `chart` look like a figure with the same rest. Plotly's own data, and so its tooltips, stay behind.
 * False if the chart lacks an element for some mark.
 */
export function moveMarks(chart, { data, layout }) {
  const { xaxis, yaxis } = chart._fullLayout;
  const images = chart.querySelectorAll(".imagelayer image");
  const keys = [...chart.querySelectorAll(".legendtext")];
  return (
    pair(images, layout.images ?? [], (image, { source }) => set(image, "href", source)) &&
    data.every((trace, k) => {
      const { name, uid, visible } = chart._fullData[k];
      if (!isPlain(trace) || visible === "legendonly") return true;
      const key = keys.find((each) => each.dataset.unformatted === name);
      if (key && trace.name) write(key, trace.name);
      const places = trace.y.map((y, j) => (y === null ? null : [pixel(xaxis, trace.x[j]), pixel(yaxis, y)]));
      if (trace.type === "bar") return moveBars(chart.querySelectorAll(".barlayer .point path"), places);
      return moveScatter((part) => chart.querySelectorAll(`.trace${uid} ${part}`), trace, places);
    })
  );
}

const pixel = (axis, value) => axis.c2p(axis.d2c(value));

const moveBars = (bars, places) =>
  pair(bars, places, (bar, [, y]) => set(bar, "d", bar.getAttribute("d").replace(/V[^H]*/, `V${y}`)));

function moveScatter(find, trace, places) {
  const { mode = "", marker, text } = trace;
  const shown = places.filter(Boolean);
  if (mode.includes("lines")) {
    const path = places.map((place, j) => (place ? `${places[j - 1] ? "L" : "M"}${place}` : "")).join("");
    const [first, ...others] = find(".js-line"); // Plotly has one for each stretch between gaps
    if (first) set(first, "d", path);
    else if (shown.length > 1) return false;
    for (const line of others) line.remove();
  }
  const movePoint = (point, place, j) => {
    set(point, "transform", `translate(${place})`);
    if (!hasSteps(trace)) return;
    Object.assign(point.style, { fill: marker.colorscale[marker.color[j]][1], fillOpacity: 1 });
  };
  const moveLabel = (label, [x, y], j) => {
    set(label, "x", `${x}`);
    set(label, "y", `${y}`);
    write(label, text[j]);
  };
  return (
    (!mode.includes("markers") || pair(find(".point"), shown, movePoint)) &&
    (!mode.includes("text") || pair(find(".textpoint text"), shown, moveLabel))
  );
}

function pair(elements, values, move) {
  if (elements.length !== values.length) return false;
  values.forEach((value, k) => move(elements[k], value, k));
  return true;
}

function set(element, name, value) {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** Of Plotly's markup, numbers need only the characters that are given by their codes. */
function write(element, markup) {
  element.textContent = markup.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(Number(code)));
}
