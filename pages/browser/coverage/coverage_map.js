import { legend } from "../common/chart.js";
import { html, remark, svg } from "../common/dom.js";
import { scaleBar } from "../common/network_view.js";
import { markPointed, namedSites } from "../common/survey_parts.js";

const UNSUPPORTED = "#b4b9c0";
const TALLEST_MAP = 620;

/**
 * Classes of value, of which each but the first begins at one of `steps`.
 * @typedef {{name: string, part: 0 | 1, steps: number[], colours: string[]}} Layer
 */

/**
 * @param {number} needed_db
 * @returns {Layer}
 */
export function marginLayer(needed_db) {
  return { name: "Margin", part: 0, steps: [0, 5, 10, 20, 30].map((db) => needed_db + db),
    colours: ["#c4372c", "#f4a259", "#f7e8a4", "#a6d3e3", "#5b9bcc", "#2b559c"] };
}

/**
 * @param {CoverageGrid} grid
 * @returns {Layer}
 */
export function sigmaLayer(grid) {
  const sigmas = grid.tenths.flatMap((cell) => (cell ? [cell[1] / 10] : [])).sort((a, b) => a - b);
  const [low, high] = [0.02, 0.98].map((share) => sigmas[Math.floor(share * sigmas.length)] ?? 0);
  const step = [0.5, 1, 2].find((each) => 5 * each >= high - low) ?? 3;
  return { name: "Uncertainty", part: 1, steps: [1, 2, 3, 4].map((index) => (Math.floor(low / step) + index) * step),
    colours: ["#fdf4e3", "#fbc9b5", "#ee8aa6", "#b8479c", "#5f1a7a"] };
}

/** @param {Layer} layer */
function layerLegend({ steps, colours }) {
  const labels = [`under ${steps[0]} dB`, ...steps.map((from, index) => (index + 1 < steps.length ? `${from} to ${steps[index + 1]}` : `${from} dB or more`))];
  const list = legend([...labels, "too far from any reading"].map((label) => ["", label]));
  list.querySelectorAll("li").forEach((entry, index) => { entry.style.color = colours[index] ?? UNSUPPORTED; });
  return list;
}

/**
 * One pixel a cell.
 * @param {CoverageGrid} grid
 * @param {Layer} layer
 */
function paintedCells({ columns, rows, tenths }, { name, part, steps, colours }) {
  const canvas = html("canvas", { width: columns, height: rows, role: "img", "aria-label": `${name}, north up` });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  tenths.forEach((cell, index) => {
    pen.fillStyle = cell ? colours[steps.filter((from) => cell[part] / 10 >= from).length] : UNSUPPORTED;
    pen.fillRect(index % columns, Math.floor(index / columns), 1, 1);
  });
  return canvas;
}

/**
 * @param {CoverageGrid} grid
 * @param {Pair} place
 */
function readingAt({ columns, tenths, north_west_deg, cell_deg }, [column, row]) {
  const cell = tenths[Math.floor(row) * columns + Math.floor(column)];
  const where = `${(north_west_deg[0] - row * cell_deg[0]).toFixed(5)}, ${(north_west_deg[1] + column * cell_deg[1]).toFixed(5)}`;
  return `${where}: ${cell ? `${(cell[0] / 10).toFixed(1)} ± ${(cell[1] / 10).toFixed(1)} dB` : "unknown"}`;
}

/**
 * @param {CoverageGrid} grid
 * @param {Layer} layer
 * @param {string} siteName
 * @param {number} room the width that it may take
 */
export function coverageMap(grid, layer, siteName, room) {
  const scale = Math.min(room / grid.columns, TALLEST_MAP / grid.rows);
  const [width, height] = [grid.columns * scale, grid.rows * scale];
  const [x, y] = grid.site.map((cells) => cells * scale);
  const marks = svg("svg", { width, height },
    svg("path", { class: "readings", d: grid.track.map(([column, row]) => `M${(column * scale).toFixed(1)} ${(row * scale).toFixed(1)}h0`).join("") }),
    ...namedSites([[siteName, [x, y]]], [width, height]));
  const readout = remark("North is up. The triangle is the site, and dots are readings. Tap or point at a place for its margin.");
  markPointed(marks, readout, (point) => [point, readingAt(grid, [point[0] / scale, point[1] / scale])]);
  const map = html("div", { class: "coverage", style: `width: ${width}px` }, paintedCells(grid, layer), marks);
  const ruler = svg("svg", { width: room, height: 20, role: "img", "aria-label": "Scale" }, scaleBar(scale / grid.cell_m, 20));
  return [map, ruler, layerLegend(layer), readout];
}
