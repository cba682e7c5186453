import { marginFigure } from "../common/chart.js";
import { Card, html, remark } from "../common/dom.js";
import { linkMargin, showMap } from "./moment_views.js";
import { NetworkView } from "../common/network_view.js";
import { ClipPlayer } from "./report_audio.js";
import { audienceOf, emergencyMark, linkButton, percentText, spurtName } from "./report_views.js";
import { TimeLine } from "./time_line.js";

const SHORTEST_WINDOW_S = 0.5;
// A clip goes on for this long after the last word, which has yet to reach the listener.
const CLIP_TAIL_S = 0.6;
const MOST_LISTED_LOSSES = 40;

/**
 * @param {string} label
 * @param {string[]} options
 * @param {(index: number) => void} onChange
 */
function chooser(label, options, onChange) {
  const select = html("select", { "aria-label": label }, ...options.map((option) => html("option", {}, option)));
  select.addEventListener("change", () => onChange(select.selectedIndex));
  return select;
}

/**
 * @param {string} text
 * @param {() => void} onClick
 */
function smallButton(text, onClick) {
  const button = html("button", {}, text);
  button.addEventListener("click", onClick);
  return button;
}

/** The time line, the map, one link and one spurt, all at one time cursor. */
export class Explorer {
  /** @type {Focus} */
  #focus;

  /**
   * @param {HTMLElement} page
   * @param {import("./run_history.js").RunHistory} history
   * @param {Record<string, Recording>} audio
   */
  constructor(page, history, audio) {
    this.history = history;
    const { names, spurts, end_s } = history;
    this.#focus = { time_s: 0, window_s: [0, end_s], spurt: undefined, listener: names[0], link: [names[0], names[1] ?? names[0]] };

    this.clock = html("output");
    this.slider = html("input", { type: "range", "aria-label": "Time", min: 0, max: end_s, step: history.chronicle.frame_s });
    this.slider.addEventListener("input", () => this.#change({ time_s: this.slider.valueAsNumber }));
    const controls = html("div", { class: "controls" }, this.clock, smallButton("Zoom in", () => this.#zoom(1 / 3)),
      smallButton("Zoom out", () => this.#zoom(3)), smallButton("Whole run", () => this.#zoom(Infinity)));
    this.timeCard = new Card(page, "Time line", "full", controls);
    this.timeLine = new TimeLine(this.timeCard.body, history, this.#pick.bind(this));
    const gain = Object.keys(audio).length > 0 ? "hear" : "see";
    this.timeCard.root.append(this.slider, remark(`Click a bar to ${gain} what that node heard. The slider moves the cursor over the whole run.`));

    const mapCard = new Card(page, "The network");
    this.map = new NetworkView(mapCard.body);
    this.map.onNode = (name) => this.choose(this.#focus.spurt, name, this.#focus.time_s);
    this.map.onLink = (a, b) => this.#change({ link: this.#focus.link[0] === a && this.#focus.link[1] === b ? [b, a] : [a, b] });
    this.mapNote = mapCard.root.appendChild(remark(""));

    const column = page.appendChild(html("div", { class: "column" }));
    this.ends = ["From", "To"].map((label, end) => chooser(label, names, (index) =>
      this.#change({ link: end === 0 ? [names[index], this.#focus.link[1]] : [this.#focus.link[0], names[index]] })));
    this.linkCard = new Card(column, "Margin", "", html("div", { class: "controls" }, this.ends[0], "to", this.ends[1]));
    this.spurtChoice = chooser("Spurt", spurts.map(spurtName), (index) => this.choose(spurts[index], this.#focus.listener));
    this.listenerChoice = chooser("Listener", names, (index) => this.choose(this.#focus.spurt, names[index], this.#focus.time_s));
    this.spurtCard = new Card(column, "Spurt", "", html("div", { class: "controls" }, this.spurtChoice, "heard by", this.listenerChoice));
    this.player = new ClipPlayer(audio, (time_s) => this.#change({ time_s }));
    this.spurtCard.root.append(this.player.root);
    if (Object.keys(audio).length === 0 && !history.isFromLogs) {
      this.spurtCard.root.append(remark("This run wrote no audio. Run it with --audio to hear each listener, and to score intelligibility."));
    }
    this.spurtCard.root.hidden = spurts.length === 0;

    this.choose(spurts.find((spurt) => spurt.frames_said > 0) ?? spurts.at(0), "");
    addEventListener("resize", () => this.#change({}));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#change({}));
  }

  /**
   * @param {SpurtReport | undefined} spurt
   * @param {string} name a listener of it, or else the one that it served worst is taken
   * @param {number} [at_s] or else its middle
   * @param {Loss} [loss] whose hop is to be shown
   */
  choose(spurt, name, at_s, loss) {
    if (!spurt) {
      this.#change({ listener: name || this.#focus.listener, time_s: at_s ?? 0 });
      return;
    }
    const [from_s, until_s] = this.history.spanOf(spurt);
    const time_s = at_s ?? (from_s + until_s) / 2;
    const listener = Object.hasOwn(spurt.listeners, name) ? name : (audienceOf(spurt).at(0)?.[0] ?? spurt.talker);
    const source = this.history.nodesAt(time_s, spurt).find((node) => node.name === listener)?.source;
    this.#change({ spurt, listener, time_s, link: loss ? [loss.from ?? "", loss.to ?? ""] : [source ?? spurt.talker, listener] });
    this.player.load(listener, [from_s, Math.min(this.history.end_s, until_s + CLIP_TAIL_S)]);
    this.spurtCard.show(() => this.#account(spurt, listener));
  }

  /**
   * Brings a spurt, or one of its losses, into view from elsewhere on the page.
   * @param {SpurtReport} spurt
   * @param {string} name
   * @param {Loss} [loss]
   */
  visit(spurt, name, loss) {
    const [from_s, until_s] = this.history.spanOf(spurt);
    this.choose(spurt, name, loss && loss.from_s + (loss.frames * this.history.chronicle.frame_s) / 2, loss);
    this.#showWindow(Math.min(this.#windowLength(), 4 * (until_s - from_s)));
    this.timeCard.root.scrollIntoView();
  }

  /**
   * @param {number} time_s
   * @param {string} name
   * @param {import("./time_line.js").Bar | undefined} bar
   */
  #pick(time_s, name, bar) {
    if (!bar?.spurt) {
      this.#change({ time_s });
      return;
    }
    this.choose(bar.spurt, name === bar.spurt.talker ? this.#focus.listener : name, time_s, bar.loss);
    // A loss is there to be looked at, so the cursor stays on it.
    this.player.play(!bar.loss);
  }

  /**
   * @param {SpurtReport} spurt
   * @param {string} name
   */
  #account(spurt, name) {
    const listener = Object.hasOwn(spurt.listeners, name) ? spurt.listeners[name] : null;
    if (!listener || listener.heard_percent === null) {
      return [remark(spurt.frames_said === 0 ? `Nothing was said: ${[spurt.outcome, spurt.reason].filter(Boolean).join(", ")}.` : `It had no listener: ${spurt.talker} is alone in its group.`)];
    }
    const lines = listener.losses.slice(0, MOST_LISTED_LOSSES).map((loss) => html("li", { class: loss.cause },
      linkButton(`${loss.from_s.toFixed(2)} s`, () => this.choose(spurt, name, loss.from_s, loss)),
      html("span", {}, ` ${loss.frames} lost: ${loss.why}${loss.margin_db === null ? "" : ` (${Math.round(loss.margin_db)} dB)`}`)));
    const more = listener.losses.length - lines.length;
    const margin = listener.relay_value_db === null ? "" : `, with a margin of ${marginFigure(listener.relay_value_db, listener.margin_is_bound)} dB`;
    const score = listener.intelligibility === null ? "" : ` Intelligibility: ${listener.intelligibility.toFixed(2)}.`;
    return [html("p", {}, spurt.emergency ? emergencyMark() : "", `${name} heard ${percentText(listener.heard_percent)} of ${spurt.frames_said} frames${margin}.${score}`),
      html("ul", { class: "legend losses" }, ...lines, more > 0 ? `and ${more} more` : "")];
  }

  #windowLength() {
    return this.#focus.window_s[1] - this.#focus.window_s[0];
  }

  /** @param {number} factor */
  #zoom(factor) {
    this.#showWindow(this.#windowLength() * factor);
  }

  /**
   * @param {number} length_s
   * @returns {Pair} around the cursor
   */
  #windowOf(length_s) {
    const { end_s } = this.history;
    const length = Math.min(end_s, Math.max(SHORTEST_WINDOW_S, length_s));
    const from_s = Math.max(0, Math.min(end_s - length, this.#focus.time_s - length / 2));
    return [from_s, from_s + length];
  }

  /** @param {number} length_s */
  #showWindow(length_s) {
    this.#change({ window_s: this.#windowOf(length_s) });
  }

  /** @param {Partial<Focus>} changes */
  #change(changes) {
    const focus = Object.assign(this.#focus, changes);
    if (focus.time_s < focus.window_s[0] || focus.time_s > focus.window_s[1]) {
      focus.window_s = this.#windowOf(this.#windowLength());
    }
    const { names, spurts } = this.history;
    this.clock.value = `${focus.time_s.toFixed(2)} s`;
    this.slider.valueAsNumber = focus.time_s;
    this.ends.forEach((select, end) => { select.selectedIndex = names.indexOf(focus.link[end]); });
    this.spurtChoice.selectedIndex = focus.spurt ? spurts.indexOf(focus.spurt) : -1;
    this.listenerChoice.selectedIndex = names.indexOf(focus.listener);
    this.timeLine.show(focus);
    this.mapNote.textContent = showMap(this.map, this.history, focus);
    this.linkCard.show((width) => linkMargin(this.history, focus, width));
  }
}
