import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import { chromium } from "playwright-core";
import { REAL_SPEECH } from "./support.js";

/** A page whose microphone speaks the real speech. It must end with no error, and load nothing from elsewhere. */
export async function openPage(t, url, options = {}) {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
    args: ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream", `--use-file-for-fake-audio-capture=${REAL_SPEECH}`],
  });
  const page = await browser.newPage(options);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(url) || request.url().startsWith("blob:") || faults.push(request.url()));
  t.after(async () => {
    await browser.close();
    assert.deepEqual(faults, []);
  });
  await page.addInitScript(recordSpeaker);
  await page.goto(url);
  return page;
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
  await page.locator("#key:focus, #console:focus").waitFor();
}

export function keyShows(page, state) {
  return page.locator(`#key[data-state=${state}]`).waitFor();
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
