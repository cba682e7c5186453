import { coverageMap, marginLayer, sigmaLayer } from "./coverage_map.js";
import { Card, figure, html, remark, table } from "../common/dom.js";
import { addChart, addHeader, page, pageData } from "../common/lone_page.js";
import { distanceText, marginByDistance, rangeFigures } from "../common/range_view.js";
import { caveats } from "../common/survey_parts.js";

/** @param {CoveragePage["summary"]} fit */
function fitTable(fit) {
  const db = (/** @type {number | null} */ value) => (value === null ? "unknown" : `${value.toFixed(1)} dB`);
  return table(["Of the fit", "Value"], [
    ["Path-loss exponent", fit.exponent.toFixed(2)],
    ["Margin at 100 m", db(fit.margin_at_100_m_db)],
    ["Factor on terrain's loss", fit.terrain_factor?.toFixed(2) ?? "no terrain"],
    ["Shadowing", db(fit.shadowing_db)],
    ["It is alike over", distanceText(fit.correlation_m)],
    ["Fading within a place", db(fit.fading_db)],
    ["Other direction's gain", db(fit.reverse_gain_db)],
    ["Error of a line alone", db(fit.line_rms_db)]]);
}

/** @param {CoveragePage} content */
function showCoverage({ title, description, warnings, grid, dots, summary }) {
  addHeader(`Coverage: ${title}`, [description,
    `Margins ${summary.direction.replace("-", " the ")} at ${summary.site_deg.map((degrees) => degrees.toFixed(5)).join(", ")}. ` +
    `A place is covered with ${summary.needed_margin_db} dB or more.`]);
  page.append(...caveats(summary.no_range ? [`no range: ${summary.no_range}`, ...warnings] : warnings));
  page.append(html("div", { class: "figures full" }, ...(summary.no_range ? [] : rangeFigures(summary, "places")),
    figure(`${summary.covered_percent.toFixed(0)}%`, `of the mapped ${summary.supported_km2.toPrecision(2)} km² is covered`),
    figure(`${summary.cross_validated_rms_db.toFixed(1)} dB`, `error with ${distanceText(summary.block_m)} blocks held out`)));
  const sigmas = sigmaLayer(grid);
  addChart("Margin", "", (width) => coverageMap(grid, marginLayer(summary.needed_margin_db), summary.site_name, width));
  addChart("Uncertainty: one sigma of a reading", "", (width) => coverageMap(grid, sigmas, summary.site_name, width));
  addChart("Against distance", "major", (width) =>
    marginByDistance(dots, summary.no_range ? null : summary, summary.terrain_factor === null ? "fit" : "fit, where no terrain is in the way", width));
  new Card(page, "The ground", "minor").show(() => [fitTable(summary),
    remark(`Ground over ${distanceText(summary.support_m)} from any reading is grey.`)]);
}

showCoverage(pageData());
