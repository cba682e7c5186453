import { byId, html } from "./dom.js";

/** Emergency alerts: the user's own, and a banner on every tab for each that stands. */
export class Alerts {
  #list = byId("alerts", HTMLUListElement);
  /** @type {Map<string, AlertEvent>} */
  #standing = new Map();
  /**
   * The user's own by group, so that they can be raised again at a server that has restarted.
   * @type {Map<string, ClientEvent>}
   */
  #raised = new Map();
  #user = "";

  /**
   * @param {(event: ClientEvent) => void} send
   * @param {() => string | null} chooseGroup
   * @param {() => void} onNew
   */
  constructor(send, chooseGroup, onNew) {
    this.send = send;
    this.onNew = onNew;
    byId("raise-alert", HTMLButtonElement).addEventListener("click", () => {
      const group = chooseGroup();
      if (group !== null) {
        this.#raise(group);
      }
    });
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      if (event.user !== this.#user) {
        this.#raised.clear();
      }
      this.#user = event.user;
      this.clear();
      this.#raised.forEach(this.send);
    } else if (event.type === "alert") {
      const key = JSON.stringify([event.group, event.from]);
      if (event.on && event.from !== this.#user && !this.#standing.has(key)) {
        this.onNew();
      }
      if (event.on) {
        this.#standing.set(key, event);
      } else {
        this.#standing.delete(key);
        this.#raised.delete(event.from === this.#user ? event.group : "");
      }
      this.#show();
    }
  }

  clear() {
    this.#standing.clear();
    this.#show();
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

  #show() {
    this.#list.replaceChildren(...[...this.#standing.values()].map(({ group, from, position_deg, acknowledged }) => {
      const isOwn = from === this.#user;
      const place = position_deg ? `at ${position_deg.map((degrees) => degrees.toFixed(5)).join(", ")}` : "position unknown";
      const item = html("li", {}, html("span", {},
        html("strong", {}, isOwn ? "Your alert" : `ALERT from ${from}`),
        ` in ${group}, ${place}. ${acknowledged ? "Acknowledged." : "Not acknowledged yet."}`));
      if (isOwn || !acknowledged) {
        const button = html("button", {}, isOwn ? "Cancel" : "Acknowledge");
        button.onclick = () => {
          this.#raised.delete(isOwn ? group : "");
          this.send(isOwn ? { type: "alert", group, on: false } : { type: "alert-ack", group, from });
        };
        item.append(button);
      }
      return item;
    }));
  }
}
