import { byId, html } from "../common/dom.js";
import { surplusOf } from "./history.js";
import { timeStamp } from "./time_stamp.js";

/** The last calls, the newest first, each to be played again. */
export class Calls {
  #list = byId("calls", HTMLOListElement);
  /** @type {Map<CallEntry, HTMLElement>} */
  #rows = new Map();
  /** @type {{button: HTMLElement, source: AudioBufferSourceNode | null} | null} */
  #playing = null;

  /**
   * @param {import("./history.js").History} history
   * @param {import("./audio.js").Sound} sound
   */
  constructor(history, sound) {
    this.history = history;
    this.sound = sound;
  }

  /**
   * @param {CallEntry} call
   * @param {Int16Array} [pcm] of a new one, which then plays even if the browser stores nothing
   */
  show(call, pcm) {
    const label = html("div", { id: `call-${call.id.join("-")}` },
      html("strong", { class: call.isEmergency ? "bad" : "" }, `${call.isEmergency ? "EMERGENCY: " : ""}${call.heading}`),
      html("p", { class: "muted" }, timeStamp(call.timeMs), `, ${call.lengthS.toFixed(1)} s`));
    const button = html("button", { "aria-describedby": label.id }, "Replay");
    button.onclick = () => this.#toggle(button, call, pcm);
    const row = html("li", {}, label, button);
    this.#rows.set(call, row);
    const calls = [...this.#rows.keys()].sort((a, b) => a.timeMs - b.timeMs);
    this.#list.insertBefore(row, this.#rows.get(calls[calls.indexOf(call) - 1]) ?? null);
    for (const old of surplusOf(calls)) {
      this.#rows.get(old)?.remove();
      this.#rows.delete(old);
    }
  }

  stop() {
    this.#playing?.source?.stop();
    this.#playing?.button.replaceChildren("Replay");
    this.#playing = null;
  }

  clear() {
    this.stop();
    this.#rows.clear();
    this.#list.replaceChildren();
  }

  /**
   * @param {HTMLElement} button
   * @param {CallEntry} call
   * @param {Int16Array} [held]
   */
  async #toggle(button, call, held) {
    const wasPlaying = this.#playing?.button === button;
    this.stop();
    if (wasPlaying) {
      return;
    }
    const playing = (this.#playing = { button, source: /** @type {AudioBufferSourceNode | null} */ (null) });
    void this.sound.start();
    const pcm = held ?? await this.history.speechOf(call);
    if (this.#playing === playing) {
      playing.source = pcm ? this.sound.replay(pcm, call.rateHz) : null;
      playing.source?.addEventListener("ended", () => this.#playing === playing && this.stop());
      button.textContent = pcm ? "Stop" : "Erased";
    }
  }
}
