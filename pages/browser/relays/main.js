import { legend } from "../common/chart.js";
import { Card, figure, html, remark, svg } from "../common/dom.js";
import { fitted } from "../common/network_layout.js";
import { scaleBar } from "../common/network_view.js";
import { addChart, addHeader, page, pageData } from "../common/lone_page.js";
import { caveats, foldingTable, markPointed, namedSites } from "../common/survey_parts.js";

/** @type {[string, string, number][]} */
const CHANCES = [["accent", "covered with a chance of 90% or more", 0.9], ["fair", "50 to 90%", 0.5], ["bad", "under 50%", 0]];

/**
 * @param {RelaysPage} plan
 * @param {number} width
 */
function planMap({ stations_m, targets, summary }, width) {
  const height = Math.min(width, 560);
  const { scale, toScreen } = fitted([...Object.values(stations_m), ...targets.map(([place]) => place)], width, height, 30);
  const dots = targets.map(([place, chance]) => {
    const [cx, cy] = toScreen(place);
    const [colour] = CHANCES.find(([, , least]) => chance >= least) ?? CHANCES[0];
    return svg("circle", { class: `fill dot ${colour}`, cx, cy, r: height / 110 });
  });
  const hops = summary.relays.map(({ name, via }) =>
    svg("path", { class: "line truth", d: `M${toScreen(stations_m[name]).join(" ")}L${toScreen(stations_m[via]).join(" ")}` }));
  const stations = namedSites(Object.entries(stations_m).map(([name, place]) => [name, toScreen(place)]), [width, height]);
  const map = svg("svg", { width, height, role: "img", "aria-label": "The plan, north up" }, ...dots, ...hops, ...stations, scaleBar(scale, height));
  const readout = remark("North is up. Tap or point at a place for its chance.");
  markPointed(map, readout, ([x, y]) => {
    const apart = (/** @type {Pair} */ place) => Math.hypot(toScreen(place)[0] - x, toScreen(place)[1] - y);
    const [[east, north], chance] = targets.reduce((best, each) => (apart(each[0]) < apart(best[0]) ? each : best));
    return [toScreen([east, north]), `${Math.round(Math.hypot(east, north))} m from the base: covered with a chance of ${(100 * chance).toFixed(0)}%`];
  });
  return [map, legend(CHANCES.map(([colour, label]) => [colour, label])), readout];
}

/** @param {Pair} position_deg */
function degreesText(position_deg) {
  return position_deg.map((degrees) => degrees.toFixed(5)).join(", ");
}

/** @param {RelaysPage} plan */
function showPlan(plan) {
  const { site_deg, site_name, assumptions, warnings, left_out, relay_gain_db, covered_percent, direct_percent, supported_percent, relays } = plan.summary;
  addHeader("Where the relays go", [`Predicted from this survey: ${plan.description}`,
    `The base is the survey's fixed end${site_name ? `, ${site_name},` : ""} at ${degreesText(site_deg)}.`]);
  page.append(html("div", { class: "figures full" },
    figure(`${covered_percent.toFixed(0)}%`, `covered with ${relays.length} ${relays.length === 1 ? "relay" : "relays"}`),
    figure(`${direct_percent.toFixed(0)}%`, "covered with none"),
    figure(`${relay_gain_db > 0 ? "+" : ""}${relay_gain_db} dB`, "taken for a relay, against the base"),
    figure(`${supported_percent.toFixed(0)}%`, "of the ground is near a reading")),
  ...caveats([...warnings, ...left_out.map(({ rows, cause }) => `the fit left out ${rows} of the survey's rows, as ${cause}`)]));
  new Card(page, "What the plan rests on", "full").show(() => assumptions.map((text) => html("p", {}, text)));
  addChart("Plan", "", (width) => planMap(plan, width));
  new Card(page, "Relays").show(() => [relays.length === 0 ? remark("None would help.") : foldingTable(["Relay", "Latitude, longitude", "Via", "Margin"],
    relays.map(({ name, position_deg, via, margin_db, sigma_db }) =>
      [name, degreesText(position_deg), via, `${margin_db.toFixed(1)} ± ${sigma_db.toFixed(1)} dB`]))]);
}

showPlan(pageData());
