import { marginFigure } from "../common/chart.js";
import { Card, html, remark } from "../common/dom.js";
import { addChart, addHeader, page, pageData } from "../common/lone_page.js";
import { marginByDistance, rangeFigures } from "../common/range_view.js";
import { caveats, foldingTable } from "../common/survey_parts.js";
import { surveyLinkName, surveyMargins, surveyTrack } from "../common/survey_view.js";

/** @param {LinkFigures} link */
function linkRow(link) {
  if (link.missed_percent === null) {
    return [surveyLinkName(link), "unknown", `${link.beacons} heard`];
  }
  return [surveyLinkName(link), `${link.missed_percent.toFixed(1)}%`, String(link.beacons),
    ...Object.entries(link.margin_percentiles_db).map(([percent, db]) => (db === null ? "missed" : `${marginFigure(db, link.margin_is_bound[percent])} dB`)),
    link.path_loss?.exponent.toFixed(2) ?? "no fit"];
}

/**
 * For a direction whose receiver's file was not given.
 * @param {LinkFigures} link
 */
function reverseRow({ node_name, peer_name, reverse_missed_percent, reverse_missed_percent_bounds: [least, most] }) {
  const bounds = most - least < 100 ? `: ${least.toFixed(1)} to ${most.toFixed(1)}%` : "";
  return [surveyLinkName({ node_name: peer_name, peer_name: node_name }),
    reverse_missed_percent === null ? `unknown${bounds}` : `${reverse_missed_percent.toFixed(1)}%`, `in the file of ${peer_name}`];
}

/** @param {SurveyPage} content */
function showSurvey({ title, description, notes, warnings, survey, summary: { source, links }, dots }) {
  addHeader(title, [description, ...notes]);
  page.append(...caveats(warnings));
  const lacksReverse = (/** @type {LinkFigures} */ link) =>
    source !== "imported" && !links.some((other) => other.node === link.peer && other.peer === link.node);
  const percents = Object.keys(links[0].margin_percentiles_db);
  new Card(page, "Links", "full").show(() => [foldingTable(
    ["Link", "Missed", "Beacons", ...percents.map((percent) => `Margin at ${percent}%`), "Path-loss exponent"],
    links.flatMap((link) => (lacksReverse(link) ? [linkRow(link), reverseRow(link)] : [linkRow(link)])))]);

  const placed = links.filter((_, index) => dots[index].length > 0);
  for (const link of placed) {
    addChart(`Against distance: ${surveyLinkName(link)}`, placed.length % 2 === 0 ? "" : "full", (width) => [
      link.path_loss ? html("div", { class: "figures ranges" }, ...rangeFigures(link.path_loss, "beacons")) : remark(`No range: ${link.no_range}.`),
      ...marginByDistance(dots[links.indexOf(link)], link.path_loss, "fit", width)]);
  }
  addChart("Margin", "", (width) => surveyMargins(survey, width));
  addChart("Track", "", (width) => surveyTrack(survey, width));
}

showSurvey(pageData());
