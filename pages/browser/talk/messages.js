import { byId, html, remark } from "../common/dom.js";
import { MOST_KEPT } from "./history.js";
import { showNotice } from "./signs.js";
import { timeStamp } from "./time_stamp.js";

/** @typedef {(outcome: string, isBad?: boolean) => void} OutcomeSetter */

/** @param {{text?: string, status?: number}} note */
function textOf({ text, status }) {
  return text ?? `Status ${status}`;
}

/** Texts and statuses, and what became of those that the user sent. */
export class Messages {
  #list = byId("messages", HTMLOListElement);
  #lastId = 0;
  /**
   * For each message sent: by the request's id until the server has numbered it.
   * @type {Map<number, OutcomeSetter>}
   */
  #unnumbered = new Map();
  /** @type {Map<number, OutcomeSetter>} */
  #numbered = new Map();
  /**
   * A report can come before the number that it goes by.
   * @type {Map<number, DeliveryEvent>}
   */
  #reports = new Map();

  /**
   * @param {import("./history.js").History} history
   * @param {(event: ClientEvent) => void} send
   * @param {() => string | null} chooseGroup
   */
  constructor(history, send, chooseGroup) {
    this.history = history;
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
      if (group === null) {
        showNotice("The message was not sent, since there is no connection to a group.");
        return;
      }
      this.#post(group, byId("message-to", HTMLInputElement).value.trim(),
        kind.value === "status" ? { status: Number(body.value) } : { text: body.value });
      body.value = "";
      body.focus();
    });
  }

  clear() {
    this.#list.replaceChildren();
    this.#forgetSent();
  }

  /** @param {NoteEntry[]} notes from before this page was loaded, the oldest first */
  showEarlier(notes) {
    this.#list.prepend(...notes.map((note) => this.#itemOf(note)));
    this.showNewest();
  }

  showNewest() {
    [...this.#list.children].slice(0, -MOST_KEPT.note).forEach((item) => item.remove());
    const log = byId("message-log", HTMLElement);
    requestAnimationFrame(() => { log.scrollTop = log.scrollHeight; });
  }

  /**
   * @param {NoteEntry["side"]} side
   * @param {string} heading
   * @param {string} text
   * @returns {OutcomeSetter}
   */
  add(side, heading, text) {
    /** @type {NoteEntry} */
    const note = { ...this.history.stamp(), kind: "note", side, heading, text, outcome: side === "own" ? "Not confirmed" : "" };
    const item = this.#itemOf({ ...note, outcome: side === "own" ? "Sending…" : "" });
    this.#list.append(item);
    this.showNewest();
    void this.history.keep(note);
    return (outcome, isBad = false) => {
      item.replaceChildren(...this.#itemOf({ ...note, outcome, isBad }).children);
      void this.history.keep({ ...note, outcome, isBad });
    };
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      // The server may be a new one, whose numbers start again.
      this.#unnumbered.forEach((setOutcome) => setOutcome("Not confirmed"));
      this.#forgetSent();
    } else if (event.type === "message") {
      this.add("other", `${event.from} in ${event.group}${event.to ? ", to you" : ""}`, textOf(event));
      this.send({ type: "ack", of: event.id });
    } else if (event.type === "delivery") {
      this.#reports.set(event.message, event);
      this.#showReport(event.message);
    } else if (event.type === "ack" || event.type === "error") {
      const setOutcome = this.#unnumbered.get(event.of ?? 0);
      this.#unnumbered.delete(event.of ?? 0);
      if (setOutcome && event.type === "error") {
        setOutcome(`Not sent: ${event.error}`, true);
      } else if (setOutcome && event.type === "ack" && event.message) {
        this.#numbered.set(event.message, setOutcome);
        this.#showReport(event.message);
      }
    }
  }

  #forgetSent() {
    [this.#unnumbered, this.#numbered, this.#reports].forEach((each) => each.clear());
  }

  /**
   * @param {string} group
   * @param {string} to
   * @param {{text?: string, status?: number}} note
   */
  #post(group, to, note) {
    this.#lastId += 1;
    this.#unnumbered.set(this.#lastId, this.add("own", `To ${to || group}`, textOf(note)));
    this.send({ type: "message", id: this.#lastId, group, to, ...note });
  }

  /** @param {NoteEntry} note */
  #itemOf({ side, heading, text, timeMs, outcome, isBad }) {
    return html("li", { class: side }, html("p", { class: "muted" }, `${heading} · `, timeStamp(timeMs)), html("p", { dir: "auto" }, text),
      isBad ? html("p", { class: "error" }, outcome) : remark(outcome));
  }

  /** @param {number} number */
  #showReport(number) {
    const [report, setOutcome] = [this.#reports.get(number), this.#numbered.get(number)];
    if (report && setOutcome) {
      const names = report.delivered_to.length > 5 ? `${report.delivered_to.length} recipients` : report.delivered_to.join(", ");
      setOutcome({ delivered: `Delivered to ${names}`, failed: "Not delivered" }[report.outcome] ?? "Sent", report.outcome === "failed");
    }
  }
}
