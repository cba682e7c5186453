import { byId, html } from "../common/dom.js";
import { OwnAlerts, alertOf } from "./own_alerts.js";
import { showAlertsInTitle, showNotice } from "./signs.js";
import { listOf, spanOf } from "./words.js";

const REMINDER_MS = 10_000;
const TENDING_MS = 2000;

/** @param {Alert} alert */
function placeOf({ position_deg }) {
  return position_deg ? `at ${position_deg.map((degrees) => degrees.toFixed(5)).join(", ")}` : "position unknown";
}

/** @param {Alert} alert */
function ageOf({ position_deg, fixMs }) {
  return position_deg && fixMs !== null ? ` (position ${spanOf((Date.now() - fixMs) / 1000)} old)` : "";
}

/** @param {Alert} alert */
function answerTo({ seen, seen_by }) {
  return seen ? `Acknowledged${seen_by ? ` by ${seen_by}` : ""}.` : "Not acknowledged yet.";
}

/** @param {Alert} alert */
function reachOf({ confirmed = [], unconfirmed = [] }) {
  return (confirmed.length > 0 ? ` Confirmed by ${listOf(confirmed)}.` : "") +
    (unconfirmed.length > 0 ? ` Not confirmed by ${listOf(unconfirmed)}.` : "");
}

/** Emergency alerts: a banner on every view for each that stands, or has ended unseen. */
export class Alerts {
  #list = byId("alerts", HTMLUListElement);
  /**
   * Other senders', as the server has merged them.
   * @type {Map<string, Alert>}
   */
  #others = new Map();
  #own;
  /** @type {(() => void)[]} */
  #ageWriters = [];

  /**
   * @param {import("./history.js").History} history
   * @param {(event: ClientEvent) => void} send
   * @param {() => string | null} chooseGroup
   * @param {{isOnline(): boolean, sound(): void, log(heading: string, text: string): void, place(standing: Alert[]): void}} handlers
   */
  constructor(history, send, chooseGroup, handlers) {
    this.history = history;
    this.send = send;
    this.handlers = handlers;
    this.#own = new OwnAlerts(history, send);
    byId("raise-alert", HTMLButtonElement).addEventListener("click", () => {
      const group = chooseGroup();
      if (group === null) {
        showNotice("There is no group to alert.");
      } else {
        this.#raise(group);
      }
    });
    setInterval(() => this.#unseen.some((alert) => alert.on) && handlers.sound(), REMINDER_MS);
    setInterval(() => {
      this.#own.offer();
      this.#ageWriters.forEach((write) => write());
    }, TENDING_MS);
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      // Those that still stand are told again.
      this.#others.forEach((alert, key) => this.#end(key, alert));
      this.#own.greet(event);
    } else if (event.type === "attached") {
      this.#others.forEach((alert, key) => alert.on && !event.groups.includes(alert.group) && this.#others.delete(key));
    } else if (event.type === "alert" && event.from === this.history.user) {
      this.#own.take(event);
    } else if (event.type === "alert") {
      this.#take(alertOf(event));
    } else {
      return;
    }
    this.#show();
  }

  /** @param {AlertEntry[]} entries from before this page was loaded */
  restore(entries) {
    this.#own.restore(entries);
    this.#show();
  }

  clear() {
    this.#others.clear();
    this.#own.clear();
    this.#show();
  }

  get #unseen() {
    return [...this.#others.values()].filter((alert) => !alert.seen);
  }

  /** @param {Alert} alert */
  #take(alert) {
    const key = JSON.stringify([alert.group, alert.from]);
    const known = this.#others.get(key);
    if (alert.on && !alert.seen && !(known?.on && known.number === alert.number)) {
      this.handlers.sound();
    }
    if (alert.on) {
      this.#others.set(key, alert);
    } else if (known?.on) {
      this.#logEnd(known);
      this.#end(key, known);
    }
  }

  /** @param {Alert} alert */
  #logEnd(alert) {
    this.handlers.log(`${alert.from} in ${alert.group}`, `Cancelled an alert, ${placeOf(alert)}${ageOf(alert)}`);
  }

  /**
   * One that nobody saw must not vanish with its cancelling.
   * @param {string} key
   * @param {Alert} alert
   */
  #end(key, alert) {
    if (alert.seen) {
      this.#others.delete(key);
    } else {
      this.#others.set(key, { ...alert, on: false });
    }
  }

  /**
   * It goes at once, and again with the position, which can take long or be refused.
   * @param {string} group
   */
  #raise(group) {
    const number = this.#own.raise(group);
    this.#show();
    navigator.geolocation?.getCurrentPosition((fix) => {
      this.#own.place(group, number, fix);
      this.#show();
    });
  }

  /**
   * @param {string} key
   * @param {Alert} alert
   */
  #acknowledge(key, { group, from, number, on }) {
    if (!on) {
      this.#others.delete(key);
    } else if (this.handlers.isOnline()) {
      this.send({ type: "alert-ack", group, from, number });
    } else {
      showNotice("There is no connection, so the alert was not acknowledged.");
    }
  }

  /** @param {Alert} alert */
  #ownItemOf(alert) {
    if (!alert.on) {
      return this.#itemOf(alert, "Your alert", "NOT CANCELLED YET: waiting for the server.");
    }
    const state = this.#own.isUnsent({ ...alert, revision: 0 }) ? "NOT SENT YET: waiting for the server." : answerTo(alert) + reachOf(alert);
    return this.#itemOf(alert, "Your alert", state, ["Cancel", () => {
      this.#logEnd(alert);
      this.#own.cancel(alert);
    }]);
  }

  /**
   * @param {Alert} alert
   * @param {string} title
   * @param {string} state
   * @param {[string, () => void]} [action]
   */
  #itemOf(alert, title, state, action) {
    // Its ticking is not read out.
    const age = html("span", { "aria-live": "off" }, ageOf(alert));
    this.#ageWriters.push(() => { age.textContent = ageOf(alert); });
    const item = html("li", { class: alert.on ? "" : "ended" },
      html("span", {}, html("strong", {}, title), ` in ${alert.group}, ${placeOf(alert)}`, age, `. ${state}`));
    if (action) {
      const button = html("button", {}, action[0]);
      button.onclick = () => {
        action[1]();
        this.#show();
        byId("key", HTMLElement).focus({ preventScroll: true });
      };
      item.append(button);
    }
    return item;
  }

  #show() {
    showAlertsInTitle(this.#unseen.map((alert) => alert.from));
    this.handlers.place([...this.#others.values(), ...this.#own.shown].filter((alert) => alert.on));
    this.#ageWriters = [];
    const focused = this.#list.querySelector("li:focus-within strong")?.textContent;
    this.#list.replaceChildren(...[...this.#others].map(([key, alert]) =>
      this.#itemOf(alert, `ALERT from ${alert.from}`, alert.on ? answerTo(alert) : "It ended before you acknowledged it.",
        alert.seen ? undefined : ["Acknowledge", () => this.#acknowledge(key, alert)])),
    ...this.#own.shown.map((alert) => this.#ownItemOf(alert)));
    // A radio repeats its alert, which must not take the button from under the keyboard.
    [...this.#list.children].find((item) => item.querySelector("strong")?.textContent === focused)?.querySelector("button")?.focus();
  }
}
