import { byId, html } from "../common/dom.js";
import { showAlertsInTitle, showNotice } from "./signs.js";

const REMINDER_MS = 10_000;

/** @param {AlertEvent} alert */
function placeOf({ position_deg }) {
  return position_deg ? `at ${position_deg.map((degrees) => degrees.toFixed(5)).join(", ")}` : "position unknown";
}

/** Emergency alerts: the user's own, and a banner on every view for each that stands or has ended unseen. */
export class Alerts {
  #list = byId("alerts", HTMLUListElement);
  /** @type {Map<string, AlertEvent>} */
  #shown = new Map();
  /**
   * The user's own by group, so that one raised without a connection is raised again.
   * @type {Map<string, ClientEvent>}
   */
  #raised = new Map();
  #user = "";

  /**
   * @param {(event: ClientEvent) => void} send
   * @param {() => string | null} chooseGroup
   * @param {{sound(): void, log(heading: string, text: string): void}} handlers
   */
  constructor(send, chooseGroup, handlers) {
    this.send = send;
    this.handlers = handlers;
    byId("raise-alert", HTMLButtonElement).addEventListener("click", () => {
      const group = chooseGroup();
      if (group === null) {
        showNotice("There is no group to alert.");
      } else {
        this.#raise(group);
      }
    });
    setInterval(() => this.#unseen.some((alert) => alert.on) && handlers.sound(), REMINDER_MS);
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      this.#user = event.user;
      // Those that still stand are told again.
      this.#shown.forEach((alert, key) => this.#end(key, alert));
      this.#raised.forEach(this.send);
    } else if (event.type === "attached") {
      [...this.#shown].filter(([, alert]) => alert.on && !event.groups.includes(alert.group)).forEach(([key]) => this.#shown.delete(key));
    } else if (event.type === "alert") {
      this.#take(event);
    } else {
      return;
    }
    this.#show();
  }

  clear() {
    this.#shown.clear();
    this.#raised.clear();
    this.#user = "";
    this.#show();
  }

  get #unseen() {
    return [...this.#shown.values()].filter((alert) => alert.from !== this.#user && !alert.seen);
  }

  /** @param {AlertEvent} event */
  #take(event) {
    const key = JSON.stringify([event.group, event.from]);
    const known = this.#shown.get(key);
    if (event.on && !event.seen && !known?.on && event.from !== this.#user) {
      this.handlers.sound();
    }
    if (event.on) {
      this.#shown.set(key, event);
    } else if (known) {
      this.handlers.log(`${event.from} in ${event.group}`, `Cancelled an alert, ${placeOf(known)}`);
      this.#end(key, known);
      this.#raised.delete(event.from === this.#user ? event.group : "");
    }
  }

  /**
   * One that nobody saw must not vanish with its cancelling.
   * @param {string} key
   * @param {AlertEvent} alert
   */
  #end(key, alert) {
    if (this.#unseen.includes(alert)) {
      this.#shown.set(key, { ...alert, on: false });
    } else {
      this.#shown.delete(key);
    }
  }

  /**
   * It goes at once, and again with the position, which can take long or be refused.
   * @param {string} group
   */
  #raise(group) {
    const post = (/** @type {Pair | null} */ position) => {
      const event = { type: "alert", group, on: true, position_deg: position };
      this.#raised.set(group, event);
      this.send(event);
    };
    post(null);
    navigator.geolocation?.getCurrentPosition(({ coords }) => {
      if (this.#raised.has(group)) {
        post([coords.latitude, coords.longitude]);
      }
    });
  }

  /**
   * @param {string} key
   * @param {AlertEvent} alert
   */
  #answer(key, { group, from, on }) {
    if (from === this.#user) {
      this.#raised.delete(group);
      this.send({ type: "alert", group, on: false });
    } else if (on) {
      this.send({ type: "alert-ack", group, from });
    } else {
      this.#shown.delete(key);
      this.#show();
    }
    byId("key", HTMLElement).focus({ preventScroll: true });
  }

  #show() {
    showAlertsInTitle(this.#unseen.map((alert) => alert.from));
    this.#list.replaceChildren(...[...this.#shown].map(([key, alert]) => {
      const isOwn = alert.from === this.#user;
      const answer = alert.seen ? "Acknowledged." : isOwn && alert.acknowledged ? "A radio has it." : "Not acknowledged yet.";
      const item = html("li", { class: alert.on ? "" : "ended" }, html("span", {},
        html("strong", {}, isOwn ? "Your alert" : `ALERT from ${alert.from}`),
        ` in ${alert.group}, ${placeOf(alert)}. ${alert.on ? answer : "It ended before you acknowledged it."}`));
      if (isOwn || !alert.seen) {
        const button = html("button", {}, isOwn ? "Cancel" : "Acknowledge");
        button.onclick = () => this.#answer(key, alert);
        item.append(button);
      }
      return item;
    }));
  }
}
