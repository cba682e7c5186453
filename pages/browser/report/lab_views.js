import { html, remark, table } from "../common/dom.js";
import { percentText } from "./report_views.js";

const MOST_LAB_ROWS = 200;

/**
 * @param {string[]} headings
 * @param {(Node | string)[][]} rows
 */
function boundedTable(headings, rows) {
  return [html("div", { class: "scroll", tabindex: 0 }, table(headings, rows.slice(0, MOST_LAB_ROWS))),
    ...(rows.length > MOST_LAB_ROWS ? [remark(`The first ${MOST_LAB_ROWS}. report.json has them all.`)] : [])];
}

/** @param {string} unit */
const inUnit = (unit) => (/** @type {number | null} */ value) => (value === null ? "none" : `${value.toFixed(1)} ${unit}`.trim());

/**
 * @param {LabAndTwin} pair
 * @param {(value: number | null) => string} textOf
 */
function twoCells({ lab, twin, agrees }, textOf) {
  return [lab, twin].map((value) => html("span", agrees === false ? { class: "bad" } : {}, textOf(value)));
}

/**
 * Those that differ come first.
 * @param {Twin} twin
 */
export function labBesideTwin({ tolerances, heard_percent, whole_percent, bursts_per_frame, pairs }) {
  const agreeing = pairs.filter((pair) => pair.agrees).length;
  /** @type {(name: string, pair: LabAndTwin, textOf: (value: number | null) => string) => string} */
  const both = (name, { lab, twin }, textOf) => `${name} ${textOf(lab)} in the lab and ${textOf(twin)} in the twin`;
  return [
    html("p", { class: agreeing === pairs.length ? "good" : "bad" }, `${agreeing} of ${pairs.length} agree within ` +
      `${tolerances.heard_percent} points heard, ${tolerances.mouth_to_ear_ms} ms and ${tolerances.relay_value_db} dB.`),
    ...boundedTable(["Spurt", "Listener", "Heard, lab", "twin", "Delay, lab", "twin", "Margin, lab", "twin", ""],
      pairs.toSorted((a, b) => Number(a.agrees) - Number(b.agrees)).map((pair) => [
        `${pair.talker} at ${pair.pressed_s.toFixed(1)} s`, pair.listener, ...twoCells(pair.heard_percent, percentText),
        ...twoCells(pair.mouth_to_ear_ms, inUnit("ms")), ...twoCells(pair.relay_value_db, inUnit("dB")), pair.agrees ? "agrees" : "differs"])),
    remark(`In all: ${both("heard", heard_percent, percentText)}; ${both("whole", whole_percent, percentText)}; ` +
      `${both("bursts a frame", bursts_per_frame, inUnit(""))}. The twin is twin.toml, emulated.`)];
}

/** @param {LabReport} lab */
export function labLinks({ attenuator, links }) {
  const marginText = (/** @type {number | null} */ db) => (db === null ? "no link" : inUnit("dB")(db));
  return [
    ...boundedTable(["Link", "From", "Scenario", "Loss set", "Lab"], links.map((link) => [
      `${link.from} to ${link.to}`, `${link.from_s.toFixed(1)} s`, marginText(link.wanted_db), inUnit("dB")(link.loss_db),
      `${link.margin_is_bound ? "≥" : ""}${marginText(link.margin_db)}${link.measured ? "" : " *"}`])),
    remark(attenuator ? "* Worked out from the loss. The others were measured before the script began."
      : "There is no attenuator, so the links were what they were. They were measured before the script began.")];
}

/** @param {LabReport} lab */
export function labRadios({ radios }) {
  return boundedTable(["Node", "Host", "Is", "Gain out, in", "Lead"], radios.map((radio) => [
    radio.node, radio.host ?? "this one", radio.source === "radios" ? "a radio" : radio.source,
    `${radio.tx_gain_db}, ${radio.rx_gain_db} dB`, `${radio.transmit_lead_ms} ms`]));
}

/** @param {LogClock[]} clocks */
export function logClocks(clocks) {
  const bases = { reference: "the reference", "wall-clock": "its wall clock", guess: "a guess" };
  return boundedTable(["Log", "Covers", "Clock"], clocks.map(({ log, line, from_s, until_s, aligned_by, bursts, error_ms }) => [
    `${log}:${line}`, `${from_s.toFixed(1)} to ${until_s.toFixed(1)} s`,
    aligned_by === "bursts" ? `by ${bursts} bursts, within ${error_ms} ms` : bases[aligned_by]]));
}
