import { byId, html } from "../common/dom.js";
import { drawMap } from "./map_drawing.js";
import { spanOf } from "./words.js";

const AGEING_MS = 2000;
// As the radios reckon it.
const OVERDUE_MS = 200_000;
const LONGEST_TRAIL = 240;
const HIGHEST_ZOOM = 256;

/** @typedef {import("./map_drawing.js").MapMark} MapMark */
/** @typedef {PositionReportEvent & {fixMs: number, trail_deg: Pair[]}} Place */

/** @param {Place} place */
function isOverdue({ fixMs }) {
  return Date.now() - fixMs > OVERDUE_MS;
}

/** @param {number | null} fixMs */
function ageSince(fixMs) {
  return fixMs === null ? "given by hand" : `${spanOf((Date.now() - fixMs) / 1000)} old`;
}

/** Where the radios of the user's groups are, and their alerts. It shows only once there is a position. */
export class TeamMap {
  #card = byId("map-card", HTMLElement);
  #sheet = byId("map", HTMLElement);
  #list = byId("places", HTMLElement);
  /** @type {Map<string, Place>} */
  #places = new Map();
  /** @type {Alert[]} */
  #alerts = [];
  /** @type {string | null} */
  #centre = null;
  #zoom = 1;

  constructor() {
    byId("map-in", HTMLElement).addEventListener("click", () => this.#look(this.#centre, this.#zoom * 2));
    byId("map-out", HTMLElement).addEventListener("click", () => this.#look(this.#centre, this.#zoom / 2));
    byId("map-all", HTMLElement).addEventListener("click", () => this.#look(null, 1));
    addEventListener("resize", () => this.draw());
    setInterval(() => this.draw(), AGEING_MS);
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "attached") {
      this.#places.forEach((place, key) => event.groups.includes(place.group) || this.#places.delete(key));
    } else if (event.type === "position") {
      const key = JSON.stringify([event.group, event.from]);
      const trail_deg = [...this.#places.get(key)?.trail_deg ?? [], event.position_deg].slice(-LONGEST_TRAIL);
      this.#places.set(key, { ...event, fixMs: Date.now() - 1000 * event.age_s, trail_deg });
    } else {
      return;
    }
    this.draw();
  }

  /** @param {Alert[]} standing */
  showAlerts(standing) {
    this.#alerts = standing;
    this.draw();
  }

  clear() {
    this.#places.clear();
    this.#look(null, 1);
  }

  /**
   * @param {string | null} centre
   * @param {number} zoom
   */
  #look(centre, zoom) {
    this.#centre = centre;
    this.#zoom = Math.min(Math.max(zoom, 1 / 4), HIGHEST_ZOOM);
    this.draw();
  }

  /** An alert stands where its sender last was, whichever of the two says so. One given by hand stays. */
  #marks() {
    /** @type {Map<string, MapMark & {fixMs: number}>} */
    const marks = new Map();
    for (const place of this.#places.values()) {
      const { from: name, position_deg, trail_deg, fixMs } = place;
      const age = ageSince(place.position_age_s === null && !isOverdue(place) ? null : fixMs);
      marks.set(name, { name, position_deg, trail_deg, fixMs, age, state: isOverdue(place) ? "old" : "fresh" });
    }
    for (const { from: name, position_deg, fixMs } of this.#alerts) {
      const known = marks.get(name);
      if (position_deg && (!known || fixMs === null || fixMs > known.fixMs)) {
        marks.set(name, { name, position_deg, trail_deg: known?.trail_deg ?? [], fixMs: fixMs ?? 0, age: ageSince(fixMs), state: "alert" });
      } else if (known) {
        known.state = "alert";
      }
    }
    return [...marks.values()].sort((a, b) =>
      Number(b.state === "alert") - Number(a.state === "alert") || a.name.localeCompare(b.name, [], { numeric: true }));
  }

  draw() {
    const marks = this.#marks();
    this.#card.hidden = marks.length === 0;
    const width = this.#sheet.clientWidth;
    const view = { centre: marks.find(({ name }) => name === this.#centre), zoom: this.#zoom };
    this.#sheet.replaceChildren(...marks.length > 0 && width > 0 ? [drawMap(marks, view, [width, Math.min(width, 420)])] : []);
    this.#showList(marks);
  }

  /**
   * Its rows stay, so that an age that ticks takes no button from under a finger.
   * @param {MapMark[]} marks
   */
  #showList(marks) {
    const names = [...this.#list.querySelectorAll("button")].map((button) => button.textContent);
    if (JSON.stringify(names) !== JSON.stringify(marks.map(({ name }) => name))) {
      this.#list.replaceChildren(...marks.map(({ name }) => {
        const button = html("button", { class: "as-link" }, name);
        button.onclick = () => this.#look(name, this.#zoom);
        return html("li", {}, button, html("span", { class: "muted" }));
      }));
    }
    marks.forEach(({ name, position_deg, state, age }, index) => {
      const row = this.#list.children[index];
      row.className = state;
      row.children[0].setAttribute("aria-pressed", String(name === this.#centre));
      row.children[1].textContent =
        `${state === "alert" ? "ALERT at " : ""}${position_deg.map((degrees) => degrees.toFixed(5)).join(", ")}, ${age}`;
    });
  }
}
