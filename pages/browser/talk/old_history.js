// Earlier releases kept the history in the clear, in a database of another name.
import { resultOf, sealOfDeposit, transact, writeEntry } from "./sealed_store.js";

const NAME = "history";
const SCRATCH_NAME = "scratch";
const COMPACTIONS = 4;
const COMPACTION_MS = 250;

/** @param {string} user */
async function sealFor(user) {
  const response = await fetch(`/history-keys/${encodeURIComponent(user)}`, { method: "POST", credentials: "omit" });
  const answer = await response.json();
  if (!response.ok) {
    throw new Error(answer.error);
  }
  return sealOfDeposit(answer);
}

/** Encrypts that of every user, logged in or not. An entry is deleted only once its copy is stored. */
export function sealOldHistory() {
  return navigator.locks.request(NAME, sealAll);
}

async function sealAll() {
  if (!(await indexedDB.databases()).some(({ name }) => name === NAME)) {
    return;
  }
  const database = await resultOf(indexedDB.open(NAME));
  try {
    /** @type {Map<string, Seal>} */
    const seals = new Map();
    /** @type {HistoryEntry[]} */
    const all = database.objectStoreNames.length > 0 ? await transact(database, (entries) => resultOf(entries.getAll())) : [];
    for (const entry of all) {
      const seal = seals.get(entry.user) ?? await sealFor(entry.user);
      seals.set(entry.user, seal);
      const pcm = await transact(database, (_, speech) => resultOf(speech.get(entry.id)));
      await writeEntry(seal, undefined, entry, pcm && { firstSample: 0, pcm });
      await transact(database, async (...stores) => stores.forEach((store) => store.delete(entry.id)));
    }
  } finally {
    database.close();
  }
  // A tab that still runs the old page can put this off for any time.
  deleteWithTraces().catch(() => {});
}

// Chromium keeps deleted entries in its files until it compacts them, which it does a little at each deletion of a database.
async function deleteWithTraces() {
  await resultOf(indexedDB.deleteDatabase(NAME));
  for (let round = 0; round < COMPACTIONS; round += 1) {
    (await resultOf(indexedDB.open(SCRATCH_NAME))).close();
    await resultOf(indexedDB.deleteDatabase(SCRATCH_NAME));
    await new Promise((resolve) => { setTimeout(resolve, COMPACTION_MS); });
  }
}
