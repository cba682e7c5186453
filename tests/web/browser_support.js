import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import net from "node:net";
import { after } from "node:test";
import { chromium, firefox } from "playwright-core";
import { REAL_SPEECH, SOURCE, eventually, isRealSpeech, readWav } from "./support.js";

export const BROWSER = process.env.TALKAROUND_BROWSER ?? "chromium";

/** A name for loopback that a browser does not trust as it does localhost. */
export const PLAIN_HOST = "desk.test";

const pathOf = (program) => execSync(`command -v ${program}`, { encoding: "utf8" }).trim();

const LAUNCHERS = {
  chromium: () => chromium.launch({
    executablePath: process.env.CHROMIUM ?? pathOf("chromium"),
    args: [`--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`,
      "--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream", `--use-file-for-fake-audio-capture=${REAL_SPEECH}`],
  }),
  // This channel drives a stock Firefox. Playwright 1.65 sends it a command that ESR does not know.
  firefox: () => firefox.launch({
    channel: "moz-firefox",
    executablePath: process.env.FIREFOX ?? pathOf("firefox-esr"),
    // Without a sound card, or this stand-in for one, Firefox runs no audio.
    firefoxUserPrefs: { "network.dns.localDomains": PLAIN_HOST,
      "media.cubeb.force_mock_context": true, "media.navigator.streams.fake": true, "media.navigator.permission.disabled": true },
  }),
};

/** A Chromium whose storage is in this folder, and stays there. */
export function openProfile(folder) {
  return chromium.launchPersistentContext(folder, { executablePath: process.env.CHROMIUM ?? pathOf("chromium") });
}

const faultsOf = new Map();
let launched = null;
after(async () => (await launched)?.close());

/** A page with storage of its own, whose microphone speaks the real speech. It must end with no error, and load nothing from elsewhere. */
export async function openPage(t, url, options = {}) {
  const context = await (await (launched ??= LAUNCHERS[BROWSER]())).newContext(options);
  faultsOf.set(context, []);
  t.after(async () => {
    await context.close();
    assert.deepEqual(faultsOf.get(context), []);
  });
  return openTab(context, url);
}

/** A further page of the same browser. */
export async function openTab(context, url) {
  const [page, faults] = [await context.newPage(), faultsOf.get(context)];
  // Firefox counts a WebSocket that fails among the page's errors.
  page.on("pageerror", ({ message }) => /connection to .*ws:/.test(message) || faults.push(message));
  page.on("request", (request) => request.url().startsWith(url) || request.url().startsWith("blob:") || faults.push(request.url()));
  await page.addInitScript(recordSpeaker);
  await page.addInitScript(recordKeyAndTones);
  await page.addInitScript(allowUnplugging);
  if (BROWSER === "firefox") {
    await page.addInitScript(speakIntoMicrophone, Buffer.from(readWav(REAL_SPEECH).slice(0, 30 * 8000).buffer).toString("base64"));
  }
  await page.goto(url);
  return page;
}

/** Runs in the page. Firefox's own fake microphone only whistles. */
function speakIntoMicrophone(base64) {
  if (!window.MediaDevices) {
    return;
  }
  const open = MediaDevices.prototype.getUserMedia;
  MediaDevices.prototype.getUserMedia = async function (wanted) {
    await open.call(this, wanted);
    const pcm = new Int16Array(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer);
    const buffer = new AudioBuffer({ length: pcm.length, sampleRate: 8000 });
    buffer.copyToChannel(Float32Array.from(pcm, (sample) => sample / 32_768), 0);
    const mouth = new AudioContext();
    const [source, microphone] = [new AudioBufferSourceNode(mouth, { buffer, loop: true }), mouth.createMediaStreamDestination()];
    source.connect(microphone);
    source.connect(new GainNode(mouth, { gain: 0 })).connect(mouth.destination);
    source.start();
    window.contexts.delete(mouth);
    window.mouth = source;
    return microphone.stream;
  };
}

/** Runs in the page. A track that a script stops tells no listener, as an unplugged one would. */
function allowUnplugging() {
  MediaStreamTrack.prototype.addEventListener = function (type, listener) {
    window.unplugMicrophone = () => {
      this.stop();
      return type === "ended" && listener();
    };
  };
}

/** Runs in the page. Bad news stays on the key for only 2 s, which a busy machine can miss. */
function recordKeyAndTones() {
  window.keyStates = [];
  new MutationObserver((changes) => changes.forEach(({ oldValue, target }) => window.keyStates.push(oldValue, target.dataset.state)))
    .observe(document, { subtree: true, attributeFilter: ["data-state"], attributeOldValue: true });
  window.pitchesHz = [];
  const setValueAtTime = AudioParam.prototype.setValueAtTime;
  AudioParam.prototype.setValueAtTime = function (value, time) {
    window.pitchesHz.push(value);
    return setValueAtTime.call(this, value, time);
  };
}

/** Runs in the page, and keeps what its worklet gives the speaker. */
function recordSpeaker() {
  window.played = [];
  window.contexts = new Set();
  const connect = AudioNode.prototype.connect;
  AudioNode.prototype.connect = function (target) {
    window.contexts.add(this.context);
    if (this instanceof AudioWorkletNode) {
      const recorder = this.context.createScriptProcessor(16_384, 1, 1);
      recorder.onaudioprocess = ({ inputBuffer }) => window.played.push([...inputBuffer.getChannelData(0)]);
      connect.call(connect.call(this, recorder), target);
    }
    if (this instanceof AudioBufferSourceNode && target instanceof AudioDestinationNode) {
      window.replayed = this.buffer;
    }
    return connect.call(this, target);
  };
}

/** With the keyboard alone. */
export async function logInAs(page, name) {
  await page.locator("#login-name:focus").waitFor();
  for (const text of [name, "secret"]) {
    await page.keyboard.type(text);
    await page.keyboard.press(text === name ? "Tab" : "Enter");
  }
  await page.locator("#desk").waitFor();
}

/** All that the page's origin stores, as text, with a letter for each byte of binary data. */
export function storedText(page) {
  return page.evaluate(async () => {
    const resultOf = (request) => new Promise((resolve) => { request.onsuccess = () => resolve(request.result); });
    const stored = [{ ...localStorage }, { ...sessionStorage }, document.cookie];
    for (const { name } of await indexedDB.databases()) {
      const database = await resultOf(indexedDB.open(name));
      for (const store of database.objectStoreNames) {
        for (const read of ["getAllKeys", "getAll"]) {
          stored.push(await resultOf(database.transaction(store).objectStore(store)[read]()));
        }
      }
      database.close();
    }
    return JSON.stringify(stored, (_, value) =>
      (value instanceof ArrayBuffer || ArrayBuffer.isView(value) ? new TextDecoder("latin1").decode(value) : value));
  });
}

export function keyShows(page, state) {
  return page.locator(`#key[data-state=${state}]`).waitFor();
}

/** Waits until it has done so since the last call. */
export async function keyShowed(page, state) {
  await eventually(() => page.evaluate((wanted) => window.keyStates.includes(wanted) && window.keyStates.splice(0), state), `the key's ${state}`);
}

export async function holdSpaceBar(page) {
  await page.keyboard.down("Space");
  await keyShows(page, "granted");
}

/** A busy machine leaves gaps in the sound, so this cuts out exact silence, and listens until a stretch is whole. */
export async function playsRealSpeech(page) {
  await eventually(async () => {
    await page.waitForTimeout(700);
    const [played, rateHz] = await page.evaluate(() => [window.played.slice(-10).flat().filter(Boolean), [...window.contexts][0].sampleRate]);
    return isRealSpeech(played, rateHz);
  });
}

export async function assertIsAccessible(page) {
  await page.evaluate(`window.axe || void function () { ${readFileSync(`${SOURCE}/node_modules/axe-core/axe.min.js`, "utf8")}\n}.call(window)`);
  const { violations, passes } = await page.evaluate(() => window.axe.run({ preload: false, resultTypes: ["violations"] }));
  assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ target, failureSummary }) => `${target} ${failureSummary}`)}`), []);
  assert.ok(passes.some(({ id }) => id === "color-contrast"));
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
}

/** Passes on all, until it is cut, or falls silent without closing anything, as a dead network does. */
export async function faultyProxy(t, url) {
  const sockets = [];
  let isCut = false;
  const proxy = net.createServer((near) => {
    if (isCut) {
      near.destroy();
      return;
    }
    const far = net.connect(new URL(url).port, "127.0.0.1");
    sockets.push(near, far);
    near.on("error", () => {}).pipe(far).on("error", () => {}).pipe(near);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    proxy.close();
    sockets.forEach((socket) => socket.destroy());
  });
  return {
    url: `http://127.0.0.1:${proxy.address().port}`,
    fallSilent: () => sockets.forEach((socket) => socket.unpipe()),
    cut() {
      isCut = true;
      sockets.forEach((socket) => socket.destroy());
    },
    mend() {
      isCut = false;
    },
  };
}

/** Passes on all but an upgrade, as some company proxies do. */
export async function proxyWithoutUpgrade(t, url) {
  const proxy = http.createServer((request, response) => {
    const onward = http.request(url + request.url, { method: request.method, headers: request.headers }, (answer) => {
      response.writeHead(answer.statusCode, answer.headers).flushHeaders();
      answer.pipe(response);
    });
    request.pipe(onward).on("error", () => response.destroy());
    response.on("close", () => onward.destroy());
  });
  proxy.on("upgrade", (_, socket) => socket.end("HTTP/1.1 403 Forbidden\r\n\r\n"));
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}`;
}
