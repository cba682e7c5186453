// The floor is free before its last frames have come.
const TAIL_MS = 600;
// A permanent transmission is kept in pieces.
const LONGEST_CALL_S = 180;

/** @typedef {{taken: TakenEvent, stamp: HistoryStamp, pieces: Int16Array[], samples: number, timer: number}} OpenCall */

/** Gathers the speech of each call that the user hears or makes. */
export class CallRecorder {
  /** @type {Map<string, OpenCall>} by group */
  #open = new Map();
  /** @type {Hello | null} */
  #hello = null;

  /**
   * @param {() => HistoryStamp} makeStamp
   * @param {(call: CallEntry, pcm: Int16Array) => void} onCall
   */
  constructor(makeStamp, onCall) {
    this.makeStamp = makeStamp;
    this.onCall = onCall;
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
      }
    }
  }

  finishAll() {
    [...this.#open.keys()].forEach((group) => this.#finish(group));
  }

  /** @param {TakenEvent} taken */
  #begin(taken) {
    this.#finish(taken.group);
    this.#open.set(taken.group, { taken, stamp: this.makeStamp(), pieces: [], samples: 0, timer: 0 });
  }

  /** @param {string} group */
  #finish(group) {
    const call = this.#open.get(group);
    this.#open.delete(group);
    clearTimeout(call?.timer);
    if (!call?.samples || !this.#hello) {
      return;
    }
    const { user, rate_hz: rateHz } = this.#hello;
    const pcm = new Int16Array(call.samples);
    let filled = 0;
    for (const piece of call.pieces) {
      pcm.set(piece, filled);
      filled += piece.length;
    }
    const heading = `${call.taken.talker === user ? "You" : call.taken.talker} in ${group}`;
    this.onCall({ ...call.stamp, kind: "call", heading, isEmergency: call.taken.emergency, rateHz, lengthS: pcm.length / rateHz }, pcm);
  }
}
