import { Plot, SERIES_COLOURS, legend, roundExtent } from "./chart.js";
import { html, remark, table } from "./dom.js";

const MOST_ROWS = 500;
const MOST_COLUMNS = 16;

/** @param {SpurtReport} spurt */
export function spurtName({ talker, callee, pressed_s }) {
  return `${talker}${callee ? ` to ${callee}` : ""} at ${pressed_s.toFixed(1)} s`;
}

/**
 * Those that it was meant for.
 * @param {SpurtReport} spurt
 */
export function audienceOf({ listeners, callee }) {
  return Object.entries(listeners).filter(([name]) => (callee ?? name) === name);
}

/**
 * @param {SpurtReport} spurt
 * @param {string} name
 * @param {boolean} isNamed
 */
function hearing(spurt, name, isNamed) {
  const listener = audienceOf(spurt).find(([each]) => each === name)?.[1];
  if (!listener || spurt.frames_sent === 0) {
    return "";
  }
  // Rounded down, so that 100% means every frame.
  const percent = Math.floor((100 * listener.frames_received) / spurt.frames_sent);
  const colour = percent >= 98 ? "good" : percent >= 80 ? "fair" : "bad";
  return html("div", {}, isNamed ? `${name} ` : "", html("b", { class: colour }, `${percent}%`),
    html("small", {}, listener.via ? `via ${listener.via}` : (listener.delivery ?? "nothing")));
}

/** @param {SpurtReport[]} all */
export function whoHeardWhat(all) {
  const spurts = all.slice(0, MOST_ROWS);
  const names = [...new Set(spurts.flatMap((spurt) => Object.keys(spurt.listeners)))]
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const isMatrix = names.length <= MOST_COLUMNS;
  const rows = spurts.map((spurt) => [
    html("div", {}, spurtName(spurt),
      html("small", {}, [spurt.outcome, spurt.reason ?? spurt.ended_by].filter(Boolean).join(", "))),
    spurt.access_ms === null ? "" : `${Math.round(spurt.access_ms)} ms`,
    ...(isMatrix ? names : Object.keys(spurt.listeners)).map((name) => hearing(spurt, name, !isMatrix)),
  ]);
  const shown = html("div", { class: "scroll", tabindex: 0 }, table(["Spurt", "Access", ...(isMatrix ? names : ["Listeners"])], rows));
  return all.length > MOST_ROWS ? [shown, remark(`The first ${MOST_ROWS}. report.json has them all.`)] : [shown];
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

/** @param {Recording} recording */
function wavOf({ rate_hz, samples, blocks }) {
  const pcm = new Int16Array(samples);
  for (const [first, text] of blocks) {
    [...atob(text)].forEach((letter, index) => {
      const level = (letter.charCodeAt(0) - 128) / 127;
      pcm[first + index] = 32_767 * level * Math.abs(level);
    });
  }
  const word = (/** @type {number} */ value) => Uint32Array.of(value);
  const format = [word(16), Uint16Array.of(1, 1), word(rate_hz), word(2 * rate_hz), Uint16Array.of(2, 16)];
  return new Blob(["RIFF", word(36 + pcm.byteLength), "WAVEfmt ", ...format, "data", word(pcm.byteLength), pcm], { type: "audio/wav" });
}

/** @param {Record<string, Recording>} audio */
export function players(audio) {
  const shown = Object.entries(audio).map(([name, recording]) => {
    if (recording.blocks.length === 0) {
      return html("div", {}, name, remark("Heard nothing."));
    }
    const player = html("audio", { controls: "", "aria-label": name, src: URL.createObjectURL(wavOf(recording)) });
    return html("div", {}, name, player, recording.is_cut ? remark("Only the start fits in this page.") : "");
  });
  return [html("div", { class: "players" }, ...shown), remark("At 8 bits a sample. The folder audio has the originals.")];
}
