// Which points of a sweep's grid a view shows.

import { SERIES_COLOURS } from "../common/chart.js";

/**
 * The headline figure against the last setting that varies, with as many lines as have a colour of their own.
 * @param {SweepPage} sweep
 * @returns {SweepView}
 */
export function firstView({ axes, figures, points }) {
  const isKnown = (/** @type {number} */ figure) => points.some((point) => point.estimates[figure]);
  const headline = figures.findIndex(({ name }) => name === "whole_percent");
  const across = Math.max(0, axes.findLastIndex(({ values }) => values.length > 1));
  let lines = 1;
  const fixed = axes.map(({ values }, axis) => {
    if (axis !== across && lines * values.length > SERIES_COLOURS) {
      return 0;
    }
    lines *= axis === across ? 1 : values.length;
    return null;
  });
  return { figure: [headline, ...figures.keys()].find(isKnown) ?? 0, across, fixed, isLogarithmic: false, point: -1 };
}

/**
 * For the page's address, so that a reload or a link shows the same.
 * @param {SweepPage} sweep
 * @param {SweepView} view
 */
export function hashOf({ axes, figures }, { figure, across, fixed, isLogarithmic, point }) {
  return new URLSearchParams([
    ["figure", figures[figure].name], ["against", axes[across]?.key ?? ""], ["scale", isLogarithmic ? "log" : "linear"], ["point", String(point)],
    ...axes.map(({ key, values }, axis) => [key, values[fixed[axis] ?? -1] ?? ""])]).toString();
}

/**
 * What the address lacks, or this sweep does not have, is as in the first view.
 * @param {SweepPage} sweep
 * @param {string} hash
 * @returns {SweepView}
 */
export function viewFrom(sweep, hash) {
  const [first, given] = [firstView(sweep), new URLSearchParams(hash)];
  const found = (/** @type {string[]} */ names, /** @type {string} */ key) =>
    (names.includes(given.get(key) ?? "") ? names.indexOf(given.get(key) ?? "") : null);
  return {
    figure: found(sweep.figures.map(({ name }) => name), "figure") ?? first.figure,
    across: found(sweep.axes.map(({ key }) => key), "against") ?? first.across,
    fixed: sweep.axes.map(({ key, values }, axis) => (given.has(key) ? found(values, key) : first.fixed[axis])),
    isLogarithmic: given.get("scale") === "log",
    point: Number(given.get("point") ?? -1),
  };
}

/**
 * @param {SweepAxis[]} axes
 * @param {number} point
 * @returns {number[]} which value it has on each axis
 */
function indicesOf(axes, point) {
  let rest = point;
  return axes.toReversed().map(({ values }) => {
    const index = rest % values.length;
    rest = Math.floor(rest / values.length);
    return index;
  }).reverse();
}

/**
 * @param {SweepPage} sweep
 * @param {SweepView} view
 * @returns {SweepSeries[]}
 */
export function seriesOf({ axes, points }, { figure, across, fixed }) {
  /** @type {Map<string, SweepSeries>} */
  const lines = new Map();
  const parting = [...axes.keys()].filter((axis) => axis !== across && fixed[axis] === null && axes[axis].values.length > 1);
  for (const [point, { estimates }] of points.entries()) {
    const indices = indicesOf(axes, point);
    if (indices.every((index, axis) => axis === across || (fixed[axis] ?? index) === index)) {
      const values = indices.map((index, axis) => axes[axis].values[index]);
      const name = parting.map((axis) => `${axes[axis].key} = ${values[axis]}`).join(", ");
      const series = lines.get(name) ?? { name, marks: [] };
      series.marks.push({ point, values, estimate: estimates[figure] });
      lines.set(name, series);
    }
  }
  return [...lines.values()];
}

/**
 * The one with the worst seed of all, if any has the figure. Of equals, the one that heard least.
 * @param {SweepMark[]} marks
 * @param {SweepFigure} figure
 */
export function worstOf(marks, figure) {
  const badness = (/** @type {SweepMark} */ { estimate }) =>
    (estimate ? estimate[4] * (figure.is_more_better ? -1 : 1) : -Infinity);
  const heard = (/** @type {SweepMark} */ { estimate }) => estimate?.[5] ?? Infinity;
  return marks.reduce((worst, mark) =>
    (badness(mark) > badness(worst) || (badness(mark) === badness(worst) && heard(mark) < heard(worst)) ? mark : worst));
}

/**
 * An interval by Student's t knows no limits, so it is cut off where the figure ends.
 * @param {SweepEstimate} estimate
 * @param {SweepFigure} figure
 * @returns {Pair}
 */
export function intervalOf([mean, halfWidth], { ceiling }) {
  return [Math.max(0, mean - (halfWidth ?? 0)), Math.min(ceiling ?? Infinity, mean + (halfWidth ?? 0))];
}

/**
 * With the decimals of the CSV files.
 * @param {number} value
 */
export function shown(value) {
  return String(Number(value.toFixed(3)));
}
