// Digest authentication (RFC 7616), done here so that the browser shows no dialogue of its own.
import { randomHex, toHex, utf8 } from "./bytes.js";

const PATIENCE_MS = 15_000;

/** The server has said no, as opposed to not having answered. */
export class LoginRefused extends Error {}

/** @param {string} text */
async function sha256(text) {
  return toHex(await crypto.subtle.digest("SHA-256", utf8(text)));
}

/** @param {Record<string, string>} headers */
function askForSession(headers) {
  return fetch("/session", { credentials: "omit", headers, signal: AbortSignal.timeout(PATIENCE_MS) });
}

/**
 * @param {string} Authorization
 * @param {string} refusal what a 401 means
 * @returns {Promise<Grant>}
 */
async function openSession(Authorization, refusal) {
  const response = await askForSession({ Authorization });
  const answer = await response.json();
  if (!response.ok) {
    throw new LoginRefused(response.status === 401 ? refusal : answer.error);
  }
  return answer;
}

/**
 * Only a server that has restarted accepts it.
 * @param {string} renewal
 */
export function renew(renewal) {
  return openSession(`Renewal ${renewal}`, "The session has ended.");
}

/**
 * @param {string} name
 * @param {string} password
 */
export async function logIn(name, password) {
  const challenge = (await askForSession({})).headers.get("WWW-Authenticate") ?? "";
  const [realm, nonce] = [/realm="([^"]*)"/, /nonce="([^"]*)"/].map((field) => field.exec(challenge)?.[1]);
  if (!nonce) {
    throw new Error("the server sent no challenge");
  }
  const cnonce = randomHex(16);
  const proof = await sha256(
    `${await sha256(`${name}:${realm}:${password}`)}:${nonce}:00000001:${cnonce}:auth:${await sha256("GET:/session")}`);
  const Authorization = `Digest username*=UTF-8''${encodeURIComponent(name).replaceAll("'", "%27")}, realm="${realm}", ` +
    `uri="/session", algorithm=SHA-256, qop=auth, nonce="${nonce}", nc=00000001, cnonce="${cnonce}", response="${proof}"`;
  return openSession(Authorization, "The name or the password is wrong.");
}
