// Zero crossings of the filter to each side, at the lower of the two rates.
const REACH = 12;
const TABLE_STEPS = 128;
// A little under half the lower rate, to leave the filter room to fall.
const PASSBAND = 0.92;

const KERNEL = Float32Array.from({ length: REACH * TABLE_STEPS + 2 }, (_, index) => {
  const time = Math.min(index / TABLE_STEPS, REACH);
  const turn = (Math.PI * time) / REACH;
  const blackman = 0.42 + 0.5 * Math.cos(turn) + 0.08 * Math.cos(2 * turn);
  return index === 0 ? 1 : (blackman * Math.sin(Math.PI * time)) / (Math.PI * time);
});

/** Converts a stream between any two rates, with a windowed sinc. */
export class Resampler {
  /**
   * @param {number} fromHz
   * @param {number} toHz
   */
  constructor(fromHz, toHz) {
    this.step = fromHz / toHz;
    this.cutoff = PASSBAND * Math.min(1, toHz / fromHz);
    this.reach = Math.floor(REACH / this.cutoff);
    /** @type {number[]} */
    this.held = new Array(this.reach).fill(0);
    /** Of the next output, among the samples held. */
    this.time = this.reach;
  }

  /**
   * @param {Iterable<number>} samples
   * @param {number[]} output is appended to
   */
  push(samples, output) {
    for (const sample of samples) {
      this.held.push(sample);
    }
    for (; this.time + this.reach < this.held.length; this.time += this.step) {
      let sum = 0;
      for (let index = Math.ceil(this.time - this.reach); index <= this.time + this.reach; index += 1) {
        const place = Math.abs(index - this.time) * this.cutoff * TABLE_STEPS;
        const below = Math.floor(place);
        sum += this.held[index] * (KERNEL[below] + (KERNEL[below + 1] - KERNEL[below]) * (place - below));
      }
      output.push(sum * this.cutoff);
    }
    const spent = Math.floor(this.time - this.reach);
    this.held.splice(0, spent);
    this.time -= spent;
  }
}
