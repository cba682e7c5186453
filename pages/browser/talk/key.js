import { byId } from "../common/dom.js";
import { KeyInput } from "./key_input.js";
import { showNotice } from "./signs.js";

/** @typedef {"offline" | "idle" | "asking" | "queued" | "granted" | "denied" | "interrupted"} KeyState */

const BAD_NEWS_MS = 2000;

/** @type {Record<KeyState, string>} */
const WORDS = {
  offline: "Offline", idle: "Talk", asking: "Asking…", queued: "Queued", granted: "Speak", denied: "Denied", interrupted: "Interrupted",
};

/** @type {Record<Forecast, string>} */
const FORECASTS = { queue: "A press would queue", interrupt: "A press would interrupt", refuse: "A press would be refused" };

/** @type {Record<string, string | undefined>} */
const REASONS = {
  "floor-taken": "Someone else is talking",
  "no-channel": "No channel is free",
  "retry-after": "Wait a moment",
  "no-answer": "There was no answer",
  "radio-off": "The radio is off",
  "power-off": "The radio was switched off",
  "pre-empted": "A higher priority took over",
  "collision": "Another began at the same time",
  "time-limit": "Your time is up",
  "no-ack": "No radio hears you",
  "no-speech": "No speech got through",
};

/** The push-to-talk key: what a press would do, and what came of it. */
export class Key {
  #button = byId("key", HTMLButtonElement);
  #emergency = byId("emergency", HTMLInputElement);
  /** @type {KeyState} */
  #state = "offline";
  #detail = "";
  #mayTransmit = true;
  /**
   * From the press until it is let go or lost. The server is asked once there is a microphone.
   * @type {{group: string, hasAsked: boolean, isSpeaking: boolean} | null}
   */
  #press = null;
  /** Answers are still due for this many presses that are over. */
  #abandoned = 0;
  #badNewsTimer = 0;

  /**
   * @param {import("./audio.js").Sound} sound
   * @param {import("./groups.js").Groups} groups
   * @param {(event: ClientEvent) => void} send
   * @param {() => void} onChange of `isHeld` or `speaksIn`
   */
  constructor(sound, groups, send, onChange) {
    this.sound = sound;
    this.groups = groups;
    this.send = send;
    this.onChange = onChange;
    new KeyInput(this);
    this.#emergency.addEventListener("change", () => {
      this.release();
      this.#draw();
      this.focus();
    });
    this.#draw();
  }

  get isHeld() {
    return this.#press !== null;
  }

  /** The group that hears the microphone, or null while it is shut. */
  get speaksIn() {
    return this.#press?.isSpeaking ? this.#press.group : null;
  }

  focus() {
    this.#button.focus({ preventScroll: true });
  }

  /** @param {boolean} isOnline the server frees the floor of a connection that drops */
  setOnline(isOnline) {
    this.breakOff("The connection was lost");
    this.#abandoned = 0;
    this.#show(isOnline ? "idle" : "offline");
  }

  /** @param {string} cause of a press that ends through no doing of the user's or the floor's */
  breakOff(cause) {
    if (this.#press) {
      showNotice(`${cause} while your key was down, and you were cut off.`);
      this.release();
      this.#end("interrupted", cause);
    }
  }

  async press() {
    const group = this.groups.selected;
    if (this.#state === "offline" || group === null || !this.#mayTransmit) {
      this.sound.tone("denied");
      return;
    }
    const press = { group, hasAsked: false, isSpeaking: false };
    this.#setPress(press);
    this.#show("asking");
    showNotice("");
    if (!this.sound.hasMicrophone) {
      await this.sound.openMicrophone().catch(() => {});
    }
    if (this.#press === press && !this.sound.hasMicrophone) {
      this.#end("denied", "There is no microphone");
    } else if (this.#press === press) {
      press.hasAsked = true;
      this.send({ type: "request", group, emergency: this.#emergency.checked });
    }
  }

  release() {
    if (this.#press?.hasAsked) {
      this.#abandoned += 1;
      this.send({ type: "release" });
    }
    if (this.#press) {
      this.#setPress(null);
      this.#show("idle");
    }
  }

  /** @param {ServerEvent} event */
  handle(event) {
    const isRefusal = event.type === "error" && event.about === "request";
    if (event.type === "hello") {
      this.#mayTransmit = event.may_transmit;
    }
    if (["hello", "attached", "taken", "idle"].includes(event.type)) {
      this.#draw();
    } else if (this.#abandoned > 0) {
      this.#abandoned -= Number(isRefusal || event.type === "rejected" || event.type === "released");
    } else if (this.#press?.hasAsked) {
      this.#handleAnswer(event, this.#press.group);
    }
  }

  /**
   * @param {ServerEvent} event
   * @param {string} group
   */
  #handleAnswer(event, group) {
    if (event.type === "granted") {
      this.#setPress({ group, hasAsked: true, isSpeaking: true });
      this.#announce("granted");
    } else if (event.type === "queued") {
      this.#announce("queued", event.position ? `Number ${event.position} in the queue` : "Waiting for the floor");
    } else if (event.type === "interrupt") {
      this.#announce("interrupted", "Finish now");
    } else if (event.type === "error" && event.about === "request") {
      this.#end("denied", event.error);
    } else if (event.type === "rejected" || event.type === "released") {
      this.#end(event.type === "rejected" ? "denied" : "interrupted", REASONS[event.reason] ?? event.reason);
    }
  }

  /** @param {{group: string, hasAsked: boolean, isSpeaking: boolean} | null} press */
  #setPress(press) {
    this.#press = press;
    this.sound.capture(this.speaksIn !== null);
    this.onChange();
  }

  /**
   * @param {"denied" | "interrupted"} state
   * @param {string} detail
   */
  #end(state, detail) {
    this.#setPress(null);
    this.#announce(state, detail);
    this.#badNewsTimer = setTimeout(() => this.#show("idle"), BAD_NEWS_MS);
  }

  /**
   * @param {"granted" | "queued" | "denied" | "interrupted"} state
   * @param {string} [detail]
   */
  #announce(state, detail) {
    if (state !== this.#state) {
      this.sound.tone(state);
      navigator.vibrate?.(state === "granted" || state === "queued" ? 30 : [80, 60, 80]);
    }
    this.#show(state, detail);
  }

  /**
   * @param {KeyState} state
   * @param {string} [detail]
   */
  #show(state, detail = "") {
    clearTimeout(this.#badNewsTimer);
    this.#state = state;
    this.#detail = detail;
    this.#draw();
  }

  /** @returns {[string, string, string]} its look, its word and the line under that */
  #face() {
    if (this.#state !== "idle") {
      return [this.#state, WORDS[this.#state], this.#detail];
    }
    const taken = this.groups.taken;
    const forecast = this.#emergency.checked ? taken?.emergency_press : taken?.press;
    if (taken && forecast) {
      return ["busy", `${taken.talker} is talking`, FORECASTS[forecast]];
    }
    if (!this.#mayTransmit) {
      return ["listening", "Listen only", "The node may not transmit"];
    }
    return ["idle", this.#emergency.checked ? "Emergency" : WORDS.idle, ""];
  }

  #draw() {
    const [look, word, detail] = this.#face();
    this.#button.dataset.state = look;
    this.#button.classList.toggle("emergency", this.#emergency.checked);
    byId("key-word", HTMLElement).textContent = word;
    byId("key-detail", HTMLElement).textContent = detail;
  }
}
