import { Plot, SERIES_COLOURS, legend, roundExtent } from "./chart.js";
import { remark, svg } from "./dom.js";

/**
 * @param {SlotUse} picture
 * @returns {Pair}
 */
function timeRange({ time_s, window_s }) {
  return [Math.max(0, time_s - window_s), Math.max(time_s, window_s)];
}

/**
 * @param {Picture} picture
 * @param {number} width
 */
export function floorTimeline(picture, width) {
  const rows = [...new Set(picture.turns.map((turn) => turn.node))].sort();
  if (rows.length === 0) {
    return [remark("Nobody has pressed a key.")];
  }
  const plot = new Plot({
    title: "Who had the floor", width, height: 42 + Math.max(60, rows.length * (rows.length > 12 ? 14 : 22)),
    x: timeRange(picture), xLabel: "Time, s", rows,
  });
  for (const { node, pressed_s, granted_s, ended_s, outcome } of picture.turns) {
    const row = rows.indexOf(node);
    const inset = rows.length < 3 ? 0.3 : 0.15;
    /** @type {Pair} */
    const band = [row + inset, row + 1 - inset];
    const end = ended_s ?? picture.time_s;
    const isCut = ["pre-empted", "collision", "time-limit", "no-ack", "denied", "failed"].includes(outcome);
    plot.box([pressed_s, granted_s ?? end], band, "fair");
    if (granted_s !== null) {
      plot.box([granted_s, end], band, "good").append(svg("title", {}, `${node}: ${outcome}`));
    }
    if (isCut) {
      plot.box([end, end], band, "bad", { width: 4 }).append(svg("title", {}, `${node}: ${outcome}`));
    }
  }
  return [plot.root, legend([["fair", "waiting"], ["good", "talking"], ["bad", "denied or cut off"]])];
}

/**
 * @param {SlotUse} picture
 * @param {number} width
 */
export function slotUse(picture, width) {
  const { slots, step_s, frame_s } = picture;
  if (slots.length === 0) {
    return [remark("Nothing has been sent.")];
  }
  const plot = new Plot({
    title: "Slots in use", width, height: 42 + 12 * slots.length,
    x: timeRange(picture), xLabel: "Time, s", rows: slots.map(({ slot }) => String(slot)),
  });
  slots.forEach(({ is_voice, bursts }, row) => {
    for (const [step, count] of bursts) {
      const share = Math.min(1, (count * frame_s) / step_s);
      plot.box([step * step_s, (step + 1) * step_s], [row + 0.08, row + 0.92], is_voice ? "series-0" : "series-1",
        { opacity: (0.12 + 0.88 * share).toFixed(2), "shape-rendering": "crispEdges" });
    }
  });
  return [plot.root, legend([["series-0", "voice slot"], ["series-1", "signalling slot; stronger is busier"]])];
}

/**
 * @param {Picture} picture
 * @param {number} width
 */
export function marginsOverTime(picture, width) {
  const name = (/** @type {PictureLink} */ link) => `${link.from} → ${link.to}`;
  const links = picture.links.filter((link) => link.series.length > 0).slice(0, SERIES_COLOURS)
    .sort((a, b) => name(a).localeCompare(name(b)));
  if (links.length === 0) {
    return [remark("Nothing has been heard.")];
  }
  const plot = new Plot({
    title: "Link margins over time", width, height: 230, x: timeRange(picture), xLabel: "Time, s",
    y: roundExtent([0, ...links.flatMap((link) => link.series.map(([, db]) => db))], 5), yLabel: "Margin, dB",
  });
  links.forEach((link, index) => plot.line(link.series, `series-${index}`, Math.max(0.6, 2.5 * picture.step_s)));
  const which = picture.links.length > links.length ? `The ${links.length} busiest links. ` : "";
  /** @type {[string, string][]} */
  const names = links.map((link, index) => [`series-${index}`, name(link)]);
  return [plot.root, legend([...names, ...plot.markBounds(links.flatMap((link) => link.series))]),
    remark(`${which}A burst that overlapped another shows as a dip.`)];
}

/**
 * @param {Trace} trace
 * @param {number} width
 */
export function spectrum({ span_hz, mean_dbfs, peak_dbfs, interferers, impulses_per_s }, width) {
  if (mean_dbfs.length === 0) {
    return [remark("This receiver is not running.")];
  }
  const halfKhz = span_hz / 2000;
  const [low, high] = roundExtent([-45, ...mean_dbfs, ...peak_dbfs], 20);
  const plot = new Plot({
    title: "Spectrum", width, height: 230, x: [-halfKhz, halfKhz], xLabel: "From the centre, kHz",
    y: [low, high], yLabel: "dBFS in a bin",
  });
  /** @type {(bins: number[]) => Pair[]} */
  const points = (bins) => bins.map((db, bin) => [halfKhz * ((2 * bin) / bins.length - 1), db]);
  plot.line(points(peak_dbfs), "series-1");
  plot.line(points(mean_dbfs), "series-0");
  const removed = interferers.map(({ offset_hz, width_hz, level_dbfs }) => {
    const [from, to] = [(offset_hz - width_hz / 2) / 1000, (offset_hz + width_hz / 2) / 1000];
    plot.line([[from, low], [from, high], [to, high], [to, low]], "series-2");
    return `${(offset_hz / 1000).toFixed(1)} kHz (${(width_hz / 1000).toFixed(0)} kHz wide, ${level_dbfs.toFixed(0)} dBFS)`;
  });
  if (impulses_per_s > 0) {
    removed.push(`${impulses_per_s} impulses a second`);
  }
  const summary = removed.length > 0 ? `removing ${removed.join(", ")}` : "nothing to remove";
  return [plot.root, legend([["series-0", "mean"], ["series-1", "peak"], ["series-2", summary]])];
}

/**
 * @param {Trace} trace
 * @param {number} width
 */
export function constellation({ symbols }, width) {
  if (symbols.length === 0) {
    return [remark("This receiver has decoded no burst yet. Radios are silent between calls.")];
  }
  const side = Math.min(width, 246);
  const plot = new Plot({
    title: "Constellation", width: side, height: side - 16, x: [-1.8, 1.8], xLabel: "I", y: [-1.8, 1.8], yLabel: "Q",
  });
  plot.root.style.margin = "auto";
  for (const symbol of symbols) {
    plot.dot(symbol, "accent", 1.4);
  }
  return [plot.root, remark("The clearest of the last bursts. Its known symbols lie on the I axis.")];
}
