// Parts a figure into its marks, which Plotly can move cheaply, and the rest, which takes a full redraw.

// What `Plotly.animate` brings up to date without a redraw. A heat map counts only if it is there to be hovered.
const MOVABLE = { scatter: ["x", "y", "text", "hovertext"], bar: ["y", "hovertext"], heatmap: ["text"] };

/**
 * `marks` is a frame for `Plotly.animate`. It turns any figure with the same `rest` into this one.
 * The result is null if the marks decide more than their own places, such as an axis's range.
 */
export function split({ data, layout }) {
  const steady = layout.xaxis?.range && layout.yaxis?.range;
  if (!steady || !data.every(isMovable)) return null;
  const traces = data.map(splitTrace);
  const images = layout.images?.map(({ source, ...place }) => place);
  return {
    marks: {
      // Plotly drops a layer whose traces are all left out, so unchanged ones go too.
      data: traces.map(({ marks }) => marks),
      layout: images && { images: layout.images.map(({ source }) => ({ source })) },
    },
    rest: JSON.stringify([traces.map(({ rest }) => rest), { ...layout, images }]),
  };
}

const isMovable = ({ type, opacity, xaxis, yaxis }) =>
  type in MOVABLE && (type !== "heatmap" || opacity === 0) && !xaxis && !yaxis;

// An empty trace leaves the legend, so an empty array is part of the rest.
const isFilled = (values) => (Array.isArray(values) ? values.length > 0 : Boolean(values?.bdata));

function splitTrace(trace) {
  const [marks, rest] = [/** @type {Values} */ ({}), { ...trace }];
  for (const name of MOVABLE[trace.type]) {
    if (isFilled(trace[name]) || (name === "hovertext" && trace[name])) {
      [marks[name], rest[name]] = [trace[name], true];
    }
  }
  if (trace.type === "scatter" && trace.showlegend === false && isFilled(trace.marker?.color)) {
    [marks.marker, rest.marker] = [{ color: trace.marker.color }, { ...trace.marker, color: true }];
  }
  return { marks, rest };
}
