import { randomHex } from "./bytes.js";
import { byId, html, remark } from "../common/dom.js";
import { MOST_KEPT } from "./history.js";
import { showNotice } from "./signs.js";
import { timeStamp } from "./time_stamp.js";
import { outcomeOf, spanOf } from "./words.js";

// So that an event stays within the server's limit.
const MOST_KEYS_AN_EVENT = 50;
const LATE_S = 30;

/** @param {{text?: string, status?: number}} note */
function textOf({ text, status }) {
  return text ?? `Status ${status}`;
}

/** Texts and statuses, and what became of those that the user sent. */
export class Messages {
  #list = byId("messages", HTMLOListElement);
  #lastId = 0;
  /** The number of the server's last message when this connection began. */
  #after = 0;
  /**
   * Those sent whose outcome may still change, by their keys.
   * @type {Map<string, {note: NoteEntry, item: HTMLElement, requestId?: number}>}
   */
  #open = new Map();
  /**
   * The ids of those received, since the server repeats any whose acknowledgement it has missed.
   * @type {Set<string>}
   */
  #received = new Set();

  /**
   * @param {import("./history.js").History} history
   * @param {(event: ClientEvent) => void} send
   * @param {() => string | null} chooseGroup
   * @param {() => void} sound
   */
  constructor(history, send, chooseGroup, sound) {
    this.sound = sound;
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
    this.#open.clear();
  }

  /** For the next user, who may be sent the same messages. */
  forgetUser() {
    this.clear();
    this.#received.clear();
  }

  /** @param {NoteEntry[]} notes from before this page was loaded, the oldest first */
  showEarlier(notes) {
    this.#list.prepend(...notes.filter(({ messageId }) => !this.#received.has(messageId ?? "")).map((note) => this.#register(note)));
    this.showNewest();
  }

  showNewest() {
    [...this.#list.children].slice(0, -MOST_KEPT.note).forEach((item) => item.remove());
    this.#open.forEach(({ item }, key) => item.isConnected || this.#open.delete(key));
    const log = byId("message-log", HTMLElement);
    requestAnimationFrame(() => { log.scrollTop = log.scrollHeight; });
  }

  /**
   * @param {Pick<NoteEntry, "side" | "heading" | "text"> & Partial<NoteEntry>} fields
   * @returns {Promise<unknown>} once it is stored
   */
  add(fields) {
    /** @type {NoteEntry} */
    const note = { ...this.history.stamp(), kind: "note", outcome: "", ...fields };
    this.#list.append(this.#register(note));
    this.showNewest();
    return this.history.keep(note);
  }

  /** Asks for what a lost connection or a reload has cost. The history must have been shown by now. */
  catchUp() {
    const sent = [...this.#open.values()].filter(({ requestId }) => !requestId)
      .map(({ note }) => ({ key: note.sending?.key, after: note.sending?.after }));
    do {
      this.send({ type: "catch-up", sent: sent.splice(0, MOST_KEYS_AN_EVENT) });
    } while (sent.length > 0);
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      this.#after = event.last_message;
      this.#open.forEach((sent) => delete sent.requestId);
    } else if (event.type === "message") {
      void this.#receive(event);
    } else if (event.type === "delivery") {
      this.#follow(event);
    } else if (event.type === "error") {
      const [key] = [...this.#open].find(([, { requestId }]) => requestId === event.of) ?? [""];
      this.#update(key, { outcome: `Not sent: ${event.error}`, isBad: true, sending: undefined });
    }
  }

  /** @param {NoteEvent} event */
  async #receive(event) {
    const { id, from, to, group, age_s } = event;
    if (!this.#received.has(id)) {
      const user = this.history.user;
      this.sound();
      await this.add({
        side: "other", heading: `${from} in ${group}${to ? `, to ${to === user ? "you" : to}` : ""}`, text: textOf(event), messageId: id,
        timeMs: Date.now() - 1000 * age_s, outcome: age_s >= LATE_S ? `Arrived ${spanOf(age_s)} after it was sent` : "",
      });
      if (user !== this.history.user) {
        return;
      }
    }
    this.send({ type: "ack", of: id });
  }

  /** @param {DeliveryEvent} event */
  #follow(event) {
    const sending = this.#open.get(event.key ?? "")?.note.sending;
    if (sending) {
      // A server that has forgotten it takes back nothing that it has told.
      const { delivered_to, sent_to } = event.message === null ? sending : event;
      const outcome = event.message === null && delivered_to.length > 0 ? "partial" : event.outcome;
      this.#update(sending.key, {
        outcome: outcomeOf({ outcome, final: event.final, delivered_to, sent_to }),
        isBad: event.final && outcome !== "delivered",
        sending: event.final ? undefined : { ...sending, delivered_to, sent_to },
      });
    }
  }

  /**
   * @param {string} key
   * @param {Partial<NoteEntry>} changes
   */
  #update(key, changes) {
    const sent = this.#open.get(key);
    if (sent) {
      sent.note = { ...sent.note, ...changes };
      sent.item.replaceChildren(...this.#itemOf(sent.note).children);
      if (sent.item === this.#list.lastElementChild) {
        this.showNewest();
      }
      void this.history.keep(sent.note);
      if (!sent.note.sending) {
        this.#open.delete(key);
      }
    }
  }

  /**
   * @param {string} group
   * @param {string} to
   * @param {{text?: string, status?: number}} note
   */
  #post(group, to, note) {
    const key = randomHex(12);
    void this.add({ side: "own", heading: `To ${to || group}`, text: textOf(note), outcome: "Sending…",
      sending: { key, after: this.#after, delivered_to: [], sent_to: [] } });
    this.#lastId += 1;
    Object.assign(this.#open.get(key) ?? {}, { requestId: this.#lastId });
    this.send({ type: "message", id: this.#lastId, key, group, to, ...note });
  }

  /** @param {NoteEntry} note */
  #register(note) {
    const item = this.#itemOf(note);
    if (note.messageId) {
      this.#received.add(note.messageId);
    } else if (note.sending) {
      this.#open.set(note.sending.key, { note, item });
    }
    return item;
  }

  /** @param {NoteEntry} note */
  #itemOf({ side, heading, text, timeMs, outcome, isBad }) {
    return html("li", { class: side }, html("p", { class: "muted" }, `${heading} · `, timeStamp(timeMs)), html("p", { dir: "auto" }, text),
      isBad ? html("p", { class: "error" }, outcome) : remark(outcome));
  }
}
