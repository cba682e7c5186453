// The same as in the service and on the air.
const LAST_REVISION = 2 ** 15 - 1;

/**
 * The rule by which the page, the service and the radios all merge one sender's records.
 * @param {AlertRecord} a
 * @param {AlertRecord} b
 */
export function isNewer(a, b) {
  return (a.number - b.number || Number(b.on) - Number(a.on) || a.revision - b.revision) > 0;
}

/**
 * @param {AlertEvent} event
 * @returns {Alert}
 */
export function alertOf(event) {
  return { ...event, fixMs: event.position_age_s === null ? null : Date.now() - 1000 * event.position_age_s };
}

/** The user's newest alert in each group, ended or not. Each is offered to the server until that shows it or a newer one. */
export class OwnAlerts {
  /** @type {Map<string, Alert>} */
  #newest = new Map();
  /** @type {Map<string, AlertRecord>} */
  #onServer = new Map();
  /**
   * Those that the server has yet to show, so that they outlive a reload.
   * @type {AlertEntry[]}
   */
  #stored = [];
  /** @type {string[]} */
  #groups = [];
  /** Numbers go by the server's clock, so that a device whose own is slow does not lose to an earlier alert. */
  #serverAheadMs = 0;

  /**
   * @param {import("./history.js").History} history
   * @param {(event: ClientEvent) => void} send
   */
  constructor(history, send) {
    this.history = history;
    this.send = send;
  }

  /** Those that stand, and those whose end has not reached the server. */
  get shown() {
    return [...this.#newest.values()].filter((alert) => alert.on || this.isUnsent(alert));
  }

  /** @param {AlertRecord} record */
  isUnsent(record) {
    const held = this.#onServer.get(record.group);
    return !held || isNewer(record, held);
  }

  /** @param {Hello} hello */
  greet({ groups, alerts, time_unix_s }) {
    this.#groups = groups.map(({ name }) => name);
    this.#serverAheadMs = 1000 * time_unix_s - Date.now();
    this.#onServer.clear();
    this.#newest.forEach(({ group }) => this.#groups.includes(group) || this.#newest.delete(group));
    alerts.forEach((event) => this.take(event));
    this.offer();
  }

  /** @param {AlertEvent} event */
  take(event) {
    this.#onServer.set(event.group, event);
    this.#merge(alertOf(event));
  }

  /** @param {AlertEntry[]} entries from before this page was loaded */
  restore(entries) {
    const usable = entries.filter(({ alert }) => this.#groups.includes(alert.group));
    this.#stored.push(...usable);
    usable.forEach(({ alert }) => (this.isUnsent(alert) ? this.#merge(alert) : this.#forgetSent()));
    this.offer();
  }

  /**
   * @param {string} group
   * @returns {number} the new alert's
   */
  raise(group) {
    const number = Math.max((this.#newest.get(group)?.number ?? 0) + 1, Math.floor((Date.now() + this.#serverAheadMs) / 1000));
    this.#change({ group, from: this.history.user, number, revision: 0, on: true, position_deg: null, fixMs: null });
    return number;
  }

  /**
   * @param {string} group
   * @param {number} number
   * @param {GeolocationPosition} fix
   */
  place(group, number, { coords, timestamp }) {
    const alert = this.#newest.get(group);
    if (alert?.on && alert.number === number && alert.revision < LAST_REVISION) {
      this.#change({ ...alert, revision: alert.revision + 1, position_deg: [coords.latitude, coords.longitude], fixMs: timestamp });
    }
  }

  /** @param {Alert} alert */
  cancel(alert) {
    this.#change({ ...alert, on: false });
  }

  offer() {
    for (const alert of this.#newest.values()) {
      const { group, number, revision, on, position_deg, fixMs } = alert;
      if (this.isUnsent(alert)) {
        this.send({ type: "alert", group, number, revision, on, position_deg, position_age_s: fixMs && Math.max(Date.now() - fixMs, 0) / 1000 });
      }
    }
  }

  clear() {
    this.#newest.clear();
    this.#onServer.clear();
    this.#stored = [];
  }

  /** @param {Alert} alert */
  #change(alert) {
    /** @type {AlertEntry} */
    const entry = { ...this.history.stamp(), kind: "alert", heading: JSON.stringify(alert), alert };
    this.#stored.push(entry);
    void this.history.keep(entry);
    this.#merge(alert);
    this.offer();
  }

  /** @param {Alert} alert */
  #merge(alert) {
    const known = this.#newest.get(alert.group);
    if (!known || !isNewer(known, alert)) {
      this.#newest.set(alert.group, alert);
    }
    this.#forgetSent();
  }

  #forgetSent() {
    this.#stored.filter(({ alert }) => !this.isUnsent(alert)).forEach((entry) => this.history.drop(entry));
    this.#stored = this.#stored.filter(({ alert }) => this.isUnsent(alert));
  }
}
