/** @param {ArrayBuffer | Uint8Array} bytes */
export function toHex(bytes) {
  return [...new Uint8Array(bytes)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @param {string} hex */
export function fromHex(hex) {
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

/** @param {number} byteCount */
export function randomHex(byteCount) {
  return toHex(crypto.getRandomValues(new Uint8Array(byteCount)));
}

/** @param {string} text */
export function utf8(text) {
  return new TextEncoder().encode(text);
}

/** @param {Int16Array[]} pieces */
export function joined(pieces) {
  const pcm = new Int16Array(pieces.reduce((samples, piece) => samples + piece.length, 0));
  let filled = 0;
  for (const piece of pieces) {
    pcm.set(piece, filled);
    filled += piece.length;
  }
  return pcm;
}
