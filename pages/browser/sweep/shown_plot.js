import { SERIES_COLOURS } from "../common/chart.js";
import { html, svg } from "../common/dom.js";
import { shown } from "./sweep_grid.js";

/**
 * @param {number} row
 * @param {number} rows
 */
function colourOf(row, rows) {
  return `color: ${rows <= SERIES_COLOURS ? `var(--series-${row})` : `hsl(${Math.round(300 * row / rows)} 70% 50%)`}`;
}

/**
 * A plot that the program drew, with only these lines. A click picks the nearest mean, so that points can be small and close.
 * @param {string} drawing
 * @param {SweepSeries[]} lines
 * @param {(mark: SweepMark) => void} choose
 */
export function shownPlot(drawing, lines, choose) {
  const root = new DOMParser().parseFromString(drawing, "image/svg+xml").documentElement;
  root.setAttribute("viewBox", `0 0 ${root.getAttribute("width")} ${root.getAttribute("height")}`);
  root.setAttribute("style", `min-width: ${0.55 * Number(root.getAttribute("width"))}px`);
  const dots = new Map([...root.querySelectorAll("circle")].map((dot) => [Number(dot.dataset.point), dot]));
  const spots = lines.flatMap(({ marks }, row) => marks.flatMap((mark) => {
    const dot = dots.get(mark.point);
    dot?.classList.add("mark");
    dot?.append(svg("title", {}, `${mark.values.join(", ")}: ${shown(mark.estimate?.[0] ?? 0)}`));
    dot?.parentElement?.setAttribute("style", colourOf(row, lines.length));
    return dot ? [{ mark, dot }] : [];
  }));
  root.querySelectorAll(".series:not([style])").forEach((series) => series.remove());
  root.addEventListener("click", ({ clientX, clientY }) => {
    const distances = spots.map(({ dot }) => dot.getBoundingClientRect())
      .map(({ x, y, width }) => Math.hypot(x + width / 2 - clientX, y + width / 2 - clientY));
    choose(spots[distances.indexOf(distances.reduce((a, b) => Math.min(a, b)))].mark);
  });
  const entries = lines.map(({ name }, row) => html("li", { style: colourOf(row, lines.length) }, html("span", {}, name)));
  return [html("div", { class: "scroll sweep-plot" }, root), html("ul", { class: "legend" }, ...(lines.length > 1 ? entries : []))];
}
