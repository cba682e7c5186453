import { legend, shortNames, ticks } from "../common/chart.js";
import { html } from "../common/dom.js";

const CAUSES = ["not-sent", "no-route", "weak-signal", "collision", "interference", "own-transmission", "late", "radio-off", "other-call", "unknown"];
// From the bottom of a row up.
const STACKED = [...CAUSES, "played", "waiting", "said", "emergency"];
// These take no time, and are drawn over the rest.
const MOMENTS = ["refused", "alert"];
const LEAST_NAMES_PX = 96;
const AXIS_PX = 20;
const REACH_PX = 2;

/** @typedef {{row: number, span_s: Pair, colour: string, spurt?: SpurtReport, loss?: Loss}} Bar */

/** A row for each node, with what it said, played and lost. It is a canvas, as a large run has some 100,000 bars. */
export class TimeLine {
  #rows = html("canvas", { role: "img", "aria-label": "What each node said, played and lost" });
  #axis = html("canvas", { "aria-hidden": "true" });
  #cursor = html("div", { class: "cursor" });
  /** @type {Bar[]} */
  #bars = [];
  /** @type {Pair} */
  #window_s = [0, 1];
  #drawn = "";
  #namesPx = LEAST_NAMES_PX;
  #widthPx = 0;

  /**
   * @param {HTMLElement} parent
   * @param {import("./run_history.js").RunHistory} history
   * @param {(time_s: number, name: string, bar: Bar | undefined) => void} onPick
   */
  constructor(parent, history, onPick) {
    this.parent = parent;
    this.names = [...new Set([...history.names, ...history.spurts.map((spurt) => spurt.talker)])];
    this.rowPx = this.names.length > 16 ? 13 : 24;
    history.spurts.forEach((spurt) => this.#addSpurt(spurt, history));
    for (const { from, raised_s } of history.alerts.filter((alert) => this.names.includes(alert.from))) {
      this.#bars.push({ row: this.names.indexOf(from), span_s: [raised_s, raised_s], colour: "alert" });
    }
    // A click finds a loss first, so that a short one can be picked in a long run.
    this.#bars.sort((a, b) => Number(Boolean(a.loss)) - Number(Boolean(b.loss)));
    const present = new Set(this.#bars.map((bar) => bar.colour));
    this.scroller = html("div", { class: "scroll rows", tabindex: 0 }, html("div", { class: "sheet" }, this.#rows, this.#cursor));
    parent.append(this.scroller, this.#axis,
      legend(["said", "emergency", "played", "waiting", ...MOMENTS, ...CAUSES].filter((kind) => present.has(kind)).map((kind) => [kind, kind])));
    this.#rows.addEventListener("click", (event) => onPick(...this.#under(event)));
    this.#rows.addEventListener("pointermove", (event) => {
      const [time_s, name, bar] = this.#under(event);
      this.#rows.title = `${name} at ${time_s.toFixed(2)} s${bar ? `: ${bar.loss?.why ?? bar.colour}` : ""}`;
    });
  }

  /**
   * @param {SpurtReport} spurt
   * @param {import("./run_history.js").RunHistory} history
   */
  #addSpurt(spurt, history) {
    const [from_s, until_s] = history.spanOf(spurt);
    const { frame_s } = history.chronicle;
    /** @type {(row: number, span_s: Pair, colour: string, loss?: Loss) => void} */
    const add = (row, span_s, colour, loss) => {
      if (span_s[1] - span_s[0] > frame_s / 2 || loss || colour === "refused") {
        this.#bars.push({ row, span_s, colour, spurt, loss });
      }
    };
    const talker = this.names.indexOf(spurt.talker);
    add(talker, [spurt.pressed_s, from_s], spurt.speech_s === null ? "refused" : "waiting");
    add(talker, [from_s, until_s], spurt.emergency ? "emergency" : "said");
    for (const [name, { losses }] of Object.entries(spurt.listeners).filter(([, each]) => each.addressed)) {
      const row = this.names.indexOf(name);
      const timeOf = (/** @type {number} */ frame) => from_s + frame * frame_s;
      let next = 0;
      for (const loss of losses) {
        add(row, [timeOf(next), timeOf(loss.first_frame)], "played");
        next = loss.first_frame + loss.frames;
        add(row, [timeOf(loss.first_frame), timeOf(next)], loss.cause, loss);
      }
      add(row, [timeOf(next), until_s], "played");
    }
  }

  /** @param {number} time_s */
  #xOf(time_s) {
    const [from_s, until_s] = this.#window_s;
    return this.#namesPx + ((this.#widthPx - this.#namesPx - 8) * (time_s - from_s)) / (until_s - from_s);
  }

  /**
   * @param {MouseEvent} event
   * @returns {[number, string, Bar | undefined]}
   */
  #under({ offsetX, offsetY }) {
    const row = Math.min(this.names.length - 1, Math.floor(offsetY / this.rowPx));
    const [from_s, until_s] = this.#window_s;
    const time_s = from_s + ((until_s - from_s) * Math.max(0, offsetX - this.#namesPx)) / (this.#xOf(until_s) - this.#namesPx);
    const bar = this.#bars.findLast((each) => each.row === row &&
      this.#xOf(each.span_s[0]) - REACH_PX <= offsetX && offsetX <= this.#xOf(each.span_s[1]) + REACH_PX);
    return [time_s, this.names[row], bar];
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number} height
   */
  #cleared(canvas, height) {
    const width = this.scroller.clientWidth;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    return Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
  }

  /** @param {string} chosen */
  #draw(chosen) {
    const style = getComputedStyle(this.parent);
    const colours = Object.fromEntries(["ink", "muted", "line", "page", ...STACKED, "refused"]
      .map((name) => [name, style.getPropertyValue(`--${name}`)]));
    const height = this.names.length * this.rowPx;
    const [pen, axis] = [this.#cleared(this.#rows, height), this.#cleared(this.#axis, AXIS_PX)];
    this.#widthPx = this.#rows.clientWidth;
    const labels = shortNames(this.names, this.#widthPx > 700 ? 28 : 12);
    this.#namesPx = Math.ceil(Math.max(LEAST_NAMES_PX, ...labels.map((label) => Math.min(this.#widthPx / 2, pen.measureText(label).width + 12))));
    this.names.forEach((name, row) => {
      if (name === chosen) {
        pen.fillStyle = colours.page;
        pen.fillRect(0, row * this.rowPx, this.#rows.clientWidth, this.rowPx);
      }
      pen.fillStyle = name === chosen ? colours.ink : colours.muted;
      pen.fillText(labels[row], 4, (row + 0.5) * this.rowPx, this.#namesPx - 8);
    });
    Object.assign(axis, { fillStyle: colours.muted, textAlign: "center" });
    pen.fillStyle = colours.line;
    for (const time_s of ticks(this.#window_s, this.#rows.clientWidth / 110)) {
      pen.fillRect(this.#xOf(time_s), 0, 1, height);
      axis.fillText(`${time_s} s`, Math.min(this.#xOf(time_s), this.#rows.clientWidth - 18), AXIS_PX / 2);
    }
    const [from_s, until_s] = this.#window_s;
    /** @type {Bar[][]} */
    const rows = this.names.map(() => []);
    this.#bars.filter(({ span_s }) => span_s[1] >= from_s && span_s[0] <= until_s).forEach((bar) => rows[bar.row].push(bar));
    rows.forEach((bars, row) => {
      this.#drawStacks(pen, colours, bars, row);
      for (const { span_s, colour } of bars.filter((bar) => MOMENTS.includes(bar.colour))) {
        pen.fillStyle = colour === "alert" ? colours.emergency : colours.refused;
        pen.fillRect(this.#xOf(span_s[0]) - 1, row * this.rowPx + 1, colour === "alert" ? 4 : 2, (colour === "alert" ? 0.9 : 0.4) * this.rowPx);
      }
    });
  }

  /**
   * Each column of pixels is shared out by time, so a colour's area is true however long the run.
   * @param {CanvasRenderingContext2D} pen
   * @param {Record<string, string>} colours
   * @param {Bar[]} bars
   * @param {number} row
   */
  #drawStacks(pen, colours, bars, row) {
    const [from_s, until_s] = this.#window_s;
    const shares = new Map(STACKED.filter((kind) => bars.some((bar) => bar.colour === kind)).map((kind) => [kind, new Float32Array(this.#widthPx)]));
    const totals = new Float32Array(this.#widthPx);
    for (const { span_s, colour } of bars) {
      const [left, right] = [this.#xOf(Math.max(span_s[0], from_s)), this.#xOf(Math.min(span_s[1], until_s))];
      const columns = shares.get(colour);
      for (let x = Math.floor(left); columns && x < right; x += 1) {
        const share = Math.min(right, x + 1) - Math.max(left, x);
        columns[x] += share;
        totals[x] += share;
      }
    }
    const [floor, height] = [Math.round((row + 0.86) * this.rowPx), Math.round(0.72 * this.rowPx)];
    const reached = new Float32Array(this.#widthPx);
    for (const [kind, columns] of shares) {
      pen.fillStyle = colours[kind];
      columns.forEach((share, x) => {
        // A node can say one spurt while it loses another, and then they share the height.
        const [low, high] = [reached[x], reached[x] + (height * share) / Math.max(1, totals[x])];
        reached[x] = high;
        if (Math.round(high) > Math.round(low)) {
          pen.fillRect(x, floor - Math.round(high), 1, Math.round(high) - Math.round(low));
        }
      });
    }
  }

  /** @param {Focus} focus */
  show({ time_s, window_s, listener }) {
    this.#window_s = window_s;
    const wanted = [window_s, listener, this.parent.clientWidth, getComputedStyle(this.parent).color].join();
    if (wanted !== this.#drawn) {
      this.#drawn = wanted;
      // Once for the scroll bar to appear, which takes some of the width.
      this.#rows.style.height = `${this.names.length * this.rowPx}px`;
      this.#draw(listener);
      const top = this.names.indexOf(listener) * this.rowPx;
      if (top < this.scroller.scrollTop || top + this.rowPx > this.scroller.scrollTop + this.scroller.clientHeight) {
        this.scroller.scrollTop = top - this.scroller.clientHeight / 2;
      }
    }
    this.#cursor.style.left = `${this.#xOf(time_s)}px`;
  }
}
