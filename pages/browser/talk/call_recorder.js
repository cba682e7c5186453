import { joined } from "./bytes.js";

// The floor is free before its last frames have come.
const TAIL_MS = 600;
// A permanent transmission is kept in pieces.
const LONGEST_CALL_S = 180;
// A call is stored as it goes, so that a reload or a crash keeps what was heard.
const STORED_EVERY_S = 0.25;

/** @typedef {{taken: TakenEvent, stamp: HistoryStamp, pieces: Int16Array[], samples: number, stored: {pieces: number, samples: number}, timer: number}} OpenCall */

/** Gathers the speech of each call that the user hears or makes. */
export class CallRecorder {
  /** @type {Map<string, OpenCall>} by group */
  #open = new Map();
  /** @type {Hello | null} */
  #hello = null;

  /**
   * @param {() => HistoryStamp} makeStamp
   * @param {(call: CallEntry, speech: Speech) => void} onSpeech for each new part of a call, and at its end for the whole
   */
  constructor(makeStamp, onSpeech) {
    this.makeStamp = makeStamp;
    this.onSpeech = onSpeech;
    addEventListener("beforeunload", () => this.#open.forEach((call) => this.#pass(call, true)));
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      this.#hello = event;
    } else if (event.type === "attached") {
      [...this.#open.keys()].filter((group) => !event.groups.includes(group)).forEach((group) => this.#finish(group));
    } else if (event.type === "taken") {
      const call = this.#open.get(event.group);
      if (call && !call.timer && call.taken.talker === event.talker) {
        call.taken = event;
      } else {
        this.#begin(event);
      }
    } else if (event.type === "idle") {
      const call = this.#open.get(event.group);
      if (call) {
        call.timer ||= setTimeout(() => this.#finish(event.group), TAIL_MS);
      }
    }
  }

  /**
   * @param {string | number} group its name or its number
   * @param {Int16Array} pcm
   */
  add(group, pcm) {
    const name = this.#hello?.groups.find((each) => each.name === group || each.number === group)?.name;
    const call = this.#open.get(name ?? "");
    if (call && this.#hello) {
      call.pieces.push(pcm);
      call.samples += pcm.length;
      if (call.samples >= LONGEST_CALL_S * this.#hello.rate_hz && !call.timer) {
        this.#begin(call.taken);
      } else if (call.samples - call.stored.samples >= STORED_EVERY_S * this.#hello.rate_hz) {
        this.#pass(call, true);
      }
    }
  }

  finishAll() {
    [...this.#open.keys()].forEach((group) => this.#finish(group));
  }

  clear() {
    this.finishAll();
    this.#hello = null;
  }

  /** @param {TakenEvent} taken */
  #begin(taken) {
    this.#finish(taken.group);
    this.#open.set(taken.group, { taken, stamp: this.makeStamp(), pieces: [], samples: 0, stored: { pieces: 0, samples: 0 }, timer: 0 });
  }

  /** @param {string} group */
  #finish(group) {
    const call = this.#open.get(group);
    this.#open.delete(group);
    clearTimeout(call?.timer);
    if (call) {
      this.#pass(call, false);
    }
  }

  /**
   * @param {OpenCall} call
   * @param {boolean} isOpen
   */
  #pass(call, isOpen) {
    const from = isOpen ? call.stored : { pieces: 0, samples: 0 };
    if (call.samples === from.samples || !this.#hello) {
      return;
    }
    const { user, rate_hz: rateHz } = this.#hello;
    const { talker, group, emergency } = call.taken;
    call.stored = { pieces: call.pieces.length, samples: call.samples };
    this.onSpeech(
      { ...call.stamp, kind: "call", heading: `${talker === user ? "You" : talker} in ${group}`, isEmergency: emergency, rateHz, lengthS: call.samples / rateHz, isOpen },
      { firstSample: from.samples, pcm: joined(call.pieces.slice(from.pieces)) });
  }
}
