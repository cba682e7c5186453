import { byId } from "./dom.js";

// For all users of this browser together.
export const MOST_KEPT = { note: 200, call: 50 };
const MOST_SPEECH_S = 600;
// Two windows of one user both get each call and message, about this close in time.
const TWIN_MS = 1000;

/**
 * @template Result
 * @param {IDBRequest<Result>} request
 * @returns {Promise<Result>}
 */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * @template {HistoryEntry} Entry
 * @param {Entry[]} entries the oldest first
 * @returns {Entry[]} those that are beyond the bounds
 */
export function surplusOf(entries) {
  const counts = { note: 0, call: 0 };
  let speechS = 0;
  return entries.toReversed().filter((entry) => {
    counts[entry.kind] += 1;
    speechS += entry.kind === "call" ? entry.lengthS : 0;
    return counts[entry.kind] > MOST_KEPT[entry.kind] || (entry.kind === "call" && speechS > MOST_SPEECH_S);
  });
}

/**
 * @param {HistoryEntry} a
 * @param {HistoryEntry} b
 */
function areTwins(a, b) {
  const gist = (/** @type {HistoryEntry} */ entry) => JSON.stringify([entry.user, entry.heading, entry.kind === "note" && entry.text]);
  return a.window !== b.window && Math.abs(a.timeMs - b.timeMs) < TWIN_MS && gist(a) === gist(b);
}

/** Keeps each user's calls and messages in the browser. If that fails it says so, and the page goes on. */
export class History {
  #window = crypto.randomUUID();
  #stamped = 0;
  /** @type {Promise<IDBDatabase> | null} */
  #database = null;
  user = "";

  /** @returns {HistoryStamp} for an entry that begins now */
  stamp() {
    this.#stamped += 1;
    const timeMs = Date.now();
    return { id: [timeMs, this.#stamped, this.#window], timeMs, user: this.user, window: this.#window };
  }

  /** @returns {Promise<HistoryEntry[]>} the user's, the oldest first */
  async load() {
    const { user } = this;
    const all = await this.#transact((entries) => resultOf(entries.getAll()));
    return user === this.user ? (all ?? []).filter((entry) => entry.user === user) : [];
  }

  /**
   * Adds it, or replaces the one with its id.
   * @param {HistoryEntry} entry
   * @param {Int16Array} [pcm]
   */
  keep(entry, pcm) {
    return this.#transact(async (entries, speech) => {
      if ((await resultOf(entries.getAll())).some((other) => areTwins(entry, other))) {
        return;
      }
      entries.put(entry);
      if (pcm) {
        speech.put(pcm, entry.id);
      }
      for (const { id } of surplusOf(await resultOf(entries.getAll()))) {
        [entries, speech].forEach((store) => store.delete(id));
      }
    });
  }

  /**
   * @param {CallEntry} call
   * @returns {Promise<Int16Array | undefined>}
   */
  speechOf(call) {
    return this.#transact((_, speech) => resultOf(speech.get(call.id)));
  }

  erase() {
    const { user } = this;
    return this.#transact(async (entries, speech) => {
      for (const { id } of (await resultOf(entries.getAll())).filter((entry) => entry.user === user)) {
        [entries, speech].forEach((store) => store.delete(id));
      }
    });
  }

  async #open() {
    const request = indexedDB.open("history", 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("entries", { keyPath: "id" });
      request.result.createObjectStore("speech");
    };
    return resultOf(request);
  }

  /**
   * @template Result
   * @param {(entries: IDBObjectStore, speech: IDBObjectStore) => Promise<Result>} work
   * @returns {Promise<Result | undefined>}
   */
  async #transact(work) {
    try {
      const transaction = (await (this.#database ??= this.#open())).transaction(["entries", "speech"], "readwrite");
      const ended = new Promise((resolve, reject) => {
        transaction.oncomplete = resolve;
        transaction.onabort = () => reject(transaction.error);
      });
      return (await Promise.all([work(transaction.objectStore("entries"), transaction.objectStore("speech")), ended]))[0];
    } catch (error) {
      this.#database = null;
      byId("history-notice", HTMLElement).textContent = `This browser does not keep the history, so a reload loses it (${error}).`;
      return undefined;
    }
  }
}
