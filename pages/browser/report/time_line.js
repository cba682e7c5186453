import { legend, shortened, ticks } from "../common/chart.js";
import { html } from "../common/dom.js";

const CAUSES = ["not-sent", "no-route", "weak-signal", "collision", "interference", "own-transmission", "late", "radio-off", "other-call", "unknown"];
// A listener can lose one spurt to these while it says or plays another, so they leave half the row free.
const SHARED_CAUSES = ["own-transmission", "other-call"];
const NAMES_PX = 96;
const AXIS_PX = 20;
const THINNEST_MARK_PX = 2;

/** @typedef {{row: number, span_s: Pair, colour: string, spurt: SpurtReport, loss?: Loss}} Bar */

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
    // Losses go on top, so that a short one shows in a long run.
    this.#bars.sort((a, b) => Number(Boolean(a.loss)) - Number(Boolean(b.loss)));
    const present = new Set(this.#bars.map((bar) => bar.colour));
    this.scroller = html("div", { class: "scroll rows", tabindex: 0 }, html("div", { class: "sheet" }, this.#rows, this.#cursor));
    parent.append(this.scroller, this.#axis,
      legend(["said", "played", "waiting", "refused", ...CAUSES].filter((kind) => present.has(kind)).map((kind) => [kind, kind])));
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
    add(talker, [from_s, until_s], "said");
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
    return NAMES_PX + ((this.#rows.clientWidth - NAMES_PX - 8) * (time_s - from_s)) / (until_s - from_s);
  }

  /**
   * @param {MouseEvent} event
   * @returns {[number, string, Bar | undefined]}
   */
  #under({ offsetX, offsetY }) {
    const row = Math.min(this.names.length - 1, Math.floor(offsetY / this.rowPx));
    const [from_s, until_s] = this.#window_s;
    const time_s = from_s + ((until_s - from_s) * Math.max(0, offsetX - NAMES_PX)) / (this.#xOf(until_s) - NAMES_PX);
    const bar = this.#bars.findLast((each) => each.row === row &&
      this.#xOf(each.span_s[0]) - THINNEST_MARK_PX <= offsetX && offsetX <= this.#xOf(each.span_s[1]) + THINNEST_MARK_PX);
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
    const colours = Object.fromEntries(["ink", "muted", "line", "page", "said", "played", "waiting", "refused", ...CAUSES]
      .map((name) => [name, style.getPropertyValue(`--${name}`)]));
    const height = this.names.length * this.rowPx;
    const [pen, axis] = [this.#cleared(this.#rows, height), this.#cleared(this.#axis, AXIS_PX)];
    const [from_s, until_s] = this.#window_s;
    this.names.forEach((name, row) => {
      if (name === chosen) {
        pen.fillStyle = colours.page;
        pen.fillRect(0, row * this.rowPx, this.#rows.clientWidth, this.rowPx);
      }
      pen.fillStyle = name === chosen ? colours.ink : colours.muted;
      pen.fillText(shortened(name), 4, (row + 0.5) * this.rowPx);
    });
    Object.assign(axis, { fillStyle: colours.muted, textAlign: "center" });
    pen.fillStyle = colours.line;
    for (const time_s of ticks(this.#window_s, this.#rows.clientWidth / 110)) {
      pen.fillRect(this.#xOf(time_s), 0, 1, height);
      axis.fillText(`${time_s} s`, Math.min(this.#xOf(time_s), this.#rows.clientWidth - 18), AXIS_PX / 2);
    }
    for (const { row, span_s, colour } of this.#bars.filter((bar) => bar.span_s[1] >= from_s && bar.span_s[0] <= until_s)) {
      const [left, right] = [this.#xOf(Math.max(span_s[0], from_s)), this.#xOf(Math.min(span_s[1], until_s))];
      const top = SHARED_CAUSES.includes(colour) ? 0.5 : 0.14;
      pen.fillStyle = colours[colour];
      pen.fillRect(left, (row + top) * this.rowPx, Math.max(colour === "refused" ? 4 : THINNEST_MARK_PX, right - left), (0.86 - top) * this.rowPx);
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
