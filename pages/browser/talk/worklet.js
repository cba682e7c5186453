// Runs on the audio thread, between the device's rate and the server's.
import { Resampler } from "./resampler.js";

const ITEM_S = 0.04;
// Held back before playing, to ride out the network's jitter.
const RESERVE_S = 0.06;
const LONGEST_DELAY_S = 1.5;
const FULL_SCALE = 32_768;

/** One group's speech on its way to the speaker. */
class Playback {
  /** @type {number[]} */
  samples = [];
  /** When playing may start, after it has run dry. */
  startsAt = 0;

  /** @param {number} rateHz */
  constructor(rateHz) {
    this.resampler = new Resampler(rateHz, sampleRate);
  }

  /** @param {Int16Array} pcm */
  add(pcm) {
    if (this.samples.length === 0) {
      this.startsAt = currentTime + RESERVE_S;
    }
    this.resampler.push(pcm, this.samples);
    this.samples.splice(0, this.samples.length - LONGEST_DELAY_S * sampleRate);
  }

  /** @param {Float32Array} output */
  mixInto(output) {
    if (currentTime >= this.startsAt) {
      this.samples.splice(0, output.length).forEach((sample, index) => { output[index] += sample / FULL_SCALE; });
    }
  }
}

class SpeechProcessor extends AudioWorkletProcessor {
  rateHz = 8000;
  /** @type {Resampler | null} */
  capture = null;
  /** @type {number[]} */
  captured = [];
  /** @type {Map<number, Playback>} */
  playbacks = new Map();

  constructor() {
    super();
    /** @param {MessageEvent<{rateHz: number} | {captures: boolean} | {group: number, pcm: Int16Array}>} message */
    this.port.onmessage = ({ data }) => {
      if ("rateHz" in data) {
        this.rateHz = data.rateHz;
        this.playbacks.clear();
      } else if ("captures" in data) {
        this.capture = data.captures ? new Resampler(sampleRate, this.rateHz) : null;
        this.captured = [];
      } else {
        const playback = this.playbacks.get(data.group) ?? new Playback(this.rateHz);
        this.playbacks.set(data.group, playback);
        playback.add(data.pcm);
      }
    };
  }

  /**
   * @param {Float32Array[][]} inputs
   * @param {Float32Array[][]} outputs
   */
  process([[input]], [[output]]) {
    this.capture?.push(input ?? [], this.captured);
    const itemLength = Math.round(ITEM_S * this.rateHz);
    if (this.captured.length >= itemLength) {
      this.port.postMessage(Int16Array.from(this.captured.splice(0, itemLength),
        (sample) => Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, Math.round(sample * FULL_SCALE)))));
    }
    output.fill(0);
    this.playbacks.forEach((playback) => playback.mixInto(output));
    return true;
  }
}

registerProcessor("speech", SpeechProcessor);
