import { Plot, legend, roundExtent } from "./chart.js";
import { figure, svg } from "./dom.js";

/** @param {number | null} metres */
export function distanceText(metres) {
  if (metres === null) {
    return "none";
  }
  return metres < 9995 ? `${Math.round(metres)} m` : `${(metres / 1000).toFixed(1)} km`;
}

/**
 * @param {PathLoss} fit
 * @param {string} counted what the percentages are of
 */
export function rangeFigures({ range_m, furthest_m }, counted) {
  return Object.entries(range_m).map(([percent, metres]) =>
    figure(distanceText(metres), `range for ${percent}% of ${counted}${metres === null ? ", as far as the survey can tell" : (metres > furthest_m ? ", extrapolated" : "")}`));
}

/**
 * @param {Dot[]} dots
 * @param {PathLoss | null} fit
 * @param {string} lineName
 * @param {number} width
 */
export function marginByDistance(dots, fit, lineName, width) {
  const furthest_m = 1.03 * Math.max(10, ...dots.map(([metres]) => metres));
  const y = roundExtent([-4, ...dots.map(([, margin_db]) => margin_db ?? 0)], 5);
  y[0] -= 5;
  const plot = new Plot({ title: "Margin against distance", width, height: 290, x: [0, furthest_m], xLabel: "Distance, m", y, yLabel: "Margin, dB" });
  for (const [metres, margin_db] of dots) {
    if (margin_db === null) {
      plot.box([metres, metres], [y[0] + 0.04 * (y[1] - y[0]), y[0]], "bad", { opacity: 0.25 });
    } else {
      plot.dot([metres, margin_db], "series-0 dot", 1.7);
    }
  }
  /** @type {[string, string][]} */
  const names = [["series-0", "heard"], ["bad", "missed"], ...plot.markBounds(/** @type {Reading[]} */ (dots.filter(([, db]) => db !== null)))];
  if (fit) {
    /** @type {Pair[]} */
    const line = Array.from({ length: 300 }, (_, step) => furthest_m * ((step + 1) / 300) ** 2)
      .map((metres) => [metres, fit.margin_at_100_m_db - 10 * fit.exponent * Math.log10(metres / 100)]);
    plot.line(line.filter(([, margin_db]) => margin_db > y[0] && margin_db < y[1]), "series-1");
    Object.entries(fit.range_m).forEach(([percent, metres], index) => {
      if (metres !== null && metres < furthest_m) {
        plot.line([[metres, y[0]], [metres, y[1]]], "faint dashed");
        plot.root.append(svg("text", { class: "halo", x: plot.x(metres), y: 20 + 15 * index }, `${percent}%`));
      }
    });
    names.push(["series-1", lineName], ["faint", "range"]);
  }
  return [plot.root, legend(names)];
}
