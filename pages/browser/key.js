import { byId } from "./dom.js";

/** @typedef {"offline" | "idle" | "asking" | "queued" | "granted" | "denied" | "interrupted"} KeyState */

const BAD_NEWS_MS = 2000;

/** @type {Record<KeyState, string>} */
const WORDS = {
  offline: "Offline", idle: "Talk", asking: "Asking…", queued: "Queued", granted: "Speak", denied: "Denied", interrupted: "Interrupted",
};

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

/** The push-to-talk key: the pointer, the space bar, and what came of the press. */
export class Key {
  #button = byId("key", HTMLButtonElement);
  #handsFree = byId("hands-free", HTMLInputElement);
  #emergency = byId("emergency", HTMLInputElement);
  /** @type {KeyState} */
  #state = "offline";
  /** Whether the server has been asked for the floor, and not yet told to let go. */
  #isHeld = false;
  /** Answers are still due for this many presses that are over. */
  #abandoned = 0;
  #badNewsTimer = 0;

  /**
   * @param {import("./audio.js").Sound} sound
   * @param {(event: ClientEvent) => void} send
   * @param {() => string | null} chooseGroup null if the user cannot talk now
   */
  constructor(sound, send, chooseGroup) {
    this.sound = sound;
    this.send = send;
    this.chooseGroup = chooseGroup;
    this.#button.addEventListener("pointerdown", (event) => {
      if (event.button === 0) {
        this.#button.setPointerCapture(event.pointerId);
        this.#down();
      }
    });
    this.#button.addEventListener("lostpointercapture", () => this.#up());
    this.#button.addEventListener("contextmenu", (event) => event.preventDefault());
    addEventListener("keydown", (event) => this.#handleKeyboard(event));
    addEventListener("keyup", (event) => this.#handleKeyboard(event));
    // The page would never learn that the key had been let go.
    addEventListener("blur", () => this.release());
    document.addEventListener("visibilitychange", () => this.release());
    for (const choice of [this.#handsFree, this.#emergency]) {
      choice.addEventListener("change", () => {
        this.release();
        this.#show(this.#state);
        this.focus();
      });
    }
    this.#show("offline");
  }

  get isSpeaking() {
    return this.#isHeld && (this.#state === "granted" || this.#state === "interrupted");
  }

  focus() {
    this.#button.focus();
  }

  /** @param {boolean} isOnline the server frees the floor of a connection that drops */
  setOnline(isOnline) {
    this.#stop();
    this.#abandoned = 0;
    this.#show(isOnline ? "idle" : "offline");
  }

  release() {
    if (this.#isHeld) {
      this.#stop();
      this.#abandoned += 1;
      this.send({ type: "release" });
      this.#show("idle");
    }
  }

  /** @param {ServerEvent} event */
  handle(event) {
    const isRefusal = event.type === "error" && event.about === "request";
    if (this.#abandoned > 0) {
      this.#abandoned -= Number(isRefusal || event.type === "rejected" || event.type === "released");
    } else if (event.type === "granted") {
      this.sound.capture(true);
      this.#announce("granted");
    } else if (event.type === "queued") {
      this.#announce("queued", event.position ? `Number ${event.position} in the queue` : "Waiting for the floor");
    } else if (event.type === "interrupt") {
      this.#announce("interrupted", "Finish now");
    } else if (isRefusal) {
      this.#end("denied", event.error);
    } else if (event.type === "rejected" || event.type === "released") {
      this.#end(event.type === "rejected" ? "denied" : "interrupted", REASONS[event.reason] ?? event.reason);
    }
  }

  /** @param {KeyboardEvent} event */
  #handleKeyboard(event) {
    const isOnKey = event.target === this.#button;
    if (event.code !== "Space" && !(isOnKey && event.key === "Enter")) {
      return;
    }
    if (event.type === "keyup") {
      this.#up();
    }
    const needsSpace = event.target instanceof Element && event.target.matches("input:not([type=radio]), select, button");
    if (isOnKey || !needsSpace) {
      event.preventDefault();
      if (event.type === "keydown" && !event.repeat) {
        this.#down();
      }
    }
  }

  #down() {
    if (this.#isHeld) {
      if (this.#handsFree.checked) {
        this.release();
      }
      return;
    }
    const group = this.#state === "offline" ? null : this.chooseGroup();
    if (group !== null) {
      this.#isHeld = true;
      this.#show("asking");
      this.send({ type: "request", group, emergency: this.#emergency.checked });
    }
  }

  #up() {
    if (!this.#handsFree.checked) {
      this.release();
    }
  }

  #stop() {
    this.#isHeld = false;
    this.sound.capture(false);
  }

  /**
   * @param {"denied" | "interrupted"} state
   * @param {string} detail
   */
  #end(state, detail) {
    this.#stop();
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
    this.#state = this.#button.dataset.state = state;
    this.#button.classList.toggle("emergency", this.#emergency.checked);
    byId("key-word", HTMLElement).textContent = state === "idle" && this.#emergency.checked ? "Emergency" : WORDS[state];
    byId("key-detail", HTMLElement).textContent = detail;
    byId("key-hint", HTMLElement).textContent = this.#handsFree.checked
      ? "Press the key or the space bar to start, and again to stop."
      : "Hold the key or the space bar.";
  }
}
