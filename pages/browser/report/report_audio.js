import { html, remark } from "../common/dom.js";

/**
 * A part of a recording, as a WAV file.
 * @param {Recording} recording
 * @param {Pair} span_s
 */
function wavOf({ rate_hz, samples, blocks }, span_s) {
  const [from, until] = span_s.map((time_s) => Math.min(samples, Math.round(time_s * rate_hz)));
  const pcm = new Int16Array(until - from);
  for (const [first, text] of blocks.filter(([start, each]) => start < until && start + each.length > from)) {
    [...atob(text)].forEach((letter, index) => {
      const level = (letter.charCodeAt(0) - 128) / 127;
      pcm[first + index - from] = 32_767 * level * Math.abs(level);
    });
  }
  const word = (/** @type {number} */ value) => Uint32Array.of(value);
  const format = [word(16), Uint16Array.of(1, 1), word(rate_hz), word(2 * rate_hz), Uint16Array.of(2, 16)];
  return new Blob(["RIFF", word(36 + pcm.byteLength), "WAVEfmt ", ...format, "data", word(pcm.byteLength), pcm], { type: "audio/wav" });
}

/** Plays what one node's speaker gave over a span of the run. */
export class ClipPlayer {
  #audio = html("audio", { controls: "", preload: "metadata", "aria-label": "What the listener heard" });
  #complaint = html("p", { class: "error" });
  /** The run's time at the start of the audio. */
  #offset_s = 0;
  #movesCursor = true;
  root = html("div", {}, this.#audio, this.#complaint);

  /**
   * @param {Record<string, Recording | undefined>} recordings
   * @param {(time_s: number) => void} onTime
   */
  constructor(recordings, onTime) {
    this.recordings = recordings;
    this.#audio.addEventListener("timeupdate", () => {
      if (this.#movesCursor && !this.#audio.paused) {
        onTime(this.#offset_s + this.#audio.currentTime);
      }
    });
    this.#audio.addEventListener("error", () => {
      this.#complaint.textContent = "This part did not fit in the page, and the folder audio is not beside it.";
    });
  }

  /**
   * @param {string} name
   * @param {Pair} span_s
   */
  load(name, span_s) {
    const recording = this.recordings[name];
    URL.revokeObjectURL(this.#audio.src);
    this.#complaint.textContent = "";
    this.root.hidden = !recording;
    if (recording) {
      const isInPage = !recording.is_cut || span_s[1] * recording.rate_hz <= recording.samples;
      this.#offset_s = isInPage ? span_s[0] : 0;
      this.#audio.src = isInPage ? URL.createObjectURL(wavOf(recording, span_s)) : `audio/${encodeURIComponent(name)}.wav#t=${span_s.join(",")}`;
    }
  }

  /** @param {boolean} movesCursor */
  play(movesCursor) {
    this.#movesCursor = movesCursor;
    // A further click may replace the clip before it has begun, and a missing file is told above.
    this.#audio.play().catch(() => {});
  }
}

/** @param {Record<string, Recording>} audio */
export function players(audio) {
  const shown = Object.entries(audio).map(([name, recording]) => {
    if (recording.blocks.length === 0) {
      return html("div", {}, name, remark("Heard nothing."));
    }
    return html("div", {}, name, html("audio", { controls: "", "aria-label": name, src: URL.createObjectURL(wavOf(recording, [0, Infinity])) }));
  });
  return [html("div", { class: "players" }, ...shown), remark("At 8 bits a sample. The folder audio has the originals.")];
}
