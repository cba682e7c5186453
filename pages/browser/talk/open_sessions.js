// The sessions of all this browser's tabs, each under the token that can only end it. A tab that is
// closed or asleep cannot end its own, and a logout without a connection must not be forgotten.

const PREFIX = "logout:";
const RETRY_MS = 1000;
const PATIENCE_MS = 5000;

/** @typedef {{owner: string | null, expiresMs: number}} Listing Its owner is null once it is logged out. */

let retryTimer = 0;

/** @returns {[string, Listing][]} */
function listings() {
  return Object.entries(localStorage).filter(([key]) => key.startsWith(PREFIX)).map(([key, text]) => [key.slice(PREFIX.length), JSON.parse(text)]);
}

/**
 * @param {string} token
 * @param {Listing} listing
 */
export function listSession(token, listing) {
  localStorage.setItem(PREFIX + token, JSON.stringify(listing));
}

/** @param {string} token */
export function unlistSession(token) {
  localStorage.removeItem(PREFIX + token);
}

/**
 * @param {string} token
 * @returns {Listing | null} unless it has expired, or some tab has logged it out
 */
export function liveListing(token) {
  const listing = JSON.parse(localStorage.getItem(PREFIX + token) ?? "null");
  return listing?.owner && Date.now() < listing.expiresMs ? listing : null;
}

/** @param {(token: string, listing: Listing) => boolean} isMeant */
export function endSessions(isMeant) {
  for (const [token, listing] of listings().filter((each) => isMeant(...each))) {
    listSession(token, { ...listing, owner: null });
  }
  void tellServerOfEndings();
}

/** Goes on until the server knows of them all. */
export async function tellServerOfEndings() {
  const results = await Promise.all(listings().filter(([token]) => !liveListing(token)).map(async ([token]) => {
    const response = await fetch(`/session/${token}`, { method: "DELETE", credentials: "omit", keepalive: true, signal: AbortSignal.timeout(PATIENCE_MS) })
      .catch(() => null);
    if (response?.ok) {
      unlistSession(token);
    }
    return response?.ok;
  }));
  if (!results.every(Boolean)) {
    clearTimeout(retryTimer);
    retryTimer = setTimeout(tellServerOfEndings, RETRY_MS);
  }
}
