// A map's shading and points in plain SVG, for the second that Plotly takes to load.

import { svg } from "../dom.js";

/** Null unless the figure is a map. */
export function previewOf({ data, layout }) {
  if (!layout.images?.length) return null;
  const [{ source, x, y, sizex: width, sizey: height }] = layout.images;
  const points = data
    .filter(({ marker }) => marker?.colorscale)
    .flatMap(({ x: across, y: up, marker }) =>
      marker.color.map((step, k) =>
        svg("circle", {
          cx: (across[k] - x) / width,
          cy: (y - up[k]) / width,
          r: marker.size / 900,
          fill: marker.colorscale[step][1],
          stroke: marker.line.color,
          "stroke-width": 0.003,
        }),
      ),
    );
  const shading = svg("image", { href: source, width: 1, height: height / width });
  return svg("svg", { class: "preview", viewBox: `0 0 1 ${height / width}` }, shading, ...points);
}
