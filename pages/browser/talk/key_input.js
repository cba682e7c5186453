import { byId } from "../common/dom.js";

const TEXT_BOXES = "input:not([type=radio], [type=checkbox])";
const SPACE_CONTROLS = "input[type=checkbox], select, button:not(#key)";

/** Turns the pointer and the keyboard into presses, and says what the space bar does just now. */
export class KeyInput {
  #button = byId("key", HTMLButtonElement);
  #handsFree = byId("hands-free", HTMLInputElement);
  /** Someone who clicked a button does not mean to click it again with the space bar. */
  #cameByTab = false;
  #isClickOfPointer = false;
  /**
   * The one on the keyboard that is down for talking.
   * @type {string | null}
   */
  #heldCode = null;

  /** @param {{press(): void, release(): void, breakOff(cause: string): void, readonly isHeld: boolean}} key */
  constructor(key) {
    this.key = key;
    this.#button.addEventListener("pointerdown", (event) => {
      if (event.button === 0) {
        this.#isClickOfPointer = true;
        this.#button.setPointerCapture(event.pointerId);
        this.#down();
      }
    });
    this.#button.addEventListener("lostpointercapture", () => this.#up());
    this.#button.addEventListener("contextmenu", (event) => event.preventDefault());
    // A screen reader can click, but not hold.
    this.#button.addEventListener("click", () => {
      if (!this.#isClickOfPointer && this.#handsFree.checked) {
        this.#down();
      }
      this.#isClickOfPointer = false;
    });
    addEventListener("keydown", (event) => this.#handleKeyDown(event));
    addEventListener("keyup", (event) => this.#handleKeyUp(event));
    addEventListener("pointerdown", () => {
      this.#cameByTab = false;
      this.#showHint();
    });
    // The page would never learn that the key had been let go.
    addEventListener("blur", () => key.breakOff("The window lost the focus"));
    document.addEventListener("visibilitychange", () => key.breakOff("The page was hidden"));
    this.#handsFree.addEventListener("change", () => {
      key.release();
      this.#button.focus();
    });
    for (const change of ["focusin", "focusout", "input", "change", "submit"]) {
      addEventListener(change, () => this.#showHint());
    }
    this.#showHint();
  }

  /** No text begins with a space, so in an empty box it talks. */
  get #useOfSpace() {
    const focused = document.activeElement;
    if (focused instanceof HTMLInputElement && focused.matches(TEXT_BOXES)) {
      return focused.value === "" ? "talk" : "type";
    }
    return this.#cameByTab && focused?.matches(SPACE_CONTROLS) ? "operate" : "talk";
  }

  /** @param {KeyboardEvent} event */
  #handleKeyDown(event) {
    if (byId("desk", HTMLElement).hidden || event.isComposing) {
      return;
    }
    const isTalkKey = event.code === "Space" ? this.#useOfSpace === "talk" : event.key === "Enter" && event.target === this.#button;
    if (event.key === "Tab") {
      this.#cameByTab = true;
    } else if (event.key === "Escape") {
      this.key.release();
      this.#button.focus();
    } else if (event.repeat && (isTalkKey || event.code === this.#heldCode)) {
      event.preventDefault();
    } else if (isTalkKey && !event.ctrlKey && !event.altKey && !event.metaKey) {
      event.preventDefault();
      this.#heldCode = event.code;
      this.#down();
    }
  }

  /** @param {KeyboardEvent} event */
  #handleKeyUp(event) {
    // On a Mac, no key is reported as let go while Command is down.
    if (event.code === this.#heldCode || (event.key === "Meta" && this.#heldCode !== null)) {
      event.preventDefault();
      this.#heldCode = null;
      this.#up();
    }
  }

  #down() {
    if (!this.key.isHeld) {
      this.key.press();
    } else if (this.#handsFree.checked) {
      this.key.release();
    }
  }

  #up() {
    if (!this.#handsFree.checked) {
      this.key.release();
    }
  }

  #showHint() {
    byId("key-hint", HTMLElement).textContent = {
      talk: this.#handsFree.checked ? "Press the key or the space bar to start, and again to stop." : "Hold the key or the space bar.",
      type: "The space bar types now. Esc gives it back to the key.",
      operate: "The space bar works the chosen control now. Esc gives it back to the key.",
    }[this.#useOfSpace];
  }
}
