// The browser's database. All that it holds is encrypted, under keys that come from the server with a login.
import { fromHex, utf8 } from "./bytes.js";

// Of all users together, since those of a user who never comes back can be told from no others.
const MOST_RECORDS = 2500;

/**
 * @template Result
 * @param {IDBRequest<Result>} request
 * @returns {Promise<Result>}
 */
export function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * @template Result
 * @param {IDBDatabase} database
 * @param {(entries: IDBObjectStore, speech: IDBObjectStore) => Promise<Result>} work
 */
export async function transact(database, work) {
  const transaction = database.transaction(["entries", "speech"], "readwrite");
  const ended = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  return (await Promise.all([work(transaction.objectStore("entries"), transaction.objectStore("speech")), ended]))[0];
}

/** @type {Promise<IDBDatabase> | null} */
let opened = null;

/**
 * @template Result
 * @param {(entries: IDBObjectStore, speech: IDBObjectStore) => Promise<Result>} work
 */
async function inStore(work) {
  if (!opened) {
    const request = indexedDB.open("sealed-history", 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("entries", { autoIncrement: true });
      request.result.createObjectStore("speech");
    };
    opened = resultOf(request);
  }
  try {
    return await transact(await opened, work);
  } catch (error) {
    opened = null;
    throw error;
  }
}

/** @param {number} record */
function piecesOf(record) {
  return IDBKeyRange.bound([record, 0], [record, Infinity]);
}

/**
 * @param {BufferSource} bytes
 * @param {string} salt from which the user's key gives these bytes
 * @returns {Promise<Seal>}
 */
async function sealFrom(bytes, salt) {
  return { salt, key: await crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]) };
}

/** @param {{salt: string, key: string}} deposit as the server gives it for a user who is not logged in */
export function sealOfDeposit({ salt, key }) {
  return sealFrom(fromHex(key), salt);
}

/**
 * @param {string} historyKey
 * @param {string} salt
 */
export async function sealOfUser(historyKey, salt) {
  const key = await crypto.subtle.importKey("raw", utf8(historyKey), { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  return sealFrom(await crypto.subtle.sign("HMAC", key, utf8(salt)), salt);
}

/**
 * @param {Seal} seal
 * @param {BufferSource} bytes
 * @returns {Promise<Sealed>}
 */
async function sealed({ salt, key }, bytes) {
  const iv = crypto.getRandomValues(new Uint8Array(12));
  return { salt, iv, data: await crypto.subtle.encrypt({ name: "AES-GCM", iv }, key, bytes) };
}

/**
 * @param {Seal} seal
 * @param {Sealed} record
 */
function unsealed({ key }, { iv, data }) {
  return crypto.subtle.decrypt({ name: "AES-GCM", iv }, key, data);
}

/**
 * @param {Seal} seal
 * @param {number | undefined} record the one to replace
 * @param {HistoryEntry} entry
 * @param {Speech} [speech] in place of what was stored from its first sample on
 * @returns {Promise<number>} its record
 */
export async function writeEntry(seal, record, entry, speech) {
  const [sealedEntry, sealedPcm] = await Promise.all([sealed(seal, utf8(JSON.stringify(entry))), speech && sealed(seal, speech.pcm)]);
  return inStore(async (entries, pieces) => {
    const written = Number(await resultOf(entries.put(sealedEntry, record)));
    if (speech) {
      pieces.delete(IDBKeyRange.bound([written, speech.firstSample], [written, Infinity]));
      pieces.put(sealedPcm, [written, speech.firstSample]);
    }
    return written;
  });
}

/**
 * Those that open with these seals, which is how a user's are known.
 * @param {(salt: string) => Promise<Seal>} sealOf
 * @returns {Promise<{record: number, entry: HistoryEntry}[]>}
 */
export async function readEntries(sealOf) {
  const [records, all] = await inStore((entries) => Promise.all([resultOf(entries.getAllKeys()), resultOf(entries.getAll())]));
  const texts = await Promise.all(all.map(async (each) => unsealed(await sealOf(each.salt), each).catch(() => null)));
  return texts.flatMap((text, index) => (text ? [{ record: Number(records[index]), entry: JSON.parse(new TextDecoder().decode(text)) }] : []));
}

/**
 * @param {(salt: string) => Promise<Seal>} sealOf
 * @param {number} record
 */
export async function readSpeech(sealOf, record) {
  const pieces = await inStore((_, speech) => resultOf(speech.getAll(piecesOf(record))));
  return Promise.all(pieces.map(async (each) => new Int16Array(await unsealed(await sealOf(each.salt), each))));
}

/** @param {number[]} records */
export function deleteEntries(records) {
  return inStore(async (entries, speech) => {
    const kept = (await resultOf(entries.getAllKeys())).map(Number).filter((record) => !records.includes(record));
    for (const record of [...records, ...kept.slice(0, -MOST_RECORDS)]) {
      entries.delete(record);
      speech.delete(piecesOf(record));
    }
  });
}
