const LETTER_PX = 8.4;
const LINE_PX = 14;
const MARK_PX = 10;

/** Hands out room on a drawing, so that no text is printed over another, or over a node. */
export class Room {
  /** @type {[number, number, number, number][]} each its centre, and half its width and height */
  #taken;

  /**
   * @param {Pair[]} marks
   * @param {number} markRadius
   * @param {Pair} size
   */
  constructor(marks, markRadius, size) {
    this.#taken = marks.map(([x, y]) => [x, y, markRadius, markRadius]);
    this.size = size;
  }

  /**
   * The first of these centres at which the text is free, which it then keeps.
   * @param {string} text
   * @param {Pair[]} centres
   */
  take(text, centres) {
    const [across, down] = [(text.length * LETTER_PX) / 2, LINE_PX / 2];
    const found = centres.find(([x, y]) => x >= across && x + across <= this.size[0] && y >= down && y + down <= this.size[1] &&
      this.#taken.every((other) => Math.abs(other[0] - x) >= other[2] + across || Math.abs(other[1] - y) >= other[3] + down));
    if (found) {
      this.#taken.push([...found, across, down]);
    }
    return found;
  }

  /**
   * Below a node, above it or beside it; and if it must be shown, further off.
   * @param {string} text
   * @param {Pair} node
   * @param {boolean} isNeeded
   */
  takeBeside(text, [x, y], isNeeded) {
    const [side, rise] = [MARK_PX + 4 + (text.length * LETTER_PX) / 2, MARK_PX + 3 + LINE_PX / 2];
    /** @type {(lines: number) => Pair[]} */
    const ring = (lines) => [[x, y + rise + lines * LINE_PX], [x, y - rise - lines * LINE_PX], [x + side, y + lines * LINE_PX], [x - side, y - lines * LINE_PX]];
    return this.take(text, (isNeeded ? [0, 1, 2, 3, 4] : [0]).flatMap(ring));
  }
}
