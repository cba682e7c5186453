import { MARGIN_LEGEND, Plot, SERIES_COLOURS, extent, legend, marginClass, marginFigure, roundExtent } from "./chart.js";
import { figure, html, remark, svg } from "./dom.js";
import { fitted } from "./network_layout.js";
import { scaleBar } from "./network_view.js";
import { namedSites } from "./survey_parts.js";

const METRES_PER_DEGREE = 111_195;
// A GPS position wanders this far while its receiver stands still.
const SAME_SITE_M = 30;

/** @param {{node_name: string, peer_name: string}} link */
export function surveyLinkName({ node_name, peer_name }) {
  return `${peer_name} heard by ${node_name}`;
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
 * Where an end was nearly all the time. Null if it moved.
 * @param {Pair[]} places
 * @returns {Pair | null}
 */
function restingPlace(places) {
  const [x, y] = [0, 1].map((axis) => places.map((place) => place[axis]).sort((a, b) => a - b)[places.length >> 1]);
  const away = places.filter(([east, north]) => Math.hypot(east - x, north - y) > SAME_SITE_M);
  return places.length > 0 && 50 * away.length <= places.length ? [x, y] : null;
}

/**
 * Each margin is drawn where the end that moved was. An end that stayed put is a triangle.
 * @param {SurveyLink[]} links
 * @param {number} width
 */
export function surveyTrack(links, width) {
  const origin = links.flatMap((link) => link.points).map((point) => point.position_deg ?? point.peer_position_deg).find(Boolean);
  if (!origin) {
    return [remark("There are no positions.")];
  }
  /** @type {(degrees: Pair) => Pair} */
  const metres = ([north, east]) => [
    (((east - origin[1] + 540) % 360) - 180) * METRES_PER_DEGREE * Math.cos((origin[0] * Math.PI) / 180),
    (north - origin[0]) * METRES_PER_DEGREE,
  ];
  /** @type {Map<string, Pair>} */
  const sites = new Map();
  const [own, peers] = /** @type {const} */ ([["node_name", "position_deg"], ["peer_name", "peer_position_deg"]]).map(([name, key]) =>
    links.flatMap((link) => {
      const readings = link.points.flatMap((point) => (point[key] ? [{ place: metres(point[key]), margin_db: point.margin_db }] : []));
      const site = restingPlace(readings.map(({ place }) => place));
      if (site) {
        sites.set(link[name], site);
      }
      return site ? [] : readings;
    }));
  // A site knows only where it last heard the other end, which that end's own rows know better.
  const readings = own.length > 0 ? own : peers.filter(({ margin_db }) => margin_db !== null);
  if (readings.length === 0) {
    return [remark("No end with a known position has moved.")];
  }
  const height = 290;
  const frame = fitted([...readings.map(({ place }) => place), ...sites.values()], width, height, 28);
  const dots = readings.map(({ place, margin_db }) => {
    const [cx, cy] = frame.toScreen(place);
    return svg("circle", { class: `fill ${marginClass(margin_db)}`, cx, cy, r: 3.5 });
  });
  return [svg("svg", { width, height, role: "img", "aria-label": "The track, north up" }, ...dots,
    ...namedSites([...sites].map(([name, place]) => [name, frame.toScreen(place)]), [width, height]), scaleBar(frame.scale, height)),
  legend([...MARGIN_LEGEND.slice(0, 2), ["bad", "under 3 dB, or missed"]])];
}
