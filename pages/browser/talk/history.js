import { joined, randomHex } from "./bytes.js";
import { byId } from "../common/dom.js";
import { sealOldHistory } from "./old_history.js";
import { deleteEntries, readEntries, readSpeech, sealOfUser, writeEntry } from "./sealed_store.js";

// For each user.
export const MOST_KEPT = { note: 200, call: 50, alert: 50 };
const MOST_SPEECH_S = 600;
// Two windows of one user both get each call and message, about this close in time.
const TWIN_MS = 1000;
// A call that is still open after this long was cut off by a reload.
const LONGEST_OPEN_MS = 300_000;

/**
 * @template {HistoryEntry} Entry
 * @param {Entry[]} entries the oldest first
 * @returns {Entry[]} those that are beyond the bounds
 */
export function surplusOf(entries) {
  const counts = { note: 0, call: 0, alert: 0 };
  let speechS = 0;
  return entries.toReversed().filter((entry) => {
    counts[entry.kind] += 1;
    speechS += entry.kind === "call" ? entry.lengthS : 0;
    return counts[entry.kind] > MOST_KEPT[entry.kind] || (entry.kind === "call" && speechS > MOST_SPEECH_S);
  });
}

/** @param {HistoryEntry} entry */
function idOf(entry) {
  return entry.id.join("-");
}

/**
 * @param {HistoryEntry} a
 * @param {HistoryEntry} b
 */
function areTwins(a, b) {
  const gist = (/** @type {HistoryEntry} */ entry) => JSON.stringify([entry.heading, entry.kind === "note" && entry.text]);
  if (a.kind === "note" && b.kind === "note" && (a.messageId || b.messageId || a.side === "own")) {
    return a.messageId ? a.messageId === b.messageId : idOf(a) === idOf(b);
  }
  return idOf(a) === idOf(b) || (a.window !== b.window && Math.abs(a.timeMs - b.timeMs) < TWIN_MS && gist(a) === gist(b));
}

/**
 * The oldest first, within the bounds, and of twins the longer. Every window chooses alike.
 * @param {HistoryEntry[]} entries
 */
function worthKeeping(entries) {
  const lengthS = (/** @type {HistoryEntry} */ entry) => (entry.kind === "call" ? entry.lengthS : 0);
  const single = entries.toSorted((a, b) => lengthS(b) - lengthS(a))
    .filter((entry, index, all) => !all.slice(0, index).some((other) => areTwins(entry, other)))
    .sort((a, b) => a.timeMs - b.timeMs || a.id[1] - b.id[1]);
  const surplus = surplusOf(single);
  return single.filter((entry) => !surplus.includes(entry));
}

/** @param {unknown} cause */
function showFailure(cause) {
  byId("history-notice", HTMLElement).textContent = `This browser does not keep the history, so a reload loses it (${cause}).`;
}

/** One login's way into the store. */
class Shelf {
  #salt = randomHex(16);
  /** @type {Map<string, Promise<Seal>>} */
  #seals = new Map();
  /**
   * By the entry's id, for those that the page has written or shown.
   * @type {Map<string, number>}
   */
  records = new Map();

  /** @param {string} key */
  constructor(key) {
    this.key = key;
  }

  sealOf = (salt = this.#salt) => {
    const seal = this.#seals.get(salt) ?? sealOfUser(this.key, salt);
    this.#seals.set(salt, seal);
    return seal;
  };

  /** Gives those that are worth keeping, and deletes the rest, unless another window is still adding to them. */
  async sift() {
    const all = await readEntries(this.sealOf);
    const kept = worthKeeping(all.map(({ entry }) => entry));
    const isGrowing = (/** @type {HistoryEntry} */ entry) => entry.kind === "call" && entry.isOpen && Date.now() - entry.timeMs < LONGEST_OPEN_MS;
    await deleteEntries(all.filter(({ entry }) => !kept.includes(entry) && !isGrowing(entry)).map(({ record }) => record));
    return kept.flatMap((entry) => all.filter((each) => each.entry === entry));
  }
}

/** Keeps each user's calls and messages in the browser. If that fails it says so, and the page goes on. */
export class History {
  #window = "";
  #stamped = 0;
  /** @type {Shelf | null} */
  #shelf = null;
  /**
   * One thing at a time, so that an entry's later form replaces its earlier one.
   * @type {Promise<unknown>}
   */
  #last = Promise.resolve();
  #isSiftDue = false;
  #opened = Promise.resolve();
  user = "";

  constructor() {
    // Not only at a login, since those whose it is may never log in here again. Elsewhere nothing was ever stored.
    if (isSecureContext) {
      sealOldHistory().catch(() => {});
    }
  }

  /**
   * @param {Hello} hello
   * @param {string} windowId
   * @param {(entries: HistoryEntry[]) => void} onEarlier is given what is stored, the oldest first, in one or two parts
   * @returns {Promise<void>} once that is done
   */
  async open({ user, history_key }, windowId, onEarlier) {
    const isNew = user !== this.user;
    this.user = user;
    this.#window = windowId;
    if (!history_key) {
      this.#shelf = null;
      showFailure("the server has no key for it");
    } else if (history_key !== this.#shelf?.key) {
      const shelf = (this.#shelf = new Shelf(history_key));
      const show = () => this.#inTurn(async () => {
        const unseen = (await shelf.sift()).filter(({ entry }) => !shelf.records.has(idOf(entry)));
        unseen.forEach(({ entry, record }) => shelf.records.set(idOf(entry), record));
        if (isNew && shelf === this.#shelf) {
          onEarlier(unseen.map(({ entry }) => entry));
        }
      });
      this.#opened = show().then(() => sealOldHistory().catch(showFailure)).then(show);
    }
    await this.#opened;
  }

  /** Forgets the key. What is on its way to the store still gets there. */
  close() {
    this.user = "";
    this.#shelf = null;
    byId("history-notice", HTMLElement).textContent = "";
  }

  /** @returns {HistoryStamp} for an entry that begins now */
  stamp() {
    this.#stamped += 1;
    const timeMs = Date.now();
    return { id: [timeMs, this.#stamped, this.#window], timeMs, user: this.user, window: this.#window };
  }

  /**
   * Adds it, or replaces the one with its id.
   * @param {HistoryEntry} entry
   * @param {Speech} [speech]
   */
  keep(entry, speech) {
    const kept = this.#inTurn(async (shelf) => {
      shelf.records.set(idOf(entry), await writeEntry(await shelf.sealOf(), shelf.records.get(idOf(entry)), entry, speech));
    });
    // Once for a whole burst of entries, and not for each piece of a call, since it reads them all.
    if (this.#shelf && !(entry.kind === "call" && entry.isOpen) && !this.#isSiftDue) {
      this.#isSiftDue = true;
      void kept.then(() => {
        this.#isSiftDue = false;
        return this.#inTurn((shelf) => shelf.sift());
      });
    }
    return kept;
  }

  /** @param {CallEntry} call */
  speechOf(call) {
    return this.#inTurn(async ({ sealOf, records }) => {
      const pieces = await readSpeech(sealOf, records.get(idOf(call)) ?? 0);
      return pieces.length > 0 ? joined(pieces) : undefined;
    });
  }

  /** @param {HistoryEntry} entry */
  drop(entry) {
    return this.#inTurn(({ records }) => deleteEntries([records.get(idOf(entry)) ?? 0]));
  }

  /** Alerts that have yet to reach the server are no history, and stay. */
  erase() {
    return this.#inTurn(async ({ sealOf }) =>
      deleteEntries((await readEntries(sealOf)).filter(({ entry }) => entry.kind !== "alert").map(({ record }) => record)));
  }

  /**
   * @template Result
   * @param {(shelf: Shelf) => Promise<Result>} work
   * @returns {Promise<Result | void>}
   */
  #inTurn(work) {
    const shelf = this.#shelf;
    const done = this.#last.then(() => (shelf ? work(shelf) : undefined)).catch(showFailure);
    this.#last = done;
    return done;
  }
}
