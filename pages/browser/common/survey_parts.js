// What the pages of surveys, coverage and relay plans have in common.

import { html, svg, table } from "./dom.js";
import { Room } from "./name_places.js";

/**
 * On a phone each row becomes a list, so that no figure is cut off.
 * @param {string[]} headings
 * @param {string[][]} rows
 */
export function foldingTable(headings, rows) {
  const made = table(headings, rows);
  made.querySelectorAll("td").forEach((cell) => { cell.dataset.heading = headings[cell.cellIndex]; });
  return html("div", { class: "folding" }, made);
}

/**
 * Nothing if there are none.
 * @param {string[]} warnings
 */
export function caveats(warnings) {
  return warnings.length === 0 ? [] : [html("ul", { class: "card full caveats", "aria-label": "Warnings" },
    ...warnings.map((warning) => html("li", {}, `${warning[0].toUpperCase()}${warning.slice(1)}.`)))];
}

/** @param {Pair} point */
export function siteMark([x, y]) {
  return svg("path", { class: "site", d: `M${x} ${y - 8}l7 13h-14z` });
}

/**
 * A triangle for each, and its name where that covers no other.
 * @param {[string, Pair][]} stations
 * @param {Pair} size
 */
export function namedSites(stations, size) {
  const room = new Room(stations.map(([, point]) => point), 8, size);
  return stations.map(([name, point]) => {
    const at = room.takeBeside(name, point, true);
    return svg("g", { class: "names" }, siteMark(point), ...(at ? [svg("text", { class: "halo", x: at[0], y: at[1] + 4 }, name)] : []));
  });
}

/**
 * Rings the place that is pointed at or tapped, and tells of it.
 * @param {SVGSVGElement} map
 * @param {HTMLElement} readout
 * @param {(point: Pair) => [Pair, string]} describe gives the place that is meant, and its text
 */
export function markPointed(map, readout, describe) {
  const ring = svg("circle", { class: "pointed", r: 7 });
  const show = (/** @type {PointerEvent} */ event) => {
    const { left, top } = map.getBoundingClientRect();
    const [[x, y], text] = describe([event.clientX - left, event.clientY - top]);
    ring.setAttribute("transform", `translate(${x} ${y})`);
    map.append(ring);
    readout.textContent = text;
  };
  map.addEventListener("pointermove", show);
  map.addEventListener("pointerdown", show);
}
