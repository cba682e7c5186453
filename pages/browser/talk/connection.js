import { HttpLink, call, openWebSocket } from "./links.js";
import { LoginRefused, logIn, renew } from "./login.js";
import { endSessions, listSession, liveListing, tellServerOfEndings, unlistSession } from "./open_sessions.js";

const FIRST_RETRY_MS = 300;
const LONGEST_RETRY_MS = 5000;
const WATCH_INTERVAL_MS = 500;
// The server ends a session that is unused for so long.
const LONGEST_OFFLINE_MS = 15 * 60_000;
const PROBE_INTERVAL_MS = 1000;
const MOST_UNANSWERED_PROBES = 5;
// Apart from the ids of messages, which count up from 1.
const PROBE_ID = -1;
const ENDED = "The session has ended.";

/** @typedef {{session: string, logout: string, renewal?: string}} Login The renewal is never stored. */

/** Keeps the page's one session, and a link to the server for as long as that lasts. */
export class Connection {
  /**
   * Whatever was begun for one login is dropped once this is another.
   * @type {Login | null}
   */
  #login = null;
  #isLoggingIn = false;
  /** @type {Link | null} */
  #link = null;
  #linkedMs = 0;
  #retryMs = FIRST_RETRY_MS;
  #probeTimer = 0;
  #unansweredProbes = 0;

  /**
   * @param {Omit<LinkHandlers, "onClose"> &
   *         {onLink(kind: string | null): void, onLoggedOut(reason: string): void}} handlers
   */
  constructor(handlers) {
    this.handlers = handlers;
    addEventListener("storage", () => this.#watch());
    setInterval(() => this.#watch(), WATCH_INTERVAL_MS);
  }

  /** The same after a reload, and different in each tab. */
  get windowId() {
    return this.#login?.logout ?? "";
  }

  /** Takes up the session that this tab had before it was reloaded. */
  resume() {
    void tellServerOfEndings();
    const [session, logout] = [sessionStorage.getItem("session"), sessionStorage.getItem("logout")];
    if (session && logout) {
      this.#begin({ session, logout });
    } else {
      this.#leave("");
    }
  }

  /**
   * Does nothing while there is a login, or one is on its way.
   * @param {string} name
   * @param {string} password
   */
  async logIn(name, password) {
    if (!this.#login && !this.#isLoggingIn) {
      this.#isLoggingIn = true;
      this.#begin(this.#list(await logIn(name, password).finally(() => { this.#isLoggingIn = false; })));
    }
  }

  /** Ends all the user's sessions in this browser. */
  logOut() {
    const owner = liveListing(this.windowId)?.owner;
    endSessions((_, listing) => listing.owner === owner);
    this.#leave("");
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

  /**
   * @param {Grant} grant
   * @returns {Login}
   */
  #list({ session, logout, renewal, owner, expires_in_s }) {
    listSession(logout, { owner, expiresMs: Date.now() + 1000 * expires_in_s });
    return { session, logout, renewal };
  }

  /** @param {Login} login */
  #begin(login) {
    this.#login = login;
    this.#linkedMs = Date.now();
    sessionStorage.setItem("session", login.session);
    sessionStorage.setItem("logout", login.logout);
    void this.#connect(login);
  }

  // Without a connection nobody else would say that the session is over.
  #watch() {
    this.#linkedMs = this.#link ? Date.now() : this.#linkedMs;
    if (this.#login && (!liveListing(this.#login.logout) || Date.now() - this.#linkedMs > LONGEST_OFFLINE_MS)) {
      this.#end(ENDED);
    }
  }

  /** @param {string} reason */
  #end(reason) {
    endSessions((token) => token === this.windowId);
    this.#leave(reason);
  }

  /** @param {string} reason */
  #leave(reason) {
    const link = this.#link;
    this.#login = this.#link = null;
    link?.close();
    this.handlers.onLink(null);
    this.handlers.onLoggedOut(reason);
    sessionStorage.clear();
  }

  /** @param {Login} login */
  #isCurrent(login) {
    this.#watch();
    return login === this.#login;
  }

  /**
   * The session is tried first, so that a failed upgrade is not mistaken for a server that is down.
   * @param {Login} login
   */
  async #connect(login) {
    if (!this.#isCurrent(login)) {
      return;
    }
    try {
      const probe = await call(login.session, "/events", { method: "POST", body: '{"type":"unwatch"}' });
      if (!this.#isCurrent(login)) {
        return;
      }
      if (probe.ok) {
        await this.#open(login);
      } else if (probe.status === 401) {
        await this.#renew(login);
      } else {
        this.#retry(login);
      }
    } catch (error) {
      if (error instanceof LoginRefused && login === this.#login) {
        this.#end(error.message);
      } else {
        this.#retry(login);
      }
    }
  }

  /** @param {Login} login */
  async #renew(login) {
    if (!login.renewal) {
      throw new LoginRefused(ENDED);
    }
    const renewed = this.#list(await renew(login.renewal));
    if (this.#isCurrent(login)) {
      unlistSession(login.logout);
      this.#begin(renewed);
    } else {
      endSessions((token) => token === renewed.logout);
    }
  }

  /** @param {Login} login */
  async #open(login) {
    /** @type {LinkHandlers} */
    const handlers = {
      onEvent: (event) => login === this.#login && this.#handle(event),
      onSpeech: (group, pcm) => login === this.#login && this.handlers.onSpeech(group, pcm),
      onClose: () => this.#retry(login),
    };
    const link = await openWebSocket(login.session, handlers).catch(() => new HttpLink(login.session, handlers));
    if (login === this.#login) {
      this.#link = link;
    } else {
      link.close();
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
    if (event.type !== "teardown" || event.reason === "shutdown") {
      this.handlers.onEvent(event);
    } else if (event.reason === "replaced") {
      this.#leave("The session went on in another window.");
    } else {
      this.#end(ENDED);
    }
  }

  /** @param {Login} login */
  #retry(login) {
    if (login !== this.#login) {
      return;
    }
    this.#link = null;
    this.handlers.onLink(null);
    // Spread out, so that a restarted server is not met by everyone at once.
    setTimeout(() => this.#connect(login), this.#retryMs * (0.5 + Math.random()));
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }
}
