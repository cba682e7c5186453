import { Plot, SERIES_COLOURS, legend, roundExtent } from "../common/chart.js";
import { html, remark, withDetail } from "../common/dom.js";
import { filteredTable } from "../common/filtered_table.js";

const MOST_COLUMNS = 16;
const WORST_SHOWN = 6;
const WHOLE_PERCENT = 98;

/** @param {SpurtReport} spurt */
export function spurtName({ talker, callee, pressed_s }) {
  return `${talker}${callee ? ` to ${callee}` : ""} at ${pressed_s.toFixed(1)} s`;
}

/**
 * Those that it was meant for, the worst served first.
 * @param {SpurtReport} spurt
 */
export function audienceOf({ listeners }) {
  return Object.entries(listeners).filter(([, listener]) => listener.addressed)
    .sort(([, a], [, b]) => (a.heard_percent ?? 0) - (b.heard_percent ?? 0));
}

/**
 * Rounded down, so that 100% means every one.
 * @param {number | null} percent
 */
export function percentText(percent) {
  return percent === null ? "nothing said" : `${Math.floor(10 * percent + 1e-6) / 10}%`;
}

/**
 * @param {string} text
 * @param {() => void} onClick
 * @param {string} [colour]
 */
export function linkButton(text, onClick, colour = "accent") {
  const button = html("button", { class: `as-link ${colour}` }, text);
  button.addEventListener("click", onClick);
  return button;
}

export function emergencyMark() {
  return html("span", { class: "pill emergency" }, "Emergency");
}

/** @typedef {(spurt: SpurtReport, listener: string) => void} SpurtChoice */

/**
 * @param {SpurtReport} spurt
 * @param {string} name
 * @param {boolean} isNamed
 * @param {SpurtChoice} onChoice
 */
function hearing(spurt, name, isNamed, onChoice) {
  const listener = Object.hasOwn(spurt.listeners, name) ? spurt.listeners[name] : null;
  if (!listener?.addressed || listener.heard_percent === null) {
    return "";
  }
  const percent = Math.floor(listener.heard_percent);
  const colour = percent >= WHOLE_PERCENT ? "good" : percent >= 80 ? "fair" : "bad";
  return html("div", {}, isNamed ? `${name} ` : "", linkButton(`${percent}%`, () => onChoice(spurt, name), colour),
    html("small", {}, listener.via ? `via ${listener.via}` : (listener.delivery ?? "nothing")));
}

/**
 * @param {SpurtReport[]} spurts
 * @param {boolean} hasGroups whether there are several
 * @param {SpurtChoice} onChoice
 */
export function whoHeardWhat(spurts, hasGroups, onChoice) {
  const names = [...new Set(spurts.flatMap((spurt) => Object.keys(spurt.listeners)))]
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const isMatrix = names.length <= MOST_COLUMNS;
  const rows = spurts.map((spurt) => {
    const audience = audienceOf(spurt);
    const short = audience.filter(([, each]) => (each.heard_percent ?? 100) < WHOLE_PERCENT);
    const fate = [spurt.outcome, spurt.reason ?? spurt.ended_by, hasGroups && `in ${spurt.group || "the default group"}`].filter(Boolean).join(", ");
    const isServed = spurt.speech_s !== null;
    const whole = audience.length === 0 ? "no listener" : `${audience.length - short.length} of ${audience.length}`;
    return {
      words: [spurtName(spurt), fate, spurt.emergency ? "emergency" : "", ...short.map(([name]) => name)].join(" "),
      isAmiss: !isServed || short.length > 0 || audience.length === 0,
      cells: () => [
        withDetail(html("span", { class: isServed ? "" : "bad" }, spurt.emergency ? emergencyMark() : "", spurtName(spurt)), fate),
        spurt.access_ms === null ? "" : `${Math.round(spurt.access_ms)} ms`,
        spurt.frames_said > 0 ? withDetail(whole, short.length > 0 ? `least: ${short[0][0]}` : "") : "",
        ...(isMatrix ? names : audience.slice(0, WORST_SHOWN).map(([name]) => name)).map((name) => hearing(spurt, name, !isMatrix, onChoice))],
    };
  });
  return filteredTable("presses", ["Press", "Access", "Whole", ...(isMatrix ? names : ["Worst served"])], rows);
}

/**
 * The reasons, by the frames that they cost. Each leads to its longest loss.
 * @param {SpurtReport[]} spurts
 * @param {(spurt: SpurtReport, listener: string, loss: Loss) => void} onChoice
 */
export function costliestFaults(spurts, onChoice) {
  /** @type {Map<string, {frames: number, listeners: Set<string>, longest: [SpurtReport, string, Loss]}>} */
  const faults = new Map();
  for (const spurt of spurts) {
    for (const [name, { losses }] of audienceOf(spurt)) {
      for (const loss of losses) {
        const fault = faults.get(loss.why) ?? { frames: 0, listeners: new Set(), longest: [spurt, name, loss] };
        fault.frames += loss.frames;
        fault.listeners.add(name);
        fault.longest = loss.frames > fault.longest[2].frames ? [spurt, name, loss] : fault.longest;
        faults.set(loss.why, fault);
      }
    }
  }
  if (faults.size === 0) {
    const wasSaid = spurts.some((spurt) => spurt.frames_said > 0 && audienceOf(spurt).length > 0);
    return [remark(wasSaid ? "Every frame that was said to a listener was played." : "Nothing was said to any listener, so nothing was heard.")];
  }
  const rows = [...faults.values()].sort((a, b) => b.frames - a.frames).map(({ frames, listeners, longest }) => {
    const { cause, why, from_s } = longest[2];
    return {
      words: [...listeners, cause, why].join(" "),
      isAmiss: true,
      cells: () => [withDetail(listeners.size > 3 ? `${listeners.size} listeners` : [...listeners].join(", "), `longest from ${from_s.toFixed(1)} s`),
        html("div", {}, linkButton(why, () => onChoice(...longest)), legend([[cause, cause]])), String(frames)],
    };
  });
  return filteredTable("reasons", ["Lost by", "Why", "Frames"], rows);
}

/**
 * @param {[string, Pair[]][]} series each a name, and how often each delay in ms occurred
 * @param {string} title
 * @param {string} yLabel
 * @param {number} width
 */
export function delayDistribution(series, title, yLabel, width) {
  const delays = series.flatMap(([, counts]) => counts.map(([ms]) => ms));
  if (delays.length === 0) {
    return [remark("There is nothing to show.")];
  }
  const x = roundExtent([0, ...delays], 50);
  const plot = new Plot({ title, width, height: 230, x, xLabel: "Delay, ms", y: [0, 100], yLabel });
  series.forEach(([, counts], index) => {
    const total = counts.reduce((sum, [, count]) => sum + count, 0);
    /** @type {Pair[]} */
    const points = [[0, 0]];
    for (const [ms, count] of counts.toSorted((a, b) => a[0] - b[0])) {
      const below = points[points.length - 1][1];
      points.push([ms, below], [ms, below + (100 * count) / total]);
    }
    plot.line([...points, [x[1], 100]], `series-${index % SERIES_COLOURS}`);
  });
  return series.length > 1 ? [plot.root, legend(series.map(([name], index) => [`series-${index}`, name]))] : [plot.root];
}
