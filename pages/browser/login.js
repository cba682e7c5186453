// Digest authentication (RFC 7616), done here so that the browser shows no dialogue of its own.

/** The server has said no, as opposed to not having answered. */
export class LoginRefused extends Error {}

/** @param {Uint8Array} bytes */
function hex(bytes) {
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @param {string} text */
async function sha256(text) {
  return hex(new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text))));
}

/**
 * @param {string} name
 * @param {string} password
 * @returns {Promise<string>} the session's id
 */
export async function logIn(name, password) {
  const challenge = (await fetch("/session", { credentials: "omit" })).headers.get("WWW-Authenticate") ?? "";
  const [realm, nonce] = [/realm="([^"]*)"/, /nonce="([^"]*)"/].map((field) => field.exec(challenge)?.[1]);
  if (!nonce) {
    throw new Error("the server sent no challenge");
  }
  const cnonce = hex(crypto.getRandomValues(new Uint8Array(16)));
  const proof = await sha256(
    `${await sha256(`${name}:${realm}:${password}`)}:${nonce}:00000001:${cnonce}:auth:${await sha256("GET:/session")}`);
  const Authorization = `Digest username*=UTF-8''${encodeURIComponent(name).replaceAll("'", "%27")}, realm="${realm}", ` +
    `uri="/session", algorithm=SHA-256, qop=auth, nonce="${nonce}", nc=00000001, cnonce="${cnonce}", response="${proof}"`;
  const response = await fetch("/session", { credentials: "omit", headers: { Authorization } });
  const answer = await response.json();
  if (!response.ok) {
    throw new LoginRefused(response.status === 401 ? "The name or the password is wrong." : answer.error);
  }
  return answer.session;
}
