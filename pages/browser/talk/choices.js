// What the user has chosen in this tab, so that a reload changes nothing. It holds no names, and goes with the session.

const KEY = "choices";

/**
 * @typedef {object} Choices
 * @property {"talk" | "console"} [view]
 * @property {number} [talksIn] a group's number
 * @property {number[]} [listensTo]
 * @property {number} [receiver] its place in the console's list
 * @property {string[]} [ticked] the ids of the key's boxes
 */

/** @returns {Choices} */
export function chosen() {
  return JSON.parse(sessionStorage.getItem(KEY) ?? "{}");
}

/** @param {Choices} choices */
export function choose(choices) {
  sessionStorage.setItem(KEY, JSON.stringify({ ...chosen(), ...choices }));
}
