import { Alerts } from "./alerts.js";
import { Sound } from "./audio.js";
import { CallRecorder } from "./call_recorder.js";
import { Calls } from "./calls.js";
import { choose, chosen } from "./choices.js";
import { Connection } from "./connection.js";
import { ConsoleView } from "./console.js";
import { byId } from "../common/dom.js";
import { Groups } from "./groups.js";
import { History } from "./history.js";
import { Key } from "./key.js";
import { LoginRefused } from "./login.js";
import { Members } from "./members.js";
import { Messages } from "./messages.js";
import { showMicrophone, showNotice } from "./signs.js";
import { TeamMap } from "./team_map.js";

/** @typedef {"login" | "talk" | "console"} View */

const KEY_BOXES = ["hands-free", "emergency"];

const loginError = byId("login-error", HTMLElement);
/** @type {View} */
let view = "login";
let isOnline = false;

/** @type {(event: ClientEvent) => void} */
const send = (event) => connection.send(event);
const history = new History();
const sound = new Sound(speak, () => key.breakOff("The microphone was lost"));
const groups = new Groups(send, () => key.release());
const key = new Key(sound, groups, send, followKey);
const members = new Members(send, () => groups.selected);
const messages = new Messages(history, send, () => (isOnline ? groups.selected : null), () => sound.tone("message"));
const calls = new Calls(history, sound);
const recorder = new CallRecorder(() => history.stamp(), (call, speech) => {
  if (!call.isOpen) {
    calls.show(call, speech.pcm);
  }
  void history.keep(call, speech);
});
const map = new TeamMap();
const alerts = new Alerts(history, send, () => groups.selected, {
  isOnline: () => isOnline,
  sound: () => sound.tone("alert"),
  log: (heading, text) => messages.add({ side: "alert", heading, text }),
  place: (standing) => map.showAlerts(standing),
});
let consoleView = new ConsoleView(byId("console", HTMLElement), send);
const connection = new Connection({
  onEvent: handleEvent,
  onSpeech(group, pcm) {
    sound.play(group, pcm);
    recorder.add(group, pcm);
  },
  onLink: showLink,
  onLoggedOut(reason) {
    forgetUser();
    show("login");
    loginError.textContent = reason;
  },
});

/** @param {Int16Array<ArrayBuffer>} pcm */
function speak(pcm) {
  if (key.speaksIn !== null) {
    connection.speak(pcm);
    recorder.add(key.speaksIn, pcm);
  }
}

function followKey() {
  showMicrophone(key.speaksIn);
  connection.keepProbing(key.isHeld);
  if (key.isHeld) {
    calls.stop();
  }
}

async function openMicrophone() {
  await sound.openMicrophone().catch(() => showNotice("The microphone is not available, so you can only listen."));
  // The browser may have taken until after a logout to allow it.
  if (view === "login") {
    sound.closeMicrophone();
  }
}

/** @param {string[]} ticked */
function tickKeyBoxes(ticked) {
  KEY_BOXES.forEach((id) => { byId(id, HTMLInputElement).checked = ticked.includes(id); });
}

// What is only hidden could still be read by the next person at this browser.
function forgetUser() {
  sound.closeMicrophone();
  sound.hush();
  recorder.clear();
  history.close();
  messages.forgetUser();
  [groups, calls, alerts, members, map].forEach((part) => part.clear());
  consoleView = new ConsoleView(byId("console", HTMLElement), send);
  byId("user-name", HTMLElement).textContent = "";
  byId("message-form", HTMLFormElement).reset();
  byId("message-kind", HTMLElement).dispatchEvent(new Event("change"));
  tickKeyBoxes([]);
  showNotice("");
}

/** @param {HistoryEntry[]} entries */
function showEarlier(entries) {
  messages.showEarlier(entries.filter((entry) => entry.kind === "note"));
  alerts.restore(entries.filter((entry) => entry.kind === "alert"));
  entries.filter((entry) => entry.kind === "call").forEach((call) => calls.show(call));
}

/** @param {View} next */
function show(next) {
  view = next;
  for (const name of ["talk", "console"]) {
    byId(`tab-${name}`, HTMLElement).setAttribute("aria-pressed", String(name === view));
  }
  byId("login", HTMLElement).hidden = view !== "login";
  byId("console", HTMLElement).hidden = view !== "console";
  Object.assign(byId("desk", HTMLElement), { hidden: view === "login", className: view });
  byId("account", HTMLElement).hidden = view === "login";
  if (view === "login") {
    byId("tabs", HTMLElement).hidden = true;
    byId("login-name", HTMLElement).focus();
    return;
  }
  choose({ view });
  if (view === "console") {
    consoleView.watch();
  } else {
    send({ type: "unwatch" });
    messages.showNewest();
    map.draw();
  }
  key.focus();
}

/** @param {string | null} kind */
function showLink(kind) {
  isOnline = kind !== null;
  key.setOnline(isOnline);
  if (!isOnline) {
    recorder.finishAll();
    groups.showOffline();
    members.clear();
  }
  const state = byId("link-state", HTMLElement);
  state.textContent = kind ?? "Reconnecting…";
  state.classList.toggle("down", !isOnline);
}

/** @param {Hello} hello */
function greet(hello) {
  const { user, rate_hz, groups: usable, has_console } = hello;
  sound.setRate(rate_hz);
  void history.open(hello, connection.windowId, showEarlier).then(() => messages.catchUp());
  tickKeyBoxes(chosen().ticked ?? []);
  byId("user-name", HTMLElement).textContent = user;
  byId("tabs", HTMLElement).hidden = !has_console;
  byId("key-card", HTMLElement).hidden = usable.length === 0 && has_console;
  if (view === "console" && has_console) {
    consoleView.watch();
  } else if (view !== "talk") {
    show(has_console && (usable.length === 0 || chosen().view === "console") ? "console" : "talk");
  }
  if (!sound.isStarted) {
    showNotice("Press any key, or tap the page, to turn the sound on.");
  } else if (usable.length > 0) {
    void openMicrophone();
  }
}

/** @param {ServerEvent} event */
function handleEvent(event) {
  if (event.type === "hello") {
    greet(event);
  } else if (event.type === "console" && view === "console") {
    consoleView.show(event);
  }
  [groups, key, members, messages, recorder, alerts, map].forEach((part) => part.handle(event));
}

function turnSoundOn() {
  if (sound.isStarted || groups.selected === null) {
    void sound.start();
  } else {
    showNotice("");
    void openMicrophone();
  }
}

byId("login-form", HTMLFormElement).addEventListener("submit", async (event) => {
  event.preventDefault();
  if (!isSecureContext) {
    loginError.textContent = "This browser cannot protect a login at this address. Open the page by https://, or as localhost.";
    return;
  }
  sound.start();
  try {
    await connection.logIn(byId("login-name", HTMLInputElement).value.trim(), byId("login-password", HTMLInputElement).value);
    byId("login-form", HTMLFormElement).reset();
    loginError.textContent = "";
  } catch (error) {
    loginError.textContent = error instanceof LoginRefused ? error.message : "The server cannot be reached.";
  }
});
byId("log-out", HTMLElement).addEventListener("click", () => connection.logOut());
byId("tab-talk", HTMLElement).addEventListener("click", () => show("talk"));
byId("tab-console", HTMLElement).addEventListener("click", () => show("console"));
byId("clear-history", HTMLElement).addEventListener("click", () => {
  if (confirm("Erase your calls and messages from this browser?")) {
    [messages, calls].forEach((part) => part.clear());
    void history.erase();
  }
});
for (const id of KEY_BOXES) {
  byId(id, HTMLElement).addEventListener("change", () => choose({ ticked: KEY_BOXES.filter((each) => byId(each, HTMLInputElement).checked) }));
}
for (const gesture of ["pointerup", "keydown"]) {
  addEventListener(gesture, () => view !== "login" && turnSoundOn());
}
connection.resume();
