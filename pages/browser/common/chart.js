import { html, svg } from "./dom.js";

export const SERIES_COLOURS = 6;

/**
 * @param {number} marginDb
 * @param {boolean | undefined} isBound
 * @param {number} decimals
 */
export function marginFigure(marginDb, isBound, decimals = 1) {
  return `${isBound ? "≥" : ""}${Number(marginDb.toFixed(decimals)).toFixed(decimals)}`;
}

/** @param {number | null} marginDb */
export function marginClass(marginDb) {
  if (marginDb === null || marginDb < 3) {
    return "bad";
  }
  return marginDb < 10 ? "fair" : "good";
}

/** @type {[string, string][]} */
export const MARGIN_LEGEND = [["good", "10 dB or more"], ["fair", "3 to 10 dB"], ["bad", "under 3 dB"]];

/**
 * @param {number[]} values
 * @returns {Pair}
 */
export function extent(values) {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/**
 * Widened to whole steps.
 * @param {number[]} values
 * @param {number} step
 * @returns {Pair}
 */
export function roundExtent(values, step) {
  const [low, high] = extent(values);
  return [Math.floor(low / step) * step, (Math.floor(high / step) + 1) * step];
}

/**
 * Round values, about this many.
 * @param {Pair} range
 * @param {number} count
 */
export function ticks([low, high], count) {
  const rough = (high - low) / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((each) => each * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(10)));
}

/** @param {[string, string][]} entries each a colour's class and a label */
export function legend(entries) {
  return html("ul", { class: "legend" },
    ...entries.map(([colour, label]) => html("li", { class: colour }, html("span", {}, label))));
}

/**
 * Names cut to about this length, each in a way that tells it from the others.
 * @param {string[]} names
 * @param {number} letters
 */
export function shortNames(names, letters = 12) {
  const half = Math.floor(letters / 2);
  /** @type {((name: string[]) => string)[]} */
  const cuts = [
    (name) => `${name.slice(0, letters - 1).join("")}…`,
    (name) => `…${name.slice(1 - letters).join("").replace(/^.* (?=.)/, "")}`,
    (name) => `${name.slice(0, half).join("")}…${name.slice(1 - half).join("")}`,
  ];
  const forms = cuts.map((cut) => names.map((name) => ([...name].length > letters ? cut([...name]) : name)));
  return names.map((name, index) =>
    forms.find((form) => form.indexOf(form[index]) === form.lastIndexOf(form[index]))?.[index] ?? name);
}

/** Axes to draw on. With `rows`, y counts those rows from the top. */
export class Plot {
  /**
   * @param {{title: string, width: number, height: number, x: Pair, xLabel: string,
   *          y?: Pair, yLabel?: string, rows?: string[]}} options
   */
  constructor({ title, width, height, x, xLabel, y = [0, 1], yLabel = "", rows }) {
    const labels = shortNames(rows ?? []);
    const left = rows ? 14 + 6.5 * Math.max(1, ...labels.map((label) => label.length)) : 46;
    const [right, top, bottom] = [width - 12, 8, height - 34];
    const [yLow, yHigh] = rows ? [rows.length, 0] : y;
    this.x = (/** @type {number} */ value) =>
      left + (right - left) * Math.min(1, Math.max(0, (value - x[0]) / (x[1] - x[0])));
    this.y = (/** @type {number} */ value) =>
      bottom + (top - bottom) * Math.min(1, Math.max(0, (value - yLow) / (yHigh - yLow)));
    this.root = svg("svg", { width, height, role: "img", "aria-label": title },
      svg("text", { x: (left + right) / 2, y: height - 3, "text-anchor": "middle" }, xLabel),
      svg("text", { transform: `translate(10 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, yLabel));

    for (const value of ticks(x, Math.max(4, (right - left) / 55))) {
      const at = this.x(value);
      this.root.append(svg("line", { class: "grid", x1: at, x2: at, y1: top, y2: bottom }),
        svg("text", { x: at, y: bottom + 14, "text-anchor": "middle" }, String(value)));
    }
    const label = (/** @type {number} */ at, /** @type {string} */ text) =>
      svg("text", { x: left - 6, y: this.y(at) + 4, "text-anchor": "end" }, text);
    this.root.append(...labels.map((text, row) => label(row + 0.5, text)));
    for (const value of rows ? [] : ticks(y, (bottom - top) / 30)) {
      const at = this.y(value);
      this.root.append(svg("line", { class: "grid", x1: left, x2: right, y1: at, y2: at }), label(value, String(value)));
    }
  }

  /**
   * @param {Reading[]} points
   * @param {string} colour
   * @param {number} [longestGap] in x. The line breaks across a longer one
   */
  line(points, colour, longestGap = Infinity) {
    const path = points.map(([x, y], index) => {
      const at = `${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}`;
      return index > 0 && x - points[index - 1][0] <= longestGap ? `L${at}` : `M${at}h0.1`;
    });
    this.root.append(svg("path", { class: `line ${colour}`, d: path.join("") }));
  }

  /**
   * @param {Pair} x
   * @param {Pair} y from the top down
   * @param {string} colour
   * @param {import("./dom.js").Attributes} [more]
   */
  box(x, y, colour, more = {}) {
    const box = svg("rect", {
      class: `fill ${colour}`, x: this.x(x[0]), y: this.y(y[0]),
      width: Math.max(2, this.x(x[1]) - this.x(x[0])), height: this.y(y[1]) - this.y(y[0]), ...more,
    });
    this.root.append(box);
    return box;
  }

  /**
   * Marks with an arrowhead those that are only lower bounds.
   * @param {Reading[]} readings
   * @returns {[string, string][]} for the legend
   */
  markBounds(readings) {
    const cells = new Map(readings.filter(([, , isBound]) => isBound).map(([x, y]) => {
      const [across, down] = [this.x(x), this.y(y)];
      return [`${Math.floor(across / 9)} ${Math.floor(down / 18)}`, `M${across.toFixed(1)} ${(down - 8).toFixed(1)}l3.5 6h-7z`];
    }));
    if (cells.size === 0) {
      return [];
    }
    this.root.append(svg("path", { class: "fill bound", d: [...cells.values()].join("") }));
    return [["bound", "at least this: clipped, or too high to measure"]];
  }

  /**
   * @param {Pair} point
   * @param {string} colour
   * @param {number} radius
   */
  dot([x, y], colour, radius) {
    this.root.append(svg("circle", { class: `fill ${colour}`, cx: this.x(x), cy: this.y(y), r: radius }));
  }
}
