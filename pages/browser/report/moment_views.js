import { Plot, legend, roundExtent } from "../common/chart.js";
import { remark } from "../common/dom.js";
import { valueAt } from "./run_history.js";

// A link is drawn if it has this much margin in either direction.
const DRAWN_DB = -6;
const MOST_DRAWN_LINKS = 400;

/**
 * @param {import("../common/network_view.js").NetworkView} view
 * @param {import("./run_history.js").RunHistory} history
 * @param {Focus} focus
 */
export function showMap(view, history, focus) {
  const going = history.spurtsAt(focus.time_s);
  const spurt = going.find((each) => each === focus.spurt) ?? going.at(0);
  const nodes = history.nodesAt(focus.time_s, spurt);
  const links = history.linksAt(focus.time_s, DRAWN_DB);
  const isCrowded = links.length > MOST_DRAWN_LINKS;
  view.show(nodes, isCrowded ? links.filter(({ from, to }) => from === focus.listener || to === focus.listener) : links, spurt?.talker ?? "", {
    places: history.places, bounds: history.bounds, walls: history.chronicle.walls,
    trails: history.trails.filter((trail) => trail.length > 1), talkers: going.map((each) => each.talker), chosen: focus.listener,
  });
  return `${spurt ? `The routes of ${spurt.talker}'s speech` : "Nobody is talking"}. ${isCrowded ? `Only the links of ${focus.listener} are drawn` : "A dashed link differs by direction"}. ${history.isFromLogs ? "Margins are the last that were measured" : "Margins are true means, before fading"}.`;
}

/**
 * @param {import("./run_history.js").RunHistory} history
 * @param {Focus} focus
 * @param {number} width
 */
export function linkMargin(history, { link, window_s, time_s }, width) {
  if (link.includes("")) {
    return [remark("This loss happened on no link. Choose both ends to see one.")];
  }
  const [from_s, until_s] = window_s;
  const { means, measured } = history.marginsOf(link);
  const isShown = (/** @type {[number, ...unknown[]]} */ [at_s]) => at_s >= from_s && at_s <= until_s;
  /** @type {Changes<number | null>} */
  const steps = [[from_s, valueAt(means, from_s) ?? null], ...means.filter(isShown)];
  const heard = measured.filter(isShown);
  const values = [...steps, ...heard].flatMap(([, db]) => (db === null ? [] : [db]));
  if (values.length === 0) {
    return [remark(history.isFromLogs ? `${link[1]} logged no burst of ${link[0]}.` : `${link[1]} is out of the range of ${link[0]} here.`)];
  }
  const y = roundExtent([0, ...values], 5);
  const plot = new Plot({ title: "The link's margin over time", width, height: 200, x: window_s, xLabel: "Time, s", y, yLabel: "Margin, dB" });
  for (const spurt of history.spurts) {
    const losses = Object.hasOwn(spurt.listeners, link[1]) ? spurt.listeners[link[1]].losses : [];
    for (const loss of losses.filter((each) => each.from === link[0] && each.to === link[1] && isShown([each.from_s, 0]))) {
      plot.box([loss.from_s, loss.from_s + loss.frames * history.chronicle.frame_s], [y[1], y[0]], loss.cause, { opacity: 0.25 });
    }
  }
  plot.line(heard, "series-0", Math.max(0.3, 2.5 * history.chronicle.step_s));
  steps.forEach(([at_s, db], index) => db === null || plot.line([[at_s, db], [steps[index + 1]?.[0] ?? until_s, db]], "truth"));
  plot.line([[time_s, y[0]], [time_s, y[1]]], "faint");
  return [plot.root, legend([["truth", history.isFromLogs ? "last measured mean" : "true mean"], ["series-0", "measured on the bursts that were decoded"], ...plot.markBounds(heard)]),
    remark("Shaded where frames died on this link.")];
}
