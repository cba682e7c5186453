import { MARGIN_LEGEND, Plot, SERIES_COLOURS, extent, legend, marginClass, marginFigure, roundExtent } from "./chart.js";
import { figure, html, remark, svg } from "./dom.js";
import { fitted } from "./network_layout.js";
import { scaleBar } from "./network_view.js";

const METRES_PER_DEGREE = 111_195;

/** @param {{node: number, peer: number, node_name?: string, peer_name?: string}} link */
export function surveyLinkName({ node, peer, node_name, peer_name }) {
  return `${peer_name ?? `#${peer}`} heard by ${node_name ?? `#${node}`}`;
}

/** @param {SurveyLink[]} links */
export function liveMargins(links) {
  return [html("div", { class: "figures" }, ...links.map((link) => {
    const shown = figure(link.latest_db === null ? "missed" : `${marginFigure(link.latest_db, link.latest_is_bound)} dB`, surveyLinkName(link));
    shown.classList.add(marginClass(link.latest_db));
    return shown;
  }))];
}

/**
 * @param {SurveyLink["points"]} points
 * @returns {Reading[]}
 */
function readingsOf(points) {
  return points.flatMap(({ time_s, margin_db, margin_is_bound }) => (margin_db === null ? [] : [[time_s, margin_db, margin_is_bound]]));
}

/**
 * @param {SurveyLink[]} all
 * @param {number} width
 */
export function surveyMargins(all, width) {
  const links = all.slice(0, SERIES_COLOURS);
  const points = links.flatMap((link) => link.points);
  const y = roundExtent([0, ...points.map((point) => point.margin_db ?? 0)], 5);
  const plot = new Plot({
    title: "Margin over time", width, height: 290, xLabel: "Time, s", y, yLabel: "Margin of those heard, dB",
    x: extent([0, 1, ...points.map((point) => point.time_s)]),
  });
  links.forEach((link, index) => {
    const step_s = (link.points[link.points.length - 1].time_s - link.points[0].time_s) / link.points.length;
    plot.line(readingsOf(link.points), `series-${index}`, 1.9 * step_s);
    for (const { time_s, heard, beacons } of link.points) {
      if (heard < beacons) {
        plot.box([time_s, time_s], [y[0] + 0.04 * (y[1] - y[0]), y[0]], "bad", { opacity: 1 - (0.8 * heard) / beacons });
      }
    }
  });
  /** @type {[string, string][]} */
  const names = links.map((link, index) => [`series-${index}`, surveyLinkName(link)]);
  return [plot.root, legend([...names, ["bad", "missed"], ...plot.markBounds(readingsOf(points))])];
}

/**
 * @param {SurveyLink[]} links
 * @param {number} width
 */
export function surveyTrack(links, width) {
  const points = links.flatMap((link) => link.points)
    .flatMap(({ position_deg, margin_db }) => (position_deg ? [{ position_deg, margin_db }] : []));
  if (points.length === 0) {
    return [remark("There are no positions.")];
  }
  const [latitude, longitude] = points[0].position_deg;
  /** @type {Pair[]} */
  const places = points.map(({ position_deg: [north, east] }) => [
    (((east - longitude + 540) % 360) - 180) * METRES_PER_DEGREE * Math.cos((latitude * Math.PI) / 180),
    (north - latitude) * METRES_PER_DEGREE,
  ]);
  if (places.every((place) => Math.hypot(...place) < 1)) {
    return [remark("This node did not move. The other end's file has the track.")];
  }
  const height = 290;
  const frame = fitted(places, width, height, 28);
  const dots = points.map(({ margin_db }, index) => {
    const [cx, cy] = frame.toScreen(places[index]);
    return svg("circle", { class: `fill ${marginClass(margin_db)}`, cx, cy, r: 3.5 });
  });
  return [svg("svg", { width, height, role: "img", "aria-label": "The track, north up" }, ...dots, scaleBar(frame.scale, height)),
    legend([...MARGIN_LEGEND.slice(0, 2), ["bad", "under 3 dB, or missed"]])];
}
