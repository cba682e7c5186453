import { legend } from "../common/chart.js";
import { Card, figure, html, remark, svg, table } from "../common/dom.js";
import { fitted } from "../common/network_layout.js";
import { scaleBar } from "../common/network_view.js";
import { addChart, addHeader, page, pageData } from "../common/lone_page.js";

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
  const stations = Object.entries(stations_m).map(([name, place]) => {
    const [x, y] = toScreen(place);
    return svg("g", { class: "names" }, svg("path", { class: "site", d: `M${x} ${y - 8}l7 13h-14z` }), svg("text", { class: "halo", x, y: y - 12 }, name));
  });
  return [svg("svg", { width, height, role: "img", "aria-label": "The plan, north up" }, ...dots, ...hops, ...stations, scaleBar(scale, height)),
    legend(CHANCES.map(([colour, label]) => [colour, label]))];
}

/** @param {RelaysPage} plan */
function showPlan(plan) {
  const { needed_margin_db, covered_percent, direct_percent, supported_percent, relays } = plan.summary;
  addHeader("Where the relays go", [`Predicted from this survey: ${plan.description}`,
    `A place is covered with ${needed_margin_db} dB or more, both ways, on every hop to the base.`]);
  page.append(html("div", { class: "figures full" },
    figure(`${covered_percent.toFixed(0)}%`, `covered with ${relays.length} ${relays.length === 1 ? "relay" : "relays"}`),
    figure(`${direct_percent.toFixed(0)}%`, "covered with none"),
    figure(`${supported_percent.toFixed(0)}%`, "of the ground is near a reading")));
  addChart("Plan", "", (width) => planMap(plan, width));
  new Card(page, "Relays").show(() => [relays.length === 0 ? remark("None would help.") : html("div", { class: "scroll" }, table(["Relay", "Latitude, longitude", "Via", "Margin"],
    relays.map(({ name, position_deg, via, margin_db, sigma_db }) =>
      [name, position_deg.map((degrees) => degrees.toFixed(5)).join(", "), via, `${margin_db.toFixed(1)} ± ${sigma_db.toFixed(1)} dB`])))]);
}

showPlan(pageData());
