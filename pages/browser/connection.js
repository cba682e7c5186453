import { HttpLink, call, openWebSocket } from "./links.js";
import { LoginRefused, logIn } from "./login.js";

const STORED_SESSION = "session";
const FIRST_RETRY_MS = 300;
const LONGEST_RETRY_MS = 5000;
const PROBE_INTERVAL_MS = 1000;
const MOST_UNANSWERED_PROBES = 5;
// Apart from the ids of messages, which count up from 1.
const PROBE_ID = -1;

/** Keeps a link to the server for as long as the user is logged in. */
export class Connection {
  /** @type {Link | null} */
  #link = null;
  #session = sessionStorage.getItem(STORED_SESSION);
  /**
   * Only in memory, to log in again after the server has restarted.
   * @type {[string, string] | null}
   */
  #credentials = null;
  #retryMs = FIRST_RETRY_MS;
  #probeTimer = 0;
  #unansweredProbes = 0;

  /**
   * @param {Omit<LinkHandlers, "onClose"> &
   *         {onLink(kind: string | null): void, onLoggedOut(reason: string): void}} handlers
   */
  constructor(handlers) {
    this.handlers = handlers;
  }

  /** Takes up the session that this tab had before it was reloaded. */
  resume() {
    return this.#session ? this.#connect() : this.handlers.onLoggedOut("");
  }

  /**
   * @param {string} name
   * @param {string} password
   */
  async logIn(name, password) {
    this.#keep(await logIn(name, password));
    this.#credentials = [name, password];
    await this.#connect();
  }

  logOut() {
    if (this.#session) {
      call(this.#session, "/session", { method: "DELETE" }).catch(() => {});
    }
    this.#end("");
  }

  /** @param {ClientEvent} event */
  send(event) {
    this.#link?.send(event);
  }

  /** @param {Int16Array<ArrayBuffer>} pcm */
  speak(pcm) {
    this.#link?.speak(pcm);
  }

  /**
   * A link that has died in silence is otherwise noticed only by the heartbeat, far too late for a talker.
   * @param {boolean} isOn
   */
  keepProbing(isOn) {
    clearInterval(this.#probeTimer);
    this.#unansweredProbes = 0;
    this.#probeTimer = isOn ? setInterval(() => this.#probe(), PROBE_INTERVAL_MS) : 0;
  }

  #probe() {
    if (this.#unansweredProbes === MOST_UNANSWERED_PROBES) {
      this.#link?.close();
    } else {
      this.#unansweredProbes += 1;
      this.send({ type: "ack", of: 0, id: PROBE_ID });
    }
  }

  /** @param {string} session */
  #keep(session) {
    this.#session = session;
    sessionStorage.setItem(STORED_SESSION, session);
  }

  /** @param {string} reason */
  #end(reason) {
    this.#session = this.#credentials = null;
    sessionStorage.removeItem(STORED_SESSION);
    this.#link?.close();
    this.handlers.onLoggedOut(reason);
  }

  // The session is tried first, so that a failed upgrade is not mistaken for a server that is down.
  async #connect() {
    if (!this.#session || this.#link) {
      return;
    }
    try {
      const probe = await call(this.#session, "/events", { method: "POST", body: '{"type":"unwatch"}' });
      if (probe.status === 401 && this.#credentials) {
        this.#keep(await logIn(...this.#credentials));
      } else if (probe.status === 401) {
        throw new LoginRefused("The session has ended.");
      } else if (!probe.ok) {
        throw new Error(probe.statusText);
      }
      const session = this.#session;
      /** @type {LinkHandlers} */
      const handlers = { onEvent: (event) => this.#handle(event), onSpeech: this.handlers.onSpeech, onClose: () => this.#retry() };
      this.#link = await openWebSocket(session, handlers).catch(() => new HttpLink(session, handlers));
    } catch (error) {
      if (error instanceof LoginRefused) {
        this.#end(error.message);
      } else {
        this.#retry();
      }
    }
  }

  /** @param {ServerEvent} event */
  #handle(event) {
    if (event.type === "ack" && event.of === PROBE_ID) {
      this.#unansweredProbes = 0;
    }
    if (event.type === "hello") {
      this.#retryMs = FIRST_RETRY_MS;
      this.handlers.onLink(this.#link?.kind ?? null);
    }
    if (event.type === "teardown" && event.reason !== "shutdown") {
      this.#end(event.reason === "replaced" ? "The session went on in another window." : "The session has ended.");
    } else {
      this.handlers.onEvent(event);
    }
  }

  #retry() {
    this.#link = null;
    this.handlers.onLink(null);
    // Spread out, so that a restarted server is not met by everyone at once.
    setTimeout(() => this.#connect(), this.#retryMs * (0.5 + Math.random()));
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }
}
