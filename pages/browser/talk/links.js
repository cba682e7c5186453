// The two ways to the server. Both give the same events.

// The server sends something every 10 s.
const SILENCE_MS = 25_000;
const UPGRADE_MS = 5000;
// A browser allows six connections to one host, and the events and the requests need theirs.
const MOST_DOWNLOADS = 4;

/**
 * @param {string} session
 * @param {string} path
 * @param {RequestInit} [options]
 */
export function call(session, path, options = {}) {
  return fetch(path, { ...options, credentials: "omit", headers: { Authorization: `Bearer ${session}` } });
}

/**
 * Calls back unless the function that it returns is called again in time.
 * @param {() => void} onSilence
 */
function watchdog(onSilence) {
  let timer = setTimeout(onSilence, SILENCE_MS);
  return () => {
    clearTimeout(timer);
    timer = setTimeout(onSilence, SILENCE_MS);
  };
}

/**
 * @param {string} session
 * @param {LinkHandlers} handlers
 * @returns {Promise<Link>} rejected if the upgrade fails
 */
export function openWebSocket(session, handlers) {
  const socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/ptt`, ["PTT", `session.${session}`]);
  socket.binaryType = "arraybuffer";
  const close = () => {
    if (socket.onmessage) {
      socket.onmessage = null;
      socket.close();
      handlers.onClose();
    }
  };
  const giveUp = setTimeout(() => socket.close(), UPGRADE_MS);
  return new Promise((resolve, reject) => {
    socket.onclose = reject;
    socket.onopen = () => {
      clearTimeout(giveUp);
      const isAlive = watchdog(close);
      socket.onclose = close;
      socket.onmessage = ({ data }) => {
        isAlive();
        if (data instanceof ArrayBuffer) {
          handlers.onSpeech(new DataView(data).getUint16(0, true), new Int16Array(data.slice(2)));
        } else if (data.trim()) {
          handlers.onEvent(JSON.parse(data));
        }
      };
      resolve({ kind: "WebSocket", send: (event) => socket.send(JSON.stringify(event)), speak: (pcm) => socket.send(pcm), close });
    };
  });
}

/** @param {Response} response */
async function* chunksOf(response) {
  const reader = response.body?.getReader();
  for (let read = await reader?.read(); read && !read.done; read = await reader?.read()) {
    yield read.value;
  }
}

/** @param {string} name */
function pathOf(name) {
  return `/groups/${encodeURIComponent(name)}`;
}

/**
 * Plain HTTP. A browser cannot stream an upload, so speech goes as a series of short POSTs.
 * @implements {Link}
 */
export class HttpLink {
  kind = "HTTP";
  #ended = new AbortController();
  /** One request at a time, so that they arrive in order. */
  #last = Promise.resolve();
  /** @type {Int16Array<ArrayBuffer>[]} */
  #unsent = [];
  #pressedIn = "";
  /** @type {Hello | null} */
  #hello = null;
  /** @type {Map<string, AbortController>} */
  #downloads = new Map();

  /**
   * @param {string} session
   * @param {LinkHandlers} handlers
   */
  constructor(session, handlers) {
    this.session = session;
    this.handlers = handlers;
    this.#readEvents().catch(() => {}).finally(() => this.close());
  }

  async #readEvents() {
    const isAlive = watchdog(() => this.close());
    const decoder = new TextDecoder();
    let text = "";
    for await (const chunk of chunksOf(await call(this.session, "/events", { signal: this.#ended.signal }))) {
      isAlive();
      const lines = (text + decoder.decode(chunk, { stream: true })).split("\n");
      text = lines.pop() ?? "";
      for (const event of lines.filter(Boolean).map((line) => /** @type {ServerEvent} */ (JSON.parse(line)))) {
        if (event.type === "hello") {
          this.#hello = event;
        } else if (event.type === "taken" && event.talker !== this.#hello?.user) {
          this.#follow(event.group);
        }
        this.handlers.onEvent(event);
      }
    }
  }

  /**
   * Only while someone talks, to spare connections.
   * @param {string} name
   */
  async #follow(name) {
    const own = new AbortController();
    this.#downloads.get(name)?.abort();
    if (this.#downloads.has(name) || this.#downloads.size < MOST_DOWNLOADS) {
      this.#downloads.set(name, own);
      await this.#download(name, own.signal).catch(() => {});
    }
    if (this.#downloads.get(name) === own) {
      this.#downloads.delete(name);
    }
  }

  /**
   * @param {string} name
   * @param {AbortSignal} signal
   */
  async #download(name, signal) {
    const number = this.#hello?.groups.find((group) => group.name === name)?.number ?? 0;
    const response = await call(this.session, `${pathOf(name)}?now`, { signal });
    let odd = new Uint8Array();
    for await (const chunk of response.ok ? chunksOf(response) : []) {
      const bytes = Uint8Array.of(...odd, ...chunk);
      odd = bytes.slice(bytes.length & ~1);
      this.handlers.onSpeech(number, new Int16Array(bytes.buffer, 0, bytes.length >> 1));
    }
  }

  /**
   * @param {ClientEvent} event
   * @param {string} path
   * @param {string} method
   * @param {() => BodyInit | undefined} makeBody when its turn has come
   */
  #queue(event, path, method, makeBody) {
    this.#last = this.#last.then(async () => {
      const response = await call(this.session, path, { method, body: makeBody(), signal: this.#ended.signal });
      const answer = await response.json();
      if (answer.error) {
        this.handlers.onEvent({ type: "error", of: event.id ?? null, about: event.type, error: answer.error });
      } else if (event.id) {
        this.handlers.onEvent({ ...answer, type: "ack", of: event.id });
      }
    }).catch(() => this.close());
  }

  /** @param {ClientEvent} event */
  send(event) {
    if (event.type === "request") {
      this.#pressedIn = pathOf(event.group ?? "");
      this.#queue(event, `${this.#pressedIn}?hold${event.emergency ? "&emergency" : ""}`, "POST", () => undefined);
    } else if (event.type === "release") {
      this.#queue(event, this.#pressedIn, "POST", () => undefined);
    } else {
      const path = { attach: "/groups", message: "/messages" }[event.type] ?? "/events";
      this.#queue(event, path, event.type === "attach" ? "PUT" : "POST", () => JSON.stringify(event));
    }
  }

  /** @param {Int16Array<ArrayBuffer>} pcm */
  speak(pcm) {
    if (this.#unsent.push(pcm) === 1) {
      this.#queue({ type: "speech" }, `${this.#pressedIn}?hold`, "POST", () => new Blob(this.#unsent.splice(0)));
    }
  }

  close() {
    if (!this.#ended.signal.aborted) {
      this.#ended.abort();
      this.#downloads.forEach((download) => download.abort());
      this.handlers.onClose();
    }
  }
}
