import { byId, html, remark } from "./dom.js";

const MOST_SHOWN = 200;

/** Texts and statuses, and what became of those that the user sent. */
export class Messages {
  #list = byId("messages", HTMLOListElement);
  #lastId = 0;
  /**
   * The line under each message sent: by the request's id until the server has numbered it.
   * @type {Map<number, HTMLElement>}
   */
  #unnumbered = new Map();
  /** @type {Map<number, HTMLElement>} */
  #numbered = new Map();
  /**
   * A report can come before the number that it goes by.
   * @type {Map<number, DeliveryEvent>}
   */
  #reports = new Map();

  /**
   * @param {(event: ClientEvent) => void} send
   * @param {() => string | null} chooseGroup
   */
  constructor(send, chooseGroup) {
    this.send = send;
    const kind = byId("message-kind", HTMLSelectElement);
    const body = byId("message-body", HTMLInputElement);
    kind.addEventListener("change", () => {
      const isStatus = kind.value === "status";
      Object.assign(body, { type: isStatus ? "number" : "text", min: "0", max: "65535", placeholder: isStatus ? "0 to 65535" : "Message" });
    });
    byId("message-form", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      const group = chooseGroup();
      if (group !== null) {
        this.#post(group, byId("message-to", HTMLInputElement).value.trim(),
          kind.value === "status" ? { status: Number(body.value) } : { text: body.value });
        body.value = "";
      }
    });
  }

  clear() {
    this.#list.replaceChildren();
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      // The server may be a new one, whose numbers start again.
      this.#unnumbered.forEach((line) => { line.textContent = "Not confirmed"; });
      [this.#unnumbered, this.#numbered, this.#reports].forEach((each) => each.clear());
    } else if (event.type === "message") {
      this.#add("", `${event.from} in ${event.group}${event.to ? ", to you" : ""}`, event);
      this.send({ type: "ack", of: event.id });
    } else if (event.type === "delivery") {
      this.#reports.set(event.message, event);
      this.#showReport(event.message);
    } else if (event.type === "ack" || event.type === "error") {
      const line = this.#unnumbered.get(event.of ?? 0);
      this.#unnumbered.delete(event.of ?? 0);
      if (line && event.type === "error") {
        line.replaceChildren(html("span", { class: "error" }, `Not sent: ${event.error}`));
      } else if (line && event.type === "ack" && event.message) {
        this.#numbered.set(event.message, line);
        this.#showReport(event.message);
      }
    }
  }

  /**
   * @param {string} group
   * @param {string} to
   * @param {{text?: string, status?: number}} note
   */
  #post(group, to, note) {
    const line = remark("Sending…");
    this.#add("own", `To ${to || group}`, note).append(line);
    this.#lastId += 1;
    this.#unnumbered.set(this.#lastId, line);
    this.send({ type: "message", id: this.#lastId, group, to, ...note });
  }

  /**
   * @param {string} side
   * @param {string} heading
   * @param {{text?: string, status?: number}} note
   */
  #add(side, heading, { text, status }) {
    const item = html("li", { class: side }, remark(heading), html("p", {}, text ?? `Status ${status}`));
    this.#list.append(item);
    if (this.#list.children.length > MOST_SHOWN) {
      this.#list.firstElementChild?.remove();
    }
    requestAnimationFrame(() => { this.#list.scrollTop = this.#list.scrollHeight; });
    return item;
  }

  /** @param {number} number */
  #showReport(number) {
    const [report, line] = [this.#reports.get(number), this.#numbered.get(number)];
    if (report && line) {
      const names = report.delivered_to.length > 5 ? `${report.delivered_to.length} recipients` : report.delivered_to.join(", ");
      line.textContent = { delivered: `Delivered to ${names}`, failed: "Not delivered" }[report.outcome] ?? "Sent";
    }
  }
}
