import { Plot, SERIES_COLOURS, extent, labelled, ticks } from "../common/chart.js";
import { html, svg } from "../common/dom.js";
import { intervalOf, shown } from "./sweep_grid.js";

const LETTER_PX = 7;
const FRAME_PX = 58;
const MOST_LABEL_LETTERS = 24;

/** @typedef {{places: number[], range: Pair, xTicks: [number, string][], isScale: boolean}} Across */

/**
 * Powers of ten, and their doubles and halves where there is room.
 * @param {Pair} exponents
 * @param {number} count
 * @returns {[number, string][]}
 */
function logarithmicTicks([low, high], count) {
  const factors = 3 * (high - low) > count ? [1] : [1, 2, 5];
  const powers = Array.from({ length: Math.floor(high) - Math.floor(low) + 1 }, (_, index) => Math.floor(low) + index);
  const round = powers.flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)))
    .filter((value) => Math.log10(value) >= low && Math.log10(value) <= high);
  return (round.length > 1 ? round : ticks([10 ** low, 10 ** high], count)).map((value) => [Math.log10(value), String(value)]);
}

/**
 * Numbers lie where they belong on a scale, and other values get a column each.
 * @param {SweepAxis} axis
 * @param {boolean} isLogarithmic
 * @param {number} width
 * @returns {Across}
 */
function acrossOf({ values, numbers }, isLogarithmic, width) {
  const places = numbers?.map((number) => (isLogarithmic ? Math.log10(number) : number)) ?? [];
  const [low, high] = extent(places);
  if (low < high) {
    const margin = (high - low) * 20 / width;
    /** @type {Pair} */
    const range = [low - margin, high + margin];
    const letters = extent((numbers ?? []).map((number) => String(number).length))[1];
    const count = Math.max(3, width / Math.max(60, (letters + 3) * LETTER_PX));
    return { places, range, xTicks: isLogarithmic ? logarithmicTicks(range, count) : labelled(ticks(range, count)), isScale: true };
  }
  const labels = values.map((value) => (value.length > MOST_LABEL_LETTERS ? `…${value.slice(1 - MOST_LABEL_LETTERS)}` : value));
  return { places: [...values.keys()], range: [-0.5, values.length - 0.5], xTicks: [...labels.entries()], isScale: false };
}

/**
 * It shows nothing that the figure cannot be, and does not blow up a trifling difference.
 * @param {Pair} ends
 * @param {SweepFigure} figure
 * @returns {Pair}
 */
function figureRange([low, high], { ceiling }) {
  const margin = Math.max((high - low) / 20, high / 100) || (ceiling ?? 1);
  return [Math.max(0, low - margin), Math.min(ceiling ?? Infinity, high + margin)];
}

/**
 * @param {number} row
 * @param {number} rows
 */
function colourOf(row, rows) {
  return `color: ${rows <= SERIES_COLOURS ? `var(--series-${row})` : `hsl(${Math.round(300 * row / rows)} 70% 50%)`}`;
}

/**
 * A mean, its interval, and room to click.
 * @param {Plot} plot
 * @param {number} x in pixels
 * @param {SweepEstimate} estimate
 * @param {SweepFigure} figure
 * @param {number} radius
 */
function markOf(plot, x, estimate, figure, radius) {
  const [low, high] = intervalOf(estimate, figure).map(plot.y);
  const cap = `m${-radius} 0h${2 * radius}m${-radius} 0`;
  const centre = { cx: x, cy: plot.y(estimate[0]) };
  return svg("g", { class: "mark" },
    svg("path", { class: "interval", d: `M${x} ${low}${cap}V${high}${cap}` }),
    svg("circle", { class: "fill", ...centre, r: radius }),
    svg("circle", { class: "ring", ...centre, r: radius + 3 }));
}

/**
 * A click picks the nearest mean, so that points can be small and close.
 * @param {SVGSVGElement} root
 * @param {{mark: SweepMark, x: number, y: number}[]} spots
 * @param {(mark: SweepMark) => void} choose
 */
function chooseOnClick(root, spots, choose) {
  root.addEventListener("click", ({ clientX, clientY }) => {
    const { left, top } = root.getBoundingClientRect();
    const distance = (/** @type {{x: number, y: number}} */ { x, y }) => Math.hypot(left + x - clientX, top + y - clientY);
    choose(spots.reduce((nearest, spot) => (distance(spot) < distance(nearest) ? spot : nearest)).mark);
  });
}

/**
 * Some mark must have the figure.
 * @param {SweepSeries[]} lines
 * @param {{axis: SweepAxis, figure: SweepFigure, isLogarithmic: boolean, width: number}} options
 * @param {(mark: SweepMark) => void} choose
 */
export function sweepPlot(lines, { axis, figure, isLogarithmic, width }, choose) {
  const { places, range, xTicks, isScale } = acrossOf(axis, isLogarithmic, width - FRAME_PX);
  const columnPx = extent(xTicks.map(([, text]) => Math.max((text.length + 1) * LETTER_PX, 4 * lines.length)))[1];
  const innerPx = Math.max(width - FRAME_PX, isScale ? 0 : columnPx * places.length);
  const ends = lines.flatMap(({ marks }) => marks.flatMap(({ estimate }) => (estimate ? intervalOf(estimate, figure) : [])));
  const plot = new Plot({
    title: axis.key ? `${figure.label} against ${axis.key}` : figure.label, width: innerPx + FRAME_PX, height: 380,
    x: range, xTicks, xLabel: axis.key, y: figureRange(extent(ends), figure), yLabel: figure.label,
  });
  // The lines stand a little apart, so that one does not hide another.
  const gapPx = Math.min(isScale ? 4 : 14, innerPx / places.length / lines.length / (isScale ? 4 : 1.5));
  const radius = innerPx / places.length < 10 ? 1.5 : 3.5;
  /** @type {{mark: SweepMark, x: number, y: number}[]} */
  const spots = [];
  for (const [row, { marks }] of lines.entries()) {
    const line = svg("path", { class: "line" });
    const group = svg("g", { class: "series", style: colourOf(row, lines.length) }, line);
    let [path, pen] = ["", "M"];
    for (const mark of marks.toSorted((a, b) => places[a.column] - places[b.column])) {
      if (mark.estimate) {
        const [x, y] = [plot.x(places[mark.column]) + gapPx * (row - (lines.length - 1) / 2), plot.y(mark.estimate[0])];
        const drawn = markOf(plot, x, mark.estimate, figure, radius);
        drawn.dataset.point = String(mark.point);
        drawn.append(svg("title", {}, `${mark.values.join(", ")}: ${shown(mark.estimate[0])}`));
        group.append(drawn);
        spots.push({ mark, x, y });
        path += `${pen}${x.toFixed(1)} ${y.toFixed(1)}`;
      }
      pen = mark.estimate && isScale ? "L" : "M";
    }
    line.setAttribute("d", path);
    plot.root.append(group);
  }
  chooseOnClick(plot.root, spots, choose);
  const entries = lines.map(({ name }, row) => html("li", { style: colourOf(row, lines.length) }, html("span", {}, name)));
  return [html("div", { class: "scroll sweep-plot" }, plot.root), html("ul", { class: "legend" }, ...(lines.length > 1 ? entries : []))];
}
