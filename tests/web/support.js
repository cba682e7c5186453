import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import WebSocket from "ws";

export { sleep };
export const SOURCE = new URL("../..", import.meta.url).pathname;
export const REAL_SPEECH = "/usr/share/codec2/wav/ve9qrp.wav";
const PATIENCE_MS = 60_000;
const PROGRAM = process.env.TALKAROUND_PROGRAM ?? join(SOURCE, "build/bin/talkaround");

/** Waits, within a generous time, for the check to give something. */
export async function eventually(check, what = check.toString()) {
  for (const began = Date.now(); Date.now() - began < PATIENCE_MS;) {
    const result = await check();
    if (result) {
      return result;
    }
    await sleep(10);
  }
  assert.fail(`this never came: ${what}`);
}

/** An empty folder in which to work as a user would. What it starts ends with the test. */
export class Desk {
  folder = mkdtempSync(join(tmpdir(), "talkaround-"));
  #children = [];

  constructor(test) {
    // Apart from the state, since a node refuses a folder for sockets that others can open.
    mkdirSync(this.path("runtime"));
    test.after(() => {
      this.#children.forEach((child) => child.kill("SIGKILL"));
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    });
  }

  path(name) {
    return join(this.folder, name);
  }

  write(name, content) {
    writeFileSync(this.path(name), content);
  }

  start(command) {
    const env = { ...process.env, PATH: `${dirname(PROGRAM)}:${process.env.PATH}`, XDG_STATE_HOME: this.folder, XDG_CACHE_HOME: this.folder, XDG_RUNTIME_DIR: this.path("runtime") };
    const child = spawn("bash", ["-c", command], { cwd: this.folder, env, stdio: ["ignore", "pipe", "pipe"] });
    this.#children.push(child);
    child.output = "";
    [child.stdout, child.stderr].forEach((stream) => stream.on("data", (data) => { child.output += data; }));
    child.done = once(child, "close").then(([status]) => ({ status, output: child.output }));
    child.prints = (pattern) => eventually(() => pattern.exec(child.output), `${pattern} from ${command}`);
    return child;
  }

  run(command) {
    return this.start(command).done;
  }

  async serve(command) {
    const child = this.start(command);
    await eventually(() => child.output.includes("The page is at") || child.exitCode !== null, `the page of ${command}`);
    assert.equal(child.exitCode, null, child.output);
    child.url = (await child.prints(/The page is at (\S+)\//))[1];
    return child;
  }
}

export function digestHeader(challenge, name, password) {
  const hash = (text) => createHash("sha256").update(text).digest("hex");
  const nonce = /nonce="(.*?)"/.exec(challenge)[1];
  const proof = hash(`${hash(`${name}:talkaround:${password}`)}:${nonce}:00000001:abc:auth:${hash("GET:/session")}`);
  return `Digest username="${name}", realm="talkaround", uri="/session", qop=auth, nonce="${nonce}", nc=00000001, cnonce="abc", response="${proof}"`;
}

export async function tryLogIn(url, name, password) {
  const challenge = (await fetch(`${url}/session`)).headers.get("www-authenticate");
  return fetch(`${url}/session`, { headers: { Authorization: digestHeader(challenge, name, password) } });
}

export async function logIn(url, name, password = "secret") {
  return (await (await tryLogIn(url, name, password)).json()).session;
}

/** A user on a WebSocket. */
export class Client {
  events = [];
  /** Each item without its group's number. */
  speech = [];

  static async connect(url, name, groups = []) {
    const client = new Client();
    client.session = await logIn(url, name);
    client.socket = new WebSocket(`${url.replace("http", "ws")}/ptt`, "PTT", { headers: { Authorization: `Bearer ${client.session}` } });
    client.socket.on("error", () => {});
    client.socket.on("message", (data, isBinary) => {
      if (isBinary) {
        client.speech.push(data.subarray(2));
      } else if (data.length > 1) {
        client.events.push(JSON.parse(data));
      }
    });
    client.hello = await client.next("hello");
    if (groups.length > 0) {
      await client.ask({ type: "attach", groups }, "attached");
    }
    return client;
  }

  /** Takes the first such event. */
  async next(type, matches = () => true) {
    const event = await eventually(() => this.events.find((each) => each.type === type && matches(each)), `${type} ${matches}`);
    this.events.splice(this.events.indexOf(event), 1);
    return event;
  }

  ask(event, answer) {
    this.socket.send(JSON.stringify(event));
    return answer && this.next(answer);
  }

  /** Takes all such events that the server has sent by now. */
  async all(type) {
    this.ask({ type: "ack", of: 0, id: "all" });
    await this.next("ack", ({ of }) => of === "all");
    const found = this.events.filter((each) => each.type === type);
    this.events = this.events.filter((each) => each.type !== type);
    return found;
  }

  /** In real time. */
  async speak(pcm) {
    const item = this.hello.rate_hz / 25;
    const began = Date.now();
    for (let first = 0; first < pcm.length; first += item) {
      this.socket.send(pcm.slice(first, first + item));
      await sleep(began + (40 * (first + item)) / item - Date.now());
    }
  }

  get heard() {
    return samplesOf(Buffer.concat(this.speech));
  }
}

export function samplesOf(bytes) {
  return new Int16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1);
}

export function readWav(file) {
  const bytes = readFileSync(file);
  return samplesOf(bytes.subarray(bytes.indexOf("data") + 8));
}

function envelopeOf(pcm, rateHz) {
  const step = rateHz / 100;
  return Array.from({ length: Math.floor(pcm.length / step) - 2 }, (_, index) =>
    Math.sqrt(Math.hypot(...pcm.slice(Math.round(index * step), Math.round((index + 3) * step)))));
}

function correlation(a, b) {
  const centred = (values) => {
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - mean);
  };
  const [x, y] = [centred(a), centred(b)];
  return x.reduce((sum, value, index) => sum + value * y[index], 0) / (Math.hypot(...x) * Math.hypot(...y) || 1);
}

/**
 * How well the best 1.5 s of what was heard match the real speech, going by their loudness over
 * time. A vocoder keeps that, but no waveform.
 */
function matchWithRealSpeech(heard, rateHz) {
  const spoken = envelopeOf(readWav(REAL_SPEECH).slice(0, 30 * 8000), 8000);
  const envelope = envelopeOf(heard, rateHz);
  const span = 150;
  let best = 0;
  for (let first = 0; first + span <= envelope.length; first += 25) {
    for (let lag = 0; lag + span <= spoken.length; lag += 1) {
      best = Math.max(best, correlation(envelope.slice(first, first + span), spoken.slice(lag, lag + span)));
    }
  }
  return best;
}

export function isRealSpeech(heard, rateHz = 8000) {
  return matchWithRealSpeech(heard, rateHz) > 0.9;
}

export function assertIsRealSpeech(heard, rateHz = 8000) {
  assert.ok(isRealSpeech(heard, rateHz), `${heard.length / rateHz} s of sound have no stretch of the real speech`);
}

export const USERS = `
  [[user]]
  name = "ana"
  password = "secret"
  console = "steer"
  [[user]]
  name = "ben"
  password = "secret"
  [[user]]
  name = "chief"
  password = "secret"
  priority = 3
  console = "none"
`;

/** `serve`, which can be killed and started again at one address. */
export async function restartableService(t, settings) {
  const desk = new Desk(t);
  desk.write("web.toml", settings);
  let server = await desk.serve("talkaround serve web.toml --listen 0");
  const { url } = server;
  return {
    desk,
    url,
    async connect(name, groups = ["default"]) {
      const client = await Client.connect(url, name, groups);
      t.after(() => client.socket.terminate());
      return client;
    },
    async kill() {
      server.kill("SIGKILL");
      await server.done;
    },
    async start() {
      server = await desk.serve(`talkaround serve web.toml --listen ${new URL(url).port}`);
    },
  };
}
