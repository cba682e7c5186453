import { Alerts } from "./alerts.js";
import { Sound } from "./audio.js";
import { Connection } from "./connection.js";
import { ConsoleView } from "./console.js";
import { byId } from "./dom.js";
import { Groups } from "./groups.js";
import { Key } from "./key.js";
import { LoginRefused } from "./login.js";
import { Messages } from "./messages.js";

/** @typedef {"login" | "talk" | "console"} View */

const notice = byId("talk-notice", HTMLElement);
const loginError = byId("login-error", HTMLElement);
/** @type {View} */
let view = "login";
let isOnline = false;

/** @type {(event: ClientEvent) => void} */
const send = (event) => connection.send(event);
const sound = new Sound((pcm) => key.isSpeaking && connection.speak(pcm));
const groups = new Groups(send, () => key.release());
const key = new Key(sound, send, chooseGroupToTalkIn);
const messages = new Messages(send, () => (isOnline ? groups.selected : null));
const alerts = new Alerts(send, () => groups.selected, () => sound.tone("alert"));
const consoleView = new ConsoleView(byId("console", HTMLElement), send);
const connection = new Connection({
  onEvent: handleEvent,
  onSpeech: (group, pcm) => sound.play(group, pcm),
  onLink: showLink,
  onLoggedOut(reason) {
    sound.closeMicrophone();
    messages.clear();
    alerts.clear();
    show("login");
    loginError.textContent = reason;
  },
});

async function openMicrophone() {
  try {
    await sound.openMicrophone();
    notice.textContent = "";
  } catch {
    notice.textContent = "The microphone is not available, so you can only listen.";
  }
}

function chooseGroupToTalkIn() {
  if (!sound.hasMicrophone) {
    openMicrophone();
    return null;
  }
  return groups.selected;
}

/** @param {View} next */
function show(next) {
  view = next;
  for (const name of ["login", "talk", "console"]) {
    byId(name, HTMLElement).hidden = name !== view;
    document.getElementById(`tab-${name}`)?.setAttribute("aria-pressed", String(name === view));
  }
  byId("account", HTMLElement).hidden = view === "login";
  if (view === "login") {
    byId("tabs", HTMLElement).hidden = true;
    byId("login-name", HTMLElement).focus();
  } else if (view === "console") {
    consoleView.watch();
    // So that the space bar still talks.
    byId("console", HTMLElement).focus({ preventScroll: true });
  } else {
    send({ type: "unwatch" });
    key.focus();
  }
}

/** @param {string | null} kind */
function showLink(kind) {
  isOnline = kind !== null;
  key.setOnline(isOnline);
  const state = byId("link-state", HTMLElement);
  state.textContent = kind ?? "Reconnecting…";
  state.classList.toggle("down", !isOnline);
}

/** @param {Hello} hello */
function greet({ user, rate_hz, groups: usable, has_console }) {
  sound.setRate(rate_hz);
  byId("user-name", HTMLElement).textContent = user;
  byId("tabs", HTMLElement).hidden = !has_console;
  if (view === "console" && has_console) {
    consoleView.watch();
  } else if (view !== "talk") {
    show(usable.length === 0 && has_console ? "console" : "talk");
  }
  if (!sound.isStarted) {
    notice.textContent = "Press any key, or tap the page, to turn the sound on.";
  } else if (usable.length > 0) {
    openMicrophone();
  }
}

/** @param {ServerEvent} event */
function handleEvent(event) {
  if (event.type === "hello") {
    greet(event);
  } else if (event.type === "console" && view === "console") {
    consoleView.show(event);
  } else if (event.type === "message") {
    sound.tone("message");
  }
  [groups, key, messages, alerts].forEach((part) => part.handle(event));
}

byId("login-form", HTMLFormElement).addEventListener("submit", async (event) => {
  event.preventDefault();
  const password = byId("login-password", HTMLInputElement);
  sound.start();
  try {
    await connection.logIn(byId("login-name", HTMLInputElement).value.trim(), password.value);
    password.value = loginError.textContent = "";
  } catch (error) {
    loginError.textContent = error instanceof LoginRefused ? error.message : "The server cannot be reached.";
  }
});
byId("log-out", HTMLElement).addEventListener("click", () => connection.logOut());
byId("tab-talk", HTMLElement).addEventListener("click", () => show("talk"));
byId("tab-console", HTMLElement).addEventListener("click", () => show("console"));
for (const gesture of ["pointerup", "keydown"]) {
  addEventListener(gesture, () => {
    if (view !== "login") {
      void (sound.isStarted || groups.selected === null ? sound.start() : openMicrophone());
    }
  });
}
connection.resume();
